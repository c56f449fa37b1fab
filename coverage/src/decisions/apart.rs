//! What single runs show of the vectors. Each can prove one that their sum no longer does.

use std::collections::{BTreeMap, BTreeSet};

use fsvp_core::Counts;

use super::matching::Match;
use super::{Decisions, vectors};

/// By reading and vector. `None` where the counts contradict the reading.
pub(super) type Shown = Vec<Option<Vec<Ran>>>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ran {
    Never,
    Possibly,
    Surely,
}

/// By decision and copy. Runs that show the same are one entry, so it does not grow with their number.
#[derive(Default)]
pub(crate) struct Apart(BTreeMap<(usize, usize), BTreeSet<Shown>>);

impl Apart {
    pub(crate) fn add(&mut self, decisions: &Decisions, run: &Counts) {
        // With one condition, the sum tells all.
        for (decision, (_, found)) in decisions.all.iter().enumerate().filter(|(_, it)| it.1.logic.0.len() > 1) {
            let vectors = vectors::all(&found.logic).unwrap_or_default();
            for (copy, matched) in found.copies.iter().enumerate() {
                if let Match::Conditions { readings, needs_paths } = matched {
                    let shown = found.show(readings, *needs_paths, &vectors, run);
                    self.0.entry((decision, copy)).or_default().insert(shown);
                }
            }
        }
    }

    pub(super) fn of(&self, decision: usize, copy: usize) -> Vec<&Shown> {
        self.0.get(&(decision, copy)).into_iter().flatten().collect()
    }
}
