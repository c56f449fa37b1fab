//! The interpreter against Unicorn, one opcode at a time and in whole runs.

mod bench;
mod broken;
mod departures;
mod encodings;
// The opcodes that QEMU and binutils are asked about.
#[allow(dead_code)]
#[path = "../../../cli/tests/conformance/opcodes.rs"]
mod opcodes;
mod runs;
