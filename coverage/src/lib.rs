//! Coverage metrics from an image, edge counts and DWARF. It knows no board.
//!
//! [`Program::analyse`] lists what can be covered, from the image alone; [`Program::coverage`] adds what ran.
//! Where the evidence is in doubt, an item stays in the total and is not covered.

mod branches;
mod code;
mod decisions;
mod disassembly;
mod dwarf;
mod elf;
mod functions;
mod lines;
mod metrics;
mod paths;
mod program;
mod proof;
mod source;
mod syntax;
mod tables;
mod unwind;
mod warnings;

pub use encoding_rs::Encoding;
pub use metrics::{
    Branch, Coverage, Decision, DecisionKind, Definition, Function, Goal, Items, Line, NotLinked, Obstacle, Outcome,
    Ratio, Status, Totals, Way,
};
pub use program::{Listed, Location, Program};
pub use source::Source;
pub use unwind::CallFrames;
