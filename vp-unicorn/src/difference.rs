//! What is said of the first difference.

use std::fmt::{self, Write};

use fsvp_core::cortex_m::{Access, REGISTERS, SPECIAL_REGISTERS};
use fsvp_core::isa;

use crate::compare::Outcome;
use crate::trace::{Event, PC, Registers, Step};

pub struct Difference {
    pub pc: u32,
    text: String,
}

impl Difference {
    pub fn new(step: &Step, ours: &Outcome, theirs: &Outcome) -> Difference {
        let registers = (0..REGISTERS).filter(|&n| ours.registers[n] != theirs.registers[n]).map(name);
        let others = [(ours.accesses != theirs.accesses, "accesses"), (ours.event != theirs.event, "the exception")];
        let parts = Vec::from_iter(registers.chain(others.iter().filter(|part| part.0).map(|part| part.1.into())));
        let (pc, opcode) = (step.before[PC], step.opcode);
        let text = format!(
            "the interpreter and Unicorn differ in {} after the instruction {opcode:#06x} ({}) at {pc:#010x}. \
             Before: {}. Interpreter: {ours}. Unicorn: {theirs}",
            parts.join(", "),
            isa::encoding_of(opcode).map_or("undefined", |row| row.name),
            listed(&step.before),
        );
        Difference { pc, text }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Display for Outcome<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&listed(&self.registers))?;
        for &Access { address, size, value, is_write } in self.accesses {
            let (verb, digits) = (if is_write { "stored" } else { "loaded" }, 2 * size.bytes() as usize);
            write!(f, ", {verb} {value:0digits$x} at {address:08x}")?;
        }
        match self.event {
            Event::Next => Ok(()),
            Event::SupervisorCall => f.write_str(", SVC"),
            Event::ExceptionReturn => f.write_str(", exception return"),
            Event::Breakpoint => f.write_str(", BKPT"),
            Event::Undefined => f.write_str(", UNDEFINSTR"),
            Event::NoCoprocessor => f.write_str(", NOCP"),
            Event::Unaligned => f.write_str(", UNALIGNED"),
            Event::Other(number) => write!(f, ", QEMU's exception {number}"),
        }
    }
}

fn listed(registers: &Registers) -> String {
    let mut text = String::new();
    for (number, value) in registers.iter().enumerate() {
        _ = write!(text, "{}{}={value:x}", if number > 0 { " " } else { "" }, name(number));
    }
    text
}

fn name(number: usize) -> String {
    match number {
        ..13 => format!("r{number}"),
        13..16 => ["sp", "lr", "pc"][number - 13].into(),
        _ => SPECIAL_REGISTERS[number - 16].into(),
    }
}
