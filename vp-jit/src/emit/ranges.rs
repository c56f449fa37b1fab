//! What a path knows of where its registers point. Bytes between two that are in SRAM are in SRAM too, so accesses from one
//! base share a check, and later ones often need none.

use cranelift_codegen::ir::Value;
use fsvp_core::Span;
use fsvp_core::isa::{AluOp, Insn, Operand, Reg, Shift};

use super::{Emitter, Target};
use crate::effects::{Extent, Op};
use crate::frame::Reason;
use crate::settings::Optimisation;

/// Keeps the sums far from overflowing.
const FURTHEST: i32 = 1 << 16;

/// The bytes from `first` to before `end`, counted from a register's value, are in SRAM.
#[derive(Clone, Copy)]
pub struct Known {
    first: i32,
    end: i32,
    /// Whether the value is a multiple of 4.
    pub is_aligned: bool,
}

impl Known {
    /// For the value plus `step`.
    pub fn moved(self, step: i32) -> Option<Known> {
        let (first, end) = (self.first.checked_sub(step)?, self.end.checked_sub(step)?);
        (first > -FURTHEST && end < FURTHEST).then_some(Known {
            first,
            end,
            is_aligned: self.is_aligned && step % 4 == 0,
        })
    }

    /// What holds whichever way was taken.
    pub fn shared_with(self, other: Known) -> Option<Known> {
        let (first, end) = (self.first.max(other.first), self.end.min(other.end));
        (first < end).then_some(Known { first, end, is_aligned: self.is_aligned && other.is_aligned })
    }

    /// For a constant, such as the address of a variable.
    pub fn of_address(address: u32, target: Target) -> Option<Known> {
        let offset =
            target.sram.offset(address, 1).filter(|_| target.settings.uses(Optimisation::SharedRanges))? as u32;
        let [before, after] = [offset, target.sram.size - offset].map(|bytes| bytes.min(FURTHEST as u32 / 2) as i32);
        Some(Known { first: -before, end: after, is_aligned: address.is_multiple_of(4) })
    }

    fn of(extent: Extent) -> Known {
        Known { first: extent.first, end: extent.first + extent.length as i32, is_aligned: extent.must_be_aligned }
    }

    fn with(self, other: Known) -> Known {
        let is_aligned = self.is_aligned || other.is_aligned;
        Known { first: self.first.min(other.first), end: self.end.max(other.end), is_aligned }
    }

    fn covers(self, other: Known) -> bool {
        self.first <= other.first && other.end <= self.end && (self.is_aligned || !other.is_aligned)
    }
}

impl Emitter<'_, '_> {
    /// Exits before `op` unless `extent` is in SRAM. `base` is the value of its register.
    pub fn check_extent(&mut self, op: &Op, extent: Extent, base: Value) {
        let (known, mut wanted) = (self.path.known[extent.base.index()], Known::of(extent));
        if known.is_some_and(|known| known.covers(wanted)) {
            return;
        }
        let is_shared = op.settings.uses(Optimisation::SharedRanges);
        let mut earlier = op;
        for later in self.ahead.iter().take_while(|later| is_shared && !later.forks()) {
            if std::mem::replace(&mut earlier, later).registers().1 & extent.base.bit() != 0 {
                break;
            }
            let wider =
                later.extent().filter(|other| other.base == extent.base).map(|other| wanted.with(Known::of(other)));
            wanted =
                wider.filter(|wider| wider.end - wider.first + 3 <= self.target.sram.size as i32).unwrap_or(wanted);
        }
        if wanted.is_aligned {
            wanted.first &= !3;
        }
        let span = Span { base: self.target.sram.base.wrapping_sub(wanted.first as u32), ..self.target.sram };
        let (outside, _) = self.locate(base, (wanted.end - wanted.first) as u32, wanted.is_aligned, span);
        self.exit_if(outside, Reason::Miss, op);
        self.path.known[extent.base.index()] = is_shared.then(|| known.map_or(wanted, |known| known.with(wanted)));
    }

    /// What will be known of the result of `op`, if that copies a register or adds a constant to it.
    pub fn known_of_result(&self, op: &Op) -> Option<Known> {
        let Insn::Alu { op: kind, n, operand, .. } = op.decoded.insn else { return None };
        match (kind, operand) {
            (AluOp::Add, Operand::Imm { value, .. }) => self.known(n)?.moved(value as i32),
            (AluOp::Sub, Operand::Imm { value, .. }) => self.known(n)?.moved(value.wrapping_neg() as i32),
            (AluOp::Mov, Operand::Reg { m, shift: Shift::Lsl, amount: 0 }) => self.known(m),
            _ => None,
        }
    }

    pub fn known(&self, register: Reg) -> Option<Known> {
        *self.path.known.get(register.index())?
    }
}
