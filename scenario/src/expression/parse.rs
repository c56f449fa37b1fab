//! From text to an expression whose units fit, with its constant parts worked out.

use std::cmp::Ordering::{Equal, Greater, Less};

use fsvp_boards::yaml::Node;
use fsvp_boards::{Problem, Result};

use super::lex::{self, Kind};
use super::{Expression, Number, Operator, Unit};

const LONGEST: usize = 2000;
const DEEPEST: usize = 32;

const NEGATION: u8 = 3;
const COMPARISON: u8 = 4;
const PREFIX: u8 = 11;
/// Each with how tightly it binds. Unlike in C, a comparison binds less than the operators on bits.
const BETWEEN: &[(&str, u8, Operator)] = &[
    ("or", 1, Operator::Or),
    ("||", 1, Operator::Or),
    ("and", 2, Operator::And),
    ("&&", 2, Operator::And),
    ("==", COMPARISON, Operator::Compare(Equal, true)),
    ("!=", COMPARISON, Operator::Compare(Equal, false)),
    ("<", COMPARISON, Operator::Compare(Less, true)),
    (">=", COMPARISON, Operator::Compare(Less, false)),
    (">", COMPARISON, Operator::Compare(Greater, true)),
    ("<=", COMPARISON, Operator::Compare(Greater, false)),
    ("|", 5, Operator::BitOr),
    ("^", 6, Operator::BitXor),
    ("&", 7, Operator::BitAnd),
    ("<<", 8, Operator::ShiftLeft),
    (">>", 8, Operator::ShiftRight),
    ("+", 9, Operator::Add),
    ("-", 9, Operator::Subtract),
    ("*", 10, Operator::Multiply),
    ("/", 10, Operator::Divide),
    ("mod", 10, Operator::Modulo),
];
const BEFORE: &[(&str, u8, Operator)] = &[
    ("not", NEGATION, Operator::Not),
    ("!", PREFIX, Operator::Not),
    ("-", PREFIX, Operator::Negate),
    ("~", PREFIX, Operator::Invert),
];
/// Each with the number of its arguments.
const FUNCTIONS: &[(&str, usize, Operator)] = &[
    ("abs", 1, Operator::Abs),
    ("min", 2, Operator::Min),
    ("max", 2, Operator::Max),
    ("floor", 1, Operator::Floor),
    ("ceil", 1, Operator::Ceil),
    ("round", 1, Operator::Round),
    ("signed", 2, Operator::Signed),
];
/// Their argument is a name.
const OF_NETS: [&str; 2] = ["on", "voltage"];

pub struct Typed<L> {
    pub expression: Expression<L>,
    pub unit: Unit,
    /// Whether it is true or false.
    pub is_truth: bool,
}

pub trait Names<L> {
    /// `function` is `on` or `voltage`, if the name is the argument of one.
    fn name(&mut self, name: &Node, function: Option<&str>) -> Result<Typed<L>>;
}

struct Parser<'a, L> {
    at: &'a Node,
    /// The last is the next.
    words: Vec<(Kind, &'a str)>,
    names: &'a mut dyn Names<L>,
}

/// `text` stands in `at`.
pub fn parse<'a, L>(at: &'a Node, text: &'a str, names: &'a mut dyn Names<L>) -> Result<Typed<L>> {
    if text.len() > LONGEST {
        return Err(at.problem("the expression is too long", format!("keep it within {LONGEST} characters")));
    }
    let takes_commas = |name: &str| FUNCTIONS.iter().any(|&(other, count, _)| other == name && count > 1);
    let mut words = lex::words(text, takes_commas).map_err(|(message, remedy)| at.problem(message, remedy))?;
    words.reverse();
    let mut parser = Parser { at, words, names };
    let typed = parser.expression(0, 0)?;
    if parser.words.is_empty() { Ok(typed) } else { Err(parser.unexpected()) }
}

/// The expression in a value that is written as `$(…)`.
pub fn computed(node: &Node) -> Option<&str> {
    node.as_text()?.strip_prefix("$(")?.strip_suffix(')')
}

impl<L> Typed<L> {
    pub fn leaf(leaf: L, unit: Unit) -> Typed<L> {
        Typed { expression: Expression::Leaf(leaf), unit, is_truth: false }
    }

    pub fn constant(number: Number, unit: Unit) -> Typed<L> {
        Typed { expression: Expression::Constant(number), unit, is_truth: false }
    }

    pub fn truth_if(self, is_truth: bool) -> Typed<L> {
        Typed { is_truth, ..self }
    }
}

impl<L> Parser<'_, L> {
    /// Up to an operator that binds no more than `floor`.
    fn expression(&mut self, floor: u8, depth: usize) -> Result<Typed<L>> {
        if depth > DEEPEST {
            return Err(self.at.problem("the expression nests too deep", "split it"));
        }
        let (mut left, mut last) = (self.operand(depth + 1)?, 0);
        while let Some((sign, binding, operator)) = self.next_of(BETWEEN).filter(|&(_, binding, _)| binding > floor) {
            if (last, binding) == (COMPARISON, COMPARISON) {
                return Err(self.at.problem(format!("`{sign}` cannot follow a comparison"), "write `a < b and b < c`"));
            }
            self.words.pop();
            let right = self.expression(binding, depth + 1)?;
            (left, last) = (self.apply(sign, operator, vec![left, right])?, binding);
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Typed<L>> {
        if let Some((sign, binding, operator)) = self.next_of(BEFORE) {
            self.words.pop();
            let operand = self.expression(binding, depth)?;
            return self.apply(sign, operator, vec![operand]);
        }
        if self.skip("(") {
            let inner = self.expression(0, depth)?;
            return self.close().map(|()| inner);
        }
        match self.words.pop_if(|(kind, _)| *kind != Kind::Sign).ok_or_else(|| self.unexpected())? {
            (Kind::Number(number, unit), _) => Ok(Typed::constant(number, unit)),
            (Kind::Name, truth @ ("true" | "false")) => {
                Ok(Typed::constant((truth == "true").into(), Unit::None).truth_if(true))
            }
            // As a case's row may bring it.
            (Kind::Name, "$") if self.skip("(") => {
                self.expression(0, depth).and_then(|inner| self.close().map(|()| inner))
            }
            (_, name) if self.skip("(") => self.call(name, depth),
            (_, name) => self.names.name(&self.at.with_text(name), None),
        }
    }

    fn call(&mut self, name: &str, depth: usize) -> Result<Typed<L>> {
        if OF_NETS.contains(&name) {
            let net = self.words.pop_if(|(kind, _)| matches!(kind, Kind::Name | Kind::Quoted));
            let (_, net) = net.ok_or_else(|| self.unexpected())?;
            return self.close().and_then(|()| self.names.name(&self.at.with_text(net), Some(name)));
        }
        let Some(&(_, count, operator)) = FUNCTIONS.iter().find(|(other, ..)| *other == name) else {
            let known = FUNCTIONS.iter().map(|&(name, ..)| name).chain(OF_NETS);
            return Err(self.at.with_text(name).unknown("function", known));
        };
        let mut arguments = vec![self.expression(0, depth)?];
        while self.skip(",") {
            arguments.push(self.expression(0, depth)?);
        }
        self.close()?;
        if arguments.len() != count {
            return Err(self.at.problem(format!("`{name}` takes {count} arguments"), "check the commas"));
        }
        self.apply(name, operator, arguments)
    }

    fn apply(&self, sign: &str, operator: Operator, operands: Vec<Typed<L>>) -> Result<Typed<L>> {
        let is_logic = matches!(operator, Operator::Or | Operator::And | Operator::Not);
        if is_logic && !operands.iter().all(|operand| operand.is_truth) {
            return Err(self
                .at
                .problem(format!("`{sign}` needs conditions, not numbers"), "compare them, as in `x != 0`"));
        }
        let (first, second) = (operands[0].unit, operands[operands.len() - 1].unit);
        let unit = unit_of(operator, first, second).ok_or_else(|| {
            let message = match operands.len() {
                1 => format!("`{sign}` cannot take {}", first.name()),
                _ => format!("`{sign}` cannot join {} and {}", first.name(), second.name()),
            };
            self.at.problem(message, "check the units; multiplying by one, as in `count * 1 ms`, gives it to a number")
        })?;
        let mut expression = Expression::Apply(operator, operands.into_iter().map(|one| one.expression).collect());
        if expression.leaves().is_empty() {
            let remedy = "look for a division by zero, a number that is too large, or bits of a fraction";
            let value = expression.evaluate(&|_| None);
            expression =
                Expression::Constant(value.ok_or_else(|| self.at.problem(format!("`{sign}` has no result"), remedy))?);
        }
        Ok(Typed { expression, unit, is_truth: is_logic || matches!(operator, Operator::Compare(..)) })
    }

    fn next_of(&self, table: &[(&'static str, u8, Operator)]) -> Option<(&'static str, u8, Operator)> {
        let &(kind, text) = self.words.last()?;
        table.iter().copied().find(|&(sign, ..)| sign == text && kind != Kind::Quoted)
    }

    fn skip(&mut self, sign: &str) -> bool {
        self.words.pop_if(|word| *word == (Kind::Sign, sign)).is_some()
    }

    fn close(&mut self) -> Result<()> {
        if self.skip(")") { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> Problem {
        let Some(&(_, word)) = self.words.last() else {
            return self
                .at
                .problem("the expression ends too early", "check its brackets; with a comma, it needs quotes");
        };
        let remedy = match word {
            "=" => "write `==`",
            "%" => "write `mod` for a remainder",
            _ => "check the operators and units; a name with spaces or a hyphen needs single quotes",
        };
        self.at.problem(format!("unexpected `{word}` in the expression"), remedy)
    }
}

fn unit_of(operator: Operator, first: Unit, second: Unit) -> Option<Unit> {
    let same = (first == second).then_some(first);
    match operator {
        Operator::Compare(..) => same.map(|_| Unit::None),
        Operator::Add | Operator::Subtract | Operator::Modulo => same,
        Operator::Negate | Operator::Abs | Operator::Min | Operator::Max => same,
        Operator::Multiply if first == Unit::None => Some(second),
        Operator::Multiply | Operator::Divide if second == Unit::None => Some(first),
        Operator::Divide => same.map(|_| Unit::None),
        _ => same.filter(|&unit| unit == Unit::None),
    }
}
