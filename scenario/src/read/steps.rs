//! The steps, with sequences written out and their arguments filled in.

use fsvp_boards::yaml::Node;
use fsvp_boards::{Place, Result};
use fsvp_core::Time;

use super::definitions::code;
use super::expressions::{compute, map_words};
use super::{Reader, hints};
use crate::data::{Content, Pattern};
use crate::test::{Action, Blink, Statuses, Step, Transfer};

#[derive(Clone, Copy)]
pub enum Kind {
    Power,
    Wait,
    Set,
    Fault,
    Await,
    Expect,
    NotStuck,
    Write,
    Read,
    Send,
    Fcpu,
    Do,
    Explore,
    Stimulate,
    Attach,
    Tell,
}

pub const STEPS: &[(&str, Kind)] = &[
    ("power", Kind::Power),
    ("wait", Kind::Wait),
    ("set", Kind::Set),
    ("fault", Kind::Fault),
    ("await", Kind::Await),
    ("expect", Kind::Expect),
    ("not_stuck", Kind::NotStuck),
    ("write", Kind::Write),
    ("read", Kind::Read),
    ("send", Kind::Send),
    ("fcpu", Kind::Fcpu),
    ("do", Kind::Do),
    ("explore", Kind::Explore),
    ("stimulate", Kind::Stimulate),
    ("attach", Kind::Attach),
    ("tell", Kind::Tell),
];

const DEEPEST: usize = 16;
const MOST_STEPS: usize = 20_000;
const USUAL_RECORD_TIME: Time = Time::from_secs(1);

impl Reader<'_> {
    pub(super) fn test_steps(&mut self, steps: &Node) -> Result<()> {
        for step in steps.items()? {
            let step = self.fill_in(step, &[])?;
            self.step(&step, &step.place, 0)?;
        }
        Ok(())
    }

    /// Replaces `$argument`, `$fcpu.source`, `$fcpu.destination` and `$(…)`. What refers to a record stays for the run.
    pub(super) fn fill_in(&mut self, node: &Node, arguments: &[(Node, Node)]) -> Result<Node> {
        let filled = map_words(node, &mut |value| {
            self.spend(value, 1 + value.text().map_or(0, str::len) / 64)?;
            match value.as_text().and_then(|text| text.strip_prefix('$')) {
                Some(name) if is_word(name) => {
                    let found = arguments.iter().find(|(other, _)| other.as_text() == Some(name));
                    let remedy = format!("pass it to the sequence, as in `do: {{ its name: {{ {name}: 1 }} }}`");
                    found
                        .map(|(_, value)| value.clone())
                        .ok_or_else(|| value.problem(format!("`{value}` has no value"), remedy))
                }
                Some(name) => Ok(self
                    .address(&value.with_text(name))?
                    .map_or(value.clone(), |address| value.with_text(&address.to_string()))),
                None => Ok(value.clone()),
            }
        })?;
        compute(&filled, self.assembly, &self.scope)
    }

    /// The positions of those that are named.
    fn mcus(&self, names: &Node) -> Result<Vec<usize>> {
        let known = Vec::from_iter(self.board.mcu_names().zip(0..));
        if names.one_or_more().is_empty() {
            return Err(names.problem("no MCU is named here", format!("name one, such as `{}`", known[0].0)));
        }
        names.one_or_more().iter().map(|name| name.choice("MCU", &known)).collect()
    }

    pub(super) fn step(&mut self, step: &Node, origin: &Place, depth: usize) -> Result<()> {
        let (key, value) = step.single("step")?;
        if self.steps.len() == MOST_STEPS {
            return Err(
                key.problem(format!("the test has more than {MOST_STEPS} steps"), "split it into several tests")
            );
        }
        let kind = key.choice("step", STEPS).map_err(|problem| hints::for_step(key, problem))?;
        let action = match kind {
            Kind::Power => value
                .choice("state", &[("on", Some(true)), ("off", Some(false)), ("cycle", None)])?
                .map_or(Action::PowerCycle, Action::Power),
            Kind::Wait => Action::Wait(value.duration()?),
            Kind::Set => {
                let settings = value.entries()?.iter().map(|(key, value)| self.setting(key, value));
                Action::Set(settings.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
            }
            Kind::Fault => Action::Fault(self.fault(value)?),
            Kind::Await => {
                let checks = self.checks(value, Some("within"), None)?;
                let within = value
                    .get("within")
                    .ok_or_else(|| value.problem("`await` has no time limit", "add one, such as `within: 2 s`"))?;
                Action::Await { checks, within: within.duration()? }
            }
            Kind::Expect => self.expect(value)?,
            Kind::NotStuck => Action::NotStuck(self.mcus(value)?),
            Kind::Write | Kind::Read => self.record(value, matches!(kind, Kind::Write))?,
            Kind::Send if self.modules.is_empty() => {
                let remedy = format!("to send a text to a UART, write {}", hints::SEND);
                return Err(key.problem("`send` is for a record, and this test has no F-CPU", remedy));
            }
            Kind::Send => self.send(value)?,
            Kind::Fcpu => self.fcpu_command(key, value)?,
            Kind::Do => Action::Nothing,
            Kind::Explore | Kind::Stimulate if depth > 0 => {
                return Err(key.problem(format!("`{key}` is within another step"), "put it in the test's own `steps`"));
            }
            Kind::Explore => self.explore(value, origin)?,
            Kind::Stimulate => self.stimulate(value, origin)?,
            Kind::Attach => self.attach(value)?,
            Kind::Tell => self.tell(value)?,
        };
        self.steps.push(Step {
            place: key.place.clone(),
            origin: origin.clone(),
            text: format!("{key}: {value:#}"),
            source: step.clone(),
            depth,
            action,
        });
        if matches!(kind, Kind::Do) { self.sequence(value, origin, depth + 1) } else { Ok(()) }
    }

    fn sequence(&mut self, call: &Node, origin: &Place, depth: usize) -> Result<()> {
        let (name, arguments) = if call.is_map() {
            call.single("sequence").and_then(|(name, arguments)| Ok((name, arguments.entries()?)))?
        } else {
            (call, &[][..])
        };
        let sequences = &self.definitions.sequences;
        let steps = sequences.get(name.text()?).ok_or_else(|| name.unknown("sequence", sequences.keys()))?;
        if depth > DEEPEST {
            return Err(name.problem(
                format!("sequences nest more than {DEEPEST} deep"),
                format!("check that `{name}` does not do itself"),
            ));
        }
        let parameters = parameters(steps)?;
        for (argument, value) in arguments {
            value.text()?;
            if parameters.binary_search(&argument.text()?.to_string()).is_err() {
                return Err(argument.unknown("argument", &parameters));
            }
        }
        if let Some(missing) =
            parameters.iter().find(|wanted| arguments.iter().all(|(given, _)| given.as_text() != Some(wanted)))
        {
            return Err(name.problem(
                format!("`{name}` needs the argument `{missing}`"),
                format!("write `do: {{ {name}: {{ {missing}: 1 }} }}`"),
            ));
        }
        for step in steps.items()? {
            let step = self.fill_in(step, arguments)?;
            self.step(&step, origin, depth)?;
        }
        Ok(())
    }

    fn expect(&mut self, node: &Node) -> Result<Action> {
        let mut blinks = Vec::new();
        let checks = self.checks(node, Some("for"), Some(&mut blinks))?;
        let duration = node.get("for").map(Node::duration).transpose()?.unwrap_or_default();
        // Only then are a whole time on and a whole time off sure to be seen.
        let least = |blink: &Blink| {
            let [off, on] = blink.times.each_ref().map(|times| *times.end());
            off + on + off.max(on)
        };
        if let Some(least) = blinks.iter().map(least).max().filter(|&least| duration < least) {
            return Err(node
                .get("for")
                .unwrap_or(node)
                .problem("that is too short to see the blinking", format!("use `for: {least}` or more")));
        }
        Ok(Action::Expect { checks, blinks, duration })
    }

    fn statuses(&self, node: Option<&Node>) -> Result<Statuses> {
        let Some(node) = node else { return Ok(Statuses { codes: vec![0], is_negated: false }) };
        let named = if node.is_map() { node.fields(&["not"])?.need("not")? } else { node };
        if named.one_or_more().is_empty() && !node.is_map() {
            return Err(node.problem("the list has no status", "name the answers that will do"));
        }
        let codes = named.one_or_more().iter().map(|status| code(status, "status", &self.definitions.statuses));
        Ok(Statuses { codes: codes.collect::<Result<_>>()?, is_negated: node.is_map() })
    }

    fn record(&mut self, node: &Node, is_write: bool) -> Result<Action> {
        let (name, fields) = if node.is_map() || is_write {
            let mut named =
                node.entries()?.iter().filter(|(key, _)| !matches!(key.as_text(), Some("status" | "within")));
            let (name, fields) = named
                .next()
                .ok_or_else(|| node.problem("there is no record here", "name one, as in `{ info: {} }`"))?;
            self.module_record(name)?;
            node.fields(&[name.text()?, "status", "within"])?;
            (name, Some(fields))
        } else {
            (node, None)
        };
        let (module, index, layout) = self.module_record(name)?;
        let status = self.statuses(node.get("status"))?;
        let transfer = match fields {
            Some(fields) if is_write => Transfer::Write(Content::read(layout, fields, &self.scope)?),
            Some(fields) if !status.is_only_done() && !fields.entries()?.is_empty() => {
                return Err(
                    fields.problem("a read that is refused has no fields to check", "write `{}`, or remove `status`")
                );
            }
            _ => Transfer::Read(Pattern::read(layout, fields.map_or(Ok(&[][..]), Node::entries)?, &self.scope)?),
        };
        if !is_write && status.is_only_done() {
            self.scope.insert(layout.name.clone(), layout.clone());
        }
        let within = node.get("within").map(Node::duration).transpose()?.unwrap_or(USUAL_RECORD_TIME);
        Ok(Action::Record { module, index, transfer, status, within })
    }
}

/// The names of a sequence's arguments, in order.
pub(super) fn parameters(steps: &Node) -> Result<Vec<String>> {
    let mut names = Vec::new();
    map_words(steps, &mut |value| {
        names.extend(
            value.as_text().and_then(|text| text.strip_prefix('$')).filter(|name| is_word(name)).map(String::from),
        );
        Ok(value.clone())
    })?;
    names.sort();
    names.dedup();
    Ok(names)
}

fn is_word(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}
