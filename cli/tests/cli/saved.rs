//! Files as people save them.

use crate::project::Project;

const BOARD: &str = "format: 1
mcus: { m: { chip: stm32f205 } }
devices: { fühler: { model: mein Gerät.device.yaml, mcu: m } }
nets: { größe: { pins: [m.PA0], divider: 2.5 }, aus: { pins: [fühler.OUT] } }
";
const DEVICE: &str = "format: 1\nbus: none\npins: [OUT]\nscript: mein Gerät.rhai\n";
const SCRIPT: &str = "// Größe\nfn on_reset() { drive_mv(\"OUT\", \"äö\".len() * 500); }\n";
const RECORDING: &str = "Prüfung Nr. 7\n\nZeit [µs];Größe [V]\n0;1,5\n2000;3,5\n";
const TEST: &str = "format: 1
name: Übung
board: é.board.yaml
firmware: ../p.elf
steps:
  - power: on
  - set: { größe: { csv: é.csv } }
  - wait: 1000 µs
  - expect: { größe: 2.5 V, aus: 1 V }
";

fn saved(encode: fn(&str) -> Vec<u8>, project: &Project) {
    let names = ["é.board.yaml", "mein Gerät.device.yaml", "mein Gerät.rhai", "é.csv", "t.yaml"];
    for (name, text) in names.into_iter().zip([BOARD, DEVICE, SCRIPT, RECORDING, TEST]) {
        project.write(&format!("test-cases/{name}"), encode(text));
    }
}

fn idle() -> Project {
    let project = Project::empty();
    project.compile("p", "for (;;) __asm__(\"wfi\");");
    saved(|text| text.into(), &project);
    project
}

#[test]
fn each_encoding_and_line_end_gives_the_same_result() {
    let project = idle();
    assert_eq!(project.fsvp("test").exits(0).stderr, "");
    let clean = project.json("fsvp-out/results.json")["tests"].clone();
    let ways: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for way in ways {
        saved(way, &project);
        project.fsvp("test").exits(0);
        assert_eq!(project.json("fsvp-out/results.json")["tests"], clean);
    }
    project.fsvp("check").exits(0).says(&["mein Gerät.rhai:2:1: the file was read as Windows-1252"]);
}

#[test]
fn numbers_and_switches_are_read_as_meant_or_refused_with_the_cause() {
    let project = idle();
    let with = |old: &str, new: &str| {
        project.write("test-cases/t.yaml", TEST.replace(old, new));
        project.fsvp("test")
    };
    for time in ["1ms", "1_000 us", "0x3E8 us", "0,001 s"] {
        with("1000 µs", time).exits(0);
    }
    with("power: on", "power: True").exits(0);
    with("2.5 V", "2,5 V").exits(0);
    with("2.5 V", "2_500,0 mV").exits(0);
    for wrong in ["2,6 V", "−0,5 V"] {
        with("2.5 V", wrong).exits(1);
    }
    with("1000 µs", "1,000 us").refuses(&["t.yaml:8", "decimals or thousands"]);
    with("größe: 2.5 V", "holds: 3 V > 2,5 V").refuses(&["t.yaml:9", "has a comma"]);
    with("2.5 V", "[2,5 V]").refuses(&["t.yaml:9", "write a decimal point"]);
    with("2.5 V, aus: 1 V", "2,0 V, aus: 1,0 V").refuses(&["t.yaml:9", "write a decimal point"]);

    project.write("test-cases/é.board.yaml", BOARD.replace("2.5", "2,5"));
    project.write("test-cases/é.csv", "Inrush, board 3\nt [ms],U\n0,1.5\n2,3.5");
    with("", "").exits(0);
    for clear in [
        "t [us],U [mV]\n0,0x5DC\n2_000,0xDAC mV",
        "t [ms];U\n0;1.500\n2.000;3.500",
        "t [ms];U [mV]\n0;1500\n2,000;3500",
        "t [ms]\tU [mV]\n0.000\t1500\n2.000\t3500",
    ] {
        project.write("test-cases/é.csv", clear);
        assert!(!with("", "").exits(0).stderr.contains("note:"));
    }
    for unclear in ["t [us];U [mV]\n0;1.500\n2.000;3.500", "t [us]\tU [mV]\n0\t1,500\n2000\t3,500"] {
        project.write("test-cases/é.csv", unclear);
        with("", "").exits(1).says(&["note: test-cases/é.csv:2", "500` was read as a decimal one"]);
    }
    project.write("test-cases/é.csv", "Times in ms\nt,U\n0,1.5\n2,3.5");
    with("", "").refuses(&["é.csv:1", "the title has `ms`"]);
    project.write("test-cases/é.csv", "X,CH1\nSequence,Volt\n0,1.5\n2,3.5");
    with("", "").refuses(&["é.csv:2", "has no unit of time"]);
}

#[test]
fn what_is_past_a_limit_is_told_the_limit() {
    let project = Project::new();
    let limits = "64 levels, 50000 aliases, and 250000 keys and values";
    for depth in [70, 300] {
        project.test(&format!("steps: {}{}", "[".repeat(depth), "]".repeat(depth))).refuses(&[limits]);
    }
    project.test(&"#".repeat(4 << 20)).refuses(&["larger than 4 MiB"]);
    std::fs::File::create(project.path("huge.elf")).unwrap().set_len(513 << 20).unwrap();
    project.sh("ulimit -d 200000; fsvp run huge.elf").refuses(&["larger than 512 MiB"]);
    project.write("a.setup.yaml", "format: 1\nuse: b.setup.yaml");
    project.write("b.setup.yaml", "format: 1\nuse: a.setup.yaml");
    project.fsvp("check a.setup.yaml").refuses(&["a.setup.yaml uses b.setup.yaml uses a.setup.yaml"]);
    let often = ", *step".repeat(500);
    project.test(&format!("steps: [power: on, &step {{ expect: {{ input0: low }} }}{often}]")).exits(0);
}
