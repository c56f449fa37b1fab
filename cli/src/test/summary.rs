//! What the terminal says of the tests: a line for each, then the coverage, and the failures last.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use fsvp_core::{NoticeKind, Time};
use fsvp_report::{Finding, Log, Run, TestResult, Verdict};

use crate::terminal::{Tone, brief, count, one_line, say, say_in};

/// More would bury the failures.
const MOST_GAPS: usize = 4;

/// The source and the text of each misuse that the terminal has had.
#[derive(Default)]
pub struct Said(BTreeSet<(String, String)>);

/// A misuse in the start-up code comes in every test. Of those that pass, only the first spells it out.
pub fn verdict(result: &TestResult, said: &mut Said) {
    let ((tone, verdict), Log { notices, profibus, .. }) = (label(result), result.log.get());
    let (simulated, host) = (Time::from_ns(result.virtual_ns), result.host_time.as_secs_f64());
    say_in(tone, verdict, format!("  {}  ({simulated} simulated in {host:.2} s)", one_line(&result.name)));
    result.observed.get().lines().iter().for_each(|line| say(format!("      {line}")));
    for line in &profibus {
        line.to_string().lines().for_each(|text| say(format!("      {text}")));
    }
    let key = |notice: &Finding| (notice.source.clone(), notice.text.clone());
    let is_known = |notice: &&Finding| result.verdict == Verdict::Pass && said.0.contains(&key(notice));
    let (known, new): (Vec<_>, Vec<_>) = notices.iter().filter(|notice| !is_gap(notice)).partition(is_known);
    brief(new.iter().copied()).iter().for_each(|notice| say(format!("      {notice}")));
    if !known.is_empty() {
        say(format!(
            "      {} of misuse, as above",
            count(BTreeSet::from_iter(known.into_iter().map(key)).len(), "kind")
        ));
    }
    said.0.extend(new.into_iter().filter(|notice| notice.kind == NoticeKind::Misuse.to_string()).map(key));
}

pub fn coverage(run: &Run) {
    say(format!("\n{}", fsvp_report::coverage_summary(run).trim_end()));
    let models = fsvp_report::model_summary(run);
    if !models.is_empty() {
        say(format!("\n{}", models.trim_end()));
    }
}

/// `advice` gives further lines for the test at a position.
pub fn failures(tests: &[TestResult], advice: impl Fn(usize) -> Vec<String>) {
    for (index, test) in tests.iter().enumerate() {
        let Some(failure) = &test.failure else { continue };
        say("");
        say_in(Tone::Bad, label(test).1, format!("  {}\n{failure}", one_line(&test.name)));
        advice(index).into_iter().for_each(say);
    }
}

/// Returns whether all of the `chosen` tests have passed. `skipped` ones were left out by a filter.
pub fn totals(tests: &[TestResult], chosen: usize, skipped: usize, took: Duration, report: Option<PathBuf>) -> bool {
    let failed = Vec::from_iter(tests.iter().filter(|test| test.verdict == Verdict::Fail));
    let passed = tests.iter().filter(|test| test.verdict == Verdict::Pass).count();
    let inconclusive = tests.len() - passed - failed.len();
    let others = [(inconclusive, "inconclusive"), (chosen - tests.len(), "not run"), (skipped, "skipped")];
    let others = others.into_iter().filter(|&(count, _)| count > 0);
    let others: String = others.map(|(count, what)| format!(", {count} {what}")).collect();
    let report = report.map(|path| format!("; the report is {}", path.display())).unwrap_or_default();
    say("");
    say_in(
        if passed == chosen { Tone::Good } else { Tone::Bad },
        &format!("{passed} passed, {} failed", failed.len()),
        format!("{others} in {:.2} s{report}", took.as_secs_f64()),
    );
    // The text of one failure is still on the screen.
    if failed.len() > 1 {
        failed.iter().for_each(|test| say_in(Tone::Bad, "  failed:", format!(" {}", one_line(&test.name))));
    }
    tests.iter().filter_map(|test| fsvp_report::invalidity(&test.debugger_changes)).for_each(say);
    passed == chosen
}

/// Most firmware meets the same gaps in every test, so they come once. Of many, only the devices are named.
pub fn gaps(tests: &[TestResult]) {
    let mut gaps = BTreeSet::new();
    gaps.extend(tests.iter().flat_map(|test| test.log.get().notices).filter(is_gap).map(|gap| (gap.source, gap.text)));
    if gaps.len() > MOST_GAPS {
        let sources = Vec::from_iter(BTreeSet::from_iter(gaps.iter().map(|gap| &*gap.0))).join(", ");
        say(format!("\nThe firmware uses features that are not modelled; the report lists those of:\n  {sources}"));
    } else if !gaps.is_empty() {
        say("\nThe firmware uses features that are not modelled:");
        gaps.iter().for_each(|(source, text)| say(one_line(&format!("  {source}: {text}"))));
    }
}

fn label(test: &TestResult) -> (Tone, &'static str) {
    match test.verdict {
        Verdict::Pass => (Tone::Good, "PASS"),
        Verdict::Fail => (Tone::Bad, "FAIL"),
        Verdict::Inconclusive => (Tone::Bad, "INCONCLUSIVE"),
    }
}

fn is_gap(notice: &Finding) -> bool {
    notice.kind == NoticeKind::NotModelled.to_string()
}
