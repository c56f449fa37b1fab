//! Hardware faults in ordinary tests.

use super::guard;
use crate::project::{ENGINES, Project};

#[test]
fn each_fault_does_what_it_says_on_both_engines() {
    let project = guard();
    // The ticks fall just after each full millisecond.
    let cases = [
        "fault: { variable: level, flip: 1 }, await: { alarm: on, within: 1 ms }",
        "fault: { variable: inverted, flip: 1 }, wait: 1 ms, expect: { output: off, alarm: off }",
        "fault: { variable: inverted, byte: 1, flip: 1 }, expect: { output: on, for: 3 ms }",
        "fault: { variable: limit, flip: 1000000 }, await: { alarm: on, within: 1 ms }",
        "fault: { variable: copy, stuck_at_1: 1 }, expect: { alarm: off, for: 2 ms }, set: { input: low }, await: { alarm: on, within: 2 ms }",
        "fault: { variable: copy, stuck_at_1: 1, for: 1 ms }, wait: 2 ms, set: { input: low }, expect: { alarm: off, for: 3 ms }",
        "fault: { variable: copy, stuck_at_1: 2 }, power: cycle, await: { alarm: on, within: 2 ms }",
        "fault: { register: GPIOA.ODR, flip: 2 }, await: { output: off, within: 1 us }, await: { output: on, within: 1 ms }",
        "fault: { register: GPIOA.ODR, stuck_at_0: 2 }, wait: 1 us, expect: { output: off, for: 3 ms }",
        "fault: { address: 0xE000E010, flip: 1 }, set: { input: low }, expect: { output: on, for: 3 ms }",
        "fault: { register: primask, stuck_at_1: 1 }, wait: 3 ms, expect: { m.var.ticks: 2 }",
        "fault: { lose_interrupt: SysTick, for: 2 ms }, wait: 4 ms, expect: { m.var.ticks: 4 }",
        "fault: { raise_interrupt: SysTick }, wait: 10 us, expect: { m.var.ticks: 3 }",
        "fault: { variable: level, flip: 1, at: 5.5 ms }, expect: { alarm: off, for: 3.4 ms }, await: { alarm: on, within: 0.2 ms }",
        "fault: { variable: level, flip: 1, reaching: decide, nth: 3 }, expect: { alarm: off, for: 2.4 ms }, await: { alarm: on, within: 0.2 ms }",
        "fault: { variable: level, flip: 1, when: { output: off } }, expect: { alarm: off, for: 3 ms }, set: { input: low }, await: { alarm: on, within: 2 ms }",
        "fault: { stick: { output: high }, for: 3 ms }, set: { input: low }, expect: { output: on, for: 2.9 ms }, wait: 0.2 ms, expect: { output: off }",
        "fault: { bridge: [input, alarm] }, expect: { alarm: on }, set: { input: low }, await: { alarm: off, within: 1 us }",
        "fault: { set: { input: low }, at: 4.5 ms, for: 1 ms, then: { input: high } }, expect: { output: on, for: 2.4 ms }, await: { output: off, within: 0.2 ms }, await: { output: on, within: 1.1 ms }",
    ];
    for (number, steps) in cases.iter().enumerate() {
        let head = format!("format: 1\nname: {steps:?}\nboard: ../p.board.yaml\nfirmware: ../p.elf");
        let start = "power: on, set: { input: high }, wait: 2.5 ms, expect: { output: on }";
        project.write(&format!("t/{number}.yaml"), format!("{head}\nsteps: [{start}, {steps}]\n"));
    }
    for engine in ENGINES {
        project.fsvp(&format!("test t --engine {engine}")).exits(0).says(&["19 passed"]);
    }
}

#[test]
fn instructions_are_skipped_and_inverted() {
    let project = Project::new();
    project.board("", "");
    let code = r#"__attribute__((naked, noinline, section(".text.sum"))) uint32_t sum(void) {
        __asm__(".type f_add, %function; .type f_branch, %function; .type f_zero, %function; .type f_it, %function;"
                ".size f_add, 4; .size f_branch, 2; .size f_zero, 2; .size f_it, 2;"
                "movs r0, #0; movs r1, #0; f_add: addw r0, r0, #1; cmp r1, #0; f_branch: beq 1f; adds r0, #2;"
                "1: f_zero: cbnz r1, 2f; adds r0, #4; 2: cmp r1, #0;"
                "f_it: itet eq; addeq r0, #8; addne r0, #16; addeq r0, #32; bx lr"); }"#;
    let main = "int main(void) { put_hex(\"sum =\", sum()); put_hex(\"sum =\", sum()); return 0; }";
    project.compile_file("p", &format!("#include \"rt.h\"\n{code}\n{main}\n"));
    let faults = [
        ("skip: f_add", [44, 44]),
        ("skip: next, reaching: f_add, nth: 2", [45, 44]),
        ("invert: f_branch", [47, 47]),
        ("invert: f_zero", [41, 41]),
        ("invert: f_it", [21, 21]),
        ("register: r0, flip: 0x100, reaching: f_it", [0x100 + 45, 45]),
        ("register: r0, stuck_at_0: 4, reaching: f_add, for: 1 us", [41, 45]),
    ];
    for (fault, sums) in faults {
        let steps = format!("fault: {{ {fault} }}, power: on, wait: 5 ms, expect: {{ console: sum }}");
        let printed = project.printed(&steps);
        assert_eq!(printed, sums, "{fault}");
        // A flow that the code does not have is no evidence.
        let lines = project.json("fsvp-out/coverage/coverage.json")["totals"]["lines"]["covered"].clone();
        assert_eq!(lines == 0, !fault.starts_with("register"), "{fault}");
    }
}

#[test]
fn bits_that_will_not_stay_do_not_hold_the_core_up() {
    let project = guard();
    let both_ways = |place: &str| format!("fault: {{ {place}, stuck_at_0: 1 }}, fault: {{ {place}, stuck_at_1: 1 }}");
    let faults = [
        // Outside an IT block there is no such bit, and a handler is always on the main stack.
        "fault: { register: xpsr, stuck_at_1: 0x1000 }".into(),
        "fault: { register: psp, flip: 0x20010000 }, fault: { register: control, stuck_at_1: 2 }".into(),
        both_ways("register: r11"),
        "fault: { register: primask, stuck_at_1: 1 }, fault: { register: primask, stuck_at_0: 1 }".into(),
        both_ways("register: GPIOA.ODR").replace(": 1 ", ": 4 ") + ", await: { alarm: on, within: 1 us }",
    ];
    for faults in faults {
        project.steps(&format!("power: on, wait: 2.5 ms, {faults}, wait: 1 ms, expect: {{ m.var.ticks: 3 }}")).exits(0);
    }
}

#[test]
fn a_call_counts_though_its_first_instruction_is_hit() {
    let project = Project::new();
    project.board("", "");
    let code = r#"__attribute__((naked, noipa)) void f(void) { __asm__("cbz r0, 1f; nop; 1: bx lr"); }"#;
    project.compile_file("p", &format!("#include \"rt.h\"\n{code}\nint main(void) {{ f(); f(); return 0; }}\n"));
    for fault in ["invert: f", "skip: f", "skip: next, reaching: f"] {
        project.steps(&format!("fault: {{ {fault} }}, power: on, wait: 5 ms, expect: {{ m.calls.f: 2 }}")).exits(0);
    }
}

#[test]
fn a_fault_that_does_not_strike_fails_the_test() {
    let project = guard();
    let faults = [
        ("at: 9 ms", "the test ended first"),
        ("at: 1 ms", "its time has passed"),
        ("when: { alarm: on }", "its `when` never held"),
        ("reaching: decide, nth: 9", "`m` did not reach 0x08"),
    ];
    for (trigger, why) in faults {
        let fault = format!("fault: {{ variable: unused, flip: 1, {trigger} }}");
        project
            .steps(&format!("power: on, wait: 2 ms, {fault}, expect: {{ alarm: off, for: 2 ms }}"))
            .exits(1)
            .says(&[why]);
    }
}

#[test]
fn a_test_that_keeps_going_still_fails() {
    let project = guard();
    let head = "format: 1\nname: t\nboard: p.board.yaml\nfirmware: p.elf\nkeep_going: true\nsteps:\n- power: on";
    project.write(
        "t.yaml",
        format!("{head}\n- expect: {{ alarm: on }}\n- await: {{ output: on, within: 3 ms }}\n- wait: 4 ms\n"),
    );
    project.fsvp("test t.yaml").exits(1).says(&["t.yaml:8", "alarm: off", "7 ms simulated"]);
}

#[test]
fn a_wrong_fault_is_refused() {
    let project = guard();
    let faults = [
        ("at: 1 ms", "the fault does nothing"),
        ("flip: 1", "the bits need one place"),
        ("variable: levle, flip: 1", "did you mean `level`?"),
        ("variable: level, byte: 3, flip: 0x100", "use a mask within 0xff"),
        ("variable: level, byte: 4, flip: 1", "from 0 to 3"),
        ("variable: level, flip: 1, for: 1 ms", "`for` does not go with this `flip`"),
        ("variable: level, flip: 1, stuck_at_0: 2", "`stuck_at_0` does not go with"),
        ("register: GPIOA.IDR, flip: 1", "not among those that can be hit"),
        ("register: GPIOA.OD, flip: 1", "did you mean `GPIOA.ODR`?"),
        ("register: pc, stuck_at_1: 2", "cannot stick"),
        ("address: 0xFFFFFFFC, flip: 1", "no memory"),
        ("invert: decide", "decides nothing"),
        ("raise_interrupt: 200", "out of range"),
        ("mcu: [m, m], skip: next", "each MCU once"),
        ("bridge: [input, m.PA0]", "two different nets"),
        ("set: { input: low }, for: 1 ms", "`for` and `then` go together"),
    ];
    for (fault, message) in faults {
        project
            .steps(&format!("power: on, fault: {{ {fault} }}, expect: {{ alarm: off }}"))
            .refuses(&["t.yaml:5", message]);
    }
}
