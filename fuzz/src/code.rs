//! Machine code: the decoder, and the JIT against the interpreter.

use fsvp_core::isa::{self, Insn};
use fsvp_core::{Interpreter, Random};
use fsvp_jit::{Code, Jit, Optimisation, Settings};
use fsvp_testchip::{Program, Reach, bench};

/// In halfwords. Compiling takes most of the time, so longer ones would cost many inputs.
const LONGEST_PROGRAM: usize = 200;
/// The runs after which a block is compiled. With the last, a region leaves out the ways that were never taken.
const THRESHOLDS: [u32; 8] = [0, 0, 1, 2, 3, 5, 20, 500];

/// An opcode, and a seed for the registers that it runs on.
pub fn decoder(data: &[u8]) -> bool {
    let Some((code, seed)) = data.split_first_chunk::<4>() else { return false };
    let [first, second] = [0, 2].map(|at| u16::from_le_bytes([code[at], code[at + 1]]));
    let (decoded, is_wide) = (isa::decode(first, second), isa::is_wide(first));
    assert_eq!(decoded.length, if is_wide { 4 } else { 2 });
    assert!(is_wide || isa::decode(first, !second).insn == decoded.insn, "a narrow instruction has one halfword");

    let random = &mut random(seed);
    let program = Program::of(vec![first, second], random);
    let mut machine = bench::machine(bench::flash(&program.halfwords, random), Box::new(Interpreter));
    bench::restart(&mut machine, &[bench::Start { is_unprivileged: false, ..program.start(random) }]);
    let system = machine.mcus_mut()[0].system_mut();
    let before = system.registers();
    system.step();
    let is_refused = matches!(decoded.insn, Insn::Undefined | Insn::Unpredictable | Insn::Coprocessor);
    assert!(!is_refused || system.last_fault().is_some() && system.registers() == before);
    assert!(system.cpu.r[13].is_multiple_of(4) && system.cpu.pc().is_multiple_of(2));
    !is_refused
}

/// Two bytes that choose the settings and are the seed, and the body of a loop.
pub fn engines(data: &[u8]) -> bool {
    let Some((seed, body)) = data.split_first_chunk::<2>() else { return false };
    let mut code =
        Vec::from_iter(body.as_chunks().0.iter().take(LONGEST_PROGRAM).map(|&half| u16::from_le_bytes(half)));
    // Enough ways back for a short branch forward to find one.
    for _ in 0..16 {
        code.push(0xE000 | (-2 - code.len() as i32) as u16 & 0x7FF);
    }
    let settings = Settings::default().compiling_after(THRESHOLDS[usize::from(seed[0]) % THRESHOLDS.len()]);
    let settings = Optimisation::ALL.get(usize::from(seed[1] % 64)).map_or(settings, |off| settings.without(off.0));
    let (random, mut reach) = (&mut random(seed), Reach::default());
    let jit = |flash| Box::new(Jit::new(Code::with(settings, flash, bench::SRAM).unwrap())) as _;
    fsvp_testchip::compare(&Program::of(code, random), random, 4, jit, &mut reach);
    reach.compiled > 0
}

/// Two of each row.
pub fn opcodes() -> Vec<Vec<u8>> {
    let random = &mut Random::new(1);
    let rows = [false, true].into_iter().flat_map(isa::encodings).flat_map(|row| [row; 2]);
    let opcode = |row: &isa::Encoding| {
        let opcode = row.bits | random.next_u64() as u32 & !row.mask;
        if row.bits > 0xFFFF { opcode.rotate_left(16) } else { opcode & 0xFFFF | 0xBF00_0000 }.to_le_bytes().into()
    };
    rows.map(opcode).collect()
}

/// Six opcodes in a row, and whole programs with calls, loops and waits.
pub fn programs() -> Vec<Vec<u8>> {
    let random = &mut Random::new(1);
    let shaped = std::iter::repeat_with(|| Program::shaped(random, 3).halfwords);
    let shaped = shaped.filter(|code| code.len() <= LONGEST_PROGRAM).take(150);
    let shaped = shaped.map(|code| Vec::from_iter(code.into_iter().flat_map(u16::to_le_bytes)));
    let rows = Vec::from_iter(opcodes().chunks(6).map(<[_]>::concat));
    rows.into_iter().chain(shaped).zip(0..=u8::MAX).map(|(code, seed)| [vec![seed, !0], code].concat()).collect()
}

fn random(seed: &[u8]) -> Random {
    Random::new(seed.iter().fold(0, |number: u64, &byte| number.rotate_left(8) ^ u64::from(byte)))
}
