//! `cargo bench --bench runs`: busy-waiting against real time, short runs against the interpreter, and two jobs against one.

mod timing;

use std::path::{Path, PathBuf};
use std::process::Command;

use timing::{Result, fsvp, make, medians, repository};

const DELAY_SECONDS: f64 = 600.0;
/// In these the JIT compiles most, and has least time to gain from it.
const SHORT_SPANS: [&str; 4] = ["10ms", "50ms", "200ms", "500ms"];
const SHORT_TESTS: [&str; 3] =
    ["profisafe/data-exchange.yaml", "profisafe/watchdog.yaml", "address-assignment/01-unaddressed.yaml"];

fn main() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (folder, out) = (scratch.path(), scratch.path().join("out"));
    let with = |verb: &str, file: &Path, options: &str| -> Command {
        let mut command = fsvp(verb, file, &out);
        command.args(options.split(' '));
        command
    };
    for options in ["-O2", "-O0"] {
        make(folder, &["--always-make", "NAMES=delay", &format!("OPT={options}")])?;
        let seconds = medians(&mut [with("run", &folder.join("delay.elf"), "--for 11min")], 5)?[0].0;
        println!(
            "10 minutes of busy-waiting at {options}: {seconds:.2} s, {:.0} times real time",
            DELAY_SECONDS / seconds
        );
    }

    println!("\n{:40} {:>14} {:>8} {:>7}", "short run", "interpreter, s", "JIT, s", "ratio");
    let tests = repository().join("test-cases");
    make(folder, &["NAMES=libc"])?;
    let image = |span| (format!("libc.elf for {span}"), "run", folder.join("libc.elf"), format!("--for {span}"));
    let test = |name: &str| (name.into(), "test", tests.join(name), "--jobs 1".into());
    for (name, verb, file, options) in SHORT_SPANS.map(image).into_iter().chain(SHORT_TESTS.map(test)) {
        let engines = ["interpreter", "jit"];
        let runs = medians(&mut engines.map(|engine| with(verb, &file, &format!("--engine {engine} {options}"))), 9)?;
        println!("{name:40} {:14.3} {:8.3} {:7.2}", runs[0].0, runs[1].0, runs[0].0 / runs[1].0);
    }

    println!("\n{:40} {:>14} {:>8} {:>7}", "suite", "one job, s", "two, s", "ratio");
    for (name, suite) in [("ten equal tests", equal_tests(folder)?), ("profisafe", tests.join("profisafe"))] {
        let runs = medians(&mut ["--jobs 1", "--jobs 2"].map(|jobs| with("test", &suite, jobs)), 3)?;
        println!("{name:40} {:14.3} {:8.3} {:7.2}", runs[0].0, runs[1].0, runs[0].0 / runs[1].0);
    }
    Ok(())
}

/// Each has the example module exchange data for a minute.
fn equal_tests(folder: &Path) -> Result<PathBuf> {
    let (suite, setup) = (folder.join("equal"), repository().join("test-cases/f-diq.setup.yaml"));
    let steps = "[do: { store address: { source: 1, destination: 1025 } }, power: on, wait: 60 s, \
                 expect: { fcpu.state: data exchange }]";
    std::fs::create_dir(&suite)?;
    for number in 0..10 {
        let text = format!("format: 1\nname: t{number}\nuse: {}\nsteps: {steps}", setup.display());
        std::fs::write(suite.join(format!("{number}.yaml")), text)?;
    }
    Ok(suite)
}
