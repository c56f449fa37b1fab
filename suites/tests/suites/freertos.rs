//! The programs in `guest/freertos`, on the unmodified kernel. Each has its expected output beside it.

use std::fs;

use fsvp_suites::engines;
use fsvp_suites::freertos::{self, MPU, PLAIN, Port};
use fsvp_suites::tools::qemu;

/// QEMU's time then follows its instructions and not the host. Its core runs at 120 MHz; this is 125 MIPS.
const STEADY_TIME: [&str; 2] = ["-icount", "shift=3,sleep=off"];

#[test]
fn the_kernel_unoptimised() {
    passes("kernel", PLAIN, "-O0");
}

#[test]
fn the_kernel_optimised() {
    passes("kernel", PLAIN, "-O2");
}

#[test]
fn the_kernel_under_the_mpu() {
    passes("kernel", MPU, "-Os");
}

#[test]
fn unprivileged_tasks_under_the_mpu() {
    passes("protected", MPU, "-O2");
}

#[test]
fn the_pipeline_of_the_benchmark() {
    passes("pipeline", MPU, "-O2");
}

fn passes(name: &str, port: Port, level: &str) {
    let folder = tempfile::tempdir().unwrap();
    let elf = folder.path().join("freertos.elf");
    freertos::build(name, port, &[level], &elf).unwrap_or_else(|why| panic!("{why}"));

    let expected = fs::read_to_string(freertos::folder().join(format!("{name}.txt"))).unwrap();
    assert_eq!(qemu(&elf, &STEADY_TIME, 30).unwrap(), Ok(expected.clone()), "on QEMU");
    let shares = engines::compare(&elf, &expected).unwrap_or_else(|why| panic!("{why}"));
    println!("{name}.c {level}: {shares:?}");
    assert!(shares.compiled_by_jit * 2 > shares.instructions, "most of it should run as compiled code");
}
