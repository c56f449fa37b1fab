//! Counts in few bytes, since a report keeps those of every test.

use fsvp_core::{Counts, Site};

use crate::Spool;
use crate::spool::Bytes;

/// Numbers of seven bits to a byte: the stretches, the jumps and the paths, each list after its length. An address is
/// kept as the bits in which it differs from the one before.
#[derive(Clone, Debug)]
pub struct Packed(Bytes);

/// Instructions that follow each other and have the same counts, as those of a block do.
struct Stretch {
    first: u32,
    /// A bit for each halfword from the first at which one starts.
    starts: u64,
    site: Site,
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    address: u32,
}

struct Reader<'a> {
    bytes: std::slice::Iter<'a, u8>,
    address: u32,
}

impl Packed {
    pub fn of(counts: &Counts, spool: &Spool) -> Packed {
        let (mut stretches, mut jumps, mut out) = (Vec::<Stretch>::new(), Vec::new(), Writer::default());
        for (address, site) in counts.sites() {
            let last = stretches.last_mut().filter(|last| last.site == site && (address - last.first) % 2 == 0);
            match last.and_then(|last| Some((1_u64.checked_shl((address - last.first) / 2)?, last))) {
                Some((bit, last)) => last.starts |= bit,
                None => stretches.push(Stretch { first: address, starts: 1, site }),
            }
            jumps.extend(counts.jumps_from(address).map(|(target, count)| (address, target, count)));
        }
        out.number(stretches.len() as u64);
        for Stretch { first, starts, site } in stretches {
            out.address(first);
            [starts, site.reached, site.skipped].into_iter().for_each(|number| out.number(number));
        }
        out.number(jumps.len() as u64);
        for (from, to, count) in jumps {
            out.address(from);
            out.address(to);
            out.number(count);
        }
        out.number(counts.paths().count() as u64);
        for (path, count) in counts.paths() {
            out.number(path.len() as u64);
            for &(fork, way) in path {
                out.address(fork);
                out.number(way.into());
            }
            out.number(count);
        }
        Packed(spool.keep(&out.bytes))
    }

    pub fn counts(&self) -> Counts {
        let bytes = self.0.get().unwrap_or_default();
        let (mut sites, mut from) = (Vec::new(), Reader { bytes: bytes.iter(), address: 0 });
        for _ in 0..from.number() {
            let (first, starts) = (from.address(), from.number());
            let site = Site { reached: from.number(), skipped: from.number() };
            let places = (0..u64::BITS - starts.leading_zeros()).filter(|place| starts >> place & 1 != 0);
            sites.extend(places.map(|place| (first + 2 * place, site)));
        }
        let mut counts = Counts::from_iter(sites);
        for _ in 0..from.number() {
            counts.add_jump(from.address(), from.address(), from.number());
        }
        for _ in 0..from.number() {
            let path = (0..from.number()).map(|_| (from.address(), from.number() != 0)).collect();
            counts.add_path(&path, from.number());
        }
        counts
    }
}

impl Writer {
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    fn address(&mut self, address: u32) {
        self.number((address ^ self.address).into());
        self.address = address;
    }
}

impl Reader<'_> {
    fn number(&mut self) -> u64 {
        let mut number = 0;
        for (index, &byte) in self.bytes.by_ref().enumerate() {
            number |= u64::from(byte & 0x7F) << (7 * index);
            if byte < 0x80 {
                break;
            }
        }
        number
    }

    fn address(&mut self) -> u32 {
        self.address ^= self.number() as u32;
        self.address
    }
}

#[cfg(test)]
mod tests {
    use fsvp_core::Random;

    use super::*;

    #[test]
    fn packing_changes_no_count() {
        let (mut random, mut counts) = (Random::new(1), Counts::default());
        assert_eq!(Packed::of(&counts, &Spool::default()).counts(), counts);
        for address in (0..8000).chain(u32::MAX - 9..=u32::MAX) {
            let (draw, reached) = (random.next_u64(), u64::MAX >> (address / 200 % 8 * 9));
            if draw % 3 == 0 && (address % 2 == 0 || draw % 50 == 0) {
                counts.add_site(address, Site { reached, skipped: reached / 2 });
                if draw % 101 == 0 {
                    counts.add_jump(address, (draw >> 32) as u32, reached);
                    counts.add_path(&vec![(address, true), (address / 2, false)], draw >> 40);
                }
            }
        }
        let packed = Packed::of(&counts, &Spool::default());
        assert_eq!(packed.counts(), counts);
        assert!(counts.paths().count() > 5 && packed.0.get().unwrap().len() < 4 * counts.sites().count());
    }
}
