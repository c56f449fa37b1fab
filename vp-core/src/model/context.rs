//! A device's view of the circuit while one of its hooks runs. Users' models see it too, so what only our own need is
//! hidden from its documentation, and may change.

use std::fmt::Display;

use super::circuit::Event;
use super::{Circuit, DeviceId, Drive, Level, Memory, Message, NetId, Port, Reset, Size};
use crate::{Clock, NoticeKind, Time};

/// Other devices hear of what is done here after the hook returns, in order, at the same virtual time.
/// A port without a net floats, has no clock, and talks to nobody.
pub struct Context<'a> {
    pub(super) circuit: &'a mut Circuit,
    pub(super) device: DeviceId,
}

impl Context<'_> {
    #[inline]
    pub fn now(&self) -> Time {
        self.circuit.now()
    }

    /// Only the bench reaches a device that has no power.
    pub fn is_powered(&self) -> bool {
        self.circuit.powered && self.circuit.wiring.devices[self.device.0].is_fitted
    }

    pub fn is_connected(&self, port: Port) -> bool {
        self.net(port).is_some()
    }

    #[inline]
    pub fn level(&self, port: Port) -> Level {
        self.net(port).map_or(Level::Floating, |net| self.circuit.level(net))
    }

    /// Whether a test holds the net at `port`, so that nothing on the board can move it.
    pub fn is_held(&self, port: Port) -> bool {
        self.net(port).is_some_and(|net| self.circuit.nets[net.0].is_held)
    }

    /// The level at `port`, after the access hooks on its net have run. Use it where firmware reads a pin.
    pub fn sample(&mut self, port: Port) -> Level {
        if let Some(net) = self.net(port) {
            self.circuit.run_sample_hooks(net);
        }
        self.level(port)
    }

    /// Whether [`sample`](Self::sample) can find a level at `port` that no edge has announced.
    #[doc(hidden)]
    pub fn has_access_hook(&self, port: Port) -> bool {
        self.net(port).is_some_and(|net| self.circuit.samplers.iter().any(|&(watched, ..)| watched == net))
    }

    /// Asks for [`Device::on_sample`](super::Device::on_sample) at `port`.
    #[doc(hidden)]
    pub fn watch_samples(&mut self, port: Port) {
        if let Some(net) = self.net(port) {
            self.circuit.watch_samples(net, self.device, port);
        }
    }

    /// Says whether this device needs every edge at `port` at its time. An off-chip device does until it says no.
    pub fn want_edges(&mut self, port: Port, wanted: bool) {
        if let Some(pin) = self.circuit.pin(self.device, port)
            && std::mem::replace(&mut self.circuit.wants_edges[pin.driver], wanted) != wanted
        {
            self.circuit.queue.push_back(Event::Interest(pin.net));
        }
    }

    /// Whether another port, another MCU or the bench needs every edge at `port`. If not, a device may leave a periodic
    /// signal to the access hook.
    #[doc(hidden)]
    pub fn edges_are_wanted(&self, port: Port) -> bool {
        self.circuit.pin(self.device, port).is_some_and(|pin| {
            let wiring = &self.circuit.wiring.nets[pin.net.0];
            let mut others = wiring.drivers.iter().filter(|&&(driver, _)| driver != pin.driver);
            wiring.shared && !self.circuit.is_instrument(self.device)
                || self.circuit.nets[pin.net.0].observed
                || self.circuit.nets[pin.net.0].traced
                || others.any(|&(driver, _)| self.circuit.wants_edges[driver])
        })
    }

    pub fn drive(&mut self, port: Port, drive: Drive) {
        if let Some(pin) = self.circuit.pin(self.device, port) {
            self.circuit.set_drive(pin, drive);
        }
    }

    /// Lets tests see one of the device's [`values`](super::Device::values), by its position, until the power goes.
    pub fn show(&mut self, index: usize, value: i64) {
        if let Some(probe) = self.circuit.probes(self.device).get(index).filter(|_| self.is_powered()) {
            self.circuit.set_drive(probe.pin, Drive::Analog(value as i32));
        }
    }

    pub fn send(&mut self, port: Port, message: Message) {
        if let Some(net) = self.net(port) {
            self.circuit.send(net, (self.device, port), message);
        }
    }

    #[inline]
    #[doc(hidden)]
    pub fn clock(&self, port: Port) -> Clock {
        self.net(port).map_or(Clock::STOPPED, |net| self.circuit.clock(net))
    }

    /// Feeds a clock to the net at `port`. Its users first catch up on the old one.
    #[doc(hidden)]
    pub fn set_clock(&mut self, port: Port, clock: Clock) {
        if let Some(net) = self.net(port) {
            self.circuit.queue.push_back(Event::Clock(net, clock));
        }
    }

    /// Gives [`Reset::Device`] to the other devices on the net at `port`.
    #[doc(hidden)]
    pub fn reset_others(&mut self, port: Port) {
        if let Some(net) = self.net(port) {
            self.circuit.queue.push_back(Event::Reset(net, self.device));
        }
    }

    /// Resets the core and every on-chip device.
    #[doc(hidden)]
    pub fn reset_system(&mut self, cause: Reset) {
        self.circuit.request_reset(cause);
    }

    /// A watchdog was refreshed with this much time left, or has run out with none.
    #[doc(hidden)]
    pub fn note_watchdog_margin(&mut self, left: Time) {
        if let Some(margins) = &mut self.circuit.watchdog_margins {
            margins.entry(self.device).or_default().add(left.as_ns());
        }
    }

    /// Wakes a core that waits for an event.
    #[doc(hidden)]
    pub fn send_core_event(&mut self) {
        (self.circuit.core_event, self.circuit.attention) = (true, true);
    }

    /// Drives the core's NMI line. While it is high, the handler is entered again as soon as it returns.
    #[doc(hidden)]
    pub fn set_nmi(&mut self, high: bool) {
        self.circuit.nmi = high;
        self.circuit.attention |= high;
    }

    /// The core stands, and takes no interrupt, until the next reset.
    #[doc(hidden)]
    pub fn cut_core_supply(&mut self) {
        (self.circuit.core_unpowered, self.circuit.attention) = (true, true);
    }

    /// Fails the bus access that is under way. Only for the hooks of an access.
    pub fn bus_error(&mut self) {
        self.circuit.bus_error = true;
    }

    /// Fails the access that is under way unless a memory controller lets it through the chip select at `port`. That
    /// carries a clock while its bank is on, is low while writes are forbidden, and floats for another kind of memory.
    pub fn admits_access(&mut self, port: Port, is_write: bool) -> bool {
        let admits = self.clock(port).is_running() && !(is_write && self.level(port) == Level::Low);
        if !admits && self.level(port) == Level::Floating {
            self.not_modelled("a bank that is set for another memory than SRAM; the access is a bus error");
        }
        self.circuit.bus_error |= !admits;
        admits
    }

    /// An aligned read as a bus master; `None` is a bus error, which is also what a device gets from itself.
    #[doc(hidden)]
    pub fn bus_read(&mut self, address: u32, size: Size) -> Option<u32> {
        self.circuit.follow_access(address, size.bytes(), false);
        let in_memory = self.circuit.memory.read(address, size.bytes() as usize);
        self.circuit.witness(|| [address.into(), in_memory.unwrap_or(0).into()]);
        in_memory.or_else(|| self.circuit.access(address, size, None))
    }

    /// An aligned write as a bus master.
    #[doc(hidden)]
    pub fn bus_write(&mut self, address: u32, size: Size, value: u32) -> Option<()> {
        self.circuit.follow_access(address, size.bytes(), true);
        let in_sram = self.circuit.memory.write_sram(address, size, value);
        self.circuit.attention |= self.circuit.has_sights;
        in_sram.or_else(|| self.circuit.access(address, size, Some(value & size.mask())).map(drop))
    }

    #[doc(hidden)]
    pub fn flash(&self) -> &crate::Flash {
        self.circuit.memory.flash()
    }

    /// What the device does with it cannot be witnessed.
    #[doc(hidden)]
    pub fn memory(&mut self) -> &Memory {
        self.circuit.witness = None;
        &self.circuit.memory
    }

    #[doc(hidden)]
    pub fn memory_mut(&mut self) -> &mut Memory {
        self.circuit.witness = None;
        self.circuit.attention |= self.circuit.has_sights;
        &mut self.circuit.memory
    }

    /// Changes the cells of flash.
    #[doc(hidden)]
    pub fn write_flash(&mut self, offset: usize, bytes: &[u8]) {
        self.circuit.follow(|follower| follower.lose_track());
        self.circuit.memory.write_flash(offset, bytes);
        self.circuit.attention = true;
    }

    /// A core that runs from flash stands still until `time`.
    #[doc(hidden)]
    pub fn hold_flash_until(&mut self, time: Time) {
        (self.circuit.flash_busy_until, self.circuit.attention) = (time, true);
    }

    #[doc(hidden)]
    pub fn set_flash_waits(&mut self, waits: crate::isa::timing::Waits) {
        self.circuit.attention |= std::mem::replace(&mut self.circuit.flash_waits, waits) != waits;
    }

    /// Reports something that the silicon does and this model does not.
    #[cold]
    pub fn not_modelled(&mut self, what: impl Display) {
        self.notice(NoticeKind::NotModelled, what.to_string());
    }

    /// Reports something that the manual forbids.
    #[cold]
    pub fn misuse(&mut self, what: impl Display) {
        self.notice(NoticeKind::Misuse, what.to_string());
    }

    /// Tells the user something that is no fault.
    #[cold]
    pub fn note(&mut self, what: impl Display) {
        self.notice(NoticeKind::Note, what.to_string());
    }

    /// Fails the test, or ends the run.
    #[cold]
    pub fn fail(&mut self, why: impl Display) {
        self.notice(NoticeKind::Failure, why.to_string());
    }

    #[inline]
    pub(super) fn announce(&mut self, deadline: Option<Time>, interrupts: u32) {
        self.circuit.announce(self.device, deadline.unwrap_or(Time::NEVER), interrupts);
    }

    fn notice(&mut self, kind: NoticeKind, text: String) {
        let source = self.circuit.device_name(self.device).to_owned();
        self.circuit.notice(kind, source, text);
    }

    #[inline]
    fn net(&self, port: Port) -> Option<NetId> {
        self.circuit.pin(self.device, port).map(|pin| pin.net)
    }
}
