//! Says where a core is, and how it got there. All of it works on copies, so it costs a run nothing until it is asked.

mod backtrace;
mod branches;
mod symbols;

use fsvp_boards::{i2c_clues, pin_clues};
use fsvp_core::cortex_m::{FaultRecord, State, System};
use fsvp_core::{Machine, Mcu};

pub use branches::{REPLAYED, last_branches};
pub use fsvp_scenario::{Outlook, Spin, exception_name, outlook};
pub use symbols::{Analysed, Symbols};

/// One line.
pub fn whereabouts(mcu: &Mcu, symbols: &Symbols) -> String {
    let system = mcu.system();
    let at = symbols.place(system.cpu.pc());
    let fault = |record: FaultRecord| format!("{} at {}", record.fault, symbols.place(record.pc));
    let mut text = match (system.cpu.state, system.fatal_fault()) {
        (State::Off, _) => "has no power".into(),
        (State::Standby, _) => format!("is in standby, entered at {at}"),
        (State::Stopped, _) => format!("was stopped by the test at {at}"),
        (State::Running, _) => format!("runs at {at}"),
        (State::WaitingForInterrupt | State::WaitingForEvent, _) => format!("sleeps at {at}"),
        (State::LockedUp, Some(record)) => format!("locked up on {}", fault(record)),
        (State::LockedUp, None) => format!("locked up at {at}"),
        (State::Exited(code), _) => format!("exited with code {code} at {at}"),
    };
    if system.cpu.state != State::Off {
        if system.cpu.ipsr != 0 {
            text += &format!(", in the handler of {}", exception_name(system.cpu.ipsr));
        }
        text.extend(system.last_fault().map(|record| format!("; its last fault was {}", fault(record))));
    }
    format!("{} {text}", mcu.name())
}

/// For each MCU of a failed test, the lines that follow its whereabouts.
pub fn details(machine: &Machine, symbols: &[Symbols]) -> Vec<Vec<String>> {
    let mcus = machine.mcus().iter().zip(core_details(machine, symbols));
    mcus.map(|(mcu, of_core)| [pin_clues(mcu), of_core].concat()).collect()
}

/// For each MCU, what it polls, and its backtrace. `run` tells no more, as its board is often bare.
pub fn core_details(machine: &Machine, symbols: &[Symbols]) -> Vec<Vec<String>> {
    let lines = |(mcu, symbols): (&Mcu, &Symbols)| {
        let system = mcu.system();
        if system.cpu.state == State::Off {
            return Vec::new();
        }
        let spin = Spin::find(system).filter(|spin| spin.has(system.cpu.pc()));
        let waits = spin.map(|spin| spin.waits()).filter(|waits| !waits.is_empty());
        let polls = waits.map(|waits| format!("polls {}", list(&waits)));
        polls
            .into_iter()
            .chain(i2c_clues(&system.circuit))
            .chain(hints(system, symbols))
            .chain(section("backtrace", backtrace::backtrace(system, symbols)))
            .collect()
    };
    machine.mcus().iter().zip(symbols).map(lines).collect()
}

/// Common causes that the fault's own name does not give away.
fn hints(system: &System, symbols: &Symbols) -> impl Iterator<Item = String> {
    let (sp, sram, resets) = (system.cpu.r[13], system.memory().sram_span().base, system.circuit.watchdog_resets());
    let fault = system.fatal_fault().or(system.last_fault());
    let is_erased = |pc: u32| pc == !1 || system.memory().read(pc, 4) == Some(!0) && pc < sram;
    let overflow = fault.is_some() && (sram.saturating_sub(1 << 20)..sram).contains(&sp);
    [
        overflow.then(|| format!("the stack has overflowed: SP is {sp:#010x}, below the SRAM")),
        fault
            .filter(|fault| is_erased(fault.pc))
            .map(|_| "it has jumped into erased flash, or by a vector there; is an image missing?".into()),
        system
            .pc_at_watchdog_reset()
            .map(|pc| format!("resets by a watchdog: {resets}, the last at {}", symbols.place(pc))),
    ]
    .into_iter()
    .flatten()
}

/// Lines to follow a heading.
pub fn describe(machine: &Machine, symbols: &[Symbols]) -> String {
    let mcus = machine.mcus().iter().zip(symbols).zip(core_details(machine, symbols));
    mcus.map(|((mcu, symbols), details)| {
        let details: String = details.iter().map(|line| format!("\n    {line}")).collect();
        format!("\n  {}{details}", whereabouts(mcu, symbols))
    })
    .collect()
}

/// Nothing if there are no lines.
pub fn section(heading: &str, lines: Vec<String>) -> impl Iterator<Item = String> + use<> {
    let heading = (!lines.is_empty()).then(|| format!("{heading}:"));
    heading.into_iter().chain(lines.into_iter().map(|line| format!("  {line}")))
}

pub fn list(items: &[impl ToString]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
}

pub fn is_in_fault_handler(system: &System) -> bool {
    (3..=6).contains(&system.cpu.ipsr)
}
