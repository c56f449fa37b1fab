//! Bytes to expect: a layout with conditions on some fields.

use std::sync::Arc;

use fsvp_boards::Result;
use fsvp_boards::yaml::Node;

use super::{Field, Layout, Operand, Readings, Scope, hex};

pub struct Pattern {
    pub layout: Arc<Layout>,
    /// With the field's position.
    fields: Vec<(usize, Wanted)>,
}

/// A condition on one field.
pub enum Wanted {
    /// Both ends count, and either may be open.
    Between(Option<Operand>, Option<Operand>),
    AnyOf(Vec<Wanted>),
    Not(Box<Wanted>),
}

impl Pattern {
    pub fn read(layout: &Arc<Layout>, entries: &[(Node, Node)], scope: &Scope) -> Result<Pattern> {
        let field = |(name, value): &(Node, Node)| {
            let position = layout.position(name)?;
            Ok((position, Wanted::read(&layout.fields[position], value, scope)?))
        };
        Ok(Pattern { layout: layout.clone(), fields: entries.iter().map(field).collect::<Result<_>>()? })
    }

    /// Whether `data` has the layout's length, right checksums and the wanted values.
    pub fn matches(&self, data: &[u8], readings: &Readings) -> bool {
        data.len() == self.layout.length
            && self.wrong_checksum(data).is_none()
            && self.wrong_values(data, readings).next().is_none()
    }

    /// What decides that.
    pub fn describe(&self, data: &[u8], readings: &Readings) -> String {
        if data.len() != self.layout.length {
            return format!("{} bytes instead of {}: {}", data.len(), self.layout.length, hex(data));
        }
        if let Some(field) = self.wrong_checksum(data) {
            return format!("a wrong `{}` in {}", field.name, hex(data));
        }
        let show = |field: &Field| format!("{}: {}", field.name, field.show(&field.get(data)));
        let wrong = Vec::from_iter(self.wrong_values(data, readings).map(show));
        if wrong.is_empty() { hex(data) } else { wrong.join(", ") }
    }

    /// Of those that have no condition of their own.
    fn wrong_checksum(&self, data: &[u8]) -> Option<&Field> {
        let is_wrong = |&(position, field): &(usize, &Field)| {
            field.checksum.is_some_and(|checksum| {
                self.fields.iter().all(|(named, _)| *named != position)
                    && checksum.of(&data[..field.offset]) != *field.get(data)
            })
        };
        self.layout.fields.iter().enumerate().find(is_wrong).map(|(_, field)| field)
    }

    fn wrong_values(&self, data: &[u8], readings: &Readings) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter_map(|(position, wanted)| {
            Some(&self.layout.fields[*position]).filter(|field| !wanted.allows(field, &field.get(data), readings))
        })
    }
}

impl Wanted {
    pub fn read(field: &Field, node: &Node, scope: &Scope) -> Result<Wanted> {
        let operand = |node: &Node| Operand::read(field, node, scope);
        if let Ok(items @ [_, ..]) = node.items() {
            return items.iter().map(|item| Wanted::read(field, item, scope)).collect::<Result<_>>().map(Wanted::AnyOf);
        }
        if !node.is_map() {
            return operand(node).map(|value| Wanted::Between(Some(value.clone()), Some(value)));
        }
        let keys = node.fields(&["at_least", "at_most", "not"])?;
        match (keys.read("at_least", operand)?, keys.read("at_most", operand)?, keys.get("not")) {
            (None, None, Some(inner)) => Ok(Wanted::Not(Box::new(Wanted::read(field, inner, scope)?))),
            (least, most, None) if least.is_some() || most.is_some() => Ok(Wanted::Between(least, most)),
            _ => Err(node.problem(
                format!("`{node}` is not a condition"),
                "write `not` alone, or `at_least`, `at_most` or both",
            )),
        }
    }

    pub fn allows(&self, field: &Field, value: &[u8], readings: &Readings) -> bool {
        match self {
            Wanted::Between(least, most) => {
                least.as_ref().is_none_or(|least| *least.value(field, readings) <= *value)
                    && most.as_ref().is_none_or(|most| *value <= *most.value(field, readings))
            }
            Wanted::AnyOf(all) => all.iter().any(|one| one.allows(field, value, readings)),
            Wanted::Not(inner) => !inner.allows(field, value, readings),
        }
    }
}
