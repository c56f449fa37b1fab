//! The Cortex-M3 against QEMU, binutils and the manuals. `docs/core.md` says what each of them confirms.

mod cases;
mod decoder;
mod differential;
mod hostile;
mod opcodes;
mod qualification;
mod system;
mod tools;
