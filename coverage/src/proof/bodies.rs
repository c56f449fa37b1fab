//! The functions that have code of their own: where each is entered and left, and what it calls.

use std::collections::BTreeMap;

use fsvp_core::Counts;
use fsvp_core::isa::{Insn, Reg};

use super::outline::RoutineId;
use crate::decisions::Binary;
use crate::functions::CopyId;

pub(super) type Bodies = BTreeMap<CopyId, Body>;

#[derive(Debug, Default)]
pub(super) struct Body {
    pub entry: u32,
    pub routine: Option<RoutineId>,
    /// Direct calls and tail calls.
    pub calls: Vec<(u32, CopyId)>,
    /// Returns and tail calls.
    exits: Vec<u32>,
    /// It may also run for another function of the source.
    pub is_doubted: bool,
}

/// `routines` has the source of each copy.
pub(super) fn find(Binary { code, functions, .. }: Binary, routines: &[Option<RoutineId>]) -> Bodies {
    let mut bodies = Bodies::new();
    for (&address, instruction) in &code.instructions {
        let Some(own) = functions.outermost_at(address) else { continue };
        let body = bodies.entry(own).or_insert_with(|| Body {
            entry: functions.entry(own),
            routine: routines[own],
            is_doubted: functions.is_folded(address),
            ..Body::default()
        });
        let is_call = matches!(instruction.insn, Insn::Bl { .. });
        let target = instruction.target(address).and_then(|target| {
            functions.outermost_at(target).filter(|&it| functions.entry(it) == target && (is_call || it != own))
        });
        body.calls.extend(target.map(|target| (address, target)));
        let leaves = match instruction.insn {
            Insn::LoadMultiple { n: Reg::SP, .. } => instruction.insn.is_branch(),
            Insn::Load { t: Reg::PC, address, .. } => address.base == Reg::SP,
            Insn::Bx { link, .. } => !link,
            // A part goes on with statements of the function itself.
            _ => !is_call && target.is_some_and(|target| !functions.is_part(target)),
        };
        body.exits.extend(leaves.then_some(address));
    }
    bodies
}

impl Body {
    /// How often it was entered, and how often left.
    pub(super) fn passes(&self, counts: &Counts) -> [u64; 2] {
        let left = self.exits.iter().map(|&exit| counts.site(exit).taken()).fold(0, u64::saturating_add);
        [counts.site(self.entry).reached, left]
    }
}
