//! The boot test for a user's image. It checks as much as the image's symbols allow.

use std::collections::BTreeSet;

use fsvp_boards::Assembly;
use fsvp_symbols::Miss;

use super::string;

/// Where ST's generated code, the C library and FreeRTOS end up when something has failed.
const DEAD_ENDS: [&str; 10] = [
    "Error_Handler",
    "_Error_Handler",
    "ErrorHandler",
    "assert_failed",
    "__assert_func",
    "__stack_chk_fail",
    "abort",
    "vAssertCalled",
    "vApplicationMallocFailedHook",
    "vApplicationStackOverflowHook",
];
const UNTOLD: &str =
    "  # A loop that looks like idling passes: an empty one with interrupts on, one that waits for a pin, a receiver or
  # an interrupt, and one that counts, as a blinking error handler does. So add an `await` for what your firmware does
  # once it runs, and name its own error handlers under `reaches` in a monitor.
";
/// Of HardFault, MemManage, BusFault and UsageFault, in the vector table.
const FAULT_VECTORS: [usize; 4] = [3, 4, 5, 6];

/// Each MCU comes with a board that has only its images.
pub fn test(mcus: &[(&str, Assembly)], vector_table: Option<u32>) -> String {
    let names = Vec::from_iter(mcus.iter().map(|&(mcu, _)| mcu));
    let each = |mcus: &[&str], rest: &str| Vec::from_iter(mcus.iter().map(|mcu| format!("{mcu}.{rest}"))).join(", ");

    let mut text = "format: 1\nname: The firmware boots\ntags: [smoke]\nuse: my.setup.yaml\n".to_string();
    if mcus.iter().any(|(_, assembly)| handler(assembly, vector_table, FAULT_VECTORS[0]).is_none()) {
        text += "# The handler of HardFault has no name of its own in this image, so a fault can go unseen here.\n";
    }
    for name in DEAD_ENDS.into_iter().filter(|name| mcus.iter().any(|(_, assembly)| is_inlined(assembly, name))) {
        text += &format!("# The calls of {name} cannot be seen, as the compiler has inlined it.\n");
    }
    let (monitors, always): (String, Vec<_>) = mcus
        .iter()
        .filter_map(|(mcu, assembly)| {
            let (name, ends) = (format!("{mcu} is sound"), dead_ends(assembly, vector_table));
            (!ends.is_empty())
                .then(|| (format!("  {name}: {{ never: {{ {mcu}.reaches: [{}] }} }}\n", ends.join(", ")), name))
        })
        .unzip();
    if !always.is_empty() {
        text += &format!("monitors:\n{monitors}always: [{}]\n", always.join(", "));
    }
    text += "steps:\n  - power: on\n";
    let with_main = Vec::from_iter(mcus.iter().filter(|(_, assembly)| assembly.main(0).is_some()).map(|&(mcu, _)| mcu));
    if !with_main.is_empty() {
        text += &format!("  - await: {{ {}, within: 1 s }} # it has come to main\n", each(&with_main, "started: true"));
    }
    if with_main.len() < mcus.len() {
        text += "  - wait: 1 ms\n";
    }
    text += "  # A lock-up fails any test, and a reset by a watchdog or by software pulls NRST low.\n";
    text += &format!("  - expect: {{ {}, for: 1 s }}\n", each(&names, "NRST: high"));
    text += "  # This fails for a loop that is no way to idle, such as a wait for a ready flag that never comes.\n";
    text + &format!("  - not_stuck: [{}]\n{UNTOLD}", names.join(", "))
}

fn dead_ends(assembly: &Assembly, vector_table: Option<u32>) -> Vec<String> {
    let handlers = FAULT_VECTORS.into_iter().filter_map(|vector| handler(assembly, vector_table, vector));
    let known = DEAD_ENDS.into_iter().filter(|name| can_be_watched(assembly, name));
    BTreeSet::from_iter(handlers.chain(known)).into_iter().map(string).collect()
}

fn handler(assembly: &Assembly, vector_table: Option<u32>, vector: usize) -> Option<&str> {
    let flash = assembly.flash().next()?;
    let table = vector_table.map_or(0, |address| address % flash.span().base) as usize;
    let entry = u32::from_le_bytes(*flash.bytes().get(table + 4 * vector..)?.first_chunk()?) & !1;
    let mut functions = assembly.firmware().next()?.iter().flat_map(|image| image.symbols().functions());
    functions.find(|&(name, at, _)| at == entry && can_be_watched(assembly, name)).map(|(name, ..)| name)
}

fn can_be_watched(assembly: &Assembly, name: &str) -> bool {
    assembly.firmware().flatten().any(|image| image.symbols().function(name).is_ok())
}

fn is_inlined(assembly: &Assembly, name: &str) -> bool {
    let mut found = assembly.firmware().flatten().map(|image| image.symbols().function(name));
    found.any(|function| matches!(function, Err(Miss::Unusable { why, .. }) if why.contains("inlined")))
}
