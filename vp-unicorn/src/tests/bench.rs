//! A small chip at 1 MHz, on which a device answers at every address that has no memory.

use fsvp_core::cortex_m::{Flags, System};
use fsvp_core::isa::ItState;
use fsvp_core::model::{Circuit, Context, Device, Reset, Size};
use fsvp_core::{Engine, Flash, Interpreter, Machine, Random, Span, Time};
use fsvp_testchip::chip;

use super::opcodes::{below, is_wide, lumpy};
use crate::LockStep;
use crate::trace::{BASEPRI, CONTROL, FAULTMASK, MSP, PSP};

pub const FLASH: u32 = 0x0800_0000;
pub const SRAM: Span = Span { base: 0x2000_0000, size: 0x400 };
pub const PROGRAM: u32 = FLASH + 0x100;
const CORNERS: [u32; 16] =
    [0, 0, 1, 2, 31, 32, 33, 0x80, 0xFF, 0x100, 0x8000, 0x7FFF_FFFF, 0x8000_0000, 0x8000_0001, !1, !0];

#[derive(Clone, Default)]
struct Noise(u32);

impl Device for Noise {
    fn reset(&mut self, _: &mut Context, _: Reset) {}

    /// No two reads give the same, so Unicorn must get each in its turn.
    fn read(&mut self, _: &mut Context, offset: u32, size: Size) -> u32 {
        self.0 += 1;
        Random::new(u64::from(offset) << 32 | u64::from(self.0)).next_u64() as u32 & size.mask()
    }

    fn write(&mut self, _: &mut Context, _: u32, _: Size, _: u32) {}
}

/// It is powered, and starts at [`PROGRAM`]. Every exception goes to `handler`.
pub fn machine(program: &[u32], handler: &[u32], engine: Box<dyn Engine>) -> Machine {
    let vectors = [SRAM.base + SRAM.size, PROGRAM | 1].into_iter().chain([FLASH + 0x81; 30]);
    let mut bytes = Vec::from_iter(vectors.flat_map(u32::to_le_bytes).chain(code(handler)));
    bytes.resize((PROGRAM - FLASH) as usize, 0);
    bytes.extend(code(program));
    let flash = Flash::new(Span { base: FLASH, size: bytes.len() as u32 + 0x100 }, &bytes);

    let mut circuit = Circuit::default();
    let spans = [(0, SRAM.base), (SRAM.base + SRAM.size, u32::MAX)].map(|(base, end)| Span { base, size: end - base });
    chip::add(&mut circuit, "noise", Noise::default(), &spans);
    let mut machine = Machine::new(vec![chip::mcu(flash.into(), SRAM, circuit, engine)], Vec::new());
    machine.set_power(true);
    machine
}

pub fn run_for(machine: &mut Machine, microseconds: u64) {
    chip::run_until(machine, machine.now() + Time::from_us(microseconds));
}

pub fn system(program: &[u32]) -> System {
    machine(program, &[], Box::new(Interpreter)).mcus()[0].system().clone()
}

pub fn code(opcodes: &[u32]) -> impl Iterator<Item = u8> {
    let halfwords =
        |&opcode: &u32| [(opcode >> 16) as u16, opcode as u16].into_iter().skip(usize::from(!is_wide(opcode)));
    opcodes.iter().flat_map(halfwords).flat_map(u16::to_le_bytes)
}

/// At most so many instructions, for as long as they follow each other and none faults.
pub fn run(engine: &mut LockStep, system: &mut System, most: usize) -> Result<(), String> {
    let last = std::cell::Cell::new(system.cpu.pc());
    let may_go_on = |system: &System, done| {
        let has_moved_on = matches!(system.cpu.pc().wrapping_sub(last.replace(system.cpu.pc())), 2 | 4);
        done == 0 || done < most && has_moved_on && system.cpu.thumb && system.last_fault().is_none()
    };
    engine.batch(system, may_go_on).map_err(|(_, text)| text)
}

/// Gives it random operands and flags. Unless it `is_plain`, it may be a handler, unprivileged or masked.
pub fn shuffle(system: &mut System, random: &mut Random, is_plain: bool, it: ItState) {
    let style = below(random, 4);
    for register in &mut system.cpu.r[..15] {
        *register = match (style, below(random, 8)) {
            // Few values, so that each pair of them meets.
            (0, _) => [0, 1, 32, 0x7FFF_FFFF, 0x8000_0000, !0][below(random, 6) as usize],
            // What LDM and LDRD take.
            (1, _) => lumpy(random) & 0x1FFF_FFFC | SRAM.base,
            (_, 0..3) => CORNERS[below(random, 16) as usize],
            (_, 3) => lumpy(random) >> below(random, 32),
            (_, 4) => SRAM.base + below(random, SRAM.size),
            _ => lumpy(random),
        };
    }
    system.cpu.r[13] &= !3;
    (system.cpu.flags, system.cpu.it) = (Flags::from_bits(random.next_u64() as u32), it);
    if !is_plain {
        system.cpu.ipsr = [0, 0, 11, 16][below(random, 4) as usize];
        for special in [MSP, PSP, PSP + 1, BASEPRI, FAULTMASK, CONTROL] {
            system.set_register(special, lumpy(random));
        }
    }
}
