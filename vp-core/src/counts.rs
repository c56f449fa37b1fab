//! What the engines count: the raw material of coverage.

use std::collections::BTreeMap;

use crate::Path;

/// Exact execution counts, by instruction address. Every engine gives the same for the same run.
///
/// Code that ran through the boot alias counts at its flash address, and code in RAM at its RAM address. An instruction
/// that faults is not counted. Exception entry and return are not edges.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    sites: BTreeMap<u32, Site>,
    jumps: BTreeMap<(u32, u32), u64>,
    paths: BTreeMap<Path, u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Site {
    /// How often the instruction was executed or skipped.
    pub reached: u64,
    /// How often it was skipped: a conditional branch, CBZ or CBNZ not taken, or a failed condition in an IT block.
    pub skipped: u64,
}

impl Site {
    /// How often the instruction had its effect, or the branch was taken.
    pub fn taken(self) -> u64 {
        self.reached - self.skipped
    }
}

impl Counts {
    pub fn site(&self, address: u32) -> Site {
        self.sites.get(&address).copied().unwrap_or_default()
    }

    /// Every instruction that was reached, in address order.
    pub fn sites(&self) -> impl Iterator<Item = (u32, Site)> {
        self.sites.iter().map(|(&address, &site)| (address, site))
    }

    /// The targets (without the Thumb bit) to which the table jump at `address` went, and how often.
    pub fn jumps_from(&self, address: u32) -> impl Iterator<Item = (u32, u64)> {
        self.jumps.range((address, 0)..=(address, u32::MAX)).map(|(&(_, target), &count)| (target, count))
    }

    /// Those of [`Flash::record`](crate::Flash::record) that ran from end to end, and how often.
    pub fn paths(&self) -> impl Iterator<Item = (&Path, u64)> {
        self.paths.iter().map(|(path, &count)| (path, count))
    }

    pub fn path(&self, path: &Path) -> u64 {
        self.paths.get(path).copied().unwrap_or(0)
    }

    pub(crate) fn table_targets(&self) -> usize {
        self.jumps.len()
    }

    pub fn instructions(&self) -> u64 {
        self.sites().map(|(_, site)| site.reached).sum()
    }

    pub fn add_site(&mut self, address: u32, more: Site) {
        if more != Site::default() {
            let site = self.sites.entry(address).or_default();
            site.reached += more.reached;
            site.skipped += more.skipped;
        }
    }

    pub fn add_jump(&mut self, address: u32, target: u32, count: u64) {
        if count != 0 {
            *self.jumps.entry((address, target)).or_default() += count;
        }
    }

    pub fn add_path(&mut self, path: &Path, count: u64) {
        if count != 0 {
            *self.paths.entry(path.clone()).or_default() += count;
        }
    }

    /// Adds the counts of another run of the same image.
    pub fn merge(&mut self, other: &Counts) {
        // Both are in order, and mostly have the same addresses.
        let (mut own, mut new) = (self.sites.iter_mut().peekable(), Vec::new());
        for (address, more) in other.sites() {
            while own.next_if(|&(&earlier, _)| earlier < address).is_some() {}
            match own.next_if(|&(&same, _)| same == address) {
                Some((_, site)) => {
                    *site = Site { reached: site.reached + more.reached, skipped: site.skipped + more.skipped }
                }
                None => new.push((address, more)),
            }
        }
        if !new.is_empty() {
            self.sites.append(&mut BTreeMap::from_iter(new));
        }
        other.jumps.iter().for_each(|(&(address, target), &count)| self.add_jump(address, target, count));
        other.paths().for_each(|(path, count)| self.add_path(path, count));
    }
}

/// Quicker than adding each. No address may come twice.
impl FromIterator<(u32, Site)> for Counts {
    fn from_iter<I: IntoIterator<Item = (u32, Site)>>(sites: I) -> Counts {
        Counts { sites: sites.into_iter().filter(|(_, site)| *site != Site::default()).collect(), ..Counts::default() }
    }
}
