//! The receiver. It rebuilds the RX line from the sender's character and the pin's level, and samples that in the
//! middle of each of its own bits, so a wrong baud rate or word length goes wrong as it does on a wire.

use fsvp_core::Time;
use fsvp_core::model::Character;

#[derive(Clone, Default)]
pub(super) struct Receiver {
    line: Line,
    /// `None` while disabled.
    format: Option<Format>,
    /// The frame being received, or the next one that the line holds.
    frame: Option<Frame>,
    /// When the line will have been idle for a frame after the last word.
    idle_at: Option<Time>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Format {
    pub(super) bit_time: Time,
    /// The bits between start and stop bit.
    pub(super) length: u8,
    /// How far from the middle of a bit the two samples lie that detect noise.
    pub(super) spread: Time,
}

#[derive(Clone, Copy)]
pub(super) enum Received {
    Word { bits: u32, has_stop_bit: bool, is_noisy: bool },
    Idle,
}

#[derive(Clone, Copy, Default)]
struct Line {
    held_low: bool,
    /// The last character, and when it began.
    character: Option<(Time, Character)>,
    /// The one before, if the two collide. A low bit wins.
    overlapped: Option<(Time, Character)>,
}

#[derive(Clone, Copy)]
struct Frame {
    format: Format,
    start: Time,
    /// The middle of the stop bit.
    end: Time,
    /// The samples so far, from the start bit in bit 0.
    samples: u32,
    taken: u8,
    is_noisy: bool,
}

impl Receiver {
    /// A frame under way keeps its format, unless the receiver is turned off.
    pub(super) fn configure(&mut self, now: Time, format: Option<Format>) {
        if format != self.format {
            self.change(now, |receiver| receiver.format = format);
        }
        if format.is_none() {
            (self.frame, self.idle_at) = (None, None);
        }
    }

    pub(super) fn hear(&mut self, now: Time, character: Character) {
        self.change(now, |Receiver { line, .. }| {
            let earlier = line.character.replace((now, character));
            line.overlapped = earlier.filter(|(start, old)| now < *start + old.bit_time * (1 + u64::from(old.length)));
        });
    }

    pub(super) fn hold_low(&mut self, now: Time, low: bool) {
        if low == self.line.held_low {
            return;
        }
        self.change(now, |receiver| receiver.line.held_low = low);
        if low {
            self.frame = self.frame.or(self.format.map(|format| Frame::new(format, now)));
        }
        self.restart_idle(now);
    }

    /// The next thing that was received up to `now`.
    #[inline]
    pub(super) fn poll(&mut self, now: Time) -> Option<Received> {
        while let Some(at) = self.deadline().filter(|&at| at <= now) {
            if self.idle_deadline() == Some(at) {
                self.idle_at = None;
                return Some(Received::Idle);
            }
            self.sample_until(at);
            if let Some(frame) = self.frame.take_if(|frame| frame.is_complete()) {
                let Format { bit_time, length, .. } = frame.format;
                self.idle_at = Some(at + bit_time / 2 + frame.format.frame_time());
                self.search(at + Time::from_ps(1));
                let bits = frame.samples >> 1;
                return Some(Received::Word {
                    bits: bits & !(1 << length),
                    has_stop_bit: bits >> length != 0,
                    is_noisy: frame.is_noisy,
                });
            }
        }
        None
    }

    #[inline]
    pub(super) fn deadline(&self) -> Option<Time> {
        self.idle_deadline().or(self.word_deadline())
    }

    #[inline]
    pub(super) fn word_deadline(&self) -> Option<Time> {
        self.frame.map(|frame| frame.end)
    }

    #[inline]
    fn idle_deadline(&self) -> Option<Time> {
        self.idle_at.filter(|&at| !self.line.held_low && self.frame.is_none_or(|frame| frame.start >= at))
    }

    /// Takes the samples of the past before `edit` changes the future.
    fn change(&mut self, now: Time, edit: impl FnOnce(&mut Receiver)) {
        self.sample_until(now);
        edit(self);
        if self.frame.is_none_or(|frame| frame.start > now) {
            self.search(now);
        }
    }

    fn search(&mut self, from: Time) {
        self.frame = self.format.and_then(|format| Some(Frame::new(format, self.line.next_fall(from)?)));
    }

    fn sample_until(&mut self, time: Time) {
        // The usual case: all of one undisturbed character at the same rate.
        if let (Some(frame), Line { held_low: false, character: Some((start, character)), overlapped: None }) =
            (&mut self.frame, &self.line)
            && (frame.start, frame.format.bit_time) == (*start, character.bit_time)
            && frame.taken == 0
            && frame.end <= time
        {
            frame.taken = frame.format.length + 2;
            frame.samples = levels(*character) & ((1 << frame.taken) - 1);
        }
        while let Some(frame) = self.frame.as_mut().filter(|frame| !frame.is_complete()) {
            let at = frame.format.middle_of_bit(frame.start, frame.taken);
            if at > time {
                break;
            }
            frame.samples |= u32::from(self.line.is_high(at)) << frame.taken;
            frame.taken += 1;
            if self.line.character.is_some_and(|(_, character)| character.bit_time != frame.format.bit_time) {
                let spread = frame.format.spread;
                frame.is_noisy |= self.line.is_high(at - spread) != self.line.is_high(at + spread);
            }
            // A start bit that is over by its middle was none.
            if frame.samples & 1 != 0 {
                let idle_at = at + frame.format.frame_time();
                self.idle_at = self.idle_at.map(|_| idle_at);
                self.search(at + Time::from_ps(1));
            }
        }
    }

    fn restart_idle(&mut self, now: Time) {
        self.idle_at = self.idle_at.and(self.format).map(|format| now + format.frame_time());
    }
}

impl Format {
    fn frame_time(self) -> Time {
        self.bit_time * u64::from(self.length + 2)
    }

    fn middle_of_bit(self, start: Time, bit: u8) -> Time {
        start + self.bit_time * bit.into() + self.bit_time / 2
    }
}

impl Frame {
    fn new(format: Format, start: Time) -> Frame {
        Frame {
            format,
            start,
            end: format.middle_of_bit(start, format.length + 1),
            samples: 0,
            taken: 0,
            is_noisy: false,
        }
    }

    fn is_complete(&self) -> bool {
        self.taken == self.format.length + 2
    }
}

impl Line {
    fn is_high(&self, at: Time) -> bool {
        let carries_one = |(start, character): (Time, Character)| {
            let bit = (at - start).as_ps().checked_div(character.bit_time.as_ps());
            at < start || bit.is_none_or(|bit| levels(character) >> bit.min(31) & 1 != 0)
        };
        !self.held_low && self.character.is_none_or(carries_one) && self.overlapped.is_none_or(carries_one)
    }

    fn next_fall(&self, from: Time) -> Option<Time> {
        let first_fall = |(start, character): (Time, Character)| {
            if self.overlapped.is_none() && from > start + character.bit_time * character.length.into() {
                return None;
            }
            let falls = crate::ones(!levels(character) & (levels(character) << 1 | 1));
            let shows = |at: Time| self.overlapped.is_none() || self.is_high(at - Time::from_ps(1));
            falls.map(|bit| start + character.bit_time * bit.into()).find(|&at| at >= from && shows(at))
        };
        let last = first_fall(self.character.filter(|_| !self.held_low)?);
        self.overlapped.and_then(first_fall).into_iter().chain(last).min()
    }
}

/// The line in each bit time, from the start bit in bit 0.
fn levels(character: Character) -> u32 {
    character.levels() << 1
}
