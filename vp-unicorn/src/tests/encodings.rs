//! Every narrow opcode, and wide ones of every class, with random operands, flags and modes.

use std::collections::{BTreeMap, BTreeSet};

use fsvp_core::Random;
use fsvp_core::isa::{self, Insn, ItState};

use super::bench::{self, PROGRAM};
use super::opcodes::{below, is_refused, is_wide, lumpy, meaning, rows};
use crate::LockStep;

/// ADDS r5, #1. It shows whether an IT block goes on, and with which condition.
const FOLLOWER: u32 = 0x3501;
const FOLLOWERS: usize = 5;
const OPCODES_PER_IMAGE: usize = 4096;

#[derive(Default)]
pub struct Survey {
    pub engine: LockStep,
    /// For each row, how often Unicorn has agreed on an opcode of it that was not skipped.
    agreed: BTreeMap<&'static str, u64>,
    pub differences: Vec<String>,
    opcodes: usize,
    cases: u64,
}

#[test]
fn every_narrow_opcode() {
    Survey::default().of(&Vec::from_iter(0..0xE800), 4 * setting("FSVP_SCALE", 1) as u32).conclude(false);
}

/// The classes come from our rows, from one bit beside them, and from the first halfword alone.
#[test]
fn wide_opcodes_of_every_class() {
    let (random, mut opcodes) = (&mut Random::new(setting("FSVP_SEED", 0)), BTreeSet::new());
    for _ in 0..setting("FSVP_SCALE", 1) {
        for (row, free) in rows().filter(|(row, _)| is_wide(row.bits)) {
            for _ in 0..16 * free.count_ones() + 16 {
                let opcode = row.bits | lumpy(random) & free;
                opcodes.extend([opcode, opcode ^ 1 << below(random, 29)]);
            }
        }
        for first in 0xE800..=0xFFFF {
            // Most of the classes from 0xFA00 on need ones on top of the second halfword.
            opcodes.extend([0, 0, 0xF000].map(|ones| first << 16 | ones | lumpy(random) & 0xFFFF));
        }
    }
    let opcodes = Vec::from_iter(opcodes.into_iter().filter(|&opcode| opcode >= 0xE800_0000));
    Survey::default().of(&opcodes, 4).conclude(true);
}

/// For another or a longer run.
fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

impl Survey {
    pub fn on(engine: LockStep) -> Survey {
        Survey { engine, ..Survey::default() }
    }

    /// Each opcode gets so many rounds, of which every fourth is in an IT block, and another in an unusual mode.
    pub fn of(mut self, opcodes: &[u32], rounds: u32) -> Survey {
        let random = &mut Random::new(setting("FSVP_SEED", 0));
        for opcodes in opcodes.chunks(OPCODES_PER_IMAGE) {
            // Narrow and wide opcodes alike come to lie on both halves of a word.
            let slot = |&opcode: &u32| {
                [opcode].into_iter().chain([FOLLOWER; FOLLOWERS]).chain([FOLLOWER].repeat(opcode as usize % 3))
            };
            let (start, mut pc) = (bench::system(&Vec::from_iter(opcodes.iter().flat_map(slot))), PROGRAM);
            for opcode in opcodes {
                let insn = meaning(*opcode);
                // What these do depends on the mode, or they have few opcodes for many operands.
                let is_rare = matches!(insn, Insn::Cps { .. } | Insn::Msr { .. } | Insn::Mrs { .. } | Insn::Bx { .. })
                    || matches!(opcode >> 10, 0b010000 | 0b010001)
                    || matches!(insn, Insn::It(_) | Insn::Clrex);
                for round in 0..if is_rare { 8 * rounds } else { rounds } {
                    // The last of a block, or the last but one.
                    let mask = if insn.is_branch() { 8 } else { [8, 4, 12][below(random, 3) as usize] };
                    let it = ItState(if round % 4 == 3 { (below(random, 14) << 4 | mask) as u8 } else { 0 });
                    let mut system = start.clone();
                    bench::shuffle(&mut system, random, round % 4 != 2 && !is_rare, it);
                    system.cpu.r[15] = pc;
                    let most =
                        if matches!(insn, Insn::It(_)) { FOLLOWERS + 1 } else { 1 + usize::from(it.is_active()) };
                    let before = self.engine.tally.agreed;
                    let result = bench::run(&mut self.engine, &mut system, most);
                    self.differences.extend(result.err().map(|text| format!("from {opcode:#x} on, {text}")));
                    self.cases += 1;
                    if self.engine.tally.agreed > before && !it.is_active() {
                        let row = isa::encoding_of(*opcode).filter(|_| !is_refused(insn) || insn == Insn::Coprocessor);
                        *self.agreed.entry(row.map_or("UDF", |row| row.name)).or_default() += 1;
                    }
                }
                pc += bench::code(&Vec::from_iter(slot(opcode))).count() as u32;
            }
        }
        self.opcodes += opcodes.len();
        self
    }

    fn conclude(&self, is_wide: bool) {
        let mut kinds = BTreeMap::new();
        for text in &self.differences {
            let (what, rest) = text.split_once(" after ").unwrap_or_default();
            let kind = (rest.split(['(', ')']).nth(1), what.contains("exception"), text.ends_with("UNDEFINSTR"));
            kinds.entry(kind).or_insert((0, text)).0 += 1;
        }
        let listed: String = kinds.values().map(|(count, text)| format!("{count} like this: {text}\n\n")).collect();
        assert!(kinds.is_empty(), "{listed}");
        let Survey { opcodes, cases, engine: LockStep { tally, .. }, .. } = self;
        println!("{opcodes} opcodes, {cases} cases, {} instructions agreed; {:?}", tally.agreed, tally.left_out());
        for name in isa::encodings(is_wide).iter().map(|row| row.name) {
            assert!(self.agreed.get(name).is_some_and(|&count| count >= 20), "{name}: {:?}", self.agreed.get(name));
        }
    }
}
