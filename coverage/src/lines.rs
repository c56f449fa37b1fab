//! Source lines, and what counts as evidence that one ran.
//!
//! Optimisers move instructions ahead of the conditions that guard their lines, and leave some without a line of their
//! own, which then fall into the row before. So only the head of a row speaks for its line, and a line with statement
//! marks also needs one of those to be passed. Beyond -O0 that is not enough, and the line also needs a
//! [proof](crate::proof).

use std::collections::{BTreeMap, BTreeSet};

use fsvp_core::Counts;
use fsvp_core::isa::{AluOp, Insn};

use crate::code::Code;
use crate::dwarf::Row;
use crate::functions::{CopyId, Functions};
use crate::metrics;
use crate::paths::{FileId, Place};
use crate::proof::{Proven, in_place};

/// The rows of all units, in address order.
#[derive(Debug)]
pub(crate) struct LineTable(pub Vec<Row>);

#[derive(Debug, Default)]
pub(crate) struct Lines {
    lines: BTreeMap<Place, Line>,
    /// The lines that begin a statement, but have no instruction.
    bare: BTreeMap<Place, Line>,
    /// Those with code beyond -O0, which need a proof. Each says whether it is also beyond -Og.
    inexact: BTreeMap<Place, bool>,
    /// The instructions that are such a proof by themselves.
    pub witnesses: Vec<u32>,
}

/// What the source shows to be no evidence.
#[derive(Debug, Default)]
pub(crate) struct Doubts {
    /// The lines whose code may run for another line.
    pub shared: BTreeSet<Place>,
    /// Instructions at the end of a decision or a loop that takes several lines. Compilers put there what follows it,
    /// such as a store or a jump, so they speak for their line only if they are its first.
    pub trailing: BTreeSet<u32>,
    /// For each line, the first of its statement. GCC also gives later ones to code that has no line.
    pub continued: BTreeMap<Place, Place>,
}

#[derive(Debug, Default)]
struct Line {
    /// Sorted by the copy of the function that each is in.
    evidence: Vec<(Option<CopyId>, Evidence)>,
    /// The instructions before which a statement of this line begins. They may belong to other lines.
    marks: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Instruction(u32),
    InlinedCall(CopyId),
}

impl LineTable {
    pub(crate) fn place(&self, address: u32) -> Option<Place> {
        self.row(address).map(|row| row.place)
    }

    pub(crate) fn starting(&self, address: u32) -> Option<&Row> {
        self.row(address).filter(|row| row.addresses.start == address)
    }

    /// Whether the instruction is in the [head](Code::head) of its row.
    pub(crate) fn row_starts(&self, code: &Code, address: u32) -> bool {
        self.row(address).is_some_and(|row| code.head(row.addresses.start, row.addresses.end).any(|at| at == address))
    }

    /// GCC repeats the row before for a move that has no line, even where only a jump leads to it. A true copy of that
    /// line's code starts with the same instruction.
    fn speaking(&self, code: &Code) -> impl Iterator<Item = &Row> {
        let insn = |row: &Row| code.instructions.get(&row.addresses.start).map(|instruction| instruction.insn);
        self.0.chunk_by(|a, b| (a.place, a.column, a.addresses.end) == (b.place, b.column, b.addresses.start)).flat_map(
            move |equal| {
                let is_stray = move |row: &Row| {
                    row.gcc_merges
                        && !row.is_statement
                        && insn(row) != insn(&equal[0])
                        && matches!(insn(row), Some(Insn::Alu { op: AluOp::Mov | AluOp::Mvn, .. }))
                        && code.falls_into(row.addresses.start).is_none()
                };
                equal.iter().filter(move |row| !is_stray(row))
            },
        )
    }

    /// Whether its row only repeats the one before. GCC does that for a move or a return that has no line.
    pub(crate) fn repeats(&self, address: u32) -> bool {
        let above = address.checked_sub(1).and_then(|above| self.row(above));
        self.starting(address).zip(above).is_some_and(|(row, above)| {
            row.gcc_merges && !row.is_statement && (row.place, row.column) == (above.place, above.column)
        })
    }

    pub(crate) fn row(&self, address: u32) -> Option<&Row> {
        let row = self.0[..self.0.partition_point(|row| row.addresses.start <= address)].last()?;
        row.addresses.contains(&address).then_some(row)
    }
}

/// Even at -O0, GCC drops a branch whose ways only jump to one place. The jump that is left has the line of one of them.
fn follows_lost_test(code: &Code, address: u32) -> bool {
    let above = std::iter::successors(code.falls_into(address), |&(at, _)| code.falls_into(at));
    let last = above.take(8).map(|(_, instruction)| instruction.insn).find(|insn| *insn != Insn::Nop);
    matches!(code.instructions[&address].insn, Insn::Nop | Insn::B { cond: None, .. })
        && !code.instructions[&address].predicated
        && matches!(last, Some(Insn::Alu { d: None, .. }))
}

impl Lines {
    pub(crate) fn find(
        table: &LineTable,
        marks: &[(u32, Place)],
        code: &Code,
        functions: &Functions,
        warnings: &mut Vec<String>,
    ) -> Lines {
        let mut lines: BTreeMap<Place, Line> = BTreeMap::new();
        // `None` where several lines claim one instruction.
        let mut heads: BTreeMap<u32, Option<Place>> = BTreeMap::new();
        for row in table.speaking(code) {
            for address in code.head(row.addresses.start, row.addresses.end) {
                lines.entry(row.place).or_default();
                if !functions.is_folded(address) {
                    heads.entry(address).or_insert(Some(row.place)).take_if(|place| *place != row.place);
                }
            }
        }
        if let Some((address, _)) = heads.iter().find(|(_, place)| place.is_none()) {
            warnings
                .push(format!("several lines claim the same code, first at {address:#010x}; it covers none of them"));
        }
        for (address, place) in heads.iter().filter_map(|(&address, &place)| Some((address, place?))) {
            lines.entry(place).or_default().evidence.push((functions.copy_at(address), Evidence::Instruction(address)));
        }
        for (copy, caller, place) in functions.inlined_calls() {
            lines.entry(place).or_default().evidence.push((Some(caller), Evidence::InlinedCall(copy)));
        }

        let mut bare = BTreeMap::new();
        for &(address, place) in marks {
            let Some(first) = code.first_effect(address) else { continue };
            let line = lines.get_mut(&place).unwrap_or_else(|| bare.entry(place).or_default());
            let is_own = |address: &u32| heads.get(address) == Some(&Some(place));
            // Either arm of an IT block can begin the statement, if it is the line's own.
            let own: Vec<u32> = code.head(address, u32::MAX).filter(is_own).collect();
            line.marks.extend(if own.is_empty() { std::slice::from_ref(&first) } else { &own });
        }
        let is_branch_of_clang = |evidence| {
            let Evidence::Instruction(at) = evidence else { return false };
            let instruction = &code.instructions[&at];
            let is_branch = matches!(instruction.insn, Insn::B { .. } | Insn::Alu { d: None, .. });
            (is_branch || instruction.is_conditional_branch()) && table.row(at).is_some_and(|row| row.is_clang)
        };
        for line in lines.values_mut() {
            line.evidence.sort_unstable();
            // Clang gives some jumps, and the test of a `do`, the line of a statement above them.
            line.evidence.dedup_by(|later, earlier| later.0 == earlier.0 && is_branch_of_clang(later.1));
            line.marks.sort_unstable();
            line.marks.dedup();
        }
        let calls = functions.inlined_calls().map(|(copy, _, place)| (place, table.row(functions.entry(copy))));
        let mut inexact = BTreeMap::new();
        for (place, row) in table.0.iter().map(|row| (row.place, Some(row))).chain(calls) {
            if !row.is_some_and(Row::is_exact) && lines.contains_key(&place) {
                *inexact.entry(place).or_default() |= row.is_none_or(|row| row.is_optimised);
            }
        }
        let witnesses = in_place::witnesses(table, marks, code, |place| inexact.contains_key(place));
        Lines { lines, bare, inexact, witnesses }
    }

    pub(crate) fn need_proofs(&self) -> bool {
        !self.inexact.is_empty()
    }

    pub(crate) fn is_optimised(&self, place: Place) -> bool {
        self.inexact.get(&place) == Some(&true)
    }

    /// In the order of files and lines. `entries` says how often each copy of a function was entered.
    pub(crate) fn measure(
        &self,
        code: &Code,
        entries: &[u64],
        counts: &Counts,
        doubts: &Doubts,
        proven: Option<&Proven>,
    ) -> impl Iterator<Item = (FileId, metrics::Line)> {
        self.lines.iter().map(move |(&place, line)| {
            let count = |&(_, evidence): &(_, Evidence)| match evidence {
                Evidence::Instruction(address) => code.effects(address, counts),
                Evidence::InlinedCall(copy) => entries[copy],
            };
            let copies = line.evidence.chunk_by(|a, b| a.0 == b.0);
            let leads =
                |it: &&(_, Evidence)| !matches!(it.1, Evidence::Instruction(at) if doubts.trailing.contains(&at));
            let busiest = |copy: &[_]| copy[1..].iter().filter(leads).chain(&copy[..1]).map(count).max();
            let hits = copies.filter_map(busiest).fold(0, u64::saturating_add);
            let begun = |it: &Line| it.marks.iter().map(|&mark| code.effects(mark, counts)).reduce(u64::saturating_add);
            let first =
                || doubts.continued.get(&place).and_then(|first| self.lines.get(first).or(self.bare.get(first)));
            let hits = match begun(line) {
                Some(begun) => hits.min(begun),
                None if first().and_then(begun) == Some(0) => 0,
                None => hits,
            };
            let lacks_proof = self.inexact.contains_key(&place) && !proven.is_some_and(|it| it.lines.contains(&place));
            let is_left_over =
                |it: &(_, Evidence)| matches!(it.1, Evidence::Instruction(at) if follows_lost_test(code, at));
            let only_jumps = || line.evidence.iter().filter(|it| count(it) > 0).all(is_left_over);
            let unproven = hits > 0 && (lacks_proof || doubts.shared.contains(&place) || only_jumps());
            (place.file, metrics::Line { number: place.line, hits: if unproven { 0 } else { hits }, unproven })
        })
    }
}
