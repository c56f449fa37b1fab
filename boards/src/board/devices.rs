//! The `devices` of a board file.

use fsvp_core::Random;
use fsvp_core::model::{Device, Drive, Placement, Window};
use fsvp_devices::{
    Area, Areas, BusController, Crystal, Eeprom, EepromConfig, Hc165, Hc595, Led, Lm75, Mcp3208, SerialConsole,
    Switches,
};
use fsvp_script::{Attachment, Scripted};
use fsvp_stm32f2::Sram;

use super::{Draft, Keys, Model, Part, field};
use crate::chip::map;
use crate::device_file::{FRAMING_KEYS, framing};
use crate::yaml::{FREQUENCY, Fields, Node, SIZE, VOLTAGE};
use crate::{Loader, Problem, Result};

pub(super) type Made = Result<(Model, Box<dyn Device>)>;

/// Each with its keys, and how it is made from them and a seed.
type Recipe = (&'static [&'static str], fn(Fields, u64) -> Made);

pub(super) const MODELS: &[(&str, Recipe)] = &[
    ("74hc165", (&["bits"], hc165)),
    ("74hc595", (&["bits"], hc595)),
    ("bus-controller", (&["at", "size", "areas"], bus_controller)),
    ("button", (&["common", "bounce"], button)),
    ("crystal", (&["frequency"], crystal)),
    ("dip-switch", (&["switches", "common", "bounce"], dip_switch)),
    ("eeprom", (&["address", "size", "page", "write_time"], eeprom)),
    ("led", (&[], |_, _| Ok((Model::Led, Box::new(Led::default()))))),
    ("lm75", (&["address"], lm75)),
    ("load", (field::LOAD_KEYS, field::load)),
    ("mcp3208", (&["reference"], mcp3208)),
    ("profibus-dp", (super::profibus::KEYS, super::profibus::make)),
    ("sensor", (field::SENSOR_KEYS, field::sensor)),
    ("sram", (&["at", "size"], sram)),
    ("terminal", (FRAMING_KEYS, |fields, _| Ok((Model::Terminal, Box::new(SerialConsole::new(framing(fields)?)))))),
    ("transmitter", (field::TRANSMITTER_KEYS, field::transmitter)),
];
pub(super) const COMMON_KEYS: &[&str] = &["model", "mcu", "set"];
pub(super) const AREAS: &[&str] = &["control", "outputs", "inputs", "parameters", "record", "diagnoses"];
pub(super) const AREA_KEYS: &[&str] = &["offset", "size"];
/// The addresses that ARMv7-M sets aside for external memory and devices.
const EXTERNAL: std::ops::RangeInclusive<u32> = 0x6000_0000..=0xDFFF_FFFF;

impl Draft {
    pub(super) fn add_device(&mut self, name: &Node, description: &Node, loader: &mut Loader) -> Result<()> {
        let name = self.new_name(name)?;
        let mcu = if self.chips.len() == 1 && description.get("mcu").is_none() {
            0
        } else {
            let owner = need(description, "mcu")?;
            self.mcu(owner.text()?).ok_or_else(|| owner.unknown("MCU", self.chips.iter().map(|(name, _)| name)))?
        };
        let chip = &mut self.chips[mcu].1;
        let (model, device) = make(description, Random::derive(chip.seed, name), loader)?;
        let device = chip.circuit.add_device(name, Placement::OffChip, device);
        if let Some(at) = description.get("at") {
            let (base, size) = (at.number(0..=u32::MAX)?, window_size(need(description, "size")?)?);
            if !EXTERNAL.contains(&base) || !EXTERNAL.contains(&(base + (size - 1))) || base % 4 != 0 {
                return Err(at.problem(
                    format!("a device cannot be at `{at}`"),
                    "use a multiple of 4 from 0x60000000, so that it ends below 0xE0000000",
                ));
            }
            map(&mut chip.circuit, device, Window { base, size, widens_writes: false }, at)?;
        }
        if let Some(irq) = description.get("irq") {
            let irq = irq.number(0..=chip.interrupts - 1)?;
            chip.circuit.route_interrupts(device, &[irq]);
        }
        self.parts.insert(name.into(), Part { mcu, device, model });
        Ok(())
    }
}

fn make(description: &Node, seed: u64, loader: &mut Loader) -> Made {
    let (model, fields) =
        (need(description, "model")?, |keys: &[&str]| description.fields(&[COMMON_KEYS, keys].concat()));
    let name = model.text()?;
    if let Some(own) = loader.own_models().iter().find(|own| own.name == name) {
        let keys = Keys { fields: fields(&[own.keys, &["at", "size", "irq"]].concat())?, seed };
        return Ok((Model::Own { storage: 0 }, (own.make)(&keys)?));
    }
    if let Some((_, (keys, make))) = MODELS.iter().find(|&&(other, _)| other == name) {
        return make(fields(keys)?, seed);
    }
    if !name.contains(['.', '/', '\\']) {
        let own = loader.own_models().iter().map(|own| own.name);
        let mut problem = model.unknown("model", MODELS.iter().map(|&(name, _)| name).chain(own));
        problem.remedy += " (or give the path of a device file)";
        return Err(problem);
    }
    let kind = loader.device(&Loader::path_in(model)?).map_err(|problem| problem.at(&model.place))?;
    let address = match kind.attachment {
        Attachment::I2c(_) => i2c_address(fields(&["address", "irq"])?)?,
        Attachment::Memory => {
            let fields = fields(&["at", "size", "irq"])?;
            let (_, size) = (fields.need("at")?, fields.need("size")?);
            let end = kind.table.registers.iter().filter_map(|register| Some(register.at? + register.bytes)).max();
            if let Some(end) = end.filter(|&end| window_size(size).is_ok_and(|size| size < end)) {
                return Err(size.problem(format!("the registers take {end} bytes"), "make `size` at least that"));
            }
            0
        }
        _ => fields(&["irq"]).map(|_| 0)?,
    };
    let storage = kind.table.storage;
    Ok((
        if kind.is_fieldbus { Model::OwnBus { storage } } else { Model::Own { storage } },
        Box::new(Scripted::new(&kind, address, seed)),
    ))
}

/// A key of a device whose other keys are not known yet.
fn need<'a>(description: &'a Node, key: &str) -> Result<&'a Node> {
    let keys = Vec::from_iter(description.entries()?.iter().filter_map(|(key, _)| key.as_text()));
    description.fields(&keys)?.need(key)
}

fn crystal(fields: Fields, _: u64) -> Made {
    Ok((Model::Crystal, Box::new(Crystal::new(crystal_hz(fields.need("frequency")?)?))))
}

pub(super) fn crystal_hz(node: &Node) -> Result<u64> {
    Ok(node.quantity(&FREQUENCY, "0 Hz"..="50 MHz")? as u64 / 1000)
}

fn eeprom(fields: Fields, _: u64) -> Made {
    let config = EepromConfig {
        address: i2c_address(fields)?,
        size: size(fields.need("size")?)? as usize,
        page: size(fields.need("page")?)? as usize,
        write_time: fields.need("write_time")?.duration()?,
    };
    let model = fields.need("model")?;
    let eeprom =
        Eeprom::new(config).map_err(|why| model.problem(why, "take the figures from the part's data sheet"))?;
    Ok((Model::Eeprom { size: config.size }, Box::new(eeprom)))
}

fn lm75(fields: Fields, _: u64) -> Made {
    Ok((Model::Lm75, Box::new(Lm75::new(i2c_address(fields)?))))
}

fn mcp3208(fields: Fields, _: u64) -> Made {
    let reference = fields.read("reference", |voltage| voltage.quantity(&VOLTAGE, "0.25 V"..="5.5 V"))?;
    Ok((Model::Mcp3208, Box::new(Mcp3208::new(reference.map_or(fsvp_core::model::VDD, |volts| volts as i32)))))
}

fn hc165(fields: Fields, seed: u64) -> Made {
    chain(fields).map(|bits| (Model::ShiftRegister { bits }, Box::new(Hc165::new(bits, seed)) as _))
}

fn hc595(fields: Fields, seed: u64) -> Made {
    chain(fields).map(|bits| (Model::ShiftRegister { bits }, Box::new(Hc595::new(bits, seed)) as _))
}

fn chain(fields: Fields) -> Result<u8> {
    let lengths = [("8", 8), ("16", 16), ("24", 24), ("32", 32)];
    Ok(fields.read("bits", |bits| bits.choice("length", &lengths))?.unwrap_or(8))
}

fn button(fields: Fields, seed: u64) -> Made {
    contacts(fields, 1, seed)
}

fn dip_switch(fields: Fields, seed: u64) -> Made {
    contacts(fields, fields.need("switches")?.number(1..=32)?, seed)
}

fn contacts(fields: Fields, count: u8, seed: u64) -> Made {
    let common = fields.read("common", |level| level.choice("level", &[("low", Drive::Low), ("high", Drive::High)]))?;
    let bounce = fields.read("bounce", Node::duration)?.unwrap_or_default();
    Ok((Model::Switches { count }, Box::new(Switches::new(count, common.unwrap_or(Drive::Low), bounce, seed))))
}

fn sram(fields: Fields, seed: u64) -> Made {
    fields.need("at")?;
    Ok((Model::Sram { size: window_size(fields.need("size")?)? }, Box::new(Sram::new(seed))))
}

fn bus_controller(fields: Fields, _: u64) -> Made {
    fields.need("at")?;
    let (whole, places) = (fields.need("size")?, fields.need("areas")?.fields(AREAS)?);
    let area = |name| {
        let place = places.need(name)?.fields(AREA_KEYS)?;
        Ok(Area { offset: place.need("offset")?.number(0..=u32::MAX)?, size: size(place.need("size")?)? })
    };
    let areas = Areas {
        size: size(whole)?,
        control: area("control")?,
        outputs: area("outputs")?,
        inputs: area("inputs")?,
        parameters: area("parameters")?,
        record: area("record")?,
        diagnoses: area("diagnoses")?,
    };
    let controller = BusController::new(areas).map_err(|error| {
        let place = places.get(error.area).unwrap_or(whole);
        place.problem(
            format!("`{}` {}", error.area, error.problem),
            "give each area a place of its own within the memory",
        )
    })?;
    Ok((Model::BusController, Box::new(controller)))
}

fn i2c_address(fields: Fields) -> Result<u8> {
    let address = fields.need("address")?;
    address.number(0x08..=0x77).map_err(|problem| match address.number(0x80..=0xEF_u8) {
        Ok(byte) => Problem {
            remedy: format!("{}; without its R/W bit, this is `{:#04x}`", problem.remedy, byte >> 1),
            ..problem
        },
        Err(_) => problem,
    })
}

fn size(node: &Node) -> Result<u32> {
    Ok(node.quantity(&SIZE, "1 B"..="1 MiB")? as u32)
}

fn window_size(node: &Node) -> Result<u32> {
    Ok(node.quantity(&SIZE, "1 B"..="16 MiB")? as u32)
}
