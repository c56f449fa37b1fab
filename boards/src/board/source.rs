//! What a board or a test puts on a net: a level, a voltage or a wave.

use std::sync::Arc;

use fsvp_core::Time;
use fsvp_core::model::{Circuit, Drive, NetId, Placement, Port};
use fsvp_devices::{Generator, Shape, Wave};

use super::Net;
use crate::yaml::{FREQUENCY, Fields, Node, VOLTAGE};
use crate::{Loader, Result};

/// Each with the keys that it takes beside `noise` and `step`.
const SHAPES: [(&str, &[&str]); 4] =
    [("constant", &[]), ("ramp", &["repeat"]), ("sine", &[]), ("csv", &["column", "repeat"])];
pub(super) const WAVE_KEYS: &[&str] = &["constant", "ramp", "sine", "csv", "noise", "step", "repeat", "column"];
pub(super) const SINE_KEYS: &[&str] = &["around", "amplitude", "frequency"];
pub(super) const RAMP_KEYS: &[&str] = &["from", "to", "in"];
const USUAL_STEP: Time = Time::from_us(100);
const SHORTEST_STEP: Time = Time::from_ns(100);
/// The least that a ramp or the period of a sine is cut into, unless the user says otherwise.
const STEPS: u64 = 32;
/// In microvolts: well above what 5 V logic gives, and below the supplies of the field.
const MOST_AT_PIN: f64 = 8e6;

#[derive(Clone, Debug)]
pub enum Source {
    Level(Drive),
    Wave(Arc<Wave>),
}

impl Net {
    /// What the pins get of the voltage that `node` gives, in microvolts.
    pub fn microvolts(&self, node: &Node) -> Result<i32> {
        Ok((f64::from(microvolts(node)?) / self.divider).round() as i32)
    }

    /// A voltage at the pins, as it is before the divider, to a tenth of a millivolt.
    pub fn volts(&self, microvolts: i32) -> f64 {
        (f64::from(microvolts) * self.divider / 100.0).round() / 1e4
    }

    /// A voltage or a wave.
    pub fn source(&self, node: &Node, loader: &mut Loader) -> Result<Source> {
        let source = self.read_source(node, loader)?;
        let peak = match &source {
            Source::Level(Drive::Analog(microvolts)) => f64::from(*microvolts),
            Source::Level(_) => 0.0,
            Source::Wave(wave) => f64::from(highest(&wave.shape)) / self.divider,
        };
        if self.is_at_mcu && peak > MOST_AT_PIN {
            let (volts, remedy) = ((peak / 1e5).round() / 10.0, "if the board has a `divider`, give it to the net");
            loader.note(format!("note: {}: {volts} V at a pin would destroy the MCU; {remedy}", node.place));
        }
        Ok(source)
    }

    fn read_source(&self, node: &Node, loader: &mut Loader) -> Result<Source> {
        if !node.is_map() {
            return Ok(Source::Level(Drive::Analog(self.microvolts(node)?)));
        }
        let Some(&(name, keys)) = SHAPES.iter().find(|(name, _)| node.get(name).is_some()) else {
            node.fields(WAVE_KEYS)?;
            return Err(node.problem("the wave has no shape", "add `constant`, `ramp`, `sine` or `csv`"));
        };
        let fields = node.fields(&[&[name, "noise", "step"], keys].concat())?;
        let (shape, length) = shape(name, fields, loader)?;
        let step = match fields.get("step") {
            Some(step) if step.duration()? < SHORTEST_STEP => {
                return Err(step.problem(format!("`{step}` is too short"), format!("use {SHORTEST_STEP} or more")));
            }
            Some(step) => step.duration()?,
            None => (length / STEPS).clamp(SHORTEST_STEP, USUAL_STEP),
        };
        let noise = fields.read("noise", |noise| noise.quantity(&VOLTAGE, "0 V"..="1000 V"))?.unwrap_or(0) as i32;
        Ok(Source::Wave(Arc::new(Wave { shape, noise, seed: self.seed, divider: self.divider, step })))
    }

    /// Puts `source` on one of its ends. `None` leaves that to the board again.
    pub fn feed(&self, circuit: &mut Circuit, end: NetId, source: Option<&Source>) {
        let (drive, wave) = match source.or(self.supply.as_ref()) {
            Some(Source::Wave(wave)) => (Drive::Float, Some(wave.clone())),
            Some(Source::Level(drive)) => (*drive, None),
            None => (Drive::Float, None),
        };
        // One instrument gives all that the net ever gets, so it never floats or contends between two sources.
        let generator = circuit.device_on::<Generator>(end).unwrap_or_else(|| {
            let id = circuit.add_device("generator", Placement::Bench, Box::new(Generator::default()));
            circuit.connect(id, Port(0), end);
            id
        });
        circuit.with(generator, |generator: &mut Generator, cx| match wave {
            Some(wave) => generator.play(cx, wave),
            None => generator.hold(cx, drive),
        });
    }
}

/// With how long a ramp or a period takes.
fn shape(name: &str, fields: Fields, loader: &mut Loader) -> Result<(Shape, Time)> {
    let (node, repeats) = (fields.need(name)?, fields.read("repeat", Node::boolean)?.unwrap_or(false));
    let (points, length): (Arc<[_]>, _) = match name {
        "sine" => {
            let sine = node.fields(SINE_KEYS)?;
            let (middle, amplitude) = (microvolts(sine.need("around")?)?, microvolts(sine.need("amplitude")?)?);
            let millihertz = sine.need("frequency")?.quantity(&FREQUENCY, "0.001 Hz"..="1 MHz")? as u64;
            return Ok((Shape::Sine { middle, amplitude, millihertz }, Time::from_secs(1000) / millihertz));
        }
        "ramp" => {
            let ramp = node.fields(RAMP_KEYS)?;
            let (from, to, length) = (ramp.need("from")?, ramp.need("to")?, ramp.need("in")?.duration()?);
            ([(Time::ZERO, microvolts(from)?), (length, microvolts(to)?)].into(), length)
        }
        "csv" => (loader.recording(node, fields.get("column"))?, Time::NEVER),
        _ => ([(Time::ZERO, microvolts(node)?)].into(), Time::NEVER),
    };
    if repeats && points.last().is_none_or(|&(end, _)| end < Time::from_us(1)) {
        return Err(node.problem("a wave shorter than 1 µs cannot repeat", "make it longer, or remove `repeat`"));
    }
    Ok((Shape::Points { points, repeats }, length))
}

fn highest(shape: &Shape) -> i32 {
    match shape {
        Shape::Points { points, .. } => points.iter().map(|point| point.1).max().unwrap_or(0),
        Shape::Sine { middle, amplitude, .. } => middle.saturating_add(amplitude.abs()),
    }
}

fn microvolts(node: &Node) -> Result<i32> {
    if matches!(node.as_text(), Some("0" | "1")) {
        let remedy = format!("write `{node} V`; in a test, a logic level is `high` or `low`");
        return Err(node.problem(format!("`{node}` is not a voltage"), remedy));
    }
    Ok(node.quantity(&VOLTAGE, "-1000 V"..="1000 V")? as i32)
}
