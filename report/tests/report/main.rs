//! Writes reports from plain data, and reads them back as their users would.

mod figures;
mod folder;
mod verdicts;

use std::fs;
use std::time::Duration;

use fsvp_coverage::{Branch, Coverage, Function, Items, Line, Outcome, Way};
use fsvp_report::{Failure, Finding, ImageCoverage, Input, Log, Observed, Run, StepRecord, TestResult, Verdict};
use tempfile::TempDir;

/// From the crate's folder, in which tests run.
const SAMPLE: &str = "tests/report/sample.c";

struct Out(TempDir);

impl Out {
    fn of(run: &Run) -> Out {
        let out = Out(tempfile::tempdir().unwrap());
        fsvp_report::write(&out.0, run).unwrap();
        out
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }
}

/// One test that passed and one that failed, with `text` in every field that users fill.
fn run(text: &str) -> Run {
    let text = || text.to_string();
    let log = Log {
        steps: vec![StepRecord { line: 7, at_ns: 1000, text: text() }],
        notices: vec![Finding {
            kind: text(),
            mcu: text(),
            source: text(),
            text: text(),
            place: Some(text()),
            first_ns: 2000,
            count: 3,
        }],
        console: text(),
        profibus: Vec::new(),
    };
    let passed = TestResult {
        name: text(),
        file: text(),
        verifies: vec![text()],
        verdict: Verdict::Pass,
        observed: Observed::default().into(),
        virtual_ns: 1_500_000,
        instructions: 42,
        host_time: Duration::from_millis(250),
        failure: None,
        log: log.into(),
        debugger_changes: Vec::new(),
    };
    let failure = Failure {
        file: text(),
        line: 9,
        at_ns: 1_500_000,
        expected: text(),
        seen: text(),
        mcus: vec![text()],
        details: Vec::new(),
    };
    let failed = TestResult { verdict: Verdict::Fail, failure: Some(failure), ..passed.clone() };
    Run {
        seed: 5,
        engine: "jit".into(),
        inputs: vec![Input { path: text(), sha256: "ab".into() }],
        tests: vec![passed, failed],
        images: vec![image(&[(SAMPLE, sample(1, 0))])],
        ..Run::default()
    }
}

fn image(files: &[(&str, Items)]) -> ImageCoverage {
    let files = files.iter().map(|(path, items)| (path.to_string(), items.clone())).collect();
    ImageCoverage {
        path: "a.elf".into(),
        sha256: "ab".into(),
        is_measured: true,
        coverage: Coverage { files, ..Coverage::default() },
    }
}

/// `sample.c`, after it has returned 1 and 0 so many times.
fn sample(ones: u64, zeros: u64) -> Items {
    let calls = ones + zeros;
    let ways = vec![Way { outcome: Outcome::Taken, hits: zeros }, Way { outcome: Outcome::NotTaken, hits: ones }];
    Items {
        functions: vec![Function { name: "less".into(), line: Some(1), address: Some(0x100), hits: calls }],
        lines: [(2, calls), (3, ones), (4, zeros)].map(|(number, hits)| Line { number, hits, unproven: false }).into(),
        branches: vec![Branch { address: 0x102, line: Some(2), reached: calls, ways }],
        ..Items::default()
    }
}

#[test]
fn a_change_is_put_down_to_what_made_it() {
    for (change, culprit) in [("r0", "a debugger"), (Run::LIVE_CHANGE, "the live view")] {
        let mut run = run("t");
        run.tests[0].debugger_changes.push(change.into());
        assert!(fsvp_report::shortfalls(&run).contains(&format!("{culprit} changed a run")));
        assert_eq!(run.invalidity(), Some(&*format!("not valid evidence: {culprit} changed the run")));
    }
}
