//! Named fields, one after the other. A field's value is its bytes, most significant first.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use fsvp_boards::yaml::{self, Node};
use fsvp_boards::{Result, suggestion};

use super::Checksum;

pub const RECORD_KEYS: &[&str] = &["index", "offset", "fields", "wrong_length", "out_of_order"];
pub const FIELD_KEYS: &[&str] = &["bytes", "default", "values", "order", "checksum", "range", "refused_with"];
const LONGEST: usize = 4096;

#[derive(Default)]
pub struct Layout {
    pub name: String,
    /// As a data record.
    pub index: Option<u16>,
    /// Where it lies in a memory.
    pub offset: usize,
    pub length: usize,
    pub fields: Vec<Field>,
    /// For generated tests: the status for a record of another length, and for one that comes at the wrong time.
    pub wrong_length: Option<Node>,
    pub out_of_order: Option<Node>,
}

#[derive(Clone, Default)]
pub struct Field {
    pub name: String,
    pub offset: usize,
    pub bytes: usize,
    pub default: Option<Vec<u8>>,
    /// Over all the bytes before the field.
    pub checksum: Option<Checksum>,
    /// For generated tests: the values that are accepted, and the status for the others.
    pub range: Option<RangeInclusive<u64>>,
    pub refused_with: Option<Node>,
    little_endian: bool,
    pub names: BTreeMap<String, u64>,
}

impl Layout {
    pub fn of_record(name: &str, node: &Node, checksums: &[(String, Checksum)]) -> Result<Layout> {
        let record = node.fields(RECORD_KEYS)?;
        Ok(Layout {
            index: record.read("index", |index| index.number(0..=u16::MAX))?,
            offset: record.read("offset", |offset| offset.number(0..=1 << 20))?.unwrap_or(0),
            wrong_length: record.get("wrong_length").cloned(),
            out_of_order: record.get("out_of_order").cloned(),
            ..Layout::of_fields(name, record.need("fields")?.entries()?, checksums)?
        })
    }

    pub fn of_fields(name: &str, entries: &[(Node, Node)], checksums: &[(String, Checksum)]) -> Result<Layout> {
        let mut layout = Layout { name: name.into(), ..Layout::default() };
        for (name, description) in entries {
            let field = Field::read(name.text()?, description, layout.length, checksums)?;
            layout.length += field.bytes;
            layout.fields.push(field);
            if layout.length > LONGEST {
                return Err(name.problem(format!("the fields take more than {LONGEST} bytes"), "split the record"));
            }
        }
        Ok(layout)
    }

    /// The position of the field that `name` names.
    pub fn position(&self, name: &Node) -> Result<usize> {
        let names = || self.fields.iter().map(|field| &field.name);
        names().position(|other| Some(other.as_str()) == name.as_text()).ok_or_else(|| name.unknown("field", names()))
    }

    /// The same for one that must be a number.
    pub fn position_of_number(&self, name: &Node) -> Result<usize> {
        let position = self.position(name)?;
        if self.fields[position].bytes > 8 {
            return Err(name.problem(format!("`{name}` has more than 8 bytes, and is no number"), "split the field"));
        }
        Ok(position)
    }
}

impl Field {
    pub fn counter(name: &str) -> Field {
        Field { name: name.into(), bytes: 8, ..Field::default() }
    }

    pub fn get<'d>(&self, data: &'d [u8]) -> Cow<'d, [u8]> {
        let bytes = &data[self.offset..][..self.bytes];
        if self.little_endian { self.ordered(bytes.to_vec()).into() } else { bytes.into() }
    }

    /// For one of at most 8 bytes.
    pub fn number(&self, data: &[u8]) -> i128 {
        self.get(data).iter().fold(0, |number, &byte| number << 8 | i128::from(byte))
    }

    /// From value to bytes in memory, and back.
    pub fn ordered(&self, mut bytes: Vec<u8>) -> Vec<u8> {
        if self.little_endian {
            bytes.reverse();
        }
        bytes
    }

    /// One of its names, a number, or all its bytes in hexadecimal with spaces between them.
    pub fn value(&self, node: &Node) -> Result<Vec<u8>> {
        let text = node.text()?;
        if let Some(number) = self.names.get(text).copied().or(yaml::integer(text)) {
            let too_large = || {
                node.problem(
                    format!("`{node}` does not fit `{}`", self.name),
                    format!("write a number from 0 to {}", self.largest()),
                )
            };
            return (number <= self.largest()).then(|| self.widened(&number.to_be_bytes())).ok_or_else(too_large);
        }
        let bytes: Option<Vec<u8>> = text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).ok()).collect();
        bytes.filter(|bytes| bytes.len() == self.bytes && self.bytes > 1).map(|bytes| self.ordered(bytes)).ok_or_else(
            || {
                let remedy = match (self.names.is_empty(), self.bytes) {
                    (false, _) => suggestion(text, self.names.keys()),
                    (true, 1) => "write a number like 7 or 0x07".into(),
                    (true, bytes) => format!("write a number like 7 or 0x07, or {bytes} bytes like `01 A0`"),
                };
                node.problem(format!("`{node}` is not a value of `{}`", self.name), remedy)
            },
        )
    }

    /// A value with leading zeros added or dropped, so that it has this field's size.
    pub fn widened(&self, value: &[u8]) -> Vec<u8> {
        let mut bytes: Vec<_> = value.iter().rev().copied().chain(std::iter::repeat(0)).take(self.bytes).collect();
        bytes.reverse();
        bytes
    }

    pub fn show(&self, value: &[u8]) -> String {
        let number = value.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
        match self.names.iter().find(|&(_, &other)| other == number) {
            _ if self.bytes > 8 => hex(&self.ordered(value.to_vec())),
            Some((name, _)) => format!("{number} ({name})"),
            None if number < 10 => number.to_string(),
            None => format!("{number} ({number:#X})"),
        }
    }

    fn read(name: &str, node: &Node, offset: usize, checksums: &[(String, Checksum)]) -> Result<Field> {
        let is_checksum = node.get("checksum").is_some();
        let keys = node.fields(if is_checksum { &["checksum", "order", "refused_with"] } else { FIELD_KEYS })?;
        let checksum = keys.read("checksum", |name| name.choice("checksum", checksums))?;
        let mut field = Field {
            name: name.into(),
            offset,
            bytes: checksum.map_or_else(|| keys.need("bytes")?.number(1..=LONGEST), |checksum| Ok(checksum.bytes))?,
            checksum,
            little_endian: keys
                .read("order", |order| order.choice("order", &[("big-endian", false), ("little-endian", true)]))?
                .unwrap_or(false),
            ..Field::default()
        };
        for (name, value) in keys.entries("values")? {
            field.names.insert(name.text()?.into(), value.number(0..=field.largest())?);
        }
        field.default = keys.read("default", |value| field.value(value))?;
        field.range = keys.read("range", |range| field.read_range(range))?;
        field.refused_with = keys.get("refused_with").cloned();
        Ok(field)
    }

    fn read_range(&self, node: &Node) -> Result<RangeInclusive<u64>> {
        let ends = node.items()?.iter().map(|end| end.number(0..=self.largest())).collect::<Result<Vec<_>>>()?;
        match ends[..] {
            _ if self.bytes > 8 => Err(node.problem("a field of more than 8 bytes has no range", "remove it")),
            [least, most] if least <= most => Ok(least..=most),
            _ => Err(node.problem(format!("`{node}` is not a range"), "write the least and the most, like `[1, 100]`")),
        }
    }

    pub fn largest(&self) -> u64 {
        u64::MAX >> (64 - 8 * self.bytes.min(8))
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}
