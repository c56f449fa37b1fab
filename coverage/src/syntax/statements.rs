//! Walks a syntax tree for its statements and decisions.

use tree_sitter::Node;

use super::logic::{self, Logic};
use super::{Head, Macros, Span, Syntax, Written, children, head_start, holds, is_word, switches};
use crate::metrics::{DecisionKind, Obstacle};

struct Reader<'a> {
    text: &'a [u8],
    is_cpp: bool,
    macros: &'a Macros,
    syntax: Syntax,
    functions: Vec<Node<'a>>,
    /// A stack of its own, since a file can nest deeper than the host's allows.
    pending: Vec<(Node<'a>, Context)>,
}

#[derive(Clone, Default)]
struct Context {
    head: Option<usize>,
    /// The function, or the part of it between `#if` and `#else`. `None` outside of functions.
    scope: Option<Span>,
    /// The statement after this one.
    following: Option<Span>,
    /// The decision of which this is a condition, or a part of one.
    decision: Option<usize>,
    /// The same, but also within the arms of a `?:`.
    around: Option<usize>,
    function: usize,
    is_in_macro: bool,
    /// The statement's [`sole_value`], and whether it is returned.
    value: Option<(Span, bool)>,
    /// No constructor stands between a value and the function's result.
    returns_plainly: bool,
    closing: Option<usize>,
}

/// Also gives the functions and lambdas, in the order of their starts.
pub(super) fn read<'a>(root: Node<'a>, text: &'a [u8], is_cpp: bool, macros: &'a Macros) -> (Syntax, Vec<Node<'a>>) {
    let (syntax, functions) = Default::default();
    let mut reader = Reader { text, is_cpp, macros, syntax, functions, pending: vec![(root, Context::default())] };
    while let Some((node, context)) = reader.pending.pop() {
        reader.visit(node, context);
    }
    let mut syntax = reader.syntax;
    // A `do` has its head after its body.
    let mut heads: Vec<(usize, Head)> = syntax.heads.drain(..).enumerate().collect();
    heads.sort_by_key(|(_, head)| head.span.start);
    let mut moved = vec![0; heads.len()];
    heads.iter().enumerate().for_each(|(new, (old, _))| moved[*old] = new);
    syntax.heads.extend(heads.into_iter().map(|(_, head)| Head { outer: head.outer.map(|old| moved[old]), ..head }));
    syntax.decisions.iter_mut().for_each(|decision| decision.head = moved[decision.head]);
    reader.functions.sort_by_key(Node::start_byte);
    (syntax, reader.functions)
}

impl<'a> Reader<'a> {
    fn visit(&mut self, node: Node<'a>, mut context: Context) {
        let field = |name| node.child_by_field_name(name);
        if let Some(head) = context.head.filter(|_| context.decision.is_none() && !logic::is_compound(node)) {
            self.syntax.heads[head].has_stray_test |= logic::may_test(node, self.text);
        }
        match node.kind() {
            // None of these is evaluated at run time.
            "sizeof_expression"
            | "static_assert_declaration"
            | "enum_specifier"
            | "template_argument_list"
            | "decltype"
            | "attribute_specifier"
            | "preproc_def"
            | "preproc_function_def" => return,
            "function_definition" | "lambda_expression" => {
                self.syntax.functions.push(node.byte_range());
                self.functions.push(node);
                let is_plain = |it: Node| matches!(it.kind(), "primitive_type" | "sized_type_specifier");
                let returns = self.text[node.byte_range()].windows(6).filter(|word| word == b"return").count();
                context = Context {
                    scope: Some(node.byte_range()),
                    head: context.head,
                    function: node.start_byte(),
                    returns_plainly: !self.is_cpp || field("type").is_some_and(is_plain),
                    closing: node.end_byte().checked_sub(1).filter(|_| returns == 1),
                    ..Context::default()
                };
            }
            "preproc_if" | "preproc_ifdef" | "preproc_elif" | "preproc_elifdef" | "preproc_else" => {
                let end = field("alternative").map_or(node.end_byte(), |other| other.start_byte());
                context.scope = context.scope.map(|_| node.start_byte()..end);
                return self.descend(node, field("condition"), &context);
            }
            _ if context.scope.is_none() => {}
            "case_statement" => return self.descend(node, field("value"), &context),
            "if_statement" | "while_statement" | "do_statement" | "for_statement" | "for_range_loop"
            | "switch_statement" => return self.control(node, context),
            "declaration" if self.is_static(node) => return,
            // That of a `for` is part of its head.
            "declaration" if context.head.is_some() && context.following.is_none() => {}
            "expression_statement" | "return_statement" | "declaration" | "throw_statement" | "field_initializer" => {
                context = self.open(node.byte_range(), context);
                context.value = sole_value(node).map(|value| (value.byte_range(), node.kind() == "return_statement"));
            }
            _ if context.head.is_none() => {}
            "conditional_expression" => {
                let Some(condition) = field("condition") else { return };
                let arms = ["alternative", "consequence"].map(|arm| Vec::from_iter(field(arm).map(|a| a.byte_range())));
                let selects = self.selects_operand(node, logic::without_brackets(condition));
                if let Some(decision) = self.boolean(DecisionKind::Conditional, condition, &context) {
                    decision.is_alone = context.value.as_ref().is_some_and(|value| value.0 == node.byte_range());
                    decision.obstacle = decision.obstacle.or(selects.then_some(Obstacle::Selection));
                    (decision.arms, decision.whole) = (arms, node.byte_range());
                }
                return self.descend(node, Some(condition), &Context { decision: None, ..context });
            }
            "binary_expression" | "unary_expression" if logic::is_compound(node) => {
                let is_returned = context.returns_plainly && context.value == Some((node.byte_range(), true));
                if let Some(decision) = self.boolean(DecisionKind::Value, node, &context).filter(|_| is_returned) {
                    (decision.is_returned, decision.closing) = (true, context.closing);
                }
                return;
            }
            "identifier" => _ = self.macro_use(node, node, &context),
            "call_expression" => {
                if let Some(name) = field("function").filter(|name| name.kind() == "identifier") {
                    context.is_in_macro |= self.macro_use(name, node, &context);
                    return self.descend(node, Some(name), &context);
                }
            }
            _ => {}
        }
        self.descend(node, None, &context);
    }

    fn descend(&mut self, node: Node<'a>, except: Option<Node>, context: &Context) {
        let is_block = matches!(node.kind(), "compound_statement" | "case_statement");
        let mut following = None;
        for child in children(node).into_iter().rev().filter(|&child| Some(child) != except) {
            self.pending.push((child, Context { following: following.take(), ..context.clone() }));
            following = is_block.then(|| child.byte_range());
        }
    }

    fn open(&mut self, span: Span, context: Context) -> Context {
        let (decisions, has_macro, has_stray_test) = Default::default();
        self.syntax.heads.push(Head { span, outer: context.head, decisions, has_macro, has_stray_test });
        Context { head: Some(self.syntax.heads.len() - 1), decision: None, around: None, value: None, ..context }
    }

    /// GCC makes a minimum, maximum or absolute value of these even at -O0, and its test differs for equal operands.
    fn selects_operand(&self, choice: Node, condition: Node) -> bool {
        let texts = |node: Node, names: [&str; 2]| {
            let parts = names.map(|name| node.child_by_field_name(name).map_or(0..0, |part| part.byte_range()));
            parts
                .map(|part| Vec::from_iter(self.text[part].iter().copied().filter(|byte| !b"() \t\r\n".contains(byte))))
        };
        let (operands, arms) = (texts(condition, ["left", "right"]), texts(choice, ["consequence", "alternative"]));
        let is_operand =
            |arm: &Vec<u8>| operands.iter().any(|it| !it.is_empty() && !it[0].is_ascii_digit() && arm.ends_with(it));
        // A limit and an arm that are far apart, in whichever type, do not select.
        let number = |texts: &[Vec<u8>; 2]| texts.iter().find_map(|text| self.macros.number(text));
        let is_apart =
            number(&operands).zip(number(&arms)).is_some_and(|(a, b)| a.wrapping_sub(b).wrapping_add(1) % 256 > 2);
        let negated =
            Some(condition).filter(|node| node.kind() == "unary_expression").and_then(|node| node.named_child(0));
        match negated.map(logic::without_brackets).filter(|inner| inner.kind() == "binary_expression") {
            Some(inner) => self.selects_operand(choice, inner),
            None => {
                matches!(logic::operator(condition), "<" | ">" | "<=" | ">=")
                    && arms.iter().any(is_operand)
                    && !is_apart
            }
        }
    }

    fn is_static(&self, declaration: Node) -> bool {
        let is_fixed = |part: &Node| matches!(&self.text[part.byte_range()], b"static" | b"constexpr");
        children(declaration).iter().any(is_fixed)
    }

    fn control(&mut self, node: Node<'a>, outside: Context) {
        let field = |name| node.child_by_field_name(name);
        let Some(body) = field("body").or(field("consequence")) else { return self.descend(node, None, &outside) };
        let end = if node.kind() == "do_statement" { node.end_byte() } else { body.start_byte() };
        let head = head_start(node, body)..end;
        let is_open = !self.text[body.byte_range()].ends_with(b"}");
        if is_open && matches!(node.kind(), "for_statement" | "for_range_loop" | "do_statement") {
            self.syntax.open_ended.push(node.start_byte()..body.end_byte());
        }
        let context = self.open(head.clone(), outside.clone());
        let is_constexpr = node.child(1).is_some_and(|word| word.kind() == "constexpr");
        let clause = field("condition");
        for part in children(node).into_iter().rev().filter(|&part| Some(part) != clause) {
            let mut context = if holds(&head, &part.byte_range()) { context.clone() } else { outside.clone() };
            if is_constexpr {
                context.scope = Some(part.byte_range());
            }
            self.pending.push((part, Context { following: None, ..context }));
        }
        let condition = clause.map(|clause| match clause.child_by_field_name("value") {
            Some(value) if clause.kind() == "condition_clause" => {
                self.descend(clause, Some(value), &context);
                value
            }
            _ => clause,
        });

        let text = self.text;
        let decision = match (node.kind(), condition) {
            _ if is_constexpr => None,
            ("for_range_loop", _) => {
                let span = field("right").map_or(head.clone(), |range| range.byte_range());
                self.add(DecisionKind::Loop, span.clone(), Logic::single(span), &context)
            }
            (_, None) => None,
            ("switch_statement", Some(value)) => return self.switch(logic::without_brackets(value), body, &context),
            ("if_statement", Some(condition)) => self.boolean(DecisionKind::If, condition, &context),
            (_, Some(condition)) => self.boolean(DecisionKind::Loop, condition, &context),
        };
        let Some(decision) = decision else { return };
        // Nothing says where an arm such as `FOR_EACH(x) f(x);` ends.
        decision.obstacle = decision.obstacle.or(ends_in_error(node).then_some(Obstacle::Syntax));
        decision.body_leaves = decision.kind == DecisionKind::Loop && may_leave(body, text);
        decision.arms[1].extend([Some(inside(body)), field("update").map(|u| u.byte_range())].into_iter().flatten());
        match field("alternative") {
            Some(other) => decision.arms[0].push(inside(children(other).pop().unwrap_or(other))),
            None if decision.kind == DecisionKind::If && leaves(body) => decision.arms[0].extend(outside.following),
            None => {}
        }
    }

    /// `None` for a literal, as in `while (1)`.
    fn boolean(&mut self, kind: DecisionKind, node: Node<'a>, context: &Context) -> Option<&mut Written> {
        let node = logic::without_brackets(node);
        if matches!(node.kind(), "number_literal" | "true" | "false") {
            return None;
        }
        let parts = Logic::of(node, self.text);
        let is_sound = parts.is_some() && !node.has_error();
        let (logic, conditions) = parts.unwrap_or_else(|| (Logic::single(node.byte_range()), Vec::new()));
        let own = Some(self.syntax.decisions.len());
        let inner = Context { decision: own, around: own, following: None, ..context.clone() };
        self.pending.extend(conditions.into_iter().rev().map(|condition| (condition, inner.clone())));
        let decision = self.add(kind, node.byte_range(), logic, context)?;
        decision.obstacle = decision.obstacle.or((!is_sound).then_some(Obstacle::Syntax));
        Some(decision)
    }

    fn add(&mut self, kind: DecisionKind, span: Span, logic: Logic, context: &Context) -> Option<&mut Written> {
        let (head, scope) = (context.head?, context.scope.clone()?);
        let index = self.syntax.decisions.len();
        self.syntax.heads[head].decisions.push(index);
        context.around.into_iter().for_each(|around| self.syntax.decisions[around].nested.push(index));
        self.syntax.decisions.push(Written {
            kind,
            head,
            whole: span.clone(),
            span,
            logic,
            hidden_conditions: 0,
            arms: Default::default(),
            body_leaves: false,
            cases: Vec::new(),
            function: context.function,
            is_nested: context.around.is_some(),
            nested: Vec::new(),
            is_alone: false,
            is_returned: false,
            closing: None,
            scope,
            obstacle: context.is_in_macro.then_some(Obstacle::Macro),
        });
        self.syntax.decisions.last_mut()
    }

    /// Whether `name` is a macro with a decision in it.
    fn macro_use(&mut self, name: Node, whole: Node, context: &Context) -> bool {
        let arguments = &self.text[name.end_byte()..whole.end_byte()];
        let (Some(content), Some(head)) =
            (self.macros.decisions(&self.text[name.byte_range()], arguments), context.head)
        else {
            return false;
        };
        self.syntax.heads[head].has_macro = true;
        if let Some(around) = context.decision.filter(|_| content.choices == 0) {
            self.syntax.decisions[around].hidden_conditions += content.junctions;
            return true;
        }
        // One that is defined as nothing, as `assert` can be, leaves no code in its statement.
        let context =
            Context { is_in_macro: true, scope: Some(self.syntax.heads[head].span.clone()), ..context.clone() };
        for index in 0..content.choices.clamp(1, 16) {
            let logic = Logic::single(whole.byte_range());
            if let Some(decision) = self.add(DecisionKind::Hidden, whole.byte_range(), logic, &context) {
                decision.hidden_conditions = if index == 0 { content.junctions } else { 0 };
            }
        }
        true
    }

    fn switch(&mut self, value: Node<'a>, body: Node<'a>, context: &Context) {
        self.pending.push((value, context.clone()));
        let (cases, is_sound) = switches::cases(body, self.text, self.macros);
        if let Some(decision) = self.add(DecisionKind::Switch, value.byte_range(), Logic::default(), context) {
            let obstacle = (!is_sound || value.has_error()).then_some(Obstacle::Syntax);
            (decision.cases, decision.obstacle) = (cases, decision.obstacle.or(obstacle));
        }
    }
}

/// The expression whose value is all that the statement stores or returns.
fn sole_value(statement: Node<'_>) -> Option<Node<'_>> {
    let parts = children(statement);
    let value = match (statement.kind(), &parts[..]) {
        ("return_statement", &[value]) => value,
        ("expression_statement", [only]) if logic::operator(*only) == "=" => only.child_by_field_name("right")?,
        ("declaration", [others @ .., last]) if others.iter().all(|other| other.kind() != "init_declarator") => {
            last.child_by_field_name("value")?
        }
        _ => return None,
    };
    Some(logic::without_brackets(value))
}

/// Without its braces, which compilers also give to the code around it.
fn inside(statement: Node) -> Span {
    let braces = usize::from(statement.kind() == "compound_statement");
    statement.start_byte() + braces..statement.end_byte().saturating_sub(braces)
}

/// Only a short body can be without code, so the rest of a long one is not looked at.
fn may_leave(body: Node, text: &[u8]) -> bool {
    let mut words = text[body.byte_range()].split(|&byte| !is_word(byte)).filter(|word| !word.is_empty()).take(64);
    words.any(|word| matches!(word, b"break" | b"return" | b"goto" | [b'A'..=b'Z', ..]))
}

/// Whether control cannot pass from its end to the next statement.
fn leaves(statement: Node) -> bool {
    let last = if statement.kind() == "compound_statement" { children(statement).pop() } else { Some(statement) };
    last.is_some_and(|last| matches!(last.kind(), "return_statement" | "break_statement" | "continue_statement"))
}

/// Whether the parser had to make up or skip a token on the way to the statement's end, outside any braces.
fn ends_in_error(statement: Node) -> bool {
    let is_open = |node: &Node| node.has_error() && node.kind() != "compound_statement";
    let way = std::iter::successors(Some(statement), |node| node.children(&mut node.walk()).last());
    let is_broken = |node: Node| node.children(&mut node.walk()).any(|part| part.is_error() || part.is_missing());
    way.take(64).take_while(is_open).any(is_broken)
}
