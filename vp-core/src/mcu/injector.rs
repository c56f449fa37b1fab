//! Lets defects strike one core. They do so between two instructions, and the owner does not get control for it.
//!
//! While a defect needs a look at every instruction, the injector runs the core in the place of its engine.

use rustc_hash::FxHashMap;

use super::Mcu;
use crate::Time;
use crate::cortex_m::System;
use crate::defect::{Defect, Injection};

#[derive(Clone, Default)]
pub(crate) struct Injector {
    /// For their time.
    waiting: Vec<Injection>,
    /// For their instruction.
    stalking: Vec<Injection>,
    /// Each with its end.
    pub(super) lasting: Vec<(Defect, Time)>,
    first_strike: Option<Time>,
    has_derailed: bool,
    /// The cycle at which renewing the defects last ended a budget.
    yielded_at: Option<u64>,
    /// How often each address was executed, while the flow of values is followed.
    pub(super) executed: Option<FxHashMap<u32, u64>>,
}

/// What becomes of one instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Plain,
    Skipped,
    Inverted,
}

impl Mcu {
    pub fn inject(&mut self, injection: Injection) {
        let injector = self.injector.get_or_insert_default();
        injector.waiting.push(injection);
        self.injector_due = injector.due();
    }

    pub fn first_strike(&self) -> Option<Time> {
        self.injector.as_ref()?.first_strike
    }

    /// The first defect that has yet to strike.
    pub fn next_injection(&self) -> Option<&Injection> {
        self.injector.as_ref().and_then(|injector| injector.stalking.first().or(injector.waiting.first()))
    }

    pub fn has_lasting_defect(&self) -> bool {
        self.injector.as_ref().is_some_and(|injector| !injector.lasting.is_empty())
    }

    /// Whether a defect has changed the flow of control directly, so that the counts are no evidence of coverage.
    pub fn is_derailed(&self) -> bool {
        self.injector.as_ref().is_some_and(|injector| injector.has_derailed)
    }

    pub(super) fn serve_injector(&mut self) {
        let (Some(injector), now) = (&mut self.injector, self.injector_due) else { return };
        self.system.circuit.set_now(now);
        injector.lasting.retain(|&(_, end)| end > now);
        for injection in Vec::from_iter(injector.waiting.extract_if(.., |injection| injection.at <= now)) {
            if injection.reaching.is_some() || injection.defect == Defect::SkipNext {
                injector.stalking.push(injection);
            } else {
                injector.strike(injection, now, &mut self.system);
            }
        }
        injector.renew(&mut self.system);
        self.injector_due = injector.due();
    }

    /// After devices have had their say.
    #[inline]
    pub(super) fn hold_stuck_bits(&mut self) {
        if let Some(injector) = &self.injector {
            injector.hold(&mut self.system, true);
        }
    }

    /// As [`Engine::run`](crate::Engine::run).
    #[inline]
    pub(super) fn execute(&mut self) {
        let Some(injector) = self.injector.as_mut().filter(|injector| injector.is_stepping()) else {
            return self.engine.run(&mut self.system);
        };
        // A reset or the entry to a handler may have come in between.
        injector.hold(&mut self.system, true);
        // Bits that will not stay, such as one that is stuck both ways, must not keep the core from its next instruction.
        let cycle = self.system.cpu.cycles;
        if self.system.budget() <= 0 && injector.yielded_at.replace(cycle) == Some(cycle) {
            self.system.limit = cycle + 1;
        }
        while self.system.budget() > 0 && !self.system.meets_trap() {
            injector.step(&mut self.system, &mut self.injector_due, |system, way| way.step(system));
        }
    }
}

impl Way {
    #[inline(always)]
    pub(super) fn step(self, system: &mut System) {
        match self {
            Way::Plain => _ = system.step(),
            Way::Skipped => system.skip(),
            Way::Inverted => system.step_inverted(),
        }
    }
}

impl Injector {
    fn due(&self) -> Time {
        let ends = self.lasting.iter().map(|&(_, end)| end);
        self.waiting.iter().map(|injection| injection.at).chain(ends).min().unwrap_or(Time::NEVER)
    }

    fn is_stepping(&self) -> bool {
        !self.stalking.is_empty()
            || self.executed.is_some()
            || self.lasting.iter().any(|(defect, _)| !matches!(defect, Defect::Lose(_)))
    }

    /// Lets `step` do the next instruction. A defect that strikes ends the budget, and all but a skip come before it.
    #[inline]
    pub(super) fn step(&mut self, system: &mut System, due: &mut Time, step: impl FnOnce(&mut System, Way)) {
        let pc = system.cpu.pc();
        if let Some(place) = self.stalking.iter().position(|one| one.reaching.is_none_or(|goal| goal == (pc, 1))) {
            let injection = self.stalking.remove(place);
            system.circuit.set_now(system.time());
            self.strike(injection, system.time(), system);
            if injection.defect == Defect::SkipNext {
                step(system, Way::Skipped);
            }
            self.renew(system);
            (system.limit, *due) = (0, self.due());
            return;
        }
        for (address, times) in self.stalking.iter_mut().filter_map(|one| one.reaching.as_mut()) {
            *times -= u64::from(*address == pc);
        }
        if let Some(executed) = &mut self.executed {
            *executed.entry(pc).or_default() += 1;
            system.follow_instruction();
        }
        system.last_access_outside_sram = None;
        let way = self.lasting.iter().find_map(|&(defect, _)| match defect {
            Defect::Skip(address) if address == pc => Some(Way::Skipped),
            Defect::Invert(address) if address == pc => Some(Way::Inverted),
            _ => None,
        });
        step(system, way.unwrap_or(Way::Plain));
        self.hold(system, system.last_access_outside_sram.is_some());
    }

    fn strike(&mut self, Injection { defect, duration, .. }: Injection, now: Time, system: &mut System) {
        self.first_strike.get_or_insert(now);
        self.has_derailed |= defect.derails();
        match defect {
            Defect::Flip(cells, mask) => system.change_cells(cells, mask, |word| !word, true),
            Defect::SkipNext => {}
            Defect::Raise(exception) => system.raise_spurious(exception),
            _ => self.lasting.push((defect, now + duration)),
        }
    }

    /// After lasting defects have come or gone.
    fn renew(&self, system: &mut System) {
        let lost = |&(defect, _): &(Defect, Time)| if let Defect::Lose(exceptions) = defect { exceptions } else { 0 };
        system.lost_exceptions = self.lasting.iter().map(lost).fold(0, |all, some| all | some);
        self.hold(system, true);
    }

    /// Puts the stuck bits back; those in devices only if asked to.
    #[inline(always)]
    fn hold(&self, system: &mut System, in_devices: bool) {
        for &(defect, _) in &self.lasting {
            if let Defect::Stuck { cells, mask, at_1 } = defect {
                system.hold_cells(cells, mask, if at_1 { mask } else { 0 }, in_devices);
            }
        }
    }
}
