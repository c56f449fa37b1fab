//! Builds guest programs, and runs them on `fsvp` and on QEMU.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub const ENGINES: [&str; 2] = ["interpreter", "jit"];
/// The JIT compiles a block after 1000 runs, and then waits for it if told to. So half of the rounds are compiled.
pub const HOT_ROUNDS: u32 = 2100;
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(100);

pub struct Guest {
    pub elf: PathBuf,
    _folder: TempDir,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    /// `None` after a signal.
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Guest {
    /// Links `guest/<name>.c` with the runtime and some generated assembly.
    pub fn build(name: &str, options: &[&str], assembly: &str) -> Guest {
        let (folder, sources) = (TempDir::new().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")));
        let (elf, generated) = (folder.path().join("guest.elf"), folder.path().join("generated.s"));
        fs::write(&generated, format!(".syntax unified\n.thumb\n.text\n{assembly}\n")).unwrap();
        let built = run(Command::new("arm-none-eabi-gcc")
            .current_dir(sources.join("tests/conformance/guest"))
            .args("-mcpu=cortex-m3 -mthumb -O1 -g -Wall -Wextra -Werror -nostartfiles -T link.ld runtime.c".split(' '))
            .args(options)
            .arg(format!("{name}.c"))
            .arg(generated)
            .arg("-o")
            .arg(&elf));
        assert_eq!(built.code, Some(0), "{}", built.err);
        Guest { elf, _folder: folder }
    }

    pub fn on_fsvp(&self, engine: &str, limit: &str) -> Outcome {
        run(Command::new(env!("CARGO_BIN_EXE_fsvp")).arg("run").arg(&self.elf).args([
            "--engine",
            engine,
            "--jit-without",
            "background",
            "--for",
            limit,
        ]))
    }

    /// QEMU prints most semihosting text to standard error, so both streams come back as `out`.
    pub fn on_qemu(&self, machine: &str) -> Outcome {
        let Outcome { code, out, err } = run(Command::new("qemu-system-arm")
            .args(["-M", machine])
            .args("-display none -monitor none -serial none -semihosting -kernel".split(' '))
            .arg(&self.elf));
        Outcome { code, out: out + &err, err: String::new() }
    }
}

pub fn run(command: &mut Command) -> Outcome {
    let folder = TempDir::new().unwrap();
    let [out, err] = ["out", "err"].map(|name| folder.path().join(name));
    command.stdout(File::create(&out).unwrap()).stderr(File::create(&err).unwrap());
    let mut child = command.spawn().unwrap_or_else(|why| panic!("cannot start {:?}: {why}", command.get_program()));
    let text = |path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    let started = Instant::now();
    while started.elapsed() < PATIENCE {
        match child.try_wait().unwrap() {
            Some(status) => return Outcome { code: status.code(), out: text(&out), err: text(&err) },
            None => std::thread::sleep(Duration::from_millis(2)),
        }
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    panic!("{command:?} did not end:\n{:.2000}\n{:.2000}", text(&out), text(&err));
}
