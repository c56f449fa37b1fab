//! What `await`, `expect` and monitors can look at.

use fsvp_boards::yaml::{FREQUENCY, Node, PERCENT};
use fsvp_boards::{Problem, Result, Signal};
use fsvp_core::Time;

use super::Reader;
use super::controller::split;
use super::expressions::HOLDS;
use super::module_conditions::SUBJECTS;
use super::parts::{is_comparison, range};
use crate::test::{Blink, Check, Condition};

/// What a list in a condition means.
#[derive(Clone, Copy)]
pub(super) enum Lists {
    AnyOf,
    /// It is one value.
    Plain,
}

impl Reader<'_> {
    /// The entries of `node` but for `time_key`. Blinking is allowed if there is a list for it.
    pub(super) fn checks(
        &mut self,
        node: &Node,
        time_key: Option<&str>,
        mut blinks: Option<&mut Vec<Blink>>,
    ) -> Result<Vec<Check>> {
        let entries: Vec<_> = node.entries()?.iter().filter(|(key, _)| key.as_text() != time_key).collect();
        if entries.is_empty() {
            return Err(node.problem("there is no condition here", "add one, such as `fcpu.state: data exchange`"));
        }
        let mut checks = Vec::new();
        for (key, value) in entries {
            let name = key.text()?;
            if name == HOLDS && !self.board.signals.contains_key(name) && !self.board.parts.contains_key(name) {
                checks.push(self.holds(value)?);
                continue;
            }
            if let inner @ [_, ..] = &self.inner(key)?[..] {
                for one in inner {
                    checks.push(self.check_inside(one, value)?);
                }
                continue;
            }
            if name == "console"
                || SUBJECTS.contains(&split(self.board, key).1)
                || self.board.parts.contains_key(name) && !self.board.signals.contains_key(name)
            {
                checks.push(Check { subject: name.into(), condition: self.condition(key, None, value)? });
                continue;
            }
            for (name, signal) in self.signals(key, &[SUBJECTS, &["console", HOLDS], time_key.as_slice()].concat())? {
                self.observed.extend(signal.nets().iter().map(|net| net.ends[0]));
                match &mut blinks {
                    Some(blinks) if value.get("blinks").is_some() => blinks.push(blink(name, signal, value)?),
                    _ => checks
                        .push(Check { subject: name.clone(), condition: self.condition(key, Some(signal), value)? }),
                }
            }
        }
        Ok(checks)
    }

    /// With `not` and lists around what `plain` reads.
    pub(super) fn combined(
        &mut self,
        value: &Node,
        lists: Lists,
        plain: &mut dyn FnMut(&mut Self, &Node) -> Result<Condition>,
    ) -> Result<Condition> {
        self.spend(value, 1)?;
        if let (Ok(items @ [_, ..]), Lists::AnyOf) = (value.items(), lists) {
            let any = items.iter().map(|item| self.combined(item, lists, plain));
            return any.collect::<Result<_>>().map(Condition::AnyOf);
        }
        if value.get("not").is_some() {
            return Ok(Condition::Not(Box::new(self.combined(&value.single("condition")?.1, lists, plain)?)));
        }
        plain(self, value)
    }

    fn condition(&mut self, key: &Node, signal: Option<&Signal>, value: &Node) -> Result<Condition> {
        let subject = key.text()?;
        let lists = if split(self.board, key).1 == "diagnoses" { Lists::Plain } else { Lists::AnyOf };
        self.combined(value, lists, &mut |reader, value| match (signal, reader.board.parts.get(subject)) {
            (Some(signal), _) => {
                reader.spend(value, signal.nets().len().saturating_sub(1)).and_then(|()| level(signal, value))
            }
            _ if subject == "console" => Ok(Condition::Printed(value.text()?.into())),
            (_, Some(&part)) if !SUBJECTS.contains(&subject) => reader.of_part(key, part, value),
            _ => reader.of_module(key, value),
        })
    }
}

fn level(signal: &Signal, value: &Node) -> Result<Condition> {
    if value.get("blinks").is_some() {
        return Err(
            value.problem("blinking cannot be seen at one instant", "put it directly in an `expect` with `for`")
        );
    }
    if ["frequency", "period", "duty", "pwm", "toggles"].iter().any(|key| value.get(key).is_some()) {
        let remedy = "write `{ blinks: 100 Hz, duty: 25 % }` in an `expect` with `for`";
        return Err(value.problem("a periodic signal needs `blinks`", remedy));
    }
    let on = [("on", true), ("off", false)];
    match signal {
        Signal::Net(net) if value.is_map() || value.is_numeric() || is_comparison(value) => {
            Ok(Condition::Voltage(net.clone(), range(value, |voltage| net.microvolts(voltage).map(i64::from))?))
        }
        Signal::Net(net) if matches!(value.text()?, "high" | "low") => {
            Ok(Condition::High(net.clone(), value.text()? == "high"))
        }
        Signal::Net(net) => Ok(Condition::On(
            vec![net.clone()],
            value.choice("level", &[on, [("high", true), ("low", false)]].concat()).map_err(with_hint_of_terminal)?,
        )),
        Signal::Series(nets) => Ok(Condition::On(nets.clone(), value.choice("state", &on)?)),
    }
}

fn with_hint_of_terminal(problem: Problem) -> Problem {
    let hint = if problem.remedy.starts_with("use one of") {
        " (to see a UART's text, put a `terminal` on the board)"
    } else {
        ""
    };
    Problem { remedy: problem.remedy + hint, ..problem }
}

fn blink(name: &str, signal: &Signal, value: &Node) -> Result<Blink> {
    let fields = value.fields(&["blinks", "duty", "tolerance"])?;
    let millihertz = fields.need("blinks")?.quantity(&FREQUENCY, "0.01 Hz"..="1 MHz")? as u64;
    let tolerance = fields.read("tolerance", |share| share.quantity(&PERCENT, "0 %"..="90 %"))?.unwrap_or(100) as u64;
    let duty = fields.read("duty", duty)?.unwrap_or(500);
    let times = [1000 - duty, duty].map(|permille| {
        let time = Time::from_secs(permille) / millihertz;
        time * (1000 - tolerance) / 1000..=time * (1000 + tolerance) / 1000
    });
    Ok(Blink { subject: name.into(), nets: signal.nets().to_vec(), times })
}

/// In thousandths.
fn duty(share: &Node) -> Result<u64> {
    match share.quantity(&PERCENT, "0 %"..="100 %")? {
        0 | 1000 => Err(share.problem(format!("at {share} there is no edge"), "expect `off` or `on` for that time")),
        permille => Ok(permille as u64),
    }
}
