//! A Boolean expression as its conditions, and the order in which short circuits evaluate them.

use tree_sitter::Node;

use super::{Span, children};

/// Deeper expressions are not taken apart.
const DEEPEST: usize = 200;

/// In the order of the text. Evaluation starts at the first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Logic(pub Vec<Condition>);

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub span: Span,
    /// After it was false, and true.
    pub next: [Next; 2],
    /// It has no part for which a compiler may branch as well, such as a division or a second comparison.
    pub is_plain: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Next {
    Condition(usize),
    Outcome(bool),
}

impl Next {
    pub(crate) fn is_outcome(self) -> bool {
        matches!(self, Next::Outcome(_))
    }
}

impl Logic {
    /// Also gives the node of each condition. `None` if it is nested too deeply.
    pub(super) fn of<'a>(root: Node<'a>, text: &[u8]) -> Option<(Logic, Vec<Node<'a>>)> {
        let mut found = Vec::new();
        add(root, [Next::Outcome(false), Next::Outcome(true)], 0, &mut found)?;
        // They were found from the right.
        let last = found.len() - 1;
        let turn = |next| if let Next::Condition(index) = next { Next::Condition(last - index) } else { next };
        let conditions = found.iter().rev().map(|&(node, next)| Condition {
            span: node.byte_range(),
            next: next.map(turn),
            is_plain: is_plain(node, text),
        });
        Some((Logic(conditions.collect()), found.iter().rev().map(|&(node, _)| node).collect()))
    }

    pub(super) fn single(span: Span) -> Logic {
        Logic(vec![Condition { span, next: [Next::Outcome(false), Next::Outcome(true)], is_plain: true }])
    }
}

/// Whether it is `&&` or `||`, in any brackets and negations.
pub(super) fn is_compound(node: Node) -> bool {
    let inner = std::iter::successors(Some(node), |&node| unwrapped(node)).take(DEEPEST).last();
    inner.is_some_and(|inner| junction(inner).is_some())
}

pub(super) fn without_brackets(node: Node<'_>) -> Node<'_> {
    let is_bracket = |node: &Node| node.kind() == "parenthesized_expression";
    std::iter::successors(Some(node), |node| Some(*node).filter(is_bracket).and_then(unwrapped)).last().unwrap_or(node)
}

/// The condition of a statement, without its brackets.
pub(super) fn bare(clause: Node<'_>) -> Node<'_> {
    without_brackets(
        clause.child_by_field_name("value").filter(|_| clause.kind() == "condition_clause").unwrap_or(clause),
    )
}

/// Gives the index of its first condition.
fn add<'a>(node: Node<'a>, next: [Next; 2], depth: usize, found: &mut Vec<(Node<'a>, [Next; 2])>) -> Option<Next> {
    let node = Some(without_brackets(node)).filter(|_| depth < DEEPEST)?;
    if let Some(goes_on) = junction(node) {
        let mut after_left = next;
        after_left[usize::from(goes_on)] = add(node.child_by_field_name("right")?, next, depth + 1, found)?;
        add(node.child_by_field_name("left")?, after_left, depth + 1, found)
    } else if is_compound(node) {
        add(unwrapped(node)?, [next[1], next[0]], depth + 1, found)
    } else {
        found.push((node, next));
        Some(Next::Condition(found.len() - 1))
    }
}

pub(super) fn operator(node: Node) -> &'static str {
    node.child_by_field_name("operator").map_or("", |operator| operator.kind())
}

/// The value of the left side with which the right one is evaluated.
fn junction(node: Node) -> Option<bool> {
    match (node.kind(), operator(node)) {
        ("binary_expression", "&&" | "and") => Some(true),
        ("binary_expression", "||" | "or") => Some(false),
        _ => None,
    }
}

fn unwrapped(node: Node<'_>) -> Option<Node<'_>> {
    match (node.kind(), operator(node)) {
        ("parenthesized_expression", _) => children(node).pop(),
        ("unary_expression", "!" | "not") => node.child_by_field_name("argument"),
        _ => None,
    }
}

/// Whether a compiler may work out this operation with a test of its own.
pub(super) fn may_test(node: Node, text: &[u8]) -> bool {
    let part = |name| node.child_by_field_name(name).map_or(&[][..], |part| &text[part.byte_range()]);
    match node.kind() {
        "cast_expression" => matches!(part("type"), b"bool" | b"_Bool"),
        "call_expression" => {
            let name = part("function");
            let is_built_in = name.starts_with(b"__builtin_") && name != b"__builtin_expect";
            is_built_in || name.ends_with(b"abs") || name.ends_with(b"isdigit")
        }
        _ => is_comparison(node) || matches!(operator(node), "/" | "%" | "/=" | "%="),
    }
}

fn is_comparison(node: Node) -> bool {
    matches!(operator(node), "==" | "!=" | "<" | ">" | "<=" | ">=" | "!" | "not")
}

fn is_plain(condition: Node, text: &[u8]) -> bool {
    let top = std::iter::successors(Some(condition), |&node| unwrapped(node)).last().unwrap_or(condition);
    let mut parts = if is_comparison(top) { children(top) } else { vec![top] };
    for _ in 0..DEEPEST {
        let Some(part) = parts.pop() else { return true };
        if may_test(part, text) || junction(part).is_some() || part.kind() == "conditional_expression" {
            return false;
        }
        parts.extend(children(part));
    }
    false
}
