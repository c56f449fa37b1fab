//! What the interpreter did, instruction by instruction.

use std::ops::Range;

use fsvp_core::cortex_m::{Access, Ending, Fault, Observation, REGISTERS, System};
use fsvp_core::isa::{self, Insn};
use fsvp_core::model::Memory;

use crate::gaps::Gap;

/// In the order of [`System::registers`].
pub type Registers = [u32; REGISTERS];

pub const SP: usize = 13;
pub const PC: usize = 15;
pub const XPSR: usize = 16;
pub const MSP: usize = 17;
pub const PSP: usize = 18;
pub const BASEPRI: usize = 20;
pub const FAULTMASK: usize = 21;
pub const CONTROL: usize = 22;

/// Fields of the xPSR.
pub const THUMB: u32 = 1 << 24;
pub const IT_STATE: u32 = 0x0600_FC00;
pub const EXCEPTION: u32 = 0x1FF;

const SEMIHOSTING: Insn = Insn::Bkpt(0xAB);

/// How an instruction ends, in terms that both CPUs have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Next,
    SupervisorCall,
    ExceptionReturn,
    Breakpoint,
    Undefined,
    NoCoprocessor,
    Unaligned,
    /// Only Unicorn has these, and none is right.
    Other(u32),
}

pub struct Step {
    pub before: Registers,
    /// For an exception return, before unstacking.
    pub after: Registers,
    /// A wide one has its first halfword on top.
    pub opcode: u32,
    pub insn: Insn,
    pub event: Event,
    pub is_skipped: bool,
    /// In [`Trace::accesses`].
    pub accesses: Range<usize>,
    /// Why Unicorn need not run it.
    pub gap: Option<Gap>,
    /// Unicorn must be given the state before it and after it.
    pub runs_alone: bool,
    /// CCR.UNALIGN_TRP is set.
    pub traps_unaligned: bool,
    /// It is among the instructions of the run's results.
    pub is_counted: bool,
}

#[derive(Default)]
pub struct Trace {
    pub steps: Vec<Step>,
    pub accesses: Vec<Access>,
    observation: Option<Box<Observation>>,
}

impl Trace {
    pub fn clear(&mut self) {
        self.steps.clear();
        self.accesses.clear();
    }

    /// Lets `interpreter` execute one instruction.
    #[inline]
    pub fn record(&mut self, system: &mut System, interpreter: fn(&mut System)) {
        let (before, it) = (system.registers(), system.cpu.it);
        let Fetched { opcode, insn, is_original, is_in_sram } = fetch(system.memory(), before[PC]);
        let seen = system.observe(self.observation.take().unwrap_or_default(), interpreter);
        let (memory, start) = (system.memory(), self.accesses.len());
        self.accesses.extend(seen.accesses.iter().map(|&access| as_in_memory(access, memory)));
        let writes_flash = seen.accesses.iter().any(|it| it.is_write && memory.flash().offset(it.address, 1).is_some());

        let is_skipped = seen.ending == Ending::Skipped;
        let event = match seen.ending {
            _ if insn == SEMIHOSTING && !matches!(seen.ending, Ending::Faulted(_)) => Err(Gap::Semihosting),
            Ending::Completed | Ending::Faulted(Fault::MaskedSvc) if insn == Insn::Svc => Ok(Event::SupervisorCall),
            Ending::Skipped if insn == Insn::Unpredictable => Err(Gap::Unpredictable),
            Ending::Completed | Ending::Skipped => Ok(Event::Next),
            Ending::Returned(_) => Ok(Event::ExceptionReturn),
            Ending::Faulted(Fault::Undefined) if insn == Insn::Unpredictable || !insn.is_allowed_in(it) => {
                Err(Gap::Unpredictable)
            }
            Ending::Faulted(Fault::Undefined) => Ok(Event::Undefined),
            Ending::Faulted(Fault::NoCoprocessor) => Ok(Event::NoCoprocessor),
            Ending::Faulted(Fault::Breakpoint) => Ok(Event::Breakpoint),
            Ending::Faulted(Fault::Unaligned) => Ok(Event::Unaligned),
            Ending::Faulted(_) => Err(Gap::SystemFault),
        };
        let has_faulted = matches!(seen.ending, Ending::Faulted(fault) if fault != Fault::MaskedSvc);
        let runs_alone = match insn {
            // Code may change.
            _ if !is_original || writes_flash => true,
            Insn::StoreExclusive { .. } => !is_skipped,
            // After it, Unicorn would run the rest of an IT block as if there were none.
            Insn::Isb => it.is_active() && !is_skipped,
            _ => false,
        };
        self.steps.push(Step {
            before,
            after: if let Ending::Returned(registers) = seen.ending { registers } else { system.registers() },
            opcode,
            insn,
            event: event.unwrap_or(Event::Next),
            is_skipped,
            accesses: start..self.accesses.len(),
            gap: event.err(),
            runs_alone,
            traps_unaligned: !system.has_plain_memory(),
            is_counted: (is_original || is_in_sram) && !has_faulted,
        });
        self.observation = Some(seen);
    }

    /// Those of some steps that follow each other.
    pub fn accesses_of(&self, steps: &[Step]) -> &[Access] {
        let ends = steps.first().zip(steps.last());
        ends.map_or(&[], |(first, last)| &self.accesses[first.accesses.start..last.accesses.end])
    }
}

pub fn without_it_state(mut registers: Registers) -> Registers {
    registers[XPSR] &= !IT_STATE;
    registers
}

struct Fetched {
    opcode: u32,
    insn: Insn,
    /// It is in flash, as the image has it.
    is_original: bool,
    is_in_sram: bool,
}

#[inline]
fn fetch(memory: &Memory, pc: u32) -> Fetched {
    let halfword = |further| memory.read(pc.wrapping_add(further), 2).unwrap_or(0);
    let first = halfword(0);
    let (opcode, length) = if isa::is_wide(first as u16) { (first << 16 | halfword(2), 4) } else { (first, 2) };
    let offset = memory.flash().offset(pc, length);
    let decoded = offset.and_then(|offset| memory.flash().instruction(offset));
    Fetched {
        opcode,
        insn: decoded.map_or_else(|| isa::decode(first as u16, opcode as u16).insn, |decoded| decoded.insn),
        is_original: offset.is_some_and(|offset| memory.is_original(offset, length)),
        is_in_sram: memory.sram_span().offset(pc, length).is_some(),
    }
}

/// With the bytes that SRAM or flash holds, so that Unicorn also checks the bus's way to them.
#[inline]
fn as_in_memory(access: Access, memory: &Memory) -> Access {
    let (flash, length) = (memory.flash(), access.size.bytes() as usize);
    let in_sram = memory.sram_span().offset(access.address, length).map(|offset| &memory.sram()[offset..]);
    // A store does not replace what flash holds.
    let in_flash = || flash.offset(access.address, length).filter(|_| !access.is_write).map(|at| &flash.bytes()[at..]);
    let value = |bytes: &[u8]| bytes[..length].iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte));
    Access { value: in_sram.or_else(in_flash).map_or(access.value, value), ..access }
}
