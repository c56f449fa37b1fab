//! Tells a [`Flow`](crate::model::Flow) what each instruction does with the registers. The bus tells it the rest.

use super::System;
use crate::isa::{Address, AluOp, Insn, Offset, Operand, Reg};

impl System {
    /// Before the next instruction is executed.
    pub(crate) fn follow_instruction(&mut self) {
        let (pc, flash) = (self.cpu.pc(), self.memory().flash());
        let in_flash = flash.offset(pc, 2).and_then(|offset| flash.instruction(offset).copied());
        let Some(decoded) = in_flash.or_else(|| self.next_instruction()) else { return };
        self.circuit.follow(|follower| follower.expect_moves([]));
        self.circuit.follow_access(pc, decoded.length.into(), false);
        if self.cpu.it.cond().is_some_and(|cond| !self.cpu.flags.satisfy(cond)) {
            return;
        }
        let (used, overwritten) = registers(decoded.insn);
        self.circuit.follow(|follower| {
            follower.note_registers(used, overwritten);
            match decoded.insn {
                Insn::Load { t, .. } | Insn::Store { t, .. } => follower.expect_moves([t.index()]),
                Insn::LoadDual { t, t2, .. } | Insn::StoreDual { t, t2, .. } => {
                    follower.expect_moves([t.index(), t2.index()]);
                }
                Insn::LoadMultiple { list, .. } | Insn::StoreMultiple { list, .. } => {
                    follower.expect_moves(Reg::list(list).map(Reg::index));
                }
                _ => {}
            }
        });
    }

    /// What an instruction costs depends on code around it, which need not run itself.
    pub(crate) fn follow_cost(&mut self, pc: u32) {
        let flash = self.memory().flash();
        let (base, offsets) = (flash.span().base, flash.offset(pc, 2).map(|offset| flash.neighbours(offset)));
        self.circuit.follow(|follower| follower.expect_moves([]));
        for offset in offsets.unwrap_or_default() {
            self.circuit.follow_access(base + (offset & !1) as u32, 2, false);
        }
    }
}

/// Those that it may read or may change, and those that it is sure to overwrite; but not those that it loads or stores.
fn registers(insn: Insn) -> (u16, u16) {
    use Insn::*;
    let of_address = |address: Address| match address.offset {
        Offset::Reg { m, .. } => address.base.bit() | m.bit(),
        Offset::Imm(_) => address.base.bit(),
    };
    let of = |register: Option<Reg>| register.map_or(0, Reg::bit);
    match insn {
        Alu { op, d, n, operand, .. } => {
            let second = match operand {
                Operand::Imm { .. } => 0,
                Operand::Reg { m, .. } => m.bit(),
                Operand::RegShift { m, s, .. } => m.bit() | s.bit(),
            };
            (second | if matches!(op, AluOp::Mov | AluOp::Mvn) { 0 } else { n.bit() }, of(d))
        }
        Adr { d, .. } => (0, d.bit()),
        Mla { d, n, m, a, .. } => (n.bit() | m.bit() | a.bit(), d.bit()),
        MulLong { low, high, n, m, .. } => (low.bit() | high.bit() | n.bit() | m.bit(), 0),
        Div { d, n, m, .. } => (n.bit() | m.bit(), d.bit()),
        Saturate { d, n, .. } | Extract { d, n, .. } | Extend { d, m: n, .. } | Unary { d, m: n, .. } => {
            (n.bit(), d.bit())
        }
        Insert { d, n, .. } => (d.bit() | of(n), 0),
        Load { address, .. } | Store { address, .. } | LoadDual { address, .. } | StoreDual { address, .. } => {
            (of_address(address), 0)
        }
        LoadExclusive { t: m, n, .. } | TableBranch { n, m, .. } => (n.bit() | m.bit(), 0),
        StoreExclusive { d, t, n, .. } => (d.bit() | t.bit() | n.bit(), 0),
        LoadMultiple { n, .. } | StoreMultiple { n, .. } | Cbz { n, .. } | Msr { n, .. } | MovPc { m: n, .. } => {
            (n.bit(), 0)
        }
        Movt { d, .. } | Mrs { d, .. } => (d.bit(), 0),
        Bl { .. } => (0, Reg::LR.bit()),
        Bx { m, link } => (m.bit(), of(link.then_some(Reg::LR))),
        B { .. } | It(_) | Clrex | Nop | Isb | Wfi | Wfe | Sev | Svc | Cps { .. } => (0, 0),
        Bkpt(_) | Undefined | Coprocessor | Unpredictable => (!0, 0),
    }
}
