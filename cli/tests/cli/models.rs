//! Timed automata, random stimuli and state coverage, on a lamp that follows its button.

use serde_json::{Value, json};

use crate::project::{ENGINES, Project, Ran, execute, repository, shipped};

/// With `STUCK`, it stays dark if the button is pressed again within 3 ms.
const FIRMWARE: &str = r#"#include "drivers.h"
volatile enum { DARK, PRESSED, LIT, LOCKED } state;
void on_systick(void) {}
int main(void) {
    pin_setup(PA(0), INPUT, 0);
    pin_output(PA(1), false);
    REG(0xE000E014) = 15999, REG(0xE000E010) = 7;
    for (unsigned dark = 100;; dark = state == DARK ? dark + 1 : 0) {
        __asm__ volatile("wfi");
        if (!pin_read(PA(0))) state = DARK;
        else if (state == DARK) state = STUCK && dark <= 3 ? LOCKED : PRESSED;
        else if (state == PRESSED) state = LIT;
        pin_write(PA(1), state == LIT);
    }
}"#;

const MODEL: &str = r#"<nta><declaration>const int LIMIT = 2; broadcast chan press; bool held, lit; int[0,1] spare;</declaration>
<template><name>User</name><declaration>clock x;</declaration>
<location id="u"><name>Up</name><label kind="invariant">x &lt;= 200</label></location>
<location id="d"><name>Down</name><label kind="invariant">x &lt;= 20</label></location><init ref="u"/>
<transition><source ref="u"/><target ref="d"/><label kind="guard">x &gt;= 3</label>
  <label kind="synchronisation">press!</label><label kind="assignment">held = true, x = 0</label></transition>
<transition><source ref="d"/><target ref="u"/><label kind="guard">x &gt;= 5</label>
  <label kind="assignment">held = false, x = 0</label></transition></template>
<template><name>Judge</name><declaration>clock x;</declaration>
<location id="i"><name>Idle</name></location>
<location id="w"><name>Waiting</name><label kind="invariant">x &lt;= LIMIT + 1</label></location>
<location id="l"><name>Lit</name></location><location id="e"><name>Error</name></location><init ref="i"/>
<transition><source ref="i"/><target ref="w"/><label kind="synchronisation">press?</label><label kind="assignment">x = 0</label></transition>
<transition><source ref="w"/><target ref="l"/><label kind="guard">lit</label></transition>
<transition><source ref="l"/><target ref="i"/><label kind="guard">!lit &amp;&amp; !held</label></transition>
<transition><source ref="l"/><target ref="e"/><label kind="guard">!lit &amp;&amp; held</label></transition></template>
<system>system User, Judge;</system></nta>"#;

const SETUP: &str = "format: 1
board: p.board.yaml
firmware: p.elf
models:
  lamp:
    file: lamp.xml
    unit: 1 ms
    drivers: User
    observers: Judge
    drives: { held == true: { set: { button: on } }, held == false: { set: { button: off } } }
    sees: { lit: { lamp: on } }
  watch:
    file: lamp.xml
    unit: 1 ms
    left_out: User
    observers: Judge
    sees: { lit: { lamp: on }, held: { button: on }, press: { button: on } }
states:
  lamp state: { variable: state, transitions: { DARK: PRESSED, PRESSED: [LIT, DARK], LIT: DARK } }
";

const STIMULI: &str = "stimuli: { push: { when: { button: off }, steps: [set: { button: on }, await: { lamp: on, within: 3 ms }] }, \
    let go: { weight: 3, steps: { set: { button: off } } } }";

fn lamp(is_stuck: bool) -> Project {
    let project = Project::new();
    project.write("drivers.h", shipped("examples/drivers.h"));
    project.compile_file("p", &format!("#define STUCK {}\n{FIRMWARE}", u8::from(is_stuck)));
    project.board("", "button: { pins: [m.PA0], pull: down }, lamp: { pins: [m.PA1] }");
    project.write("lamp.xml", MODEL);
    project.write("lamp.setup.yaml", SETUP);
    project
}

fn run(project: &Project, more: &str, steps: &str, arguments: &str) -> Ran {
    project.write(
        "t.yaml",
        format!("format: 1\nname: t\nuse: lamp.setup.yaml\n{more}\nsteps: [power: on, wait: 2 ms, {steps}]"),
    );
    project.fsvp(format!("test t.yaml {arguments}").trim_end())
}

fn text(project: &Project, name: &str) -> String {
    String::from_utf8(project.read(name)).unwrap()
}

fn result(project: &Project) -> Value {
    project.json("fsvp-out/results.json")["tests"][0].take()
}

fn counts(list: &Value) -> Vec<u64> {
    list.as_array().unwrap().iter().map(|item| item["count"].as_u64().unwrap()).collect()
}

#[test]
fn each_strategy_covers_the_model_alike_on_both_engines() {
    let project = lamp(false);
    for strategy in
        ["strategy: random", "weights: { press: 2, User.Down -> Up: 1 }", "strategy: least visited", "until: edges"]
    {
        let step = format!("explore: {{ model: lamp, {strategy}, times: 5, within: 5 s }}");
        let [compiled, interpreted] = ENGINES.map(|engine| {
            run(&project, "", &step, &format!("--engine {engine}"))
                .exits(0)
                .says(&["model lamp: 5 of 5 locations, 5 of 5 edges"]);
            result(&project)
        });
        assert_eq!((counts(&compiled["models"][0]["edges"]), &compiled), (vec![5; 5], &interpreted));
        run(&project, "", &step, "--seed 1").exits(0);
        assert_ne!(result(&project)["steps"], compiled["steps"]);
    }
    assert!(text(&project, "fsvp-out/index.html").contains("Judge.Lit -&gt; Idle on !lit &amp;&amp; !held"));
    run(&project, "", "explore: { model: lamp, until: Judge.Lit, within: 1 s }", "").exits(0).says(&["3 of 5 edges"]);
    run(&project, "", "explore: { model: lamp, for: 500 ms }", "").exits(0).says(&["502 ms simulated"]);
}

#[test]
fn a_budget_that_ends_first_is_no_pass_anywhere() {
    let project = lamp(false);
    let ran = run(&project, "verifies: [R-1]", "explore: { model: lamp, within: 4 ms }", "").exits(1);
    let ran =
        ran.says(&["INCONCLUSIVE  t", "without reaching", "User.Down -> Up", "0 passed, 0 failed, 1 inconclusive"]);
    let results = project.json("fsvp-out/results.json");
    assert!(!ran.stdout.contains("PASS") && results["tests"][0]["shrunk"].is_null());
    assert_eq!(
        [&results["passed"], &results["inconclusive"], &results["tests"][0]["verdict"]],
        [&json!(0), &json!(1), &json!("inconclusive")]
    );
    assert!(
        text(&project, "fsvp-out/junit.xml").contains("<error")
            && text(&project, "fsvp-out/index.html").contains("1 of 1 test inconclusive")
    );
    project.fsvp("coverage fsvp-out --out merged").exits(1).says(&["1 test ended inconclusive"]);
    assert_eq!(project.json("merged/results.json")["tests"][0]["models"], results["tests"][0]["models"]);

    run(&project, "", "explore: { model: lamp, for: 1 ms }", "").exits(1).says(&["INCONCLUSIVE", "have done nothing"]);
    project.write("lamp.setup.yaml", SETUP.replace("{ set: { button: on } }", "[set: { button: on }, wait: 21 ms]"));
    run(&project, "", "explore: { model: lamp, within: 1 s }", "").exits(1).says(&[
        "INCONCLUSIVE",
        "lamp.xml:4",
        "neither stay",
    ]);
}

#[test]
fn a_failing_run_is_shrunk_to_a_test_that_fails_until_the_firmware_is_mended() {
    let (project, mended) = (lamp(true), lamp(false));
    let stimulate =
        format!("stimulate: {{ {STIMULI}, every: {{ at_least: 2 ms, at_most: 20 ms }}, times: 200, within: 60 s }}");
    for (step, failure) in [
        ("explore: { model: lamp, times: 50, within: 60 s }", "x <= LIMIT + 1 in Judge.Waiting"),
        (&stimulate, "lamp: off"),
    ] {
        run(&project, "", step, "--seed 2")
            .exits(1)
            .says(&[failure, "to 3 moves, and saved as fsvp-out/tests/t/shrunk.yaml\n"]);
        let (shrunk, file) = (&result(&project)["shrunk"], text(&project, "fsvp-out/tests/t/shrunk.yaml"));
        assert!(shrunk["fails_alike"] == true && shrunk["moves_before"].as_u64().unwrap() > 3, "{shrunk}");
        assert!(
            !file.contains("explore") && !file.contains("stimulate") && file.contains("use: ../../../lamp.setup.yaml"),
            "{file}"
        );
        project.fsvp("test fsvp-out/tests/t/shrunk.yaml").exits(1).says(&["FAIL  t (shrunk)", failure]);
        mended.write("fsvp-out/tests/t/shrunk.yaml", file);
        mended.fsvp("test fsvp-out/tests/t/shrunk.yaml").exits(0);
    }
}

#[test]
fn observers_and_state_machines_watch_a_scripted_test() {
    let steps = "set: { button: on }, wait: 5 ms, set: { button: off }, wait: 2 ms, set: { button: on }, expect: { button: on, for: 5 ms }";
    let (project, stuck) = (lamp(false), lamp(true));
    run(&project, "always: [watch, lamp state]", &format!("{steps}, power: cycle, set: {{ button: off }}"), "")
        .exits(1)
        .says(&["never Judge.Error"]);
    run(&project, "always: [watch, lamp state]", steps, "")
        .exits(0)
        .says(&["lamp state on m: 3 of 3 states, 3 of 4 transitions"]);
    assert_eq!(counts(&result(&project)["states"][0]["transitions"]), [2, 2, 0, 1]);
    run(&project, "always: lamp state", &format!("{steps}, set: {{ button: off }}, power: cycle, wait: 3 ms"), "")
        .exits(0);
    assert_eq!(counts(&result(&project)["states"][0]["transitions"]), [2, 2, 0, 1], "a reset is no transition");
    run(&stuck, "always: watch", steps, "").exits(1).says(&["lamp.xml:11: failed at 12 ms", "lit = 0, held = 1"]);
    run(&stuck, "always: lamp state", steps, "").exits(1).says(&["DARK -> LOCKED on `m`"]);
    run(&project, "always: watch", "expect: { lamp: off }", "").exits(0).says(&["undecided", "`Judge` never moved"]);
    run(&project, "", "attach: watch, set: { button: on }", "").exits(0).says(&["while `Judge.Waiting` was waiting"]);
}

#[test]
fn stimuli_follow_their_weights_and_stress_ignores_the_state() {
    let project = lamp(false);
    let runs = |more: &str| {
        let stimuli = "a: { steps: { expect: { button: off } } }, b: { weight: 4, steps: [] }, never: { when: { lamp: on }, steps: [] }";
        let step = format!(
            "stimulate: {{ stimuli: {{ {stimuli} }}, every: {{ at_most: 2 ms }}, times: 200, within: 1 s{more} }}"
        );
        (run(&project, "", &step, ""), result(&project))
    };
    let (ran, calm) = runs("");
    ran.exits(1).says(&["INCONCLUSIVE", "runs of", "never"]);
    let drawn = counts(&calm["stimuli"]);
    assert!((160..240).contains(&drawn[0]) && (730..870).contains(&drawn[1]) && drawn[2] == 0, "{drawn:?}");
    let (ran, stressed) = runs(", stress: 10");
    ran.exits(0).says(&["stimuli run: a "]);
    assert!(
        counts(&stressed["stimuli"]).into_iter().min() == Some(200)
            && stressed["virtual_ns"].as_u64() < Some(200_000_000)
    );
}

#[test]
fn mistakes_in_a_model_or_its_binding_are_named_with_their_place() {
    let (project, explore) = (lamp(false), "explore: { model: lamp, within: 1 s }");
    for (right, wrong, says) in [
        ("    drivers: User\n", "", "`User` has no role"),
        ("observers: Judge", "observers: Juge", "did you mean `Judge`"),
        ("sees: { lit:", "sees: { lid:", "did you mean `lit`"),
        ("sees: { lit:", "sees: { spare:", "no Boolean"),
        ("sees: { lit:", "sees: { held:", "`held` comes from the board, and from this edge too"),
        ("held == true", "held == 2", "out of range"),
        ("held == true", "spare", "no driver sends or changes"),
        ("button: on }", "buton: on }", "did you mean `button`"),
        ("unit: 1 ms", "unit: 1 ms\n    constants: { LIMIT: 1500 us }", "no number of 1 ms"),
        ("unit: 1 ms", "unit: 1 ms\n    constants: { LIMT: 1 }", "did you mean `LIMIT`"),
        ("unit: 1 ms", "unit: 1 ms\n    errors: Judge.Lid", "did you mean `Judge.Lit`"),
    ] {
        project.write("lamp.setup.yaml", SETUP.replacen(right, wrong, 1));
        run(&project, "", explore, "").refuses(&[says]);
    }
    project.write("lamp.setup.yaml", SETUP);
    run(&project, "always: lamp", "expect: { lamp: off }", "").refuses(&["from a driver, which does not run here"]);
    run(&project, "", "tell: { model: lamp, send: press }", "").refuses(&["not attached"]);
    run(&project, &format!("sequences: {{ s: [{explore}] }}"), "do: s", "").refuses(&["within another step"]);
    project.write("lamp.xml", MODEL.replace("clock x;", "clock x; void f() {}"));
    run(&project, "", explore, "").refuses(&["lamp.xml:2:50", "not supported: a function"]);
    project.write("lamp.xml", MODEL.replace("<init ref=\"u\"/>", "<location id=\"z\"/><init ref=\"u\"/>"));
    run(&project, "", explore, "").exits(0).says(&["warning: lamp.xml:4:", "no edge leads to `User.z`"]);
}

#[test]
fn bisecting_an_observers_tolerance_finds_the_longest_response_of_the_timing_report() {
    let project = Project::new();
    for (command, file) in [("test", "models/response"), ("campaign", "campaigns/input-response")] {
        let mut fsvp = crate::project::fsvp();
        fsvp.current_dir(repository()).args([command, &format!("test-cases/{file}.yaml"), "--out"]);
        execute(fsvp.arg(project.path(command))).exits(0);
    }
    let intervals = &project.json("test/results.json")["tests"][0]["timing"]["intervals"];
    let longest = intervals.as_array().unwrap().iter().map(|it| it["ns"]["max"].as_u64().unwrap()).max().unwrap();
    let (least, row) = (longest.div_ceil(1000), text(&project, "campaign/campaign.csv"));
    assert!(row.contains(&format!("turns,{least} us,{} us", least - 1)), "{longest}: {row}");
}

#[test]
fn shrinking_makes_the_move_that_a_committed_location_demands() {
    let project = lamp(true);
    let detour = r#"<location id="c"><committed/></location><init ref="u"/>
        <transition><source ref="c"/><target ref="d"/></transition>"#;
    let model = MODEL.replace(r#"<target ref="d"/>"#, r#"<target ref="c"/>"#);
    project.write("lamp.xml", model.replace(r#"<init ref="u"/>"#, detour));
    run(&project, "", "explore: { model: lamp, times: 50, within: 60 s }", "--seed 2").exits(1);
    let shrunk = &result(&project)["shrunk"];
    assert_eq!([&shrunk["moves"], &shrunk["fails_alike"]], [&json!(5), &json!(true)]);
}
