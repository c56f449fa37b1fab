//! Dominators, after Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm".

/// For each node, the nearest other one that every way from `root` to it passes. `None` for those that no way reaches.
pub(super) fn nearest(next: &[Vec<usize>], root: usize) -> Vec<Option<usize>> {
    let order = postorder(next, root);
    let mut rank = vec![0; next.len()];
    order.iter().enumerate().for_each(|(index, &node)| rank[node] = index);
    let (before, mut nearest) = (reversed(next), vec![None; next.len()]);
    nearest[root] = Some(root);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &node in order.iter().rev().skip(1) {
            let meet = |mut a: usize, mut b: usize| {
                while a != b {
                    let lower = if rank[a] < rank[b] { &mut a } else { &mut b };
                    *lower = nearest[*lower].unwrap_or(root);
                }
                a
            };
            let found = before[node].iter().copied().filter(|&it| nearest[it].is_some()).reduce(meet);
            has_changed |= std::mem::replace(&mut nearest[node], found) != found;
        }
    }
    nearest[root] = None;
    nearest
}

pub(super) fn reversed(next: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut before = vec![Vec::new(); next.len()];
    for (from, all) in next.iter().enumerate() {
        all.iter().for_each(|&to| before[to].push(from));
    }
    before
}

fn postorder(next: &[Vec<usize>], root: usize) -> Vec<usize> {
    let (mut order, mut is_seen, mut path) = (Vec::new(), vec![false; next.len()], vec![(root, next[root].iter())]);
    is_seen[root] = true;
    while let Some((node, rest)) = path.last_mut() {
        match rest.next() {
            Some(&to) if !std::mem::replace(&mut is_seen[to], true) => path.push((to, next[to].iter())),
            Some(_) => {}
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use fsvp_core::Random;

    use super::*;

    #[test]
    fn a_node_dominates_those_that_cannot_be_reached_without_it() {
        let mut random = Random::new(1);
        for _ in 0..500 {
            let mut below = |bound: u64| (random.next_u64() % bound) as usize;
            let next = Vec::from_iter((0..10).map(|_| Vec::from_iter((0..below(4)).map(|_| below(10)))));
            let (nearest, reached) = (nearest(&next, 0), postorder(&next, 0));
            for cut in 0..next.len() {
                let mut without = next.clone();
                without[cut].clear();
                let still = postorder(&without, 0);
                for node in 0..next.len() {
                    let is_above = std::iter::successors(nearest[node], |&it| nearest[it]).any(|it| it == cut);
                    assert_eq!(is_above, reached.contains(&node) && !still.contains(&node), "{next:?}");
                }
            }
        }
    }
}
