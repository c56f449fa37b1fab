//! A debugger's hold on one core.

use std::ops::Range;
use std::sync::Arc;

use super::Mcu;
use crate::Time;
use crate::cortex_m::System;
use crate::debug::{Event, Traps, Watchpoint};

/// More than any instruction takes, with the exception return that it may cause. Printing is apart.
const LONGEST_INSTRUCTION: u64 = 512;

#[derive(Clone, Default)]
pub(crate) struct Probe {
    /// From this cycle on, the core stops before each instruction.
    pub stop_from: Option<u64>,
    /// The instruction that starts in this cycle runs, whatever would stop it.
    pass: Option<u64>,
    /// The watched parts of SRAM, as the core's last instruction left them.
    seen: Vec<u8>,
    recent_cycle: Option<u64>,
    /// The cycle of the last exception in the journal.
    noted_entry: Option<u64>,
}

impl Mcu {
    pub fn set_traps(&mut self, traps: &Arc<Traps>) {
        let is_news = self.system.debugger_watchpoints() != traps.watchpoints;
        self.system.set_debugger_traps(Some(traps.clone()).filter(|traps| **traps != Traps::default()));
        if is_news {
            self.accept_memory();
        }
    }

    /// Lets the instruction before which the core stands run, whatever would stop it.
    pub fn pass(&mut self) {
        self.probe.iter_mut().for_each(|probe| probe.pass = Some(self.system.cpu.cycles));
    }

    /// A watchpoint on SRAM that has changed since the core's last instruction: by DMA, stacking or power-on.
    pub fn changed_watchpoint(&self) -> Option<Watchpoint> {
        let (seen, sram) = (&self.probe.as_ref()?.seen, self.system.memory().sram());
        watched(&self.system).find(|(_, part)| seen[part.clone()] != sram[part.clone()]).map(|(watch, _)| watch)
    }

    /// Takes the watched memory as it is for unchanged.
    pub fn accept_memory(&mut self) {
        let (Some(probe), sram) = (&mut self.probe, self.system.memory().sram()) else { return };
        for (_, part) in watched(&self.system) {
            probe.seen.resize(sram.len(), 0);
            probe.seen[part.clone()].copy_from_slice(&sram[part]);
        }
    }

    /// A cycle not long before the start of the core's last instruction, or that of the start. `None` if it ran none.
    pub fn recent_cycle(&self) -> Option<u64> {
        self.probe.as_ref()?.recent_cycle
    }

    /// What has happened since the last call. The first call opens the journal, and its owner must keep emptying it.
    pub fn take_journal(&mut self) -> Vec<(Time, Event)> {
        self.system.circuit.journal.replace(Vec::new()).unwrap_or_default()
    }

    pub fn close_journal(&mut self) {
        self.system.circuit.journal = None;
    }

    /// In the place of the engine's run. Returns `false` if the core must stop before its next instruction.
    pub(super) fn run_probed(&mut self) -> bool {
        let is_watching = !self.system.debugger_watchpoints().is_empty();
        let has_changed = is_watching && self.changed_watchpoint().is_some();
        let (Some(probe), system) = (&mut self.probe, &mut self.system) else { return true };
        let start = system.cpu.cycles;
        if system.circuit.journal.is_some()
            && system.is_at_handler_start()
            && probe.noted_entry.replace(start) != Some(start)
        {
            system.circuit.note(system.time(), Event::Exception(system.cpu.ipsr));
        }
        if probe.pass.take() == Some(start) {
            self.step();
        } else if has_changed || probe.stop_from.is_some_and(|cycle| cycle <= start) {
            return false;
        } else {
            system.limit = system.limit.min(probe.stop_from.unwrap_or(u64::MAX));
            self.run_engine();
            // Only a trap makes it return with budget left.
            if self.system.cpu.cycles == start && self.system.budget() > 0 {
                return false;
            }
        }
        let has_printed = self.system.wants_owner;
        let near_the_end = if has_printed { 0 } else { self.system.cpu.cycles.saturating_sub(LONGEST_INSTRUCTION) };
        self.probe.iter_mut().for_each(|probe| probe.recent_cycle = Some(start.max(near_the_end)));
        if is_watching {
            self.accept_memory();
        }
        true
    }
}

/// The watchpoints on writes to SRAM, each with its offsets there.
fn watched(system: &System) -> impl Iterator<Item = (Watchpoint, Range<usize>)> {
    let parts = system.debugger_watchpoints().iter().map(|&watch| (watch, watch.offsets(system.memory().sram_span())));
    parts.filter(|(watch, part)| watch.on_write && !part.is_empty())
}
