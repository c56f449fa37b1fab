//! Each place where Unicorn departs from a Cortex-M3 or from our choice, with our result. If Unicorn comes to give the
//! same, its case fails, and the excuse can go.

use fsvp_core::cortex_m::{Fault, System};
use fsvp_core::isa::ItState;

use super::bench::{self, PROGRAM, SRAM};
use crate::LockStep;
use crate::gaps::Gap;
use crate::peer::Peer;
use crate::trace::{BASEPRI, Event, FAULTMASK, PC, SP};

/// Runs an opcode with `r0` under an exception number. Unicorn must differ, and for just this reason.
#[track_caller]
fn departs(gap: Gap, opcode: u32, r0: u32, ipsr: u16) -> System {
    let (mut engine, mut system) = (LockStep::default(), bench::system(&[opcode]));
    if ipsr != 0 {
        // Through the NVIC, so that the priority is the handler's.
        let mut machine = bench::machine(&[0xDE00], &[0xE7FE, opcode], Box::new(fsvp_core::Interpreter));
        bench::run_for(&mut machine, 50);
        system = machine.mcus()[0].system().clone();
        system.cpu.r[15] += 2;
        assert_eq!(system.cpu.ipsr, ipsr);
    }
    system.cpu.r[0] = r0;
    assert_eq!(bench::run(&mut engine, &mut system, 1), Ok(()));
    assert_eq!(engine.tally.agreed, 0, "{opcode:#x}");
    assert!(engine.tally.left_out().contains(&(Gap::NAMES[gap as usize], 1)), "{:?}", engine.tally.left_out());
    system
}

fn fault(system: &System) -> Option<Fault> {
    system.last_fault().map(|record| record.fault)
}

#[test]
fn what_a_cortex_m3_lacks_is_undefined() {
    // setend be; blx to ARM; ldrexd; str.w r0, [pc, #4]; vst4.8
    let of_the_a_profile = [0xB658, 0xF000_E800, 0xE8D0_127F, 0xF8CF_0004, 0xF900_0000];
    // ssat16; sxtah; smlad; smlawb; smlsd; usad8; smlald
    let of_dsp = [0xF320_0007, 0xFA02_F083, 0xFB21_3002, 0xFB31_3002, 0xFB41_3002, 0xFB71_F002, 0xFBC2_01C3];
    for opcode in of_the_a_profile.into_iter().chain(of_dsp) {
        assert_eq!(fault(&departs(Gap::NotOfV7m, opcode, 0, 0)), Some(Fault::Undefined));
    }
}

#[test]
fn some_accesses_must_be_aligned() {
    // ldm r0, {r0, r1}; stm r0!, {r1}; ldrd r1, r2, [r0]; strd r1, r2, [r0]; ldr pc, [r0]; strex r1, r2, [r0]
    for opcode in [0xC803, 0xC002, 0xE9D0_1200, 0xE9C0_1200, 0xF8D0_F000, 0xE840_2100] {
        assert_eq!(fault(&departs(Gap::Alignment, opcode, SRAM.base + 2, 0)), Some(Fault::Unaligned));
    }
}

#[test]
fn special_registers_keep_only_their_bits() {
    // mov sp, r0; msr basepri, r0; cpsid f
    assert_eq!(departs(Gap::StackBits, 0x4685, SRAM.base + 7, 0).registers()[SP], SRAM.base + 4);
    assert_eq!(departs(Gap::PriorityBits, 0xF380_8811, 0x5F, 0).registers()[BASEPRI], 0x50);
    assert_eq!(departs(Gap::FaultMask, 0xB671, 0, 3).registers()[FAULTMASK], 0);
}

#[test]
fn four_ones_end_a_handler() {
    // bx r0
    assert_eq!(fault(&departs(Gap::ExcReturn, 0x4700, 0xF000_0001, 3)), Some(Fault::InvalidReturn));
}

/// The peer alone, from the state of a core that is about to run `program`.
fn alone(system: &System, program: &[u32], points: usize) -> Vec<(u32, Option<Event>)> {
    let (mut peer, mut pc) = (Peer::new(&[system.memory().flash().span()]).unwrap(), PROGRAM);
    for &opcode in program {
        peer.plant(pc, opcode).unwrap();
        pc += bench::code(&[opcode]).count() as u32;
    }
    let log = peer.run(&system.registers(), &[], points).unwrap();
    log.points.iter().map(|point| (point.registers[PC] - PROGRAM, point.stop)).collect()
}

#[test]
fn an_it_block_goes_on_after_isb() {
    // isb; movs r0, #1; nop, as the rest of `ite ne`.
    let program = [0xF3BF_8F6F, 0x2001, 0xBF00];
    let (mut engine, mut system) = (LockStep::default(), bench::system(&program));
    system.cpu.it = ItState(0x14);
    assert_eq!(alone(&system, &program, 2), [(0, None), (4, None)], "Unicorn runs the `else`");
    assert_eq!(bench::run(&mut engine, &mut system, 3), Ok(()));
    assert_eq!((system.cpu.r[0], engine.tally.agreed), (0, 3));
}

#[test]
fn the_peer_is_no_later_core() {
    // lda r0, [r1] of the Cortex-M33; smulbb and uadd8 of the Cortex-M4
    for opcode in [0xE8D1_0FAF, 0xFB11_F002, 0xFA81_F042] {
        assert_eq!(alone(&bench::system(&[]), &[opcode], 2), [(0, None), (0, Some(Event::Undefined))]);
    }
}
