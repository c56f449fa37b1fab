//! The JIT against the reference interpreter, on random programs.

mod bench;
mod program;
mod ranges;
mod traps;
mod waits;

use std::cell::Cell;

use fsvp_core::{Engine, Interpreter, Machine, Random, Time};
use fsvp_jit::{Code, Jit, Optimisation, Settings};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use program::Program;

const ROUNDS: usize = 40;

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make a longer or another run.
fn runner(cases: u32) -> TestRunner {
    let mut config = Config { failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    TestRunner::new(config)
}

fn assert_same(reference: &Machine, other: &Machine, program: &Program) {
    let [reference, other] = [reference, other].map(|machine| machine.mcus()[0].system());
    assert_eq!(reference.cpu, other.cpu, "{program}");
    assert!(reference.memory().sram() == other.memory().sram(), "SRAM differs\n{program}");
    assert_eq!(bench::history(reference), bench::history(other), "device accesses differ\n{program}");
    assert_eq!(reference.circuit.notices(), other.circuit.notices(), "{program}");
    assert_eq!(reference.last_fault(), other.last_fault(), "{program}");
}

/// Returns how many instructions ran, how many of them in compiled code, and how many paths were recorded.
fn compare(seed: u64, length: usize, settings: Settings) -> [u64; 3] {
    let mut random = Random::new(seed);
    let program = Program::new(&mut random, length);
    let flash = bench::flash(&program.halfwords, &mut random);
    flash.record(|| program.paths().into_iter().filter(|_| seed.is_multiple_of(2)).collect());
    let code =
        Code::with(settings.compiling_after((random.next_u64() % 6) as u32), flash.clone(), bench::SRAM).unwrap();
    let mut reference = bench::machine(flash.clone(), Box::new(Interpreter));
    let mut jit = bench::machine(flash, Box::new(Jit::new(code)));
    for _ in 0..ROUNDS {
        let start = program.start(&mut random);
        let end = reference.now() + Time::from_us(20 + random.next_u64() % 400);
        // A copy must go on as the original would.
        jit = jit.clone();
        for machine in [&mut reference, &mut jit] {
            bench::restart(machine, &start);
        }
        // The JIT is also cut at other points, which must change nothing.
        while jit.now() < end {
            jit.run_until(end.min(jit.now() + Time::from_ns(1 + random.next_u64() % 300_000)));
        }
        while reference.now() < end {
            reference.run_until(end);
        }
        assert_same(&reference, &jit, &program);
    }
    let counts = reference.mcus()[0].counts();
    assert_eq!(counts, jit.mcus()[0].counts(), "{program}");
    let paths = counts.paths().map(|(_, count)| count).sum();
    [counts.instructions(), counts.instructions() - bench::interpreted(&jit), paths]
}

fn compare_many(cases: u32, length: usize) {
    let totals = Cell::new([0; 3]);
    let result = runner(cases).run(&any::<u64>(), |seed| {
        let (more, so_far) = (compare(seed, length, Settings::default()), totals.get());
        totals.set(std::array::from_fn(|index| so_far[index] + more[index]));
        Ok(())
    });
    result.unwrap();
    let [all, compiled, paths] = totals.get();
    assert!(paths > 0);
    assert!(compiled > all / 3, "only {compiled} of {all} instructions ran in compiled code");
}

#[test]
fn short_loops_run_alike() {
    compare_many(300, 7);
}

#[test]
fn long_programs_run_alike() {
    compare_many(100, 48);
}

#[test]
fn no_optimisation_changes_a_result() {
    let all = Optimisation::ALL.map(|(optimisation, ..)| optimisation);
    let none = all.into_iter().fold(Settings::default(), Settings::without);
    let each = all.map(|optimisation| Settings::default().without(optimisation));
    for (settings, first_seed) in each.into_iter().chain([none]).zip((0..).step_by(100)) {
        (first_seed..first_seed + 6).for_each(|seed| _ = compare(seed, 16, settings));
    }
}

#[test]
fn a_second_core_uses_the_code_that_the_first_made() {
    // adds r0, #1; b .-2
    let flash = bench::flash(&[0x3001, 0xE7FD], &mut Random::new(0));
    let code = Code::compiling_after(12, flash.clone(), bench::SRAM).unwrap();
    let stepped = [(); 2].map(|()| {
        let mut machine = bench::machine(flash.clone(), Box::new(Jit::new(code.clone())));
        machine.set_power(true);
        machine.run_until(Time::from_us(3000));
        assert_eq!(machine.mcus()[0].system().cpu.r[0], 1000);
        machine.mcus()[0].system().stepped((bench::PROGRAM - bench::FLASH.base) as usize).reached
    });
    assert_eq!((stepped, code.regions()), ([12, 0], 1));
}

#[test]
fn a_cost_follows_a_change_in_another_page() {
    // adds r0, #1; b 0x202. There: clrex; b 0x100. Neither CLREX nor SEV is compiled.
    let mut program = vec![0; 0x84];
    program[..2].copy_from_slice(&[0x3001, 0xE07E]);
    program[0x81..].copy_from_slice(&[0xF3BF, 0x8F2F, 0xE77B]);
    let flash = bench::flash(&program, &mut Random::new(0));
    let code = Code::compiling_after(10, flash.clone(), bench::SRAM).unwrap();
    for engine in [Box::new(Interpreter) as Box<dyn Engine>, Box::new(Jit::new(code))] {
        let mut machine = bench::machine(flash.clone(), engine);
        machine.set_power(true);
        machine.run_until(Time::from_us(7000));
        assert_eq!(machine.mcus()[0].system().cpu.r[0], 1000);
        // sev; nop is one cycle more, and the branch to a narrow instruction one less.
        bench::reprogram(&mut machine, 0x202, &[0x40, 0xBF, 0x00, 0xBF]);
        machine.run_until(Time::from_us(14000));
        assert_eq!(machine.mcus()[0].system().cpu.r[0], 2000);
    }
}
