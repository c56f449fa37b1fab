//! A runner as a campaign uses it.

use std::sync::Arc;

use fsvp_boards::yaml::Node;
use fsvp_core::Time;

use super::{Runner, Stop, Trial};
use crate::data::Layout;
use crate::fault::HardwareFault;
use crate::test::{Action, Step, Test, Transfer};

/// A data record on its way to a module.
pub struct Written {
    /// The position in [`Test::written_out`].
    pub step: usize,
    pub layout: Arc<Layout>,
    pub index: u16,
    pub bytes: Vec<u8>,
    /// Whether the test expects the module to take it.
    pub is_good: bool,
}

impl Test {
    /// The steps, with sequences and their arguments written out.
    pub fn written_out(&self) -> Vec<Node> {
        self.own_steps().map(|step| step.source.clone()).collect()
    }

    pub fn has_monitor(&self) -> bool {
        let attaches = |step: &Step| matches!(step.action, Action::Attach(_));
        !(self.monitors.is_empty() && self.watchers.models.is_empty() && self.watchers.machines.is_empty())
            || self.steps.iter().any(attaches)
    }

    fn own_steps(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| !matches!(step.action, Action::Nothing))
    }
}

impl<'a> Runner<'a> {
    /// It keeps a [`Trial`], and goes on after a monitor has broken. So it has a [`failure`](Self::failure) only if it
    /// could not go on, or if a fault has not struck.
    pub fn experiment(test: &'a Test) -> Runner<'a> {
        let mut bench = super::Bench::new(test);
        bench.trial.is_experiment = true;
        bench.world.machine.mcus_mut().iter_mut().for_each(|mcu| mcu.start_witness());
        Runner::on(bench)
    }

    /// As a first step would have, if the fault's time is still to come.
    pub fn arm(&mut self, fault: &HardwareFault) {
        if let Err(why) = self.bench.saboteur.arm(fault, &mut self.bench.world) {
            self.abandon(why);
        }
    }

    pub fn trial(&self) -> &Trial {
        &self.bench.trial
    }

    pub fn first_strike(&self) -> Option<Time> {
        self.bench.saboteur.first_strike(&self.bench.world)
    }

    pub fn has_lasting_fault(&self) -> bool {
        self.bench.saboteur.has_lasting_fault(&self.bench.world)
    }

    /// Whether all that the bench has done follows from what the machine has shown it.
    pub fn is_undisturbed(&self) -> bool {
        !self.bench.saboteur.is_involved && !self.bench.trial.has_pried
    }

    /// The monitors, observers and responses that time alone may yet break.
    pub fn awaited(&self) -> Vec<String> {
        self.bench.awaited()
    }

    pub fn console(&self) -> &str {
        &self.bench.world.console
    }

    /// The position in [`Test::written_out`] of the step that is under way.
    pub fn position(&self) -> Option<usize> {
        let step = self.last_begun().filter(|_| !self.is_over())?;
        self.bench.world.test.own_steps().position(|other| std::ptr::eq(other, step))
    }

    /// What the step that is under way writes.
    pub fn written(&self) -> Option<Written> {
        let Action::Record { index, transfer: Transfer::Write(content), status, .. } = &self.last_begun()?.action
        else {
            return None;
        };
        let (layout, bytes) = (content.layout.clone(), content.bytes(&self.bench.world.readings));
        Some(Written { step: self.position()?, layout, index: *index, bytes, is_good: status.is_only_done() })
    }

    /// Between two steps: keeps what went wrong in the last, if the test has kept going.
    pub(super) fn keep_excused(&mut self) {
        if let (Some((at, seen)), Some(step)) = (self.bench.trial.excused.take(), self.last_begun()) {
            self.bench.trial.failed.get_or_insert_with(|| step.failure(Stop::Saw(at, seen)));
        }
    }

    /// After the last step.
    pub(super) fn close(&self) -> Result<(), Stop> {
        match (self.bench.saboteur.objection(&self.bench.world), &self.bench.trial.failed) {
            (_, Some(failure)) if !self.bench.trial.is_experiment => Err(Stop::Broke(Box::new(failure.clone()))),
            (Some(objection), _) => Err(self.bench.saw(objection)),
            _ if self.bench.trial.broken.is_some() => Ok(()),
            _ => self.bench.watches.close(&self.bench.world),
        }
    }
}
