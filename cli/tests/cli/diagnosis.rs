//! What `fsvp run` says when the guest is stuck, and that it leaves a healthy one alone.

use crate::project::{ENGINES, Project};

/// `main` calls `outer` in line 5, which calls `inner` in line 4, which faults in line 3.
const FAULTS: &str = "#include \"rt.h\"
volatile int sink;
__attribute__((noipa)) int inner(int x) { return REG(0x30000000) + x; }
__attribute__((noipa)) int outer(int x) { volatile char room[x]; room[0] = 1; return inner(x) + room[0]; }
int main(void) { sink = outer(8); return 0; }\n";
const SYSTICK: &str = "REG(0xE000E014) = 15999; REG(0xE000E018) = 0; REG(0xE000E010) = 7;";

fn with(source: &str) -> Project {
    let project = Project::new();
    project.compile_file("p", source);
    project
}

fn with_main(body: &str) -> Project {
    with(&format!(
        "#include \"rt.h\"\nvolatile int ticks; void on_systick(void) {{ ticks++; }}\nint main(void) {{ {body} }}"
    ))
}

#[track_caller]
fn in_order(text: &str, parts: &[&str]) {
    parts.iter().fold(text, |rest, part| rest.split_once(part).unwrap_or_else(|| panic!("{part:?} in:\n{text}")).1);
}

#[test]
fn a_hang_in_a_fault_handler_shows_the_way_there() {
    let project = with(&format!("{FAULTS}void on_hard_fault(void) {{ for (;;) {{}} }}"));
    let [jit, interpreter] =
        ENGINES.map(|engine| project.fsvp(&format!("run p.elf --for 2s --engine {engine}")).exits(3));
    assert_eq!((&jit.stderr, jit.stdout.as_str()), (&interpreter.stderr, ""));
    let cause = ["loops in the handler of HardFault", "bus error on access to 0x30000000"];
    let calls = [
        "backtrace:",
        "on_hard_fault (p.c:6)",
        "HardFault came here",
        "inner (p.c:3)",
        "outer (p.c:4)",
        "main (p.c:5)",
    ];
    in_order(&jit.stderr, &[&cause[..], &calls, &["before the fault", "outer (p.c:4) -> ", "inner (p.c:3)"]].concat());
    assert!(jit.stderr.lines().count() <= 24 && !jit.stderr.contains("guessed"), "{}", jit.stderr);

    project.objcopy("--strip-debug p.elf bare.elf");
    let bare = project.fsvp("run bare.elf").exits(3).stderr;
    in_order(&bare, &["backtrace:", "on_hard_fault", "came here", "inner", "outer (guessed)", "main (guessed)"]);
}

#[test]
fn the_way_to_a_fault_is_found_wherever_it_lies_in_a_long_slice() {
    for ticks in [9005, 9035, 9065] {
        let wait = format!("{SYSTICK} while (ticks < {ticks}) __asm__(\"wfi\"); sink =");
        let source = FAULTS.replace("int sink;", "int sink, ticks;").replace("sink =", &wait);
        let handlers = "void on_systick(void) { ticks++; } void on_hard_fault(void) { for (;;) {} }";
        let stderr = with(&(source + handlers)).fsvp("run p.elf").exits(3).stderr;
        in_order(&stderr, &["before the fault", "outer (p.c:4) -> ", "inner (p.c:3)"]);
    }
}

#[test]
fn a_backtrace_crosses_to_the_process_stack() {
    let switch = "mrs r0, msp; msr psp, r0; movs r1, #2; msr control, r1; sub r0, #1024; msr msp, r0";
    let source = FAULTS.replace("sink =", &format!("__asm__ volatile(\"{switch}\" ::: \"r0\", \"r1\"); sink ="));
    let project = with(&format!("{source}void on_hard_fault(void) {{ for (;;) __asm__(\"wfi\"); }}"));
    in_order(
        &project.fsvp("run p.elf").exits(3).stderr,
        &["came here", "inner (p.c:3)", "outer (p.c:4)", "main (p.c:5)"],
    );
}

#[test]
fn a_function_that_never_saved_its_return_address_ends_the_backtrace() {
    for (callee, depth) in [("", 1), ("__asm__(\"push {lr}; bl 1f; 1: pop {pc}\");", 1), ("for (;;) {}", 2)] {
        let project = with(&format!(
            "void callee(void) {{ {callee} }}\n\
             __attribute__((naked)) int main(void) {{ __asm__(\"bl callee; 1: b 1b\"); }}"
        ));
        let stderr = project.fsvp("run p.elf --for 1ms").exits(0).stderr;
        let frames = Vec::from_iter(stderr.split_once("backtrace:\n").unwrap().1.lines());
        assert!(frames.len() == depth && frames[depth - 1].contains("in main"), "{stderr}");
    }
}

#[test]
fn a_fault_that_is_handled_or_that_a_watchdog_ends_is_no_hang() {
    let skip = "__attribute__((naked)) void on_hard_fault(void) { __asm__(\"ldr r0, [sp, #24]; adds r0, #2; str r0, [sp, #24]; bx lr\"); }";
    let faults = "for (int i = 0; i < 50000; i++) __asm__ volatile(\"udf\");";
    with(&format!("{skip}\nint main(void) {{ {faults} return 0; }}")).fsvp("run p.elf").exits(0);
    let main = "if (REG(0x40023874) >> 29 & 1) return 0; REG(0x40003000) = 0xCCCC; __builtin_trap();";
    with(&format!("#include \"rt.h\"\nvoid on_hard_fault(void) {{ for (;;) {{}} }}\nint main(void) {{ {main} }}"))
        .fsvp("run p.elf")
        .exits(0);
}

#[test]
fn a_register_that_never_changes_is_named_with_its_field() {
    for (condition, name) in [
        ("!(REG(0x40023800) & 1 << 25)", "polls RCC.CR.PLLRDY = 0 at 0x40023800"),
        ("(REG(0x40023808) & 12) != 8", "polls RCC.CFGR.SWS = 0 at"),
        ("!REG(0x42470044)", "polls RCC.CR.HSERDY = 0 at 0x40023800"),
        ("!(REG(0x40011000) & 1 << 5)", "polls USART1.SR.RXNE = 0 at 0x40011000 (misuse: a read gives 0 because"),
        ("!(REG(0x40006404) & 1)", "polls bit 0 of a register of CAN1 = 0 at 0x40006404 (not modelled"),
    ] {
        with_main(&format!("while ({condition}) {{}} return 0;")).fsvp("run p.elf").exits(3).says(&[name, "p.c:3"]);
    }
}

#[test]
fn a_wait_that_time_or_a_handler_ends_is_no_hang() {
    let timer = "REG(0x40023840) = 1; REG(0x40000028) = 15999; REG(0x4000002C) = 100; REG(0x40000014) = 1; REG(0x40000010) = 0;";
    for body in [
        format!("{timer} REG(0x40000000) = 1; while (!(REG(0x40000010) & 1)) {{}}"),
        "REG(0xE000E014) = 200000; REG(0xE000E010) = 1; while (!(REG(0xE000E010) >> 16)) {}".into(),
        format!("{SYSTICK} while (!(REG(0x40023800) & 1 << 25) && ticks < 100) {{}}"),
    ] {
        assert_eq!(with_main(&format!("{body} return 0;")).fsvp("run p.elf").exits(0).stderr, "");
    }
    let project = with_main(&format!("{SYSTICK} while (!(REG(0x40023800) & 1 << 25)) {{}} return 0;"));
    project
        .fsvp("run p.elf --for 1.3s")
        .exits(0)
        .says(&["note: since 10 ms mcu polls RCC.CR.PLLRDY", "stopped at 1.3 s"]);
}

#[test]
fn waiting_for_a_button_is_no_hang() {
    let project = with_main("REG(0x40023830) = 1; while (!(REG(0x40020010) & 4)) {} return 0;");
    project.fsvp("run p.elf --for 50ms").exits(0).says(&["stopped at 50 ms", "polls GPIOA.IDR."]);
    project.fsvp("run p.elf").exits(1).says(&["no exit", "waits for an input"]);
}

#[test]
fn a_failed_test_has_the_backtrace() {
    let project = with(&format!("{FAULTS}void on_hard_fault(void) {{ for (;;) {{}} }}"));
    let steps = "steps: [power: on, await: { console: done, within: 5 ms }]";
    project.write("t.yaml", format!("format: 1\nname: t\nboard: stm32f205\nfirmware: p.elf\n{steps}"));
    in_order(
        &project.fsvp("test t.yaml").exits(1).stdout,
        &["backtrace:", "inner (p.c:3)", "outer (p.c:4)", "main (p.c:5)"],
    );
}

#[test]
fn common_causes_are_named_and_notices_fit_a_screen() {
    let project = Project::new();
    let run = |body: &str| {
        project.compile("p", body);
        project.fsvp("run p.elf --for 20ms")
    };
    run("for (;;) __asm__ volatile(\"push {r0, r1}\");").exits(3).says(&["the stack has overflowed: SP is 0x1fff"]);
    run("__asm__(\"cpsid f\"); ((void (*)(void))0x08008001)(); return 0;").exits(3).says(&["erased flash"]);
    // 8 ms each time.
    let watchdog = "REG(0x40003000) = 0xCCCC; REG(0x40003000) = 0x5555; REG(0x40003008) = 63;
        while (REG(0x4000300C)) {}
        REG(0x40003000) = 0xAAAA; for (;;) {}";
    run(watchdog).exits(0).says(&["resets by a watchdog: 2, the last at 0x", " in main (p.c:5)\n    backtrace"]);
    let blocks: String = (0..30).map(|n| format!("(void)REG({});", 0x5000_0000 + 4 * n)).collect();
    let text = run(&format!("REG(0x40023834) = 1 << 7; {blocks} return 0;")).exits(0).says(&["from 30 places"]).stderr;
    assert!(text.lines().count() < 4, "{text}");
    let pins = "REG(0x40023830) = 8; REG(0x40020C20) = REG(0x40020C24) = 0xEEEEEEEE; REG(0x40020C00) = 0xAAAAAAAA;";
    run(&format!("{pins} REG(0x40023834) = 1 << 7; return REG(0x50000000);")).says(&["OTG_FS", "more notices"]);
}
