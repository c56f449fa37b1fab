//! Timing evidence, on functions whose cycles follow from the Cortex-M3's timing tables. A cycle is 62.5 ns.

use serde_json::{Value, json};

use crate::project::{ENGINES, Project, Ran};

const FUNCTIONS: &str = r#"#include "rt.h"
#define ASM(name, text) __attribute__((naked, noinline, used)) void name(void) { __asm__(text); }
ASM(leaf, "sub sp, #200; .rept 100; nop; .endr; add sp, #200; bx lr")
ASM(middle, "push {r4, lr}; bl leaf; bl leaf; pop {r4, pc}")
ASM(masked, "cpsid i; .rept 31; nop; .endr; cpsie i; b.w last")
ASM(last, "bx lr")
static void tick_each_ms(void) { REG(0xE000E014) = 15999; REG(0xE000E010) = 7; }
"#;

const CYCLIC: &str = r#"
ASM(on_systick, ".rept 4; nop; .endr; bx lr")
int main(void) {
    REG(0x40003000) = 0xCCCC;
    tick_each_ms();
    for (;;) { __asm__ volatile("wfi"); middle(); masked(); REG(0x40003000) = 0xAAAA; }
}"#;

/// Each tick switches between two threads.
const THREADS: &str = r#"
_Alignas(8) uint32_t stacks[2][128], *other = &stacks[1][120];
ASM(on_systick, "mrs r0, psp; ldr r1, =other; ldr r2, [r1]; str r0, [r1]; msr psp, r2; bx lr")
ASM(first, "1: bl middle; b 1b")
ASM(second, "1: bl last; b 1b")
int main(void) {
    other[6] = (uint32_t)second & ~1u, other[7] = 1 << 24;
    tick_each_ms();
    __asm__ volatile("msr psp, %0; msr control, %1; isb; b first" : : "r"(&stacks[0][128]), "r"(2));
}"#;

const INTERVALS: &str = "cycles: { main: { every: { reaches: middle } } }, \
    responses: { work: { when: { reaches: middle }, then: { reaches: masked } } }";

fn project(main: &str) -> Project {
    let project = Project::new();
    project.compile_file("p", &format!("{FUNCTIONS}{main}"));
    project
}

fn measure(project: &Project, timing: &str, arguments: &str) -> Ran {
    let steps = "[power: on, expect: { console: { not: unexpected }, for: 20.5 ms }]";
    project.write(
        "t.yaml",
        format!("format: 1\nname: t\nboard: stm32f205\nfirmware: p.elf\ntiming: {{ {timing} }}\nsteps: {steps}"),
    );
    project.fsvp(format!("test t.yaml {arguments}").trim_end())
}

fn timing(project: &Project, test: usize) -> Value {
    project.json("fsvp-out/results.json")["tests"][test]["timing"].take()
}

fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    list.as_array().unwrap().iter().find(|item| item["name"] == name).unwrap_or_else(|| panic!("{name}: {list}"))
}

fn callers(core: &Value, name: &str) -> Vec<String> {
    let calls = core["call_tree"].as_array().unwrap();
    let caller = |call: &Value| call["caller"].as_u64().map_or("", |at| calls[at as usize]["name"].as_str().unwrap());
    calls.iter().filter(|call| call["name"] == name).map(|call| caller(call).into()).collect()
}

fn all(count: u64, value: u64) -> Value {
    json!({ "count": count, "min": value, "mean": value, "max": value })
}

#[test]
fn the_figures_are_those_of_the_timing_tables_on_both_engines() {
    let project = project(CYCLIC);
    let [timing, interpreted] = ENGINES.map(|engine| {
        measure(&project, &format!("{INTERVALS}, profile: true"), &format!("--engine {engine}")).exits(0).says(&[
            "timing, observed in simulation, not worst case",
            "main: min 1 ms, mean 1 ms, max 1 ms of 19",
            "latency 750 ns, masked 2 us",
        ]);
        timing(&project, 0)
    });
    assert_eq!(timing, interpreted);
    // Twice the 105 cycles of `leaf`, the 13 of `middle`, and a BL.
    assert_eq!(named(&timing["intervals"], "work")["ns"], all(20, 14_063));
    let core = &timing["mcus"][0];
    assert_eq!(
        *named(&core["functions"], "leaf"),
        json!({ "name": "leaf", "calls": 40, "own_cycles": 4200, "cycles": 4200 })
    );
    assert_eq!(
        *named(&core["functions"], "middle"),
        json!({ "name": "middle", "calls": 20, "own_cycles": 260, "cycles": 4460 })
    );
    assert_eq!(
        [callers(core, "leaf"), callers(core, "last"), callers(core, "on_systick")],
        [["middle"], ["main"], [""]]
    );
    assert_eq!((&core["interrupts"][0]["cycles"], &core["interrupts"][0]["latency_ns"]), (&all(20, 26), &all(20, 750)));
    assert!(core["masked_at"].as_str().unwrap().contains("in masked"));
    let number = |value: &Value| value.as_u64().unwrap();
    let cycles: u64 = core["functions"].as_array().unwrap().iter().map(|it| number(&it["own_cycles"])).sum();
    assert!(number(&core["busy_ns"]).abs_diff(cycles * 125 / 2) <= 63, "{core}");
    assert!((number(&core["busy_ns"]) + number(&core["idle_ns"])).abs_diff(20_500_000) < 1000, "{core}");
    assert!((208..=240).contains(&number(&core["main_stack_bytes"])), "{core}");
    assert!((510_900_000..511_100_000).contains(&number(&core["watchdogs"][0]["left_ns"]["min"])), "{core}");
    let page = String::from_utf8(project.read("fsvp-out/index.html")).unwrap();
    assert!(page.contains("not worst case") && page.contains("title=\"middle: 4460 cycles"));

    measure(&project, INTERVALS, "").exits(0);
    assert_eq!(self::timing(&project, 0)["intervals"], timing["intervals"], "a profile must take no virtual time");
}

#[test]
fn a_slower_or_faster_cpu_leaves_the_timers_alone() {
    let project = project(CYCLIC);
    measure(&project, &format!("{INTERVALS}, repeat: {{ cpu_time: 20 % }}"), "")
        .exits(0)
        .says(&["t (cpu time -20 %)", "3 passed"]);
    for (test, share) in [(0, 100), (1, 120), (2, 80)] {
        let mean = |name| named(&timing(&project, test)["intervals"], name)["ns"]["mean"].as_u64().unwrap();
        assert!(mean("work").abs_diff(14_063 * share / 100) < 400 && mean("main").abs_diff(1_000_000) < 100, "{share}");
    }
    let early = "responses: { work: { when: { reaches: middle }, then: { reaches: masked }, after: 13 us } }";
    measure(&project, &format!("{early}, repeat: {{ cpu_time: 20 % }}"), "")
        .exits(1)
        .says(&["FAIL  t (cpu time -20 %)", "2 passed"]);
}

#[test]
fn a_limit_is_met_missed_or_not_shown() {
    let project = project(CYCLIC);
    let work = |limit| {
        format!("responses: {{ work: {{ when: {{ reaches: middle }}, then: {{ reaches: masked }}, {limit} }} }}")
    };
    let limits = "profile: { load: 4 %, latency: 750 ns, masked: 2 us, watchdog_margin: 500 ms, stack: 256 }";
    measure(&project, &format!("{}, {limits}", work("within: 14063 ns")), "").exits(0).says(&["us: met"]);
    for (timing, says) in [
        (&*work("within: 14062 ns"), "missed"),
        ("cycles: { main: { every: { reaches: middle }, at_least: 1001 us } }", "only 1 ms"),
        ("profile: { load: 1 % }", "a load of at most 1.0 %"),
        ("profile: { latency: 749 ns }", "750 ns on"),
        ("profile: { masked: 1999 ns }", "2 us on"),
        ("profile: { watchdog_margin: 512 ms }", "a watchdog margin"),
        ("profile: { stack: 200 }", "a stack of at most 200 B"),
    ] {
        measure(&project, timing, "").exits(1).says(&["FAIL", says]);
    }
    for timing in ["cycles: { once: { every: { reaches: main }, at_most: 1 s } }", "from: { reaches: quit }"] {
        measure(&project, timing, "").exits(1).says(&["INCONCLUSIVE", "0 passed, 0 failed, 1 inconclusive"]);
    }
    measure(&project, "clocks_apart: 1 %", "").refuses(&["several MCUs"]);
}

#[test]
fn each_thread_has_its_own_calls_and_stack() {
    let project = project(THREADS);
    measure(&project, "from: { reaches: last }, profile: true", "").exits(0).says(&["load 100.0 %"]);
    let core = &timing(&project, 0)["mcus"][0];
    assert_eq!(
        [callers(core, "leaf"), callers(core, "middle"), callers(core, "last")],
        [["middle"], ["first"], ["second"]]
    );
    // Two words of `middle`, the 200 bytes of `leaf`, and an exception frame.
    assert_eq!(core["process_stack_bytes"], 240);
}

#[test]
fn clocks_that_are_apart_change_the_leaders_cycle() {
    let project = Project::new();
    let cycle = "cycles: { leader: { every: { a.reaches: module_io_sample } } }";
    let steps = "steps: [power: on, wait: 100 ms, expect: { led.diag_green: off, for: 200 ms }]";
    project.test(&format!("timing: {{ {cycle}, repeat: {{ clocks_apart: 1 % }} }}\n{steps}")).exits(0);
    for (test, expected) in [(0, 5_000_000), (1, 4_975_124), (2, 5_025_126)] {
        assert!(timing(&project, test)["intervals"][0]["ns"]["mean"].as_u64().unwrap().abs_diff(expected) < 500);
    }
}

#[test]
fn each_cache_hides_its_wait_states_and_a_reset_ends_them() {
    let project = Project::empty();
    project.compile(
        "p",
        r#"static const uint32_t constant = 1, settings[] = {0, 0x603, 0x203, 0x403};
        uint32_t cycles[4];
        REG(0xE000EDFC) |= 1 << 24;
        REG(0xE0001000) |= 1;
        for (volatile int i = 0; i < 4; i++) {
            uint32_t from, to, rounds = 3000;
            if (i) REG(0x40023C00) = settings[i];
            __asm__ volatile(".syntax unified; .balign 16; ldr.w %0, [%3]; 1: ldr.w %1, [%4]; subs.w %2, #1\n"
                             "bne.w 1b; ldr.w %1, [%3]"
                             : "=&r"(from), "=&r"(to), "+r"(rounds) : "r"(0xE0001004), "r"(&constant) : "cc");
            cycles[i] = (to - from + 1500) / 3000;
        }
        put_hex("cycles", cycles[0] << 24 | cycles[1] << 16 | cycles[2] << 8 | cycles[3]);
        if (!(REG(0x40023874) & 1 << 28)) for (REG(0xE000ED0C) = 0x05FA0004;;) {}
        return 0;"#,
    );
    // A round takes 5 cycles. The read waits 3 more, and the branch 3 for the next line and 3 for its own.
    for engine in ENGINES {
        let ran = project.fsvp(&format!("run p.elf --engine {engine}")).exits(0).says(&["they always hit"]);
        assert_eq!(ran.stdout, "cycles 0505080b\n".repeat(2));
    }
}
