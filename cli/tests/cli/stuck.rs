//! The step `not_stuck`, as the boot test of `fsvp init` has it.

use crate::project::Project;

const HEAD: &str = r#"#include "rt.h"
#define TICK REG(0xE000E014) = 15999; REG(0xE000E018) = 0; REG(0xE000E010) = 7
#define MASK __asm__ volatile("cpsid i")
#define UNMASK __asm__ volatile("cpsie i")
#define RCC_CR REG(0x40023800)
#define HSE RCC_CR |= 1 << 16; while (!(RCC_CR & 1 << 17)) {}
#define CLOCKS REG(0x40023830) = 3; REG(0x40023840) = 1 << 28 | 1 << 21 | 1 << 17 | 1; REG(0x40023844) = 1 << 8
volatile int ticks, flag;
void on_systick(void) { ticks++; }
void on_pendsv(void) { for (;;) {} }
void on_svc(void) { for (int then = ticks; ticks == then;) {} }
__attribute__((noipa)) void SystemClock_Config(int fails) { if (fails) for (;;) {} }
__attribute__((noipa)) void StartDefaultTask(void) { for (;;) {} }
"#;

/// The board has an I2C bus with nobody on it, and no crystal.
fn step(body: &str) -> crate::project::Ran {
    let project = Project::empty();
    project.compile_file("p", &format!("{HEAD}int main(void) {{ {body} for (;;) {{}} }}"));
    project.board("", "scl: { pins: [m.PB8], pull: up }, sda: { pins: [m.PB9], pull: up }");
    project.steps("power: on, wait: 10 ms, not_stuck: m")
}

#[test]
fn a_loop_that_is_no_way_to_idle_fails() {
    let address_nobody = "CLOCKS; REG(0x40020404) = 0x300; REG(0x40020424) = 0x44; REG(0x40020400) = 0xA0000; \
        REG(0x40005404) = 16; REG(0x4000541C) = 80; REG(0x40005400) = 1; REG(0x40005400) = 0x101; \
        while (!(REG(0x40005414) & 1)) {} REG(0x40005410) = 0x90; while (!(REG(0x40005414) & 2)) {}";
    for (body, seen) in [
        ("TICK; MASK;", "m loops for ever with interrupts disabled"),
        ("TICK; __asm__ volatile(\"msr basepri, %0\" :: \"r\"(0x50));", "with interrupts disabled"),
        ("TICK; REG(0xE000ED04) = 1 << 28;", "m loops for ever in the handler of PendSV"),
        ("TICK; __asm__ volatile(\"svc 0\");", "m waits for a variable, and nothing can end that"),
        ("TICK; SystemClock_Config(1);", "m loops for ever in SystemClock_Config"),
        ("while (!ticks) {}", "waits for a variable"),
        ("HSE", "m polls RCC.CR.HSERDY = 0 at 0x40023800, and nothing can end that"),
        ("TICK; HSE", "m polls RCC.CR.HSERDY = 0 at 0x40023800, which does not change"),
        ("CLOCKS; while (!(REG(0x40012000) & 2)) {}", "ADC1.SR.EOC = 0"),
        (&format!("TICK; {address_nobody}"), "I2C1.SR1.ADDR = 0"),
    ] {
        step(body).exits(1).says(&["expected: not_stuck: m", seen, "backtrace:"]);
    }
}

#[test]
fn a_healthy_idle_loop_passes() {
    for body in [
        "",
        "TICK;",
        "TICK; SystemClock_Config(0); StartDefaultTask();",
        "TICK; while (!flag) {}",
        "TICK; for (;;) { MASK; if (flag) flag = 0; UNMASK; }",
        "TICK; for (;;) { MASK; __asm__ volatile(\"wfi\"); UNMASK; }",
        "REG(0xE000E100) = 1 << 6; while (!flag) {}",
        "MASK; CLOCKS; while (!(REG(0x40020010) & 1)) {}",
        "MASK; CLOCKS; REG(0x4000440C) = 0x2004; while (!(REG(0x40004400) & 0x20)) {}",
        "MASK; CLOCKS; while (!(REG(0x40007004) & 4)) {}",
        "MASK; CLOCKS; REG(0x40000000) = 1; while (!(REG(0x40000010) & 1)) {}",
        "TICK; CLOCKS; while (!(REG(0x40012000) & 2)) {}",
        "TICK; CLOCKS; REG(0x40005400) = 1; while (!(REG(0x40005414) & 3)) {}",
        "TICK; while (RCC_CR & 2) {}",
        "MASK; REG(0x40023830) = 1 << 21; while (!flag) {}",
    ] {
        assert_eq!(step(body).code, 0, "{body}");
    }
}

#[test]
fn the_boot_test_has_the_step_and_says_what_it_cannot_tell() {
    let project = Project::empty();
    let handler = "static inline void Error_Handler(void) { MASK; for (;;) {} }";
    let body = "TICK; if (!ticks) Error_Handler(); for (;;) {}";
    project.compile_file("p", &format!("{HEAD}{handler}\nint main(void) {{ {body} }}"));
    project
        .sh("fsvp init . --firmware p.elf --board f-diq; fsvp test")
        .exits(1)
        .says(&["disabled", "in Error_Handler"]);
    let text = project.text("test-cases/boot.yaml");
    assert!(text.contains("not_stuck: [a, b]") && text.contains("looks like idling") && text.contains("inlined"));
    project.board("", "");
    project.steps("power: on, not_stuck: n").refuses(&["unknown MCU `n`"]);
    project.steps("power: on, not_stuck: []").refuses(&["no MCU is named"]);
    project.steps("power: on, power: off, not_stuck: m").exits(1).says(&["m has no power"]);
}
