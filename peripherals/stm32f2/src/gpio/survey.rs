//! What the firmware has made of each pin, to hold against the board when a test has failed.

use fsvp_core::model::{Circuit, DeviceId, NetId};

use super::registers::PUPDR;
use super::{CLK, Gpio, Mode, function_port, pin_port};

pub struct PinUse<'a> {
    /// Such as `PA3`.
    pub name: String,
    /// `None` if the package lacks the pin.
    pub net: Option<NetId>,
    pub role: Role<'a>,
}

pub enum Role<'a> {
    /// Without a pull, it is as after a reset, and the firmware may not know of it.
    Input {
        has_pull: bool,
    },
    Output,
    /// Such as `USART2.RX`.
    Function(&'a str),
    /// An alternate function without a model, and those of the pin that have one.
    OtherFunction {
        selected: u8,
        modelled: Vec<(u8, &'a str)>,
    },
}

/// Of the ports that have a clock. Analog pins and AF0 are left out, as unused pins and the debug port rest there.
pub fn pin_uses(circuit: &Circuit) -> impl Iterator<Item = PinUse<'_>> {
    let has_clock = |id| circuit.net_at(id, CLK).is_some_and(|net| circuit.clock(net).is_running());
    let ports = circuit.devices_of::<Gpio>().filter(move |&(id, _)| has_clock(id));
    ports.flat_map(move |(id, gpio)| (0..16).filter_map(move |pin| gpio.pin_use(circuit, id, pin)))
}

impl Gpio {
    fn pin_use<'a>(&self, circuit: &'a Circuit, id: DeviceId, pin: u32) -> Option<PinUse<'a>> {
        let signal = |function| circuit.net_at(id, function_port(pin, function)).map(|net| circuit.net_name(net));
        let role = match self.mode(pin) {
            Mode::Analog => return None,
            Mode::Input => Role::Input { has_pull: self.regs[PUPDR] >> (2 * pin) & 3 != 0 },
            Mode::Output => Role::Output,
            Mode::Alternate => {
                let selected = self.pads[pin as usize].function.filter(|&function| function != 0)?;
                let modelled = (0..16).filter_map(|function| Some((function, signal(function)?)));
                signal(selected)
                    .map_or_else(|| Role::OtherFunction { selected, modelled: modelled.collect() }, Role::Function)
            }
        };
        Some(PinUse { name: format!("P{}{pin}", self.letter), net: circuit.net_at(id, pin_port(pin)), role })
    }
}
