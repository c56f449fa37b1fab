//! The results, as plain data.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Add;

/// What ran of one image.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    pub image_sha256: String,
    /// By the path of the source file, with forward slashes.
    pub files: BTreeMap<String, Items>,
    /// Code without line information. It counts in the totals, and has no lines.
    pub without_source: Items,
    /// Functions that the linker dropped. They count nowhere.
    pub not_linked: Vec<NotLinked>,
    /// What limits these figures. Show them wherever the figures are shown.
    pub warnings: Vec<String>,
    /// For each file that has any, how many lines of optimised code are not observable.
    pub optimised: BTreeMap<String, usize>,
    /// The name and the file of each function of which the optimiser left no trace, by name.
    pub vanished: Vec<(String, String)>,
}

/// Each list is in the order of lines, then of addresses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Items {
    pub functions: Vec<Function>,
    pub lines: Vec<Line>,
    pub branches: Vec<Branch>,
    pub decisions: Vec<Decision>,
    /// `None` if the source could not be used.
    pub definitions: Option<Vec<Definition>>,
    /// The size of its instructions.
    pub bytes: u64,
}

/// A function as the source has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub first: u32,
    pub last: u32,
    /// Changes with its text, but not with the amount of space between words.
    pub fingerprint: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decision {
    pub kind: DecisionKind,
    /// 0 for code without a line.
    pub line: u32,
    pub column: u32,
    pub text: String,
    /// Whether any of its branches ran.
    pub reached: bool,
    /// False and true, or the labels of a `switch`.
    pub outcomes: Vec<Goal>,
    /// Each is covered when it is shown to be independent.
    pub conditions: Vec<Goal>,
    /// As gcov counts, each with a line: true and false of each condition, or the distinct targets of a `switch`.
    pub arcs: Vec<(u32, Vec<u64>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecisionKind {
    If,
    Loop,
    /// `?:`
    Conditional,
    /// `&&` or `||` whose value is stored, passed or returned.
    Value,
    Switch,
    /// One that the source does not spell out, or whose source is not known.
    Hidden,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    pub name: String,
    pub line: u32,
    pub column: u32,
    /// Of an outcome: at least so often.
    pub hits: u64,
    pub status: Status,
}

/// Vectors have `T`, `F`, or `-` for not evaluated, for each condition in the order of the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Covered,
    Missed,
    /// These vectors would show the condition to be independent.
    Needs(String),
    /// They may have been evaluated, but the counts do not prove it.
    Unproven(String),
    NotObservable(Obstacle),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    NoSource,
    SourceDiffers,
    NoColumns,
    Language,
    Syntax,
    Macro,
    Unwritten,
    NoBranch,
    Selection,
    Merged,
    Shape,
    Optimised,
    Direction,
    SharedCase,
    SharedLine,
    TooLarge,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub name: String,
    pub line: Option<u32>,
    /// `None` if it exists only inlined.
    pub address: Option<u32>,
    /// How often its entry was reached, over all copies.
    pub hits: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line {
    pub number: u32,
    pub hits: u64,
    /// Optimised or shared code of it ran, but nothing shows that the line itself did. It has no hits.
    pub unproven: bool,
}

/// An instruction that can go several ways. Each way is one object branch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    pub address: u32,
    pub line: Option<u32>,
    pub reached: u64,
    pub ways: Vec<Way>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Way {
    pub outcome: Outcome,
    pub hits: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Taken,
    NotTaken,
    /// The condition of an instruction in an IT block held.
    Executed,
    Skipped,
    /// A jump table led to this address.
    Target(u32),
    /// Stands for the targets that could not be listed, and is never covered.
    Unresolved,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NotLinked {
    pub file: Option<String>,
    pub line: Option<u32>,
    pub name: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub functions: Ratio,
    pub lines: Ratio,
    pub object_branches: Ratio,
    pub decisions: Ratio,
    pub mcdc: Ratio,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ratio {
    pub covered: u64,
    pub total: u64,
}

impl Coverage {
    /// The sum over all files and the code without source.
    pub fn totals(&self) -> Totals {
        self.files.values().map(Items::totals).fold(self.without_source.totals(), Add::add)
    }
}

impl Items {
    pub fn totals(&self) -> Totals {
        let is_covered = |goal: &Goal| u64::from(goal.status == Status::Covered);
        Totals {
            functions: Ratio::of(self.functions.iter().map(|function| function.hits)),
            lines: Ratio::of(self.lines.iter().map(|line| line.hits)),
            object_branches: Ratio::of(self.branches.iter().flat_map(|branch| &branch.ways).map(|way| way.hits)),
            decisions: Ratio::of(self.decisions.iter().flat_map(|decision| &decision.outcomes).map(is_covered)),
            mcdc: Ratio::of(self.decisions.iter().flat_map(|decision| &decision.conditions).map(is_covered)),
        }
    }
}

impl Status {
    pub fn is_observable(&self) -> bool {
        !matches!(self, Status::Unproven(_) | Status::NotObservable(_))
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Status::Covered => f.write_str("covered"),
            Status::Missed => f.write_str("not covered"),
            Status::Needs(vectors) => write!(f, "needs {vectors}"),
            Status::Unproven(vectors) => write!(f, "not observable: the counts do not prove {vectors}"),
            Status::NotObservable(obstacle) => write!(f, "not observable: {obstacle}"),
        }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Obstacle::NoSource => "the source is not found",
            Obstacle::SourceDiffers => "the source is not that of the build",
            Obstacle::NoColumns => "the debug information has no columns",
            Obstacle::Language => "the source is neither C nor C++",
            Obstacle::Syntax => "it cannot be parsed without the preprocessor",
            Obstacle::Macro => "a macro hides a decision",
            Obstacle::Unwritten => "the source shows no decision for this branch",
            Obstacle::NoBranch => "it was compiled without a branch",
            Obstacle::Selection => "it may be compiled as a minimum, maximum or absolute value",
            Obstacle::Merged => "it has fewer branches than conditions",
            Obstacle::Shape => "its branches do not match the source",
            Obstacle::Optimised => "it is optimised",
            Obstacle::Direction => "it went one way, and the code does not tell which",
            Obstacle::SharedCase => "it shares its code with another label",
            Obstacle::SharedLine => "its code may have run for another line",
            Obstacle::TooLarge => "it has too many vectors",
        })
    }
}

impl Branch {
    pub fn is_unresolved(&self) -> bool {
        self.ways.iter().any(|way| way.outcome == Outcome::Unresolved)
    }
}

impl Ratio {
    /// Tenths of a percent, rounded down so that 1000 means all. `None` when there is nothing to cover.
    pub fn permille(self) -> Option<u64> {
        (self.covered * 1000).checked_div(self.total)
    }

    fn of(hits: impl Iterator<Item = u64>) -> Ratio {
        hits.map(|hits| Ratio { covered: u64::from(hits > 0), total: 1 }).fold(Ratio::default(), Add::add)
    }
}

impl Add for Ratio {
    type Output = Ratio;

    fn add(self, other: Ratio) -> Ratio {
        Ratio { covered: self.covered + other.covered, total: self.total + other.total }
    }
}

impl Add for Totals {
    type Output = Totals;

    fn add(self, other: Totals) -> Totals {
        Totals {
            functions: self.functions + other.functions,
            lines: self.lines + other.lines,
            object_branches: self.object_branches + other.object_branches,
            decisions: self.decisions + other.decisions,
            mcdc: self.mcdc + other.mcdc,
        }
    }
}
