//! The fast engine. It interprets cold code, and compiles hot regions of flash with Cranelift.
//!
//! Compiled code does only the common case of an instruction. For anything else it stops before that instruction, with
//! the state exact, and the reference interpreter takes over. So faults exist only once.

mod backend;
mod background;
mod code;
mod counters;
mod effects;
mod emit;
mod engine;
mod frame;
mod heat;
mod lane;
mod loops;
mod native;
mod plan;
mod profile;
mod region;
mod settings;

pub use background::Job;
pub use code::Code;
pub use engine::Jit;
pub use settings::{Optimisation, Settings};
