//! The ways that control can take through each function of a file, statement by statement.
//!
//! A way too many costs only a proof, and one too few could forge it. So a function that is not fully understood gets
//! no steps but its entry and its exit, and no way between them.

use std::collections::{BTreeMap, BTreeSet};

use tree_sitter::Node;

use super::operands::{Call, Names, name_of};
use super::{Span, children, head_start, logic};

const DEEPEST: usize = 300;
const MOST_STEPS: usize = 1 << 14;

#[derive(Debug, Default)]
pub(crate) struct Routine {
    /// In its [plain](super::plain_name) form.
    pub name: String,
    pub parameters: usize,
    /// What stands before its body.
    pub header: Span,
    pub is_understood: bool,
    /// The first two are [`ENTRY`] and [`EXIT`].
    pub steps: Vec<Step>,
    /// By the start of a decision's head: the steps that stand for false and true, or for each label of a `switch`.
    pub ways: BTreeMap<usize, Vec<Way>>,
}

/// A step, after the start of its label if it has one.
pub(crate) type Way = (Option<usize>, usize);

pub(crate) const ENTRY: usize = 0;
pub(crate) const EXIT: usize = 1;

#[derive(Debug, Default)]
pub(crate) struct Step {
    /// Empty for one that does nothing, such as a label or the way out of a decision.
    pub span: Span,
    /// The offsets of the tokens that are evaluated whenever it is.
    pub tokens: Vec<usize>,
    pub calls: Vec<Call>,
    pub next: Vec<usize>,
}

/// The steps from which control passes to whatever comes next.
type Open = Vec<usize>;

struct Builder<'a> {
    names: &'a Names<'a>,
    routine: Routine,
    /// Each has an entry for each statement around this one that takes such a jump.
    breaks: Vec<Open>,
    continues: Vec<Open>,
    switches: Vec<(usize, Vec<Way>)>,
    /// `None` stands for any label.
    gotos: BTreeMap<Option<&'a [u8]>, Open>,
    labels: Vec<(&'a [u8], usize)>,
}

/// `functions` are the definitions and lambdas of a file.
pub(super) fn read(functions: &[Node], names: Names) -> Vec<Routine> {
    let own = BTreeSet::from_iter(functions.iter().map(|&function| signature(function, names.text).0));
    let is_function = |name: &str| own.contains(name) || (names.is_function)(name);
    let names = Names { is_function: &is_function, ..names };
    functions.iter().filter_map(|&function| routine(function, &names)).collect()
}

fn routine(function: Node, names: &Names) -> Option<Routine> {
    let body = function.child_by_field_name("body")?;
    let (name, parameters) = signature(function, names.text);
    let start = function.child_by_field_name("declarator").unwrap_or(function).start_byte();
    let entry = || Step { tokens: vec![start, body.start_byte()], ..Step::default() };
    let blank = || Routine {
        name: name.clone(),
        parameters,
        header: function.start_byte()..body.start_byte(),
        steps: vec![entry(), Step::default()],
        ..Routine::default()
    };
    let (breaks, continues, switches, gotos, labels) = Default::default();
    let builder = Builder { names, routine: blank(), breaks, continues, switches, gotos, labels };
    Some(builder.finish(function, body).unwrap_or_else(blank))
}

/// Its name, and how many parameters it has.
fn signature(function: Node, text: &[u8]) -> (String, usize) {
    let inner = |node: &Node<'_>| matches!(node.kind(), "reference_declarator" | "parenthesized_declarator");
    let declarators = std::iter::successors(Some(function), |node| {
        node.child_by_field_name("declarator").or_else(|| inner(node).then(|| children(*node).pop())?)
    });
    let Some(declarator) = declarators.filter(|node| node.kind() == "function_declarator").last() else {
        return ("operator".into(), 0);
    };
    let parameters = declarator.child_by_field_name("parameters").map(children).unwrap_or_default();
    let name = declarator.child_by_field_name("declarator").and_then(|name| name_of(name, text));
    (name.unwrap_or_default(), parameters.iter().filter(|it| &text[it.byte_range()] != b"void").count())
}

impl<'a> Builder<'a> {
    fn finish(mut self, function: Node, body: Node) -> Option<Routine> {
        if body.has_error() || body.kind() != "compound_statement" {
            return None;
        }
        let mut open = vec![ENTRY];
        let lists = children(function).into_iter().filter(|part| part.kind() == "field_initializer_list");
        // They run in the order of the members, which need not be theirs.
        for list in lists {
            open = vec![self.evaluate(list, list.byte_range(), open)?];
        }
        let open = self.sequence(children(body), open, 0)?;
        // If it cannot fall off its end, the closing brace stands for any return.
        let closing = if open.is_empty() { EXIT } else { self.pass(open) };
        self.routine.steps[closing].tokens.push(body.end_byte() - 1);
        self.join(Vec::from_iter((closing != EXIT).then_some(closing)), EXIT);

        let anywhere = self.gotos.remove(&None).map(|open| self.pass(open));
        let mut gotos = BTreeMap::new();
        for (name, open) in std::mem::take(&mut self.gotos) {
            gotos.insert(name?, self.pass(open));
        }
        if !gotos.keys().all(|name| self.labels.iter().any(|label| label.0 == *name)) {
            return None;
        }
        for (name, step) in std::mem::take(&mut self.labels) {
            self.join(gotos.get(name).copied().into_iter().chain(anywhere).collect(), step);
        }
        Some(Routine { is_understood: true, ..self.routine })
    }

    fn sequence(&mut self, statements: Vec<Node>, open: Open, depth: usize) -> Option<Open> {
        statements.into_iter().try_fold(open, |open, statement| self.statement(statement, open, depth + 1))
    }

    fn statement(&mut self, node: Node, mut open: Open, depth: usize) -> Option<Open> {
        if depth > DEEPEST || self.routine.steps.len() > MOST_STEPS {
            return None;
        }
        let field = |name| node.child_by_field_name(name);
        let except = |parts: &[Option<Node>]| {
            Vec::from_iter(children(node).into_iter().filter(|&child| !parts.contains(&Some(child))))
        };
        let label = || Some(&self.names.text[field("label")?.byte_range()]);
        match node.kind() {
            "compound_statement" => {
                let open = self.sequence(children(node), open, depth)?;
                // The brace must not speak for a statement that ends on its line.
                let last = children(node).pop().map(|last| last.end_position().row);
                let is_silent = open.is_empty() || last == Some(node.end_position().row);
                Some(if is_silent { open } else { vec![self.token(node.end_byte() - 1, open)] })
            }
            "else_clause" | "attributed_statement" => self.sequence(children(node), open, depth),
            "expression_statement" | "declaration" => Some(vec![self.evaluate(node, node.byte_range(), open)?]),
            "return_statement" | "throw_statement" => {
                let step = self.evaluate(node, node.byte_range(), open)?;
                self.join(vec![step], EXIT);
                Some(Vec::new())
            }
            "break_statement" | "continue_statement" | "goto_statement" => {
                let (label, step) = (label(), self.token(node.start_byte(), open));
                match node.kind() {
                    "break_statement" => self.breaks.last_mut()?.push(step),
                    "continue_statement" => self.continues.last_mut()?.push(step),
                    _ => self.gotos.entry(Some(label?)).or_default().push(step),
                }
                Some(Vec::new())
            }
            "labeled_statement" => {
                let (label, step) = (label()?, self.pass(open));
                self.labels.push((label, step));
                self.sequence(except(&[field("label")]), vec![step], depth)
            }
            "case_statement" => {
                let way = self.pass(vec![self.switches.last()?.0]);
                self.switches.last_mut()?.1.push((Some(node.start_byte()), way));
                open.push(way);
                let step = self.pass(open);
                self.sequence(except(&[field("value")]), vec![step], depth)
            }
            "if_statement" => {
                let (condition, body) = (field("condition")?, field("consequence")?);
                let test = self.evaluate(condition, node.start_byte()..condition.end_byte(), open)?;
                let [no, yes] = self.fork(test, head_start(node, body));
                let mut open = self.statement(body, vec![yes], depth + 1)?;
                open.extend(self.sequence(Vec::from_iter(field("alternative")), vec![no], depth)?);
                Some(open)
            }
            "switch_statement" => self.switch(node, open, depth),
            "while_statement" | "for_statement" | "do_statement" | "for_range_loop" => self.repeat(node, open, depth),
            // Either part may be the one that was compiled.
            "preproc_if" | "preproc_ifdef" | "preproc_elif" | "preproc_elifdef" | "preproc_else" => {
                let (other, fork) = (field("alternative"), self.pass(open));
                let mut open = self.sequence(except(&[field("condition"), field("name"), other]), vec![fork], depth)?;
                if node.kind() != "preproc_else" {
                    open.extend(self.sequence(Vec::from_iter(other), vec![fork], depth)?);
                }
                Some(open)
            }
            "preproc_call" | "preproc_def" | "preproc_function_def" | "attribute_declaration" | "type_definition" => {
                Some(open)
            }
            kind if kind.ends_with("_specifier") || kind.ends_with("_declaration") => Some(open),
            _ => None,
        }
    }

    fn switch(&mut self, node: Node, open: Open, depth: usize) -> Option<Open> {
        let (value, body) = (node.child_by_field_name("condition")?, node.child_by_field_name("body")?);
        let test = self.evaluate(value, node.start_byte()..value.end_byte(), open)?;
        self.switches.push((test, Vec::new()));
        self.breaks.push(Vec::new());
        let mut open = self.statement(body, Vec::new(), depth + 1)?;
        open.extend(self.breaks.pop()?);
        let (_, mut ways) = self.switches.pop()?;
        // One between `#if` and `#endif` may not have been compiled.
        let is_default = |it: &Node| it.kind() == "case_statement" && it.child_by_field_name("value").is_none();
        if !children(body).iter().any(is_default) {
            let way = self.pass(vec![test]);
            ways.push((None, way));
            open.push(way);
        }
        self.routine.ways.insert(head_start(node, body), ways);
        Some(open)
    }

    fn repeat(&mut self, node: Node, mut open: Open, depth: usize) -> Option<Open> {
        let field = |name| node.child_by_field_name(name);
        let (body, condition) = (field("body")?, field("condition"));
        for once in [field("initializer"), field("right")].into_iter().flatten() {
            open = vec![self.evaluate(once, once.byte_range(), open)?];
        }
        let top = self.pass(Vec::new());
        let test = match condition {
            Some(condition) => self.evaluate(condition, condition.byte_range(), vec![top])?,
            None => self.pass(vec![top]),
        };
        let is_endless = node.kind() != "for_range_loop"
            && condition.is_none_or(|it| {
                matches!(&self.names.text[logic::bare(it).byte_range()], b"1" | b"1u" | b"1U" | b"true")
            });
        let [no, yes] =
            if is_endless { [self.pass(Vec::new()), test] } else { self.fork(test, head_start(node, body)) };
        let start = self.pass(vec![yes]);
        if node.kind() == "do_statement" {
            self.join(open, start);
        } else {
            let keyword = self.token(node.start_byte(), open);
            self.join(vec![keyword], if self.is_entered(node) == Some(true) { yes } else { top });
        }

        self.breaks.push(Vec::from_iter((!is_endless).then_some(no)));
        self.continues.push(Vec::new());
        let mut open = self.statement(body, vec![start], depth + 1)?;
        open.extend(self.continues.pop()?);
        if let Some(update) = field("update") {
            open = vec![self.evaluate(update, update.byte_range(), open)?];
        }
        self.join(open, top);
        self.breaks.pop()
    }

    /// Whether it is like `for (int i = 0; i < 3; …)`, whose first test holds.
    fn is_entered(&self, node: Node) -> Option<bool> {
        let (counter, test) = (node.child_by_field_name("initializer")?, node.child_by_field_name("condition")?);
        let (text, macros) = (|node: Node| &self.names.text[node.byte_range()], self.names.macros);
        let [kind, start] = children(counter)[..] else { return None };
        let part = |node: Node<'_>, name| node.child_by_field_name(name).map(text);
        let is_integer = matches!(kind.kind(), "primitive_type" | "sized_type_specifier") && text(kind) != b"bool";
        // Any integer type holds these.
        let (first, limit) = (macros.number(part(start, "value")?)?, macros.number(part(test, "right")?)?);
        let is_below = logic::operator(test) == "<" && first < limit.min(128) && limit < 1 << 31;
        Some(is_integer && is_below && part(start, "declarator") == part(test, "left"))
    }

    fn evaluate(&mut self, node: Node, span: Span, open: Open) -> Option<usize> {
        let (mut operands, step) = (self.names.operands(node)?, self.pass(open));
        operands.tokens.push(span.start);
        self.routine.steps[step] = Step { span, tokens: operands.tokens, calls: operands.calls, next: Vec::new() };
        if operands.may_jump {
            self.join(vec![step], EXIT);
            let anywhere = self.gotos.entry(None).or_default();
            for open in [self.breaks.last_mut(), self.continues.last_mut(), Some(anywhere)].into_iter().flatten() {
                open.push(step);
            }
        }
        Some(step)
    }

    /// Gives the steps that stand for false and for true.
    fn fork(&mut self, test: usize, head: usize) -> [usize; 2] {
        let ways = [(); 2].map(|()| self.pass(vec![test]));
        self.routine.ways.insert(head, ways.map(|way| (None, way)).into());
        ways
    }

    fn token(&mut self, offset: usize, open: Open) -> usize {
        let step = self.pass(open);
        self.routine.steps[step].tokens.push(offset);
        step
    }

    /// Adds a step that does nothing.
    fn pass(&mut self, open: Open) -> usize {
        let step = self.routine.steps.len();
        self.routine.steps.push(Step::default());
        self.join(open, step);
        step
    }

    fn join(&mut self, open: Open, to: usize) {
        open.into_iter().for_each(|from| self.routine.steps[from].next.push(to));
    }
}
