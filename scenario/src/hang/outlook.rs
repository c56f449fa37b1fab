//! Whether anything can end a loop. On a copy, the core stands still while the devices go far into the future.

use std::time::{Duration, Instant};

use fsvp_core::cortex_m::System;
use fsvp_core::model::{DeviceId, Size};
use fsvp_core::{Engine, Machine, Mcu, Time};
use fsvp_devices::Terminal;

use super::Spin;

/// Beyond the most distant alarm of a calendar.
const HORIZON: Time = Time::from_secs(32 * 24 * 3600);
const MOST_DEADLINES: usize = 200_000;
const SYST_CSR: u32 = 0xE000_E010;
/// In core cycles, twice the longest.
const SYSTICK_PERIOD: u64 = 1 << 28;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outlook {
    /// What the loop reads changes, or may.
    Open,
    /// Only a handler or a reset can change it, and one will come.
    Interrupted,
    Never,
    /// A model was too slow to catch up.
    Unknown,
}

#[derive(Clone)]
struct Standstill;

/// The host can still send through the terminals in `inputs`.
pub fn outlook(spin: &Spin, inputs: &[DeviceId], patience: Duration) -> Outlook {
    let mut system = spin.start.clone();
    for &input in inputs {
        system.circuit.with(input, |terminal: &mut Terminal, cx| terminal.send(cx, &[b'U'; 1024]));
    }
    let place = |system: &System| (system.cpu.r, system.cpu.ipsr, system.cpu.state);
    let read = |system: &mut System| Vec::from_iter(spin.reads.iter().map(|r| system.load(r.address, r.size).ok()));
    let (values, start, started) = (read(&mut system), system.time(), Instant::now());
    let mut machine = Machine::new(vec![Mcu::new("", system, Box::new(Standstill))], Vec::new());
    // Devices change between their deadlines too. Uneven steps cannot stay in phase with a period.
    let (mut ahead, mut outlook) = (1_000_003, Outlook::Never);
    for _ in 0..MOST_DEADLINES {
        let sample = start + Time::from_ps(ahead);
        let deadline = machine.mcus()[0].system().circuit.next_deadline();
        machine.run_until(sample.min(deadline + Time::from_ps(1)));
        let is_sample = machine.now() >= sample;
        let system = machine.mcus_mut()[0].system_mut();
        if place(system) != place(&spin.start) {
            outlook = Outlook::Interrupted;
        }
        let is_written = is_sample && outlook == Outlook::Never && system.memory().sram() != spin.start.memory().sram();
        if read(system) != values || is_written {
            return Outlook::Open;
        } else if started.elapsed() > patience {
            return Outlook::Unknown;
        }
        if sample > start + HORIZON || outlook == Outlook::Interrupted && values.is_empty() {
            return outlook;
        }
        if is_sample {
            ahead += ahead / 3 + 7;
            // By now SysTick has shown all that it can do, and its further ticks would only cost time.
            if system.cpu.cycles - spin.start.cpu.cycles > SYSTICK_PERIOD {
                _ = system.store(SYST_CSR, Size::Word, 0);
            }
        }
    }
    Outlook::Open
}

impl Engine for Standstill {
    fn run(&mut self, system: &mut System) {
        system.spend_down_to(0);
    }
}
