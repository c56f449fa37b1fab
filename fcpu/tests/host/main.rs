//! The F-CPU against a small F-Device, on a bus that can be disturbed.

mod bench;
mod channel;
mod device;
mod dp;
mod exchange;
mod faults;
mod properties;
mod records;

use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
