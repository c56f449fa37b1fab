//! One core with all that it reaches: its state, power and reset.

use std::sync::Arc;

use super::mpu::Mpu;
use super::nvic::Nvic;
use super::profile::Profiler;
use super::scs::{Scb, UNALIGN_TRP};
use super::semihosting::Host;
use super::systick::SysTick;
use super::tally::Tally;
use super::{Cpu, FaultRecord, State};
use crate::debug::Traps;
use crate::isa::timing::Waits;
use crate::model::{Circuit, Drive, Memory, NetId, Reset};
use crate::paths::{Activation, Recorder};
use crate::{Clock, Counts, Flash, NoticeKind, Random, Site, Span, Time};

/// What a chip chooses about its core.
#[derive(Clone, Copy, Debug)]
pub struct CoreConfig {
    pub sram: Span,
    /// At most [`CoreConfig::MOST_INTERRUPTS`].
    pub interrupts: u8,
    /// The net that carries the core's clock.
    pub clock: NetId,
    /// Core cycles per tick of SysTick's reference clock.
    pub systick_divider: u32,
    pub systick_calibration: u32,
    /// Decides what SRAM holds at power-on.
    pub seed: u64,
}

/// What an [`Engine`](crate::Engine) runs.
#[derive(Clone)]
pub struct System {
    pub cpu: Cpu,
    pub circuit: Circuit,
    /// The last data access that went anywhere but SRAM. An engine may take it, to learn what an instruction touches.
    pub last_access_outside_sram: Option<u32>,
    /// Set by a table jump and by a call through a register, for the same purpose.
    pub has_computed_target: bool,
    /// An instruction starts only while `cpu.cycles` is below this.
    pub(crate) limit: u64,
    /// How soon another MCU can answer what this one tells it.
    pub(crate) echo: Time,
    /// The core is in a loop that it cannot leave before then, unless an event or the machine's owner changes something.
    pub(crate) quiet_until: Time,
    /// Set when there is console text, or the core has stopped for good.
    pub(crate) wants_owner: bool,
    /// By a defect: a bit for each exception that does not become pending.
    pub(crate) lost_exceptions: u128,
    pub(super) config: CoreConfig,
    pub(super) nvic: Nvic,
    pub(super) scb: Scb,
    pub(super) mpu: Mpu,
    /// The cycle at which the last handler that was entered has its first instruction.
    pub(super) entry: Option<u64>,
    pub(super) systick: SysTick,
    pub(super) host: Host,
    pub(super) tally: Tally,
    /// The exceptions whose becoming pending has been noticed, for SEVONPEND.
    pub(super) seen_pending: u128,
    pub(super) last_fault: Option<FaultRecord>,
    pub(super) fatal_fault: Option<FaultRecord>,
    pc_at_watchdog_reset: Option<u32>,
    pub(super) deep_sleep: Option<NetId>,
    /// Only during [`observe`](Self::observe).
    pub(super) observation: Option<Box<super::Observation>>,
    /// The next two, joined.
    pub(super) traps: Option<Arc<Traps>>,
    pub(super) debugger_traps: Option<Arc<Traps>>,
    pub(super) lookout_traps: Option<Arc<Traps>>,
    /// Until the lookout has seen to it.
    pub(crate) was_reset: bool,
    paths: Recorder,
    pub(crate) profiler: Option<Box<Profiler>>,
    vector_table: u32,
    is_traced: bool,
    random: Random,
    pub(super) clock: Clock,
    /// The number of the clock's tick, less `cpu.cycles`.
    pub(super) skew: u64,
}

impl CoreConfig {
    pub const MOST_INTERRUPTS: u8 = 112;
}

impl System {
    /// It starts without power.
    pub fn new(config: CoreConfig, flash: Arc<Flash>, mut circuit: Circuit) -> System {
        circuit.set_memory(Memory::new(flash.clone(), config.sram));
        System {
            cpu: Cpu::default(),
            circuit,
            last_access_outside_sram: None,
            has_computed_target: false,
            limit: 0,
            echo: Time::ZERO,
            quiet_until: Time::ZERO,
            wants_owner: false,
            lost_exceptions: 0,
            config,
            tally: Tally::new(flash.span(), config.sram),
            nvic: Nvic::new(config.interrupts),
            scb: Scb::at_power_on(),
            systick: SysTick::new(config.systick_divider),
            host: Host::default(),
            seen_pending: 0,
            last_fault: None,
            fatal_fault: None,
            pc_at_watchdog_reset: None,
            mpu: Mpu::default(),
            entry: None,
            deep_sleep: None,
            observation: None,
            traps: None,
            debugger_traps: None,
            lookout_traps: None,
            was_reset: false,
            paths: Recorder::default(),
            profiler: None,
            vector_table: 0,
            is_traced: false,
            random: Random::new(config.seed),
            clock: Clock::STOPPED,
            skew: 0,
        }
    }

    /// How often [`step`](Self::step) has met the instruction at an offset in flash.
    pub fn stepped(&self, offset: usize) -> Site {
        self.tally.site(offset)
    }

    /// For an engine that has run a [recorded](Flash::record) fork, with `stack` in SP.
    #[inline]
    pub fn record_way(&mut self, address: u32, skipped: bool, stack: u32) {
        if let Some(forest) = self.circuit.memory.image().recorded() {
            self.paths.note(forest, Activation { exception: self.cpu.ipsr, stack }, address, skipped);
        }
    }

    #[inline]
    pub fn memory(&self) -> &Memory {
        &self.circuit.memory
    }

    /// Stands in for a bootloader: after each reset, VTOR holds `address`, and the stack and the entry come from there.
    pub fn boot_from(&mut self, address: u32) {
        self.vector_table = address;
    }

    /// Stands in for a debugger that shows the ITM's port 0: tracing is on after each reset.
    pub fn attach_trace(&mut self) {
        self.is_traced = true;
    }

    /// The core drives `net` high while it sleeps with SCR.SLEEPDEEP set.
    pub fn signal_deep_sleep_on(&mut self, net: NetId) {
        self.deep_sleep = Some(net);
        self.circuit.tie(net, Drive::Low);
    }

    /// Whether an access within SRAM or flash needs no check but its range and its instruction's own alignment.
    /// The engine is made to return when this changes.
    #[inline]
    pub fn has_plain_memory(&self) -> bool {
        self.scb.ccr & UNALIGN_TRP == 0
    }

    /// The engine is made to return when they change.
    #[inline]
    pub fn flash_waits(&self) -> Waits {
        self.circuit.flash_waits
    }

    /// The last fault since reset that reached a handler.
    pub fn last_fault(&self) -> Option<FaultRecord> {
        self.last_fault
    }

    /// Forgets what the last instructions accessed and where they jumped.
    #[inline]
    pub fn clear_hints(&mut self) {
        (self.last_access_outside_sram, self.has_computed_target) = (None, false);
    }

    /// Where the core was when a watchdog last reset it.
    pub fn pc_at_watchdog_reset(&self) -> Option<u32> {
        self.pc_at_watchdog_reset
    }

    /// The fault that locked the core up.
    pub fn fatal_fault(&self) -> Option<FaultRecord> {
        self.fatal_fault
    }

    pub(crate) fn counts(&self) -> Counts {
        let mut counts = self.tally.to_counts();
        self.memory().image().recorded().into_iter().for_each(|forest| self.paths.add_counts(forest, &mut counts));
        counts
    }

    pub(crate) fn take_console(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.host.console)
    }

    /// SRAM comes up holding noise, as on silicon, so that firmware cannot pass by relying on zeros.
    pub(crate) fn power_on(&mut self) {
        let memory = &mut self.circuit.memory;
        match memory.image().clone().sram_image() {
            Some(image) => memory.sram_mut().copy_from_slice(image),
            None => self.random.fill(memory.sram_mut()),
        }
        self.circuit.power_on();
        self.scb = Scb::at_power_on();
        self.reset_core();
    }

    pub(crate) fn power_off(&mut self) {
        self.circuit.power_off();
        self.set_deep_sleep(false);
        self.cpu.state = State::Off;
        self.clock = Clock::STOPPED;
    }

    pub(crate) fn reset(&mut self, cause: Reset) {
        self.follow_clock();
        if self.circuit.core_unpowered {
            self.random.fill(self.circuit.memory.sram_mut());
            self.scb = Scb::at_power_on();
        }
        if matches!(cause, Reset::Watchdog | Reset::WindowWatchdog) {
            self.pc_at_watchdog_reset = Some(self.cpu.pc());
        }
        self.set_deep_sleep(false);
        self.circuit.reset(cause);
        self.reset_core();
    }

    pub(super) fn set_deep_sleep(&mut self, deep: bool) {
        self.circuit.witness(|| [u64::MAX, deep.into()]);
        if let Some(net) = self.deep_sleep {
            self.circuit.tie(net, Drive::push_pull(deep));
        }
    }

    pub(super) fn call_owner(&mut self) {
        let cycles = self.cpu.cycles;
        self.circuit.witness(|| [u64::MAX - 1, cycles]);
        self.wants_owner = true;
        self.yield_now();
    }

    /// The core takes no further instruction or exception. Pins and peripherals go on as they are.
    pub fn stop_core(&mut self) {
        match self.cpu.state {
            State::Running | State::WaitingForInterrupt | State::WaitingForEvent => self.cpu.state = State::Stopped,
            State::Off | State::Standby => self.circuit.notice(
                NoticeKind::Failure,
                "core".into(),
                "it has no power, so it cannot be stopped".into(),
            ),
            State::Stopped | State::LockedUp | State::Exited(_) => {}
        }
    }

    pub(super) fn halt(&mut self, state: State) {
        self.cpu.state = state;
        self.call_owner();
    }

    pub(super) fn not_modelled(&mut self, source: &str, text: &str) {
        self.notice(NoticeKind::NotModelled, source, text);
    }

    #[cold]
    pub(super) fn notice(&mut self, kind: NoticeKind, source: &str, text: &str) {
        self.circuit.set_now(self.time());
        self.circuit.pc = Some(self.cpu.pc());
        self.circuit.notice(kind, source.into(), text.into());
        self.circuit.pc = None;
    }

    fn reset_core(&mut self) {
        self.profile_reset();
        self.paths.abandon();
        self.circuit.witness(|| [u64::MAX - 2, 0]);
        self.circuit.follow(|follower| follower.lose_track());
        self.cpu = Cpu { cycles: self.cpu.cycles, state: State::Running, ..Cpu::default() };
        self.nvic = Nvic::new(self.config.interrupts);
        self.scb = self.scb.after_reset();
        self.scb.vtor = self.vector_table;
        if self.is_traced {
            self.scb.start_tracing();
        }
        (self.mpu, self.entry, self.circuit.nmi, self.circuit.core_event) = (Mpu::default(), None, false, false);
        self.systick = SysTick::new(self.config.systick_divider);
        (self.seen_pending, self.circuit.irq_edges) = (0, 0);
        (self.last_fault, self.fatal_fault, self.was_reset) = (None, None, true);
        let [stack, entry] =
            [0, 4].map(|offset| self.memory().read(self.vector_table.wrapping_add(offset), 4).unwrap_or(0));
        (self.cpu.r[13], self.cpu.r[14]) = (stack & !3, u32::MAX);
        self.jump_to_vector(entry);
    }
}
