//! What others do to a master's transfer (RM0090 section 27.3.4): answers, a stretched clock, arbitration and bus
//! errors. Single bits are looked at only while a rival or a low SDA can change them.

use fsvp_core::model::{Context, I2c};
use fsvp_core::{Clock, Time};

use super::master::Phase;
use super::registers::*;
use super::{CLK, Interface, is_low};
use crate::alarm::Alarm;

#[derive(Clone)]
pub(super) struct Contest {
    /// Another master has sent the same as this one so far.
    pub(super) has_rival: bool,
    /// The ticks that were left of the phase when SCL went low.
    pub(super) stretched_with: Option<u64>,
    pub(super) next_sample: Alarm,
    started_at: Time,
    /// What the others put on SDA in this byte.
    byte: u8,
    acked: bool,
}

impl Contest {
    pub(super) fn new(clock: Clock) -> Contest {
        let next_sample = Alarm::new(clock);
        Contest {
            has_rival: false,
            stretched_with: None,
            next_sample,
            started_at: Time::ZERO,
            byte: 0xFF,
            acked: false,
        }
    }

    pub(super) fn end_condition(&mut self, now: Time, started: bool) {
        self.end_byte();
        self.started_at = now;
        self.has_rival &= started;
    }

    /// The byte and the acknowledge that the others gave.
    pub(super) fn end_byte(&mut self) -> (u8, bool) {
        (std::mem::replace(&mut self.byte, 0xFF), std::mem::take(&mut self.acked))
    }
}

impl Interface {
    pub(super) fn hear_as_master(&mut self, cx: &mut Context, message: I2c) {
        let (low, high) = self.scl_ticks();
        let bit_time = cx.clock(CLK).time_of(low + high);
        let has_just_started = cx.now() <= self.contest.started_at + bit_time;
        match (message, self.phase) {
            (I2c::Start, Phase::Start) => {
                self.contest.has_rival = true;
                self.end_phase(cx, false);
            }
            (I2c::Start, _) if has_just_started => self.contest.has_rival = true,
            (I2c::Start | I2c::Stop, Phase::Stop) => {}
            (I2c::Start | I2c::Stop, _) => self.regs.set(SR1::BERR, true),
            (I2c::Offer(byte) | I2c::Data(byte), _) => self.contest.byte &= byte,
            // The faster of two masters ends each phase for both.
            (I2c::Write(theirs), Phase::Send(own, _)) if theirs < own => self.lose_arbitration(),
            (I2c::Write(_), Phase::Send(..)) | (I2c::End, Phase::AwaitAck(_) | Phase::GiveAck(_)) => {
                self.end_phase(cx, false);
            }
            (I2c::Ack | I2c::Nack, Phase::Receive) if self.contest.has_rival => {
                self.contest.acked |= message == I2c::Ack;
                self.end_phase(cx, false);
            }
            (I2c::Ack, Phase::AwaitAck(_) | Phase::GiveAck(_)) => self.contest.acked = true,
            (I2c::Ack, _) => report_late_answer(cx, bit_time / 2),
            _ => {}
        }
    }

    /// SCL has changed. The phase stands while it is low, except for the time that it would be low anyway.
    pub(super) fn follow_stretch(&mut self, cx: &mut Context) {
        let left = self.phase_end.ticks_left(cx.now());
        if is_low(self.scl) {
            self.contest.stretched_with = left;
        } else if let Some(ticks) = self.contest.stretched_with.take() {
            let ticks = ticks.saturating_sub(self.scl_ticks().0).max(left.unwrap_or(0));
            if ticks != 0 {
                self.phase_end.start(cx.now(), ticks);
            }
        }
    }

    /// An edge of SDA in the high half of a bit is a misplaced START or STOP. The transfer goes on.
    pub(super) fn check_sda_edge(&mut self, cx: &mut Context) {
        let (low, high) = self.scl_ticks();
        let in_byte = matches!(self.phase, Phase::Send(..) | Phase::AwaitAck(_) | Phase::Receive | Phase::GiveAck(_));
        let left = self.phase_end.ticks_left(cx.now()).filter(|_| in_byte && self.scl.is_high());
        if left.is_some_and(|left| (1..=high).contains(&(left % (low + high)))) {
            self.regs.set(SR1::BERR, true);
        }
    }

    /// A bit is sampled as SCL rises.
    pub(super) fn plan_sample(&mut self, cx: &Context) {
        self.contest.next_sample.cancel();
        let is_disturbed = match self.phase {
            Phase::Send(..) => is_low(self.sda) || self.contest.has_rival,
            Phase::Receive => is_low(self.sda),
            _ => false,
        };
        if is_disturbed && self.scl.is_high() {
            let (low, high) = self.scl_ticks();
            if let Some(ticks) = self.phase_end.ticks_left(cx.now()).and_then(|left| left.checked_sub(high + 1)) {
                self.contest.next_sample.start(cx.now(), ticks % (low + high) + 1);
            }
        }
    }

    pub(super) fn sample(&mut self, cx: &Context) {
        let (low, high) = self.scl_ticks();
        let bit = 1 << (self.phase_end.ticks_left(cx.now()).unwrap_or(0) / (low + high)).min(7);
        if is_low(self.sda) {
            self.contest.byte &= !bit;
        }
        // The first bit has no sample of its own when a stretch ends with it.
        let so_far = !(bit - 1);
        if let Phase::Send(own, _) = self.phase {
            match (own & so_far).cmp(&(self.contest.byte & so_far)) {
                _ if own & bit != 0 && is_low(self.sda) => self.lose_arbitration(),
                std::cmp::Ordering::Greater if self.contest.has_rival => self.lose_arbitration(),
                std::cmp::Ordering::Less => self.contest.has_rival = false,
                _ => {}
            }
        }
    }

    /// It is a slave again, but not for this transfer.
    pub(super) fn lose_arbitration(&mut self) {
        self.phase = Phase::Idle;
        self.phase_end.cancel();
        self.contest.end_condition(Time::ZERO, false);
        self.end_transfer();
        self.regs.set(SR1::ARLO, true);
        self.regs.set(SR2::MSL, false);
    }
}

fn report_late_answer(cx: &mut Context, half_bit: Time) {
    cx.not_modelled(format_args!(
        "an acknowledge that comes after its bit; give SDA and SCL a latency below half a bit time, here {half_bit}"
    ));
}
