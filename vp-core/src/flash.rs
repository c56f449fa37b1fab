//! The memories of a chip, and flash with an image in it.

use std::sync::{Arc, OnceLock};

use crate::isa::{self, Decoded, Insn, timing};
use crate::paths::Forest;
use crate::{Image, ImageError, Path};

const PAGE_HALFWORDS: usize = 128;
const PAGE: usize = 2 * PAGE_HALFWORDS;
const ERASED: u8 = 0xFF;

/// A range of addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub base: u32,
    pub size: u32,
}

/// Programmed flash. MCUs, copies and tests share it and whatever is derived from it; one that writes to it takes a
/// copy. It also appears at address 0, the boot alias.
#[derive(Clone)]
pub struct Flash {
    base: u32,
    bytes: Box<[u8]>,
    /// What the image wants in SRAM at power-on, as a debugger would load it.
    sram_image: Option<Vec<u8>>,
    decoded: Box<[OnceLock<Box<Page>>]>,
    recorded: OnceLock<Forest>,
}

#[derive(Clone)]
struct Page {
    instructions: [Decoded; PAGE_HALFWORDS],
    /// The pages that they and their costs were worked out from.
    sources: Box<[usize]>,
}

impl Span {
    /// Where `length` bytes at `address` start in the span, if all are in it.
    #[inline]
    pub fn offset(self, address: u32, length: usize) -> Option<usize> {
        let offset = address.wrapping_sub(self.base) as usize;
        (offset as u64 + length as u64 <= self.size.into()).then_some(offset)
    }
}

impl Flash {
    /// Flash that starts with `contents` and is erased from there on.
    pub fn new(span: Span, contents: &[u8]) -> Flash {
        let mut bytes = contents.to_vec();
        bytes.resize(span.size as usize, ERASED);
        let decoded = (0..bytes.len().div_ceil(PAGE)).map(|_| OnceLock::new()).collect();
        Flash { base: span.base, bytes: bytes.into(), sram_image: None, decoded, recorded: OnceLock::new() }
    }

    pub fn program(span: Span, sram: Span, image: &Image) -> Result<Arc<Flash>, ImageError> {
        let mut flash = Flash::new(span, &[]);
        for (address, data) in image.segments() {
            if let Some(offset) = flash.offset(address, data.len()) {
                flash.bytes[offset..][..data.len()].copy_from_slice(data);
            } else if let Some(offset) = sram.offset(address, data.len()) {
                let bytes = flash.sram_image.get_or_insert_with(|| vec![0; sram.size as usize]);
                bytes[offset..][..data.len()].copy_from_slice(data);
            } else {
                return Err(ImageError::OutsideMemory { address, length: data.len() });
            }
        }
        Ok(Arc::new(flash))
    }

    /// Makes every core that runs it count these paths. Only the first call has an effect, and must precede any run.
    pub fn record(&self, paths: impl FnOnce() -> Vec<Path>) {
        self.recorded.get_or_init(|| Forest::new(paths()));
    }

    pub fn span(&self) -> Span {
        Span { base: self.base, size: self.bytes.len() as u32 }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Where `length` bytes at `address`, or at its alias, start in flash.
    #[inline]
    pub fn offset(&self, address: u32, length: usize) -> Option<usize> {
        self.span().offset(address, length).or_else(|| Span { base: 0, ..self.span() }.offset(address, length))
    }

    /// `length` (1 to 4) bytes as a little-endian number.
    #[inline]
    pub fn read(&self, address: u32, length: usize) -> Option<u32> {
        self.offset(address, length).map(|offset| little_endian(&self.bytes[offset..][..length]))
    }

    /// The instruction at an even offset. `None` if it does not end within flash.
    #[inline]
    pub fn instruction(&self, offset: usize) -> Option<&Decoded> {
        let (page, index) = (offset / 2 / PAGE_HALFWORDS, offset / 2 % PAGE_HALFWORDS);
        let decoded = &self.decoded.get(page)?.get_or_init(|| self.decode_page(page)).instructions[index];
        (offset + usize::from(decoded.length) <= self.bytes.len()).then_some(decoded)
    }

    /// Offsets in all parts of flash on which the costs of the instruction at an even offset depend.
    pub fn neighbours(&self, offset: usize) -> Vec<usize> {
        let mut offsets = Vec::new();
        timing::in_place(offset as u32, &mut |at| {
            offsets.extend(self.bytes_of(at));
            self.decode(at)
        });
        offsets
    }

    pub(crate) fn write(&mut self, offset: usize, bytes: &[u8]) {
        self.bytes[offset..][..bytes.len()].copy_from_slice(bytes);
        let written = offset / PAGE..(offset + bytes.len()).div_ceil(PAGE);
        for page in &mut self.decoded {
            if page.get().is_some_and(|page| page.sources.iter().any(|source| written.contains(source))) {
                page.take();
            }
        }
    }

    #[inline]
    pub(crate) fn recorded(&self) -> Option<&Forest> {
        self.recorded.get()
    }

    pub(crate) fn sram_image(&self) -> Option<&[u8]> {
        self.sram_image.as_deref()
    }

    #[cold]
    fn decode_page(&self, page: usize) -> Box<Page> {
        let start = (page * PAGE) as u32;
        let alone: [_; PAGE_HALFWORDS] = std::array::from_fn(|index| self.decode(start + 2 * index as u32));
        // The last instruction may end in the next page.
        let mut sources = vec![page, page + 1];
        let mut code = |at: u32| match alone.get(at.wrapping_sub(start) as usize / 2) {
            Some(&decoded) => decoded,
            None => {
                sources.extend(self.bytes_of(at).map(|offset| offset / PAGE));
                self.decode(at)
            }
        };
        let instructions = std::array::from_fn(|index| {
            let at = start + 2 * index as u32;
            let (decoded, address) = (timing::in_place(at, &mut code), self.base.wrapping_add(at));
            let is_fork = matches!(decoded.insn, Insn::B { cond: Some(_), .. } | Insn::Cbz { .. } | Insn::It(_));
            Decoded { is_recorded: is_fork && self.recorded().is_some_and(|paths| paths.has(address)), ..decoded }
        });
        sources.sort_unstable();
        sources.dedup();
        Box::new(Page { instructions, sources: sources.into() })
    }

    /// Beyond flash there are zeros.
    fn decode(&self, offset: u32) -> Decoded {
        let halfword = |at: u32| self.bytes.get(at as usize..).and_then(|rest| rest.get(..2)).map_or(0, little_endian);
        isa::decode(halfword(offset) as u16, halfword(offset.saturating_add(2)) as u16)
    }

    /// The first and the last byte that an instruction at this offset can have, if they are in flash.
    fn bytes_of(&self, offset: u32) -> impl Iterator<Item = usize> {
        [offset, offset.saturating_add(3)].into_iter().map(|at| at as usize).filter(|&at| at < self.bytes.len())
    }
}

#[inline]
pub(crate) fn little_endian(bytes: &[u8]) -> u32 {
    match *bytes {
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]),
        _ => bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte)),
    }
}
