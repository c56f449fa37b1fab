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

/// Each MCU has the same images.
pub fn test(assembly: &Assembly, vector_table: Option<u32>) -> String {
    let each = |rest: &str| Vec::from_iter(assembly.board.mcu_names().map(|mcu| format!("{mcu}.{rest}"))).join(", ");
    let handlers = FAULT_VECTORS.map(|vector| handler(assembly, vector_table, vector));
    let known = DEAD_ENDS.into_iter().filter(|name| can_be_watched(assembly, name));
    let ends = Vec::from_iter(BTreeSet::from_iter(handlers.into_iter().flatten().chain(known)).into_iter().map(string));

    let mut text = "format: 1\nname: The firmware boots\ntags: [smoke]\nuse: my.setup.yaml\n".to_string();
    if handlers[0].is_none() {
        text += "# The handler of HardFault has no name of its own in this image, so a fault can go unseen here.\n";
    }
    for name in DEAD_ENDS.into_iter().filter(|name| is_inlined(assembly, name)) {
        text += &format!("# The calls of {name} cannot be seen, as the compiler has inlined it.\n");
    }
    let mcus = Vec::from_iter(assembly.board.mcu_names());
    if !ends.is_empty() {
        text += "monitors:\n";
        text.extend(
            mcus.iter()
                .map(|mcu| format!("  {mcu} is sound: {{ never: {{ {mcu}.reaches: [{}] }} }}\n", ends.join(", "))),
        );
        text += &format!("always: [{}]\n", Vec::from_iter(mcus.iter().map(|mcu| format!("{mcu} is sound"))).join(", "));
    }
    text += "steps:\n  - power: on\n";
    text += &match assembly.main(0) {
        Some(_) => format!("  - await: {{ {}, within: 1 s }} # it has come to main\n", each("started: true")),
        None => "  - wait: 1 ms\n".into(),
    };
    text += "  # A lock-up fails any test, and a reset by a watchdog or by software pulls NRST low.\n";
    text += &format!("  - expect: {{ {}, for: 1 s }}\n", each("NRST: high"));
    text += "  # This fails for a loop that is no way to idle, such as a wait for a ready flag that never comes.\n";
    text + &format!("  - not_stuck: [{}]\n{UNTOLD}", mcus.join(", "))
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
