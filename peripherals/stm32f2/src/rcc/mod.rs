//! Reset and clock control (RM0090 section 7, with the F2's fields and the STM32F205 datasheet's limits and delays):
//! the oscillators and PLLs with their ready flags and interrupts, the system clock switch, the prescalers, the clock
//! security system, the clock outputs, the RTC's clock, a gate and a reset for each peripheral, and the reset causes.
//!
//! Omitted: HSI trimming, spread spectrum, and gating in sleep mode.

mod gates;
mod guard;
mod registers;
mod source;
mod tree;

use fsvp_core::model::{Context, Device, Drive, Level, Message, Port, Register, Registers, Reset, Write};
use fsvp_core::{Clock, Time};
use registers::*;
use source::{HSI, LSI, Source};
use tree::Tree;

use crate::backup::Battery;
use crate::clock_output::ClockOutput;

const PORTS: [&str; 17] = [
    "OSC_IN",
    "OSC32_IN",
    "IWDG.STARTED",
    "PWR.HALT",
    "PWR.STANDBY",
    "PWR.DBP",
    "HCLK",
    "PLL48CLK",
    "LSI",
    "LSE",
    "HSE_RTC",
    "RTCCLK",
    "RCC.BDRST",
    "RCC.CSS",
    "RCC.MCO1",
    "RCC.MCO2",
    "PWR.BROWN_OUT",
];
const OSC_IN: Port = Port(0);
const OSC32_IN: Port = Port(1);
const IWDG_STARTED: Port = Port(2);
const HALT: Port = Port(3);
const STANDBY: Port = Port(4);
const DBP: Port = Port(5);
/// The first of six in a row.
const FIRST_CLOCK: u16 = 6;
const BDRST: Port = Port(12);
const CSS: Port = Port(13);
const MCO: [(Port, &str); 2] = [(Port(14), "MCO1"), (Port(15), "MCO2")];
const BROWN_OUT: Port = Port(16);
const VBAT: Port = Port(17);
const POWER_DOWN: Port = Port(18);
const FIRST_GATE: u16 = 19;

const RESET_FLAGS: u32 = 0xFE00_0000;

#[derive(Clone)]
pub(crate) struct Rcc {
    regs: Registers,
    /// By source, when its ready flag flips.
    flips: [Option<Time>; 6],
    /// The clocks that were last checked against the limits.
    checked: Option<Tree>,
    /// In Stop and Standby, and while the chip is held in reset.
    halted: bool,
    /// What feeds OSC32_IN. On the battery it runs on while the board is off.
    watch_crystal: Clock,
    outputs: [ClockOutput; 2],
    battery: Battery,
}

impl Rcc {
    pub(crate) fn new() -> Rcc {
        Rcc {
            regs: Registers::new(&LAYOUT),
            flips: [None; 6],
            checked: None,
            halted: false,
            watch_crystal: Clock::STOPPED,
            outputs: MCO.map(|(port, _)| ClockOutput::new(port)),
            battery: Battery::new(VBAT.0),
        }
    }

    /// Derives everything from the registers, the crystals and the power mode.
    fn update(&mut self, cx: &mut Context) {
        self.follow_halt(cx);
        self.watch_hse(cx);
        if self.regs.is_set(BDCR::BDRST) || self.battery.has_failed(cx) {
            self.regs[BDCR] &= BDCR::BDRST.mask();
        }
        for source in Source::ALL {
            self.follow_enable(cx, source);
        }
        let wanted = self.regs.get(CFGR::SW);
        if Source::ALL[..3].get(wanted as usize).is_some_and(|&source| self.is_steady(source)) {
            self.regs.set(CFGR::SWS, wanted);
        }
        let tree = Tree::new(&self.regs, cx.clock(OSC_IN), self.watch_crystal);
        if self.checked.replace(tree) != Some(tree) {
            tree.check(cx);
        }
        for (port, clock) in (FIRST_CLOCK..).zip([tree.hclk, tree.pll48, tree.lsi, tree.lse, tree.hse_rtc, tree.rtc]) {
            cx.set_clock(Port(port), clock);
        }
        self.outputs.iter_mut().zip(tree.mco).for_each(|(output, clock)| output.set(cx, clock));
        cx.drive(BDRST, Drive::push_pull(self.regs.is_set(BDCR::BDRST)));
        cx.drive(CSS, Drive::push_pull(self.regs.is_set(CIR::CSSF)));
        cx.set_nmi(self.regs.is_set(CIR::CSSF));
        gates::feed(cx, &self.regs, &tree);
    }

    fn follow_halt(&mut self, cx: &Context) {
        let halted = cx.level(HALT).is_high();
        if std::mem::replace(&mut self.halted, halted) != halted {
            self.fall_back_to_hsi();
        }
    }

    /// The clock security system (RM0090 section 7.2.7).
    fn watch_hse(&mut self, cx: &Context) {
        if !self.regs.is_set(CR::CSSON) || !self.is_steady(Source::Hse) || cx.clock(OSC_IN).is_running() {
            return;
        }
        let system = tree::system_source(&self.regs);
        if system == Source::Hse || system == Source::Pll && tree::pll_source(&self.regs) == Source::Hse {
            self.fall_back_to_hsi();
        }
        self.regs.set(CR::HSEON, false);
        self.regs.set(CIR::CSSF, true);
    }

    /// The HSI is ready at once: its start is part of the PWR's wake-up times.
    fn fall_back_to_hsi(&mut self) {
        for source in [Source::Hsi, Source::Hse, Source::Pll, Source::PllI2s] {
            self.regs.set(source.on(), source == Source::Hsi);
            self.regs.set(source.ready(), source == Source::Hsi);
        }
        self.regs[CFGR] &= !(CFGR::SW.mask() | CFGR::SWS.mask());
    }

    /// A source that was just turned off is still ready for some cycles, but would leave the core without a clock.
    fn is_steady(&self, source: Source) -> bool {
        let fed = source != Source::Pll || self.is_steady(tree::pll_source(&self.regs));
        fed && self.regs.is_set(source.on()) && self.regs.is_set(source.ready())
    }

    fn follow_enable(&mut self, cx: &Context, source: Source) {
        let clock = match source {
            Source::Lse => self.watch_crystal,
            Source::Lsi => LSI,
            _ if self.halted => Clock::STOPPED,
            Source::Hsi => HSI,
            Source::Hse => cx.clock(OSC_IN),
            Source::Pll => tree::vco(&self.regs, cx.clock(OSC_IN)),
            Source::PllI2s => tree::i2s_vco(&self.regs, cx.clock(OSC_IN)),
        };
        let forced = source == Source::Lsi && cx.level(IWDG_STARTED).is_high();
        let on = clock.is_running() && (self.regs.is_set(source.on()) || forced);
        if !clock.is_running() || !on && matches!(source, Source::Pll | Source::PllI2s) {
            self.regs.set(source.ready(), false);
        }
        let flip = &mut self.flips[source as usize];
        *flip = (on != self.regs.is_set(source.ready()))
            .then(|| flip.unwrap_or_else(|| cx.now() + source.delay(&self.regs, on, clock)));
    }
}

impl Device for Rcc {
    fn ports(&self) -> Vec<String> {
        PORTS.into_iter().chain(Battery::PORTS).map(String::from).chain(gates::ports()).collect()
    }

    fn reset(&mut self, cx: &mut Context, cause: Reset) {
        let old = std::mem::replace(self, Rcc::new());
        if old.battery.has_held(cx, cause) {
            self.regs[BDCR] = old.regs[BDCR] & !BDCR::BDRST.mask();
            self.flips[Source::Lse as usize] =
                old.flips[Source::Lse as usize].map(|at| at.max(cx.now() + Time::from_ps(1)));
            self.watch_crystal = old.watch_crystal;
        }
        // An internal reset pulls NRST low, so it counts as one from the pin too.
        let flags = CSR::PINRSTF.mask()
            | match cause {
                Reset::Software => CSR::SFTRSTF.mask(),
                Reset::Watchdog => CSR::IWDGRSTF.mask(),
                Reset::WindowWatchdog => CSR::WWDGRSTF.mask(),
                Reset::LowPower => CSR::LPWRRSTF.mask(),
                _ => 0,
            };
        if cause != Reset::Power && !self.battery.is_needed(cx) {
            self.regs[CSR] = old.regs[CSR] & RESET_FLAGS | if cause == Reset::Standby { 0 } else { flags };
        }
        self.update(cx);
    }

    fn power_off(&mut self, cx: &mut Context) {
        self.battery.power_off(cx);
    }

    fn advance(&mut self, cx: &mut Context) {
        for (output, (port, name)) in self.outputs.iter_mut().zip(MCO) {
            if let Some(drive) = output.advance(cx, name) {
                cx.send(port, Message::Drive(drive));
            }
        }
        let mut flipped = false;
        for source in Source::ALL {
            if self.flips[source as usize].take_if(|at| *at <= cx.now()).is_some() {
                let ready = !self.regs.is_set(source.ready());
                self.regs.set(source.ready(), ready);
                if ready && self.regs.is_set(source.interrupt_enable()) {
                    self.regs.set(source.interrupt_flag(), true);
                }
                flipped = true;
            }
        }
        if flipped {
            self.update(cx);
        }
    }

    fn deadline(&self, _: &Context) -> Option<Time> {
        self.flips.iter().flatten().copied().chain(self.outputs.iter().filter_map(ClockOutput::deadline)).min()
    }

    fn interrupts(&self) -> u32 {
        u32::from(self.regs[CIR] & self.regs[CIR] >> 8 & 0x3F != 0)
    }

    fn on_level(&mut self, cx: &mut Context, port: Port, level: Level) {
        match port {
            STANDBY if level.is_high() => gates::reset_for_standby(cx),
            BROWN_OUT if level.is_high() => self.regs.set(CSR::BORRSTF, true),
            IWDG_STARTED | HALT | VBAT | POWER_DOWN => self.update(cx),
            _ => {}
        }
    }

    fn on_interest(&mut self, cx: &mut Context, _: Port) {
        self.outputs.iter_mut().for_each(|output| output.follow_interest(cx));
    }

    fn on_clock(&mut self, cx: &mut Context, port: Port) {
        if port == OSC32_IN {
            self.watch_crystal = cx.clock(OSC32_IN);
        }
        if matches!(port, OSC_IN | OSC32_IN) {
            self.update(cx);
        }
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, _: Register) -> Option<Time> {
        Some(Time::NEVER)
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        guard::guard(&mut self.regs, cx, write);
        match write.register {
            CIR => self.regs[CIR] &= !(write.value >> 16 & 0xFF),
            CSR if write.get(CSR::RMVF) != 0 => self.regs[CSR] &= !RESET_FLAGS,
            _ => gates::reset_peripherals(cx, write),
        }
        if self.regs[write.register] != write.before {
            self.update(cx);
        }
        if write.rose(CR::HSEON) && !cx.clock(OSC_IN).is_running() {
            cx.misuse("CR.HSERDY will not rise, because no crystal feeds OSC_IN");
        }
        if write.rose(BDCR::LSEON) && !self.watch_crystal.is_running() {
            cx.misuse("BDCR.LSERDY will not rise, because no crystal feeds OSC32_IN");
        }
        if write.rose(CR::PLLON) {
            tree::check_pll_factors(cx, &self.regs);
        }
    }
}
