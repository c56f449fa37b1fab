//! Notes on what a file may well say, but what is far more likely to be a slip.

use super::{Board, Model};
use crate::yaml::Node;
use crate::{Loader, Result};

/// A schematic names these by their port pins, with which they share a leg.
const OSCILLATORS: [(&str, &str); 4] =
    [("PH0", "OSC_IN"), ("PH1", "OSC_IN"), ("PC14", "OSC32_IN"), ("PC15", "OSC32_IN")];

pub(super) const OWN_CRYSTAL: &str =
    "a clock does not cross between MCUs; give each a `crystal` of its own, with its `mcu`";

impl Board {
    /// Of the entries that it was made from.
    pub(super) fn doubts(&self, devices: &[(Node, Node)], nets: &[(Node, Node)]) -> Vec<String> {
        let of_net = |(_, net): &(Node, Node)| {
            [self.doubt_of_clock(net), self.doubt_of_crystal(net), self.doubt_of_switch(net, devices)]
        };
        nets.iter().flat_map(of_net).flatten().collect()
    }

    /// Whether the net joins an oscillator's input to a pin or a device of another MCU.
    pub(super) fn has_clock_of_another_mcu(&self, net: &Node) -> bool {
        let mcu =
            |owner: &str| self.parts.get(owner).map(|part| part.mcu).or(self.mcu_names().position(|mcu| mcu == owner));
        let mut inputs = pins(net).filter(|&(_, owner, pin)| pin.starts_with("OSC") && !self.parts.contains_key(owner));
        inputs.any(|(_, owner, _)| pins(net).any(|(_, other, _)| mcu(other) != mcu(owner)))
    }

    fn doubt_of_clock(&self, net: &Node) -> Option<String> {
        self.has_clock_of_another_mcu(net).then(|| format!("note: {}: {OWN_CRYSTAL}", net.place))
    }

    fn doubt_of_crystal(&self, net: &Node) -> Option<String> {
        let is_crystal = |name: &str| self.parts.get(name).is_some_and(|part| part.model == Model::Crystal);
        if !pins(net).any(|(_, owner, _)| is_crystal(owner)) || pins(net).any(|(.., pin)| pin.starts_with("OSC")) {
            return None;
        }
        pins(net).find_map(|(entry, mcu, pin)| {
            let (_, input) = OSCILLATORS.iter().find(|&&(other, _)| other == pin)?;
            Some(format!("note: {}: a crystal at `{entry}` feeds no oscillator; write `{mcu}.{input}`", entry.place))
        })
    }

    fn doubt_of_switch(&self, net: &Node, devices: &[(Node, Node)]) -> Option<String> {
        let pull = net.get("pull")?.as_text()?;
        let (rest, other) = if pull == "up" { ("high", "low") } else { ("low", "high") };
        pins(net).find_map(|(entry, owner, _)| {
            let part = self.parts.get(owner).filter(|part| matches!(part.model, Model::Switches { .. }))?;
            let circuit = &self.sockets[part.mcu].circuit;
            let is_wired = circuit.is_connected(part.device, circuit.port(part.device, "COM")?);
            let (_, device) = devices.iter().find(|(name, _)| name.as_text() == Some(owner))?;
            (!is_wired && device.get("common").and_then(Node::as_text).unwrap_or("low") == rest).then(|| {
                let remedy = format!("give `{owner}` `common: {other}`, or turn the pull round");
                format!("note: {}: `{entry}` is {rest} both when open and when closed; {remedy}", entry.place)
            })
        })
    }
}

impl Loader {
    /// What a terminal is to send or to receive.
    pub fn serial_text(&mut self, node: &Node) -> Result<Vec<u8>> {
        let escape = ["\\r", "\\n"].into_iter().find(|escape| node.as_text().is_some_and(|text| text.contains(escape)));
        // Who has doubled the backslash means it.
        if let Some(escape) = escape.filter(|_| !node.place.line_text().contains("\\\\")) {
            let remedy = "for the end of a line, put the text in double quotes";
            self.note(format!("note: {}: `{escape}` is a backslash and a letter here; {remedy}", node.place));
        }
        node.bytes()
    }
}

/// Each with the two parts of its name.
fn pins(net: &Node) -> impl Iterator<Item = (&Node, &str, &str)> {
    let entries = net.get("pins").map(Node::one_or_more).unwrap_or_default();
    entries.iter().filter_map(|entry| entry.as_text()?.split_once('.').map(|(owner, pin)| (entry, owner, pin)))
}
