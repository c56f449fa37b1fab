//! `fsvp run`.

use std::process::Command;

use fsvp_jit::Optimisation;

use crate::project::{ENGINES, Project, execute, repository};

/// As QEMU prints them.
const ANSWERS: [(&str, &str); 6] = [
    ("crc", "491735ba"),
    ("march", "e3f80000"),
    ("logic", "06b05706"),
    ("libc", "75b207f1"),
    ("mmio", "9e2816fc"),
    ("irq", "e368b880"),
];

fn workloads(settings: &[&str]) -> Project {
    let (project, mut make) = (Project::new(), Command::new("make"));
    execute(
        make.arg("-C")
            .arg(repository().join("workloads"))
            .arg(format!("OUT={}", project.path("").display()))
            .args(settings),
    )
    .exits(0);
    project
}

#[test]
fn the_workloads_give_the_right_answers() {
    let project = workloads(&[]);
    for (name, answer) in ANSWERS {
        let ran = project.fsvp(&format!("run {name}.elf")).exits(0);
        assert_eq!((ran.stdout, ran.stderr), (format!("{name} {answer}\n"), String::new()));
    }
}

#[test]
fn both_engines_agree_on_the_workloads_at_each_optimisation() {
    for optimisation in ["OPT=-O0", "OPT=-Os", "OPT=-O3"] {
        let project = workloads(&["SCALE=1", optimisation]);
        for (name, _) in ANSWERS {
            let [jit, interpreter] = ENGINES.map(|engine| {
                let text = project.fsvp(&format!("run {name}.elf --engine {engine} --out out")).exits(0).stdout;
                (text, project.json("out/results.json")["tests"].take(), project.read("out/coverage/lcov.info"))
            });
            assert!(
                jit == interpreter && jit.0.starts_with(name),
                "{name} at {optimisation}: {} and {}",
                jit.1,
                interpreter.1
            );
        }
    }
}

#[test]
fn no_optimisation_of_the_jit_changes_a_result() {
    let project = workloads(&["SCALE=1", "NAMES=dispatch straight delay"]);
    let all = Optimisation::ALL.map(|(_, name, _)| name);
    for name in ["dispatch", "straight", "delay"] {
        let run = |options: &str| {
            let text = project.fsvp(&format!("run {name}.elf --for 300ms --out out {options}")).stdout;
            (text, project.json("out/results.json")["tests"].take(), project.text("out/coverage/lcov.info"))
        };
        let expected = run("--engine interpreter");
        let singly = all.iter().filter(|_| name == "dispatch").map(|name| name.to_string());
        assert_eq!(run("--engine jit"), expected, "{name}");
        for without in singly.chain([all.join(",")]) {
            assert_eq!(run(&format!("--jit-without background,{without}")), expected, "{name} without {without}");
        }
        // The option replaces the environment's, so this one does compile in the background.
        assert_eq!(run("--jit-without literals"), expected, "{name}");
    }
    project.fsvp("run delay.elf --jit-without speed").exits(2);
}

#[test]
fn the_exit_code_becomes_ours_and_a_failure_never_becomes_zero() {
    let project = Project::new();
    for (theirs, ours) in [(0, 0), (42, 42), (256, 1), (-1, 255)] {
        project.compile("exit", &format!("return {theirs};"));
        project.fsvp("run exit.elf --out out").exits(ours);
        assert_eq!(project.json("out/results.json")["tests"][0]["verdict"], if ours == 0 { "pass" } else { "fail" });
    }
}

#[test]
fn a_lock_up_gives_code_3_and_its_place() {
    let project = Project::new();
    project.compile("lock", "__asm__(\"cpsid f\");\nreturn REG(0x30000000);");
    project
        .fsvp("run lock.elf")
        .exits(3)
        .says(&["locked up on bus error on access to 0x30000000", "in main (lock.c:4)"]);
}

#[test]
fn a_program_that_never_exits_is_stopped() {
    let project = Project::new();
    project.compile("spin", "put(\"started\");\nfor (;;) {}");
    project.fsvp("run spin.elf").exits(1).says(&["started", "no exit within 600 s", "mcu runs at", "spin.c:4"]);
    project.fsvp("run spin.elf --for 1.5s").exits(0).says(&["stopped at 1.5 s"]);
}

#[test]
fn what_is_not_modelled_is_reported_with_its_place() {
    let project = Project::new();
    project.compile("can", "REG(0x40006400) = 1;\nreturn 0;");
    project.fsvp("run can.elf").exits(0).says(&["not modelled: mcu CAN1", "in main (can.c:3)"]);
}

#[test]
fn the_seed_alone_decides_what_sram_holds() {
    let project = Project::new();
    project.compile("noise", "put_hex(\"\", REG(0x20008000));\nreturn 0;");
    let [first, again, other] =
        [1, 1, 2].map(|seed| project.fsvp(&format!("run noise.elf --seed {seed}")).exits(0).stdout);
    assert!(first == again && first != other, "{first}{again}{other}");
}
