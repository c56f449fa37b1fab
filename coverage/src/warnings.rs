//! The warnings that list things, and those of them that follow a choice of files.

use std::collections::{BTreeMap, BTreeSet};

use crate::Coverage;

impl Coverage {
    /// Drops the other files, also from the warnings on optimised code.
    pub fn retain_files(&mut self, keep: impl Fn(&str) -> bool) {
        let of_files = |all: &Coverage| [optimised_warning(&all.optimised), vanished_warning(&all.vanished)];
        let before = of_files(self);
        self.files.retain(|path, _| keep(path));
        self.optimised.retain(|path, _| keep(path));
        self.vanished.retain(|(_, path)| keep(path));
        for (before, now) in before.into_iter().zip(of_files(self)) {
            if let Some(at) = self.warnings.iter().position(|warning| Some(warning) == before.as_ref()) {
                self.warnings.splice(at..=at, now);
            }
        }
    }
}

pub(crate) fn optimised_warning(lines: &BTreeMap<String, usize>) -> Option<String> {
    let what = format!(
        "lines of optimised code, such as a library's, may have run but are not observable, and count as not \
         covered: {}; they are in",
        lines.values().sum::<usize>()
    );
    let names = BTreeSet::from_iter(lines.keys().filter_map(|path| path.rsplit('/').next()));
    let remedy = "for code of your own, build with -O0 or GCC's -Og, and keep the sources at hand";
    listing(&what, names.iter()).map(|text| format!("{text}; {remedy}"))
}

pub(crate) fn vanished_warning(functions: &[(String, String)]) -> Option<String> {
    let what = "functions are in no total, as the optimiser dissolved them or let an equal one take their calls";
    listing(what, BTreeSet::from_iter(functions.iter().map(|(name, _)| name)).into_iter())
}

/// `None` if there are no items.
pub(crate) fn listing(what: &str, mut items: impl Iterator<Item = impl ToString>) -> Option<String> {
    let shown: Vec<String> = items.by_ref().take(4).map(|item| item.to_string()).collect();
    let more = match items.count() {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    (!shown.is_empty()).then(|| format!("{what}: {}{more}", shown.join(", ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vanished_function_is_named_while_any_file_that_has_it_is_chosen() {
        let vanished = [("both", "lib.c"), ("both", "own.c"), ("theirs", "lib.c")];
        let vanished = Vec::from(vanished.map(|(name, file)| (name.into(), file.into())));
        let warnings = Vec::from_iter(vanished_warning(&vanished).into_iter().chain(["another".into()]));
        let mut coverage = Coverage { vanished, warnings, ..Coverage::default() };
        assert!(coverage.warnings[0].ends_with("calls: both, theirs"));
        coverage.retain_files(|path| path == "own.c");
        assert!(coverage.warnings[0].ends_with("calls: both"));
        coverage.retain_files(|_| false);
        assert_eq!(coverage.warnings, ["another"]);
    }
}
