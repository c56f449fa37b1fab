//! What is known along one path, and how it reaches the frame: registers, cycles and counts.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};
use fsvp_core::isa::Reg;

use super::Emitter;
use super::flags::Flag;
use super::ranges::Known;
use crate::counters::{Counter, Step};
use crate::effects::Op;
use crate::{frame, native};

#[derive(Clone, Copy, Default)]
pub struct Path {
    /// The registers that are in their variables, and those of them that may be newer than the frame.
    pub cached: u16,
    pub dirty: u16,
    /// N, Z, C and V, where they are newer than the frame.
    pub flags: [Option<Flag>; 4],
    pub known: [Option<Known>; 15],
    /// Spent, but not yet taken from the fuel.
    pub cycles: u32,
    /// What the instruction under way costs beyond its fixed cycles. It is due only if that retires here.
    pub surcharge: Option<Value>,
    /// The last instruction, if it is not yet counted.
    pub step: Option<usize>,
}

/// That of an instruction which is compiled without a branch.
#[derive(Clone, Copy)]
pub struct Condition {
    pub holds: Value,
    /// Which of the two in an IT block it is.
    pub side: usize,
}

impl Emitter<'_, '_> {
    pub fn constant(&mut self, value: u32) -> Value {
        self.b.ins().iconst(I32, i64::from(value))
    }

    pub fn load(&mut self, kind: Type, offset: i32) -> Value {
        self.b.ins().load(kind, MemFlagsData::trusted(), self.frame, offset)
    }

    pub fn store(&mut self, value: Value, offset: i32) {
        self.b.ins().store(MemFlagsData::trusted(), value, self.frame, offset);
    }

    /// A register as an operand of `op`.
    pub fn get(&mut self, op: &Op, register: Reg) -> Value {
        if register == Reg::PC {
            return self.constant(op.pc_value());
        }
        // What it works out matters only on its own side, so it need not wait for the choice.
        let choice = self.guard.and_then(|guard| Some(self.choices[register.index()]?[guard.side]));
        choice.unwrap_or_else(|| self.read(register))
    }

    /// Any register but the PC.
    pub fn set(&mut self, register: Reg, value: Value) {
        self.set_pointer(register, value, None);
    }

    /// As `set`, with what is known of the value.
    pub fn set_pointer(&mut self, register: Reg, mut value: Value, mut known: Option<Known>) {
        if register == Reg::SP && !known.is_some_and(|known| known.is_aligned) {
            (value, known) = (self.b.ins().band_imm_s(value, !3), None);
        }
        self.path.known[register.index()] = known.filter(|_| self.guard.is_none());
        if let Some(Condition { holds, side }) = self.guard {
            let mut sides = self.choices[register.index()].unwrap_or_else(|| [self.read(register); 2]);
            sides[side] = value;
            self.choices[register.index()] = Some(sides);
            value = self.b.ins().select(holds, value, sides[1 - side]);
        }
        self.b.def_var(self.registers[register.index()], value);
        self.path.cached |= register.bit();
        self.path.dirty |= register.bit();
    }

    pub fn set_constant(&mut self, register: Reg, value: u32) {
        let (known, value) = (Known::of_address(value, self.target), self.constant(value));
        self.set_pointer(register, value, known);
    }

    // Not all code is optimised, so these three emit nothing in vain.
    pub fn plus(&mut self, value: Value, amount: i32) -> Value {
        match i64::from(amount) {
            0 => value,
            amount @ 1.. => self.b.ins().iadd_imm_u(value, amount),
            amount => {
                let kind = self.b.func.dfg.value_type(value);
                let size = self.b.ins().iconst(kind, -amount);
                self.b.ins().isub(value, size)
            }
        }
    }

    pub fn shifted_left(&mut self, value: Value, bits: u32) -> Value {
        if bits == 0 { value } else { self.b.ins().ishl_imm_u(value, i64::from(bits)) }
    }

    pub fn rotated(&mut self, value: Value, bits: u32) -> Value {
        if bits == 0 { value } else { self.b.ins().rotr_imm_u(value, i64::from(bits)) }
    }

    pub fn store_registers(&mut self, which: u16) {
        for register in Reg::list(self.path.dirty & which) {
            let value = self.read(register);
            self.store(value, 4 * register.index() as i32);
        }
        self.path.dirty &= !which;
    }

    /// Adds a finished instruction to the path.
    pub fn retire(&mut self, op: &Op, skipped: bool, target: Option<u32>) {
        self.path.cycles += u32::from(if skipped { op.decoded.skipped } else { op.decoded.cycles });
        self.pay_surcharge();
        let (address, target) = (self.counted_at(op.pc), target.map(|target| self.counted_at(target)));
        self.path.step = Some(self.meanings.add_step(Step { after: self.path.step, address, skipped, target }));
    }

    /// Counts for `op` and for those that follow it in its IT block without a branch. None of them changes a flag.
    pub fn count_skips(&mut self, op: &Op, skipped: Value) {
        let others = self.ahead.iter().take_while(|other| other.it.cond().is_some() && !other.forks());
        let is_alike = Vec::from_iter([op].into_iter().chain(others).map(|other| other.cond() == op.cond()));
        self.counted_ahead = is_alike.len() - 1;
        let amount = self.b.ins().uextend(I64, skipped);
        self.count(Counter::Skips { first: self.meanings.next_step(), is_alike }, amount);
    }

    pub fn count_detour(&mut self, branch: &Op, passed: &[Op], skipped: Value) {
        let amount = self.b.ins().uextend(I64, skipped);
        let addresses = passed.iter().map(|op| self.counted_at(op.pc)).collect();
        self.count(Counter::Detours(self.counted_at(branch.pc), addresses), amount);
        let cycles =
            passed.iter().map(|op| op.decoded.cycles).chain([branch.decoded.skipped]).map(i64::from).sum::<i64>();
        let (fuel, saved) =
            (self.b.use_var(self.fuel), self.b.ins().imul_imm_s(amount, i64::from(branch.decoded.cycles) - cycles));
        let fuel = self.b.ins().iadd(fuel, saved);
        self.b.def_var(self.fuel, fuel);
    }

    /// Counts a round of the loop at `head`. The result says whether it is time for a look at it.
    pub fn lose_patience(&mut self, head: &Op) -> Value {
        let (counter, one) = (self.meanings.add_patience(head.pc), self.b.ins().iconst(I64, 1));
        let rounds = self.add_to(counter, one);
        self.b.ins().icmp_imm_s(IntCC::SignedGreaterThan, rounds, 0)
    }

    pub fn record_way(&mut self, op: &Op, skipped: Value) {
        let words = [self.constant(self.counted_at(op.pc)), self.b.ins().uextend(I32, skipped), self.read(Reg::SP)];
        self.call(native::record_way as *const (), &words, None);
    }

    /// Counts the path, and takes its cycles from the fuel.
    pub fn settle_accounts(&mut self) {
        if let Some(step) = self.path.step.take() {
            let one = self.b.ins().iconst(I64, 1);
            self.count(Counter::Path(step), one);
        }
        self.spend();
    }

    pub fn spend(&mut self) -> Value {
        let fuel = self.b.use_var(self.fuel);
        let cycles = std::mem::take(&mut self.path.cycles);
        let fuel = self.plus(fuel, -(cycles as i32));
        self.b.def_var(self.fuel, fuel);
        fuel
    }

    fn read(&mut self, register: Reg) -> Value {
        let variable = self.registers[register.index()];
        if self.path.cached & register.bit() == 0 {
            let value = self.load(I32, 4 * register.index() as i32);
            self.b.def_var(variable, value);
            self.path.cached |= register.bit();
        }
        self.b.use_var(variable)
    }

    fn count(&mut self, counter: Counter, amount: Value) {
        let number = self.meanings.add_counter(counter);
        self.add_to(number, amount);
    }

    fn add_to(&mut self, counter: usize, amount: Value) -> Value {
        let offset = frame::COUNTERS + 8 * counter as i32;
        let old = self.load(I64, offset);
        let new = self.b.ins().iadd(old, amount);
        self.store(new, offset);
        new
    }

    /// Code that runs through the boot alias counts at its flash address.
    fn counted_at(&self, pc: u32) -> u32 {
        let flash = self.target.flash;
        flash.offset(pc, 2).map_or(pc, |offset| flash.span().base + offset as u32)
    }
}
