//! What monitors, observers and deadlines make of a fault's class.

use super::{GUARD_TEST, guard};
use crate::project::Project;

/// `output` does not drop while `input` is high. `Counter` is a faulty model: it cannot count an alarm.
const MODEL: &str = r#"<nta><declaration>const int LIMIT = 2; bool input, output; broadcast chan alarm, open;</declaration>
<template><name>Holder</name>
<location id="f"><name>Off</name></location><location id="n"><name>On</name></location>
<location id="e"><name>Error</name></location><init ref="f"/>
<transition><source ref="f"/><target ref="n"/><label kind="guard">input &amp;&amp; output</label></transition>
<transition><source ref="n"/><target ref="f"/><label kind="guard">!input</label></transition>
<transition><source ref="n"/><target ref="e"/><label kind="guard">input &amp;&amp; !output</label></transition></template>
<template><name>Opener</name><declaration>clock x;</declaration>
<location id="i"><name>Idle</name></location>
<location id="w"><name>Waiting</name><label kind="invariant">x &lt;= LIMIT</label></location><init ref="i"/>
<transition><source ref="i"/><target ref="w"/><label kind="guard">!input &amp;&amp; output</label>
  <label kind="assignment">x = 0</label></transition>
<transition><source ref="w"/><target ref="i"/><label kind="guard">!output</label></transition></template>
<template><name>Counter</name><declaration>int[0,0] n;</declaration><location id="c"><name>Counting</name></location><init ref="c"/>
<transition><source ref="c"/><target ref="c"/><label kind="synchronisation">alarm?</label>
  <label kind="assignment">n++</label></transition></template>
<template><name>User</name><declaration>clock x;</declaration>
<location id="u"><name>Up</name><label kind="invariant">x &lt;= 8</label></location>
<location id="d"><name>Down</name></location><init ref="u"/>
<transition><source ref="u"/><target ref="d"/><label kind="guard">x &gt;= 8</label>
  <label kind="synchronisation">open!</label></transition></template>
<template><name>Checker</name><location id="a"><name>Ready</name></location><location id="b"><name>Error</name></location><init ref="a"/>
<transition><source ref="a"/><target ref="b"/><label kind="guard">!output</label>
  <label kind="synchronisation">open?</label></transition></template>
<system>system Holder, Opener, Counter, User, Checker;</system></nta>"#;

/// Set-up in which only these processes run.
fn model(observers: &[&str], drivers: &[&str], more: &str) -> String {
    let all = ["Holder", "Opener", "Counter", "User", "Checker"];
    let rest = Vec::from_iter(all.into_iter().filter(|name| !observers.contains(name) && !drivers.contains(name)));
    let sees = "sees: { input: { input: high }, output: { output: on }, alarm: { alarm: on } }";
    let roles =
        format!("observers: {observers:?}, drivers: {drivers:?}, left_out: {rest:?}").replace("drivers: [], ", "");
    format!("models: {{ judge: {{ file: m.xml, unit: 1 ms, {roles}, {sees}{more} }} }}")
}

/// The class and the detail of each fault, which strikes at 5.5 ms. They must not depend on the shortcuts.
fn findings(project: &Project, test: &str, faults: &str) -> Vec<(String, String)> {
    project.write("m.xml", MODEL);
    project.write("t.yaml", test);
    let head = "test: t.yaml\nsafe_state: { m.PA5: high }\nduring: 5.5 ms";
    let campaign = format!("{head}\nfaults: [{{ name: chosen, each: [{faults}] }}]");
    let ran = project.campaign(&campaign, "--restart");
    assert!(ran.code < 2, "{}", ran.stderr);
    project.campaign(&campaign, "--restart --out long --no-shortcuts").exits(ran.code);
    project.assert_same_rows("fsvp-out", "long");
    project.column("class").into_iter().zip(project.column("detail")).collect()
}

#[track_caller]
fn assert_finds(project: &Project, test: &str, fault: &str, class: &str, detail: &str) {
    let (found, why) = &findings(project, test, fault)[0];
    assert!(found == class && why.contains(detail), "{found}: {why}");
}

fn with_observer(process: &str) -> String {
    GUARD_TEST.replace("always: [it opens]", &format!("{}\nalways: [it opens, judge]", model(&[process], &[], "")))
}

#[test]
fn an_observer_turns_a_class() {
    let (project, faults) = (guard(), "{ register: GPIOA.ODR, flip: 2 }, { variable: second, flip: 1 }");
    let classes = |findings: &[(String, String)]| Vec::from_iter(findings.iter().map(|(class, _)| class.clone()));
    assert_eq!(classes(&findings(&project, GUARD_TEST, faults)), ["safe and undetected", "no effect"]);
    let judged = findings(&project, &with_observer("Holder"), faults);
    assert_eq!(classes(&judged), ["dangerous and undetected", "no effect"]);
    assert!(judged[0].1.starts_with("at 5.5 ms, expected judge: never Holder.Error"), "{judged:?}");
    project.replay(&project.rows("fsvp-out")[0], "").exits(1).says(&["failed at 5.5 ms", "never Holder.Error"]);

    // This one breaks at a move of a driver.
    let drives = model(&["Checker"], &["User"], ", drives: { open: { set: { input: low } } }");
    let head = GUARD_TEST.split_once("  - wait").unwrap().0;
    let test = format!("{head}  - explore: {{ model: judge, for: 12 ms }}\n{drives}\n");
    assert_finds(&project, &test, "{ stick: { output: low } }", "dangerous and undetected", "never Checker.Error");
}

#[test]
fn a_model_that_cannot_go_on_decides_nothing_and_hides_nothing() {
    let (project, test) = (guard(), with_observer("Counter"));
    assert_finds(&project, &test, "{ stick: { alarm: high } }", "inconclusive", "is set to 1");
    let fault = "{ stick: { alarm: high, output: high, m.PA5: high } }";
    assert_finds(&project, &test, fault, "dangerous and undetected", "is set to 1");
}

#[test]
fn a_state_in_which_any_monitor_breaks_is_not_safe() {
    // The alarm breaks a monitor first. Then the safe state shows, and the output stays on through the demand.
    let test =
        GUARD_TEST.replace("always: [it opens]", "  quiet: { expect: { alarm: off } }\nalways: [it opens, quiet]");
    let fault =
        |more| format!("{{ set: {{ alarm: high }}, for: 1 ms, then: {{ alarm: released, m.PA5: high{more} }} }}");
    let found = findings(&guard(), &test, &[fault(""), fault(", output: high")].join(", "));
    assert_eq!([&found[0].0, &found[1].0], ["safe but late", "dangerous and undetected"]);
}

#[test]
fn a_danger_that_the_end_of_the_test_cuts_off_is_inconclusive() {
    let project = guard();
    let steps = "steps: [power: on, set: { input: high }, wait: 8 ms, expect: { output: on }, set: { input: low }, wait: 1.5 ms]";
    let head = GUARD_TEST.split_once("monitors").unwrap().0;
    let monitor = |rule: &str| format!("monitors: {{ late: {{ {rule} }} }}\nalways: [late]");
    let demand = "when: { input: low }, then: { output: off }, within: 2 ms";
    let watchers = [
        (monitor(demand), "`late`"),
        (monitor("while: { input: low }, after: 2 ms, expect: { output: off }"), "`late`"),
        (model(&["Opener"], &[], "") + "\nalways: [judge]", "`judge: Opener.Waiting`"),
        (monitor("expect: { alarm: off }") + "\ntiming: { responses: { slow: { " + demand + " } } }", "`slow`"),
    ];
    for (watcher, name) in watchers {
        let (test, why) = (format!("{head}{watcher}\n{steps}\n"), format!("the test ended before {name} was decided"));
        assert_finds(&project, &test, "{ variable: enabled, flip: 1 }", "inconclusive", &why);
    }
}
