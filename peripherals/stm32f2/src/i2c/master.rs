//! The master's steps on the bus (RM0090 section 27.3.3): 7-bit and 10-bit addresses, ACK and POS, LAST, repeated
//! START, STOP, and bit times from CCR.

use fsvp_core::model::{Context, I2c, Level};

use super::registers::*;
use super::{Direction, HEADER, Interface, is_low, say};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// It is a slave.
    Idle,
    Start,
    /// Between bytes. SCL is stretched until the software has done its part.
    Held,
    Send(u8, Meaning),
    AwaitAck(Meaning),
    Receive,
    GiveAck(bool),
    Stop,
}

/// What a byte that is sent stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// The first byte of a 10-bit address, when a second follows.
    Header,
    Address(Direction),
    Data,
}

impl Interface {
    /// Ends the phase whose time is up, and begins what can begin.
    pub(super) fn proceed_as_master(&mut self, cx: &mut Context) {
        if self.phase_end.is_set() {
            return;
        }
        let lines_are_high = self.scl.is_high() && self.sda.is_high();
        let is_condition = matches!(self.phase, Phase::Start | Phase::Stop);
        if lines_are_high || !is_condition && self.scl.is_high() && self.sda != Level::Floating {
            self.end_phase(cx, true);
        }
        match self.phase {
            Phase::Idle if !self.regs.is_set(CR1::PE) => {}
            Phase::Idle if self.regs.is_set(CR1::START) && lines_are_high && !self.regs.is_set(SR2::BUSY) => {
                self.begin(cx, Phase::Start, 1);
            }
            Phase::Held if !self.regs.is_set(SR1::ADDR) => self.leave_hold(cx),
            _ => {}
        }
    }

    pub(super) fn send_address(&mut self, cx: &mut Context, byte: u8, follows_header: bool) {
        let meaning = match byte & 1 {
            _ if follows_header => Meaning::Address(Direction::Transmit),
            0 if byte >> 3 == HEADER => Meaning::Header,
            0 => Meaning::Address(Direction::Transmit),
            _ => Meaning::Address(Direction::Receive),
        };
        self.to_send = None;
        self.calls.current = (!follows_header && byte >> 3 != HEADER).then_some(byte >> 1);
        self.send_byte(cx, byte, meaning);
    }

    pub(super) fn receive_byte(&mut self, cx: &mut Context) {
        say(cx, I2c::Read);
        self.begin(cx, Phase::Receive, 16);
    }

    /// The ticks for which SCL is low, and high, in a bit.
    pub(super) fn scl_ticks(&self) -> (u64, u64) {
        let (low, high) = match (self.regs.is_set(CCR::FS), self.regs.is_set(CCR::DUTY)) {
            (false, _) => (1, 1),
            (true, false) => (2, 1),
            (true, true) => (16, 9),
        };
        let unit = u64::from(self.regs.get(CCR::CCR).max(1));
        (low * unit, high * unit)
    }

    fn begin(&mut self, cx: &Context, phase: Phase, half_bits: u64) {
        let (low, high) = self.scl_ticks();
        let ticks = (low + high) * half_bits / 2;
        self.phase = phase;
        self.phase_end.start(cx.now(), ticks);
        self.contest.stretched_with = is_low(self.scl).then_some(ticks);
    }

    fn send_byte(&mut self, cx: &mut Context, byte: u8, meaning: Meaning) {
        say(cx, I2c::Offer(byte));
        self.begin(cx, Phase::Send(byte, meaning), 16);
    }

    fn leave_hold(&mut self, cx: &mut Context) {
        if self.regs.is_set(CR1::STOP) {
            return self.begin(cx, Phase::Stop, 2);
        }
        if self.regs.is_set(CR1::START) {
            return self.begin(cx, Phase::Start, 2);
        }
        if self.direction == Some(Direction::Receive) && self.received.is_none() {
            self.receive_byte(cx);
        } else if let Some(byte) = self.to_send.take_if(|_| self.direction == Some(Direction::Transmit)) {
            self.regs.set(SR1::TXE, true);
            self.send_byte(cx, byte, Meaning::Data);
        }
    }

    /// Unless it `leads`, another master has ended the same phase and told the bus.
    pub(super) fn end_phase(&mut self, cx: &mut Context, leads: bool) {
        self.phase_end.cancel();
        match self.phase {
            Phase::Idle | Phase::Held => {}
            // A second START tells the first master that it is not alone.
            Phase::Start => self.end_condition(cx, I2c::Start),
            Phase::Stop => self.end_condition(cx, I2c::Stop),
            Phase::Send(byte, meaning) => {
                if leads {
                    say(cx, I2c::Write(byte));
                }
                self.begin(cx, Phase::AwaitAck(meaning), 2);
            }
            Phase::Receive => {
                let current = self.regs.is_set(CR1::ACK);
                let earlier = std::mem::replace(&mut self.earlier_ack, current);
                let is_last = self.dma_is_at_last && self.regs.is_set(CR2::DMAEN) && self.regs.is_set(CR2::LAST);
                let ack = !is_last && if self.regs.is_set(CR1::POS) { earlier } else { current };
                say(cx, if ack { I2c::Ack } else { I2c::Nack });
                self.begin(cx, Phase::GiveAck(ack), 2);
            }
            Phase::AwaitAck(_) | Phase::GiveAck(_) => self.end_byte(cx, leads),
        }
    }

    fn end_condition(&mut self, cx: &mut Context, condition: I2c) {
        say(cx, condition);
        let started = condition == I2c::Start;
        self.phase = if started { Phase::Held } else { Phase::Idle };
        self.end_transfer();
        self.contest.end_condition(cx.now(), started);
        self.dma_is_at_last &= started;
        self.regs.set(if started { CR1::START } else { CR1::STOP }, false);
        self.regs.set(SR1::ADD10, false);
        for flag in [SR1::SB, SR2::MSL, SR2::BUSY] {
            self.regs.set(flag, started);
        }
    }

    fn end_byte(&mut self, cx: &mut Context, leads: bool) {
        if leads {
            say(cx, I2c::End);
        }
        let (byte, acked) = self.contest.end_byte();
        let acked = acked || is_low(self.sda);
        self.calls.end(acked);
        match std::mem::replace(&mut self.phase, Phase::Held) {
            Phase::GiveAck(false) if acked => self.lose_arbitration(),
            Phase::GiveAck(ack) => {
                // The manual lets the software wait for the DMA's interrupt before it asks for the STOP.
                if !ack && self.regs.is_set(CR2::DMAEN) {
                    self.direction = None;
                }
                self.deliver(byte);
            }
            _ if !acked => {
                self.direction = None;
                self.regs.set(SR1::AF, true);
            }
            Phase::AwaitAck(Meaning::Header) => self.regs.set(SR1::ADD10, true),
            Phase::AwaitAck(Meaning::Address(direction)) => {
                self.direction = Some(direction);
                self.earlier_ack = self.regs.is_set(CR1::ACK);
                self.end_address(direction);
            }
            _ if self.to_send.is_some() || self.regs.is_set(CR1::START) || self.regs.is_set(CR1::STOP) => {}
            _ => self.regs.set(SR1::BTF, true),
        }
    }
}
