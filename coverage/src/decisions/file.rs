//! Gives the tests of one source file to its decisions, and matches each copy of each.

use std::collections::{BTreeMap, BTreeSet};

use super::flow::{Flow, is_idle};
use super::matching::Matcher;
use super::{Binary, Decisions, Found, proving};
use crate::dwarf::Row;
use crate::functions::CopyId;
use crate::lines::Doubts;
use crate::metrics::{Definition, Obstacle};
use crate::paths::{FileId, Place};
use crate::source::Source;
use crate::syntax::{self, Span, Syntax, Way};

pub(super) struct File<'a> {
    pub binary: Binary<'a>,
    pub id: FileId,
    pub source: &'a Source,
    pub syntax: &'a Syntax,
}

/// By a key, and by the copy of the function that they are in.
#[derive(Default)]
struct Tests(BTreeMap<usize, BTreeMap<Option<CopyId>, Vec<u32>>>);

#[derive(Default)]
struct Sorted {
    /// By decision.
    own: Tests,
    /// By the start of their statement.
    all: Tests,
    /// By the offset of the closing brace that they are on.
    closing: Tests,
}

impl Decisions {
    pub(super) fn add_file(
        &mut self,
        file: File,
        rows: &[&Row],
        tests: &[(u32, Option<&Row>)],
        ways: &BTreeMap<usize, Vec<Way>>,
    ) {
        let File { source, syntax, .. } = file;
        let definition = |span: &Span| Definition {
            first: source.position(span.start).0,
            last: source.position(span.end.saturating_sub(1)).0,
            fingerprint: fsvp_core::sha256(source.text(span.clone()).as_bytes())[..16].into(),
        };
        self.known.insert(file.id, syntax.functions.iter().map(definition).collect());
        file.doubt_long_statements(rows, &mut self.doubts);
        file.doubt_open_ends(rows, &mut self.doubts);
        let (sorted, unexplained) = file.sort(tests);
        self.all.extend(unexplained.into_iter().map(|found| (Some(file.id), found)));

        let with_code: BTreeSet<usize> =
            rows.iter().filter_map(|row| source.offset(row.place.line, row.column.max(1))).collect();
        let has_code = |&index: &usize| with_code.range(syntax.decisions[index].scope.clone()).next().is_some();
        let mut compiled = Vec::from_iter((0..syntax.decisions.len()).filter(has_code));
        compiled.sort_by_key(|&index| syntax.decisions[index].span.start);
        for (position, &index) in compiled.iter().enumerate() {
            let mut found = file.find(index, &compiled[position + 1..], &sorted, &mut self.doubts);
            // LCOV readers want a branch on a line that has code.
            let head = &syntax.heads[syntax.decisions[index].head].span;
            for (line, _) in &mut found.blank.arcs {
                let end = source.line(*line).map_or(0, |line| line.end).max(head.start);
                let near = with_code.range(head.start..end).next_back();
                *line = near.or(with_code.range(head.clone()).next()).map_or(*line, |&at| source.position(at).0);
            }
            found.ways = proving::ways(&syntax.decisions[index], ways.get(&head.start));
            self.all.push((Some(file.id), found));
        }
    }
}

impl File<'_> {
    /// Also gives a decision for each test that the source does not explain.
    fn sort(&self, tests: &[(u32, Option<&Row>)]) -> (Sorted, Vec<Found>) {
        let (Binary { code, functions, .. }, File { source, syntax, .. }) = (self.binary, self);
        let (mut sorted, mut unexplained) = (Sorted::default(), Vec::new());
        for &(test, row) in tests {
            let offset = row.and_then(|row| source.offset(row.place.line, row.column));
            let (head, copy) = (offset.and_then(|offset| syntax.head_at(offset)), functions.copy_at(test));
            // A branch on an operator or a brace is the compiler's own. One on a name may be an unknown macro's.
            let byte = offset.map_or(b'_', |offset| source.bytes[offset]);
            sorted.own.add(head.zip(offset).and_then(|(head, offset)| syntax.owner(head, offset)), copy, test);
            sorted.all.add(head.map(|head| head.span.start), copy, test);
            sorted.closing.add(offset.filter(|_| byte == b'}'), copy, test);
            let is_explained = head.is_some_and(|head| !head.decisions.is_empty() || !syntax::is_word(byte));
            let is_branch = !code.instructions[&test].predicated;
            if !is_explained && !b"{}".contains(&byte) && (is_branch || byte.is_ascii_uppercase()) {
                unexplained.push(Found::hidden(code, test, row, Obstacle::Unwritten));
            }
        }
        (sorted, unexplained)
    }

    /// `later` are the decisions that follow it in the text.
    fn find(&self, index: usize, later: &[usize], sorted: &Sorted, doubts: &mut Doubts) -> Found {
        let (Binary { code, table, functions, .. }, File { source, syntax, .. }) = (self.binary, self);
        let written = &syntax.decisions[index];
        let (head, mut found) = (&syntax.heads[written.head], Found::written(written, source));
        let copies = sorted.all.copies(Some(head.span.start)).chain(sorted.closing.copies(written.closing));
        for copy in BTreeSet::from_iter(copies) {
            let own_of = |index| sorted.own.of(Some(index), copy);
            let (own, all) = (own_of(index), sorted.all.of(Some(head.span.start), copy));
            let closing = sorted.closing.of(written.closing, copy);
            let first = *all.first().unwrap_or_else(|| &closing[0]);
            let is_optimised = |&test: &u32| self.binary.row_of(test).is_none_or(|row| row.is_optimised);
            let lacks_tests = |&other: &usize| own_of(other).len() < syntax.decisions[other].logic.0.len();
            let matcher = Matcher {
                flow: Flow { code, table, functions, source, file: self.id, copy, head: head.span.clone() },
                written,
                head,
                may_have_foreign_tests: written.nested.iter().any(lacks_tests),
            };
            let untested = later.iter().take_while(|&&other| own_of(other).is_empty());
            // Optimisers test conditions early, in another order, or once for several decisions, and leave no sign of it.
            let obstacle = if all.iter().chain(closing).any(is_optimised) || functions.is_folded(first) {
                Some(Obstacle::Optimised)
            } else {
                doubts.shared.extend(matcher.shared(own).into_iter().map(|offset| self.place(offset)));
                matcher.absorbs(own, untested.map(|&other| &syntax.decisions[other])).then_some(Obstacle::Merged)
            };
            let obstacle = written.obstacle.or(obstacle);
            found.tests.extend(own.iter().chain(closing));
            match obstacle.map_or_else(|| matcher.run(own, all, closing), Err) {
                Ok(copies) => found.copies.extend(copies),
                Err(obstacle) => {
                    found.obstacle = obstacle;
                    found.unmatched.extend(own);
                }
            }
        }
        Found { logic: written.logic.clone(), ..found }
    }

    fn doubt_long_statements(&self, rows: &[&Row], doubts: &mut Doubts) {
        let tails = BTreeSet::from_iter(self.syntax.decisions.iter().flat_map(|it| tail(self.source, &it.span)));
        for row in rows {
            let Some(offset) = self.source.offset(row.place.line, row.column) else { continue };
            doubts.trailing.extend(tails.contains(&offset).then_some(row.addresses.start));
            let first = self.syntax.head_at(offset).map_or(row.place, |head| self.place(head.span.start));
            // The line may also hold a statement of its own.
            let known = doubts.continued.entry(row.place).or_insert(first);
            *known = first.max(*known);
        }
    }

    /// Clang puts the way out of a `for`, and the branch of a `do`, on the body's last token. Without braces, that is in
    /// a statement that need not have run. Its own code comes first, so only the first row of its lines speaks for them.
    fn doubt_open_ends(&self, rows: &[&Row], doubts: &mut Doubts) {
        let (File { source, syntax, .. }, line) = (self, |offset| self.source.position(offset).0);
        let open = syntax.open_ended.iter().filter(|span| line(span.start) != line(span.end - 1));
        let (starts, ends): (BTreeSet<usize>, BTreeSet<usize>) = open.map(|span| (span.start, span.end - 1)).unzip();
        // All of a macro is at its name.
        let last_statement = |end| line(syntax.head_at(end).map_or(end, |head| head.span.start))..=line(end);
        let lines = BTreeSet::from_iter(ends.into_iter().flat_map(last_statement));
        let mut seen = BTreeSet::new();
        for (above, row) in rows.iter().zip(rows.iter().skip(1)) {
            if !row.is_clang || !lines.contains(&row.place.line) {
                continue;
            }
            let address = row.addresses.start;
            doubts.trailing.insert(address);
            // A statement that was left out, as after `if (0)`, has nothing but that jump.
            let head = source.offset(above.place.line, above.column).and_then(|offset| syntax.head_at(offset));
            let is_way_out = head.is_some_and(|head| starts.contains(&head.span.start))
                && self.binary.code.instructions.get(&address).is_some_and(|it| is_idle(it.insn));
            if seen.insert((row.place.line, self.binary.functions.copy_at(address))) && is_way_out {
                doubts.shared.insert(row.place);
            }
        }
    }

    fn place(&self, offset: usize) -> Place {
        Place { file: self.id, line: self.source.position(offset).0 }
    }
}

impl Tests {
    fn add(&mut self, key: Option<usize>, copy: Option<CopyId>, test: u32) {
        key.into_iter().for_each(|key| self.0.entry(key).or_default().entry(copy).or_default().push(test));
    }

    fn copies(&self, key: Option<usize>) -> impl Iterator<Item = Option<CopyId>> {
        key.and_then(|key| self.0.get(&key)).into_iter().flat_map(|copies| copies.keys().copied())
    }

    fn of(&self, key: Option<usize>, copy: Option<CopyId>) -> &[u32] {
        key.and_then(|key| self.0.get(&key)?.get(&copy)).map_or(&[], Vec::as_slice)
    }
}

/// Its last token and the brackets that follow, if it takes several lines.
fn tail(source: &Source, span: &Span) -> Span {
    if source.position(span.start).0 == source.position(span.end).0 {
        return 0..0;
    }
    let word = source.bytes[span.clone()].iter().rev().take_while(|&&byte| syntax::is_word(byte)).count();
    let brackets = source.bytes[span.end..].iter().take_while(|byte| b") ".contains(byte)).count();
    span.end - word.max(1)..span.end + brackets
}
