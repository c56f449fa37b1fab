//! What shows that a line, a function or an outcome of code beyond -O0 ran.
//!
//! Compilers merge, hoist, sink and if-convert code and keep one of its lines, so the line table alone shows nothing.
//! A proof starts from facts that no such change can forge: a function was entered, a [call](calls) was made, an
//! instruction ran that -Og leaves [in place](in_place), or a decision was observed. The [source](outline) gives the
//! rest: whatever lies on every way to a step that ran, or from it to the end of a call that returned.

mod bodies;
mod calls;
mod dominators;
pub(crate) mod in_place;
mod outline;

use std::collections::{BTreeMap, BTreeSet};

use fsvp_core::Counts;

use crate::decisions::Binary;
use crate::functions::CopyId;
use crate::paths::Place;
use bodies::Bodies;
use calls::Calls;
pub(crate) use outline::{Outline, StepId};
use outline::{Progress, RoutineId};

#[derive(Debug, Default)]
pub(crate) struct Proofs {
    outline: Outline,
    /// The source of each copy.
    routines: Vec<Option<RoutineId>>,
    /// Those of which the image has several functions, such as the instances of a template.
    repeated: BTreeSet<RoutineId>,
    bodies: Bodies,
    witnesses: Vec<Witness>,
    /// An exception can cut an inlined function short, in a call that returns.
    has_exceptions: bool,
}

/// An instruction, and what ran if it did.
#[derive(Debug)]
struct Witness {
    address: u32,
    step: Option<StepId>,
    line: Option<Place>,
    copy: Option<CopyId>,
}

/// What some counts prove.
#[derive(Debug, Default)]
pub(crate) struct Proven {
    pub lines: BTreeSet<Place>,
    /// The copies of functions that count if their code ran.
    pub copies: BTreeSet<CopyId>,
    steps: Vec<Progress>,
}

impl Proofs {
    /// `in_place` are the [`in_place::witnesses`].
    pub(crate) fn find(binary: Binary, mut outline: Outline, in_place: &[u32]) -> Proofs {
        let Binary { table, functions, .. } = binary;
        let sources = Vec::from_iter(functions.all.iter().map(|it| outline.routine(&it.name, it.place?)));
        let mut uses = BTreeMap::<RoutineId, usize>::new();
        sources.iter().flatten().for_each(|&routine| *uses.entry(routine).or_default() += 1);
        let routines = Vec::from_iter(functions.of_copies().map(|function| sources[function?]));

        let (mut bodies, calls) = (bodies::find(binary, &routines), Calls::new(binary, &outline, &routines));
        calls.doubt(&mut bodies);
        let by_calls = calls.witnesses(&bodies).into_iter();
        let mut witnesses = Vec::from_iter(by_calls.map(|(address, step, line)| Witness {
            address,
            step: Some(step),
            line,
            copy: None,
        }));
        for (step, callee) in calls.links(&bodies) {
            outline.steps[step].callees.push(callee);
        }
        for &address in in_place.iter().filter(|&&address| !functions.is_folded(address)) {
            let (mut copy, mut position) =
                (functions.copy_at(address), table.row(address).map(|it| (it.place, it.column)));
            // Nothing leaves the inlined call that it is part of.
            while let Some(at) = position {
                let step = copy.and_then(|copy| outline.step_at(at, routines[copy]?));
                witnesses.push(Witness { address, step, line: Some(at.0), copy });
                (copy, position) = copy.and_then(|copy| functions.call_of(copy)).unzip();
            }
        }
        Proofs {
            outline,
            routines,
            repeated: uses.into_iter().filter(|it| it.1 > 1).map(|it| it.0).collect(),
            bodies,
            witnesses,
            has_exceptions: functions.all.iter().any(|it| it.name == "__cxa_begin_catch"),
        }
    }

    /// `observed` are the steps of the outcomes that were seen, each with the tests of its decision.
    pub(crate) fn prove(&self, binary: Binary, counts: &Counts, observed: &[(StepId, &[u32])]) -> Proven {
        let (Binary { code, functions, .. }, outline) = (binary, &self.outline);
        let (mut proven, mut facts) = (Proven::default(), Vec::new());
        let (mut is_stuck, mut finished) = (vec![false; outline.routines.len()], BTreeSet::new());
        for (&copy, body) in &self.bodies {
            let ([entered, left], Some(routine)) = (body.passes(counts), body.routine) else { continue };
            is_stuck[routine] |= entered != left;
            if entered == left && outline.routines[routine].is_understood && !self.has_exceptions {
                finished.insert(copy);
            }
            if entered > 0 && !body.is_doubted {
                facts.push((outline.entry(routine), if left > 0 { Progress::Finished } else { Progress::Begun }));
            }
        }
        let progress = |addresses: &[u32]| {
            let is_finished = |&at: &u32| functions.outermost_at(at).is_some_and(|copy| finished.contains(&copy));
            if addresses.iter().all(is_finished) { Progress::Finished } else { Progress::Begun }
        };
        for witness in &self.witnesses {
            // A conditional tail call is made only if it is taken.
            let is_call = witness.copy.is_none();
            let times =
                if is_call { counts.site(witness.address).taken() } else { code.effects(witness.address, counts) };
            if times > 0 {
                facts.extend(witness.step.map(|step| (step, progress(&[witness.address]))));
                proven.lines.extend(witness.line);
                proven.copies.extend(witness.copy);
            }
        }
        facts.extend(observed.iter().map(|&(step, tests)| (step, progress(tests))));

        proven.steps = outline.conclude(facts, &is_stuck);
        for (step, _) in outline.steps.iter().zip(&proven.steps).filter(|it| *it.1 != Progress::Unknown) {
            let file = outline.routines[step.routine].header[0].file;
            proven.lines.extend(step.lines.iter().map(|&line| Place { file, line }));
        }
        let doubted = BTreeSet::from_iter(self.bodies.values().filter(|it| it.is_doubted).map(|it| it.entry));
        for (copy, routine) in self.routines.iter().enumerate() {
            let is_own = functions.outermost(copy) == copy && !doubted.contains(&functions.entry(copy));
            if is_own || routine.is_some_and(|it| !self.repeated.contains(&it) && proven.has(outline.entry(it))) {
                proven.copies.insert(copy);
            }
        }
        proven
    }
}

impl Proven {
    pub(crate) fn has(&self, step: StepId) -> bool {
        self.steps[step] != Progress::Unknown
    }
}
