//! Equivalence classes and boundary values of a record, and the reaction that its layout demands.

use std::collections::BTreeSet;

use fsvp_boards::yaml::Node;
use fsvp_scenario::{Field, Layout, Written};

/// The longest that a step can write.
const LONGEST: usize = 4096;
/// Too long for most buffers, and short enough for a PROFIBUS record.
const FAR_TOO_LONG: usize = 200;

/// A record to try. `before` and `like` are positions among the test's writes.
#[derive(Clone)]
pub struct Variant {
    pub before: usize,
    /// The one that it is made from.
    pub like: usize,
    pub class: &'static str,
    pub what: String,
    pub bytes: Vec<u8>,
    pub reaction: Reaction,
}

#[derive(Clone)]
pub enum Reaction {
    Accepted,
    /// With one of these statuses, or with any if there is none.
    Refused(Vec<Node>),
    /// The layout does not say.
    Unknown,
}

/// At each write: the variants of its own record, the faulty ones of the other records, and the other writes.
pub fn all(writes: &[Written]) -> Vec<Variant> {
    let mut all = Vec::new();
    for (before, own) in writes.iter().enumerate() {
        all.extend(of(own, before, before));
        let (mut records, mut sent) = (BTreeSet::from([&own.layout.name]), BTreeSet::from([(own.index, &own.bytes)]));
        for (like, other) in writes.iter().enumerate() {
            let untimely = other.layout.out_of_order.as_ref().map(Node::one_or_more);
            if records.insert(&other.layout.name) {
                all.extend(of(other, before, like).into_iter().filter_map(|variant| {
                    let Reaction::Refused(mut statuses) = variant.reaction else { return None };
                    statuses.extend(untimely.filter(|_| !statuses.is_empty()).unwrap_or_default().iter().cloned());
                    Some(Variant { reaction: Reaction::Refused(statuses), ..variant })
                }));
            }
            if let Some(statuses) = untimely.filter(|_| sent.insert((other.index, &other.bytes))) {
                let what = format!("write {} in the place of write {}", like + 1, before + 1);
                let (bytes, reaction) = (other.bytes.clone(), Reaction::Refused(statuses.into()));
                all.push(Variant { before, like, class: "wrong order", what, bytes, reaction });
            }
        }
    }
    all
}

fn of(write: &Written, before: usize, like: usize) -> Vec<Variant> {
    let (layout, mut variants) = (&write.layout, Vec::new());
    let mut add = |class, what: String, bytes: Vec<u8>| {
        variants.push(Variant { before, like, class, what, reaction: reaction(write, &bytes), bytes });
    };
    for (position, field) in layout.fields.iter().enumerate() {
        for (value, name) in boundaries(field) {
            let mut bytes = write.bytes.clone();
            put(field, &mut bytes, value);
            seal(&layout.fields, &mut bytes);
            let class = if is_valid(field, value) == Some(true) { "valid value" } else { "invalid value" };
            add(class, format!("{}: {value}, {name}", field.name), bytes);
        }
        for (byte, bit, name) in
            [(field.bytes - 1, 0x01, "last"), (0, 0x80, "first")].into_iter().filter(|_| field.checksum.is_some())
        {
            let mut bytes = write.bytes.clone();
            bytes[field.offset + byte] ^= bit;
            seal(&layout.fields[position + 1..], &mut bytes);
            add("wrong checksum", format!("{}: its {name} bit", field.name), bytes);
        }
    }
    let lengths = [0, layout.length.saturating_sub(1), layout.length + 1, FAR_TOO_LONG.max(layout.length + 1)];
    for length in BTreeSet::from(lengths).into_iter().filter(|&length| length != layout.length && length <= LONGEST) {
        add("wrong length", format!("{length} bytes"), resized(layout, &write.bytes, length));
    }
    variants
}

/// A valid name may still be the wrong one at this step, so of names only the neighbours are tried.
fn boundaries(field: &Field) -> Vec<(u64, &'static str)> {
    let mut values = Vec::new();
    let edges = match &field.range {
        Some(range) => {
            let (&least, &most) = (range.start(), range.end());
            values.extend([(least, "the minimum"), (least.midpoint(most), "the middle"), (most, "the maximum")]);
            vec![least, most]
        }
        None => field.names.values().copied().collect(),
    };
    let neighbours = edges.iter().flat_map(|edge| [edge.checked_sub(1), edge.checked_add(1)]).flatten();
    let outside =
        neighbours.map(|value| (value, "just outside")).chain([0, field.largest()].map(|value| (value, "far outside")));
    values.extend(outside.filter(|&(value, _)| value <= field.largest() && is_valid(field, value) == Some(false)));
    let mut seen = BTreeSet::new();
    values.retain(|&(value, _)| seen.insert(value));
    values
}

/// `None` if the layout does not say. Names count as all the valid values only if others are said to be refused.
fn is_valid(field: &Field, value: u64) -> Option<bool> {
    let is_enumeration = field.refused_with.is_some() && !field.names.is_empty() && field.bytes <= 8;
    let by_name = is_enumeration.then(|| field.names.values().any(|&named| named == value));
    field.range.as_ref().map(|range| range.contains(&value)).or(by_name)
}

/// To these bytes in the place of the write.
pub fn reaction(write: &Written, bytes: &[u8]) -> Reaction {
    let statuses = |declared: &Option<Node>| declared.as_ref().map(|node| node.one_or_more().to_vec());
    if bytes.len() != write.layout.length {
        return Reaction::Refused(statuses(&write.layout.wrong_length).unwrap_or_default());
    }
    let (mut refusals, mut is_open) = (Vec::new(), false);
    for field in &write.layout.fields {
        let is_right = match field.checksum {
            Some(checksum) => Some(checksum.of(&bytes[..field.offset]) == *field.get(bytes)),
            None if field.get(bytes) == field.get(&write.bytes) => Some(true),
            None => is_valid(field, number(field, bytes)).filter(|&is_valid| !is_valid || field.range.is_some()),
        };
        refusals.extend((is_right == Some(false)).then(|| statuses(&field.refused_with)));
        is_open |= is_right.is_none();
    }
    match (refusals.is_empty(), is_open) {
        (true, false) => Reaction::Accepted,
        (true, true) => Reaction::Unknown,
        // A field whose values are not declared may be what the module objects to first.
        (false, _) => {
            Reaction::Refused(Option::<Vec<_>>::from_iter(refusals).filter(|_| !is_open).unwrap_or_default().concat())
        }
    }
}

/// Its last eight bytes.
pub fn number(field: &Field, bytes: &[u8]) -> u64 {
    field.get(bytes).iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub fn put(field: &Field, bytes: &mut [u8], value: u64) {
    bytes[field.offset..][..field.bytes].copy_from_slice(&field.ordered(field.widened(&value.to_be_bytes())));
}

/// Makes the checksums among `fields` right.
pub fn seal(fields: &[Field], bytes: &mut [u8]) {
    for (field, checksum) in fields.iter().filter_map(|field| Some((field, field.checksum?))) {
        let value = field.ordered(checksum.of(&bytes[..field.offset]));
        bytes[field.offset..][..field.bytes].copy_from_slice(&value);
    }
}

/// A checksum at its end is right, so that only the length is wrong.
fn resized(layout: &Layout, bytes: &[u8], length: usize) -> Vec<u8> {
    let last = layout
        .fields
        .last()
        .and_then(|field| Some((field, field.checksum?)))
        .filter(|(field, _)| field.bytes <= length);
    let tail = last.map_or(0, |(field, _)| field.bytes);
    let mut resized = bytes[..bytes.len() - tail].to_vec();
    resized.resize(length - tail, 0);
    resized.extend(last.map(|(field, checksum)| field.ordered(checksum.of(&resized))).unwrap_or_default());
    resized
}
