//! A GPIO port (RM0090 section 8): the four modes, pulls, open drain, BSRR, the lock, and the routing of alternate
//! functions between a pin `Pxn` and its ports `Pxn.AF0` to `Pxn.AF15`. `Pxn.IN` is the input as SYSCFG sees it.
//!
//! Omitted: output speed, input hysteresis, the cycle by which IDR lags, and the oscillators' claim on their pins.

mod lazy;
mod registers;
mod survey;

use std::ops::RangeInclusive;

use fsvp_core::model::{Context, Device, Drive, Level, Message, Port, Register, Registers, Reset, Write};
use fsvp_core::{Clock, Time};
use registers::*;
pub use survey::{PinUse, Role, pin_uses};

use crate::ones;

pub(crate) const LETTERS: RangeInclusive<char> = 'A'..='I';

// The pins come first, so that a pin's number is its port's.
const FIRST_INPUT: u16 = 16;
const FIRST_FUNCTION: u16 = 32;
const CLK: Port = Port(FIRST_FUNCTION + 16 * 16);
const ALL_PINS: u32 = 0xFFFF;

/// The pins that put out a clock as AF0: MCO1, RTC_50Hz and MCO2.
const CLOCK_PINS: [(char, u32); 3] = [('A', 8), ('B', 15), ('C', 9)];

#[derive(Clone)]
pub(crate) struct Gpio {
    letter: char,
    regs: Registers,
    pads: [Pad; 16],
    /// How many writes of the lock sequence have been made.
    lock_writes: u8,
    /// The pins whose function has an access hook, and so may have changed without saying so.
    lazy: u32,
}

/// It outlasts a reset of the port alone, which the peripherals behind it do not notice.
#[derive(Clone, Copy, Default)]
struct Pad {
    /// The alternate function that is connected to the pin.
    function: Option<u8>,
    /// By function, whether it drives the pad when selected, and to which level.
    driven: u16,
    high: u16,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Input,
    Output,
    Alternate,
    Analog,
}

/// The ports between a GPIO port and SYSCFG.
pub(crate) fn input_ports(letter: char) -> impl Iterator<Item = String> {
    (0..16).map(move |pin| format!("P{letter}{pin}.IN"))
}

impl Gpio {
    pub(crate) fn new(name: &str) -> Option<Gpio> {
        let letter = name.strip_prefix("GPIO")?.parse().ok().filter(|letter| LETTERS.contains(letter))?;
        Some(Gpio { letter, regs: Registers::new(&LAYOUT), pads: [Pad::default(); 16], lock_writes: 0, lazy: 0 })
    }

    fn mode(&self, pin: u32) -> Mode {
        [Mode::Input, Mode::Output, Mode::Alternate, Mode::Analog][(self.regs[MODER] >> (2 * pin) & 3) as usize]
    }

    fn is_open_drain(&self, pin: u32) -> bool {
        self.regs[OTYPER] >> pin & 1 != 0
    }

    fn reads_high(&self, pin: u32, level: Level) -> bool {
        self.mode(pin) != Mode::Analog && level.is_high()
    }

    fn drive(&self, cx: &mut Context, pin: u32) {
        let mode = self.mode(pin);
        let output = match mode {
            Mode::Output => Some(self.regs[ODR] >> pin & 1 != 0),
            Mode::Alternate => self.pads[pin as usize].output(),
            Mode::Input | Mode::Analog => None,
        };
        let drive = match (output, self.regs[PUPDR] >> (2 * pin) & 3) {
            (Some(false), _) => Drive::Low,
            (Some(true), _) if !self.is_open_drain(pin) => Drive::High,
            _ if mode == Mode::Analog => Drive::Float,
            (_, 1) => Drive::WeakUp,
            (_, 2) => Drive::WeakDown,
            _ => Drive::Float,
        };
        cx.drive(pin_port(pin), drive);
    }

    /// A clock output reaches its pin as a frequency, without edges.
    fn pass_clock(&self, cx: &mut Context, pin: u32) {
        if CLOCK_PINS.contains(&(self.letter, pin)) {
            let selected = self.pads[pin as usize].function == Some(0);
            cx.set_clock(pin_port(pin), if selected { cx.clock(function_port(pin, 0)) } else { Clock::STOPPED });
        }
    }

    /// Makes the pins follow a new configuration.
    fn configure(&mut self, cx: &mut Context, pins: u32) {
        self.sample_functions(cx);
        for pin in ones(pins) {
            let selection = self.regs[if pin < 8 { AFRL } else { AFRH }] >> (pin % 8 * 4) & 0xF;
            let new = (self.mode(pin) == Mode::Alternate).then_some(selection as u8);
            let old = std::mem::replace(&mut self.pads[pin as usize].function, new);
            self.pass_access_hook(cx, pin);
            self.sample_function(cx, pin);
            self.drive(cx, pin);
            // A function starts from the true level, or it would take the pin's catching up for an edge.
            let level = if new.is_some() && old != new { cx.sample(pin_port(pin)) } else { cx.level(pin_port(pin)) };
            self.pass_interest(cx, pin);
            cx.drive(input_port(pin), Drive::push_pull(self.reads_high(pin, level)));
            if old != new && (old == Some(0) || new == Some(0)) {
                self.pass_clock(cx, pin);
            }
            if let Some(function) = old.filter(|_| old != new) {
                cx.want_edges(function_port(pin, function), false);
                cx.send(function_port(pin, function), Message::Level(Level::Floating));
            }
            if let Some(function) = new.filter(|_| old != new) {
                cx.send(function_port(pin, function), Message::Level(level));
            }
        }
    }

    fn write_configuration(&mut self, cx: &mut Context, write: &Write, bits_per_pin: u32, first_pin: u32) {
        let locked = if self.regs.is_set(LCKR::LCKK) { self.regs[LCKR] } else { 0 };
        let mut changed = 0;
        for bit in ones(write.before ^ write.after) {
            let pin = first_pin + bit / bits_per_pin;
            if locked >> pin & 1 != 0 {
                self.regs[write.register] ^= 1 << bit;
            } else {
                changed |= 1 << pin;
            }
        }
        self.configure(cx, changed);
        if matches!(write.register, MODER | AFRL | AFRH) {
            ones(changed).for_each(|pin| self.check_function(cx, pin));
        }
    }

    /// On most pins AF0 is no function at all, and firmware that writes MODER before AFR passes through it.
    fn check_function(&self, cx: &mut Context, pin: u32) {
        let Some(function) = self.pads[pin as usize].function else { return };
        let is_function = function != 0 || CLOCK_PINS.contains(&(self.letter, pin));
        if is_function && !cx.is_connected(function_port(pin, function)) {
            cx.not_modelled(format_args!("AF{function} on P{}{pin}", self.letter));
        }
    }

    fn set_outputs(&mut self, cx: &mut Context, before: u32, after: u32) {
        self.regs[ODR] = after;
        ones(before ^ after).for_each(|pin| self.drive(cx, pin));
    }

    /// The sequence is LCKK = 1, 0, 1 with the same pins, then a read.
    fn write_lock(&mut self, write: &Write) {
        if self.regs.is_set(LCKR::LCKK) {
            self.regs[LCKR] = write.before;
            return;
        }
        let (key, same_pins) = (write.get(LCKR::LCKK) != 0, write.before == write.after);
        self.lock_writes = match (self.lock_writes, key) {
            _ if write.lanes != u32::MAX => 0,
            (1, false) | (2, true) if same_pins => self.lock_writes + 1,
            _ => key.into(),
        };
    }

    fn check_edges(&self, cx: &mut Context, pin: u32, message: Message) {
        if crate::stands_for_edges(message) && cx.edges_are_wanted(input_port(pin)) {
            cx.not_modelled(format_args!("the edges of serial data on P{}{pin}; the EXTI sees none", self.letter));
        }
    }

    fn hear_pin(&self, cx: &mut Context, pin: u32, message: Message) {
        self.check_edges(cx, pin, message);
        let pad = self.pads[pin as usize];
        let Some(function) = pad.function else { return };
        match message {
            Message::Drive(_) | Message::Level(_) => {}
            Message::Serial(_) if pad.output().is_some() && !self.is_open_drain(pin) => {
                cx.misuse(format_args!("characters arrive at pin {pin}, which sends; are the two lines swapped?"))
            }
            _ => cx.send(function_port(pin, function), message),
        }
    }

    fn hear_function(&mut self, cx: &mut Context, pin: u32, function: u8, message: Message) {
        let pad = &mut self.pads[pin as usize];
        let level = cx.level(pin_port(pin));
        match message {
            Message::Drive(drive) => {
                let driven = pad.driven;
                pad.offer(function, drive);
                if pad.driven != driven {
                    self.pass_access_hook(cx, pin);
                    self.pass_interest(cx, pin);
                }
                self.drive(cx, pin);
            }
            _ if pad.function != Some(function) => {}
            // Another pad has let go of the signal, which this one still carries.
            Message::Level(Level::Floating) if level != Level::Floating => {
                cx.send(function_port(pin, function), Message::Level(level));
            }
            // A line that does not rest high cannot carry a character.
            Message::Serial(_) if pad.output().is_some() && level.is_high() => cx.send(pin_port(pin), message),
            Message::I2c(_) => {
                if !self.is_open_drain(pin) {
                    cx.misuse(format_args!("P{}{pin} carries I2C but is not open drain", self.letter));
                }
                cx.send(pin_port(pin), message);
            }
            Message::Level(_) | Message::Serial(_) => {}
            _ => cx.send(pin_port(pin), message),
        }
    }
}

impl Pad {
    fn offer(&mut self, function: u8, drive: Drive) {
        let others = !(1 << function);
        self.driven = self.driven & others | u16::from(matches!(drive, Drive::Low | Drive::High)) << function;
        self.high = self.high & others | u16::from(drive == Drive::High) << function;
    }

    fn output(self) -> Option<bool> {
        let function = self.function?;
        (self.driven >> function & 1 != 0).then_some(self.high >> function & 1 != 0)
    }
}

impl Device for Gpio {
    fn ports(&self) -> Vec<String> {
        let letter = self.letter;
        let pins = (0..16).map(|pin| format!("P{letter}{pin}"));
        let functions = (0..16 * 16).map(|index| format!("P{letter}{}.AF{}", index / 16, index % 16));
        pins.chain(input_ports(letter)).chain(functions).chain([format!("GPIO{letter}.CLK")]).collect()
    }

    fn reset(&mut self, cx: &mut Context, cause: Reset) {
        self.regs.reset();
        (self.lock_writes, self.lazy) = (0, 0);
        if cause == Reset::Power {
            self.pads.iter_mut().for_each(|pad| pad.driven = 0);
        }
        // The debug pins.
        [self.regs[MODER], self.regs[OSPEEDR], self.regs[PUPDR]] = match self.letter {
            'A' => [0xA800_0000, 0, 0x6400_0000],
            'B' => [0x280, 0xC0, 0x100],
            _ => [0; 3],
        };
        self.configure(cx, ALL_PINS);
    }

    fn on_level(&mut self, cx: &mut Context, port: Port, level: Level) {
        let Some(pad) = self.pads.get(usize::from(port.0)) else { return };
        let pin = port.0.into();
        cx.drive(input_port(pin), Drive::push_pull(self.reads_high(pin, level)));
        if let Some(function) = pad.function {
            cx.send(function_port(pin, function), Message::Level(level));
        }
    }

    fn on_sample(&mut self, cx: &mut Context, port: Port) {
        self.sample_functions(cx);
        if let Some(pin) = port.0.checked_sub(FIRST_INPUT).map(u32::from) {
            let level = cx.sample(pin_port(pin));
            cx.drive(port, Drive::push_pull(self.reads_high(pin, level)));
        }
    }

    fn on_interest(&mut self, cx: &mut Context, port: Port) {
        if port.0 < FIRST_FUNCTION {
            let pin = (port.0 % 16).into();
            self.pass_access_hook(cx, pin);
            self.pass_interest(cx, pin);
        }
    }

    fn on_clock(&mut self, cx: &mut Context, port: Port) {
        if (FIRST_FUNCTION..CLK.0).contains(&port.0) {
            self.pass_clock(cx, ((port.0 - FIRST_FUNCTION) / 16).into());
        }
    }

    fn on_message(&mut self, cx: &mut Context, port: Port, message: Message) {
        if port.0 < FIRST_INPUT {
            self.hear_pin(cx, port.0.into(), message);
        } else if (FIRST_FUNCTION..CLK.0).contains(&port.0) {
            let index = port.0 - FIRST_FUNCTION;
            self.hear_function(cx, (index / 16).into(), (index % 16) as u8, message);
        }
    }

    fn bus_clock(&self) -> Option<Port> {
        Some(CLK)
    }

    fn registers(&mut self) -> Option<&mut Registers> {
        Some(&mut self.regs)
    }

    fn steady_until(&self, cx: &Context, register: Register) -> Option<Time> {
        let is_announced = || self.lazy == 0 && !(0..16).any(|pin| cx.has_access_hook(pin_port(pin)));
        (register == ODR || register == IDR && is_announced()).then_some(Time::NEVER)
    }

    fn before_read(&mut self, cx: &mut Context, register: Register) {
        if register == IDR {
            self.sample_functions(cx);
            self.regs[IDR] = (0..16).map(|pin| u32::from(self.reads_high(pin, cx.sample(pin_port(pin)))) << pin).sum();
        }
    }

    fn after_read(&mut self, _: &mut Context, register: Register) {
        if register == LCKR && std::mem::take(&mut self.lock_writes) == 3 {
            self.regs.set(LCKR::LCKK, true);
        }
    }

    fn after_write(&mut self, cx: &mut Context, write: &Write) {
        match write.register {
            BSRR => {
                self.set_outputs(cx, self.regs[ODR], self.regs[ODR] & !(write.value >> 16) | write.value & ALL_PINS)
            }
            ODR => self.set_outputs(cx, write.before, write.after),
            MODER | OSPEEDR | PUPDR => self.write_configuration(cx, write, 2, 0),
            OTYPER => self.write_configuration(cx, write, 1, 0),
            AFRL => self.write_configuration(cx, write, 4, 0),
            AFRH => self.write_configuration(cx, write, 4, 8),
            LCKR => self.write_lock(write),
            _ => {}
        }
    }
}

fn pin_port(pin: u32) -> Port {
    Port(pin as u16)
}

fn input_port(pin: u32) -> Port {
    Port(FIRST_INPUT + pin as u16)
}

fn function_port(pin: u32, function: u8) -> Port {
    Port(FIRST_FUNCTION + 16 * pin as u16 + u16::from(function))
}
