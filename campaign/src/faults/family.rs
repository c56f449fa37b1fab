//! An entry of `faults`: what is hit, how, and when.

use std::collections::BTreeSet;

use fsvp_boards::yaml::{Fields, INSTANT, Node};
use fsvp_boards::{Result, Signal};
use fsvp_core::Time;
use fsvp_scenario::{CORE_REGISTERS, HardwareFault, Test};

use crate::base;
use crate::plan::MOST;

/// Of every entry.
const COMMON_KEYS: &[&str] = &["kind", "name", "samples", "during", "when", "for"];
pub const FAMILY_KEYS: &[&str] = &[
    "kind",
    "name",
    "samples",
    "during",
    "when",
    "for",
    "mcus",
    "reaching",
    "nth",
    "variables",
    "functions",
    "registers",
    "nets",
    "each",
];
pub const DURING_KEYS: &[&str] = &["from", "to", "step"];
const USUAL_STEP: Time = Time::from_us(1);
const MOST_LISTED: usize = 10_000;
const FLIP: &[&str] = &["flip"];
const STUCK: &[&str] = &["stuck_at_0", "stuck_at_1"];

/// Each with the effects that it has on every bit.
pub const FAULT_KINDS: &[(&str, (Target, &[&str]))] = &[
    ("ram flip", (Target::Ram, FLIP)),
    ("ram stuck", (Target::Ram, STUCK)),
    ("flash flip", (Target::Flash, FLIP)),
    ("register flip", (Target::Core, FLIP)),
    ("register stuck", (Target::Core, STUCK)),
    ("peripheral flip", (Target::Peripherals, FLIP)),
    ("peripheral stuck", (Target::Peripherals, STUCK)),
    ("skipped instruction", (Target::Instruction, &["skip"])),
    ("stuck pin", (Target::Pins, &["stick"])),
    ("bridged pins", (Target::Pins, &["bridge"])),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Ram,
    Flash,
    Core,
    Peripherals,
    Instruction,
    Pins,
    Listed,
}

pub struct Family {
    pub node: Node,
    pub name: String,
    pub target: Target,
    pub effects: &'static [&'static str],
    /// Without it, every fault is tried.
    pub samples: Option<u64>,
    pub during: During,
    /// With its position among the test's observations.
    pub when: Option<(usize, Node)>,
    pub victims: Vec<Victim>,
    /// Each with the name of what it hits.
    pub listed: Vec<(String, Node, HardwareFault)>,
}

/// The instants from `from` to before `to`.
pub struct During {
    pub node: Node,
    pub from: Time,
    pub to: Time,
    pub step: Time,
}

/// One MCU, or several that get the same fault at once.
pub struct Victim {
    pub names: Node,
    /// The position of the first.
    pub mcu: usize,
    /// The variables or functions that are chosen, each with its address and size. `None` is all.
    pub spans: Option<Vec<(String, u32, u32)>>,
    /// Each with the bits that can be hit.
    pub registers: Vec<(String, u32)>,
}

impl Family {
    /// Adds to `observed` what its faults look at. `read` reads a test.
    pub fn read(
        node: &Node,
        file: &Node,
        test: &Test,
        observed: &mut Vec<Node>,
        read: &mut dyn FnMut(&Node) -> Result<Test>,
    ) -> Result<Family> {
        let fields = node.fields(FAMILY_KEYS)?;
        let (target, effects) = match fields.get("each") {
            Some(_) if fields.get("kind").is_none() => (Target::Listed, &[][..]),
            _ => fields.need("kind")?.choice("kind of fault", FAULT_KINDS)?,
        };
        node.fields(&[COMMON_KEYS, target.keys()].concat())?;
        let has_event = fields.get("when").or(fields.get("reaching")).is_some();
        let mut family = Family {
            node: node.clone(),
            name: fields
                .get("kind")
                .filter(|_| fields.get("name").is_none())
                .map_or_else(|| fields.need("name"), Ok)?
                .text()?
                .into(),
            target,
            effects,
            samples: fields.read("samples", |count| count.number(1..=MOST))?,
            during: match fields.get("during").or(file.get("during")) {
                Some(during) => During::read(during)?,
                None if has_event => During::read(&node.with_text("1 ns"))?,
                None => {
                    return Err(node.problem("the faults have no time", "add `during: { from: 200 ms, to: 700 ms }`"));
                }
            },
            when: fields.get("when").map(|when| (observed.len(), when.clone())),
            victims: Vec::new(),
            listed: Vec::new(),
        };
        observed.extend(fields.get("when").cloned());
        if !matches!(target, Target::Pins | Target::Listed) {
            let all = node.with_items(test.assembly.board.mcu_names().map(|name| node.with_text(name)));
            let victim = |names: &Node| Victim::read(names, fields, &family, test);
            family.victims = some(fields.get("mcus").unwrap_or(&all))?.iter().map(victim).collect::<Result<_>>()?;
            return Ok(family);
        }
        let mut listed = if target == Target::Pins {
            pins(fields.need("nets")?, effects[0], test)?
        } else {
            each(fields.need("each")?)?
        };
        if listed.is_empty() || listed.len() > MOST_LISTED {
            return Err(
                node.problem(format!("this gives {} faults", listed.len()), format!("make it 1 to {MOST_LISTED}"))
            );
        }
        for (_, fault) in &mut listed {
            *fault = family.with_common(fault.clone());
            let source = fault.get("bridge").and_then(|nets| nets.one_or_more().first()?.as_text());
            let sight = source.map(|net| fault.with_entries([(net, fault.with_text("high"))]));
            observed.extend(sight.filter(|sight| observed.iter().all(|other| other.to_flow() != sight.to_flow())));
        }
        let steps = listed.iter().map(|(_, fault)| fault.with_entries([("fault", fault.clone())]));
        let catalogue = read(&base::prepend(&test.root, "steps", steps))?;
        family.listed = listed
            .into_iter()
            .zip(catalogue.hardware_faults())
            .map(|((name, node), fault)| (name, node, fault.clone()))
            .collect();
        Ok(family)
    }

    /// With the keys that the entry hands on to each of its faults.
    pub fn with_common(&self, fault: Node) -> Node {
        let common = ["reaching", "nth", "for"].into_iter().filter_map(|key| Some((key, self.node.get(key)?)));
        common.fold(fault, |fault, (key, value)| fault.with(key, value.clone()))
    }

    /// Whether its instants are those of executed instructions. A core that mostly sleeps would make most others dull.
    pub fn follows_execution(&self) -> bool {
        matches!(self.target, Target::Core | Target::Instruction)
            && self.when.is_none()
            && self.node.get("reaching").is_none()
    }
}

impl Target {
    fn keys(self) -> &'static [&'static str] {
        match self {
            Target::Ram => &["mcus", "reaching", "nth", "variables"],
            Target::Flash | Target::Instruction => &["mcus", "reaching", "nth", "functions"],
            Target::Core => &["mcus", "reaching", "nth", "registers", "functions"],
            Target::Peripherals => &["mcus", "reaching", "nth", "registers"],
            Target::Pins => &["nets"],
            Target::Listed => &["each"],
        }
    }
}

impl During {
    fn read(node: &Node) -> Result<During> {
        let time = |node: &Node| Ok(Time::from_ps(node.quantity(&INSTANT, "1 ns"..="24 h")? as u64));
        if !node.is_map() {
            return time(node).map(|from| During {
                node: node.clone(),
                from,
                to: from + Time::from_ps(1),
                step: USUAL_STEP,
            });
        }
        let fields = node.fields(DURING_KEYS)?;
        let (from, to) = (time(fields.need("from")?)?, time(fields.need("to")?)?);
        if to <= from {
            return Err(node.problem("`to` is not after `from`", "for one instant, write it alone: `during: 300 ms`"));
        }
        Ok(During { node: node.clone(), from, to, step: fields.read("step", time)?.unwrap_or(USUAL_STEP) })
    }

    pub fn count(&self) -> u64 {
        (self.to - self.from).as_ps().div_ceil(self.step.as_ps())
    }

    pub fn last(&self) -> Time {
        self.from + self.step * (self.count() - 1)
    }
}

impl Victim {
    fn read(names: &Node, fields: Fields, family: &Family, test: &Test) -> Result<Victim> {
        let (assembly, known) = (&test.assembly, Vec::from_iter(test.assembly.board.mcu_names().zip(0..)));
        let mcus = some(names)?.iter().map(|name| name.choice("MCU", &known)).collect::<Result<Vec<usize>>>()?;
        let images = |mcu: usize| {
            Vec::from_iter(assembly.firmware().nth(mcu).into_iter().flatten().map(|one| one.image.sha256()))
        };
        if mcus.iter().any(|&other| images(other) != images(mcus[0])) {
            return Err(names.problem("these MCUs run different images", "list their faults one by one, with `each`"));
        }
        let (mcu, chosen) = (mcus[0], fields.get("variables").or(fields.get("functions")));
        let spans = |name: &Node| {
            if family.target != Target::Ram {
                return Ok(assembly
                    .function(mcu, name)?
                    .bodies
                    .into_iter()
                    .map(|(base, size)| (name.to_string(), base, size))
                    .collect());
            }
            let variable = Some(assembly.variable(mcu, name)?).filter(|variable| assembly.is_in_sram(mcu, variable));
            let variable =
                variable.ok_or_else(|| name.problem(format!("`{name}` is not in SRAM"), "use `flash flip`"))?;
            Ok(vec![(name.to_string(), variable.address, variable.size)])
        };
        if let Some(functions) =
            chosen.filter(|_| !family.follows_execution() && !matches!(family.target, Target::Ram | Target::Flash))
        {
            return Err(functions.problem("`when` or `reaching` already says where the core is", "remove `functions`"));
        }
        let spans = chosen.map(|names| some(names)?.iter().map(spans).collect::<Result<Vec<_>>>()).transpose()?;
        let registers = match family.target {
            Target::Core => core_registers(fields.get("registers"), family.effects == FLIP)?,
            Target::Peripherals => peripheral_registers(fields.need("registers")?, mcu, test)?,
            _ => Vec::new(),
        };
        Ok(Victim { names: names.clone(), mcu, spans: spans.map(|spans| spans.concat()), registers })
    }
}

fn core_registers(names: Option<&Node>, is_flip: bool) -> Result<Vec<(String, u32)>> {
    let known =
        Vec::from_iter(CORE_REGISTERS.iter().filter(|(name, _)| is_flip || *name != "pc").map(|&one| (one.0, one)));
    let usual = known.iter().map(|one| one.1).filter(|(name, _)| !["msp", "psp"].contains(name));
    let chosen = match names {
        Some(names) => some(names)?.iter().map(|name| name.choice("register", &known)).collect::<Result<_>>()?,
        None => Vec::from_iter(usual),
    };
    Ok(chosen.into_iter().map(|(name, bits)| (name.into(), bits)).collect())
}

/// A name is a register's, or a peripheral's for all of its own.
fn peripheral_registers(names: &Node, mcu: usize, test: &Test) -> Result<Vec<(String, u32)>> {
    let machine = test.assembly.machine();
    let all = machine.mcus()[mcu].system().circuit.all_registers();
    let all = all.iter().filter(|(.., info)| info.storage() != 0);
    let all = Vec::from_iter(all.map(|&(device, _, info)| (device, format!("{device}.{}", info.name), info.storage())));
    let mut chosen = Vec::new();
    for name in some(names)? {
        let (text, before) = (name.text()?, chosen.len());
        chosen.extend(all.iter().filter(|one| one.0 == text || one.1 == text).map(|one| (one.1.clone(), one.2)));
        if chosen.len() == before {
            let devices = BTreeSet::from_iter(all.iter().map(|one| one.0));
            let known = devices.into_iter().chain(all.iter().map(|one| one.1.as_str()));
            return Err(name.unknown("peripheral or register", known));
        }
    }
    Ok(chosen)
}

/// Each net stuck either way, or each bridged to each other.
fn pins(patterns: &Node, effect: &str, test: &Test) -> Result<Vec<(String, Node)>> {
    let all = Vec::from_iter(
        test.assembly.board.signals.iter().filter(|one| matches!(one.1, Signal::Net(_))).map(|one| one.0),
    );
    let mut nets = Vec::new();
    for pattern in some(patterns)? {
        let (text, before) = (pattern.text()?, nets.len());
        nets.extend(all.iter().filter(|name| fsvp_scenario::fits(name, text)).map(|name| pattern.with_text(name)));
        if nets.len() == before {
            return Err(pattern.unknown("pin or net", &all));
        }
    }
    let of_net = |net: &Node| -> Vec<_> {
        let (name, fault) = (net.to_string(), |value| net.with_entries([(effect, value)]));
        if effect == "stick" {
            return ["low", "high"]
                .map(|level| (name.clone(), fault(net.with_entries([(name.as_str(), net.with_text(level))]))))
                .into();
        }
        let others = nets.iter().filter(|other| other.as_text() != net.as_text());
        others.map(|other| (name.clone(), fault(net.with_items([other.clone(), net.clone()])))).collect()
    };
    Ok(nets.iter().flat_map(of_net).take(MOST_LISTED + 1).collect())
}

fn each(list: &Node) -> Result<Vec<(String, Node)>> {
    let one = |fault: &Node| match fault.entries()?.iter().find(|(key, _)| matches!(key.as_text(), Some("at" | "when")))
    {
        Some((key, _)) => {
            Err(key.problem(format!("a fault in `each` has no `{key}`"), "give the entry `during` or `when`"))
        }
        None => Ok((fault.without("mcu").without("then").to_string(), fault.clone())),
    };
    list.items()?.iter().map(one).collect()
}

fn some(node: &Node) -> Result<&[Node]> {
    Some(node.one_or_more())
        .filter(|items| !items.is_empty())
        .ok_or_else(|| node.problem("the list is empty", "name something"))
}
