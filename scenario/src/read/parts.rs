//! Conditions on what is inside a device: its memory and its values.

use std::ops::RangeInclusive;
use std::sync::Arc;

use fsvp_boards::yaml::Node;
use fsvp_boards::{Model, Part, Result};
use fsvp_core::model::Probe;

use super::Reader;
use super::conditions::Lists;
use crate::data::Pattern;
use crate::test::Condition;

impl Reader<'_> {
    pub(super) fn of_part(&mut self, key: &Node, part: Part, value: &Node) -> Result<Condition> {
        let (board, has_memory) = (self.board, part.memory_size() > 0);
        let is_number = value.is_numeric() || ["at_least", "at_most"].iter().any(|key| value.get(key).is_some());
        match board.probes(part) {
            [] if !has_memory => {
                Err(key.problem(format!("a test cannot look into `{key}`"), "look at one of its nets"))
            }
            [count] if part.model == Model::Terminal && value.get("received").is_none() => {
                self.observed.insert((part.mcu, count.net()));
                Ok(Condition::Received(part, count.clone(), self.loader.serial_text(value)?))
            }
            [probe] if is_number => self.of_value(part, probe, value),
            _ if has_memory && !value.is_map() => {
                value.choice("state", &[("blank", Arc::default())]).map(|blank| Condition::Contents(part, blank))
            }
            probes => {
                if let Some((layout, fields)) = self.stored_record(part, value)? {
                    return Ok(Condition::Memory(part, Pattern::read(&layout, fields.entries()?, &self.scope)?));
                }
                if value.entries()?.is_empty() {
                    return Err(value.problem("there is no condition here", "name one of the device's values"));
                }
                let all = value.entries()?.iter().map(|(name, wanted)| match board.probe(part, name) {
                    Some((_, probe)) => self.of_value(part, probe, wanted),
                    None if has_memory && matches!(name.text()?, "file" | "hex") => {
                        Ok(Condition::Contents(part, part.contents(name, wanted, self.loader)?))
                    }
                    None => {
                        let names = probes.iter().map(|probe| probe.value.name());
                        Err(name.unknown("value", names.chain(["file", "hex"].into_iter().filter(|_| has_memory))))
                    }
                });
                all.collect::<Result<_>>().map(Condition::AllOf)
            }
        }
    }

    fn of_value(&mut self, part: Part, probe: &Probe, wanted: &Node) -> Result<Condition> {
        self.observed.insert((part.mcu, probe.net()));
        self.combined(wanted, Lists::AnyOf, &mut |_, wanted| {
            Ok(Condition::Value(part.mcu, probe.clone(), range(wanted, |number| number.signed(probe.value.range()))?))
        })
    }
}

/// Such as `> 5`, which [`limits`] refuses with its remedy.
pub fn is_comparison(node: &Node) -> bool {
    node.as_text().is_some_and(|text| text.starts_with(['<', '>', '!', '≤', '≥']))
}

/// One value, or `at_least`, `at_most` or both.
pub fn range(node: &Node, read: impl Fn(&Node) -> Result<i64>) -> Result<RangeInclusive<i64>> {
    limits(node, read).map(|(least, most)| least.unwrap_or(i64::MIN)..=most.unwrap_or(i64::MAX))
}

/// The same, with an end that is open as `None`.
pub fn limits<T: PartialOrd + Copy>(node: &Node, read: impl Fn(&Node) -> Result<T>) -> Result<(Option<T>, Option<T>)> {
    if is_comparison(node) {
        return Err(
            node.problem(format!("`{node}` is no value"), "write `{ at_least: … }`, `{ at_most: … }` or `{ not: … }`")
        );
    }
    if !node.is_map() {
        return read(node).map(|value| (Some(value), Some(value)));
    }
    let keys = node.fields(&["at_least", "at_most"])?;
    let (least, most) = (keys.read("at_least", &read)?, keys.read("at_most", &read)?);
    if least.or(most).is_none() || most.is_some() && least > most {
        return Err(
            node.problem(format!("`{node}` is not a range"), "write `at_least`, `at_most`, or both in that order")
        );
    }
    Ok((least, most))
}
