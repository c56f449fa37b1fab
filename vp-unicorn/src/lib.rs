//! The interpreter in lock step with Unicorn, an independent Cortex-M3. `docs/unicorn.md` says what is compared.
//!
//! Unicorn cannot stop inside an IT block, and a machine must stay a plain value. So the interpreter goes a little
//! ahead and leaves a [trace], a [peer] runs the same instructions, and the two are [compared](compare).

#![cfg(feature = "unicorn")]

mod compare;
mod difference;
mod engine;
mod gaps;
mod peer;
#[cfg(test)]
mod tests;
mod trace;

pub use engine::LockStep;
