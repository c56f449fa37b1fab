//! `cargo bench --bench runs`: busy-waiting against real time, short runs against the interpreter, and two jobs against one.

mod timing;

use std::path::Path;
use std::process::Command;

use timing::{Result, data_exchange, fsvp, make, medians, repository};

const DELAY_SECONDS: f64 = 600.0;
const EQUAL_TESTS: usize = 10;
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

    println!("\n{:40} {:>14} {:>8} {:>7} {:>7}", "short run", "interpreter, s", "JIT, s", "ratio", "noise");
    let tests = repository().join("test-cases");
    make(folder, &["NAMES=libc"])?;
    let image = |span| (format!("libc.elf for {span}"), "run", folder.join("libc.elf"), format!("--for {span}"));
    let test = |name: &str| (name.into(), "test", tests.join(name), "--jobs 1".into());
    for (name, verb, file, options) in SHORT_SPANS.map(image).into_iter().chain(SHORT_TESTS.map(test)) {
        // Against itself, the interpreter shows the noise.
        let engines = ["interpreter", "jit", "interpreter"];
        let runs = medians(&mut engines.map(|engine| with(verb, &file, &format!("--engine {engine} {options}"))), 15)?;
        let [interpreter, jit, again] = [0, 1, 2].map(|index| runs[index].0);
        println!("{name:40} {interpreter:14.3} {jit:8.3} {:7.2} {:7.2}", interpreter / jit, interpreter / again);
    }

    println!("\n{:40} {:>14} {:>8} {:>7} {:>14}", "suite", "one job, s", "two, s", "ratio", "two processes");
    let equal = folder.join("equal");
    (0..EQUAL_TESTS).try_for_each(|number| data_exchange(&equal, &format!("t{number}"), "60 s").map(drop))?;
    for (name, suite) in [("ten equal tests", equal), ("profisafe", tests.join("profisafe"))] {
        // Two processes share nothing, so their throughput is what the machine can give.
        let (one, mut twice) = (with("test", &suite, "--jobs 1"), Command::new("sh"));
        twice.args(["-c", r#""$@" --out "$0/1" & "$@" --out "$0/2" && wait $!"#]).arg(folder);
        twice.arg(one.get_program()).arg("test").arg(&suite).arg("--jobs=1");
        let runs = medians(&mut [one, with("test", &suite, "--jobs 2"), twice], 5)?;
        let [one, two, twice] = [0, 1, 2].map(|index| runs[index].0);
        println!("{name:40} {one:14.3} {two:8.3} {:7.2} {:14.2}", one / two, 2.0 * one / twice);
    }
    Ok(())
}
