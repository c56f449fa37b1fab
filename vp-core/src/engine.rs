//! What executes instructions.

use dyn_clone::DynClone;

use crate::Counts;
use crate::cortex_m::System;

/// Every engine leaves a [`System`] exactly as [`Interpreter`] would, and counts the same.
pub trait Engine: DynClone + Send + Sync {
    /// Executes instructions for as long as [`System::budget`] is above zero, and the next one does not
    /// [meet a trap](System::meets_trap).
    fn run(&mut self, system: &mut System);

    /// Adds what it executed other than by [`System::step`].
    fn add_counts(&self, _counts: &mut Counts) {}

    /// For an engine that checks the interpreter. `instructions` gives how many the core has counted, with it or without.
    fn comparison(&self, _instructions: &dyn Fn() -> u64) -> Option<Comparison> {
        None
    }
}

/// How much of a run an independent CPU has confirmed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Comparison {
    /// The instructions after which both agreed.
    pub agreed: u64,
    /// How often each other thing happened.
    pub left_out: Vec<(&'static str, u64)>,
}

dyn_clone::clone_trait_object!(Engine);

/// The reference engine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interpreter;

impl Engine for Interpreter {
    fn run(&mut self, system: &mut System) {
        while system.budget() > 0 && !system.meets_trap() {
            system.step();
        }
    }
}
