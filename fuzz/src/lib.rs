//! What each fuzz target does with its input, and what it starts from. `cli/tests/cli/fuzz.rs` compiles this too, and
//! runs every target on its seeds and on what fuzzing has found.

mod binary;
mod code;
mod files;
#[path = "../../cli/src/debug/framing.rs"]
#[allow(dead_code)]
mod framing;
mod project;
mod text;
mod wire;

use std::collections::BTreeSet;
use std::path::Path;

pub struct Target {
    pub name: &'static str,
    /// Panics at a fault. Returns whether the input was taken as sound.
    pub run: fn(&[u8]) -> bool,
    pub seeds: fn() -> Vec<Vec<u8>>,
}

pub const TARGETS: [Target; 17] = [
    Target { name: "decoder", run: code::decoder, seeds: code::opcodes },
    Target { name: "engines", run: code::engines, seeds: code::programs },
    Target { name: "image", run: binary::image, seeds: binary::images },
    Target { name: "debug_info", run: binary::debug_info, seeds: binary::small_elfs },
    Target { name: "counts", run: binary::counts, seeds: binary::stored_runs },
    Target { name: "yaml", run: text::yaml, seeds: files::tests },
    Target { name: "quantity", run: text::quantity, seeds: text::quantities },
    Target { name: "uppaal", run: text::uppaal, seeds: text::models },
    Target { name: "test", run: files::test, seeds: files::tests },
    Target { name: "expression", run: files::expression, seeds: files::expressions },
    Target { name: "board", run: files::board, seeds: files::boards },
    Target { name: "device", run: files::device, seeds: files::devices },
    Target { name: "campaign", run: files::campaign, seeds: files::campaigns },
    Target { name: "review", run: files::review, seeds: files::reviews },
    Target { name: "csv", run: files::csv, seeds: files::recordings },
    Target { name: "gdb", run: wire::gdb, seeds: wire::packets },
    Target { name: "dp", run: wire::dp, seeds: wire::answers },
];

const EXTREMES: &str = "0 -1 255 256 65536 2147483647 -2147483648 4294967295 4294967296 9223372036854775807 \
    18446744073709551615 170141183460469231731687303715884105727 1e308 1e-308 0.000000001 .nan é °";

pub fn run(name: &str, data: &[u8]) -> bool {
    (target(name).run)(data)
}

/// Writes the seeds to `corpus/` in the folder `FSVP_FUZZ_FOLDER`, if there is one, and their words to `dictionary`.
pub fn sow(name: &str) {
    let Some(folder) = std::env::var_os("FSVP_FUZZ_FOLDER") else { return };
    let (folder, seeds) = (Path::new(&folder), (target(name).seeds)());
    for (number, seed) in seeds.iter().enumerate() {
        project::write(&folder.join(format!("corpus/seed-{number}")), seed);
    }
    let texts = seeds.iter().filter_map(|seed| str::from_utf8(seed).ok());
    let words = texts.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let words = BTreeSet::from_iter(words.filter(|word| (2..30).contains(&word.len())).chain(EXTREMES.split(' ')));
    let line = |word: &str| format!("\"{}\"\n", String::from_iter(word.bytes().map(|byte| format!("\\x{byte:02x}"))));
    project::write(&folder.join("dictionary"), String::from_iter(words.into_iter().map(line)));
}

fn target(name: &str) -> &'static Target {
    TARGETS.iter().find(|target| target.name == name).expect("a target has this name")
}
