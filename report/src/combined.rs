//! The coverage of all images of a run as one, so that every output shows the same figures.
//!
//! Images that share a source file may compile it differently. So a line or function is covered only if it is covered
//! in every image that has it, and each image keeps its own object branches and decisions.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use fsvp_coverage::{Coverage, Function, Goal, Items, Line, Source};

use crate::assessment::Assessment;
use crate::text::{count, one_line};
use crate::{Run, short_paths};

pub(crate) struct Combined {
    pub coverage: Coverage,
    pub assessment: Assessment,
    /// The source files that this host lacks.
    not_found: BTreeSet<String>,
}

impl Combined {
    pub(crate) fn of(run: &Run) -> Combined {
        let mut all = merged(run.images.iter().map(|image| image.coverage.clone()));
        all.warnings.extend(run.review.scope.caveat());
        for image in &run.images {
            all.warnings.extend(image.coverage.warnings.iter().map(|warning| format!("{}: {warning}", image.path)));
        }
        let not_found = all.files.keys().filter(|path| !Source::is_readable(path)).cloned().collect();
        Combined { assessment: Assessment::of(run, &all), coverage: all, not_found }
    }

    pub(crate) fn is_found(&self, path: &str) -> bool {
        !self.not_found.contains(path)
    }

    /// `genhtml` stops at a source that it cannot read, so those get a file of their own. With no source at all that
    /// would gain nothing.
    pub(crate) fn is_in_lcov(&self, path: &str) -> bool {
        self.not_found.len() == self.coverage.files.len() || self.is_found(path) && one_line(path) == path
    }

    /// How many outcomes and how many conditions are not observable.
    pub(crate) fn not_observable(&self) -> [usize; 2] {
        let all = self.coverage.files.values().chain([&self.coverage.without_source]).map(not_observable);
        all.fold([0; 2], |sum, more| [sum[0] + more[0], sum[1] + more[1]])
    }

    /// What a reader of the figures must know.
    pub(crate) fn caveats(&self) -> Vec<String> {
        let mut caveats = self.coverage.warnings.clone();
        let short = short_paths(self.coverage.files.keys().map(String::as_str));
        if let [outcomes, conditions] = self.not_observable()
            && outcomes + conditions > 0
        {
            let (outcomes, conditions) = (count(outcomes, "outcome"), count(conditions, "condition"));
            let files = self.coverage.files.iter().map(|(path, items)| (not_observable(items), path.as_str()));
            let worst = files.max().filter(|&(blind, _)| blind != [0; 2]);
            let worst = worst.map(|(_, path)| {
                let why = if self.is_found(path) { "its listing says why" } else { "its source was not found" };
                format!("; {} has the most, and {why}", short[path])
            });
            let worst = worst.unwrap_or_default();
            caveats.push(format!("not observable, so in the totals and not covered: {outcomes}, {conditions}{worst}"));
        }
        let files = Vec::from_iter(self.coverage.files.keys().filter(|path| !self.is_in_lcov(path)));
        let bare = self.coverage.without_source.totals();
        let (functions, branches) = (bare.functions.total as usize, bare.object_branches.total as usize);
        let left_out = [
            files.first().map(|first| {
                let (first, more) = (&short[first.as_str()], if files.len() > 1 { " and others" } else { "" });
                format!("{} not found on this host ({first}{more})", count(files.len(), "source file"))
            }),
            (functions + branches > 0).then(|| {
                format!("code without line information ({}, {branches} object branches)", count(functions, "function"))
            }),
        ];
        let left_out: Vec<String> = left_out.into_iter().flatten().collect();
        if !left_out.is_empty() {
            caveats.push(format!("in these totals, but not in lcov.info: {}", left_out.join("; ")));
        }
        caveats
    }
}

fn not_observable(items: &Items) -> [usize; 2] {
    let blind = |goals: &[Goal]| goals.iter().filter(|goal| !goal.status.is_observable()).count();
    let all = || items.decisions.iter();
    [all().map(|decision| blind(&decision.outcomes)).sum(), all().map(|decision| blind(&decision.conditions)).sum()]
}

/// Without the warnings.
pub(crate) fn merged(images: impl Iterator<Item = Coverage>) -> Coverage {
    let mut all = Coverage::default();
    for Coverage { files, without_source, not_linked, .. } in images {
        for (path, items) in files {
            match all.files.entry(path) {
                Entry::Vacant(file) => drop(file.insert(items)),
                Entry::Occupied(file) => combine(file.into_mut(), items),
            }
        }
        all.without_source.functions.extend(without_source.functions);
        all.without_source.branches.extend(without_source.branches);
        all.without_source.decisions.extend(without_source.decisions);
        all.without_source.bytes += without_source.bytes;
        all.not_linked.extend(not_linked);
    }
    all.not_linked.sort();
    all.not_linked.dedup();
    all
}

fn combine(all: &mut Items, more: Items) {
    let both = |a: u64, b: u64| if a == 0 || b == 0 { 0 } else { a.saturating_add(b) };

    let mut lines: BTreeMap<u32, Line> = BTreeMap::new();
    for &new in all.lines.iter().chain(&more.lines) {
        let add = |old: &mut Line| (old.hits, old.unproven) = (both(old.hits, new.hits), old.unproven || new.unproven);
        lines.entry(new.number).and_modify(add).or_insert(new);
    }
    all.lines = lines.into_values().collect();

    let mut functions: BTreeMap<(Option<u32>, String), [Vec<Function>; 2]> = BTreeMap::new();
    for (side, list) in [std::mem::take(&mut all.functions), more.functions].into_iter().enumerate() {
        for function in list {
            functions.entry((function.line, function.name.clone())).or_default()[side].push(function);
        }
    }
    for [mut old, new] in functions.into_values() {
        // Where a name and line mean several functions, nothing says which is which, so all of them stay.
        match (&mut old[..], &new[..]) {
            ([old], [new]) => (old.hits, old.address) = (both(old.hits, new.hits), None),
            _ => old.extend(new),
        }
        all.functions.extend(old);
    }

    all.branches.extend(more.branches);
    all.branches.sort_by_key(|branch| branch.line);
    all.bytes += more.bytes;
    all.decisions.extend(more.decisions);
    all.decisions.sort_by_key(|decision| (decision.line, decision.column));
    all.definitions = all.definitions.take().and(more.definitions);
}
