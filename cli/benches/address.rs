//! `cargo bench --bench address`: the address-assignment tests with one job, as a ratio of their virtual time to the time
//! of the whole process; and the peak memory of the 20-minute case beside that of a case of one minute.

mod timing;

use std::process::Stdio;
use std::time::{Duration, Instant};

use serde_json::Value;
use timing::{Result, fsvp, repository};

const ROUNDS: usize = 3;
const SUITE: &str = "test-cases/address-assignment";

struct Run {
    tests: usize,
    virtual_seconds: f64,
    instructions: u64,
    seconds: f64,
    /// `None` where the system has no `/proc`.
    peak_kib: Option<u64>,
}

fn main() -> Result<()> {
    std::env::set_current_dir(repository())?;
    println!(
        "{:12} {:>6} {:>11} {:>14} {:>8} {:>7}",
        "engine", "tests", "virtual, s", "instructions", "host, s", "ratio"
    );
    for engine in ["jit", "interpreter"] {
        let mut runs = (0..ROUNDS).map(|_| run(SUITE, engine)).collect::<Result<Vec<_>>>()?;
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let Run { tests, virtual_seconds, instructions, seconds, .. } = runs[ROUNDS / 2];
        let ratio = virtual_seconds / seconds;
        println!("{engine:12} {tests:6} {virtual_seconds:11.1} {instructions:14} {seconds:8.2} {ratio:7.1}");
    }
    println!("\n{:>11} {:>17}", "virtual, s", "peak memory, MiB");
    for case in ["10-identification-timer", "08-no-coding-element-no-parameters"] {
        let Run { virtual_seconds, peak_kib, .. } = run(&format!("{SUITE}/{case}.yaml"), "jit")?;
        let peak = peak_kib.map_or("not known".into(), |kib| format!("{:.1}", kib as f64 / 1024.0));
        println!("{virtual_seconds:11.1} {peak:>17}");
    }
    Ok(())
}

/// The tests must pass.
fn run(path: &str, engine: &str) -> Result<Run> {
    let (out, started) = (tempfile::tempdir()?, Instant::now());
    let mut fsvp = fsvp("test", path.as_ref(), out.path());
    fsvp.args(["--jobs", "1", "--engine", engine]);
    let (mut child, mut peak_kib) = (fsvp.stdout(Stdio::null()).spawn()?, None);
    while child.try_wait()?.is_none() {
        peak_kib = peak_kib.max(peak_memory(child.id()));
        std::thread::sleep(Duration::from_millis(5));
    }
    let seconds = started.elapsed().as_secs_f64();
    if !child.wait()?.success() {
        return Err(format!("`fsvp test {path} --engine {engine}` fails").into());
    }
    let results: Value = serde_json::from_slice(&std::fs::read(out.path().join("results.json"))?)?;
    let tests = results["tests"].as_array().ok_or("the results have no tests")?;
    let sum = |key| tests.iter().map(|test| test[key].as_u64()).sum::<Option<u64>>().ok_or("a figure is missing");
    let virtual_seconds = sum("virtual_ns")? as f64 / 1e9;
    Ok(Run { tests: tests.len(), virtual_seconds, instructions: sum("instructions")?, seconds, peak_kib })
}

fn peak_memory(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?.parse().ok()
}
