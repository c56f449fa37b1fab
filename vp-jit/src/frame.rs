//! The memory that compiled code works on: guest registers, the table of regions, and counters.
//!
//! A flag is stored as a byte: 0, 1, or a code for how to work it out. Most are overwritten before anyone asks.

use std::sync::Arc;

use fsvp_core::cortex_m::{Cpu, Flags};
use fsvp_core::isa::ItState;

// Offsets in bytes. R0 to R15 come first.
pub const PC: i32 = 60;
/// N, Z, C and V.
pub const FLAGS: i32 = 64;
pub const Q: i32 = 68;
pub const LEFT: i32 = 72;
pub const RIGHT: i32 = 76;
pub const RESULT: i32 = 80;
/// The cycles left, as [`System::budget`](fsvp_core::cortex_m::System::budget) gives them.
pub const FUEL: i32 = 88;
pub const SYSTEM: i32 = 96;
/// Where address 0 would be on the host, if all were SRAM.
pub const SRAM: i32 = 104;
pub const FLASH: i32 = 112;
// The parts of a `Protection`.
pub const RIGHTS: i32 = 120;
pub const CODE_FIRST: i32 = 128;
pub const CODE_LAST: i32 = 132;
pub const READ_BIT: i32 = 136;
pub const WRITE_BIT: i32 = 140;
/// The address of a byte for each of SRAM, which is not zero if writes to that are watched.
pub const WATCHED: i32 = 144;
/// Direct-mapped: an address with its Thumb bit, then the code of the region that starts there.
pub const TABLE: i32 = 160;
pub const TABLE_ENTRIES: u32 = 4096;
pub const TABLE_ENTRY_BYTES: u32 = 16;
pub const COUNTERS: i32 = TABLE + (TABLE_ENTRIES * TABLE_ENTRY_BYTES) as i32;

pub const FROM_DIFFERENCE: u8 = 2;
pub const FROM_SUM: u8 = 3;
pub const FROM_RESULT: u8 = 4;
/// The bits that only a code sets, in the four flags.
pub const ANY_CODE: u32 = 0xFEFE_FEFE;

/// The part before the table.
pub type Header = [u64; slot(TABLE)];

/// With the table that [`WATCHED`] points to.
#[derive(Clone)]
pub struct Frame(Vec<u64>, Option<Arc<[u8]>>);

/// Why compiled code returned, and where the guest goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exit {
    pub reason: Reason,
    pub address: u32,
    pub it: ItState,
    pub region: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Too few cycles are left, or the instruction meets a rare case.
    Interpret,
    /// The instruction is of a kind that is never compiled.
    Step,
    /// The instruction did something that the profile had not shown.
    Miss,
    /// The table does not have the address, which carries the Thumb bit.
    Branch,
    /// As `Branch`, but the address may end a handler.
    Exchange,
    /// The loop that starts here may only be waiting.
    Wait,
}

pub const fn slot(offset: i32) -> usize {
    offset as usize / 8
}

pub const fn table_offset(address: u32) -> i32 {
    TABLE + (address / 2 % TABLE_ENTRIES * TABLE_ENTRY_BYTES) as i32
}

/// Turns every code into 0 or 1.
#[inline]
pub fn resolve_flags(header: &mut Header) -> Flags {
    if header[slot(FLAGS)] as u32 & ANY_CODE != 0 {
        header[slot(FLAGS)] = worked_out(header);
    }
    let [n, z, c, v, q, ..] = header[slot(FLAGS)].to_le_bytes().map(|byte| byte != 0);
    Flags { n, z, c, v, q }
}

/// Without a branch, as the host cannot foresee the codes.
#[inline]
fn worked_out(header: &Header) -> u64 {
    let (a, b, result) = (header[slot(LEFT)] as u32, (header[slot(LEFT)] >> 32) as u32, header[slot(RESULT)] as u32);
    let word = |value: u32, c: bool, v: bool| u32::from_le_bytes([value >> 31 != 0, value == 0, c, v].map(u8::from));
    let difference = word(a.wrapping_sub(b), a >= b, (a as i32).overflowing_sub(b as i32).1);
    let sum = word(a.wrapping_add(b), a.overflowing_add(b).1, (a as i32).overflowing_add(b as i32).1);
    let (stored, ones) = (header[slot(FLAGS)], 0x0101_0101);
    let [bit_0, bit_1, bit_2] = [0, 1, 2].map(|bit| stored as u32 >> bit & ones);
    let flags = bit_0 & !bit_1 | bit_1 & (bit_0 & sum | !bit_0 & difference) | bit_2 & word(result, false, false);
    stored & !0xFFFF_FFFF | u64::from(flags)
}

impl Frame {
    pub fn new() -> Frame {
        let mut frame = Frame(vec![0; slot(COUNTERS)], None);
        frame.unlink_all();
        frame
    }

    pub fn unlink_all(&mut self) {
        self.0[slot(TABLE)..slot(COUNTERS)].fill(0);
        // An empty entry holds an address that belongs in another.
        self.0[slot(table_offset(0))] = 2;
    }

    pub fn set_watched(&mut self, table: Arc<[u8]>) {
        self.0[slot(WATCHED)] = self.1.insert(table).as_ptr().expose_provenance() as u64;
    }

    pub fn header(&mut self) -> &mut Header {
        self.0.first_chunk_mut().expect("a frame starts with its header")
    }

    pub fn as_mut_ptr(&mut self) -> *mut u64 {
        self.0.as_mut_ptr()
    }

    pub fn counters(&self) -> &[u64] {
        &self.0[slot(COUNTERS)..]
    }

    pub fn counters_mut(&mut self) -> &mut [u64] {
        &mut self.0[slot(COUNTERS)..]
    }

    pub fn grow_counters(&mut self, count: usize) {
        self.0.resize(self.0.len().max(slot(COUNTERS) + count), 0);
    }

    /// Lets compiled code jump straight to `code`, whose counters must exist.
    pub fn link(&mut self, pc: u32, code: usize) {
        self.0[slot(table_offset(pc))..][..2].copy_from_slice(&[u64::from(pc | 1), code as u64]);
    }

    #[inline]
    pub fn linked(&self, pc: u32) -> Option<usize> {
        let entry = &self.0[slot(table_offset(pc))..][..2];
        (entry[0] == u64::from(pc | 1)).then_some(entry[1] as usize)
    }

    #[inline]
    pub fn load(&mut self, cpu: &Cpu) {
        let header = self.header();
        for (slot, pair) in header.iter_mut().zip(cpu.r.as_chunks::<2>().0) {
            *slot = u64::from(pair[1]) << 32 | u64::from(pair[0]);
        }
        let Flags { n, z, c, v, q } = cpu.flags;
        header[slot(FLAGS)] = u64::from_le_bytes([n, z, c, v, q, false, false, false].map(u8::from));
    }

    #[inline]
    pub fn unload(&mut self, cpu: &mut Cpu) {
        let header = self.header();
        for (&slot, pair) in header.iter().zip(cpu.r.as_chunks_mut::<2>().0) {
            *pair = [slot as u32, (slot >> 32) as u32];
        }
        cpu.flags = resolve_flags(header);
    }
}

impl Exit {
    pub fn to_bits(self) -> u64 {
        u64::from(self.region) << 48 | (self.reason as u64) << 40 | u64::from(self.it.0) << 32 | u64::from(self.address)
    }

    #[inline]
    pub fn from_bits(bits: u64) -> Exit {
        use Reason::*;
        let reason = [Interpret, Step, Miss, Branch, Exchange, Wait][usize::from((bits >> 40) as u8)];
        Exit { reason, address: bits as u32, it: ItState((bits >> 32) as u8), region: (bits >> 48) as u16 }
    }
}
