//! How time, power, levels, clocks and messages spread through a circuit.

use super::circuit::{Event, NetState};
use super::wiring::{Driver, Pin};
use super::{
    Change, Circuit, Context, Crossing, Device, DeviceId, Drive, Level, Message, NetId, Placement, Port, Reset, Traced,
};
use crate::{Clock, NoticeKind, Time, debug};

/// More events than this at one instant are a loop without delay.
const MOST_EVENTS_AT_ONCE: usize = 100_000;

impl Circuit {
    /// Serves every deadline up to and including `time`, and moves on to it.
    pub fn advance_to(&mut self, time: Time) {
        while self.next_deadline.is_some_and(|(deadline, _)| deadline <= time) {
            self.serve_deadline();
        }
        self.set_now(time);
    }

    pub fn power_on(&mut self) {
        if self.powered {
            return;
        }
        // The chip looks at its supply before it has asked for edges.
        self.sample_instruments();
        self.powered = true;
        self.reset(Reset::Power);
    }

    pub fn power_off(&mut self) {
        if !self.powered {
            return;
        }
        for id in self.board_devices() {
            self.call(id, |device, cx| device.power_off(cx));
        }
        self.powered = false;
        self.reset_request = None;
        for id in self.board_devices() {
            self.announce(id, Time::NEVER, 0);
            self.hide_values(id);
            for &pin in self.wiring.devices[id.0].pins.clone().iter().flatten() {
                self.set_drive(pin, Drive::Float);
                self.nets[pin.net.0].clock = Clock::STOPPED;
            }
        }
        self.settle();
    }

    /// Resets every device that `cause` reaches. None hears from another until all are reset.
    pub fn reset(&mut self, cause: Reset) {
        self.core_unpowered = false;
        self.record(Traced::Reset(cause));
        self.watchdog_resets += u64::from(matches!(cause, Reset::Watchdog | Reset::WindowWatchdog));
        self.note(self.now, debug::Event::Reset(cause));
        for id in self.board_devices() {
            if cause == Reset::Power {
                self.call_as_is(id, |device, cx| device.reset(cx, cause));
            } else if self.wiring.devices[id.0].placement == Placement::OnChip {
                self.call(id, |device, cx| device.reset(cx, cause));
            }
        }
        self.settle();
    }

    pub fn watchdog_resets(&self) -> u64 {
        self.watchdog_resets
    }

    /// Moves on to `time`, before which no deadline may lie.
    #[inline]
    pub(crate) fn set_now(&mut self, time: Time) {
        self.now = self.now.max(time);
    }

    pub(crate) fn serve_deadline(&mut self) {
        let Some((deadline, id)) = self.next_deadline else { return };
        self.set_now(deadline);
        self.call(id, |_, _| ());
        if self.deadlines[id.0] <= self.now {
            debug_assert!(false, "{} did not get past its deadline", self.device_name(id));
            let text = "the model did not get past its deadline and was stopped; this is a bug in fsvp";
            self.notice(NoticeKind::NotModelled, self.device_name(id).into(), text.into());
            self.announce(id, Time::NEVER, self.device_lines[id.0]);
        }
        self.settle();
    }

    pub(super) fn request_reset(&mut self, cause: Reset) {
        self.reset_request.get_or_insert(cause);
        self.attention = true;
    }

    /// Runs a hook on a device that has caught up. `None` if one of its hooks is running already.
    pub(super) fn call<R>(&mut self, id: DeviceId, hook: impl FnOnce(&mut dyn Device, &mut Context) -> R) -> Option<R> {
        self.call_as_is(id, |device, cx| {
            if cx.circuit.is_alive(id) {
                device.advance(cx);
            }
            hook(device, cx)
        })
    }

    #[inline]
    pub(super) fn announce(&mut self, id: DeviceId, deadline: Time, lines: u32) {
        if self.deadlines[id.0] != deadline {
            self.move_deadline(id, deadline);
        }
        if self.device_lines[id.0] != lines {
            self.route_lines(id, lines);
        }
    }

    pub(super) fn set_drive(&mut self, pin: Pin, drive: Drive) {
        if std::mem::replace(&mut self.drives[pin.driver], drive) == drive {
            return;
        }
        let (net, wiring) = (pin.net, &self.wiring.nets[pin.net.0]);
        let state = &mut self.nets[net.0];
        if wiring.shared {
            let own = wiring.drivers.iter().filter(|(_, kind)| *kind == Driver::Device);
            let strongest = own.map(|&(driver, _)| self.drives[driver]).max_by_key(|drive| drive.strength());
            let strongest = strongest.unwrap_or_default();
            if std::mem::replace(&mut state.exported, strongest) != strongest {
                self.outbox.push((self.now, net, Crossing::Drive(strongest)));
                self.is_due_sooner = true;
            }
        }
        self.resolve(net);
    }

    #[inline]
    pub(super) fn resolve(&mut self, net: NetId) {
        let (wiring, state) = (&self.wiring.nets[net.0], &mut self.nets[net.0]);
        let short = Some(state.short).filter(|&drive| drive != Drive::Float);
        let driven = Level::resolve(wiring.drivers.iter().map(|&(driver, _)| self.drives[driver]));
        let instrument = wiring.drivers.iter().find(|(_, kind)| *kind == Driver::Instrument);
        let held = instrument.map(|&(driver, _)| self.drives[driver]).filter(|&drive| drive != Drive::Float);
        let (held, shown) = (short.or(held), short.map_or(driven, Drive::level));
        let level = held.map_or(shown, Drive::level);
        state.is_held = held.is_some();
        let (was_shown, was) = (std::mem::replace(&mut state.shown, shown), std::mem::replace(&mut state.level, level));
        if shown != was_shown {
            self.show(net, shown);
        }
        if level == was {
            return;
        }
        self.note(self.now, debug::Event::Level(net, level));
        self.queue.push_back(Event::Level(net, level));
    }

    pub(super) fn send(&mut self, net: NetId, from: (DeviceId, Port), message: Message) {
        if !self.carry(net, Some(from), message) {
            return;
        }
        if self.wiring.nets[net.0].shared {
            self.outbox.push((self.now, net, Crossing::Message(message)));
            self.is_due_sooner = true;
        }
        if self.nets[net.0].traced {
            self.record(Traced::Message(net, from.0, message));
        }
    }

    /// Returns whether the message gets onto this MCU's part of the net.
    #[inline(always)]
    pub(super) fn carry(&mut self, net: NetId, from: Option<(DeviceId, Port)>, message: Message) -> bool {
        let NetState { is_held, observed, shown, .. } = self.nets[net.0];
        if is_held && message.excursion(shown).is_some() {
            return false;
        }
        // Its edges are not made, but the bench must not take the line for quiet. So it sees one short pulse.
        if observed && let Some(level) = message.excursion(shown).filter(|&level| level != shown) {
            self.pulse(net, level);
        }
        // The sender may be alone on its part of the net.
        if self.wiring.nets[net.0].ports.len() > usize::from(from.is_some()) {
            self.queue.push_back(Event::Message(net, from, message));
        }
        true
    }

    #[inline(never)]
    fn pulse(&mut self, net: NetId, level: Level) {
        self.nets[net.0].pulse_end = self.now + Time::from_ps(1);
        let pulse = [(self.now, level), (self.nets[net.0].pulse_end, self.nets[net.0].shown)];
        self.changes.extend(pulse.map(|(at, level)| Change { at, net, level }));
        self.attention = true;
    }

    /// Brings the waves of instruments up to date.
    pub fn sample_instruments(&mut self) {
        for index in 0..self.samplers.len() {
            let (_, id, port) = self.samplers[index];
            if self.is_instrument(id) {
                self.call(id, |device, cx| device.on_sample(cx, port));
            }
        }
        self.settle();
    }

    fn show(&mut self, net: NetId, level: Level) {
        let NetState { observed, traced, pulse_end, .. } = self.nets[net.0];
        if observed {
            self.changes.push(Change { at: self.now.max(pulse_end), net, level });
            self.attention = true;
        }
        if traced {
            self.record(Traced::Level(net, level));
        }
        if level == Level::Contention {
            self.contended.push(net);
        }
    }

    pub(super) fn watch_samples(&mut self, net: NetId, device: DeviceId, port: Port) {
        if !self.samplers.contains(&(net, device, port)) {
            self.samplers.push((net, device, port));
        }
    }

    pub(super) fn run_sample_hooks(&mut self, net: NetId) {
        for index in 0..self.samplers.len() {
            let (watched, id, port) = self.samplers[index];
            if watched == net {
                self.call(id, |device, cx| device.on_sample(cx, port));
            }
        }
    }

    /// Delivers events until none is left.
    #[inline]
    pub(crate) fn settle(&mut self) {
        if !self.queue.is_empty() {
            self.deliver_all();
        }
    }

    fn deliver_all(&mut self) {
        for _ in 0..MOST_EVENTS_AT_ONCE {
            let Some(event) = self.queue.pop_front() else { break };
            if self.powered {
                self.deliver(event);
            } else if let Event::Interest(net) = event {
                let ports = self.wiring.nets[net.0].ports.iter().copied();
                for (id, port) in Vec::from_iter(ports.filter(|&(id, _)| self.is_instrument(id))) {
                    self.call(id, |device, cx| device.on_interest(cx, port));
                }
            }
        }
        if !self.queue.is_empty() {
            self.queue.clear();
            self.notice(NoticeKind::NotModelled, "board".into(), "signals oscillate without delay".into());
        }
        // Only now: two outputs that change at one instant do not fight.
        while let Some(net) = self.contended.pop() {
            if self.nets[net.0].shown == Level::Contention {
                let name = self.wiring.nets[net.0].name.to_string();
                self.notice(NoticeKind::Contention, name, "outputs drive it to different levels".into());
            }
        }
    }

    fn deliver(&mut self, event: Event) {
        match event {
            Event::Level(net, level) => {
                self.each_port(net, |_| true, |device, cx, port| device.on_level(cx, port, level))
            }
            Event::Message(net, from, message) => {
                self.each_port(net, |to| Some(to) != from, |device, cx, port| device.on_message(cx, port, message));
            }
            Event::Reset(net, from) => {
                self.each_port(net, |(to, _)| to != from, |device, cx, _| device.reset(cx, Reset::Device));
            }
            Event::Clock(net, clock) if clock != self.clock(net) => {
                self.each_port(net, |_| true, |_, _, _| ());
                self.nets[net.0].clock = clock;
                self.attention = true;
                self.each_port(net, |_| true, |device, cx, port| device.on_clock(cx, port));
            }
            Event::Clock(..) => {}
            Event::Interest(net) => self.each_port(net, |_| true, |device, cx, port| device.on_interest(cx, port)),
        }
    }

    fn each_port(
        &mut self,
        net: NetId,
        wanted: impl Fn((DeviceId, Port)) -> bool,
        hook: impl Fn(&mut dyn Device, &mut Context, Port),
    ) {
        for index in 0..self.wiring.nets[net.0].ports.len() {
            let (id, port) = self.wiring.nets[net.0].ports[index];
            if wanted((id, port)) {
                self.call(id, |device, cx| hook(device, cx, port));
            }
        }
    }

    pub(super) fn call_as_is<R>(
        &mut self,
        id: DeviceId,
        hook: impl FnOnce(&mut dyn Device, &mut Context) -> R,
    ) -> Option<R> {
        let mut device = self.devices[id.0].take()?;
        let mut cx = Context { circuit: self, device: id };
        let result = hook(device.as_mut(), &mut cx);
        if cx.circuit.is_alive(id) {
            cx.announce(device.deadline(&cx), device.interrupts());
        }
        self.devices[id.0] = Some(device);
        Some(result)
    }

    fn move_deadline(&mut self, id: DeviceId, deadline: Time) {
        self.deadlines[id.0] = deadline;
        set_member(&mut self.timed, id, deadline != Time::NEVER);
        let before = self.next_deadline();
        if self.next_deadline.is_some_and(|(_, first)| first == id) {
            self.next_deadline = self.timed.iter().map(|&id| (self.deadlines[id.0], id)).min();
        } else if deadline != Time::NEVER && self.next_deadline.is_none_or(|first| (deadline, id) < first) {
            self.next_deadline = Some((deadline, id));
        }
        self.is_due_sooner |= self.next_deadline() < before;
    }

    fn route_lines(&mut self, id: DeviceId, lines: u32) {
        self.device_lines[id.0] = lines;
        set_member(&mut self.raised, id, lines != 0);
        let mut levels = 0;
        for id in &self.raised {
            for (line, irq) in self.wiring.devices[id.0].irqs.iter().enumerate() {
                levels |= u128::from(self.device_lines[id.0] >> line & 1) << irq;
            }
        }
        let rose = levels & !self.irq_levels;
        self.irq_levels = levels;
        self.irq_edges |= rose;
        self.attention |= rose != 0;
    }

    #[inline]
    fn is_alive(&self, id: DeviceId) -> bool {
        self.powered || self.is_instrument(id)
    }

    fn board_devices(&self) -> Vec<DeviceId> {
        (0..self.devices.len()).map(DeviceId).filter(|&id| !self.is_instrument(id)).collect()
    }
}

fn set_member(set: &mut Vec<DeviceId>, id: DeviceId, member: bool) {
    match (set.iter().position(|&other| other == id), member) {
        (None, true) => set.push(id),
        (Some(place), false) => _ = set.swap_remove(place),
        _ => {}
    }
}
