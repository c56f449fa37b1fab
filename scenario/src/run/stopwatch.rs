//! Measures a test's cycles and responses, starts its profiles, and judges their limits.

use std::sync::Arc;

use fsvp_boards::{Assembly, Place};
use fsvp_core::cortex_m::Profile;
use fsvp_core::{Span, Spread, Time};

use super::world::World;
use super::{Failure, Stop, Trial};
use crate::model::{Interval, Limit, Timing};

#[derive(Clone)]
pub struct Stopwatch<'a> {
    pub timing: &'a Timing,
    pub has_started: bool,
    pub laps: Vec<Lap>,
}

/// Of one interval.
#[derive(Clone, Default)]
pub struct Lap {
    /// In nanoseconds, each rounded up.
    pub times: Spread,
    pub is_missed: bool,
    since: Option<Time>,
    /// Whether the conditions that begin it held at the last look.
    held: bool,
}

impl<'a> Stopwatch<'a> {
    pub fn new(timing: &'a Timing, world: &mut World) -> Stopwatch<'a> {
        if timing.has_profile || timing.slowdown != 0 {
            for (index, mcu) in world.machine.mcus_mut().iter_mut().enumerate() {
                let functions = functions(&world.test.assembly, index).into_iter().map(|(span, _)| span);
                mcu.system_mut().start_profile(Arc::from_iter(functions), timing.slowdown);
            }
        }
        Stopwatch { timing, has_started: timing.start.is_empty(), laps: vec![Lap::default(); timing.intervals.len()] }
    }

    pub fn look(&mut self, world: &mut World, trial: &mut Trial) -> Result<(), Stop> {
        let is_counting = self.has_started;
        if !self.has_started && world.first_unmet(&self.timing.start).is_none() {
            self.has_started = true;
            world.machine.mcus_mut().iter_mut().for_each(|mcu| mcu.system_mut().restart_profile());
        }
        let mut laps = self.laps.iter_mut().zip(&self.timing.intervals);
        laps.try_for_each(|(lap, it)| trial.excuse(world, lap.look(it, is_counting, world)))
    }

    /// After the last step. A limit that nothing was measured against is not met.
    pub fn close(&self, world: &World) -> Result<(), Stop> {
        let stop = |place: &Place, expected: String, seen: String, is_inconclusive| {
            Stop::Broke(Box::new(Failure { place: place.clone(), at: world.now, expected, seen, is_inconclusive }))
        };
        if !self.has_started {
            let seen = "the conditions in `from` never held".into();
            return Err(stop(&self.timing.place, "timing to be measured".into(), seen, true));
        }
        let mut open = None;
        for mcu in world.machine.mcus().iter().filter(|_| !self.timing.limits.is_empty()) {
            let profile = mcu.system().profile().unwrap_or_default();
            for (limit, place) in &self.timing.limits {
                match limit.judge(&profile) {
                    (_, Some((true, _))) => {}
                    (expected, Some((_, seen))) => {
                        return Err(stop(place, expected, format!("{seen} on `{}`", mcu.name()), false));
                    }
                    (expected, None) => {
                        open = open.or(Some(stop(place, expected, format!("none on `{}`", mcu.name()), true)))
                    }
                }
            }
        }
        let is_open = |(lap, it): &(&Lap, &Interval)| lap.times.count == 0 && it.at_least.or(it.at_most).is_some();
        let unseen = self.laps.iter().zip(&self.timing.intervals).find(is_open);
        let unseen = unseen.map(|(_, it)| stop(&it.place, it.text.clone(), "it was never measured".into(), true));
        open.or(unseen).map_or(Ok(()), Err)
    }

    /// The intervals that are under way, and have a deadline.
    pub fn awaited(&self) -> impl Iterator<Item = String> {
        let laps = self.laps.iter().zip(&self.timing.intervals);
        laps.filter(|(lap, it)| lap.since.and(it.at_most).is_some()).map(|(_, it)| it.name.clone())
    }

    pub fn undecided(&self) -> impl Iterator<Item = (String, String)> {
        self.laps.iter().zip(&self.timing.intervals).filter_map(|(lap, interval)| {
            let since = lap.since.filter(|_| interval.ends.is_some())?;
            Some((interval.name.clone(), format!("the test ended without the answer to what came at {since}")))
        })
    }
}

impl Lap {
    fn look(&mut self, interval: &Interval, is_counting: bool, world: &World) -> Result<(), Stop> {
        let held = std::mem::replace(&mut self.held, world.first_unmet(&interval.begins).is_none());
        let begins = self.held && !held && is_counting;
        let is_answered = |ends: &Vec<_>| (begins || self.since.is_some()) && world.first_unmet(ends).is_none();
        let ends = interval.ends.as_ref().map_or(begins, is_answered);
        if let Some(since) = self.since {
            let (took, limit) = (world.now - since, interval.at_most.unwrap_or(Time::NEVER));
            if took > limit {
                return Err(self.miss(interval, since + limit, format!("more than {limit} from {since}")));
            } else if ends {
                self.times.add(took.as_ps().div_ceil(1000));
                self.since = None;
                if interval.at_least.is_some_and(|least| took < least) {
                    return Err(self.miss(interval, world.now, format!("only {took} from {since}")));
                }
            }
        }
        // An answer that is there already is none to this stimulus, and a board without power has no cycle.
        self.since = match interval.ends {
            Some(_) => self.since.or((begins && !ends).then_some(world.now)),
            None => self.since.or(begins.then_some(world.now)).filter(|_| world.machine.is_powered()),
        };
        Ok(())
    }

    fn miss(&mut self, interval: &Interval, at: Time, seen: String) -> Stop {
        self.is_missed = true;
        let (place, expected) = (interval.place.clone(), interval.text.clone());
        Stop::Broke(Box::new(Failure { place, at, expected, seen, is_inconclusive: false }))
    }
}

impl Limit {
    /// What it demands; and if there is a figure, whether that will do, and what it is.
    fn judge(self, profile: &Profile) -> (String, Option<(bool, String)>) {
        let percent = |permille: u64| format!("{}.{} %", permille / 10, permille % 10);
        let at_most = |limit: Time, seen: Option<Time>| seen.map(|seen| (seen <= limit, seen.to_string()));
        let ran = Some(profile).filter(|profile| profile.busy > Time::ZERO);
        match self {
            Limit::Load(limit) => {
                let total = u128::from((profile.busy + profile.idle).as_ps());
                let load = ran.map(|it| (u128::from(it.busy.as_ps()) * 1000).div_ceil(total) as u64);
                (format!("a load of at most {}", percent(limit)), load.map(|load| (load <= limit, percent(load))))
            }
            Limit::Latency(limit) => {
                let latencies = profile.handlers.values().map(|it| it.latency).filter(|it| it.count > 0);
                let longest = latencies.map(|latency| Time::from_ns(latency.most)).max();
                (format!("an interrupt latency of at most {limit}"), at_most(limit, longest))
            }
            Limit::Masked(limit) => {
                let longest = ran.map(|it| it.masked.map_or(Time::ZERO, |(time, _)| time));
                (format!("interrupts masked for at most {limit}"), at_most(limit, longest))
            }
            Limit::WatchdogMargin(limit) => {
                let least = profile.watchdogs.iter().map(|(_, left)| Time::from_ns(left.least)).min();
                (format!("a watchdog margin of at least {limit}"), least.map(|it| (it >= limit, it.to_string())))
            }
            Limit::Stack(limit) => {
                let deepest = ran.map(|it| it.main_stack.max(it.process_stack));
                (format!("a stack of at most {limit} B"), deepest.map(|it| (it <= limit, format!("{it} B"))))
            }
        }
    }
}

/// In order of address, with one name for each.
pub fn functions(assembly: &Assembly, mcu: usize) -> Vec<(Span, String)> {
    let images = assembly.firmware().nth(mcu).unwrap_or_default().iter();
    let all = images.flat_map(|image| image.symbols().functions()).filter(|&(.., size)| size > 0);
    let mut all = Vec::from_iter(all.map(|(name, base, size)| (Span { base, size }, name.to_owned())));
    all.sort_by(|(a, first), (b, second)| (a.base, first).cmp(&(b.base, second)));
    all.dedup_by_key(|(span, _)| span.base);
    all
}
