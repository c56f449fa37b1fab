//! The instructions that speak for their line at -O0 and at GCC's -Og.
//!
//! -Og has no pass that hoists, sinks or merges what a statement does. But it carries values from block to block with
//! moves that belong to no statement, lets equal blocks of such moves stand in for each other, and makes a `switch` of
//! several `if`s. What it adds has no line, and gets that of whatever it compiled last. So a move never speaks for a
//! line. A call or a store always has its own, and any other instruction does if it follows that line's statement mark
//! with no other way to it.

use std::collections::BTreeSet;

use fsvp_core::isa::{Address, AluOp, Insn, Operand, Reg};

use crate::code::Code;
use crate::lines::LineTable;
use crate::paths::Place;

pub(crate) fn witnesses(
    table: &LineTable,
    marks: &[(u32, Place)],
    code: &Code,
    needs_proof: impl Fn(&Place) -> bool,
) -> Vec<u32> {
    let marks = BTreeSet::from_iter(marks);
    let mut marks = marks.into_iter().peekable();
    let (mut found, mut marked, mut open) = (Vec::new(), BTreeSet::new(), None);
    for (&address, instruction) in &code.instructions {
        if code.joins.contains(&address) || code.falls_into(address).is_none() {
            (marked, open) = (BTreeSet::new(), None);
        }
        while let Some(&(at, place)) = marks.next_if(|mark| mark.0 <= address) {
            marked.extend((at == address).then_some(place));
        }
        open = table.starting(address).or(open).filter(|row| row.addresses.contains(&address));
        let Some(row) = open.filter(|row| !row.is_optimised && needs_proof(&row.place)) else { continue };
        let insn = instruction.insn;
        if row.is_exact() {
            found.extend(code.head(address, row.addresses.end));
        } else if acts(insn) || marked.contains(&row.place) && !only_moves(insn) || is_push(insn) {
            found.push(address);
        } else if !insn.is_branch() {
            continue;
        }
        open = None;
    }
    found
}

/// A store to the stack may only be a spill.
fn acts(insn: Insn) -> bool {
    match insn {
        Insn::Store { address, .. } | Insn::StoreDual { address, .. } => !is_local(address),
        Insn::Bl { .. } | Insn::Bx { link: true, .. } | Insn::StoreExclusive { .. } => true,
        _ => false,
    }
}

/// A prologue has the line of its function's start. An epilogue can take the place of any jump to it, and its line.
fn is_push(insn: Insn) -> bool {
    matches!(insn, Insn::StoreMultiple { n: Reg::SP, writeback: true, .. })
}

fn only_moves(insn: Insn) -> bool {
    match insn {
        Insn::Alu { op: AluOp::Mov | AluOp::Mvn, operand, .. } => {
            matches!(operand, Operand::Imm { .. } | Operand::Reg { amount: 0, .. })
        }
        // A constant can be made from the one that its register is known to hold.
        Insn::Alu { op: AluOp::Add | AluOp::Sub, d: Some(d), n, operand: Operand::Imm { .. }, .. } => {
            d == n || is_base_of_frame(n)
        }
        Insn::Alu { d: Some(Reg::SP), .. } => true,
        Insn::Load { address, .. }
        | Insn::LoadDual { address, .. }
        | Insn::Store { address, .. }
        | Insn::StoreDual { address, .. } => is_local(address),
        Insn::LoadMultiple { .. } | Insn::StoreMultiple { .. } | Insn::Bx { link: false, .. } => true,
        Insn::Adr { .. } | Insn::Movt { .. } | Insn::Extend { .. } | Insn::B { cond: None, .. } => true,
        Insn::It(_) | Insn::Nop => true,
        _ => false,
    }
}

fn is_local(address: Address) -> bool {
    address.base == Reg::PC || is_base_of_frame(address.base)
}

fn is_base_of_frame(register: Reg) -> bool {
    register == Reg::SP || register.index() == 7
}
