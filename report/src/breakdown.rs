//! Coverage by test, by MCU and by instruction.

use std::collections::{BTreeMap, BTreeSet};

use fsvp_core::Counts;
use fsvp_coverage::{Coverage, Listed, Program, Status, Totals};

use crate::bits::Bits;
use crate::combined::merged;
use crate::{Part, Run, Verdict};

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

impl Breakdown {
    /// `programs` has one for each image of `run` that is measured.
    pub fn of(run: &Run, programs: &[Option<&Program>]) -> Breakdown {
        let (measure, mut breakdown) = (Measure { run, programs }, Breakdown::default());
        let (mut covered, mut coverers) = (Vec::new(), Vec::new());
        for test in 0..run.tests.len() {
            let coverage = measure.of(|part| part.test == test);
            for (path, items) in &coverage.files {
                let file = breakdown.lines.entry(path.clone()).or_default();
                let ran = items.lines.iter().filter(|line| line.hits > 0);
                ran.for_each(|line| file.entry(line.number).or_default().insert(test));
            }
            let mut own = Bits::default();
            for (item, _) in items(&coverage).enumerate().filter(|&(_, is_hit)| is_hit) {
                coverers.resize(coverers.len().max(item + 1), 0_u32);
                coverers[item] += 1;
                own.insert(item);
            }
            breakdown.tests.push(TestShare { totals: coverage.totals(), unique: 0, adds_nothing: false });
            covered.push(own);
        }
        for (share, own) in breakdown.tests.iter_mut().zip(&covered) {
            share.unique = own.iter().filter(|&item| coverers[item] == 1).count();
        }

        // Of two equal tests, the one that passes stays, or else the first.
        let (mut order, mut spare) = (Vec::from_iter((0..covered.len()).rev()), Vec::new());
        order.sort_by_key(|&test| run.tests[test].verdict == Verdict::Pass);
        for test in order {
            if covered[test].iter().all(|item| coverers[item] > 1) {
                covered[test].iter().for_each(|item| coverers[item] -= 1);
                spare.push(test);
            }
        }
        measure.dispensable(&spare).into_iter().for_each(|test| breakdown.tests[test].adds_nothing = true);
        for (image, program) in programs.iter().enumerate() {
            let mut counts = Counts::default();
            run.parts.iter().filter(|part| part.image == image).for_each(|part| counts.merge(&part.counts.counts()));
            for (path, lines) in program.map(|program| program.disassembly(&counts)).unwrap_or_default() {
                let file = breakdown.code.entry(path.into()).or_default();
                lines.into_iter().for_each(|(line, code)| file.entry(line).or_default().push((image, code)));
            }
        }
        let mcus: BTreeSet<&String> = run.parts.iter().map(|part| &part.mcu).collect();
        breakdown.mcus.extend(mcus.into_iter().map(|mcu| (mcu.clone(), measure.of(|part| part.mcu == *mcu).totals())));
        breakdown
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
    fn dispensable(&self, spare: &[usize]) -> BTreeSet<usize> {
        let (mut gone, mut pending) = (BTreeSet::new(), Vec::from_iter((!spare.is_empty()).then_some(spare)));
        let whole = pending.first().map(|_| self.of(|_| true).totals());
        while let Some(tests) = pending.pop() {
            let trial: BTreeSet<usize> = gone.iter().chain(tests).copied().collect();
            if Some(self.of(|part| !trial.contains(&part.test)).totals()) == whole {
                gone = trial;
            } else if tests.len() > 1 {
                let (first, second) = tests.split_at(tests.len() / 2);
                pending.extend([second, first]);
            }
        }
        gone
    }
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
