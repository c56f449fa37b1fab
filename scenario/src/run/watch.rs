//! The conditions that have a memory: monitors and blinking.

use fsvp_core::Time;

use super::world::World;
use super::{Failure, Stop};
use crate::test::{Blink, Monitor, Rule};

#[derive(Clone)]
pub struct MonitorWatch<'a> {
    monitor: &'a Monitor,
    /// Whether the premises held at the last look.
    applies: bool,
    /// When the checks must hold from, or by.
    due: Option<Time>,
    /// Whether the checks have ever mattered.
    has_judged: bool,
    /// What was wrong at the last look.
    objection: Option<String>,
}

#[derive(Clone)]
pub struct BlinkWatch<'a> {
    blink: &'a Blink,
    on: Option<bool>,
    since: Time,
    /// Whether `since` is an edge, and not just the start of the watch.
    saw_edge: bool,
}

impl<'a> MonitorWatch<'a> {
    pub fn new(monitor: &'a Monitor) -> MonitorWatch<'a> {
        MonitorWatch { monitor, applies: false, due: None, has_judged: false, objection: None }
    }

    pub fn look(&mut self, world: &World) -> Result<(), Stop> {
        // What the last look saw has lasted until now.
        let lasted = self.judge(|due| due < world.now, Time::ZERO);
        lasted.and(self.look_anew(world))
    }

    /// Its name, if it breaks unless something changes.
    pub fn awaited(&self) -> Option<String> {
        self.objection.is_some().then(|| self.monitor.name.clone())
    }

    fn look_anew(&mut self, world: &World) -> Result<(), Stop> {
        let Monitor { premises, rule, time, checks, .. } = self.monitor;
        let applied = std::mem::replace(&mut self.applies, world.first_unmet(premises).is_none());
        if *rule == Rule::LeadsTo {
            self.due = self.due.or((self.applies && !applied).then(|| world.now + *time));
            self.has_judged |= self.due.is_some();
            self.objection = self.due.and_then(|_| world.objection(checks));
            // The answer may still come at the very instant at which it is due.
            self.due = self.due.filter(|_| self.objection.is_some());
            return Ok(());
        }
        self.due = self.applies.then(|| self.due.unwrap_or(world.now + *time));
        self.objection =
            self.due.and_then(|_| if *rule == Rule::Never { world.suspicion(checks) } else { world.objection(checks) });
        self.judge(|due| due <= world.now, world.now)
    }

    /// At the end of a test: its name, and why it has not shown all that it should.
    pub fn undecided(&self) -> Option<(String, String)> {
        let why = match self.due {
            Some(due) if self.monitor.rule == Rule::LeadsTo => {
                format!("the test ended before its answer was due at {due}")
            }
            _ if !self.has_judged => "it never triggered".into(),
            _ => return None,
        };
        Some((self.monitor.name.clone(), why))
    }

    fn judge(&mut self, has_come: impl Fn(Time) -> bool, earliest: Time) -> Result<(), Stop> {
        let Some(due) = self.due.filter(|&due| has_come(due)) else { return Ok(()) };
        self.has_judged = true;
        let Some(seen) = self.objection.take() else { return Ok(()) };
        let Monitor { place, text, .. } = self.monitor;
        Err(Stop::Broke(Box::new(Failure {
            place: place.clone(),
            at: due.max(earliest),
            expected: text.clone(),
            seen,
            is_inconclusive: false,
        })))
    }
}

impl<'a> BlinkWatch<'a> {
    pub fn new(blink: &'a Blink, world: &World) -> BlinkWatch<'a> {
        BlinkWatch { blink, on: world.all_on(&blink.nets), since: world.now, saw_edge: false }
    }

    pub fn objection(&mut self, world: &World) -> Option<String> {
        let Blink { subject, nets, times } = self.blink;
        let (on, lasted) = (world.all_on(nets), world.now - self.since);
        let Some(was_on) = self.on.filter(|_| on.is_some()) else { return Some(format!("{subject}: in contention")) };
        let (shortest, longest) = times[usize::from(was_on)].clone().into_inner();
        if lasted > longest || on != self.on && self.saw_edge && lasted < shortest {
            let (state, so_far) = (if was_on { "on" } else { "off" }, if on == self.on { " so far" } else { "" });
            return Some(format!("{subject}: {state} for {lasted}{so_far}, not {shortest} to {longest}"));
        }
        if on != self.on {
            (self.on, self.since, self.saw_edge) = (on, world.now, true);
        }
        None
    }
}
