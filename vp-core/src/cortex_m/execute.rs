//! The reference interpreter: one instruction at a time, as the ARMv7-M ARM describes it in chapter A7.

use super::mpu::EXECUTE;
use super::nvic::SV_CALL;
use super::scs::DIV_0_TRP;
use super::{Fault, System, alu};
use crate::NoticeKind;
use crate::isa::{Decoded, Insn, ItState, Reg, timing};

const SEMIHOSTING: u8 = 0xAB;

/// Where execution goes after an instruction. It is all whole words, as the host stalls on a word that was just written
/// in parts.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(super) enum Flow {
    Next,
    /// Its condition failed.
    Skipped,
    /// Bit 0 is ignored.
    Jump(u32),
    /// Bit 0 becomes EPSR.T.
    Call(u32),
    /// As `Call`, but it may also end a handler.
    Exchange(u32),
    /// With the new ITSTATE.
    It(u32),
}

impl System {
    /// Executes one instruction, or raises its fault. Returns whether it was a branch, taken or not.
    #[inline]
    pub fn step(&mut self) -> bool {
        self.try_step().unwrap_or_else(|fault| {
            self.raise(fault);
            true
        })
    }

    #[inline]
    fn try_step(&mut self) -> Result<bool, Fault> {
        let pc = self.cpu.pc();
        self.check_access(pc, 2, EXECUTE, self.cpu.is_privileged())?;
        let flash = self.memory().flash();
        let in_flash = flash.offset(pc, 2).and_then(|offset| Some((*flash.instruction(offset)?, offset)));
        let (decoded, position) = match in_flash {
            // Code that the firmware has programmed is not the image's, and must not cover it.
            Some((decoded, offset)) => {
                (decoded, Some(offset).filter(|_| self.memory().is_original(offset, decoded.length.into())))
            }
            None => (self.fetch_outside_flash(pc)?, Some(self.tally.position_in_sram(pc))),
        };
        let Decoded { insn, length, cycles, skipped: cycles_skipped, is_recorded, .. } =
            decoded.under(self.flash_waits());
        self.check_access(pc, length.into(), EXECUTE, self.cpu.is_privileged())?;
        let next = pc.wrapping_add(length.into());
        let flow = match self.cpu.it.cond() {
            _ if !self.cpu.thumb => return Err(Fault::InvalidState),
            _ if !insn.is_allowed_in(self.cpu.it) => return Err(self.unpredictable()),
            Some(cond) if !self.cpu.flags.satisfy(cond) && !matches!(insn, Insn::Bkpt(_)) => Flow::Skipped,
            _ => self.execute(&insn, next)?,
        };
        let skipped = matches!(flow, Flow::Skipped);
        position.into_iter().for_each(|position| self.tally.count(position, skipped));
        if is_recorded && let Some(offset) = position {
            self.record_fork(offset, flow);
        }
        self.cpu.cycles += u64::from(if skipped { cycles_skipped } else { cycles });
        self.cpu.it = self.cpu.it.advanced();
        self.cpu.r[15] = next;
        if let Flow::Jump(target) | Flow::Exchange(target) = flow
            && let Some(position) = position.filter(|_| insn.is_table_jump())
        {
            self.tally.count_jump(position, target & !1);
            self.has_computed_target = true;
        }
        match flow {
            Flow::Next => return Ok(false),
            Flow::Skipped => return Ok(insn.is_branch()),
            Flow::It(state) => {
                self.cpu.it = ItState(state as u8);
                return Ok(false);
            }
            Flow::Jump(target) => self.cpu.r[15] = target & !1,
            Flow::Call(target) => {
                self.jump_to_vector(target);
                self.has_computed_target = true;
            }
            Flow::Exchange(target) => self.branch_exchange(target),
        }
        Ok(true)
    }

    #[inline]
    fn execute(&mut self, insn: &Insn, next: u32) -> Result<Flow, Fault> {
        let cpu = &mut self.cpu;
        let pc = cpu.get(Reg::PC);
        let branch_if = |taken, offset| if taken { Flow::Jump(pc.wrapping_add_signed(offset)) } else { Flow::Skipped };
        match *insn {
            Insn::Alu { op, flags, d, n, operand } => {
                let result = cpu.alu(op, flags.applies(cpu.it), n, operand);
                if let Some(d) = d {
                    cpu.set(d, result);
                }
            }
            Insn::Adr { d, offset } => cpu.set(d, (pc & !3).wrapping_add_signed(offset)),
            Insn::Movt { d, value } => cpu.set(d, u32::from(value) << 16 | cpu.get(d) & 0xFFFF),
            Insn::Mla { d, n, m, a, subtract } => {
                let product = cpu.get(n).wrapping_mul(cpu.get(m));
                cpu.set(d, if subtract { cpu.get(a).wrapping_sub(product) } else { cpu.get(a).wrapping_add(product) });
            }
            Insn::MulLong { low, high, n, m, signed, accumulate } => {
                let widen = |value: u32| if signed { value as i32 as u64 } else { value.into() };
                let start = if accumulate { u64::from(cpu.get(high)) << 32 | u64::from(cpu.get(low)) } else { 0 };
                let result = widen(cpu.get(n)).wrapping_mul(widen(cpu.get(m))).wrapping_add(start);
                cpu.cycles += u64::from(timing::multiply(cpu.get(n), cpu.get(m), accumulate));
                cpu.set(low, result as u32);
                cpu.set(high, (result >> 32) as u32);
            }
            Insn::Div { m, .. } if cpu.get(m) == 0 && self.scb.ccr & DIV_0_TRP != 0 => return Err(Fault::DivideByZero),
            Insn::Div { d, n, m, signed } => {
                cpu.cycles += u64::from(timing::divide(cpu.get(n), cpu.get(m), signed));
                cpu.set(d, alu::divide(cpu.get(n), cpu.get(m), signed));
            }
            Insn::Saturate { d, n, shift, amount, min, max } => {
                let value = alu::shift_c(cpu.get(n), shift, amount.into(), false).0 as i32;
                cpu.flags.q |= !(min..=max).contains(&value);
                cpu.set(d, value.clamp(min, max) as u32);
            }
            Insn::Extend { d, m, size, signed, rotation } => {
                cpu.set(d, alu::extend(cpu.get(m).rotate_right(rotation.into()), size, signed));
            }
            Insn::Unary { op, d, m } => cpu.set(d, alu::unary(op, cpu.get(m))),
            Insn::Extract { d, n, lsb, width, signed } => {
                cpu.set(d, alu::extract(cpu.get(n), lsb.into(), width.into(), signed));
            }
            Insn::Insert { d, n, mask } => {
                let field = n.map_or(0, |n| cpu.get(n) << mask.trailing_zeros());
                cpu.set(d, cpu.get(d) & !mask | field & mask);
            }

            Insn::Load { t, size, signed, address, unprivileged } => {
                return self.load_single(t, size, signed, address, unprivileged);
            }
            Insn::Store { t, size, address, unprivileged } => self.store_single(t, size, address, unprivileged)?,
            Insn::LoadDual { t, t2, address } => self.load_dual([t, t2], address)?,
            Insn::StoreDual { t, t2, address } => self.store_dual([t, t2], address)?,
            Insn::LoadMultiple { n, list, decrement, writeback } => {
                let target = self.load_multiple(n, list, decrement, writeback)?;
                return Ok(if list & Reg::PC.bit() != 0 { Flow::Exchange(target) } else { Flow::Next });
            }
            Insn::StoreMultiple { n, list, decrement, writeback } => {
                self.store_multiple(n, list, decrement, writeback)?
            }
            Insn::LoadExclusive { t, n, offset, size } => self.load_exclusive(t, n, offset, size)?,
            Insn::StoreExclusive { d, t, n, offset, size } => self.store_exclusive(d, t, n, offset, size)?,
            Insn::Clrex => cpu.exclusive = false,

            Insn::B { cond, offset } => return Ok(branch_if(cond.is_none_or(|cond| cpu.flags.satisfy(cond)), offset)),
            Insn::Cbz { n, nonzero, offset } => return Ok(branch_if((cpu.get(n) != 0) == nonzero, offset)),
            Insn::Bl { offset } => {
                cpu.set(Reg::LR, next | 1);
                return Ok(branch_if(true, offset));
            }
            Insn::Bx { m, link: false } => return Ok(Flow::Exchange(cpu.get(m))),
            Insn::Bx { m, link: true } => {
                let target = cpu.get(m);
                cpu.set(Reg::LR, next | 1);
                return Ok(Flow::Call(target));
            }
            Insn::MovPc { m, relative } => {
                return Ok(Flow::Jump(cpu.get(m).wrapping_add(if relative { pc } else { 0 })));
            }
            Insn::TableBranch { n, m, size } => {
                let entry = cpu.get(n).wrapping_add(cpu.get(m).wrapping_mul(size.bytes()));
                return Ok(Flow::Jump(pc.wrapping_add(2 * self.load_checked(entry, size)?)));
            }
            Insn::It(state) => return Ok(Flow::It(state.0.into())),

            Insn::Nop | Insn::Isb => {}
            Insn::Bkpt(SEMIHOSTING) => self.semihost(),
            Insn::Bkpt(_) => return Err(Fault::Breakpoint),
            Insn::Wfi | Insn::Wfe | Insn::Sev | Insn::Svc | Insn::Cps { .. } | Insn::Mrs { .. } | Insn::Msr { .. } => {
                self.execute_detached(*insn)
            }

            Insn::Undefined => return Err(Fault::Undefined),
            Insn::Coprocessor => return Err(Fault::NoCoprocessor),
            Insn::Unpredictable => return Err(self.unpredictable()),
        }
        Ok(Flow::Next)
    }

    #[cold]
    fn record_fork(&mut self, offset: usize, flow: Flow) {
        let skipped = match flow {
            Flow::It(state) => ItState(state as u8).cond().is_some_and(|cond| !self.cpu.flags.satisfy(cond)),
            _ => matches!(flow, Flow::Skipped),
        };
        self.record_way(self.memory().image().span().base + offset as u32, skipped, self.cpu.r[13]);
    }

    pub(super) fn supervisor_call(&mut self) {
        if self.nvic.group_priority(SV_CALL) < self.execution_priority() {
            self.nvic.set_pending(SV_CALL, true);
            self.yield_now();
        } else {
            self.raise(Fault::MaskedSvc);
        }
    }

    #[cold]
    fn unpredictable(&mut self) -> Fault {
        self.notice(NoticeKind::Misuse, "core", "an UNPREDICTABLE instruction, taken as undefined");
        Fault::Undefined
    }
}
