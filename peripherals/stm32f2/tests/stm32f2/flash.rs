use fsvp_core::model::{Drive, Reset, Size};

use crate::rig::*;

pub const ACR: u32 = 0x4002_3C00;
const KEYR: u32 = ACR + 0x04;
const SR: u32 = ACR + 0x0C;
const OPTCR: u32 = ACR + 0x14;
const CR: u32 = ACR + 0x10;
const LOCK: u32 = 1 << 31;
const PG: u32 = 1;
const SER: u32 = 2;
const MER: u32 = 4;
const X32: u32 = 2 << 8;
const STRT: u32 = 1 << 16;
const EOPIE: u32 = 1 << 24;
const ERRIE: u32 = 1 << 25;
const BSY: u32 = 1 << 16;
/// The last word of sector 4, and the first of sector 5.
const WORDS: [u32; 2] = [0x0801_FFFC, 0x0802_0000];

const OTP: u32 = 0x1FFF_7800;
const OPTION_BYTES: u32 = 0x1FFF_C000;
const WRPERR: u32 = 1 << 4;

/// Changes OPTCR, and programs the option bytes from it.
pub fn set_options(rig: &mut Rig, clear: u32, set: u32) {
    [0x0819_2A3B, 0x4C5D_6E7F].into_iter().for_each(|key| rig.write(ACR + 8, key));
    rig.modify(OPTCR, clear, set | 2);
    while rig.read(SR) & BSY != 0 {
        rig.wait(ms(50));
    }
}

pub fn unlock(rig: &mut Rig) {
    rig.write(KEYR, 0x4567_0123);
    rig.write(KEYR, 0xCDEF_89AB);
}

#[test]
fn too_few_wait_states_are_reported() {
    let mut rig = Rig::new();
    crate::rcc::run_at_120_mhz(&mut rig);
    rig.write(ACR, 2);
    assert_eq!(rig.misuses(), ["ACR.LATENCY is 2, but HCLK at 120 MHz needs 3"]);
    rig.set(ACR, 0x700);
    assert!(matches!(rig.circuit.notices(), [_, gap] if gap.count == 1 && gap.text.starts_with("ACR: the contents")));
}

fn cells(rig: &Rig) -> [u32; 2] {
    WORDS.map(|address| rig.circuit.memory().read(address, 4).unwrap())
}

/// Unlocked, with zeros in `WORDS`.
fn programmed() -> Rig {
    let mut rig = Rig::new();
    unlock(&mut rig);
    rig.write(CR, PG | X32);
    WORDS.into_iter().for_each(|address| rig.write(address, 0));
    rig.await_clear(SR, BSY);
    rig
}

#[test]
fn programming_takes_16_us_and_only_clears_bits() {
    let mut rig = Rig::new();
    rig.write(CR, PG | X32);
    assert_eq!(rig.read(CR), LOCK);
    unlock(&mut rig);
    rig.write(CR, PG | X32);
    for value in [0x1234_FFF0, 0xFFFF_567F] {
        rig.write(WORDS[0], value);
        assert_eq!(rig.await_clear(SR, BSY), us(16));
    }
    assert_eq!((cells(&rig), rig.read(SR)), ([0x1234_5670, !0], 0));
}

#[test]
fn an_erase_takes_its_sector_and_its_time() {
    for (command, time, after) in
        [(SER | 4 << 3 | X32, 550, [!0, 0]), (SER | 5 << 3, 2000, [0, !0]), (MER | X32, 8000, [!0, !0])]
    {
        let mut rig = programmed();
        rig.write(CR, command | STRT | EOPIE);
        assert_eq!((rig.read(SR), rig.await_irq(4)), (BSY, ms(time)));
        assert_eq!((cells(&rig), rig.read(SR), rig.read(CR) & STRT), (after, 1, 0));
    }
}

#[test]
fn a_wrong_request_sets_its_flag_and_changes_nothing() {
    for (command, size, flag) in [(X32, Size::Word, 1 << 7), (PG | X32, Size::Half, 1 << 6), (PG, Size::Word, 1 << 6)] {
        let mut rig = Rig::new();
        unlock(&mut rig);
        rig.write(CR, command | ERRIE);
        rig.circuit.write(WORDS[0], size, 0).unwrap();
        assert_eq!((rig.read(SR), rig.circuit.irq(4), cells(&rig)), (flag | 2, true, [!0; 2]));
    }
    for command in [SER | MER, SER | 12 << 3] {
        let mut rig = programmed();
        rig.write(CR, command | STRT);
        assert_eq!((rig.read(SR), cells(&rig)), (1 << 4, [0; 2]));
    }
}

#[test]
fn write_protection_outlasts_the_power() {
    let mut rig = programmed();
    set_options(&mut rig, 1 << (16 + 5), 0);
    rig.circuit.power_off();
    rig.circuit.power_on();
    assert_eq!(rig.read(OPTCR), 0x0FDF_AAED);
    unlock(&mut rig);
    for command in [SER | 5 << 3 | STRT, MER | STRT, PG | X32] {
        rig.write(CR, command);
        if command & PG != 0 {
            rig.write(WORDS[1] + 4, 0);
        }
        assert_eq!((rig.read(SR), cells(&rig)), (1 << 4, [0; 2]));
        rig.write(SR, 1 << 4);
    }
}

#[test]
fn an_erase_that_is_cut_short_leaves_neither_old_nor_new() {
    let mut rig = programmed();
    rig.write(CR, SER | 4 << 3 | STRT);
    rig.wait(ms(100));
    rig.circuit.reset(Reset::Watchdog);
    assert!(!matches!(cells(&rig)[0], 0 | u32::MAX) && cells(&rig)[1] == 0 && rig.read(SR) == 0);
}

#[test]
fn a_wrong_key_is_a_bus_error_and_locks_until_reset() {
    let mut rig = Rig::new();
    for key in [1, 0x4567_0123, 0xCDEF_89AB] {
        assert_eq!(rig.circuit.write(KEYR, Size::Word, key), None);
    }
    assert_eq!(rig.read(CR), LOCK);
    rig.circuit.reset(Reset::Software);
    unlock(&mut rig);
    assert_eq!(rig.read(CR), 0);
}

#[test]
fn an_otp_block_takes_zeros_until_it_is_locked_and_is_never_erased() {
    let mut rig = Rig::new();
    rig.write(OTP + 32, 0);
    assert_eq!((rig.read(OTP + 32), rig.read(SR)), (!0, 1 << 7));
    unlock(&mut rig);
    // The second write locks block 1.
    let steps = [
        (OTP + 32, Size::Word, 0x1234_5678, BSY),
        (OTP + 0x200, Size::Word, 0xFFFF_00FF, BSY),
        (OTP + 64, Size::Byte, 0, 1 << 6),
        (OTP + 60, Size::Word, 0, WRPERR),
        (OTP + 64, Size::Word, 7, BSY),
    ];
    for (address, size, value, status) in steps {
        rig.write(SR, 0xFF);
        rig.write(CR, PG | X32);
        rig.circuit.write(address, size, value).unwrap();
        assert_eq!(rig.read(SR), status, "{address:#x}");
        rig.wait(us(16));
    }
    rig.write(CR, MER | STRT);
    rig.circuit.power_off();
    rig.circuit.power_on();
    assert_eq!([32, 60, 64].map(|offset| rig.read(OTP + offset)), [0x1234_5678, !0, 7]);
    assert_eq!(rig.circuit.read(OTP + 33, Size::Byte), Some(0x56));
}

#[test]
fn the_option_bytes_can_be_read_in_place_but_not_written() {
    let mut rig = programmed();
    let halves = |rig: &mut Rig| [0, 8].map(|offset| rig.circuit.read(OPTION_BYTES + offset, Size::Half).unwrap());
    assert_eq!(halves(&mut rig), [0xAAFD, 0xFFFF]);
    set_options(&mut rig, 1 << 18 | 1 << 6 | 1 << 2, 0);
    rig.write(OPTION_BYTES, 0);
    assert_eq!((halves(&mut rig), rig.read(SR), rig.circuit.notices()), ([0xAAB9, 0xFFFB], WRPERR, &[][..]));
}

#[test]
fn leaving_read_protection_erases_everything_and_level_2_is_for_good() {
    for (level, options, expected) in [(0x55, 0x0FEF_AAEC, [!0; 2]), (0xCC, 0x0FEF_CCEC, [0; 2])] {
        let mut rig = programmed();
        rig.set(AHB1ENR, 1 << 18);
        let secret = rig.read(0x4002_4000);
        set_options(&mut rig, 1 << 20 | 0xFF00, level << 8);
        assert_eq!((cells(&rig), rig.gaps()), ([0; 2], vec!["OPTCR.RDP keeps no debugger out"]));
        set_options(&mut rig, 0xFF00, 0xAA00);
        assert_eq!((rig.read(OPTCR), cells(&rig)), (options, expected));
        assert_eq!(rig.read(0x4002_4000) == secret, level == 0xCC);
    }
}

#[test]
fn a_low_supply_needs_more_wait_states_and_narrower_writes() {
    let mut rig = programmed();
    rig.force("VDD", Drive::Analog(2_500_000));
    rig.write(WORDS[0], 0);
    crate::rcc::run_at_120_mhz(&mut rig);
    let expected = [
        "CR.PSIZE is too wide for VDD; the cells may not keep their contents",
        "ACR.LATENCY is 3, but HCLK at 120 MHz needs 4",
    ];
    assert_eq!(rig.misuses(), expected);
}

#[test]
fn a_write_that_would_stall_and_broken_off_options_are_gaps() {
    let mut rig = programmed();
    set_options(&mut rig, 0, 0);
    rig.set(OPTCR, 2);
    rig.write(CR, 0);
    rig.circuit.reset(Reset::Pin);
    assert!(matches!(rig.gaps()[..], [stall, cut] if stall.contains("stall") && cut.contains("cut short")));
}
