//! `results.json` and `coverage.json`.

use std::collections::BTreeMap;
use std::io::{self, Write};

use fsvp_coverage::{Ratio, Totals};
use serde::Serialize;

use crate::assessment::{Trace, components};
use crate::bits::Bits;
use crate::combined::Combined;
use crate::gaps::{Gap, Standing};
use crate::{Input, Justification, Metric, Origin, Run, Scope, TestResult, VERSION, Verdict};

pub(crate) const FORMAT: u32 = 1;
const TOOL: Tool = Tool { name: "fsvp", version: VERSION };

#[derive(Serialize)]
struct Results<'a> {
    format: u32,
    tool: Tool,
    engine: Option<&'a str>,
    seed: Option<u64>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    merged: &'a [Origin],
    inputs: &'a [Input],
    valid_evidence: bool,
    passed: usize,
    /// All that did not pass, so that a reader who knows no third verdict sees no success.
    failed: usize,
    inconclusive: usize,
    tests: &'a [TestResult],
}

#[derive(Serialize)]
struct Tool {
    name: &'static str,
    version: &'static str,
}

#[derive(Serialize)]
struct CoverageFile<'a> {
    format: u32,
    tool: Tool,
    not_measured: [&'static str; 0],
    warnings: &'a [String],
    totals: Metrics,
    files: BTreeMap<&'a str, Metrics>,
    without_source: Metrics,
    images: Vec<Image<'a>>,
    not_linked: Vec<NotLinked<'a>>,
    not_in_lcov: Vec<&'a str>,
    scope: &'a Scope,
    not_observable: BTreeMap<Metric, usize>,
    justified: BTreeMap<Metric, u64>,
    gates: Vec<Gate>,
    components: BTreeMap<&'a str, Metrics>,
    mcus: BTreeMap<&'a str, Metrics>,
    tests: Vec<Test<'a>>,
    requirements: &'a [Trace],
    justifications: Vec<Judged<'a>>,
    gaps: &'a [Gap],
}

#[derive(Serialize)]
struct Gate {
    metric: Metric,
    percent: f64,
    met: bool,
}

#[derive(Serialize)]
struct Test<'a> {
    name: &'a str,
    totals: Metrics,
    unique: usize,
    adds_nothing: bool,
}

#[derive(Serialize)]
struct Judged<'a> {
    #[serde(flatten)]
    justification: &'a Justification,
    standing: Standing,
}

#[derive(Serialize)]
struct Image<'a> {
    path: &'a str,
    sha256: &'a str,
    totals: Metrics,
}

#[derive(Serialize)]
struct NotLinked<'a> {
    name: &'a str,
    file: Option<&'a str>,
    line: Option<u32>,
}

#[derive(Serialize)]
struct Metrics {
    functions: Share,
    lines: Share,
    object_branches: Share,
    decisions: Share,
    mcdc: Share,
}

#[derive(Serialize)]
struct Share {
    covered: u64,
    total: u64,
}

pub(crate) fn results(out: &mut dyn Write, run: &Run) -> io::Result<()> {
    let (Run { engine, inputs, tests, .. }, passed) = (run, run.count(Verdict::Pass));
    let (failed, valid_evidence) = (tests.len() - passed, run.is_valid_evidence());
    pretty(
        out,
        &Results {
            format: FORMAT,
            tool: TOOL,
            engine: Some(engine.as_str()).filter(|_| run.merged.iter().all(|origin| origin.engine == *engine)),
            seed: Some(run.seed).filter(|_| run.merged.iter().all(|origin| origin.seed == run.seed)),
            merged: &run.merged,
            inputs,
            valid_evidence,
            passed,
            failed,
            inconclusive: run.count(Verdict::Inconclusive),
            tests,
        },
    )
}

pub(crate) fn coverage(out: &mut dyn Write, run: &Run, combined: &Combined) -> io::Result<()> {
    let Combined { coverage, assessment, .. } = combined;
    let (review, tests) = (&run.review, run.tests.iter().zip(&run.breakdown.tests));
    let gates = review.gates.iter().map(|&gate| Gate {
        metric: gate.metric,
        percent: gate.least as f64 / 100.0,
        met: assessment.passes(gate),
    });
    let judged = review.justifications.iter().zip(&assessment.standings);
    let images = run.images.iter();
    let dropped = coverage.not_linked.iter();
    pretty(
        out,
        &CoverageFile {
            format: FORMAT,
            tool: TOOL,
            not_measured: [],
            warnings: &coverage.warnings,
            totals: coverage.totals().into(),
            files: coverage.files.iter().map(|(path, items)| (path.as_str(), items.totals().into())).collect(),
            without_source: coverage.without_source.totals().into(),
            images: images
                .map(|i| Image { path: &i.path, sha256: &i.sha256, totals: i.coverage.totals().into() })
                .collect(),
            not_linked: dropped.map(|f| NotLinked { name: &f.name, file: f.file.as_deref(), line: f.line }).collect(),
            not_in_lcov: coverage.files.keys().map(String::as_str).filter(|path| !combined.is_in_lcov(path)).collect(),
            scope: &review.scope,
            not_observable: [Metric::Decisions, Metric::Mcdc].into_iter().zip(combined.not_observable()).collect(),
            justified: Metric::OF_CODE.map(|metric| (metric, assessment.justified(metric))).into(),
            gates: gates.collect(),
            components: components(run, coverage).iter().map(|c| (c.name, c.totals().into())).collect(),
            mcus: run.breakdown.mcus.iter().map(|(name, totals)| (name.as_str(), (*totals).into())).collect(),
            tests: tests
                .map(|(test, share)| Test {
                    name: &test.name,
                    totals: share.totals.into(),
                    unique: share.unique,
                    adds_nothing: share.adds_nothing,
                })
                .collect(),
            requirements: &assessment.traces,
            justifications: judged.map(|(justification, &standing)| Judged { justification, standing }).collect(),
            gaps: &assessment.gaps,
        },
    )
}

pub(crate) fn lines(out: &mut dyn Write, run: &Run) -> io::Result<()> {
    #[derive(Serialize)]
    struct Lines<'a> {
        format: u32,
        tests: Vec<&'a str>,
        files: &'a BTreeMap<String, BTreeMap<u32, Bits>>,
    }
    let tests = run.tests.iter().map(|test| test.name.as_str()).collect();
    compact(out, &Lines { format: FORMAT, tests, files: &run.breakdown.lines })
}

pub(crate) fn compact(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

fn pretty(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

impl From<Totals> for Metrics {
    fn from(totals: Totals) -> Metrics {
        let share = |Ratio { covered, total }| Share { covered, total };
        Metrics {
            functions: share(totals.functions),
            lines: share(totals.lines),
            object_branches: share(totals.object_branches),
            decisions: share(totals.decisions),
            mcdc: share(totals.mcdc),
        }
    }
}
