//! What slow flash adds. It is read in lines of 128 bits (PM0059, 2.4.2), of which the core fetches a word in a cycle.

use super::{Code, cycles_at, target};
use crate::isa::{Decoded, Insn};

const LINE: u32 = 16;
/// How far beyond the start of a branch the core has asked for code when it takes the branch.
const FETCHED_AHEAD: u32 = 6;

/// The wait states of flash, as the core feels them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Waits {
    /// For a line of code.
    pub code: u8,
    /// For each read of data.
    pub data: u8,
    /// The next line of code is read while this one runs.
    pub prefetches: bool,
}

/// Where an instruction makes the core read a line of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stalls {
    /// If the next instruction needs a new line: for how many cycles that line keeps the core busy.
    work_ahead: u8,
    /// The lines that it waits for in full, when it is executed and when it is skipped.
    lines: [u8; 2],
}

impl Waits {
    /// What one read of data from flash costs beyond one from SRAM. If code waits too, a line of it is
    /// mostly being read, and goes first.
    #[inline]
    pub fn of_read(self) -> u32 {
        u32::from(self.data) + u32::from(self.data.min(self.code))
    }
}

impl Stalls {
    pub(crate) const NONE: Stalls = Stalls { work_ahead: u8::MAX, lines: [0; 2] };

    pub(super) fn at(at: u32, code: Code) -> Stalls {
        let Decoded { insn, length, .. } = code(at);
        let next = at.wrapping_add(length.into());
        let new_line = last_line(next, code);
        let work_ahead = if new_line == last_line(at, code) { u8::MAX } else { work(next, new_line, code) };
        let lines = match target(at, &insn) {
            Some(target) => {
                // A read of the next line cannot be called off. Then comes the target, which may lie in two lines.
                let newest = at.wrapping_add(FETCHED_AHEAD) / LINE;
                let reads = [newest != at / LINE, target / LINE != newest, last_line(target, code) != target / LINE];
                // The target of a conditional branch is asked for before the condition is known.
                [reads.into_iter().map(u8::from).sum(), u8::from(is_conditional(&insn))]
            }
            None => [u8::from(insn.is_branch() || insn == Insn::Isb), 0],
        };
        Stalls { work_ahead, lines }
    }
}

impl Decoded {
    /// With the costs that it has when flash has these waits. Reads of data come on top.
    #[inline]
    pub fn under(self, waits: Waits) -> Decoded {
        if waits.code == 0 { self } else { self.stalled(waits) }
    }

    fn stalled(self, waits: Waits) -> Decoded {
        let Stalls { work_ahead, lines } = self.stalls;
        // The core fetches ahead, so straight code waits only if flash delivers a line more slowly than it runs.
        let delivery = waits.code.saturating_add(if waits.prefetches { 1 } else { (LINE / 4) as u8 });
        let onward = delivery.saturating_sub(work_ahead);
        let add = |cycles: u8, lines: u8, onward: u8| {
            cycles.saturating_add(lines.saturating_mul(waits.code)).saturating_add(onward)
        };
        Decoded {
            cycles: add(self.cycles, lines[0], if self.insn.is_branch() { 0 } else { onward }),
            skipped: add(self.skipped, lines[1], onward),
            ..self
        }
    }
}

/// The line in which the instruction ends.
fn last_line(at: u32, code: Code) -> u32 {
    at.wrapping_add(u32::from(code(at).length) - 1) / LINE
}

/// The cycles of the instructions from `at` on that end in `line`, if no conditional branch is taken.
fn work(mut at: u32, line: u32, code: Code) -> u8 {
    let mut cycles = 0_u8;
    while last_line(at, code) == line {
        let Decoded { insn, length, .. } = code(at);
        if insn.is_branch() && !is_conditional(&insn) {
            // The rest of the line is not fetched.
            return cycles.saturating_add(1 + ((LINE - at % LINE) / 4) as u8);
        }
        cycles = cycles.saturating_add(if insn.is_branch() { 1 } else { cycles_at(at, code) });
        at = at.wrapping_add(length.into());
    }
    cycles
}

fn is_conditional(insn: &Insn) -> bool {
    matches!(insn, Insn::B { cond: Some(_), .. } | Insn::Cbz { .. })
}
