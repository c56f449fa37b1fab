//! The chip with its two devices, and with handlers that let a program go on after any fault.

use std::sync::Arc;

use fsvp_core::cortex_m::{Flags, System};
use fsvp_core::model::{Circuit, Device, Size};
use fsvp_core::{Engine, Flash, Link, Machine, Mcu, Random, Span, Time};

use crate::beacon::{Beacon, INPUT, OUTPUT};
use crate::chip;
use crate::recorder::{Recorder, SLOW_DOWN};

pub const FLASH: Span = Span { base: 0x0800_0000, size: 0x800 };
pub const SRAM: Span = Span { base: 0x2000_0000, size: 0x1000 };
pub const DEVICE: u32 = 0x4000_0000;
pub const BEACON: u32 = 0x4001_0000;
/// The word that the beacon writes.
pub const MAILBOX: u32 = SRAM.base + 0xF00;
pub const PROGRAM: u32 = FLASH.base + 0x100;
const DROP_PRIVILEGE: u32 = FLASH.base + 0xC0;

/// Folds the stacked xPSR and PC into R11, so that the place of every exception shows.
const ON_INTERRUPT: [u16; 6] = [0x9807, 0x4483, 0x9806, 0xEA80, 0x1BFB, 0x4770];
/// Moves the stacked PC on by a halfword, and falls into `ON_INTERRUPT`.
const ON_FAULT: [u16; 3] = [0x9806, 0x3002, 0x9006];

pub struct Start {
    pub registers: [u32; 16],
    pub flags: Flags,
    pub is_unprivileged: bool,
    /// Whether flash starts with wait states.
    pub is_slow: bool,
    /// The registers to write first.
    pub settings: Vec<(u32, u32)>,
}

pub fn flash(program: &[u16], random: &mut Random) -> Arc<Flash> {
    let mut bytes = vec![0; FLASH.size as usize];
    random.fill(&mut bytes);
    let mut put = |address: u32, halfwords: &[u16]| {
        let offset = (address - FLASH.base) as usize;
        bytes.splice(offset..offset + 2 * halfwords.len(), halfwords.iter().flat_map(|half| half.to_le_bytes()));
    };
    let (on_fault, on_interrupt) = (FLASH.base + 0x80, FLASH.base + 0x86);
    put(on_fault, &ON_FAULT);
    put(on_interrupt, &ON_INTERRUPT);
    // msr control, r0
    put(DROP_PRIVILEGE, &[0xF380, 0x8814]);
    put(PROGRAM, program);
    for number in 0..17 {
        let vector = match number {
            0 => SRAM.base + SRAM.size,
            1 => PROGRAM | 1,
            3 => on_fault | 1,
            _ => on_interrupt | 1,
        };
        put(FLASH.base + 4 * number, &[vector as u16, (vector >> 16) as u16]);
    }
    Arc::new(Flash::new(FLASH, &bytes))
}

pub fn machine(flash: Arc<Flash>, engine: Box<dyn Engine>) -> Machine {
    Machine::new(vec![mcu(flash, engine)], Vec::new())
}

/// Two MCUs, each with its beacon's output on the other's input. The first one's output is observed.
pub fn pair(flash: Arc<Flash>, engine: Box<dyn Engine>, latency: Time) -> Machine {
    let mut mcus = vec![mcu(flash, engine); 2];
    let [input, output] = ["in", "out"].map(|name| mcus[0].system().circuit.net_named(name).expect("it was added"));
    mcus[0].circuit_mut().observe(output);
    Machine::new(mcus, [0, 1].map(|from| Link { ends: vec![(from, output), (1 - from, input)], latency }).into())
}

/// From power-on, with a start for each MCU.
pub fn restart(machine: &mut Machine, starts: &[Start]) {
    machine.set_power(false);
    machine.set_power(true);
    for (system, start) in machine.mcus_mut().iter_mut().map(Mcu::system_mut).zip(starts) {
        for &(address, value) in start.is_slow.then_some(&(DEVICE + SLOW_DOWN, 0)).into_iter().chain(&start.settings) {
            system.store(address, Size::Word, value).expect("it is a register");
        }
        if start.is_unprivileged {
            (system.cpu.r[0], system.cpu.r[15]) = (1, DROP_PRIVILEGE);
            system.step();
        }
        (system.cpu.r, system.cpu.flags) = (start.registers, start.flags);
    }
}

/// How many instructions in the first MCU's flash ran outside compiled code.
pub fn interpreted(machine: &Machine) -> u64 {
    stepped(&machine.mcus()[0])
}

/// A digest of the time, place and value of every access to [`DEVICE`].
pub fn history(system: &System) -> u64 {
    device::<Recorder>(system).history
}

pub(crate) fn stepped(mcu: &Mcu) -> u64 {
    (0..FLASH.size as usize).step_by(2).map(|offset| mcu.system().stepped(offset).reached).sum()
}

pub(crate) fn device<T: Device>(system: &System) -> &T {
    system.circuit.all_devices().find_map(|id| system.circuit.device(id)).expect("the chip has it")
}

fn mcu(flash: Arc<Flash>, engine: Box<dyn Engine>) -> Mcu {
    let mut circuit = Circuit::default();
    let recorder = chip::add(&mut circuit, "recorder", Recorder::default(), &[Span { base: DEVICE, size: 0x1000 }]);
    circuit.route_interrupts(recorder, &[0]);
    let beacon = chip::add(&mut circuit, "beacon", Beacon::new(), &[Span { base: BEACON, size: 0x10 }]);
    for (port, name) in [(INPUT, "in"), (OUTPUT, "out")] {
        let net = circuit.add_net(name);
        circuit.connect(beacon, port, net);
    }
    chip::mcu(flash, SRAM, circuit, engine)
}
