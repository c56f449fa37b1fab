//! TIM1 to TIM14 (RM0090 sections 17 to 20): the time base, output compare and PWM, capture, the encoder, external
//! clocks, master and slave modes, DMA requests and bursts, dead time, break and the lock. TIM1 and TIM8 have the
//! interrupt lines BRK, UP, TRG_COM and CC; the others have one.
//!
//! A timer has a deadline only for what another device can see, and catches up on the rest in closed form.
//!
//! Omitted: the Ethernet and USB sources of TIM2's ITR1, and the few cycles by which an input or a trigger is
//! resynchronised, so that SMCR.MSM has nothing to make up for.

mod channel;
mod control;
mod counter;
mod dma;
mod input;
mod kind;
mod output;
mod ports;
mod registers;
mod slave;
mod waves;

use channel::CHANNELS;
use counter::Counter;
use fsvp_core::Time;
use fsvp_core::model::{Context, Device, Level, Message, Port, Register, Registers, Reset, Write};
use kind::Kind;
use output::{Master, PINS};
use ports::{CLK, FIRST_CC, FIRST_ITR, OUTPUTS};
use registers::*;

const UPDATE: u32 = SR::UIF.mask();
const COMPARE: u32 = SR.field(1, 5).mask();

#[derive(Clone)]
pub(crate) struct Timer {
    number: u8,
    kind: Kind,
    regs: Registers,
    counter: Counter,
    /// The tick up to which the timer has run. It means nothing while CEN and `wired` are clear.
    synced: u64,
    /// Whether firmware has set up more than the time base. Until then, what follows stays as after a reset.
    wired: bool,
    waves: waves::Waves,
    outputs: output::Outputs,
    inputs: input::Inputs,
    slave: slave::Slave,
    burst: dma::Burst,
    /// BDTR has been written.
    lock_is_frozen: bool,
}

impl Timer {
    pub(crate) fn new(name: &str) -> Option<Timer> {
        let number = name.strip_prefix("TIM")?.parse().ok()?;
        Some(Timer::after_reset(number, Kind::of(number)?))
    }

    fn after_reset(number: u8, kind: Kind) -> Timer {
        let mut regs = Registers::new(&LAYOUT);
        regs[ARR] &= kind.bits(ARR);
        Timer {
            number,
            kind,
            counter: Counter::new(&regs, kind.bits(CNT)),
            regs,
            synced: 0,
            wired: false,
            waves: Default::default(),
            outputs: Default::default(),
            inputs: Default::default(),
            slave: Default::default(),
            burst: Default::default(),
            lock_is_frozen: false,
        }
    }

    /// The flags that counting can raise: a channel that is an input compares nothing.
    fn counted_flags(&self) -> u32 {
        let outputs = CHANNELS.iter().filter(|channel| channel.is_output(&self.regs));
        outputs.fold(UPDATE, |flags, channel| flags | channel.flag) & self.kind.bits(SR)
    }

    fn catch_up(&mut self, cx: &mut Context) {
        let tick = cx.clock(CLK).tick_at(cx.now());
        let ticks = tick.saturating_sub(std::mem::replace(&mut self.synced, tick));
        if ticks != 0 && self.counts_ticks() {
            self.count(cx, ticks);
        }
        if self.wired {
            self.refresh(cx, 0);
        }
    }

    /// Whatever acts on an event has a deadline for it, so that event can only have come with the last tick.
    fn count(&mut self, cx: &mut Context, ticks: u64) {
        let flags = self.counter.run(&self.regs, ticks, &mut self.waves, self.synced);
        if flags != 0 {
            self.raise(cx, flags & self.counted_flags());
        }
        if flags & UPDATE != 0 {
            self.update(cx);
        }
        self.show_counter();
    }

    /// What EGR.UG and the reset mode do.
    fn restart(&mut self, cx: &mut Context) {
        self.counter.restart(&self.regs);
        self.pulse_trgo(cx, Master::Reset);
        if !self.regs.is_set(CR1::UDIS) {
            if !self.regs.is_set(CR1::URS) {
                self.raise(cx, UPDATE);
            }
            self.update(cx);
        }
    }

    /// What an update event does beyond its flag and the shadow registers.
    fn update(&mut self, cx: &mut Context) {
        if self.regs.is_set(CR1::OPM) {
            self.regs.set(CR1::CEN, false);
        }
        if self.wired {
            self.pulse_trgo(cx, Master::Update);
            self.waves.set_cleared(self.clearing(), &self.counter, self.synced);
            if self.awaits_automatic_enable(cx) {
                self.regs.set(BDTR::MOE, true);
            }
        }
    }

    /// Sets SR flags, with the requests and the trigger that go with them.
    fn raise(&mut self, cx: &mut Context, flags: u32) {
        self.regs[SR] |= flags;
        if self.wired {
            self.request_transfers(cx, flags);
            if flags & SR::CC1IF.mask() != 0 {
                self.pulse_trgo(cx, Master::ComparePulse);
            }
        }
    }

    /// Carries every change from the inputs to the watched outputs, and to the ports in `also`.
    fn refresh(&mut self, cx: &mut Context, also: u32) {
        self.sense(cx);
        self.follow_gate(cx);
        self.follow_break(cx);
        self.waves.set_cleared(self.waves.cleared | self.clearing(), &self.counter, self.synced);
        self.waves.compare(&self.counter, self.synced);
        self.show_counter();
        self.publish(cx, also);
    }

    /// Moves to the numbering of the clock's ticks as it is now. What is under way keeps the ticks that it has left.
    fn synchronise(&mut self, cx: &Context) {
        let now = cx.clock(CLK).tick_at(cx.now());
        let before = std::mem::replace(&mut self.synced, now);
        if self.wired && now != before {
            let ends = self.waves.dead_until.iter_mut().chain(self.inputs.due.iter_mut().flatten());
            for end in ends.chain([&mut self.outputs.switched_until]) {
                *end = now.saturating_add(end.saturating_sub(before));
            }
            self.slave.triggered_at = None;
        }
    }

    fn show_counter(&mut self) {
        self.regs[CNT] = self.counter.count;
        self.regs.set(CR1::DIR, self.counter.down);
    }

    /// The tick of the next event that raises an interrupt line, or whose flag is in `more`.
    fn next_event(&self, more: u32) -> Option<u64> {
        let pending = self.regs[SR] & self.regs[DIER];
        let on_low_lines: u32 = self.kind.lines().iter().filter(|&&flags| flags & pending == 0).sum();
        let wanted =
            Some((on_low_lines & self.regs[DIER] | more) & self.counted_flags()).filter(|&flags| flags != 0)?;
        Some(self.synced.saturating_add(self.counter.ticks_until(&self.regs, wanted)?))
    }

    fn next_deadline(&self, cx: &Context) -> Option<Time> {
        if !self.wired {
            return Some(cx.clock(CLK).time_of(self.next_event(0)?));
        }
        let (mut event, mut edge) = (None, None);
        if self.counts_ticks() {
            let awaits_update = self.waves.cleared != self.clearing() || self.awaits_automatic_enable(cx);
            let update = if awaits_update { UPDATE } else { 0 };
            event = self.next_event(update | self.flags_behind_requests() | self.flags_behind_trgo());
            let ticks = self.counter.ticks_until_edge(&self.regs, &self.waves, self.watched_waves());
            edge = ticks.map(|ticks| self.synced.saturating_add(ticks));
        }
        let tick = [event, edge, self.dead_time_end()].into_iter().chain(self.inputs.due).flatten().min();
        tick.map(|tick| cx.clock(CLK).time_of(tick)).into_iter().chain(self.next_clock_edge(cx)).min()
    }

    #[inline]
    fn is_awake(&self) -> bool {
        self.wired | self.regs.is_set(CR1::CEN)
    }
}

impl Device for Timer {
    fn ports(&self) -> Vec<String> {
        ports::names(self.number)
    }

    fn reset(&mut self, cx: &mut Context, cause: Reset) {
        let old = std::mem::replace(self, Timer::after_reset(self.number, self.kind));
        if cause != Reset::Power {
            (self.inputs.pins, self.outputs.sent) = (old.inputs.pins, old.outputs.sent);
        }
        old.slave.internal.into_iter().for_each(|port| cx.want_edges(port, false));
        (0..OUTPUTS).for_each(|port| self.follow_interest(cx, Port(port)));
        self.publish(cx, (1 << OUTPUTS) - 1);
    }

    #[inline]
    fn advance(&mut self, cx: &mut Context) {
        if self.is_awake() {
            self.catch_up(cx);
        }
    }

    #[inline]
    fn deadline(&self, cx: &Context) -> Option<Time> {
        if self.is_awake() { self.next_deadline(cx) } else { None }
    }

    #[inline]
    fn interrupts(&self) -> u32 {
        match self.regs[SR] & self.regs[DIER] & 0xFF {
            0 => 0,
            pending => (0..).zip(self.kind.lines()).map(|(line, flags)| u32::from(flags & pending != 0) << line).sum(),
        }
    }

    fn on_level(&mut self, cx: &mut Context, port: Port, level: Level) {
        if self.slave.internal == Some(port) {
            self.take_internal_level(cx, level.is_high());
        }
        if self.wired && port.0 >= FIRST_ITR {
            self.refresh(cx, 0);
        }
    }

    fn on_sample(&mut self, cx: &mut Context, port: Port) {
        self.publish(cx, 1 << port.0);
        if port.0 < FIRST_CC {
            cx.drive(port, self.outputs.sent[usize::from(port.0)]);
        }
    }

    fn on_interest(&mut self, cx: &mut Context, port: Port) {
        if port.0 < OUTPUTS {
            self.follow_interest(cx, port);
            self.publish(cx, 0);
        }
    }

    fn on_clock(&mut self, cx: &mut Context, _: Port) {
        self.synchronise(cx);
        if self.wired {
            self.refresh(cx, PINS);
        }
    }

    fn on_message(&mut self, cx: &mut Context, port: Port, message: Message) {
        if let Message::Level(level) = message {
            waves::put(&mut self.inputs.pins, port.0.into(), level.is_high());
            // A pad also reports the timer's own output, which mostly concerns nobody.
            if self.wired && (port.0 >= OUTPUTS || self.pins_in_use() >> port.0 & 1 != 0) {
                self.refresh(cx, if port == ports::BKIN { PINS } else { 0 });
            }
        } else if crate::stands_for_edges(message) && port.0 < 4 && self.pins_in_use() >> port.0 & 1 != 0 {
            cx.not_modelled(format_args!("the edges of serial data on CH{}; the timer sees none", port.0 + 1));
        }
    }

    fn bus_clock(&self) -> Option<Port> {
        Some(CLK)
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, cx: &Context, register: Register) -> Option<Time> {
        let next_flag = || self.next_event(!self.regs[SR]).filter(|_| self.is_awake());
        (register == SR && !self.wired).then(|| next_flag().map_or(Time::NEVER, |tick| cx.clock(CLK).time_of(tick)))
    }

    #[inline]
    fn before_read(&mut self, cx: &mut Context, register: Register) {
        if register == DMAR && self.kind.bits(DMAR) != 0 {
            self.regs[DMAR] = self.transfer(cx, None);
        }
    }

    #[inline]
    fn after_read(&mut self, _: &mut Context, register: Register) {
        if self.wired
            && let Some(channel) = CHANNELS.iter().find(|channel| channel.compare == register)
            && !channel.is_output(&self.regs)
        {
            self.regs[SR] &= !channel.flag;
        }
    }

    #[inline]
    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        self.regs[write.register] &= self.kind.bits(write.register);
        match write.register {
            CCR1 => self.write_compare(cx, write, 0),
            CCR2 => self.write_compare(cx, write, 1),
            CCR3 => self.write_compare(cx, write, 2),
            CCR4 => self.write_compare(cx, write, 3),
            _ => self.write_other(cx, write),
        }
    }
}
