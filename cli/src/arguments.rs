//! The commands, and the options that they share.

use std::net::SocketAddr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use fsvp_boards::yaml::integer;
use fsvp_boards::{Loader, OwnModel, Problem, Result};
use fsvp_core::Interpreter;
use fsvp_jit::{Code, Jit, Optimisation, Settings};

use crate::debug::{self, Server};
use crate::live;

#[derive(Parser)]
#[command(name = "fsvp", version, about)]
#[command(after_help = "\
Examples:
  fsvp init demo                               start from the example module
  fsvp init . --firmware build/app.elf         start from your own image
  fsvp test                                    run the tests in test-cases/
  fsvp help test                               show the options and examples of a command

Exit codes: 0 success, 1 a test or threshold failed, 2 bad input or usage, 3 the guest locked up or hangs under `run`.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Whether verdicts and errors have colour; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", global = true, default_value_t = ColorChoice::Auto, display_order = 100)]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a small project: a board, tests, a CI workflow and editor settings
    #[command(after_help = "\
Examples:
  fsvp init demo                               the example module, with its sources
  fsvp init . --firmware build/app.elf         a board and a boot test for your own image
  fsvp init . --firmware a=a.elf --firmware b=b.elf
  fsvp init blinky --firmware blinky.elf --board nucleo-f207zg")]
    Init(crate::init::Command),
    /// Find unknown pins, symbols and fields, and other mistakes in your files, without running
    #[command(after_help = "\
Examples:
  fsvp check                                   all files in test-cases/
  fsvp check my.board.yaml justifications.yaml")]
    Check(crate::check::Command),
    /// Run one firmware. Its UART, ITM and semihosting text goes to standard output, and its exit code becomes ours
    #[command(after_help = "\
Examples:
  fsvp run app.elf --for 2s --out fsvp-out     two virtual seconds, with coverage
  fsvp run boot.hex app.elf --board my.board.yaml --uart USART3=pty --real-time
  fsvp run app.elf --gdb 3333                  wait at reset for GDB")]
    Run(crate::run::Command),
    /// Run test files and folders, and write the results and the coverage
    #[command(after_help = "\
Examples:
  fsvp test                                    all tests in test-cases/
  fsvp test --skip-tag slow --fail-fast        the quick ones, up to the first failure
  fsvp test --name watchdog --watch            these, again after each build
  fsvp test --firmware release.elf --out release-out")]
    Test(crate::test::Command),
    /// Merge runs, apply justifications, trace requirements, and enforce coverage thresholds
    #[command(after_help = "\
Examples:
  fsvp coverage fsvp-out --out evidence --exclude Drivers --fail-under lines=90
  fsvp coverage run1 run2 --out evidence --sil 3 --justifications justified.yaml")]
    Coverage(crate::coverage::Command),
    /// Inject hardware faults, sweep or bisect a test's parameters, mutate the code, or generate record tests
    #[command(after_help = "\
Examples:
  fsvp campaign test-cases/campaigns/smoke.yaml
  fsvp campaign faults.yaml --replay 17        write row 17 as a test
  fsvp campaign faults.yaml --shard 2/8 --out shards/2
  fsvp campaign faults.yaml --merge shards/*")]
    Campaign(crate::campaign::Command),
    /// Validate fsvp itself on this machine with a built-in suite, and write a dated report
    #[command(after_help = "\
Examples:
  fsvp qualify                                 after each installation or update
  fsvp qualify --out evidence/tool")]
    Qualify(crate::qualify::Command),
    /// Print the script that completes fsvp's commands and options in a shell
    #[command(after_help = "\
Examples:
  fsvp completions bash > ~/.local/share/bash-completion/completions/fsvp
  fsvp completions fish > ~/.config/fish/completions/fsvp.fish")]
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print the JSON Schema of your YAML files, for completion in an editor
    #[command(after_help = "\
Examples:
  fsvp schema > .vscode/fsvp.schema.json       after an update of fsvp")]
    Schema {
        /// Only this kind of file [default: any, told by its keys]
        kind: Option<crate::schema::Kind>,
    },
    /// Print the help of all commands as Markdown
    #[command(after_help = "\
Examples:
  fsvp reference > command-line.md")]
    Reference,
}

#[derive(Args)]
pub struct Simulation {
    /// What executes the firmware; the results are the same. With `unicorn`, an independent CPU checks the interpreter
    #[arg(long, value_enum, default_value_t = EngineName::Jit)]
    engine: EngineName,
    /// Switch optimisations of the JIT off, to show that a result does not depend on them
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = optimisations())]
    #[arg(env = "FSVP_JIT_WITHOUT", hide_env_values = true)]
    jit_without: Vec<Optimisation>,
    /// Decides the random numbers, and what SRAM holds at power-on
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Boot from the vector table at this address, as a missing bootloader would
    #[arg(long, value_name = "ADDRESS", value_parser = address)]
    pub vector_table: Option<u32>,
    /// Write events, a waveform and a bus capture to tests/NAME/ under --out; a failed test always gets them
    #[arg(long, conflicts_with = "gdb")]
    pub trace: bool,
    /// Wait at reset for GDB on this port of 127.0.0.1, or on ADDRESS:PORT. Port 0 picks a free one
    #[arg(long, value_name = "PORT", value_parser = debug::address)]
    gdb: Option<SocketAddr>,
    /// Show the run in a browser, where you can also take it over. It is served on 127.0.0.1, by default on a free port
    #[arg(long, value_name = "PORT", num_args = 0..=1, require_equals = true, default_missing_value = "0")]
    #[arg(conflicts_with = "gdb")]
    live: Option<u16>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EngineName {
    Jit,
    Interpreter,
    Unicorn,
}

impl EngineName {
    pub fn loader(self, seed: u64, settings: Settings, models: &'static [OwnModel]) -> Loader {
        let loader = match self {
            EngineName::Jit => Loader::new(seed, move |flash, sram| match Code::with(settings, flash, sram) {
                Ok(code) => Ok(Box::new(Jit::new(code))),
                Err(why) => {
                    Err(Problem::new(format!("the JIT does not run here: {why}"), "add `--engine interpreter`"))
                }
            }),
            EngineName::Interpreter => Loader::new(seed, |_, _| Ok(Box::new(Interpreter))),
            EngineName::Unicorn => Loader::new(seed, |_, _| crate::unicorn::engine()),
        };
        loader.with_models(models)
    }

    pub fn campaign_loader(self, seed: u64, models: &'static [OwnModel]) -> Loader {
        // A campaign keeps all cores busy, and runs the same code thousands of times.
        self.loader(seed, Settings::default().compiling_after(500), models)
    }
}

impl Simulation {
    /// Whether this build has the engine.
    pub fn check_engine(&self) -> Result<()> {
        if matches!(self.engine, EngineName::Unicorn) { crate::unicorn::engine().map(drop) } else { Ok(()) }
    }

    pub fn loader(&self, models: &'static [OwnModel]) -> Loader {
        let settings = self.jit_without.iter().copied().fold(Settings::default(), Settings::without);
        self.engine.loader(self.seed, settings, models)
    }

    pub fn server(&self) -> Result<Option<Server>> {
        self.gdb.map(Server::bind).transpose()
    }

    pub fn live(&self, models: &'static [OwnModel]) -> Result<Option<live::Server>> {
        // A saved test names its vector table, and both engines give the same.
        let options = || Vec::from_iter((self.seed != 0).then(|| format!("--seed {}", self.seed)));
        self.live.map(|port| live::Server::bind(port, self.loader(models), options())).transpose()
    }

    /// The options that give the same run again.
    pub fn words(&self) -> Vec<String> {
        let engine = (!matches!(self.engine, EngineName::Jit)).then(|| format!("--engine {}", self.engine_name()));
        let seed = (self.seed != 0).then(|| format!("--seed {}", self.seed));
        let table = self.vector_table.map(|address| format!("--vector-table {address:#010x}"));
        [engine, seed, table].into_iter().flatten().collect()
    }

    pub fn engine_name(&self) -> String {
        self.engine.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }
}

pub fn address(text: &str) -> std::result::Result<u32, &'static str> {
    integer(text).and_then(|number| number.try_into().ok()).ok_or("write an address like 0x08008000")
}

fn optimisations() -> impl TypedValueParser<Value = Optimisation> {
    let names = PossibleValuesParser::new(Optimisation::ALL.map(|(_, name, help)| PossibleValue::new(name).help(help)));
    names.try_map(|name| {
        Optimisation::ALL.iter().find(|known| known.1 == name).map(|known| known.0).ok_or("it is unknown")
    })
}

/// For an option of another command, names that command. Clap would say how to pass it as a path.
pub fn with_hint(mut usage: clap::Error) -> clap::Error {
    use clap::error::{ContextKind, ContextValue, ErrorKind};
    let (ErrorKind::UnknownArgument, Some(ContextValue::String(option))) =
        (usage.kind(), usage.get(ContextKind::InvalidArg))
    else {
        return usage;
    };
    let (all, long) = (<Arguments as clap::CommandFactory>::command(), option.strip_prefix("--"));
    let has_it = |command: &&clap::Command| long.is_some() && command.get_arguments().any(|one| one.get_long() == long);
    let owners = Vec::from_iter(all.get_subcommands().filter(has_it).map(|one| format!("`fsvp {}`", one.get_name())));
    if !owners.is_empty() {
        let tip = format!("`{option}` is an option of {}", owners.join(", "));
        usage.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    usage
}
