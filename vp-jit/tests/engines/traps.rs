//! Breakpoints and watchpoints in random programs: compiled code meets the same as a core that is single-stepped, and
//! neither ends up other than one without a debugger.

use std::sync::Arc;

use fsvp_core::debug::{Goals, Moment, Traps, Watchpoint};
use fsvp_core::{Interpreter, Machine, Random, Time};
use fsvp_jit::{Code, Jit};
use fsvp_testchip::bench::{self, DEVICE, FLASH, PROGRAM, SRAM};
use fsvp_testchip::{Program, assert_same, chip};
use proptest::prelude::*;

use crate::{ROUNDS, runner};

fn traps(random: &mut Random, program: &Program) -> Arc<Traps> {
    let mut below = |limit: u32| (random.next_u64() % u64::from(limit)) as u32;
    let count = below(3);
    let mut breakpoints = Vec::from_iter((0..count).map(|_| PROGRAM + 2 * below(program.halfwords.len() as u32)));
    breakpoints.sort();
    let count = below(3);
    let watchpoints = (0..count).map(|_| {
        let (base, size) = [(SRAM.base, SRAM.size), (SRAM.base, SRAM.size), (FLASH.base, FLASH.size), (DEVICE, 0x1000)]
            [below(4) as usize];
        let (first, kind) = (base + below(size), below(4));
        Watchpoint { first, last: first + below(size / 4), on_read: kind < 2, on_write: kind != 1 }
    });
    Arc::new(Traps { breakpoints, watchpoints: watchpoints.collect() })
}

/// Returns where it met a trap.
fn run(machine: &mut Machine, traps: &Arc<Traps>, end: Time, single_steps: bool) -> Vec<Moment> {
    let watched = |machine: &Machine| {
        let bytes = traps.watchpoints.iter().filter(|watch| watch.on_write).flat_map(|watch| watch.first..=watch.last);
        Vec::from_iter(bytes.map(|address| machine.mcus()[0].system().memory().read_sram(address, 1)))
    };
    let mut hits = Vec::new();
    machine.mcus_mut()[0].set_traps(traps);
    machine.set_goals(Goals { steps: single_steps.then_some((0, 0)), ..Goals::default() });
    while machine.now() < end {
        machine.run_until(end);
        if machine.is_suspended() {
            let mcu = &machine.mcus()[0];
            hits.extend((mcu.system().meets_trap() || mcu.changed_watchpoint().is_some()).then(|| machine.moment()));
            // What the instruction really does is the oracle for what it was expected to do.
            if single_steps && mcu.system().meets_watchpoint().is_none() && !traps.watchpoints.is_empty() {
                let mut trial = machine.clone();
                let system = trial.mcus_mut()[0].system_mut();
                system.last_access_outside_sram = None;
                let ipsr = system.cpu.ipsr;
                system.step();
                let outside = system.last_access_outside_sram.filter(|_| ipsr == 0);
                let covers = |watch: &Watchpoint, at| {
                    watch.on_read && watch.on_write && (watch.first..=watch.last).contains(&at)
                };
                assert!(!outside.is_some_and(|at| traps.watchpoints.iter().any(|watch| covers(watch, at))));
                assert!(watched(&trial) == watched(machine), "a write was not foreseen");
            }
            machine.mcus_mut()[0].pass();
        }
    }
    hits
}

/// Returns the number of hits, and of instructions in compiled code.
fn compare(seed: u64) -> (usize, u64) {
    let mut random = Random::new(seed);
    let program = if seed.is_multiple_of(4) { Program::shaped(&mut random, 2) } else { Program::new(&mut random, 24) };
    let flash = bench::flash(&program.halfwords, &mut random);
    let code = Code::compiling_after((random.next_u64() % 6) as u32, flash.clone(), SRAM).unwrap();
    let [mut free, mut stepped] = [(); 2].map(|()| bench::machine(flash.clone(), Box::new(Interpreter)));
    let (mut jit, mut hits) = (bench::machine(flash, Box::new(Jit::new(code))), 0);
    stepped.attach_debugger();
    jit.attach_debugger();
    for _ in 0..ROUNDS {
        let (start, traps) = ([program.start(&mut random)], traps(&mut random, &program));
        let end = free.now() + Time::from_us(20 + random.next_u64() % 400);
        for machine in [&mut free, &mut stepped, &mut jit] {
            bench::restart(machine, &start);
        }
        chip::run_until(&mut free, end);
        let expected = run(&mut stepped, &traps, end, true);
        assert_eq!(run(&mut jit, &traps, end, false), expected, "{traps:x?}\n{program}");
        assert_same(&free, &stepped, &program);
        assert_same(&free, &jit, &program);
        hits += expected.len();
    }
    let counts = free.mcus()[0].counts();
    assert!(counts == jit.mcus()[0].counts() && counts == stepped.mcus()[0].counts(), "{program}");
    (hits, counts.instructions() - bench::interpreted(&jit))
}

#[test]
fn compiled_code_meets_every_trap_and_traps_change_nothing() {
    let totals = std::cell::Cell::new((0, 0));
    let result = runner(40).run(&any::<u64>(), |seed| {
        let ((hits, compiled), so_far) = (compare(seed), totals.get());
        totals.set((so_far.0 + hits, so_far.1 + compiled));
        Ok(())
    });
    result.unwrap();
    let (hits, compiled) = totals.get();
    assert!(hits > 1000 && compiled > 10_000, "only {hits} hits, and {compiled} instructions in compiled code");
}

#[test]
fn a_loop_stays_compiled_beside_traps_that_it_does_not_meet() {
    // loop: str r0, [r1]; adds r0, #1; cmp r0, #0; bne loop; nop; b .
    let flash = bench::flash(&[0x6008, 0x3001, 0x2800, 0xD1FB, 0xBF00, 0xE7FE], &mut Random::new(0));
    let code = Code::compiling_after(10, flash.clone(), SRAM).unwrap();
    let mut machine = bench::machine(flash, Box::new(Jit::new(code)));
    machine.set_power(true);
    machine.attach_debugger();
    machine.mcus_mut()[0].system_mut().cpu.r[1] = SRAM.base;
    let watch =
        |offset, on_read| vec![Watchpoint { first: SRAM.base + offset, last: SRAM.base + 99, on_read, on_write: true }];
    let all = [(vec![], vec![]), (vec![PROGRAM + 8], vec![]), (vec![], watch(4, false)), (vec![], watch(32, true))];
    for (breakpoints, watchpoints) in all {
        let end = machine.now() + Time::from_ms(100);
        assert_eq!(run(&mut machine, &Arc::new(Traps { breakpoints, watchpoints }), end, false), []);
    }
    assert_eq!(machine.mcus()[0].counts().instructions(), 320_000);
    assert!(bench::interpreted(&machine) < 400, "{} were interpreted", bench::interpreted(&machine));
}
