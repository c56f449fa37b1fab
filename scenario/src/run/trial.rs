//! What a campaign learns from a run, beyond its verdict.

use fsvp_core::model::{Change, Level};
use fsvp_core::{Random, Time};

use super::judge::named;
use super::world::World;
use super::{Failure, Stop};

#[derive(Clone, Default)]
pub struct Trial {
    /// The first monitor that broke. Only an experiment goes on after that.
    pub broken: Option<Failure>,
    /// When one last did. A model that cannot go on is `broken` too, but says nothing of the board.
    pub last_breach: Option<Time>,
    /// The first step that failed, in a test that keeps going.
    pub failed: Option<Failure>,
    /// One for each entry of `observe`.
    pub observations: Vec<Observation>,
    /// Each kind that the F-CPU has shown, with when it first did.
    pub alarms: Vec<(Time, Alarm)>,
    /// A hash of the levels that observed nets have taken, without their times and order.
    pub edges: u64,
    /// Of the latest answer to a read or write.
    pub status: Option<u16>,
    pub(super) is_experiment: bool,
    /// Whether a step has looked into a core, past its witness.
    pub(super) has_pried: bool,
    /// What went wrong in the step that is under way.
    pub(super) excused: Option<(Time, String)>,
}

/// When some conditions have held.
#[derive(Clone, Copy, Default)]
pub struct Observation {
    pub first: Option<Time>,
    /// The same, from the first fault on.
    pub first_after_fault: Option<Time>,
    /// If they hold now.
    pub since: Option<Time>,
    /// Before that.
    held: Time,
}

/// With the position of the module.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alarm {
    Diagnosis(usize, u16),
    Connection(usize, &'static str),
}

impl Trial {
    /// Lets the run go on after what need not end it.
    #[inline]
    pub(super) fn excuse(&mut self, world: &World, result: Result<(), Stop>) -> Result<(), Stop> {
        match result {
            Err(Stop::Saw(at, seen)) if world.test.keeps_going => _ = self.excused.get_or_insert((at, seen)),
            Err(stop @ Stop::Broke(_)) if self.is_experiment => self.note_breach(&stop),
            _ => return result,
        }
        Ok(())
    }

    pub(super) fn note_breach(&mut self, stop: &Stop) {
        if let (Stop::Broke(failure), true) = (stop, self.is_experiment) {
            self.last_breach = self.last_breach.max((!failure.is_inconclusive).then_some(failure.at));
            self.broken.get_or_insert_with(|| (**failure).clone());
        }
    }

    /// Whether a step has, in a test that keeps going.
    pub(super) fn has_failed(&self) -> bool {
        self.excused.is_some() || self.failed.is_some()
    }

    pub(super) fn note(&mut self, changes: &[(usize, Change)]) {
        for &(mcu, Change { net, level, .. }) in changes.iter().filter(|_| self.is_experiment) {
            let is_driven = !matches!(level, Level::Floating | Level::Contention);
            let words = [mcu as u64, net.index() as u64, level.microvolts() as u64, is_driven.into()];
            let hash = words.into_iter().fold(0, |hash, word| Random::new(hash ^ word).next_u64());
            self.edges = self.edges.wrapping_add(hash);
        }
    }

    pub(super) fn look(&mut self, world: &World, has_struck: bool) {
        self.observations.resize(world.test.observations.len(), Observation::default());
        for (observation, checks) in self.observations.iter_mut().zip(&world.test.observations) {
            observation.look(world.now, world.first_unmet(checks).is_none(), has_struck);
        }
        for (module, connection) in world.connections.iter().enumerate() {
            let diagnoses = connection.fcpu.diagnoses().iter().map(|pending| Alarm::Diagnosis(module, pending.code));
            let fault = connection.fcpu.last_fault().map(|fault| Alarm::Connection(module, fault.cause.name()));
            for alarm in diagnoses.chain(fault) {
                if self.alarms.iter().all(|&(_, known)| known != alarm) {
                    self.alarms.push((world.now, alarm));
                }
            }
        }
    }
}

impl Observation {
    /// In all, up to `now`.
    pub fn held(&self, now: Time) -> Time {
        self.held + (now - self.since.unwrap_or(now))
    }

    fn look(&mut self, now: Time, holds: bool, has_struck: bool) {
        if !holds {
            (self.held, self.since) = (self.held(now), None);
            return;
        }
        self.first.get_or_insert(now);
        self.since.get_or_insert(now);
        self.first_after_fault = self.first_after_fault.or(has_struck.then_some(now));
    }
}

impl Alarm {
    pub fn name(self, test: &crate::Test) -> String {
        let (module, name) = match self {
            Alarm::Diagnosis(module, code) => (module, named(code, &test.diagnoses)),
            Alarm::Connection(module, cause) => (module, format!("F-CPU: {cause}")),
        };
        if test.connections.len() > 1 { format!("{}: {name}", test.connections[module].name) } else { name }
    }
}
