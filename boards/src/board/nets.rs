//! The `nets` of a board file, and the wiring of each MCU's circuit.

use std::collections::BTreeMap;

use fsvp_core::model::{Circuit, DeviceId, Drive, NetId, Port};
use fsvp_core::{Link, Random, Time};
use fsvp_devices::Led;

use super::doubts::OWN_CRYSTAL;
use super::{Board, Draft, Model, Net, Signal, Socket};
use crate::yaml::Node;
use crate::{Loader, Problem, Result};

pub(super) const KEYS: &[&str] = &["pins", "pull", "voltage", "divider", "latency", "active"];
pub(super) const ACTIVE_LEVELS: &[(&str, bool)] = &[("high", false), ("low", true)];
pub(super) const PULLS: &[(&str, Drive)] = &[("up", Drive::PullUp), ("down", Drive::PullDown)];

/// Something that a net can join, in the circuit of one MCU.
struct Pin {
    mcu: usize,
    ports: Vec<(DeviceId, Port)>,
    /// The net that it is on.
    net: Option<NetId>,
    of_mcu: bool,
}

impl Draft {
    pub(super) fn connect(mut self, nets: &[(Node, Node)], loader: &mut Loader) -> Result<Board> {
        let mut pins = self.take_pins();
        let mut board = Board {
            sockets: Vec::new(),
            links: Vec::new(),
            signals: BTreeMap::new(),
            parts: self.parts,
            bypasses: Vec::new(),
        };
        for (name, mut chip) in self.chips {
            chip.fill_vacancies();
            let (mut clock, mut deep_sleep) = (None, None);
            for (net_name, ports) in std::mem::take(&mut chip.nets) {
                let net = chip.circuit.add_net(&net_name);
                attach(&mut chip.circuit, net, &ports);
                clock = clock.or((net_name == chip.core_clock).then_some(net));
                deep_sleep = deep_sleep.or((net_name == chip.deep_sleep).then_some(net));
            }
            let core = chip.core(clock.expect("a built-in chip has a net for its core's clock"));
            board.sockets.push(Socket { name, flash: chip.flash, core, circuit: chip.circuit, deep_sleep });
        }
        let mut signals = Vec::new();
        for (name, description) in nets {
            signals.push((name, board.add_net(name, description, &mut pins, loader)?));
        }
        for (name, pin) in pins.into_iter().filter(|(_, pin)| pin.of_mcu) {
            let circuit = &mut board.sockets[pin.mcu].circuit;
            let net = pin.net.unwrap_or_else(|| {
                let net = circuit.add_net(&name);
                attach(circuit, net, &pin.ports);
                net
            });
            let seed = Random::derive(loader.seed(), &name);
            board.signals.insert(name, Signal::Net(Net { is_at_mcu: true, ..Net::new(vec![(pin.mcu, net)], seed) }));
        }
        for (name, part) in board.parts.iter().filter(|(_, part)| part.model == Model::Led) {
            let circuit = &mut board.sockets[part.mcu].circuit;
            let light = circuit.add_net(name);
            attach(circuit, light, &Led::LIGHT.map(|port| (part.device, port)));
            board.signals.insert(name.clone(), Signal::Net(Net::new(vec![(part.mcu, light)], 0)));
        }
        signals.into_iter().try_for_each(|(name, signal)| board.add_signal(name, signal))?;
        Ok(board)
    }

    fn take_pins(&mut self) -> BTreeMap<String, Pin> {
        let mut pins = BTreeMap::new();
        for (mcu, (name, chip)) in self.chips.iter_mut().enumerate() {
            for pin in &chip.pins {
                let ports = chip.nets.remove(pin).unwrap_or_default();
                pins.insert(format!("{name}.{pin}"), Pin { mcu, ports, net: None, of_mcu: true });
            }
        }
        for (name, part) in self.parts.iter().filter(|(name, _)| !name.contains('.')) {
            let ports = (0..).zip(self.chips[part.mcu].1.circuit.port_names(part.device));
            for (index, port) in ports.filter(|(_, port)| !port.is_empty()) {
                let ports = vec![(part.device, Port(index))];
                pins.insert(format!("{name}.{port}"), Pin { mcu: part.mcu, ports, net: None, of_mcu: false });
            }
        }
        pins
    }
}

impl Board {
    fn add_net(
        &mut self,
        name: &Node,
        description: &Node,
        pins: &mut BTreeMap<String, Pin>,
        loader: &mut Loader,
    ) -> Result<Signal> {
        let fields = description.fields(KEYS)?;
        let (mut ends, listed) = (BTreeMap::new(), fields.need("pins")?);
        for entry in listed.items()? {
            if ["GND", "VSS", "VCC", "3V3", "+3V3"].contains(&entry.text()?) {
                let remedy = "give the net `voltage: 0 V` or `3.3 V`, or for a resistor `pull: down` or `up`";
                return Err(entry.problem(format!("`{entry}` is a rail, not a pin"), remedy));
            }
            let Some(pin) = pins.get_mut(entry.text()?) else { return Err(self.unknown_pin(entry, pins)) };
            let circuit = &mut self.sockets[pin.mcu].circuit;
            let net = *ends.entry(pin.mcu).or_insert_with(|| circuit.add_net(&name.to_string()));
            if pin.net.replace(net).is_some() {
                return Err(entry.problem(
                    format!("`{entry}` is on a net already"),
                    "list each pin once, with all that it is joined to",
                ));
            }
            attach(circuit, net, &pin.ports);
        }
        let ends: Vec<_> = ends.into_iter().collect();
        let latency = fields.read("latency", Node::duration)?;
        match (ends.len(), latency) {
            (0, _) => return Err(listed.problem("a net has no pin", "list its pins like `[a.PA9, b.PA10]`")),
            (1, None) => {}
            (1, Some(_)) => {
                return Err(fields.need("latency")?.problem("only a net between MCUs has a latency", "remove it"));
            }
            (_, Some(latency)) if (Time::from_ns(10)..=Time::from_ms(1)).contains(&latency) => {
                self.links.push(Link { ends: ends.clone(), latency })
            }
            _ => {
                let message = format!("`{name}` joins several MCUs, so it needs a latency of 10 ns to 1 ms");
                let usual = "write `latency: 5 us`; the larger, the faster the simulation, but I2C and SPI need less than half a bit";
                let remedy = match stray_device(listed.items()?, pins) {
                    _ if self.has_clock_of_another_mcu(description) => OWN_CRYSTAL.into(),
                    Some(device) if latency.is_none() => {
                        format!("check the `mcu` of `{device}`. If that is right, {usual}")
                    }
                    _ => usual.into(),
                };
                return Err(fields.get("latency").unwrap_or(name).problem(message, remedy));
            }
        }
        let active_low = fields.read("active", |level| level.choice("level", ACTIVE_LEVELS))?;
        let divider = fields.read("divider", divider)?.unwrap_or(1.0);
        let plain = Net::new(ends, Random::derive(loader.seed(), name.text()?));
        let is_at_mcu = listed.items()?.iter().filter_map(Node::as_text).any(|pin| self.is_pin(pin));
        let mut net = Net { active_low: active_low.unwrap_or(false), is_at_mcu, divider, ..plain };
        net.supply = fields.read("voltage", |voltage| net.source(voltage, loader))?;
        let pull = fields.read("pull", |pull| pull.choice("pull", PULLS))?;
        for &(mcu, end) in &net.ends {
            pull.into_iter().for_each(|pull| self.sockets[mcu].circuit.tie(end, pull));
            net.supply.iter().for_each(|_| net.feed(&mut self.sockets[mcu].circuit, end, None));
        }
        Ok(Signal::Net(net))
    }

    fn unknown_pin(&self, entry: &Node, pins: &BTreeMap<String, Pin>) -> Problem {
        let (problem, text) = (entry.unknown("pin", pins.keys()), entry.to_string());
        let is_port_pin = ('A'..='I').any(|port| (0..16).any(|pin| text.ends_with(&format!(".P{port}{pin}"))));
        if !(is_port_pin && self.is_pin(&text)) {
            return problem;
        }
        let remedy = format!("its package has no such pin, so check the MCU's `chip`. Or {}", problem.remedy);
        Problem { remedy, ..problem }
    }
}

/// A device that is given to the wrong MCU makes its nets join two.
fn stray_device<'a>(listed: &[Node], pins: &'a BTreeMap<String, Pin>) -> Option<&'a str> {
    let listed = Vec::from_iter(listed.iter().filter_map(|entry| pins.get_key_value(entry.as_text()?)));
    let has_own_mcu = |device: &Pin| listed.iter().any(|(_, pin)| pin.of_mcu && pin.mcu == device.mcu);
    let (stray, _) = listed.iter().find(|(_, pin)| !has_own_mcu(pin))?;
    Some(stray.split_once('.')?.0)
}

fn attach(circuit: &mut Circuit, net: NetId, ports: &[(DeviceId, Port)]) {
    ports.iter().for_each(|&(device, port)| circuit.connect(device, port, net));
}

fn divider(node: &Node) -> Result<f64> {
    let ratio = Some(node.decimal()?).filter(|ratio| (1.0..=10_000.0).contains(ratio));
    ratio.ok_or_else(|| node.problem(format!("`{node}` is not a divider's ratio"), "write a number from 1 to 10000"))
}
