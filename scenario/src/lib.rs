//! The test language and its runner. `docs/tests.md` has the language.
//!
//! `read` checks a file completely and makes a [`Test`] of it, so that `run` meets no mistake of the user's.

mod data;
mod discover;
mod expression;
mod fault;
mod fcpu;
mod hang;
mod legend;
mod live;
mod model;
mod pool;
mod read;
mod run;
mod subject;
mod test;

pub use discover::{FileKind, discover, files_below};
pub use hang::{Outlook, Spin, exception_name, outlook};
pub use live::{Fault, Live};
pub use pool::{in_parallel, in_parallel_until};
pub use read::{Outline, Replacement, check_setup, check_tests, outline_all, read_all, setup_schema, test_schema};
pub use run::{Failure, Outcome, Recorder, Runner, StepRecord};
pub use run::{Findings, Graph, Measured, Shrunk, Tally, Times};
pub use test::Test;
// For campaigns.
pub use {
    data::{Field, Layout, hex},
    fault::HardwareFault,
    read::{CORE_REGISTERS, decides, fits, read_one},
    run::{Alarm, Observation, Trial, Written},
};
