//! The JIT against the reference interpreter, on random programs.

mod ranges;
mod traps;
mod waits;

use std::cell::RefCell;

use fsvp_core::{Engine, Interpreter, Random, Time};
use fsvp_jit::{Code, Jit, Optimisation, Settings};
use fsvp_testchip::{Program, Reach, bench};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

const ROUNDS: usize = 40;
/// From this threshold on, a region leaves out the ways that were never taken.
const CHOOSY: u32 = 500;

type Draw = fn(&mut Random) -> Program;

/// `FSVP_SCALE=N` draws N times as many cases.
fn scale() -> u32 {
    std::env::var("FSVP_SCALE").map_or(1, |text| text.parse().expect("FSVP_SCALE is a whole number"))
}

/// `PROPTEST_RNG_SEED` draws others.
fn runner(cases: u32) -> TestRunner {
    let (cases, failure_persistence) = (cases * scale(), None);
    let mut config = Config { cases, failure_persistence, max_shrink_iters: 0, ..Config::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    TestRunner::new(config)
}

/// Each block is compiled after at least `hot` runs.
fn compare(seed: u64, draw: Draw, settings: Settings, hot: u32, reach: &mut Reach) {
    let random = &mut Random::new(seed);
    let (program, settings) = (draw(random), settings.compiling_after(hot + (random.next_u64() % 6) as u32));
    let jit = |flash| Box::new(Jit::new(Code::with(settings, flash, bench::SRAM).unwrap())) as _;
    fsvp_testchip::compare(&program, random, ROUNDS, jit, reach);
}

fn compare_many(cases: u32, hot: u32, draw: Draw) -> Reach {
    let reach = RefCell::default();
    let result = runner(cases).run(&any::<u64>(), |seed| {
        compare(seed, draw, Settings::default(), hot, &mut reach.borrow_mut());
        Ok(())
    });
    result.unwrap();
    let reach: Reach = reach.into_inner();
    println!("{reach:?}");
    assert!(reach.compiled > reach.instructions / 10);
    reach
}

#[test]
fn short_loops_run_alike() {
    let reach = compare_many(300, 0, |random| Program::new(random, 7));
    assert!(reach.recorded_paths > 0 && reach.compiled > reach.instructions / 3);
}

#[test]
fn long_programs_run_alike() {
    let reach = compare_many(100, 0, |random| Program::new(random, 48));
    assert!(reach.recorded_paths > 0 && reach.compiled > reach.instructions / 3);
}

#[test]
fn calls_loops_and_waits_run_alike() {
    let reach = compare_many(25, 0, |random| Program::shaped(random, 5));
    assert!(reach.skipped_polls > reach.polls / 100);
}

#[test]
fn they_do_so_in_regions_that_leave_the_rare_ways_out() {
    let reach = compare_many(30, CHOOSY, |random| Program::shaped(random, 4));
    assert!(reach.skipped_polls > reach.polls / 100);
}

#[test]
fn large_programs_run_alike() {
    compare_many(6, 10, |random| Program::shaped(random, 30));
}

#[test]
fn code_too_long_for_one_region_runs_alike() {
    compare_many(3, 3, Program::straight);
}

#[test]
fn no_optimisation_changes_a_result() {
    let all = Optimisation::ALL.map(|(optimisation, ..)| optimisation);
    let none = all.into_iter().fold(Settings::default(), Settings::without);
    let each = all.map(|optimisation| Settings::default().without(optimisation));
    for (settings, first_seed) in each.into_iter().chain([none]).zip((0..).step_by(1 << 20)) {
        for seed in first_seed..first_seed + 7 * u64::from(scale()) {
            let draw: Draw =
                if seed % 7 == 0 { |random| Program::shaped(random, 3) } else { |random| Program::new(random, 16) };
            compare(seed, draw, settings, 0, &mut Reach::default());
        }
    }
}

/// When a region arrives is up to the host, so this cannot say how much ran compiled.
#[test]
fn compiling_in_the_background_changes_no_result() {
    for seed in 0..12 {
        let (random, mut settings) = (&mut Random::new(seed), Settings::default());
        let program = if seed % 2 == 0 { Program::shaped(random, 4) } else { Program::new(random, 16) };
        settings.hot = 3;
        let jit = |flash| Box::new(Jit::new(Code::with(settings, flash, bench::SRAM).unwrap())) as _;
        fsvp_testchip::compare(&program, random, ROUNDS, jit, &mut Reach::default());
    }
}

#[test]
fn a_region_from_the_background_is_taken_up() {
    // adds r0, #1; b .-2
    let flash = bench::flash(&[0x3001, 0xE7FD], &mut Random::new(0));
    let code = Code::new(flash.clone(), bench::SRAM).unwrap();
    let mut machine = bench::machine(flash, Box::new(Jit::new(code.clone())));
    machine.set_power(true);
    machine.run_until(Time::from_ms(9));
    while code.regions() == 0 {
        std::thread::yield_now();
    }
    machine.run_until(Time::from_ms(300));
    let system = machine.mcus()[0].system();
    assert_eq!((system.cpu.r[0], code.regions()), (100_000, 1));
    assert!(system.stepped((bench::PROGRAM - bench::FLASH.base) as usize).reached < 3010);
}

#[test]
fn threads_that_share_code_run_alike() {
    for seed in 0..3 {
        let random = &mut Random::new(seed);
        let program = Program::shaped(random, 6);
        let flash = bench::flash(&program.halfwords, random);
        let code = Code::compiling_after(3, flash.clone(), bench::SRAM).unwrap();
        let run = |random: &mut Random| {
            let engines: [Box<dyn Engine>; 2] = [Box::new(Interpreter), Box::new(Jit::new(code.clone()))];
            let mut machines = engines.map(|engine| bench::machine(flash.clone(), engine));
            for _ in 0..ROUNDS {
                let start = [program.start(random)];
                for machine in &mut machines {
                    bench::restart(machine, &start);
                    machine.run_until(machine.now() + Time::from_us(2000));
                }
                fsvp_testchip::assert_same(&machines[0], &machines[1], &program);
            }
            assert!(machines[0].mcus()[0].counts() == machines[1].mcus()[0].counts(), "{program}");
        };
        std::thread::scope(|scope| (0..3).for_each(|seed| _ = scope.spawn(move || run(&mut Random::new(seed)))));
        assert!(code.regions() > 0);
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
        machine.mcus_mut()[0].system_mut().load_flash(0x202, &[0x40, 0xBF, 0x00, 0xBF]);
        machine.run_until(Time::from_us(14000));
        assert_eq!(machine.mcus()[0].system().cpu.r[0], 2000);
    }
}
