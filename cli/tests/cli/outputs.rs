//! What happens to the folder of `--out`.

use std::process::ExitCode;

use fsvp::{Context, Device, Model, Reset};

use crate::project::Project;

const STEPS: &str = "steps: [power: on, expect: { input0: low, for: 1 ms }]";

#[test]
fn a_file_of_the_user_under_one_of_our_names_stays() {
    let project = Project::new();
    for name in ["index.html", "junit.xml", "results.json", "coverage/lcov.info", "coverage/coverage.json"] {
        project.write(&format!("fsvp-out/{name}"), "mine");
        project.test(STEPS).refuses(&[name, "may be yours"]);
        assert_eq!(project.sh("find fsvp-out -type f -exec cat {} +; rm -r fsvp-out").stdout, "mine");
    }
    project.write("fsvp-out/tests/mine/events.jsonl", "mine");
    project.test(STEPS).exits(0);
    assert_eq!(project.text("fsvp-out/tests/mine/events.jsonl"), "mine");

    let filled = project.text("fsvp-out/coverage/gaps.yaml") + "  - file: a.c\n    reason: it cannot happen\n";
    project.write("fsvp-out/coverage/gaps.yaml", &filled);
    project.test(STEPS).refuses(&["gaps.yaml", "may be yours"]);
    assert!(project.text("fsvp-out/coverage/gaps.yaml") == filled && !project.path("fsvp-out/results.json").exists());
}

#[test]
fn each_trace_file_is_removed_if_it_is_ours_and_kept_if_not() {
    let project = Project::new();
    project.test(&format!("given: {{ fcpu: {{ source: 1, destination: 1025 }} }}\n{STEPS}")).exits(0);
    let left = || {
        project.fsvp("test t.yaml").exits(0);
        assert!(!project.text("fsvp-out/index.html").contains("timeline.html"));
        project.sh("find fsvp-out/tests -type f -exec cat {} +").stdout
    };
    // It is the largest, so people remove it.
    project.sh("fsvp test t.yaml --trace; rm fsvp-out/tests/t/events.jsonl").exits(0);
    assert_eq!(left(), "");
    for name in ["events.jsonl", "signals.vcd", "timeline.html", "bus.pcapng", "gsd/module.xml"] {
        let path = format!("fsvp-out/tests/t/{name}");
        project.write(&path, "mine");
        project.fsvp("test t.yaml --trace").refuses(&[name, "may be yours"]);
        assert_eq!(left(), "mine");
        std::fs::remove_file(project.path(&path)).unwrap();
    }
}

#[test]
fn a_disk_that_fills_up_is_an_error_and_leaves_no_result() {
    let project = Project::new();
    project.test(STEPS).exits(0);
    // The limit on a file's size stands in for the disk's. It lets the small files through.
    project.sh("trap '' XFSZ; ulimit -f 200; fsvp test t.yaml").refuses(&[
        "cannot write",
        "free some space",
        "1 passed",
    ]);
    assert_eq!(project.sh("find fsvp-out -type f").stdout, "");
    project.sh("fsvp schema > /dev/full").refuses(&["cannot write to standard output"]);
    project.fsvp("test t.yaml --out t.yaml/out").refuses(&["t.yaml/out"]);
}

#[test]
fn a_test_that_breaks_leaves_the_others_their_results() {
    #[derive(Clone)]
    struct Buggy;
    impl Device for Buggy {
        fn reset(&mut self, _: &mut Context, _: Reset) {
            panic!("a model's bug");
        }
    }
    const MODELS: &[Model] = &[Model::new("buggy", &[], |_| Ok(Box::new(Buggy)))];

    let project = Project::new();
    project.write("test-cases/buggy.board.yaml", "format: 1\nuse: f-diq\ndevices: { d: { model: buggy, mcu: a } }");
    for (name, board) in [("a", "f-diq"), ("b", "buggy.board.yaml"), ("c", "f-diq")] {
        let text = format!("format: 1\nname: {name}\nuse: f-diq.setup.yaml\nboard: {board}\n{STEPS}");
        project.write(&format!("test-cases/{name}.yaml"), text);
    }
    let arguments = ["test".into(), project.path("test-cases"), "--out".into(), project.path("out")];
    assert_eq!(fsvp::run(arguments, MODELS), ExitCode::FAILURE);
    let tests = &project.json("out/results.json")["tests"];
    assert_eq!([0, 1, 2].map(|index| &tests[index]["verdict"]), ["pass", "fail", "pass"]);
    assert!(tests[1]["failure"]["seen"].as_str().unwrap().ends_with("a model's bug"));
}
