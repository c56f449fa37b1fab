//! A run that a user watches, and may take over.
//!
//! What the user does is a step. It is added to the text of a test, that text is read like any file, and the run goes
//! on with the new step. So there is no second way to act on a board, and the text does the same again.

mod offers;
mod script;
mod terminals;

use std::path::{Path, PathBuf};

use fsvp_boards::yaml::{self, scalar};
use fsvp_boards::{Loader, Problem, Result};
use fsvp_core::{Landmarks, Machine, Time};
use fsvp_trace::{Group, Lane, Timeline, Value};

use crate::read::{read, read_unchecked};
use crate::run::{Bench, Recorder};
use crate::{Failure, Outcome, Replacement, Runner, StepRecord, Test};
pub use offers::Fault;
use script::Script;

/// Lets the board run on after its last step.
const IDLE: &str = "wait: 24 h";
/// Each reads the whole script again, and leaves that text in memory.
const MOST_ACTIONS: usize = 1000;
/// How long a step that cannot be cut off gets to end.
const PATIENCE: Time = Time::from_secs(2);
/// What has changed several times in this time is taken to blink.
const BLINK: Time = Time::from_ms(2500);

/// It is a value, so a copy from before a step takes that step back.
#[derive(Clone)]
pub struct Live<'a> {
    runner: Runner<'a>,
    recorder: Recorder,
    /// Up to the steps that the runner has now.
    script: Script,
    /// Likewise.
    earlier: Vec<StepRecord>,
    /// How many of the runner's steps the timeline has: of the test's own, and with any that those have made.
    told: (usize, usize),
    /// Whether those end with [`IDLE`], as they do once the test is over or taken over.
    has_idle: bool,
    actions: Vec<(Time, String)>,
    /// What it began as.
    test: &'a Test,
}

impl Test {
    /// Switches a board on, and lets it run. It has no file.
    pub fn of_board(name: &str, board: &str, firmware: &Replacement, loader: &mut Loader) -> Result<Test> {
        let mut text = format!("format: 1\nname: {}\nboard: {}\n", scalar(name), scalar(board));
        text.extend(script::replacing(firmware, Path::new("")).iter().map(|(key, value)| format!("{key}: {value}\n")));
        let root = yaml::parse("(live view)", format!("{text}steps: [power: on]").as_bytes())?;
        read_unchecked(&root, firmware, loader)
    }
}

impl<'a> Live<'a> {
    /// `firmware` is what `test` was read with. `prepare` gets the machine before the first step.
    pub fn new(test: &'a Test, firmware: &Replacement, prepare: impl FnOnce(&mut Machine)) -> Result<Live<'a>> {
        let (mut bench, script) = (Bench::new(test), Script::new(&test.legend.root, firmware)?);
        prepare(&mut bench.world.machine);
        // A variable can be seen only once `main` was seen to start, and the user may ask for one at any time.
        for (index, mcu) in bench.world.machine.mcus_mut().iter_mut().enumerate() {
            if !test.inside.landmarks.contains_key(&index) {
                mcu.set_landmarks(&Landmarks { main: test.assembly.main(index), ..Landmarks::default() });
            }
        }
        let (recorder, runner) = (Recorder::of_test(&mut bench.world), Runner::on(bench));
        let (earlier, told, has_idle, actions) = Default::default();
        let mut live = Live { runner, recorder, script, earlier, told, has_idle, actions, test };
        live.record();
        Ok(live)
    }

    /// Goes on for a short while, and no further than `limit`.
    pub fn advance(&mut self, limit: Time) {
        self.runner.advance_towards(limit);
        self.record();
    }

    /// Drops the steps that are left, and does this one. After an error, at most a little time has passed.
    pub fn act(&mut self, typed: &str, loader: &mut Loader) -> Result<()> {
        if self.actions.len() >= MOST_ACTIONS {
            return Err(Problem::new(format!("a live run takes at most {MOST_ACTIONS} steps"), "save it, and finish"));
        }
        let step = self.script.tidy(typed)?;
        self.halt()?;
        let at = self.machine().now();
        self.go_on(Some(&step), loader)?;
        self.actions.push((at, step));
        Ok(())
    }

    /// After the test has passed.
    pub fn run_on(&mut self, loader: &mut Loader) -> Result<()> {
        self.go_on(None, loader)
    }

    /// Does an `expect` of the LEDs, the outputs, the terminals and the F-CPU as they are now. Returns whether there was any to check.
    pub fn expect_present(&mut self, loader: &mut Loader) -> Result<bool> {
        self.halt()?;
        let (since, mut checks) = (self.machine().now() - BLINK, Vec::new());
        // Without an F-CPU, the board may be a bare one, whose pins are all that there is to see.
        let is_output = |lane: &&Lane| match lane.group {
            Group::Pins => !lane.is_settable && self.test.connections.is_empty(),
            group => matches!(group, Group::Leds | Group::Outputs),
        };
        let last_change = self.actions.iter().rfind(|(_, step)| !step.starts_with("expect:"));
        for lane in self.timeline().lanes.iter().filter(is_output) {
            // An output that the user's own steps have switched to and fro does not blink.
            let since = last_change.filter(|_| lane.group != Group::Leds).map_or(since, |&(at, _)| since.max(at));
            if matches!(lane.value(), Some(Value::Bit(_))) && !lane.blinks_since(since) {
                checks.push(format!("{}: {}", scalar(&lane.key), lane.word()));
            }
        }
        checks.extend(self.terminals().filter_map(|terminal| terminal.check()));
        checks.extend(offers::present_of_fcpu(self.runner.world()));
        if !checks.is_empty() {
            self.act(&format!("expect: {{ {} }}", checks.join(", ")), loader)?;
        }
        Ok(!checks.is_empty())
    }

    /// A test file for [`folder`](Self::folder) that does all that has been done, and what it reads as. Unless the run
    /// has failed, it is ended with a check of the present state.
    pub fn conclude(&mut self, name: &str, loader: &mut Loader) -> Result<(String, Test)> {
        if self.failure().is_none() {
            self.expect_present(loader)?;
        }
        let text = self.script_so_far().text(name);
        let test = read(&yaml::parse(&self.script.file(), text.as_bytes())?, &Replacement::default(), loader)?;
        Ok((text, test))
    }

    pub fn folder(&self) -> PathBuf {
        self.script.folder.clone()
    }

    /// Whether its steps have ended, with a failure or without.
    pub fn is_over(&self) -> bool {
        self.runner.is_over()
    }

    pub fn failure(&self) -> Option<&Failure> {
        self.runner.failure()
    }

    /// The step that is under way, unless the board only runs on.
    pub fn step(&self) -> Option<&str> {
        let (steps, _) = self.runner.begun();
        steps.last().filter(|_| !self.is_over() && self.real_steps() == steps.len()).map(|step| step.text.as_str())
    }

    /// What the user has done, and when.
    pub fn actions(&self) -> &[(Time, String)] {
        &self.actions
    }

    pub fn machine(&self) -> &Machine {
        self.runner.machine()
    }

    pub fn machine_mut(&mut self) -> &mut Machine {
        self.runner.machine_mut()
    }

    /// The semihosting text so far.
    pub fn console(&mut self) -> &str {
        &self.runner.world().console
    }

    pub fn timeline(&self) -> &Timeline {
        self.recorder.timeline()
    }

    /// The timeline so far, as an HTML file.
    pub fn timeline_page(&self) -> String {
        let mut timeline = self.timeline().clone();
        timeline.failure = self.failure().map(Failure::for_timeline);
        timeline.page(false)
    }

    /// With `why`, it is no pass whatever has happened: the test's own steps have not all been done.
    pub fn into_outcome(mut self, why: Option<&str>) -> Outcome {
        let at = self.machine().now();
        self.earlier.extend(self.begun());
        let mut outcome = Outcome { steps: self.earlier, ..self.runner.into_outcome() };
        if let Some(why) = why {
            let is_inconclusive = outcome.failure.is_none();
            let seen = outcome.failure.map_or(why.into(), |failure| format!("{why}, and then {}", failure.seen));
            let (place, expected) = (self.test.legend.root.place.clone(), "a run to the end of the test".into());
            outcome.failure = Some(Failure { place, at, expected, seen, is_inconclusive });
        }
        self.recorder.finish_test(&self.test.file, outcome)
    }

    /// Runs on to where a `wait` of whole milliseconds can stand for the rest of the step.
    fn halt(&mut self) -> Result<()> {
        let latest = self.machine().now() + PATIENCE;
        while !self.is_over() {
            let (now, lasted) = (self.machine().now(), self.lasted());
            let limit = now - lasted + whole_ms(lasted);
            if self.runner.only_waits() && limit == now {
                break;
            }
            if now >= latest {
                return Err(Problem::new(
                    "the step that is under way cannot be cut off",
                    "try again when it has ended",
                ));
            }
            self.advance(if self.runner.only_waits() { limit } else { Time::NEVER });
        }
        self.failure().map_or(Ok(()), |_| Err(Problem::new("the run has failed", "go back, save it, or finish")))
    }

    fn go_on(&mut self, step: Option<&str>, loader: &mut Loader) -> Result<()> {
        let script = self.script_so_far();
        let mut longer = script.clone();
        longer.steps.extend(step.into_iter().chain([IDLE]).map(String::from));
        let root = yaml::parse(&script.file(), longer.text(&self.test.name).as_bytes())?;
        let mut test = read_unchecked(&root, &Replacement::default(), loader)?;
        let first = test.steps.iter().enumerate().filter(|(_, step)| step.depth == 0).nth(script.steps.len());
        test.steps = test.steps.split_off(first.map_or(0, |(index, _)| index));
        test.legend.root = self.test.legend.root.clone();
        self.earlier.extend(self.begun());
        (self.script, self.told, self.has_idle) = (script, (0, 0), true);
        // Copies of the run may refer to it for as long as the process lives.
        self.runner.go_on_with(Box::leak(Box::new(test)));
        self.record();
        Ok(())
    }

    fn script_so_far(&self) -> Script {
        let (mut script, (steps, _)) = (self.script.clone(), self.runner.begun());
        match self.failure() {
            // A monitor has broken. One more millisecond lets it do so again.
            Some(_) if self.real_steps() < steps.len() => {
                script.add_unfinished(steps, whole_ms(self.lasted()) + Time::from_ms(1))
            }
            _ if self.is_over() => script.add(steps),
            _ => script.add_unfinished(steps, self.lasted()),
        }
        script
    }

    /// How long the last step has been under way.
    fn lasted(&self) -> Time {
        self.machine().now() - self.runner.begun().1.last().copied().unwrap_or_default()
    }

    /// How many of the runner's steps have been begun, without [`IDLE`].
    fn real_steps(&self) -> usize {
        self.runner.begun().0.len().min(self.runner.test().steps.len() - usize::from(self.has_idle))
    }

    /// The user's steps are in no file, so they have no line.
    fn begun(&self) -> Vec<StepRecord> {
        let mut steps = Vec::from_iter(self.runner.steps());
        steps.pop_if(|_| self.real_steps() < self.runner.begun().0.len());
        steps.into_iter().map(|step| StepRecord { line: if self.has_idle { 0 } else { step.line }, ..step }).collect()
    }

    fn record(&mut self) {
        if self.told.0 < self.real_steps() || self.is_over() {
            let begun = self.begun();
            begun.iter().skip(self.told.1).for_each(|step| self.recorder.begin_step(step));
            self.told = (self.real_steps(), begun.len());
        }
        self.recorder.collect_test(self.runner.world());
    }
}

fn whole_ms(time: Time) -> Time {
    Time::from_ms(time.as_ps().div_ceil(Time::from_ms(1).as_ps()))
}
