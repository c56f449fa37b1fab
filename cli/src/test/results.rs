//! Gathers what is reported of each test as it ends, so that its machine can be dropped.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use fsvp_boards::{Loader, Result};
use fsvp_report::{Failure, Finding, Kept, Log, Observed, Run, Spool, StepRecord, TestResult, Verdict};
use fsvp_scenario::{Outcome, Outline, Shrunk, Test};
use fsvp_trace::Folders;

use super::observed::observed;
use super::summary;
use crate::arguments::Simulation;
use crate::diagnosis::details;
use crate::evidence::{Evidence, untraceable};

/// The error is the message of a panic.
pub type Contained<T> = std::result::Result<T, String>;

pub struct Results<'a> {
    pub evidence: Evidence,
    tests: &'a [Outline],
    /// Where each test's traces go.
    folders: Vec<PathBuf>,
    ended: BTreeMap<usize, TestResult>,
    shrunk: Vec<(usize, Shrunk)>,
    traced: Result<()>,
    said: summary::Said,
}

impl<'a> Results<'a> {
    pub fn new(tests: &'a [Outline], mut folders: Folders, spool: Spool) -> Results<'a> {
        let folders = tests.iter().map(|test| folders.reserve(&test.name)).collect();
        let mut evidence = Evidence::with(spool);
        tests.iter().for_each(|test| evidence.prepare(&test.programs));
        Results {
            evidence,
            tests,
            folders,
            ended: BTreeMap::new(),
            shrunk: Vec::new(),
            traced: Ok(()),
            said: Default::default(),
        }
    }

    pub fn add(&mut self, index: usize, ran: Contained<(Test, Outcome)>, host_time: Duration, changes: Vec<String>) {
        let outline = &self.tests[index];
        let examine = |(test, mut outcome): (Test, Outcome)| {
            if let Some(Err(error)) = outcome.trace.take().map(|trace| trace.write(&self.folders[index])) {
                self.traced = Err(untraceable(error));
            }
            self.shrunk.extend(outcome.shrunk.take().map(|shrunk| (index, shrunk)));
            result(index, &test, outcome, host_time, changes, &mut self.evidence)
        };
        let result = contained(|| ran.map(examine)).flatten().unwrap_or_else(|why| broken(outline, host_time, &why));
        summary::verdict(&result, &mut self.said);
        self.ended.insert(index, result);
    }

    /// `save` gets each shrunk run with its test's folder.
    pub fn save_shrunk(&mut self, save: impl Fn(Shrunk, &Path) -> Result<fsvp_report::Shrunk>) {
        for (index, shrunk) in std::mem::take(&mut self.shrunk) {
            match save(shrunk, &self.folders[index]) {
                Ok(saved) => {
                    let observed = |result: &TestResult| Observed { shrunk: Some(saved), ..result.observed.get() };
                    self.ended.entry(index).and_modify(|result| result.observed = observed(result).into());
                }
                Err(problem) => self.traced = Err(problem),
            }
        }
    }

    /// With each test's folder, and whether all traces were written.
    pub fn finish(
        self,
        simulation: &Simulation,
        loader: &Loader,
        jobs: NonZero<usize>,
    ) -> (Run, Vec<PathBuf>, Result<()>) {
        let mut run = self.evidence.into_run(self.ended.into_values().collect(), simulation, loader, jobs);
        let timeline = |(test, folder): (&Outline, &PathBuf)| Some((test.name.clone(), Folders::timeline(folder)?));
        run.timelines.extend(self.tests.iter().zip(&self.folders).filter_map(timeline));
        (run, self.folders, self.traced)
    }
}

/// A bug of ours, or of a user's model in Rust, fails one test and leaves the others their results.
pub fn contained<T>(work: impl FnOnce() -> T) -> Contained<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        message.unwrap_or("no message").into()
    })
}

pub fn reported(failure: &fsvp_scenario::Failure, mcus: Vec<String>, details: Vec<Vec<String>>) -> Failure {
    Failure {
        file: failure.place.file().into(),
        line: failure.place.line,
        at_ns: failure.at.as_ns(),
        expected: failure.expected.clone(),
        seen: failure.seen.clone(),
        mcus,
        details,
    }
}

fn result(
    index: usize,
    test: &Test,
    outcome: Outcome,
    host_time: Duration,
    debugger_changes: Vec<String>,
    evidence: &mut Evidence,
) -> TestResult {
    let mut summary = evidence.add(index, &test.assembly, &outcome.machine);
    summary.notices.extend(outcome.undecided.into_iter().map(|(source, text)| {
        let (kind, first_ns) = ("undecided monitor".into(), outcome.machine.now().as_ns());
        Finding { kind, mcu: String::new(), source, text, place: None, first_ns, count: 1 }
    }));
    let steps =
        outcome.steps.into_iter().map(|step| StepRecord { line: step.line, at_ns: step.at.as_ns(), text: step.text });
    let profibus = super::lines::lines(test, &outcome.machine);
    let log = Log { steps: steps.collect(), notices: summary.notices, console: outcome.console, profibus };
    let symbols = evidence.symbols(&test.assembly);
    TestResult {
        name: test.name.clone(),
        file: test.file.clone(),
        verifies: test.verifies.clone(),
        verdict: match &outcome.failure {
            None => Verdict::Pass,
            Some(failure) if failure.is_inconclusive => Verdict::Inconclusive,
            Some(_) => Verdict::Fail,
        },
        observed: Kept::new(&observed(outcome.findings, &outcome.machine, &symbols), &evidence.spool),
        virtual_ns: outcome.machine.now().as_ns(),
        instructions: summary.instructions,
        host_time,
        failure: outcome.failure.map(|it| reported(&it, summary.whereabouts, details(&outcome.machine, &symbols))),
        log: Kept::new(&log, &evidence.spool),
        debugger_changes,
    }
}

fn broken(test: &Outline, host_time: Duration, why: &str) -> TestResult {
    let failure = Failure {
        file: test.file.clone(),
        line: 0,
        at_ns: 0,
        expected: "a verdict".into(),
        seen: format!("a bug in fsvp or in a model in Rust, not in the firmware, at an unknown time: {why}"),
        mcus: Vec::new(),
        details: Vec::new(),
    };
    TestResult {
        name: test.name.clone(),
        file: test.file.clone(),
        verifies: test.verifies.clone(),
        verdict: Verdict::Fail,
        observed: Observed::default().into(),
        virtual_ns: 0,
        instructions: 0,
        host_time,
        failure: Some(failure),
        log: Log::default().into(),
        debugger_changes: Vec::new(),
    }
}
