//! How often blocks were interpreted, by all MCUs and tests together. A suite of short tests gets hot only so.

use std::sync::atomic::{AtomicU32, Ordering};

const PLACES: usize = 1 << 14;

/// Addresses that share a place only get hot sooner, and a count that two threads race for later.
pub struct Heat(Box<[AtomicU32]>);

impl Heat {
    pub fn new() -> Heat {
        Heat((0..PLACES).map(|_| AtomicU32::new(0)).collect())
    }

    /// Returns the new sum.
    pub fn add(&self, pc: u32, runs: u32) -> u32 {
        let sum = self.place(pc).load(Ordering::Relaxed).saturating_add(runs);
        self.place(pc).store(sum, Ordering::Relaxed);
        sum
    }

    pub fn clear(&self, pc: u32) {
        self.place(pc).store(0, Ordering::Relaxed);
    }

    fn place(&self, pc: u32) -> &AtomicU32 {
        &self.0[pc as usize / 2 % PLACES]
    }
}
