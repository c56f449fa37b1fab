//! Chooses what to compile together: the blocks that were seen to run after a hot one, with the functions they call.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fsvp_core::Site;
use fsvp_core::cortex_m::System;
use fsvp_core::isa::{Insn, ItState};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::effects::{Op, Role};
use crate::profile::Profile;
use crate::settings::{Optimisation, Settings};

const MOST_OPS: usize = 400;
const MOST_OPS_IN_BLOCK: usize = 32;
const DEEPEST_INLINING: usize = 3;
/// A function that commonly runs more is called, not copied.
const MOST_OPS_INLINED: usize = 80;
/// Of those that other regions have too. Without a limit, each side entry to a large function would copy all of it.
const MOST_OPS_REPEATED: usize = 80;
const MOST_CALLEES: usize = 4;
const MOST_OPS_BYPASSED: usize = 3;

/// Block 0 is the entry.
pub struct Region {
    pub blocks: Vec<Block>,
    /// Where it would have gone on, had it not been full.
    pub sequels: Vec<u32>,
}

/// Only its last instruction branches or forks.
#[derive(Clone)]
pub struct Block {
    pub ops: Vec<Op>,
    /// Where it goes if that forks and is skipped.
    pub skipped: Option<Edge>,
    pub then: Then,
    pub is_inlined: bool,
}

#[derive(Clone)]
pub enum Then {
    Direct(Edge),
    /// The likely targets of a computed branch.
    Computed(Vec<Edge>),
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub to: Place,
    /// `None` leaves the region.
    pub block: Option<usize>,
    pub is_compilable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub pc: u32,
    pub it: ItState,
    /// The return addresses of the inlined calls, innermost first, then zeros. They are guesses that the code checks.
    callers: [u32; DEEPEST_INLINING],
}

/// What the choice rests on.
pub struct Evidence<'a> {
    pub system: &'a System,
    pub profile: &'a Profile,
    pub settings: Settings,
    /// The ways that any engine has found common: the fork, and whether it is skipped.
    pub common: &'a mut FxHashSet<(u32, bool)>,
    /// Whether a region starts at an address.
    pub is_entry: &'a dyn Fn(u32) -> bool,
    /// Whether a region has the instruction at an address, other than in an inlined function.
    pub is_covered: &'a dyn Fn(u32) -> bool,
}

struct Explorer<'a> {
    evidence: Evidence<'a>,
    /// The most often run first.
    wanted: BinaryHeap<(u64, Reverse<Place>)>,
}

impl Region {
    /// `None` if the first instruction cannot be compiled.
    pub fn explore(entry: u32, evidence: Evidence) -> Option<Region> {
        let start = Place { pc: entry, it: ItState(0), callers: [0; DEEPEST_INLINING] };
        let mut explorer = Explorer { evidence, wanted: [(0, Reverse(start))].into() };
        let (mut region, mut numbers, mut size) =
            (Region { blocks: Vec::new(), sequels: Vec::new() }, FxHashMap::default(), 0);
        let mut repeated = 0;
        while size < MOST_OPS
            && let Some((_, Reverse(place))) = explorer.wanted.pop()
        {
            let is_repeat = (explorer.evidence.is_covered)(place.outermost());
            if !numbers.contains_key(&place)
                && (!is_repeat || repeated < MOST_OPS_REPEATED)
                && let Some(block) = explorer.block(place)
            {
                size += block.ops.len();
                repeated += if is_repeat { block.ops.len() } else { 0 };
                numbers.insert(place, region.blocks.len());
                region.blocks.push(block);
            }
        }
        let left_out =
            explorer.wanted.iter().map(|&(_, Reverse(place))| place).filter(|place| !numbers.contains_key(place));
        region.sequels = left_out.map(|place| place.pc).filter(|&pc| !(explorer.evidence.is_covered)(pc)).collect();
        for edge in region.blocks.iter_mut().flat_map(Block::edges_mut) {
            edge.block = numbers.get(&edge.to).copied();
        }
        if size > 0 && explorer.evidence.settings.uses(Optimisation::Unrolling) {
            region.unroll();
        }
        (size > 0).then_some(region)
    }

    pub fn size(&self) -> usize {
        self.ops().count()
    }

    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.blocks.iter().flat_map(|block| &block.ops)
    }
}

impl Block {
    pub fn last(&self) -> &Op {
        self.ops.last().expect("a block has an instruction")
    }

    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        let then = match &self.then {
            Then::Direct(edge) => std::slice::from_ref(edge),
            Then::Computed(edges) => edges,
        };
        then.iter().chain(&self.skipped)
    }

    pub fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        let then = match &mut self.then {
            Then::Direct(edge) => std::slice::from_mut(edge),
            Then::Computed(edges) => edges,
        };
        then.iter_mut().chain(&mut self.skipped)
    }

    pub fn successors(&self) -> impl Iterator<Item = usize> {
        self.edges().filter_map(|edge| edge.block)
    }
}

impl Place {
    /// Its address, or in an inlined function that to which the first call returns.
    fn outermost(self) -> u32 {
        self.callers.into_iter().rfind(|&caller| caller != 0).unwrap_or(self.pc)
    }

    fn at(self, pc: u32) -> Place {
        Place { pc, ..self }
    }
}

impl Explorer<'_> {
    fn op(&self, Place { pc, it, .. }: Place) -> Option<Op> {
        let flash = self.evidence.system.memory().image();
        if self.evidence.system.traps().is_some_and(|traps| traps.has_breakpoint(pc)) {
            return None;
        }
        let Evidence { system, profile, settings, .. } = self.evidence;
        let (waits, memory) = (system.flash_waits(), system.memory());
        let decoded = flash.instruction(flash.offset(pc, 2)?)?.under(waits);
        Some(Op { pc, it, decoded, waits, reach: profile.reach(pc), role: Role::Plain, settings }).filter(|op| {
            op.is_compilable() && (memory.version() == 0 || !op.pages(flash).any(|page| memory.is_changed(page)))
        })
    }

    fn stepped(&self, pc: u32) -> Site {
        let system = self.evidence.system;
        system.memory().image().offset(pc, 2).map_or(Site::default(), |offset| system.stepped(offset))
    }

    fn block(&mut self, start: Place) -> Option<Block> {
        let (mut op, mut ops) = (self.op(start)?, Vec::new());
        let next = loop {
            if let Some((passed, following)) = self.bypass(&op, Place { it: op.it, ..start }) {
                ops.extend([Op { role: Role::Bypass, ..op }].into_iter().chain(passed));
                op = following;
            }
            ops.push(op);
            let it = if let Insn::It(state) = op.decoded.insn { state } else { op.it.advanced() };
            let next = Place { pc: op.next(), it, ..start };
            let ends = op.decoded.insn.is_branch() || op.forks() || op.calls_out() || ops.len() >= MOST_OPS_IN_BLOCK;
            match self.op(next).filter(|_| !ends) {
                Some(following) => op = following,
                None => break next,
            }
        };
        let skipped = op.forks().then(|| {
            let common = self.is_common(&op, true);
            self.edge(next, common)
        });
        let common = !op.forks() || self.is_common(&op, false);
        Some(Block { then: self.then(&op, next, common), ops, skipped, is_inlined: start.callers[0] != 0 })
    }

    /// If `branch` often goes either way and selecting can stand in for it: what it passes over, what follows until the
    /// flags are the same either way, and the last of that.
    fn bypass(&self, branch: &Op, place: Place) -> Option<(Vec<Op>, Op)> {
        let (Insn::B { cond: Some(_), offset } | Insn::Cbz { offset, .. }) = branch.decoded.insn else { return None };
        let site = self.stepped(branch.pc);
        if !branch.settings.uses(Optimisation::Selects)
            || branch.decoded.is_recorded
            || site.skipped.min(site.taken()) < site.reached / 8
        {
            return None;
        }
        let at = |pc| self.op(place.at(pc));
        let (mut op, mut passed, mut changed) = (at(branch.next())?, Vec::new(), 0);
        while op.pc != branch.pc_value().wrapping_add_signed(offset) {
            let (reads, writes) = op.flags();
            if !op.is_selectable() || reads & changed != 0 || passed.len() == MOST_OPS_BYPASSED {
                return None;
            }
            changed |= writes;
            passed.push(Op { role: Role::Bypassed, ..op });
            op = at(op.next())?;
        }
        for _ in 0..MOST_OPS_BYPASSED {
            let (reads, writes) = op.flags();
            if changed & (reads | !writes) == 0 {
                return Some((passed, op));
            } else if changed & reads != 0 || !op.is_selectable() {
                break;
            }
            changed &= !writes;
            passed.push(op);
            op = at(op.next())?;
        }
        None
    }

    fn then(&mut self, op: &Op, next: Place, common: bool) -> Then {
        let seen = self.evidence.profile.targets(op.pc);
        match op.decoded.insn {
            Insn::B { offset, .. } | Insn::Cbz { offset, .. } => {
                Then::Direct(self.edge(next.at(op.pc_value().wrapping_add_signed(offset)), common))
            }
            Insn::Bl { offset } => Then::Direct(self.call(op.pc_value().wrapping_add_signed(offset), next, common)),
            Insn::Bx { link: true, .. } if seen.len() > MOST_CALLEES => Then::Computed(Vec::new()),
            Insn::Bx { link: true, .. } => Then::Computed(seen.iter().map(|&pc| self.call(pc, next, common)).collect()),
            insn if insn.is_table_jump() => {
                Then::Computed(seen.iter().map(|&pc| self.edge(next.at(pc), common)).collect())
            }
            insn if insn.is_branch() => match next.callers {
                [0, ..] => Then::Computed(Vec::new()),
                [pc, a, b] => Then::Computed(vec![self.follow(Place { pc, callers: [a, b, 0], ..next }, common)]),
            },
            _ => Then::Direct(self.edge(next, common)),
        }
    }

    fn call(&mut self, pc: u32, back: Place, common: bool) -> Edge {
        let [a, b, outermost] = back.callers;
        if outermost == 0 && self.evidence.settings.uses(Optimisation::Inlining) && self.is_small(back.at(pc)) {
            self.follow(Place { pc, callers: [back.pc, a, b], ..back }, common)
        } else {
            self.follow(Place { pc, callers: [0; DEEPEST_INLINING], ..back }, false)
        }
    }

    /// Whether the common ways through a function, and through those that it calls, have few instructions.
    fn is_small(&mut self, function: Place) -> bool {
        let (mut open, mut seen) = (vec![function.pc], FxHashSet::default());
        while let Some(pc) = open.pop().filter(|_| seen.len() <= MOST_OPS_INLINED) {
            let Some(op) = self.op(function.at(pc)).filter(|_| seen.insert(pc)) else { continue };
            let insn = op.decoded.insn;
            if let Insn::B { offset, .. } | Insn::Cbz { offset, .. } | Insn::Bl { offset } = insn {
                open.extend(self.is_common(&op, false).then(|| op.pc_value().wrapping_add_signed(offset)));
            }
            let is_call = matches!(insn, Insn::Bl { .. } | Insn::Bx { link: true, .. });
            open.extend((is_call || self.is_common(&op, true)).then(|| op.next()));
            open.extend(self.evidence.profile.targets(pc));
        }
        seen.len() <= MOST_OPS_INLINED
    }

    /// Outside inlined functions, a region ends where another starts.
    fn edge(&mut self, to: Place, common: bool) -> Edge {
        let taken_over = to.callers[0] == 0 && !to.it.is_active() && (self.evidence.is_entry)(to.pc);
        self.follow(to, common && !taken_over)
    }

    fn follow(&mut self, to: Place, wanted: bool) -> Edge {
        if wanted {
            self.wanted.push((self.stepped(to.pc).reached, Reverse(to)));
        }
        Edge { to, block: None, is_compilable: self.op(to).is_some() }
    }

    fn is_common(&mut self, op: &Op, skipped: bool) -> bool {
        let site = self.stepped(op.pc);
        if (if skipped { site.skipped } else { site.taken() }) >= u64::from(self.evidence.settings.hot / 500) {
            self.evidence.common.insert((op.pc, skipped));
        }
        // Both ways of a conditional load or comparison lead to the same place.
        !op.decoded.insn.is_branch() || self.evidence.common.contains(&(op.pc, skipped))
    }
}
