//! A chip's SRAM and flash. They are part of the circuit, because devices reach them too.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Size;
use crate::defect::Cells;
use crate::flash::little_endian;
use crate::{Flash, Span};

#[derive(Clone)]
pub struct Memory {
    sram_span: Span,
    sram: Box<[u8]>,
    image: Arc<Flash>,
    /// The image itself, until the firmware changes it.
    flash: Arc<Flash>,
    /// The pages in which the two differ.
    changed: BTreeSet<usize>,
    version: u64,
}

impl Memory {
    /// The unit in which changes to flash are tracked.
    pub const PAGE: usize = 256;

    pub fn new(image: Arc<Flash>, sram_span: Span) -> Memory {
        let sram = vec![0; sram_span.size as usize].into();
        Memory { sram_span, sram, flash: image.clone(), image, changed: BTreeSet::new(), version: 0 }
    }

    #[inline]
    pub fn sram_span(&self) -> Span {
        self.sram_span
    }

    #[inline]
    pub fn sram(&self) -> &[u8] {
        &self.sram
    }

    #[inline]
    pub fn sram_mut(&mut self) -> &mut [u8] {
        &mut self.sram
    }

    /// Flash as it was programmed before the run.
    #[inline]
    pub fn image(&self) -> &Arc<Flash> {
        &self.image
    }

    /// Flash as it is now.
    #[inline]
    pub fn flash(&self) -> &Flash {
        &self.flash
    }

    /// Whether this page of flash is unlike the image.
    pub fn is_changed(&self, page: usize) -> bool {
        self.changed.contains(&page)
    }

    /// Goes up whenever [`is_changed`](Self::is_changed) gives another answer for some page.
    #[inline]
    pub fn version(&self) -> u64 {
        self.version
    }

    /// Whether these bytes of flash are those of the image.
    #[inline]
    pub fn is_original(&self, offset: usize, length: usize) -> bool {
        self.changed.is_empty() || self.flash.bytes()[offset..][..length] == self.image.bytes()[offset..][..length]
    }

    /// Whether the bytes are all in SRAM, or all in flash.
    pub(crate) fn holds(&self, address: u32, length: u32) -> bool {
        self.sram_span.offset(address, length as usize).or(self.flash.offset(address, length as usize)).is_some()
    }

    /// `length` (1 to 4) bytes of SRAM or flash.
    #[inline]
    pub fn read(&self, address: u32, length: usize) -> Option<u32> {
        self.read_sram(address, length).or_else(|| self.flash.read(address, length))
    }

    #[inline]
    pub fn read_sram(&self, address: u32, length: usize) -> Option<u32> {
        self.sram_span.offset(address, length).map(|offset| little_endian(&self.sram[offset..][..length]))
    }

    /// `None` outside SRAM.
    #[inline]
    pub fn write_sram(&mut self, address: u32, size: Size, value: u32) -> Option<()> {
        let offset = self.sram_span.offset(address, size.bytes() as usize)?;
        match size {
            Size::Byte => self.sram[offset] = value as u8,
            Size::Half => self.sram[offset..][..2].copy_from_slice(&(value as u16).to_le_bytes()),
            Size::Word => self.sram[offset..][..4].copy_from_slice(&value.to_le_bytes()),
        }
        Some(())
    }

    /// The words that are not those of `other`, which has the same image, each with the bits that differ.
    pub(crate) fn differences(&self, other: &Memory) -> Vec<(Cells, u32)> {
        let pages = |memory: &'_ Memory, page| memory.flash.bytes().chunks(Memory::PAGE).nth(page).map(<[u8]>::to_vec);
        let mut found = Vec::new();
        let mut compare = |base: u32, own: &[u8], others: &[u8]| {
            if own != others {
                let bits = own.chunks(4).zip(others.chunks(4)).map(|(a, b)| little_endian(a) ^ little_endian(b));
                found.extend((base..=u32::MAX).step_by(4).map(Cells::Bus).zip(bits).filter(|&(_, bits)| bits != 0));
            }
        };
        for (page, (own, others)) in self.sram.chunks(Memory::PAGE).zip(other.sram.chunks(Memory::PAGE)).enumerate() {
            compare(self.sram_span.base + (page * Memory::PAGE) as u32, own, others);
        }
        for &page in self.changed.union(&other.changed) {
            let [own, others] = [self, other].map(|memory| pages(memory, page).unwrap_or_default());
            compare(self.flash.span().base + (page * Memory::PAGE) as u32, &own, &others);
        }
        found
    }

    pub(crate) fn write_flash(&mut self, offset: usize, bytes: &[u8]) {
        Arc::make_mut(&mut self.flash).write(offset, bytes);
        let pages = self.flash.bytes().chunks(Memory::PAGE).zip(self.image.bytes().chunks(Memory::PAGE)).enumerate();
        for (page, (now, before)) in
            pages.take((offset + bytes.len()).div_ceil(Memory::PAGE)).skip(offset / Memory::PAGE)
        {
            let is_news = if now == before { self.changed.remove(&page) } else { self.changed.insert(page) };
            self.version += u64::from(is_news);
        }
    }
}

/// None at all.
impl Default for Memory {
    fn default() -> Memory {
        let nothing = Span { base: 0, size: 0 };
        Memory::new(Arc::new(Flash::new(nothing, &[])), nothing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cortex_m::{CoreConfig, System};
    use crate::model::Circuit;

    #[test]
    fn reprogrammed_code_runs_but_does_not_cover_the_image() {
        let (flash, sram) = (Span { base: 0x0800_0000, size: 512 }, Span { base: 0x2000_0000, size: 256 });
        let mut circuit = Circuit::default();
        let clock = circuit.add_net("clock");
        let config = CoreConfig { sram, interrupts: 1, clock, systick_divider: 8, systick_calibration: 0, seed: 0 };
        // movs r0, #1; movs r1, #1
        let mut system = System::new(config, Flash::new(flash, &[1, 0x20, 1, 0x21]).into(), circuit);
        for value in [1, 2] {
            system.circuit.memory.write_flash(0, &[value]);
            (system.cpu.r[15], system.cpu.thumb) = (flash.base, true);
            assert_eq!([system.step(), system.step()], [false; 2]);
            assert_eq!(system.cpu.r[0], value.into());
        }
        assert_eq!([0, 2].map(|offset| system.stepped(offset).reached), [1, 2]);
    }
}
