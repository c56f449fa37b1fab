//! What a user asks of the figures: their scope, what is justified, the thresholds and the requirements.

use fsvp_coverage::{Coverage, Encoding, Items, Ratio, Totals};
use serde::Serialize;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Review {
    pub scope: Scope,
    /// Each name, with a part of a path. A file belongs to the first that fits, or else to its folder.
    pub components: Vec<(String, String)>,
    pub justifications: Vec<Justification>,
    pub gates: Vec<Gate>,
    pub requirements: Option<Vec<Requirement>>,
    /// Of the sources that are not UTF-8.
    pub encoding: Option<&'static Encoding>,
}

/// Parts of paths.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Scope {
    pub include: Vec<String>,
    pub exclude: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Justification {
    pub file: String,
    pub function: String,
    pub fingerprint: String,
    pub item: String,
    pub reason: String,
    pub author: String,
    /// Where it is written.
    pub place: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Requirement {
    pub id: String,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gate {
    pub metric: Metric,
    /// In hundredths of a percent.
    pub least: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Metric {
    Functions,
    Lines,
    ObjectBranches,
    Decisions,
    Mcdc,
    Requirements,
}

/// Whether `part` is some whole names of `path`, one after the other.
pub fn path_has(path: &str, part: &str) -> bool {
    let part = part.replace('\\', "/");
    format!("/{path}/").contains(&format!("/{}/", part.trim_start_matches("./").trim_matches('/')))
}

impl Scope {
    pub fn apply(&self, coverage: &mut Coverage) {
        coverage.retain_files(|path| self.has(path));
        coverage.not_linked.retain(|function| function.file.as_ref().is_none_or(|path| self.has(path)));
        if !self.include.is_empty() {
            coverage.without_source = Items::default();
        }
    }

    pub(crate) fn has(&self, path: &str) -> bool {
        let is_in = |parts: &[String]| parts.iter().any(|part| path_has(path, part));
        (self.include.is_empty() || is_in(&self.include)) && !is_in(&self.exclude)
    }

    pub(crate) fn caveat(&self) -> Option<String> {
        let lists = [("only", &self.include), ("without", &self.exclude)].into_iter().filter(|list| !list.1.is_empty());
        let lists: Vec<String> = lists.map(|(word, parts)| format!("{word} {}", parts.join(", "))).collect();
        (!lists.is_empty()).then(|| format!("these figures are of a part of the firmware: {}", lists.join("; ")))
    }
}

impl Metric {
    pub const OF_CODE: [Metric; 5] =
        [Metric::Functions, Metric::Lines, Metric::ObjectBranches, Metric::Decisions, Metric::Mcdc];

    pub fn name(self) -> &'static str {
        ["functions", "lines", "object branches", "decisions", "MC/DC", "requirements"][self as usize]
    }

    pub fn of(self, totals: Totals) -> Ratio {
        let Totals { functions, lines, object_branches, decisions, mcdc } = totals;
        [functions, lines, object_branches, decisions, mcdc, Ratio::default()][self as usize]
    }
}
