//! Busy-waiting. A loop that comes round to the very state in which it began does so again and again, until something
//! outside the core changes. So one round is interpreted, and then counted for all that fit in before that.

use super::{Cpu, State, System};
use crate::Time;
use crate::isa::Insn;
use crate::model::Size;

const MOST_STEPS: usize = 100;
const MOST_WORDS: usize = 32;
const MOST_READS: usize = 16;

/// What came of [`System::skip_rounds`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wait {
    /// The instructions of one round.
    pub steps: usize,
    /// For how many more cycles the loop is known to go on, unless something arrives from another MCU or the bench.
    pub cycles: u64,
}

/// One round, as far as it has run.
struct Round {
    /// The offset of each instruction in flash, and whether it was skipped.
    steps: [(u32, bool); MOST_STEPS],
    step_count: usize,
    /// The words of SRAM that were written, with what they held before.
    words: [(u32, u32); MOST_WORDS],
    word_count: usize,
    /// The registers that were read, with what they gave.
    reads: [(u32, Size, u32); MOST_READS],
    read_count: usize,
}

impl System {
    /// Interprets up to one round of the loop at the PC. If that changes nothing, further rounds are skipped within the
    /// budget, with their cycles and counts. Without them, the result is as if [`step`](Self::step) had been called.
    pub fn skip_rounds(&mut self) -> Option<Wait> {
        let start = self.cpu.clone();
        let (steps, words, reads) = ([(0, false); _], [(0, 0); _], [(0, Size::Word, 0); _]);
        let mut round = Round { steps, step_count: 0, words, word_count: 0, reads, read_count: 0 };
        // A function that is called twice in a round comes to the same address with another return address.
        while round.step_count == 0 || (self.cpu.r[15], self.cpu.r[14]) != (start.r[15], start.r[14]) {
            self.step_idly(&mut round)?;
        }
        let length = self.cpu.cycles - start.cycles;
        let is_as_before = |&(address, word): &(u32, u32)| self.memory().read_sram(address, 4) == Some(word);
        if self.budget() <= 0
            || self.cpu != (Cpu { cycles: self.cpu.cycles, ..start })
            || !round.words[..round.word_count].iter().all(is_as_before)
        {
            return None;
        }
        // Only now, because a read may have changed a register that was read before it.
        let steady =
            round.reads[..round.read_count].iter().try_fold(Time::NEVER, |until, &(address, size, value)| {
                Some(until.min(self.steady_until(address, size, value)?))
            })?;
        self.quiet_until = steady.min(self.time_of(self.tick_cycle()));
        let (now, end) = (self.cpu.cycles, self.first_cycle_from(self.quiet_until.min(self.circuit.next_deadline())));
        // The last round that reads a device really runs, so that the device has been read when it would have been.
        let rounds = (end.min(self.limit).saturating_sub(now) / length).saturating_sub((round.read_count > 0).into());
        for &(offset, skipped) in &round.steps[..round.step_count] {
            self.tally.count_many(offset as usize, skipped, rounds);
        }
        self.cpu.cycles += rounds * length;
        Some(Wait { steps: round.step_count, cycles: end.saturating_sub(now) })
    }

    /// `None` before an instruction that may have an effect which a round does not keep track of, or after one that had.
    fn step_idly(&mut self, round: &mut Round) -> Option<()> {
        let offset = self.memory().flash().offset(self.cpu.pc(), 2)?;
        let decoded = *self.memory().flash().instruction(offset)?;
        if self.budget() <= 0
            || round.step_count == MOST_STEPS
            || self.meets_trap()
            || !self.memory().is_original(offset, decoded.length.into())
            || decoded.is_recorded
            || decoded.insn.is_table_jump()
            || matches!(decoded.insn, Insn::Bkpt(_))
        {
            return None;
        }
        let device_read = match self.next_access() {
            Some((address, length, true)) => self.note_words(round, address, length).and(Some(None))?,
            Some((address, length, false)) if !self.memory().holds(address, length) => match decoded.insn {
                // A campaign's witness must hear of every access.
                Insn::Load { t, size, .. } if self.circuit.witness.is_none() => Some((address, size, t)),
                _ => return None,
            },
            _ => None,
        };
        let (skips, notices) = (self.tally.site(offset).skipped, self.circuit.notices_given());
        self.step();
        round.steps[round.step_count] = (offset as u32, self.tally.site(offset).skipped != skips);
        round.step_count += 1;
        // Faults, sleep and exception returns all end the budget.
        if self.budget() <= 0 || self.cpu.state != State::Running || self.circuit.notices_given() != notices {
            return None;
        }
        if let Some((address, size, t)) = device_read {
            *round.reads.get_mut(round.read_count)? = (address, size, self.cpu.r[t.index()] & size.mask());
            round.read_count += 1;
        }
        Some(())
    }

    fn note_words(&self, round: &mut Round, address: u32, length: u32) -> Option<()> {
        for address in (address & !3..=address.checked_add(length - 1)?).step_by(4) {
            if round.words[..round.word_count].iter().all(|&(known, _)| known != address) {
                *round.words.get_mut(round.word_count)? = (address, self.memory().read_sram(address, 4)?);
                round.word_count += 1;
            }
        }
        Some(())
    }

    /// A read has given `value`. Reads before the result give it again, and have no further effect.
    fn steady_until(&mut self, address: u32, size: Size, value: u32) -> Option<Time> {
        if address == super::scs::SYST_CSR && size == Size::Word {
            return self.systick.steady_until(value).map(|cycle| self.time_of(cycle));
        }
        self.circuit.steady_until(address, size, value)
    }
}
