//! The clock of synchronous mode (RM0090 section 30.3.9): to a slave, the data bits of a character are an SPI frame.

use fsvp_core::Time;
use fsvp_core::model::{Character, Context, Message, Spi, SpiClock, SpiInput, SpiMode, SpiWord};

use super::{CK, TX};

#[derive(Clone, Default)]
pub(super) struct Synchronous {
    input: SpiInput,
    transfer: Option<Transfer>,
}

#[derive(Clone, Copy)]
struct Transfer {
    /// With a pulse for every bit.
    clock: SpiClock,
    bits: u16,
    has_last_pulse: bool,
    has_begun: bool,
}

impl Synchronous {
    /// The start bit of `character` begins, and has no pulse.
    pub(super) fn start(&mut self, now: Time, character: Character, mode: SpiMode, has_last_pulse: bool) {
        let Character { bits, length, bit_time, .. } = character;
        let clock = SpiClock { began: now + bit_time, bit_time, pulses: length, mode };
        self.transfer = Some(Transfer { clock, bits, has_last_pulse, has_begun: false });
    }

    pub(super) fn hear(&mut self, cx: &mut Context, word: SpiWord, bit_time: Time) {
        if self.transfer.is_some_and(|transfer| transfer.clock.began == word.frame) {
            self.input.hear(word);
        } else {
            crate::report_late_frame(cx, bit_time / 2);
        }
    }

    #[inline]
    pub(super) fn deadline(&self) -> Option<Time> {
        let Transfer { clock, has_begun, .. } = self.transfer.as_ref()?;
        Some(if *has_begun { clock.began + clock.sample_time(clock.pulses) } else { clock.began })
    }

    /// Takes the step that is due. The last one gives the word that came in.
    #[cold]
    pub(super) fn step(&mut self, cx: &mut Context, rx_rests_high: bool) -> Option<u16> {
        let Transfer { clock, bits, has_last_pulse, has_begun } = self.transfer.take()?;
        if has_begun {
            return Some(self.input.sample(clock, clock.mode, rx_rests_high));
        }
        self.transfer = Some(Transfer { clock, bits, has_last_pulse, has_begun: true });
        cx.send(TX, Message::Spi(Spi::Data(clock.word(bits, clock.mode))));
        cx.send(CK, Message::Spi(Spi::Clock(SpiClock { pulses: clock.pulses - u8::from(!has_last_pulse), ..clock })));
        None
    }
}
