//! From the bytes of a file to its tree.

use std::fmt;
use std::sync::Arc;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_saphyr::{Error, Location, NonFiniteFloatPolicy, Options, Spanned, UserMessageFormatter};

use super::node::{Node, Value};
use crate::text::Source;
use crate::{Place, Problem, Result};

const FORMAT: u64 = 1;
const DEEPEST: usize = 64;
/// Keys count too, and so does what aliases stand for.
const MOST_VALUES: usize = 250_000;
const MOST_ALIASES: usize = 50_000;

enum Raw {
    Nothing,
    /// A number or Boolean, whose spelling the parser has dropped.
    Typed(String),
    Text(String),
    List(Vec<Spanned<Raw>>),
    Map(Vec<(Spanned<Raw>, Spanned<Raw>)>),
}

/// Reads a mapping whose `format` this version knows.
pub fn parse(name: &str, bytes: &[u8]) -> Result<Node> {
    if bytes.starts_with(b"\x7FELF") {
        let remedy = "start a project for it with `fsvp init DIR --firmware IMAGE`, or give it to `fsvp run`";
        return Err(Problem::new(format!("`{name}` is a firmware image, not a YAML file"), remedy));
    }
    parse_source(&Source::decode(name, bytes))
}

pub(crate) fn parse_source(source: &Arc<Source>) -> Result<Node> {
    let mut options = Options::default();
    (options.strict_booleans, options.with_snippet) = (true, false);
    options.non_finite_float_policy = NonFiniteFloatPolicy::PassThrough;
    let budget = options.budget.get_or_insert_default();
    (budget.max_depth, budget.max_nodes, budget.max_aliases) = (DEEPEST, MOST_VALUES, MOST_ALIASES);
    // One anchor that is used often is no attack: what it comes to is counted.
    budget.enforce_alias_anchor_ratio = false;
    let raw = serde_saphyr::from_str_with_options(&source.text, options).map_err(|error| syntax(source, &error))?;
    let root = convert(source, raw);
    if let Some(node) = root.find_text(&|text| source.has_lost(text)) {
        return Err(node.problem(format!("`{node}` is not UTF-8"), "save the file as UTF-8"));
    }
    let Some(format) = root.entries().ok().and_then(|_| root.get("format")) else {
        return Err(root.problem("the file does not say its `format`", format!("start it with `format: {FORMAT}`")));
    };
    match format.number(1..=u64::MAX)? {
        FORMAT => Ok(root),
        later => {
            Err(format.problem(format!("format {later} is newer than this fsvp, which reads {FORMAT}"), "update fsvp"))
        }
    }
}

fn syntax(source: &Arc<Source>, error: &Error) -> Problem {
    use serde_saphyr::MessageFormatter;
    let error = error.original_error();
    let place = place(source, error.location().unwrap_or(Location::UNKNOWN));
    let limits = format!("stay within {DEEPEST} levels, {MOST_ALIASES} aliases, and {MOST_VALUES} keys and values");
    let mut before = place.line_text().chars().take(place.column as usize - 1).collect::<String>();
    let is_after_decimal_comma = before.pop() == Some(',') && before.ends_with(|c: char| c.is_ascii_digit());
    let mut from_here = place.line_text().chars().skip((place.column as usize).saturating_sub(2));
    let is_at_index =
        from_here.next().is_some_and(|c| c.is_alphanumeric() || c == '_') && from_here.next() == Some('[');
    // The scanner has a limit of its own on brackets, and may look that far ahead.
    let is_too_large = error.budget_breach().is_some() || error.to_string().contains("recursion limit");
    let remedy = match error {
        Error::DuplicateMappingKey { .. } if is_after_decimal_comma => {
            "between braces a comma starts the next key, so write a decimal point, as in `3.3 V`"
        }
        Error::DuplicateMappingKey { .. } => "keep one of the two",
        Error::MultipleDocuments { .. } => "put each document in a file of its own",
        _ if is_too_large => &limits,
        _ if is_at_index => "between braces, a name with `[` needs quotes, as in `\"var.buffer[0]\": 1`",
        _ if place.line_text().starts_with("```") => "remove the Markdown fence",
        _ if source.text.contains('\u{A0}') => "replace the file's no-break spaces (U+00A0) with plain ones",
        _ => "check the indentation (spaces, not tabs), brackets and quotes here and in the line before",
    };
    let message = match error {
        Error::MultipleDocuments { .. } => "there are several documents".into(),
        _ if is_too_large => "it is too large or too complex".into(),
        _ => UserMessageFormatter.format_message(error),
    };
    Problem::new(format!("invalid YAML: {message}"), remedy).at(&place)
}

fn place(source: &Arc<Source>, location: Location) -> Place {
    source.place(location.line() as usize, location.column() as usize, location.span().len() as usize)
}

fn convert(source: &Arc<Source>, raw: Spanned<Raw>) -> Node {
    let value = match raw.value {
        Raw::Nothing => Value::Nothing,
        Raw::Typed(text) => {
            let span = raw.defined.span();
            let range = span
                .byte_offset()
                .zip(span.byte_len())
                .map(|(start, length)| start as usize..(start + length) as usize);
            Value::Text(range.and_then(|range| source.text.get(range)).unwrap_or(&text).into())
        }
        Raw::Text(text) => Value::Text(text.into()),
        Raw::List(items) => Value::List(items.into_iter().map(|item| convert(source, item)).collect()),
        Raw::Map(pairs) => {
            let mut pairs =
                Vec::from_iter(pairs.into_iter().map(|(key, value)| (convert(source, key), convert(source, value))));
            pairs.dedup_by(|(key, value), (_, before)| matches!(value.value, Value::Nothing) && rejoin(before, key));
            Value::Map(pairs.into())
        }
    };
    Node { value, place: place(source, raw.referenced) }
}

/// To YAML, `{ supply: 3,3 V }` has a second key, `3 V`, with no value. Returns whether `whole` has got it back.
fn rejoin(whole: &mut Node, rest: &Node) -> bool {
    let (Some(digits), Some(fraction)) = (whole.as_text(), rest.as_text()) else { return false };
    let is_split = (rest.place.line, rest.place.column)
        == (whole.place.line, whole.place.column + whole.place.length + 1)
        && digits.ends_with(|c: char| c.is_ascii_digit())
        && fraction.starts_with(|c: char| c.is_ascii_digit());
    if is_split {
        whole.value = Value::Text(format!("{digits},{fraction}").into());
        whole.place.length += 1 + rest.place.length;
    }
    is_split
}

impl<'de> Deserialize<'de> for Raw {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Raw, D::Error> {
        deserializer.deserialize_any(RawVisitor)
    }
}

struct RawVisitor;

macro_rules! typed {
    ($($visit:ident $type:ty),*) => {$(
        fn $visit<E>(self, value: $type) -> std::result::Result<Raw, E> {
            Ok(Raw::Typed(value.to_string()))
        }
    )*};
}

impl<'de> Visitor<'de> for RawVisitor {
    type Value = Raw;

    typed!(visit_bool bool, visit_i64 i64, visit_u64 u64, visit_i128 i128, visit_u128 u128, visit_f64 f64);

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value, a list or a mapping")
    }

    fn visit_unit<E>(self) -> std::result::Result<Raw, E> {
        Ok(Raw::Nothing)
    }

    fn visit_str<E>(self, text: &str) -> std::result::Result<Raw, E> {
        Ok(Raw::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Raw, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<std::result::Result<_, _>>().map(Raw::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut pairs: A) -> std::result::Result<Raw, A::Error> {
        std::iter::from_fn(|| pairs.next_entry().transpose()).collect::<std::result::Result<_, _>>().map(Raw::Map)
    }
}
