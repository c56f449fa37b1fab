//! The tests, each with its failure, steps, notices and console.

use std::fmt::{self, Formatter};

use super::{Text, preformatted};
use crate::text::{count, time};
use crate::{Log, Run, TestResult, Verdict, invalidity};

/// More would push the steps off the screen.
const MOST_OPEN_NOTICES: usize = 3;

pub(super) fn write(f: &mut Formatter<'_>, run: &Run) -> fmt::Result {
    writeln!(f, "<h2 id=tests>Tests</h2>")?;
    let (failed, passed): (Vec<_>, Vec<_>) = run.tests.iter().partition(|test| test.verdict != Verdict::Pass);
    failed.into_iter().chain(passed).try_for_each(|test| write_test(f, test, run.timelines.get(&test.name)))
}

fn write_test(f: &mut Formatter<'_>, test: &TestResult, timeline: Option<&[String; 3]>) -> fmt::Result {
    let ((verdict, class), Log { steps, notices, console, profibus }) = (test.verdict.word(), test.log.get());
    let open = if test.verdict == Verdict::Pass && test.debugger_changes.is_empty() { "" } else { " open" };
    write!(f, "<details{open}><summary><b class=\"tag {class}\">{verdict}</b> {}", Text(&test.name))?;
    if !notices.is_empty() {
        write!(f, " <b class=\"tag part\">{}</b>", count(notices.len(), "notice"))?;
    }
    if let Some(path) = timeline {
        write!(f, " <a class=button href=\"{}\">Timeline</a>", path.each_ref().map(|part| in_url(part)).join("/"))?;
    }
    writeln!(f, "<span class=\"aside dim\">{} virtual</span></summary>", time(test.virtual_ns))?;
    write!(f, "<p class=dim>{} · {} instructions", Text(&test.file), test.instructions)?;
    if !test.verifies.is_empty() {
        write!(f, " · verifies {}", Text(&test.verifies.join(", ")))?;
    }
    writeln!(f, "</p>")?;
    if let Some(text) = invalidity(&test.debugger_changes) {
        preformatted(f, "fail", &text)?;
    }
    if let Some(failure) = &test.failure {
        preformatted(f, "fail", &failure.to_string())?;
    }
    super::models::of_test(f, &test.observed.get())?;
    let is_folded = notices.len() > MOST_OPEN_NOTICES;
    if is_folded {
        writeln!(f, "<details><summary>{}</summary>", count(notices.len(), "notice"))?;
    }
    for notice in &notices {
        writeln!(f, "<p class=note>{}</p>", Text(&notice.to_string()))?;
    }
    if is_folded {
        writeln!(f, "</details>")?;
    }
    if !steps.is_empty() {
        writeln!(f, "<table><tr><th class=n>Time<th class=n>Line<th class=wide>Step")?;
        for step in &steps {
            writeln!(f, "<tr><td class=n>{}<td class=n>{}<td>{}", time(step.at_ns), step.line, Text(&step.text))?;
        }
        writeln!(f, "</table>")?;
    }
    profibus.iter().try_for_each(|line| super::line::write(f, line))?;
    if !console.is_empty() {
        writeln!(f, "<h3>Console</h3>")?;
        preformatted(f, "console", &console)?;
    }
    writeln!(f, "</details>")
}

fn in_url(name: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    name.bytes().map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") }).collect()
}
