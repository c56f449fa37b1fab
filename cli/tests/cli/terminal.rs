//! Choosing tests, and what the terminal shows of them.

use std::process::Child;

use crate::gdb::rig::{in_order, wait_for};
use crate::project::{Project, execute};

struct Background(Child);

impl Drop for Background {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn add(project: &Project, name: &str, tags: &str, level: &str) {
    let steps = format!("[power: on, set: {{ mcu.PA0: high }}, expect: {{ mcu.PA0: {level}, for: 1 ms }}]");
    let text = format!("format: 1\nname: {name}\ntags: {tags}\nboard: stm32f205\nfirmware: ../p.elf\nsteps: {steps}");
    project.write(&format!("test-cases/{name}.yaml"), text);
}

/// The second of three fails.
fn suite() -> Project {
    let project = Project::empty();
    project.compile("p", "for (;;) __asm__(\"wfi\");");
    for (name, tags, level) in [("alpha", "[quick, io]", "high"), ("beta", "io", "low"), ("gamma", "slow", "high")] {
        add(&project, name, tags, level);
    }
    project
}

#[test]
fn filters_choose_by_name_and_by_tag() {
    let project = suite();
    assert_eq!(project.fsvp("test --list --tag quick").exits(0).stdout, "alpha\ttest-cases/alpha.yaml\tquick,io\n");
    for (filter, names) in [
        ("--tag io", "alpha beta"),
        ("--tag quick,slow", "alpha gamma"),
        ("--tag io --skip-tag quick", "beta"),
        ("--name a --skip mm --skip lp", "beta"),
    ] {
        let listed = project.fsvp(&format!("test --list {filter}")).exits(0).stdout;
        assert_eq!(Vec::from_iter(listed.lines().flat_map(|line| line.split('\t').next())).join(" "), names);
    }
    let long = project.text("test-cases/alpha.yaml").replace("alpha", "The Watchdog bites in time");
    project.write("test-cases/long.yaml", long);
    project.fsvp("test --list --name watchdog").refuses(&["did you mean `Watchdog`?"]);
    project.sh("fsvp test --list --name 'bits in'").refuses(&["did you mean `bites in`?"]);
    project.fsvp("test --list --name unheard-of").refuses(&["`--list` shows the names"]);
    std::fs::remove_file(project.path("test-cases/long.yaml")).unwrap();
    assert!(!project.path("fsvp-out").exists());
    project.fsvp("test --skip beta").exits(0).says(&["2 passed, 0 failed, 1 skipped"]);
    project.fsvp("test --tag io,slwo").refuses(&["did you mean `slow`?"]);
    project.fsvp("test --skip a").refuses(&["leave no test"]);
}

#[test]
fn failures_come_last_and_can_end_the_run() {
    let project = suite();
    let ran = project.fsvp("test --jobs 1").exits(1);
    in_order(&ran.stdout, &["PASS  alpha", "FAIL  beta", "PASS  gamma", "Coverage", "FAIL  beta", "seen:", "2 passed"]);
    assert!(!ran.stdout.contains(['\x1b', '\r']) && ran.stderr.is_empty());
    project.fsvp("test --jobs 1 --fail-fast").exits(1).says(&["1 passed, 1 failed, 1 not run"]);
    assert_eq!(project.json("fsvp-out/results.json")["tests"].as_array().unwrap().len(), 2);
}

#[test]
fn only_a_terminal_gets_progress_and_colour() {
    let project = suite();
    let on_terminal = |no_color: &str| {
        let mut script = project.shell("script -qec 'fsvp test --name alpha' /dev/null");
        execute(script.env("TERM", "xterm").env("NO_COLOR", no_color)).exits(0).says(&["Running [00:00]"]).stdout
    };
    let green = "\x1b[1;32mPASS";
    assert!(on_terminal("").contains(green) && !on_terminal("1").contains(green));
    project.fsvp("test --name alpha --color always").says(&[green]);
}

#[test]
fn a_watch_follows_the_image_and_the_tests_through_mistakes() {
    let project = suite();
    project.write("log", "");
    let _watch = Background(project.shell("exec fsvp test --watch --skip beta > log 2>&1").spawn().unwrap());
    let mut seen = 0;
    let mut next_run = |part: &str| {
        let ended = |log: String| log[seen..].split_once(part)?.1.contains("Waiting").then_some(log.len());
        seen = wait_for(part, || ended(project.text("log")));
    };
    next_run("2 passed, 0 failed");
    add(&project, "delta", "io", "hihg");
    next_run("did you mean `high`");
    assert!(!project.path("fsvp-out/results.json").exists());
    add(&project, "delta", "slow", "high");
    next_run("3 passed, 0 failed");
    project.compile("p", "return 1;");
    next_run("0 passed, 3 failed");
}

#[test]
fn bash_completes_commands_options_and_values() {
    let project = Project::empty();
    for (words, completed) in
        [("fsvp ch", "check"), ("fsvp test --fail-f", "--fail-fast"), ("fsvp run --engine j", "jit")]
    {
        let ask = "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _fsvp fsvp ${COMP_WORDS[-1]} ${COMP_WORDS[-2]}";
        project.write(
            "ask",
            format!("source <(fsvp completions bash); COMP_WORDS=({words}); {ask}; echo ${{COMPREPLY[*]}}"),
        );
        assert_eq!(project.sh("bash ask").exits(0).stdout.trim(), completed);
    }
}

#[test]
fn only_the_tests_that_run_are_in_memory() {
    let project = suite();
    let peak_in_kib = |cases: usize| {
        let rows = Vec::from_iter((0..cases).map(|row| format!("{{ row: {row} }}"))).join(", ");
        let checks = "expect: { mcu.PA0: off, mcu.PA1: off }, ".repeat(1000);
        let head = "format: 1\nname: t$row\nboard: stm32f205\nfirmware: p.elf";
        project.write("t.yaml", format!("{head}\ncases: [{rows}]\nsteps: [power: on, {checks}]"));
        project.sh("env time -o peak -f %M fsvp test t.yaml --name t0").exits(0);
        project.text("peak").trim().parse::<u32>().unwrap()
    };
    // Written out, each takes about 1 MiB.
    assert!(peak_in_kib(60) < peak_in_kib(2) + 10_000);
}
