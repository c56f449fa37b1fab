//! One file's functions, and its source with the hits of lines and branches.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use fsvp_coverage::{Branch, Decision, DecisionKind, Goal, Items, Line, Listed, Outcome, Source, Status};

use super::Text;
use crate::Run;
use crate::breakdown::ImageCode;
use crate::images::{self, Shared};
use crate::text::count;

pub(super) const LEGEND: &str = "<p class=dim><b class=\"tag pass\">ran</b> \
    <b class=\"tag part\">ran, with a branch left out</b> <b class=\"tag fail\">did not run</b> \
    <b class=\"tag doubt\">? not proven, so not covered</b> \
    Each box is an instruction that can go several ways: + for a way that it went, − for one that it did not. \
    Point at it for the counts, and at the hits for the tests. Click on a line for its instructions. \
    Under a decision are its outcomes, which happened at least that often, and its conditions; a vector has T, F or - \
    (not evaluated) for each condition.</p>";

/// `lines.json` has all the tests of a line.
const MOST_NAMED: usize = 3;

pub(super) fn write(f: &mut Formatter<'_>, run: &Run, path: Option<&str>, items: &Items) -> fmt::Result {
    write!(f, "<p class=functions>")?;
    for function in &items.functions {
        let class = if function.hits > 0 { "pass" } else { "fail" };
        write!(f, "<code class=\"tag {class}\">{} × {}</code> ", Text(&function.name), function.hits)?;
    }
    writeln!(f, "</p>")?;
    let Some(path) = path else {
        write!(f, "<p class=ways>")?;
        items.branches.iter().try_for_each(|branch| write_branch(f, branch))?;
        return writeln!(f, "</p>");
    };
    // A library can have tens of thousands of lines, and their bare numbers would help nobody.
    let Some(text) = Source::read(path).map(|source| Vec::from_iter(source.lines(run.review.encoding))) else {
        return writeln!(f, "<p class=note>The source was not found on this host.</p>");
    };

    let mut rows: BTreeMap<u32, Row> = (1..).zip(text.iter().map(|text| Row { text, ..Row::default() })).collect();
    if items.lines.last().is_some_and(|last| last.number as usize > rows.len()) {
        writeln!(f, "<p class=note>This is not the source that was built: it has too few lines.</p>")?;
    }
    for line in &items.lines {
        rows.entry(line.number).or_default().line = Some(line);
    }
    for (&number, tests) in run.breakdown.lines.get(path).into_iter().flatten().filter(|_| run.tests.len() > 1) {
        let names = tests.iter().take(MOST_NAMED).map(|test| run.tests[test].name.as_str());
        let names = Vec::from_iter(names.chain((tests.count() > MOST_NAMED).then_some("..."))).join("; ");
        rows.entry(number).or_default().tests = format!("{}: {names}", count(tests.count(), "test"));
    }
    for (&number, code) in run.breakdown.code.get(path).into_iter().flatten() {
        rows.entry(number).or_default().code = code;
    }
    for branches in items.branches.chunk_by(|a, b| a.line == b.line) {
        rows.entry(branches[0].line.unwrap_or(0)).or_default().branches = branches;
    }
    let shared = images::shared(run, path);
    for decisions in shared.chunk_by(|a, b| a.decision.line == b.decision.line) {
        rows.entry(decisions[0].decision.line).or_default().decisions = decisions;
    }
    writeln!(f, "<table class=source><tr><th>Line<th>Hits<th>Branches<th>")?;
    rows.iter().try_for_each(|(&number, row)| write_row(f, run, path, number, row))?;
    writeln!(f, "</table>")
}

#[derive(Default)]
struct Row<'a> {
    text: &'a str,
    line: Option<&'a Line>,
    tests: String,
    code: &'a [ImageCode],
    branches: &'a [Branch],
    decisions: &'a [Shared],
}

fn write_row(f: &mut Formatter<'_>, run: &Run, path: &str, number: u32, row: &Row) -> fmt::Result {
    let is_partial = row.branches.iter().flat_map(|branch| &branch.ways).any(|way| way.hits == 0)
        || row
            .decisions
            .iter()
            .flat_map(|Shared { decision, .. }| decision.outcomes.iter().chain(&decision.conditions))
            .any(|g| g.status != Status::Covered);
    let tests = if row.tests.is_empty() { String::new() } else { format!(" title=\"{}\"", Text(&row.tests)) };
    match row.line {
        None => write!(f, "<tr><td>{number}<td>"),
        Some(Line { unproven: true, .. }) => write!(f, "<tr class=doubt><td>{number}<td>?"),
        Some(Line { hits: 0, .. }) => write!(f, "<tr class=fail><td>{number}<td>0"),
        Some(Line { hits, .. }) if is_partial => write!(f, "<tr class=part><td>{number}<td{tests}>{hits}"),
        Some(Line { hits, .. }) => write!(f, "<tr class=pass><td>{number}<td{tests}>{hits}"),
    }?;
    write!(f, "<td class=ways>")?;
    row.branches.iter().try_for_each(|branch| write_branch(f, branch))?;
    if row.code.is_empty() {
        write!(f, "<td>{}", Text(row.text))?;
    } else {
        write!(f, "<td><details><summary>{}</summary><pre>", Text(row.text))?;
        for (image, code) in row.code {
            if run.images.len() > 1 {
                writeln!(f, "<b>{}</b>", Text(images::name(run, *image)))?;
            }
            for Listed { address, text, site } in code {
                let skipped = if site.skipped > 0 { format!(", {} skipped", site.skipped) } else { String::new() };
                writeln!(f, "{address:08x}  {text:<32} × {}{skipped}", site.reached)?;
            }
        }
        write!(f, "</pre></details>")?;
    }
    for Shared { decision, images } in row.decisions {
        write_decision(f, decision, images::label(run, path, images))?;
    }
    writeln!(f, "</tr>")
}

fn write_decision(f: &mut Formatter<'_>, decision: &Decision, images: Option<String>) -> fmt::Result {
    write!(f, "<div class=decision title=\"{}\">", Text(&decision.text))?;
    let mut goals = |title: &str, goals: &[Goal]| {
        write!(f, "{title} ")?;
        // One reason is enough for several in a row.
        goals.chunk_by(|a, b| a.status == b.status && !a.status.is_observable()).try_for_each(|same| {
            let names = Vec::from_iter(same.iter().map(|goal| goal.name.as_str())).join(", ");
            let (class, remark) = match &same[0] {
                Goal { status: Status::Covered, hits: 0, .. } => ("pass", " ✓".into()),
                Goal { status: Status::Covered, hits, .. } => ("pass", format!(" × {hits}")),
                Goal { status, .. } => (if status.is_observable() { "fail" } else { "doubt" }, format!(" — {status}")),
            };
            write!(f, "<span class=\"tag {class}\">{}{remark}</span> ", Text(&names))
        })
    };
    goals(if decision.kind == DecisionKind::Switch { "switch" } else { "decision" }, &decision.outcomes)?;
    if decision.conditions.len() > 1 {
        goals("MC/DC", &decision.conditions)?;
    }
    write!(f, "{}</div>", Text(&images.unwrap_or_default()))
}

fn write_branch(f: &mut Formatter<'_>, branch: &Branch) -> fmt::Result {
    write!(f, "<span title=\"{:#010x}", branch.address)?;
    for way in &branch.ways {
        match way.outcome {
            Outcome::Taken => write!(f, "; taken {}", way.hits),
            Outcome::NotTaken => write!(f, "; not taken {}", way.hits),
            Outcome::Executed => write!(f, "; executed {}", way.hits),
            Outcome::Skipped => write!(f, "; skipped {}", way.hits),
            Outcome::Target(target) => write!(f, "; to {target:#010x} {}", way.hits),
            Outcome::Unresolved => write!(f, "; targets that cannot be listed"),
        }?;
    }
    f.write_str("\">")?;
    branch.ways.iter().try_for_each(|way| f.write_str(if way.hits > 0 { "+" } else { "<b>−</b>" }))?;
    f.write_str("</span> ")
}
