//! All that Unicorn does not confirm. Each kind is counted, and has a row in `docs/unicorn.md`.

use fsvp_core::isa::{Insn, Reg};

use crate::compare::Outcome;
use crate::trace::{BASEPRI, EXCEPTION, Event, FAULTMASK, MSP, PC, PSP, SP, Step, XPSR, without_it_state};

/// The masks and bits of the opcodes that Unicorn's Cortex-M3 runs although only other cores have them.
const NOT_OF_V7M: [(u32, u32); 11] = [
    (0xFFFF_FFF7, 0x0000_B650), // SETEND
    (0xF800_D001, 0xF000_C000), // BLX to the ARM state
    (0xFFE0_00F0, 0xE8C0_0070), // LDREXD, STREXD
    (0xFF1F_0000, 0xF80F_0000), // STR, STRB and STRH relative to the PC
    (0xFF10_0000, 0xF900_0000), // NEON's loads and stores
    (0xFF70_F0C0, 0xF320_0000), // SSAT16, USAT16
    (0xFFA0_F080, 0xFA00_F080), // SXTAB, SXTAH, UXTAB, UXTAH
    (0xFFE0_00E0, 0xFB20_0000), // SMLAD, SMUAD, SMLAW, SMULW
    (0xFFF0_00E0, 0xFB40_0000), // SMLSD, SMUSD
    (0xFFF0_00F0, 0xFB70_0000), // USAD8, USADA8
    (0xFFE0_00E0, 0xFBC0_00C0), // SMLALD, SMLSLD
];
/// SXTB, SXTH, UXTB and UXTH lie among those, and exist.
const EXTENSIONS: (u32, u32) = (0xFFAF_F080, 0xFA0F_F080);

macro_rules! gaps {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Gap { $($variant),* }

        impl Gap {
            pub const NAMES: &[&str] = &[$($name),*];
        }
    };
}

gaps! {
    // State that Unicorn takes from the interpreter.
    Entry "exception entries and resets",
    Unstacking "unstackings",
    ItState "resumed IT blocks",
    Monitor "exclusive monitor states",
    // Instructions that it does not run.
    Outside "instructions outside the engine",
    Semihosting "semihosting calls",
    SystemFault "system faults",
    Unpredictable "UNPREDICTABLE instructions",
    // Instructions on which it departs from the architecture, or from what a Cortex-M3 chooses.
    NotOfV7m "instructions that a Cortex-M3 lacks",
    Alignment "alignment faults",
    StackBits "low bits of SP",
    PriorityBits "low bits of BASEPRI",
    FaultMask "FAULTMASK in NMI or HardFault",
    ExcReturn "reserved EXC_RETURN values",
}

#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub agreed: u64,
    left_out: [u64; Gap::NAMES.len()],
}

impl Tally {
    pub fn leave_out(&mut self, gap: Gap, count: u64) {
        self.left_out[gap as usize] += count;
    }

    pub fn left_out(&self) -> Vec<(&'static str, u64)> {
        Gap::NAMES.iter().copied().zip(self.left_out).filter(|&(_, count)| count > 0).collect()
    }
}

/// The rule that Unicorn has broken, if that is all by which the two differ.
pub fn explain(step: &Step, ours: &Outcome, theirs: &Outcome) -> Option<Gap> {
    let agrees_if = |mend: &dyn Fn(&mut Outcome)| {
        let mut mended = *theirs;
        mend(&mut mended);
        mended == *ours
    };
    let register = |n: Reg| step.before[n.index()];

    let has_done_nothing = ours.accesses.is_empty() && ours.registers == without_it_state(step.before);

    let is_one_of = |(mask, bits)| step.opcode & mask == bits;
    let is_lacking = NOT_OF_V7M.into_iter().any(is_one_of) && !is_one_of(EXTENSIONS);
    if ours.event == Event::Undefined && has_done_nothing && is_lacking {
        return Some(Gap::NotOfV7m);
    }
    // These are UNPREDICTABLE too, but the interpreter runs them.
    let is_open = match step.insn {
        Insn::LoadMultiple { list, .. } | Insn::StoreMultiple { list, .. } => {
            step.opcode > 0xFFFF && list.count_ones() == 1
        }
        Insn::LoadExclusive { t, .. } => t == Reg::SP,
        Insn::StoreExclusive { d, t, .. } => d == Reg::SP || t == Reg::SP,
        _ => false,
    };
    if is_open && theirs.event == Event::Undefined {
        return Some(Gap::Unpredictable);
    }
    // These accesses fault when unaligned, and all do under CCR.UNALIGN_TRP.
    let is_unaligned = match step.insn {
        Insn::StoreExclusive { n, size, .. } => register(n) % size.bytes() != 0,
        _ => theirs.accesses.first().is_some_and(|access| access.address % access.size.bytes() != 0),
    };
    let is_plain = matches!(step.insn, Insn::Load { t, .. } if t != Reg::PC)
        || matches!(step.insn, Insn::Store { .. } | Insn::TableBranch { .. });
    if ours.event == Event::Unaligned && has_done_nothing && is_unaligned && (step.traps_unaligned || !is_plain) {
        return Some(Gap::Alignment);
    }
    // Bits 1 and 0 of a stack pointer read as zero.
    if agrees_if(&|it| [SP, MSP, PSP].into_iter().for_each(|n| it.registers[n] &= !3)) {
        return Some(Gap::StackBits);
    }
    // BASEPRI has as many bits as a priority, which on this core is four.
    if let Insn::Msr { n, sysm: sysm @ (17 | 18) } = step.insn {
        let is_no_raise = sysm == 18 && register(n) & 0xF0 == 0;
        let kept = if is_no_raise { step.before[BASEPRI] } else { theirs.registers[BASEPRI] & 0xF0 };
        if register(n) & 0xF != 0 && agrees_if(&|it| it.registers[BASEPRI] = kept) {
            return Some(Gap::PriorityBits);
        }
    }
    // FAULTMASK is not set at a priority of -1 or above.
    if matches!(step.before[XPSR] & EXCEPTION, 2 | 3)
        && agrees_if(&|it| it.registers[FAULTMASK] &= step.before[FAULTMASK])
    {
        return Some(Gap::FaultMask);
    }
    // Four ones on top of the new PC end a handler. Unicorn asks for eight.
    if matches!(theirs.registers[PC] >> 24, 0xF0..0xFF) && agrees_if(&|it| it.event = Event::ExceptionReturn) {
        return Some(Gap::ExcReturn);
    }
    None
}
