//! The shift register and the CRC (RM0090 sections 28.3.5 and 28.3.6). A slave counts pulses, so its frames need not
//! be the master's: one burst of the clock can hold several of them, or part of one.

use fsvp_core::model::{Context, Message, Spi as Signal, SpiClock, SpiInput, SpiWord};
use fsvp_core::{Clock, Time};

use super::registers::*;
use super::{CLK, MOSI, SCK, Spi};
use crate::alarm::Alarm;

#[derive(Clone)]
pub(super) struct Shifter {
    frame: Option<Frame>,
    burst: Option<Burst>,
    /// A master's next step: the last sample of its frame, then the end of the last pulse.
    alarm: Alarm,
    input: SpiInput,
    /// The DMA has reached the last word, which stands for CR1.CRCNEXT.
    pub(super) dma_wants_crc: bool,
    crc_is_next: bool,
}

/// Its bits are in the order of the wire, from bit 0.
#[derive(Clone, Copy)]
struct Frame {
    sent: u16,
    received: u16,
    length: u8,
    shifted: u8,
    is_crc: bool,
}

/// The pulses `from..to` of a clock, which belong to one frame.
#[derive(Clone, Copy)]
struct Burst {
    clock: SpiClock,
    /// When a slave heard the clock begin.
    heard_at: Option<Time>,
    from: u8,
    to: u8,
}

impl Shifter {
    pub(super) fn new(clock: Clock) -> Shifter {
        let (alarm, input) = (Alarm::new(clock), SpiInput::default());
        Shifter { frame: None, burst: None, alarm, input, dma_wants_crc: false, crc_is_next: false }
    }

    pub(super) fn is_clocking(&self) -> bool {
        self.alarm.is_set()
    }

    pub(super) fn deadline(&self) -> Option<Time> {
        self.alarm.deadline().or_else(|| self.burst?.end())
    }

    pub(super) fn set_clock(&mut self, now: Time, clock: Clock) {
        self.alarm.set_clock(now, clock);
    }

    pub(super) fn abort(&mut self) {
        (self.frame, self.burst) = (None, None);
        self.alarm.cancel();
    }

    pub(super) fn forget_crc(&mut self) {
        (self.dma_wants_crc, self.crc_is_next) = (false, false);
    }
}

impl Burst {
    fn end(self) -> Option<Time> {
        Some(self.heard_at? + self.clock.sample_time(self.to))
    }
}

impl Spi {
    pub(super) fn is_busy(&self) -> bool {
        if self.regs.is_set(CR1::MSTR) {
            self.shifter.is_clocking() && self.regs.is_set(CR1::SPE) && self.input() != Some(MOSI)
        } else {
            self.shifter.burst.is_some() || self.shifter.frame.is_some() && self.regs.is_set(CR1::SPE)
        }
    }

    pub(super) fn start_as_master(&mut self, cx: &mut Context) {
        if !self.is_enabled_as(true) || self.shifter.is_clocking() {
            return;
        }
        if self.output().is_some() && self.regs.is_set(SR::TXE) {
            self.shifter.crc_is_next |= self.regs.is_set(CR1::CRCEN) && self.regs.is_set(CR1::CRCNEXT);
            if !self.shifter.crc_is_next {
                return;
            }
        }
        let (frame, half_bit) = (self.load(), self.half_bit());
        let bit_time = cx.clock(CLK).time_of(2 * half_bit);
        let clock = SpiClock { began: cx.now(), bit_time, pulses: frame.length, mode: self.mode() };
        self.shifter.frame = Some(frame);
        self.begin_burst(cx, clock, None, 0);
        cx.send(SCK, Message::Spi(Signal::Clock(clock)));
        self.shifter.alarm.start(cx.now(), (2 * u64::from(frame.length) - 1) * half_bit);
    }

    pub(super) fn hear_clock(&mut self, cx: &mut Context, clock: SpiClock) {
        if clock.mode != self.mode() {
            cx.misuse("CR1.CPOL or CR1.CPHA differs from the master's");
        }
        if !self.shifter.is_clocking() && (1..=16).contains(&clock.pulses) {
            self.deselect(cx);
            self.begin_burst(cx, clock, Some(cx.now()), 0);
        }
    }

    pub(super) fn hear_word(&mut self, cx: &mut Context, word: SpiWord) {
        let is_current = self.shifter.burst.is_some_and(|burst| burst.clock.began == word.frame);
        if !is_current && self.is_enabled_as(true) {
            crate::report_late_frame(cx, cx.clock(CLK).time_of(self.half_bit()));
        } else if !self.shifter.input.hear(word) && self.regs.is_set(CR1::SPE) {
            cx.misuse("two senders drive the data input to different levels");
        }
    }

    /// A slave keeps the bits that it has sampled, and ignores the rest of the burst.
    pub(super) fn deselect(&mut self, cx: &mut Context) {
        let Some(mut burst) = self.shifter.burst else { return };
        let Some(heard_at) = burst.heard_at else { return };
        let has_passed = |&pulse: &u8| heard_at + burst.clock.sample_time(pulse + 1) <= cx.now();
        burst.to = burst.from + (burst.from..burst.to).take_while(has_passed).count() as u8;
        self.end_burst(burst);
    }

    /// Takes the next step if it is due, and tells whether it was.
    pub(super) fn shift(&mut self, cx: &mut Context) -> bool {
        if self.shifter.alarm.take_due(cx.now()) {
            if let Some(burst) = self.shifter.burst {
                self.end_burst(burst);
                self.shifter.alarm.extend(self.half_bit());
            }
            return true;
        }
        let is_due = |burst: &Burst| burst.end().is_some_and(|end| end <= cx.now() && end != Time::NEVER);
        let Some(burst) = self.shifter.burst.filter(is_due) else { return false };
        self.end_burst(burst);
        if burst.to < burst.clock.pulses && self.is_selected() {
            self.begin_burst(cx, burst.clock, burst.heard_at, burst.to);
        }
        true
    }

    fn half_bit(&self) -> u64 {
        1 << self.regs.get(CR1::BR)
    }

    /// A slave whose Tx buffer is empty sends its last word again.
    fn load(&mut self) -> Frame {
        let (length, is_crc) = (8 << self.regs.get(CR1::DFF), std::mem::take(&mut self.shifter.crc_is_next));
        if is_crc {
            self.regs.set(CR1::CRCNEXT, false);
            self.shifter.dma_wants_crc = false;
        } else if self.output().is_some() {
            self.regs.set(SR::TXE, true);
        }
        let word = if is_crc { self.regs[TXCRCR] as u16 } else { self.tx_buffer };
        Frame { sent: self.reorder(word, length), received: 0, length, shifted: 0, is_crc }
    }

    fn begin_burst(&mut self, cx: &mut Context, clock: SpiClock, heard_at: Option<Time>, from: u8) {
        let frame = self.shifter.frame.unwrap_or_else(|| self.load());
        let to = clock.pulses.min(from + frame.length - frame.shifted);
        (self.shifter.frame, self.shifter.burst) = (Some(frame), Some(Burst { clock, heard_at, from, to }));
        if let Some(port) = self.output() {
            let word = clock.word(frame.sent >> frame.shifted << from, self.mode());
            cx.send(port, Message::Spi(Signal::Data(SpiWord { driven: ones(to - from) << from, ..word })));
        }
    }

    fn end_burst(&mut self, Burst { clock, from, to, .. }: Burst) {
        self.shifter.burst = None;
        let Some(mut frame) = self.shifter.frame.take() else { return };
        let rests_high = self.input().is_some_and(|port| self.is_high[usize::from(port.0)]);
        let bits = self.shifter.input.sample(clock, self.mode(), rests_high);
        frame.received |= (bits >> from & ones(to - from)) << frame.shifted;
        frame.shifted += to - from;
        if frame.shifted == frame.length { self.end_frame(frame) } else { self.shifter.frame = Some(frame) }
    }

    fn end_frame(&mut self, frame: Frame) {
        let word = self.reorder(frame.received, frame.length).into();
        if self.input().is_some() {
            if self.regs.is_set(SR::RXNE) || self.regs.is_set(SR::OVR) {
                self.regs.set(SR::OVR, true);
            } else {
                self.regs[DR] = word;
                self.regs.set(SR::RXNE, true);
            }
            if frame.is_crc && word != self.regs[RXCRCR] {
                self.regs.set(SR::CRCERR, true);
            }
        }
        if self.regs.is_set(CR1::CRCEN) && !frame.is_crc {
            for (register, bits) in [(TXCRCR, frame.sent), (RXCRCR, frame.received)] {
                self.regs[register] = crc(self.regs[register], bits, frame.length, self.regs[CRCPR]);
            }
            let is_wanted = self.regs.is_set(CR1::CRCNEXT) || self.shifter.dma_wants_crc;
            self.shifter.crc_is_next = is_wanted && (self.regs.is_set(SR::TXE) || self.output().is_none());
        }
    }

    /// Between the order of a register and that of the wire, either way.
    fn reorder(&self, word: u16, length: u8) -> u16 {
        if self.regs.is_set(CR1::LSBFIRST) { word & ones(length) } else { word.reverse_bits() >> (16 - length) }
    }
}

fn ones(count: u8) -> u16 {
    ((1u32 << count) - 1) as u16
}

/// Shifts `length` bits, from bit 0, into a CRC of that width.
fn crc(before: u32, bits: u16, length: u8, polynomial: u32) -> u32 {
    (0..length).fold(before, |crc, bit| {
        let feedback = (crc >> (length - 1) ^ u32::from(bits >> bit)) & 1;
        (crc << 1 ^ (feedback * polynomial)) & u32::from(ones(length))
    })
}
