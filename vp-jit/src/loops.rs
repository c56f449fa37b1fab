//! The loops of a region: which blocks they have, which may only be waiting, and unrolling the smallest.

use fsvp_core::isa::{Insn, Reg};

use crate::effects::Op;
use crate::region::{Block, Region};

const MOST_OPS_UNROLLED: usize = 32;
const MOST_ROUNDS: usize = 4;
const MOST_BLOCKS_IN_ROUND: usize = 4;
/// Unoptimised Thumb code reaches its variables through it.
const FRAME_POINTER: u16 = 1 << 7;

impl Region {
    /// Whether some way round from `head` through `body` may leave everything as it was. Only speed depends on it.
    pub fn may_wait(&self, head: usize, body: &[usize]) -> bool {
        let ops = || body.iter().flat_map(|&block| &self.blocks[block].ops);
        let counts_on = |op: &Op| {
            let (read, written) = op.registers();
            let own = read & written & !Reg::SP.bit();
            let is_reloaded = |bit| ops().map(Op::registers).any(|(read, written)| written & !read & bit != 0);
            op.is_unconditional() && Reg::list(own).any(|register| !is_reloaded(register.bit()))
        };
        let has_effect = |op: &Op| {
            let leaves_stack =
                op.stores() && op.base().is_some_and(|base| base.bit() & (Reg::SP.bit() | FRAME_POINTER) == 0);
            op.is_unconditional() && (leaves_stack || matches!(op.decoded.insn, Insn::Wfi | Insn::Wfe | Insn::Svc))
        };
        let (mut open, mut seen) = (vec![head], vec![head]);
        while let Some(block) = open.pop() {
            if self.blocks[block].ops.iter().any(|op| has_effect(op) || counts_on(op)) {
                continue;
            }
            for next in self.blocks[block].successors().filter(|next| body.contains(next)) {
                if next == head {
                    return true;
                } else if !seen.contains(&next) {
                    seen.push(next);
                    open.push(next);
                }
            }
        }
        false
    }

    /// Repeats each small loop that has one way round, so that several rounds share a counter and a check.
    pub fn unroll(&mut self) {
        let mut ways_in = vec![0; self.blocks.len()];
        ways_in[0] = 1;
        self.blocks.iter().flat_map(Block::successors).for_each(|to| ways_in[to] += 1);
        for head in (0..ways_in.len()).filter(|&head| ways_in[head] > 1) {
            let mut rounds = Vec::new();
            self.find_rounds(&mut vec![head], &ways_in, &mut rounds);
            let [round] = &rounds[..] else { continue };
            let ops = || round.iter().flat_map(|&block| &self.blocks[block].ops);
            if !ops().any(|op| op.calls_out() || op.decoded.is_recorded) && !self.may_wait(head, round) {
                let times = (MOST_OPS_UNROLLED / ops().count()).min(MOST_ROUNDS);
                self.repeat(round, times);
            }
        }
    }

    /// The ways back to the start of `path` that meet no other way in.
    fn find_rounds(&self, path: &mut Vec<usize>, ways_in: &[usize], rounds: &mut Vec<Vec<usize>>) {
        for next in self.blocks[path[path.len() - 1]].successors() {
            if next == path[0] {
                rounds.push(path.clone());
            } else if ways_in.get(next) == Some(&1) && path.len() < MOST_BLOCKS_IN_ROUND {
                path.push(next);
                self.find_rounds(path, ways_in, rounds);
                path.pop();
            }
        }
    }

    fn repeat(&mut self, round: &[usize], times: usize) {
        let (pattern, mut chain) =
            (Vec::from_iter(round.iter().map(|&block| self.blocks[block].clone())), round.to_vec());
        for _ in 1..times {
            chain.extend(self.blocks.len()..self.blocks.len() + round.len());
            self.blocks.extend_from_slice(&pattern);
        }
        for (position, &block) in chain.iter().enumerate() {
            let (old, new) = (round[(position + 1) % round.len()], chain[(position + 1) % chain.len()]);
            self.blocks[block]
                .edges_mut()
                .filter(|edge| edge.block == Some(old))
                .for_each(|edge| edge.block = Some(new));
        }
    }
}
