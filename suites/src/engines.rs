//! Runs one image on each engine, and compares.

use std::panic::catch_unwind;
use std::path::Path;
use std::sync::Arc;

use fsvp_boards::{Loader, Problem};
use fsvp_core::cortex_m::State;
use fsvp_core::{Counts, Engine, Flash, Interpreter, Span, Time};
use fsvp_jit::{Code, Jit};
use serde::{Deserialize, Serialize};

const BOARD: &str = "stm32f205";
/// Nearly 10 billion cycles at the 16 MHz of a reset.
const LIMIT: Time = Time::from_secs(600);

type MakeEngine = fn(Arc<Flash>, Span) -> Result<Box<dyn Engine>, Problem>;

const INTERPRETER: MakeEngine = |_, _| Ok(Box::new(Interpreter));
const JIT: MakeEngine = |flash, sram| Ok(Box::new(Jit::new(Code::new(flash, sram).map_err(no_jit)?)));
/// Most programs end before any block is hot. This one compiles each block when it first meets it.
const EAGER_JIT: MakeEngine =
    |flash, sram| Ok(Box::new(Jit::new(Code::compiling_after(0, flash, sram).map_err(no_jit)?)));

/// How much of a run was compiled code.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Shares {
    pub instructions: u64,
    pub compiled_by_jit: u64,
    pub compiled_by_eager_jit: u64,
    /// Each instruction counts once here, so that no loop outweighs the rest.
    pub addresses: u64,
    pub addresses_compiled_by_eager_jit: u64,
}

struct Ending {
    console: String,
    cycles: u64,
    registers: [u32; 16],
    counts: Counts,
    /// For each address, how often it ran as compiled code.
    compiled: Vec<u64>,
}

/// Each engine must print `expected` and exit with 0, and all must end with equal cycles, registers and coverage.
pub fn compare(elf: &Path, expected: &str) -> Result<Shares, String> {
    let run = |name, engine| {
        let ending = catch_unwind(|| run(elf, engine)).unwrap_or_else(|_| Err("a panic".into()));
        match ending.map_err(|why| format!("{name}: {why}"))? {
            ending if ending.console == expected => Ok(ending),
            Ending { console, .. } => Err(format!("{name}: printed {console:?}, not {expected:?}")),
        }
    };
    let reference = run("interpreter", INTERPRETER)?;
    let compiled = |name, engine| {
        let ending = run(name, engine)?;
        ending.difference(&reference).map_or(Ok(ending.compiled), |what| Err(format!("{name}: {what}")))
    };
    let (usual, eager) = (compiled("JIT", JIT)?, compiled("eager JIT", EAGER_JIT)?);
    Ok(Shares {
        instructions: reference.counts.instructions(),
        compiled_by_jit: usual.iter().sum(),
        compiled_by_eager_jit: eager.iter().sum(),
        addresses: eager.len() as u64,
        addresses_compiled_by_eager_jit: eager.iter().filter(|&&count| count > 0).count() as u64,
    })
}

impl Ending {
    fn difference(&self, reference: &Ending) -> Option<String> {
        let (ours, theirs) = (&self.counts, &reference.counts);
        if ours != theirs {
            let differs = |&at: &u32| ours.site(at) != theirs.site(at) || ours.jumps_from(at).ne(theirs.jumps_from(at));
            let at = ours.sites().chain(theirs.sites()).map(|(at, _)| at).find(differs).unwrap_or_default();
            return Some(format!("coverage at {at:#x} is {:?}, interpreted {:?}", ours.site(at), theirs.site(at)));
        }
        let (ours, theirs) = ((self.cycles, self.registers), (reference.cycles, reference.registers));
        (ours != theirs).then(|| format!("cycles and registers are {ours:x?}, interpreted {theirs:x?}"))
    }
}

fn run(elf: &Path, engine: MakeEngine) -> Result<Ending, String> {
    let mut loader = Loader::new(0, engine);
    let assembly = loader
        .board(BOARD, Path::new(BOARD))
        .and_then(|board| loader.assemble(board, |loader, _| loader.firmware(elf)))
        .map_err(|problem| problem.to_string())?;
    let (mut machine, mut console) = (assembly.machine(), Vec::new());
    machine.set_power(true);
    // As on QEMU, since some programs print what they find in a new heap block.
    machine.mcus_mut()[0].circuit_mut().memory_mut().sram_mut().fill(0);
    while machine.now() < LIMIT && !matches!(machine.mcus()[0].system().cpu.state, State::Exited(_) | State::LockedUp) {
        machine.run_until(LIMIT);
        console.extend(machine.mcus_mut()[0].take_console());
    }
    let (mcu, console) = (&machine.mcus()[0], String::from_utf8_lossy(&console).into_owned());
    let (system, counts) = (mcu.system(), mcu.counts());
    if system.cpu.state != State::Exited(0) {
        return Err(format!("{:?} at {:#x} after {}: {console:?}", system.cpu.state, system.cpu.pc(), machine.now()));
    }
    // Code in RAM is always interpreted.
    let compiled = counts.sites().map(|(address, site)| {
        system.memory().image().offset(address, 2).map_or(0, |offset| site.reached - system.stepped(offset).reached)
    });
    Ok(Ending { console, cycles: system.cpu.cycles, registers: system.cpu.r, compiled: compiled.collect(), counts })
}

fn no_jit(why: String) -> Problem {
    Problem::new(format!("the JIT does not run here: {why}"), "use a host that Cranelift supports")
}
