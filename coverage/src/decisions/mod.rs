//! Decisions and MC/DC: the structure that the source has, laid over the control-flow graph.

mod apart;
mod file;
mod flow;
mod matching;
mod measure;
mod merging;
mod proving;
mod sources;
mod switches;
mod vectors;

use std::collections::{BTreeMap, BTreeSet};

use fsvp_core::{Counts, Path};

use crate::code::Code;
use crate::dwarf::Row;
use crate::functions::Functions;
use crate::lines::{Doubts, LineTable, Lines};
use crate::metrics::{Decision, DecisionKind, Definition, Goal, Obstacle, Status};
use crate::paths::{FileId, Paths};
use crate::proof::{Outline, Proofs, StepId};
use crate::source::Source;
use crate::syntax::{self, Logic, Span, Syntax, Written};
pub(crate) use apart::Apart;
use file::File;
use matching::Match;

#[derive(Debug, Default)]
pub(crate) struct Decisions {
    all: Vec<(Option<FileId>, Found)>,
    /// The files whose decisions were read from the source, with their functions.
    pub known: BTreeMap<FileId, Vec<Definition>>,
    /// The files that are not those of the build.
    pub differing: Vec<FileId>,
    pub doubts: Doubts,
    /// `None` if all is built with -O0.
    proofs: Option<Proofs>,
}

#[derive(Clone, Copy)]
pub(crate) struct Binary<'a> {
    pub code: &'a Code,
    pub table: &'a LineTable,
    pub functions: &'a Functions,
    pub paths: &'a Paths,
}

#[derive(Debug)]
struct Found {
    /// With nothing covered.
    blank: Decision,
    logic: Logic,
    /// How many outcomes each case stands for. A Boolean decision has two cases, false and true.
    labels: Vec<usize>,
    copies: Vec<Match>,
    tests: Vec<u32>,
    /// The tests of the copies that could not be matched, and why.
    unmatched: Vec<u32>,
    obstacle: Obstacle,
    /// The step of each outcome, if it is that of a statement and proofs are needed.
    ways: Vec<Option<StepId>>,
}

impl Decisions {
    pub(crate) fn find(binary: Binary, lines: &Lines) -> Decisions {
        let Binary { code, table, functions, paths } = binary;
        let mut files: BTreeMap<Option<FileId>, (Vec<&Row>, Vec<_>)> = BTreeMap::new();
        table.0.iter().for_each(|row| files.entry(Some(row.place.file)).or_default().0.push(row));
        for (&test, _) in code.instructions.iter().filter(|(at, instruction)| flow::is_test(code, **at, instruction)) {
            let row = binary.row_of(test);
            files.entry(row.map(|row| row.place.file)).or_default().1.push((test, row));
        }
        let read = |file: &Option<FileId>| Some(((*file)?, Source::read(paths.get((*file)?))?));
        let sources: BTreeMap<FileId, Source> = files.keys().filter_map(read).collect();
        let (macros, has_cpp) = (sources::macros(paths, &sources), paths.all().any(syntax::is_cpp));

        let names = functions.all.iter().map(|it| &it.name).chain(functions.vanished.keys());
        let names = lines.need_proofs().then(|| BTreeSet::from_iter(names.map(|name| syntax::plain_name(name))));

        let (mut decisions, mut outline) = (Decisions::default(), Outline::default());
        for (file, (rows, tests)) in files {
            let parsed = file.and_then(|file| Some((file, sources.get(&file)?))).ok_or(Obstacle::NoSource);
            let parsed = parsed.and_then(|(file, source)| {
                let path = Some(paths.get(file)).filter(|path| !syntax::is_other_language(path));
                let path = path.ok_or(Obstacle::Language)?;
                sources::check(source, &rows, paths.checksum(file))?;
                Ok((
                    file,
                    source,
                    Syntax::parse(path, &source.bytes, has_cpp, &macros, names.as_ref()).ok_or(Obstacle::Syntax)?,
                ))
            });
            match parsed {
                Ok((file, source, mut syntax)) => {
                    let ways = outline.add(file, source, std::mem::take(&mut syntax.routines), syntax.is_cpp);
                    decisions.add_file(File { binary, id: file, source, syntax: &syntax }, &rows, &tests, &ways)
                }
                Err(obstacle) => {
                    decisions.differing.extend(file.filter(|_| obstacle == Obstacle::SourceDiffers));
                    let hidden = tests.iter().map(|&(test, row)| (file, Found::hidden(code, test, row, obstacle)));
                    decisions.all.extend(hidden);
                }
            }
        }
        Decisions { proofs: lines.need_proofs().then(|| Proofs::find(binary, outline, &lines.witnesses)), ..decisions }
    }

    pub(crate) fn measure(&self, total: &Counts, apart: &Apart) -> impl Iterator<Item = (Option<FileId>, Decision)> {
        (0..)
            .zip(&self.all)
            .map(move |(index, (file, found))| (*file, found.measure(total, |copy| apart.of(index, copy))))
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = Path> {
        self.all.iter().flat_map(|(_, found)| found.paths())
    }
}

impl<'a> Binary<'a> {
    /// Without optimisation, Clang gives the later tests of a `switch` no line. They follow the first.
    fn row_of(&self, test: u32) -> Option<&'a Row> {
        let before = self.table.0[..self.table.0.partition_point(|row| row.addresses.start <= test)].last()?;
        let copy = self.functions.copy_at(test);
        let follows = !before.is_optimised && copy.is_some() && copy == self.functions.copy_at(before.addresses.start);
        (before.addresses.contains(&test) || follows).then_some(before)
    }
}

impl Found {
    fn new(blank: Decision, labels: Vec<usize>, obstacle: Obstacle) -> Found {
        let (copies, tests, unmatched, ways) = Default::default();
        Found { blank, logic: Logic::default(), labels, copies, tests, unmatched, obstacle, ways }
    }

    fn written(written: &Written, source: &Source) -> Found {
        let (line, column) = source.position(written.span.start);
        let at = |span: &Span| goal(source.text(span.clone()), source.position(span.start));
        let mut conditions: Vec<Goal> = written.logic.0.iter().map(|condition| at(&condition.span)).collect();
        conditions.extend(
            (1..=written.hidden_conditions).map(|index| goal(format!("condition {index} of a macro"), (line, column))),
        );
        let mut arcs: Vec<_> = conditions.iter().map(|condition| (condition.line, vec![0; 2])).collect();
        let (outcomes, labels) = if written.kind == DecisionKind::Switch {
            arcs.push((line, Vec::new()));
            let labels = written.cases.iter().flat_map(|case| &case.labels);
            let outcomes = labels.map(|label| label.as_ref().map_or(goal("default".into(), (line, column)), at));
            (outcomes.collect(), written.cases.iter().map(|case| case.labels.len()).collect())
        } else {
            (["false", "true"].map(|name| goal(name.into(), (line, column))).into(), vec![1; 2])
        };
        let text = source.text(written.span.clone());
        let blank = Decision { kind: written.kind, line, column, text, reached: false, outcomes, conditions, arcs };
        Found::new(blank, labels, written.obstacle.unwrap_or(Obstacle::NoBranch))
    }

    /// Stands for the decision that a test may belong to, so that the totals do not lack it.
    fn hidden(code: &Code, test: u32, row: Option<&Row>, obstacle: Obstacle) -> Found {
        let (line, column) = row.map_or((0, 0), |row| (row.place.line, row.column));
        let (ways, is_table) = code.tables.get(&test).map_or((2, false), |targets| (targets.len(), true));
        let blank = Decision {
            kind: DecisionKind::Hidden,
            line,
            column,
            text: "a branch".into(),
            reached: false,
            outcomes: (1..=ways).map(|way| goal(format!("way {way}"), (line, column))).collect(),
            conditions: Vec::from_iter((!is_table).then(|| goal("its condition".into(), (line, column)))),
            arcs: vec![(line, Vec::new())],
        };
        Found { tests: vec![test], ..Found::new(blank, vec![1; ways], obstacle) }
    }
}

fn goal(name: String, (line, column): (u32, u32)) -> Goal {
    Goal { name, line, column, hits: 0, status: Status::Missed }
}
