//! What the board's terminals have received, for a live view to show and to check.

use fsvp_boards::Model;
use fsvp_boards::yaml::scalar;
use fsvp_devices::SerialConsole;

use super::Live;
use crate::data::hex;

/// In bytes. A line of a usual screen.
const LONGEST_CHECK: usize = 80;

pub struct Terminal<'a> {
    pub name: &'a str,
    pub received: &'a [u8],
    /// It has got more than it keeps.
    pub is_full: bool,
}

impl Live<'_> {
    pub fn terminals(&self) -> impl Iterator<Item = Terminal<'_>> {
        let parts = self.test.assembly.board.parts.iter().filter(|(_, part)| part.model == Model::Terminal);
        parts.filter_map(|(name, part)| {
            let circuit = &self.machine().mcus()[part.mcu].system().circuit;
            let (received, is_all) = circuit.device::<SerialConsole>(part.device)?.received(None);
            Some(Terminal { name, received, is_full: !is_all })
        })
    }
}

impl Terminal<'_> {
    /// A condition that holds now: it has received its last line.
    pub(super) fn check(&self) -> Option<String> {
        let (all, name) = (self.received, scalar(self.name));
        let end = &all[all.len().saturating_sub(LONGEST_CHECK)..];
        let is_unreadable = |c: char| c == char::REPLACEMENT_CHARACTER || c.is_control() && !"\r\n\t\x1B".contains(c);
        let text = String::from_utf8_lossy(end);
        // The cut may have split a letter.
        let text = if end.len() < all.len() { text.trim_start_matches(char::REPLACEMENT_CHARACTER) } else { &text };
        if text.contains(is_unreadable) {
            return Some(format!("{name}: {{ hex: {} }}", hex(&end[end.len().saturating_sub(16)..])));
        }
        // A prompt is no answer, so the last line that was ended counts too.
        let ended = text.rfind(['\r', '\n']).map_or("", |at| text[..at].trim_end());
        // In a test, a text that starts with `$` is an argument.
        let last = text[ended.rfind(['\r', '\n']).map_or(0, |at| at + 1)..].trim_start_matches('$');
        (!last.is_empty()).then(|| format!("{name}: {}", scalar(last)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_check_is_of_the_last_answer() {
        let long = "é".repeat(50) + "x";
        let cases: [(&[u8], Option<String>); 6] = [
            (b"", None),
            (b"boot\r\nok 1\r\n", Some(r#"pc: "ok 1\r\n""#.into())),
            (b"boot\r\nok\r\n\r\n> ", Some(r#"pc: "ok\r\n\r\n> ""#.into())),
            (b"$GO", Some("pc: GO".into())),
            (b"\x01\xFF\n", Some("pc: { hex: 01 FF 0A }".into())),
            (long.as_bytes(), Some(format!("pc: {}x", "é".repeat(39)))),
        ];
        for (received, expected) in cases {
            assert_eq!(Terminal { name: "pc", received, is_full: false }.check(), expected);
        }
    }
}
