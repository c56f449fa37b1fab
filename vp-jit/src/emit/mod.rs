//! Turns a region into Cranelift's IR. This file has the control flow.
//!
//! Along a path, registers, flags, cycles and counts are tracked at compile time. They reach the frame only where paths
//! join or the code exits.

mod calls;
mod costs;
mod data;
mod flags;
mod memory;
mod path;
mod protection;
mod ranges;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, SigRef, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, Switch, Variable};
use fsvp_core::isa::{Insn, ItState, Reg};
use fsvp_core::{Flash, Span};

use crate::backend::region_signature;
use crate::code::Guard;
use crate::counters::Meanings;
use crate::effects::{ALL_FLAGS, Op, Role, is_first_of_pair};
use crate::frame::{self, Exit, Reason};
use crate::plan::Plan;
use crate::region::{Edge, Region, Then};
use crate::settings::{Optimisation, Settings};
use path::{Condition, Path};

/// What the code is made for.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub flash: &'a Flash,
    pub sram: Span,
    pub guard: Guard,
    pub settings: Settings,
    pub host: CallConv,
    pub number: u16,
}

struct Emitter<'a, 'f> {
    b: &'a mut FunctionBuilder<'f>,
    region: &'a Region,
    plan: &'a Plan,
    target: Target<'a>,
    meanings: &'a mut Meanings,
    frame: Value,
    sram: Value,
    fuel: Variable,
    registers: [Variable; 15],
    region_signature: SigRef,
    blocks: Vec<ir::Block>,
    /// What is known at the start of each block, from the edges emitted so far.
    arrivals: Vec<Option<Path>>,
    path: Path,
    /// While an instruction is emitted without a branch.
    guard: Option<Condition>,
    /// Of the registers that such instructions in a row have written: the value on each side.
    choices: [Option<[Value; 2]>; 15],
    /// The instructions of the block that follow the one being emitted.
    ahead: &'a [Op],
    /// How many of those have had their failed conditions counted.
    counted_ahead: usize,
    /// Takes the exit and the fuel, and returns them.
    way_out: ir::Block,
}

pub fn region(b: &mut FunctionBuilder, region: &Region, target: Target, meanings: &mut Meanings) {
    let plan = Plan::new(region, target.settings);
    let start = b.create_block();
    b.append_block_params_for_function_params(start);
    b.switch_to_block(start);
    b.seal_block(start);
    let (frame, fuel) = (b.block_params(start)[0], b.declare_var(I64));
    b.def_var(fuel, b.block_params(start)[1]);
    let way_out = b.create_block();
    let results = [(); 2].map(|()| b.append_block_param(way_out, I64));
    b.set_cold_block(way_out);
    let mut emitter = Emitter {
        sram: b.ins().load(I64, ir::MemFlagsData::trusted(), frame, frame::SRAM),
        registers: std::array::from_fn(|_| b.declare_var(I32)),
        region_signature: b.import_signature(region_signature()),
        blocks: region.blocks.iter().map(|_| b.create_block()).collect(),
        arrivals: vec![None; region.blocks.len()],
        plan: &plan,
        path: Path::default(),
        guard: None,
        choices: [None; 15],
        ahead: &[],
        counted_ahead: 0,
        way_out,
        b,
        region,
        target,
        meanings,
        frame,
        fuel,
    };
    if plan.entries[0].read_flags != 0 {
        emitter.resolve_flags();
    }
    if target.guard == Guard::Rights {
        emitter.check_footprint();
    }
    emitter.go_to(0, true);
    plan.order.iter().for_each(|&index| emitter.block(index));
    b.switch_to_block(way_out);
    b.ins().return_(&results);
}

impl Emitter<'_, '_> {
    fn block(&mut self, index: usize) {
        let block = &self.region.blocks[index];
        self.b.switch_to_block(self.blocks[index]);
        if !self.plan.entries[index].is_loop_head {
            self.b.seal_block(self.blocks[index]);
        }
        self.path = self.arrivals[index].take().expect("an earlier block leads here");
        let last = block.last();
        for (position, op) in block.ops[..block.ops.len() - 1].iter().enumerate() {
            self.ahead = &block.ops[position + 1..];
            match op.role {
                Role::Plain => _ = self.instruction(op),
                Role::Bypass => self.bypass(op),
                Role::Bypassed => continue,
            }
            self.retire(op, false, None);
        }
        self.ahead = &[];
        if let Some(edge) = &block.skipped {
            let skipped = self.is_skipped(last);
            if last.decoded.is_recorded {
                self.record_way(last, skipped);
            }
            self.fork(skipped, false, |e| {
                e.retire(last, true, None);
                e.follow(index, edge);
            });
        }
        match (self.instruction(last), &block.then) {
            (Some(address), Then::Computed(edges)) => self.computed(index, address, edges),
            (None, Then::Direct(edge)) => {
                self.retire(last, false, None);
                self.follow(index, edge);
            }
            _ => unreachable!("only a computed branch gives an address"),
        }
    }

    fn is_skipped(&mut self, op: &Op) -> Value {
        match (op.decoded.insn, op.cond()) {
            (Insn::Cbz { n, nonzero, .. }, _) => {
                let value = self.get(op, n);
                self.b.ins().icmp_imm_u(if nonzero { IntCC::Equal } else { IntCC::NotEqual }, value, 0)
            }
            (_, cond) => self.test(cond.expect("a fork has a condition"), false),
        }
    }

    /// The path takes the branch. What it passes over has an effect, and is paid for, only if it is not taken.
    fn bypass(&mut self, branch: &Op) {
        let passed = &self.ahead[..self.ahead.iter().take_while(|op| op.role == Role::Bypassed).count()];
        let skipped = self.is_skipped(branch);
        self.count_detour(branch, passed, skipped);
        (self.guard, self.choices) = (Some(Condition { holds: skipped, side: 0 }), [None; 15]);
        passed.iter().filter(|op| op.decoded.insn != Insn::Nop).for_each(|op| self.process(op));
        self.guard = None;
    }

    /// Returns the address, with its Thumb bit, to which a computed branch goes.
    fn instruction(&mut self, op: &Op) -> Option<Value> {
        self.guard = op.cond().filter(|_| !op.forks()).map(|cond| {
            if self.counted_ahead == 0 {
                let skipped = self.test(cond, false);
                self.count_skips(op, skipped);
                self.choices = [None; 15];
            } else {
                self.counted_ahead -= 1;
            }
            Condition { holds: self.test(cond, true), side: usize::from(is_first_of_pair(cond)) }
        });
        let mut address = None;
        match op.decoded.insn {
            Insn::B { .. } | Insn::Cbz { .. } | Insn::It(_) | Insn::Nop | Insn::Isb => {}
            Insn::Bl { .. } => self.set_constant(Reg::LR, op.next() | 1),
            Insn::Bx { m, link } => {
                address = Some(self.get(op, m));
                if link {
                    self.set_constant(Reg::LR, op.next() | 1);
                }
            }
            Insn::MovPc { m, relative } => {
                let value = self.get(op, m);
                let sum = self.plus(value, if relative { op.pc_value() as i32 } else { 0 });
                address = Some(self.b.ins().bor_imm_u(sum, 1));
            }
            Insn::Div { .. } => self.process(op),
            _ if op.may_exit() => address = self.transfer(op),
            _ if op.calls_out() => self.call_system(op),
            _ => self.process(op),
        }
        self.guard = None;
        address
    }

    fn computed(&mut self, from: usize, address: Value, edges: &[Edge]) {
        let op = self.region.blocks[from].last();
        let is_table = op.decoded.insn.is_table_jump();
        let mut switch = Switch::new();
        let cases: Vec<_> = edges.iter().map(|_| self.b.create_block()).collect();
        edges.iter().zip(&cases).for_each(|(edge, &case)| switch.set_entry((edge.to.pc | 1).into(), case));
        let (otherwise, before) = (self.b.create_block(), self.path);
        switch.emit(self.b, address, otherwise);
        for (edge, case) in edges.iter().zip(cases) {
            self.resume(case, before);
            self.retire(op, false, is_table.then_some(edge.to.pc));
            self.follow(from, edge);
        }
        self.resume(otherwise, before);
        if !edges.is_empty() {
            self.b.set_cold_block(otherwise);
        }
        // A target without a counter is for the interpreter to count.
        if is_table {
            return self.exit(Reason::Miss, op.pc, op.it);
        }
        self.retire(op, false, None);
        let may_end_handler = !matches!(op.decoded.insn, Insn::Bx { link: true, .. } | Insn::MovPc { .. });
        self.chain(address, may_end_handler.then(|| op.next()));
    }

    fn follow(&mut self, from: usize, edge: &Edge) {
        if !self.target.settings.uses(Optimisation::PathCounters) {
            self.settle_accounts();
        }
        match edge.block {
            Some(to) => {
                if self.plan.entries[to].may_wait && self.plan.goes_back(from, to) {
                    let head = &self.region.blocks[to].ops[0];
                    let is_time = self.lose_patience(head);
                    self.exit_if(is_time, Reason::Wait, head);
                }
                self.go_to(to, self.plan.is_checked(self.region, from, to))
            }
            None if !edge.is_compilable => self.exit(Reason::Step, edge.to.pc, edge.to.it),
            None if edge.to.it.is_active() => self.exit(Reason::Interpret, edge.to.pc, edge.to.it),
            None => {
                let address = self.constant(edge.to.pc | 1);
                self.chain(address, None);
            }
        }
    }

    fn go_to(&mut self, index: usize, checked: bool) {
        let (entry, first) = (self.plan.entries[index], &self.region.blocks[index].ops[0]);
        if entry.is_join {
            self.settle_accounts();
        }
        if checked {
            let fuel = self.b.use_var(self.fuel);
            let short = self.b.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, i64::from(self.path.cycles + entry.need));
            self.exit_if(short, Reason::Interpret, first);
        }
        if entry.is_join {
            self.store_flags(entry.live_flags, entry.read_flags);
            self.store_registers(!entry.dirty);
            Reg::list(entry.carried).for_each(|register| _ = self.get(first, register));
            // What every way in has on the host stays there. Of a loop, not every way is known yet.
            let others =
                if entry.is_loop_head { entry.carried } else { self.arrivals[index].map_or(!0, |path| path.cached) };
            let known = std::array::from_fn(|register| {
                let own = self.path.known[register].filter(|_| !entry.is_loop_head)?;
                self.arrivals[index].map_or(Some(own), |path| own.shared_with(path.known[register]?))
            });
            self.path = Path { cached: self.path.cached & others, dirty: entry.dirty, known, ..Path::default() };
        }
        self.arrivals[index] = Some(self.path);
        self.b.ins().jump(self.blocks[index], &[]);
    }

    /// Goes on in the region that the table has for `address`. `exchange` is the address after the branch, if that
    /// may end a handler.
    fn chain(&mut self, address: Value, exchange: Option<u32>) {
        self.store_all();
        let index = self.b.ins().band_imm_u(address, i64::from(frame::TABLE_ENTRIES - 1) * 2);
        let index = self.b.ins().uextend(I64, index);
        let offset = self.b.ins().imul_imm_u(index, i64::from(frame::TABLE_ENTRY_BYTES / 2));
        let entry = self.b.ins().iadd(self.frame, offset);
        let key = self.b.ins().load(I32, ir::MemFlagsData::trusted(), entry, frame::TABLE);
        let absent = match self.target.settings.uses(Optimisation::Chaining) {
            true => self.b.ins().icmp(IntCC::NotEqual, key, address),
            false => self.constant(1),
        };
        self.fork(absent, true, |e| {
            if let Some(next) = exchange {
                let next = e.constant(next);
                e.store(next, frame::PC);
            }
            let reason = if exchange.is_some() { Reason::Exchange } else { Reason::Branch };
            let (bits, address) = (e.exit_bits(reason, 0, ItState(0)), e.b.ins().uextend(I64, address));
            let bits = e.b.ins().bor(bits, address);
            e.leave(bits);
        });
        let code = self.b.ins().load(I64, ir::MemFlagsData::trusted(), entry, frame::TABLE + 8);
        let fuel = self.b.use_var(self.fuel);
        self.b.ins().return_call_indirect(self.region_signature, code, &[self.frame, fuel]);
    }

    /// Stops before `op` if `condition` holds. Nothing of `op` may have been done.
    fn exit_if(&mut self, condition: Value, reason: Reason, op: &Op) {
        self.fork(condition, true, |e| e.exit(reason, op.pc, op.it));
    }

    fn exit(&mut self, reason: Reason, address: u32, it: ItState) {
        self.store_all();
        let bits = self.exit_bits(reason, address, it);
        self.leave(bits);
    }

    fn leave(&mut self, exit: Value) {
        let fuel = self.b.use_var(self.fuel);
        self.b.ins().jump(self.way_out, &[exit.into(), fuel.into()]);
    }

    fn exit_bits(&mut self, reason: Reason, address: u32, it: ItState) -> Value {
        self.b.ins().iconst(I64, Exit { reason, address, it, region: self.target.number }.to_bits() as i64)
    }

    fn store_all(&mut self) {
        self.settle_accounts();
        self.store_flags(ALL_FLAGS, 0);
        self.store_registers(!0);
    }

    /// Emits `side`, which must end its path, for when `condition` holds, and goes on with the other case.
    fn fork(&mut self, condition: Value, is_rare: bool, side: impl FnOnce(&mut Self)) {
        let (aside, onward, path) = (self.b.create_block(), self.b.create_block(), self.path);
        self.b.ins().brif(condition, aside, &[], onward, &[]);
        if is_rare {
            self.b.set_cold_block(aside);
        }
        self.resume(aside, path);
        side(self);
        self.resume(onward, path);
    }

    fn resume(&mut self, block: ir::Block, path: Path) {
        self.b.switch_to_block(block);
        self.b.seal_block(block);
        self.path = path;
    }
}
