//! Random programs, and the states from which they start.

use std::fmt;

use fsvp_core::cortex_m::Flags;
use fsvp_core::isa::{self, Insn};
use fsvp_core::{Path, Random};

use crate::bench::{BEACON, DEVICE, FLASH, PROGRAM, SRAM, Start};
use crate::{below, shapes};

const CORNERS: [u32; 10] = [0, 1, 31, 32, 33, 0x100, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF, 0xFFFF_FFF9];

pub struct Program {
    pub halfwords: Vec<u16>,
    /// What kind of value each register mostly holds, so that profiles mostly hold too.
    kinds: [u32; 16],
    uses_mpu: bool,
    /// Where it may start.
    entries: Vec<u32>,
    /// In cycles, from one start. A wait is skipped only if events lie many of its rounds apart.
    pub(crate) longest_run: u64,
    /// Whether two MCUs run it, and signal to each other.
    pub(crate) is_for_two: bool,
}

impl Program {
    /// In halfwords.
    pub const LONGEST: usize = (FLASH.base + FLASH.size - PROGRAM) as usize / 2;

    /// Any code, on the registers that a [shaped](Self::shaped) program expects.
    pub fn of(halfwords: Vec<u16>, random: &mut Random) -> Program {
        let mut program = Program::with_any_registers(halfwords, random);
        program.kinds[5..8].copy_from_slice(&[0, 15, 0]);
        Program { longest_run: 10_000, is_for_two: below(random, 2) == 0, ..program }
    }

    /// Functions, and a main loop of so many statements.
    pub fn shaped(random: &mut Random, statements: usize) -> Program {
        loop {
            let (halfwords, entries) = shapes::program(random, statements);
            if halfwords.len() <= Program::LONGEST {
                return Program { entries, ..Program::of(halfwords, random) };
            }
        }
    }

    /// A loop of 750 instructions on registers, with IT blocks and short branches forward. None of them faults.
    pub fn straight(random: &mut Random) -> Program {
        let mut code = Vec::new();
        for _ in 0..150 {
            let (cond, mask, passed) = (below(random, 14), 1 + below(random, 15), below(random, 4));
            code.push([0xBF00 | cond << 4 | mask, 0xD000 | cond << 8 | passed][below(random, 2) as usize] as u16);
            code.extend((0..4).map(|_| below(random, 0x4400) as u16));
        }
        code.push(0xE000 | (-2 - code.len() as i32) as u16 & 0x7FF);
        Program::of(code, random)
    }

    /// A loop that is drawn from every row of the decoder, with calls and jump tables among them.
    pub fn new(random: &mut Random, length: usize) -> Program {
        let mut code = Vec::new();
        // A function comes after the jump over it: push {lr}; two instructions; pop {pc}.
        let body = [instruction(random), instruction(random)].concat();
        code.extend([0xE001 + body.len() as u16, 0xB500]);
        code.extend(body.into_iter().chain([0xBD00]));
        let top = code.len();
        for _ in 0..length {
            let near = |random: &mut Random| (below(random, 12) as i32 - 4).max(top as i32 - code.len() as i32 - 2);
            let more = match below(random, 28) {
                0..3 => vec![0xD000 | (below(random, 14) as u16) << 8 | u16::from(near(random) as u8)],
                3 => vec![0xB100 | (below(random, 2) << 11 | below(random, 4) << 3 | below(random, 8)) as u16],
                4..7 => vec![0xBF00 | (below(random, 14) << 4 | (1 + below(random, 15))) as u16],
                7 => vec![0xF7FF, 0xF800 | (-1 - code.len() as i32) as u16 & 0x7FF],
                // and ip, rN, #3; tbb [pc, ip]; four entries
                8 => vec![0xF000 | below(random, 8) as u16, 0x0C03, 0xE8DF, 0xF00C, 0x0302, 0x0504],
                // cmp or adds between low registers
                9..11 => vec![[0x4280, 0x1800][below(random, 2) as usize] | below(random, 64) as u16],
                11 if below(random, 20) == 0 => vec![0xE7FE],
                12..14 => neighbouring_accesses(random),
                14..16 => short_branch(random),
                _ => instruction(random),
            };
            code.extend(more);
        }
        // Enough ways back for every forward branch to find one.
        for _ in 0..10 {
            code.push(0xE000 | (top as i32 - code.len() as i32 - 2) as u16 & 0x7FF);
        }
        Program::with_any_registers(code, random)
    }

    /// Every way through each three halfwords in a row that look like a conditional branch, CBZ, CBNZ or IT.
    pub(crate) fn paths(&self) -> Vec<Path> {
        let is_fork = |half: u16| matches!(half >> 8, 0xD0..=0xDD | 0xB1 | 0xB9 | 0xBF);
        let forks = (PROGRAM..).step_by(2).zip(&self.halfwords).filter(|(_, half)| is_fork(**half));
        let forks = Vec::from_iter(forks.map(|(address, _)| address));
        let path = |forks: &[u32], ways: u32| forks.iter().zip(0..).map(|(&at, i)| (at, ways >> i & 1 == 1)).collect();
        forks.chunks(3).flat_map(|forks| (0..1 << forks.len()).map(move |ways| path(forks, ways))).collect()
    }

    pub fn start(&self, random: &mut Random) -> Start {
        let mut registers = self.kinds.map(|usual| {
            let kind = if below(random, 12) == 0 { below(random, 16) } else { usual };
            self.value(random, kind)
        });
        // Now and then through the boot alias.
        let entry = self.entries[below(random, self.entries.len()) as usize];
        (registers[13], registers[15]) =
            (SRAM.base + 0x800, entry - if below(random, 12) == 0 { FLASH.base } else { 0 });
        let trap = [0, 0, 0, 0, 0, 0, 1 << 3, 1 << 4][below(random, 8) as usize];
        // CCR, the device's interrupt, SysTick, and the beacon's period.
        let mut settings = vec![
            (0xE000_ED14, 1 << 9 | trap),
            (0xE000_E100, 1),
            (0xE000_E014, 60 + below(random, self.longest_run as usize)),
            (0xE000_E010, [7, 7, 7, 5][below(random, 4) as usize]),
            (BEACON + 0xC, below(random, 0x1000)),
        ];
        if self.uses_mpu && below(random, 8) != 0 {
            settings.extend(protection(random));
        }
        Start {
            registers,
            is_unprivileged: self.uses_mpu && below(random, 2) == 0,
            is_slow: below(random, 4) == 0,
            flags: Flags::from_bits(random.next_u64() as u32),
            settings,
        }
    }

    fn with_any_registers(halfwords: Vec<u16>, random: &mut Random) -> Program {
        let (uses_mpu, kinds) = (below(random, 3) == 0, std::array::from_fn(|_| below(random, 16)));
        Program { halfwords, kinds, uses_mpu, entries: vec![PROGRAM], longest_run: 400, is_for_two: false }
    }

    fn value(&self, random: &mut Random, kind: u32) -> u32 {
        match kind {
            0..5 => SRAM.base + 4 * below(random, 0x400),
            5 => {
                [SRAM.base, SRAM.base + SRAM.size, FLASH.base + FLASH.size][below(random, 3) as usize]
                    + below(random, 16)
                    - 8
            }
            6 => FLASH.base + 4 * if below(random, 4) == 0 { 0x40 + below(random, 16) } else { below(random, 0x200) },
            7 => (PROGRAM + 2 * below(random, self.halfwords.len().min(6))) | 1,
            8 => [DEVICE, DEVICE, 0x2200_0000, 0x4200_0000][below(random, 4) as usize] + 4 * below(random, 0x100),
            9..12 => below(random, 40),
            12..14 => CORNERS[below(random, CORNERS.len()) as usize],
            _ => random.next_u64() as u32,
        }
    }
}

/// Writes to the MPU: mostly everything open, under a few small regions with any rights.
fn protection(random: &mut Random) -> Vec<(u32, u32)> {
    let mut writes = Vec::new();
    for number in u32::from(below(random, 6) == 0)..6 {
        let (memory, bits) = (if number == 1 { FLASH } else { SRAM }, 5 + below(random, 5));
        let base = memory.base + (below(random, memory.size as usize) >> bits << bits);
        let attributes = below(random, 1 << 29) & 0x1700_FF00 | (bits - 1) << 1;
        let (base, attributes) = if number == 0 { (0, 3 << 24 | 31 << 1) } else { (base, attributes) };
        writes.extend([(0xE000_ED9C, base | 1 << 4 | number), (0xE000_EDA0, attributes | 1)]);
    }
    writes.push((0xE000_ED94, below(random, 8) | 1));
    writes
}

/// Loads and stores from one base, which moves and is copied in between.
fn neighbouring_accesses(random: &mut Random) -> Vec<u16> {
    let mut base = below(random, 8) as u16;
    let one = |_| {
        let [other, small, kind] = [8, 8, 12].map(|bound| below(random, bound) as u16);
        let is_load = below(random, 2) as u16;
        match kind {
            // By word, byte or halfword.
            0..5 => {
                [0x6000, 0x6000, 0x6000, 0x7000, 0x8000][usize::from(kind)]
                    | is_load << 11
                    | small << 6
                    | base << 3
                    | other
            }
            // adds or subs, perhaps to another register
            5 => 0x1C00 | is_load << 9 | small << 6 | std::mem::replace(&mut base, other) << 3 | other,
            // stmia or ldmia
            6 => 0xC000 | is_load << 11 | base << 8 | 1 << other | 1 << small,
            // push or pop
            7 => 0xB400 | is_load << 11 | 1 << other | 1 << small,
            // add or sub sp
            8 => 0xB000 | is_load << 7 | small,
            // From the SP.
            9 => 0x9000 | is_load << 11 | other << 8 | small,
            // add base, sp, #n
            10 => 0xA800 | base << 8 | small,
            // mov sp, base
            _ => {
                if small == 0 {
                    0x4685 | base << 3
                } else {
                    0xBF00
                }
            }
        }
    };
    (0..4).map(one).collect()
}

/// A conditional branch, CBZ or CBNZ over up to three instructions that set flags, and one more such.
fn short_branch(random: &mut Random) -> Vec<u16> {
    let passed = below(random, 3) as u16;
    let branch = match below(random, 2) {
        0 => 0xD000 | (below(random, 14) as u16) << 8 | passed,
        _ => 0xB100 | (below(random, 2) << 11 | below(random, 8)) as u16 | passed << 3,
    };
    [branch].into_iter().chain((0..passed + 2).map(|_| below(random, 0x4400) as u16)).collect()
}

/// Any encoding. Those that mostly end the loop are kept rare.
pub(crate) fn instruction(random: &mut Random) -> Vec<u16> {
    loop {
        let wide = below(random, 2) == 0;
        let row = &isa::encodings(wide)[below(random, isa::encodings(wide).len()) as usize];
        let sparse = if below(random, 3) == 0 { random.next_u64() } else { !0 };
        let opcode = row.bits | (random.next_u64() & sparse) as u32 & !row.mask;
        let halfwords = if wide { vec![(opcode >> 16) as u16, opcode as u16] } else { vec![opcode as u16] };
        let keep_one_in = match isa::decode(halfwords[0], opcode as u16).insn {
            Insn::B { .. } | Insn::Bl { .. } | Insn::Cbz { .. } => continue,
            Insn::Undefined | Insn::Unpredictable | Insn::Coprocessor | Insn::Bkpt(_) | Insn::Wfi | Insn::Wfe => 30,
            insn if insn.is_branch() => 3,
            _ => 1,
        };
        if isa::is_wide(halfwords[0]) == wide && below(random, keep_one_in) == 0 {
            return halfwords;
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut index = 0;
        while let Some(&first) = self.halfwords.get(index) {
            let decoded = isa::decode(first, self.halfwords.get(index + 1).copied().unwrap_or(0));
            writeln!(f, "{:#x} {first:04x} {:?}", PROGRAM as usize + 2 * index, decoded.insn)?;
            index += usize::from(decoded.length / 2);
        }
        Ok(())
    }
}
