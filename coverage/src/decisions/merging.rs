//! What GCC merges although it leaves code in place: at -Og, tests of one variable in a row become one `switch`, and
//! even at -O0 the cases of a `switch` that do nothing become one.

use std::collections::BTreeSet;

use super::flow::is_idle;
use super::matching::{MOST_CASE_TESTS, Matcher};
use crate::metrics::DecisionKind;
use crate::syntax::{Written, share_a_variable};

/// GCC finds no gain in a `switch` for fewer conditions.
const SHORTEST_CHAIN: usize = 3;
const LONGEST_CHAIN: usize = 256;

impl Matcher<'_> {
    /// Whether its tests may settle later decisions as well. `untested` are those after it that have no test.
    pub(super) fn absorbs<'a>(&self, tests: &[u32], untested: impl Iterator<Item = &'a Written>) -> bool {
        if self.written.kind == DecisionKind::Switch || !tests.iter().any(|&test| self.flow.merges(test)) {
            return false;
        }
        let text = |written: &Written| &self.flow.source.bytes[written.span.clone()];
        let near = untested.take(LONGEST_CHAIN).take_while(|other| other.function == self.written.function);
        let is_alike = |other: &&Written| {
            other.span.start >= self.written.span.end && share_a_variable(text(self.written), text(other))
        };
        let chain = Vec::from_iter(near.filter(is_alike));
        let conditions = chain.iter().fold(self.written.logic.0.len(), |sum, other| sum + other.logic.0.len());
        !chain.is_empty() && conditions >= SHORTEST_CHAIN
    }

    /// At -O0, the offsets of the jumps that may also run for another case: the `break` of one that comes to nothing
    /// can take the way of another.
    pub(super) fn shared(&self, tests: &[u32]) -> Vec<usize> {
        let cases = &self.written.cases;
        if cases.is_empty() || tests.len() > MOST_CASE_TESTS || tests.iter().any(|&test| self.flow.merges(test)) {
            return Vec::new();
        }
        let ways = self.graph(tests).into_iter().flat_map(|(_, ways)| ways);
        let exits = ways.map(|(edge, reach)| (edge, self.flow.landing(edge, &[]), reach.leaves));
        let exits = Vec::from_iter(exits.filter(|exit| exit.1.is_some() || exit.2));
        let case_at = |offset| cases.iter().position(|case| case.body.contains(&offset));
        // A way that leads to no case stands for the default that is not written.
        let reached = BTreeSet::from_iter(exits.iter().map(|exit| exit.1.and_then(case_at)));
        let is_reached = |index: usize| reached.contains(&Some(index).filter(|_| !cases[index].body.is_empty()));
        let lacks_one = !(0..cases.len()).all(is_reached);
        let whole = self.head.span.end..cases.iter().map(|case| case.body.end).max().unwrap_or(0);
        let mut shared = Vec::new();
        for &(edge, ..) in exits.iter().filter(|exit| lacks_one || self.flow.has_lost_a_test(exit.0)) {
            let placed = self.flow.placed_after(edge).filter(|(offset, _)| whole.contains(offset));
            shared.extend(placed.take_while(|(_, insn)| is_idle(*insn)).map(|(offset, _)| offset));
        }
        shared
    }
}
