//! The YAML files of a project, and what they name.

use std::cell::{Cell, RefCell};

use fsvp_boards::{Loader, yaml};
use fsvp_core::{Interpreter, Time};
use fsvp_scenario::{Replacement, read_one};

use super::project::{below, bytes, check, contents, path, put};
use super::text::assert_placed;

const MOST_RECORDINGS: u32 = 500;

thread_local! {
    /// It keeps the boards and images, which take longer to read than a test.
    static LOADER: RefCell<Loader> = RefCell::new(loader());
    static RECORDINGS: Cell<u32> = const { Cell::new(0) };
}

pub fn test(data: &[u8]) -> bool {
    let name = path("test-cases/any/t.yaml").display().to_string();
    let read = |loader: &mut Loader| read_one(&yaml::parse(&name, data)?, &Replacement::default(), loader).map(drop);
    LOADER.with_borrow_mut(read).inspect_err(assert_placed).is_ok()
}

/// As a condition, and as a value.
pub fn expression(data: &[u8]) -> bool {
    let text = String::from_utf8_lossy(data);
    let (holds, value) = (yaml::scalar(&text), yaml::scalar(&format!("$({text})")));
    let steps = [
        format!("{{ await: {{ holds: {holds}, within: 1 s }} }}"),
        format!("{{ await: {{ fcpu.state: data exchange, within: {value} }} }}"),
    ];
    let file = |step| format!("{{ format: 1, name: t, use: ../f-diq.setup.yaml, steps: [{{ power: on }}, {step}] }}");
    steps.map(|step| test(file(step).as_bytes())).contains(&true)
}

/// One that is sound is also switched on.
pub fn board(data: &[u8]) -> bool {
    let (file, mut loader) = (put("examples/uart/t.board.yaml", data), loader());
    let Ok(board) = loader.board_file(&file).inspect_err(assert_placed) else { return false };
    let Ok(assembly) = loader.assemble(board, |loader, _| loader.firmware(&path("idle.bin"))) else { return false };
    let mut machine = assembly.machine();
    machine.set_power(true);
    machine.run_until(Time::from_us(20));
    true
}

pub fn device(data: &[u8]) -> bool {
    check(&put("examples/uart/t.device.yaml", data))
}

pub fn campaign(data: &[u8]) -> bool {
    check(&put("test-cases/campaigns/t.yaml", data))
}

/// Justifications and requirements.
pub fn review(data: &[u8]) -> bool {
    check(&put("t.yaml", data))
}

/// A recorded voltage.
pub fn csv(data: &[u8]) -> bool {
    // The loader reads each name once.
    let number = RECORDINGS.replace((RECORDINGS.get() + 1) % MOST_RECORDINGS);
    if number == 0 {
        LOADER.set(loader());
    }
    put(&format!("test-cases/any/{number}.csv"), data);
    let steps =
        format!("set: {{ probe: {{ csv: {number}.csv }} }}, await: {{ probe: {{ at_most: 1 V }}, within: 1 ms }}");
    let files = "board: bare.board.yaml, firmware: ../../idle.bin";
    test(format!("{{ format: 1, name: t, {files}, steps: [power: on, {steps}] }}").as_bytes())
}

/// The shipped ones, as if they all lay in one folder.
pub fn tests() -> Vec<Vec<u8>> {
    let files =
        below("test-cases", &["yaml"]).into_iter().filter(|file| !file.parent().unwrap().ends_with("campaigns"));
    let moved = |file: std::path::PathBuf| {
        let folder = file.parent().unwrap().file_name().unwrap().display().to_string();
        std::fs::read_to_string(file).unwrap().replace("\nuse: ", &format!("\nuse: ../{folder}/")).into_bytes()
    };
    files.map(moved).collect()
}

pub fn expressions() -> Vec<Vec<u8>> {
    bytes([
        "fcpu.good_cycles > 3 and not (fcpu.number mod 2 == 0 or true)",
        "max(1 s, 150 ms * 7 / 2) + abs(-3 us) * round(2.5) - min(1 ms, 2 ms)",
        "signed(0xFF & ~3 | 1 << 4 ^ 9 >> 1, 8) <= floor(10 % * 55) + ceil(0.1)",
        "voltage(output0) >= 3.3 V || !on('output0') && $fcpu.source != 1",
    ])
}

pub fn boards() -> Vec<Vec<u8>> {
    let shipped = below("boards", &["yaml"]).into_iter().filter(|file| file.parent().unwrap().ends_with("boards"));
    shipped.map(|file| std::fs::read(file).unwrap()).chain(contents("examples/uart", ".board.yaml")).collect()
}

pub fn devices() -> Vec<Vec<u8>> {
    let moved = |file: std::path::PathBuf| {
        let folder = file.parent().unwrap().file_name().unwrap().display().to_string();
        std::fs::read_to_string(file).unwrap().replace("\nscript: ", &format!("\nscript: ../{folder}/")).into_bytes()
    };
    below("examples", &[".device.yaml"]).into_iter().map(moved).collect()
}

pub fn campaigns() -> Vec<Vec<u8>> {
    contents("test-cases/campaigns", ".yaml")
}

pub fn reviews() -> Vec<Vec<u8>> {
    bytes([
        "format: 1\nrequirements:\n  ADDR-1: A module takes an address.\n",
        "format: 1\njustifications:\n  - { file: p.c, function: f, fingerprint: \"0f3c5d1e8a7b2c49\", \
        item: [condition a > 5], reason: Defensive., author: Team }\n",
    ])
}

pub fn recordings() -> Vec<Vec<u8>> {
    let own = bytes([
        "sep=;\nA title\nZeit;U\nms;mV\n-1,5;3300\n# a comment\n2;1e3\n2;0\n",
        "t [us]\tU/V\n0\t1 V\n\"5 ms\"\t−2.5\n",
    ]);
    contents("examples", ".csv").into_iter().chain(own).collect()
}

fn loader() -> Loader {
    Loader::new(0, |_, _| Ok(Box::new(Interpreter)))
}
