//! The interpreter's counters.

use crate::{Counts, Site, Span};

const PAGE_BYTES: usize = 256;
/// No compiler's tables come near this; it bounds the memory for wild ones.
const MOST_TARGETS: usize = 1 << 20;

/// One [`Site`] per halfword of flash and then SRAM, in pages that exist only where code ran.
#[derive(Clone)]
pub(super) struct Tally {
    flash: Span,
    sram: Span,
    pages: Vec<Option<Box<[Site; PAGE_BYTES / 2]>>>,
    jumps: Counts,
}

impl Tally {
    pub fn new(flash: Span, sram: Span) -> Tally {
        let pages = vec![None; (flash.size as usize + sram.size as usize).div_ceil(PAGE_BYTES)];
        Tally { flash, sram, pages, jumps: Counts::default() }
    }

    /// The position of an instruction in SRAM. That of one in flash is its offset.
    pub fn position_in_sram(&self, address: u32) -> usize {
        self.flash.size as usize + (address - self.sram.base) as usize
    }

    #[inline]
    pub fn count(&mut self, position: usize, skipped: bool) {
        self.count_many(position, skipped, 1);
    }

    #[inline]
    pub fn count_many(&mut self, position: usize, skipped: bool, times: u64) {
        let page = self.pages[position / PAGE_BYTES].get_or_insert_with(empty_page);
        let site = &mut page[position % PAGE_BYTES / 2];
        site.reached += times;
        site.skipped += u64::from(skipped) * times;
    }

    pub fn site(&self, position: usize) -> Site {
        let page = self.pages.get(position / PAGE_BYTES).and_then(Option::as_ref);
        page.map_or(Site::default(), |page| page[position % PAGE_BYTES / 2])
    }

    /// Only targets that hold code count.
    pub fn count_jump(&mut self, position: usize, target: u32) {
        let target = if target < self.flash.size { self.flash.base + target } else { target };
        if self.flash.offset(target, 2).or(self.sram.offset(target, 2)).is_some()
            && self.jumps.table_targets() < MOST_TARGETS
        {
            self.jumps.add_jump(self.address(position), target, 1);
        }
    }

    pub fn to_counts(&self) -> Counts {
        let mut counts = self.jumps.clone();
        for (number, page) in self.pages.iter().enumerate() {
            for (index, &site) in page.iter().flat_map(|page| page.iter().enumerate()) {
                counts.add_site(self.address(number * PAGE_BYTES + 2 * index), site);
            }
        }
        counts
    }

    fn address(&self, position: usize) -> u32 {
        match (position as u32).checked_sub(self.flash.size) {
            None => self.flash.base + position as u32,
            Some(offset) => self.sram.base + offset,
        }
    }
}

#[cold]
fn empty_page() -> Box<[Site; PAGE_BYTES / 2]> {
    Box::new([Site::default(); PAGE_BYTES / 2])
}
