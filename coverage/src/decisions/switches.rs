//! Finds the edges of the control-flow graph that lead to each case of a `switch`.

use super::flow::Edge;
use super::matching::Matcher;

impl Matcher<'_> {
    /// The edges of each case; none where they cannot be told from another's.
    pub(super) fn cases(&self, tests: &[u32]) -> Option<Vec<Vec<Edge>>> {
        let cases = &self.written.cases;
        let (mut edges, mut unplaced) = (vec![Vec::new(); cases.len()], Vec::new());
        for (_, ways) in Some(self.graph(tests)).filter(|graph| graph.iter().all(|(_, ways)| !ways.is_empty()))? {
            for (edge, reach) in ways {
                let landing = self.flow.landing(edge, &[]);
                match landing.and_then(|at| cases.iter().position(|case| case.body.contains(&at))) {
                    Some(case) => edges[case].push(edge),
                    None if landing.is_some() || reach.leaves => unplaced.push(edge),
                    None => {}
                }
            }
        }
        // GCC can give an instruction without a line that of any case, which then seems to start in two places.
        let is_one_place = |edges: &Vec<Edge>| edges.iter().all(|&edge| self.flow.are_alike(edge, edges[0]));
        if !edges.iter().all(is_one_place) {
            return None;
        }
        let lacking: Vec<usize> = (0..cases.len()).filter(|&case| edges[case].is_empty()).collect();
        match lacking[..] {
            [] if unplaced.is_empty() => {}
            [case] if !unplaced.is_empty() && is_one_place(&unplaced) => edges[case] = unplaced,
            // Those that do nothing may share an edge. Any other may hide behind an equal case.
            _ if lacking.iter().all(|&case| cases[case].is_empty) && !tests.is_empty() => {
                // So may one whose statements come to nothing, or give a variable the value that it has.
                let bodies = cases[0].body.start..cases.iter().map(|case| case.body.end).max()?;
                for (edges, case) in edges.iter_mut().zip(cases) {
                    if case.is_empty || !edges.iter().all(|&edge| self.flow.acts(edge, &bodies)) {
                        edges.clear();
                    }
                }
            }
            _ => return None,
        }
        // Where cases lead to one place, GCC may drop the test between two of them, even at -O0.
        let places: Vec<Option<u32>> = edges.iter().map(|edges| self.flow.destination(*edges.first()?)).collect();
        let empty = cases.iter().filter(|case| case.is_empty).count();
        for ((edges, place), case) in edges.iter_mut().zip(&places).zip(cases) {
            let is_shared = places.iter().filter(|other| *other == place).count() > 1 || case.is_empty && empty > 1;
            // One without an edge may leave the `switch`, and come back by a `goto`.
            if is_shared || case.has_label && !lacking.is_empty() {
                edges.clear();
            }
        }
        Some(edges)
    }
}
