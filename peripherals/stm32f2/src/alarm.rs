//! A wait that is counted in ticks, so that it stretches or freezes with its clock.

use fsvp_core::{Clock, Time};

#[derive(Clone, Copy)]
pub(crate) struct Alarm {
    clock: Clock,
    tick: u64,
    /// When `tick` falls, so that looking costs no clock arithmetic. `None` while not set.
    at: Option<Time>,
}

impl Alarm {
    pub(crate) const fn new(clock: Clock) -> Alarm {
        Alarm { clock, tick: 0, at: None }
    }

    pub(crate) fn start(&mut self, now: Time, ticks: u64) {
        self.tick = self.clock.tick_at(now);
        self.extend(ticks);
    }

    /// Sets it `ticks` after the tick for which it was last set.
    pub(crate) fn extend(&mut self, ticks: u64) {
        self.tick = self.tick.saturating_add(ticks);
        self.at = Some(self.clock.time_of(self.tick));
    }

    pub(crate) fn cancel(&mut self) {
        self.at = None;
    }

    /// Whether it has gone off. It is then no longer set.
    #[inline]
    pub(crate) fn take_due(&mut self, now: Time) -> bool {
        self.at.take_if(|at| *at <= now && *at != Time::NEVER).is_some()
    }

    #[inline]
    pub(crate) fn deadline(&self) -> Option<Time> {
        self.at
    }

    /// When the first of them goes off.
    pub(crate) fn first<const COUNT: usize>(alarms: [&Alarm; COUNT]) -> Time {
        alarms.into_iter().filter_map(Alarm::deadline).min().unwrap_or(Time::NEVER)
    }

    #[inline]
    pub(crate) fn is_set(&self) -> bool {
        self.at.is_some()
    }

    pub(crate) fn ticks_left(&self, now: Time) -> Option<u64> {
        self.at.map(|_| self.tick.saturating_sub(self.clock.tick_at(now)))
    }

    /// The ticks since the one for which it was last set.
    pub(crate) fn ticks_overdue(&self, now: Time) -> u64 {
        self.clock.tick_at(now).saturating_sub(self.tick)
    }

    /// Counts the rest of the wait on another clock.
    pub(crate) fn set_clock(&mut self, now: Time, clock: Clock) {
        let left = self.ticks_left(now);
        self.clock = clock;
        if let Some(left) = left {
            self.start(now, left);
        }
    }
}
