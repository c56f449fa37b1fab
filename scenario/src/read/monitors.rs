//! What must hold through a whole test.

use fsvp_boards::Result;
use fsvp_boards::yaml::{Fields, Node};

use super::Reader;
use crate::test::{Monitor, Rule};

pub const KEYS: &[&str] = &["while", "after", "expect", "never", "when", "then", "within"];
/// Each with the keys of its premises, its time and its checks.
const FORMS: [(Rule, [&str; 3]); 3] = [
    (Rule::LeadsTo, ["when", "within", "then"]),
    (Rule::Never, ["while", "after", "never"]),
    (Rule::Expect, ["while", "after", "expect"]),
];

impl Reader<'_> {
    pub(super) fn monitors(&mut self) -> Result<Vec<Monitor>> {
        let (definitions, mut monitors) = (self.definitions, Vec::new());
        for name in &definitions.always {
            let (known, others) = (&definitions.monitors, definitions.models.keys().chain(definitions.states.keys()));
            if !known.contains_key(name.text()?) && others.clone().any(|other| name.as_text() == Some(other)) {
                continue;
            }
            let node = self.fill_in(
                known.get(name.text()?).ok_or_else(|| name.unknown("monitor", known.keys().chain(others)))?,
                &[],
            )?;
            let (rule, [premises, time, checks], fields) = form(&node)?;
            if rule == Rule::LeadsTo {
                fields.need(premises).and(fields.need(time))?;
            }
            monitors.push(Monitor {
                place: node.place.clone(),
                name: name.text()?.into(),
                text: format!("{name}: {node:#}"),
                premises: fields.read(premises, |premises| self.checks(premises, None, None))?.unwrap_or_default(),
                rule,
                time: fields.read(time, Node::duration)?.unwrap_or_default(),
                checks: self.checks(fields.need(checks)?, None, None)?,
            });
        }
        Ok(monitors)
    }

    /// `own` are those of the test's file. Unlike a set-up file's, they are there for no other test.
    pub(super) fn note_idle_monitors(&mut self, own: &[(Node, Node)]) {
        let always = &self.definitions.always;
        for (name, _) in own.iter().filter(|(name, _)| always.iter().all(|named| named.as_text() != name.as_text())) {
            self.loader
                .note(format!("note: {}: the monitor `{name}` watches nothing; name it in `always`", name.place));
        }
    }
}

pub fn form(node: &Node) -> Result<(Rule, [&'static str; 3], Fields<'_>)> {
    node.fields(KEYS)?;
    let fits = |(rule, keys): &(Rule, [&str; 3])| {
        node.get(keys[2]).or(node.get("when").filter(|_| *rule == Rule::LeadsTo)).is_some()
    };
    let (rule, keys) = FORMS.into_iter().find(fits).unwrap_or(FORMS[2]);
    Ok((rule, keys, node.fields(&keys)?))
}
