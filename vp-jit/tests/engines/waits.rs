//! Which loops are skipped. The rounds of one that is are counted with what is interpreted.

use fsvp_core::cortex_m::System;
use fsvp_core::model::Size;
use fsvp_core::{Engine, Interpreter, Random, Time};
use fsvp_jit::{Code, Jit, Optimisation, Settings};
use fsvp_testchip::bench::{self, DEVICE, PROGRAM, SRAM, Start};
use fsvp_testchip::{Program, Reach, compare};

const SYST_CSR: u32 = 0xE000_E010;
const DWT_CYCCNT: u32 = 0xE000_1004;
/// ldr r1, [r0]; lsls r1, r1, #15; bpl .-4; adds r2, #1; b .-8
const POLL: [u16; 5] = [0x6801, 0x03C9, 0xD5FC, 0x3201, 0xE7FA];

/// Looks for a wait in every round and at any instruction. The JIT does so only now and then.
#[derive(Clone)]
struct Eager;

impl Engine for Eager {
    fn run(&mut self, system: &mut System) {
        while system.budget() > 0 {
            if system.skip_rounds().is_none() && system.budget() > 0 {
                system.step();
            }
        }
    }
}

/// Whether most of the loop is skipped, with R0 holding `address` and SysTick interrupting.
fn is_skipped(program: &[u16], address: u32, settings: Settings) -> bool {
    let flash = bench::flash(program, &mut Random::new(0));
    let jit = Jit::new(Code::with(settings.compiling_after(10), flash.clone(), SRAM).unwrap());
    let mut registers = [0; 16];
    (registers[0], registers[13], registers[15]) = (address, SRAM.base + 0x800, PROGRAM);
    let settings = vec![(SRAM.base, 0), (0xE000_EDFC, 1 << 24), (0xE000_1000, 1), (SYST_CSR + 4, 9972), (SYST_CSR, 7)];
    let start = Start { registers, flags: Default::default(), is_unprivileged: false, is_slow: false, settings };
    let machines = [bench::machine(flash.clone(), Box::new(Interpreter)), bench::machine(flash, Box::new(jit))];
    let [reference, jit] = machines.map(|mut machine| {
        bench::restart(&mut machine, std::slice::from_ref(&start));
        machine.run_until(Time::from_ms(100));
        machine
    });
    let [expected, seen] = [&reference, &jit].map(|machine| {
        let (mcu, system) = (&machine.mcus()[0], machine.mcus()[0].system());
        let devices = (bench::history(system), system.peek(SYST_CSR, Size::Word));
        (system.cpu.clone(), mcu.counts(), devices, system.memory().sram().to_vec())
    });
    assert_eq!(expected, seen);
    bench::interpreted(&jit) > expected.1.instructions() * 9 / 10
}

#[test]
fn a_loop_that_changes_nothing_is_skipped() {
    // bl .+6; b .-4; push {r4, lr}; ldr r4, [r0]; pop {r4, pc}
    let through_a_call = [0xF000, 0xF801, 0xE7FC, 0xB510, 0x6804, 0xBD10];
    // cpsid i; ldr r1, [r0]; cpsie i; b .-6
    let masked = [0xB672, 0x6801, 0xB662, 0xE7FB];
    for program in [&[0xE7FE], &POLL[..], &through_a_call, &masked] {
        assert!(is_skipped(program, SRAM.base, Settings::default()), "{program:x?}");
        assert!(!is_skipped(program, SRAM.base, Settings::default().without(Optimisation::WaitSkipping)));
    }
    assert!(is_skipped(&POLL, SYST_CSR, Settings::default()));
}

#[test]
fn a_round_that_clears_the_flag_that_it_saw_is_not_repeated() {
    // movs r0, #0; movt r0, #0x4001
    let point_at_the_beacon = [0x2000, 0xF2C4, 0x0001];
    // ldr r1, [r0]; lsls r1, r1, #29; bpl .+4; ldr r1, [r0, #4]; movs r1, #0; b .-10
    let acknowledge_what_is_due = [0x6801, 0x0749, 0xD500, 0x6841, 0x2100, 0xE7F9];
    let (random, mut reach) = (&mut Random::new(0), Reach::default());
    let program = Program::of([&point_at_the_beacon[..], &acknowledge_what_is_due].concat(), random);
    compare(&program, random, 20, |_| Box::new(Eager), &mut reach);
    assert!(reach.skipped_polls > reach.polls / 2, "{reach:?}");
}

#[test]
fn a_look_at_any_moment_changes_nothing() {
    let reach = std::cell::RefCell::new(Reach::default());
    let result = crate::runner(200).run(&proptest::num::u64::ANY, |seed| {
        let random = &mut Random::new(seed);
        compare(&Program::shaped(random, 4), random, 10, |_| Box::new(Eager), &mut reach.borrow_mut());
        Ok(())
    });
    result.unwrap();
    let reach = reach.into_inner();
    assert!(reach.skipped_polls > reach.polls / 4, "{reach:?}");
}

#[test]
fn a_loop_that_changes_or_may_see_something_is_not() {
    // ldr r1, [sp]; adds r1, #1; str r1, [sp]; movs r1, #0; b .-8
    let counts_on_the_stack = [0x9900, 0x3101, 0x9100, 0x2100, 0xE7FA];
    assert!(!is_skipped(&counts_on_the_stack, 0, Settings::default()));
    // ldr r1, [r0]; movs r1, #0; b .-4
    for address in [DEVICE, DWT_CYCCNT, SYST_CSR + 8] {
        assert!(!is_skipped(&[0x6801, 0x2100, 0xE7FC], address, Settings::default()), "{address:#x}");
    }
}
