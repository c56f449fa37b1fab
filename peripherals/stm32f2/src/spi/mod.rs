//! SPI1 to SPI3 (RM0090 section 28) as master and slave: the buffers and flags, NSS and the mode fault, overrun, the
//! one-way modes, interrupts and DMA requests. `shifter` has the frames and the CRC.
//!
//! Omitted: I2S and TI mode. The lines carry whole frames: SCK rests at CPOL, and the data lines are not driven.

mod registers;
mod shifter;

use fsvp_core::model::{
    Context, Device, Drive, Level, Message, Port, Register, Registers, Reset, Spi as Signal, SpiMode, Write,
};
use fsvp_core::{Clock, Time};
use registers::*;
use shifter::Shifter;

const CLK: Port = Port(0);
const SCK: Port = Port(1);
const NSS: Port = Port(2);
const MISO: Port = Port(3);
const MOSI: Port = Port(4);
const DMA_RX: Port = Port(5);
const DMA_TX: Port = Port(6);

const ERRORS: u32 = SR.field(4, 7).mask();

pub(crate) fn create(name: &str) -> Option<Box<dyn Device>> {
    Some(Box::new(Spi::new(name, Clock::STOPPED)))
}

#[derive(Clone)]
struct Spi {
    name: String,
    regs: Registers,
    tx_buffer: u16,
    shifter: Shifter,
    /// By port, whether the pad last told of a high level.
    is_high: [bool; 5],
    /// What SCK and NSS were last told.
    drives: [Drive; 2],
    /// The flags among OVR and MODF whose clearing sequence is half done.
    half_cleared: u32,
    /// The DMA will write one more word.
    dma_is_at_last: bool,
    /// The rising edges of SCK that a selected slave has seen since the last frame.
    stray_edges: u8,
}

impl Spi {
    fn new(name: &str, clock: Clock) -> Spi {
        Spi {
            name: name.into(),
            regs: Registers::new(&LAYOUT),
            tx_buffer: 0,
            shifter: Shifter::new(clock),
            is_high: [false; 5],
            drives: [Drive::Float; 2],
            half_cleared: 0,
            dma_is_at_last: false,
            stray_edges: 0,
        }
    }

    fn mode(&self) -> SpiMode {
        SpiMode { cpol: self.regs.is_set(CR1::CPOL), cpha: self.regs.is_set(CR1::CPHA) }
    }

    fn is_enabled_as(&self, master: bool) -> bool {
        self.regs.is_set(CR1::SPE) && self.regs.is_set(CR1::MSTR) == master && !self.regs.is_set(I2SCFGR::I2SMOD)
    }

    /// A pin that is not routed reads low.
    fn nss_is_low(&self) -> bool {
        if self.regs.is_set(CR1::SSM) { !self.regs.is_set(CR1::SSI) } else { !self.is_high[usize::from(NSS.0)] }
    }

    fn is_selected(&self) -> bool {
        self.is_enabled_as(false) && self.nss_is_low()
    }

    /// The port at which it sends, if it does.
    fn output(&self) -> Option<Port> {
        let sends = if self.regs.is_set(CR1::BIDIMODE) {
            self.regs.is_set(CR1::BIDIOE)
        } else {
            !self.regs.is_set(CR1::RXONLY)
        };
        sends.then_some(if self.regs.is_set(CR1::MSTR) { MOSI } else { MISO })
    }

    /// The port at which it receives, if it does.
    fn input(&self) -> Option<Port> {
        let one_line = self.regs.is_set(CR1::BIDIMODE);
        let port = if self.regs.is_set(CR1::MSTR) == one_line { MOSI } else { MISO };
        (!one_line || !self.regs.is_set(CR1::BIDIOE)).then_some(port)
    }

    fn is_full_duplex_master(&self) -> bool {
        self.is_enabled_as(true) && (self.output(), self.input()) == (Some(MOSI), Some(MISO))
    }

    /// Does whatever has become possible, and makes the outputs follow.
    fn proceed(&mut self, cx: &mut Context) {
        let drives_nss = self.regs.is_set(CR2::SSOE) && !self.regs.is_set(CR1::SSM);
        if self.is_enabled_as(true) && !drives_nss && self.nss_is_low() {
            self.regs.set(SR::MODF, true);
            self.shifter.abort();
        }
        if self.regs.is_set(SR::MODF) {
            self.regs[CR1] &= !(CR1::SPE.mask() | CR1::MSTR.mask());
        }
        self.start_as_master(cx);
        self.regs.set(SR::BSY, self.is_busy());
        let is_master = self.is_enabled_as(true) || self.shifter.is_clocking();
        let sck = if is_master { Drive::push_pull(self.regs.is_set(CR1::CPOL)) } else { Drive::Float };
        let nss = if is_master && drives_nss { Drive::Low } else { Drive::Float };
        for (index, (port, drive)) in [(SCK, sck), (NSS, nss)].into_iter().enumerate() {
            if std::mem::replace(&mut self.drives[index], drive) != drive {
                cx.send(port, Message::Drive(drive));
            }
        }
        self.request_dma(cx);
    }

    fn request_dma(&self, cx: &mut Context) {
        for (port, enable, flag) in [(DMA_RX, CR2::RXDMAEN, SR::RXNE), (DMA_TX, CR2::TXDMAEN, SR::TXE)] {
            cx.drive(port, Drive::push_pull(self.regs.is_set(enable) && self.regs.is_set(flag)));
        }
    }

    fn hear_level(&mut self, cx: &mut Context, port: Port, level: Level) {
        let was_high = std::mem::replace(&mut self.is_high[usize::from(port.0)], level.is_high());
        if port == NSS && !self.nss_is_low() {
            self.deselect(cx);
        }
        if port == SCK && !was_high && level.is_high() && self.is_selected() {
            self.stray_edges = (self.stray_edges + 1) % 8;
            if self.stray_edges == 0 {
                cx.not_modelled("a clock made by toggling a pin; nothing is shifted");
            }
        }
    }

    fn write_control(&mut self, cx: &mut Context, write: &Write) {
        self.finish_clearing(SR::MODF.mask());
        let was_enabled = CR1::SPE.of(write.before) != 0;
        if was_enabled && self.regs.is_set(CR1::SPE) && (write.changed(CR1::DFF) || write.changed(CR1::CRCEN)) {
            cx.misuse("CR1.DFF and CR1.CRCEN must not change while CR1.SPE is set");
        }
        let settings = [CR1::CPHA, CR1::CPOL, CR1::MSTR, CR1::BR, CR1::LSBFIRST];
        if self.regs.is_set(SR::BSY) && settings.into_iter().any(|field| write.changed(field)) {
            cx.misuse("the clock or frame settings in CR1 change while SR.BSY is set");
        }
        if write.fell(CR1::SPE) && self.regs.is_set(SR::BSY) && self.output() == Some(MOSI) {
            cx.misuse("CR1.SPE is cleared while SR.BSY is set; the silicon can corrupt the last frame");
        }
        if write.changed(CR1::CRCEN) {
            self.shifter.forget_crc();
            self.dma_is_at_last = false;
        }
        if write.rose(CR1::CRCEN) {
            (self.regs[RXCRCR], self.regs[TXCRCR]) = (0, 0);
        }
        if write.rose(CR1::SSI) && !self.nss_is_low() {
            self.deselect(cx);
        }
    }

    fn write_data(&mut self, cx: &mut Context, word: u16) {
        if !self.regs.is_set(SR::TXE) {
            cx.misuse("DR is written while SR.TXE is clear, so a word is lost");
        }
        self.tx_buffer = word;
        self.regs.set(SR::TXE, false);
        self.shifter.dma_wants_crc |= std::mem::take(&mut self.dma_is_at_last);
        self.request_dma(cx);
    }

    fn finish_clearing(&mut self, flag: u32) {
        self.regs[SR] &= !(self.half_cleared & flag);
        self.half_cleared &= !flag;
    }
}

impl Device for Spi {
    fn ports(&self) -> Vec<String> {
        crate::signals(&self.name, &["CLK", "SCK", "NSS", "MISO", "MOSI", "DMA_RX", "DMA_TX"])
    }

    fn reset(&mut self, cx: &mut Context, cause: Reset) {
        let before = std::mem::replace(self, Spi::new(&self.name, cx.clock(CLK)));
        // The pads tell of the lines only when they change.
        if cause == Reset::Device {
            self.is_high = before.is_high;
        }
        [SCK, NSS].into_iter().for_each(|port| cx.send(port, Message::Drive(Drive::Float)));
        self.request_dma(cx);
    }

    fn advance(&mut self, cx: &mut Context) {
        while self.shift(cx) {
            self.proceed(cx);
        }
    }

    fn deadline(&self, _: &Context) -> Option<Time> {
        self.shifter.deadline()
    }

    fn interrupts(&self) -> u32 {
        let sources = [(CR2::TXEIE, SR::TXE.mask()), (CR2::RXNEIE, SR::RXNE.mask()), (CR2::ERRIE, ERRORS)];
        sources.into_iter().any(|(enable, flags)| self.regs.is_set(enable) && self.regs[SR] & flags != 0).into()
    }

    fn on_clock(&mut self, cx: &mut Context, _: Port) {
        self.shifter.set_clock(cx.now(), cx.clock(CLK));
    }

    fn on_message(&mut self, cx: &mut Context, port: Port, message: Message) {
        match (port, message) {
            (SCK | NSS | MISO | MOSI, Message::Level(level)) => self.hear_level(cx, port, level),
            (SCK, Message::Spi(Signal::Clock(clock))) if self.is_selected() && cx.clock(CLK).is_running() => {
                self.stray_edges = 0;
                self.hear_clock(cx, clock);
            }
            (_, Message::Spi(Signal::Data(word))) if self.input() == Some(port) => self.hear_word(cx, word),
            (MOSI, Message::Spi(Signal::Data(word))) if word.driven != 0 && self.is_full_duplex_master() => {
                cx.misuse("a slave's data arrives at MOSI; join MOSI to MOSI, and MISO to MISO");
            }
            (DMA_TX, Message::Pulse) => self.dma_is_at_last = true,
            (DMA_RX, Message::Pulse) => self.shifter.dma_wants_crc = true,
            _ => {}
        }
        self.proceed(cx);
    }

    fn bus_clock(&self) -> Option<Port> {
        Some(CLK)
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, register: Register) -> Option<Time> {
        (register == SR).then_some(Time::NEVER)
    }

    fn after_read(&mut self, cx: &mut Context, register: Register) {
        match register {
            SR => {
                self.finish_clearing(SR::OVR.mask());
                self.half_cleared |= self.regs[SR] & SR::MODF.mask();
            }
            DR => {
                self.regs.set(SR::RXNE, false);
                self.half_cleared |= self.regs[SR] & SR::OVR.mask();
                self.request_dma(cx);
            }
            _ => {}
        }
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        match write.register {
            CR1 => self.write_control(cx, write),
            SR => self.half_cleared |= self.regs[SR] & SR::MODF.mask(),
            DR => self.write_data(cx, write.get(DR::DR) as u16),
            // Reported here and not by the layout, since drivers read the register to clear this bit.
            I2SCFGR if write.rose(I2SCFGR::I2SMOD) => cx.not_modelled("I2SCFGR.I2SMOD"),
            _ => {}
        }
        self.proceed(cx);
    }
}
