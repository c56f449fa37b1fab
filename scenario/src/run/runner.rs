//! A test under way. It is a value: a clone goes on by itself, which is what a debugger runs backwards with.

mod drawing;
mod steering;

use std::time::{Duration, Instant};

use fsvp_core::{Machine, Time};
use fsvp_fcpu::{Fcpu, RecordAnswer, RecordError, RecordId, RecordRequest};

use super::bench::Bench;
use super::walk::Next;
use super::watch::BlinkWatch;
use super::world::World;
use super::{Failure, Outcome, StepRecord, Stop, judge};
use crate::data::hex;
use crate::hang::stuck;
use crate::test::{Action, Check, Statuses, Step, Test, Transfer};
use drawing::Drawing;

const POWER_CYCLE: Time = Time::from_ms(100);

#[derive(Clone)]
pub struct Runner<'a> {
    pub(super) bench: Bench<'a>,
    /// When each step was begun. The last is under way.
    begun: Vec<Time>,
    /// What that step waits for, and until when. `None` once the test is over.
    wait: Option<(Wait<'a>, Time)>,
    failure: Option<Failure>,
    pub(super) drawing: Drawing<'a>,
}

#[derive(Clone)]
enum Wait<'a> {
    /// Takes no time. The monitors see what the step did, and the next step starts from it.
    Settle,
    Time,
    /// For anything after this instant.
    Change(Time),
    PowerOn,
    Await(&'a [Check]),
    Expect(&'a [Check], Vec<BlinkWatch<'a>>),
    Record(Request<'a>),
}

#[derive(Clone)]
struct Request<'a> {
    module: usize,
    id: RecordId,
    transfer: &'a Transfer,
    status: &'a Statuses,
    within: Time,
    result: Option<Result<RecordAnswer, RecordError>>,
}

impl<'a> Runner<'a> {
    /// It does the first steps, up to one that takes time.
    pub fn new(test: &'a Test) -> Runner<'a> {
        Runner::on(Bench::new(test))
    }

    pub(crate) fn on(bench: Bench<'a>) -> Runner<'a> {
        let mut runner = Runner { bench, begun: Vec::new(), wait: None, failure: None, drawing: Drawing::default() };
        runner.resume();
        runner
    }

    /// Runs the machine for a slice of time, and then the steps that are due. A debugger may stop it in between.
    pub fn advance(&mut self) {
        let Some((_, until)) = self.wait else { return };
        self.bench.run_towards(until);
        if !self.machine().is_suspended() {
            let result = self.proceed();
            self.conclude(result);
        }
    }

    /// Runs to the end, and lets `look` see the world after each slice.
    pub(super) fn finish(&mut self, patience: Duration, limit: Time, mut look: impl FnMut(&mut World)) {
        let started = Instant::now();
        look(&mut self.bench.world);
        while !self.is_over() {
            if started.elapsed() > patience {
                self.abandon(format!("the test took more than {patience:?} of host time; `--timeout` allows more"));
            } else if self.machine().now() > limit {
                self.abandon("the test was given up here".into());
            }
            self.advance();
            look(&mut self.bench.world);
        }
    }

    pub fn is_over(&self) -> bool {
        self.wait.is_none()
    }

    /// Fails the step that is under way, if the test is not over.
    pub fn abandon(&mut self, why: String) {
        if !self.is_over() {
            self.conclude(Err(self.bench.saw(why)));
        }
    }

    pub fn failure(&self) -> Option<&Failure> {
        self.failure.as_ref()
    }

    pub fn machine(&self) -> &Machine {
        &self.bench.world.machine
    }

    pub fn machine_mut(&mut self) -> &mut Machine {
        &mut self.bench.world.machine
    }

    /// As it serves its first module.
    pub fn fcpu(&self) -> Option<&Fcpu> {
        self.bench.world.connections.first().map(|connection| &connection.fcpu)
    }

    /// Those of that module, by the user's names.
    pub fn diagnoses(&self) -> Option<String> {
        self.bench.world.connections.first().map(|first| first.list_diagnoses(&self.bench.world.test.diagnoses))
    }

    /// Those that were begun.
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = StepRecord> {
        let record = |(_, step, at): (usize, &Step, Time)| StepRecord {
            line: step.origin.line,
            at,
            text: step.text.clone(),
            depth: step.depth,
        };
        let own =
            (1..).zip(&self.bench.world.test.steps).zip(&self.begun).map(|((count, step), &at)| (count, step, at));
        let mut all = Vec::from_iter(own.chain(self.drawing.steps.iter().copied()));
        all.sort_by_key(|&(count, ..)| count);
        all.into_iter().map(record)
    }

    pub fn into_outcome(self) -> Outcome {
        let undecided = if self.failure.is_none() { self.bench.undecided() } else { Vec::new() };
        let findings = self.bench.watches.findings(&self.bench.world);
        let (steps, World { machine, console, .. }) = (self.steps().collect(), self.bench.world);
        Outcome { machine, failure: self.failure, steps, console, undecided, findings, shrunk: None, trace: None }
    }

    /// Goes from wait to wait, up to one for which the machine must run.
    fn proceed(&mut self) -> Result<(), Stop> {
        while let Some((wait, until)) = &mut self.wait {
            let has_failed = self.bench.trial.has_failed();
            let is_content = self.bench.show(|world| match wait {
                Wait::Settle | Wait::Time | Wait::PowerOn => Ok(false),
                Wait::Change(since) => Ok(world.now > *since),
                Wait::Await(checks) => Ok(world.first_unmet(checks).is_none()),
                // Only the first failure is kept.
                Wait::Expect(..) if has_failed => Ok(false),
                Wait::Expect(checks, watches) => {
                    let objection =
                        world.objection(checks).or_else(|| watches.iter_mut().find_map(|watch| watch.objection(world)));
                    objection.map_or(Ok(false), Err)
                }
                Wait::Record(request) => {
                    request.result = world.connections[request.module].fcpu.take_record(request.id);
                    Ok(request.result.is_some())
                }
            })?;
            if !is_content && self.bench.world.now < *until {
                break;
            }
            match std::mem::replace(wait, Wait::Settle) {
                Wait::Settle => {
                    self.begin_step()?;
                    continue;
                }
                Wait::PowerOn => self.bench.world.set_power(true),
                Wait::Await(checks) if !is_content => {
                    self.bench.excuse(Err(self.bench.saw(self.bench.world.objections(checks))))?;
                }
                Wait::Record(request) => {
                    let result = self.judge_answer(request).map_err(|seen| self.bench.saw(seen));
                    self.bench.excuse(result)?;
                }
                Wait::Time | Wait::Change(_) | Wait::Await(_) | Wait::Expect(..) => {}
            }
            self.wait = Some((Wait::Settle, self.bench.world.now));
        }
        Ok(())
    }

    pub(super) fn last_begun(&self) -> Option<&'a Step> {
        self.drawing.step.or_else(|| self.bench.world.test.steps.get(self.begun.len().checked_sub(1)?))
    }

    fn begin_step(&mut self) -> Result<(), Stop> {
        self.wait = None;
        self.keep_excused();
        let step = match self.upcoming()? {
            Next::Step(step) => step,
            Next::Pause(until) => {
                self.pause(until);
                return Ok(());
            }
            Next::Halt => return Ok(()),
            Next::End => return self.close(),
        };
        self.act_on_models(step)?;
        let (wait, duration) = match self.act(&step.action) {
            Ok(wait) => wait,
            Err(seen) => self.bench.excuse(Err(self.bench.saw(seen))).map(|()| (Wait::Settle, Time::ZERO))?,
        };
        let until = self.bench.world.now + duration;
        // Virtual time ends after some months. Saturating there must not look like having waited.
        if until == Time::NEVER {
            return Err(self.bench.saw("the test is longer than virtual time".into()));
        }
        self.wait = Some((wait, until));
        Ok(())
    }

    /// Does what a step does at its start. Returns what it then waits for, and how long at most.
    fn act(&mut self, action: &'a Action) -> Result<(Wait<'a>, Time), String> {
        let world = &mut self.bench.world;
        match action {
            Action::Nothing | Action::Walk(_) | Action::Attach(_) | Action::Tell(_) => {}
            Action::Power(on) => world.set_power(*on),
            Action::PowerCycle => {
                world.set_power(false);
                return Ok((Wait::PowerOn, POWER_CYCLE));
            }
            Action::Wait(duration) => return Ok((Wait::Time, *duration)),
            Action::Set(settings) => {
                world.refusal(settings).map_or(Ok(()), Err)?;
                settings.iter().for_each(|setting| world.apply(setting));
            }
            Action::Fault(fault) => self.bench.saboteur.arm(fault, world)?,
            Action::Await { checks, within } => return Ok((Wait::Await(checks), *within)),
            Action::Expect { checks, blinks, duration } => {
                let watches = blinks.iter().map(|blink| BlinkWatch::new(blink, world)).collect();
                return Ok((Wait::Expect(checks, watches), *duration));
            }
            &Action::Record { module, index, ref transfer, ref status, within } => {
                let request = match transfer {
                    Transfer::Write(content) => RecordRequest::Write { index, data: content.bytes(&world.readings) },
                    Transfer::Read(pattern) => RecordRequest::Read { index, max_len: pattern.layout.length },
                };
                let id = world.connections[module].fcpu.request_record(request);
                return Ok((Wait::Record(Request { module, id, transfer, status, within, result: None }), within));
            }
            &Action::Send { module, index, ref content } => {
                let data = content.bytes(&world.readings);
                world.connections[module].fcpu.request_record(RecordRequest::Write { index, data });
            }
            Action::Acknowledge(modules) => {
                if modules.iter().filter(|&&index| world.connections[index].fcpu.acknowledge()).count() == 0 {
                    let states = modules.iter().map(|&index| world.connections[index].fcpu.state().name());
                    return Err(format!("nothing to acknowledge; fcpu.state: {}", Vec::from_iter(states).join(", ")));
                }
            }
            Action::NotStuck(positions) => {
                self.bench.trial.has_pried = true;
                let (all, images) = (world.machine.mcus(), Vec::from_iter(world.test.assembly.firmware()));
                let why = |at: usize| stuck(all[at].system(), images[at], all.len() == 1);
                let seen = positions.iter().find_map(|&at| Some(format!("{} {}", all[at].name(), why(at)?)));
                seen.map_or(Ok(()), Err)?;
            }
            Action::Restart => world.connections.iter_mut().for_each(|connection| connection.fcpu.restart()),
        }
        Ok((Wait::Settle, Time::ZERO))
    }

    fn judge_answer(&mut self, Request { transfer, status, within, result, .. }: Request) -> Result<(), String> {
        let world = &mut self.bench.world;
        self.bench.trial.status = result.iter().flatten().map(|answer| answer.status).next();
        if let (Transfer::Read(pattern), true) = (transfer, world.test.keeps_going) {
            // Later steps refer to it, whatever the answer is.
            world.readings.entry(pattern.layout.name.clone()).or_insert_with(|| vec![0; pattern.layout.length]);
        }
        let answer = result.ok_or_else(|| format!("no answer within {within}"))?.map_err(|error| error.to_string())?;
        if !status.allows(answer.status) {
            let data = if answer.data.is_empty() { String::new() } else { format!(" with {}", hex(&answer.data)) };
            return Err(format!("status {}{data}", judge::named(answer.status, &world.test.statuses)));
        }
        if let (Transfer::Read(pattern), 0) = (transfer, answer.status) {
            if !pattern.matches(&answer.data, &world.readings) {
                return Err(pattern.describe(&answer.data, &world.readings));
            }
            world.readings.insert(pattern.layout.name.clone(), answer.data);
        }
        Ok(())
    }

    fn conclude(&mut self, result: Result<(), Stop>) {
        if let Err(stop) = result {
            (self.wait, self.failure) = (None, Some(self.last_begun().expect("a step has begun").failure(stop)));
        }
    }
}
