//! A board: its circuits, ready to be copied into machines, and the names by which tests reach into them.

mod base;
mod devices;
mod doubts;
mod field;
mod nets;
mod own;
mod part;
mod profibus;
mod schema;
mod source;

use std::collections::BTreeMap;
use std::sync::Arc;

use fsvp_core::cortex_m::{CoreConfig, System};
use fsvp_core::model::{Circuit, NetId};
use fsvp_core::{Flash, Link, Random, Span};
use fsvp_script::Scripted;

use crate::chip::Chip;
use crate::device_file::FIRMWARE_KEYS;
use crate::yaml::Node;
use crate::{Loader, Result};
pub use own::{Keys, OwnModel};
pub use part::{Adjustment, Model, Part};
pub use profibus::KEYS as PROFIBUS_KEYS;
pub use schema::{board_schema, device_setting_shape, voltage_shape};
pub use source::Source;

pub(crate) const BOARDS: &[(&str, &str)] = &[
    ("f-ai", include_str!("../../f-ai.yaml")),
    ("f-di", include_str!("../../f-di.yaml")),
    ("f-diq", include_str!("../../f-diq.yaml")),
    ("f-diq-dp", include_str!("../../f-diq-dp.yaml")),
    ("f-dq", include_str!("../../f-dq.yaml")),
    ("nucleo-f207zg", include_str!("../../nucleo-f207zg.yaml")),
    ("stm32f205", include_str!("../../stm32f205.yaml")),
];

const KEYS: &[&str] = &["format", "use", "mcus", "devices", "nets", "series"];
const MCU_KEYS: &[&str] = &["chip"];

// This and `MOST_MCUS` bound the memory and the time that a board file can take.
const MOST_DEVICES: usize = 64;

pub struct Board {
    pub(crate) sockets: Vec<Socket>,
    pub(crate) links: Vec<Link>,
    /// Nets, pins as `MCU.PIN`, series of switches, and the light of LEDs.
    pub signals: BTreeMap<String, Signal>,
    pub parts: BTreeMap<String, Part>,
    /// The devices that name parts of the firmware, each with its file.
    pub(crate) bypasses: Vec<(Part, Node)>,
}

/// An MCU without its firmware.
pub(crate) struct Socket {
    pub name: String,
    pub flash: Span,
    pub core: CoreConfig,
    pub circuit: Circuit,
    deep_sleep: Option<NetId>,
}

#[derive(Clone, Debug)]
pub enum Signal {
    Net(Net),
    /// On while all of these are on.
    Series(Vec<Net>),
}

#[derive(Clone, Debug)]
pub struct Net {
    /// The position of each MCU that it reaches, with its part of the net.
    pub ends: Vec<(usize, NetId)>,
    pub active_low: bool,
    /// It has a pin of an MCU, and not only those of devices.
    is_at_mcu: bool,
    /// The board's voltage source on it.
    supply: Option<Source>,
    /// What a voltage is divided by on its way to the pins.
    divider: f64,
    /// Of its noise.
    seed: u64,
}

/// A board while it is read.
struct Draft {
    chips: Vec<(String, Chip)>,
    parts: BTreeMap<String, Part>,
}

impl Board {
    pub const MOST_MCUS: usize = 8;

    pub(crate) fn new(root: &Node, loader: &mut Loader) -> Result<Board> {
        let root = base::written_out(root, loader, 0)?;
        let file = root.fields(KEYS)?;
        let mut draft = Draft { chips: Vec::new(), parts: BTreeMap::new() };
        let (mcus, devices) = (file.need("mcus")?, file.entries("devices")?);
        if !(1..=Board::MOST_MCUS).contains(&mcus.entries()?.len()) {
            return Err(mcus.problem(
                format!("a board has 1 to {} MCUs", Board::MOST_MCUS),
                "list them like `a: { chip: stm32f205 }`",
            ));
        }
        if let Some((name, _)) = devices.get(MOST_DEVICES) {
            return Err(name
                .problem(format!("a board has at most {MOST_DEVICES} devices"), "leave out those that no test needs"));
        }
        for (name, description) in mcus.entries()? {
            draft.add_mcu(name, description, loader.seed())?;
        }
        for (name, description) in devices {
            draft.add_device(name, description, loader)?;
        }
        let mut board = draft.connect(file.entries("nets")?, loader)?;
        board.doubts(devices, file.entries("nets")?).into_iter().for_each(|note| loader.note(note));
        for (name, switches) in file.entries("series")? {
            board.add_series(name, switches)?;
        }
        devices.iter().try_for_each(|(name, description)| board.finish_device(name, description, loader))?;
        Ok(board)
    }

    pub fn mcu_names(&self) -> impl Iterator<Item = &str> {
        self.sockets.iter().map(|socket| socket.name.as_str())
    }

    /// Whether the name is that of something in an MCU, such as `a.PA3`.
    pub fn is_pin(&self, name: &str) -> bool {
        name.split_once('.').is_some_and(|(mcu, _)| self.mcu_names().any(|other| other == mcu))
    }

    fn finish_device(&mut self, name: &Node, description: &Node, loader: &mut Loader) -> Result<()> {
        let part = self.parts[name.text()?];
        let circuit = &self.sockets[part.mcu].circuit;
        let lacks_select = circuit.port(part.device, "CS").is_some_and(|port| !circuit.is_connected(part.device, port));
        if lacks_select {
            let remedy =
                "join it to the pin that selects it; on the memory bus, that is one of `FSMC.NE1` to `FSMC.NE4`";
            return Err(name.problem(format!("`{name}.CS` is on no net"), remedy));
        }
        if let (Some(_), Some(path)) = (circuit.device::<Scripted>(part.device), description.get("model")) {
            let file = loader.yaml(&Loader::path_in(path)?)?;
            self.bypasses.extend(FIRMWARE_KEYS.iter().any(|key| file.get(key).is_some()).then_some((part, file)));
        }
        let adjustments = description.get("set").map(|set| self.adjustments(part, set, loader)).transpose()?;
        adjustments.iter().flatten().for_each(|one| part.adjust(&mut self.sockets[part.mcu].circuit, one));
        Ok(())
    }

    fn add_series(&mut self, name: &Node, switches: &Node) -> Result<()> {
        let net = |switch: &Node| match self.signals.get(switch.text()?) {
            Some(Signal::Net(net)) => Ok(net.clone()),
            _ => Err(switch.unknown(
                "net",
                self.signals.iter().filter(|(_, signal)| matches!(signal, Signal::Net(_))).map(|(name, _)| name),
            )),
        };
        let nets = switches.items()?.iter().map(net).collect::<Result<Vec<_>>>()?;
        if nets.is_empty() {
            return Err(switches.problem("a series has no switch", "list the nets that must all be on"));
        }
        self.add_signal(name, Signal::Series(nets))
    }

    fn add_signal(&mut self, name: &Node, signal: Signal) -> Result<()> {
        let is_taken =
            self.parts.contains_key(name.text()?) || self.signals.insert(name.text()?.into(), signal).is_some();
        if is_taken {
            Err(name.problem(format!("`{name}` is the name of something else on this board"), "choose another"))
        } else {
            Ok(())
        }
    }
}

impl Socket {
    /// The MCU with `flash` in it, without power.
    pub fn system(&self, flash: Arc<Flash>) -> System {
        let mut system = System::new(self.core, flash, self.circuit.clone());
        self.deep_sleep.into_iter().for_each(|net| system.signal_deep_sleep_on(net));
        system
    }
}

impl Net {
    fn new(ends: Vec<(usize, NetId)>, seed: u64) -> Net {
        Net { ends, active_low: false, is_at_mcu: false, supply: None, divider: 1.0, seed }
    }
}

impl Signal {
    pub fn nets(&self) -> &[Net] {
        match self {
            Signal::Net(net) => std::slice::from_ref(net),
            Signal::Series(nets) => nets,
        }
    }
}

impl Draft {
    fn add_mcu(&mut self, name: &Node, description: &Node, seed: u64) -> Result<()> {
        let name = self.new_name(name)?;
        let chip = Chip::new(description.fields(MCU_KEYS)?.need("chip")?, Random::derive(seed, name))?;
        for &(ref peripheral, ref model, device) in &chip.peripherals {
            let (key, model) = match model.as_str() {
                "rng" => (peripheral.as_str(), Model::Rng),
                "adc-common" => ("temperature", Model::Die),
                _ => continue,
            };
            self.parts.insert(format!("{name}.{key}"), Part { mcu: self.chips.len(), device, model });
        }
        self.chips.push((name.into(), chip));
        Ok(())
    }

    /// The name of an MCU or device, which comes before the dot in the name of a pin.
    fn new_name<'a>(&self, name: &'a Node) -> Result<&'a str> {
        let text = name.text()?;
        if text.contains('.') || text.len() > 64 || self.mcu(text).is_some() {
            return Err(name.problem(
                format!("`{name}` cannot name an MCU or a device"),
                "choose a name of its own, with no dot and at most 64 letters",
            ));
        }
        Ok(text)
    }

    fn mcu(&self, name: &str) -> Option<usize> {
        self.chips.iter().position(|(other, _)| other == name)
    }
}
