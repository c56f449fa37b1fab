//! The order of steps, where `explore` and `stimulate` put in those that they draw.

use std::time::{Duration, Instant};

use fsvp_core::Time;

use super::{Runner, Wait};
use crate::run::walk::{Next, Walk};
use crate::run::{Bench, Failure, Stop};
use crate::test::{Action, Step, Test};

/// What a runner has of walks.
#[derive(Clone, Default)]
pub struct Drawing<'a> {
    pub walk: Option<Box<Walk<'a>>>,
    /// Those that were begun, each with how many of the test's own had been.
    pub steps: Vec<(usize, &'a Step, Time)>,
    /// The one that is under way.
    pub step: Option<&'a Step>,
    /// The runner stops when this walk is about to make its first decision.
    halts_at: Option<&'a Step>,
}

impl<'a> Runner<'a> {
    /// Runs to the end.
    pub fn into_failure(mut self, patience: Duration) -> Option<Failure> {
        self.finish(patience, Time::NEVER, |_| ());
        self.failure
    }

    /// One that stands at the start of the walk of `step`, until it is [resumed](Self::resume).
    pub(in crate::run) fn before(test: &'a Test, step: &'a Step, patience: Duration) -> Option<Runner<'a>> {
        let (drawing, started) = (Drawing { halts_at: Some(step), ..Drawing::default() }, Instant::now());
        let mut runner = Runner { bench: Bench::new(test), begun: Vec::new(), wait: None, failure: None, drawing };
        runner.resume();
        while !runner.is_over() && started.elapsed() < patience {
            runner.advance();
        }
        Some(runner).filter(|runner| runner.drawing.halts_at.is_none())
    }

    pub(in crate::run) fn resume(&mut self) {
        let result = self.begin_step().and_then(|()| self.proceed());
        self.conclude(result);
    }

    /// Notes the step that comes next as begun.
    pub(super) fn upcoming(&mut self) -> Result<Next<'a>, Stop> {
        let (Drawing { walk, steps, step, halts_at }, now) = (&mut self.drawing, self.bench.world.now);
        *step = None;
        if let Some(walk) = walk {
            if halts_at.take_if(|halt| std::ptr::eq(*halt, walk.step)).is_some() {
                return Ok(Next::Halt);
            }
            match walk.next(&mut self.bench).inspect_err(|stop| self.bench.trial.note_breach(stop))? {
                Next::End => {}
                Next::Step(drawn) => {
                    steps.push((self.begun.len(), drawn, now));
                    return Ok(Next::Step(step.insert(drawn)));
                }
                other => return Ok(other),
            }
        }
        *walk = None;
        let Some(own) = self.bench.world.test.steps.get(self.begun.len()) else { return Ok(Next::End) };
        self.begun.push(now);
        Ok(Next::Step(own))
    }

    /// Does what the steps of models do.
    pub(super) fn act_on_models(&mut self, step: &'a Step) -> Result<(), Stop> {
        let bench = &mut self.bench;
        match &step.action {
            Action::Walk(plan) => self.drawing.walk = Some(Box::new(Walk::new(step, plan, bench))),
            Action::Attach(model) => bench.watches.attach(model, bench.world.now),
            Action::Tell(message) => {
                let result = bench.watches.tell(message, &bench.world);
                bench.excuse(result)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// A walk decides again after each slice.
    pub(super) fn pause(&mut self, until: Time) {
        self.wait = Some((Wait::Change(self.bench.world.now), until));
    }
}
