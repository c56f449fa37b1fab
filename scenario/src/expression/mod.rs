//! Arithmetic and logic on quantities with units. What a name stands for is up to the reader that asks.
//!
//! It is not Rhai, because a value that cannot be seen must make the result unknown, and units must fit.

mod lex;
mod number;
mod parse;

pub use number::{Number, Operator, Unit};
pub use parse::{Names, Typed, computed, parse};

#[derive(Clone)]
pub enum Expression<L> {
    Constant(Number),
    Leaf(L),
    Apply(Operator, Vec<Expression<L>>),
}

impl<L> Expression<L> {
    /// `None` if it depends on a leaf that is `None`, or has no result, as after a division by zero.
    pub fn evaluate(&self, leaf: &impl Fn(&L) -> Option<Number>) -> Option<Number> {
        let (operator, operands) = match self {
            Expression::Constant(number) => return Some(*number),
            Expression::Leaf(own) => return leaf(own),
            Expression::Apply(operator, operands) => (*operator, operands),
        };
        let first = operands[0].evaluate(leaf);
        let second = operands.get(1).map_or(first, |second| second.evaluate(leaf));
        // One side may decide alone.
        let decisive = Number::from(operator == Operator::Or);
        if matches!(operator, Operator::And | Operator::Or) && [first, second].contains(&Some(decisive)) {
            return Some(decisive);
        }
        operator.apply(first?, second?)
    }

    /// The low 64 bits of the result, if it has only whole numbers and [always has one](Self::always_has_result).
    pub fn wrapping(&self, leaf: &impl Fn(&L) -> i128) -> i128 {
        match self {
            Expression::Constant(number) => number.whole().unwrap_or_default(),
            Expression::Leaf(own) => leaf(own),
            Expression::Apply(operator, operands) => {
                let [first, second] = [&operands[0], &operands[operands.len() - 1]].map(|one| one.wrapping(leaf));
                match operator {
                    Operator::Add => first.wrapping_add(second),
                    Operator::Subtract => first.wrapping_sub(second),
                    Operator::Multiply => first.wrapping_mul(second),
                    Operator::ShiftLeft => first.wrapping_shl(second as u32),
                    _ => operator.apply(first.into(), second.into()).and_then(Number::whole).unwrap_or_default(),
                }
            }
        }
    }

    /// For whole leaves, whatever they are.
    pub fn always_has_result(&self) -> bool {
        match self {
            Expression::Constant(number) => number.whole().is_some(),
            Expression::Leaf(_) => true,
            Expression::Apply(Operator::Divide, _) => false,
            Expression::Apply(
                operator @ (Operator::Modulo | Operator::ShiftLeft | Operator::ShiftRight | Operator::Signed),
                operands,
            ) => {
                let is_sound = |constant: &Number| operator.apply(1.into(), *constant).is_some();
                operands[0].always_has_result()
                    && matches!(&operands[1], Expression::Constant(constant) if is_sound(constant))
            }
            Expression::Apply(_, operands) => operands.iter().all(Expression::always_has_result),
        }
    }

    pub fn leaves(&self) -> Vec<&L> {
        match self {
            Expression::Constant(_) => Vec::new(),
            Expression::Leaf(leaf) => vec![leaf],
            Expression::Apply(_, operands) => operands.iter().flat_map(Expression::leaves).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use fsvp_boards::Result;
    use fsvp_boards::yaml::{self, Node};

    use super::*;

    /// `unseen` cannot be seen, and `seven` is 7.
    struct Two;

    impl Names<Option<Number>> for Two {
        fn name(&mut self, name: &Node, _: Option<&str>) -> Result<Typed<Option<Number>>> {
            let value = name.choice("name", &[("unseen", None), ("seven", Some(7.into()))])?;
            Ok(Typed::leaf(value, Unit::None))
        }
    }

    fn result(text: &str) -> String {
        let node = yaml::parse("file", b"format: 1").unwrap().with_text(text);
        match parse(&node, text, &mut Two) {
            Ok(typed) => typed.expression.evaluate(&|&leaf| leaf).map_or("?".into(), |value| typed.unit.show(value)),
            Err(problem) => problem.message,
        }
    }

    #[test]
    fn expressions_give_what_an_engineer_expects() {
        for (text, wanted) in [
            ("1 + 2 * 3 - -4", "11"),
            ("10 - 3 - 2", "5"),
            ("seven / 2", "3.5"),
            ("floor(-seven / 2) + ceil(0.1) + round(2.5)", "0"),
            ("-seven mod 3", "2"),
            ("1 << 4 | 0b11 & ~1 ^ 0x100", "274"),
            ("0xF0 >> 4 == 15 and seven & 1 == 1", "1"),
            ("not seven > 7 && !(seven != 7)", "1"),
            ("2 * 150 ms + 10us", "300.01 ms"),
            ("1 min / 2 s", "30"),
            ("24 V * (100 % - 15 %)", "20.4 V"),
            ("min(3 V, 2900 mV) - max(1 V, abs(-2 V))", "0.9 V"),
            ("0.1 + 0.2 == 0.3 and 1.1 * 1_000 == 1100", "1"),
            ("max(1,5) + min((2),abs(3)) + max(abs(1),0)", "8"),
            ("25 °C - 30 C", "-5 °C"),
            ("signed(0xFFFE, 16)", "-2"),
            ("(seven > 1) + (seven > 2)", "2"),
            ("unseen > 0 or seven == 7", "1"),
            ("unseen > 0 and seven == 8", "0"),
            ("unseen > 0 or seven == 8", "?"),
            ("not (unseen * 0 == 1)", "?"),
            ("seven / (seven - 7) > 0", "?"),
            ("seven << 127 > 0", "?"),
        ] {
            assert_eq!(result(text), wanted, "{text}");
        }
    }

    #[test]
    fn what_has_no_clear_meaning_is_refused() {
        let (deep, long) = ("(".repeat(500), "1+".repeat(2000));
        for (text, wanted) in [
            ("1 s + 1", "cannot join a duration and a plain number"),
            ("1 V * 1 V", "cannot join a voltage and a voltage"),
            ("1 < seven < 9", "cannot follow a comparison"),
            ("seven = 7", "unexpected `=`"),
            ("seven % 2", "unexpected `%`"),
            ("seven and 1 < 2", "needs conditions"),
            ("1 / 0", "has no result"),
            ("1.5 & 1", "has no result"),
            ("min(1)", "takes 2"),
            ("(1", "ends too early"),
            ("1 2", "unexpected `2`"),
            ("eight", "unknown name"),
            ("010", "starts with 0"),
            ("1 V > 3,3 V", "has a comma"),
            ("1,000 ms", "has a comma"),
            ("max(1,abs(0,5))", "has a comma"),
            (&deep, "nests too deep"),
            (&long, "too long"),
        ] {
            assert!(result(text).contains(wanted), "{text}: {}", result(text));
        }
    }
}
