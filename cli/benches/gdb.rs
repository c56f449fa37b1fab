//! `cargo bench --bench gdb`: what a debugger costs. The processor time of `fsvp` with a breakpoint or a watchpoint that
//! is never hit, as a ratio to that without GDB; and how long GDB waits to go back at the end of a 20-minute test.

mod timing;

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use timing::{Result, data_exchange, make, repository};

const ROUNDS: usize = 5;
const MODULE: &str = "firmware-under-test/f-diq.elf";

fn main() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path().display();
    std::env::set_current_dir(repository())?;
    make(scratch.path(), &[])?;
    let test = |span: &str| data_exchange(scratch.path(), span, span).map(|path| path.display().to_string());
    let out = format!("{folder}/out");

    println!("{:16} {:>10} {:>11} {:>11}", "", "no GDB, s", "breakpoint", "watchpoint");
    for name in ["crc", "irq", "libc", "logic", "march", "mmio", "module"] {
        let (command, file, elf, function) = match name {
            "module" => ("test", test("30s")?, MODULE.into(), "on_fault"),
            _ => ("run", format!("{folder}/{name}.elf"), format!("{folder}/{name}.elf"), "unexpected"),
        };
        let mut seconds = [const { Vec::new() }; 3];
        for _ in 0..ROUNDS {
            let traps = [None, Some(format!("break {function}")), Some("watch *(char *)0x2001C000".into())];
            for (all, trap) in seconds.iter_mut().zip(traps) {
                let script = trap.as_deref().map(|trap| vec![trap, "continue"]);
                all.push(run(&[command, &file, "--out", &out], &elf, script)?.0);
            }
        }
        let [free, breaking, watching] =
            seconds.map(|mut all| *all.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1);
        println!("{name:16} {free:10.2} {:11.2} {:11.2}", breaking / free, watching / free);
    }

    let timed = ["reverse-stepi", "reverse-step", "reverse-next", "monitor events", "monitor branches"];
    let clock = "shell date +clock:%s.%N";
    let mut script = vec!["monitor until 1199999ms", "continue", clock];
    script.extend(timed.iter().flat_map(|command| [command, clock]));
    script.push("continue");
    let (seconds, said) = run(&["test", &test("20min")?, "--out", &out], MODULE, Some(script))?;
    let clocks: Vec<f64> = said.lines().filter_map(|line| line.strip_prefix("clock:")?.parse().ok()).collect();
    println!("\nat the end of 20 minutes, which took {seconds:.1} s:");
    for (command, pair) in timed.iter().zip(clocks.windows(2)) {
        println!("{command:16} {:7.0} ms", (pair[1] - pair[0]) * 1000.0);
    }
    Ok(())
}

/// The processor seconds that `fsvp` takes, and what GDB says. The run must pass, and GDB must see it end.
fn run(arguments: &[&str], elf: &str, script: Option<Vec<&str>>) -> Result<(f64, String)> {
    let mut shell = Command::new("sh");
    shell.args(["-c", "\"$@\" >/dev/null && times", "sh", env!("CARGO_BIN_EXE_fsvp")]).args(arguments);
    let mut shell =
        shell.args(script.iter().map(|_| "--gdb=0")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let (mut errors, mut line, mut said) = (BufReader::new(shell.stderr.take().ok_or("no pipe")?), String::new(), None);
    if let Some(script) = script {
        errors.read_line(&mut line)?;
        let target = format!("target remote {}", line.trim().rsplit(' ').next().unwrap_or_default());
        let commands = [target.as_str()].into_iter().chain(script).flat_map(|command| ["-ex", command]);
        let gdb = Command::new("gdb-multiarch").args(["-nx", "-batch", elf]).args(commands).output()?;
        said = Some(String::from_utf8(gdb.stdout)?);
    }
    errors.read_to_string(&mut line)?;
    let output = shell.wait_with_output()?;
    if !output.status.success() || said.as_ref().is_some_and(|said| !said.contains("exited normally")) {
        return Err(format!("{arguments:?}: {line}{}", said.unwrap_or_default()).into());
    }
    // Such as `0m1.25s 0m0.01s`, for the shell and then for its children.
    let seconds = |time: &str| {
        let (minutes, seconds) = time.trim_end_matches('s').split_once('m')?;
        Some(60.0 * minutes.parse::<f64>().ok()? + seconds.parse::<f64>().ok()?)
    };
    let times = String::from_utf8(output.stdout)?.split_whitespace().skip(2).map(seconds).sum::<Option<f64>>();
    Ok((times.ok_or("`times` cannot be read")?, said.unwrap_or_default()))
}
