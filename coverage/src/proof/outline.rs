//! The functions of all sources as steps, and what follows from one step having run.

use std::collections::BTreeMap;
use std::ops::Range;

use super::dominators;
use crate::paths::{FileId, Place};
use crate::source::Source;
use crate::syntax::{self, Call, ENTRY, EXIT};

pub(crate) type StepId = usize;
pub(super) type RoutineId = usize;

/// A place and a column.
type Position = (Place, u32);

#[derive(Debug, Default)]
pub(crate) struct Outline {
    pub(super) routines: Vec<Routine>,
    pub(super) steps: Vec<Step>,
    pub(super) by_name: BTreeMap<String, Vec<RoutineId>>,
    /// By the start of each step that does something: its end.
    spans: BTreeMap<Position, (Position, StepId)>,
}

#[derive(Debug)]
pub(super) struct Routine {
    pub name: String,
    pub parameters: usize,
    pub header: [Place; 2],
    pub is_understood: bool,
    pub is_cpp: bool,
    /// The first is its entry.
    pub steps: Range<StepId>,
}

#[derive(Debug)]
pub(super) struct Step {
    pub routine: RoutineId,
    pub lines: Vec<u32>,
    pub calls: Vec<(Place, Call)>,
    /// The nearest step that every way from the entry to it passes, and from it to the exit.
    pub before: Option<StepId>,
    after: Option<StepId>,
    /// It does nothing, and leads to this one.
    then: Option<StepId>,
    /// The functions that it surely calls.
    pub callees: Vec<RoutineId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Progress {
    Unknown,
    /// The call of its function may have ended anywhere after that, as when a test or the supply did.
    Begun,
    /// In a call of its function that came to its end.
    Finished,
}

impl Outline {
    /// Gives the ways of each decision, by the start of its head.
    pub(crate) fn add(
        &mut self,
        file: FileId,
        source: &Source,
        routines: Vec<syntax::Routine>,
        is_cpp: bool,
    ) -> BTreeMap<usize, Vec<syntax::Way>> {
        let position = |offset| {
            let (line, column) = source.position(offset);
            (Place { file, line }, column)
        };
        let mut all_ways = BTreeMap::new();
        for syntax::Routine { name, parameters, header, is_understood, steps, ways } in routines {
            let (routine, first) = (self.routines.len(), self.steps.len());
            let next = Vec::from_iter(steps.iter().map(|step| step.next.clone()));
            let (before, after) =
                (dominators::nearest(&next, ENTRY), dominators::nearest(&dominators::reversed(&next), EXIT));
            for (index, step) in steps.into_iter().enumerate() {
                let mut lines = Vec::from_iter(step.tokens.iter().map(|&token| source.position(token).0));
                lines.sort_unstable();
                lines.dedup();
                if !step.span.is_empty() {
                    self.spans.insert(position(step.span.start), (position(step.span.end), first + index));
                }
                let then = step.next.first().filter(|_| step.span.is_empty() && step.next.len() == 1);
                self.steps.push(Step {
                    routine,
                    lines,
                    calls: step.calls.into_iter().map(|call| (position(call.offset).0, call)).collect(),
                    before: before[index].map(|it| first + it),
                    after: after[index].map(|it| first + it),
                    then: then.map(|it| first + it),
                    callees: Vec::new(),
                });
            }
            for (head, ways) in ways {
                all_ways.insert(head, ways.into_iter().map(|(label, step)| (label, first + step)).collect());
            }
            self.by_name.entry(name.clone()).or_default().push(routine);
            let (header, steps) = ([header.start, header.end].map(|at| position(at).0), first..self.steps.len());
            self.routines.push(Routine { name, parameters, header, is_understood, is_cpp, steps });
        }
        all_ways
    }

    /// The one function of that name whose header is on that line.
    pub(super) fn routine(&self, name: &str, place: Place) -> Option<RoutineId> {
        let namesakes = self.by_name.get(syntax::plain_name(name))?;
        let later = namesakes.partition_point(|&it| self.routines[it].header[1] < place);
        let mut here = namesakes[later..].iter().take_while(|&&it| self.routines[it].header[0] <= place);
        here.next().copied().filter(|_| here.next().is_none())
    }

    pub(super) fn step_at(&self, position: Position, routine: RoutineId) -> Option<StepId> {
        let &(end, step) = self.spans.range(..=position).next_back()?.1;
        (position < end && self.steps[step].routine == routine).then_some(step)
    }

    pub(super) fn entry(&self, routine: RoutineId) -> StepId {
        self.routines[routine].steps.start
    }

    /// How far each step is known to have got, given `facts`. A function that `is_stuck` has a call that did not end.
    pub(super) fn conclude(&self, mut facts: Vec<(StepId, Progress)>, is_stuck: &[bool]) -> Vec<Progress> {
        let mut known = vec![Progress::Unknown; self.steps.len()];
        while let Some((id, progress)) = facts.pop() {
            if known[id] >= progress {
                continue;
            }
            known[id] = progress;
            let (step, is_finished) = (&self.steps[id], progress == Progress::Finished);
            let others = [step.before, step.then, step.after.filter(|_| is_finished)];
            facts.extend(others.into_iter().flatten().map(|other| (other, progress)));
            // Of several calls, the first may never have returned. A tail call outlasts its caller.
            for &callee in step.callees.iter().filter(|_| is_finished || step.calls.len() == 1) {
                facts.push((self.entry(callee), if is_stuck[callee] { Progress::Begun } else { progress }));
            }
        }
        known
    }
}
