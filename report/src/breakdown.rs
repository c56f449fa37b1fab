//! Coverage by test, by MCU and by instruction.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZero;
use std::panic::resume_unwind;

use fsvp_core::Counts;
use fsvp_coverage::{Coverage, Items, Listed, Program, Status, Totals};

use crate::bits::{Bits, KeptBits};
use crate::combined::merged;
use crate::{Part, Run, Spool, Verdict};

const MOST_THREADS: usize = 64;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Breakdown {
    pub(crate) tests: Vec<TestShare>,
    pub(crate) mcus: Vec<(String, Totals)>,
    /// The tests that ran each line of each file.
    pub(crate) lines: BTreeMap<String, BTreeMap<u32, Bits>>,
    pub(crate) code: BTreeMap<String, BTreeMap<u32, Vec<ImageCode>>>,
}

/// The index of an image, and its instructions for one line.
pub(crate) type ImageCode = (usize, Vec<Listed>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TestShare {
    pub totals: Totals,
    /// The items that no other test covers.
    pub unique: usize,
    /// All tests with this mark can be left out together, and no figure falls.
    pub adds_nothing: bool,
}

struct Measure<'a> {
    run: &'a Run,
    programs: &'a [Option<&'a Program>],
}

/// What is kept of one test's coverage. Items and lines go by their position, which does not depend on the counts.
struct Own {
    totals: Totals,
    items: KeptBits,
    lines: KeptBits,
}

impl Breakdown {
    /// `programs` has one for each image of `run` that is measured, and the images have their figures.
    pub fn of(run: &Run, programs: &[Option<&Program>], jobs: NonZero<usize>) -> Breakdown {
        let (measure, mut breakdown) = (Measure { run, programs }, Breakdown::default());
        let tests = Vec::from_iter(0..run.tests.len());
        let own = spread(&tests, jobs, |&test| Own::of(&measure.of(|part| part.test == test), &run.spool));
        let whole = merged(run.images.iter().map(|image| image.coverage.clone()));
        breakdown.lines = tests_by_line(&whole, &own);
        let mut coverers = vec![0_u32; items(&whole).count()];
        own.iter().for_each(|own| own.items.get().iter().for_each(|item| coverers[item] += 1));
        breakdown.tests.extend(own.iter().map(|own| {
            let unique = own.items.get().iter().filter(|&item| coverers[item] == 1).count();
            TestShare { totals: own.totals, unique, adds_nothing: false }
        }));

        // Of two equal tests, the one that passes stays, or else the first.
        let (mut order, mut spare) = (Vec::from_iter((0..own.len()).rev()), Vec::new());
        order.sort_by_key(|&test| run.tests[test].verdict == Verdict::Pass);
        for test in order {
            let covered = own[test].items.get();
            if covered.iter().all(|item| coverers[item] > 1) {
                covered.iter().for_each(|item| coverers[item] -= 1);
                spare.push(test);
            }
        }
        let dispensable = measure.dispensable(&spare, whole.totals());
        dispensable.into_iter().for_each(|test| breakdown.tests[test].adds_nothing = true);
        for (image, program) in programs.iter().enumerate() {
            let mut counts = Counts::default();
            run.parts.iter().filter(|part| part.image == image).for_each(|part| counts.merge(&part.counts.counts()));
            for (path, lines) in program.map(|program| program.disassembly(&counts)).unwrap_or_default() {
                let file = breakdown.code.entry(path.into()).or_default();
                lines.into_iter().for_each(|(line, code)| file.entry(line).or_default().push((image, code)));
            }
        }
        let mcus = Vec::from_iter(BTreeSet::from_iter(run.parts.iter().map(|part| &part.mcu)));
        breakdown.mcus = spread(&mcus, jobs, |&mcu| (mcu.clone(), measure.of(|part| part.mcu == *mcu).totals()));
        breakdown
    }
}

impl Own {
    fn of(coverage: &Coverage, spool: &Spool) -> Own {
        let ran = coverage.files.values().flat_map(|items| &items.lines).map(|line| line.hits > 0);
        let [items, lines] = [items(coverage).collect::<Bits>(), ran.collect()].map(|bits| bits.keep(spool));
        Own { totals: coverage.totals(), items, lines }
    }
}

impl Measure<'_> {
    fn of(&self, is_wanted: impl Fn(&Part) -> bool) -> Coverage {
        merged(self.programs.iter().enumerate().filter_map(|(image, program)| {
            let parts = self.run.parts.iter().filter(|part| part.image == image && is_wanted(part));
            let mut coverage = (*program)?.coverage_of_each(parts.map(|part| part.counts.counts()));
            self.run.review.scope.apply(&mut coverage);
            Some(coverage)
        }))
    }

    /// A test that covers nothing of its own may still have one vector of a pair for MC/DC.
    fn dispensable(&self, spare: &[usize], whole: Totals) -> BTreeSet<usize> {
        let (mut gone, mut pending) = (BTreeSet::new(), Vec::from_iter((!spare.is_empty()).then_some(spare)));
        while let Some(tests) = pending.pop() {
            let trial: BTreeSet<usize> = gone.iter().chain(tests).copied().collect();
            if self.of(|part| !trial.contains(&part.test)).totals() == whole {
                gone = trial;
            } else if tests.len() > 1 {
                let (first, second) = tests.split_at(tests.len() / 2);
                pending.extend([second, first]);
            }
        }
        gone
    }
}

/// A line that no test ran has no entry.
fn tests_by_line(whole: &Coverage, own: &[Own]) -> BTreeMap<String, BTreeMap<u32, Bits>> {
    let mut tests = vec![Bits::default(); whole.files.values().map(|items| items.lines.len()).sum()];
    for (test, own) in own.iter().enumerate() {
        own.lines.get().iter().for_each(|line| tests[line].insert(test));
    }
    let mut tests = tests.into_iter();
    let of_file = |(path, items): (&String, &Items)| {
        let lines = items.lines.iter().map(|line| line.number).zip(&mut tests);
        (path.clone(), lines.filter(|(_, tests)| tests.count() > 0).collect())
    };
    whole.files.iter().map(of_file).collect()
}

/// Whether each is covered, in an order that does not depend on the counts.
fn items(coverage: &Coverage) -> impl Iterator<Item = bool> {
    coverage.files.values().chain([&coverage.without_source]).flat_map(|items| {
        let ways = items.branches.iter().flat_map(|branch| &branch.ways);
        let ways = ways.filter(|way| way.outcome != fsvp_coverage::Outcome::Unresolved).map(|way| way.hits);
        let hits = items.functions.iter().map(|f| f.hits).chain(items.lines.iter().map(|line| line.hits)).chain(ways);
        let goals = items.decisions.iter().flat_map(|decision| decision.outcomes.iter().chain(&decision.conditions));
        hits.map(|hits| hits > 0).chain(goals.map(|goal| goal.status == Status::Covered))
    })
}

/// Maps in order, with a run of the items for each job.
fn spread<T: Sync, R: Send>(items: &[T], jobs: NonZero<usize>, work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let mut runs = items.chunks(items.len().div_ceil(jobs.get().min(MOST_THREADS)).max(1));
    let (first, work) = (runs.next().unwrap_or_default(), &work);
    std::thread::scope(|scope| {
        let others = Vec::from_iter(runs.map(|run| scope.spawn(move || Vec::from_iter(run.iter().map(work)))));
        let others = others.into_iter().flat_map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
        first.iter().map(work).chain(others).collect()
    })
}
