//! The USART's lines: what it drives on TX, CK, RTS and the DMA requests, and what it hears on RX, TX and CTS.

use fsvp_core::model::{Character, Context, Drive, Framing, Level, Message, Port};

use super::registers::*;
use super::{CK, CTS, DMA_RX, DMA_TX, RTS, RX, Shifting, TX, Usart, transmits};

/// The ports that [`Usart::drive_lines`] drives, through their pads.
pub(super) const OUTPUTS: [Port; 3] = [TX, CK, RTS];

/// What the pads last told. They tell only of changes, so it outlasts a reset.
#[derive(Clone, Copy, Default)]
pub(super) struct Inputs {
    pub(super) rx: Level,
    tx: Level,
    pub(super) cts: Level,
}

impl Usart {
    /// Where the receiver listens.
    pub(super) fn input(&self) -> Port {
        if self.regs.is_set(CR3::HDSEL) { TX } else { RX }
    }

    /// For after a flag has changed, on which a line depends only through CR3.
    #[inline]
    pub(super) fn follow_flags(&mut self, cx: &mut Context) {
        if self.regs[CR3] != 0 {
            self.drive_lines(cx);
        }
    }

    pub(super) fn drive_lines(&mut self, cx: &mut Context) {
        let (regs, sends) = (&self.regs, transmits(self.regs[CR1]));
        let has_character = matches!(self.shifting, Shifting::Data | Shifting::Break);
        let is_ready = regs.is_set(CR1::RE) && !regs.is_set(SR::RXNE);
        let levels = [
            (sends && (has_character || !regs.is_set(CR3::HDSEL))).then_some(true),
            (sends && regs.is_set(CR2::CLKEN)).then_some(regs.is_set(CR2::CPOL)),
            (regs.is_set(CR1::UE) && regs.is_set(CR3::RTSE)).then_some(!is_ready),
        ];
        for ((port, level), old) in OUTPUTS.into_iter().zip(levels).zip(&mut self.drives) {
            let drive = level.map_or(Drive::Float, Drive::push_pull);
            if std::mem::replace(old, drive) != drive {
                cx.send(port, Message::Drive(drive));
            }
        }
        for (port, enable, flag) in [(DMA_RX, CR3::DMAR, SR::RXNE), (DMA_TX, CR3::DMAT, SR::TXE)] {
            cx.drive(port, Drive::push_pull(regs.is_set(enable) && regs.is_set(flag)));
        }
    }

    pub(super) fn hear_level(&mut self, cx: &mut Context, port: Port, level: Level) {
        match port {
            RX => self.inputs.rx = level,
            TX => self.inputs.tx = level,
            CTS => {
                let before = std::mem::replace(&mut self.inputs.cts, level);
                if before.is_high() != level.is_high() && self.regs.is_set(CR3::CTSE) {
                    self.regs.set(SR::CTS, true);
                }
                self.start_shifter(cx);
            }
            _ => {}
        }
        // The pad may just have been routed.
        if port == self.input() {
            self.listen(cx);
        }
    }

    /// It is the sender that reports a mismatch, and only a USART does. So firmware may search for a bus's baud rate.
    #[inline]
    pub(super) fn hear_character(&mut self, cx: &mut Context, character: Character) {
        self.receiver.hear(cx.now(), character);
        if let Some(own) = self.listening().filter(|own| !own.fits_rate(character) || !own.fits_bits(character))
            && character.data().is_some()
        {
            cx.send(self.input(), Message::Misheard(own));
        }
    }

    pub(super) fn report_mismatch(&self, cx: &mut Context, theirs: Framing) {
        if let Some(own) = self.framing.filter(|&own| own != theirs && transmits(self.regs[CR1])) {
            cx.misuse(format_args!("it sends at {own}, to a receiver that is set to {theirs}"));
        }
    }

    /// Gives the receiver the level of its line, and tells the line of the receiver.
    pub(super) fn listen(&mut self, cx: &mut Context) {
        let level = if self.input() == TX { self.inputs.tx } else { self.inputs.rx };
        self.receiver.hold_low(cx.now(), level != Level::Floating && !level.is_high());
        cx.send(self.input(), Message::Listening(self.listening()));
    }
}
