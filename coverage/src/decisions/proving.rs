//! Between decisions and proofs: an outcome that was observed proves its arm, and an arm that is proven its outcome.

use fsvp_core::Counts;

use super::{Binary, Decisions, Found};
use crate::metrics::{Decision, DecisionKind, Obstacle, Status};
use crate::paths::{FileId, Place};
use crate::proof::{Proven, StepId};
use crate::syntax::{Way, Written};

impl Decisions {
    /// `decided` is what [`measure`](Self::measure) gave. Its optimised decisions get the outcomes that are proven.
    pub(crate) fn prove(
        &self,
        binary: Binary,
        counts: &Counts,
        decided: &mut [(Option<FileId>, Decision)],
    ) -> Option<Proven> {
        let (proofs, mut observed, mut lines) = (self.proofs.as_ref()?, Vec::new(), Vec::new());
        for ((_, found), (file, decision)) in self.all.iter().zip(&*decided) {
            let covered = found.ways.iter().zip(&decision.outcomes).filter(|(_, goal)| goal.status == Status::Covered);
            observed.extend(covered.filter_map(|(way, _)| Some(((*way)?, &found.tests[..]))));
            let evaluated = decision.conditions.iter().zip(&decision.arcs).filter(|(_, arc)| arc.1 != [0, 0]);
            lines.extend(evaluated.filter_map(|(goal, _)| Some(Place { file: (*file)?, line: goal.line })));
        }
        let mut proven = proofs.prove(binary, counts, &observed);
        proven.lines.extend(lines);
        self.all.iter().zip(decided).for_each(|((_, found), (_, decision))| found.infer(decision, &proven));
        Some(proven)
    }
}

impl Found {
    fn infer(&self, decision: &mut Decision, proven: &Proven) {
        let optimised = Status::NotObservable(Obstacle::Optimised);
        for (way, goal) in self.ways.iter().zip(&mut decision.outcomes) {
            if goal.status == optimised && way.is_some_and(|way| proven.has(way)) {
                (goal.status, goal.hits) = (Status::Covered, 1);
            }
        }
        if let ([only], [no, yes]) = (&decision.conditions[..], &decision.outcomes[..])
            && only.status == optimised
        {
            decision.arcs[0].1 = vec![yes.hits, no.hits];
        }
    }
}

/// The step of each outcome. `ways` are those of the decision's statement.
pub(super) fn ways(written: &Written, ways: Option<&Vec<Way>>) -> Vec<Option<StepId>> {
    let Some(ways) = ways.filter(|_| written.obstacle.is_none()) else { return Vec::new() };
    match written.kind {
        DecisionKind::If | DecisionKind::Loop => ways.iter().map(|way| Some(way.1)).collect(),
        DecisionKind::Switch => {
            let ways = std::collections::BTreeMap::from_iter(ways.iter().copied());
            let labels = written.cases.iter().flat_map(|case| &case.labels);
            labels.map(|label| ways.get(&label.as_ref().map(|label| label.start)).copied()).collect()
        }
        _ => Vec::new(),
    }
}
