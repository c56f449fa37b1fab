//! A DMA controller (RM0090 section 10): eight streams, and an arbiter for each of the two master ports.
//!
//! Every access takes time, so a request that never ends keeps a port busy and nothing more. The times are estimates,
//! and the core never waits for the bus.

mod control;
mod registers;
mod stream;
mod wiring;

use std::cmp::Reverse;

use fsvp_core::model::{Context, Device, Level, Message, Port, Register, Registers, Reset, Write};
use fsvp_core::{Clock, Time};
use registers::*;
use stream::Stream;
use wiring::Wiring;

use crate::alarm::Alarm;

const CLK: Port = Port(0);

/// `None` unless `name` is DMA1 or DMA2.
pub(crate) fn create(name: &str) -> Option<Box<dyn Device>> {
    let wiring = match name {
        "DMA1" => &wiring::DMA1,
        "DMA2" => &wiring::DMA2,
        _ => return None,
    };
    Some(Box::new(Dma::new(wiring, Clock::STOPPED)))
}

/// One of the two master ports.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Peripheral,
    Memory,
}

const SIDES: [Side; 2] = [Side::Peripheral, Side::Memory];

#[derive(Clone)]
struct Dma {
    wiring: &'static Wiring,
    regs: Registers,
    streams: [Stream; 8],
    /// A bit for each stream that is enabled.
    active: u32,
    /// By side, the end of the access that is under way. Which stream gets it is decided then.
    alarms: [Alarm; 2],
}

impl Dma {
    fn new(wiring: &'static Wiring, clock: Clock) -> Dma {
        let streams = std::array::from_fn(|number| Stream::new(wiring, number as u32));
        Dma { wiring, regs: Registers::new(&LAYOUT), streams, active: 0, alarms: [Alarm::new(clock); 2] }
    }

    fn active(&self) -> impl Iterator<Item = usize> + use<> {
        crate::ones(self.active).map(|number| number as usize)
    }

    /// The stream that wins a port, and the beats of its burst.
    fn arbitrate(&self, cx: &Context, side: Side) -> Option<(usize, u32)> {
        let bids = self.active().filter_map(|number| Some((number, self.streams[number].bid(cx, side)?)));
        bids.min_by_key(|&(number, _)| Reverse(self.streams[number].priority))
    }

    fn serve(&mut self, cx: &mut Context, side: Side) {
        let Some((winner, beats)) = self.arbitrate(cx, side) else { return };
        if side == Side::Memory {
            for loser in self.active().filter(|&number| number != winner) {
                self.streams[loser].pass_over(cx, &mut self.regs);
            }
        }
        self.streams[winner].transfer(cx, &mut self.regs, side, beats);
    }

    /// Starts an access on each idle port that a stream wants.
    fn schedule(&mut self, cx: &mut Context) {
        for number in self.active() {
            self.streams[number].announce_last(cx);
            if !self.streams[number].is_enabled(&self.regs) {
                self.active &= !(1 << number);
            }
        }
        for side in SIDES {
            if !self.alarms[side as usize].is_set()
                && let Some((number, beats)) = self.arbitrate(cx, side)
            {
                self.alarms[side as usize].start(cx.now(), self.streams[number].ticks(side, beats));
            }
        }
    }
}

/// The stream that has this register, and the same register of stream 0.
fn locate(register: Register) -> Option<(usize, Register)> {
    let offset = register.offset().checked_sub(S0CR.offset())?;
    Some(((offset / STRIDE) as usize, Register::at(S0CR.offset() + offset % STRIDE)))
}

impl Device for Dma {
    fn ports(&self) -> Vec<String> {
        self.wiring.ports.clone()
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        *self = Dma::new(self.wiring, cx.clock(CLK));
    }

    fn advance(&mut self, cx: &mut Context) {
        let mut served = false;
        for side in SIDES {
            if self.alarms[side as usize].take_due(cx.now()) {
                self.serve(cx, side);
                served = true;
            }
        }
        if served {
            self.schedule(cx);
        }
    }

    fn deadline(&self, _: &Context) -> Option<Time> {
        self.alarms.iter().filter_map(Alarm::deadline).min()
    }

    fn interrupts(&self) -> u32 {
        if self.regs[LISR] | self.regs[HISR] == 0 {
            return 0;
        }
        (0..).zip(&self.streams).map(|(line, stream)| u32::from(stream.interrupts(&self.regs)) << line).sum()
    }

    fn on_level(&mut self, cx: &mut Context, _: Port, level: Level) {
        if self.active != 0 && level == Level::High {
            self.schedule(cx);
        }
    }

    fn on_message(&mut self, cx: &mut Context, port: Port, message: Message) {
        if message == Message::Pulse {
            self.active().for_each(|number| self.streams[number].latch(cx.now(), port));
            self.schedule(cx);
        }
    }

    fn on_clock(&mut self, cx: &mut Context, _: Port) {
        self.alarms.iter_mut().for_each(|alarm| alarm.set_clock(cx.now(), cx.clock(CLK)));
    }

    fn bus_clock(&self) -> Option<Port> {
        Some(CLK)
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, _: Register) -> Option<Time> {
        Some(Time::NEVER)
    }

    fn before_read(&mut self, _: &mut Context, register: Register) {
        if let Some((number, S0FCR)) = locate(register) {
            self.streams[number].show_fifo(&mut self.regs);
        }
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        if write.lanes != u32::MAX {
            cx.misuse("the registers take only whole words");
        }
        match (write.register, locate(write.register)) {
            (LIFCR, _) => self.regs[LISR] &= !write.value,
            (HIFCR, _) => self.regs[HISR] &= !write.value,
            (_, Some((number, register))) => {
                let stream = &mut self.streams[number];
                stream.write(cx, &mut self.regs, &Write { register, ..*write });
                self.active |= u32::from(stream.is_enabled(&self.regs)) << number;
                self.schedule(cx);
            }
            _ => {}
        }
    }
}
