//! USART1 to USART6 (RM0090 section 30): BRR and OVER8, word length, parity, stop bits, the idle and break frames, TDR
//! and the shift register, the flags with their clearing sequences and interrupts, mute mode, DMA requests, flow
//! control, and the half-duplex and synchronous modes.
//!
//! Omitted: the LIN, IrDA and smartcard modes. TX carries whole characters, and its level stays high.

mod lines;
mod receiver;
mod registers;
mod synchronous;

use fsvp_core::model::{
    Character, Context, Device, Drive, Framing, Message, Parity, Port, Register, Registers, Reset, Spi, SpiMode, Write,
};
use fsvp_core::{Clock, Time};
use lines::Inputs;
use receiver::{Format, Received, Receiver};
use registers::*;
use synchronous::Synchronous;

use crate::alarm::Alarm;

const CLK: Port = Port(0);
const TX: Port = Port(1);
const RX: Port = Port(2);
const CK: Port = Port(3);
const CTS: Port = Port(4);
const RTS: Port = Port(5);
const DMA_RX: Port = Port(6);
const DMA_TX: Port = Port(7);

/// PE, FE, NF, ORE and IDLE.
const CLEARED_BY_SEQUENCE: u32 = SR.field(0, 5).mask();
/// FE, NF and ORE.
const LINE_ERRORS: u32 = SR.field(1, 4).mask();
/// IDLE, RXNE, TC and TXE lie where their interrupt enables lie in CR1.
const ALIGNED_FLAGS: u32 = SR.field(4, 8).mask();

#[derive(Clone)]
pub(crate) struct Usart {
    name: String,
    regs: Registers,
    /// `None` without a clock or a valid BRR.
    framing: Option<Framing>,
    tdr: u32,
    owes_idle_frame: bool,
    shifting: Shifting,
    shift_end: Alarm,
    receiver: Receiver,
    synchronous: Synchronous,
    inputs: Inputs,
    /// What the pads of [`lines::OUTPUTS`] were last told.
    drives: [Drive; 3],
    /// The flags that the last read of SR showed, which a read of DR clears.
    seen: u32,
    /// SR was read since DR was written, so the next write clears TC.
    status_was_read: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shifting {
    Nothing,
    IdleFrame,
    Break,
    Data,
}

impl Usart {
    pub(crate) fn new(name: &str) -> Usart {
        Usart {
            name: name.into(),
            regs: Registers::new(&LAYOUT),
            framing: None,
            tdr: 0,
            owes_idle_frame: false,
            shifting: Shifting::Nothing,
            shift_end: Alarm::new(Clock::STOPPED),
            receiver: Receiver::default(),
            synchronous: Synchronous::default(),
            inputs: Inputs::default(),
            drives: [Drive::Float; 3],
            seen: 0,
            status_was_read: false,
        }
    }

    fn ticks_per_bit(&self) -> u64 {
        let (mantissa, fraction) = (self.regs.get(BRR::DIV_Mantissa), self.regs.get(BRR::DIV_Fraction));
        u64::from(if self.regs.is_set(CR1::OVER8) { 8 * mantissa + fraction % 8 } else { 16 * mantissa + fraction })
    }

    fn configure(&mut self, cx: &mut Context) {
        let clock = cx.clock(CLK);
        let runs = clock.is_running() && self.regs.is_set(BRR::DIV_Mantissa);
        let parity = if self.regs.is_set(CR1::PS) { Parity::Odd } else { Parity::Even };
        let bit_time = self.framing.map(|framing| framing.bit_time);
        self.framing = runs.then(|| Framing {
            bit_time: clock.time_of(self.ticks_per_bit()),
            data_bits: (8 + self.regs.get(CR1::M) - self.regs.get(CR1::PCE)) as u8,
            parity: self.regs.is_set(CR1::PCE).then_some(parity),
            stop_halves: [2, 1, 4, 3][self.regs.get(CR2::STOP) as usize],
        });
        if self.shifting == Shifting::Data && self.framing.map(|framing| framing.bit_time) != bit_time {
            cx.misuse("the clock or the baud rate changes before SR.TC; the silicon corrupts the last character");
        }
        let samples = if self.regs.is_set(CR1::OVER8) { 8 } else { 16 };
        let format = self.listening().map(|framing| Format {
            bit_time: framing.bit_time,
            length: framing.length(),
            spread: if self.regs.is_set(CR3::ONEBIT) { Time::ZERO } else { framing.bit_time / samples },
        });
        self.receiver.configure(cx.now(), format);
        self.listen(cx);
        self.drive_lines(cx);
    }

    /// The framing of the asynchronous receiver, while that is on.
    fn listening(&self) -> Option<Framing> {
        self.framing.filter(|_| self.regs.is_set(CR1::UE) && self.regs.is_set(CR1::RE) && !self.regs.is_set(CR2::CLKEN))
    }

    fn write_control(&mut self, cx: &mut Context, write: &Write) {
        const INTERRUPT_ENABLES: u32 = CR1.field(4, 9).mask();
        // Drivers flip these for every message.
        if (write.before ^ write.after) & !INTERRUPT_ENABLES == 0 {
            return;
        }
        if write.changed(CR1::RWU) && self.regs.is_set(SR::RXNE) {
            self.regs.set(CR1::RWU, CR1::RWU.of(write.before));
        }
        let on = transmits(write.after);
        if on != transmits(write.before) {
            self.owes_idle_frame = on;
            if self.shifting == Shifting::IdleFrame {
                self.shifting = Shifting::Nothing;
                self.shift_end.cancel();
            } else if self.shifting != Shifting::Nothing && !on {
                cx.misuse("the transmitter is turned off before SR.TC; the silicon corrupts the last character");
            }
        }
        self.configure(cx);
    }

    fn write_modes(&mut self, cx: &mut Context, write: &Write) {
        let lacking = if write.register == CR2 { CR2.field(8, 12) } else { CR3.field(8, 11) };
        if self.name.starts_with("UART") && self.regs.is_set(lacking) {
            cx.misuse("UART4 and UART5 have no clock output and no flow control");
            self.regs.set(lacking, false);
        }
        if self.regs.is_set(CR2::CLKEN) && self.regs.is_set(CR3::HDSEL) {
            cx.misuse("CR2.CLKEN and CR3.HDSEL must not both be set");
        }
        self.configure(cx);
    }

    fn write_data(&mut self, cx: &mut Context, value: u32) {
        if !self.regs.is_set(SR::TXE) {
            cx.misuse("DR is written while SR.TXE is clear, so a character is lost");
        }
        if self.framing.is_none() && transmits(self.regs[CR1]) {
            cx.misuse("nothing is sent while BRR.DIV_Mantissa is 0");
        }
        self.tdr = value;
        self.regs.set(SR::TXE, false);
        self.regs[SR] &= !(self.seen & SR::PE.mask());
        if std::mem::take(&mut self.status_was_read) {
            self.regs.set(SR::TC, false);
        }
        self.follow_flags(cx);
    }

    /// Fills the empty shift register if there is something to send, and gives the ticks that this will take.
    fn load_shifter(&mut self, cx: &mut Context) -> Option<u64> {
        let framing = self.framing.filter(|_| transmits(self.regs[CR1]))?;
        let mut length = framing.length();
        if std::mem::take(&mut self.owes_idle_frame) {
            self.shifting = Shifting::IdleFrame;
        } else if self.regs.is_set(CR1::SBK) {
            self.shifting = Shifting::Break;
            length += 1;
            self.send(cx, Character { bits: 0, length, data_bits: 0, bit_time: framing.bit_time });
        } else if !(self.regs.is_set(SR::TXE) || self.regs.is_set(CR3::CTSE) && self.inputs.cts.is_high()) {
            self.shifting = Shifting::Data;
            self.regs.set(SR::TXE, true);
            self.send(cx, framing.character(self.tdr as u16));
        } else {
            return None;
        }
        Some(self.ticks_per_bit() * (2 * u64::from(1 + length) + u64::from(framing.stop_halves)) / 2)
    }

    fn send(&mut self, cx: &mut Context, character: Character) {
        self.follow_flags(cx);
        cx.send(TX, Message::Serial(character));
        if self.regs.is_set(CR3::HDSEL) {
            self.receiver.hear(cx.now(), character);
        } else if self.regs.is_set(CR2::CLKEN) && self.shifting == Shifting::Data {
            let mode = SpiMode { cpol: self.regs.is_set(CR2::CPOL), cpha: self.regs.is_set(CR2::CPHA) };
            self.synchronous.start(cx.now(), character, mode, self.regs.is_set(CR2::LBCL));
        }
    }

    fn start_shifter(&mut self, cx: &mut Context) {
        if self.shifting == Shifting::Nothing
            && let Some(ticks) = self.load_shifter(cx)
        {
            self.shift_end.start(cx.now(), ticks);
        }
    }

    fn end_shift(&mut self, cx: &mut Context) {
        match std::mem::replace(&mut self.shifting, Shifting::Nothing) {
            Shifting::Data if self.regs.is_set(SR::TXE) => self.regs.set(SR::TC, true),
            Shifting::Break => self.regs.set(CR1::SBK, false),
            _ => {}
        }
        if let Some(ticks) = self.load_shifter(cx) {
            self.shift_end.extend(ticks);
        }
        self.follow_flags(cx);
    }

    fn receive(&mut self, cx: &mut Context, received: Received) {
        self.follow_wake_up(received);
        match received {
            _ if self.regs.is_set(CR1::RWU) => {
                let wakes = matches!(received, Received::Idle) && !self.regs.is_set(CR1::WAKE);
                self.regs.set(CR1::RWU, !wakes);
            }
            Received::Idle => self.regs.set(SR::IDLE, true),
            Received::Word { .. } if self.regs.is_set(SR::RXNE) => self.regs.set(SR::ORE, true),
            Received::Word { bits, has_stop_bit, is_noisy } => {
                self.regs[DR] = bits;
                self.regs.set(SR::RXNE, true);
                if !has_stop_bit {
                    self.regs.set(SR::FE, true);
                }
                if is_noisy {
                    self.regs.set(SR::NF, true);
                }
                if self.regs.is_set(CR1::PCE) && bits.count_ones() % 2 != self.regs.get(CR1::PS) {
                    self.regs.set(SR::PE, true);
                }
            }
        }
        self.follow_flags(cx);
    }

    /// Under CR1.WAKE a word with its top data bit set is an address, which mutes all but the receiver it names.
    fn follow_wake_up(&mut self, received: Received) {
        if let (Received::Word { bits, .. }, Some(framing)) = (received, self.framing)
            && self.regs.is_set(CR1::WAKE)
            && bits >> (framing.data_bits - 1) & 1 != 0
        {
            self.regs.set(CR1::RWU, bits & 0xF != self.regs.get(CR2::ADD));
        }
    }
}

impl Device for Usart {
    fn ports(&self) -> Vec<String> {
        crate::signals(&self.name, &["CLK", "TX", "RX", "CK", "CTS", "RTS", "DMA_RX", "DMA_TX"])
    }

    fn reset(&mut self, cx: &mut Context, cause: Reset) {
        let before = std::mem::replace(self, Usart::new(&self.name));
        if cause != Reset::Power {
            (self.receiver, self.inputs) = (before.receiver, before.inputs);
        }
        self.on_clock(cx, CLK);
        lines::OUTPUTS.into_iter().for_each(|port| cx.send(port, Message::Drive(Drive::Float)));
    }

    #[inline]
    fn advance(&mut self, cx: &mut Context) {
        while self.synchronous.deadline().is_some_and(|at| at <= cx.now()) {
            if let Some(bits) = self.synchronous.step(cx, self.inputs.rx.is_high())
                && self.regs.is_set(CR1::RE)
            {
                self.receive(cx, Received::Word { bits: bits.into(), has_stop_bit: true, is_noisy: false });
            }
        }
        while self.shift_end.take_due(cx.now()) {
            self.end_shift(cx);
        }
        while let Some(received) = self.receiver.poll(cx.now()) {
            self.receive(cx, received);
        }
    }

    #[inline]
    fn deadline(&self, _: &Context) -> Option<Time> {
        const WORD_INTERRUPTS: u32 = CR1::RXNEIE.mask() | CR1::PEIE.mask();
        const WORD_LINES: u32 = CR3::DMAR.mask() | CR3::RTSE.mask();
        let word_shows = self.regs[CR1] & WORD_INTERRUPTS | self.regs[CR3] & WORD_LINES != 0;
        let receive = if self.regs.is_set(CR1::IDLEIE) {
            self.receiver.deadline()
        } else {
            self.receiver.word_deadline().filter(|_| word_shows)
        };
        let earlier = |a: Option<Time>, b: Option<Time>| a.zip(b).map(|(a, b)| a.min(b)).or(a).or(b);
        earlier(earlier(receive, self.synchronous.deadline()), self.shift_end.deadline())
    }

    #[inline]
    fn interrupts(&self) -> u32 {
        let both = |flag, enable| self.regs.is_set(flag) && self.regs.is_set(enable);
        let aligned = self.regs[SR] & self.regs[CR1] & ALIGNED_FLAGS != 0;
        let by_cr3 = self.regs[CR3] != 0
            && (both(SR::CTS, CR3::CTSIE) || both(CR3::DMAR, CR3::EIE) && self.regs[SR] & LINE_ERRORS != 0);
        u32::from(aligned || both(SR::ORE, CR1::RXNEIE) || both(SR::PE, CR1::PEIE) || by_cr3)
    }

    fn on_clock(&mut self, cx: &mut Context, _: Port) {
        self.shift_end.set_clock(cx.now(), cx.clock(CLK));
        self.configure(cx);
        self.start_shifter(cx);
    }

    fn on_message(&mut self, cx: &mut Context, port: Port, message: Message) {
        match message {
            Message::Serial(character) if port == self.input() => self.hear_character(cx, character),
            Message::Misheard(theirs) if port == TX => self.report_mismatch(cx, theirs),
            Message::Level(level) => self.hear_level(cx, port, level),
            Message::Spi(Spi::Data(word)) if port == RX && self.regs.is_set(CR2::CLKEN) => {
                self.framing.into_iter().for_each(|framing| self.synchronous.hear(cx, word, framing.bit_time))
            }
            _ => {}
        }
    }

    fn bus_clock(&self) -> Option<Port> {
        Some(CLK)
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, register: Register) -> Option<Time> {
        (register == SR).then(|| self.receiver.deadline().unwrap_or(Time::NEVER))
    }

    #[inline]
    fn after_read(&mut self, cx: &mut Context, register: Register) {
        match register {
            SR => (self.seen, self.status_was_read) = (self.regs[SR] & CLEARED_BY_SEQUENCE, true),
            DR => {
                self.regs[SR] &= !(std::mem::take(&mut self.seen) | SR::RXNE.mask());
                self.follow_flags(cx);
            }
            _ => {}
        }
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        match write.register {
            DR => self.write_data(cx, write.get(DR::DR)),
            CR1 => self.write_control(cx, write),
            BRR => self.configure(cx),
            CR2 | CR3 => self.write_modes(cx, write),
            SR => self.follow_flags(cx),
            _ => return,
        }
        self.start_shifter(cx);
    }
}

fn transmits(control: u32) -> bool {
    CR1::UE.of(control) != 0 && CR1::TE.of(control) != 0
}
