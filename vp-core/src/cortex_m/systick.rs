//! The system timer (ARMv7-M ARM, B3.3), counted lazily in core cycles.

const ENABLE: u32 = 1 << 0;
const TICKINT: u32 = 1 << 1;
const CLKSOURCE: u32 = 1 << 2;
const COUNTFLAG: u32 = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct SysTick {
    csr: u32,
    reload: u32,
    value: u32,
    /// Core cycles per tick of the reference clock.
    divider: u64,
    /// The cycle at which `value` was right.
    synced: u64,
    /// The cycle of the next interrupt.
    deadline: u64,
}

impl SysTick {
    pub fn new(divider: u32) -> SysTick {
        SysTick { csr: 0, reload: 0, value: 0, divider: divider.max(1).into(), synced: 0, deadline: u64::MAX }
    }

    pub fn deadline(&self) -> u64 {
        self.deadline
    }

    pub fn settings(&self) -> (u32, u32, u64) {
        (self.csr & !COUNTFLAG, self.reload, self.deadline)
    }

    /// Whether the interrupt has come due.
    #[inline]
    pub fn catch_up(&mut self, cycle: u64) -> bool {
        let due = cycle >= self.deadline;
        if due {
            self.count_to(cycle);
        }
        due
    }

    /// Register 0 is CSR, 1 RVR, 2 CVR. The interrupt must have been caught up with.
    pub fn read(&mut self, register: u32, cycle: u64) -> u32 {
        self.count_to(cycle);
        let value = [self.csr, self.reload, self.value][register as usize];
        if register == 0 {
            self.csr &= !COUNTFLAG;
        }
        value
    }

    pub fn write(&mut self, register: u32, value: u32, lanes: u32, cycle: u64) {
        self.count_to(cycle);
        let merged = |old: u32, writable: u32| old & !(lanes & writable) | value & lanes & writable;
        match register {
            0 => self.csr = merged(self.csr, ENABLE | TICKINT | CLKSOURCE),
            1 => self.reload = merged(self.reload, 0xFF_FFFF),
            _ => (self.value, self.csr) = (0, self.csr & !COUNTFLAG),
        }
        self.plan();
    }

    /// The cycle up to which CSR stays as it was just read. `None` if that read has changed it.
    pub fn steady_until(&self, csr: u32) -> Option<u64> {
        (csr == self.csr).then(|| self.cycle_of(self.ticks_to_wrap()))
    }

    fn cycles_per_tick(&self) -> u64 {
        if self.csr & CLKSOURCE != 0 { 1 } else { self.divider }
    }

    /// Ticks until the counter next goes from 1 to 0. From 0, the first tick reloads.
    fn ticks_to_wrap(&self) -> Option<u64> {
        match (self.value, self.reload) {
            _ if self.csr & ENABLE == 0 => None,
            (0, 0) => None,
            (0, reload) => Some(u64::from(reload) + 1),
            (value, _) => Some(value.into()),
        }
    }

    fn count_to(&mut self, cycle: u64) {
        let ticks = cycle / self.cycles_per_tick() - self.synced / self.cycles_per_tick();
        self.synced = cycle;
        let Some(to_wrap) = self.ticks_to_wrap().filter(|_| ticks > 0) else { return };
        let period = u64::from(self.reload) + 1;
        self.value = match ticks.checked_sub(to_wrap) {
            None => to_wrap - ticks,
            Some(past) => {
                self.csr |= COUNTFLAG;
                (period - past % period) % period
            }
        } as u32;
        self.plan();
    }

    fn plan(&mut self) {
        self.deadline = self.cycle_of(self.ticks_to_wrap().filter(|_| self.csr & TICKINT != 0));
    }

    fn cycle_of(&self, ticks: Option<u64>) -> u64 {
        let step = self.cycles_per_tick();
        ticks.map_or(u64::MAX, |ticks| (self.synced / step + ticks) * step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn started(reload: u32, csr: u32) -> SysTick {
        let mut timer = SysTick::new(8);
        timer.write(1, reload, !0, 0);
        timer.write(0, csr, !0, 0);
        timer
    }

    #[test]
    fn the_period_is_the_reload_value_plus_one() {
        let mut timer = started(99, ENABLE | TICKINT | CLKSOURCE);
        assert_eq!([0, 1, 2, 99].map(|cycle| timer.read(2, cycle)), [0, 99, 98, 1]);
        assert_eq!([99, 100, 199, 200].map(|cycle| timer.catch_up(cycle)), [false, true, false, true]);
        assert_eq!(started(99, ENABLE | TICKINT).deadline(), 800);
    }

    #[test]
    fn writing_cvr_clears_countflag_without_a_tick() {
        let mut timer = started(99, ENABLE | TICKINT | CLKSOURCE);
        assert!(timer.catch_up(150));
        timer.write(2, 1234, !0, 150);
        assert_eq!((timer.read(0, 150) & COUNTFLAG, timer.read(2, 151), timer.deadline()), (0, 99, 250));
    }

    #[test]
    fn reading_clears_countflag() {
        let mut timer = started(9, ENABLE | CLKSOURCE);
        assert_eq!([9, 35, 36].map(|cycle| timer.read(0, cycle) & COUNTFLAG != 0), [false, true, false]);
        assert_eq!(timer.deadline(), u64::MAX);
    }

    #[test]
    fn a_reload_value_of_zero_stops_at_the_next_wrap() {
        let mut timer = started(9, ENABLE | TICKINT | CLKSOURCE);
        timer.write(1, 0, !0, 5);
        assert_eq!([10, 1000].map(|cycle| timer.catch_up(cycle)), [true, false]);
    }
}
