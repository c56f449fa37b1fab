//! The cases of a `switch`.

use tree_sitter::Node;

use super::{Case, Macros, children};

/// Also says whether all labels stand directly in `body`, and could be parsed.
pub(super) fn cases(body: Node, text: &[u8], macros: &Macros) -> (Vec<Case>, bool) {
    let (mut cases, mut labels, mut has_default, mut is_sound) = (Vec::new(), Vec::new(), false, !body.has_error());
    let (direct, targets) = (children(body), targets_in(body, text));
    let mut pending = vec![body];
    while let Some(node) = pending.pop() {
        if node.kind() == "case_statement" {
            let (label, mut statements) = (node.child_by_field_name("value"), children(node));
            statements.retain(|&statement| Some(statement) != label);
            has_default |= label.is_none();
            labels.push(Some(node.start_byte()..label.or(node.child(0)).unwrap_or(node).end_byte()));
            is_sound &= direct.binary_search_by_key(&node.start_byte(), Node::start_byte).is_ok();
            // A label before `;` or `{}` is one more label of the next statement.
            if let Some(first) = first_effect(statements) {
                let is_empty = only_leaves(first, &targets, text);
                let has_label = !targets_in(node, text).is_empty();
                cases.push(Case { labels: std::mem::take(&mut labels), body: node.byte_range(), is_empty, has_label });
            }
        } else if node.kind().ends_with("identifier") && macros.has_label(&text[node.byte_range()]) {
            labels.push(Some(node.byte_range()));
            is_sound = false;
        }
        pending.extend(children(node).into_iter().rev().filter(|child| child.kind() != "switch_statement"));
    }
    labels.extend((!has_default).then_some(None));
    cases.extend((!labels.is_empty()).then_some(Case { labels, body: 0..0, is_empty: true, has_label: false }));
    (cases, is_sound)
}

/// The names that a `goto` can reach in it.
fn targets_in<'a>(body: Node, text: &'a [u8]) -> Vec<&'a [u8]> {
    let (mut names, mut pending) = (Vec::new(), vec![body]);
    while let Some(node) = pending.pop() {
        names.extend(label(node, text).filter(|_| node.kind() == "labeled_statement"));
        pending.extend(children(node).into_iter().filter(|child| child.kind() != "switch_statement"));
    }
    names
}

fn label<'a>(statement: Node, text: &'a [u8]) -> Option<&'a [u8]> {
    statement.child_by_field_name("label").map(|label| &text[label.byte_range()])
}

fn first_effect(mut statements: Vec<Node<'_>>) -> Option<Node<'_>> {
    statements.reverse();
    while let Some(statement) = statements.pop() {
        match statement.kind() {
            "compound_statement" | "expression_statement" | "attributed_statement" => {
                statements.extend(children(statement).into_iter().rev())
            }
            "attribute_declaration" => {}
            _ => return Some(statement),
        }
    }
    None
}

fn only_leaves(statement: Node, targets: &[&[u8]], text: &[u8]) -> bool {
    match statement.kind() {
        "break_statement" | "continue_statement" => true,
        "goto_statement" => label(statement, text).is_some_and(|name| !targets.contains(&name)),
        "return_statement" => children(statement).is_empty(),
        _ => false,
    }
}
