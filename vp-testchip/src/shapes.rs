//! Random programs in the shapes that compilers make: nested calls, counted loops, rare branches, switches and waits.
//!
//! R0 to R4 take results. R5 walks on from R7, which points into SRAM. R6 counts up and steers the branches, and R8 and R9
//! count the rounds of loops.

use fsvp_core::Random;
use fsvp_core::isa::{self, Insn, Reg};

use crate::below;
use crate::bench::{BEACON, DEVICE, FLASH, MAILBOX, PROGRAM};
use crate::program::instruction;

const IP: u16 = 12;
const SYST_CSR: u32 = 0xE000_E010;
const EQ: u16 = 0;
const NE: u16 = 1;
/// `push {r7, lr}; ldr r3, [r2]; pop {r7, pc}`, which comes after the jump to the main loop.
const GETTER: [u16; 3] = [0xB580, 0x6813, 0xBD80];

struct Writer<'a> {
    random: &'a mut Random,
    code: Vec<u16>,
    /// Where those start that are complete. Only they are called, so there is no recursion.
    functions: Vec<usize>,
    /// It calls in place of waiting, and its functions are small enough to be inlined into each other.
    is_busy: bool,
}

/// What a statement may use.
#[derive(Clone, Copy)]
struct Scope {
    /// It has saved nothing, so it can neither call nor loop.
    is_leaf: bool,
    loops: u16,
    depth: u32,
}

/// The code, and the address of each statement of its main loop.
pub fn program(random: &mut Random, statements: usize) -> (Vec<u16>, Vec<u32>) {
    let is_busy = below(random, 3) == 0;
    let mut writer = Writer { random, code: [&[0], &GETTER[..]].concat(), functions: Vec::new(), is_busy };
    (0..if is_busy { 5 } else { 1 + writer.below(statements.min(5) as u16) }).for_each(|_| writer.function());
    writer.land_jump(0);
    let top = writer.code.len();
    // mov r5, r7
    writer.put([0x463D]);
    let mut entries = Vec::new();
    for _ in 0..statements {
        entries.push(address(writer.code.len()));
        writer.statement(Scope { is_leaf: false, loops: 0, depth: 0 });
    }
    writer.jump(top);
    (writer.code, entries)
}

fn address(position: usize) -> u32 {
    PROGRAM + 2 * position as u32
}

/// The low 11 bits of a branch's offset.
fn distance(from: usize, to: usize) -> u16 {
    to.wrapping_sub(from + 2) as u16 & 0x7FF
}

impl Writer<'_> {
    fn function(&mut self) {
        let (start, is_leaf) = (self.code.len(), self.below(3) == 0);
        if !is_leaf {
            // push {r8, r9, lr}
            self.put([0xE92D, 0x4300]);
        }
        self.statements(Scope { is_leaf, loops: 0, depth: 1 + u32::from(self.is_busy) }, 3 - u16::from(self.is_busy));
        if self.is_busy && !is_leaf {
            self.call();
        }
        // Too long to be inlined.
        (0..if self.below(16) == 0 { 90 } else { 0 }).for_each(|_| self.data());
        if !is_leaf && self.below(2) == 0 {
            // pop {r8, r9, pc}
            self.put([0xE8BD, 0x8300]);
            return self.functions.push(start);
        } else if !is_leaf {
            self.put([0xE8BD, 0x4300]);
        }
        if self.below(3) == 0 {
            // Now and then it returns a halfword further on: it eq; addeq lr, #2
            self.toss(4);
            self.put([0xBF08, 0xF10E, 0x0E02]);
        }
        match self.callee().filter(|_| self.below(3) == 0) {
            Some(callee) => self.jump(callee),
            None => self.put([0x4770]),
        }
        self.functions.push(start);
    }

    fn statements(&mut self, scope: Scope, most: u16) {
        (0..1 + self.below(most)).for_each(|_| self.statement(Scope { depth: scope.depth + 1, ..scope }));
    }

    fn statement(&mut self, scope: Scope) {
        let may_nest = scope.depth < 3;
        match self.below(32) {
            0..4 if may_nest => self.choice(scope),
            4..8 if may_nest && !scope.is_leaf && scope.loops < 2 => self.counted_loop(scope),
            8 if may_nest => self.switch(scope),
            9..16 if !scope.is_leaf => self.call(),
            16..19 if self.is_busy && !scope.is_leaf => self.call(),
            16..18 if !self.is_busy => self.wait(scope),
            18 => self.signal(),
            19 => self.far_access(),
            20..23 => self.it_block(),
            23..27 => (0..1 + self.below(3)).for_each(|_| self.access()),
            27 if self.below(4) == 0 => self.code.extend(instruction(self.random)),
            _ => (0..1 + self.below(3)).for_each(|_| self.data()),
        }
    }

    /// An `if`, perhaps with an `else`, on whatever the flags are or on a toss.
    fn choice(&mut self, scope: Scope) {
        let cond = if self.below(2) == 0 { self.below(14) } else { self.toss(10) };
        let branch = self.code.len();
        self.put([0, 0]);
        self.statements(scope, 2);
        let jump = (self.below(2) == 0).then_some(self.code.len());
        self.code.extend(jump.map(|_| 0));
        let offset = distance(branch, self.code.len());
        self.code[branch..][..2].copy_from_slice(&[0xF000 | cond << 6, 0x8000 | offset]);
        if let Some(jump) = jump {
            self.statements(scope, 2);
            self.land_jump(jump);
        }
    }

    fn counted_loop(&mut self, scope: Scope) {
        let (counter, most) = (8 + scope.loops, if self.below(4) == 0 { 60 } else { 7 });
        let rounds = 1 + self.below(most);
        self.half(0xF240, counter, rounds);
        let top = self.code.len();
        if self.below(3) == 0 {
            // Small enough to be unrolled.
            self.access();
            self.data();
        } else {
            self.statements(Scope { loops: scope.loops + 1, ..scope }, 3);
        }
        // subs counter, #1
        self.put([0xF1B0 | counter, counter << 8 | 1]);
        self.branch_back(NE, top);
    }

    /// Four cases by TBH, or by a table of addresses. Two are rare, and may first be met in compiled code.
    fn switch(&mut self, scope: Scope) {
        // ands ip, r6, #2; then the toss; it eq; addeq ip, #1
        self.put([0xF016, 0x0C02]);
        self.toss(8);
        self.put([0xBF08, 0xF10C, 0x0C01]);
        let has_addresses = self.below(2) == 0;
        if has_addresses {
            self.code.extend((self.code.len() % 2 == 1).then_some(0xBF00));
            self.constant(2, address(self.code.len() + 6));
        }
        // ldr pc, [r2, ip, lsl #2], or tbh [pc, ip, lsl #1]
        self.put(if has_addresses { [0xF852, 0xF02C] } else { [0xE8DF, 0xF01C] });
        let table = self.code.len();
        self.code.resize(table + if has_addresses { 8 } else { 4 }, (PROGRAM >> 16) as u16);
        let jumps = [0, 1, 2, 3].map(|case| {
            match has_addresses {
                true => self.code[table + 2 * case] = address(self.code.len()) as u16 | 1,
                false => self.code[table + case] = (self.code.len() - table) as u16,
            }
            self.statements(Scope { depth: 3, ..scope }, 1);
            self.put([0]);
            self.code.len() - 1
        });
        jumps.into_iter().for_each(|jump| self.land_jump(jump));
    }

    /// Direct, or through a register to one of two functions.
    fn call(&mut self) {
        let (Some(first), Some(second)) = (self.callee(), self.callee()) else { return self.data() };
        if self.below(3) == 0 {
            self.half(0xF240, IP, address(first) as u16 | 1);
            self.toss(6);
            self.put([0xBF08]);
            self.half(0xF240, IP, address(second) as u16 | 1);
            self.half(0xF2C0, IP, (PROGRAM >> 16) as u16);
            self.put([0x47E0]);
        } else {
            self.link_to(first);
        }
        // What a function that returns further on passes over: adds r0, #1
        self.put([0x3001]);
    }

    /// Until some bits of a word are other than at first. Not every such loop may be skipped.
    fn wait(&mut self, scope: Scope) {
        // The mask is a part of TST's opcode. SysTick's stands for COUNTFLAG.
        let (word, mask) = match self.below(8) {
            0..3 => (MAILBOX, 0xFF),
            3 => (SYST_CSR, 0x0400_3080_u32),
            4 => (BEACON, 1),
            5..7 => (BEACON, 2),
            _ => (BEACON, 3),
        };
        self.constant(2, word);
        self.constant(1, BEACON);
        // Each handler changes R11: mov r4, fp; or ldr r4, [r2]
        let is_for_a_handler = word == MAILBOX && self.below(2) == 0;
        self.put([if is_for_a_handler { 0x465C } else { 0x6814 }]);
        let top = self.code.len();
        match self.below(8) {
            // Acknowledges what is due: ldr r3, [r1]; lsls r3, #29; bpl .+4; ldr r3, [r1, #4]
            0..2 => self.put([0x680B, 0x075B, 0xD500, 0x684B]),
            // Counts in memory: ldr r0, [r7]; adds r0, #1; str r0, [r7]; movs r0, #0
            2 => self.put([0x6838, 0x3001, 0x6038, 0x2000]),
            // Counts in a register, by way of another: adds r3, r0, #1; movs r0, r3
            3 => self.put([0x1C43, 0x0018]),
            _ => {}
        }
        match self.below(4) {
            _ if is_for_a_handler => self.put([0x465B]),
            0 if !scope.is_leaf => self.link_to(1),
            // cpsid i; ldr r3, [r2]; cpsie i
            1 => self.put([0xB672, 0x6813, 0xB662]),
            _ => self.put([0x6813]),
        }
        // eors r3, r4; tst r3, #mask
        self.put([0x4063, 0xF013 | (mask >> 16) as u16, 0x0F00 | mask as u16]);
        self.branch_back(EQ, top);
        if self.below(2) == 0 {
            self.signal();
        }
    }

    /// Changes the line to the other MCU.
    fn signal(&mut self) {
        self.constant(2, BEACON);
        // ldr r3, [r2, #8]; mvns r3, r3; str r3, [r2, #8]
        self.put([0x6893, 0x43DB, 0x6093]);
    }

    /// A load from a table in flash, from the device or from a bit-band alias. Now and then a store.
    fn far_access(&mut self) {
        let in_flash = FLASH.base + 0x100 + 4 * u32::from(self.below(0x1B0));
        let base = [in_flash, in_flash, DEVICE, 0x2200_0000][usize::from(self.below(4))];
        let is_store = self.below(if base == in_flash { 8 } else { 2 }) == 0;
        self.constant(2, base);
        // and r3, r6, #0x3C; str or ldr r0, [r2, r3]
        self.put([0xF006, 0x033C, if is_store { 0x50D0 } else { 0x58D0 }]);
    }

    fn it_block(&mut self) {
        let (cond, mask) = (self.below(14), 1 + self.below(15));
        self.put([0xBF00 | cond << 4 | mask]);
        for _ in mask.trailing_zeros()..4 {
            if self.below(4) == 0 { self.access() } else { self.data() }
        }
    }

    /// One instruction that goes to SRAM by R5 or R7, or moves R5.
    fn access(&mut self) {
        let [value, other, small, is_load, base] = [5, 5, 8, 2, 2].map(|bound| self.below(bound));
        let fields = is_load << 11 | small << 6 | (5 + 2 * base) << 3 | value;
        match self.below(10) {
            kind @ 0..5 => self.put([[0x6000, 0x6000, 0x6000, 0x7000, 0x8000][usize::from(kind)] | fields]),
            // stmia or ldmia r5!
            5 => self.put([0xC500 | is_load << 11 | 1 << value | 1 << other]),
            // str or ldr with R5 moved by 4 either way, before or after
            6..8 => self.put([0xF845 | is_load << 4, value << 12 | 0x0904 | (small % 4) << 9]),
            // strd or ldrd r0, r1, [r7, #n]
            8 => self.put([0xE9C7 | is_load << 4, 0x0100 | small]),
            // adds r5, r7, #n
            _ => self.put([0x1C3D | [0, 4, 4, small][usize::from(other % 4)] << 6]),
        }
    }

    /// One instruction of any row that changes no more than R0 to R4 and the flags.
    fn data(&mut self) {
        use Insn::*;
        loop {
            let halfwords = instruction(self.random);
            let written = match isa::decode(halfwords[0], halfwords[halfwords.len() - 1]).insn {
                Alu { d, .. } => d.map_or(0, Reg::bit),
                Adr { d, .. } | Movt { d, .. } | Mla { d, .. } | Div { d, .. } | Saturate { d, .. } => d.bit(),
                Extend { d, .. } | Unary { d, .. } | Extract { d, .. } | Insert { d, .. } | Mrs { d, .. } => d.bit(),
                MulLong { low, high, .. } => low.bit() | high.bit(),
                Load { t, address, .. } if address.base == Reg::PC && halfwords.len() == 1 => t.bit(),
                Nop | Isb | Clrex if self.below(4) == 0 => 0,
                _ => continue,
            };
            if written < 1 << 5 {
                return self.code.extend(halfwords);
            }
        }
    }

    /// Counts R6 up, and sets Z once in up to `1 << bits` times. Returns the condition that mostly holds.
    fn toss(&mut self, bits: u16) -> u16 {
        // adds r6, #1; lsls r3, r6, #n
        let shift = 31 - self.below(bits);
        self.put([0x3601, shift << 6 | 0x33]);
        NE
    }

    fn callee(&mut self) -> Option<usize> {
        // The latest calls the most others.
        let back = if self.below(2) == 0 { 0 } else { self.below(4) };
        self.functions.iter().rev().cycle().nth(back.into()).copied()
    }

    fn link_to(&mut self, function: usize) {
        self.put([0xF7FF, 0xF800 | distance(self.code.len(), function)]);
    }

    fn branch_back(&mut self, cond: u16, to: usize) {
        self.put([0xF43F | cond << 6, 0xA800 | distance(self.code.len(), to)]);
    }

    fn jump(&mut self, to: usize) {
        self.put([0xE000 | distance(self.code.len(), to)]);
    }

    /// Makes the halfword at `from` a jump to what comes next.
    fn land_jump(&mut self, from: usize) {
        self.code[from] = 0xE000 | distance(from, self.code.len());
    }

    fn constant(&mut self, register: u16, value: u32) {
        self.half(0xF240, register, value as u16);
        self.half(0xF2C0, register, (value >> 16) as u16);
    }

    /// MOVW or MOVT.
    fn half(&mut self, opcode: u16, register: u16, value: u16) {
        self.put([
            opcode | (value >> 11 & 1) << 10 | value >> 12,
            (value >> 8 & 7) << 12 | register << 8 | value & 0xFF,
        ]);
    }

    fn put<const N: usize>(&mut self, halfwords: [u16; N]) {
        self.code.extend(halfwords);
    }

    fn below(&mut self, bound: u16) -> u16 {
        below(self.random, bound.into()) as u16
    }
}
