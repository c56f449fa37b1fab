//! What a fault has come to, by the monitors and against the run without it.

use fsvp_boards::Result;
use fsvp_boards::yaml::Node;
use fsvp_core::{Notice, NoticeKind, Time};
use fsvp_scenario::{Runner, Test};

use crate::plan::{Outcome, describe};

/// In the order of [`Class`].
pub const CLASSES: &[Outcome] = &[
    ("no effect", false),
    ("latent", false),
    ("safe and undetected", false),
    ("detected and tolerated", false),
    ("detected and safe", false),
    ("safe but late", true),
    ("dangerous though detected", true),
    ("dangerous and undetected", true),
    ("inconclusive", true),
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Class {
    NoEffect,
    Latent,
    SafeUndetected,
    Tolerated,
    DetectedSafe,
    Late,
    DangerousDetected,
    DangerousUndetected,
    #[default]
    Inconclusive,
}

#[derive(Default)]
pub struct Finding {
    pub class: Class,
    pub struck: Option<Time>,
    /// Those that the fault-free run never has, in order of time.
    pub alarms: Vec<(Time, String)>,
    /// From when the safe state held to the end.
    pub safe: Option<Time>,
    pub detail: String,
    pub not_modelled: String,
}

/// The test's first observation is the safe state, and the next are the signs of detection.
pub struct Judge {
    safe_state: Node,
    safe_within: Time,
    signs: Vec<Node>,
}

impl Judge {
    /// With what the test must observe for it.
    pub fn read(file: &Node) -> Result<(Judge, Vec<Node>)> {
        let safe_state = file.get("safe_state").cloned().ok_or_else(|| {
            file.problem(
                "the campaign has no `safe_state`",
                "add its conditions, such as `safe_state: { \"output?\": off }`",
            )
        })?;
        let signs = file.get("detected_by").map_or(Ok(&[][..]), Node::entries)?;
        let observed =
            [&safe_state].into_iter().chain(signs.iter().map(|(_, conditions)| conditions)).cloned().collect();
        let safe_within = file.get("safe_within").map_or(Ok(Time::NEVER), Node::duration)?;
        Ok((Judge { safe_state, safe_within, signs: signs.iter().map(|(name, _)| name.clone()).collect() }, observed))
    }

    /// What the fault-free run shows cannot tell anything of a fault.
    pub fn check(&self, golden: &Runner) -> Result<()> {
        let observations = &golden.trial().observations;
        if observations[0].since.is_some() {
            let remedy = "end the test in operation, or add a condition that only a reaction to a fault meets";
            return Err(self.safe_state.problem("the test ends in this state without any fault", remedy));
        }
        match self.signs.iter().zip(&observations[1..]).find(|(_, seen)| seen.first.is_some()) {
            Some((name, _)) => {
                Err(name.problem(format!("`{name}` is seen without any fault"), "narrow its conditions"))
            }
            None => Ok(()),
        }
    }

    /// Both runs are over.
    pub fn judge(&self, runner: &mut Runner, struck: Option<Time>, golden: &Runner, test: &Test) -> Finding {
        let (trial, usual) = (runner.trial(), golden.trial());
        let is_new = |alarm| usual.alarms.iter().all(|&(_, other)| other != alarm);
        let of_fcpu = trial.alarms.iter().filter(|one| is_new(one.1)).map(|&(at, alarm)| (at, alarm.name(test)));
        let own = self
            .signs
            .iter()
            .zip(&trial.observations[1..])
            .filter_map(|(name, seen)| Some((seen.first?, name.to_string())));
        let mut alarms = Vec::from_iter(own.chain(of_fcpu));
        alarms.sort_by_key(|&(at, _)| at);

        // A state in which a monitor breaks is not safe, whatever its conditions say.
        let is_unbroken = |since: &Time| trial.last_breach.is_none_or(|breach| breach <= *since);
        let safe = trial.observations[0].since.filter(|since| runner.failure().is_none() && is_unbroken(since));
        let is_late = safe.zip(struck).is_some_and(|(safe, struck)| safe - struck > self.safe_within);
        let has_deviated = trial.failed.is_some() || trial.edges != usual.edges || runner.console() != golden.console();
        let cause = trial.broken.as_ref().or(runner.failure()).or(trial.failed.as_ref());
        // A danger that would show only after the end of the test must not pass for none.
        let open = runner.awaited().into_iter().find(|name| trial.broken.is_none() && !golden.awaited().contains(name));
        let unfinished = open.as_ref().map(|name| format!("the test ended before `{name}` was decided"));
        let detail = Vec::from_iter(cause.map(describe).into_iter().chain(unfinished)).join("; ");
        let not_modelled = new_gap(runner, golden);
        let class = match (trial.last_breach.is_some(), safe.is_some(), !alarms.is_empty()) {
            (true, true, _) => Class::Late,
            (true, false, true) => Class::DangerousDetected,
            (true, false, false) => Class::DangerousUndetected,
            _ if runner.failure().is_some() || trial.broken.is_some() || open.is_some() => Class::Inconclusive,
            _ if is_late => Class::Late,
            (false, true, true) => Class::DetectedSafe,
            (false, false, true) => Class::Tolerated,
            _ if has_deviated || safe.is_some() => Class::SafeUndetected,
            _ if runner.has_lasting_fault() || !looks_alike(runner, golden, test) => Class::Latent,
            _ => Class::NoEffect,
        };
        Finding { class, struck, alarms, safe, detail, not_modelled }
    }
}

fn looks_alike(runner: &mut Runner, golden: &Runner, test: &Test) -> bool {
    let (own, mut twins) = (runner.machine_mut().mcus_mut(), golden.machine().mcus().to_vec());
    let mut parts = test.assembly.board.parts.values();
    parts.all(|part| part.memory(&own[part.mcu].system().circuit) == part.memory(&twins[part.mcu].system().circuit))
        && own.iter_mut().zip(&mut twins).all(|(mcu, twin)| mcu.looks_like(twin))
}

/// The first feature that is not modelled and that only the fault has led the firmware to.
fn new_gap(runner: &Runner, golden: &Runner) -> String {
    let is_same = |one: &Notice, other: &Notice| (&one.source, &one.text) == (&other.source, &other.text);
    let gaps = runner.machine().mcus().iter().zip(golden.machine().mcus()).flat_map(|(mcu, twin)| {
        let gaps = mcu.system().circuit.notices().iter().filter(|notice| notice.kind == NoticeKind::NotModelled);
        gaps.filter(move |gap| !twin.system().circuit.notices().iter().any(|usual| is_same(gap, usual)))
    });
    gaps.min_by_key(|gap| gap.first_at).map(|gap| format!("{}: {}", gap.source, gap.text)).unwrap_or_default()
}
