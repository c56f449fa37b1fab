//! The random number generator (RM0090 section 24): a number every 40 cycles of the 48 MHz clock, the clock error and
//! the interrupt. The numbers come from a script, or else from the seed.
//!
//! Omitted: seed errors, which never occur.

use std::collections::VecDeque;

use fsvp_core::model::{Context, Device, Port, Register, Registers, Reset, Write};
use fsvp_core::{Clock, Random, Time};

use crate::alarm::Alarm;

fsvp_core::registers! {
    CR @ 0x00 = 0 { RNGEN: 2 rw, IE: 3 rw }
    SR @ 0x04 = 0 { DRDY: 0 r, CECS: 1 r, SECS: 2 r, CEIS: 5 rc_w0, SEIS: 6 rc_w0 }
    DR @ 0x08 = 0 { RNDATA: 0..32 r }
}

const CLK: Port = Port(0);
const RNG_CLK: Port = Port(1);
const TICKS_PER_NUMBER: u64 = 40;

/// The RNG. Its numbers depend only on the seed, the script and how many were read: resets do not rewind them.
#[derive(Clone)]
pub struct Rng {
    regs: Registers,
    next_number: Alarm,
    script: VecDeque<u32>,
    stream: Random,
}

impl Rng {
    /// Queues the next numbers that the firmware will read. They outlast resets and power cycles.
    pub fn script(&mut self, values: impl IntoIterator<Item = u32>) {
        self.script.extend(values);
    }

    pub(crate) fn new(seed: u64) -> Rng {
        let next_number = Alarm::new(Clock::STOPPED);
        Rng { regs: Registers::new(&LAYOUT), next_number, script: VecDeque::new(), stream: Random::new(seed) }
    }

    fn update(&mut self, cx: &Context) {
        let enabled = self.regs.is_set(CR::RNGEN) && cx.clock(CLK).is_running();
        let too_slow = enabled && cx.clock(RNG_CLK).hz() < cx.clock(CLK).hz() / 16;
        if too_slow && !self.regs.is_set(SR::CECS) {
            self.regs.set(SR::CEIS, true);
        }
        self.regs.set(SR::CECS, too_slow);
        if !enabled || too_slow {
            self.next_number.cancel();
        } else if !self.regs.is_set(SR::DRDY) && !self.next_number.is_set() {
            self.next_number.start(cx.now(), TICKS_PER_NUMBER);
        }
    }
}

impl Device for Rng {
    fn ports(&self) -> Vec<String> {
        vec!["RNG.CLK".into(), "PLL48CLK".into()]
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        self.regs.reset();
        self.next_number = Alarm::new(cx.clock(RNG_CLK));
    }

    fn advance(&mut self, cx: &mut Context) {
        if self.next_number.take_due(cx.now()) {
            self.regs.set(SR::DRDY, true);
        }
    }

    fn deadline(&self, _: &Context) -> Option<Time> {
        self.next_number.deadline().filter(|_| self.regs.is_set(CR::IE))
    }

    fn interrupts(&self) -> u32 {
        u32::from(self.regs.is_set(CR::IE) && (self.regs.is_set(SR::DRDY) || self.regs.is_set(SR::CEIS)))
    }

    fn on_clock(&mut self, cx: &mut Context, _: Port) {
        self.next_number.set_clock(cx.now(), cx.clock(RNG_CLK));
        self.update(cx);
    }

    fn bus_clock(&self) -> Option<Port> {
        Some(CLK)
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, register: Register) -> Option<Time> {
        (register == SR).then(|| self.next_number.deadline().unwrap_or(Time::NEVER))
    }

    // The number is chosen only now, so that a script also replaces one that is ready already.
    fn before_read(&mut self, cx: &mut Context, register: Register) {
        if register != DR {
            return;
        }
        if !self.regs.is_set(SR::DRDY) {
            return cx.misuse("DR is read while SR.DRDY is clear");
        }
        self.regs[DR] = self.script.pop_front().unwrap_or_else(|| (self.stream.next_u64() >> 32) as u32);
        self.regs.set(SR::DRDY, false);
        self.update(cx);
    }

    fn after_write(&mut self, cx: &mut Context, _: &Write) {
        self.update(cx);
    }
}
