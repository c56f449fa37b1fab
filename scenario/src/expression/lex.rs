//! The words of an expression.

use fsvp_boards::yaml;

use super::{Number, Unit};

/// Each with its size in the smallest unit of its kind.
const UNITS: &[(&str, Unit, i128)] = &[
    ("ns", Unit::Duration, 1),
    ("us", Unit::Duration, 1_000),
    ("µs", Unit::Duration, 1_000),
    ("μs", Unit::Duration, 1_000),
    ("ms", Unit::Duration, 1_000_000),
    ("s", Unit::Duration, 1_000_000_000),
    ("min", Unit::Duration, 60_000_000_000),
    ("h", Unit::Duration, 3_600_000_000_000),
    ("mV", Unit::Voltage, 1_000),
    ("V", Unit::Voltage, 1_000_000),
    ("uA", Unit::Current, 1),
    ("mA", Unit::Current, 1_000),
    ("Hz", Unit::Frequency, 1_000),
    ("kHz", Unit::Frequency, 1_000_000),
    ("MHz", Unit::Frequency, 1_000_000_000),
    ("°C", Unit::Temperature, 1_000),
    ("C", Unit::Temperature, 1_000),
];
const PAIRS: [&str; 8] = ["==", "!=", "<=", ">=", "<<", ">>", "&&", "||"];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Number(Number, Unit),
    /// Also a word such as `and`.
    Name,
    /// A name in single quotes.
    Quoted,
    Sign,
}

/// Each with its text. The error is a message and a remedy. `takes_commas` tells that of a function, by its name.
pub fn words(mut text: &str, takes_commas: fn(&str) -> bool) -> Result<Vec<(Kind, &str)>, (String, &'static str)> {
    // For each open bracket, whether it takes commas.
    let (mut words, mut brackets) = (Vec::new(), Vec::new());
    while let Some(first) = text.trim_start().chars().next() {
        text = text.trim_start();
        let (kind, length) = match first {
            '0'..='9' => number(text)?,
            '\'' => (Kind::Quoted, 2 + text[1..].find('\'').ok_or(("a quote is not closed".into(), "add a `'`"))?),
            _ if first.is_alphabetic() || "_$".contains(first) => {
                (Kind::Name, span(text, |c| c.is_alphanumeric() || "_$.:[]".contains(c)))
            }
            _ => (Kind::Sign, if PAIRS.iter().any(|pair| text.starts_with(pair)) { 2 } else { first.len_utf8() }),
        };
        let is_decimal_comma =
            || text[length..].strip_prefix(',').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        match first {
            '(' => brackets.push(words.last().is_some_and(|&(_, name)| takes_commas(name))),
            ')' => _ = brackets.pop(),
            '0'..='9' if brackets.last() != Some(&true) && is_decimal_comma() => {
                return Err(("a number in an expression has a comma".into(), "write it like `3.3 V` or `1_000 ms`"));
            }
            _ => {}
        }
        words.push((kind, if kind == Kind::Quoted { &text[1..length - 1] } else { &text[..length] }));
        text = &text[length..];
    }
    Ok(words)
}

fn number(text: &str) -> Result<(Kind, usize), (String, &'static str)> {
    let is_prefixed = text.starts_with('0') && text[1..].starts_with(['x', 'X', 'b', 'B']);
    let length = span(text, |c| c.is_ascii_digit() || "_.".contains(c) || is_prefixed && c.is_ascii_alphabetic());
    let (digits, rest) = text.split_at(length);
    // To C it is octal.
    if digits.starts_with('0') && digits[1..].starts_with(|c: char| c.is_ascii_digit()) {
        return Err((format!("`{digits}` starts with 0"), "leave that out, or write `0x` before it"));
    }
    let symbol = &rest.trim_start()[..span(rest.trim_start(), |c| c.is_alphanumeric() || "°%".contains(c))];
    let found = UNITS.iter().find(|(other, ..)| *other == symbol).map(|&(_, unit, size)| (unit, size, 1));
    let found = found.or((symbol == "%").then_some((Unit::None, 1, 100)));
    let (unit, size, share) = found.unwrap_or((Unit::None, 1, 1));
    let (whole, fraction) = digits.split_once('.').filter(|_| !is_prefixed).unwrap_or((digits, ""));
    let value = yaml::integer(&format!("{whole}{fraction}")).and_then(|count| {
        let places = fraction.bytes().filter(u8::is_ascii_digit).count();
        Number::ratio(i128::from(count) * size, 10_i128.checked_pow(places as u32)?.checked_mul(share)?)
    });
    let value = value.ok_or((format!("`{digits}` is not a number"), "write it like 12, 0x1F or 1.5"))?;
    Ok((Kind::Number(value, unit), found.map_or(length, |_| text.len() - rest.trim_start().len() + symbol.len())))
}

fn span(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}
