//! The engine: it chooses the code that fits the state of the core.

use std::sync::Arc;

use fsvp_core::cortex_m::System;
use fsvp_core::isa::timing::Waits;
use fsvp_core::{Counts, Engine, Interpreter};

use crate::code::{Code, Guard, Kind};
use crate::lane::Lane;

/// The engine of one MCU.
#[derive(Clone)]
pub struct Jit {
    code: Arc<Code>,
    plain: Lane,
    /// `None` where there is no code of that kind.
    others: Vec<(Kind, Option<Lane>)>,
}

impl Jit {
    pub fn new(code: Arc<Code>) -> Jit {
        Jit { plain: Lane::new(code.clone()), others: Vec::new(), code }
    }

    fn lane(&mut self, system: &System) -> Option<&mut Lane> {
        let memory = system.memory();
        if !Arc::ptr_eq(memory.image(), &self.code.flash)
            || memory.sram_span() != self.code.sram
            || !system.has_plain_memory()
        {
            return None;
        }
        let guard = match system.watchpoints() {
            _ if system.is_guarded() => Guard::Rights,
            [] if system.flash_waits() == Waits::default() => return Some(&mut self.plain),
            [] => Guard::Nothing,
            _ => Guard::Writes,
        };
        let kind = (guard, system.flash_waits());
        let index = self.others.iter().position(|other| other.0 == kind).unwrap_or_else(|| {
            self.others.push((kind, self.code.twin(kind).map(Lane::new)));
            self.others.len() - 1
        });
        self.others[index].1.as_mut()
    }
}

impl Engine for Jit {
    fn run(&mut self, system: &mut System) {
        match self.lane(system) {
            Some(lane) if system.traps().is_none() => lane.run::<false>(system),
            Some(lane) => lane.run::<true>(system),
            None => Interpreter.run(system),
        }
    }

    fn add_counts(&self, counts: &mut Counts) {
        let others = self.others.iter().filter_map(|other| other.1.as_ref());
        [&self.plain].into_iter().chain(others).for_each(|lane| lane.add_counts(counts));
    }
}
