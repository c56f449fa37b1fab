//! Bytes to write: a layout with a value for each field.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use fsvp_boards::Result;
use fsvp_boards::yaml::Node;

use super::{Field, Layout};
use crate::expression::{self, Expression, Names, Typed, Unit, computed};

/// The records that earlier steps read, by name. `$record.field` refers to them.
pub type Scope = BTreeMap<String, Arc<Layout>>;
/// What they last held.
pub type Readings = BTreeMap<String, Vec<u8>>;

pub struct Content {
    pub layout: Arc<Layout>,
    /// By the field's position. The others take their default or their checksum.
    values: BTreeMap<usize, Operand>,
}

#[derive(Clone)]
pub enum Operand {
    Constant(Vec<u8>),
    /// The field at this position of a record that was read.
    Reading(Arc<Layout>, usize),
    /// From such fields. It wraps round at the size of the field that takes it.
    Computed(Expression<(Arc<Layout>, usize)>),
}

impl Content {
    pub fn read(layout: &Arc<Layout>, node: &Node, scope: &Scope) -> Result<Content> {
        let mut values = BTreeMap::new();
        for (name, value) in node.entries()? {
            let position = layout.position(name)?;
            values.insert(position, Operand::read(&layout.fields[position], value, scope)?);
        }
        let mut open = layout.fields.iter().enumerate().filter(|(position, _)| !values.contains_key(position));
        if let Some((_, Field { name, .. })) =
            open.find(|(_, field)| field.default.is_none() && field.checksum.is_none())
        {
            return Err(node.problem(
                format!("`{name}` of `{}` has no value", layout.name),
                format!("add `{name}:` here, or a `default` to the field"),
            ));
        }
        Ok(Content { layout: layout.clone(), values })
    }

    pub fn bytes(&self, readings: &Readings) -> Vec<u8> {
        let mut data = Vec::new();
        for (position, field) in self.layout.fields.iter().enumerate() {
            let given = self.values.get(&position).map(|operand| operand.value(field, readings).into_owned());
            let value = given.or_else(|| field.default.clone()).or_else(|| Some(field.checksum?.of(&data)));
            data.extend(field.ordered(value.expect("reading saw that every field has a value")));
        }
        data
    }
}

impl Operand {
    pub fn read(field: &Field, node: &Node, scope: &Scope) -> Result<Operand> {
        if let Some(text) = computed(node) {
            let Typed { expression, unit, .. } = expression::parse(node, text, &mut &*scope)?;
            if unit != Unit::None || !expression.always_has_result() || field.bytes > 8 {
                let remedy = "use whole numbers without units, no `/`, and a constant after `mod`, `<<` and `>>`";
                return Err(node.problem(format!("`{node}` may give no value of `{}`", field.name), remedy));
            }
            return Ok(Operand::Computed(expression));
        }
        let Some((layout, name)) = reference(node, scope)? else { return field.value(node).map(Operand::Constant) };
        let position = layout.position(&name)?;
        if layout.fields[position].bytes > field.bytes {
            return Err(
                node.problem(format!("`{node}` is wider than `{}`", field.name), "check the sizes of the two fields")
            );
        }
        Ok(Operand::Reading(layout.clone(), position))
    }

    pub fn value(&self, field: &Field, readings: &Readings) -> Cow<'_, [u8]> {
        match self {
            Operand::Constant(value) => value.into(),
            Operand::Reading(layout, position) => {
                field.widened(&layout.fields[*position].get(&readings[&layout.name])).into()
            }
            Operand::Computed(expression) => {
                let number = expression.wrapping(&|(layout, at)| layout.fields[*at].number(&readings[&layout.name]));
                field.widened(&number.to_be_bytes()).into()
            }
        }
    }
}

impl Names<(Arc<Layout>, usize)> for &Scope {
    fn name(&mut self, name: &Node, _: Option<&str>) -> Result<Typed<(Arc<Layout>, usize)>> {
        field_of_record(name, self).map(|field| Typed::leaf(field, Unit::None))
    }
}

/// The number that `$record.field` names, by its position.
pub fn field_of_record(name: &Node, scope: &Scope) -> Result<(Arc<Layout>, usize)> {
    let Some((layout, field)) = reference(name, scope)? else {
        return Err(name.problem(format!("`{name}` has no value here"), "write a number, or `$RECORD.FIELD`"));
    };
    layout.position_of_number(&field).map(|position| (layout.clone(), position))
}

/// The record and the field's name, if `node` is like `$record.field`.
fn reference<'a>(node: &Node, scope: &'a Scope) -> Result<Option<(&'a Arc<Layout>, Node)>> {
    let Some((record, name)) = node.text()?.strip_prefix('$').and_then(|reference| reference.rsplit_once('.')) else {
        return Ok(None);
    };
    let layout = scope.get(record).ok_or_else(|| {
        node.problem(
            format!("no record `{record}` has been read before this step"),
            "check the name, or add a `read` step",
        )
    })?;
    Ok(Some((layout, node.with_text(name))))
}
