//! The loop that passes one core between compiled code and the interpreter, and finds what is hot.

use std::sync::Arc;

use fsvp_core::Counts;
use fsvp_core::cortex_m::System;
use fsvp_core::debug::Traps;
use fsvp_core::model::Memory;
use rustc_hash::FxHashMap;

use crate::code::{Code, Compiled, Guard, Outcome};
use crate::frame::{Exit, Frame, Reason};
use crate::native;
use crate::profile::Profile;

/// A core adds its runs of a block to those of all others in steps of this many. So it has seen enough of one to choose a region.
const RUNS_SHARED_AT_ONCE: u32 = 32;
/// Each choice looks at all that are due. Further heads wait for a place.
const MOST_DUE: usize = 64;
/// The rounds that a loop runs before a look at whether it waits: after a look that paid, and at most. One that did not
/// makes them several times as many.
const LEAST_PATIENCE: u64 = 2;
const MOST_PATIENCE: u64 = 1 << 16;
const PATIENCE_GROWTH: u64 = 8;
/// A look pays if it skips this many cycles for each instruction that it interprets.
const CYCLES_WORTH_A_STEP: u64 = 40;

/// One core's use of one [`Code`].
#[derive(Clone)]
pub struct Lane {
    code: Arc<Code>,
    frame: Frame,
    /// The regions that the frame has counters for, each with its misses.
    regions: Vec<(Arc<Compiled>, u32)>,
    heads: FxHashMap<u32, Head>,
    /// The heads that have got hot, in that order. Some may have ceased to be.
    due: Vec<u32>,
    profile: Profile,
    stopped_at: u32,
    /// The version of flash and the traps that the frame is right for.
    version: u64,
    traps: Option<Arc<Traps>>,
}

/// An address in flash at which a block starts.
#[derive(Clone, Copy)]
enum Head {
    Runs(u32),
    /// It waits for the compiler.
    Hot(u32),
    Compiled(usize),
    Interpreted,
}

/// How much the interpreter does before the next look for compiled code.
#[derive(PartialEq)]
enum Stretch {
    Nothing,
    Instruction,
    Block,
}

impl Lane {
    pub fn new(code: Arc<Code>) -> Lane {
        let (regions, heads, due, profile) = Default::default();
        Lane { code, frame: Frame::new(), regions, heads, due, profile, stopped_at: 0, version: 0, traps: None }
    }

    /// A change of flash ends the budget, so one look at the start is enough.
    ///
    /// It exists twice, so that a core without traps does not pay for looking at each instruction.
    pub fn run<const HAS_TRAPS: bool>(&mut self, system: &mut System) {
        let traps = system.traps().filter(|_| HAS_TRAPS).map(Arc::as_ptr);
        if self.version != system.memory().version() || self.traps.as_ref().map(Arc::as_ptr) != traps {
            self.relink(system);
        }
        self.adopt(system);
        system.clear_hints();
        // A budget can end anywhere, and such places must not become regions. A handler's start should, and what
        // follows an instruction that ends budgets.
        let mut is_head = system.cpu.pc() != self.stopped_at;
        while system.budget() > 0 {
            let stretch = self.try_compiled(system, is_head);
            if !self.interpret::<HAS_TRAPS>(system, stretch) {
                break;
            }
            is_head = true;
        }
        self.stopped_at = if system.has_yielded() { 0 } else { system.cpu.pc() };
    }

    pub fn add_counts(&self, counts: &mut Counts) {
        self.regions.iter().for_each(|(region, _)| region.meanings.add_counts(self.frame.counters(), counts));
    }

    /// Runs compiled code from the PC, if there is any or it is time to make it.
    #[inline(always)]
    fn try_compiled(&mut self, system: &mut System, is_head: bool) -> Stretch {
        if system.cpu.it.is_active() || !system.cpu.thumb {
            return Stretch::Block;
        }
        match native::enter(&self.code, &mut self.frame, system) {
            Some(exit) => self.leave(system, exit),
            None if is_head => self.warm(system),
            None => Stretch::Block,
        }
    }

    fn warm(&mut self, system: &System) -> Stretch {
        let pc = system.cpu.pc();
        if self.code.flash.offset(pc, 2).is_none() {
            return Stretch::Block;
        }
        let hot = self.code.settings.hot;
        let is_hot = |runs: u32| {
            runs >= hot
                || (runs + 1).is_multiple_of(RUNS_SHARED_AT_ONCE) && self.code.heat.add(pc, RUNS_SHARED_AT_ONCE) > hot
        };
        match self.heads.entry(pc).or_insert(Head::Runs(0)) {
            Head::Runs(runs) if !is_hot(*runs) => *runs += 1,
            head @ &mut Head::Runs(runs) => {
                if self.due.len() < MOST_DUE {
                    *head = Head::Hot(runs);
                    self.due.push(pc);
                }
                return self.compile_hottest(system);
            }
            Head::Hot(runs) => {
                *runs = runs.wrapping_add(1);
                if runs.is_multiple_of(RUNS_SHARED_AT_ONCE) {
                    self.code.take_over();
                }
                return self.compile_hottest(system);
            }
            // Another region had taken its place in the table.
            &mut Head::Compiled(address) => {
                self.frame.link(pc, address);
                return Stretch::Nothing;
            }
            Head::Interpreted => return Stretch::Instruction,
        }
        Stretch::Block
    }

    #[inline(always)]
    fn leave(&mut self, system: &mut System, exit: Exit) -> Stretch {
        system.last_access_outside_sram = None;
        if exit.reason == Reason::Exchange {
            system.branch_exchange(exit.address);
            return Stretch::Nothing;
        }
        (system.cpu.r[15], system.cpu.it) = (exit.address & !1, exit.it);
        match exit.reason {
            Reason::Branch | Reason::Exchange => {
                system.cpu.thumb = exit.address & 1 != 0;
                Stretch::Nothing
            }
            Reason::Step => Stretch::Instruction,
            Reason::Interpret => Stretch::Block,
            Reason::Wait => {
                self.look_for_wait(system, exit);
                Stretch::Block
            }
            Reason::Miss => {
                let (region, misses) = &mut self.regions[usize::from(exit.region)];
                *misses = misses.saturating_add(1);
                if *misses == self.code.settings.hot.saturating_add(1) {
                    let entry = region.entry;
                    if let Outcome::Busy = self.compile(entry, system) {
                        self.regions[usize::from(exit.region)].1 -= 1;
                    }
                }
                self.adopt(system);
                Stretch::Block
            }
        }
    }

    #[inline(never)]
    fn look_for_wait(&mut self, system: &mut System, exit: Exit) {
        let pays = system.skip_rounds().is_some_and(|wait| wait.cycles >= CYCLES_WORTH_A_STEP * wait.steps as u64);
        system.clear_hints();
        let Some(counter) = self.regions[usize::from(exit.region)].0.meanings.patience(exit.address) else { return };
        let counters = &mut self.frame.counters_mut()[counter..][..2];
        let patience = if pays { 0 } else { counters[1] * PATIENCE_GROWTH }.clamp(LEAST_PATIENCE, MOST_PATIENCE);
        counters.copy_from_slice(&[(patience - 1).wrapping_neg(), patience]);
    }

    /// Returns `false` at a trap.
    #[inline]
    fn interpret<const HAS_TRAPS: bool>(&mut self, system: &mut System, stretch: Stretch) -> bool {
        while stretch != Stretch::Nothing && system.budget() > 0 {
            if HAS_TRAPS && system.meets_trap() {
                return false;
            }
            let pc = system.cpu.pc();
            let branched = system.step();
            if let Some(address) = system.last_access_outside_sram.take()
                && self.code.flash.offset(pc, 2).is_some()
            {
                self.profile.note_access(pc, address, self.code.flash.span());
            }
            if branched && std::mem::take(&mut system.has_computed_target) {
                self.note_target(pc, system.cpu.pc());
            }
            if branched || stretch == Stretch::Instruction || self.frame.linked(system.cpu.pc()).is_some() {
                break;
            }
        }
        true
    }

    fn note_target(&mut self, pc: u32, target: u32) {
        if target != pc && [pc, target].iter().all(|&address| self.code.flash.offset(address, 2).is_some()) {
            self.profile.note_target(pc, target);
        }
    }

    /// Of the heads that got hot while the compiler was busy, that is most likely the start of a loop.
    fn compile_hottest(&mut self, system: &System) -> Stretch {
        if self.code.is_busy() {
            return Stretch::Block;
        }
        self.adopt(system);
        let runs = |pc: &u32| if let Some(&Head::Hot(runs)) = self.heads.get(pc) { Some(runs) } else { None };
        self.due.retain(|pc| runs(pc).is_some());
        if let Some(entry) = self.due.iter().copied().rev().max_by_key(runs)
            && let Outcome::Refused = self.compile(entry, system)
        {
            self.heads.insert(entry, Head::Interpreted);
        }
        if self.frame.linked(system.cpu.pc()).is_some() { Stretch::Nothing } else { Stretch::Block }
    }

    #[cold]
    fn compile(&mut self, entry: u32, system: &System) -> Outcome {
        let outcome = self.code.compile(entry, system, &mut self.profile, self.regions.len());
        self.adopt(system);
        outcome
    }

    /// Takes over the regions that any engine has had compiled since the last call.
    #[inline]
    fn adopt(&mut self, system: &System) {
        if self.code.regions() != self.regions.len() {
            self.code.regions_from(self.regions.len()).into_iter().for_each(|region| self.add(region, system));
        }
    }

    fn add(&mut self, region: Arc<Compiled>, system: &System) {
        self.frame.grow_counters(region.meanings.end());
        // What ran within it says nothing of how often that will be entered from outside.
        for pc in &region.instructions {
            if let Some(head @ (Head::Runs(_) | Head::Hot(_))) = self.heads.get_mut(pc) {
                *head = Head::Runs(0);
            }
        }
        // Long straight code has no other heads, and need not get hot anew for each region.
        for &pc in &region.sequels {
            let runs = self.code.flash.offset(pc, 2).map_or(0, |offset| system.stepped(offset).reached);
            self.heads.entry(pc).or_insert(Head::Runs(runs.min(u32::MAX.into()) as u32));
        }
        self.link(&region, system.memory());
        self.regions.push((region, 0));
    }

    fn link(&mut self, region: &Compiled, memory: &Memory) {
        // Its entry may get hot again, and then gets a region that ends before the breakpoint.
        if self.traps.as_ref().is_some_and(|traps| region.instructions.iter().any(|&pc| traps.has_breakpoint(pc))) {
            return;
        }
        if region.pages.iter().all(|&page| !memory.is_changed(page)) {
            self.frame.link(region.entry, region.address);
            self.heads.insert(region.entry, Head::Compiled(region.address));
        } else if !matches!(self.heads.get(&region.entry), Some(Head::Compiled(_))) {
            self.heads.insert(region.entry, Head::Interpreted);
        }
    }

    #[cold]
    fn relink(&mut self, system: &System) {
        let (memory, old) = (system.memory(), std::mem::replace(&mut self.traps, system.traps().cloned()));
        if self.code.guard == Guard::Writes {
            let mut watched = vec![0; self.code.sram.size as usize];
            system.watchpoints().iter().for_each(|watch| watched[watch.offsets(self.code.sram)].fill(1));
            self.frame.set_watched(watched.into());
        }
        let [old, new] = [&old, &self.traps].map(|traps| traps.as_ref().map_or(&[][..], |traps| &traps.breakpoints));
        if std::mem::replace(&mut self.version, memory.version()) == memory.version() && old == new {
            return;
        }
        self.frame.unlink_all();
        self.heads.retain(|_, head| matches!(head, Head::Runs(_) | Head::Hot(_)));
        self.regions.clone().iter().for_each(|(region, _)| self.link(region, memory));
    }
}
