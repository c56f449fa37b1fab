//! What a first board and a first test tend to get wrong.

use crate::gdb::rig::in_order;
use crate::project::{Project, execute};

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
}

#[test]
fn a_failure_shows_swapped_lines_and_each_condition_that_is_not_met() {
    let project = listener();
    project.board(PC, "tx: { pins: [m.PA2, pc.TX] }, key: { pins: [m.PB1], pull: up, active: low }");
    let steps = "power: on, wait: 1 ms, set: { key: pressed, pc: { send: S } }, \
        await: { m.PB0: on, m.PB1: low, pc: S, within: 1 ms }";
    project.steps(steps).exits(1).says(&["are the two lines swapped?", "seen:     m.PB0: off, pc: \"\"\n"]);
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
