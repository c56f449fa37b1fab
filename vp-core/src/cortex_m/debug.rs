//! The core as a debugger sees it: its traps, and its registers and bus from outside.

use std::sync::Arc;

use super::nvic::PRIORITY_MASK;
use super::{State, System};
use crate::debug::{Traps, Watchpoint};
use crate::isa::{self, Insn, ItState};
use crate::model::Size;

/// The registers after R0 to R15.
pub const SPECIAL_REGISTERS: [&str; 7] = ["xpsr", "msp", "psp", "primask", "basepri", "faultmask", "control"];
pub const REGISTERS: usize = 16 + SPECIAL_REGISTERS.len();

impl System {
    /// The debugger's and the lookout's; `None` if there are none. They change only between two runs of the engine.
    #[inline]
    pub fn traps(&self) -> Option<&Arc<Traps>> {
        self.traps.as_ref()
    }

    /// Whether an engine must return before the next instruction.
    #[inline]
    pub fn meets_trap(&self) -> bool {
        self.traps.as_ref().is_some_and(|traps| {
            traps.has_breakpoint(self.cpu.pc()) || self.first_to_meet(&traps.watchpoints).is_some()
        })
    }

    /// One of the debugger's.
    pub fn meets_breakpoint(&self) -> bool {
        self.debugger_traps.as_ref().is_some_and(|traps| traps.has_breakpoint(self.cpu.pc()))
    }

    /// One of the debugger's that the next instruction will set off.
    pub fn meets_watchpoint(&self) -> Option<Watchpoint> {
        self.first_to_meet(self.debugger_watchpoints())
    }

    #[inline]
    pub fn watchpoint_on(&self, address: u32, length: u32, is_write: bool) -> Option<Watchpoint> {
        self.watchpoints().iter().copied().find(|watch| watch.is_set_off(address, length, is_write))
    }

    /// How many handlers have begun and not ended.
    pub fn active_handlers(&self) -> u32 {
        self.nvic.active.count_ones()
    }

    /// R0 to R15, and then the [`SPECIAL_REGISTERS`].
    pub fn registers(&self) -> [u32; REGISTERS] {
        let cpu = &self.cpu;
        let special = [
            cpu.xpsr(),
            if cpu.process_stack { cpu.other_sp } else { cpu.r[13] },
            cpu.process_stack_pointer(),
            cpu.primask.into(),
            cpu.basepri.into(),
            cpu.faultmask.into(),
            u32::from(cpu.process_stack) << 1 | u32::from(cpu.unprivileged),
        ];
        std::array::from_fn(|number| if number < 16 { cpu.r[number] } else { special[number - 16] })
    }

    /// By its position in [`registers`](Self::registers). A new PC wakes the core, and leaves an IT block.
    pub fn set_register(&mut self, number: usize, value: u32) {
        let (cpu, bit_0) = (&mut self.cpu, value & 1 != 0);
        match number {
            13 => cpu.r[13] = value & !3,
            15 if value & !1 == cpu.pc() => {}
            15 => {
                (cpu.r[15], cpu.it, self.entry) = (value & !1, ItState(0), None);
                if !matches!(cpu.state, State::Off | State::Standby) {
                    cpu.state = State::Running;
                }
            }
            ..16 => cpu.r[number] = value,
            // Which exception is active is the NVIC's to say.
            16 => cpu.set_xpsr(value & !0x1FF | u32::from(cpu.ipsr)),
            17 | 18 => *cpu.stack_pointer(number == 18) = value & !3,
            19 => cpu.primask = bit_0,
            20 => cpu.basepri = value as u8 & PRIORITY_MASK,
            21 => cpu.faultmask = bit_0,
            _ => {
                cpu.unprivileged = bit_0;
                cpu.select_stack(value & 2 != 0 && !cpu.in_handler());
            }
        }
    }

    /// Writes as a debugger does: privileged, and with all the effects of a write. `None` is a bus error.
    pub fn poke(&mut self, address: u32, size: Size, value: u32) -> Option<()> {
        let unprivileged = std::mem::take(&mut self.cpu.unprivileged);
        let result = self.write_bus(address, size, value).ok();
        self.cpu.unprivileged = unprivileged;
        result
    }

    /// Changes the cells of flash, past its interface. They must all exist.
    pub fn load_flash(&mut self, offset: usize, bytes: &[u8]) {
        self.circuit.memory.write_flash(offset, bytes);
    }

    pub(crate) fn set_debugger_traps(&mut self, traps: Option<Arc<Traps>>) {
        self.debugger_traps = traps;
        self.join_traps();
    }

    pub(crate) fn set_lookout_traps(&mut self, traps: Traps) {
        self.lookout_traps = (traps != Traps::default()).then(|| traps.into());
        self.join_traps();
    }

    pub(crate) fn debugger_watchpoints(&self) -> &[Watchpoint] {
        self.debugger_traps.as_ref().map_or(&[], |traps| &traps.watchpoints)
    }

    #[inline]
    pub fn watchpoints(&self) -> &[Watchpoint] {
        self.traps.as_ref().map_or(&[], |traps| &traps.watchpoints)
    }

    pub(crate) fn is_at_handler_start(&self) -> bool {
        self.entry == Some(self.cpu.cycles)
    }

    fn join_traps(&mut self) {
        let traps = match (&self.debugger_traps, &self.lookout_traps) {
            (Some(debugger), Some(lookout)) => Some(debugger.joined(lookout).into()),
            (debugger, lookout) => debugger.clone().or(lookout.clone()),
        };
        if self.watchpoints() != traps.as_ref().map_or(&[][..], |traps| &traps.watchpoints) {
            self.mpu.forget_map();
        }
        self.traps = traps;
    }

    #[inline]
    fn first_to_meet(&self, watchpoints: &[Watchpoint]) -> Option<Watchpoint> {
        watchpoints.first()?;
        let (address, length, is_write) = self.next_access()?;
        watchpoints.iter().copied().find(|watch| watch.is_set_off(address, length, is_write))
    }

    /// The address and length of what the next instruction reads or writes, and whether it writes.
    pub(super) fn next_access(&self) -> Option<(u32, u32, bool)> {
        let (cpu, flash) = (&self.cpu, self.memory().flash());
        let halfword = |further| self.memory().read(cpu.pc().wrapping_add(further), 2).map(|value| value as u16);
        let insn = match flash.offset(cpu.pc(), 2) {
            Some(offset) => flash.instruction(offset)?.insn,
            None => isa::decode(halfword(0)?, halfword(2).unwrap_or(0)).insn,
        };
        let block = |n, list: u16, decrement| (self.block(n, list, decrement).0, 4 * list.count_ones());
        let ((address, length), is_write) = match insn {
            _ if cpu.it.cond().is_some_and(|cond| !cpu.flags.satisfy(cond)) => return None,
            Insn::Load { size, address, .. } => ((self.resolve(address).0, size.bytes()), false),
            Insn::Store { size, address, .. } => ((self.resolve(address).0, size.bytes()), true),
            Insn::LoadDual { address, .. } => ((self.resolve(address).0, 8), false),
            Insn::StoreDual { address, .. } => ((self.resolve(address).0, 8), true),
            Insn::LoadMultiple { n, list, decrement, .. } => (block(n, list, decrement), false),
            Insn::StoreMultiple { n, list, decrement, .. } => (block(n, list, decrement), true),
            Insn::LoadExclusive { n, offset, size, .. } => {
                ((cpu.get(n).wrapping_add(offset.into()), size.bytes()), false)
            }
            Insn::StoreExclusive { n, offset, size, .. } if cpu.exclusive => {
                ((cpu.get(n).wrapping_add(offset.into()), size.bytes()), true)
            }
            Insn::TableBranch { n, m, size } => {
                ((cpu.get(n).wrapping_add(cpu.get(m).wrapping_mul(size.bytes())), size.bytes()), false)
            }
            _ => return None,
        };
        (length > 0).then_some((address, length, is_write))
    }
}
