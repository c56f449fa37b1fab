//! Cycle costs, from the instruction timings of the Cortex-M3 Technical Reference Manual (DDI 0337I, 3.3) and from
//! counts recorded on chips. `docs/cycles.md` has the rules and their error.
//!
//! A cost belongs to an address, and never to the way there, so that an engine can add it up in advance. An instruction
//! therefore pays for what it does to the next one. Every instruction costs at least one cycle, because a cycle count
//! names a place in a run; that leaves out the folding of IT.

mod operands;
mod waits;

pub use operands::{divide, multiply};
pub use waits::{Stalls, Waits};

use super::{Address, Decoded, Insn, Offset};

/// An instruction whose condition fails, and a branch that is not taken, with no regard to what follows.
pub const SKIPPED: u8 = 1;
/// From the request to the handler's first instruction.
pub const EXCEPTION_ENTRY: u64 = 12;
/// On top of the returning instruction, so that `BX LR` takes 10 cycles.
pub const EXCEPTION_RETURN: u64 = 7;
/// On top of the returning instruction, so that `BX LR` takes 7 cycles.
pub const TAIL_CHAIN: u64 = 4;

/// The pipeline refill, P, by where the target comes from.
const REFILL_IMMEDIATE: u8 = 1;
const REFILL_REGISTER: u8 = 2;
const REFILL_LOADED: u8 = 3;

/// Decodes the instruction at an offset in flash, with no regard to its neighbours.
type Code<'a> = &'a mut dyn FnMut(u32) -> Decoded;

impl Decoded {
    /// The most that it can cost, whatever its operands. It must already be [`under`](Self::under) these waits.
    pub fn most_cycles(&self, waits: Waits) -> u32 {
        let varying = u32::from(operands::most(&self.insn)) + reads(&self.insn) * waits.of_read();
        u32::from(self.cycles.max(self.skipped)) + varying
    }
}

/// The least cost of an instruction that is executed, and of a branch that is taken, with no regard to what follows.
pub(super) fn alone(insn: &Insn) -> u8 {
    let refill = if insn.is_branch() { REFILL_LOADED } else { 0 };
    match *insn {
        Insn::B { .. } | Insn::Bl { .. } | Insn::Cbz { .. } => 1 + REFILL_IMMEDIATE,
        Insn::Bx { .. } | Insn::MovPc { .. } | Insn::Isb => 1 + REFILL_REGISTER,
        Insn::TableBranch { .. } => 3 + refill,
        // The data goes out while the next instruction runs.
        Insn::Store { address: Address { offset: Offset::Imm(_), .. }, .. } => 1,
        Insn::Load { .. } | Insn::Store { .. } | Insn::LoadExclusive { .. } | Insn::StoreExclusive { .. } => 2 + refill,
        Insn::LoadDual { .. } | Insn::StoreDual { .. } => 3,
        Insn::LoadMultiple { list, .. } | Insn::StoreMultiple { list, .. } => 1 + list.count_ones() as u8 + refill,
        Insn::Mla { .. } | Insn::Div { .. } => 2,
        Insn::MulLong { .. } => 3,
        _ => 1,
    }
}

/// The instruction at an offset in flash, with what it costs there. It depends on nothing but what it asks `code` for.
pub(crate) fn in_place(at: u32, code: Code) -> Decoded {
    let decoded = code(at);
    let cycles = cycles_at(at, code);
    // The pipeline stalls before it knows whether the condition holds.
    let skipped = if results(&decoded.insn) != 0 && decoded.cycles == 1 { cycles } else { SKIPPED };
    Decoded { cycles, skipped, stalls: Stalls::at(at, code), ..decoded }
}

fn cycles_at(at: u32, code: Code) -> u8 {
    let Decoded { insn, length, cycles, .. } = code(at);
    if let Some(target) = target(at, &insn) {
        // Its second half comes with a second fetch.
        return cycles + u8::from(target % 4 != 0 && code(target).length == 4);
    }
    if insn.is_branch() {
        return cycles;
    }
    let next = code(at.wrapping_add(length.into())).insn;
    match (insn, next) {
        // The next address goes out while the data comes in. A store that takes one cycle anyway gains nothing.
        (Insn::Load { t, .. }, Insn::Load { .. } | Insn::Store { .. }) if alone(&next) == 2 => {
            cycles - u8::from(t.bit() & address_inputs(&next) == 0)
        }
        // The load waits for the data to go out.
        (Insn::Store { address: Address { offset: Offset::Imm(_), .. }, .. }, Insn::Load { .. }) => cycles + 1,
        // A result is not forwarded to the address unit.
        _ => cycles + u8::from(results(&insn) & address_inputs(&next) != 0),
    }
}

/// Of a direct branch.
fn target(at: u32, insn: &Insn) -> Option<u32> {
    let (Insn::B { offset, .. } | Insn::Bl { offset } | Insn::Cbz { offset, .. }) = *insn else { return None };
    Some(at.wrapping_add(4).wrapping_add_signed(offset))
}

/// The registers that a data-processing instruction writes.
fn results(insn: &Insn) -> u16 {
    use Insn::*;
    match *insn {
        Alu { d: Some(d), .. } | Adr { d, .. } | Movt { d, .. } | Mla { d, .. } | Div { d, .. } => d.bit(),
        Saturate { d, .. } | Extend { d, .. } | Unary { d, .. } | Extract { d, .. } | Insert { d, .. } => d.bit(),
        MulLong { low, high, .. } => low.bit() | high.bit(),
        _ => 0,
    }
}

/// The registers from which a load or store makes its address.
fn address_inputs(insn: &Insn) -> u16 {
    use Insn::*;
    match *insn {
        Load { address, .. } | Store { address, .. } | LoadDual { address, .. } | StoreDual { address, .. } => {
            address.base.bit() | if let Offset::Reg { m, .. } = address.offset { m.bit() } else { 0 }
        }
        LoadMultiple { n, .. } | StoreMultiple { n, .. } | LoadExclusive { n, .. } | StoreExclusive { n, .. } => {
            n.bit()
        }
        TableBranch { n, m, .. } => n.bit() | m.bit(),
        _ => 0,
    }
}

/// How many times it reads memory.
fn reads(insn: &Insn) -> u32 {
    match *insn {
        Insn::Load { .. } | Insn::LoadExclusive { .. } | Insn::TableBranch { .. } => 1,
        Insn::LoadDual { .. } => 2,
        Insn::LoadMultiple { list, .. } => list.count_ones(),
        _ => 0,
    }
}
