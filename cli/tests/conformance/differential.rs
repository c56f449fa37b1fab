//! Every row of the decoder, with random fields, operands and flags, against QEMU.

use fsvp_core::Random;
use fsvp_core::isa::{self, Encoding, Insn};

use crate::cases::Case;
use crate::opcodes::{below, lumpy, meaning, rows};
use crate::tools::{ENGINES, Guest, HOT_ROUNDS};

/// The rows that make no case of their own, and what runs them instead.
const ELSEWHERE: [(&str, &str); 7] = [
    ("CPS", "guest/priorities.c"),
    ("BKPT", "guest/faults.c"),
    ("IT", "every other case here"),
    ("UDF", "guest/faults.c"),
    ("SVC", "guest/modes.c"),
    ("LDC_STC", "guest/faults.c"),
    ("CDP_MCR_MRC", "guest/faults.c"),
];
const CORNERS: [u32; 16] =
    [0, 0, 1, 2, 31, 32, 33, 0x80, 0xFF, 0x100, 0x8000, 0x7FFF_FFFF, 0x8000_0000, 0x8000_0001, !1, !0];
/// Literal loads reach 4 KiB each way, and must find the same bytes on both sides.
const POOL_WORDS: usize = 1100;

pub struct Vectors {
    /// The row, the opcode and the assembly of each case.
    pub opcodes: Vec<(&'static str, u32, String)>,
    /// All of them, for `guest/differential.c`.
    pub assembly: String,
    pub left_out: Vec<&'static str>,
}

#[test]
fn every_encoding_does_what_it_does_on_qemu() {
    let Vectors { opcodes, assembly, left_out } = vectors(usize::MAX);
    assert_eq!(left_out, ELSEWHERE.map(|(name, _)| name));
    let guest = Guest::build("differential", &[&format!("-DWARM_UP={HOT_ROUNDS}")], &assembly);
    let peer = guest.on_qemu("netduino2");
    let expected: Vec<_> = peer.out.lines().collect();
    assert_eq!(
        (peer.code, expected.len()),
        (Some(0), opcodes.len()),
        "{:?}",
        (expected.last(), opcodes.get(expected.len() - 1))
    );
    for engine in ENGINES {
        let ours = guest.on_fsvp(engine, "600s");
        let wrong: Vec<_> = (opcodes.iter().zip(&expected).zip(ours.out.lines()))
            .filter(|((_, expected), seen)| *expected != seen)
            .map(|(((name, opcode, assembly), expected), seen)| {
                format!("{name} {opcode:#x}, {:?}: {seen}, but {expected} on QEMU\n{assembly}", meaning(*opcode))
            })
            .collect();
        assert!(wrong.is_empty(), "{} differ on the {engine}:\n{:.4000}", wrong.len(), wrong.join("\n"));
        assert_eq!(ours, peer, "{engine}");
    }
    println!("{} cases from {} of {} rows", opcodes.len(), rows().count() - left_out.len(), rows().count());
}

/// With at most so many cases for a row.
pub fn vectors(most: usize) -> Vectors {
    let random = &mut Random::new(1);
    let (mut opcodes, mut code, mut table, mut left_out) = (Vec::new(), String::new(), String::new(), Vec::new());
    for (row, free) in rows() {
        let drawn = draw(random, row, free);
        if drawn.is_empty() {
            left_out.push(row.name);
        }
        for (opcode, assembly) in drawn.into_iter().take(most) {
            code += &format!("{assembly}.set case{}, 3b + 1\n", opcodes.len());
            table += &format!(".word case{}\n", opcodes.len());
            opcodes.push((row.name, opcode, assembly));
        }
    }

    let pool: String = (0..POOL_WORDS).map(|index| format!(".word {}\n", operand(random, index))).collect();
    let assembly =
        format!(".global pool, cases\n.balign 4\npool:\n{pool}{code}.balign 4\ncases:\n{table}.word 0\n{pool}");
    Vectors { opcodes, assembly, left_out }
}

/// Cases for a row: more for one with more free bits, and every other one in an IT block if it may stand there.
fn draw(random: &mut Random, row: &Encoding, free: u32) -> Vec<(u32, String)> {
    let bits = free.count_ones() as usize;
    let wanted = if bits < 12 { 10 } else { 10 * (bits - 9) }.min(if row.name.starts_with('B') { 16 } else { 200 });
    let mut drawn = Vec::new();
    for _ in 0..200_000 {
        let opcode = row.bits | lumpy(random) & free;
        let insn = meaning(opcode);
        let is_alone = matches!(insn, Insn::Cps { .. } | Insn::Bkpt(_) | Insn::It(_) | Insn::Svc);
        if is_alone || !isa::encoding_of(opcode).is_some_and(|found| std::ptr::eq(found, row)) {
            continue;
        }
        let in_it_block = drawn.len() % 2 == 1 && insn.is_allowed_in(isa::ItState(8));
        drawn.extend(Case::assembly(random, opcode, in_it_block).map(|assembly| (opcode, assembly)));
        if drawn.len() == wanted {
            break;
        }
    }
    assert!(drawn.is_empty() || drawn.len() == wanted, "{} has only {} cases", row.name, drawn.len());
    drawn
}

/// The pool starts with a few extremes only, so that each pair of them meets in each row.
fn operand(random: &mut Random, index: usize) -> u32 {
    match below(random, 8) {
        _ if index < POOL_WORDS / 4 => [0, 1, 32, 0x7FFF_FFFF, 0x8000_0000, !0][below(random, 6) as usize],
        0..3 => CORNERS[below(random, 16) as usize],
        3 => lumpy(random) >> below(random, 32),
        _ => lumpy(random),
    }
}
