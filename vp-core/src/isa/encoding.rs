//! The decoder: one row per encoding, in the notation of the ARMv7-M Architecture Reference Manual, chapter A5.

use super::{Insn, Operand, Reg, Shift, thumb16, thumb32, timing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub insn: Insn,
    /// In bytes: 2 or 4.
    pub length: u8,
    /// What it costs when it is executed, or taken. Its operands and slow flash can add to that: see [`timing`].
    pub cycles: u8,
    /// What it costs when its condition fails.
    pub skipped: u8,
    pub stalls: timing::Stalls,
    /// It is a fork of a path that is [recorded](crate::Flash::record).
    pub is_recorded: bool,
}

/// One row. Its opcodes have `opcode & mask == bits`; a wide opcode has its first halfword on top.
pub struct Encoding {
    pub name: &'static str,
    pub mask: u32,
    pub bits: u32,
    /// The part of `mask` that selects the row. With other values in the rest, an opcode is UNPREDICTABLE.
    pub(super) selector: u32,
    pub(super) decode: fn(u32) -> Insn,
}

/// Whether an instruction that starts with this halfword has a second.
#[inline]
pub const fn is_wide(first: u16) -> bool {
    first >= 0xE800
}

/// `second` is ignored for a narrow instruction. The costs are those without neighbours.
pub fn decode(first: u16, second: u16) -> Decoded {
    let wide = is_wide(first);
    let opcode = if wide { u32::from(first) << 16 | u32::from(second) } else { first.into() };
    let row = encoding_of(opcode);
    let insn = row.map_or(Insn::Undefined, |row| unless(opcode & row.mask != row.bits, (row.decode)(opcode)));
    let (cycles, skipped, stalls) = (timing::alone(&insn), timing::SKIPPED, timing::Stalls::NONE);
    Decoded { insn, length: if wide { 4 } else { 2 }, cycles, skipped, stalls, is_recorded: false }
}

pub fn encodings(wide: bool) -> &'static [Encoding] {
    if wide { thumb32::ROWS } else { thumb16::ROWS }
}

/// The row that decodes an opcode.
pub fn encoding_of(opcode: u32) -> Option<&'static Encoding> {
    // Rows overlap only where one is a special case of the other, which then wins.
    let rows = encodings(opcode > 0xFFFF).iter();
    rows.filter(|row| (opcode ^ row.bits) & row.selector == 0).max_by_key(|row| row.selector)
}

/// Rows of `NAME "pattern" (fields) => instruction;`. In a pattern, all places with one letter make up that field.
/// `-` and `+` are the manual's (0) and (1), and `x` is not looked at.
macro_rules! rows {
    ($($name:ident $pattern:literal ($($field:ident)*) => $insn:expr;)*) => {
        pub(super) static ROWS: &[Encoding] = &[$(Encoding {
            name: stringify!($name),
            mask: places($pattern, b'0') | places($pattern, b'1') | places($pattern, b'-') | places($pattern, b'+'),
            bits: places($pattern, b'1') | places($pattern, b'+'),
            selector: places($pattern, b'0') | places($pattern, b'1'),
            decode: |_opcode| {
                $(let $field = gather(_opcode, const { field_places($pattern, stringify!($field)) });)*
                $insn
            },
        }),*];
    };
}
pub(super) use rows;

pub(super) const fn places(pattern: &str, letter: u8) -> u32 {
    let (pattern, mut mask, mut width, mut i) = (pattern.as_bytes(), 0, 0, 0);
    while i < pattern.len() {
        if pattern[i] != b' ' {
            mask = mask << 1 | (pattern[i] == letter) as u32;
            width += 1;
        }
        i += 1;
    }
    assert!(width == 16 || width == 32);
    mask
}

pub(super) const fn field_places(pattern: &str, field: &str) -> u32 {
    let mask = places(pattern, field.as_bytes()[0]);
    assert!(mask != 0, "the pattern has no such field");
    mask
}

#[inline]
pub(super) fn gather(opcode: u32, mask: u32) -> u32 {
    let bits = (mask.trailing_zeros()..32 - mask.leading_zeros()).rev();
    bits.filter(|bit| mask >> bit & 1 != 0).fold(0, |field, bit| field << 1 | opcode >> bit & 1)
}

pub(super) const fn r(number: u32) -> Reg {
    Reg::new(number)
}

pub(super) const fn imm(value: u32) -> Operand {
    Operand::Imm { value, carry: None }
}

pub(super) const fn reg(m: u32) -> Operand {
    Operand::Reg { m: r(m), shift: Shift::Lsl, amount: 0 }
}

pub(super) const fn shift_kind(kind: u32) -> Shift {
    [Shift::Lsl, Shift::Lsr, Shift::Asr, Shift::Ror][kind as usize]
}

/// DecodeImmShift.
pub(super) const fn shifted(m: u32, kind: u32, amount: u32) -> Operand {
    let (shift, amount) = match (shift_kind(kind), amount) {
        (Shift::Ror, 0) => (Shift::Rrx, 1),
        (shift @ (Shift::Lsr | Shift::Asr), 0) => (shift, 32),
        (shift, amount) => (shift, amount as u8),
    };
    Operand::Reg { m: r(m), shift, amount }
}

pub(super) const fn sign_extend(value: u32, bits: u32) -> i32 {
    ((value << (32 - bits)) as i32) >> (32 - bits)
}

pub(super) const fn unless(unpredictable: bool, insn: Insn) -> Insn {
    if unpredictable { Insn::Unpredictable } else { insn }
}

/// The PC is unpredictable in these places. So is the SP in most of them, but there the model lets it work as any
/// other register, since start-up code relies on that.
pub(super) fn no_pc<const N: usize>(registers: [u32; N], insn: Insn) -> Insn {
    unless(registers.contains(&15), insn)
}

pub(super) const fn hint(number: u32) -> Insn {
    match number {
        2 => Insn::Wfe,
        3 => Insn::Wfi,
        4 => Insn::Sev,
        _ => Insn::Nop,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_overlap_only_as_special_cases() {
        for rows in [encodings(false), encodings(true)] {
            for (i, a) in rows.iter().enumerate() {
                for b in &rows[..i] {
                    let common = a.selector & b.selector;
                    let overlap = (a.bits ^ b.bits) & common == 0;
                    let nested = a.selector != b.selector && (common == a.selector || common == b.selector);
                    assert!(!overlap || nested, "{} and {}", a.name, b.name);
                }
            }
        }
    }

    #[test]
    fn cortex_m4_instructions_are_refused() {
        let dsp = [
            ("smlad", 0xFB21_3002_u32),
            ("smulbb", 0xFB11_F002),
            ("umaal", 0xFBE2_0163),
            ("qadd", 0xFA82_F081),
            ("sel", 0xFAA1_F082),
            ("uadd8", 0xFA81_F042),
            ("pkhbt", 0xEAC1_0002),
            ("sxtab", 0xFA41_F082),
            ("uxtb16", 0xFA3F_F081),
            ("ssat16", 0xF321_0007),
            ("ldrexd", 0xE8D2_017F),
            ("lda", 0xE8D1_0FAF),
            ("blx to ARM", 0xF000_E800),
        ];
        for (name, opcode) in dsp {
            assert_eq!(decode((opcode >> 16) as u16, opcode as u16).insn, Insn::Undefined, "{name}");
        }
        assert_eq!(decode(0xEE30, 0x0A81).insn, Insn::Coprocessor, "vadd.f32");
    }

    #[test]
    fn later_instructions_do_not_run_as_their_neighbours() {
        let later = [
            ("msr APSR_g", 0xF380, 0x8400),
            ("msr msplim", 0xF380, 0x880A),
            ("mrs control_ns", 0xF3EF, 0x8094),
            ("bxns", 0x4704, 0),
            ("csel", 0xEA51, 0x8002),
        ];
        for (name, first, second) in later {
            assert_eq!(decode(first, second).insn, Insn::Unpredictable, "{name}");
        }
    }
}
