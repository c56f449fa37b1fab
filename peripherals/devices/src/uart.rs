//! What all UART devices share: a port with fixed settings.

use std::collections::VecDeque;

use fsvp_core::Time;
use fsvp_core::model::{Character, Context, Drive, Framing, Level, Message, Port};

const RX: Port = Port(0);
const TX: Port = Port(1);
/// How far two baud rates may differ, in percent.
const TOLERANCE: u64 = 3;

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
    /// The bit time of the receiver on `TX`, while that is on.
    listener: Option<Time>,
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
            let own = self.framing.bit_time;
            if let Some(theirs) = self.listener.filter(|&theirs| is_off(theirs, own)) {
                cx.misuse(format_args!("it sends at {} baud to a receiver that is set to {}", baud(own), baud(theirs)));
            }
            cx.send(TX, Message::Serial(self.framing.character(byte.into())));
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
            (TX, Message::Listening(framing)) => self.listener = framing.map(|framing| framing.bit_time),
            _ => {}
        }
        let (RX, Message::Serial(character)) = (port, message) else { return };
        let Some(data) = character.data() else { return };
        let (own, theirs) = (self.framing.bit_time, character.bit_time);
        let expected = self.framing.character(data);
        if is_off(own, theirs) {
            cx.misuse(format_args!("a character at {} baud is lost; it takes {}", baud(theirs), baud(own)));
        } else if line(character) != line(expected) {
            cx.misuse("a character with another length or parity is lost");
        } else if self.arriving.is_some() {
            cx.misuse("a character that overlaps the last is lost");
        } else {
            let byte = expected.data().unwrap_or_default() as u8;
            self.arriving = Some((cx.now() + own * (1 + u64::from(expected.length)) + own / 2, byte));
        }
    }
}

fn is_off(receivers_bit: Time, senders_bit: Time) -> bool {
    receivers_bit.as_ps().abs_diff(senders_bit.as_ps()) > receivers_bit.as_ps() * TOLERANCE / 100
}

fn baud(bit: Time) -> u64 {
    (Time::from_secs(1) + bit / 2).as_ps() / bit.as_ps().max(1)
}

/// The levels after the start bit.
fn line(character: Character) -> u32 {
    u32::from(character.bits) | u32::MAX << character.length.min(16)
}
