//! One value of a file, and the ways to read it.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use fsvp_core::Time;

use super::write::legible;
use super::{Fields, Units, quantity};
use crate::{Place, Problem, Result, suggestion};

const TRUTHS: [(&str, bool); 6] =
    [("true", true), ("false", false), ("yes", true), ("no", false), ("on", true), ("off", false)];

/// Cheap to clone. `Display` gives it in flow style, cut short if it is long. With `{:#}`, texts that need quotes
/// have them.
#[derive(Clone, Debug)]
pub struct Node {
    pub(super) value: Value,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Nothing,
    Text(Arc<str>),
    List(Arc<[Node]>),
    Map(Arc<[(Node, Node)]>),
}

impl Node {
    pub fn problem(&self, message: impl Into<String>, remedy: impl Into<String>) -> Problem {
        Problem::new(message, remedy).at(&self.place)
    }

    /// The problem that this value is not among the `known` names of its `kind`.
    pub fn unknown<S: AsRef<str>>(&self, kind: &str, known: impl IntoIterator<Item = S>) -> Problem {
        let remedy = self.lacking_space().unwrap_or_else(|| suggestion(self.as_text().unwrap_or_default(), known));
        self.problem(format!("unknown {kind} `{self}`"), remedy)
    }

    /// Another value in the same place.
    pub fn with_text(&self, text: &str) -> Node {
        Node { value: Value::Text(text.into()), place: self.place.clone() }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    pub fn is_map(&self) -> bool {
        matches!(self.value, Value::Map(_))
    }

    /// Whether it starts as a number does.
    pub fn is_numeric(&self) -> bool {
        self.as_text().is_some_and(|text| text.starts_with(|c: char| c.is_ascii_digit() || "+-\u{2212}.".contains(c)))
    }

    pub fn text(&self) -> Result<&str> {
        self.as_text()
            .filter(|text| !text.is_empty())
            .ok_or_else(|| self.is_not("a single value", "write one word, number or text"))
    }

    pub fn items(&self) -> Result<&[Node]> {
        let Value::List(items) = &self.value else {
            return Err(self.is_not("a list", "write `[a, b]`, or a `- ` line for each item"));
        };
        Ok(items)
    }

    /// A text as UTF-8, or `{ hex: 01 A0 }`.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        if !self.is_map() {
            return Ok(self.text()?.into());
        }
        self.fields(&["hex"])?.need("hex")?.hex()
    }

    /// Such as `01 A0`.
    pub fn hex(&self) -> Result<Vec<u8>> {
        let byte = |digits: &str| u8::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 2);
        let bytes = self.text()?.split_whitespace().map(byte).collect::<Option<Vec<_>>>();
        bytes.filter(|bytes| !bytes.is_empty()).ok_or_else(|| self.is_not("bytes", "write them like `01 A0`"))
    }

    /// The items of a list, or else this one value.
    pub fn one_or_more(&self) -> &[Node] {
        self.items().unwrap_or(std::slice::from_ref(self))
    }

    /// The keys, which are all text, and their values.
    pub fn entries(&self) -> Result<&[(Node, Node)]> {
        let Value::Map(pairs) = &self.value else {
            return Err(self.is_not("a mapping", "write `{ key: value }`, or a `key: value` line for each"));
        };
        pairs.iter().try_for_each(|(key, _)| key.text().map(drop))?;
        Ok(pairs)
    }

    /// The one key of a mapping, and its value.
    pub fn single(&self, what: &str) -> Result<&(Node, Node)> {
        match self.entries()? {
            [entry] => Ok(entry),
            [] => Err(self.problem(format!("there is no {what} here"), "name one")),
            [_, (second, _), ..] => Err(second.problem(
                format!("`{second}` comes after the one {what} that belongs here"),
                "check the indentation and the braces",
            )),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        let Value::Map(pairs) = &self.value else { return None };
        pairs.iter().find(|(other, _)| other.as_text() == Some(key)).map(|(_, value)| value)
    }

    /// A mapping with none but the `known` keys.
    pub fn fields(&self, known: &[&str]) -> Result<Fields<'_>> {
        if let (false, Some(first)) = (self.is_map(), known.first()) {
            return Err(
                self.is_not("a mapping", &format!("write `{{ {first}: … }}`, or a `key: value` line for each key"))
            );
        }
        match self.entries()?.iter().find(|(key, _)| !known.contains(&key.as_text().unwrap_or_default())) {
            Some((key, _)) => Err(key.unknown("key", known)),
            None => Ok(Fields(self)),
        }
    }

    /// What goes with this name among the `choices`. `on` and `off` may be spelled as any Boolean, which is what
    /// tools that rewrite YAML make of them.
    pub fn choice<S: AsRef<str>, T: Clone>(&self, kind: &str, choices: &[(S, T)]) -> Result<T> {
        let text = self.text()?;
        let find = |wanted: &str| choices.iter().find(|(name, _)| name.as_ref() == wanted);
        let found = find(text).or_else(|| find(if truth(text)? { "on" } else { "off" }));
        found.map(|(_, value)| value.clone()).ok_or_else(|| self.unknown(kind, choices.iter().map(|(name, _)| name)))
    }

    pub fn boolean(&self) -> Result<bool> {
        truth(self.text()?).ok_or_else(|| self.unknown("value", TRUTHS.map(|(word, _)| word)))
    }

    pub fn number<T: TryFrom<u64> + PartialOrd + fmt::Display>(&self, range: RangeInclusive<T>) -> Result<T> {
        let remedy = || format!("write a whole number from {} to {}", range.start(), range.end());
        let number = quantity::integer(self.text()?).ok_or_else(|| self.is_not("a whole number", &remedy()))?;
        let number = T::try_from(number).ok().filter(|number| range.contains(number));
        number.ok_or_else(|| self.problem(format!("`{self}` is out of range"), remedy()))
    }

    /// A whole number that may be negative.
    pub fn signed(&self, range: RangeInclusive<i64>) -> Result<i64> {
        let (text, remedy) = (self.text()?, format!("write a whole number from {} to {}", range.start(), range.end()));
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
        let size = quantity::integer(digits).ok_or_else(|| self.is_not("a whole number", &remedy))?;
        let number = i64::try_from(size).ok().map(|size| sign * size).filter(|number| range.contains(number));
        number.ok_or_else(|| self.problem(format!("`{self}` is out of range"), remedy))
    }

    /// In the smallest unit. The range is written as a user would.
    pub fn quantity(&self, units: &Units, range: RangeInclusive<&str>) -> Result<i64> {
        units.read(self.text()?, range).map_err(|problem| self.of_quantity(problem))
    }

    /// With a decimal point or comma.
    pub fn decimal(&self) -> Result<f64> {
        let text = quantity::with_point(self.text()?).map_err(|problem| problem.at(&self.place))?;
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.is_not("a number", "write it like `5.7`"))
    }

    pub fn duration(&self) -> Result<Time> {
        quantity::duration(self.text()?).map_err(|problem| self.of_quantity(problem))
    }

    pub fn duration_in(&self, range: RangeInclusive<Time>) -> Result<Time> {
        let time = Some(self.duration()?).filter(|time| range.contains(time));
        let (least, most) = range.into_inner();
        time.ok_or_else(|| self.problem(format!("`{self}` is out of range"), format!("use {least} to {most}")))
    }

    /// Another mapping in the same place.
    pub(crate) fn with_pairs(&self, entries: Vec<(Node, Node)>) -> Node {
        Node { value: Value::Map(entries.into()), place: self.place.clone() }
    }

    /// A copy in which `replace` has had its say on every value that is text.
    pub fn map_values(&self, replace: &mut impl FnMut(&Node) -> Result<Node>) -> Result<Node> {
        self.map(false, replace)
    }

    /// The same for keys too.
    pub fn map_texts(&self, replace: &mut impl FnMut(&Node) -> Result<Node>) -> Result<Node> {
        self.map(true, replace)
    }

    /// A mapping without this key.
    pub fn without(&self, key: &str) -> Node {
        let Value::Map(pairs) = &self.value else { return self.clone() };
        let rest = pairs.iter().filter(|(other, _)| other.as_text() != Some(key)).cloned();
        Node { value: Value::Map(rest.collect()), place: self.place.clone() }
    }

    /// A mapping with these items at `key`.
    pub fn with_list(&self, key: &str, items: &[Node]) -> Node {
        let Value::Map(pairs) = &self.value else { return self.clone() };
        let pair = |(other, old): &(Node, Node)| {
            let value = if other.as_text() == Some(key) { Value::List(items.into()) } else { old.value.clone() };
            (other.clone(), Node { value, place: old.place.clone() })
        };
        Node { value: Value::Map(pairs.iter().map(pair).collect()), place: self.place.clone() }
    }

    fn map(&self, keys: bool, replace: &mut impl FnMut(&Node) -> Result<Node>) -> Result<Node> {
        let value = match &self.value {
            Value::Nothing => Value::Nothing,
            Value::Text(_) => return replace(self),
            Value::List(items) => Value::List(items.iter().map(|item| item.map(keys, replace)).collect::<Result<_>>()?),
            Value::Map(pairs) => {
                let pair = |(key, value): &(Node, Node)| {
                    Ok((if keys { key.map(keys, replace)? } else { key.clone() }, value.map(keys, replace)?))
                };
                Value::Map(pairs.iter().map(pair).collect::<Result<_>>()?)
            }
        };
        Ok(Node { value, place: self.place.clone() })
    }

    /// The first key or value that is as wanted.
    pub(crate) fn find_text(&self, wanted: &impl Fn(&str) -> bool) -> Option<&Node> {
        match &self.value {
            Value::Nothing => None,
            Value::Text(text) => wanted(text).then_some(self),
            Value::List(items) => items.iter().find_map(|item| item.find_text(wanted)),
            Value::Map(pairs) => {
                pairs.iter().find_map(|(key, value)| key.find_text(wanted).or(value.find_text(wanted)))
            }
        }
    }

    /// `[3,3 V]` is a list of two.
    fn of_quantity(&self, mut problem: Problem) -> Problem {
        let mut after = self.place.line_text().chars().skip((self.place.column - 1 + self.place.length) as usize);
        if after.next() == Some(',') && after.next().is_some_and(|c| c.is_ascii_digit()) {
            problem.remedy = "in a list a comma starts the next item, so write a decimal point, as in `3.3 V`".into();
        }
        problem.at(&self.place)
    }

    fn is_not(&self, wanted: &str, remedy: &str) -> Problem {
        let found = if matches!(self.value, Value::Nothing) { "nothing".into() } else { format!("`{self}`") };
        self.problem(format!("expected {wanted}, found {found}"), self.lacking_space().unwrap_or(remedy.into()))
    }

    /// To YAML, `led:on` is one word. Returns the remedy for that.
    fn lacking_space(&self) -> Option<String> {
        let (key, value) = self.as_text()?.split_once(':')?;
        let is_pair =
            !key.is_empty() && !key.contains(' ') && !value.contains(':') && value.starts_with(char::is_alphanumeric);
        (is_pair && !key.starts_with(|c: char| c.is_ascii_digit()))
            .then(|| format!("put a space after the colon: `{key:.40}: {value:.40}`"))
    }

    fn write(&self, out: &mut String, show: fn(&str) -> String) {
        const LONGEST: usize = 400;
        let room = LONGEST.saturating_sub(out.len());
        let mut sequence = |[open, close]: [&str; 2], items: &mut dyn Iterator<Item = (Option<&Node>, &Node)>| {
            out.push_str(open);
            for (index, (key, value)) in items.enumerate() {
                out.push_str(if index > 0 { ", " } else { "" });
                if out.len() >= LONGEST {
                    out.push_str("...");
                    break;
                }
                if let Some(key) = key {
                    key.write(out, show);
                    out.push_str(": ");
                }
                value.write(out, show);
            }
            out.push_str(close);
        };
        match &self.value {
            Value::Nothing => out.push('~'),
            Value::Text(text) if text.len() > room.max(40) => {
                *out += &show(&String::from_iter(text.chars().take(room).chain("...".chars())))
            }
            Value::Text(text) => *out += &show(text),
            Value::List(items) => sequence(["[", "]"], &mut items.iter().map(|item| (None, item))),
            Value::Map(pairs) => sequence(["{ ", " }"], &mut pairs.iter().map(|(key, value)| (Some(key), value))),
        }
    }
}

fn truth(text: &str) -> Option<bool> {
    TRUTHS.into_iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|(_, truth)| truth)
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text, if f.alternate() { legible } else { str::to_owned });
        f.write_str(&text)
    }
}
