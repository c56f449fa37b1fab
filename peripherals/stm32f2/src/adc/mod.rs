//! One converter (RM0090 section 13): its ports, its triggers and its part in the multi-ADC modes. It is ideal, with
//! VREF+ tied to VDD.

mod common;
mod link;
mod registers;
mod sequencer;
mod settings;
mod trigger;

use fsvp_core::model::{Context, Device, Drive, Level, Message, Port, Register, Registers, Reset, VDD, Write};
use fsvp_core::{Clock, Time};
use link::{Coupling, Mode, Request, Signal};
use registers::*;
use sequencer::{Conversion, Progress};

use crate::alarm::Alarm;

pub use common::Common;
pub(crate) use trigger::Trigger;

// The inputs come first, so that a channel's number is its port's.
const CHANNELS: u16 = 19;
const CLK: Port = Port(CHANNELS);
const DMA: Port = Port(CHANNELS + 1);
const ADCCLK: Port = Port(CHANNELS + 2);
const LINK: Port = Port(CHANNELS + 3);
const VREF: Port = Port(CHANNELS + 4);
const FIRST_FLAG: u16 = CHANNELS + 5;
const FIRST_TRIGGER: u16 = FIRST_FLAG + FLAGS.len() as u16;
/// The bits of SR, as ports from which the common registers read them.
const FLAGS: [&str; 6] = ["AWD", "EOC", "JEOC", "JSTRT", "STRT", "OVR"];
/// By EXTSEL, and then by JEXTSEL.
const TRIGGERS: &str = "\
    TIM1.CC1 TIM1.CC2 TIM1.CC3 TIM2.CC2 TIM2.CC3 TIM2.CC4 TIM2.TRGO TIM3.CC1 \
    TIM3.TRGO TIM4.CC4 TIM5.CC1 TIM5.CC2 TIM5.CC3 TIM8.CC1 TIM8.TRGO EXTI.TRIGGER11 \
    TIM1.CC4 TIM1.TRGO TIM2.CC1 TIM2.TRGO TIM3.CC2 TIM3.CC4 TIM4.CC1 TIM4.CC2 \
    TIM4.CC3 TIM4.TRGO TIM5.CC4 TIM5.TRGO TIM8.CC2 TIM8.CC3 TIM8.CC4 EXTI.TRIGGER15";

/// The datasheet's longest tSTAB.
const POWER_UP: Time = Time::from_us(3);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Group {
    Regular,
    Injected,
}

impl Group {
    const BOTH: [Group; 2] = [Group::Regular, Group::Injected];
}

#[derive(Clone)]
pub struct Adc {
    name: String,
    /// From 0, which is the master.
    number: u8,
    regs: Registers,
    /// The microvolts at each input since its last edge. The net itself already has the new level when told of one.
    inputs: [i32; CHANNELS as usize],
    /// The same for VREF+.
    reference: i32,
    /// Of a defect, in microvolts. It outlasts resets and the power.
    offset: i32,
    stable_at: Time,
    /// By group.
    triggers: [Trigger; 2],
    progress: [Progress; 2],
    conversion: Option<Conversion>,
    /// The ends of its two phases.
    sampled: Alarm,
    converted: Alarm,
    /// The channel whose result in DR was worked out without its access hook.
    unsampled: Option<u16>,
    request: Request,
    mode: Mode,
    /// Interleaved mode: when this converter may sample, and whether that time has come.
    turn: Alarm,
    has_turn: bool,
    /// Alternate trigger mode: the converter that gets the master's next trigger.
    alternate: u8,
    /// A bit for each other converter whose injected group halts the regular one here.
    holds: u8,
}

impl Adc {
    pub(crate) fn new(name: &str) -> Adc {
        let alarm = Alarm::new(Clock::STOPPED);
        Adc {
            name: name.into(),
            number: ["ADC1", "ADC2", "ADC3"].iter().position(|&known| known == name).unwrap_or(0) as u8,
            regs: Registers::new(&LAYOUT),
            inputs: [0; CHANNELS as usize],
            reference: VDD,
            offset: 0,
            stable_at: Time::ZERO,
            triggers: Default::default(),
            progress: Default::default(),
            conversion: None,
            sampled: alarm,
            converted: alarm,
            unsampled: None,
            request: Request::default(),
            mode: Mode::default(),
            turn: alarm,
            has_turn: false,
            alternate: 0,
            holds: 0,
        }
    }

    pub fn set_offset(&mut self, microvolts: i32) {
        self.offset = microvolts;
    }

    /// A software or external trigger, which the master shares out.
    fn trigger(&mut self, cx: &mut Context, group: Group) {
        let coupling = if self.number == 0 { self.coupling(group) } else { Coupling::Independent };
        if (group, coupling) == (Group::Injected, Coupling::InTurn) {
            return self.alternate(cx);
        }
        if coupling != Coupling::Independent && self.can_start(group) {
            (1..self.mode.members()).for_each(|to| Signal::Start { to, group }.send(cx, LINK));
            self.has_turn |= coupling == Coupling::InTurn;
        }
        self.start(cx, group);
    }

    fn alternate(&mut self, cx: &mut Context) {
        let interrupted = self.coupling(Group::Regular) == Coupling::Simultaneous
            && self.is_due(Group::Regular)
            && (self.holds != 0 || self.is_due(Group::Injected));
        if interrupted || !self.regs.is_set(CR2::ADON) {
            return;
        }
        match self.alternate {
            0 => self.start(cx, Group::Injected),
            to => Signal::Start { to, group: Group::Injected }.send(cx, LINK),
        }
        self.alternate = (self.alternate + 1) % self.mode.members();
    }

    fn hear(&mut self, cx: &mut Context, signal: Signal) {
        let interleaved = self.coupling(Group::Regular) == Coupling::InTurn;
        match signal {
            Signal::Mode(mode) => {
                let old = std::mem::replace(&mut self.mode, mode);
                if (old.couplings(), old.members()) != (mode.couplings(), mode.members()) {
                    self.turn.cancel();
                    (self.has_turn, self.alternate, self.holds) = (false, 0, 0);
                }
            }
            // An interleaved slave starts when its turn comes.
            Signal::Start { group: Group::Regular, .. } if interleaved => {}
            Signal::Start { to, group } if to == self.number => self.start(cx, group),
            Signal::Turn { to, ticks } if to == self.number => self.turn.start(cx.now(), ticks.into()),
            Signal::Hold { from, on } if self.number < self.mode.members() => {
                self.holds = self.holds & !(1 << from) | u8::from(on) << from;
                if on {
                    self.abort(Group::Regular);
                }
            }
            Signal::Taken { to } if to == self.number => self.regs.set(SR::EOC, false),
            Signal::Overrun { to } if to == self.number => self.overrun(cx),
            _ => return,
        }
        self.resume(cx);
    }

    fn select_triggers(&mut self, cx: &mut Context) {
        for (group, (enable, select)) in (0..).zip([(CR2::EXTEN, CR2::EXTSEL), (CR2::JEXTEN, CR2::JEXTSEL)]) {
            let port = Port(FIRST_TRIGGER + 16 * group + self.regs.get(select) as u16);
            let listens = self.regs.is_set(CR2::ADON) && self.regs.is_set(enable);
            self.triggers[usize::from(group)].select(cx, listens.then_some(port));
        }
    }

    fn write_control(&mut self, cx: &mut Context, write: &Write) {
        if write.before != write.after {
            self.select_triggers(cx);
        }
        if write.changed(CR2::DMA) {
            self.request.restart(cx, DMA);
        }
        if write.fell(CR2::ADON) {
            Group::BOTH.into_iter().for_each(|group| self.stop(cx, group));
            self.has_turn = false;
        } else if write.rose(CR2::ADON) {
            self.stable_at = cx.now() + POWER_UP;
        } else {
            for (group, bit) in [(Group::Injected, CR2::JSWSTART), (Group::Regular, CR2::SWSTART)] {
                if write.get(bit) != 0 {
                    self.trigger(cx, group);
                }
            }
        }
    }

    /// A group starts over when its sequence changes.
    fn write_sequence(&mut self, cx: &mut Context, group: Group) {
        let running = self.is_due(group);
        self.stop(cx, group);
        if running {
            self.start(cx, group);
        }
    }
}

impl Device for Adc {
    fn ports(&self) -> Vec<String> {
        let inputs = (0..CHANNELS).map(|channel| format!("{}.IN{channel}", self.name));
        let own = inputs.chain(crate::signals(&self.name, &["CLK", "DMA"]));
        let flags = crate::signals(&self.name, &FLAGS);
        own.chain(["ADCCLK", link::NET, "VDD"].map(String::from))
            .chain(flags)
            .chain(TRIGGERS.split(' ').map(String::from))
            .collect()
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        self.triggers.iter_mut().for_each(|trigger| trigger.select(cx, None));
        *self = Adc { offset: self.offset, ..Adc::new(&self.name) };
        self.on_clock(cx, ADCCLK);
        self.request.restart(cx, DMA);
        self.inputs = std::array::from_fn(|channel| cx.level(Port(channel as u16)).microvolts());
        self.reference = crate::supply(cx, VREF);
        (FIRST_FLAG..FIRST_TRIGGER).for_each(|flag| cx.watch_samples(Port(flag)));
    }

    fn advance(&mut self, cx: &mut Context) {
        self.catch_up(cx);
        if self.turn.take_due(cx.now()) {
            self.has_turn = self.regs.is_set(CR2::ADON);
            if self.number != 0 {
                self.start(cx, Group::Regular);
            }
            self.resume(cx);
        }
    }

    fn deadline(&self, cx: &Context) -> Option<Time> {
        self.next_step(cx).into_iter().chain(self.turn.deadline()).min()
    }

    fn interrupts(&self) -> u32 {
        let sources = [(SR::EOC, CR1::EOCIE), (SR::JEOC, CR1::JEOCIE), (SR::AWD, CR1::AWDIE), (SR::OVR, CR1::OVRIE)];
        sources.iter().any(|&(flag, enable)| self.regs.is_set(flag) && self.regs.is_set(enable)).into()
    }

    fn on_level(&mut self, cx: &mut Context, port: Port, level: Level) {
        if let Some(input) = self.inputs.get_mut(usize::from(port.0)) {
            return *input = level.microvolts();
        }
        if port == VREF {
            return self.reference = crate::supply(cx, VREF);
        }
        for (group, polarity) in [(Group::Regular, CR2::EXTEN), (Group::Injected, CR2::JEXTEN)] {
            if let Some(rising) = self.triggers[group as usize].edge(port, level)
                && self.regs.get(polarity) & if rising { 0b01 } else { 0b10 } != 0
                && cx.clock(CLK).is_running()
            {
                self.trigger(cx, group);
            }
        }
    }

    fn on_sample(&mut self, cx: &mut Context, port: Port) {
        cx.drive(port, Drive::push_pull(self.regs[SR] >> (port.0 - FIRST_FLAG) & 1 != 0));
    }

    fn on_clock(&mut self, cx: &mut Context, _: Port) {
        for alarm in [&mut self.sampled, &mut self.converted, &mut self.turn] {
            alarm.set_clock(cx.now(), cx.clock(ADCCLK));
        }
    }

    fn on_message(&mut self, cx: &mut Context, port: Port, message: Message) {
        match (port, Signal::of(message)) {
            (DMA, _) => self.request.note_last(),
            (LINK, Some(signal)) => self.hear(cx, signal),
            _ => {}
        }
    }

    fn bus_clock(&self) -> Option<Port> {
        Some(CLK)
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, _: &Context, register: Register) -> Option<Time> {
        (register == SR).then(|| Alarm::first([&self.sampled, &self.converted, &self.turn]))
    }

    fn before_read(&mut self, cx: &mut Context, register: Register) {
        if let Some(channel) = self.unsampled.take_if(|_| register == DR) {
            self.store_regular(cx.sample(Port(channel)).microvolts());
        }
    }

    fn after_read(&mut self, cx: &mut Context, register: Register) {
        if register == DR {
            self.regs.set(SR::EOC, false);
            self.request.serve(cx, DMA, self.regs.is_set(CR2::DDS));
        }
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        match write.register {
            CR2 => self.write_control(cx, write),
            SQR1 | SQR2 | SQR3 if write.after != write.before => self.write_sequence(cx, Group::Regular),
            JSQR if write.after != write.before => self.write_sequence(cx, Group::Injected),
            _ => {}
        }
    }
}
