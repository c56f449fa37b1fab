//! Seeded accesses and waits. One copy of the chip sleeps through each wait; in the other, the wait is cut up and every
//! model is made to catch up. They must agree on all that can be seen, and neither may panic. For a longer run,
//! set `FSVP_SEEDS` to a factor for the number of seeds.

use fsvp_core::model::{Drive, NetId, Port, Size};
use fsvp_core::{Clock, Random, Time};
use fsvp_devices::Crystal;

use crate::rig::*;
use crate::{dma, flash, fsmc, i2c, spi, usart};

const STEPS: usize = 400;

struct Dice(Random);

impl Dice {
    fn below(&mut self, limit: u64) -> u64 {
        self.0.next_u64() % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    /// Mostly small numbers and small changes, which keep a model running.
    fn value(&mut self, old: u32) -> u32 {
        match self.below(8) {
            0 => self.0.next_u64() as u32,
            1 => self.pick(&[0, 1, 0xA0, 0xA1, 0x5555, 0xAAAA, 0xCCCC, 0xFFFF, 1 << 30 | 1, u32::MAX]),
            2 | 3 => self.below(40) as u32,
            4 => old ^ 1 << self.below(32),
            _ => old ^ 1 << self.below(14),
        }
    }

    fn span(&mut self, longest_bit: u64) -> Time {
        let bits = 14 + self.below(longest_bit - 13);
        Time::from_ps(self.below(1 << bits))
    }
}

/// `blocks` are the base and the number of words of what is accessed.
fn compare(seeds: u64, longest_bit: u64, blocks: &[(u32, u64)]) {
    compare_from(usart::linked(0, 0), seeds, longest_bit, blocks);
}

fn compare_from(mut start: Rig, seeds: u64, longest_bit: u64, blocks: &[(u32, u64)]) {
    i2c::set_up(&mut start, 8);
    compare_with(start, seeds, longest_bit, blocks, &["PA0", "PA1", "PA9", "PB6", "PB7"]);
}

/// Forces levels on `pins`, and stops and starts the crystal if `OSC_IN` is among them.
fn compare_with(mut start: Rig, seeds: u64, longest_bit: u64, blocks: &[(u32, u64)], pins: &[&str]) {
    let factor: u64 = std::env::var("FSVP_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    start.open_gates();
    let pins = Vec::from_iter(pins.iter().map(|pin| start.net(pin)));
    pins.iter().for_each(|&pin| start.circuit.observe(pin));
    for seed in 0..seeds * factor {
        let (mut dice, mut rigs) = (Dice(Random::new(seed)), [start.clone(), start.clone()]);
        for step in 0..STEPS {
            let (base, words) = dice.pick(blocks);
            let size = dice.pick(&[Size::Word, Size::Word, Size::Word, Size::Half, Size::Byte]);
            let address = base + (dice.below(4 * words) as u32 & !(size.bytes() - 1));
            match dice.below(200) {
                0 => rigs.iter_mut().for_each(|rig| {
                    rig.circuit.power_off();
                    rig.circuit.power_on();
                    rig.open_gates();
                }),
                1..16 => {
                    let volts = Drive::Analog(dice.below(3_700_000) as i32);
                    let drive = dice.pick(&[Drive::Float, Drive::Float, Drive::Low, Drive::High, volts]);
                    let pin = dice.pick(&pins);
                    rigs.iter_mut().for_each(|rig| stimulate(rig, pin, drive));
                }
                16..60 => wait(&mut rigs, &mut dice, longest_bit),
                action => {
                    let notices = rigs[0].circuit.notices_given();
                    let [old, other] = rigs.each_mut().map(|rig| rig.circuit.read(address, size));
                    assert_eq!(old, other, "seed {seed}, step {step}, {address:#x}");
                    if let Some(old) = old.filter(|_| action % 4 == 0 && rigs[0].circuit.notices_given() == notices) {
                        let is_kept = keeps_promise(&mut rigs, (address, size, old), dice.span(longest_bit));
                        assert!(is_kept, "seed {seed}, step {step}: {address:#x} is not as steady as it says");
                    }
                    let value = dice.value(old.unwrap_or(0));
                    for rig in rigs.iter_mut().filter(|_| action >= 100) {
                        rig.circuit.write(address, size, value);
                    }
                }
            }
            let [plain, sliced] = rigs.each_mut().map(|rig| {
                let reset = rig.circuit.take_reset_request().inspect(|&cause| rig.circuit.reset(cause));
                (reset, Vec::from_iter((0..81).filter(|&irq| rig.circuit.irq(irq))), rig.circuit.take_changes())
            });
            assert_eq!(plain, sliced, "seed {seed}, step {step}");
        }
        assert_eq!(rigs[0].circuit.notices(), rigs[1].circuit.notices(), "seed {seed}");
    }
}

/// If the register that was just read is said to be steady, only one copy polls it for that long, up to `span`.
fn keeps_promise([plain, polling]: &mut [Rig; 2], (address, size, value): (u32, Size, u32), span: Time) -> bool {
    let Some(until) = plain.circuit.steady_until(address, size, value) else { return true };
    let start = plain.circuit.now();
    let span = span.min(until.min(plain.circuit.next_deadline()) - Time::from_ps(1) - start);
    plain.circuit.advance_to(start + span);
    [span / 2, span].into_iter().all(|later| {
        polling.circuit.advance_to(start + later);
        polling.circuit.read(address, size) == Some(value)
    })
}

fn stimulate(rig: &mut Rig, pin: NetId, drive: Drive) {
    if pin == rig.net("OSC_IN") {
        let clock = Clock::from_hz(if drive == Drive::Low { 0 } else { 8_000_000 });
        rig.circuit.with(rig.devices["crystal"], |_: &mut Crystal, cx| cx.set_clock(Port(0), clock));
    } else {
        rig.circuit.force(pin, drive);
    }
}

fn wait([plain, sliced]: &mut [Rig; 2], dice: &mut Dice, longest_bit: u64) {
    let span = dice.span(longest_bit);
    plain.wait(span);
    for _ in 0..3 {
        let left = plain.circuit.now() - sliced.circuit.now();
        sliced.wait(left / (1 + dice.below(3)));
        for &id in sliced.devices.values() {
            // A device catches up before its type is looked at.
            sliced.circuit.with(id, |_: &mut Crystal, _| ());
        }
    }
    sliced.circuit.advance_to(plain.circuit.now());
}

const SEEDS: u64 = 60;

#[test]
fn timers() {
    for timer in [0x4001_0000, 0x4000_0000, 0x4001_4000, 0x4000_1000] {
        compare(SEEDS, 32, &[(timer, 1), (timer + 0x0C, 4), (timer + 0x24, 6), (timer, 21)]);
    }
}

#[test]
fn converters() {
    compare(2 * SEEDS, 32, &[(0x4001_2000, 3), (0x4001_2008, 1), (0x4001_2000, 20), (0x4001_2300, 3)]);
    let adc = 0x4001_2000;
    let all =
        [(adc, 3), (adc + 8, 1), (adc, 20), (adc + 0x108, 1), (adc + 0x208, 1), (adc + 0x304, 1), (adc + 0x300, 3)];
    compare(2 * SEEDS, 30, &all);
    compare(SEEDS, 28, &[(0x4000_7400, 2), (0x4000_7400, 14)]);
}

#[test]
fn dma() {
    compare(SEEDS, 28, &[(0x4002_6400, 16), (0x4002_6410, 2), (0x4002_6424, 1), (0x4002_6010, 6)]);
}

#[test]
fn serial_link() {
    compare(2 * SEEDS, 29, &[(usart::SENDER, 2), (usart::SENDER, 7), (usart::RECEIVER, 5)]);
}

#[test]
fn i2c_master() {
    compare(2 * SEEDS, 28, &[(i2c::CR1, 1), (i2c::CR1 + 0x10, 3), (i2c::CR1 + 0x10, 2), (i2c::CR1, 9)]);
}

#[test]
fn clocks_under_running_peripherals() {
    let users = [(0x4000_0000, 12), (0x4001_2000, 3), (usart::SENDER, 4), (0x4000_3000, 4), (0x5006_0800, 3)];
    compare(2 * SEEDS, 33, &[&[(RCC, 4), (RCC, 4), (RCC, 34)], &users[..]].concat());
}

#[test]
fn backup_domain_and_window_watchdog() {
    let mut start = crate::rtc::running(0x0023_5958, 0x0099_F231, 1);
    start.write(0x4001_3C08, 0x62_0000);
    start.write(0x4001_3C00, 0x62_0000);
    let rtc = crate::rtc::TR;
    compare_from(start.clone(), 2 * SEEDS, 40, &[(rtc + 8, 1), (rtc + 8, 2), (rtc, 9), (rtc + 0x30, 10)]);
    compare_from(start, SEEDS, 36, &[(rtc, 9), (RCC + 0x70, 2), (0x4000_7000, 2), (0x4000_2C00, 3)]);
}

#[test]
fn timers_on_pins_and_in_a_chain() {
    let (tim1, tim2) = (0x4001_0000, 0x4000_0000);
    let mut start = Rig::new();
    start.open_gates();
    [0, 1, 6, 7, 8, 9, 12].into_iter().for_each(|pin| start.route(GPIOA, pin, 1));
    for (offset, value) in [(0x28, 3), (0x2C, 20), (0x34, 7), (0x18, 0x3060), (0x20, 0x15), (0x44, 0x8004), (0, 1)] {
        [tim1, tim2].into_iter().for_each(|timer| start.write(timer + offset, value));
    }
    let blocks = [(tim1, 9), (tim1, 21), (tim2, 9), (tim2, 21)];
    compare_with(start, SEEDS, 26, &blocks, &["PA0", "PA1", "PA6", "PA8", "PA12"]);
}

#[test]
fn running_dma_streams() {
    let (adc, mut start) = (0x4001_2000, usart::linked(0, 0));
    start.open_gates();
    let circular = dma::CIRC | dma::MINC;
    start.stream(dma::DMA2, 0, circular | dma::WORDS, [adc + 0x4C, dma::RAM], 8);
    start.stream(dma::DMA2, 7, circular | dma::TO_PERIPHERAL | 4 << 25, [usart::SENDER + 4, dma::RAM], 8);
    start.write(usart::SENDER + 0x14, 1 << 7);
    [0x303, 0x4000_0303].into_iter().for_each(|control| start.write(adc + 8, control));
    let streams = [0x10, 0xB8].map(|offset| [(dma::DMA2 + offset, 1), (dma::DMA2 + offset, 6)]);
    compare_from(start, SEEDS, 27, &[streams.as_flattened(), &[(dma::DMA2, 4), (adc, 3)]].concat());
}

#[test]
fn spi_master_and_slave() {
    let blocks = [spi::MASTER, spi::SLAVE].map(|spi| [(spi, 1), (spi + 8, 2), (spi + 12, 1), (spi, 9)]);
    let start = spi::linked(0, 0, Time::from_ns(100));
    compare_with(start, 2 * SEEDS, 26, blocks.as_flattened(), &["PA4", "PA5", "PA6", "PB12"]);
}

#[test]
fn two_i2c_interfaces() {
    let blocks = [i2c::CR1, i2c::CR1 + 0x400].map(|i2c| [(i2c, 1), (i2c + 0x10, 3), (i2c + 0x10, 2), (i2c, 9)]);
    let mut start = i2c::slave::pair(Time::from_ns(100));
    start.write(i2c::CR1 + 0x408, 0xA0);
    start.write(i2c::CR1, 0x501);
    compare_with(start, 2 * SEEDS, 28, blocks.as_flattened(), &["PA0", "PA1", "PA2", "PB6", "PB7"]);
}

#[test]
fn pins_and_external_interrupts() {
    let blocks = [(GPIOA, 10), (GPIOB, 10), (0x4001_3800, 9), (0x4001_3C00, 6)];
    compare(SEEDS, 24, &blocks);
}

#[test]
fn flash_and_memories() {
    let mut start = fsmc::with_sram();
    flash::unlock(&mut start);
    flash::set_options(&mut start, 0, 0);
    let control = [(flash::ACR, 1), (flash::ACR + 0x0C, 3), (flash::ACR + 0x10, 1), (fsmc::BCR1, 4)];
    let cells = [(0x0800_3FF0, 8), (0x1FFF_79E0, 12), (0x1FFF_C000, 4), (0x6000_0000, 4), (0x4002_4000, 4)];
    compare_with(start, SEEDS / 2, 42, &[&control[..], &cells].concat(), &["VDD"]);
}

#[test]
fn supply_resets_and_low_power_modes() {
    let mut start = crate::rtc::running(0, 0x2101, 1);
    crate::rcc::run_at_120_mhz(&mut start);
    start.set(RCC, 1 << 19);
    flash::set_options(&mut start, 0b10_1000, 0);
    let blocks = [(0x4000_7000, 2), (RCC, 4), (APB1ENR, 1), (RCC + 0x70, 2), (crate::rtc::TR, 6), (0x4000_3000, 4)];
    compare_with(start, SEEDS, 36, &blocks, &["VDD", "VBAT", "NRST", "SLEEPDEEP", "OSC_IN", "PA0", "PC13"]);
}

#[test]
fn the_whole_chip() {
    let near_and_far = |block: &Peripheral| [4, 22].map(|words| (block.at, words));
    compare(SEEDS, 40, &Vec::from_iter(CHIP.peripherals.values().flat_map(near_and_far)));
}
