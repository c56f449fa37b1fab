//! What a run hands over to be reported. Serialised, these types are part of `results.json`.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use fsvp_coverage::Coverage;
use serde::{Deserialize, Serialize};

use crate::text::{one_line, time};
use crate::{Breakdown, Kept, Observed, Packed, Review, Spool};

#[derive(Clone, Debug, Default)]
pub struct Run {
    pub seed: u64,
    pub engine: String,
    /// Every file that was read.
    pub inputs: Vec<Input>,
    pub tests: Vec<TestResult>,
    /// One for each distinct image, with the counts of all its MCUs and tests merged.
    pub images: Vec<ImageCoverage>,
    pub parts: Vec<Part>,
    pub breakdown: Breakdown,
    pub review: Review,
    /// The runs that this one is made of, in the order of `tests`. They have the seeds and engines.
    pub merged: Vec<Origin>,
    /// By the name of each test that has one: the path of its timeline, from the output folder.
    pub timelines: BTreeMap<String, [String; 3]>,
    /// The one that its tests and parts use.
    pub spool: Spool,
}

/// What one MCU ran of one image in one test.
#[derive(Clone, Debug)]
pub struct Part {
    pub test: usize,
    pub mcu: String,
    pub image: usize,
    pub counts: Packed,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    pub folder: String,
    pub version: String,
    pub engine: String,
    pub seed: u64,
    /// How many.
    pub tests: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Input {
    pub path: String,
    pub sha256: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImageCoverage {
    pub path: String,
    pub sha256: String,
    pub is_measured: bool,
    /// Relative source paths in it count from the current folder.
    pub coverage: Coverage,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TestResult {
    pub name: String,
    pub file: String,
    pub verifies: Vec<String>,
    pub verdict: Verdict,
    pub virtual_ns: u64,
    pub instructions: u64,
    /// Only `junit.xml` has it, so that the other files are reproducible.
    #[serde(skip)]
    pub host_time: Duration,
    pub failure: Option<Failure>,
    #[serde(flatten)]
    pub log: Kept<Log>,
    /// With any, the result is no evidence.
    pub debugger_changes: Vec<String>,
    #[serde(flatten)]
    pub observed: Kept<Observed>,
}

/// What happened in a test.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Log {
    pub steps: Vec<StepRecord>,
    pub notices: Vec<Finding>,
    pub console: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub profibus: Vec<crate::Line>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Pass,
    Fail,
    /// It ended before it had shown what it was to show. Its `failure` says what that was.
    Inconclusive,
}

impl Verdict {
    /// With its class in a page.
    pub(crate) fn word(self) -> (&'static str, &'static str) {
        match self {
            Verdict::Pass => ("pass", "pass"),
            Verdict::Fail => ("fail", "fail"),
            Verdict::Inconclusive => ("inconclusive", "part"),
        }
    }
}

/// Shown on several lines, with no newline after the last.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    pub file: String,
    /// 0 if no line is to blame.
    pub line: u32,
    pub at_ns: u64,
    pub expected: String,
    pub seen: String,
    /// One line for each MCU, saying where it was.
    pub mcus: Vec<String>,
    /// For each MCU, further lines, such as its backtrace.
    pub details: Vec<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StepRecord {
    pub line: u32,
    pub at_ns: u64,
    pub text: String,
}

/// An unmodelled feature, a misuse of the hardware, or contention. Shown on one line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub kind: String,
    pub mcu: String,
    /// The device or net.
    pub source: String,
    pub text: String,
    /// Where in the firmware.
    pub place: Option<String>,
    pub first_ns: u64,
    pub count: u64,
}

/// What to say of a test that a debugger has changed, if it has. Several lines, with no newline after the last.
pub fn invalidity(debugger_changes: &[String]) -> Option<String> {
    let culprit = culprit(debugger_changes);
    let changes: String = debugger_changes.iter().map(|change| format!("\n  {}", one_line(change))).collect();
    (!changes.is_empty()).then(|| format!("NOT VALID EVIDENCE: {culprit} changed the run{changes}"))
}

fn culprit(changes: &[String]) -> &'static str {
    if changes.iter().any(|change| change.starts_with(Run::LIVE_CHANGE)) { "the live view" } else { "a debugger" }
}

impl Run {
    /// Stands before a change that was made in the live view.
    pub const LIVE_CHANGE: &str = "live view, at ";

    /// The warnings about an image that come from running it, and not from analysing it.
    pub const DOUBTS: [&str; 3] = [
        "code ran in SRAM that may be that of several images, and counts for none",
        "not valid evidence: a debugger changed the run",
        "not valid evidence: the live view changed the run",
    ];

    /// Which of those the changes to its tests' runs call for.
    pub fn invalidity(&self) -> Option<&'static str> {
        self.culprit().and_then(|culprit| Run::DOUBTS.into_iter().find(|doubt| doubt.contains(culprit)))
    }

    pub(crate) fn culprit(&self) -> Option<&'static str> {
        self.tests.iter().find(|test| !test.debugger_changes.is_empty()).map(|test| culprit(&test.debugger_changes))
    }

    pub(crate) fn is_valid_evidence(&self) -> bool {
        self.tests.iter().all(|test| test.debugger_changes.is_empty())
    }

    pub(crate) fn count(&self, verdict: Verdict) -> usize {
        self.tests.iter().filter(|test| test.verdict == verdict).count()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = if self.line > 0 { format!(":{}", self.line) } else { String::new() };
        writeln!(f, "{}{line}: failed at {}", one_line(&self.file), time(self.at_ns))?;
        write!(f, "  expected: {}\n  seen:     {}", one_line(&self.expected), one_line(&self.seen))?;
        for (index, mcu) in self.mcus.iter().enumerate() {
            write!(f, "\n  {}", one_line(mcu))?;
            self.details.get(index).into_iter().flatten().try_for_each(|line| write!(f, "\n    {}", one_line(line)))?;
        }
        Ok(())
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { kind, mcu, source, text, .. } = self;
        let place = self.place.as_ref().map(|place| format!(", at {place}")).unwrap_or_default();
        let repeats = if self.count == 1 { "once,".into() } else { format!("{} times, first", self.count) };
        let (first, gap) = (time(self.first_ns), if mcu.is_empty() { "" } else { " " });
        f.write_str(&one_line(&format!("{kind}: {mcu}{gap}{source}: {text}{place} ({repeats} at {first})")))
    }
}

impl fmt::Display for StepRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:>10}  line {}: {}", time(self.at_ns), self.line, one_line(&self.text))
    }
}
