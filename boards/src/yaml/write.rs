//! From a tree back to YAML.

use std::fmt::Write;

use super::node::{Node, Value};

impl Node {
    /// All of it on one line, in a form that reads back the same. `replace` can give another text for the value of a key.
    pub fn to_yaml(&self, replace: &impl Fn(&str, &Node) -> Option<String>) -> String {
        let joined = |parts: &mut dyn Iterator<Item = String>| Vec::from_iter(parts).join(", ");
        match &self.value {
            Value::Nothing => "~".into(),
            Value::Text(text) => scalar(text),
            Value::List(items) => format!("[{}]", joined(&mut items.iter().map(|item| item.to_yaml(replace)))),
            Value::Map(pairs) if pairs.is_empty() => "{}".into(),
            Value::Map(pairs) => {
                let pair = |(key, value): &(Node, Node)| {
                    let other = key.as_text().and_then(|key| replace(key, value));
                    format!(
                        "{}: {}",
                        key.to_yaml(replace),
                        other.map_or_else(|| value.to_yaml(replace), |text| scalar(&text))
                    )
                };
                format!("{{ {} }}", joined(&mut pairs.iter().map(pair)))
            }
        }
    }
}

/// A text as a key or a value, with quotes if it needs them.
pub fn scalar(text: &str) -> String {
    let is_plain = text.starts_with(|c: char| c.is_alphanumeric() || "$./".contains(c))
        && !text.ends_with(' ')
        && !text.starts_with("...")
        && !text.eq_ignore_ascii_case("null")
        && text.chars().all(|c| c.is_alphanumeric() || " $./_-+%°".contains(c));
    if is_plain {
        return text.into();
    }
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\r' | '\n' | '\t' => quoted.extend(c.escape_default()),
            _ if c.is_control() || "\u{2028}\u{2029}\u{FEFF}\u{FFFE}\u{FFFF}".contains(c) => {
                _ = write!(quoted, "\\u{:04X}", u32::from(c))
            }
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

/// For a reader, who needs quotes only where the text would be misread without them.
pub(super) fn legible(text: &str) -> String {
    let is_clear = !text.is_empty()
        && text.trim() == text
        && !text.starts_with(|c| "\"'#&*!|>%@`~".contains(c))
        && !text.ends_with(':')
        && ![": ", " #"].iter().any(|mark| text.contains(mark))
        && !text.contains(|c: char| c.is_control() || ",[]{}\\".contains(c));
    if is_clear { text.into() } else { scalar(text) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::yaml::parse;

    #[test]
    fn any_text_reads_back_the_same() {
        let texts = [
            "on",
            "010",
            "0x1F",
            "1.10",
            "-5 °C",
            "null",
            "~",
            "a: b",
            "a #b",
            "led?",
            "[x]",
            "\"\\",
            "two\r\nlines\t",
            " x ",
            "$info.session",
            "*x",
            "<<x",
            "é\u{2028}\u{85}😀",
            ".inf",
            "../a b.yaml",
            "",
        ];
        for text in texts {
            let root = parse("t", format!("{{ format: 1, v: [{{ {0}: {0} }}] }}", scalar(text)).as_bytes()).unwrap();
            let again = parse("t", root.to_yaml(&|_, _| None).as_bytes()).unwrap();
            let Value::Map(pairs) = &again.get("v").unwrap().items().unwrap()[0].value else { panic!("{text}") };
            assert_eq!([pairs[0].0.as_text(), pairs[0].1.as_text()], [Some(text); 2]);
        }
    }
}
