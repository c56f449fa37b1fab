//! I2C2, on PB10 and PB11, is wired to I2C1. Its registers lie at `OTHER` from those of I2C1.

use fsvp_core::model::{Level, Message, Placement, Port};
use fsvp_devices::Crystal;

use super::*;

const OTHER: u32 = 0x400;
const OAR1: u32 = CR1 + 0x08;
const ADD10: u32 = 1 << 3;
const STOPF: u32 = 1 << 4;
const BERR: u32 = 1 << 8;
const ARLO: u32 = 1 << 9;
const OVR: u32 = 1 << 11;
const TRA: u32 = 1 << 2;

/// I2C2 answers to 0x21.
pub fn pair(latency: Time) -> Rig {
    let mut rig = ready();
    rig.set(GPIOB + 4, 0b11 << 10);
    ["PB10", "PB11"].into_iter().for_each(|pin| rig.circuit.tie(rig.net(pin), Drive::PullUp));
    rig.route(GPIOB, 10, 4);
    rig.route(GPIOB, 11, 4);
    rig.wire(&[("PB6", "PB10"), ("PB7", "PB11")], latency);
    rig.set(APB1ENR, 1 << 22);
    for (register, value) in [(CR2, 16), (CCR, 80), (OAR1, 0x42), (CR1, 1), (CR1, ACK | 1)] {
        rig.write(OTHER + register, value);
    }
    rig
}

/// Clears ADDR, and gives SR2.
fn accept(rig: &mut Rig) -> u32 {
    rig.await_set(OTHER + SR1, ADDR);
    rig.read(OTHER + SR2)
}

fn stop(rig: &mut Rig) {
    rig.set(CR1, STOP);
    rig.await_clear(OTHER + SR2, BUSY);
}

#[test]
fn a_slave_receiver_stretches_the_clock_until_it_is_served() {
    for latency in [Time::ZERO, Time::from_ns(10), us(4)] {
        let mut rig = pair(latency);
        assert!(address(&mut rig, 0x42));
        clear_addr(&mut rig);
        [1, 2].into_iter().for_each(|byte| rig.write(DR, byte));
        rig.wait(ms(1));
        assert_eq!((rig.level("PB10"), rig.read(SR1), accept(&mut rig)), (Level::Low, 0, BUSY));
        rig.await_set(SR1, BTF);
        rig.set(CR1, STOP);
        rig.wait(ms(1));
        assert_eq!([SR1, DR, DR].map(|register| rig.read(OTHER + register)), [RXNE | BTF, 1, 2]);
        rig.await_set(OTHER + SR1, STOPF);
        rig.set(OTHER + CR1, 0);
        assert_eq!([SR1, SR2].map(|register| rig.read(OTHER + register)), [0, 0]);
        assert_eq!(rig.circuit.notices(), []);
    }
}

#[test]
fn the_slave_sees_the_end_of_a_byte_after_the_master() {
    let mut rig = pair(Time::ZERO);
    [0, OTHER].into_iter().for_each(|interface| rig.set(interface + CR2, 1 << 9));
    rig.set(CR1, START);
    rig.await_set(SR1, SB);
    let within_the_low_half_of_a_bit = Time::from_ns(50)..Time::from_ns(1300);
    rig.write(DR, 0x42);
    rig.await_irq(31);
    assert!(within_the_low_half_of_a_bit.contains(&rig.await_irq(33)), "ADDR");
    clear_addr(&mut rig);
    accept(&mut rig);
    rig.set(OTHER + CR2, 1 << 10);
    rig.write(DR, 7);
    rig.await_irq(31);
    assert!(within_the_low_half_of_a_bit.contains(&rig.await_irq(33)), "RXNE");
    assert_eq!([SR1, OTHER + SR1, OTHER + DR].map(|register| rig.read(register)), [TXE | BTF, RXNE, 7]);
}

#[test]
fn a_ten_bit_slave_transmits_until_the_nack() {
    let mut rig = pair(us(1));
    rig.write(OTHER + OAR1, 1 << 15 | 0x13E);
    rig.set(CR1, ACK | START);
    for (flag, byte) in [(SB, 0xF2), (ADD10, 0x3E)] {
        rig.await_set(SR1, flag);
        rig.write(DR, byte);
    }
    assert_eq!(accept(&mut rig), BUSY);
    clear_addr(&mut rig);
    assert!(address(&mut rig, 0xF3));
    clear_addr(&mut rig);
    assert_eq!(accept(&mut rig), BUSY | TRA);
    rig.write(OTHER + DR, 0x11);
    rig.await_set(OTHER + SR1, BTF);
    rig.modify(CR1, ACK, STOP);
    rig.wait(ms(1));
    rig.write(OTHER + DR, 0x22);
    rig.await_clear(OTHER + SR2, BUSY);
    assert_eq!([DR, DR, OTHER + SR1].map(|register| rig.read(register)), [0x11, 0x22, AF]);
    assert!(!address(&mut rig, 0xF3), "a header alone after the STOP");
}

#[test]
fn the_second_address_and_the_general_call_need_their_enables() {
    let mut rig = pair(Time::ZERO);
    for (byte, register, enable, flag) in [(0x64, OAR1 + 4, 0x65, 1 << 7), (0, CR1, 1 << 6, 1 << 4)] {
        assert!(!address(&mut rig, byte));
        rig.set(OTHER + register, enable);
        assert!(address(&mut rig, byte));
        clear_addr(&mut rig);
        assert_eq!(accept(&mut rig), BUSY | flag);
        stop(&mut rig);
    }
}

#[test]
fn without_stretching_a_byte_is_lost() {
    let mut rig = pair(Time::ZERO);
    rig.set(OTHER + CR1, 1 << 7);
    assert!(address(&mut rig, 0x42));
    clear_addr(&mut rig);
    [1, 2].into_iter().for_each(|byte| rig.write(DR, byte));
    assert_eq!(rig.await_set(OTHER + SR1, OVR), us(180) + Time::from_ns(200), "two bytes, and the lag of a slave");
    assert_eq!(rig.read(OTHER + DR), 1);
}

#[test]
fn of_two_masters_the_lower_byte_wins_and_the_target_hears_one() {
    for latency in [Time::ZERO, us(1)] {
        let mut rig = pair(latency);
        [0, OTHER].into_iter().for_each(|master| rig.set(master + CR1, START));
        for (flag, bytes) in [(SB, [0xA0, 0xA0]), (ADDR, [0x30, 0x30]), (BTF, [0x58, 0x54])] {
            for (master, byte) in [0, OTHER].into_iter().zip(bytes) {
                rig.await_set(master + SR1, flag);
                rig.read(master + SR2);
                rig.write(master + DR, byte);
                rig.wait(us(20));
            }
        }
        rig.await_set(OTHER + SR1, BTF);
        assert_eq!([SR1, SR2].map(|register| rig.read(register)), [ARLO, BUSY]);
        rig.set(OTHER + CR1, STOP);
        rig.wait(ms(6));
        rig.write(SR1, 0);
        send(&mut rig, &[0x30]);
        assert_eq!(receive(&mut rig, 2, Time::ZERO), [0x54, 0x31]);
    }
}

#[test]
fn a_glitch_is_a_bus_error_and_a_low_sda_loses_the_arbitration() {
    for (after, lasts, flags, status) in [(16, 1, BERR, 0b111), (11, 1, 0, 0b111), (11, 6, ARLO, BUSY)] {
        let mut rig = ready();
        send(&mut rig, &[0xFF]);
        rig.wait(us(after));
        rig.force("PB7", Drive::Low);
        rig.wait(us(lasts));
        assert_eq!(rig.read(SR2), status);
        rig.force("PB7", Drive::Float);
        assert_eq!(rig.read(SR1) & 0xFF00, flags);
    }
}

#[test]
fn last_withholds_the_acknowledge_of_the_dmas_last_byte() {
    let mut rig = ready();
    rig.set(CR1, ACK);
    rig.set(CR2, 0b11 << 11);
    assert!(address(&mut rig, 0xA1));
    clear_addr(&mut rig);
    for byte in 0..3 {
        rig.poll(|rig| rig.level("I2C1.DMA_RX").is_high());
        assert_eq!(rig.read(DR), byte);
        if byte == 1 {
            // A crystal stands in for the DMA.
            let dma = rig.add("last", Placement::OffChip, Box::new(Crystal::new(1)), |_| Some("I2C1.DMA_RX"));
            rig.circuit.with(dma, |_: &mut Crystal, cx| cx.send(Port(0), Message::Pulse));
        }
    }
    rig.wait(ms(1));
    rig.set(CR1, STOP);
    rig.await_clear(SR2, BUSY);
    assert_eq!(rig.read(SR1), 0);
    assert_eq!(receive(&mut rig, 1, Time::ZERO), [3]);
}

#[test]
fn too_long_a_latency_is_reported() {
    let address = |latency| {
        let mut rig = pair(latency);
        rig.set(CR1, START);
        rig.await_set(SR1, SB);
        rig.write(DR, 0x42);
        rig.wait(ms(1));
        rig
    };
    let (mut late, mut advised) = (address(us(6)), address(Time::from_ns(4999)));
    assert_eq!([late.read(SR1) & AF, advised.read(SR1) & AF], [AF, 0]);
    assert!(late.gaps()[0].ends_with("latency below half a bit time, here 5 us"), "{:?}", late.gaps());
    assert_eq!(advised.circuit.notices(), []);
}

#[test]
fn a_stop_within_a_byte_is_a_bus_error_for_the_slave() {
    let mut rig = pair(Time::ZERO);
    rig.write(OTHER + OAR1, 0x4042);
    assert!(address(&mut rig, 0x42));
    clear_addr(&mut rig);
    accept(&mut rig);
    rig.write(DR, 0xFF);
    rig.wait(us(16));
    [Drive::Low, Drive::Float].into_iter().for_each(|drive| rig.force("PB11", drive));
    assert_eq!([rig.read(OTHER + SR1) & BERR, rig.read(OTHER + SR2), rig.read(OTHER + OAR1)], [BERR, 0, 0x4042]);
}
