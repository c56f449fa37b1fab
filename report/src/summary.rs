//! The coverage table for the terminal, and what falls short.

use fsvp_coverage::{Ratio, Totals};

use crate::Run;
use crate::Verdict;
use crate::assessment::Verification;
use crate::combined::Combined;
use crate::review::Metric;
use crate::text::{count, one_line, percent, threshold};

/// The totals, and what limits them. Each line ends with a newline; without an image there is none.
pub fn coverage_summary(run: &Run) -> String {
    if run.images.is_empty() {
        return String::new();
    }
    let combined = Combined::of(run);
    let (assessment, has_justified) = (&combined.assessment, !run.review.justifications.is_empty());
    let more = if has_justified { "       raw  justified  with them" } else { "" };
    let mut table = format!("{:<18}{:>8}{:>8}{more}\n", "Coverage", "covered", "total");
    let row =
        |name: &str, ratio: Ratio| format!("  {name:<16}{:>8}{:>8}{:>10}", ratio.covered, ratio.total, percent(ratio));
    for metric in Metric::OF_CODE {
        table += &row(metric.name(), metric.of(combined.coverage.totals()));
        if has_justified {
            table += &format!("{:>11}{:>11}", assessment.justified(metric), percent(assessment.accepted(metric)));
        }
        table.push('\n');
    }
    if run.review.requirements.is_some() {
        table += &(row("requirements", assessment.accepted(Metric::Requirements)) + "\n");
    }
    let mut notes = combined.caveats();
    let open = assessment.traces.iter().filter(|trace| trace.status != Verification::Verified);
    notes.extend(open.map(|trace| format!("requirement {}: {}", trace.id, trace.status.text())));
    let stale = run.review.justifications.iter().zip(&assessment.standings).filter(|(_, standing)| standing.is_stale());
    notes.extend(stale.map(|(entry, standing)| format!("the justification at {} is {}", entry.place, standing.text())));
    notes.iter().for_each(|note| table += &format!("  note: {}\n", one_line(note)));
    table
}

/// Why the run is no pass: its tests, and its thresholds.
pub fn shortfalls(run: &Run) -> Vec<String> {
    of_combined(run, &Combined::of(run))
}

pub(crate) fn of_combined(run: &Run, combined: &Combined) -> Vec<String> {
    let others = [(Verdict::Fail, "failed"), (Verdict::Inconclusive, "ended inconclusive")].into_iter();
    let others = others.filter(|&(verdict, _)| run.count(verdict) > 0);
    let mut all = Vec::from_iter(others.map(|(verdict, word)| format!("{} {word}", count(run.count(verdict), "test"))));
    all.extend(run.culprit().map(|culprit| format!("{culprit} changed a run")));
    for &gate in run.review.gates.iter().filter(|&&gate| !combined.assessment.passes(gate)) {
        let Ratio { covered, total } = combined.assessment.accepted(gate.metric);
        all.push(format!("{}: {covered} of {total} is below {}", gate.metric.name(), threshold(gate)));
    }
    // Its code is in no total, so no share of the firmware is known.
    let unmeasured = run.images.iter().filter(|image| !image.is_measured && !run.review.gates.is_empty());
    all.extend(unmeasured.map(|image| format!("{} is not measured, so no threshold can be met", image.path)));
    all
}

pub(crate) fn named(totals: Totals) -> [(&'static str, Ratio); 5] {
    Metric::OF_CODE.map(|metric| (metric.name(), metric.of(totals)))
}
