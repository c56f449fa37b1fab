//! The schemas of a test and of a set-up file.

use fsvp_boards::yaml::{Note, Schema, Shape};
use fsvp_boards::{Loader, device_setting_shape};
use fsvp_fcpu::{Cause, State};

use super::controller::{NEEDED, OPTIONAL, SETTINGS};
use super::definitions::{IMAGE_KEYS, KEYS};
use super::expressions::HOLDS;
use super::models::schema as of_models;
use super::module_conditions::SUBJECTS;
use super::steps::STEPS;
use super::{TEST_KEYS, black_channel, monitors};
use crate::data::{CHECKSUM_KEYS, FIELD_KEYS, RECORD_KEYS};

pub fn test_schema() -> Schema {
    let file = Shape::mapping(&[TEST_KEYS, KEYS].concat(), &file_notes());
    document("fsvp test", file.needs(&["format", "name"]))
}

pub fn setup_schema() -> Schema {
    document("fsvp set-up", Shape::mapping(KEYS, &file_notes()).needs(&["format"]))
}

fn document(title: &str, file: Shape) -> Schema {
    let parts =
        [("steps", step().list()), ("conditions", conditions()), ("settings", settings()), ("fields", fields())];
    file.document(title, &parts)
}

fn file_notes() -> Vec<Note> {
    let fields = || Shape::defined("fields");
    let image = Shape::mapping(IMAGE_KEYS, &[("inputs", "From the module", fields()), ("outputs", "To it", fields())]);
    let record = [
        ("index", "Its number on the bus", Shape::any()),
        ("offset", "Where it lies in a memory", Shape::any()),
        ("wrong_length", "For generated tests: the status for another length", Shape::any()),
        ("out_of_order", "For generated tests: the status at a wrong step", Shape::any()),
        ("fields", "By name, one after the other", fields()),
    ];
    vec![
        ("name", "What the test shows; no other may have it", Shape::any()),
        ("verifies", "The requirements that it is evidence for", Shape::any()),
        ("tags", "Words for --tag and --skip-tag", Shape::any()),
        ("cases", "Each row makes a test, with its values in place of $name", Shape::any().by_name().list()),
        ("steps", "What is done and checked, in order", Shape::defined("steps")),
        ("keep_going", "After a step that fails, do the others too", Shape::boolean()),
        ("observe", "Conditions that are watched, and decide nothing", Shape::defined("conditions").one_or_more()),
        ("use", "One set-up file, or a list", Shape::any()),
        ("board", "A built-in board, or the path of a board file", Shape::like(Loader::built_in_boards())),
        ("firmware", "The path of an image, a list, or either for each MCU", Shape::any()),
        ("vector_table", "The address to boot from when the bootloader is missing", Shape::any()),
        ("memory_tests", "Functions that overwrite variables and put them back", Shape::any()),
        ("process_image", "The F-CPU's cyclic data", image.clone()),
        ("process_images", "The same for single modules, by bus controller", image.by_name()),
        ("diagnoses", "Names for the codes of diagnoses", Shape::any().by_name()),
        ("record_status", "Names for the answers to reads and writes", Shape::any().by_name()),
        ("checksums", "CRCs by name", Shape::mapping(CHECKSUM_KEYS, &[]).by_name()),
        ("records", "Layouts by name", Shape::mapping(RECORD_KEYS, &record).by_name()),
        ("monitors", "Rules by name, for `always`", monitor().by_name()),
        ("sequences", "Steps by name, for `do`; $name is an argument", Shape::defined("steps").by_name()),
        ("models", "Timed automata by name, for `explore`, `attach` and `always`", of_models::model().by_name()),
        ("states", "State machines of the firmware by name, for `always`", of_models::state_machine().by_name()),
        ("timing", "The times to measure, and their limits", of_models::timing()),
        ("given", "Settings before the first step", Shape::defined("settings")),
        ("always", "The monitors that watch the whole test", Shape::any()),
    ]
}

fn step() -> Shape {
    let timed = |key: &'static str, text| {
        Shape::open(&[key], &[(key, text, Shape::duration())], Shape::any()).and(Shape::defined("conditions"))
    };
    let transfer = [
        ("status", "The answer that is expected", Shape::any()),
        ("within", "How long the answer may take", Shape::duration()),
    ];
    let transfer = Shape::open(&["status", "within"], &transfer, Shape::any());
    let notes = [
        ("power", "Switches the board, which starts without power", Shape::like(["on", "off", "cycle"])),
        ("wait", "Lets time pass", Shape::duration()),
        ("set", "Changes nets, devices and the F-CPU", Shape::defined("settings")),
        ("fault", "Injects a hardware fault", Shape::mapping(&super::faults::keys(), &[])),
        ("await", "Waits until all conditions hold at once", timed("within", "The time limit").needs(&["within"])),
        ("expect", "Checks conditions now, or all through a time", timed("for", "How long they must hold")),
        ("not_stuck", "Fails if one of these MCUs is in a loop that is no way to idle", Shape::any()),
        ("write", "Writes a data record", transfer.clone()),
        ("read", "Reads a data record, and checks it", transfer.or(Shape::any())),
        ("send", "Starts a write, and goes on at once", Shape::any().by_name()),
        ("fcpu", "Acts as the operator", Shape::like(["acknowledge", "restart"])),
        ("do", "Runs a sequence", Shape::any()),
        ("explore", "Lets a model's drivers and observers run", of_models::explore()),
        ("stimulate", "Draws stimuli at random intervals", of_models::stimulate()),
        ("attach", "Starts a model's observers", Shape::any()),
        ("tell", "Speaks to attached observers in a driver's place", of_models::tell()),
    ];
    Shape::mapping(&Vec::from_iter(STEPS.iter().map(|&(key, _)| key)), &notes).with_one_key()
}

fn conditions() -> Shape {
    let notes = [
        ("fcpu.state", "Of the connection", Shape::like(State::ALL.map(|state| state.name()))),
        ("fcpu.outputs_released", "Whether the module may drive its outputs", Shape::boolean()),
        ("fcpu.inputs", "Fields of the process image", Shape::any()),
        ("fcpu.fault", "What began the latest disturbance", Shape::like(Cause::NAMES.iter().chain(&["none"]))),
        ("fcpu.ipar_ok", "Whether the module has taken new iParameters", Shape::boolean()),
        ("fcpu.good_cycles", "The answers with process values so far", Shape::any()),
        ("fcpu.number", "The consecutive number", Shape::any()),
        ("fcpu.disturbed_frames", "The frames that the black channel has hit", Shape::any()),
        ("diagnosis", "One that is pending", Shape::like(["none"])),
        ("diagnoses", "All that are pending", Shape::like(["none"])),
        ("console", "Text that the firmware has printed by semihosting", Shape::any()),
        (HOLDS, "An expression that is true", Shape::any()),
        ("reaches", "A function, as it is called. Like var.PATH and calls.NAME, it may follow `MCU.`", Shape::any()),
        ("started", "Whether the firmware has come to main", Shape::boolean()),
    ];
    let forms = [
        ("not", "The opposite", Shape::any()),
        ("at_least", "The lowest value that will do", Shape::any()),
        ("at_most", "The highest value that will do", Shape::any()),
        ("blinks", "In `expect` with `for`: at this frequency", Shape::like(["2 Hz"])),
        ("duty", "With `blinks`: the share of the period that it is on", Shape::like(["25 %"])),
        ("tolerance", "Of each time on and off", Shape::like(["10 %"])),
    ];
    let keys = Vec::from_iter(forms.iter().map(|note| note.0));
    let wanted = Shape::open(&keys, &forms, Shape::any()).or_like(["on", "off", "high", "low"]);
    Shape::open(&[SUBJECTS, &["console", HOLDS, "reaches", "started"]].concat(), &notes, wanted)
}

fn settings() -> Shape {
    let parameters = [
        ("source", "F_Source_Add", Shape::any()),
        ("destination", "F_Dest_Add", Shape::any()),
        ("watchdog", "F_WD_Time", Shape::like(["150 ms"])),
        ("sil", "F_SIL", Shape::like(["1", "2", "3", "none"])),
        ("crc_length", "F_CRC_Length, in bytes", Shape::like(["3", "4"])),
        ("cycle", "In `given`: the bus cycle", Shape::like(["2 ms"])),
    ];
    let notes = [
        ("fcpu", "The F-parameters", Shape::mapping(&[&NEEDED[..], &OPTIONAL, &["cycle"]].concat(), &parameters)),
        ("fcpu.outputs", "Fields of the process image", Shape::any().by_name()),
        ("fcpu.activate_fv", "The safety program passivates the module", Shape::boolean()),
        ("fcpu.ipar_en", "The safety program permits new iParameters", Shape::boolean()),
        ("fcpu.sends_parameters", "Whether a module that is due for them gets the F-parameters", Shape::boolean()),
        ("fcpu.black_channel", "Faults of the telegrams", disturbance().one_or_more().or(Shape::words(["none"]))),
        ("console", "Hides from conditions what has been printed so far", Shape::like(["clear"])),
    ];
    Shape::open(&[SETTINGS, &["console"]].concat(), &notes, device_setting_shape())
}

fn disturbance() -> Shape {
    let notes = [
        ("fault", "What happens to a frame", Shape::choice(black_channel::FAULTS)),
        ("to", "Who gets the frame", Shape::like(["module", "fcpu"])),
        ("frame", "The first that is hit, from 1", Shape::any()),
        ("frames", "How many are hit", Shape::any()),
        ("probability", "That a frame is hit", Shape::like(["10 %"])),
    ];
    let faults = black_channel::FAULTS.iter().map(|&(name, (keys, _))| (name, keys));
    Shape::open(black_channel::KEYS, &notes, Shape::any()).by_word("fault", black_channel::KEYS, faults, &[])
}

fn monitor() -> Shape {
    let conditions = || Shape::defined("conditions");
    let notes = [
        ("expect", "What must always hold", conditions()),
        ("never", "What must never hold all at once", conditions()),
        ("while", "Only while this holds", conditions()),
        ("after", "Only once `while` has held this long", Shape::duration()),
        ("when", "Each time that this comes to hold", conditions()),
        ("then", "What must follow", conditions()),
        ("within", "How soon it must follow", Shape::duration()),
    ];
    Shape::mapping(monitors::KEYS, &notes)
}

fn fields() -> Shape {
    let notes = [
        ("bytes", "Its size", Shape::like(["1", "2", "4"])),
        ("default", "What is written when a step gives no value", Shape::any()),
        ("values", "Names for numbers", Shape::any().by_name()),
        ("range", "For generated tests: the least and the most that are accepted", Shape::any()),
        ("refused_with", "For generated tests: the status for a wrong value", Shape::any()),
        ("order", "Of its bytes", Shape::like(["big-endian", "little-endian"])),
        ("checksum", "In place of `bytes`: the name of a CRC over all bytes before it", Shape::any()),
    ];
    Shape::mapping(FIELD_KEYS, &notes).by_name()
}
