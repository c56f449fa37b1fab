//! The figures of a run, held against its review.

use std::collections::BTreeMap;

use fsvp_coverage::{Coverage, Items, Ratio, Totals};
use serde::Serialize;

use crate::gaps::{self, Gap, Standing};
use crate::review::{Gate, Metric, path_has};
use crate::{Run, Verdict};

pub(crate) struct Assessment {
    totals: Totals,
    pub gaps: Vec<Gap>,
    /// Of each justification.
    pub standings: Vec<Standing>,
    /// The listed requirements, then those that only tests name.
    pub traces: Vec<Trace>,
}

#[derive(Serialize)]
pub(crate) struct Trace {
    pub id: String,
    pub text: String,
    pub status: Verification,
    pub tests: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verification {
    Verified,
    Failed,
    NoTest,
    NotListed,
}

pub(crate) struct Component<'a> {
    pub name: &'a str,
    pub files: Vec<(&'a str, &'a Items)>,
}

pub(crate) const WITHOUT_SOURCE: &str = "Code without line information";

impl Assessment {
    pub(crate) fn of(run: &Run, coverage: &Coverage) -> Assessment {
        let (gaps, standings) = gaps::find(run, coverage);
        Assessment { totals: coverage.totals(), gaps, standings, traces: traces(run) }
    }

    pub(crate) fn justified(&self, metric: Metric) -> u64 {
        self.gaps.iter().filter(|gap| gap.metric == metric && gap.justification.is_some()).count() as u64
    }

    /// With what is justified. This is what gates look at.
    pub(crate) fn accepted(&self, metric: Metric) -> Ratio {
        if metric == Metric::Requirements {
            let count =
                |wanted: fn(Verification) -> bool| self.traces.iter().filter(|t| wanted(t.status)).count() as u64;
            let total = count(|status| status != Verification::NotListed);
            return Ratio { covered: count(|status| status == Verification::Verified), total };
        }
        metric.of(self.totals) + Ratio { covered: self.justified(metric), total: 0 }
    }

    /// Nothing of nothing reaches no threshold.
    pub(crate) fn passes(&self, gate: Gate) -> bool {
        let Ratio { covered, total } = self.accepted(gate.metric);
        gate.least == 0 || total > 0 && covered * 10_000 >= gate.least * total
    }
}

impl Verification {
    pub(crate) fn text(self) -> &'static str {
        ["verified", "a test failed, or is no evidence", "no test", "not in the list"][self as usize]
    }
}

impl Component<'_> {
    pub(crate) fn totals(&self) -> Totals {
        self.files.iter().fold(Totals::default(), |sum, (_, items)| sum + items.totals())
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.files.iter().map(|(_, items)| items.bytes).sum()
    }
}

pub(crate) fn components<'a>(run: &'a Run, coverage: &'a Coverage) -> Vec<Component<'a>> {
    let mut all: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for (path, items) in &coverage.files {
        let named = run.review.components.iter().find(|(_, part)| path_has(path, part)).map(|(name, _)| name.as_str());
        let folder = path.rsplit_once('/').map_or(".", |(folder, _)| folder);
        all.entry(named.unwrap_or(folder)).or_default().push((path.as_str(), items));
    }
    if coverage.without_source.totals() != Totals::default() {
        all.entry(WITHOUT_SOURCE).or_default().push((WITHOUT_SOURCE, &coverage.without_source));
    }
    all.into_iter().map(|(name, files)| Component { name, files }).collect()
}

fn traces(run: &Run) -> Vec<Trace> {
    let Some(requirements) = &run.review.requirements else { return Vec::new() };
    let mut named: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, test) in run.tests.iter().enumerate() {
        test.verifies.iter().for_each(|id| named.entry(id).or_default().push(index));
    }
    let holds = |&test: &usize| run.tests[test].verdict == Verdict::Pass && run.tests[test].debugger_changes.is_empty();
    let mut traces = Vec::new();
    for requirement in requirements {
        let tests = named.remove(requirement.id.as_str()).unwrap_or_default();
        let status = match tests.iter().all(holds) {
            _ if tests.is_empty() => Verification::NoTest,
            true => Verification::Verified,
            false => Verification::Failed,
        };
        traces.push(Trace { id: requirement.id.clone(), text: requirement.text.clone(), status, tests });
    }
    let unlisted =
        |(id, tests): (&str, _)| Trace { id: id.into(), text: String::new(), status: Verification::NotListed, tests };
    traces.extend(named.into_iter().map(unlisted));
    traces
}
