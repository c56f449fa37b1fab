//! The last branches, found by running a recent copy of the machine again, one instruction at a time.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use fsvp_core::cortex_m::System;
use fsvp_core::{Engine, Machine, Time};

use super::{Symbols, is_in_fault_handler};

/// How far back a replay looks.
pub const REPLAYED: Time = Time::from_ms(12);
const MOST_BRANCHES: usize = 6;

/// Each branch that was taken, from where to where. One that repeats is kept once, so that a loop hides nothing.
#[derive(Clone, Default)]
struct Recorder {
    branches: Arc<Mutex<VecDeque<(u32, u32)>>>,
    skips_fault_handlers: bool,
}

/// Runs `machine` on through `span`, in which the moment of interest lies. Gives the lines for each MCU, the latest branch last.
pub fn last_branches(
    mut machine: Machine,
    span: Range<Time>,
    before_fault: bool,
    symbols: &[Symbols],
) -> Vec<Vec<String>> {
    machine.detach_debugger();
    advance(&mut machine, Time::from_ps(span.start.as_ps().saturating_sub(REPLAYED.as_ps())));
    let mut recorders = Vec::new();
    for mcu in machine.mcus_mut() {
        let recorder = Recorder { skips_fault_handlers: before_fault, ..Recorder::default() };
        mcu.set_engine(Box::new(recorder.clone()));
        recorders.push(recorder);
    }
    advance(&mut machine, span.end);
    let lines = |(recorder, symbols): (Recorder, &Symbols)| {
        let branches = recorder.branches.lock().map(|branches| branches.clone()).unwrap_or_default();
        branches.iter().map(|&(from, to)| format!("{} -> {}", symbols.brief(from), symbols.brief(to))).collect()
    };
    recorders.into_iter().zip(symbols).map(lines).collect()
}

fn advance(machine: &mut Machine, until: Time) {
    while machine.now() < until {
        machine.run_until(until);
    }
}

impl Engine for Recorder {
    fn run(&mut self, system: &mut System) {
        let mut branches = self.branches.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        while system.budget() > 0 {
            let (from, faults) = (system.cpu.pc(), (system.last_fault(), system.fatal_fault()));
            let is_wanted = !(self.skips_fault_handlers && is_in_fault_handler(system));
            let is_wide = system.memory().read(from, 2).is_some_and(|first| fsvp_core::isa::is_wide(first as u16));
            let is_branch = system.step() && faults == (system.last_fault(), system.fatal_fault());
            let branch = (from, system.cpu.pc());
            if is_wanted && is_branch && branch.1 != from.wrapping_add(if is_wide { 4 } else { 2 }) {
                branches.retain(|&other| other != branch);
                branches.push_back(branch);
                if branches.len() > MOST_BRANCHES {
                    branches.pop_front();
                }
            }
        }
    }
}
