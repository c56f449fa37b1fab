//! Result files: JUnit, JSON, LCOV, Cobertura and HTML. It takes plain data, and knows no machine.

mod assessment;
mod bits;
mod breakdown;
mod campaign;
mod cobertura;
mod combined;
mod gaps;
mod html;
mod images;
mod json;
mod junit;
mod kept;
mod lcov;
mod line;
mod lock_step;
mod models;
mod output;
mod packed;
mod review;
mod run;
mod short_paths;
mod spool;
mod stored;
mod summary;
mod text;
mod timing;

pub use breakdown::Breakdown;
pub use campaign::{Bars, CampaignReport, Exhibit, Table, Tint};
pub use kept::Kept;
pub use line::{Line, LineFault, ResponseTimes};
pub use lock_step::LockStep;
pub use models::{ModelCoverage, Observed, Shrunk, StateCoverage, Visited, model_summary};
pub use output::{Error, clear, prepare, replace, write, write_memory};
pub use packed::Packed;
pub use review::{Gate, Justification, Metric, Requirement, Review, Scope, path_has};
pub use run::{
    Failure, Finding, ImageCoverage, Input, Log, Origin, Part, Run, StepRecord, TestResult, Verdict, invalidity,
};
pub use short_paths::short_paths;
pub use spool::Spool;
pub use stored::read;
pub use summary::{coverage_summary, shortfalls};
pub use timing::{Call, CoreTiming, Function, Interrupt, Interval, Timing, Watchdog};

const VERSION: &str = env!("CARGO_PKG_VERSION");
