//! Which 7-bit addresses a master has called in the whole run, to tell when something has failed.

use fsvp_core::model::Circuit;

use super::Interface;

#[derive(Clone, Copy, Default)]
pub(super) struct Calls {
    /// The address that is being sent.
    pub(super) current: Option<u8>,
    /// A bit for each address.
    made: u128,
    answered: u128,
}

impl Calls {
    pub(super) fn end(&mut self, is_answered: bool) {
        if let Some(address) = self.current.take() {
            self.made |= 1 << address;
            self.answered |= u128::from(is_answered) << address;
        }
    }
}

/// By interface, those that were never acknowledged. A memory that is only busy is not among them.
pub fn unanswered_addresses(circuit: &Circuit) -> impl Iterator<Item = (&str, Vec<u8>)> {
    circuit.devices_of::<Interface>().filter_map(|(_, Interface { name, calls, .. })| {
        let silent = calls.made & !calls.answered;
        (silent != 0).then(|| (name.as_str(), (0..128).filter(|address| silent >> address & 1 != 0).collect()))
    })
}
