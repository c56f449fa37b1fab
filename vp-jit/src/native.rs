//! Calls into compiled code, and the calls that it makes back.
#![allow(unsafe_code)]

use fsvp_core::cortex_m::{Protection, System};
use fsvp_core::isa::Insn;
use fsvp_core::model::Size;

use crate::code::{Code, Guard};
use crate::frame::{self, Exit, Frame, Header, slot};

/// What [`access`] returns when the instruction has faulted, or the interpreter must run it.
pub const REFUSED: i64 = -1;
/// Every sleep loop has these, so they get functions that need not look at the instruction.
const COMMON: [Insn; 3] = [
    Insn::Wfi,
    Insn::Cps { disable: true, primask: true, faultmask: false },
    Insn::Cps { disable: false, primask: true, faultmask: false },
];

/// Runs the region linked at the PC, if there is one. All that `frame` links must have been compiled for this
/// system's memories and its guard, as part of `compiled`. If it guards writes,
/// the frame must have its table.
#[inline(always)]
pub fn enter(compiled: &Code, frame: &mut Frame, system: &mut System) -> Option<Exit> {
    let (code, &trampoline) = (frame.linked(system.cpu.pc())?, compiled.trampoline.get()?);
    frame.load(&system.cpu);
    let header = frame.header();
    header[slot(frame::FUEL)] = system.budget() as u64;
    let sram = system.circuit.memory_mut().sram_mut().as_mut_ptr().expose_provenance() as u64;
    header[slot(frame::SRAM)] = sram.wrapping_sub(compiled.sram.base.into());
    header[slot(frame::FLASH)] = flash(system);
    if compiled.guard == Guard::Rights {
        let Protection { sram, read, write, code } = system.protection();
        header[slot(frame::RIGHTS)] = sram.as_ptr().expose_provenance() as u64;
        header[slot(frame::CODE_FIRST)] = u64::from(*code.end()) << 32 | u64::from(*code.start());
        header[slot(frame::READ_BIT)] = u64::from(write) << 32 | u64::from(read);
    }
    header[slot(frame::SYSTEM)] = std::ptr::from_mut(system).expose_provenance() as u64;
    // SAFETY: the backend compiled the trampoline with this signature, and the engine keeps the backend alive.
    // Regions check each SRAM and flash access against the memory's size, and the frame has all their counters.
    let bits = unsafe {
        let trampoline = std::mem::transmute::<usize, unsafe extern "C" fn(*mut u64, usize) -> u64>(trampoline);
        trampoline(frame.as_mut_ptr(), code)
    };
    system.spend_down_to(frame.header()[slot(frame::FUEL)] as i64);
    frame.unload(&mut system.cpu);
    Some(Exit::from_bits(bits))
}

/// The function (frame, pc, address, value) for a load or store that may reach a device. It takes and leaves the fuel in
/// the frame.
pub fn access_for(size: Size, is_write: bool) -> *const () {
    let function: extern "C" fn(&mut Header, u32, u32, u32) -> i64 = match (size, is_write) {
        (Size::Byte, false) => access::<1, false>,
        (Size::Half, false) => access::<2, false>,
        (Size::Word, false) => access::<4, false>,
        (Size::Byte, true) => access::<1, true>,
        (Size::Half, true) => access::<2, true>,
        (Size::Word, true) => access::<4, true>,
    };
    function as *const ()
}

extern "C" fn access<const BYTES: u32, const WRITES: bool>(
    header: &mut Header,
    pc: u32,
    address: u32,
    value: u32,
) -> i64 {
    let size = [Size::Byte, Size::Half, Size::Word][BYTES.ilog2() as usize];
    with_system(header, |header, system| {
        // One that is not aligned could fault halfway, and the interpreter would then repeat the first half.
        if address & (BYTES - 1) != 0 || system.watchpoint_on(address, BYTES, WRITES).is_some() {
            return REFUSED;
        }
        system.spend_down_to(header[slot(frame::FUEL)] as i64);
        system.cpu.r[15] = pc;
        let result = system.access_peripheral(address, size, WRITES.then_some(value));
        let result = result.map_err(|fault| system.raise(fault));
        // What frees the MPU's table or moves the flash also ends the budget, so that no further access is made.
        header[slot(frame::FUEL)] = system.budget() as u64;
        result.map_or(REFUSED, i64::from)
    })
}

/// The function (frame, pc, stack, operand) for a system instruction. It returns what that has read, or else the SP, and
/// takes and leaves the fuel in the frame.
pub fn system_instruction_for(insn: Insn) -> *const () {
    let function: extern "C" fn(&mut Header, u32, u32, u32) -> u32 = match COMMON.iter().position(|&it| it == insn) {
        Some(0) => system_instruction::<0>,
        Some(1) => system_instruction::<1>,
        Some(2) => system_instruction::<2>,
        _ => system_instruction::<{ COMMON.len() }>,
    };
    function as *const ()
}

extern "C" fn system_instruction<const WHICH: usize>(header: &mut Header, pc: u32, stack: u32, operand: u32) -> u32 {
    with_system(header, |header, system| {
        let flash = system.memory().image();
        let fetch = || flash.offset(pc, 2).and_then(|offset| flash.instruction(offset)).expect("it was compiled").insn;
        let insn = COMMON.get(WHICH).copied().unwrap_or_else(fetch);
        system.spend_down_to(header[slot(frame::FUEL)] as i64);
        (system.cpu.r[13], system.cpu.r[15]) = (stack, pc);
        if let Insn::Msr { n, .. } = insn {
            system.cpu.r[n.index()] = operand;
        }
        system.execute_detached(insn);
        header[slot(frame::FUEL)] = system.budget() as u64;
        system.cpu.r[if let Insn::Mrs { d, .. } = insn { d.index() } else { 13 }]
    })
}

pub extern "C" fn record_way(header: &mut Header, address: u32, skipped: u32, stack: u32) {
    with_system(header, |_, system| system.record_way(address, skipped != 0, stack));
}

/// Only for the functions that compiled code calls.
#[inline(always)]
fn with_system<R>(header: &mut Header, work: impl FnOnce(&mut Header, &mut System) -> R) -> R {
    // SAFETY: compiled code runs only while `enter` holds the system that it put in the header.
    let system = unsafe { &mut *std::ptr::with_exposed_provenance_mut::<System>(header[slot(frame::SYSTEM)] as usize) };
    work(header, system)
}

/// It moves when the firmware first writes to it.
#[inline]
fn flash(system: &System) -> u64 {
    system.memory().flash().bytes().as_ptr().expose_provenance() as u64
}

pub extern "C" fn resolve_flags(header: &mut Header) {
    frame::resolve_flags(header);
}
