//! What the bench can do to any device: take it off the board, break it, and set and see its values.

use std::sync::Arc;

use std::ops::RangeInclusive;

use super::wiring::{Driver, Pin};
use super::{Circuit, Context, Device, DeviceId, Drive, Faults, Level, NetId, Reset};
use crate::Time;

/// A number of a device that a test can set or see.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    name: String,
    range: RangeInclusive<i64>,
    is_settable: bool,
}

/// A value with the net that carries it, so that its changes are observed like those of any other.
#[derive(Clone, Debug)]
pub struct Probe {
    pub value: Value,
    pub(super) pin: Pin,
}

/// A device that is off the board, and the connections that it had.
#[derive(Clone)]
pub(super) struct Absent {
    id: DeviceId,
    device: Box<dyn Device>,
    pins: Arc<[Option<Pin>]>,
}

impl Value {
    /// Of 1 to 32 bits.
    pub fn unsigned(name: &str, bits: u32) -> Value {
        Value { name: name.into(), range: 0..=(1 << bits.clamp(1, 32)) - 1, is_settable: true }
    }

    /// Of 1 to 32 bits.
    pub fn signed(name: &str, bits: u32) -> Value {
        let half = 1 << (bits.clamp(1, 32) - 1);
        Value { name: name.into(), range: -half..=half - 1, is_settable: true }
    }

    /// A test can only see it.
    pub fn read_only(self) -> Value {
        Value { is_settable: false, ..self }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn range(&self) -> RangeInclusive<i64> {
        self.range.clone()
    }

    pub fn is_settable(&self) -> bool {
        self.is_settable
    }
}

impl Probe {
    pub fn net(&self) -> NetId {
        self.pin.net
    }

    /// The number in a level of its net. There is none until the device has shown one, and while it has no power.
    pub fn read(&self, level: Level) -> Option<i64> {
        let Level::Analog(bits) = level else { return None };
        Some(if *self.value.range.start() < 0 { bits.into() } else { (bits as u32).into() })
    }
}

impl Circuit {
    pub fn probes(&self, id: DeviceId) -> &[Probe] {
        &self.wiring.devices[id.0].probes
    }

    /// `index` is a position in [`probes`](Self::probes).
    pub fn set_value(&mut self, id: DeviceId, index: usize, value: i64) {
        self.reach(id, |device, cx| device.set_value(cx, index, value));
    }

    pub fn set_faults(&mut self, id: DeviceId, faults: &Faults) {
        self.reach(id, |device, cx| device.set_faults(cx, faults));
    }

    /// Taking a device out cuts its power and its connections. On the memory bus, reads of it then give all ones.
    pub fn set_fitted(&mut self, id: DeviceId, fitted: bool) {
        match (self.absent.iter().position(|absent| absent.id == id), fitted) {
            (None, false) => self.take_out(id),
            (Some(place), true) => {
                let Absent { device, pins, .. } = self.absent.remove(place);
                self.devices[id.0] = Some(device);
                let wiring = &mut self.wiring_mut().devices[id.0];
                (wiring.pins, wiring.is_fitted) = (pins, true);
                if self.powered {
                    self.call_as_is(id, |device, cx| device.reset(cx, Reset::Power));
                }
            }
            _ => {}
        }
        self.settle();
    }

    /// The first device of this type that has a port on `net`.
    pub fn device_on<T: Device>(&self, net: NetId) -> Option<DeviceId> {
        self.wiring.nets[net.0].ports.iter().map(|&(id, _)| id).find(|&id| self.device::<T>(id).is_some())
    }

    pub(super) fn absent(&self, id: DeviceId) -> Option<&dyn Device> {
        self.absent.iter().find(|absent| absent.id == id).map(|absent| absent.device.as_ref())
    }

    /// Works on a device, on the board or off it.
    pub(super) fn reach<R>(
        &mut self,
        id: DeviceId,
        work: impl FnOnce(&mut dyn Device, &mut Context) -> R,
    ) -> Option<R> {
        let Some(place) = self.absent.iter().position(|absent| absent.id == id) else {
            let result = self.call(id, work);
            self.settle();
            return result;
        };
        let mut absent = self.absent.remove(place);
        let result = work(absent.device.as_mut(), &mut Context { circuit: self, device: id });
        self.absent.push(absent);
        Some(result)
    }

    pub(super) fn add_probes(&mut self, device: &str, values: Vec<Value>) -> Vec<Probe> {
        let probe = |value: Value| {
            let net = self.add_net(&format!("{device}.{}", value.name));
            Probe { pin: self.add_driver(net, Driver::Device), value }
        };
        values.into_iter().map(probe).collect()
    }

    pub(super) fn hide_values(&mut self, id: DeviceId) {
        for index in 0..self.probes(id).len() {
            self.set_drive(self.probes(id)[index].pin, Drive::Float);
        }
    }

    fn take_out(&mut self, id: DeviceId) {
        if self.powered {
            self.call(id, |device, cx| device.power_off(cx));
        }
        let Some(device) = self.devices[id.0].take() else { return };
        self.announce(id, Time::NEVER, 0);
        let wiring = &mut self.wiring_mut().devices[id.0];
        wiring.is_fitted = false;
        let pins = std::mem::take(&mut wiring.pins);
        pins.iter().flatten().for_each(|&pin| self.set_drive(pin, Drive::Float));
        self.hide_values(id);
        self.absent.push(Absent { id, device, pins });
    }
}
