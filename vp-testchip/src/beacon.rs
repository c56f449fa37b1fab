//! A device that gives a program things to wait for: a flag that changes with no deadline, a word of SRAM that it
//! writes as DMA would, and a line from another MCU.

use fsvp_core::Time;
use fsvp_core::model::{Context, Device, Drive, Port, Register, Registers, Reset, Size, Write};

use crate::bench::MAILBOX;

// DUE rises when TICK changes. A read of ACK clears it, as one of I2C's SR2 clears SR1.ADDR.
fsvp_core::registers! {
    SR @ 0x0 = 0 { TICK: 0 r, IN: 1 r, DUE: 2 r }
    ACK @ 0x4 = 0 { ZERO: 0 r }
    ODR @ 0x8 = 0 { OUT: 0 rw }
    POST @ 0xC = 0 { PERIOD: 0..12 rw }
}

pub const INPUT: Port = Port(0);
pub const OUTPUT: Port = Port(1);
const TICK_PS: u64 = 1_373_500_000;

#[derive(Clone)]
pub struct Beacon {
    regs: Registers,
    ticks: u64,
    posts: u32,
    next_post: Option<Time>,
    /// Fewer than the program has made, if its waits were skipped.
    pub reads: u64,
}

impl Beacon {
    pub fn new() -> Beacon {
        Beacon { regs: Registers::new(&LAYOUT), ticks: 0, posts: 0, next_post: None, reads: 0 }
    }

    fn period(&self) -> Time {
        Time::from_us(u64::from(self.regs[POST]) + 50)
    }
}

impl Device for Beacon {
    fn ports(&self) -> Vec<String> {
        vec!["IN".into(), "OUT".into()]
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        *self = Beacon { ticks: cx.now().as_ps() / TICK_PS, reads: self.reads, ..Beacon::new() };
    }

    fn advance(&mut self, cx: &mut Context) {
        let ticks = cx.now().as_ps() / TICK_PS;
        self.regs.set(SR::TICK, !ticks.is_multiple_of(2));
        if std::mem::replace(&mut self.ticks, ticks) != ticks {
            self.regs.set(SR::DUE, true);
        }
        while let Some(due) = self.next_post.filter(|&due| due <= cx.now()) {
            (self.posts, self.next_post) = (self.posts + 1, Some(due + self.period()));
            cx.bus_write(MAILBOX, Size::Word, self.posts);
        }
    }

    fn deadline(&self, _: &Context) -> Option<Time> {
        self.next_post
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, register: Register) -> Option<Time> {
        (register != ACK || !self.regs.is_set(SR::DUE)).then(|| Time::from_ps((self.ticks + 1) * TICK_PS))
    }

    fn before_read(&mut self, cx: &mut Context, _: Register) {
        self.regs.set(SR::IN, cx.level(INPUT).is_high());
        self.reads += 1;
    }

    fn after_read(&mut self, _: &mut Context, register: Register) {
        if register == ACK {
            self.regs.set(SR::DUE, false);
        }
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        match write.register {
            ODR => cx.drive(OUTPUT, Drive::push_pull(self.regs.is_set(ODR::OUT))),
            POST => self.next_post = Some(cx.now() + self.period()),
            _ => {}
        }
    }
}
