//! What one instruction did beyond its registers, for an engine that has another CPU check it.

use super::{Fault, REGISTERS, State, System};
use crate::NoticeKind;
use crate::model::Size;

#[derive(Clone, Debug, Default)]
pub struct Observation {
    /// Those of the instruction itself that succeeded: no fetch, no unstacking, and a bit-band alias as it is.
    pub accesses: Vec<Access>,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub address: u32,
    pub size: Size,
    pub value: u32,
    pub is_write: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Completed,
    /// Its condition in an IT block failed.
    Skipped,
    /// It ended a handler. These were the registers before unstacking, with EXC_RETURN in the PC and EPSR.T.
    Returned([u32; REGISTERS]),
    Faulted(Fault),
}

impl System {
    /// Observes what `step` does, which is [`step`](Self::step) but in tests. The observation is only passed through so
    /// that its memory is used again.
    #[inline]
    pub fn observe(&mut self, mut observation: Box<Observation>, step: impl FnOnce(&mut System)) -> Box<Observation> {
        let is_skipped = self.cpu.it.cond().is_some_and(|cond| !self.cpu.flags.satisfy(cond));
        observation.accesses.clear();
        observation.ending = if is_skipped { Ending::Skipped } else { Ending::Completed };
        self.observation = Some(observation);
        step(self);
        self.observation.take().unwrap_or_default()
    }

    /// Stops the core and fails the run, because of the instruction that ran at `pc`.
    pub fn fail(&mut self, source: &str, text: String, pc: u32) {
        self.circuit.set_now(self.time());
        self.circuit.pc = Some(pc);
        self.circuit.notice(NoticeKind::Failure, source.into(), text);
        self.circuit.pc = None;
        self.halt(State::Stopped);
    }

    #[inline]
    pub(super) fn observe_access(&mut self, address: u32, size: Size, value: u32, is_write: bool) {
        if let Some(observation) = &mut self.observation {
            observation.add(Access { address, size, value, is_write });
        }
    }

    #[inline]
    pub(super) fn observe_return(&mut self, exc_return: u32) {
        if self.observation.is_some() {
            self.keep_return(exc_return);
        }
    }

    pub(super) fn observe_fault(&mut self, fault: Fault) {
        if let Some(observation) = self.observation.as_mut().filter(|it| !matches!(it.ending, Ending::Returned(_))) {
            observation.ending = Ending::Faulted(fault);
        }
    }

    #[cold]
    fn keep_return(&mut self, exc_return: u32) {
        let mut registers = self.registers();
        registers[15] = exc_return & !1;
        registers[16] = registers[16] & !(1 << 24) | (exc_return & 1) << 24;
        self.observation.iter_mut().for_each(|observation| observation.ending = Ending::Returned(registers));
    }
}

impl Observation {
    #[cold]
    fn add(&mut self, access: Access) {
        self.accesses.push(Access { value: access.value & access.size.mask(), ..access });
    }
}
