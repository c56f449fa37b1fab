//! What the calls of optimised code show, whatever lines they have.
//!
//! No compiler makes a call that the source would not make. So a call of `g` shows that one of the statements ran that
//! can lead to one, by themselves or through what may be inlined into them. The exception is GCC's `-fipa-icf`, which
//! gives `g` the calls of an equal function.

use std::collections::{BTreeMap, BTreeSet};

use super::bodies::Bodies;
use super::outline::{Outline, RoutineId, StepId};
use crate::decisions::Binary;
use crate::functions::{CopyId, Definition};
use crate::paths::{FileId, Place};
use crate::syntax::{self, Call};

/// A call that may inline more functions than this counts as leading to any.
const MOST_INLINED: usize = 64;

pub(super) struct Calls<'a> {
    binary: Binary<'a>,
    outline: &'a Outline,
    /// The source of each copy.
    routines: &'a [Option<RoutineId>],
    /// The names of those with code of their own, and of those that are inlined, by the line of the call.
    linked: BTreeSet<&'a str>,
    inlined: BTreeSet<(&'a str, Place)>,
    /// Functions are inlined from one C file into another.
    is_whole_program: bool,
}

/// The calls in one function that can lead to each name. `None` if one can lead anywhere.
type Leads<'a> = Option<BTreeMap<&'a str, Vec<(StepId, usize)>>>;

impl<'a> Calls<'a> {
    pub(super) fn new(binary: Binary<'a>, outline: &'a Outline, routines: &'a [Option<RoutineId>]) -> Calls<'a> {
        let functions = binary.functions;
        let linked = functions.all.iter().filter(|it| it.address.is_some_and(|address| !functions.is_folded(address)));
        let (linked, inlined) = (linked.map(|it| &*it.name).collect(), BTreeSet::new());
        let mut calls = Calls { binary, outline, routines, linked, inlined, is_whole_program: false };
        for (copy, caller, place) in functions.inlined_calls() {
            calls.inlined.extend(functions.definition(copy).map(|it| (&*it.name, place)));
            let files = calls.file(copy).zip(calls.file(caller));
            calls.is_whole_program |= files.is_some_and(|(from, into)| !calls.is_visible(from, into));
        }
        calls
    }

    /// Marks the bodies that may have got the calls of another function.
    pub(super) fn doubt(&self, bodies: &mut Bodies) {
        let Binary { table, functions, .. } = self.binary;
        let (rivals, mut doubted) = (self.rivals(), Vec::new());
        for (&copy, body) in bodies.iter() {
            let may_fold = |copy| table.row(functions.entry(copy)).is_some_and(|row| row.gcc_folds);
            doubted.extend((may_fold(copy) && functions.is_part(copy)).then_some(copy));
            for &(_, callee) in body.calls.iter().filter(|call| may_fold(call.1)) {
                let Some((from, into)) = self.file(callee).zip(self.file(copy)) else { continue };
                let parameters = self.routines[callee].map(|it| self.outline.routines[it].parameters);
                let is_alike = |rival: &Option<usize>| rival.zip(parameters).is_none_or(|(a, b)| a == b);
                let has_rival = body.is_doubted || rivals.get(&into).is_some_and(|all| all.iter().any(is_alike));
                doubted.extend((has_rival && self.is_visible(from, into)).then_some(callee));
            }
        }
        for copy in doubted {
            bodies.entry(copy).and_modify(|body| body.is_doubted = true);
        }
    }

    /// For each step, the functions that it names, surely calls, and is seen to call or inline.
    pub(super) fn links(&self, bodies: &Bodies) -> Vec<(StepId, RoutineId)> {
        let Binary { functions, .. } = self.binary;
        let direct = bodies.iter().flat_map(|(&copy, body)| {
            let callers = move |at| [Some(copy), functions.copy_at(at)].into_iter().flatten();
            body.calls.iter().flat_map(move |&(at, callee)| callers(at).map(move |caller| (callee, caller)))
        });
        let mut seen: BTreeMap<(RoutineId, &str), BTreeSet<RoutineId>> = BTreeMap::new();
        for (callee, caller) in direct.chain(functions.inlined_calls().map(|(copy, caller, _)| (copy, caller))) {
            let Some((callee, caller)) = self.routines[callee].zip(self.routines[caller]) else { continue };
            seen.entry((caller, &self.outline.routines[callee].name)).or_default().insert(callee);
        }
        let mut links = Vec::new();
        for (id, step) in self.outline.steps.iter().enumerate() {
            for name in step.calls.iter().filter(|call| call.1.is_certain).filter_map(|call| call.1.name.as_deref()) {
                let Some(callees) = seen.get(&(step.routine, name)).filter(|all| all.len() == 1) else { continue };
                // In C++ a name may be overloaded or overridden.
                let is_clear = !self.outline.routines[step.routine].is_cpp || self.outline.by_name[name].len() == 1;
                links.extend(callees.first().filter(|_| is_clear).map(|&callee| (id, callee)));
            }
        }
        links
    }

    /// Each call that shows something, with a step that it shows and perhaps a line.
    pub(super) fn witnesses(&self, bodies: &Bodies) -> Vec<(u32, StepId, Option<Place>)> {
        let Binary { table, functions, .. } = self.binary;
        let (mut found, mut leads) = (Vec::new(), BTreeMap::<_, Leads>::new());
        for body in
            bodies.values().filter(|it| !it.is_doubted && table.row(it.entry).is_none_or(|row| row.is_optimised))
        {
            let Some(outermost) = body.routine else { continue };
            let unit = self.outline.routines[outermost].header[0].file;
            for &(address, callee) in
                body.calls.iter().filter(|call| bodies.get(&call.1).is_some_and(|it| !it.is_doubted))
            {
                let Some(name) = functions.definition(callee).map(|it| &*it.name) else { continue };
                // Aliases have several names.
                if syntax::is_built_in(name) || functions.has_aliases(callee) {
                    continue;
                }
                let (mut within, mut shown) = (Some(outermost), Vec::new());
                for _ in 0..MOST_INLINED {
                    let Some(routine) = within.take() else { break };
                    let leads = leads.entry((routine, unit)).or_insert_with(|| self.leads(routine, unit));
                    let Some(calls) = leads.as_ref().and_then(|leads| leads.get(name)) else { break };
                    let &[(step, index)] = &calls[..] else {
                        shown.extend(self.meeting(calls).map(|step| (address, step, None)));
                        break;
                    };
                    let (place, call) = &self.outline.steps[step].calls[index];
                    shown.push((address, step, Some(*place)));
                    if let [only] = self.definitions(call, unit)[..] {
                        within = Some(only).filter(|_| call.name.as_deref() != Some(name));
                    }
                }
                // Compilers also make calls of a library's functions from other calls, as of `floorf` from `floor`.
                let is_written = shown.last().is_some_and(|last| last.2.is_some() && last.2 == table.place(address));
                if is_written || self.outline.by_name.contains_key(name) {
                    found.append(&mut shown);
                }
            }
        }
        found
    }

    /// The last step that lies on every way to each of the calls. It is left out where there are very many.
    fn meeting(&self, calls: &[(StepId, usize)]) -> Option<StepId> {
        let above = |step: StepId| {
            std::iter::successors(Some(step), |&step| self.outline.steps[step].before).take(4 * MOST_INLINED)
        };
        let others = Vec::from_iter(calls.iter().take(MOST_INLINED).map(|call| BTreeSet::from_iter(above(call.0))));
        above(calls[0].0).find(|step| others.len() == calls.len() && others.iter().all(|other| other.contains(step)))
    }

    fn leads(&self, routine: RoutineId, unit: FileId) -> Leads<'a> {
        let mut leads = BTreeMap::<_, Vec<_>>::new();
        for step in self.plain(routine)?.steps.clone() {
            for (index, (_, call)) in self.outline.steps[step].calls.iter().enumerate() {
                let names = self.within(call, unit)?.into_iter().map(|call| call.name.as_deref());
                for name in names.collect::<Option<BTreeSet<&str>>>()? {
                    leads.entry(name).or_default().push((step, index));
                }
            }
        }
        Some(leads)
    }

    /// The call, and those of the functions that it may inline. `None` if they are not all known.
    fn within(&self, call: &'a Call, unit: FileId) -> Option<Vec<&'a Call>> {
        let (mut all, mut seen, mut pending) = (Vec::new(), BTreeSet::new(), vec![call]);
        while let Some(call) = pending.pop() {
            all.push(call);
            let Some(name) = call.name.as_deref().filter(|name| !syntax::is_built_in(name)) else { continue };
            let definitions = self.definitions(call, unit);
            if definitions.is_empty() && (!self.linked.contains(name) || self.is_inlined_unread(name)) {
                return None;
            }
            for routine in definitions.into_iter().filter(|&routine| seen.insert(routine)) {
                pending.extend(self.calls_of(self.plain(routine)?).map(|call| &call.1));
            }
            if seen.len() > MOST_INLINED || all.len() > MOST_INLINED * MOST_INLINED {
                return None;
            }
        }
        Some(all)
    }

    /// By the file of their callers, the numbers of parameters of the functions whose calls have left no trace.
    fn rivals(&self) -> BTreeMap<FileId, BTreeSet<Option<usize>>> {
        let Binary { functions, table, .. } = self.binary;
        let mut rivals = BTreeMap::<_, BTreeSet<_>>::new();
        // One whose address is needed stays as a jump to its equal, with a line but no other debug information.
        let has_row = |it: &&Definition| it.address.and_then(|at| table.row(at)).is_some_and(|row| row.gcc_folds);
        let jumps =
            functions.undescribed().iter().filter(has_row).filter_map(|it| Some((&it.name, it.place.as_ref()?)));
        for (name, &place) in functions.vanished.iter().chain(jumps) {
            let routine = self.outline.routine(name, place).map(|it| &self.outline.routines[it]);
            rivals.entry(place.file).or_default().insert(routine.filter(|it| !it.is_cpp).map(|it| it.parameters));
        }
        let copies =
            (0..self.routines.len()).filter(|&it| table.row(functions.entry(it)).is_some_and(|row| row.gcc_folds));
        let callers = copies.filter_map(|copy| Some((self.file(functions.outermost(copy))?, self.routines[copy]?)));
        for (unit, routine) in BTreeSet::from_iter(callers) {
            let rivals = rivals.entry(unit).or_default();
            let Some(routine) = self.plain(routine) else {
                rivals.insert(None);
                continue;
            };
            for (place, call) in self.calls_of(routine).filter(|call| self.lacks_body(&call.1, unit)) {
                if call.name.as_deref().is_some_and(|name| !self.inlined.contains(&(name, *place))) {
                    let lost = self.within(call, unit).unwrap_or(vec![call]);
                    rivals.extend(lost.iter().filter(|call| self.lacks_body(call, unit)).map(|call| call.arguments));
                }
            }
        }
        rivals
    }

    fn lacks_body(&self, call: &Call, unit: FileId) -> bool {
        let Some(name) = call.name.as_deref().filter(|name| !syntax::is_built_in(name)) else { return false };
        // A namesake in another file may have one.
        let has_namesake =
            || self.outline.by_name.get(name).is_some_and(|all| all.len() > self.definitions(call, unit).len().max(1));
        !self.linked.contains(name) || has_namesake()
    }

    fn is_inlined_unread(&self, name: &'a str) -> bool {
        let first = self.inlined.range((name, Place { file: 0, line: 0 })..).next();
        first.is_some_and(|it| it.0 == name) && !self.outline.by_name.contains_key(name)
    }

    /// Those that a compiler sees while it compiles `unit`.
    fn definitions(&self, call: &Call, unit: FileId) -> Vec<RoutineId> {
        let all = call.name.as_ref().and_then(|name| self.outline.by_name.get(name)).into_iter().flatten();
        all.copied().filter(|&it| self.is_visible(self.outline.routines[it].header[0].file, unit)).collect()
    }

    /// One whose calls are all written out. C++ has constructors, operators and conversions.
    fn plain(&self, routine: RoutineId) -> Option<&'a super::outline::Routine> {
        Some(&self.outline.routines[routine]).filter(|routine| routine.is_understood && !routine.is_cpp)
    }

    fn calls_of(&self, routine: &super::outline::Routine) -> impl Iterator<Item = &'a (Place, Call)> + use<'a> {
        self.outline.steps[routine.steps.clone()].iter().flat_map(|step| &step.calls)
    }

    fn is_visible(&self, file: FileId, unit: FileId) -> bool {
        let is_unit = |file| syntax::is_unit(self.binary.paths.get(file));
        file == unit || self.is_whole_program || !is_unit(file) || !is_unit(unit)
    }

    fn file(&self, copy: CopyId) -> Option<FileId> {
        Some(self.binary.functions.definition(copy)?.place?.file)
    }
}
