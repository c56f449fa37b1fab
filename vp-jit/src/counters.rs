//! What a region's counters mean.
//!
//! Between two points where paths join, the paths form a tree. Compiled code counts only at its leaves, and every
//! instruction's count is the sum of the leaves below it.

use fsvp_core::{Counts, Site};

#[derive(Default)]
pub struct Meanings {
    /// The number of the region's first counter.
    first: usize,
    steps: Vec<Step>,
    counters: Vec<Counter>,
}

/// One instruction on a path.
pub struct Step {
    pub after: Option<usize>,
    pub address: u32,
    pub skipped: bool,
    /// Where a table jump went.
    pub target: Option<u32>,
}

pub enum Counter {
    /// The path that ends with this step.
    Path(usize),
    /// How often the condition of the step `first` failed, which is compiled without a branch. From there on, each step has
    /// the same condition or the opposite.
    Skips { first: usize, is_alike: Vec<bool> },
    /// How often a branch that is compiled without one was not taken, with the instructions that then ran.
    Detours(u32, Vec<u32>),
    /// Not a count. For the loop at this address: how many rounds are due before the next look at whether it waits, as a
    /// negative number. The next counter has how many there were at first.
    Patience(u32),
}

impl Meanings {
    pub fn starting_at(first: usize) -> Meanings {
        Meanings { first, ..Meanings::default() }
    }

    /// The number after that of its last counter.
    pub fn end(&self) -> usize {
        self.first + self.counters.len()
    }

    /// For one that is complete, and is kept as long as its code.
    pub fn shrunk(mut self) -> Meanings {
        self.steps.shrink_to_fit();
        self.counters.shrink_to_fit();
        self
    }

    pub fn next_step(&self) -> usize {
        self.steps.len()
    }

    pub fn add_step(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    pub fn add_counter(&mut self, counter: Counter) -> usize {
        self.counters.push(counter);
        self.end() - 1
    }

    /// The first of the two counters of [`Counter::Patience`].
    pub fn patience(&self, pc: u32) -> Option<usize> {
        let is_its = |counter: &Counter| matches!(*counter, Counter::Patience(head) if head == pc);
        self.counters.iter().position(is_its).map(|position| self.first + position)
    }

    pub fn add_patience(&mut self, pc: u32) -> usize {
        self.patience(pc).unwrap_or_else(|| [(); 2].map(|()| self.add_counter(Counter::Patience(pc)))[0])
    }

    pub fn add_counts(&self, values: &[u64], counts: &mut Counts) {
        let (mut totals, mut skips) = (vec![0; self.steps.len()], vec![None; self.steps.len()]);
        for (counter, &value) in self.counters.iter().zip(&values[self.first..]) {
            match *counter {
                Counter::Path(step) => totals[step] += value,
                Counter::Skips { first, ref is_alike } => {
                    (first..).zip(is_alike).for_each(|(step, &is_alike)| skips[step] = Some((value, is_alike)))
                }
                Counter::Detours(address, ref passed) => {
                    counts.add_site(address, Site { reached: 0, skipped: value });
                    passed.iter().for_each(|&address| counts.add_site(address, Site { reached: value, skipped: 0 }));
                }
                Counter::Patience(_) => {}
            }
        }
        for (index, step) in self.steps.iter().enumerate().rev() {
            let reached = totals[index];
            let skipped = match skips[index] {
                Some((value, true)) => value,
                Some((value, false)) => reached - value,
                None if step.skipped => reached,
                None => 0,
            };
            counts.add_site(step.address, Site { reached, skipped });
            if let Some(target) = step.target {
                counts.add_jump(step.address, target, reached);
            }
            if let Some(before) = step.after {
                totals[before] += reached;
            }
        }
    }
}
