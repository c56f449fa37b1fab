//! I2C1 to I2C3 (RM0090 section 27) as master and slave: the flag sequences, the data and shift registers, SWRST, the
//! DMA requests, and the event and error lines, in that order. This file has the side of the software; `master`,
//! `slave` and `contest` have that of the bus.
//!
//! Omitted: SMBus and PEC. The lines rise at once, so TRISE has nothing to make up for. SDA carries whole bytes while
//! its level stays high, and SCL is low only while it is stretched for another device to see.

mod calls;
mod contest;
mod master;
mod registers;
mod slave;

use calls::Calls;
pub use calls::unanswered_addresses;
use contest::Contest;
use fsvp_core::model::{Context, Device, Drive, I2c, Level, Message, Port, Register, Registers, Reset, Write};
use fsvp_core::{Clock, Time};
use master::Phase;
use registers::*;
use slave::Slave;

use crate::alarm::Alarm;

const CLK: Port = Port(0);
const SCL: Port = Port(1);
const SDA: Port = Port(2);
const DMA_RX: Port = Port(3);
const DMA_TX: Port = Port(4);

const EVENTS: u32 = SR1.field(0, 5).mask();
const BUFFER_EVENTS: u32 = SR1.field(6, 8).mask();
const ERRORS: u32 = SR1.field(8, 16).mask();

/// The upper five bits of the first byte of a 10-bit address.
const HEADER: u8 = 0b11110;

#[derive(Clone)]
pub(crate) struct Interface {
    name: String,
    regs: Registers,
    /// As the pads last told them; floating when not routed.
    scl: Level,
    sda: Level,
    holds_scl: bool,
    phase: Phase,
    phase_end: Alarm,
    /// The master's. `None` until an address is acknowledged, and after a byte is not.
    direction: Option<Direction>,
    calls: Calls,
    contest: Contest,
    slave: Slave,
    /// When the slave notices that the ninth bit is over.
    byte_end: Alarm,
    /// A byte in DR that waits for the shift register, and one in the shift register that waits for DR.
    to_send: Option<u8>,
    received: Option<u8>,
    /// CR1.ACK at the last acknowledge bit, which counts for the next one under CR1.POS.
    earlier_ack: bool,
    /// The DMA will read one more byte.
    dma_is_at_last: bool,
    /// What the last read of SR1 showed, as the first half of a clearing sequence.
    seen: u32,
    last_access_read_sr1: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Transmit,
    Receive,
}

impl Interface {
    pub(crate) fn new(name: &str) -> Interface {
        Interface {
            name: name.into(),
            regs: Registers::new(&LAYOUT),
            scl: Level::Floating,
            sda: Level::Floating,
            holds_scl: false,
            phase: Phase::Idle,
            phase_end: Alarm::new(Clock::STOPPED),
            direction: None,
            calls: Calls::default(),
            contest: Contest::new(Clock::STOPPED),
            slave: Slave::default(),
            byte_end: Alarm::new(Clock::STOPPED),
            to_send: None,
            received: None,
            earlier_ack: false,
            dma_is_at_last: false,
            seen: 0,
            last_access_read_sr1: false,
        }
    }

    /// Resets all but the calls, and the levels, of which the pads tell only when they change.
    fn clear(&mut self, cx: &mut Context) {
        let (alarm, contest) = (Alarm::new(cx.clock(CLK)), Contest::new(cx.clock(CLK)));
        let is_busy = is_low(self.scl) && !self.holds_scl || is_low(self.sda);
        let (scl, sda, calls) = (self.scl, self.sda, self.calls);
        *self = Interface { scl, sda, calls, phase_end: alarm, byte_end: alarm, contest, ..Interface::new(&self.name) };
        self.regs.set(SR2::BUSY, is_busy);
        cx.send(SCL, Message::Drive(Drive::Float));
        self.request_dma(cx);
    }

    /// Does whatever has become possible, and makes the outputs follow.
    fn proceed(&mut self, cx: &mut Context) {
        self.proceed_as_master(cx);
        let holds = match self.phase {
            Phase::Idle => self.proceed_as_slave(cx),
            phase => phase == Phase::Held && self.contest.has_rival,
        };
        if std::mem::replace(&mut self.holds_scl, holds) != holds {
            cx.send(SCL, Message::Drive(Drive::open_drain(!holds)));
        }
        self.plan_sample(cx);
        self.request_dma(cx);
    }

    fn request_dma(&self, cx: &mut Context) {
        for (port, flag) in [(DMA_RX, SR1::RXNE), (DMA_TX, SR1::TXE)] {
            cx.drive(port, Drive::push_pull(self.regs.is_set(CR2::DMAEN) && self.regs.is_set(flag)));
        }
    }

    fn hear_level(&mut self, cx: &mut Context, port: Port, level: Level) {
        let before = std::mem::replace(if port == SDA { &mut self.sda } else { &mut self.scl }, level);
        let is_edge = is_low(before) != is_low(level);
        if self.phase != Phase::Idle {
            match port {
                SCL if is_edge => self.follow_stretch(cx),
                SDA if is_edge => self.check_sda_edge(cx),
                _ => {}
            }
        } else if is_low(level) {
            self.regs.set(SR2::BUSY, true);
        } else if port == SDA && is_edge && level.is_high() && self.scl.is_high() {
            self.hear_as_slave(cx, I2c::Stop);
        }
    }

    /// What a START or STOP ends. Received bytes stay to be read; one that was not sent yet is dropped.
    fn end_transfer(&mut self) {
        (self.direction, self.to_send) = (None, None);
        for flag in [SR2::TRA, SR2::GENCALL, SR2::DUALF, SR1::TXE] {
            self.regs.set(flag, false);
        }
        self.regs.set(SR1::BTF, self.received.is_some());
    }

    fn end_address(&mut self, direction: Direction) {
        let transmits = direction == Direction::Transmit;
        self.regs.set(SR1::ADDR, true);
        self.regs.set(SR2::TRA, transmits);
        self.regs.set(SR1::TXE, transmits && self.to_send.is_none());
    }

    fn deliver(&mut self, byte: u8) {
        if self.regs.is_set(SR1::RXNE) {
            self.received = Some(byte);
            self.regs.set(SR1::BTF, true);
        } else {
            self.regs[DR] = byte.into();
            self.regs.set(SR1::RXNE, true);
        }
    }

    /// What a clear PE does, once the transfer is over.
    fn disable(&mut self) {
        for bit in [CR1::START, CR1::ACK, CR1::POS] {
            self.regs.set(bit, false);
        }
        (self.regs[SR1], self.received) = (0, None);
        self.end_transfer();
    }

    /// Clears those of `flags` that the last read of SR1 showed, and tells whether there were any.
    fn clear_seen(&mut self, flags: u32) -> bool {
        let cleared = self.regs[SR1] & self.seen & flags;
        self.regs[SR1] &= !cleared;
        self.seen &= !flags;
        cleared != 0
    }

    fn write_control(&mut self, cx: &mut Context, write: &Write) {
        self.clear_seen(SR1::STOPF.mask());
        if write.fell(CR1::PE) && self.phase != Phase::Idle && !self.regs.is_set(CR1::STOP) {
            cx.misuse("CR1.PE is cleared in the middle of a transfer");
        }
        if write.rose(CR1::START) && self.regs.is_set(CR1::PE) {
            self.check_setup(cx);
        }
    }

    fn check_setup(&self, cx: &mut Context) {
        let (clock, fast) = (cx.clock(CLK), self.regs.is_set(CCR::FS));
        crate::check_clock(cx, "PCLK1", clock, if fast { 4_000 } else { 2_000 }..=30_000);
        if (u64::from(self.regs.get(CR2::FREQ)) * 1_000_000).abs_diff(clock.hz()) >= 1_000_000 {
            cx.misuse("CR2.FREQ is not the frequency of PCLK1");
        }
        if self.regs.get(CCR::CCR) < if fast && self.regs.is_set(CCR::DUTY) { 1 } else { 4 } {
            cx.misuse("CCR.CCR is below its least value");
        }
        if self.scl == Level::Floating || self.sda == Level::Floating {
            cx.misuse("a START waits because SCL or SDA is not routed to a pin or has no pull-up");
        }
    }

    fn write_data(&mut self, cx: &mut Context, byte: u8) {
        self.regs[DR] = byte.into();
        self.regs[SR1] &= !(BUFFER_EVENTS | SR1::BTF.mask());
        self.received = None;
        self.request_dma(cx);
        if self.phase == Phase::Held && self.clear_seen(SR1::SB.mask()) {
            self.send_address(cx, byte, false);
        } else if self.phase == Phase::Held && self.clear_seen(SR1::ADD10.mask()) {
            self.send_address(cx, byte, true);
        } else {
            self.to_send = Some(byte);
        }
    }

    fn read_data(&mut self, cx: &mut Context) {
        self.regs[SR1] &= !(SR1::BTF.mask() | SR1::RXNE.mask());
        self.dma_is_at_last = false;
        self.request_dma(cx);
        if let Some(byte) = self.received.take() {
            self.deliver(byte);
        }
    }

    fn read_second_status(&mut self, cx: &mut Context, follows_sr1: bool) {
        if self.clear_seen(SR1::ADDR.mask()) {
            // The slave is already driving the first bit, so this byte comes before any STOP.
            if self.phase == Phase::Held && self.direction == Some(Direction::Receive) {
                self.receive_byte(cx);
            }
        } else if follows_sr1 && self.regs.is_set(SR1::ADDR) {
            cx.misuse("SR1.ADDR rose between the reads of SR1 and SR2; the silicon can lose it here");
        }
    }
}

impl Device for Interface {
    fn ports(&self) -> Vec<String> {
        crate::signals(&self.name, &["CLK", "SCL", "SDA", "DMA_RX", "DMA_TX"])
    }

    fn reset(&mut self, cx: &mut Context, cause: Reset) {
        // A system reset takes the pins away too.
        if cause != Reset::Device {
            (self.scl, self.sda) = (Level::Floating, Level::Floating);
        }
        self.clear(cx);
    }

    fn advance(&mut self, cx: &mut Context) {
        if self.contest.next_sample.take_due(cx.now()) {
            self.sample(cx);
            self.proceed(cx);
        }
        if self.byte_end.take_due(cx.now()) {
            self.hear_end();
            self.proceed(cx);
        }
        if self.phase_end.take_due(cx.now()) {
            self.proceed(cx);
        }
    }

    fn deadline(&self, _: &Context) -> Option<Time> {
        self.contest.next_sample.deadline().or(self.byte_end.deadline()).or(self.phase_end.deadline())
    }

    fn interrupts(&self) -> u32 {
        let events = if self.regs.is_set(CR2::ITBUFEN) { EVENTS | BUFFER_EVENTS } else { EVENTS };
        let line = |enable, flags: u32| u32::from(self.regs.is_set(enable) && self.regs[SR1] & flags != 0);
        line(CR2::ITEVTEN, events) | line(CR2::ITERREN, ERRORS) << 1
    }

    fn on_clock(&mut self, cx: &mut Context, _: Port) {
        for alarm in [&mut self.phase_end, &mut self.byte_end, &mut self.contest.next_sample] {
            alarm.set_clock(cx.now(), cx.clock(CLK));
        }
    }

    fn on_message(&mut self, cx: &mut Context, port: Port, message: Message) {
        match (port, message) {
            (SCL | SDA, Message::Level(level)) => self.hear_level(cx, port, level),
            (SDA, Message::I2c(_)) if !cx.clock(CLK).is_running() => {}
            (SDA, Message::I2c(message)) if self.phase == Phase::Idle => self.hear_as_slave(cx, message),
            (SDA, Message::I2c(message)) => self.hear_as_master(cx, message),
            (DMA_RX, Message::Pulse) => self.dma_is_at_last = true,
            _ => {}
        }
        self.proceed(cx);
    }

    fn bus_clock(&self) -> Option<Port> {
        Some(CLK)
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, register: Register) -> Option<Time> {
        let is_status = register == SR1 || register == SR2 && !self.regs.is_set(SR1::ADDR);
        is_status.then(|| Alarm::first([&self.contest.next_sample, &self.byte_end, &self.phase_end]))
    }

    fn after_read(&mut self, cx: &mut Context, register: Register) {
        let follows_sr1 = std::mem::replace(&mut self.last_access_read_sr1, register == SR1);
        match register {
            SR1 => return self.seen = self.regs[SR1],
            SR2 if self.regs.is_set(SR1::ADDR) => self.read_second_status(cx, follows_sr1),
            DR => self.read_data(cx),
            _ => return,
        }
        self.proceed(cx);
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        self.last_access_read_sr1 = false;
        if self.regs.is_set(CR1::SWRST) {
            self.clear(cx);
            return self.regs.set(CR1::SWRST, true);
        }
        match write.register {
            CR1 => self.write_control(cx, write),
            CR2 if write.fell(CR2::DMAEN) => self.dma_is_at_last = false,
            DR => self.write_data(cx, write.get(DR::DR) as u8),
            CCR | TRISE if self.regs.is_set(CR1::PE) && write.after != write.before => {
                let name = if write.register == CCR { "CCR" } else { "TRISE" };
                cx.misuse(format_args!("{name} must not change while CR1.PE is set"));
            }
            _ => {}
        }
        self.proceed(cx);
    }
}

fn is_low(level: Level) -> bool {
    level != Level::Floating && !level.is_high()
}

fn say(cx: &mut Context, message: I2c) {
    cx.send(SDA, Message::I2c(message));
    if matches!(message, I2c::Offer(_) | I2c::Read) {
        cx.send(SCL, Message::Pulse);
    }
}
