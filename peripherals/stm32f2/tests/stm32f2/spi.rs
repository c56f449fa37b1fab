//! SPI1 is the master, at 1 Mbit/s, and SPI2 the slave.

mod wire;

use fsvp_core::Time;
use fsvp_core::model::{Drive, Level};

use crate::rig::*;

pub const MASTER: u32 = 0x4001_3000;
pub const SLAVE: u32 = 0x4000_3800;
const CR2: u32 = 0x04;
const SR: u32 = 0x08;
const DR: u32 = 0x0C;
const SPE: u32 = 1 << 6;
const LSBFIRST: u32 = 1 << 7;
const SSM: u32 = 1 << 9;
const RXONLY: u32 = 1 << 10;
const DFF: u32 = 1 << 11;
const CRCNEXT: u32 = 1 << 12;
const CRCEN: u32 = 1 << 13;
const RXNE: u32 = 1;
const TXE: u32 = 1 << 1;
const CRCERR: u32 = 1 << 4;
const MODF: u32 = 1 << 5;
const OVR: u32 = 1 << 6;
const BSY: u32 = 1 << 7;
const AS_MASTER: u32 = SSM | 1 << 8 | 3 << 3 | 1 << 2;
const STRAIGHT: [(&str, &str); 3] = [("PA5", "PB13"), ("PA6", "PB14"), ("PA7", "PB15")];

fn wired(pairs: &[(&'static str, &'static str)], latency: Time) -> Rig {
    let mut rig = Rig::new();
    rig.wire(pairs, latency);
    rig.set(APB2ENR, 1 << 12);
    rig.set(APB1ENR, 1 << 14);
    (4..8).for_each(|pin| rig.route(GPIOA, pin, 5));
    (12..16).for_each(|pin| rig.route(GPIOB, pin, 5));
    rig
}

pub fn linked(master: u32, slave: u32, latency: Time) -> Rig {
    let mut rig = wired(&STRAIGHT, latency);
    rig.write(SLAVE, slave | SPE);
    rig.write(MASTER, master | AS_MASTER | SPE);
    rig
}

/// What the master and the slave receive.
fn exchange(rig: &mut Rig, master: u32, slave: u32) -> [u32; 2] {
    rig.write(SLAVE + DR, slave);
    rig.write(MASTER + DR, master);
    rig.wait(us(30));
    [MASTER, SLAVE].map(|spi| rig.read(spi + DR))
}

#[test]
fn words_cross_in_every_mode_size_and_order() {
    for settings in (0..4).flat_map(|mode| [0, DFF, LSBFIRST, DFF | LSBFIRST].map(|format| mode | format)) {
        let mut rig = linked(settings, settings, Time::from_ns(100));
        let mask = if settings & DFF == 0 { 0xFF } else { 0xFFFF };
        assert_eq!(exchange(&mut rig, 0x1234, 0xABC1), [0xABC1 & mask, 0x1234 & mask]);
        assert_eq!(rig.level("PA5").is_high(), settings & 2 != 0);
        assert_eq!(rig.circuit.notices(), []);
    }
}

#[test]
fn settings_that_differ_spoil_the_words() {
    let cases = [(0, LSBFIRST, [0x23, 0x2C], 0), (0, 1, [0x62, 0x34], 1), (1, 0, [0xC4, 0x1A], 1)];
    for (master, slave, expected, misuses) in cases {
        let mut rig = linked(master, slave, Time::ZERO);
        assert_eq!((exchange(&mut rig, 0x34, 0xC4), rig.misuses().len()), (expected, misuses));
    }
    let mut rig = linked(0, DFF, Time::ZERO);
    assert_eq!(exchange(&mut rig, 0x12, 0xABCD), [0xAB, 0]);
    assert_eq!(exchange(&mut rig, 0x34, 0), [0xCD, 0x1234]);
}

#[test]
fn the_flags_follow_the_bits_and_an_overrun_keeps_the_first_word() {
    let mut rig = linked(0, 0, Time::ZERO);
    rig.write(MASTER + CR2, 0b11);
    rig.write(SLAVE + CR2, 1 << 5);
    [1, 2].into_iter().for_each(|word| rig.write(MASTER + DR, word));
    let requests = |rig: &Rig| ["SPI1.DMA_TX", "SPI1.DMA_RX"].map(|net| rig.level(net).is_high());
    assert_eq!((rig.read(MASTER + SR), requests(&rig)), (BSY, [false; 2]));
    assert_eq!([RXNE, TXE].map(|flag| rig.await_set(MASTER + SR, flag).as_ns()), [7_500, 500]);
    assert_eq!(requests(&rig), [true; 2]);
    assert_eq!([rig.await_irq(36), rig.await_clear(MASTER + SR, BSY)].map(Time::as_ns), [7_500, 500]);
    assert_eq!([DR, SR, SR].map(|register| rig.read(SLAVE + register)), [1, OVR | TXE, TXE]);
}

#[test]
fn nss_selects_a_slave_and_faults_a_master() {
    let mut rig = linked(0, 0, Time::ZERO);
    rig.force("PB12", Drive::High);
    assert_eq!(exchange(&mut rig, 1, 2), [0, 0]);
    rig.write(MASTER + CR2, 1 << 2);
    rig.clear(MASTER, SSM);
    assert_eq!((rig.level("PA4"), rig.read(MASTER + SR)), (Level::Low, TXE));
    rig.force("PA4", Drive::PullDown);
    rig.write(MASTER + CR2, 1 << 5);
    assert!(rig.circuit.irq(35));
    rig.write(MASTER, AS_MASTER | SPE);
    assert_eq!((rig.read(MASTER) & (SPE | 4), rig.read(MASTER + SR)), (0, MODF | TXE));
    rig.write(MASTER, AS_MASTER | SPE);
    assert_eq!((rig.read(MASTER), rig.read(MASTER + SR)), (AS_MASTER | SPE, TXE));
}

#[test]
fn the_crc_follows_the_last_word_and_is_checked() {
    // 0xF4 is the check value of CRC-8/SMBUS.
    for (polynomial, error) in [(7, 0), (0x31, CRCERR)] {
        let mut rig = linked(CRCEN, CRCEN, Time::ZERO);
        rig.write(SLAVE + 0x10, polynomial);
        b"12345678".iter().for_each(|&byte| _ = exchange(&mut rig, byte.into(), 0));
        rig.write(MASTER + DR, b'9'.into());
        [MASTER, SLAVE].into_iter().for_each(|spi| rig.set(spi, CRCNEXT));
        for expected in [b'9'.into(), 0xF4] {
            rig.await_set(SLAVE + SR, RXNE);
            assert_eq!(rig.read(SLAVE + DR), expected);
        }
        assert_eq!(rig.read(SLAVE + SR) & CRCERR, error);
    }
}

#[test]
fn one_line_carries_either_way_and_a_receiving_master_clocks_until_disabled() {
    let (listens, talks) = (2 << 14, 3 << 14);
    let mut rig = wired(&[("PA5", "PB13"), ("PA7", "PB14")], Time::ZERO);
    rig.write(SLAVE, listens | SPE);
    rig.write(MASTER, talks | AS_MASTER | SPE);
    assert_eq!(exchange(&mut rig, 0x5A, 0x33), [0, 0x5A]);
    rig.write(SLAVE, talks | SPE);
    rig.write(MASTER, listens | AS_MASTER | SPE);
    assert_eq!(rig.read(MASTER + SR), TXE);
    rig.clear(MASTER, SPE);
    rig.wait(us(100));
    assert_eq!([SR, DR].map(|register| rig.read(MASTER + register)), [TXE | RXNE, 0x33]);
    rig.write(MASTER, RXONLY | AS_MASTER | SPE);
    assert_eq!(rig.await_set(MASTER + SR, OVR).as_ns(), 15_500);
}

/// USART1 has exchanged a byte with the slave at 100 kbit/s.
fn after_a_synchronous_byte(latency: Time) -> Rig {
    let (usart, mut rig) =
        (crate::usart::SENDER, wired(&[("PA8", "PB13"), ("PA10", "PB14"), ("PA9", "PB15")], latency));
    rig.set(APB2ENR, 1 << 4);
    (8..11).for_each(|pin| rig.route(GPIOA, pin, 7));
    rig.write(SLAVE, LSBFIRST | 1 | SPE);
    rig.write(SLAVE + DR, 0xC1);
    for (register, value) in [(0x08, 160), (0x10, 0b1011 << 8), (0x0C, 0x200C), (0x04, 0x35)] {
        rig.write(usart + register, value);
    }
    rig.wait(us(300));
    rig
}

#[test]
fn a_synchronous_usart_is_a_master() {
    for latency in [us(1), Time::from_ns(4999)] {
        let mut rig = after_a_synchronous_byte(latency);
        assert_eq!([rig.read(crate::usart::SENDER + 4), rig.read(SLAVE + DR)], [0xC1, 0x35]);
        assert_eq!(rig.circuit.notices(), []);
    }
    let late = after_a_synchronous_byte(us(50));
    assert!(late.gaps()[0].ends_with("latency below half a bit time, here 5 us"), "{:?}", late.gaps());
}

#[test]
fn a_late_answer_ti_mode_and_i2s_are_reported() {
    let mut rig = linked(0, 0, us(5));
    exchange(&mut rig, 1, 2);
    rig.write(MASTER + CR2, 1 << 4);
    rig.write(SLAVE + 0x1C, 1 << 11);
    assert!(rig.gaps()[0].ends_with("latency below half a bit time, here 500 ns"), "{:?}", rig.gaps());
    assert_eq!(rig.gaps()[1..], ["CR2.FRF", "I2SCFGR.I2SMOD"]);
    let mut advised = linked(0, 0, Time::from_ns(499));
    exchange(&mut advised, 1, 2);
    assert_eq!(advised.circuit.notices(), []);
}

#[test]
fn data_lines_that_are_crossed_like_a_uarts_are_reported() {
    let mut rig = wired(&[("PA5", "PB13"), ("PA6", "PB15"), ("PA7", "PB14")], Time::ZERO);
    rig.write(SLAVE, SPE);
    rig.write(MASTER, AS_MASTER | SPE);
    assert_eq!(exchange(&mut rig, 1, 2), [0, 0]);
    assert_eq!(rig.misuses(), ["a slave's data arrives at MOSI; join MOSI to MOSI, and MISO to MISO"]);
}
