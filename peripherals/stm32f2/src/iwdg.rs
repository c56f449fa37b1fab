//! The independent watchdog (RM0090 section 21): the keys, the counter on the LSI, which it turns on, the delayed
//! update of prescaler and reload value, and the system reset. It runs on in Stop and Standby, and starts by
//! itself at the end of a reset if `FLASH.WDG_HW` is high.

use fsvp_core::model::{Context, Device, Drive, Field, Level, Port, Register, Registers, Reset, Write};
use fsvp_core::{Clock, Time};

use crate::alarm::Alarm;

fsvp_core::registers! {
    KR @ 0x00 = 0 { KEY: 0..16 w }
    PR @ 0x04 = 0 { PR: 0..3 rw }
    RLR @ 0x08 = 0xFFF { RL: 0..12 rw }
    SR @ 0x0C = 0 { PVU: 0 r, RVU: 1 r }
}

const LSI: Port = Port(0);
const STARTED: Port = Port(1);
const WDG_HW: Port = Port(2);
const IN_RESET: Port = Port(3);

const KEY_UNLOCK: u32 = 0x5555;
const KEY_RELOAD: u32 = 0xAAAA;
const KEY_START: u32 = 0xCCCC;
/// The longest that the manual allows.
const UPDATE_TICKS: u64 = 5;
const SETTINGS: [(Register, Field); 2] = [(PR, SR::PVU), (RLR, SR::RVU)];

#[derive(Clone)]
pub(crate) struct Iwdg {
    /// PR and RLR hold the values that the counter uses.
    regs: Registers,
    unlocked: bool,
    /// The values on their way to the LSI domain, in the order of `SETTINGS`.
    updates: [(u32, Alarm); 2],
    /// The counter, until it is started.
    count: u32,
    expiry: Alarm,
}

impl Iwdg {
    pub(crate) fn new() -> Iwdg {
        let alarm = Alarm::new(Clock::STOPPED);
        Iwdg { regs: Registers::new(&LAYOUT), unlocked: false, updates: [(0, alarm); 2], count: 0xFFF, expiry: alarm }
    }

    fn divider(&self) -> u64 {
        4 << self.regs[PR].min(6)
    }

    fn count_down(&mut self, now: Time) {
        self.expiry.start(now, u64::from(self.count + 1) * self.divider());
    }

    fn take_key(&mut self, cx: &mut Context, key: u32) {
        self.unlocked = key == KEY_UNLOCK;
        if key == KEY_RELOAD {
            self.count = self.regs[RLR];
            if let Some(expiry) = self.expiry.deadline() {
                cx.note_watchdog_margin(expiry - cx.now());
                self.count_down(cx.now());
            }
        } else if key == KEY_START && !self.expiry.is_set() {
            cx.drive(STARTED, Drive::High);
            self.count_down(cx.now());
        }
    }
}

impl Device for Iwdg {
    fn ports(&self) -> Vec<String> {
        ["LSI", "IWDG.STARTED", "FLASH.WDG_HW", "PWR.IN_RESET"].map(String::from).into()
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        *self = Iwdg::new();
        self.on_clock(cx, LSI);
        cx.drive(STARTED, Drive::Low);
        if cx.level(WDG_HW).is_high() && !cx.level(IN_RESET).is_high() {
            self.take_key(cx, KEY_START);
        }
    }

    // Both change only with a reset.
    fn on_level(&mut self, cx: &mut Context, port: Port, _: Level) {
        if matches!(port, WDG_HW | IN_RESET) {
            self.reset(cx, Reset::Device);
        }
    }

    fn advance(&mut self, cx: &mut Context) {
        let now = cx.now();
        if self.expiry.take_due(now) {
            cx.note_watchdog_margin(Time::ZERO);
            cx.reset_system(Reset::Watchdog);
        }
        for (index, (register, flag)) in SETTINGS.into_iter().enumerate() {
            if !self.updates[index].1.take_due(now) {
                continue;
            }
            let old_divider = self.divider();
            self.regs[register] = self.updates[index].0;
            self.regs.set(flag, false);
            if let Some(left) = self.expiry.ticks_left(now).filter(|_| self.divider() != old_divider) {
                self.expiry.start(now, left.div_ceil(old_divider) * self.divider());
            }
        }
    }

    // A new prescaler moves the expiry, so updates are served on time too.
    fn deadline(&self, _: &Context) -> Option<Time> {
        self.updates.iter().map(|(_, update)| update).chain([&self.expiry]).filter_map(Alarm::deadline).min()
    }

    fn on_clock(&mut self, cx: &mut Context, _: Port) {
        for alarm in self.updates.iter_mut().map(|(_, update)| update).chain([&mut self.expiry]) {
            alarm.set_clock(cx.now(), cx.clock(LSI));
        }
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, _: Register) -> Option<Time> {
        Some(Time::NEVER)
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        if write.register == KR {
            return self.take_key(cx, write.get(KR::KEY));
        }
        let Some(index) = SETTINGS.iter().position(|&(register, _)| register == write.register) else { return };
        self.regs[write.register] = write.before;
        let (value, update) = &mut self.updates[index];
        if !self.unlocked {
            cx.misuse("a write to PR or RLR is lost without the key 0x5555");
        } else if update.is_set() {
            cx.misuse("a write to PR or RLR is lost while the last one is still under way");
        } else {
            *value = write.after;
            update.start(cx.now(), UPDATE_TICKS);
            self.regs.set(SETTINGS[index].1, true);
        }
    }
}
