//! The devices and nets around one core: their state, and how the bench reaches them. `wiring` has how they are put
//! together, `access` how the bus reaches them, and `propagate` how changes spread.

use std::any::Any;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::access::Routes;
use super::bench::Absent;
use super::wiring::{Driver, Pin, Wiring};
use super::{Context, Device, Drive, Level, Memory, Message, Port, Reset, Traced, Window};
use crate::notice::Notices;
use crate::{Clock, Notice, NoticeKind, Time, debug};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DeviceId(pub(super) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NetId(pub(super) usize);

/// A system reset reaches only what is on the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    OnChip,
    OffChip,
    /// An instrument. It works without the board's power, is never reset, and drives only this MCU's part of a net.
    Bench,
}

/// An observed net took a new level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    pub at: Time,
    pub net: NetId,
    pub level: Level,
}

/// It starts without power.
#[derive(Clone, Default)]
pub struct Circuit {
    pub(super) wiring: Arc<Wiring>,
    /// A device is taken out while one of its hooks runs.
    pub(super) devices: Vec<Option<Box<dyn Device>>>,
    pub(super) absent: Vec<Absent>,
    pub(super) deadlines: Vec<Time>,
    pub(super) device_lines: Vec<u32>,
    /// The few devices that have a deadline, and those with a high line, so that neither takes a search of all.
    pub(super) timed: Vec<DeviceId>,
    pub(super) raised: Vec<DeviceId>,
    pub(super) nets: Vec<NetState>,
    pub(super) drives: Vec<Drive>,
    pub(super) samplers: Vec<(NetId, DeviceId, Port)>,
    pub(super) queue: VecDeque<Event>,
    pub(super) now: Time,
    pub(super) next_deadline: Option<(Time, DeviceId)>,
    pub(super) powered: bool,
    pub(super) contended: Vec<NetId>,
    pub(super) changes: Vec<Change>,
    /// By driver, whether its port has asked for every edge.
    pub(super) wants_edges: Vec<bool>,
    notices: Notices,
    notices_given: u64,
    pub(super) routes: Routes,
    pub(crate) memory: Memory,
    /// Set by a device to fail the access that is under way.
    pub(super) bus_error: bool,
    /// Until then, whoever reads flash waits.
    pub(crate) flash_busy_until: Time,
    pub(crate) flash_waits: crate::isa::timing::Waits,
    /// A device has sent the core an event.
    pub(crate) core_event: bool,
    /// The level of the NMI line.
    pub(crate) nmi: bool,
    /// A device has cut the core's supply, until the next reset.
    pub(crate) core_unpowered: bool,
    /// The instruction whose access is under way.
    pub(crate) pc: Option<u32>,
    /// Set when something happened that the core's loop must look at.
    pub(crate) attention: bool,
    /// Set when the next deadline has come nearer, or another MCU may answer. The core can go on until then.
    pub(crate) is_due_sooner: bool,
    pub(crate) reset_request: Option<Reset>,
    /// The interrupt lines that are high, and those that rose since the core last looked.
    pub(crate) irq_levels: u128,
    pub(crate) irq_edges: u128,
    /// What other MCUs have yet to hear.
    pub(crate) outbox: Vec<(Time, NetId, Crossing)>,
    pub(super) watchdog_resets: u64,
    /// The nanoseconds left at each refresh. Kept only for a profile.
    pub(crate) watchdog_margins: Option<BTreeMap<DeviceId, crate::Spread>>,
    /// Whether a lookout must hear of what devices write to SRAM.
    pub(super) has_sights: bool,
    pub(super) trace: Option<Vec<(Time, Traced)>>,
    /// Kept only while a debugger asks for it.
    pub(crate) journal: Option<Vec<(Time, debug::Event)>>,
    /// These two are kept only for a campaign.
    pub(crate) witness: Option<u64>,
    pub(super) follower: Option<Box<super::Follower>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct NetState {
    /// What inputs read.
    pub(super) level: Level,
    /// What the bench sees. It differs while an output fights an instrument, which inputs follow as they would a short.
    pub(super) shown: Level,
    /// Of the last pulse that the bench saw for a message. No later change may come before it.
    pub(super) pulse_end: Time,
    /// Whether an instrument drives it, so that no bits get through.
    pub(super) is_held: bool,
    /// By a defect.
    pub(super) short: Drive,
    pub(super) clock: Clock,
    pub(super) observed: bool,
    pub(super) traced: bool,
    /// What the other MCUs were last told.
    pub(super) exported: Drive,
}

#[derive(Clone, Copy)]
pub(super) enum Event {
    Level(NetId, Level),
    Message(NetId, Option<(DeviceId, Port)>, Message),
    Clock(NetId, Clock),
    Reset(NetId, DeviceId),
    Interest(NetId),
}

/// What goes from one MCU's part of a net to another's.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Crossing {
    Drive(Drive),
    Message(Message),
}

/// Everything acts at [`now`](Self::now).
impl Circuit {
    #[inline]
    pub fn now(&self) -> Time {
        self.now
    }

    #[inline]
    pub fn next_deadline(&self) -> Time {
        self.next_deadline.map_or(Time::NEVER, |(time, _)| time)
    }

    /// Whether a campaign must hear of each access.
    #[inline]
    pub(crate) fn is_followed(&self) -> bool {
        self.follower.is_some()
    }

    pub fn is_powered(&self) -> bool {
        self.powered
    }

    #[inline]
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.memory
    }

    /// Repeated ones included.
    pub fn notices_given(&self) -> u64 {
        self.notices_given
    }

    pub fn is_mapped(&self, address: u32) -> bool {
        self.wiring.map.find(address).is_some()
    }

    /// The bench's source on a net; [`Drive::Float`] takes it away.
    pub fn force(&mut self, net: NetId, drive: Drive) {
        self.drive_as(Driver::Bench, net, drive);
    }

    #[inline]
    pub fn level(&self, net: NetId) -> Level {
        self.nets[net.0].level
    }

    #[inline]
    pub fn clock(&self, net: NetId) -> Clock {
        self.nets[net.0].clock
    }

    pub fn irq(&self, irq: u8) -> bool {
        self.irq_levels >> irq & 1 != 0
    }

    pub fn nmi(&self) -> bool {
        self.nmi
    }

    /// The system reset that a device has asked for.
    pub fn take_reset_request(&mut self) -> Option<Reset> {
        self.reset_request.take()
    }

    /// Records each change of the net's level from now on.
    pub fn observe(&mut self, net: NetId) {
        self.nets[net.0].observed = true;
        self.queue.push_back(Event::Interest(net));
        self.settle();
    }

    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    /// Lets the bench work on a device. `None` if it is not a `T`.
    pub fn with<T: Device, R>(&mut self, id: DeviceId, work: impl FnOnce(&mut T, &mut Context) -> R) -> Option<R> {
        self.reach(id, |device, cx| (device as &mut dyn Any).downcast_mut().map(|device| work(device, cx))).flatten()
    }

    /// A device as it was when last touched. `None` if it is not a `T`.
    pub fn device<T: Device>(&self, id: DeviceId) -> Option<&T> {
        (self.devices[id.0].as_deref().or_else(|| self.absent(id))? as &dyn Any).downcast_ref()
    }

    /// Those that are a `T`, as they were when last touched.
    pub fn devices_of<T: Device>(&self) -> impl Iterator<Item = (DeviceId, &T)> {
        (0..self.devices.len()).map(DeviceId).filter_map(|id| Some((id, self.device(id)?)))
    }

    pub fn net_at(&self, device: DeviceId, port: Port) -> Option<NetId> {
        self.pin(device, port).map(|pin| pin.net)
    }

    pub fn net_name(&self, net: NetId) -> &str {
        &self.wiring.nets[net.0].name
    }

    /// Whether the bench looks at the net or holds it.
    pub fn is_on_bench(&self, net: NetId) -> bool {
        self.nets[net.0].observed || self.nets[net.0].is_held
    }

    pub fn device_name(&self, id: DeviceId) -> &str {
        &self.wiring.devices[id.0].name
    }

    pub fn net_named(&self, name: &str) -> Option<NetId> {
        self.wiring.nets.iter().position(|net| &*net.name == name).map(NetId)
    }

    /// Where each device answers, by its name.
    pub fn windows(&self) -> impl Iterator<Item = (&str, Window)> {
        self.wiring.map.all().iter().map(|&(window, id)| (self.device_name(id), window))
    }

    /// The name of the device at `address`, and its register there if it declares one.
    pub fn register_at(&self, address: u32) -> Option<(&str, Option<&'static super::RegisterInfo>)> {
        let (window, id) = self.wiring.map.find(address)?;
        let layout = self.devices[id.0].clone()?.registers().map(|registers| registers.layout());
        Some((self.device_name(id), layout.and_then(|layout| layout.at(address - window.base))))
    }

    pub fn notices(&self) -> &[Notice] {
        self.notices.all()
    }

    /// The first notice after which the run proves nothing.
    pub fn failure(&self) -> Option<&Notice> {
        self.notices().iter().find(|notice| notice.kind == NoticeKind::Failure)
    }

    pub(crate) fn notice(&mut self, kind: NoticeKind, source: String, text: String) {
        self.witness(|| [u64::MAX - 4, 0]);
        self.notices_given += 1;
        self.notices.add(Notice { kind, source, text, pc: self.pc, first_at: self.now, count: 1 });
    }

    #[inline]
    pub(crate) fn note(&mut self, at: Time, event: debug::Event) {
        self.journal.iter_mut().for_each(|journal| journal.push((at, event)));
    }

    pub(crate) fn receive(&mut self, mcu: usize, net: NetId, crossing: Crossing) {
        match crossing {
            Crossing::Drive(drive) => self.drive_as(Driver::OtherMcu(mcu), net, drive),
            Crossing::Message(message) => {
                self.carry(net, None, message);
                self.settle();
            }
        }
    }

    #[inline]
    pub(super) fn pin(&self, device: DeviceId, port: Port) -> Option<Pin> {
        *self.wiring.devices[device.0].pins.get(usize::from(port.0))?
    }

    pub(super) fn drive_as(&mut self, kind: Driver, net: NetId, drive: Drive) {
        let known = self.wiring.nets[net.0].drivers.iter().find(|&&(_, other)| other == kind);
        let pin = match known {
            Some(&(driver, _)) => Pin { net, driver },
            None => self.add_driver(net, kind),
        };
        self.set_drive(pin, drive);
        self.settle();
    }
}
