//! A device on a board, and what a test or a board file can set in it.

use std::sync::Arc;

use fsvp_core::model::{Circuit, DeviceId, Faults, Probe, StuckBits};
use fsvp_devices::{Cable, Crystal, Eeprom, Field, FieldKind, Lm75, SerialConsole};
use fsvp_profibus::{Change, Profibus};
use fsvp_script::Scripted;
use fsvp_stm32f2::AdcCommon;

use super::devices::crystal_hz;
use super::field::Bank;
use super::{Board, profibus};
use crate::yaml::{DRIFT, Node, TEMPERATURE};
use crate::{Loader, Problem, Result};

const MOST_STUCK: usize = 64;
const BLANK: u8 = 0xFF;

/// A device, in the circuit of the MCU at this position.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub mcu: usize,
    pub device: DeviceId,
    pub model: Model,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    BusController,
    Crystal,
    /// An MCU's, for its temperature.
    Die,
    Eeprom {
        size: usize,
    },
    Field {
        kind: FieldKind,
        channels: u8,
    },
    Led,
    Lm75,
    Mcp3208,
    /// A user's that the F-CPU talks to.
    OwnBus {
        storage: usize,
    },
    /// Any other of a user's.
    Own {
        storage: usize,
    },
    Profibus,
    Rng,
    ShiftRegister {
        bits: u8,
    },
    Sram {
        size: u32,
    },
    Switches {
        count: u8,
    },
    Terminal,
}

#[derive(Clone, Debug)]
pub enum Adjustment {
    Fitted(bool),
    Faults(Faults),
    Cable(Cable),
    /// With its position among the device's values.
    Value(usize, i64),
    Millicelsius(i32),
    Hertz(u64),
    Profibus(Change),
    /// Of a crystal, in parts per million.
    Drift(i64),
    Send(Arc<[u8]>),
    /// Of what a terminal has received.
    Clear,
    /// The bytes after these are blank.
    Contents(Arc<[u8]>),
}

impl Board {
    pub fn probes(&self, part: Part) -> &[Probe] {
        self.sockets[part.mcu].circuit.probes(part.device)
    }

    /// The value that `name` names, with its position.
    pub fn probe(&self, part: Part, name: &Node) -> Option<(usize, &Probe)> {
        self.probes(part).iter().enumerate().find(|(_, probe)| Some(probe.value.name()) == name.as_text())
    }

    pub fn adjustments(&self, part: Part, node: &Node, loader: &mut Loader) -> Result<Vec<Adjustment>> {
        if part.model == Model::Die {
            return Ok(vec![Adjustment::Millicelsius(node.quantity(&TEMPERATURE, "-65 °C"..="150 °C")? as i32)]);
        }
        let bank = part.model.bank();
        if !node.is_map() {
            return match bank.filter(|_| !matches!(node.as_text(), Some("absent" | "fitted"))) {
                Some(bank) => bank.set_all(node),
                None => Ok(vec![self.state(part, node)?]),
            };
        }
        if part.model == Model::Profibus && !node.entries()?.is_empty() {
            return Ok(profibus::changes(node.fields(profibus::KEYS)?)?
                .into_iter()
                .map(Adjustment::Profibus)
                .collect());
        }
        let settable = self.probes(part).iter().filter(|probe| probe.value.is_settable());
        let (has_memory, can_break) = (part.memory_size() > 0, bank.is_some() || part.model.weaknesses().is_some());
        let is_terminal = part.model == Model::Terminal;
        let others = [
            has_memory.then_some("file"),
            has_memory.then_some("hex"),
            can_break.then_some("fault"),
            is_terminal.then_some("send"),
        ];
        let adjustment = |(key, value): &(Node, Node)| match (self.probe(part, key), key.text()?) {
            (Some((index, probe)), _) if probe.value.is_settable() => {
                Ok(Adjustment::Value(index, bank.map_or_else(|| number(probe, value), |bank| bank.value(value))?))
            }
            (_, "file" | "hex") if has_memory => part.contents(key, value, loader).map(Adjustment::Contents),
            (_, "send") if is_terminal => loader.serial_text(value).map(|bytes| Adjustment::Send(bytes.into())),
            (_, "fault") if can_break => match bank {
                Some(bank) => bank.cable(value).map(Adjustment::Cable),
                None => faults(part.model, value).map(Adjustment::Faults),
            },
            _ if settable.clone().count() == 0 && others == [None; 4] => {
                Err(key.problem(format!("this device has no `{key}`"), "it can be `absent` or `fitted`"))
            }
            _ => Err(key
                .unknown("key", settable.clone().map(|probe| probe.value.name()).chain(others.into_iter().flatten()))),
        };
        if node.entries()?.is_empty() {
            return Err(node.problem("there is nothing to set here", "name something, or remove the entry"));
        }
        node.entries()?.iter().map(adjustment).collect()
    }

    fn state(&self, part: Part, node: &Node) -> Result<Adjustment> {
        let mut states = vec![("absent", Adjustment::Fitted(false)), ("fitted", Adjustment::Fitted(true))];
        match (part.model, self.probes(part)) {
            (Model::Lm75, _) if node.is_numeric() => {
                return Ok(Adjustment::Millicelsius(node.quantity(&TEMPERATURE, "-273 °C"..="1000 °C")? as i32));
            }
            (Model::Crystal, _) if node.text()?.ends_with(['%', 'm']) => {
                return node.quantity(&DRIFT, "-100 %"..="100 %").map(Adjustment::Drift);
            }
            (Model::Crystal, _) if node.is_numeric() => return crystal_hz(node).map(Adjustment::Hertz),
            (_, [probe]) if node.is_numeric() && probe.value.is_settable() => {
                return Ok(Adjustment::Value(0, number(probe, node)?));
            }
            (Model::Terminal, _) => states.push(("clear", Adjustment::Clear)),
            (Model::Switches { count: 1 }, _) => {
                let positions = [("pressed", 1), ("released", 0), ("on", 1), ("off", 0)];
                states.extend(positions.map(|(name, value)| (name, Adjustment::Value(0, value))));
            }
            _ => states.extend((part.memory_size() > 0).then(|| ("blank", Adjustment::Contents(Arc::default())))),
        }
        let others = match part.model {
            Model::Terminal => " (to send a text, write `{ send: TEXT }`)",
            _ => "",
        };
        node.choice("state", &states).map_err(|problem| Problem { remedy: problem.remedy + others, ..problem })
    }
}

impl Part {
    /// How many bytes it keeps without power.
    pub fn memory_size(self) -> usize {
        match self.model {
            Model::Eeprom { size } | Model::Own { storage: size } | Model::OwnBus { storage: size } => size,
            _ => 0,
        }
    }

    /// The first bytes of its memory, as `file: PATH` or `hex: 01 A0` gives them.
    pub fn contents(self, key: &Node, value: &Node, loader: &mut Loader) -> Result<Arc<[u8]>> {
        let size = self.memory_size();
        if key.text()? == "file" {
            return loader.memory(value, size);
        }
        let bytes = value.hex()?;
        if bytes.len() > size {
            let message = format!("these are {} bytes, but the memory has {size}", bytes.len());
            return Err(value.problem(message, "check them, and the size of the memory"));
        }
        Ok(bytes.into())
    }

    pub fn memory(self, circuit: &Circuit) -> &[u8] {
        let of_eeprom = circuit.device(self.device).map(Eeprom::contents);
        of_eeprom.or_else(|| circuit.device(self.device).map(Scripted::storage)).unwrap_or_default()
    }

    pub fn program(self, circuit: &mut Circuit, change: impl FnOnce(&mut [u8])) {
        match self.model {
            Model::Eeprom { .. } => circuit.with(self.device, |eeprom: &mut Eeprom, _| eeprom.program(change)),
            _ => circuit.with(self.device, |own: &mut Scripted, _| change(own.storage_mut())),
        };
    }

    pub fn adjust(self, circuit: &mut Circuit, adjustment: &Adjustment) {
        match *adjustment {
            Adjustment::Fitted(fitted) => circuit.set_fitted(self.device, fitted),
            Adjustment::Faults(ref faults) => circuit.set_faults(self.device, faults),
            Adjustment::Cable(ref cable) => {
                _ = circuit.with(self.device, |field: &mut Field, cx| field.set_cable(cx, cable))
            }
            Adjustment::Value(index, value) => circuit.set_value(self.device, index, value),
            Adjustment::Millicelsius(value) if self.model == Model::Die => {
                circuit.with(self.device, |adc: &mut AdcCommon, cx| adc.set_millicelsius(cx, value));
            }
            Adjustment::Millicelsius(value) => {
                circuit.with(self.device, |sensor: &mut Lm75, _| sensor.set_millicelsius(value));
            }
            Adjustment::Hertz(hz) => _ = circuit.with(self.device, |crystal: &mut Crystal, cx| crystal.tune(cx, hz)),
            Adjustment::Drift(ppm) => _ = circuit.with(self.device, |crystal: &mut Crystal, cx| crystal.drift(cx, ppm)),
            Adjustment::Send(ref bytes) => {
                _ = circuit.with(self.device, |end: &mut SerialConsole, cx| end.send(cx, bytes))
            }
            Adjustment::Profibus(ref change) => {
                _ = circuit.with(self.device, |line: &mut Profibus, cx| line.change(cx, change))
            }
            Adjustment::Clear => _ = circuit.with(self.device, SerialConsole::clear),
            Adjustment::Contents(ref bytes) => self.program(circuit, |memory| {
                memory.fill(BLANK);
                memory[..bytes.len()].copy_from_slice(bytes);
            }),
        }
    }
}

impl Model {
    /// One of its values, as a test writes it.
    pub fn show(self, value: i64) -> String {
        match self {
            Model::Field { kind: FieldKind::Transmitter(_), .. } => format!("{} mA", value as f64 / 1e3),
            _ => value.to_string(),
        }
    }

    fn bank(self) -> Option<Bank> {
        let Model::Field { kind, channels } = self else { return None };
        Some(Bank { kind, channels })
    }

    /// Some of what `fault` takes for it: each in words, and as it is written.
    pub fn sample_faults(self) -> Vec<(String, String)> {
        if let Some(bank) = self.bank() {
            return bank.sample_faults();
        }
        let Some((names, bytes, _)) = self.weaknesses() else { return Vec::new() };
        let (of_byte, byte) = if bytes > 1 { (" of byte 0", ", byte: 0") } else { ("", "") };
        let stuck = |at| (format!("bit 0{of_byte} stuck at {at}"), format!("{{ stuck_at_{at}: 1{byte} }}"));
        names.iter().map(|&name| (name.into(), name.into())).chain([0, 1].map(stuck)).collect()
    }

    /// The faults that have a name, how many bytes can have stuck bits, and how many bits each of them has.
    fn weaknesses(self) -> Option<(&'static [&'static str], u32, u8)> {
        Some(match self {
            Model::Eeprom { size } => (&["frozen", "busy"], size as u32, 8),
            Model::Sram { size } => (&["frozen"], size, 8),
            Model::Lm75 => (&["frozen"], 1, 16),
            Model::Mcp3208 => (&["frozen"], 1, 12),
            Model::ShiftRegister { bits } => (&["frozen"], 1, bits),
            Model::Switches { count } => (&[], 1, count),
            Model::Led => (&[], 1, 1),
            Model::BusController
            | Model::Crystal
            | Model::Die
            | Model::Field { .. }
            | Model::Profibus
            | Model::Own { .. }
            | Model::OwnBus { .. }
            | Model::Rng
            | Model::Terminal => return None,
        })
    }
}

fn number(probe: &Probe, node: &Node) -> Result<i64> {
    node.signed(probe.value.range())
}

fn faults(model: Model, node: &Node) -> Result<Faults> {
    let ((names, bytes, bits), mut faults) = (model.weaknesses().unwrap_or_default(), Faults::default());
    if let Some(extra) = node.one_or_more().get(MOST_STUCK) {
        return Err(extra.problem(format!("a device has at most {MOST_STUCK} faults"), "leave some out"));
    }
    for fault in node.one_or_more() {
        if fault.is_map() {
            faults.stuck.push(stuck(fault, bytes, bits)?);
        } else if fault.text()? != "none" && !names.contains(&fault.text()?) {
            return Err(
                fault.unknown("fault", names.iter().chain(&["none", "{ stuck_at_0: BITS }", "{ stuck_at_1: BITS }"]))
            );
        }
        faults.frozen |= fault.as_text() == Some("frozen");
        faults.busy |= fault.as_text() == Some("busy");
    }
    Ok(faults)
}

fn stuck(node: &Node, bytes: u32, bits: u8) -> Result<StuckBits> {
    let fields = node.fields(&["stuck_at_0", "stuck_at_1", "byte"][..if bytes > 1 { 3 } else { 2 }])?;
    let mask = |key| fields.read(key, |mask| mask.number(1..=u32::MAX >> (32 - bits))).map(Option::unwrap_or_default);
    let (at_0, at_1) = (mask("stuck_at_0")?, mask("stuck_at_1")?);
    if at_0 | at_1 == 0 || at_0 & at_1 != 0 {
        return Err(
            node.problem("no bit is stuck here, or one is stuck both ways", "give masks, like `stuck_at_1: 0x04`")
        );
    }
    Ok(StuckBits { byte: if bytes > 1 { fields.need("byte")?.number(0..=bytes - 1)? } else { 0 }, at_0, at_1 })
}
