//! The comparison can fail: each of these interpreters has one instruction wrong.

use fsvp_core::cortex_m::{Fault, State, System};
use fsvp_core::isa::{self, AluOp, Insn, ItState};
use fsvp_core::model::Size;
use fsvp_core::{NoticeKind, Time};

use super::bench::{self, PROGRAM, SRAM};
use super::encodings::Survey;
use crate::LockStep;

fn next(system: &System) -> Insn {
    let halfword = |further| system.memory().read(system.cpu.pc() + further, 2).unwrap_or(0) as u16;
    isa::decode(halfword(0), halfword(2)).insn
}

fn broken(interpreter: fn(&mut System)) -> LockStep {
    let mut engine = LockStep::default();
    engine.interpreter = interpreter;
    engine
}

fn adc_without_carry(system: &mut System) {
    system.cpu.flags.c &= !matches!(next(system), Insn::Alu { op: AluOp::Adc, .. });
    system.step();
}

/// Wrong for one pair of operands, and only in V.
fn compare_without_one_overflow(system: &mut System) {
    let is_corner = system.cpu.r[0] == 0 && system.cpu.r[1] == 0x8000_0000;
    system.step();
    system.cpu.flags.v &= !is_corner;
}

fn strb_of_two_bytes(system: &mut System) {
    let (address, is_store) = (system.cpu.r[1], matches!(next(system), Insn::Store { size: Size::Byte, .. }));
    system.step();
    if is_store {
        _ = system.store(address.wrapping_add(1), Size::Byte, 0);
    }
}

fn it_with_the_opposite_condition(system: &mut System) {
    let is_it = matches!(next(system), Insn::It(_));
    system.step();
    system.cpu.it = ItState(system.cpu.it.0 ^ if is_it && system.cpu.it.is_active() { 0x10 } else { 0 });
}

fn rev_undefined(system: &mut System) {
    if matches!(next(system), Insn::Unary { .. }) { system.raise(Fault::Undefined) } else { _ = system.step() }
}

fn ldr_never_unaligned(system: &mut System) {
    if !system.cpu.r[1].is_multiple_of(4) { system.raise(Fault::Unaligned) } else { _ = system.step() }
}

fn cpsid_without_effect(system: &mut System) {
    system.step();
    system.set_register(19, 0);
}

#[test]
fn the_survey_finds_each_broken_instruction() {
    type Case = (fn(&mut System), u32, &'static str);
    let cases: [Case; 7] = [
        (adc_without_carry, 0x4148, "in r0"),
        (compare_without_one_overflow, 0x4288, "in xpsr after the instruction 0x4288 (CMP_reg)"),
        (strb_of_two_bytes, 0x7008, "in accesses after"),
        (it_with_the_opposite_condition, 0xBF08, "in pc after"),
        (rev_undefined, 0xBA08, "the exception after"),
        (ldr_never_unaligned, 0x6808, "the exception after"),
        (cpsid_without_effect, 0xB672, "in primask after"),
    ];
    for (interpreter, opcode, words) in cases {
        assert_eq!(Survey::default().of(&[opcode], 100).differences, [""; 0]);
        let differences = Survey::on(broken(interpreter)).of(&[opcode], 100).differences;
        assert!(differences.iter().any(|text| text.contains(words)), "{opcode:#x}: {:?}", differences.first());
    }
}

#[test]
fn the_first_difference_ends_the_run_with_both_states() {
    // movs r0, #5; movs r1, #2; cmp r0, r1; adcs r0, r1; b .-6
    let program = [0x2005, 0x2102, 0x4288, 0x4148, 0xE7FB];
    let mut machine = bench::machine(&program, &[], Box::new(broken(adc_without_carry)));
    machine.run_until(Time::from_us(10_000));
    let mcu = &machine.mcus()[0];
    let failure = mcu.system().circuit.failure().unwrap();
    assert_eq!(
        (failure.kind, failure.pc, mcu.system().cpu.state),
        (NoticeKind::Failure, Some(PROGRAM + 6), State::Stopped)
    );
    let state = |r0, pc, xpsr| {
        let zeros: String = (2..13).map(|n| format!(" r{n}=0")).collect();
        let sp = SRAM.base + SRAM.size;
        format!(
            "r0={r0} r1=2{zeros} sp={sp:x} lr=ffffffff pc={pc} xpsr={xpsr} msp={sp:x} psp=0 primask=0 basepri=0 faultmask=0 control=0"
        )
    };
    let (before, ours, theirs) = (state(5, 8000106, 21000000), state(7, 8000108, 1000000), state(8, 8000108, 1000000));
    let start = "the interpreter and Unicorn differ in r0 after the instruction 0x4148 (ADC_reg) at 0x08000106";
    assert_eq!(failure.text, format!("{start}. Before: {before}. Interpreter: {ours}. Unicorn: {theirs}"));
    assert_eq!(mcu.comparison().unwrap().agreed, 3);
}
