//! `cargo bench --bench runs`: busy-waiting against real time, short runs against the interpreter, and two jobs against one.

mod timing;

use std::path::Path;
use std::process::Command;

use timing::{Result, fsvp, make, medians, repository};

const DELAY_SECONDS: f64 = 600.0;
const SHORT_TESTS: [&str; 3] = ["profisafe/data-exchange.yaml", "profisafe/watchdog.yaml", "f-ai"];
const SUITE: &str = "profisafe";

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
    make(folder, &["SCALE=0", "NAMES=crc"])?;
    make(folder, &["SCALE=1", "NAMES=libc"])?;
    let images = ["crc.elf", "libc.elf"].map(|name| (name, "run", folder.join(name), ""));
    for (name, verb, file, options) in
        images.into_iter().chain(SHORT_TESTS.map(|name| (name, "test", tests.join(name), " --jobs 1")))
    {
        let runs = medians(
            &mut ["interpreter", "jit"].map(|engine| with(verb, &file, &format!("--engine {engine}{options}"))),
            9,
        )?;
        println!("{name:40} {:14.3} {:8.3} {:7.2}", runs[0].0, runs[1].0, runs[0].0 / runs[1].0);
    }

    let runs = medians(&mut ["--jobs 1", "--jobs 2"].map(|jobs| with("test", &tests.join(SUITE), jobs)), 5)?;
    println!("\n{SUITE}: {:.2} s on one job, {:.2} s on two; ratio {:.2}", runs[0].0, runs[1].0, runs[0].0 / runs[1].0);
    Ok(())
}
