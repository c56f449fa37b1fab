//! From the matched copies of a decision and the counts of runs to its figures.

use std::collections::BTreeSet;

use fsvp_core::{Counts, Path};

use super::Found;
use super::apart::{Ran, Shown};
use super::flow::Edge;
use super::matching::{Match, Reading};
use super::vectors::{self, Tally, Vector};
use crate::metrics::{Decision, Goal, Obstacle, Status};
use crate::syntax::Next;

/// What all copies together show.
struct Seen {
    outcomes: Vec<u64>,
    /// An edge ran that is one of these outcomes, or another.
    doubtful: Vec<bool>,
    ways: Tally,
    proven: Vec<bool>,
    possible: Vec<bool>,
    has_conditions: bool,
}

/// What some counts say of one reading.
struct Evidence {
    /// The vectors whose paths were recorded.
    recorded: BTreeSet<usize>,
    /// Of all other evaluations, such as those that a reset cut short.
    rest: Tally,
    arrivals: Vec<u64>,
}

impl Found {
    /// `runs` gives what the runs that make up `total` show of the copy at a position.
    pub(super) fn measure<'a>(&self, total: &Counts, runs: impl Fn(usize) -> Vec<&'a Shown>) -> Decision {
        let mut decision = self.blank.clone();
        decision.reached = self.tests.iter().any(|&test| total.site(test).reached > 0);
        let vectors = vectors::all(&self.logic).unwrap_or_default();
        let mut seen = Seen {
            outcomes: vec![0; self.labels.len()],
            doubtful: vec![false; self.labels.len()],
            ways: vec![[0; 2]; self.logic.0.len()],
            proven: vec![false; vectors.len()],
            possible: vec![false; vectors.len()],
            has_conditions: false,
        };
        let mut is_observable = vec![false; self.labels.len()];
        let mut obstacle = self.obstacle;
        for (position, copy) in self.copies.iter().enumerate() {
            let edges = match copy {
                Match::Conditions { readings, needs_paths } => {
                    match self.add_readings(readings, *needs_paths, &vectors, total, &runs(position), &mut seen) {
                        Some(()) => is_observable.fill(true),
                        None => obstacle = Obstacle::Shape,
                    }
                    continue;
                }
                Match::Outcomes(edges, why) => {
                    obstacle = *why;
                    &edges[..]
                }
                Match::Cases(edges) => {
                    obstacle = Obstacle::SharedCase;
                    &edges[..]
                }
            };
            for (index, edges) in edges.iter().enumerate() {
                is_observable[index] |= !edges.is_empty();
                seen.outcomes[index] = seen.outcomes[index].saturating_add(sum(edges, total));
            }
        }
        // What a copy that could not be matched did is not known.
        let has_blind_run = self.unmatched.iter().any(|&test| total.site(test).reached > 0);

        let cases = self.labels.iter().enumerate().flat_map(|(index, &labels)| std::iter::repeat_n(index, labels));
        for (goal, index) in decision.outcomes.iter_mut().zip(cases) {
            let (hits, is_shared) = (seen.outcomes[index], self.labels[index] > 1);
            goal.hits = if is_shared { 0 } else { hits };
            goal.status = match hits {
                1.. if is_shared => Status::NotObservable(Obstacle::SharedCase),
                1.. => Status::Covered,
                _ if !is_observable[index] || has_blind_run => Status::NotObservable(obstacle),
                _ if seen.doubtful[index] => Status::NotObservable(Obstacle::Direction),
                _ => Status::Missed,
            };
        }
        for (index, Goal { status, .. }) in decision.conditions.iter_mut().enumerate() {
            *status = match seen.has_conditions {
                true if vectors.is_empty() => Status::NotObservable(Obstacle::TooLarge),
                true => vectors::independence(index, &vectors, &seen.proven, &seen.possible),
                false if self.is_one_condition() && obstacle != Obstacle::Macro && is_observable[0] => {
                    seen.ways[0] = [seen.outcomes[0], seen.outcomes[1]];
                    let ran: Vec<bool> = seen.ways[0].iter().rev().map(|&count| count > 0).collect();
                    vectors::independence(0, &vectors, &ran, &ran)
                }
                false => Status::NotObservable(obstacle),
            };
            match status {
                Status::Unproven(_) if seen.doubtful.contains(&true) => {
                    *status = Status::NotObservable(Obstacle::Direction);
                }
                Status::Needs(_) if has_blind_run => *status = Status::NotObservable(obstacle),
                _ => {}
            }
        }
        if self.logic.0.is_empty() {
            decision.arcs[0].1 = seen.outcomes;
        }
        decision.arcs.iter_mut().zip(seen.ways).for_each(|(arcs, ways)| arcs.1 = vec![ways[1], ways[0]]);
        decision
    }

    /// Those that the engines are to record.
    pub(super) fn paths(&self) -> Vec<Path> {
        let mut paths = Vec::new();
        for copy in &self.copies {
            if let Match::Conditions { readings, needs_paths: true } = copy {
                paths.extend(vectors::all(&self.logic).iter().flatten().map(|vector| path(&readings[0], vector)));
            }
        }
        paths
    }

    /// Whether its further branches can be those of its parts. Otherwise they may be those of an unknown macro.
    fn is_one_condition(&self) -> bool {
        self.blank.conditions.len() == 1 && self.logic.0.first().is_some_and(|only| !only.is_plain)
    }

    /// Adds what holds in every reading that the counts allow. `None` if they allow none.
    fn add_readings(
        &self,
        readings: &[Reading],
        has_paths: bool,
        vectors: &[Vector],
        total: &Counts,
        runs: &[&Shown],
        seen: &mut Seen,
    ) -> Option<()> {
        let tallies = readings.iter().map(|reading| count(reading, total)).enumerate();
        let (allowed, whole): (Vec<usize>, Vec<Tally>) =
            tallies.filter(|(_, tally)| vectors::arrivals(&self.logic, tally).is_some()).unzip();
        whole.first()?;
        seen.has_conditions = true;
        for outcome in [false, true] {
            let hits = whole.iter().map(|tally| {
                let ways = self.logic.0.iter().flat_map(|condition| condition.next).zip(tally.as_flattened());
                ways.filter(|(next, _)| *next == Next::Outcome(outcome)).map(|way| *way.1).fold(0, u64::saturating_add)
            });
            let (index, least) = (usize::from(outcome), hits.clone().min()?);
            seen.outcomes[index] = seen.outcomes[index].saturating_add(least);
            seen.doubtful[index] |= least == 0 && hits.max()? > 0;
        }
        for (index, count) in seen.ways.as_flattened_mut().iter_mut().enumerate() {
            *count = count.saturating_add(whole.iter().map(|tally| tally.as_flattened()[index]).min()?);
        }
        let fits = |shown: &Shown| allowed.iter().map(|&reading| shown[reading].clone()).collect::<Option<Vec<_>>>();
        let parts = Vec::from_iter(runs.iter().copied().filter_map(fits));
        let sum = Vec::from_iter(fits(&self.show(readings, has_paths, vectors, total)));
        for index in 0..vectors.len() {
            let is_proven = |reading: usize| parts.iter().chain(&sum).any(|part| part[reading][index] == Ran::Surely);
            seen.proven[index] |= (0..allowed.len()).all(is_proven);
            let mut apart = if parts.is_empty() { &sum } else { &parts }.iter().flatten();
            seen.possible[index] |= seen.proven[index] || apart.any(|ran| ran[index] != Ran::Never);
        }
        Some(())
    }

    pub(super) fn show(&self, readings: &[Reading], has_paths: bool, vectors: &[Vector], counts: &Counts) -> Shown {
        let of = |reading: &Reading| {
            let it = self.evidence(reading, if has_paths { vectors } else { &[] }, counts)?;
            let ran = |(index, vector): (usize, &Vector)| match () {
                _ if it.recorded.contains(&index) || vector.is_proven(&it.rest, &it.arrivals) => Ran::Surely,
                _ if vector.is_possible(&it.rest) => Ran::Possibly,
                _ => Ran::Never,
            };
            Some(vectors.iter().enumerate().map(ran).collect())
        };
        readings.iter().map(of).collect()
    }

    /// `None` if the counts contradict the reading. Only the paths of `vectors` are looked for.
    fn evidence(&self, reading: &Reading, vectors: &[Vector], counts: &Counts) -> Option<Evidence> {
        let (mut rest, mut recorded) = (count(reading, counts), BTreeSet::new());
        for (index, vector) in vectors.iter().enumerate() {
            let times = counts.path(&path(reading, vector));
            recorded.extend((times > 0).then_some(index));
            for (condition, way) in vector.ways() {
                rest[condition][way] = rest[condition][way].checked_sub(times)?;
            }
        }
        Some(Evidence { arrivals: vectors::arrivals(&self.logic, &rest)?, rest, recorded })
    }
}

fn count(reading: &Reading, counts: &Counts) -> Tally {
    reading.iter().map(|edges| edges.map(|edge| edge.count(counts))).collect()
}

fn path(reading: &Reading, vector: &Vector) -> Path {
    vector.ways().map(|(condition, way)| reading[condition][way].step()).collect()
}

fn sum(edges: &[Edge], counts: &Counts) -> u64 {
    edges.iter().map(|edge| edge.count(counts)).fold(0, u64::saturating_add)
}
