//! Functions, from DWARF and the symbol table, and the copies of their code.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use fsvp_core::Counts;

use crate::code::Code;
use crate::dwarf::{Body, DebugInfo, Identity, Row};
use crate::elf::{Elf, Symbol};
use crate::lines::LineTable;
use crate::metrics::NotLinked;
use crate::paths::{FileId, Paths, Place};
use crate::proof::Proven;

pub(crate) type CopyId = usize;

/// Bounds the work for a damaged symbol table.
const MOST_NAMESAKES: usize = 256;

#[derive(Debug, Default)]
pub(crate) struct Functions {
    pub all: Vec<Definition>,
    pub not_linked: Vec<NotLinked>,
    /// The names of functions that are known to share their code with another.
    pub folded: BTreeSet<String>,
    /// The functions of which the optimiser left no trace.
    pub vanished: BTreeMap<String, Place>,
    /// Their names, each with every file that has one.
    pub vanished_from: BTreeSet<(String, FileId)>,
    /// The entries that have several names.
    aliased: BTreeSet<u32>,
    undescribed: usize,
    /// Each comes after its parent.
    copies: Vec<Copy>,
    /// The innermost copy from each address on.
    owners: BTreeMap<u32, Option<CopyId>>,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub place: Option<Place>,
    pub address: Option<u32>,
}

/// A function's own code, a clone of it, or one place where it is inlined.
#[derive(Debug, Default)]
struct Copy {
    /// `None` for an inlined copy of which no instruction is left.
    function: Option<usize>,
    entry: u32,
    parent: Option<CopyId>,
    call: Option<Place>,
    call_column: u32,
    /// It continues a call that another copy has counted.
    is_part: bool,
    /// Several equal functions use it, so its running says nothing of any one.
    is_folded: bool,
    /// It is built with -O0.
    is_exact: bool,
}

impl Functions {
    pub(crate) fn find(elf: &Elf, debug: &DebugInfo, code: &Code, table: &LineTable, paths: &Paths) -> Functions {
        let mut functions = Functions { aliased: elf.aliases.iter().map(|it| it.1).collect(), ..Functions::default() };
        let mut ranges = functions.add_symbols(elf, debug, code, table);
        let first_body = functions.copies.len();
        functions.undescribed = functions.all.len();
        for (index, body) in debug.bodies.iter().enumerate() {
            let parent = body.parent.map(|parent| first_body + parent);
            let is_exact = table.row(body.entry).is_some_and(Row::is_exact);
            functions.copies.push(Copy {
                entry: body.entry,
                parent,
                call: body.call,
                call_column: body.call_column,
                is_exact,
                ..Copy::default()
            });
            ranges.extend(body.ranges.iter().map(|range| (range.clone(), first_body + index)));
        }
        functions.owners = innermost(ranges);
        let has_code = functions.with_parents(code.instructions.keys().copied());

        let mut by_identity = BTreeMap::new();
        let mut by_entry: BTreeMap<u32, usize> = BTreeMap::new();
        let mut folded = BTreeSet::new();
        for (copy, body) in (first_body..).zip(&debug.bodies) {
            let is_inlined = body.parent.is_some();
            let identity = debug.identity(body.declaration);
            if is_inlined && !has_code[copy] {
                continue;
            }
            if let Some(&function) = by_entry.get(&body.entry).filter(|_| !is_inlined) {
                // Another name for the same source, unless the linker folded equal functions into one.
                if identity.place.is_none() || identity.place == functions.all[function].place {
                    (functions.copies[copy].function, functions.copies[copy].is_part) = (Some(function), true);
                    continue;
                }
                folded.insert(body.entry);
            }
            // Without a place in the source, an equal name proves nothing.
            let distinct = identity.place.is_none().then_some(body.declaration);
            let function = *by_identity.entry((identity, distinct)).or_insert_with(|| {
                functions.all.push(define(&identity, body, elf, table));
                functions.all.len() - 1
            });
            // GCC splits functions, and may inline the second part back into the first.
            let is_part = match functions.copies[copy].parent {
                Some(parent) => functions.copies[parent].function == Some(function),
                None => elf.functions.get(&body.entry).is_some_and(|symbol| symbol.name.contains(".part.")),
            };
            (functions.copies[copy].function, functions.copies[copy].is_part) = (Some(function), is_part);
            if !is_inlined {
                by_entry.insert(body.entry, function);
                let address = &mut functions.all[function].address;
                if address.is_none_or(|address| elf.functions.get(&address).is_some_and(Symbol::is_clone)) {
                    *address = Some(body.entry);
                }
            }
        }

        let mut known: BTreeSet<Identity> = by_identity.into_keys().map(|(identity, _)| identity).collect();
        let dropped = debug.dropped.iter().map(|&offset| debug.identity(Some(offset)));
        functions.not_linked.extend(dropped.filter(|&identity| known.insert(identity)).filter_map(|identity| {
            let file = identity.place.map(|place| paths.get(place.file).into());
            Some(NotLinked { name: identity.name?.into(), file, line: identity.place.map(|place| place.line) })
        }));
        functions.not_linked.sort();
        let without_code = debug.without_code.iter().map(|&offset| debug.identity(Some(offset)));
        for identity in without_code.filter(|&identity| known.insert(identity)) {
            functions.add_without_code(identity, elf, &mut folded);
        }
        functions.mark_folded(&folded);
        functions
    }

    /// Whether the instruction belongs to several functions that were folded into one.
    pub(crate) fn is_folded(&self, address: u32) -> bool {
        self.copy_at(address).is_some_and(|copy| self.copies[copy].is_folded)
    }

    pub(crate) fn copy_at(&self, address: u32) -> Option<CopyId> {
        *self.owners.range(..=address).next_back()?.1
    }

    /// The copy that is inlined into no other.
    pub(crate) fn outermost_at(&self, address: u32) -> Option<CopyId> {
        self.copy_at(address).map(|copy| self.outermost(copy))
    }

    pub(crate) fn outermost(&self, copy: CopyId) -> CopyId {
        std::iter::successors(Some(copy), |&copy| self.copies[copy].parent).last().unwrap_or(copy)
    }

    /// For each copy, its index in [`all`](Self::all).
    pub(crate) fn of_copies(&self) -> impl Iterator<Item = Option<usize>> {
        self.copies.iter().map(|copy| copy.function)
    }

    pub(crate) fn definition(&self, copy: CopyId) -> Option<&Definition> {
        Some(&self.all[self.copies[copy].function?])
    }

    /// The copy that it is inlined into, and the place and column of the call.
    pub(crate) fn call_of(&self, copy: CopyId) -> Option<(CopyId, (Place, u32))> {
        let Copy { parent, call, call_column, .. } = self.copies[copy];
        Some((parent?, (call?, call_column)))
    }

    /// Those that only the symbol table has. They come first in [`all`](Self::all).
    pub(crate) fn undescribed(&self) -> &[Definition] {
        &self.all[..self.undescribed]
    }

    pub(crate) fn is_part(&self, copy: CopyId) -> bool {
        self.copies[copy].is_part
    }

    pub(crate) fn has_aliases(&self, copy: CopyId) -> bool {
        self.aliased.contains(&self.entry(copy))
    }

    /// The place and column of the inlined call in `caller` that the instruction is part of.
    pub(crate) fn call_in(&self, caller: CopyId, address: u32) -> Option<(Place, u32)> {
        let copies = std::iter::successors(self.copy_at(address), |&copy| self.copies[copy].parent);
        let called = copies.map(|copy| &self.copies[copy]).find(|copy| copy.parent == Some(caller))?;
        Some((called.call?, called.call_column))
    }

    pub(crate) fn entry(&self, copy: CopyId) -> u32 {
        self.copies[copy].entry
    }

    pub(crate) fn name_at(&self, address: u32) -> Option<&str> {
        Some(&self.all[self.copies[self.copy_at(address)?].function?].name)
    }

    /// For inlined code, the name of each function around it with the line of the call, from the innermost.
    pub(crate) fn callers_at(&self, address: u32) -> impl Iterator<Item = (Option<&str>, Option<Place>)> {
        let copies = std::iter::successors(self.copy_at(address), |&copy| self.copies[copy].parent);
        copies.filter_map(|copy| {
            let function = self.copies[self.copies[copy].parent?].function;
            Some((function.map(|function| self.all[function].name.as_str()), self.copies[copy].call))
        })
    }

    /// Each inlined copy, with the copy and the line that call it.
    pub(crate) fn inlined_calls(&self) -> impl Iterator<Item = (CopyId, CopyId, Place)> {
        let copies = self.copies.iter().enumerate().filter(|(_, copy)| copy.function.is_some());
        copies.filter_map(|(id, copy)| Some((id, copy.parent?, copy.call?)))
    }

    /// How often each copy was entered. Without `proven`, the image is all built with -O0.
    pub(crate) fn entries(&self, code: &Code, proven: Option<&Proven>, counts: &Counts) -> Vec<u64> {
        let had_effect = |address: &u32| code.effects(*address, counts) > 0;
        let ran = self.with_parents(counts.sites().map(|(address, _)| address).filter(had_effect));
        let counts_if_run = |id| proven.is_none_or(|proven| proven.copies.contains(&id));
        let entries = self.copies.iter().enumerate().map(|(id, copy)| match copy.parent {
            _ if copy.is_folded || !copy.is_exact && !counts_if_run(id) => 0,
            None => counts.site(copy.entry).reached,
            // The entry of an inlined copy is often the caller's instruction, so it proves nothing alone.
            Some(_) if ran[id] => code.first_effect(copy.entry).map_or(0, |entry| code.effects(entry, counts)).max(1),
            Some(_) => 0,
        });
        entries.collect()
    }

    /// For each of [`all`](Self::all).
    pub(crate) fn hits(&self, entries: &[u64]) -> Vec<u64> {
        let mut hits = vec![(0_u64, 0); self.all.len()];
        for (copy, &entries) in self.copies.iter().zip(entries) {
            match copy.function.map(|function| &mut hits[function]) {
                Some((_, parts)) if copy.is_part => *parts = entries.max(*parts),
                Some((whole, _)) => *whole = whole.saturating_add(entries),
                None => {}
            }
        }
        hits.into_iter().map(|(whole, parts)| whole.max(parts)).collect()
    }

    /// Adds the functions that DWARF does not describe, and gives their extents.
    fn add_symbols(
        &mut self,
        elf: &Elf,
        debug: &DebugInfo,
        code: &Code,
        table: &LineTable,
    ) -> Vec<(Range<u32>, CopyId)> {
        let bodies = debug.bodies.iter().filter(|body| body.parent.is_none());
        let described: BTreeSet<u32> = bodies.flat_map(|body| &body.ranges).map(|range| range.start).collect();
        let mut entries: BTreeSet<u32> = elf.functions.keys().copied().collect();
        if entries.is_empty() {
            entries.extend(code.called.iter().filter(|entry| code.instructions.contains_key(entry)));
        }
        let mut ranges = Vec::new();
        for &entry in entries.difference(&described) {
            let end = match elf.functions.get(&entry).filter(|symbol| symbol.size > 0) {
                Some(symbol) => entry.saturating_add(symbol.size),
                None => entries.range(entry + 1..).next().copied().unwrap_or(u32::MAX),
            };
            ranges.push((entry..end, self.copies.len()));
            self.copies.push(Copy { function: Some(self.all.len()), entry, ..Copy::default() });
            self.all.push(Definition {
                name: symbol_name(elf, entry),
                place: table.place(entry),
                address: Some(entry),
            });
        }
        ranges
    }

    /// GCC folds equal functions by making one an alias of the other, or gives it code but no debug information.
    fn add_without_code(&mut self, identity: Identity, elf: &Elf, folded: &mut BTreeSet<u32>) {
        let (Some(name), Some(place)) = (identity.name, identity.place) else { return };
        let symbol = identity.mangled.unwrap_or(name);
        let mut aliases = elf.aliases.range((symbol.into(), 0)..=(symbol.into(), u32::MAX)).peekable();
        match aliases.peek() {
            Some(&&(_, address)) => {
                self.all.push(Definition { name: name.into(), place: identity.place, address: Some(address) });
                self.folded.insert(name.into());
                folded.extend(aliases.take(MOST_NAMESAKES).map(|&(_, address)| address));
            }
            None => {
                self.vanished.insert(name.into(), place);
                self.vanished_from.insert((name.into(), place.file));
            }
        }
    }

    fn mark_folded(&mut self, entries: &BTreeSet<u32>) {
        for id in 0..self.copies.len() {
            let Copy { parent, entry, function, .. } = self.copies[id];
            self.copies[id].is_folded = parent.map_or(entries.contains(&entry), |parent| self.copies[parent].is_folded);
            if let (true, None, Some(function)) = (self.copies[id].is_folded, parent, function) {
                self.folded.insert(self.all[function].name.clone());
            }
        }
        for function in &self.all {
            self.vanished.remove(&function.name);
        }
        self.vanished_from.retain(|(name, _)| self.vanished.contains_key(name));
    }

    /// For each copy, whether one of the addresses lies in it or in a copy inlined into it.
    fn with_parents(&self, addresses: impl Iterator<Item = u32>) -> Vec<bool> {
        let mut marked = vec![false; self.copies.len()];
        addresses.filter_map(|address| self.copy_at(address)).for_each(|copy| marked[copy] = true);
        for (id, copy) in self.copies.iter().enumerate().rev() {
            if let Some(parent) = copy.parent {
                marked[parent] |= marked[id];
            }
        }
        marked
    }
}

fn define(identity: &Identity, body: &Body, elf: &Elf, table: &LineTable) -> Definition {
    let name = identity.name.map_or_else(|| symbol_name(elf, body.entry), String::from);
    Definition { name, place: identity.place.or_else(|| table.place(body.entry)), address: None }
}

fn symbol_name(elf: &Elf, entry: u32) -> String {
    elf.functions.get(&entry).map_or_else(|| format!("{entry:#010x}"), |symbol| symbol.name.clone())
}

/// Where ranges overlap, the later copy is the inner one.
fn innermost(ranges: Vec<(Range<u32>, CopyId)>) -> BTreeMap<u32, Option<CopyId>> {
    let ranges = ranges.into_iter().enumerate().filter(|(_, (range, _))| !range.is_empty());
    let mut edges: Vec<_> =
        ranges.flat_map(|(i, (range, copy))| [(range.start, copy, i), (range.end, copy, i)]).collect();
    edges.sort_unstable();
    let (mut open, mut owners) = (BTreeSet::new(), BTreeMap::new());
    for (address, copy, index) in edges {
        if !open.remove(&(copy, index)) {
            open.insert((copy, index));
        }
        owners.insert(address, open.last().map(|&(copy, _)| copy));
    }
    owners
}
