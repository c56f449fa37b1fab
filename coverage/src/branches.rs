//! Object branches: the instructions that can go several ways.

use fsvp_core::Counts;
use fsvp_core::isa::{Insn, Reg};

use crate::code::Code;
use crate::elf::Elf;
use crate::metrics::{Branch, Outcome, Way};

#[derive(Debug)]
pub(crate) struct Fork {
    pub address: u32,
    kind: Kind,
}

#[derive(Debug)]
enum Kind {
    Conditional,
    Predicated,
    Table(Vec<u32>),
    Unresolved,
}

/// In address order. A table jump in an IT block gives two.
pub(crate) fn find(elf: &Elf, code: &Code) -> Vec<Fork> {
    let mut forks = Vec::new();
    for (&address, instruction) in &code.instructions {
        let mut add = |kind| forks.push(Fork { address, kind });
        if instruction.predicated {
            add(Kind::Predicated);
        } else if instruction.is_conditional_branch() {
            add(Kind::Conditional);
        }
        // GCC's Thumb-1 code leaves a switch to a helper, which returns to the chosen case.
        let callee = instruction.target(address).and_then(|target| elf.functions.get(&target));
        let is_switch = callee.is_some_and(|callee| callee.name.starts_with("__gnu_thumb1_case_"));
        let is_computed = matches!(instruction.insn, Insn::MovPc { m, relative } if relative || m != Reg::LR);
        if let Some(targets) = code.tables.get(&address) {
            add(Kind::Table(targets.clone()));
        } else if instruction.insn.is_table_jump() || is_computed || is_switch {
            add(Kind::Unresolved);
        }
    }
    forks
}

/// They count as calls, though one may stay within its function.
pub(crate) fn indirect_jumps(code: &Code) -> impl Iterator<Item = u32> {
    let is_one = |insn| matches!(insn, Insn::Bx { m, link: false } if m != Reg::LR);
    code.instructions.iter().filter(move |(_, instruction)| is_one(instruction.insn)).map(|(&address, _)| address)
}

impl Fork {
    pub(crate) fn measure(&self, line: Option<u32>, counts: &Counts) -> Branch {
        let site = counts.site(self.address);
        let way = |outcome, hits| Way { outcome, hits };
        let ways = match &self.kind {
            Kind::Conditional => vec![way(Outcome::Taken, site.taken()), way(Outcome::NotTaken, site.skipped)],
            Kind::Predicated => vec![way(Outcome::Executed, site.taken()), way(Outcome::Skipped, site.skipped)],
            Kind::Unresolved => vec![way(Outcome::Unresolved, 0)],
            Kind::Table(targets) => {
                let mut ways: Vec<Way> = targets.iter().map(|&target| way(Outcome::Target(target), 0)).collect();
                let mut strayed = false;
                for (target, hits) in counts.jumps_from(self.address) {
                    match targets.binary_search(&target) {
                        Ok(index) => ways[index].hits = hits,
                        Err(_) => strayed = true,
                    }
                }
                // A jump elsewhere shows that the table is not what it seemed.
                ways.extend(strayed.then_some(way(Outcome::Unresolved, 0)));
                ways
            }
        };
        Branch { address: self.address, line, reached: site.reached, ways }
    }
}
