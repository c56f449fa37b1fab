//! The `fsvp` command as a library. [`run`] is the entry point; all else is for writing device models of your own, as
//! `docs/own-devices.md` shows.

mod arguments;
mod campaign;
mod check;
mod coverage;
mod debug;
mod diagnosis;
mod evidence;
mod init;
mod interruption;
mod live;
mod qualify;
mod reference;
mod run;
mod schema;
mod suite;
mod terminal;
mod test;
mod unicorn;

use std::ffi::OsString;
use std::num::NonZero;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};
pub use fsvp_boards::{Keys, OwnModel as Model, Problem};
pub use fsvp_core::model::{Context, Device, Drive, Level, Port, Reset, Size, Value};
pub use fsvp_core::{Time, model::Message};
pub use fsvp_devices::{I2cRequest, I2cTarget};

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const LOCKED_UP: u8 = 3;

/// Does what `fsvp ARGUMENTS…` does, and gives its exit code. Board files can name `models` beside the built-in ones.
///
/// It prints to standard output and standard error. The results are in the files under `--out`.
///
/// ```
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let scratch = tempfile::tempdir()?;
/// # std::env::set_current_dir(&scratch)?;
/// use std::process::ExitCode;
///
/// assert_eq!(fsvp::run(["init", "demo"], &[]), ExitCode::SUCCESS);
/// let test = ["test", "demo/test-cases", "--name", "An unaddressed module", "--out", "out"];
/// assert_eq!(fsvp::run(test, &[]), ExitCode::SUCCESS);
///
/// let results: serde_json::Value = serde_json::from_slice(&std::fs::read("out/results.json")?)?;
/// assert_eq!(results["tests"][0]["verdict"], "pass");
/// # Ok(())
/// # }
/// ```
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>, models: &'static [Model]) -> ExitCode {
    match Arguments::try_parse_from(["fsvp".into()].into_iter().chain(arguments.into_iter().map(Into::into))) {
        Ok(arguments) => execute(arguments, models),
        Err(usage) => {
            let usage = arguments::with_hint(usage);
            _ = usage.print();
            ExitCode::from(if usage.use_stderr() { BAD_INPUT } else { 0 })
        }
    }
}

/// [`run`] with the arguments of this process.
pub fn main(models: &'static [Model]) -> ExitCode {
    execute(Arguments::try_parse().unwrap_or_else(|usage| arguments::with_hint(usage).exit()), models)
}

fn execute(arguments: Arguments, models: &'static [Model]) -> ExitCode {
    terminal::set_colour(arguments.color);
    let result = match arguments.command {
        Command::Init(command) => command.run(),
        Command::Check(command) => command.run(models),
        Command::Completions { shell } => completions(shell),
        Command::Schema { kind } => terminal::deliver(schema::text(kind)),
        Command::Reference => terminal::deliver(reference::page(Arguments::command())),
        Command::Run(command) => command.run(models),
        Command::Campaign(command) => command.run(models),
        Command::Coverage(command) => command.run(),
        Command::Qualify(command) => command.run(),
        Command::Test(command) => command.run(models),
    };
    ExitCode::from(result.unwrap_or_else(|problem| {
        terminal::complain(&problem);
        BAD_INPUT
    }))
}

fn cores() -> NonZero<usize> {
    std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN)
}

fn completions(shell: clap_complete::Shell) -> Result<u8, Problem> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "fsvp", &mut script);
    terminal::deliver(script)
}
