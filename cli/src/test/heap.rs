//! Gives free memory back to the host while a suite runs.
//!
//! Under glibc each thread has a heap of its own, which stays as large as it ever was. Whichever job needs a board or a
//! region first builds it for all, so in a long run each job's heap would come to have room for all of that.

use std::time::{Duration, Instant};

/// Memory that is given back costs page faults when it is used again.
const LEAST_INTERVAL: Duration = Duration::from_millis(250);

pub struct Heap {
    trimmed_at: Instant,
}

impl Heap {
    pub fn new() -> Heap {
        Heap { trimmed_at: Instant::now() }
    }

    pub fn trim_if_due(&mut self) {
        if self.trimmed_at.elapsed() >= LEAST_INTERVAL {
            trim();
            self.trimmed_at = Instant::now();
        }
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
fn trim() {
    // SAFETY: this is glibc's signature. It takes the heaps' locks itself, and touches only memory that is free.
    unsafe extern "C" {
        safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
    }
    malloc_trim(0);
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn trim() {}
