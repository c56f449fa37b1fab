//! One instruction in its place, and what the compiler must know of it.

use fsvp_core::Flash;
use fsvp_core::cortex_m::System;
use fsvp_core::isa::timing::Waits;
use fsvp_core::isa::{Address, AluOp, Cond, Decoded, Indexing, Insn, ItState, Offset, Operand, Reg, Shift};
use fsvp_core::model::Memory;

use crate::profile::Reach;
use crate::settings::{Optimisation, Settings};

// Sets of flags, by their order in the frame.
pub const N: u8 = 1;
pub const Z: u8 = 2;
pub const C: u8 = 4;
pub const V: u8 = 8;
pub const ALL_FLAGS: u8 = N | Z | C | V;

#[derive(Clone, Copy, Debug)]
pub struct Op {
    pub pc: u32,
    pub it: ItState,
    /// With its costs under `waits`.
    pub decoded: Decoded,
    pub waits: Waits,
    pub reach: Reach,
    pub role: Role,
    pub settings: Settings,
}

/// A short branch forward can be compiled without a branch on the host, together with what it passes over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Bypass,
    /// Its flags are overwritten before anything can see them.
    Bypassed,
}

/// The bytes of SRAM that an instruction accesses, at a fixed distance from a register's value.
#[derive(Clone, Copy)]
pub struct Extent {
    pub base: Reg,
    pub first: i32,
    pub length: u32,
    /// Whether the value must be a multiple of 4.
    pub must_be_aligned: bool,
}

impl Op {
    pub fn next(&self) -> u32 {
        self.pc.wrapping_add(self.decoded.length.into())
    }

    /// The PC as an operand.
    pub fn pc_value(&self) -> u32 {
        self.pc.wrapping_add(4)
    }

    /// The address and size of the constant that it loads, if it does.
    pub fn literal(&self) -> Option<(u32, u32)> {
        let Insn::Load { size, address: Address { base: Reg::PC, offset: Offset::Imm(offset), .. }, .. } =
            self.decoded.insn
        else {
            return None;
        };
        Some(((self.pc_value() & !3).wrapping_add_signed(offset.into()), size.bytes()))
    }

    /// The register from which it loads or stores.
    pub fn base(&self) -> Option<Reg> {
        use Insn::*;
        match self.decoded.insn {
            Load { address, .. } | Store { address, .. } | LoadDual { address, .. } | StoreDual { address, .. } => {
                Some(address.base)
            }
            LoadMultiple { n, .. } | StoreMultiple { n, .. } => Some(n),
            _ => None,
        }
    }

    pub fn extent(&self) -> Option<Extent> {
        use Insn::*;
        let distance = |address: Address| match address.offset {
            _ if address.indexing == Indexing::Post => Some(0),
            Offset::Imm(offset) => Some(i32::from(offset)),
            Offset::Reg { .. } => None,
        };
        let (first, length, must_be_aligned) = match self.decoded.insn {
            Load { t: Reg::PC, .. } => return None,
            Load { size, address, .. } | Store { size, address, .. } => (distance(address)?, size.bytes(), false),
            LoadDual { address, .. } | StoreDual { address, .. } => (distance(address)?, 8, true),
            LoadMultiple { list, decrement, .. } | StoreMultiple { list, decrement, .. } => {
                let length = 4 * list.count_ones();
                (if decrement { -(length as i32) } else { 0 }, length, true)
            }
            _ => return None,
        };
        let base = self.base().filter(|&base| base != Reg::PC && self.reach == Reach::Sram)?;
        Some(Extent { base, first, length, must_be_aligned })
    }

    /// The first and last addresses of the bytes in flash that compiled code takes for granted.
    pub fn footprint(&self, flash: &Flash) -> impl Iterator<Item = u32> {
        let literal = self.literal().filter(|&(address, size)| flash.offset(address, size as usize).is_some());
        [(self.pc, self.decoded.length.into())]
            .into_iter()
            .chain(literal)
            .flat_map(|(first, size)| [first, first + (size - 1)])
    }

    /// The pages that those lie in, and those that its costs depend on.
    pub fn pages(&self, flash: &Flash) -> impl Iterator<Item = usize> {
        let neighbours = flash.offset(self.pc, 2).into_iter().flat_map(|offset| flash.neighbours(offset));
        let offsets = self.footprint(flash).filter_map(|address| flash.offset(address, 1));
        offsets.chain(neighbours).map(|offset| offset / Memory::PAGE)
    }

    pub fn is_compilable(&self) -> bool {
        use Insn::*;
        let insn = self.decoded.insn;
        let supported = match insn {
            Alu { .. } | Adr { .. } | Movt { .. } | Mla { .. } | MulLong { .. } | Div { .. } | Saturate { .. } => true,
            Extend { .. } | Unary { .. } | Extract { .. } | Insert { .. } | Nop | Isb => true,
            It(_) => !self.decoded.is_recorded,
            B { .. } | Bl { .. } | Cbz { .. } | Bx { .. } | MovPc { .. } => true,
            Load { t: Reg::PC, unprivileged, .. } => !unprivileged && self.reach < Reach::Anywhere,
            Load { unprivileged, .. } | Store { unprivileged, .. } => !unprivileged,
            LoadDual { .. } | LoadMultiple { .. } | TableBranch { .. } => self.reach < Reach::Anywhere,
            StoreDual { .. } | StoreMultiple { .. } => self.reach == Reach::Sram,
            _ => System::is_detachable(insn),
        };
        supported && insn.is_allowed_in(self.it) && (!self.calls_out() || self.settings.uses(Optimisation::DirectCalls))
    }

    /// Whether it goes through the bus or is a system instruction, which may cut the budget short.
    pub fn calls_out(&self) -> bool {
        match self.decoded.insn {
            Insn::Load { .. } => self.reach == Reach::Anywhere,
            Insn::Store { .. } => self.reach != Reach::Sram,
            insn => System::is_detachable(insn),
        }
    }

    pub fn stores(&self) -> bool {
        matches!(self.decoded.insn, Insn::Store { .. } | Insn::StoreDual { .. } | Insn::StoreMultiple { .. })
    }

    /// Whether compiled code may stop before it.
    pub fn may_exit(&self) -> bool {
        use Insn::*;
        matches!(self.decoded.insn, Load { .. } | LoadDual { .. } | LoadMultiple { .. } | TableBranch { .. })
            || matches!(self.decoded.insn, Store { .. } | StoreDual { .. } | StoreMultiple { .. } | Div { .. })
    }

    pub fn cond(&self) -> Option<Cond> {
        if let Insn::B { cond: Some(cond), .. } = self.decoded.insn { Some(cond) } else { self.it.cond() }
    }

    pub fn is_unconditional(&self) -> bool {
        self.cond().is_none() && self.role == Role::Plain
    }

    /// Whether it has a fixed cost, and changes no more than a register and the flags.
    pub fn is_selectable(&self) -> bool {
        use Insn::*;
        let insn = self.decoded.insn;
        matches!(
            insn,
            Alu { .. } | Adr { .. } | Movt { .. } | Extend { .. } | Unary { .. } | Extract { .. } | Insert { .. } | Nop
        )
    }

    pub fn sets_flags(&self) -> bool {
        matches!(self.decoded.insn, Insn::Alu { flags, .. } if flags.applies(self.it)) && self.role != Role::Bypassed
    }

    /// Whether its condition needs a branch on the host. One that costs the same either way and only writes a
    /// register does not.
    pub fn forks(&self) -> bool {
        match self.decoded.insn {
            _ if self.role != Role::Plain => false,
            Insn::Cbz { .. } => true,
            _ if self.cond().is_none() => false,
            _ if self.decoded.cycles != self.decoded.skipped => true,
            _ => !self.is_selectable() || self.sets_flags() || !self.settings.uses(Optimisation::Selects),
        }
    }

    /// The flags that it may read, and those that it is sure to write.
    pub fn flags(&self) -> (u8, u8) {
        let tested = self.cond().map_or(0, flags_of);
        let Insn::Alu { op, operand, .. } = self.decoded.insn else { return (tested, 0) };
        let sets = self.sets_flags();
        let reads_carry = matches!(op, AluOp::Adc | AluOp::Sbc)
            || matches!(operand, Operand::Reg { shift: Shift::Rrx, .. })
            || matches!(operand, Operand::RegShift { .. }) && sets;
        let written = match (op, operand) {
            _ if !sets || tested != 0 => 0,
            (AluOp::Add | AluOp::Adc | AluOp::Sub | AluOp::Sbc | AluOp::Rsb, _) => ALL_FLAGS,
            (AluOp::Mul, _) | (_, Operand::Imm { carry: None, .. } | Operand::Reg { amount: 0, .. }) => N | Z,
            _ => N | Z | C,
        };
        (tested | if reads_carry { C } else { 0 }, written)
    }

    /// The registers that it reads, and those that it writes. Only speed depends on these.
    pub fn registers(&self) -> (u16, u16) {
        use Insn::*;
        let bit = |register: Option<Reg>| register.map_or(0, Reg::bit);
        let inputs = |at: Address| at.base.bit() | if let Offset::Reg { m, .. } = at.offset { m.bit() } else { 0 };
        let moved = |at: Address| bit((at.indexing != Indexing::Offset).then_some(at.base));
        let (read, written) = match self.decoded.insn {
            Alu { op, d, n, operand, .. } => {
                let second = match operand {
                    Operand::Imm { .. } => 0,
                    Operand::Reg { m, .. } => m.bit(),
                    Operand::RegShift { m, s, .. } => m.bit() | s.bit(),
                };
                (bit((!matches!(op, AluOp::Mov | AluOp::Mvn)).then_some(n)) | second, bit(d))
            }
            Adr { d, .. } | Movt { d, .. } => (0, d.bit()),
            Mla { d, n, m, a, .. } => (n.bit() | m.bit() | a.bit(), d.bit()),
            MulLong { low, high, n, m, .. } => (n.bit() | m.bit(), low.bit() | high.bit()),
            Div { d, n, m, .. } => (n.bit() | m.bit(), d.bit()),
            Saturate { d, n, .. } | Extract { d, n, .. } | Extend { d, m: n, .. } | Unary { d, m: n, .. } => {
                (n.bit(), d.bit())
            }
            Insert { d, n, .. } => (bit(n), d.bit()),
            Load { t, address, .. } => (inputs(address), t.bit() | moved(address)),
            Store { t, address, .. } => (inputs(address) | t.bit(), moved(address)),
            LoadDual { t, t2, address } => (inputs(address), t.bit() | t2.bit() | moved(address)),
            StoreDual { t, t2, address } => (inputs(address) | t.bit() | t2.bit(), moved(address)),
            LoadMultiple { n, list, writeback, .. } => (n.bit(), list | bit(writeback.then_some(n))),
            StoreMultiple { n, list, writeback, .. } => (n.bit() | list, bit(writeback.then_some(n))),
            Mrs { d, .. } => (0, d.bit()),
            Msr { n, .. } => (n.bit(), 0),
            Bl { .. } => (0, Reg::LR.bit()),
            Bx { m, link } => (m.bit(), bit(link.then_some(Reg::LR))),
            Cbz { n, .. } | MovPc { m: n, .. } => (n.bit(), 0),
            TableBranch { n, m, .. } => (n.bit() | m.bit(), 0),
            _ => (0, 0),
        };
        (read & !Reg::PC.bit(), written & !Reg::PC.bit())
    }
}

/// Conditions come in pairs, of which the second is the opposite of the first.
pub fn is_first_of_pair(cond: Cond) -> bool {
    use Cond::*;
    matches!(cond, Eq | Cs | Mi | Vs | Hi | Ge | Gt)
}

pub fn flags_of(cond: Cond) -> u8 {
    match cond {
        Cond::Eq | Cond::Ne => Z,
        Cond::Cs | Cond::Cc => C,
        Cond::Mi | Cond::Pl => N,
        Cond::Vs | Cond::Vc => V,
        Cond::Hi | Cond::Ls => C | Z,
        Cond::Ge | Cond::Lt => N | V,
        Cond::Gt | Cond::Le => N | Z | V,
    }
}
