//! The external interrupt controller (RM0090 sections 12.2 and 12.3): interrupts and events from edges and from
//! software, on the 16 lines that SYSCFG selects and the 7 internal ones. It has one interrupt line for each, and
//! needs no clock.
//!
//! Lines 9, 11 and 15 also trigger the DAC and the ADCs. The manual does not say where that signal is taken; here it is
//! a pulse for each interrupt or event request.

use fsvp_core::Time;
use fsvp_core::model::{Context, Device, Drive, Level, Port, Register, Registers, Reset, Write};

use crate::ones;

fsvp_core::registers! {
    IMR @ 0x00 = 0 {
        MR0: 0 rw, MR1: 1 rw, MR2: 2 rw, MR3: 3 rw, MR4: 4 rw, MR5: 5 rw, MR6: 6 rw, MR7: 7 rw, MR8: 8 rw, MR9: 9 rw,
        MR10: 10 rw, MR11: 11 rw, MR12: 12 rw, MR13: 13 rw, MR14: 14 rw, MR15: 15 rw, MR16: 16 rw, MR17: 17 rw,
        MR18: 18 rw, MR19: 19 rw, MR20: 20 rw, MR21: 21 rw, MR22: 22 rw,
    }
    EMR @ 0x04 = 0 {
        MR0: 0 rw, MR1: 1 rw, MR2: 2 rw, MR3: 3 rw, MR4: 4 rw, MR5: 5 rw, MR6: 6 rw, MR7: 7 rw, MR8: 8 rw, MR9: 9 rw,
        MR10: 10 rw, MR11: 11 rw, MR12: 12 rw, MR13: 13 rw, MR14: 14 rw, MR15: 15 rw, MR16: 16 rw, MR17: 17 rw,
        MR18: 18 rw, MR19: 19 rw, MR20: 20 rw, MR21: 21 rw, MR22: 22 rw,
    }
    RTSR @ 0x08 = 0 {
        TR0: 0 rw, TR1: 1 rw, TR2: 2 rw, TR3: 3 rw, TR4: 4 rw, TR5: 5 rw, TR6: 6 rw, TR7: 7 rw, TR8: 8 rw, TR9: 9 rw,
        TR10: 10 rw, TR11: 11 rw, TR12: 12 rw, TR13: 13 rw, TR14: 14 rw, TR15: 15 rw, TR16: 16 rw, TR17: 17 rw,
        TR18: 18 rw, TR19: 19 rw, TR20: 20 rw, TR21: 21 rw, TR22: 22 rw,
    }
    FTSR @ 0x0C = 0 {
        TR0: 0 rw, TR1: 1 rw, TR2: 2 rw, TR3: 3 rw, TR4: 4 rw, TR5: 5 rw, TR6: 6 rw, TR7: 7 rw, TR8: 8 rw, TR9: 9 rw,
        TR10: 10 rw, TR11: 11 rw, TR12: 12 rw, TR13: 13 rw, TR14: 14 rw, TR15: 15 rw, TR16: 16 rw, TR17: 17 rw,
        TR18: 18 rw, TR19: 19 rw, TR20: 20 rw, TR21: 21 rw, TR22: 22 rw,
    }
    SWIER @ 0x10 = 0 {
        SWIER0: 0 rw, SWIER1: 1 rw, SWIER2: 2 rw, SWIER3: 3 rw, SWIER4: 4 rw, SWIER5: 5 rw, SWIER6: 6 rw, SWIER7: 7 rw,
        SWIER8: 8 rw, SWIER9: 9 rw, SWIER10: 10 rw, SWIER11: 11 rw, SWIER12: 12 rw, SWIER13: 13 rw, SWIER14: 14 rw,
        SWIER15: 15 rw, SWIER16: 16 rw, SWIER17: 17 rw, SWIER18: 18 rw, SWIER19: 19 rw, SWIER20: 20 rw, SWIER21: 21 rw,
        SWIER22: 22 rw,
    }
    PR @ 0x14 = 0 {
        PR0: 0 rc_w1, PR1: 1 rc_w1, PR2: 2 rc_w1, PR3: 3 rc_w1, PR4: 4 rc_w1, PR5: 5 rc_w1, PR6: 6 rc_w1, PR7: 7 rc_w1,
        PR8: 8 rc_w1, PR9: 9 rc_w1, PR10: 10 rc_w1, PR11: 11 rc_w1, PR12: 12 rc_w1, PR13: 13 rc_w1, PR14: 14 rc_w1,
        PR15: 15 rc_w1, PR16: 16 rc_w1, PR17: 17 rc_w1, PR18: 18 rc_w1, PR19: 19 rc_w1, PR20: 20 rc_w1, PR21: 21 rc_w1,
        PR22: 22 rc_w1,
    }
}

pub(crate) const PIN_LINES: u16 = 16;
const LINES: u16 = 23;
/// Their ports follow those of the lines.
const TRIGGERS: [u16; 3] = [9, 11, 15];
/// High for whoever samples it while a bit of PR is set.
const PENDING: Port = Port(LINES + TRIGGERS.len() as u16);

#[derive(Clone)]
pub(crate) struct Exti {
    regs: Registers,
    /// The lines that are high.
    inputs: u32,
    /// The lines on which an edge has an effect.
    armed: u32,
}

/// The ports between SYSCFG and EXTI.
pub(crate) fn line_ports() -> impl Iterator<Item = String> {
    (0..PIN_LINES).map(line_name)
}

fn line_name(line: u16) -> String {
    format!("EXTI.LINE{line}")
}

impl Exti {
    pub(crate) fn new() -> Exti {
        Exti { regs: Registers::new(&LAYOUT), inputs: 0, armed: 0 }
    }

    fn request(&mut self, cx: &mut Context, lines: u32) {
        self.regs[PR] |= lines & self.regs[IMR];
        if lines & self.regs[EMR] != 0 {
            cx.send_core_event();
        }
        for (port, line) in (LINES..).zip(TRIGGERS) {
            if (lines & (self.regs[IMR] | self.regs[EMR])) >> line & 1 != 0 {
                cx.drive(Port(port), Drive::High);
                cx.drive(Port(port), Drive::Low);
            }
        }
    }

    fn arm(&mut self, cx: &mut Context) {
        let armed = (self.regs[IMR] | self.regs[EMR]) & (self.regs[RTSR] | self.regs[FTSR]);
        for line in ones(std::mem::replace(&mut self.armed, armed) ^ armed) {
            let (port, wanted) = (Port(line as u16), armed >> line & 1 != 0);
            // A line that nobody watched may be out of date, and its catching up is no edge.
            if wanted && cx.has_access_hook(port) {
                self.inputs = self.inputs & !(1 << line) | u32::from(cx.sample(port).is_high()) << line;
            }
            cx.want_edges(port, wanted);
        }
    }
}

impl Device for Exti {
    fn ports(&self) -> Vec<String> {
        let triggers = TRIGGERS.map(|line| format!("EXTI.TRIGGER{line}"));
        (0..LINES).map(line_name).chain(triggers).chain(["EXTI.PENDING".into()]).collect()
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        self.regs.reset();
        self.inputs = (0..LINES).map(|line| u32::from(cx.level(Port(line)).is_high()) << line).sum();
        self.arm(cx);
        (LINES..).take(TRIGGERS.len()).for_each(|port| cx.drive(Port(port), Drive::Low));
        cx.watch_samples(PENDING);
    }

    fn on_sample(&mut self, cx: &mut Context, port: Port) {
        cx.drive(port, Drive::push_pull(self.regs[PR] != 0));
    }

    fn interrupts(&self) -> u32 {
        self.regs[PR] & self.regs[IMR]
    }

    fn on_level(&mut self, cx: &mut Context, port: Port, level: Level) {
        let line = 1 << port.0;
        if port.0 < LINES && level.is_high() != (self.inputs & line != 0) {
            self.inputs ^= line;
            self.request(cx, line & self.regs[if level.is_high() { RTSR } else { FTSR }]);
        }
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, _: Register) -> Option<Time> {
        Some(Time::NEVER)
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        match write.register {
            SWIER => self.request(cx, write.after & !write.before),
            PR => self.regs[SWIER] &= !write.value,
            _ => self.arm(cx),
        }
    }
}
