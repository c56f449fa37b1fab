//! A set of small numbers, such as the tests that ran a line.

use serde::{Serialize, Serializer};

use crate::spool::{Bytes, Spool};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bits(Vec<u64>);

pub(crate) struct KeptBits(Bytes);

impl Bits {
    pub fn insert(&mut self, number: usize) {
        self.0.resize(self.0.len().max(number / 64 + 1), 0);
        self.0[number / 64] |= 1 << (number % 64);
    }

    fn contains(&self, number: usize) -> bool {
        self.0.get(number / 64).is_some_and(|word| word >> (number % 64) & 1 != 0)
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// In rising order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        (0..64 * self.0.len()).filter(|&number| self.contains(number))
    }

    pub fn keep(&self, spool: &Spool) -> KeptBits {
        KeptBits(spool.keep(&Vec::from_iter(self.0.iter().flat_map(|word| word.to_le_bytes()))))
    }
}

impl KeptBits {
    pub fn get(&self) -> Bits {
        Bits(self.0.get().unwrap_or_default().as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect())
    }
}

/// The positions of those that are true.
impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(marks: I) -> Bits {
        let mut bits = Bits::default();
        marks.into_iter().enumerate().filter(|&(_, is_set)| is_set).for_each(|(number, _)| bits.insert(number));
        bits
    }
}

impl Serialize for Bits {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}
