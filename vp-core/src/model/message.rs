//! What travels on a net besides its level. Serial buses are carried a character or a byte at a time, at the right
//! moments, because edges would cost twenty times as much.

mod spi;

pub use spi::{Spi, SpiClock, SpiInput, SpiMode, SpiWord};

use std::fmt;

use super::{Drive, Level};
use crate::Time;

/// Sent by one port, and heard by all others on its net.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Message {
    /// From a peripheral to the pads that can carry its signal.
    Drive(Drive),
    /// From a pad to the peripheral that it is routed to.
    Level(Level),
    /// A trigger between peripherals, or on SCL the pulses of a byte.
    Pulse,
    /// Sent at the leading edge of the start bit.
    Serial(Character),
    /// A serial receiver tells its line what it is set to, or that it is off. No wire carries this: it stands for the
    /// user who sets a terminal to match.
    Listening(Option<Framing>),
    /// A serial receiver with these settings tells its line that the last character did not fit them. No wire carries
    /// this either: it lets the sender report the mismatch.
    #[doc(hidden)]
    Misheard(Framing),
    /// Sent on SDA.
    I2c(I2c),
    Spi(Spi),
}

/// One asynchronous serial character. The line is high after its last bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Character {
    /// The bits after the start bit, parity included; bit 0 goes first.
    pub bits: u16,
    pub length: u8,
    /// How many of the bits the sender means as data; none in a break.
    pub data_bits: u8,
    pub bit_time: Time,
}

/// The settings of an asynchronous serial port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    pub bit_time: Time,
    /// At most 15.
    pub data_bits: u8,
    pub parity: Option<Parity>,
    /// The stop bits, in halves.
    pub stop_halves: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    Even,
    Odd,
}

impl Message {
    /// For a message that stands for bits on a line that rests at `rest`: a level that they take it to. That is another
    /// one unless they never leave it.
    pub(super) fn excursion(self, rest: Level) -> Option<Level> {
        let (has_low, has_high) = match self {
            Message::Serial(_) | Message::I2c(_) | Message::Pulse => (true, false),
            Message::Spi(Spi::Clock(_)) => (true, true),
            Message::Spi(Spi::Data(word)) => (!word.bits & word.driven != 0, word.bits & word.driven != 0),
            Message::Drive(_) | Message::Level(_) | Message::Listening(_) | Message::Misheard(_) => return None,
        };
        Some(if has_high && !(has_low && rest.is_high()) { Level::High } else { Level::Low })
    }
}

impl Character {
    /// What the sender put in; `None` for a break.
    pub fn data(self) -> Option<u16> {
        (self.data_bits != 0).then(|| self.bits & low_bits(self.data_bits))
    }

    /// The levels after the start bit, from bit 0.
    #[doc(hidden)]
    #[inline]
    pub fn levels(self) -> u32 {
        u32::from(self.bits) | u32::MAX << self.length.min(16)
    }
}

impl Framing {
    /// The bits between start and stop bit.
    pub fn length(self) -> u8 {
        self.data_bits + u8::from(self.parity.is_some())
    }

    pub fn frame_time(self) -> Time {
        self.bit_time * (2 * u64::from(1 + self.length()) + u64::from(self.stop_halves)) / 2
    }

    /// Cuts `data` to the data bits, and adds the parity.
    pub fn character(self, data: u16) -> Character {
        let Framing { bit_time, data_bits, parity, .. } = self;
        let data = data & low_bits(data_bits);
        let parity_bit = parity.is_some_and(|parity| (data.count_ones() % 2 == 1) == (parity == Parity::Even));
        Character { bits: data | u16::from(parity_bit) << data_bits, length: self.length(), data_bits, bit_time }
    }

    #[doc(hidden)]
    pub fn baud(self) -> u64 {
        (Time::from_secs(1) + self.bit_time / 2).as_ps() / self.bit_time.as_ps().max(1)
    }

    /// Whether a receiver with these settings is within 3 % of the character's baud rate.
    #[doc(hidden)]
    #[inline]
    pub fn fits_rate(self, character: Character) -> bool {
        self.bit_time.as_ps().abs_diff(character.bit_time.as_ps()) <= self.bit_time.as_ps() * 3 / 100
    }

    /// Whether its data would put the same levels on the line with these settings. A break fits all.
    #[doc(hidden)]
    #[inline]
    pub fn fits_bits(self, character: Character) -> bool {
        character.data().is_none_or(|data| self.character(data).levels() == character.levels())
    }
}

/// Such as `9600 baud, 8E1`.
impl fmt::Display for Framing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = self.parity.map_or('N', |parity| if parity == Parity::Even { 'E' } else { 'O' });
        write!(f, "{} baud, {}{parity}{}", self.baud(), self.data_bits, f32::from(self.stop_halves) / 2.0)
    }
}

fn low_bits(count: u8) -> u16 {
    !u16::MAX.unbounded_shl(count.into())
}

/// A target answers at once; the controller looks at the answer when the bus would carry it. A target stretches
/// the clock by pulling SCL low. Two controllers that have not yet arbitrated may each send the same step, so a `Write`
/// or `Read` counts once until the next `End`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum I2c {
    /// A START or repeated START.
    Start,
    Stop,
    /// The controller begins to clock out this byte. It matters to another controller.
    Offer(u8),
    /// The controller has clocked out the eighth bit of an address or data byte.
    Write(u8),
    /// The controller begins to clock in a byte.
    Read,
    /// A target's answer to `Read`. Several are ANDed; none gives 0xFF.
    Data(u8),
    /// The receiver pulls the ninth bit low.
    Ack,
    /// The controller leaves the ninth bit of a read high. A target declines by saying nothing.
    Nack,
    /// The ninth bit is over.
    End,
}
