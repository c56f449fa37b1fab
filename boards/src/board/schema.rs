//! The schema of a board file, and the parts of it that tests share.

use super::devices::{AREA_KEYS, AREAS, COMMON_KEYS, MODELS};
use super::profibus::REPEATER_KEYS;
use super::source::{RAMP_KEYS, SINE_KEYS, WAVE_KEYS};
use super::{KEYS, MCU_KEYS, nets};
use crate::chip::chip_names;
use crate::device_file::framing_notes;
use crate::yaml::{Note, Schema, Shape};

pub fn board_schema() -> Schema {
    let mcu =
        Shape::mapping(MCU_KEYS, &[("chip", "A line, or a part such as stm32f205rb", Shape::words(chip_names()))]);
    let notes = [
        ("use", "A board to start from. An entry here replaces its own, and `none` removes one", Shape::any()),
        ("mcus", "The microcontrollers, by name", mcu.needs(&["chip"]).by_name()),
        ("devices", "The other parts, by name", device().or_like(["none"]).by_name()),
        ("nets", "What joins the pins, by the names that tests use", net().or_like(["none"]).by_name()),
        ("series", "Lists of nets that are `on` only together", Shape::any().list().by_name()),
    ];
    Shape::mapping(KEYS, &notes).needs(&["format"]).document("fsvp board", &[])
}

/// A voltage or a wave.
pub fn voltage_shape() -> Shape {
    Shape::mapping(WAVE_KEYS, &wave_notes()).or_like(["3.3 V"])
}

/// What a net or a device can be set to. Which it is, only the board can tell.
pub fn device_setting_shape() -> Shape {
    let words = ["on", "off", "high", "low", "released", "pressed", "absent", "fitted", "blank", "3.3 V"];
    Shape::open(WAVE_KEYS, &wave_notes().map(|(key, text, shape)| (key, text, shape.or(Shape::any()))), Shape::any())
        .or_like(words)
}

fn wave_notes() -> [Note; 8] {
    [
        ("constant", "A steady voltage", Shape::like(["3.3 V"])),
        ("ramp", "From one voltage to another in a time", Shape::mapping(RAMP_KEYS, &[]).needs(RAMP_KEYS)),
        ("sine", "A sine around a voltage", Shape::mapping(SINE_KEYS, &[]).needs(SINE_KEYS)),
        ("csv", "The path of a recording: time, then voltage", Shape::any()),
        ("column", "The heading or the number of the recording's voltage", Shape::any()),
        ("repeat", "Whether a ramp or a recording starts again", Shape::boolean()),
        ("noise", "The most that is added or taken away", Shape::like(["20 mV"])),
        ("step", "How often the net changes for what watches it", Shape::like(["100 us"])),
    ]
}

fn net() -> Shape {
    let notes = [
        ("pins", "Each as MCU.PIN or DEVICE.PIN", Shape::any().list()),
        ("pull", "A resistor", Shape::choice(nets::PULLS)),
        ("voltage", "A source that a test can turn", voltage_shape()),
        ("divider", "What a voltage is divided by before the pins", Shape::any()),
        ("latency", "Between MCUs: from one's change to the other's sight of it", Shape::like(["5 us"])),
        ("active", "The level that a test calls `on`", Shape::choice(nets::ACTIVE_LEVELS)),
    ];
    Shape::mapping(nets::KEYS, &notes).needs(&["pins"])
}

fn device() -> Shape {
    let common = [
        ("model", "A built-in model, or the path of a device file", Shape::like(MODELS.iter().map(|(name, _)| name))),
        ("mcu", "The MCU whose bus or pins it is on, if the board has several", Shape::any()),
        ("set", "Its starting state, in the words of a test", Shape::any()),
    ];
    let area = Shape::mapping(AREA_KEYS, &[]).needs(AREA_KEYS);
    let areas = Vec::from_iter(AREAS.iter().map(|&name| (name, "Its place in the memory", area.clone())));
    let own = [
        ("address", "On I2C, in 7 bits", Shape::any()),
        ("areas", "The parts of the dual-port memory", Shape::mapping(AREAS, &areas)),
        ("at", "Its address on the memory bus, from 0x60000000", Shape::any()),
        ("bits", "The length of the chain", Shape::like(["8", "16"])),
        ("bounce", "How long the contacts bounce", Shape::duration()),
        ("channels", "How many there are, up to 16", Shape::like(["4", "8"])),
        ("decay", "How long an input or a read-back stays high when nothing feeds it", Shape::duration()),
        ("drop_out", "How long the actuator stays on without current", Shape::duration()),
        ("pick_up", "How long the actuator needs current to come on", Shape::duration()),
        ("shunt", "The resistor at the analog input", Shape::like(["125 ohm"])),
        ("start_up", "How long it needs its supply before it conducts", Shape::duration()),
        ("common", "The level of COM when that is on no net", Shape::like(["low", "high"])),
        ("frequency", "Of the crystal", Shape::like(["8 MHz"])),
        ("ident", "The DP slave's Ident_Number", Shape::any()),
        ("page", "The bytes of one write", Shape::like(["8"])),
        ("reference", "The voltage of VREF when that is on no net", Shape::like(["3.3 V"])),
        ("size", "In bytes, KiB or MiB", Shape::like(["256", "2 KiB"])),
        ("station", "The DP slave's address", Shape::any()),
        ("switches", "How many there are", Shape::like(["8"])),
        ("channels", "How many there are", Shape::like(["4"])),
        ("start_up", "From getting its supply until it works", Shape::duration()),
        ("decay", "How long a level lingers once it is switched off", Shape::duration()),
        ("pick_up", "How long the actuator takes to go on", Shape::duration()),
        ("drop_out", "How long the actuator takes to go off", Shape::duration()),
        ("shunt", "The resistor that the current flows through", Shape::like(["125 ohm"])),
        ("station", "The slave's address", Shape::any()),
        ("master", "The master's address", Shape::like(["2"])),
        ("ident", "The slave's Ident_Number", Shape::any()),
        ("slot", "Of the F-parameter block", Shape::like(["1"])),
        ("watchdog", "The slave's DP watchdog", Shape::like(["100 ms", "none"])),
        ("user_parameters", "The bytes of Set_Prm before the F-parameter block", Shape::like(["80 00 08", "none"])),
        ("config", "The bytes of Chk_Cfg", Shape::any()),
        ("fail_safe", "Whether CLEAR sends no data, in place of zeros", Shape::boolean()),
        (
            "record_status",
            "What the status of a refused record is made of",
            Shape::like(["both error codes", "error code 2"]),
        ),
        ("mode", "Of the master", Shape::like(["operate", "clear", "stop"])),
        ("slot_time", "How long the master waits for an answer to begin", Shape::duration()),
        ("retries", "Before the module is offline", Shape::like(["1"])),
        ("repeater", "A repeater or radio link", Shape::mapping(REPEATER_KEYS, &[]).or_like(["none"])),
        ("write_time", "How long a write takes", Shape::like(["5 ms"])),
    ];
    let models = MODELS.iter().map(|&(name, (keys, _))| (name, keys));
    let device = Shape::open(COMMON_KEYS, &common, Shape::any()).needs(&["model"]);
    device.by_word("model", COMMON_KEYS, models, &[&own[..], &framing_notes()].concat())
}
