//! Instructions that work on registers alone.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use fsvp_core::isa::{AluOp, Insn, Operand, Reg, Shift, UnaryOp};

use super::Emitter;
use super::flags::{C, Flag, N, Z};
use crate::effects::Op;
use crate::frame::{self, Reason};

impl Emitter<'_, '_> {
    pub fn process(&mut self, op: &Op) {
        let (d, result) = match op.decoded.insn {
            Insn::Alu { op: kind, d, n, operand, .. } => {
                let result = self.alu(op, kind, op.sets_flags(), n, operand);
                let Some(d) = d else { return };
                (d, result)
            }
            Insn::Adr { d, offset } => (d, self.constant((op.pc_value() & !3).wrapping_add_signed(offset))),
            Insn::Movt { d, value } => {
                let top = self.constant(u32::from(value) << 16);
                (d, self.merge(op, d, top, 0xFFFF_0000))
            }
            Insn::Mla { d, n, m, a, subtract } => {
                let [n, m, a] = [n, m, a].map(|register| self.get(op, register));
                let product = self.b.ins().imul(n, m);
                (d, if subtract { self.b.ins().isub(a, product) } else { self.b.ins().iadd(a, product) })
            }
            Insn::MulLong { low, high, n, m, signed, accumulate } => {
                let factors = [n, m].map(|register| self.get(op, register));
                self.charge_multiply(factors, accumulate);
                let [n, m] = [n, m].map(|register| self.get_wide(op, register, signed));
                let mut wide = self.b.ins().imul(n, m);
                if accumulate {
                    let [low, high] = [low, high].map(|register| self.get_wide(op, register, false));
                    let high = self.b.ins().ishl_imm_u(high, 32);
                    let start = self.b.ins().bor(high, low);
                    wide = self.b.ins().iadd(wide, start);
                }
                let (bottom, top) = (self.b.ins().ireduce(I32, wide), self.b.ins().ushr_imm_u(wide, 32));
                self.set(low, bottom);
                (high, self.b.ins().ireduce(I32, top))
            }
            Insn::Div { d, n, m, signed } => {
                let (n, m) = (self.get(op, n), self.get(op, m));
                // The host traps on a divisor of 0, and may on a signed -1.
                let moved = self.plus(m, signed.into());
                let traps = self.b.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, moved, i64::from(signed));
                self.exit_if(traps, Reason::Interpret, op);
                self.charge_divide([n, m], signed);
                (d, if signed { self.b.ins().sdiv(n, m) } else { self.b.ins().udiv(n, m) })
            }
            Insn::Saturate { d, n, shift, amount, min, max } => {
                let value = self.get(op, n);
                let value = self.shift_by_constant(value, shift, amount).0;
                let (min, max) = (self.constant(min as u32), self.constant(max as u32));
                let capped = self.b.ins().smin(value, max);
                let result = self.b.ins().smax(capped, min);
                let (saturated, q) = (self.b.ins().icmp(IntCC::NotEqual, result, value), self.load(I8, frame::Q));
                let q = self.b.ins().bor(q, saturated);
                self.store(q, frame::Q);
                (d, result)
            }
            Insn::Extend { d, m, size, signed, rotation } => {
                let value = self.get(op, m);
                let rotated = self.rotated(value, rotation.into());
                (d, self.extract(rotated, 0, 8 * size.bytes(), signed))
            }
            Insn::Unary { op: kind, d, m } => {
                let value = self.get(op, m);
                (d, self.unary(kind, value))
            }
            Insn::Extract { d, n, lsb, width, signed } => {
                let value = self.get(op, n);
                (d, self.extract(value, lsb.into(), width.into(), signed))
            }
            Insn::Insert { d, n, mask } => {
                let value = if let Some(n) = n { self.get(op, n) } else { self.constant(0) };
                let field = self.shifted_left(value, mask.trailing_zeros());
                (d, self.merge(op, d, field, mask))
            }
            other => unreachable!("{other:?} is not data processing"),
        };
        self.set_pointer(d, result, self.known_of_result(op));
    }

    pub fn extract(&mut self, value: Value, lsb: u32, width: u32, signed: bool) -> Value {
        if signed {
            let on_top = self.shifted_left(value, 32 - lsb - width);
            self.b.ins().sshr_imm_u(on_top, i64::from(32 - width))
        } else {
            let at_bottom = if lsb == 0 { value } else { self.b.ins().ushr_imm_u(value, i64::from(lsb)) };
            self.b.ins().band_imm_u(at_bottom, i64::from(u32::MAX >> (32 - width)))
        }
    }

    fn alu(&mut self, op: &Op, kind: AluOp, sets_flags: bool, n: Reg, operand: Operand) -> Value {
        let (b, carry) = self.operand(op, operand, sets_flags);
        let a = if matches!(kind, AluOp::Mov | AluOp::Mvn) { b } else { self.get(op, n) };
        let result = match kind {
            AluOp::And => self.b.ins().band(a, b),
            AluOp::Bic => self.b.ins().band_not(a, b),
            AluOp::Orr => self.b.ins().bor(a, b),
            AluOp::Orn => self.b.ins().bor_not(a, b),
            AluOp::Eor => self.b.ins().bxor(a, b),
            AluOp::Mov => b,
            AluOp::Mvn => self.b.ins().bnot(b),
            AluOp::Mul => self.b.ins().imul(a, b),
            AluOp::Add | AluOp::Sub | AluOp::Rsb => {
                let (result, source) = match kind {
                    AluOp::Add => (self.b.ins().iadd(a, b), Flag::Sum(a, b)),
                    AluOp::Sub => (self.b.ins().isub(a, b), Flag::Difference(a, b)),
                    _ => (self.b.ins().isub(b, a), Flag::Difference(b, a)),
                };
                if sets_flags {
                    self.path.flags = [Some(source); 4];
                }
                return result;
            }
            AluOp::Adc | AluOp::Sbc => return self.with_carry(kind == AluOp::Sbc, a, b, sets_flags),
        };
        if sets_flags {
            self.path.flags[N..=Z].fill(Some(Flag::Result(result)));
            if let Some(carry) = carry.filter(|_| kind != AluOp::Mul) {
                self.path.flags[C] = Some(Flag::Bit(carry));
            }
        }
        result
    }

    fn with_carry(&mut self, subtracts: bool, a: Value, b: Value, sets_flags: bool) -> Value {
        let carry = self.flag(C, !subtracts);
        let [wide_a, wide_b, carry] = [a, b, carry].map(|value| self.b.ins().uextend(I64, value));
        let wide = [wide_b, carry].into_iter().fold(wide_a, |wide, more| match subtracts {
            true => self.b.ins().isub(wide, more),
            false => self.b.ins().iadd(wide, more),
        });
        let result = self.b.ins().ireduce(I32, wide);
        if sets_flags {
            let (carry, addend) = match subtracts {
                true => (Flag::NoBorrow(wide), self.b.ins().bnot(b)),
                false => (Flag::Bit(self.bit(wide, 32)), b),
            };
            let overflow = self.overflow(a, addend, result, true);
            self.path.flags = [Flag::Result(result), Flag::Result(result), carry, Flag::Bit(overflow)].map(Some);
        }
        result
    }

    /// The value, and the shifter's carry if it has one.
    fn operand(&mut self, op: &Op, operand: Operand, wants_carry: bool) -> (Value, Option<Value>) {
        match operand {
            Operand::Imm { value, carry } => {
                (self.constant(value), carry.map(|bit| self.b.ins().iconst(I8, i64::from(bit))))
            }
            Operand::Reg { m, shift, amount } => {
                let value = self.get(op, m);
                self.shift_by_constant(value, shift, amount)
            }
            Operand::RegShift { m, shift, s } => {
                let amount = self.get(op, s);
                let amount = self.b.ins().band_imm_u(amount, 0xFF);
                let (result, carry) = self.shift_by_register(op, m, shift, amount);
                let carry = wants_carry.then(|| {
                    let old = self.flag(C, true);
                    self.b.ins().select(amount, carry, old)
                });
                (result, carry)
            }
        }
    }

    fn shift_by_constant(&mut self, value: Value, shift: Shift, amount: u8) -> (Value, Option<Value>) {
        let amount = i64::from(amount);
        let (result, last_out) = match shift {
            _ if amount == 0 => return (value, None),
            Shift::Lsl => (self.b.ins().ishl_imm_u(value, amount), 32 - amount),
            Shift::Lsr if amount == 32 => (self.constant(0), 31),
            Shift::Lsr => (self.b.ins().ushr_imm_u(value, amount), amount - 1),
            Shift::Asr => (self.b.ins().sshr_imm_u(value, amount.min(31)), amount - 1),
            Shift::Ror => (self.b.ins().rotr_imm_u(value, amount), amount - 1),
            Shift::Rrx => {
                let carry = self.flag(C, true);
                let carry = self.b.ins().uextend(I32, carry);
                let (top, rest) = (self.b.ins().ishl_imm_u(carry, 31), self.b.ins().ushr_imm_u(value, 1));
                (self.b.ins().bor(top, rest), 0)
            }
        };
        (result, Some(self.bit(value, last_out)))
    }

    /// The carry holds only if `amount` is not 0.
    fn shift_by_register(&mut self, op: &Op, m: Reg, shift: Shift, amount: Value) -> (Value, Value) {
        if shift == Shift::Ror {
            let value = self.get(op, m);
            let result = self.b.ins().rotr(value, amount);
            return (result, self.bit(result, 31));
        }
        let (wide, most) = (self.get_wide(op, m, shift == Shift::Asr), self.constant(33));
        let amount = self.b.ins().umin(amount, most);
        let (shifted, carry) = if shift == Shift::Lsl {
            let shifted = self.b.ins().ishl(wide, amount);
            (shifted, self.bit(shifted, 32))
        } else {
            let doubled = self.b.ins().iadd(wide, wide);
            let with_carry = self.b.ins().sshr(doubled, amount);
            (self.b.ins().sshr(wide, amount), self.bit(with_carry, 0))
        };
        (self.b.ins().ireduce(I32, shifted), carry)
    }

    fn unary(&mut self, kind: UnaryOp, value: Value) -> Value {
        let swapped = self.b.ins().bswap(value);
        match kind {
            UnaryOp::Clz => self.b.ins().clz(value),
            UnaryOp::Rbit => self.b.ins().bitrev(value),
            UnaryOp::Rev => swapped,
            UnaryOp::Rev16 => self.b.ins().rotr_imm_u(swapped, 16),
            UnaryOp::Revsh => self.b.ins().sshr_imm_u(swapped, 16),
        }
    }

    /// The register with the bits of `mask` taken from `field`.
    fn merge(&mut self, op: &Op, register: Reg, field: Value, mask: u32) -> Value {
        let old = self.get(op, register);
        let (kept, new) =
            (self.b.ins().band_imm_u(old, i64::from(!mask)), self.b.ins().band_imm_u(field, i64::from(mask)));
        self.b.ins().bor(kept, new)
    }

    fn bit(&mut self, value: Value, position: i64) -> Value {
        let masked = self.b.ins().band_imm_u(value, 1 << position);
        self.b.ins().icmp_imm_u(IntCC::NotEqual, masked, 0)
    }

    fn get_wide(&mut self, op: &Op, register: Reg, signed: bool) -> Value {
        let value = self.get(op, register);
        if signed { self.b.ins().sextend(I64, value) } else { self.b.ins().uextend(I64, value) }
    }
}
