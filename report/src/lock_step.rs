//! How much of a test an independent CPU has confirmed.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// Summed over the MCUs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LockStep {
    /// The instructions after which both CPUs agreed.
    pub agreed: u64,
    /// How often each other thing happened.
    pub not_confirmed: BTreeMap<String, u64>,
}

impl fmt::Display for LockStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Unicorn agreed on {} instructions", self.agreed)?;
        self.not_confirmed.iter().enumerate().try_for_each(|(index, (what, count))| {
            write!(f, "{} {what} {count}", if index == 0 { "; not confirmed:" } else { "," })
        })
    }
}
