//! The shipped tests, on the shipped firmware.

use std::process::Command;

use crate::project::{ENGINES, Project, Ran, execute, repository};

/// It takes longer than all the others together, so it has tests of its own.
const TWENTY_MINUTES: &str = "test-cases/address-assignment/08-no-coding-element-no-parameters.yaml";

/// The tests of the image `f-diq.elf`.
const F_DIQ: [&str; 3] = ["test-cases/address-assignment/", "test-cases/profisafe/", "test-cases/framework/"];

const NO_CRYSTAL: &str = "CR.HSERDY will not rise, because no crystal feeds OSC_IN";
const SLOW_SENDER: &str = "it sends at 970000 baud, 8N1, to a receiver that is set to 1000000 baud, 8N1";
const SLOW_RECEIVER: &str = "it sends at 1000000 baud, 8N1, to a receiver that is set to 970000 baud, 8N1";
/// The tests whose fault must give a notice, with its kind or its text.
const PROVOKED: &[(&str, &str)] = &[
    ("f-ai/converter-faults", "contention"),
    ("f-ai/tolerance", "contention"),
    ("f-di/stuck-pins", "contention"),
    ("f-dq/stuck-pins", "contention"),
    ("f-dq/cross-link", "contention"),
    ("f-dq/crystal-lost", NO_CRYSTAL),
    ("framework/missing-at-start", NO_CRYSTAL),
    ("modules/clocks", NO_CRYSTAL),
    ("campaigns/injected-faults", "it sends at 1000000 baud, 8N1, to a receiver that is set to 189873 baud, 8N1"),
    ("f-dq/crystal-lost", "it sends at 1000000 baud, 8N1, to a receiver that is set to 133333 baud, 8N1"),
    ("framework/crystal-drifts", SLOW_SENDER),
    ("framework/crystal-drifts", SLOW_RECEIVER),
    ("modules/self-tests", SLOW_SENDER),
    ("modules/self-tests", SLOW_RECEIVER),
    // Its fast crystal takes the clocks beyond their limits.
    ("models/timing", "misuse"),
];

/// The test files under `folder`, without that one.
fn quick(folder: &str) -> Vec<String> {
    let files = fsvp_scenario::discover(&[repository().join(folder)]).unwrap();
    let names =
        files.iter().map(|file| file.strip_prefix(repository()).unwrap()).filter(|&name| name != TWENTY_MINUTES);
    names.map(|name| name.display().to_string()).collect()
}

fn run_shipped(project: &Project, out: &str, files: &[String], options: &[&str]) -> Ran {
    let mut fsvp = Command::new(env!("CARGO_BIN_EXE_fsvp"));
    execute(fsvp.current_dir(repository()).arg("test").arg("--out").arg(project.path(out)).args(files).args(options))
}

fn make(folder: &std::path::Path, project: &Project, target: &str) -> Ran {
    execute(
        Command::new("make")
            .arg("-C")
            .arg(folder)
            .arg(format!("BUILD={}", project.path("build").display()))
            .arg(target),
    )
}

/// Leaves the results in the folders `jit` and `interpreter`.
fn compare_engines(project: &Project, files: &[String]) {
    for (engine, jobs) in ENGINES.into_iter().zip(["2", "1"]) {
        run_shipped(project, engine, files, &["--engine", engine, "--jobs", jobs])
            .exits(0)
            .says(&[" passed, 0 failed", "object branches"]);
    }
    for file in ["coverage/lcov.info", "coverage/coverage.json"] {
        assert!(project.read(&format!("jit/{file}")) == project.read(&format!("interpreter/{file}")), "{file} differs");
    }
    let [jit, interpreter] = ENGINES.map(|engine| project.json(&format!("{engine}/results.json")));
    assert_eq!(jit["tests"], interpreter["tests"]);
}

#[test]
fn the_twenty_minutes_pass() {
    run_shipped(&Project::new(), "out", &[TWENTY_MINUTES.into()], &[]).exits(0).says(&["1 passed"]);
}

#[test]
#[ignore = "takes a minute"]
fn the_twenty_minutes_are_the_same_on_both_engines() {
    compare_engines(&Project::new(), &[TWENTY_MINUTES.into()]);
}

/// Leaves the results in the folder `jit`.
fn pass_alike(files: &[String]) -> Project {
    let project = Project::new();
    compare_engines(&project, files);
    let jit = project.json("jit/results.json");
    let tests = jit["tests"].as_array().unwrap();
    assert!(tests.len() >= 4 && tests.iter().all(|test| test["verdict"] == "pass"));
    for test in tests {
        let provoked = PROVOKED.iter().filter(|(file, _)| test["file"] == format!("test-cases/{file}.yaml"));
        // A test in which the module is never passivated for long leaves the set-up's monitor nothing to judge.
        let harmless = Vec::from_iter(provoked.map(|&(_, text)| text).chain(["not modelled", "undecided monitor"]));
        for notice in test["notices"].as_array().unwrap() {
            let is_harmless = harmless.iter().any(|text| notice["kind"] == *text || notice["text"] == *text);
            assert!(is_harmless, "the firmware misuses the hardware in {}: {notice}", test["name"]);
        }
    }
    assert_eq!(String::from_utf8(project.read("jit/junit.xml")).unwrap().matches("<testcase ").count(), tests.len());
    project
}

/// A shared line counts only if each image covers it. With 99 % in each of the five, the total is above 95 %.
const LINES_OF_AN_IMAGE: u64 = 99;

fn assert_well_covered(what: &str, figures: &serde_json::Value, lines: u64) {
    for (metric, percent) in [("lines", lines), ("decisions", 90)] {
        let [covered, total] = ["covered", "total"].map(|key| figures[metric][key].as_u64().unwrap());
        assert!(covered * 100 >= total * percent, "{what} has {covered} of {total} {metric} covered");
    }
}

#[test]
fn the_other_images_pass_with_the_same_results_on_both_engines_and_are_covered() {
    let mut files = quick("test-cases");
    files.retain(|file| !F_DIQ.iter().any(|folder| file.starts_with(folder)));
    let coverage = pass_alike(&files).json("jit/coverage/coverage.json");
    let sources = coverage["files"].as_object().unwrap().iter();
    let own = Vec::from_iter(sources.filter(|(path, _)| path.contains("/modules/") && !path.contains("/f-diq/")));
    assert!(own.len() >= 9);
    own.into_iter().for_each(|(path, figures)| assert_well_covered(path, figures, 95));
    for name in ["f-di", "f-dq", "f-ai", "f-diq-dp"] {
        let path = format!("firmware-under-test/{name}.elf");
        let image = coverage["images"].as_array().unwrap().iter().find(|image| image["path"] == path).unwrap();
        assert_well_covered(&path, &image["totals"], LINES_OF_AN_IMAGE);
    }
    // With the dual-port driver, the safety units lack only the two conditions that are justified.
    for name in ["f-di.elf", "f-dq.elf", "f-ai.elf"] {
        let has = |value: &serde_json::Value, part| value.as_str().unwrap().contains(part);
        let gaps = coverage["gaps"].as_array().unwrap().iter().filter(|gap| {
            (has(&gap["file"], "/address/") || has(&gap["file"], "/profisafe/"))
                && gap["image"].as_u64().is_some_and(|image| has(&coverage["images"][image as usize]["path"], name))
        });
        let gaps = Vec::from_iter(gaps.map(|gap| [&gap["function"], &gap["metric"]]));
        assert_eq!(gaps, [["f_device_receive", "mcdc"], ["f_device_is_failsafe", "mcdc"]], "{name}");
    }
}

#[test]
fn f_diq_passes_with_the_same_results_on_both_engines_and_its_safety_units_are_covered() {
    let project = pass_alike(&F_DIQ.map(quick).concat());
    assert_well_covered("f-diq.elf", &project.json("jit/coverage/coverage.json")["totals"], LINES_OF_AN_IMAGE);
    let mut fsvp = Command::new(env!("CARGO_BIN_EXE_fsvp"));
    fsvp.current_dir(repository()).arg("coverage").arg(project.path("jit")).arg("--out").arg(project.path("units"));
    fsvp.args(["--include", "framework/address", "--include", "framework/profisafe", "--sil", "4"]);
    execute(fsvp.args(["--justifications", "firmware-under-test/justifications.yaml"])).exits(0);
    let units = project.json("units/coverage/coverage.json");
    for metric in ["functions", "lines", "decisions", "mcdc"] {
        let [covered, total] = ["covered", "total"].map(|key| units["totals"][metric][key].as_u64().unwrap());
        assert!(covered * 100 >= total * 97, "more than 3 % of {metric} are justified");
    }
    assert!(units["justifications"].as_array().unwrap().iter().all(|entry| entry["standing"] == "applies"));

    assert!(
        String::from_utf8(project.read("jit/index.html"))
            .unwrap()
            .contains("An unaddressed module takes a new address")
    );

    let lines = &project.json("jit/coverage/coverage.json")["totals"]["lines"];
    let mut genhtml = Command::new("genhtml");
    genhtml.current_dir(repository()).arg(project.path("jit/coverage/lcov.info")).arg("-o").arg(project.path("html"));
    execute(&mut genhtml).exits(0).says(&[&format!("({} of {} lines)", lines["covered"], lines["total"])]);
}

#[test]
fn they_pass_whatever_sram_and_the_rng_hold() {
    let project = Project::new();
    let mut files = quick("test-cases/address-assignment");
    files.push("test-cases/profisafe/black-channel/at-random.yaml".into());
    for seed in ["1", "18446744073709551615"] {
        run_shipped(&project, "out", &files, &["--seed", seed]).exits(0);
        assert_eq!(project.json("out/results.json")["seed"].to_string(), seed);
    }
}

#[test]
fn each_fails_on_firmware_that_does_nothing() {
    let project = Project::new();
    // These name the example's own functions or variables, so they are refused on other firmware.
    let bound = [
        "framework/flash-period",
        "framework/interrupts",
        "framework/memory-faults",
        "framework/results-differ",
        "framework/start-up-tests",
        "models/assignment",
        "models/timing",
        "modules/clocks",
        "modules/limits",
        "modules/self-tests",
        "modules/stops",
        "modules/timers",
        "profibus/raw-start-up",
    ];
    let mut files = [quick("test-cases"), vec![TWENTY_MINUTES.into()]].concat();
    files.retain(|file| !bound.iter().any(|name| *file == format!("test-cases/{name}.yaml")));
    for body in ["for (;;) {}", "for (;;) __asm__(\"wfi\");", "return 0;"] {
        project.compile("idle", body);
        run_shipped(&project, "out", &files, &["--firmware", project.path("idle.elf").to_str().unwrap()])
            .exits(1)
            .says(&["\n0 passed"]);
    }
}

#[test]
fn some_pass_on_a_clang_build() {
    let (project, mut script) = (Project::new(), Command::new(repository().join("scripts/clang-firmware")));
    script.env("FSVP", env!("CARGO_BIN_EXE_fsvp")).env("IMAGE", "f-diq").arg("--out").arg(project.path("out"));
    let files = ["address-assignment/01-unaddressed", "profisafe/data-exchange", "profisafe/long-data"];
    execute(script.args(files.map(|file| format!("test-cases/{file}.yaml")))).exits(0).says(&["5 passed"]);
}

#[test]
fn each_seeded_bug_is_found() {
    let mut script = Command::new(repository().join("scripts/seeded-bugs"));
    execute(script.env("FSVP", env!("CARGO_BIN_EXE_fsvp"))).exits(0).says(&["35 found, 0 missed"]);
}

#[test]
fn the_committed_firmware_is_fresh_builds_cleanly_and_passes_its_unit_tests() {
    let project = Project::new();
    make(&repository().join("firmware-under-test"), &project, "check").exits(0);
    let elf = String::from_utf8_lossy(&project.read("firmware-under-test/f-diq.elf")).into_owned();
    for path in ["/usr/", "/home/", "/tmp/", "/firmware-under-test"] {
        assert!(!elf.contains(path), "the ELF holds a build path with {path}");
    }
}

#[test]
fn a_changed_source_makes_the_firmware_stale() {
    let project = Project::new();
    execute(Command::new("cp").arg("-R").arg(repository().join("firmware-under-test")).arg(project.path("copy")))
        .exits(0);
    make(&project.path("copy"), &project, "fresh").exits(0);
    let source = "copy/framework/hal/clock.c";
    project.write(source, [project.read(source), b"\n".to_vec()].concat());
    make(&project.path("copy"), &project, "fresh").exits(2).says(&[".elf is stale"]);
}
