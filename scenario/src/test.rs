//! A test with every name resolved and every sequence written out.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::Arc;

use fsvp_boards::yaml::Node;
use fsvp_boards::{Adjustment, Assembly, Net, Part, Place, Source};
use fsvp_core::Time;
use fsvp_core::model::{NetId, Probe};

use crate::data::{Content, Pattern};
use crate::expression::{Expression, Number};
use crate::fault::HardwareFault;
use crate::fcpu::{Connection, ModuleCondition, ModuleSetting};
use crate::legend::Legend;
use crate::model::{Message, Model, Plan, Watchers};
use crate::subject::{Assignment, Inside, Subject, Watched};

pub struct Test {
    pub name: String,
    pub file: String,
    /// The requirements that it is evidence for.
    pub verifies: Vec<String>,
    pub tags: Vec<String>,
    pub assembly: Assembly,
    /// Its file, with the values of its case filled in.
    pub root: Node,
    /// One for each of the F-CPU's modules.
    pub(crate) connections: Vec<Connection>,
    pub(crate) diagnoses: Arc<Names>,
    pub(crate) statuses: Arc<Names>,
    /// The nets that conditions look at.
    pub(crate) observed: BTreeSet<(usize, NetId)>,
    pub(crate) inside: Inside,
    pub(crate) given: Vec<Setting>,
    pub(crate) monitors: Vec<Monitor>,
    pub(crate) watchers: Watchers,
    pub(crate) steps: Vec<Step>,
    pub(crate) legend: Legend,
    /// After a step that fails.
    pub(crate) keeps_going: bool,
    /// What a campaign looks at.
    pub(crate) observations: Vec<Arc<[Check]>>,
}

/// The user's names for codes.
pub(crate) type Names = BTreeMap<String, u64>;

pub(crate) struct Step {
    pub place: Place,
    /// The step of the test file that this one is, or is part of.
    pub origin: Place,
    pub text: String,
    /// With its arguments filled in.
    pub source: Node,
    /// How many sequences it is in.
    pub depth: usize,
    pub action: Action,
}

pub(crate) enum Action {
    /// Only marks the start of a sequence.
    Nothing,
    Power(bool),
    PowerCycle,
    Wait(Time),
    Set(Vec<Setting>),
    Fault(HardwareFault),
    Await {
        checks: Vec<Check>,
        within: Time,
    },
    Expect {
        checks: Vec<Check>,
        blinks: Vec<Blink>,
        duration: Time,
    },
    Record {
        module: usize,
        index: u16,
        transfer: Transfer,
        status: Statuses,
        within: Time,
    },
    /// A write whose answer nobody waits for.
    Send {
        module: usize,
        index: u16,
        content: Content,
    },
    /// For those of these modules that ask for it.
    Acknowledge(Vec<usize>),
    Restart,
    /// The MCUs at these positions.
    NotStuck(Vec<usize>),
    Walk(Box<Plan>),
    Attach(Arc<Model>),
    Tell(Message),
}

impl Action {
    /// Whether it looks at what the firmware does.
    pub fn checks(&self) -> bool {
        match self {
            Action::Walk(plan) => plan.checks(),
            Action::NotStuck(_) => true,
            _ => {
                matches!(self, Action::Await { .. } | Action::Expect { .. } | Action::Record { .. } | Action::Attach(_))
            }
        }
    }
}

/// The answers that will do.
pub(crate) struct Statuses {
    pub codes: Vec<u16>,
    /// It is all but these.
    pub is_negated: bool,
}

impl Statuses {
    pub fn allows(&self, code: u16) -> bool {
        self.codes.contains(&code) != self.is_negated
    }

    pub fn is_only_done(&self) -> bool {
        !self.is_negated && self.codes.iter().all(|&code| code == 0)
    }
}

pub(crate) enum Transfer {
    Write(Content),
    Read(Pattern),
}

pub(crate) enum Setting {
    /// `None` lets go of it.
    Net(Net, Option<Source>),
    Part(Part, Adjustment),
    Memory(Part, Content),
    /// Conditions no longer see what has been printed so far.
    ClearConsole,
    /// Of the MCU at this position.
    StopCore(usize),
    Random(Part, Vec<u32>),
    Module(usize, ModuleSetting),
    Variable(Assignment),
    /// Of a module's PROFIBUS line. Each disturbance has the conditions that it follows.
    Line {
        module: usize,
        disturbances: Vec<fsvp_profibus::Disturbance>,
        signals: Arc<[Vec<Check>]>,
    },
}

/// A condition, with what it is about in the user's words.
pub(crate) struct Check {
    pub subject: String,
    pub condition: Condition,
}

pub(crate) enum Condition {
    Not(Box<Condition>),
    AnyOf(Vec<Condition>),
    AllOf(Vec<Condition>),
    /// Whether all these nets are on.
    On(Vec<Net>, bool),
    High(Net, bool),
    /// In microvolts at the pins.
    Voltage(Net, RangeInclusive<i64>),
    /// Of a device on the MCU at this position.
    Value(usize, Probe, RangeInclusive<i64>),
    Module(usize, ModuleCondition),
    /// A memory starts with these bytes, and is blank after them.
    Contents(Part, Arc<[u8]>),
    Memory(Part, Pattern),
    Printed(String),
    /// By a terminal, whose probe counts its bytes.
    Received(Part, Probe, Vec<u8>),
    /// Both ends count, and either may be open.
    Between(Subject, Option<Number>, Option<Number>),
    Stored(Watched, Vec<u8>),
    /// Each leaf has its name.
    Holds(Expression<(String, Subject)>),
}

pub(crate) struct Blink {
    pub subject: String,
    pub nets: Vec<Net>,
    /// The limits of the time off, and of the time on.
    pub times: [RangeInclusive<Time>; 2],
}

pub(crate) struct Monitor {
    pub place: Place,
    pub name: String,
    pub text: String,
    pub premises: Vec<Check>,
    pub rule: Rule,
    /// The rule's `after` or `within`.
    pub time: Time,
    pub checks: Vec<Check>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rule {
    /// Once the premises have held for the time, the checks must hold too.
    Expect,
    /// The same, but they must not all hold.
    Never,
    /// Each time that the premises come to hold, the checks must do so within the time.
    LeadsTo,
}
