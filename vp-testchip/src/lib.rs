//! A small chip at 1 MHz and random programs for it. Only tests and fuzz targets use it, to compare engines.

mod beacon;
pub mod bench;
pub mod chip;
mod compare;
mod program;
mod recorder;
mod shapes;

pub use compare::{Reach, assert_same, compare};
pub use program::Program;

fn below(random: &mut fsvp_core::Random, bound: usize) -> u32 {
    (random.next_u64() % bound as u64) as u32
}
