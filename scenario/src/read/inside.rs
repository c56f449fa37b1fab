//! Conditions and settings on the inside of the firmware: its variables, and the calls of its functions.

use fsvp_boards::Result;
use fsvp_boards::yaml::{self, Node};
use fsvp_core::model::Value;
use fsvp_core::{Landmarks, Sight};
use fsvp_symbols::{Kind, Variable};

use super::conditions::Lists;
use super::parts::limits;
use super::{Reader, fits};
use crate::expression::Number;
use crate::subject::{Assignment, Subject, Watched};
use crate::test::{Check, Condition, Setting};

/// Each may have the name of an MCU before it.
pub const INSIDE: &[(&str, Topic)] =
    &[("var.", Topic::Variable), ("calls.", Topic::Calls), ("reaches", Topic::Reaches), ("started", Topic::Started)];
const LARGEST_VARIABLE: u32 = 256;
const MOST_SIGHTS: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Variable,
    Calls,
    Reaches,
    Started,
}

/// A key, for one MCU.
pub struct Inner {
    pub topic: Topic,
    pub mcu: usize,
    /// With the MCU's own name.
    pub key: String,
    /// The variable's path, or the function's name.
    pub name: Node,
}

impl Reader<'_> {
    /// One for each MCU that `key` names; none if it is about something else.
    pub(super) fn inner(&self, key: &Node) -> Result<Vec<Inner>> {
        let (text, mcus) = (key.text()?, Vec::from_iter(self.board.mcu_names()));
        let topic = |text: &str| {
            INSIDE.iter().copied().find(|&(word, _)| text == word || word.ends_with('.') && text.starts_with(word))
        };
        if self.board.parts.contains_key(text) || self.board.signals.keys().any(|name| fits(name, text)) {
            return Ok(Vec::new());
        }
        let (pattern, rest) = match text.split_once('.') {
            Some((pattern, rest)) if topic(rest).is_some() && topic(text).is_none() => (pattern, rest),
            _ if mcus.len() > 1 && topic(text).is_some() => {
                let remedy = format!("write `{}.{key}`", mcus[0]);
                return Err(key.problem(format!("the board has several MCUs, and `{key}` names none"), remedy));
            }
            _ => (mcus[0], text),
        };
        let Some((word, topic)) = topic(rest) else { return Ok(Vec::new()) };
        let inner = |(mcu, name): (usize, &&str)| {
            let own = if rest == text { text.into() } else { format!("{name}.{rest}") };
            fits(name, pattern).then(|| Inner { topic, mcu, key: own, name: key.with_text(&rest[word.len()..]) })
        };
        let all = Vec::from_iter(mcus.iter().enumerate().filter_map(inner));
        if all.is_empty() { Err(key.with_text(pattern).unknown("MCU", mcus)) } else { Ok(all) }
    }

    pub(super) fn check_inside(&mut self, inner: &Inner, value: &Node) -> Result<Check> {
        let condition = self.combined(value, Lists::AnyOf, &mut |reader, value| {
            let is = |subject, number: Number| Ok(Condition::Between(subject, Some(number), Some(number)));
            if inner.topic == Topic::Reaches {
                let sight = Sight::Entry(reader.assembly.bodies(inner.mcu, value)?);
                let name = Value::unsigned(&format!("{}.{value}", inner.key), 1);
                return is(Subject::Entry(reader.sight(inner, name, sight)?, value.to_string()), true.into());
            }
            match reader.subject_inside(inner)? {
                subject @ Subject::Flag(_) => is(subject, value.boolean()?.into()),
                Subject::Variable(watched) if watched.variable.kind == Kind::Bytes => {
                    let bytes = bytes(inner, &watched.variable, value)?;
                    Ok(Condition::Stored(watched, bytes))
                }
                Subject::Variable(watched) => {
                    let (least, most) = limits(value, |one| reader.value_of(inner, &watched.variable, one))?;
                    Ok(Condition::Between(Subject::Variable(watched), least, most))
                }
                subject => {
                    let (least, most) = limits(value, |one| Ok(i128::from(one.number(0..=u32::MAX - 1)?).into()))?;
                    Ok(Condition::Between(subject, least, most))
                }
            }
        })?;
        Ok(Check { subject: inner.key.clone(), condition })
    }

    pub(super) fn subject_inside(&mut self, inner: &Inner) -> Result<Subject> {
        match inner.topic {
            Topic::Variable => self.watch(inner).map(Subject::Variable),
            Topic::Calls => {
                let sight = Sight::Calls(self.assembly.bodies(inner.mcu, &inner.name)?);
                self.sight(inner, Value::unsigned(&inner.key, 32), sight).map(Subject::Count)
            }
            Topic::Started => self.started(inner).map(Subject::Flag),
            Topic::Reaches => Err(inner.name.problem("`reaches` is no number", "use `calls.NAME`")),
        }
    }

    pub(super) fn assignment(&mut self, inner: Inner, value: &Node) -> Result<Setting> {
        if inner.topic != Topic::Variable {
            return Err(inner.name.problem(format!("`{}` cannot be set", inner.key), "put it in `await` or `expect`"));
        }
        let variable = self.variable(&inner)?;
        if !self.assembly.is_in_sram(inner.mcu, &variable) {
            return Err(inner.name.problem(format!("`{}` lies in flash", inner.name), "name a variable in SRAM"));
        }
        let (mut new, mut mask) = (vec![0; variable.size as usize], vec![0xFF; variable.size as usize]);
        match variable.kind {
            Kind::Bytes => new = bytes(&inner, &variable, value)?,
            Kind::Float => variable.set_float(&mut new, self.value_of(&inner, &variable, value)?.to_float()),
            Kind::Integer { .. } => {
                variable.set_integer(&mut new, self.value_of(&inner, &variable, value)?.whole().unwrap_or_default());
                mask.fill(0);
                variable.set_integer(&mut mask, -1);
            }
        }
        let (started, bytes) = (self.started(&inner)?, new.into_iter().zip(mask).collect());
        Ok(Setting::Variable(Assignment { name: inner.key, mcu: inner.mcu, address: variable.address, bytes, started }))
    }

    fn variable(&self, inner: &Inner) -> Result<Variable> {
        let variable = self.assembly.variable(inner.mcu, &inner.name)?;
        if !(1..=LARGEST_VARIABLE).contains(&variable.size) {
            let message = format!("`{}` has {} bytes, not 1 to {LARGEST_VARIABLE}", inner.name, variable.size);
            return Err(inner.name.problem(message, "name one of its members or elements"));
        }
        Ok(variable)
    }

    pub(super) fn watch(&mut self, inner: &Inner) -> Result<Watched> {
        let mut variable = self.variable(inner)?;
        let (shift, all, is_signed) = match &mut variable.kind {
            Kind::Integer { shift, bits, is_signed, .. } => (std::mem::take(shift), *bits, *is_signed),
            Kind::Float | Kind::Bytes => (0, 8 * variable.size, false),
        };
        self.started(inner)?;
        let mut word = |first: u32| {
            let bits = (all - first).min(32);
            let value = match all {
                ..=32 if is_signed => Value::signed(&inner.key, bits),
                ..=32 => Value::unsigned(&inner.key, bits),
                _ => Value::unsigned(&format!("{}+{}", inner.key, first / 8), bits),
            };
            self.sight(inner, value, Sight::Bits { address: variable.address + first / 8, shift, bits })
        };
        let words = (0..all).step_by(32).map(&mut word).collect::<Result<_>>()?;
        variable.size = all.div_ceil(8);
        Ok(Watched { variable, words })
    }

    fn started(&mut self, inner: &Inner) -> Result<usize> {
        let mcus = Vec::from_iter(self.board.mcu_names());
        if !self.inside.landmarks.contains_key(&inner.mcu) {
            let names = match &self.definitions.memory_tests {
                Some(by_mcu) if by_mcu.is_map() => by_mcu.fields(&mcus)?.get(mcus[inner.mcu]),
                names => names.as_ref(),
            };
            let mut landmarks = Landmarks { main: self.assembly.main(inner.mcu), memory_tests: Vec::new() };
            for name in names.map(Node::one_or_more).unwrap_or_default() {
                landmarks.memory_tests.extend(self.assembly.bodies(inner.mcu, name)?.iter().map(|body| body.base));
            }
            self.inside.landmarks.insert(inner.mcu, landmarks);
        }
        self.sight(inner, Value::unsigned(&format!("{}.started", mcus[inner.mcu]), 1), Sight::Started)
    }

    /// Its position.
    fn sight(&mut self, inner: &Inner, value: Value, sight: Sight) -> Result<usize> {
        let sights = &mut self.inside.sights;
        if let Some(known) = sights.iter().position(|(mcu, _, other)| (*mcu, other) == (inner.mcu, &sight)) {
            return Ok(known);
        }
        if sights.len() == MOST_SIGHTS {
            let message = format!("the test looks at more than {MOST_SIGHTS} words and functions of the firmware");
            return Err(inner.name.problem(message, "split it into several tests"));
        }
        sights.push((inner.mcu, value, sight));
        Ok(sights.len() - 1)
    }

    /// One that the variable can hold.
    pub(super) fn value_of(&self, inner: &Inner, variable: &Variable, node: &Node) -> Result<Number> {
        let (text, names) = (node.text()?, variable.names());
        let Some(range) = variable.range() else {
            let rounded = |value: f64| if variable.size == 4 { f64::from(value as f32) } else { value };
            let number = text.parse().ok().map(rounded).and_then(Number::float);
            return number
                .ok_or_else(|| node.problem(format!("`{node}` is not a number"), "write it like 1.5 or -2e3"));
        };
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
        let named = || names.iter().find(|(name, _)| name == text).map(|&(_, value)| value);
        // A state that is kept in a plain integer has lost its enumeration.
        let any = || self.assembly.constant(inner.mcu, text).filter(|_| names.is_empty());
        let remedy = format!("write a whole number from {} to {}", range.start(), range.end());
        match yaml::integer(digits).map(|size| sign * i128::from(size)).or_else(named).or_else(any) {
            Some(value) if range.contains(&value) => Ok(value.into()),
            Some(_) => Err(node.problem(format!("`{node}` does not fit `{}`", inner.name), remedy)),
            None if names.is_empty() => {
                let remedy = match text.as_bytes() {
                    [letter] => format!("for the character, write its code, `{letter:#04X}`"),
                    _ => remedy,
                };
                Err(node.problem(format!("`{node}` is not a value of `{}`", inner.name), remedy))
            }
            None => Err(node.unknown("value", names.iter().map(|(name, _)| name))),
        }
    }
}

fn bytes(inner: &Inner, variable: &Variable, node: &Node) -> Result<Vec<u8>> {
    let bytes = node.is_map().then(|| node.bytes()).transpose()?;
    bytes.filter(|bytes| bytes.len() == variable.size as usize).ok_or_else(|| {
        let remedy =
            format!("name a member or an element, or give all {} bytes like `{{ hex: 01 A0 }}`", variable.size);
        node.problem(format!("`{}` is an array or a struct, or has no debug information", inner.name), remedy)
    })
}
