//! How a bus master's read or write reaches a device.

use super::{Access, Circuit, Context, DeviceId, NetId, Registers, Size, Window};
use crate::Time;

const ROUTES: usize = 16;

/// The routes that were last used, by a hash of the address. Drivers stay with a few devices for a while.
#[derive(Clone, Copy, Default)]
pub(super) struct Routes([Option<Route>; ROUTES]);

#[derive(Clone, Copy)]
struct Route {
    window: Window,
    device: DeviceId,
    clock: BusClock,
}

#[derive(Clone, Copy)]
enum BusClock {
    NotNeeded,
    On(NetId),
    NotConnected,
}

impl Circuit {
    /// An aligned read of a device; `None` is a bus error.
    pub fn read(&mut self, address: u32, size: Size) -> Option<u32> {
        let result = self.access(address, size, None);
        self.settle();
        result
    }

    /// An aligned write to a device or to flash; `None` is a bus error.
    pub fn write(&mut self, address: u32, size: Size, value: u32) -> Option<()> {
        let result = self.access(address, size, Some(value & size.mask()));
        self.settle();
        result.map(drop)
    }

    /// A read has just given `value`, and no notice. Until when do reads give it again with no further effect, if no event intervenes?
    pub fn steady_until(&mut self, address: u32, size: Size, value: u32) -> Option<Time> {
        let Route { window, device: id, .. } = self.route(address)?;
        let (offset, mut device) = (address - window.base, self.devices[id.0].take()?);
        let is_unchanged = |registers: &mut Registers| {
            let info = registers.layout().at(offset)?;
            let word = registers[info.register] & !info.mask(Access::w);
            (word >> (offset % 4 * 8) & size.mask() == value && word & info.mask(Access::rc_r) == 0)
                .then_some(info.register)
        };
        let register = device.registers().and_then(is_unchanged).filter(|_| address.is_multiple_of(size.bytes()));
        let until = register.and_then(|register| device.steady_until(&Context { circuit: self, device: id }, register));
        self.devices[id.0] = Some(device);
        until
    }

    #[inline(always)]
    pub(crate) fn access(&mut self, address: u32, mut size: Size, mut value: Option<u32>) -> Option<u32> {
        self.witness(|| [u64::from(size.bytes()) << 32 | u64::from(address), value.map_or(u64::MAX, u64::from)]);
        let Some(Route { window, device: id, clock }) = self.route(address) else {
            return self.write_flash(address, size, value?).map(|()| 0);
        };
        let mut offset = address - window.base;
        if let Some(value) = value.as_mut().filter(|_| size != Size::Word && window.widens_writes) {
            *value *= u32::MAX / size.mask();
            (offset, size) = (offset & !3, Size::Word);
        }
        let is_clocked = match clock {
            BusClock::On(net) => self.clock(net).is_running(),
            other => matches!(other, BusClock::NotNeeded),
        };
        let Some(mut device) = self.devices[id.0].take() else { return self.absent(id).map(|_| size.mask()) };
        let (cx, mut result) = (&mut Context { circuit: self, device: id }, 0);
        match value {
            _ if !is_clocked => report_no_clock(cx, value.is_some()),
            Some(value) => device.whole_write(cx, offset, size, value),
            None => result = device.whole_read(cx, offset, size),
        }
        self.devices[id.0] = Some(device);
        (!std::mem::take(&mut self.bus_error)).then_some(result)
    }

    #[inline(always)]
    fn route(&mut self, address: u32) -> Option<Route> {
        let slot = (address >> 10).wrapping_mul(0x9E37_79B9) as usize >> (32 - ROUTES.ilog2());
        if !self.routes.0[slot].is_some_and(|route| route.window.holds(address)) {
            self.find_route(slot, address);
        }
        self.routes.0[slot]
    }

    #[cold]
    fn find_route(&mut self, slot: usize, address: u32) {
        self.routes.0[slot] = self.wiring.map.find(address).map(|(window, device)| {
            let on = |port| self.pin(device, port).map_or(BusClock::NotConnected, |pin| BusClock::On(pin.net));
            Route { window, device, clock: self.wiring.devices[device.0].bus_clock.map_or(BusClock::NotNeeded, on) }
        });
    }

    #[cold]
    fn write_flash(&mut self, address: u32, size: Size, value: u32) -> Option<()> {
        let offset = self.memory.flash().offset(address, size.bytes() as usize)?;
        let cells = self.memory.read(address, size.bytes() as usize)?;
        self.witness(|| [address.into(), cells.into()]);
        self.call(self.wiring.flash_interface?, |device, cx| device.on_flash_write(cx, offset, size, value))?;
        (!std::mem::take(&mut self.bus_error)).then_some(())
    }
}

#[cold]
fn report_no_clock(cx: &mut Context, is_write: bool) {
    let effect = if is_write { "a write is lost" } else { "a read gives 0" };
    cx.misuse(format_args!("{effect} because the bus clock is off"));
}
