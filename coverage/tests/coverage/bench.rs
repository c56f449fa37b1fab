//! A scratch folder in which programs are built and run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use fsvp_core::cortex_m::{CoreConfig, State, System};
use fsvp_core::model::{Circuit, Context, Device, Placement, Port, Reset};
use fsvp_core::{Clock, Counts, Flash, Image, Interpreter, Machine, Mcu, Span, Time};
use fsvp_coverage::{Coverage, Program};

pub const LEVELS: [&str; 4] = ["-O0", "-Og", "-O2", "-Os"];

pub struct Bench {
    folder: PathBuf,
    /// `None` for a folder that is kept.
    scratch: Option<tempfile::TempDir>,
}

pub struct Built {
    pub image: Image,
    pub program: Program,
}

impl Bench {
    pub fn with(files: &[(&str, &str)]) -> Bench {
        let scratch = tempfile::tempdir().unwrap();
        Bench { folder: scratch.path().into(), scratch: Some(scratch) }.filled(files)
    }

    /// If `CACHE` names a folder, the bench is kept there, and no command is run a second time.
    pub fn cached(file: &str, source: &str) -> Bench {
        let Some(cache) = std::env::var_os("CACHE") else { return Bench::with(&[(file, source)]) };
        let folder = Path::new(&cache).join(digest(source));
        fs::create_dir_all(&folder).unwrap();
        Bench { folder, scratch: None }.filled(&[(file, source)])
    }

    fn filled(self, files: &[(&str, &str)]) -> Bench {
        let runtime = [("start.c", include_str!("programs/start.c")), ("link.ld", include_str!("programs/link.ld"))];
        for (name, text) in runtime.iter().chain(files) {
            self.write(name, text);
        }
        self
    }

    /// Runs a command whose words are separated by spaces, and gives its output.
    pub fn tool(&self, command: &str) -> String {
        self.attempt(command).unwrap_or_else(|errors| panic!("{command}: {errors}"))
    }

    /// Gives its errors if it fails.
    pub fn attempt(&self, command: &str) -> Result<String, String> {
        if self.scratch.is_some() {
            return self.execute(command);
        }
        let memo = self.folder.join(digest(command));
        fs::read(&memo).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_else(|| {
            let result = self.execute(command);
            fs::write(memo, serde_json::to_vec(&result).unwrap()).unwrap();
            result
        })
    }

    fn execute(&self, command: &str) -> Result<String, String> {
        let mut words = command.split_whitespace();
        let output =
            Command::new(words.next().unwrap()).args(words).current_dir(&self.folder).env("LC_ALL", "C").output();
        let output = output.unwrap_or_else(|error| panic!("cannot run `{command}`; is it installed? {error}"));
        let [text, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        if output.status.success() { Ok(text) } else { Err(errors) }
    }

    /// Makes `a.elf`, with relative source paths unless `arguments` map them otherwise.
    pub fn build(&self, arguments: &str) -> Built {
        let target = "-mcpu=cortex-m3 -mthumb -nostartfiles --specs=nosys.specs -T link.ld";
        let folder = self.folder();
        self.tool(&format!("arm-none-eabi-gcc -g -fdebug-prefix-map={folder}=. -o a.elf start.c {arguments} {target}"));
        self.load("a.elf")
    }

    /// Builds `file` with `compiler`, which is `gcc` or `clang` and its options, so that its source is found.
    pub fn compile(&self, compiler: &str, file: &str) -> Result<Built, String> {
        let (gcc, name) = ("arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb", digest(compiler));
        let compiler = match compiler.split_once(' ') {
            Some(("clang", options)) => {
                let libc = self.tool("arm-none-eabi-gcc -print-file-name=libc.a");
                let headers = Path::new(libc.trim()).with_file_name("../include");
                let target = "--target=thumbv7m-none-eabi -fshort-enums";
                format!("clang-19 {target} -isystem {} {options}", headers.display())
            }
            _ => compiler.replacen("gcc", gcc, 1),
        };
        self.attempt(&format!("{compiler} -g -w -c {file} -o {name}.o"))?;
        if !self.folder.join("start.o").exists() {
            self.write("support.c", include_str!("programs/support.c"));
            self.tool(&format!("{gcc} -c start.c support.c"));
        }
        self.attempt(&format!(
            "{gcc} start.o support.o {name}.o -o {name}.elf -nostartfiles --specs=nosys.specs -T link.ld -lm"
        ))?;
        Ok(self.load(&format!("{name}.elf")))
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.folder.join(name), contents).unwrap();
    }

    pub fn load(&self, name: &str) -> Built {
        let image = Image::parse(fs::read(self.folder.join(name)).unwrap()).unwrap();
        Built { program: Program::analyse(&image, Path::new("")), image }
    }

    pub fn folder(&self) -> String {
        self.folder.canonicalize().unwrap().display().to_string()
    }
}

impl Built {
    /// Runs it to its end, and gives what `main` returned.
    pub fn run(&self) -> (i32, Counts) {
        self.attempt().unwrap()
    }

    pub fn attempt(&self) -> Result<(i32, Counts), String> {
        let (flash, sram) = (Span { base: 0x0800_0000, size: 1 << 20 }, Span { base: 0x2000_0000, size: 128 << 10 });
        let mut circuit = Circuit::default();
        let oscillator = circuit.add_device("oscillator", Placement::OnChip, Box::new(Oscillator));
        let clock = circuit.add_net("clock");
        circuit.connect(oscillator, Port(0), clock);
        let config = CoreConfig { sram, interrupts: 1, clock, systick_divider: 8, systick_calibration: 0, seed: 1 };
        let flash = Flash::program(flash, sram, &self.image).unwrap();
        flash.record(|| self.program.paths_to_record());
        let system = System::new(config, flash, circuit);
        let mut machine = Machine::new(vec![Mcu::new("mcu", system, Box::new(Interpreter))], Vec::new());
        machine.set_power(true);
        machine.run_until(Time::from_secs(1));
        let mcu = &machine.mcus()[0];
        match mcu.system().cpu.state {
            State::Exited(code) => Ok((code, mcu.counts())),
            state => Err(format!("{state:?} at {:#x}: {:?}", mcu.system().cpu.pc(), mcu.system().fatal_fault())),
        }
    }

    pub fn coverage(&self) -> Coverage {
        self.program.coverage(&self.run().1)
    }
}

fn digest(text: &str) -> String {
    fsvp_core::sha256(text.as_bytes())[..16].into()
}

#[derive(Clone)]
struct Oscillator;

impl Device for Oscillator {
    fn ports(&self) -> Vec<String> {
        vec!["out".into()]
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        cx.set_clock(Port(0), Clock::from_hz(16_000_000));
    }
}
