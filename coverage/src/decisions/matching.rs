//! Finds the edges of the control-flow graph that stand for the ways of a decision.
//!
//! The tests that the debug information puts in a decision must form the very graph that its short circuits
//! prescribe. Where they do so in several ways, all are kept, and only what holds in each is claimed.

use super::flow::{Edge, Flow, Reach};
use crate::metrics::{DecisionKind, Obstacle};
use crate::syntax::{Head, Next, Span, Written, is_constant};

/// Bound the work for generated code.
const MOST_TESTS: usize = 64;
pub(super) const MOST_CASE_TESTS: usize = 1024;
const MOST_READINGS: usize = 16;

/// For each condition, its false and its true edge.
pub(super) type Reading = Vec<[Edge; 2]>;

/// One copy of a decision.
#[derive(Debug)]
pub(super) enum Match {
    Conditions {
        readings: Vec<Reading>,
        /// The counts of its edges may leave its vectors open, and the engines can record them.
        needs_paths: bool,
    },
    /// The edges of the false and of the true outcome, and why the conditions have none.
    Outcomes([Vec<Edge>; 2], Obstacle),
    /// The edges of each case; none where they cannot be told from another's.
    Cases(Vec<Vec<Edge>>),
}

pub(super) struct Matcher<'a> {
    pub flow: Flow<'a>,
    pub written: &'a Written,
    pub head: &'a Head,
    /// A decision within its conditions lacks tests, which may be among its own.
    pub may_have_foreign_tests: bool,
}

/// The ways of each test, with where they lead.
pub(super) type Graph = Vec<(u32, Vec<(Edge, Reach)>)>;

impl Matcher<'_> {
    /// `own` are the decision's tests, `all` those of its whole statement, and `closing` those on the brace after it.
    pub(super) fn run(&self, own: &[u32], all: &[u32], closing: &[u32]) -> Result<Vec<Match>, Obstacle> {
        if let Some(copies) = self.repeated(own) {
            return Ok(copies);
        }
        let obstacle = match own.len() {
            _ if self.head.has_macro => Obstacle::Macro,
            0 if closing.is_empty() => Obstacle::NoBranch,
            tests if tests < self.written.logic.0.len() => Obstacle::Merged,
            _ => Obstacle::Shape,
        };
        let found = match self.written.kind {
            DecisionKind::Switch if self.head.has_macro || own.len() > MOST_CASE_TESTS => None,
            DecisionKind::Switch => self.cases(own).map(Match::Cases),
            _ if all.len() > MOST_TESTS => None,
            kind => self.conditions(own).map(|readings| self.conditions_of(readings)).or_else(|| {
                let edges = match kind {
                    DecisionKind::Value => self.results(&[own, closing].concat()),
                    DecisionKind::Conditional => self.outcomes(own),
                    _ => self.outcomes(all),
                };
                edges.map(|edges| Match::Outcomes(edges, obstacle))
            }),
        };
        found.map(|copy| vec![copy]).ok_or(obstacle)
    }

    fn conditions_of(&self, readings: Vec<Reading>) -> Match {
        let tests = Vec::from_iter(readings[0].iter().map(|edges| edges[0].test));
        let next = self.written.logic.0.iter().flat_map(|condition| condition.next);
        let inner = Vec::from_iter(readings[0].as_flattened().iter().zip(next).filter(|way| !way.1.is_outcome()));
        // In a tree, each condition but the first has one way to it.
        let needs_paths = inner.len() >= tests.len()
            && readings.iter().all(|reading| reading.iter().map(|edges| &edges[0].test).eq(&tests))
            && !inner.iter().any(|(edge, _)| self.flow.reach(**edge, &tests).moves_stack);
        Match::Conditions { readings, needs_paths }
    }

    /// GCC may put a copy of a loop's only test ahead of the function's prologue. Neither leads straight to the other.
    fn repeated(&self, tests: &[u32]) -> Option<Vec<Match>> {
        let is_simple = matches!(&self.written.logic.0[..], [only] if only.is_plain);
        let ends = |&test: &u32| self.flow.edges(test).iter().all(|&edge| self.flow.landing(edge, &[]).is_some());
        let is_twice = self.written.kind == DecisionKind::Loop && is_simple && tests.len() == 2;
        if !is_twice || !tests.iter().all(ends) {
            return None;
        }
        tests.iter().map(|&test| self.conditions(&[test]).map(|readings| self.conditions_of(readings))).collect()
    }

    pub(super) fn graph(&self, tests: &[u32]) -> Graph {
        let ways = |test| self.flow.edges(test).into_iter().map(|edge| (edge, self.flow.reach(edge, tests))).collect();
        tests.iter().map(|&test| (test, ways(test))).collect()
    }

    fn conditions(&self, tests: &[u32]) -> Option<Vec<Reading>> {
        let conditions = &self.written.logic.0;
        if self.head.has_macro || self.may_have_foreign_tests && conditions.len() > 1 || tests.len() < conditions.len()
        {
            return None;
        }
        let mut graph = self.graph(tests);
        // Clang works out the value of a loop's `&&` or `||`, and then branches on that.
        let is_last = |(_, ways): &&(u32, Vec<(Edge, Reach)>)| ways.iter().any(|(_, reach)| reach.leaves);
        let last: Vec<u32> = graph.iter().filter(is_last).map(|(test, _)| *test).collect();
        let is_retested = self.written.kind == DecisionKind::Loop && conditions.len() > 1 && last.len() == 1;
        let mut tests = tests.to_vec();
        if is_retested && tests.len() > conditions.len() {
            tests.retain(|test| *test != last[0]);
            graph = self.graph(&tests);
        }
        if tests.len() > conditions.len() {
            // A test whose ways meet again at the next one only computes an operand.
            let only = |reach: &Reach| reach.tests.first().copied().filter(|_| reach.tests.len() == 1 && !reach.leaves);
            let decides = |(test, ways): &&(u32, Vec<(Edge, Reach)>)| match &ways[..] {
                [(_, a), (_, b)] => only(a).is_none_or(|next| next == *test || only(b) != Some(next)),
                _ => true,
            };
            tests = graph.iter().filter(decides).map(|(test, _)| *test).collect();
            graph = self.graph(&tests);
        }
        if tests.len() != conditions.len()
            || tests.iter().any(|test| self.flow.code.instructions[test].insn.is_table_jump())
        {
            return None;
        }

        let mut readings = Vec::new();
        for root in 0..graph.len() {
            let mut nodes = vec![None; graph.len()];
            nodes[0] = Some(root);
            self.extend(&graph, nodes, Vec::new(), &mut readings, &mut (MOST_TESTS * MOST_TESTS));
        }
        readings.retain(|reading| self.is_complete(reading));
        readings.iter().find(|reading| self.has_distinct_outcomes(reading))?;
        if !tests.iter().any(|&test| self.flow.gives_a_value(test)) {
            readings.retain(|reading| self.has_distinct_outcomes(reading));
        }
        let anchored: Vec<Reading> = readings.iter().filter(|reading| self.fits_arms(reading)).cloned().collect();
        let is_certain = anchored.len() == 1;
        // Where the arms contradict them all, only one condition is safe: that claims nothing until it went both ways.
        let readings = if anchored.is_empty() && conditions.len() == 1 { readings } else { anchored };
        Some(readings).filter(|all| (1..=MOST_READINGS).contains(&all.len()) && (is_certain || self.decides(&all[0])))
    }

    /// Without an anchor, the last test could be one that only computes an operand, while the decision has none.
    fn decides(&self, reading: &Reading) -> bool {
        let (Some(last), Some([edge, _])) = (self.written.logic.0.last(), reading.last()) else { return false };
        let around = if self.written.kind == DecisionKind::If { &self.head.span } else { &self.written.span };
        // A conversion to `bool` is not written, and takes an IT block. It may be all that is left of `a == 1 ? 1 : a`.
        let mut arms = self.written.arms.iter().flatten().map(|arm| &self.flow.source.bytes[arm.clone()]);
        let has_no_operand = self.written.is_alone && arms.all(is_constant);
        let may_convert = self.flow.code.instructions[&edge.test].predicated && !has_no_operand;
        let may_be_foreign = self.written.kind == DecisionKind::Conditional && reading.len() == 1;
        last.is_plain
            && (!self.written.is_nested || self.only_gives_a_value(reading))
            && !self.flow.precedes_call(edge.test, around)
            && !(may_be_foreign && (self.head.has_stray_test || may_convert))
    }

    /// Whether all of its ways meet again. Otherwise it was folded into the decision around it, whose test this may be.
    fn only_gives_a_value(&self, reading: &Reading) -> bool {
        let mut ends = self.exits(reading).map(|(edge, _)| self.flow.end(edge));
        ends.next().flatten().is_some_and(|first| ends.all(|end| end == Some(first)))
    }

    /// GCC makes `x && y` of `x ? y : 0`, and only one of the two tests then counts as the outer decision's.
    fn is_complete(&self, reading: &Reading) -> bool {
        let is_inner = |test| self.flow.offset(test).is_some_and(|at| self.written.span.contains(&at));
        let arms = self.written.arms.concat();
        let goes_on = |edge| self.flow.landing(edge, &arms).is_none() && self.flow.end(edge).is_some_and(is_inner);
        self.written.nested.is_empty() || !self.exits(reading).any(|(edge, _)| goes_on(edge))
    }

    /// Gives the next condition its edges in each way that fits. `nodes` has the test of each condition that an earlier
    /// one leads to.
    fn extend(
        &self,
        graph: &Graph,
        nodes: Vec<Option<usize>>,
        reading: Reading,
        all: &mut Vec<Reading>,
        fuel: &mut usize,
    ) {
        let conditions = &self.written.logic.0;
        let Some(condition) = conditions.get(reading.len()) else { return all.push(reading) };
        let (Some(node), Some(root)) = (nodes[reading.len()], nodes[0]) else { return };
        let (test, ways) = &graph[node];
        // A test may stand on an operator or at the start of any condition, but not within another one.
        let is_within = |span: &Span| self.flow.offset(*test).is_some_and(|at| span.start < at && at < span.end);
        if conditions.iter().any(|other| other.span != condition.span && is_within(&other.span)) {
            return;
        }
        for order in [[0, 1], [1, 0]] {
            let Some(rest) = fuel.checked_sub(1) else { return all.clear() };
            *fuel = rest;
            let mut nodes = nodes.clone();
            let fits = condition.next.iter().zip(order).all(|(&next, way)| {
                let reach = &ways[way].1;
                let Next::Condition(index) = next else { return reach.tests.iter().all(|&to| to == graph[root].0) };
                let to = graph.iter().position(|(test, _)| !reach.leaves && reach.tests.iter().eq([test]));
                let is_free = nodes[index].is_none() && !nodes.contains(&to);
                // The way round a loop also leads from one of its tests to another.
                let is_direct = self.arm(ways[way].0).is_none();
                to.is_some() && is_direct && (std::mem::replace(&mut nodes[index], to) == to || is_free)
            });
            if fits {
                let reading = reading.iter().copied().chain([order.map(|way| ways[way].0)]).collect();
                self.extend(graph, nodes, reading, all, fuel);
            }
        }
    }

    fn exits<'a>(&'a self, reading: &'a Reading) -> impl Iterator<Item = (Edge, bool)> {
        let ways = reading.iter().flatten().zip(self.written.logic.0.iter().flat_map(|condition| condition.next));
        ways.filter_map(|(&edge, next)| if let Next::Outcome(outcome) = next { Some((edge, outcome)) } else { None })
    }

    fn has_distinct_outcomes(&self, reading: &Reading) -> bool {
        let of = |wanted| self.exits(reading).filter(move |exit| exit.1 == wanted).map(|exit| exit.0);
        !of(false).any(|a| of(true).any(|b| a.test != b.test && self.flow.are_alike(a, b)))
    }

    fn fits_arms(&self, reading: &Reading) -> bool {
        self.exits(reading).all(|(edge, outcome)| self.arm(edge) != Some(!outcome))
    }

    /// The outcome that the code after the edge shows.
    fn arm(&self, edge: Edge) -> Option<bool> {
        if self.written.is_returned {
            return self.flow.returned(edge);
        }
        let arms = &self.written.arms;
        let landing = self.flow.landing(edge, &arms.concat());
        let written = landing.and_then(|at| arms.iter().position(|arm| arm.iter().any(|span| span.contains(&at))));
        // A loop without a body goes straight back to its test. If its body leaves, that is the way of a loop around it.
        let repeats = || {
            let is_simple = self.written.kind == DecisionKind::Loop && self.written.logic.0.len() == 1;
            is_simple && !self.written.body_leaves && !self.flow.reach(edge, &[edge.test]).leaves
        };
        written.map(|outcome| outcome == 1).or_else(|| (landing.is_none() && repeats()).then_some(true))
    }

    /// Of a decision whose value is returned: each way goes on to another test, or returns a constant.
    fn results(&self, tests: &[u32]) -> Option<[Vec<Edge>; 2]> {
        let mut edges = [Vec::new(), Vec::new()];
        if !self.written.is_returned || tests.len() > MOST_TESTS {
            return None;
        }
        for (edge, reach) in self.graph(tests).into_iter().flat_map(|(_, ways)| ways) {
            match self.flow.returned(edge) {
                Some(outcome) => edges[usize::from(outcome)].push(edge),
                None if reach.leaves => return None,
                None => {}
            }
        }
        Some(edges).filter(|edges| edges.iter().all(|edges| !edges.is_empty()))
    }

    /// However the tests compute it, they end in two places, one of which is an arm.
    fn outcomes(&self, tests: &[u32]) -> Option<[Vec<Edge>; 2]> {
        let (mut places, arms): (Vec<Vec<Edge>>, _) = (Vec::new(), self.written.arms.concat());
        for (edge, reach) in self.graph(tests).into_iter().flat_map(|(_, ways)| ways) {
            if self.flow.landing(edge, &arms).is_some() {
                // Both outcomes of a test whose branch was dropped go this way.
                if self.written.kind != DecisionKind::Conditional && self.flow.has_lost_a_test(edge) {
                    return None;
                }
                match places.iter_mut().find(|place| self.flow.are_alike(place[0], edge)) {
                    Some(place) => place.push(edge),
                    None => places.push(vec![edge]),
                }
            } else if reach.leaves {
                return None;
            }
        }
        let [a, b] = <[_; 2]>::try_from(places).ok()?;
        let is_of_one_arm = |place: &[Edge]| place.iter().all(|&edge| self.arm(edge) == self.arm(place[0]));
        if !is_of_one_arm(&a) || !is_of_one_arm(&b) {
            return None;
        }
        // The ways to a place that is no arm may be of both outcomes, if the arm only gives values.
        let acts = |place: &[Edge]| arms.iter().any(|arm| self.flow.acts(place[0], arm));
        let gives_a_value = |edge: &Edge| self.flow.gives_a_value(edge.test);
        let is_mixed =
            |place: &[Edge], other: &[Edge]| place.len() > 1 && place.iter().any(gives_a_value) && !acts(other);
        let is_other =
            |place: &[Edge], other: &[Edge]| self.written.kind != DecisionKind::Conditional && !is_mixed(place, other);
        match (self.arm(a[0]), self.arm(b[0])) {
            (Some(false), Some(true)) => Some([a, b]),
            (Some(true), Some(false)) => Some([b, a]),
            (None, Some(outcome)) if is_other(&a, &b) => Some(if outcome { [a, b] } else { [b, a] }),
            (Some(outcome), None) if is_other(&b, &a) => Some(if outcome { [b, a] } else { [a, b] }),
            _ => None,
        }
    }
}
