//! Virtual time and clocks. Both are integers, so a run never depends on the host.

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Sub};
use std::time::Duration;

const PS_PER_SECOND: u64 = 1_000_000_000_000;

/// An instant or a span of virtual time, in picoseconds. Arithmetic saturates at [`Time::NEVER`], after 213 days.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    pub const ZERO: Time = Time(0);
    pub const NEVER: Time = Time(u64::MAX);

    pub const fn from_ps(ps: u64) -> Time {
        Time(ps)
    }

    pub const fn from_ns(ns: u64) -> Time {
        Time(ns.saturating_mul(1_000))
    }

    pub const fn from_us(us: u64) -> Time {
        Time(us.saturating_mul(1_000_000))
    }

    pub const fn from_ms(ms: u64) -> Time {
        Time(ms.saturating_mul(1_000_000_000))
    }

    pub const fn from_secs(seconds: u64) -> Time {
        Time(seconds.saturating_mul(PS_PER_SECOND))
    }

    pub const fn as_ps(self) -> u64 {
        self.0
    }

    pub const fn as_ns(self) -> u64 {
        self.0 / 1_000
    }
}

/// A frequency as an exact fraction. Tick `n` falls at `n / frequency` after time zero, so a clock has no state,
/// and clocks divided from one source never drift apart.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Clock {
    hertz: u64,
    divider: u32,
    /// The period is `ps / ticks`, in lowest terms, so that most conversions need only 64 bits. Both are 0 if `ticks` would
    /// not fit.
    ticks: u32,
    ps: u64,
    /// `u64::MAX` over each of those, as the host multiplies much faster than it divides.
    per_tick: u64,
    per_ps: u64,
}

impl PartialEq for Clock {
    #[inline]
    fn eq(&self, other: &Clock) -> bool {
        (self.hertz, self.divider) == (other.hertz, other.divider)
    }
}

impl Default for Clock {
    fn default() -> Clock {
        Clock::STOPPED
    }
}

impl Clock {
    pub const STOPPED: Clock = Clock::new(0, 1);
    /// Keeps `divider * PS_PER_SECOND` within 64 bits.
    const MAX_DIVIDER: u64 = 1 << 24;

    pub const fn from_hz(hertz: u32) -> Clock {
        Clock::new(hertz as u64, 1)
    }

    /// This clock times `multiplier / divider`. A divider of 0 stops it.
    pub fn scaled(self, multiplier: u32, divider: u32) -> Clock {
        let mut hertz = self.hertz.saturating_mul(multiplier.into());
        let mut divider = u64::from(self.divider) * u64::from(divider);
        if hertz == 0 || divider == 0 {
            return Clock::STOPPED;
        }
        let common = gcd(hertz, divider);
        (hertz, divider) = (hertz / common, divider / common);
        while divider > Self::MAX_DIVIDER {
            (hertz, divider) = (hertz / 2, divider / 2);
        }
        Clock::new(hertz, divider as u32)
    }

    pub const fn is_running(self) -> bool {
        self.hertz != 0
    }

    /// The frequency, rounded down.
    pub const fn hz(self) -> u64 {
        self.hertz / self.divider as u64
    }

    /// The number of the last tick at or before `time`.
    #[inline]
    pub fn tick_at(&self, time: Time) -> u64 {
        match time.0.checked_mul(self.ticks.into()) {
            Some(product) if self.ticks != 0 => divide(product, self.ps, self.per_ps).0,
            _ => self.long_tick_at(time),
        }
    }

    /// When tick number `tick` falls; also how long that many ticks take. [`Time::NEVER`] while stopped.
    #[inline]
    pub fn time_of(&self, tick: u64) -> Time {
        match tick.checked_mul(self.ps) {
            Some(product) if self.ticks == 1 => Time(product),
            Some(product) if self.ticks != 0 => {
                let (whole, rest) = divide(product, self.ticks.into(), self.per_tick);
                Time(whole + u64::from(rest != 0))
            }
            _ => self.long_time_of(tick),
        }
    }

    /// The ticks after `from`, up to and including `to`.
    pub fn ticks_between(self, from: Time, to: Time) -> u64 {
        self.tick_at(to).saturating_sub(self.tick_at(from))
    }

    /// When the `ticks`-th tick after `from` falls.
    pub fn after(self, from: Time, ticks: u64) -> Time {
        self.time_of(self.tick_at(from).saturating_add(ticks))
    }

    /// The number of the first tick at or after `time`.
    #[inline]
    pub fn first_tick_from(&self, time: Time) -> u64 {
        time.0.checked_sub(1).map_or(0, |before| self.tick_at(Time(before)).saturating_add(1))
    }

    const fn new(hertz: u64, divider: u32) -> Clock {
        let scale = divider as u64 * PS_PER_SECOND;
        let common = gcd(hertz, scale);
        let fits = hertz != 0 && hertz / common <= u32::MAX as u64;
        let (ticks, ps) = if fits { ((hertz / common) as u32, scale / common) } else { (0, 0) };
        let (per_tick, per_ps) = if fits { (u64::MAX / ticks as u64, u64::MAX / ps) } else { (0, 0) };
        Clock { hertz, divider, ticks, ps, per_tick, per_ps }
    }

    #[inline(never)]
    fn long_tick_at(&self, time: Time) -> u64 {
        saturate(u128::from(time.0) * u128::from(self.hertz) / self.scale())
    }

    #[inline(never)]
    fn long_time_of(&self, tick: u64) -> Time {
        if !self.is_running() {
            return Time::NEVER;
        }
        Time(saturate((u128::from(tick) * self.scale()).div_ceil(self.hertz.into())))
    }

    fn scale(self) -> u128 {
        u128::from(u64::from(self.divider) * PS_PER_SECOND)
    }
}

/// The quotient and the remainder. `reciprocal` is `u64::MAX / divisor`, which makes the estimate at most 1 too low.
#[inline]
fn divide(dividend: u64, divisor: u64, reciprocal: u64) -> (u64, u64) {
    let estimate = ((u128::from(dividend) * u128::from(reciprocal)) >> 64) as u64;
    let rest = dividend - estimate * divisor;
    if rest >= divisor { (estimate + 1, rest - divisor) } else { (estimate, rest) }
}

fn saturate(value: u128) -> u64 {
    value.try_into().unwrap_or(u64::MAX)
}

const fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Add for Time {
    type Output = Time;
    fn add(self, other: Time) -> Time {
        Time(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Time) {
        *self = *self + other;
    }
}

impl Sub for Time {
    type Output = Time;
    fn sub(self, other: Time) -> Time {
        Time(self.0.saturating_sub(other.0))
    }
}

impl Mul<u64> for Time {
    type Output = Time;
    fn mul(self, factor: u64) -> Time {
        Time(self.0.saturating_mul(factor))
    }
}

impl Div<u64> for Time {
    type Output = Time;
    fn div(self, divisor: u64) -> Time {
        self.0.checked_div(divisor).map_or(Time::NEVER, Time)
    }
}

impl From<Time> for Duration {
    fn from(time: Time) -> Duration {
        Duration::from_nanos(time.as_ns())
    }
}

impl From<Duration> for Time {
    fn from(duration: Duration) -> Time {
        Time::from_ns(saturate(duration.as_nanos()))
    }
}

/// Three decimals at most, in the largest unit that fits: `1.25 ms`.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, name) = [(PS_PER_SECOND, "s"), (1_000_000_000, "ms"), (1_000_000, "us")]
            .into_iter()
            .find(|&(unit, _)| self.0 >= unit || self.0 == 0)
            .unwrap_or((1_000, "ns"));
        let number = format!("{}.{:03}", self.0 / unit, self.0 % unit / (unit / 1_000));
        f.pad(&format!("{} {name}", number.trim_end_matches('0').trim_end_matches('.')))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_with_no_whole_period_does_not_drift() {
        let clock = Clock::from_hz(8_000_000).scaled(240, 16);
        assert_eq!(clock.hz(), 120_000_000);
        assert_eq!(clock.time_of(1), Time::from_ps(8_334));
        assert_eq!(clock.time_of(120_000_000 * 1200), Time::from_secs(1200));
    }

    #[test]
    fn ticks_and_times_round_trip() {
        let clock = Clock::from_hz(16_000_000).scaled(197, 63 * 6);
        for tick in (0..1000).chain([1 << 40]) {
            let time = clock.time_of(tick);
            assert_eq!(clock.tick_at(time), tick);
            assert_eq!(clock.first_tick_from(time), tick);
            assert_eq!(clock.first_tick_from(time + Time::from_ps(1)), tick + 1);
        }
    }

    #[test]
    fn the_short_conversions_give_what_the_long_ones_do() {
        let mut random = crate::Random::new(1);
        let mut number = |bits: u64| random.next_u64() >> (63 - random.next_u64() % bits);
        for _ in 0..20_000 {
            let clock = Clock::from_hz(number(27) as u32).scaled(number(10) as u32, number(18) as u32);
            let count = number(64);
            assert_eq!(clock.time_of(count), clock.long_time_of(count));
            assert_eq!(clock.tick_at(Time(count)), clock.long_tick_at(Time(count)));
        }
    }

    #[test]
    fn a_stopped_clock_never_ticks() {
        let clock = Clock::from_hz(1).scaled(1, 0);
        assert_eq!(clock.ticks_between(Time::ZERO, Time::from_secs(9)), 0);
        assert_eq!(clock.after(Time::ZERO, 1), Time::NEVER);
    }

    #[test]
    fn times_print_in_the_largest_unit() {
        let printed =
            [Time::ZERO, Time::from_us(1250), Time::from_secs(60), Time::from_ps(8_334)].map(|t| t.to_string());
        assert_eq!(printed, ["0 s", "1.25 ms", "60 s", "8.334 ns"]);
    }
}
