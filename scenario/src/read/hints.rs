//! Remedies for names that are no misspelling, but another way to say it than ours.

use fsvp_boards::Problem;
use fsvp_boards::yaml::Node;

use super::Reader;

/// What other test tools call a step, and what to write here.
const OTHER_STEPS: [(&[&str], &str); 6] = [
    (&["press", "release", "push", "click"], "`set: { NAME: pressed }`, and later `set: { NAME: released }`"),
    (&["sleep", "delay", "run"], "`wait: 10 ms`"),
    (&["assert", "check", "verify"], "`expect: { NAME: VALUE }`"),
    (&["wait_for", "wait_until", "until"], "`await: { NAME: VALUE, within: 1 s }`"),
    (&["reset", "reboot", "restart"], "`power: cycle`, or set the MCU's `NRST` to `low` and then to `released`"),
    (&["type", "uart", "print"], SEND),
];
pub(super) const SEND: &str = "`set: { TERMINAL: { send: TEXT } }`";
const TIME_KEYS: [&str; 7] = ["within", "for", "timeout", "time", "duration", "during", "after"];

pub(super) fn for_step(key: &Node, problem: Problem) -> Problem {
    let other = OTHER_STEPS.iter().find(|(words, _)| key.as_text().is_some_and(|key| words.contains(&key)));
    Problem { remedy: other.map_or(problem.remedy, |(_, ours)| format!("write {ours}")), ..problem }
}

impl Reader<'_> {
    /// `others` are the keys that its place takes beside the board's names.
    pub(super) fn unknown_signal(&self, key: &Node, others: &[&str]) -> Problem {
        // Only the first few are listed, so those that the user has named go first.
        let board = self.board.parts.keys().chain(self.board.signals.keys()).map(String::as_str);
        let mut known = Vec::from_iter(board.chain(others.iter().copied()));
        let is_of_fcpu = |name: &str| name.starts_with("fcpu") || name.starts_with("diagnos");
        known.sort_by_key(|&name| match others.contains(&name) {
            true if !self.modules.is_empty() => 0,
            true if is_of_fcpu(name) => 4,
            true => 2,
            false if self.board.is_pin(name) => 3,
            false => 1,
        });
        // An LED is both a device and a signal.
        let mut seen = std::collections::BTreeSet::new();
        known.retain(|&name| seen.insert(name));
        let problem = key.unknown("pin, net or device", known);
        let is_misspelt = problem.remedy.starts_with("did you mean");
        let remedy = self.exact_hint(key, others).or_else(|| self.hint_of_register(key).filter(|_| !is_misspelt));
        Problem { remedy: remedy.unwrap_or(problem.remedy), ..problem }
    }

    fn exact_hint(&self, key: &Node, others: &[&str]) -> Option<String> {
        let (text, mcus) = (key.as_text()?, Vec::from_iter(self.board.mcu_names()));
        if TIME_KEYS.contains(&text) {
            return others
                .iter()
                .find(|ours| TIME_KEYS.contains(ours))
                .map(|ours| format!("the time is `{ours}` here"));
        }
        let named = text.split_once('.').filter(|(mcu, _)| mcus.contains(mcu));
        let name = key.with_text(named.map_or(text, |(_, name)| name));
        let mut meant = mcus.iter().enumerate().filter(|(_, mcu)| named.is_none_or(|(named, _)| named == **mcu));
        meant.find_map(|(index, mcu)| {
            let prefix = if mcus.len() > 1 || named.is_some() { format!("{mcu}.") } else { String::new() };
            match (self.assembly.function(index, &name), self.assembly.variable(index, &name)) {
                (Ok(_), _) => Some(format!("for the firmware's function, write `{prefix}calls.{name}`")),
                (_, Ok(_)) => Some(format!("for the firmware's variable, write `{prefix}var.{name}`")),
                _ => None,
            }
        })
    }

    /// For `TIM3.CCR3` and `TIM3->CCR3`.
    fn hint_of_register(&self, key: &Node) -> Option<String> {
        let text = key.as_text()?.replace("->", ".");
        let text = if self.board.is_pin(&text) { text.split_once('.')?.1 } else { &text };
        let is_capitals = text.starts_with(|c: char| c.is_ascii_uppercase()) && !text.contains(char::is_lowercase);
        let remedy =
            "a test does not reach a peripheral's registers; use its pins, a variable as `var.NAME`, or `--gdb`";
        (is_capitals && !self.board.parts.contains_key(text.split_once('.')?.0)).then(|| remedy.into())
    }
}
