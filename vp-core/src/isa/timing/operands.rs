//! What long multiplications and divisions cost beyond their least, because they end early on small operands.

use crate::isa::Insn;

const MOST_OF_DIVISION: u8 = 10;

/// For each operand that does not fit 16 bits, one cycle more, or two with accumulation; none if either is zero.
#[inline]
pub fn multiply(n: u32, m: u32, accumulate: bool) -> u32 {
    if n.min(m) == 0 { 0 } else { (u32::from(n > 0xFFFF) + u32::from(m > 0xFFFF)) << u32::from(accumulate) }
}

/// A cycle gives four bits of the quotient.
#[inline]
pub fn divide(n: u32, m: u32, signed: bool) -> u32 {
    let size = |value: u32| if signed { (value as i32).unsigned_abs() } else { value };
    match size(m).leading_zeros().checked_sub(size(n).leading_zeros()) {
        _ if n == 0 || m == 0 => 0,
        None => 1,
        Some(bits) => 3 + bits / 4,
    }
}

pub(super) fn most(insn: &Insn) -> u8 {
    match *insn {
        Insn::MulLong { accumulate, .. } => 2 << u8::from(accumulate),
        Insn::Div { .. } => MOST_OF_DIVISION,
        _ => 0,
    }
}
