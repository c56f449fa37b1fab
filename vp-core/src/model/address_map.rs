//! Where devices lie in the address space.

use super::DeviceId;

/// The width of a bus access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Size {
    Byte = 1,
    Half = 2,
    Word = 4,
}

/// The addresses at which a device answers.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub base: u32,
    pub size: u32,
    /// Behind a bridge that knows only words, a narrow write is repeated in every lane.
    pub widens_writes: bool,
}

/// The window is taken by this device.
#[derive(Clone, Copy, Debug)]
pub struct Overlap(pub DeviceId);

#[derive(Clone, Debug, Default)]
pub(super) struct AddressMap(Vec<(Window, DeviceId)>);

impl Size {
    pub const fn bytes(self) -> u32 {
        self as u32
    }

    pub const fn mask(self) -> u32 {
        u32::MAX >> (32 - 8 * self.bytes())
    }
}

impl Window {
    #[inline]
    pub(super) fn holds(&self, address: u32) -> bool {
        address.wrapping_sub(self.base) < self.size
    }

    pub fn overlaps(&self, other: &Window) -> bool {
        let end = |window: &Window| u64::from(window.base) + u64::from(window.size);
        u64::from(self.base) < end(other) && u64::from(other.base) < end(self)
    }
}

impl AddressMap {
    pub(super) fn insert(&mut self, window: Window, device: DeviceId) -> Result<(), Overlap> {
        if let Some(&(_, other)) = self.0.iter().find(|(taken, _)| taken.overlaps(&window)) {
            return Err(Overlap(other));
        }
        let place = self.0.partition_point(|(taken, _)| taken.base < window.base);
        self.0.insert(place, (window, device));
        Ok(())
    }

    pub(super) fn all(&self) -> &[(Window, DeviceId)] {
        &self.0
    }

    #[inline(never)]
    pub(super) fn find(&self, address: u32) -> Option<(Window, DeviceId)> {
        let last = self.0.partition_point(|(window, _)| window.base <= address).checked_sub(1)?;
        Some(self.0[last]).filter(|(window, _)| window.holds(address))
    }
}
