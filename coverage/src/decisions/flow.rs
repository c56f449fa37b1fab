//! The control-flow graph around one copy of one decision.

use std::collections::BTreeSet;

use fsvp_core::Counts;
use fsvp_core::isa::{Address, AluOp, Cond, Indexing, Insn, Operand, Reg, Shift};

use crate::code::{Code, Instruction};
use crate::functions::{CopyId, Functions};
use crate::lines::LineTable;
use crate::paths::FileId;
use crate::source::Source;
use crate::syntax::Span;

/// How many instructions a search looks at before it gives up.
const FARTHEST: usize = 2048;
const NEAR: usize = 48;

/// One way out of a test: a conditional branch, an IT block or a table jump.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Edge {
    pub test: u32,
    /// The test, or the IT before it.
    fork: u32,
    way: Way,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    /// Whether the branch is taken, or the first instruction of the block executed.
    Holds(bool),
    Target(u32),
}

pub(super) struct Flow<'a> {
    pub code: &'a Code,
    pub table: &'a LineTable,
    pub functions: &'a Functions,
    pub source: &'a Source,
    pub file: FileId,
    pub copy: Option<CopyId>,
    /// The statement that holds the decision.
    pub head: Span,
}

/// Where an edge can lead before it passes another of the decision's tests.
#[derive(Default)]
pub(super) struct Reach {
    pub tests: BTreeSet<u32>,
    pub leaves: bool,
    /// The stack pointer may change on the way.
    pub moves_stack: bool,
}

/// Where the source has an instruction, as seen from the decision's copy of its function.
enum Origin {
    Own(usize),
    /// In a function that is inlined by the call at this offset.
    Called(usize),
    Elsewhere,
    Unknown,
}

impl Edge {
    pub(super) fn count(self, counts: &Counts) -> u64 {
        match self.way {
            Way::Holds(true) => counts.site(self.test).taken(),
            Way::Holds(false) => counts.site(self.test).skipped,
            Way::Target(target) => counts.jumps_from(self.test).find(|jump| jump.0 == target).map_or(0, |jump| jump.1),
        }
    }

    /// As part of a [`Path`](fsvp_core::Path).
    pub(super) fn step(self) -> (u32, bool) {
        (self.fork, self.way == Way::Holds(false))
    }
}

/// An IT block is one test, at its first instruction.
pub(super) fn is_test(code: &Code, address: u32, instruction: &Instruction) -> bool {
    let opens_block = || code.falls_into(address).is_some_and(|(_, above)| matches!(above.insn, Insn::It(_)));
    instruction.is_conditional_branch() || instruction.insn.is_table_jump() || instruction.predicated && opens_block()
}

impl Flow<'_> {
    /// None for a table that could not be read.
    pub(super) fn edges(&self, test: u32) -> Vec<Edge> {
        let ways = match self.code.tables.get(&test) {
            Some(targets) => targets.iter().map(|&target| Way::Target(target)).collect(),
            None if self.code.instructions[&test].insn.is_table_jump() => Vec::new(),
            None => vec![Way::Holds(false), Way::Holds(true)],
        };
        let fork = if self.code.instructions[&test].predicated { test.wrapping_sub(2) } else { test };
        ways.into_iter().map(|way| Edge { test, fork, way }).collect()
    }

    /// It passes through the tests of inlined calls, and the statement's other ones.
    pub(super) fn reach(&self, edge: Edge, tests: &[u32]) -> Reach {
        let (mut reach, mut seen, mut pending, mut steps) = (Reach::default(), BTreeSet::new(), vec![edge], 0);
        while let Some(edge) = pending.pop() {
            let mut end = None;
            for (address, instruction, is_past) in self.walk(edge) {
                steps += 1;
                reach.moves_stack |= moves_stack(instruction.insn);
                let is_test = is_past && is_test(self.code, address, instruction);
                let starts_statement = self.table.starting(address).is_some_and(|row| row.is_statement);
                let is_outside = || match self.origin(address) {
                    Origin::Own(offset) | Origin::Called(offset) => !self.head.contains(&offset),
                    Origin::Elsewhere => true,
                    Origin::Unknown => false,
                };
                if steps > FARTHEST || (is_test || starts_statement) && !tests.contains(&address) && is_outside() {
                    break;
                } else if is_test {
                    end = Some(address);
                }
            }
            match end {
                None => reach.leaves = true,
                Some(test) if tests.contains(&test) => drop(reach.tests.insert(test)),
                Some(test) if seen.insert(test) => pending.extend(self.edges(test)),
                Some(_) => {}
            }
        }
        reach
    }

    /// The offset of the first code after the edge that is in one of `arms`, or outside the statement. It is
    /// `usize::MAX` outside the function, and `None` if another test comes first.
    pub(super) fn landing(&self, edge: Edge, arms: &[Span]) -> Option<usize> {
        let is_beyond = |offset| !self.head.contains(&offset) || arms.iter().any(|arm| arm.contains(&offset));
        for (address, instruction, _) in self.walk(edge).take(NEAR) {
            // An instruction without a line of its own falls into the row before it, wherever that leads.
            let after_it = || self.code.falls_into(address).filter(|(_, above)| matches!(above.insn, Insn::It(_)));
            let is_placed = self.table.starting(address).is_some() && !self.may_have_strayed(address, instruction)
                || address != edge.test && after_it().is_some_and(|(at, _)| self.table.starting(at).is_some());
            match self.origin(address) {
                Origin::Own(offset) | Origin::Called(offset) if is_placed && is_beyond(offset) => return Some(offset),
                Origin::Elsewhere if is_placed => return Some(usize::MAX),
                _ => {}
            }
            if is_return(instruction) {
                return Some(usize::MAX);
            }
        }
        None
    }

    /// At -Og, a move or a return may only have the line of the code above it. So may a copy where two ways join.
    fn may_have_strayed(&self, address: u32, instruction: &Instruction) -> bool {
        let is_foreign = |(above, _)| !self.is_in(above, &self.head);
        let joins = || {
            self.table.row(address).is_some_and(|row| row.gcc_merges && !row.is_statement)
                && self.code.falls_into(address).is_some_and(is_foreign)
        };
        match instruction.insn {
            Insn::Alu { op: AluOp::Mov, operand: Operand::Reg { amount: 0, .. }, .. } if joins() => true,
            Insn::Alu { op: AluOp::Mov | AluOp::Mvn, .. } => self.table.repeats(address),
            _ => is_return(instruction) && self.table.repeats(address),
        }
    }

    /// The first instruction after the edge that does more than pass control on, and is not the statement's own.
    pub(super) fn destination(&self, edge: Edge) -> Option<u32> {
        let is_own = |address| self.offset(address).is_some_and(|offset| self.head.contains(&offset));
        self.walk(edge)
            .find(|&(at, instruction, _)| !is_idle(instruction.insn) && !is_own(at))
            .map(|(address, ..)| address)
    }

    /// The next test or return.
    pub(super) fn end(&self, edge: Edge) -> Option<u32> {
        self.walk(edge).last().map(|(address, ..)| address)
    }

    /// Whether both edges lead to the same code, or to equal copies of it.
    pub(super) fn are_alike(&self, a: Edge, b: Edge) -> bool {
        if a == b {
            return true;
        }
        let effects = |edge| self.walk(edge).take(NEAR).filter(|(_, i, _)| !is_idle(i.insn));
        for ((at, one, _), (other_at, other, _)) in effects(a).zip(effects(b)) {
            let is_relative = matches!(one.insn, Insn::Load { address: Address { base: Reg::PC, .. }, .. })
                || matches!(one.insn, Insn::Adr { .. })
                || one.target(at).is_some();
            if at == other_at || is_return(one) && one.insn == other.insn {
                return true;
            } else if one.insn != other.insn || is_relative {
                return false;
            }
        }
        false
    }

    /// Whether both ways of the test go on to one call in `span`, of which it then only computes an argument.
    pub(super) fn precedes_call(&self, test: u32, span: &Span) -> bool {
        let calls = |edge| self.walk(edge).filter(|&(at, it, _)| is_call(it) && self.is_in(at, span)).map(|it| it.0);
        let [a, b] = self.edges(test)[..] else { return false };
        calls(a).next().is_some_and(|call| calls(b).next() == Some(call))
    }

    /// Whether the edge leads to code in `span` that does more than give variables their values.
    pub(super) fn acts(&self, edge: Edge, span: &Span) -> bool {
        let may_spill = self.merges(edge.test);
        self.walk(edge).take(NEAR).any(|(address, instruction, is_past)| {
            let acts = match instruction.insn {
                Insn::Store { address, .. } | Insn::StoreDual { address, .. } => address.base != Reg::SP || !may_spill,
                _ => is_call(instruction) || is_past && is_test(self.code, address, instruction),
            };
            acts && self.is_in(address, span)
        })
    }

    /// The code that the edge leads straight to and that speaks for a line, each with its offset.
    pub(super) fn placed_after(&self, edge: Edge) -> impl Iterator<Item = (usize, Insn)> {
        let placed = self.walk(edge).take(NEAR).filter(|(address, ..)| self.table.row_starts(self.code, *address));
        placed.filter_map(|(address, instruction, _)| Some((self.offset(address)?, instruction.insn)))
    }

    /// Whether an edge that leaves the statement passes a comparison of it, whose branch was dropped.
    pub(super) fn has_lost_a_test(&self, edge: Edge) -> bool {
        let mut own = self.walk(edge).take_while(|(address, ..)| self.is_in(*address, &self.head));
        own.any(|(_, instruction, _)| matches!(instruction.insn, Insn::Alu { d: None, .. }))
    }

    /// At -Og, a register that a test finds equal to a constant can stand for that constant. True and false can then
    /// lead to one place, each with its value.
    pub(super) fn gives_a_value(&self, test: u32) -> bool {
        let instruction = &self.code.instructions[&test];
        let cond = match (instruction.insn, self.code.falls_into(test).map(|(_, above)| above.insn)) {
            (_, Some(Insn::It(state))) if instruction.predicated => state.cond(),
            (Insn::B { cond, .. }, _) => cond,
            _ => None,
        };
        self.merges(test) && matches!(cond, None | Some(Cond::Eq | Cond::Ne))
    }

    pub(super) fn merges(&self, test: u32) -> bool {
        self.table.row(test).is_none_or(|row| row.gcc_merges)
    }

    /// The truth value that the function returns after the edge, if the code up to the return only moves constants.
    pub(super) fn returned(&self, edge: Edge) -> Option<bool> {
        let mut known = [None; 16];
        for (address, instruction, is_past) in self.walk(edge).take(NEAR) {
            let is_own =
                self.functions.copy_at(address) == self.copy && self.functions.outermost_at(address) == self.copy;
            match instruction.insn {
                _ if !is_own || is_past && is_test(self.code, address, instruction) => return None,
                Insn::Alu { op, d: Some(d), n, operand, .. } => {
                    known[d.index()] = match (op, operand) {
                        (AluOp::Mov, Operand::Imm { value: value @ (0 | 1), .. }) => Some(value == 1),
                        (AluOp::Mov, Operand::Reg { m, shift: Shift::Lsl, amount: 0 }) => known[m.index()],
                        (AluOp::And, Operand::Imm { value: 1 | 0xFF, .. }) => known[n.index()],
                        _ => None,
                    }
                }
                Insn::Extend { d, m, rotation: 0, .. } => known[d.index()] = known[m.index()],
                Insn::LoadMultiple { n: Reg::SP, list, .. } => Reg::list(list).for_each(|it| known[it.index()] = None),
                Insn::Load { t, address: Address { base: Reg::SP, .. }, .. } => known[t.index()] = None,
                Insn::Bx { m: Reg::LR, link: false } => return known[0],
                Insn::B { .. } | Insn::Nop | Insn::It(_) => continue,
                _ => return None,
            }
            if instruction.insn.is_branch() {
                return known[0];
            }
        }
        None
    }

    fn is_in(&self, address: u32, span: &Span) -> bool {
        matches!(self.origin(address), Origin::Own(offset) | Origin::Called(offset) if span.contains(&offset))
    }

    /// `None` if the test is not in the decision's own copy and file.
    pub(super) fn offset(&self, test: u32) -> Option<usize> {
        if let Origin::Own(offset) = self.origin(test) { Some(offset) } else { None }
    }

    /// The instructions that have their effect after the edge, up to the next test or return. Each says whether it is
    /// past the edge's own IT block.
    fn walk(&self, edge: Edge) -> impl Iterator<Item = (u32, &Instruction, bool)> {
        let test = &self.code.instructions[&edge.test];
        let mut block = match self.code.falls_into(edge.test).map(|(_, above)| above.insn) {
            Some(Insn::It(state)) if test.predicated => state,
            _ => Default::default(),
        };
        let first = block.cond();
        let mut next = match edge.way {
            Way::Target(target) => Some(target),
            _ if test.predicated => Some(edge.test),
            Way::Holds(true) => test.target(edge.test),
            Way::Holds(false) => Some(edge.test + u32::from(test.length)),
        };
        let steps = std::iter::from_fn(move || {
            let address = next?;
            let instruction = self.code.instructions.get(&address)?;
            let (is_past, runs) = (!block.is_active(), edge.way == Way::Holds(block.cond() == first));
            block = block.advanced();
            next = Some(address + u32::from(instruction.length));
            if !is_past && !runs {
                return Some(None);
            }
            next = match instruction.insn {
                _ if is_past && is_test(self.code, address, instruction) => None,
                Insn::B { .. } => instruction.target(address),
                Insn::Bl { .. } | Insn::Bx { link: true, .. } => next,
                insn if insn.is_branch() => None,
                _ => next,
            };
            // A call that never returns may be the last instruction of its function.
            next = next.filter(|&next| self.functions.outermost_at(next) == self.functions.outermost_at(address));
            Some(Some((address, instruction, is_past)))
        });
        steps.take(FARTHEST).flatten()
    }

    fn origin(&self, address: u32) -> Origin {
        let offset = |file, line, column| self.source.offset(line, column).filter(|_| file == self.file);
        if self.functions.copy_at(address) == self.copy {
            let Some(row) = self.table.row(address) else { return Origin::Unknown };
            return offset(row.place.file, row.place.line, row.column).map_or(Origin::Elsewhere, Origin::Own);
        }
        let call = self.copy.and_then(|copy| self.functions.call_in(copy, address));
        call.and_then(|(place, column)| offset(place.file, place.line, column))
            .map_or(Origin::Elsewhere, Origin::Called)
    }
}

fn is_return(instruction: &Instruction) -> bool {
    matches!(instruction.insn, Insn::Bx { link: false, .. } | Insn::LoadMultiple { .. }) && instruction.insn.is_branch()
}

fn is_call(instruction: &Instruction) -> bool {
    matches!(instruction.insn, Insn::Bl { .. } | Insn::Bx { link: true, .. })
}

fn moves_stack(insn: Insn) -> bool {
    match insn {
        Insn::Alu { d, .. } => d == Some(Reg::SP),
        Insn::LoadMultiple { n, writeback, .. } | Insn::StoreMultiple { n, writeback, .. } => n == Reg::SP && writeback,
        Insn::Load { address, .. }
        | Insn::Store { address, .. }
        | Insn::LoadDual { address, .. }
        | Insn::StoreDual { address, .. } => address.base == Reg::SP && address.indexing != Indexing::Offset,
        _ => false,
    }
}

pub(super) fn is_idle(insn: Insn) -> bool {
    matches!(insn, Insn::B { cond: None, .. } | Insn::Nop)
}
