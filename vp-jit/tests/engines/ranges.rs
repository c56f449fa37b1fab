//! Accesses that share a range check. They are compiled in the middle of SRAM, and then run at its ends.

use fsvp_core::cortex_m::Flags;
use fsvp_core::{Interpreter, Random, Time};
use fsvp_jit::{Code, Jit};
use fsvp_testchip::bench::{self, PROGRAM, SRAM, Start};

/// R0, R1 and the SP are bases, and R4 to R7 take what is loaded.
fn instruction(random: &mut Random) -> u16 {
    let [base, other, data, small, is_load, kind] = [2, 2, 4, 4, 2, 13].map(|bound| (random.next_u64() % bound) as u16);
    let (data, load) = (4 + data, is_load << 11);
    match kind {
        // By word, byte or halfword.
        0..5 => [0x6000, 0x6000, 0x6000, 0x7000, 0x8000][usize::from(kind)] | load | small << 6 | base << 3 | data,
        // adds or subs
        5 => 0x1C00 | is_load << 9 | [1, 2, 4, 4][usize::from(small)] << 6 | base << 3 | other,
        // stmia or ldmia
        6 => 0xC000 | load | base << 8 | 1 << data | 0x10 << small,
        // push or pop
        7 => 0xB400 | load | 1 << data | 0x10 << small,
        // add or sub sp
        8 => 0xB000 | is_load << 7 | small,
        // From the SP.
        9 => 0x9000 | load | data << 8 | small,
        // mov base, sp
        10 => 0x4668 | base,
        // cbz r2 or r3, over some
        _ => 0xB102 | small << 3 | other,
    }
}

#[test]
fn a_shared_check_lets_no_access_past_either_end() {
    for seed in 0..500 {
        let random = &mut Random::new(seed);
        let program = Vec::from_iter((0..16).map(|_| instruction(random)).chain([0xE7FE; 5]));
        let flash = bench::flash(&program, random);
        let jit = Jit::new(Code::compiling_after(8, flash.clone(), SRAM).unwrap());
        let mut warm = [bench::machine(flash.clone(), Box::new(Interpreter)), bench::machine(flash, Box::new(jit))];
        for round in 0..60 {
            let mut registers = [0; 16];
            for base in [0, 1, 13] {
                let place = if round < 12 { SRAM.size / 2 } else { SRAM.size * (random.next_u64() % 2) as u32 };
                registers[base] = SRAM.base + place + 4 * (random.next_u64() % 16) as u32 - 32;
            }
            (registers[2], registers[3], registers[15]) = (round & 1, round & 2, PROGRAM);
            let start =
                Start { registers, flags: Flags::default(), is_unprivileged: false, is_slow: false, settings: vec![] };
            // A copy's misses are forgotten, so the code stays as it was compiled.
            let [reference, jit] = warm.clone().map(|mut machine| {
                bench::restart(&mut machine, std::slice::from_ref(&start));
                machine.run_until(machine.now() + Time::from_us(150));
                machine
            });
            let [expected, seen] = [&reference, &jit].map(|machine| machine.mcus()[0].system());
            assert_eq!(expected.cpu, seen.cpu, "seed {seed}, round {round}: {program:04x?}");
            assert!(expected.memory().sram() == seen.memory().sram(), "seed {seed}, round {round}: {program:04x?}");
            if round < 12 {
                warm = [reference, jit];
            }
        }
    }
}
