//! Whole runs: the engine changes nothing, and accounts for every instruction.

use std::collections::BTreeMap;

use fsvp_core::model::Size;
use fsvp_core::{Engine, Interpreter, Machine};

use super::bench::{self, SRAM};
use crate::LockStep;
use crate::gaps::Gap;

/// Runs on both engines in slices of many lengths, each on a copy and a thread of its own. Returns what was left out.
fn run_alike(
    program: &[u32],
    handler: &[u32],
    prepare: impl Fn(&mut Machine),
) -> (Machine, BTreeMap<&'static str, u64>) {
    let engines: [Box<dyn Engine>; 2] = [Box::new(Interpreter), Box::<LockStep>::default()];
    let [reference, checked] = engines.map(|engine| {
        let mut machine = bench::machine(program, handler, engine);
        prepare(&mut machine);
        for slices in [1..20, 20..40, 3000..3001] {
            let mut copy = machine.clone();
            let work = move || {
                slices.for_each(|microseconds| bench::run_for(&mut copy, microseconds));
                copy
            };
            machine = std::thread::spawn(work).join().unwrap();
        }
        machine
    });
    let [theirs, ours] = [&reference, &checked].map(|machine| &machine.mcus()[0]);
    assert_eq!(ours.system().circuit.notices(), []);
    assert_eq!((&ours.system().cpu, ours.counts()), (&theirs.system().cpu, theirs.counts()));
    assert_eq!((theirs.comparison(), ours.system().last_fault()), (None, None));
    let comparison = ours.comparison().unwrap();
    assert_eq!(comparison.agreed, ours.counts().instructions());
    let left_out = comparison.left_out.into_iter().collect();
    (checked, left_out)
}

fn count(left_out: &BTreeMap<&str, u64>, gap: Gap) -> u64 {
    left_out.get(Gap::NAMES[gap as usize]).copied().unwrap_or(0)
}

#[test]
fn interrupts_come_at_every_place_in_an_it_block_that_reads_a_device() {
    // mov.w r1, #0x40000000; lsls r2, r0, #31; itete eq; ldreq r0, [r1]; strne r0, [r1]; ldrheq r3, [r1, #2];
    // ldrne.w r0, [r1, #1]; adds r4, r4, r0; yield; b back
    let program = [0xF04F_4180, 0x07C2, 0xBF0B, 0x6808, 0x6008, 0x884B, 0xF8D1_0001, 0x1824, 0xBF10, 0xE7F5];
    // push {lr}; adds r7, #1; pop {pc}
    let (machine, left_out) = run_alike(&program, &[0xB500, 0x3701, 0xBD00], |machine| {
        let system = machine.mcus_mut()[0].system_mut();
        [(0xE000_E014, 52), (0xE000_E010, 7)]
            .into_iter()
            .for_each(|(at, value)| system.poke(at, Size::Word, value).unwrap());
    });
    let handlers = u64::from(machine.mcus()[0].system().cpu.r[7]);
    assert!(handlers > 50 && count(&left_out, Gap::ItState) > 10, "{left_out:?}");
    // The reset is an entry too, and the run may end in a handler.
    assert!((handlers + 1..=handlers + 2).contains(&count(&left_out, Gap::Entry)), "{left_out:?}");
    assert!((handlers - 1..=handlers).contains(&count(&left_out, Gap::Unstacking)), "{left_out:?}");
}

#[test]
fn code_in_sram_may_be_rewritten() {
    // mov.w r1, #0x20000000; adds r2, r1, #1; adds r3, #1; strb r3, [r1]; blx r2; adds r4, r4, r0; b back
    let program = [0xF04F_5100, 0x1C4A, 0x3301, 0x700B, 0x4790, 0x1824, 0xE7FA];
    // movs r0, #0; bx lr
    let (machine, _) = run_alike(&program, &[], |machine| {
        machine.mcus_mut()[0].system_mut().poke(SRAM.base, Size::Word, 0x4770_2000).unwrap();
    });
    assert!(machine.mcus()[0].system().cpu.r[4] > 10_000);
}

#[test]
fn exclusive_stores_succeed_and_fail() {
    // mov.w r1, #0x20000000; ldrex r0, [r1]; adds r0, #1; strex r2, r0, [r1]; strexb r3, r0, [r1]; b back
    let program = [0xF04F_5100, 0xE851_0F00, 0x3001, 0xE841_0200, 0xE8C1_0F43, 0xE7F7];
    let (machine, left_out) = run_alike(&program, &[], |_| ());
    assert_eq!(machine.mcus()[0].system().cpu.r[2..4], [0, 1]);
    assert!(count(&left_out, Gap::Monitor) > 100);
}

#[test]
fn instructions_that_bypass_the_engine_are_counted_as_such() {
    // adds r0, #1; b back
    let mut machine = bench::machine(&[0x3001, 0xE7FD], &[], Box::<LockStep>::default());
    (0..4).for_each(|_| _ = machine.mcus_mut()[0].system_mut().step());
    bench::run_for(&mut machine, 100);
    let (mcu, outside) = (&machine.mcus()[0], Gap::NAMES[Gap::Outside as usize]);
    assert!(mcu.comparison().unwrap().left_out.contains(&(outside, 4)));
    assert_eq!(mcu.comparison().unwrap().agreed + 4, mcu.counts().instructions());
}

#[test]
fn the_manual_explains_all_that_is_left_out() {
    let manual = include_str!("../../../docs/unicorn.md");
    Gap::NAMES.iter().for_each(|name| assert!(manual.contains(&format!("| {name} |")), "{name}"));
}
