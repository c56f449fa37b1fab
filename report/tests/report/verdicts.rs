//! Verdicts, and the text that users wrote.

use std::time::Duration;

use fsvp_report::{ModelCoverage, Observed, Run, Timing};
use quick_junit::{Report, TestCaseStatus};
use serde_json::json;

use crate::{Out, run};

const AWKWARD: &str = "<script>\"'&amp;]]>\0\x1b[31m\r\n\t\u{ffff}\u{202e}ä";

#[test]
fn results_name_the_inputs_and_each_verdict() {
    let results = Out::of(&run("a")).json("results.json");
    assert_eq!([&results["format"], &results["seed"], &results["passed"], &results["failed"]], [1, 5, 1, 1]);
    assert_eq!(results["tool"]["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(results["inputs"], json!([{"path": "a", "sha256": "ab"}]));
    let [passed, failed] = [0, 1].map(|index| &results["tests"][index]);
    assert_eq!([&passed["name"], &passed["verdict"], &failed["verdict"]], ["a", "pass", "fail"]);
    assert_eq!([&passed["virtual_ns"], &passed["instructions"], &failed["failure"]["line"]], [1_500_000, 42, 9]);
}

#[test]
fn host_times_and_the_engine_stay_out_of_what_is_compared() {
    let mut other = run("a");
    other.tests[0].host_time = Duration::from_secs(9);
    let first = Out::of(&run("a"));
    assert_eq!(first.text("results.json"), Out::of(&other).text("results.json"));
    other.engine = "interpreter".into();
    for name in ["coverage/lcov.info", "coverage/coverage.json"] {
        assert_eq!(first.text(name), Out::of(&other).text(name));
    }
}

#[test]
fn junit_has_a_case_for_each_test_whatever_its_text() {
    let xml = Out::of(&run(AWKWARD)).text("junit.xml");
    assert!(!xml.contains(|c: char| c.is_control() && c != '\n' || c == '\u{ffff}'));
    let report = Report::deserialize_from_str(&xml).unwrap();
    assert_eq!((report.tests, report.failures), (2, 1));
    let [passed, failed] = &report.test_suites[0].test_cases[..] else { panic!("{xml}") };
    assert_eq!(passed.name.as_str(), r#"<script>"'&amp;]]>\u{0}\u{1b}[31m\r\n\t\u{ffff}\u{202e}ä"#);
    assert!(matches!(passed.status, TestCaseStatus::Success { .. }));
    assert!(matches!(failed.status, TestCaseStatus::NonSuccess { .. }));
}

#[test]
fn users_text_and_source_stay_text() {
    let mut run = run(AWKWARD);
    let coverage = &mut run.images[0].coverage;
    coverage.files.values_mut().for_each(|items| items.functions[0].name = AWKWARD.into());
    coverage.files.insert(AWKWARD.into(), crate::sample(1, 1));
    coverage.warnings.push(AWKWARD.into());
    let out = Out::of(&run);
    let html = out.text("index.html");
    assert!(!html.contains("<script") && !html.contains(['\0', '\x1b', '\r', '\u{202e}']));
    assert!(html.contains("1 of 2 tests failed") && html.contains("&lt;script&gt;&quot;'&amp;amp;"));
    assert!(html.contains("if (a&lt;b &amp;&amp; &quot;&lt;/table&gt;"));
    assert_eq!(out.json("results.json")["tests"][0]["name"], AWKWARD);
}

#[test]
fn failures_and_findings_read_well_on_a_terminal() {
    let test = &run("a\nb").tests[1];
    let failure = "a\\nb:9: failed at 1.5 ms\n  expected: a\\nb\n  seen:     a\\nb\n  a\\nb";
    assert_eq!(test.failure.as_ref().unwrap().to_string(), failure);
    assert_eq!(test.log.get().notices[0].to_string(), r"a\nb: a\nb a\nb: a\nb, at a\nb (3 times, first at 2 us)");
}

#[test]
fn the_page_links_to_each_of_its_sections_and_to_no_other() {
    let mut full = run("t");
    let model = ModelCoverage { name: "m".into(), file: "m.xml".into(), locations: Vec::new(), edges: Vec::new() };
    let timing = Timing { basis: String::new(), intervals: Vec::new(), mcus: Vec::new() };
    full.tests[1].observed = Observed { models: vec![model], timing: Some(timing), ..Observed::default() }.into();
    full.review.requirements = Some(Vec::new());
    for (run, sections) in [(Run::default(), 1), (run("t"), 4), (full, 7)] {
        let page = Out::of(&run).text("index.html");
        let titled = |text: &str, start: &str| {
            Vec::from_iter(text.split(start).skip(1).map(|rest| rest.split_once('<').unwrap().0.to_owned()))
        };
        let links = titled(page.split_once("</nav>").unwrap().0, "<a href=#");
        assert_eq!((links.len(), links), (sections, titled(&page, "<h2 id=")));
    }
}
