//! A scratch folder to run `fsvp` in.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const ENGINES: [&str; 2] = ["jit", "interpreter"];

/// It has the example's `test-cases/f-diq.setup.yaml` and its firmware.
pub struct Project(TempDir);

pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub fn shipped(path: &str) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap()
}

/// Most tests are so short that they would end before a second thread had compiled anything.
pub fn fsvp() -> Command {
    let mut fsvp = Command::new(env!("CARGO_BIN_EXE_fsvp"));
    fsvp.env("FSVP_JIT_WITHOUT", "background");
    fsvp
}

pub fn execute(command: &mut Command) -> Ran {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ran { code: output.status.code().unwrap_or_else(|| panic!("{command:?} was killed: {stderr}")), stdout, stderr }
}

impl Project {
    pub fn empty() -> Project {
        Project(tempfile::tempdir().unwrap())
    }

    pub fn new() -> Project {
        let project = Project::empty();
        for path in ["test-cases/f-diq.setup.yaml", "firmware-under-test/f-diq.elf"] {
            project.write(path, std::fs::read(repository().join(path)).unwrap());
        }
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    /// Builds `NAME.elf` from the body of a `main`, with the workloads' run-time support.
    pub fn compile(&self, name: &str, body: &str) {
        self.compile_file(name, &format!("#include \"rt.h\"\nint main(void) {{\n{body}\n}}\n"));
    }

    pub fn compile_file(&self, name: &str, source: &str) {
        self.write(&format!("{name}.c"), source);
        let support = repository().join("workloads");
        let mut gcc = Command::new("arm-none-eabi-gcc");
        gcc.args("-mcpu=cortex-m3 -mthumb -O1 -g -Wall -Wextra -Werror -nostdlib".split(' '))
            .current_dir(self.0.path());
        gcc.arg(format!("-ffile-prefix-map={}=.", self.0.path().canonicalize().unwrap().display()));
        gcc.arg("-I").arg(&support).arg("-T").arg(support.join("stm32f205.ld")).arg(support.join("rt.c"));
        execute(gcc.args([&format!("{name}.c"), "-o", &format!("{name}.elf")])).exits(0);
    }

    /// Builds `p.elf` from the body of a `main` that can use the examples' drivers.
    pub fn program(&self, body: &str) {
        self.write("drivers.h", shipped("examples/drivers.h"));
        self.compile_file("p", &format!("#include \"drivers.h\"\nint main(void) {{\n{body}\n}}\n"));
    }

    /// Writes `p.board.yaml`, with one MCU, `m`. Both arguments are the insides of mappings.
    pub fn board(&self, devices: &str, nets: &str) {
        let mcus = "mcus: { m: { chip: stm32f207 } }";
        self.write("p.board.yaml", format!("format: 1\n{mcus}\ndevices: {{ {devices} }}\nnets: {{ {nets} }}\n"));
    }

    /// Runs a test of that program on that board. `steps` are the inside of a list, in line 5 of `t.yaml`.
    pub fn steps(&self, steps: &str) -> Ran {
        self.write("t.yaml", format!("format: 1\nname: t\nboard: p.board.yaml\nfirmware: p.elf\nsteps: [{steps}]\n"));
        self.fsvp("test t.yaml")
    }

    /// The numbers that the program gives to `put_hex` in such a test, which must pass.
    #[track_caller]
    pub fn printed(&self, steps: &str) -> Vec<u32> {
        self.steps(steps).exits(0);
        let report = String::from_utf8(self.read("fsvp-out/junit.xml")).unwrap();
        let lines = report.lines().filter_map(|line| line.rsplit_once("= "));
        lines.map(|(_, number)| u32::from_str_radix(&number[..8], 16).unwrap()).collect()
    }

    /// The arguments are split at spaces.
    pub fn fsvp(&self, arguments: &str) -> Ran {
        execute(fsvp().args(arguments.split(' ')).current_dir(self.0.path()))
    }

    /// A shell in the project's folder, with `fsvp` on its path.
    pub fn shell(&self, script: &str) -> Command {
        let folder = Path::new(env!("CARGO_BIN_EXE_fsvp")).parent().unwrap().display();
        let mut shell = Command::new("sh");
        shell.args(["-ec", script]).env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
        shell.current_dir(self.0.path());
        shell
    }

    pub fn sh(&self, script: &str) -> Ran {
        execute(&mut self.shell(script))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8_lossy(&self.read(name)).into()
    }

    /// Runs a test of the example module. `rest` starts at line 4 of `t.yaml`.
    pub fn test(&self, rest: &str) -> Ran {
        self.write("t.yaml", format!("format: 1\nname: t\nuse: test-cases/f-diq.setup.yaml\n{rest}\n"));
        self.fsvp("test t.yaml")
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, parts: &[&str]) -> Ran {
        let text = format!("{}{}", self.stdout, self.stderr);
        for part in parts {
            assert!(text.contains(part), "{part:?} is not in:\n{text}");
        }
        self
    }

    /// Exit code 2, and a remedy.
    #[track_caller]
    pub fn refuses(self, parts: &[&str]) {
        self.exits(2).says(parts).says(&["help: "]);
    }
}
