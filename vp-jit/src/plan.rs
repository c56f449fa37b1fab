//! Decides, for each block of a region, where the budget is checked, which flags matter and which registers stay on
//! the host.

use std::cmp::Reverse;

use fsvp_core::isa::Reg;

use crate::effects::ALL_FLAGS;
use crate::region::{Region, Then};
use crate::settings::{Optimisation, Settings};

/// The interpreter runs what is left of a budget, so checks must not lie much further apart than this.
const MOST_CYCLES_UNCHECKED: u32 = 40;
/// What fits the host's registers, beside the frame, the fuel and the address of SRAM.
const MOST_CARRIED: usize = 10;

pub struct Plan {
    /// Reverse postorder: each block after those that lead to it, loops aside.
    pub order: Vec<usize>,
    pub entries: Vec<Entry>,
    settings: Settings,
    checks_each_block: bool,
}

/// What holds at the start of a block.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    rank: usize,
    pub is_join: bool,
    pub is_loop_head: bool,
    /// Whether its loop is worth a look at whether it only waits.
    pub may_wait: bool,
    /// The most cycles from here to the next check.
    pub need: u32,
    /// The flags that an instruction may read before they are written.
    pub read_flags: u8,
    /// Those, and the flags that an exit may show.
    pub live_flags: u8,
    /// The registers that are on the host, and those of them that may be newer than the frame.
    pub carried: u16,
    pub dirty: u16,
}

impl Plan {
    pub fn new(region: &Region, settings: Settings) -> Plan {
        let count = region.blocks.len();
        // Around devices budgets are short, and a check costs little beside a call.
        let checks_each_block = !settings.uses(Optimisation::SparseChecks) || region.ops().any(|op| op.calls_out());
        let mut plan = Plan { checks_each_block, order: Vec::new(), entries: vec![Entry::default(); count], settings };
        plan.visit(region, 0, &mut vec![false; count]);
        plan.order.reverse();
        plan.order.iter().enumerate().for_each(|(rank, &block)| plan.entries[block].rank = rank);
        let mut predecessors = vec![Vec::new(); count];
        for (from, block) in region.blocks.iter().enumerate() {
            for to in block.successors() {
                predecessors[to].push(from);
                plan.entries[to].is_loop_head |= plan.goes_back(from, to);
            }
        }
        for (index, entry) in plan.entries.iter_mut().enumerate() {
            entry.is_join = index == 0 || predecessors[index].len() > 1;
        }
        plan.place_checks(region);
        while plan.spread_flags(region) {}
        // Outer loops come first.
        for head in Vec::from_iter(plan.order.iter().copied().filter(|&block| plan.entries[block].is_loop_head)) {
            let body = plan.body(&predecessors, head);
            plan.entries[head].may_wait = settings.uses(Optimisation::WaitSkipping) && region.may_wait(head, &body);
            if settings.uses(Optimisation::LoopRegisters) && plan.entries[head].carried == 0 {
                plan.carry_registers(region, &body);
            }
        }
        plan
    }

    /// Whether the budget is checked on the way from one block to another.
    pub fn is_checked(&self, region: &Region, from: usize, to: usize) -> bool {
        self.goes_back(from, to)
            || region.blocks[from].last().calls_out()
            || self.checks_each_block
            || self.entries[to].need > MOST_CYCLES_UNCHECKED
    }

    pub fn goes_back(&self, from: usize, to: usize) -> bool {
        self.entries[to].rank <= self.entries[from].rank
    }

    fn visit(&mut self, region: &Region, block: usize, seen: &mut [bool]) {
        if !std::mem::replace(&mut seen[block], true) {
            region.blocks[block].successors().for_each(|next| self.visit(region, next, seen));
            self.order.push(block);
        }
    }

    fn place_checks(&mut self, region: &Region) {
        for &from in self.order.iter().rev() {
            let block = &region.blocks[from];
            let unchecked = block.successors().filter(|&to| !self.is_checked(region, from, to));
            let after = unchecked.map(|to| self.entries[to].need).max().unwrap_or(0);
            self.entries[from].need = after + block.ops.iter().map(|op| op.decoded.most_cycles(op.waits)).sum::<u32>();
        }
    }

    /// One backward pass of liveness. Returns whether anything changed.
    fn spread_flags(&mut self, region: &Region) -> bool {
        let mut changed = false;
        for &from in self.order.iter().rev() {
            let block = &region.blocks[from];
            let (mut read, mut live) = (0, if matches!(block.then, Then::Computed(_)) { ALL_FLAGS } else { 0 });
            for edge in block.edges() {
                read |= edge.block.map_or(0, |to| self.entries[to].read_flags);
                let unchecked = edge.block.filter(|&to| !self.is_checked(region, from, to));
                live |= unchecked.map_or(ALL_FLAGS, |to| self.entries[to].live_flags);
            }
            for op in block.ops.iter().rev() {
                let (reads, writes) = op.flags();
                read = read & !writes | reads;
                live = if op.may_exit() { ALL_FLAGS } else { live & !writes | reads };
            }
            if !self.settings.uses(Optimisation::LazyFlags) {
                (read, live) = (ALL_FLAGS, ALL_FLAGS);
            }
            let entry = &mut self.entries[from];
            changed |= (entry.read_flags, entry.live_flags) != (read, live);
            (entry.read_flags, entry.live_flags) = (read, live);
        }
        changed
    }

    /// The blocks of a loop, its head first.
    fn body(&self, predecessors: &[Vec<usize>], head: usize) -> Vec<usize> {
        let mut body = vec![head];
        let mut open: Vec<_> = predecessors[head].iter().copied().filter(|&from| self.goes_back(from, head)).collect();
        while let Some(block) = open.pop() {
            if !body.contains(&block) && self.goes_back(block, head) {
                body.push(block);
                open.extend(&predecessors[block]);
            }
        }
        body
    }

    /// A loop keeps its registers on the host if they fit, and an innermost one the most used. Elsewhere they go to the
    /// frame at each join.
    fn carry_registers(&mut self, region: &Region, body: &[usize]) {
        let ops = || body.iter().flat_map(|&block| &region.blocks[block].ops);
        let (mut uses, mut written) = ([0; 15], 0);
        for (read, changed) in ops().map(|op| op.registers()) {
            Reg::list(read).chain(Reg::list(changed)).for_each(|register| uses[register.index()] += 1);
            written |= changed;
        }
        let mut used = Vec::from_iter((0..uses.len()).filter(|&index| uses[index] > 0));
        let is_innermost = !body[1..].iter().any(|&block| self.entries[block].is_loop_head);
        if (is_innermost || used.len() <= MOST_CARRIED) && !ops().any(|op| op.calls_out()) {
            used.sort_by_key(|&index| Reverse(uses[index]));
            let carried: u16 = used.iter().take(MOST_CARRIED).map(|index| 1 << index).sum();
            for &block in body {
                (self.entries[block].carried, self.entries[block].dirty) = (carried, written & carried);
            }
        }
    }
}
