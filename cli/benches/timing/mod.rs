//! Timing whole processes.
#![allow(dead_code, reason = "no benchmark uses all of it")]

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

pub fn fsvp(verb: &str, file: &Path, out: &Path) -> Command {
    let mut fsvp = Command::new(env!("CARGO_BIN_EXE_fsvp"));
    fsvp.arg(verb).arg(file).arg("--out").arg(out);
    fsvp
}

/// Writes a test in which the example module exchanges data for `span`.
pub fn data_exchange(folder: &Path, name: &str, span: &str) -> Result<PathBuf> {
    let (path, setup) = (folder.join(format!("{name}.yaml")), repository().join("test-cases/f-diq.setup.yaml"));
    let steps = format!(
        "[do: {{ store address: {{ source: 1, destination: 1025 }} }}, power: on, wait: {span}, \
         expect: {{ fcpu.state: data exchange }}]"
    );
    std::fs::create_dir_all(folder)?;
    std::fs::write(&path, format!("format: 1\nname: {name}\nuse: {}\nsteps: {steps}", setup.display()))?;
    Ok(path)
}

/// Runs the Makefile of `workloads/`.
pub fn make(out: &Path, words: &[&str]) -> Result<()> {
    let mut make = Command::new("make");
    time(make.arg("-C").arg(repository().join("workloads")).arg(format!("OUT={}", out.display())).args(words)).map(drop)
}

/// The median seconds of each, with what it printed. They take turns, so that a change in the machine's load hits
/// all alike.
pub fn medians(commands: &mut [Command], rounds: usize) -> Result<Vec<(f64, [String; 2])>> {
    let mut runs = vec![Vec::new(); commands.len()];
    for _ in 0..rounds {
        for (command, runs) in commands.iter_mut().zip(&mut runs) {
            runs.push(time(command)?);
        }
    }
    runs.iter_mut().for_each(|runs| runs.sort_by(|a, b| a.0.total_cmp(&b.0)));
    Ok(runs.into_iter().map(|mut runs| runs.swap_remove(rounds / 2)).collect())
}

/// The seconds that it takes, and its standard output and error.
fn time(command: &mut Command) -> Result<(f64, [String; 2])> {
    let started = Instant::now();
    let output = command.stdin(Stdio::null()).output().map_err(|error| format!("{command:?}: {error}"))?;
    let seconds = started.elapsed().as_secs_f64();
    let text = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    if !output.status.success() {
        return Err(format!("{command:?}: {}: {}", output.status, text.concat()).into());
    }
    Ok((seconds, text))
}
