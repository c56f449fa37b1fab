//! Exception entry and return, and waking from sleep (ARMv7-M ARM, B1.5.6 to B1.5.19).

use super::mpu::{READ, WRITE};
use super::nvic::{self, HARD_FAULT, NMI, SYS_TICK};
use super::scs::{NONBASETHRDENA, SEVONPEND, SLEEPDEEP, SLEEPONEXIT, STKALIGN};
use super::{Fault, State, System};
use crate::isa::{ItState, timing};
use crate::model::Size;

const RETURN_TO_HANDLER: u32 = 0xFFFF_FFF1;
const RETURN_TO_MAIN: u32 = 0xFFFF_FFF9;
const RETURN_TO_PROCESS: u32 = 0xFFFF_FFFD;
/// The stacked registers before the xPSR.
const FRAME: [usize; 7] = [0, 1, 2, 3, 12, 14, 15];
/// In the stacked xPSR: the frame was moved down to align it.
const PADDED: u32 = 1 << 9;

impl System {
    /// Completes a branch that may change state or end a handler: BX, or a load to the PC.
    #[inline]
    pub fn branch_exchange(&mut self, target: u32) {
        if target >> 28 == 0xF && self.cpu.in_handler() {
            self.observe_return(target);
            self.return_from_exception(target);
        } else {
            self.jump_to_vector(target);
        }
    }

    /// Brings the pending exceptions up to date, and wakes the core if one of them may.
    pub(crate) fn poll_exceptions(&mut self) {
        if self.profiler.is_some() {
            self.profile_poll();
        }
        if self.systick.catch_up(self.cpu.cycles) {
            self.nvic.set_pending(SYS_TICK, true);
        }
        if self.circuit.nmi && self.nvic.active & nvic::bit(NMI) == 0 {
            self.nvic.set_pending(NMI, true);
        }
        self.nvic.sample_lines(self.circuit.irq_levels, std::mem::take(&mut self.circuit.irq_edges));
        self.nvic.pending &= !self.lost_exceptions;
        let newly_pending = self.nvic.pending & !std::mem::replace(&mut self.seen_pending, self.nvic.pending);
        self.cpu.event |= newly_pending != 0 && self.scb.scr & SEVONPEND != 0;
        self.cpu.event |= std::mem::take(&mut self.circuit.core_event);
        if self.circuit.core_unpowered && self.cpu.state != State::Off {
            self.cpu.state = State::Standby;
        }
        let wakes = match self.cpu.state {
            State::WaitingForInterrupt => {
                self.is_any_due() && self.preempting(self.priority_without_primask()).is_some()
            }
            State::WaitingForEvent => {
                std::mem::take(&mut self.cpu.event) || self.preempting(self.execution_priority()).is_some()
            }
            _ => false,
        };
        if wakes {
            self.cpu.state = State::Running;
        }
        // Only a sleep that really begins is deep: with a wake-up waiting, the chip never hears of it.
        let asleep = matches!(self.cpu.state, State::WaitingForInterrupt | State::WaitingForEvent | State::Standby);
        if self.scb.scr & SLEEPDEEP != 0
            && self.deep_sleep.is_some_and(|net| self.circuit.level(net).is_high() != asleep)
        {
            // A core that goes to sleep does so at the end of its instruction.
            if asleep {
                self.circuit.set_now(self.time().min(self.circuit.next_deadline()));
            }
            self.set_deep_sleep(asleep);
            self.circuit.attention = true;
        }
    }

    /// Enters the handler of the most urgent pending exception, if it may preempt.
    #[inline]
    pub(crate) fn take_exception(&mut self) -> bool {
        self.is_any_due() && self.take_most_urgent()
    }

    #[inline]
    fn is_any_due(&self) -> bool {
        self.nvic.pending & self.nvic.enabled != 0
    }

    fn take_most_urgent(&mut self) -> bool {
        let priority = self.execution_priority();
        let Some(mut exception) = self.preempting(priority) else { return false };
        // Late arrival: no instruction of the handler has run, so the newcomer takes over its frame.
        if self.entry == Some(self.cpu.cycles) {
            self.nvic.active &= !nvic::bit(self.cpu.ipsr);
            self.nvic.set_pending(self.cpu.ipsr, true);
            self.seen_pending |= nvic::bit(self.cpu.ipsr);
            self.enter_handler(exception, self.cpu.r[14]);
            return true;
        }
        let exc_return = match (self.cpu.in_handler(), self.cpu.process_stack) {
            (true, _) => RETURN_TO_HANDLER,
            (false, false) => RETURN_TO_MAIN,
            (false, true) => RETURN_TO_PROCESS,
        };
        if let Err(fault) = self.push_frame() {
            // The derived fault competes with the original exception; the loser stays pending.
            self.raise_at(fault, priority);
            exception = self.preempting(priority).unwrap_or(exception);
        }
        self.cpu.cycles += timing::EXCEPTION_ENTRY;
        self.enter_handler(exception, exc_return);
        true
    }

    pub(super) fn execution_priority(&self) -> i16 {
        let priority = self.priority_without_primask();
        if self.cpu.primask { priority.min(0) } else { priority }
    }

    pub(super) fn sleep(&mut self, state: State) {
        if self.scb.scr & SLEEPDEEP != 0 && self.deep_sleep.is_none() {
            self.not_modelled("SCB", "SCR.SLEEPDEEP (the core sleeps with its clocks on)");
        }
        self.cpu.state = state;
        self.yield_now();
    }

    pub(super) fn jump_to_vector(&mut self, target: u32) {
        self.cpu.thumb = target & 1 != 0;
        self.cpu.r[15] = target & !1;
    }

    fn priority_without_primask(&self) -> i16 {
        let mut priority = self.nvic.active_priority();
        if self.cpu.basepri != 0 {
            priority = priority.min(self.nvic.group_of(self.cpu.basepri.into()));
        }
        if self.cpu.faultmask { priority.min(-1) } else { priority }
    }

    fn preempting(&self, priority: i16) -> Option<u16> {
        self.nvic.most_urgent().filter(|&exception| self.nvic.group_priority(exception) < priority)
    }

    fn push_frame(&mut self) -> Result<(), Fault> {
        let padding = if self.scb.ccr & STKALIGN != 0 { self.cpu.r[13] & 4 } else { 0 };
        let frame = self.cpu.r[13].wrapping_sub(32 + padding);
        self.cpu.r[13] = frame;
        let xpsr = self.cpu.xpsr() | if padding != 0 { PADDED } else { 0 };
        self.circuit.follow(|follower| follower.expect_moves(FRAME));
        let words: [u32; 8] = std::array::from_fn(|i| FRAME.get(i).map_or(xpsr, |&index| self.cpu.r[index]));
        if let Some(cells) = self.plain_frame(frame) {
            cells.iter_mut().zip(words).for_each(|(cell, word)| *cell = word.to_le_bytes());
            return Ok(());
        }
        (0..).zip(words).try_for_each(|(i, word)| {
            let at = frame.wrapping_add(4 * i);
            self.check_access(at, 4, WRITE, self.cpu.is_privileged()).map_err(|_| Fault::StackingViolation)?;
            self.write_bus(at, Size::Word, word).map_err(|_| Fault::Stacking)
        })
    }

    /// The words of a frame, if they are in SRAM and nothing has to see each access.
    #[inline]
    fn plain_frame(&mut self, frame: u32) -> Option<&mut [[u8; 4]; 8]> {
        let offset = self
            .memory()
            .sram_span()
            .offset(frame, 32)
            .filter(|_| !self.mpu.is_enabled() && !self.circuit.is_followed())?;
        self.circuit.memory.sram_mut()[offset..].as_chunks_mut().0.first_chunk_mut()
    }

    fn enter_handler(&mut self, exception: u16, exc_return: u32) {
        if self.cpu.state == State::LockedUp {
            return;
        }
        let Ok(vector) = self.read_bus(self.scb.vtor.wrapping_add(4 * u32::from(exception)), Size::Word) else {
            let is_last_resort = exception <= HARD_FAULT;
            self.raise_at(Fault::VectorRead, if is_last_resort { -1 } else { 0 });
            return self.enter_handler(HARD_FAULT, exc_return);
        };
        self.nvic.set_pending(exception, false);
        self.seen_pending &= self.nvic.pending;
        self.nvic.active |= nvic::bit(exception);
        self.cpu.select_stack(false);
        self.circuit.follow(|follower| follower.note_registers(1 << 14, 0));
        self.cpu.r[14] = exc_return;
        self.cpu.ipsr = exception;
        self.cpu.it = ItState(0);
        self.cpu.exclusive = false;
        self.cpu.event = true;
        self.entry = Some(self.cpu.cycles);
        self.jump_to_vector(vector);
    }

    fn return_from_exception(&mut self, exc_return: u32) {
        self.yield_now();
        let returning = nvic::bit(self.cpu.ipsr);
        let was_active = self.nvic.active & returning != 0;
        self.nvic.active &= !returning;
        self.cpu.faultmask &= self.cpu.ipsr == NMI;
        let to_thread = exc_return != RETURN_TO_HANDLER;
        let valid = was_active
            && matches!(exc_return, RETURN_TO_HANDLER | RETURN_TO_MAIN | RETURN_TO_PROCESS)
            && (!to_thread || self.nvic.active == 0 || self.scb.ccr & NONBASETHRDENA != 0);
        if !valid {
            self.raise(Fault::InvalidReturn);
        }
        self.poll_exceptions();
        if self.tail_chain(exc_return) {
            return;
        }
        let process = exc_return == RETURN_TO_PROCESS;
        let frame = *self.cpu.stack_pointer(process);
        self.circuit.follow(|follower| follower.expect_moves(FRAME));
        let mut words = [0; 8];
        let privileged = !to_thread || !self.cpu.unprivileged;
        let is_read = self.plain_frame(frame).map(|cells| words = cells.map(u32::from_le_bytes)).is_some();
        let read = (0..).zip(&mut words).take_while(|_| !is_read).try_for_each(|(i, word)| {
            let at = frame.wrapping_add(4 * i);
            self.check_access(at, 4, READ, privileged).map_err(|_| Fault::UnstackingViolation)?;
            self.read_bus(at, Size::Word).map(|value| *word = value).map_err(|_| Fault::Unstacking)
        });
        let xpsr = words[7];
        if let Some(fault) = read.err().or((to_thread != (xpsr & 0x1FF == 0)).then_some(Fault::InvalidReturn)) {
            self.raise(fault);
            self.tail_chain(exc_return);
            return;
        }
        FRAME.into_iter().zip(words).for_each(|(index, word)| self.cpu.r[index] = word);
        self.cpu.r[15] &= !1;
        self.cpu.set_xpsr(xpsr);
        self.cpu.select_stack(process);
        let padded = xpsr & PADDED != 0 && self.scb.ccr & STKALIGN != 0;
        self.cpu.r[13] = frame.wrapping_add(32) | if padded { 4 } else { 0 };
        self.cpu.exclusive = false;
        self.cpu.event = true;
        self.cpu.cycles += timing::EXCEPTION_RETURN;
        if to_thread && self.scb.scr & SLEEPONEXIT != 0 {
            self.sleep(State::WaitingForInterrupt);
        }
    }

    /// Goes on to a pending handler with the frame that is on the stack. Also true after a lock-up: no return follows.
    fn tail_chain(&mut self, exc_return: u32) -> bool {
        let next = if self.is_any_due() { self.preempting(self.execution_priority()) } else { None };
        if let Some(exception) = next {
            self.cpu.cycles += timing::TAIL_CHAIN;
            self.enter_handler(exception, exc_return);
        }
        next.is_some() || self.cpu.state == State::LockedUp
    }
}

#[cfg(test)]
mod tests {
    use crate::cortex_m::{CoreConfig, System};
    use crate::model::Circuit;
    use crate::{Flash, Span};

    #[test]
    fn the_nmi_handler_runs_for_as_long_as_its_line_is_high() {
        let (flash, sram) = (Span { base: 0x0800_0000, size: 256 }, Span { base: 0x2000_0000, size: 256 });
        let mut circuit = Circuit::default();
        let clock = circuit.add_net("clock");
        let config = CoreConfig { sram, interrupts: 1, clock, systick_divider: 8, systick_calibration: 0, seed: 0 };
        // Three vectors, then `b .` and the handler: `adds r4, #1; bx lr`.
        let image = [0x2000_0100, 13, 17, 0xE7FE, 0x4770_3401].map(u32::to_le_bytes);
        let mut system = System::new(config, Flash::new(flash, image.as_flattened()).into(), circuit);
        system.power_on();
        system.circuit.nmi = true;
        for _ in 0..20 {
            system.poll_exceptions();
            system.take_exception();
            system.step();
            system.circuit.nmi = system.cpu.r[4] < 3;
        }
        assert_eq!((system.cpu.r[4], system.cpu.ipsr), (3, 0));
    }
}
