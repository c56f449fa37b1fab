//! A small chip at 1 MHz, whose one device remembers every access, fails or interrupts after some, and
//! programs flash, and changes its wait states.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use fsvp_core::cortex_m::{CoreConfig, Flags, System};
use fsvp_core::isa::timing::Waits;
use fsvp_core::model::{Circuit, Context, Device, Placement, Port, Reset, Size, Window};
use fsvp_core::{Clock, Engine, Flash, Machine, Mcu, Random, Span};

pub const FLASH: Span = Span { base: 0x0800_0000, size: 0x800 };
pub const SRAM: Span = Span { base: 0x2000_0000, size: 0x1000 };
pub const DEVICE: u32 = 0x4000_0000;
pub const PROGRAM: u32 = FLASH.base + 0x100;
const DROP_PRIVILEGE: u32 = FLASH.base + 0xC0;
const SLOW_DOWN: u32 = DEVICE + 0xFF8;
const HISTORY: u32 = DEVICE + 0xFFC;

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
    /// The core's registers to write first.
    pub settings: Vec<(u32, u32)>,
}

#[derive(Clone, Default)]
struct Recorder {
    history: u32,
    interrupt: bool,
}

impl Recorder {
    fn record(&mut self, access: impl Hash) {
        let mut hasher = DefaultHasher::new();
        (self.history, access).hash(&mut hasher);
        self.history = hasher.finish() as u32;
        self.interrupt = false;
    }
}

impl Device for Recorder {
    fn ports(&self) -> Vec<String> {
        vec!["CLK".into()]
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        cx.set_clock(Port(0), Clock::from_hz(1_000_000));
        cx.set_flash_waits(Waits::default());
    }

    fn deadline(&self, cx: &Context) -> Option<fsvp_core::Time> {
        self.interrupt.then(|| cx.now() + fsvp_core::Time::from_us(3))
    }

    fn advance(&mut self, _: &mut Context) {
        self.interrupt = false;
    }

    fn interrupts(&self) -> u32 {
        self.interrupt.into()
    }

    fn is_flash_interface(&self) -> bool {
        true
    }

    /// Every other write undoes all, so that code becomes valid again.
    fn on_flash_write(&mut self, cx: &mut Context, offset: usize, size: Size, value: u32) {
        self.record((cx.now(), offset, size, value));
        match self.history % 2 {
            0 => cx.write_flash(offset, &value.to_le_bytes()[..size.bytes() as usize]),
            _ => {
                let image = cx.memory().image().clone();
                cx.write_flash(0, image.bytes());
            }
        }
        cx.hold_flash_until(cx.now() + fsvp_core::Time::from_us(5));
    }

    fn read(&mut self, cx: &mut Context, offset: u32, size: Size) -> u32 {
        self.record((cx.now(), offset, size));
        if self.history.is_multiple_of(16) {
            cx.bus_error();
        }
        self.history & size.mask()
    }

    fn write(&mut self, cx: &mut Context, offset: u32, size: Size, value: u32) {
        self.record((cx.now(), offset, size, value));
        self.interrupt = self.history.is_multiple_of(4);
        if offset == SLOW_DOWN - DEVICE || self.history.is_multiple_of(32) {
            let [code, data, prefetch] = [[3, 3, 0], [7, 0, 1], [0, 2, 0]][self.history as usize % 3];
            cx.set_flash_waits(Waits { code, data, prefetches: prefetch != 0 });
        }
    }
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
    let mut circuit = Circuit::default();
    let (device, clock) =
        (circuit.add_device("device", Placement::OnChip, Box::<Recorder>::default()), circuit.add_net("clock"));
    circuit.connect(device, Port(0), clock);
    circuit.map(device, Window { base: DEVICE, size: 0x1000, widens_writes: false }).unwrap();
    circuit.route_interrupts(device, &[0]);
    let config = CoreConfig { sram: SRAM, interrupts: 1, clock, systick_divider: 8, systick_calibration: 0, seed: 0 };
    Machine::new(vec![Mcu::new("mcu", System::new(config, flash, circuit), engine)], Vec::new())
}

pub fn restart(machine: &mut Machine, start: &Start) {
    machine.set_power(false);
    machine.set_power(true);
    let system = machine.mcus_mut()[0].system_mut();
    for &(address, value) in start.is_slow.then_some(&(SLOW_DOWN, 0)).into_iter().chain(&start.settings) {
        system.store(address, Size::Word, value).unwrap();
    }
    if start.is_unprivileged {
        (system.cpu.r[0], system.cpu.r[15]) = (1, DROP_PRIVILEGE);
        system.step();
    }
    (system.cpu.r, system.cpu.flags) = (start.registers, start.flags);
}

pub fn reprogram(machine: &mut Machine, offset: usize, bytes: &[u8]) {
    let circuit = machine.mcus_mut()[0].circuit_mut();
    let device = circuit.all_devices().next().unwrap();
    circuit.with(device, |_: &mut Recorder, cx| cx.write_flash(offset, bytes));
}

/// How many instructions in flash ran outside compiled code.
pub fn interpreted(machine: &Machine) -> u64 {
    (0..FLASH.size as usize).step_by(2).map(|offset| machine.mcus()[0].system().stepped(offset).reached).sum()
}

/// A digest of the time, place and value of every access to the device.
pub fn history(system: &System) -> Option<u32> {
    system.peek(HISTORY, Size::Word)
}
