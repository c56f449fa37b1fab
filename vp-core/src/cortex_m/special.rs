//! System instructions, above all CPS, MRS and MSR (ARMv7-M ARM, B5.2). Unprivileged code reads zeros, and its writes are ignored.

use super::nvic::PRIORITY_MASK;
use super::{Flags, State, System};
use crate::isa::{Insn, Reg};

const MSP: u8 = 8;
const PSP: u8 = 9;
const PRIMASK: u8 = 16;
const BASEPRI: u8 = 17;
const BASEPRI_MAX: u8 = 18;
const FAULTMASK: u8 = 19;
const CONTROL: u8 = 20;

impl System {
    /// Whether `insn` is a system instruction that [`execute_detached`](Self::execute_detached) can do: it involves no
    /// flag, and no change of privilege or stack.
    pub fn is_detachable(insn: Insn) -> bool {
        match insn {
            Insn::Wfi | Insn::Wfe | Insn::Sev | Insn::Svc | Insn::Cps { faultmask: false, .. } => true,
            Insn::Mrs { sysm, .. } => sysm >= 4,
            Insn::Msr { sysm, .. } => matches!(sysm, MSP | PSP | PRIMASK | BASEPRI | BASEPRI_MAX),
            _ => false,
        }
    }

    /// For an engine that keeps the registers elsewhere. Of them only the PC, the SP and the operand must be in place.
    /// It neither counts the instruction nor moves past it.
    #[inline(always)]
    pub fn execute_detached(&mut self, insn: Insn) {
        match insn {
            Insn::Wfi => self.sleep(State::WaitingForInterrupt),
            Insn::Wfe => self.sleep(State::WaitingForEvent),
            Insn::Sev => self.cpu.event = true,
            Insn::Svc => self.supervisor_call(),
            Insn::Cps { disable, primask, faultmask } => self.change_masks(disable, primask, faultmask),
            Insn::Mrs { d, sysm } => self.move_from_special(d, sysm),
            Insn::Msr { n, sysm } => self.move_to_special(n, sysm),
            other => debug_assert!(false, "{other:?} is no system instruction"),
        }
    }

    #[inline]
    fn change_masks(&mut self, disable: bool, primask: bool, faultmask: bool) {
        for (selected, sysm) in [(primask, PRIMASK), (faultmask, FAULTMASK)] {
            if selected {
                self.write_special(sysm, disable.into());
            }
        }
    }

    fn move_from_special(&mut self, d: Reg, sysm: u8) {
        let cpu = &mut self.cpu;
        let value = match sysm {
            // EPSR always reads as zero.
            0..8 => {
                (if sysm & 4 == 0 { cpu.flags.bits() } else { 0 }) | if sysm & 1 != 0 { cpu.ipsr.into() } else { 0 }
            }
            CONTROL => u32::from(cpu.process_stack) << 1 | u32::from(cpu.unprivileged),
            _ if !cpu.is_privileged() => 0,
            MSP | PSP => *cpu.stack_pointer(sysm == PSP),
            PRIMASK => cpu.primask.into(),
            BASEPRI | BASEPRI_MAX => cpu.basepri.into(),
            FAULTMASK => cpu.faultmask.into(),
            _ => 0,
        };
        cpu.set(d, value);
    }

    fn move_to_special(&mut self, n: Reg, sysm: u8) {
        self.write_special(sysm, self.cpu.get(n));
    }

    #[inline]
    fn write_special(&mut self, sysm: u8, value: u32) {
        let (bit_0, priority) = (value & 1 != 0, value as u8 & PRIORITY_MASK);
        match sysm {
            0..4 => self.cpu.flags = Flags::from_bits(value),
            _ if !self.cpu.is_privileged() => {}
            MSP | PSP => *self.cpu.stack_pointer(sysm == PSP) = value & !3,
            PRIMASK => self.cpu.primask = bit_0,
            BASEPRI => self.cpu.basepri = priority,
            BASEPRI_MAX if priority != 0 && (priority < self.cpu.basepri || self.cpu.basepri == 0) => {
                self.cpu.basepri = priority;
            }
            // NMI and HardFault handlers cannot set it.
            FAULTMASK if !bit_0 || self.execution_priority() >= 0 => self.cpu.faultmask = bit_0,
            CONTROL => {
                self.cpu.unprivileged = bit_0;
                if !self.cpu.in_handler() {
                    self.cpu.select_stack(value & 2 != 0);
                }
            }
            _ => {}
        }
        if self.nvic.pending & self.nvic.enabled != 0 {
            self.yield_now();
        }
    }
}
