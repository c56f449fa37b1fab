//! What a first board and a first test tend to get wrong.

use crate::gdb::rig::in_order;
use crate::project::{Project, execute, repository};

const PC: &str = "pc: { model: terminal, baud: 115200 }";

/// It asks for I2S, which is not modelled, and listens with USART2 at PA3.
fn listener() -> Project {
    let project = Project::empty();
    let pins = "REG(0x40023830) = 1; REG(0x40020020) = 0x7700; REG(0x40020000) |= 0xA0;";
    let usart = "REG(0x40023840) = 1 << 17; REG(0x40004408) = 139; REG(0x4000440C) = 0x200C;";
    project.compile("p", &format!("REG(0x40023840) = 1 << 14; REG(0x4000381C) = 1 << 11; {pins} {usart} put(\"up\"); for (;;) __asm__(\"wfi\");"));
    project
}

#[test]
fn mistakes_in_the_files_name_their_remedy() {
    let project = listener();
    project.board(&format!("{PC}, x: {{ model: crystal, frequency: 8 MHz }}"), "clock: { pins: [x.OUT, m.PH0] }");
    project.fsvp("check p.board.yaml").exits(0).says(&["p.board.yaml:4:", "feeds no oscillator; write `m.OSC_IN`"]);
    project.steps("power: on, set: { pc: hello }").refuses(&["write `{ send: TEXT }`"]);
    project.steps("power: on, expect: { m.PA2: hello }").refuses(&["put a `terminal` on the board"]);
    project.fsvp("test echo").refuses(&["`--name echo`"]);
    project.write("two.board.yaml", format!("format: 1\nuse: f-diq\ndevices: {{ {PC} }}"));
    project.fsvp("check two.board.yaml").refuses(&["`mcu` is missing"]);
    project.compile("q", "return 0;");
    project.fsvp("init . --firmware p.elf --firmware q.elf").refuses(&["`firmware: { a: a.elf, b: b.elf }`"]);
}

#[test]
fn a_failure_shows_swapped_lines_and_each_condition_that_is_not_met() {
    let project = listener();
    project.board(PC, "tx: { pins: [m.PA2, pc.TX] }, key: { pins: [m.PB1], pull: up, active: low }");
    let steps = "power: on, wait: 1 ms, set: { key: pressed, pc: { send: S } }, \
        await: { m.PB0: on, m.PB1: low, pc: S, within: 1 ms }";
    project
        .steps(steps)
        .exits(1)
        .says(&["are the two lines swapped?", "seen:     m.PB0: off, pc: \"\" (nothing has come; check"]);
}

#[test]
fn a_misuse_is_spelt_out_once_and_a_gap_by_its_feature() {
    let project = listener();
    project.board(PC, "tx: { pins: [m.PA2, pc.TX] }");
    let steps = "[power: on, wait: 1 ms, set: { pc: { send: S } }, expect: { m.PB0: $is, for: 1 ms }]";
    let cases = "[{ is: off }, { is: [off] }, { is: { not: on } }]";
    let head = "format: 1\nname: t\nboard: p.board.yaml\nfirmware: p.elf";
    project.write("t.yaml", format!("{head}\ncases: {cases}\nsteps: {steps}"));
    let ran = project.fsvp("test t.yaml --jobs 1").exits(0);
    in_order(&ran.stdout, &["swapped?", "1 kind of misuse, as above", "as above", "SPI2: I2SCFGR.I2SMOD"]);
    assert_eq!(ran.stdout.matches("swapped?").count(), 1);
    assert_eq!(project.text("fsvp-out/results.json").matches("swapped?").count(), 3);
}

#[test]
fn on_a_terminal_our_text_starts_a_line_of_its_own() {
    let project = listener();
    let mut script = project.shell("script -qec 'fsvp run p.elf --for 1ms' /dev/null");
    execute(script.env("TERM", "xterm")).exits(0).says(&["up\r\n"]);
    assert_eq!(project.fsvp("run p.elf --for 1ms").stdout, "up");
}

#[test]
fn other_words_for_a_thing_lead_to_ours() {
    let project = Project::empty();
    project.compile_file("p", "volatile int speed;\nint main(void) { for (;;) speed++; }\n");
    project.board("", "fan: { pins: [m.PB0] }");
    for (step, remedy) in [
        ("press: fan", "`set: { NAME: pressed }`"),
        ("send: hello", "`set: { TERMINAL: { send: TEXT } }`"),
        ("await: { fan: on, timeout: 1 s }", "the time is `within` here"),
        ("expect: { fan: on, within: 1 s }", "the time is `for` here"),
        ("expect: { speed: 1 }", "write `var.speed`"),
        ("set: { m.speed: 1 }", "write `m.var.speed`"),
        (r#"expect: { var.speed: "> 0" }"#, "{ at_least: … }"),
        ("expect: { fan: < 1 V }", "{ at_most: … }"),
        ("expect: { var.speed: n }", "write its code, `0x6E`"),
        ("expect: { var.speed[0]: 1 }", "a name with `[` needs quotes"),
        ("expect: {fan:on}", "after the colon: `fan: on`"),
        ("wait:5ms", "after the colon: `wait: 5ms`"),
        ("expect: { main: 1 }", "write `calls.main`"),
        ("expect: { m.TIM3.CCR3: 1 }", "does not reach a peripheral's registers"),
        ("expect: { GPIOB->ODR: 1 }", "does not reach a peripheral's registers"),
        ("expect: { m.PB.0: on }", "did you mean `m.PB0`?"),
        ("expect: { ventilator: on }", "use one of `fan`, `console`"),
        ("expect: { fan: { frequency: 1 kHz }, for: 1 s }", "{ blinks: 100 Hz, duty: 25 % }"),
    ] {
        project.steps(&format!("power: on, {step}")).refuses(&[remedy]);
    }
    project.fsvp("test --include p.c").exits(2).says(&["`--include` is an option of `fsvp coverage`"]);
    project.steps("power: on, expect: { fan: off }").exits(0);
    project.fsvp("coverage fsvp-out --out o --include q.c").refuses(&["did you mean `p.c`?"]);
}

#[test]
fn likely_slips_get_a_note_and_their_sound_twins_none() {
    let project = listener();
    let has_note = |devices: &str, nets: &str, set: &str, note: &str| {
        project.board(devices, nets);
        project.steps(&format!("power: on, set: {{ {set} }}, expect: {{ m.PB0: off }}")).exits(0).stderr.contains(note)
    };
    for (common, nets, is_useless) in [
        ("low", "pull: down }", true),
        ("high", "pull: up }", true),
        ("low", "pull: up }", false),
        ("high", "pull: down }", false),
        ("low", "pull: down }, row: { pins: [m.PC1, b.COM] }", false),
    ] {
        let (button, nets) =
            (format!("b: {{ model: button, common: {common} }}"), format!("key: {{ pins: [m.PC13, b.S1], {nets}"));
        assert_eq!(has_note(&button, &nets, "b: pressed", "both when open and when closed"), is_useless, "{nets}");
    }
    let nets = "bare: { pins: [m.PA0] }, divided: { pins: [m.PA1], divider: 11 }, field: { pins: [lamp.A] }";
    for (set, is_fatal) in [
        ("bare: 24 V", true),
        ("m.PA4: { ramp: { from: 0 V, to: 24 V, in: 1 s } }", true),
        ("bare: 5 V, divided: 24 V, field: 24 V", false),
        ("divided: { sine: { around: 24 V, amplitude: 5 V, frequency: 50 Hz } }", false),
    ] {
        assert_eq!(has_note("lamp: { model: led }", nets, set, " V at a pin would destroy the MCU"), is_fatal, "{set}");
    }
    for (text, is_slip) in [(r"help\r", true), (r"'help\n'", true), (r#""help\r""#, false), (r#""C:\\run""#, false)] {
        assert_eq!(
            has_note(PC, "", &format!("pc: {{ send: {text} }}"), "is a backslash and a letter"),
            is_slip,
            "{text}"
        );
    }
}

#[test]
fn a_monitor_that_is_never_switched_on_gets_a_note() {
    let project = Project::new();
    let monitors = "monitors: { dark: { never: { output0: on } }, idle: { never: { output1: on } } }\nalways: [dark]";
    let ran = project.test(&format!("{monitors}\nsteps: [power: on, expect: {{ output0: off }}]")).exits(0);
    assert_eq!(ran.says(&["t.yaml:4:", "`idle` watches nothing"]).stderr.matches("watches nothing").count(), 1);
}

#[test]
fn a_step_is_shown_with_the_quotes_that_it_needs() {
    let project = listener();
    project.board(PC, "tx: { pins: [m.PA2, pc.RX] }");
    let (send, wait) = (r#"set: { pc: { send: "a, b: 1\r\n" } }"#, r#"await: { pc: "> ", m.PB?: off, within: 1 ms }"#);
    project.steps(&format!("power: on, {send}, {wait}")).exits(1).says(&[&format!("expected: {wait}")]);
    assert!(project.text("fsvp-out/index.html").contains(&send.replace('"', "&quot;")));
}

#[test]
fn a_pwm_signal_is_held_to_its_duty_cycle() {
    let project = Project::empty();
    // Channel 3 of TIM3 at PB0: 16 MHz / 16000, high for a quarter.
    let pin = "REG(0x40023830) = 2; REG(0x40020420) = 2; REG(0x40020400) |= 2;";
    let timer = "REG(0x40023840) = 2; REG(0x4000042C) = 15999; REG(0x4000043C) = 4000; REG(0x4000041C) = 0x60; \
        REG(0x40000420) = 0x100; REG(0x40000400) = 1;";
    project.compile("p", &format!("{pin} {timer} for (;;) __asm__(\"wfi\");"));
    project.board("", "pwm: { pins: [m.PB0] }");
    let expect = |signal: &str, time: &str| {
        project.steps(&format!("power: on, wait: 1500 us, expect: {{ pwm: {{ blinks: {signal} }}, for: {time} }}"))
    };
    expect("1 kHz, duty: 25 %, tolerance: 1 %", "5 ms").exits(0);
    expect("1 kHz, duty: 20 %", "5 ms").exits(1).says(&["pwm: on for 250 us, not 180 us to 220 us"]);
    for wrong in ["1 kHz", "1 kHz, duty: 75 %", "1.2 kHz, duty: 25 %", "1 kHz, duty: 26 %, tolerance: 1 %"] {
        expect(wrong, "5 ms").exits(1);
    }
    expect("1 kHz, duty: 25 %", "1.9 ms").refuses(&["use `for: 1.925 ms` or more"]);
    expect("1 kHz, duty: 100 %", "5 ms").refuses(&["expect `off` or `on`"]);
}

#[test]
fn people_get_short_source_paths_and_tools_whole_ones() {
    let project = Project::empty();
    project.write("far/away/Src/p.c", "int main(void) { for (;;) {} }\n");
    let support = repository().join("workloads");
    let gcc = "arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -g -nostdlib far/away/Src/p.c -o p.elf";
    project.sh(&format!("{gcc} -T '{0}/stm32f205.ld' '{0}/rt.c'; mkdir beside", support.display())).exits(0);
    project.fsvp("run p.elf --for 1ms").says(&["in main (far/away/Src/p.c:1)"]);
    project.sh("cd beside; fsvp run ../p.elf --for 1ms --out o").says(&["in main (.../Src/p.c:1)"]);
    let whole = project.path("far/away/Src/p.c").canonicalize().unwrap().display().to_string();
    assert!(project.text("beside/o/index.html").contains(&format!("title=\"{whole}\">.../Src/p.c<")));
    project.fsvp("run p.elf --for 1ms --out o").exits(0);
    assert!(project.text("o/index.html").contains(">far/away/Src/p.c<"));
    assert!(project.json("beside/o/coverage/coverage.json")["files"][&whole].is_object());
    assert!(project.text("beside/o/coverage/lcov.info").contains(&format!("SF:{whole}\n")));
}

#[test]
fn a_terminal_that_sends_at_another_baud_rate_is_reported() {
    let project = listener();
    let send = |baud: u32| {
        project.board(&format!("pc: {{ model: terminal, baud: {baud} }}"), "rx: { pins: [m.PA3, pc.TX] }");
        project.steps("power: on, wait: 1 ms, set: { pc: { send: S } }, expect: { m.PB0: off, for: 2 ms }").exits(0)
    };
    let notice = "misuse: m pc: it sends at 9600 baud to a receiver that is set to 115108";
    send(9600).says(&[notice]);
    assert!(!send(115200).stdout.contains("misuse"));
    project.board("pc: { model: terminal, baud: 115200, parity: even }", "rx: { pins: [m.PA3, pc.TX] }");
    let ran = project.steps("power: on, wait: 1 ms, set: { pc: { send: S } }, expect: { m.PB0: off, for: 2 ms }");
    ran.says(&["pc: it sends at 115200 baud, 8E1, to a receiver that is set to 115108 baud, 8N1"]);
    // The pin is routed last.
    let usart = "REG(0x40023840) = 1 << 17; REG(0x40004408) = 139; REG(0x4000440C) = 0x200C;";
    let pins = "REG(0x40023830) = 1; REG(0x40020020) = 0x7700; REG(0x40020000) |= 0xA0;";
    project.compile("p", &format!("{usart} {pins} for (;;) __asm__(\"wfi\");"));
    send(9600).says(&[notice]);
}

#[test]
fn a_failure_names_a_polled_register_only_once_the_core_is_in_that_loop() {
    let project = Project::empty();
    let led = "REG(0x40023830) = 2; REG(0x40020400) |= 1; REG(0x40020414) = 1;";
    let delay = "REG(0xE000E014) = 200000; REG(0xE000E010) = 1; while (!(REG(0xE000E010) & 1 << 16)) {}";
    project.compile("p", &format!("{led} __asm__ volatile(\".rept 100; nop; .endr\"); {delay} return 0;"));
    project.board("", "led: { pins: [m.PB0] }");
    let fail =
        |wait| project.steps(&format!("power: on, await: {{ led: on, within: 1 ms }}, {wait} expect: {{ led: off }}"));
    assert!(!fail("").exits(1).says(&["m runs at"]).stdout.contains("polls"));
    fail("wait: 1 ms,").exits(1).says(&["polls COUNTFLAG of SysTick.CTRL = 0 at 0xe000e010"]);
}

#[test]
fn the_note_on_optimised_code_keeps_to_the_scope() {
    let project = Project::empty();
    project.compile_file("p", "volatile int speed;\nint main(void) {\nfor (;;)\nspeed++;\n}\n");
    // Without its source, no line of it has a proof.
    project.sh("rm p.c").exits(0);
    project.board("", "");
    project.steps("power: on, expect: { m.PB0: off, for: 1 ms }").exits(0);
    let note = |scope: &str| {
        let said = project.fsvp(format!("coverage fsvp-out --out o {scope}").trim_end()).exits(0).stdout;
        let (_, rest) = said.split_once("count as not covered: ")?;
        let (count, rest) = rest.split_once("; they are in: ").unwrap();
        Some((count.parse::<u32>().unwrap(), rest.split(';').next().unwrap().to_owned()))
    };
    let [all, own, rest] = ["", "--include p.c", "--exclude p.c"].map(|scope| note(scope).unwrap());
    assert_eq!([all.1, own.1, rest.1], ["p.c, rt.c", "p.c", "rt.c"]);
    assert_eq!(own.0 + rest.0, all.0);
    assert_eq!(note("--exclude p.c --exclude rt.c"), None);
    project.fsvp("coverage fsvp-out --out o --include ../../p.c").refuses(&["matched as text", "write `p.c`"]);
}
