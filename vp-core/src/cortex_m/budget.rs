//! The core's clock: its cycles as times, and the budget of cycles within which an engine runs.

use super::{State, System};
use crate::{Clock, Time};

impl System {
    /// Cycles left before the engine must return; zero or less when it must return now.
    #[inline]
    pub fn budget(&self) -> i64 {
        self.limit.wrapping_sub(self.cpu.cycles) as i64
    }

    /// Whether the last instruction has ended the budget, rather than used it up.
    #[inline]
    pub fn has_yielded(&self) -> bool {
        self.limit == 0
    }

    /// Lets cycles pass until [`budget`](Self::budget) is `left`.
    #[inline]
    pub fn spend_down_to(&mut self, left: i64) {
        self.cpu.cycles = self.limit.wrapping_sub(left as u64);
    }

    /// When the next instruction starts.
    #[inline]
    pub fn time(&self) -> Time {
        if self.clock.is_running() { self.time_of(self.cpu.cycles) } else { self.circuit.now() }
    }

    #[inline]
    pub(crate) fn is_running(&self) -> bool {
        self.cpu.state == State::Running && self.clock.is_running()
    }

    /// The cycle of SysTick's next interrupt.
    #[inline]
    pub(crate) fn tick_cycle(&self) -> u64 {
        self.systick.deadline()
    }

    /// When SysTick next interrupts a sleeping core.
    #[inline]
    pub(crate) fn tick_time(&self) -> Time {
        let asleep = matches!(self.cpu.state, State::WaitingForInterrupt | State::WaitingForEvent);
        if asleep { self.time_of(self.tick_cycle()) } else { Time::NEVER }
    }

    /// The first cycle that starts at or after `time`.
    #[inline]
    pub(crate) fn first_cycle_from(&self, time: Time) -> u64 {
        // A time before the clock took over comes out as a cycle that has passed.
        (self.clock.first_tick_from(time).wrapping_sub(self.skew) as i64).max(0) as u64
    }

    /// The first moment at which an answer to what is in the outbox could arrive.
    #[inline]
    pub(crate) fn first_answer(&self) -> Time {
        self.circuit.outbox.first().map_or(Time::NEVER, |&(sent, ..)| sent + self.echo)
    }

    /// Ends or shortens the budget, as far as what the circuit has just done calls for it.
    #[inline]
    pub(super) fn heed_circuit(&mut self) {
        if self.circuit.attention {
            self.yield_now();
        } else if std::mem::take(&mut self.circuit.is_due_sooner) {
            self.limit = self.limit.min(self.first_cycle_from(self.first_answer().min(self.circuit.next_deadline())));
        }
    }

    /// Sets the limit for the next stretch of instructions. Returns `false` if the core has instead spent the time
    /// waiting for flash.
    #[inline]
    pub(crate) fn start_before(&mut self, limit: u64) -> bool {
        self.limit = limit;
        let busy_until = self.circuit.flash_busy_until;
        busy_until <= self.circuit.now() || self.start_while_flash_is_busy(limit, busy_until)
    }

    #[cold]
    fn start_while_flash_is_busy(&mut self, limit: u64, busy_until: Time) -> bool {
        if self.first_cycle_from(busy_until) <= self.cpu.cycles {
            return true;
        }
        if self.memory().flash().offset(self.cpu.pc(), 2).is_some() {
            self.cpu.cycles = limit.min(self.first_cycle_from(busy_until));
            return false;
        }
        // Any instruction may jump to flash.
        self.limit = self.cpu.cycles + 1;
        true
    }

    /// Lets the cycles of an idle core pass, and takes over a new clock from the next cycle on.
    #[inline]
    pub(crate) fn follow_clock(&mut self) {
        if self.cpu.state != State::Running && self.clock.is_running() {
            self.cpu.cycles = self.cpu.cycles.max(self.first_cycle_from(self.circuit.now()));
        }
        let clock = self.circuit.clock(self.config.clock);
        if clock != self.clock {
            self.skew = clock.first_tick_from(self.time()).wrapping_sub(self.cpu.cycles);
            self.clock = clock;
        }
    }

    /// Makes the engine return after this instruction.
    #[inline]
    pub(super) fn yield_now(&mut self) {
        self.limit = 0;
    }

    pub(super) fn duration_of(&self, cycles: u64) -> Time {
        self.clock.time_of(cycles)
    }

    /// Of its clock.
    pub(super) fn phase(&self) -> (Clock, u64) {
        (self.clock, self.skew)
    }

    #[inline]
    pub(super) fn time_of(&self, cycle: u64) -> Time {
        if cycle == u64::MAX { Time::NEVER } else { self.clock.time_of(cycle.wrapping_add(self.skew)) }
    }
}
