use fsvp_core::Time;
use fsvp_core::model::{Drive, Level, Placement};
use fsvp_devices::Terminal;

use crate::rig::*;

pub const SENDER: u32 = 0x4001_1000;
pub const RECEIVER: u32 = 0x4000_4400;
const SR: u32 = 0x00;
const DR: u32 = 0x04;
const BRR: u32 = 0x08;
const CR1: u32 = 0x0C;
const CR2: u32 = 0x10;
const CR3: u32 = 0x14;
const PE: u32 = 1;
const FE: u32 = 1 << 1;
const ORE: u32 = 1 << 3;
const IDLE: u32 = 1 << 4;
const RXNE: u32 = 1 << 5;
const TC: u32 = 1 << 6;
const TXE: u32 = 1 << 7;
const PCE: u32 = 1 << 10;
const NINE_BITS: u32 = 1 << 12;

/// USART1 sends to USART2 at 100 kbit/s, set up in the order of ST's HAL. The idle frame is over.
pub fn linked(sender: u32, receiver: u32) -> Rig {
    let mut rig = Rig::new();
    rig.set(APB2ENR, 1 << 4);
    rig.set(APB1ENR, 1 << 17);
    rig.set(AHB1ENR, 1);
    rig.set(GPIOA + 0x0C, 1 << 6);
    rig.route(GPIOA, 9, 7);
    rig.route(GPIOA, 3, 7);
    for (usart, control) in [(SENDER, sender | 1 << 3), (RECEIVER, receiver | 1 << 2)] {
        rig.write(usart + CR1, control);
        rig.write(usart + BRR, 160);
        rig.set(usart + CR1, 1 << 13);
    }
    rig.wait(us(200));
    rig
}

fn send(rig: &mut Rig, word: u32) {
    rig.await_set(SENDER + SR, TXE);
    rig.write(SENDER + DR, word);
}

/// The error flags and the word.
fn receive(rig: &mut Rig) -> (u32, u32) {
    rig.await_set(RECEIVER + SR, RXNE);
    (rig.read(RECEIVER + SR) & 0xF, rig.read(RECEIVER + DR))
}

#[test]
fn every_byte_arrives_by_interrupt_in_the_middle_of_its_stop_bit() {
    let mut rig = linked(0, RXNE);
    for byte in 0..=255 {
        send(&mut rig, byte);
        assert_eq!(rig.await_irq(38), us(if byte == 0 { 95 } else { 100 }));
        assert_eq!(receive(&mut rig), (0, byte));
    }
    assert_eq!(rig.circuit.notices(), []);
}

#[test]
fn txe_and_tc_show_the_two_registers() {
    let mut rig = linked(0, 0);
    send(&mut rig, 1);
    assert_eq!(rig.read(SENDER + SR), TXE);
    send(&mut rig, 2);
    assert_eq!(rig.read(SENDER + SR), 0);
    assert_eq!([TXE, TC].map(|flag| rig.await_set(SENDER + SR, flag)), [us(100); 2]);
}

#[test]
fn the_frame_time_follows_the_settings() {
    // CR1, CR2 and BRR. With OVER8, 0x14 is 1.5 times 8 cycles.
    for (control, stop, divider, nanoseconds) in [(NINE_BITS, 2 << 12, 160, 120_000), (1 << 15, 0, 0x14, 7_500)] {
        let mut rig = linked(control | TC, 0);
        rig.write(SENDER + CR2, stop);
        rig.write(SENDER + BRR, divider);
        send(&mut rig, 0);
        assert_eq!(rig.await_irq(37), Time::from_ns(nanoseconds));
    }
}

#[test]
fn an_idle_frame_goes_first() {
    let mut rig = linked(0, 0);
    rig.clear(SENDER + CR1, 1 << 3);
    rig.set(SENDER + CR1, 1 << 3);
    send(&mut rig, 1);
    assert_eq!(rig.await_set(SENDER + SR, TC), us(200));
}

#[test]
fn an_overrun_keeps_the_first_word_and_needs_the_sequence() {
    let mut rig = linked(0, RXNE);
    [1, 2].into_iter().for_each(|word| send(&mut rig, word));
    rig.wait(us(200));
    assert_eq!(rig.read(RECEIVER + DR), 1);
    assert!(rig.circuit.irq(38));
    assert_eq!(rig.read(RECEIVER + SR) & (ORE | RXNE), ORE);
    rig.read(RECEIVER + DR);
    assert!(!rig.circuit.irq(38));
}

#[test]
fn parity_is_the_last_bit_and_is_checked() {
    let (even, odd) = (PCE, PCE | 1 << 9);
    let cases = [(even, even, (0, 0x87)), (odd, even, (PE, 0x07)), (even | NINE_BITS, even | NINE_BITS, (0, 0x107))];
    for (sender, receiver, expected) in cases {
        let mut rig = linked(sender, receiver);
        send(&mut rig, 0x07);
        assert_eq!(receive(&mut rig), expected);
    }
}

#[test]
fn a_small_baud_error_is_tolerated_and_a_large_one_is_not() {
    for (divider, expected) in [(164, (0, 0x55)), (156, (0, 0x55)), (320, (FE, 0x66))] {
        let mut rig = linked(0, 0);
        rig.write(SENDER + BRR, divider);
        send(&mut rig, 0x55);
        assert_eq!(receive(&mut rig), expected, "BRR {divider}");
    }
}

#[test]
fn a_break_and_a_line_held_low_are_framing_errors() {
    let mut rig = linked(0, 0);
    rig.set(SENDER + CR1, 1);
    assert_eq!(receive(&mut rig), (FE, 0));
    rig.await_clear(SENDER + CR1, 1);
    rig.write(SENDER + CR1, 0);
    rig.force("PA9", Drive::Low);
    assert_eq!(receive(&mut rig), (FE, 0));
}

#[test]
fn idle_comes_once_a_frame_after_the_last_word() {
    let mut rig = linked(0, IDLE);
    send(&mut rig, 1);
    assert_eq!(rig.await_irq(38), us(200));
    receive(&mut rig);
    rig.wait(ms(1));
    assert!(!rig.circuit.irq(38));
}

#[test]
fn nothing_leaves_a_pin_that_is_not_routed() {
    let mut rig = linked(0, 0);
    rig.clear(GPIOA, 3 << 18);
    send(&mut rig, 1);
    rig.wait(ms(1));
    assert_eq!(rig.read(RECEIVER + SR) & RXNE, 0);
}

#[test]
fn lost_characters_and_irda_are_reported() {
    let mut rig = linked(0, 0);
    (0..3).for_each(|word| rig.write(SENDER + DR, word));
    rig.write(SENDER + CR1, 0);
    rig.write(SENDER + 0x14, 1 << 1);
    assert_eq!((rig.misuses().len(), rig.gaps()), (2, vec!["CR3.IREN"]));
}

#[test]
fn a_terminal_follows_the_settings_and_waits_for_the_receiver() {
    let mut rig = Rig::new();
    let nets: fn(&str) -> Option<&str> = |port| Some(if port == "RX" { "USART1.TX" } else { "USART1.RX" });
    let terminal = rig.add("terminal", Placement::OffChip, Box::new(Terminal::new()), nets);
    let taken = rig.circuit.with(terminal, |terminal: &mut Terminal, cx| terminal.send(cx, &[b'a'; 5000]));
    assert_eq!(taken, Some(Terminal::MOST_QUEUED));
    rig.wait(ms(1));
    rig.set(APB2ENR, 1 << 4);
    rig.write(SENDER + BRR, 160);
    rig.write(SENDER + CR1, 1 << 13 | PCE | RXNE | 0b1100);
    for microseconds in [195, 100] {
        assert_eq!(rig.await_irq(37), us(microseconds));
        assert_eq!((rig.read(SENDER + SR) & 0xF, rig.read(SENDER + DR)), (0, 0xE1));
    }
    send(&mut rig, b'a'.into());
    assert_eq!(rig.circuit.with(terminal, |terminal: &mut Terminal, _| terminal.take_received()).unwrap(), b"a");
}

#[test]
fn dma_is_asked_while_a_flag_is_up_and_errors_interrupt() {
    let mut rig = linked(0, 0);
    rig.write(SENDER + CR3, 1 << 7);
    rig.write(RECEIVER + CR3, 1 << 6 | 1);
    let requests = |rig: &Rig| ["USART1.DMA_TX", "USART2.DMA_RX"].map(|net| rig.level(net).is_high());
    assert_eq!(requests(&rig), [true, false]);
    [1, 2].into_iter().for_each(|word| send(&mut rig, word));
    assert_eq!(requests(&rig), [false, false]);
    assert_eq!((rig.await_irq(38), requests(&rig)), (us(195), [true, true]));
    assert_eq!((receive(&mut rig), requests(&rig)), ((ORE, 1), [true, false]));
}

#[test]
fn rts_shows_a_full_register_and_cts_holds_the_next_character() {
    let mut rig = linked(0, 0);
    rig.route(GPIOA, 11, 7);
    rig.route(GPIOA, 1, 7);
    rig.write(SENDER + CR3, 0b11 << 9);
    rig.write(RECEIVER + CR3, 1 << 8);
    rig.force("PA11", Drive::High);
    assert!(rig.circuit.irq(37));
    send(&mut rig, 7);
    rig.wait(ms(1));
    assert_eq!(rig.level("PA1"), Level::Low);
    rig.force("PA11", Drive::Low);
    assert_eq!(rig.poll(|rig| rig.level("PA1").is_high()), us(95));
    assert_eq!((receive(&mut rig), rig.level("PA1")), ((0, 7), Level::Low));
}

#[test]
fn half_duplex_hears_itself_and_a_collision_is_an_and() {
    let mut rig = linked(1 << 2, 1 << 3);
    rig.wire(&[("PA9", "PA2")], Time::ZERO);
    rig.set(GPIOA + 4, 1 << 9 | 1 << 2);
    rig.set(GPIOA + 0x0C, 1 << 4);
    rig.route(GPIOA, 2, 7);
    [SENDER, RECEIVER].into_iter().for_each(|usart| rig.write(usart + CR3, 1 << 3));
    for (words, expected) in [(&[(RECEIVER, 0x35)][..], 0x35), (&[(SENDER, 0x3C), (RECEIVER, 0x0F)], 0x0C)] {
        words.iter().for_each(|&(usart, word)| rig.write(usart + DR, word));
        rig.wait(us(200));
        assert_eq!([SENDER, RECEIVER].map(|usart| rig.read(usart + DR)), [expected; 2]);
    }
}

#[test]
fn a_muted_receiver_wakes_at_its_address() {
    let mut rig = linked(0, 1 << 11 | 1 << 1);
    rig.write(RECEIVER + CR2, 5);
    [0x84, 0x05, 0x85].into_iter().for_each(|word| send(&mut rig, word));
    assert_eq!((receive(&mut rig), rig.read(RECEIVER + CR1) & 2), ((0, 0x85), 0));
}

#[test]
fn a_sample_on_an_edge_is_noise_unless_onebit() {
    for (mode, flags) in [(0, 1 << 2), (1 << 11, 0)] {
        let mut rig = linked(0, 0);
        rig.write(RECEIVER + CR3, mode);
        rig.write(SENDER + BRR, 168);
        send(&mut rig, 0x55);
        assert_eq!(receive(&mut rig), (flags, 0x55));
    }
}

#[test]
fn a_receiver_with_other_settings_is_reported_by_the_sender() {
    let said = |sender: u32, receiver: u32, (register, value)| {
        let mut rig = linked(sender, receiver);
        rig.write(SENDER + register, value);
        send(&mut rig, 0x03);
        rig.wait(ms(1));
        Vec::from_iter(rig.circuit.notices().iter().map(|notice| format!("{}: {}", notice.source, notice.text)))
    };
    let (usual, even, odd) = ((BRR, 160), PCE | NINE_BITS, PCE | NINE_BITS | 1 << 9);
    for (sender, receiver, setting, own, theirs) in [
        (0, 0, (BRR, 320), "50000 baud, 8N1", "8N1"),
        (0, 0, (BRR, 155), "103226 baud, 8N1", "8N1"),
        (0, even, (CR2, 3 << 12), "100000 baud, 8N1.5", "8E1"),
        (odd, even, usual, "100000 baud, 8O1", "8E1"),
        (PCE, even, usual, "100000 baud, 7E1", "8E1"),
        (NINE_BITS, 0, usual, "100000 baud, 9N1", "8N1"),
    ] {
        let expected = format!("USART1: it sends at {own}, to a receiver that is set to 100000 baud, {theirs}");
        assert_eq!(said(sender, receiver, setting), [expected]);
    }
    for (both, setting) in [(0, (BRR, 164)), (0, (BRR, 156)), (0, (CR2, 2 << 12)), (odd, usual), (NINE_BITS, usual)] {
        assert_eq!(said(both, both, setting), [""; 0]);
    }
}

#[test]
fn settings_may_differ_for_a_break_and_while_nothing_is_received() {
    let mut rig = linked(0, 0);
    rig.write(SENDER + BRR, 320);
    rig.set(SENDER + CR1, 1);
    rig.wait(ms(1));
    rig.clear(RECEIVER + CR1, 1 << 2);
    send(&mut rig, 1);
    rig.wait(ms(1));
    assert_eq!(rig.circuit.notices(), []);
}
