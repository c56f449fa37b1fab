//! Classes, shortcuts and replay.

use std::collections::BTreeSet;
use std::process::Command;

use super::guard;
use crate::project::{Project, execute, repository, shipped};

#[test]
fn faults_get_the_classes_that_the_program_implies() {
    let project = guard();
    let faults = [
        ("variable: second, flip: 1", "no effect"),
        ("variable: unused, flip: 1", "latent"),
        ("variable: scratch, flip: 1", "latent"),
        ("variable: unused, stuck_at_0: 1", "latent"),
        ("register: GPIOA.ODR, flip: 2", "safe and undetected"),
        ("register: GPIOA.ODR, flip: 4", "detected and tolerated"),
        ("variable: level, flip: 1", "detected and safe"),
        ("variable: enabled, flip: 1", "dangerous and undetected"),
        ("variable: by_dma, flip: 1", "safe and undetected"),
        ("variable: first, byte: 15, flip: 0x80", "dangerous and undetected"),
        ("stick: { output: high, alarm: high }", "dangerous though detected"),
        ("variable: unused, flip: 1, reaching: main", "inconclusive"),
    ];
    let each = Vec::from_iter(faults.iter().map(|(fault, _)| format!("{{ {fault} }}"))).join(", ");
    project
        .faults(&format!("{{ name: chosen, during: 5.5 ms, each: [{each}] }}"), "")
        .exits(1)
        .says(&["dangerous and undetected: 2, and at most 0 may be", "not failure rates"]);
    assert_eq!(project.column("class"), faults.map(|(_, class)| class));
    let rows = project.rows("fsvp-out");
    assert_eq!((&*rows[6]["detected_by"], &*rows[6]["struck_ns"]), ("alarm", "5500000"));
    assert!((500_000..600_000).contains(&rows[6]["safe_after_ns"].parse::<u32>().unwrap()), "{:?}", rows[6]);
    let page = String::from_utf8(project.read("fsvp-out/index.html")).unwrap();
    assert!(page.contains("Time from the fault to the safe state") && page.contains("title=\"latent: 3\""));

    // The output stays on through the demand, and only afterwards does a pin show the safe state.
    let late = "{ name: late, during: 5.5 ms, each: [{ set: { output: high }, for: 17 ms, then: { m.PA5: high } }] }";
    let head = "test: guard.yaml\nsafe_state: { m.PA5: high }\nduring: 5.5 ms";
    project.campaign(&format!("{head}\nfaults: [{late}]"), "").exits(1);
    assert_eq!(project.column("class"), ["safe but late"]);
    let early = late.replace("{ output: high }", "{ output: high, m.PA5: high }");
    project.campaign(&format!("{head}\nfaults: [{early}]"), "").exits(1);
    assert_eq!(project.column("class"), ["dangerous and undetected"]);
    let head = head.replace("m.PA5", "alarm");
    let slow = "faults: [{ kind: ram flip, variables: level }]\nat_most: { safe but late: 100 % }";
    project.campaign(&format!("{head}\nsafe_within: 400 us\n{slow}"), "").exits(0);
    assert_eq!(project.column("class"), ["safe but late"; 32]);
}

#[test]
fn the_shortcuts_give_the_rows_of_runs_from_power_on() {
    let project = guard();
    let faults = "{ kind: ram flip, during: 4.5 ms }, { kind: ram flip, name: any time, samples: 200 }, \
        { kind: register flip, samples: 700 }, { kind: skipped instruction, samples: 100 }, \
        { kind: flash flip, functions: [decide, shuffle], samples: 40 }, { kind: flash flip, name: anywhere, samples: 60 }, \
        { kind: ram stuck, samples: 150 }, { kind: ram stuck, name: briefly, for: 2 ms, samples: 50 }, \
        { kind: register stuck, registers: [r2, r9], samples: 20 }, \
        { kind: peripheral flip, registers: [GPIOA], samples: 30 }, { kind: peripheral stuck, registers: [GPIOA.MODER], samples: 10 }, \
        { kind: ram flip, name: at an event, when: { output: off }, samples: 20 }, \
        { kind: stuck pin, nets: [input, output], during: { from: 4 ms, to: 6 ms, step: 0.5 ms } }, \
        { kind: bridged pins, nets: [input, output, alarm], samples: 10 }";
    project.faults(faults, "--out short").exits(1);
    project.faults(faults, "--out long --no-shortcuts --engine interpreter --jobs 1").exits(1);
    project.assert_same_rows("short", "long");

    // Each row, as a test, ends as its class and its detail say.
    let (rows, mut seen) = (project.rows("short"), BTreeSet::new());
    for row in rows.iter().filter(|row| seen.insert((&row["kind"], row["class"].starts_with("dangerous")))) {
        match row["detail"].strip_prefix("at ").and_then(|rest| rest.split_once(", ")) {
            Some((time, _)) => project.replay(row, "").exits(1).says(&[&format!("failed at {time}")]),
            None => project.replay(row, "").exits(0),
        };
    }
    assert!(BTreeSet::from_iter(rows.iter().map(|row| &row["class"])).len() >= 6);
}

#[test]
fn the_shortcuts_know_that_code_which_never_runs_can_cost_time() {
    let project = guard();
    // With slow flash, the wait for the second line of `f` depends on all that it holds.
    let program = r#"#include "drivers.h"
        __attribute__((naked, noipa, aligned(16))) void f(void) {
            __asm__("movs r0, #0; .rept 7; nop; .endr; cbz r0, 1f; .rept 7; nop; .endr; 1: bx lr"); }
        __attribute__((noipa)) uint32_t cycles(void) { REG(0xE000E018) = 0; f(); return REG(0xE000E018); }
        int main(void) {
            pin_output(PA(2), false);
            REG(0x40023C00) = 7, REG(0xE000E014) = 15999, REG(0xE000E010) = 5;
            for (uint32_t usual = cycles();;) if (cycles() != usual) pin_write(PA(2), true);
        }"#;
    project.compile_file("p", program);
    let test = "{ format: 1, name: t, board: p.board.yaml, firmware: p.elf, monitors: { even: { never: { alarm: on } } }, \
        always: [even], steps: [power: on, wait: 3 ms, expect: { alarm: off }] }";
    let faults = "[{ name: unused, during: 2 ms, each: [{ function: f, byte: 19, flip: 0x40 }] }]";
    project.campaign(&format!("test: {test}\nsafe_state: {{ output: on }}\nfaults: {faults}"), "").exits(1);
    assert_eq!(project.column("class"), ["dangerous and undetected"]);
}

#[test]
fn the_shortcuts_leave_a_test_alone_that_looks_ahead_in_a_core() {
    let project = guard();
    // The step's copy of the core comes to read the flag, and the test ends before the core itself does.
    let program = r#"#include "drivers.h"
        volatile uint32_t ticks, hangs;
        void on_systick(void) { if (++ticks == 4) while (hangs) {} }
        int main(void) { REG(0xE000E014) = 15999, REG(0xE000E010) = 7; for (uint32_t n = 0;; n++) REG(0x20010000) = n; }"#;
    project.compile_file("p", program);
    let test = "{ format: 1, name: t, board: p.board.yaml, firmware: p.elf, monitors: { quiet: { never: { alarm: on } } }, \
        always: [quiet], steps: [power: on, wait: 3 ms, not_stuck: m] }";
    let faults = "[{ name: flag, during: 2 ms, each: [{ variable: hangs, flip: 1 }] }]";
    project.campaign(&format!("test: {test}\nsafe_state: {{ output: on }}\nfaults: {faults}"), "").exits(0);
    assert_eq!(project.column("class"), ["safe and undetected"]);
}

/// A campaign on the example's test, cut to one demand.
fn example(faults: &str) -> (Project, String) {
    let project = Project::new();
    project.write("test-cases/modules.setup.yaml", shipped("test-cases/modules.setup.yaml"));
    project.write(
        "test-cases/campaigns/t.yaml",
        shipped("test-cases/campaigns/operation.yaml").replacen("  - do: demand\n", "", 10),
    );
    let safe = "safe_state: { \"output?\": off, fcpu.state: { not: data exchange } }";
    (
        project,
        format!(
            "test: test-cases/campaigns/t.yaml\n{safe}\nduring: {{ from: 200 ms, to: 260 ms }}\nfaults: [{faults}]"
        ),
    )
}

#[test]
fn the_shortcuts_hold_with_two_mcus_and_an_fcpu() {
    let faults = "{ kind: ram flip, mcus: [a, b, [a, b]], samples: 30 }, { kind: register flip, samples: 30 }, \
        { kind: ram stuck, samples: 5 }, { kind: flash flip, samples: 5 }";
    let (project, campaign) = example(faults);
    let code = project.campaign(&campaign, "--out short").code;
    project.campaign(&campaign, "--out long --no-shortcuts").exits(code);
    project.assert_same_rows("short", "long");
    let classes = BTreeSet::from_iter(project.rows("short").into_iter().map(|row| row["class"].clone()));
    assert!(["no effect", "latent", "detected and safe"].iter().all(|class| classes.contains(*class)), "{classes:?}");
}

#[test]
fn without_its_cross_comparison_the_example_has_dangerous_faults() {
    let (project, campaign) = example("{ kind: stuck pin, nets: [a.PA0, b.PA0, a.PA1], during: 210 ms }");
    project.campaign(&campaign, "").exits(0);
    execute(Command::new(repository().join("scripts/without-comparison")).arg(project.path("weak"))).exits(0);
    project.campaign(&campaign, "--firmware weak/f-diq.elf").exits(1);
    let dangerous =
        Vec::from_iter(project.rows("fsvp-out").into_iter().filter(|row| row["class"] == "dangerous and undetected"));
    let faults = ["a.PA0", "a.PA1"].map(|pin| format!("{{ stick: {{ {pin}: high }}, at: 210 ms }}"));
    assert_eq!(Vec::from_iter(dangerous.iter().map(|row| row["fault"].clone())), faults);
    project
        .replay(&dangerous[0], "--firmware weak/f-diq.elf")
        .exits(1)
        .says(&["a demand reaches the F-CPU and the load"]);
}

#[test]
fn a_campaign_that_could_show_nothing_is_refused() {
    let project = guard();
    let faults = [
        ("", "no faults"),
        ("{ kind: ram flop }", "did you mean `ram flip`?"),
        ("{ kind: ram flip, variables: [levle] }", "did you mean `level`?"),
        ("{ kind: ram flip, nets: [input] }", "unknown key `nets`"),
        ("{ kind: ram flip, samples: 1, for: 1 ms }", "`for` does not go with this `flip`"),
        ("{ kind: ram flip, during: { from: 1 ns, to: 20 ms, step: 1 ns } }", "more than 1000000000 faults"),
        ("{ kind: ram flip, during: 1 s }", "goes beyond the test, which ends at 28.5 ms"),
        ("{ kind: ram flip, samples: 1 }, { kind: ram flip, samples: 2 }", "two entries"),
        ("{ kind: skipped instruction, functions: [quit] }", "nothing for these faults to hit"),
        ("{ name: x, each: [{ stick: { inptu: low } }] }", "did you mean `input`?"),
    ];
    for (faults, message) in faults {
        project.faults(faults, "").refuses(&["c.yaml:7", message]);
    }
    let rest = "during: 5 ms\nfaults: [{ kind: ram flip }]";
    project
        .campaign(&format!("test: guard.yaml\nsafe_state: {{ alarm: off }}\n{rest}"), "")
        .refuses(&["without any fault"]);
    for (text, other, message) in
        [("always: [it opens]", "", "no monitor"), ("output: on, for: 4", "output: off, for: 4", "fails as it is")]
    {
        project.write("other.yaml", super::GUARD_TEST.replace(text, other));
        project.campaign(&format!("test: other.yaml\nsafe_state: {{ alarm: on }}\n{rest}"), "").refuses(&[message]);
    }
    project.fsvp("test c.yaml").refuses(&["`fsvp campaign`"]);
    project.fsvp("campaign guard.yaml").refuses(&["no campaign"]);
    project.campaign("test: guard.yaml\nfaults: []\nsweep: {}", "").refuses(&["`sweep` does not go with `faults`"]);
    project.fsvp("check c.yaml").exits(2).says(&["c.yaml:5"]);
}
