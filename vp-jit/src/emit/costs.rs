//! The costs that are known only at run time. Each is the twin of a function in [`fsvp_core::isa::timing`].

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Emitter;
use crate::effects::Op;

impl Emitter<'_, '_> {
    pub fn charge_multiply(&mut self, factors: [Value; 2], accumulate: bool) {
        let [first, second] = factors.map(|factor| {
            let is_large = self.b.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, factor, 0xFFFF);
            self.b.ins().uextend(I32, is_large)
        });
        let large = self.b.ins().iadd(first, second);
        let cycles = self.shifted_left(large, accumulate.into());
        let least = self.b.ins().umin(factors[0], factors[1]);
        self.path.surcharge = Some(self.b.ins().select(least, cycles, least));
    }

    /// The divisor is not zero.
    pub fn charge_divide(&mut self, operands: [Value; 2], signed: bool) {
        let [dividend, divisor] = operands.map(|value| {
            let size = if signed { self.b.ins().iabs(value) } else { value };
            self.b.ins().clz(size)
        });
        let bits = self.b.ins().isub(divisor, dividend);
        let steps = self.b.ins().ushr_imm_u(bits, 2);
        let (long, short) = (self.b.ins().iadd_imm_u(steps, 3), self.constant(1));
        let is_short = self.b.ins().icmp_imm_s(IntCC::SignedLessThan, bits, 0);
        let cycles = self.b.ins().select(is_short, short, long);
        self.path.surcharge = Some(self.b.ins().select(operands[0], cycles, operands[0]));
    }

    /// For reads that go to flash: always, or if `in_flash` holds.
    pub fn charge_reads(&mut self, op: &Op, reads: u32, in_flash: Option<Value>) {
        if op.waits.of_read() != 0 {
            let (cycles, none) = (self.constant(reads * op.waits.of_read()), self.constant(0));
            self.path.surcharge = Some(in_flash.map_or(cycles, |holds| self.b.ins().select(holds, cycles, none)));
        }
    }

    pub fn pay_surcharge(&mut self) {
        if let Some(cycles) = self.path.surcharge.take() {
            let (fuel, cycles) = (self.b.use_var(self.fuel), self.b.ins().uextend(I64, cycles));
            let fuel = self.b.ins().isub(fuel, cycles);
            self.b.def_var(self.fuel, fuel);
        }
    }
}
