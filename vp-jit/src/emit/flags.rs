//! Flags, worked out only when they are read. A comparison and its branch become one on the host.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use fsvp_core::isa::Cond;

use super::Emitter;
use crate::effects::{flags_of, is_first_of_pair};
use crate::{frame, native};

// Positions in `Path::flags` and in the frame.
pub const N: usize = 0;
pub const Z: usize = 1;
pub const C: usize = 2;
pub const V: usize = 3;

/// Where a flag comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flag {
    /// A byte that is 0 or 1.
    Bit(Value),
    Difference(Value, Value),
    Sum(Value, Value),
    /// For N and Z only.
    Result(Value),
    /// For C only: a difference in 64 bits.
    NoBorrow(Value),
}

impl Emitter<'_, '_> {
    /// A byte that is 1 if `cond` comes out as `wanted`.
    pub fn test(&mut self, cond: Cond, wanted: bool) -> Value {
        use Cond::*;
        let mut sources = (0..4).filter(|index| flags_of(cond) >> index & 1 != 0).map(|index| self.path.flags[index]);
        let first = sources.next().flatten();
        let common = first.filter(|_| sources.all(|source| source == first));
        let wanted = wanted == is_first_of_pair(cond);
        match (cond, common) {
            (Eq | Ne, _) => self.flag(Z, wanted),
            (Cs | Cc, _) => self.flag(C, wanted),
            (Mi | Pl, _) => self.flag(N, wanted),
            (Vs | Vc, _) => self.flag(V, wanted),
            (Hi | Ls, Some(Flag::Difference(a, b))) => self.compare(IntCC::UnsignedGreaterThan, a, b, wanted),
            (Ge | Lt, Some(Flag::Difference(a, b))) => self.compare(IntCC::SignedGreaterThanOrEqual, a, b, wanted),
            (Gt | Le, Some(Flag::Difference(a, b))) => self.compare(IntCC::SignedGreaterThan, a, b, wanted),
            (Ge | Lt, _) => {
                let (n, v) = (self.flag(N, true), self.flag(V, true));
                self.compare(IntCC::Equal, n, v, wanted)
            }
            (Hi | Ls | Gt | Le, _) => {
                let rest = self.test(if matches!(cond, Hi | Ls) { Cs } else { Ge }, wanted);
                let zero = self.flag(Z, !wanted);
                if wanted { self.b.ins().band(rest, zero) } else { self.b.ins().bor(rest, zero) }
            }
        }
    }

    /// A byte that is 1 if the flag is `wanted`.
    pub fn flag(&mut self, index: usize, wanted: bool) -> Value {
        // The plan sees to it that a flag that is read from the frame is there as a bit.
        let source = self.path.flags[index].unwrap_or_else(|| Flag::Bit(self.load(I8, frame::FLAGS + index as i32)));
        let result = match source {
            Flag::Bit(bit) => return if wanted { bit } else { self.b.ins().icmp_imm_u(IntCC::Equal, bit, 0) },
            Flag::NoBorrow(wide) => {
                let zero = self.b.ins().iconst(I64, 0);
                return self.compare(IntCC::SignedGreaterThanOrEqual, wide, zero, wanted);
            }
            Flag::Difference(a, b) => self.b.ins().isub(a, b),
            Flag::Sum(a, b) => self.b.ins().iadd(a, b),
            Flag::Result(result) => result,
        };
        let zero = self.constant(0);
        match (index, source) {
            (Z, Flag::Difference(a, b)) => self.compare(IntCC::Equal, a, b, wanted),
            (C, Flag::Difference(a, b)) => self.compare(IntCC::UnsignedGreaterThanOrEqual, a, b, wanted),
            (C, Flag::Sum(a, _)) => self.compare(IntCC::UnsignedLessThan, result, a, wanted),
            (V, Flag::Difference(a, b)) => self.overflow(result, b, a, wanted),
            (V, Flag::Sum(a, b)) => self.overflow(a, b, result, wanted),
            (Z, _) => self.compare(IntCC::Equal, result, zero, wanted),
            _ => self.compare(IntCC::SignedLessThan, result, zero, wanted),
        }
    }

    /// Whether adding `a` and `b`, with or without a carry, overflowed in giving `sum`.
    pub fn overflow(&mut self, a: Value, b: Value, sum: Value, wanted: bool) -> Value {
        let (left, right, zero) = (self.b.ins().bxor(a, sum), self.b.ins().bxor(b, sum), self.constant(0));
        let both = self.b.ins().band(left, right);
        self.compare(IntCC::SignedLessThan, both, zero, wanted)
    }

    /// Puts the `live` flags in the frame: as bits those that will be `read`, and the others as codes.
    pub fn store_flags(&mut self, live: u8, read: u8) {
        let (mut codes, mut stored) = ([None; 4], Vec::new());
        for (index, code) in codes.iter_mut().enumerate().filter(|(index, _)| live >> index & 1 != 0) {
            let Some(source) = self.path.flags[index] else { continue };
            let (number, operands) = match source {
                Flag::Difference(a, b) if read >> index & 1 == 0 => {
                    (frame::FROM_DIFFERENCE, vec![(a, frame::LEFT), (b, frame::RIGHT)])
                }
                Flag::Sum(a, b) if read >> index & 1 == 0 => {
                    (frame::FROM_SUM, vec![(a, frame::LEFT), (b, frame::RIGHT)])
                }
                Flag::Result(result) if read >> index & 1 == 0 => (frame::FROM_RESULT, vec![(result, frame::RESULT)]),
                _ => {
                    let bit = self.flag(index, true);
                    self.store(bit, frame::FLAGS + index as i32);
                    continue;
                }
            };
            *code = Some(number);
            if !stored.contains(&source) {
                stored.push(source);
                operands.into_iter().for_each(|(value, offset)| self.store(value, offset));
            }
        }
        if let [Some(n), Some(z), Some(c), Some(v)] = codes {
            let word = self.b.ins().iconst(I32, i64::from(u32::from_le_bytes([n, z, c, v])));
            self.store(word, frame::FLAGS);
        } else {
            for (offset, code) in (frame::FLAGS..).zip(codes).filter_map(|(offset, code)| Some((offset, code?))) {
                let byte = self.b.ins().iconst(I8, i64::from(code));
                self.store(byte, offset);
            }
        }
        self.path.flags = [None; 4];
    }

    /// For a region that reads flags which another has left as codes.
    pub fn resolve_flags(&mut self) {
        let (word, codes) = (self.load(I32, frame::FLAGS), self.constant(frame::ANY_CODE));
        let has_codes = self.b.ins().band(word, codes);
        let onward = self.b.create_block();
        self.fork(has_codes, true, |e| {
            e.call(native::resolve_flags as *const (), &[], None);
            e.b.ins().jump(onward, &[]);
        });
        self.b.ins().jump(onward, &[]);
        self.resume(onward, self.path);
    }

    fn compare(&mut self, code: IntCC, a: Value, b: Value, wanted: bool) -> Value {
        self.b.ins().icmp(if wanted { code } else { code.complement() }, a, b)
    }
}
