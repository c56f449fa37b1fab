//! `--engine unicorn`, which only a build with the feature of that name has.

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fsvp_boards::Result;
use fsvp_core::{Engine, Machine};
use fsvp_report::LockStep;

use crate::arguments::EngineName;

#[cfg(feature = "unicorn")]
pub fn engine() -> Result<Box<dyn Engine>> {
    Ok(Box::new(fsvp_unicorn::LockStep::default()))
}

#[cfg(not(feature = "unicorn"))]
pub fn engine() -> Result<Box<dyn Engine>> {
    Err(fsvp_boards::Problem::new(
        "this build has no `--engine unicorn`, because Unicorn is under the GPL-2.0",
        "install cmake, pkg-config and libclang, and then, in a checkout:\n\
         cargo install --locked --path cli --features unicorn",
    ))
}

/// For campaigns. An injected fault is a difference on purpose, and a real one would be booked as the fault's effect.
pub fn other_engines() -> impl TypedValueParser<Value = EngineName> {
    PossibleValuesParser::new(["jit", "interpreter"]).try_map(|name| EngineName::from_str(&name, false))
}

/// `None` on the other engines.
pub fn lock_step(machine: &Machine) -> Option<LockStep> {
    let mut total = None;
    for comparison in machine.mcus().iter().filter_map(|mcu| mcu.comparison()) {
        let total: &mut LockStep = total.get_or_insert_default();
        total.agreed += comparison.agreed;
        for (what, count) in comparison.left_out {
            *total.not_confirmed.entry(what.into()).or_default() += count;
        }
    }
    total
}
