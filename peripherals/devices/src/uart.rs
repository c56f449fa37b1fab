//! What all UART devices share: a port with fixed settings.

use std::collections::VecDeque;

use fsvp_core::Time;
use fsvp_core::model::{Context, Drive, Framing, Level, Message, Port};

const RX: Port = Port(0);
const TX: Port = Port(1);

/// It uses the device's first two ports, for `RX` and `TX`. A character with other settings is lost, and reported.
#[derive(Clone)]
pub struct UartPort {
    framing: Framing,
    /// With the middle of its stop bit.
    arriving: Option<(Time, u8)>,
    /// When the next character may begin.
    free_at: Time,
    /// When `RX` last fell as a pin.
    fell_at: Option<Time>,
    /// The settings of the receiver on `TX`, while that is on.
    listener: Option<Framing>,
}

impl UartPort {
    pub fn new(framing: Framing) -> UartPort {
        UartPort { framing, arriving: None, free_at: Time::ZERO, fell_at: None, listener: None }
    }

    pub fn reset(&mut self, cx: &mut Context) {
        *self = UartPort::new(self.framing);
        cx.drive(TX, Drive::High);
    }

    /// The byte whose stop bit has come.
    pub fn receive(&mut self, cx: &Context) -> Option<u8> {
        self.arriving.take_if(|(at, _)| *at <= cx.now()).map(|(_, byte)| byte)
    }

    /// Begins the first byte of `queue` if the line is free.
    pub fn send(&mut self, cx: &mut Context, queue: &mut VecDeque<u8>) {
        if let Some(byte) = queue.pop_front_if(|_| self.free_at <= cx.now()) {
            let (own, character) = (self.framing, self.framing.character(byte.into()));
            if let Some(theirs) = self.listener.filter(|theirs| !theirs.fits_rate(character)) {
                let (own, theirs) = (own.baud(), theirs.baud());
                cx.misuse(format_args!("it sends at {own} baud to a receiver that is set to {theirs}"));
            } else if let Some(theirs) = self.listener.filter(|theirs| !theirs.fits_bits(character)) {
                cx.misuse(format_args!("it sends at {own}, to a receiver that is set to {theirs}"));
            }
            cx.send(TX, Message::Serial(character));
            self.free_at = cx.now() + self.framing.frame_time();
        }
    }

    pub fn deadline(&self, cx: &Context, queue: &VecDeque<u8>) -> Option<Time> {
        let sending = (!queue.is_empty()).then_some(self.free_at.max(cx.now()));
        self.arriving.map(|(at, _)| at).into_iter().chain(sending).min()
    }

    pub fn on_level(&mut self, cx: &mut Context, port: Port, level: Level) {
        if port == RX && level == Level::Low {
            self.fell_at = Some(cx.now());
        } else if let Some(low_for) = self.fell_at.take_if(|_| port == RX).map(|at| cx.now() - at)
            && (self.framing.bit_time / 2..self.framing.frame_time()).contains(&low_for)
        {
            cx.not_modelled("a character made by toggling a pin; it is not received");
        }
    }

    pub fn on_message(&mut self, cx: &mut Context, port: Port, message: Message) {
        match (port, message) {
            (TX, Message::Serial(_)) => cx.misuse("characters arrive at its TX; swap the two lines"),
            (TX, Message::Listening(framing)) => self.listener = framing,
            _ => {}
        }
        let (RX, Message::Serial(character)) = (port, message) else { return };
        let Some(data) = character.data() else { return };
        let (own, expected) = (self.framing.bit_time, self.framing.character(data));
        if !self.framing.fits_rate(character) {
            let theirs = Framing { bit_time: character.bit_time, ..self.framing }.baud();
            cx.misuse(format_args!("a character at {theirs} baud is lost; it takes {}", self.framing.baud()));
        } else if !self.framing.fits_bits(character) {
            cx.misuse("a character with another length or parity is lost");
        } else if self.arriving.is_some() {
            cx.misuse("a character that overlaps the last is lost");
        } else {
            let byte = expected.data().unwrap_or_default() as u8;
            self.arriving = Some((cx.now() + own * (1 + u64::from(expected.length)) + own / 2, byte));
        }
    }
}
