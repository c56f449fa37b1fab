//! How a circuit is put together.

use std::sync::Arc;

use super::address_map::AddressMap;
use super::circuit::NetState;
use super::{Circuit, Device, DeviceId, Drive, Memory, NetId, Overlap, Placement, Port, Probe, Window};
use crate::Time;

/// The part that a run never changes, shared by copies. Each machine adds a few drivers to its board's, and still shares
/// the names and the pins.
#[derive(Clone, Default)]
pub(super) struct Wiring {
    pub(super) devices: Vec<DeviceWiring>,
    pub(super) nets: Vec<NetWiring>,
    pub(super) map: AddressMap,
    pub(super) flash_interface: Option<DeviceId>,
}

#[derive(Clone)]
pub(super) struct DeviceWiring {
    pub(super) name: String,
    pub(super) placement: Placement,
    port_names: Arc<[String]>,
    pub(super) pins: Arc<[Option<Pin>]>,
    pub(super) bus_clock: Option<Port>,
    pub(super) is_fitted: bool,
    pub(super) probes: Vec<Probe>,
    pub(super) irqs: Vec<u8>,
}

#[derive(Clone, Default)]
pub(super) struct NetWiring {
    pub(super) name: Arc<str>,
    pub(super) ports: Vec<(DeviceId, Port)>,
    pub(super) drivers: Vec<(usize, Driver)>,
    pub(super) shared: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Driver {
    Device,
    Board,
    Bench,
    Instrument,
    OtherMcu(usize),
}

/// A driver's place on a net.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pin {
    pub(super) net: NetId,
    pub(super) driver: usize,
}

impl Circuit {
    pub fn add_device(&mut self, name: &str, placement: Placement, device: Box<dyn Device>) -> DeviceId {
        let port_names = Arc::<[String]>::from(device.ports());
        let (pins, probes) = (vec![None; port_names.len()].into(), self.add_probes(name, device.values()));
        let (name, bus_clock, irqs) = (name.into(), device.bus_clock(), Vec::new());
        let wiring = DeviceWiring { name, placement, port_names, pins, bus_clock, is_fitted: true, probes, irqs };
        if device.is_flash_interface() {
            self.wiring_mut().flash_interface = Some(DeviceId(self.devices.len()));
        }
        self.wiring_mut().devices.push(wiring);
        self.devices.push(Some(device));
        self.deadlines.push(Time::NEVER);
        self.device_lines.push(0);
        DeviceId(self.devices.len() - 1)
    }

    pub fn add_net(&mut self, name: &str) -> NetId {
        self.wiring_mut().nets.push(NetWiring { name: name.into(), ..NetWiring::default() });
        self.nets.push(NetState::default());
        NetId(self.nets.len() - 1)
    }

    pub fn port_names(&self, device: DeviceId) -> &[String] {
        &self.wiring.devices[device.0].port_names
    }

    pub fn port(&self, device: DeviceId, name: &str) -> Option<Port> {
        self.port_names(device).iter().position(|port| port == name).map(|index| Port(index as u16))
    }

    pub fn is_connected(&self, device: DeviceId, port: Port) -> bool {
        self.pin(device, port).is_some()
    }

    /// # Panics
    /// If the device has no such port, or it is connected already.
    pub fn connect(&mut self, device: DeviceId, port: Port, net: NetId) {
        let pin = self.add_driver(net, if self.is_instrument(device) { Driver::Instrument } else { Driver::Device });
        self.wants_edges[pin.driver] = self.wiring.devices[device.0].placement == Placement::OffChip;
        let wiring = self.wiring_mut();
        let pins = Arc::make_mut(&mut wiring.devices[device.0].pins);
        assert!(pins[usize::from(port.0)].replace(pin).is_none(), "a port has one net");
        wiring.nets[net.0].ports.push((device, port));
    }

    pub fn map(&mut self, device: DeviceId, window: Window) -> Result<(), Overlap> {
        self.wiring_mut().map.insert(window, device)
    }

    /// Gives the NVIC input, below 128, of each of the device's interrupt lines.
    pub fn route_interrupts(&mut self, device: DeviceId, irqs: &[u8]) {
        assert!(irqs.len() <= 32 && irqs.iter().all(|&irq| irq < 128));
        self.wiring_mut().devices[device.0].irqs = irqs.to_vec();
    }

    pub fn set_memory(&mut self, memory: Memory) {
        self.memory = memory;
    }

    /// A resistor or a strap on the board.
    pub fn tie(&mut self, net: NetId, drive: Drive) {
        self.drive_as(Driver::Board, net, drive);
    }

    pub(crate) fn share(&mut self, net: NetId) {
        self.wiring_mut().nets[net.0].shared = true;
    }

    #[inline]
    pub(super) fn is_instrument(&self, device: DeviceId) -> bool {
        self.wiring.devices[device.0].placement == Placement::Bench
    }

    pub(super) fn add_driver(&mut self, net: NetId, kind: Driver) -> Pin {
        let driver = self.drives.len();
        self.drives.push(Drive::Float);
        self.wants_edges.push(false);
        self.wiring_mut().nets[net.0].drivers.push((driver, kind));
        Pin { net, driver }
    }

    pub(super) fn wiring_mut(&mut self) -> &mut Wiring {
        self.routes = Default::default();
        Arc::make_mut(&mut self.wiring)
    }
}
