//! Runs a machine in slices of virtual time, and serves the host between them.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use fsvp_core::cortex_m::State;
use fsvp_core::model::DeviceId;
use fsvp_core::{Machine, Time};

use super::console::{Console, Input};
use super::watch::{Sight, Watch};
use crate::debug::Subject;
use crate::diagnosis::{Symbols, describe, whereabouts};
use crate::interruption::{INTERRUPTED, Interruption};
use crate::terminal::warn;
use crate::{FAILED, LOCKED_UP};

/// How long a program gets to exit by itself, after the last input that it can get.
const USUAL_LIMIT: Time = Time::from_secs(600);
/// Virtual time ends not much later.
const LONGEST_RUN: Time = Time::from_secs(100 * 24 * 3600);
const SLICE: Time = Time::from_ms(10);
/// After each slice the interpreter must find its way back into compiled code. So they grow by one `SLICE` for each
/// second of the run, up to this many.
const MOST_SLICES_AS_ONE: u64 = 10;
/// For when someone is waiting at the other end.
const SHORT_SLICE: Time = Time::from_ms(1);
/// A paced run that has fallen further behind, as at a breakpoint, does not race to catch up.
const LONGEST_LAG: Duration = Duration::from_millis(100);

/// A run as a value.
#[derive(Clone)]
pub struct Session<'a> {
    pub machine: Machine,
    pub watch: Watch,
    pub end: Option<End>,
    host: &'a Host<'a>,
    /// The terminals through which the host can still send.
    inputs: Vec<DeviceId>,
    /// How many bytes each source of text has given.
    printed: Vec<usize>,
    has_short_slices: bool,
    /// Of the slice that is under way.
    slice_end: Option<Time>,
    until: Time,
    /// Then the user can give any input.
    is_live: bool,
}

/// What all copies of a session share.
pub struct Host<'a> {
    pub console: RefCell<Console>,
    symbols: &'a [Symbols],
    limit: Option<Time>,
    /// For a paced run: an instant, and the virtual time that goes with it.
    pace: Option<Cell<(Instant, Time)>>,
    has_noted: Cell<bool>,
}

#[derive(Clone)]
pub enum End {
    Exited(i32),
    LockedUp,
    /// With its name.
    DeviceFailed(String),
    Hang(String),
    Idle(String),
    TimeUp,
    /// By the user, in the live view of a run that has no limit.
    Finished,
    Abandoned(String),
}

impl<'a> Host<'a> {
    pub fn new(console: Console, symbols: &'a [Symbols], limit: Option<Time>, is_paced: bool) -> Host<'a> {
        let pace = is_paced.then(|| Cell::new((Instant::now(), Time::ZERO)));
        Host { console: console.into(), symbols, limit, pace, has_noted: false.into() }
    }

    fn wait_for(&self, time: Time) {
        let Some(pace) = &self.pace else { return };
        let (start, start_time) = pace.get();
        let due = Duration::from(time).saturating_sub(start_time.into());
        if time < start_time || start.elapsed() > due + LONGEST_LAG {
            pace.set((Instant::now(), time));
        } else {
            std::thread::sleep(due.saturating_sub(start.elapsed()));
        }
    }
}

impl<'a> Session<'a> {
    pub fn new(mut machine: Machine, host: &'a Host<'a>) -> Session<'a> {
        machine.set_power(true);
        let (inputs, until) = (host.console.borrow().inputs(), host.limit.unwrap_or(USUAL_LIMIT));
        let has_short_slices = host.pace.is_some() || !inputs.is_empty();
        let watch = Watch::new(&machine);
        Session {
            machine,
            watch,
            end: None,
            host,
            inputs,
            printed: Vec::new(),
            has_short_slices,
            slice_end: None,
            until,
            is_live: false,
        }
    }

    /// To its end, without a debugger. `look` sees the machine after each slice.
    pub fn run(&mut self, interruption: &Interruption, mut look: impl FnMut(&mut Machine)) {
        while !self.is_over() && !interruption.has_come() {
            if let Some((input, _)) = self.listen() {
                self.receive(&input);
            }
            self.advance();
            look(&mut self.machine);
        }
        self.abandon(INTERRUPTED);
    }

    /// Our exit code, and what was seen if that is a failure.
    pub fn judge(&self) -> (u8, Option<String>) {
        let (code, seen) = match &self.end {
            Some(End::Exited(0) | End::Finished) => return (0, None),
            Some(End::TimeUp) if self.host.limit.is_some() => return (0, None),
            // Only 8 bits reach the shell, and a failure must not come out as 0.
            Some(End::Exited(code)) => ((*code as u8).max(1), format!("exit code {code}")),
            Some(End::LockedUp) => (LOCKED_UP, "a lock-up".into()),
            Some(End::DeviceFailed(name)) if name == "lock step" => (FAILED, "a difference from Unicorn".into()),
            Some(End::DeviceFailed(name)) => (FAILED, format!("a failure of the device `{name}`")),
            Some(End::Hang(text)) => (LOCKED_UP, format!("a hang: {text}")),
            Some(End::Idle(text)) => {
                (FAILED, format!("no exit: {text}; `--uart` binds a UART, and a test can set pins"))
            }
            Some(End::TimeUp) => {
                (FAILED, format!("no exit within {USUAL_LIMIT} of virtual time; `--for` sets another limit"))
            }
            Some(End::Abandoned(why)) => (FAILED, why.clone()),
            None => (FAILED, "no end".into()),
        };
        (code, Some(seen))
    }

    /// For the live view, where the user ends the run.
    pub fn without_usual_limit(self) -> Session<'a> {
        Session { until: self.host.limit.unwrap_or(LONGEST_RUN), is_live: true, ..self }
    }

    pub fn has_limit(&self) -> bool {
        self.host.limit.is_some()
    }

    pub fn slice_end(&self) -> Time {
        self.slice_end.unwrap_or(self.end_of_slice_from(Time::ZERO))
    }

    fn end_of_slice_from(&self, start: Time) -> Time {
        let slices = (1 + start.as_ps() / Time::from_secs(1).as_ps()).min(MOST_SLICES_AS_ONE);
        self.until.min(start + if self.has_short_slices { SHORT_SLICE } else { SLICE * slices })
    }

    /// Judges a machine that something else has moved on, at the same instants as its own.
    pub fn follow(&mut self, machine: &mut Machine) {
        let (now, slice_end) = (machine.now(), self.slice_end());
        std::mem::swap(&mut self.machine, machine);
        self.host.console.borrow_mut().drain(&mut self.machine, &mut self.printed);
        self.end = self.end_of_cores().or_else(|| (now >= slice_end).then(|| self.end_slice())?);
        self.slice_end = Some(if now >= slice_end { self.end_of_slice_from(now) } else { slice_end });
        std::mem::swap(&mut self.machine, machine);
    }

    pub fn print(&self, text: &[u8]) {
        self.host.console.borrow_mut().print(text);
    }

    pub fn last_printed(&self, most: usize) -> Vec<u8> {
        let latest = &self.host.console.borrow().latest;
        latest.iter().skip(latest.len().saturating_sub(most)).copied().collect()
    }

    /// Whatever later copies have printed is new again.
    pub fn forget_printed(&self) {
        self.host.console.borrow_mut().forget_after(&self.printed);
    }

    /// A suspended machine must be left alone. Returns how many bytes each source has given.
    fn drain_copy(&self) -> Vec<usize> {
        let mut printed = self.printed.clone();
        self.host.console.borrow_mut().drain(&mut self.machine.clone(), &mut printed);
        printed
    }

    fn end_of_cores(&self) -> Option<End> {
        let states = || self.machine.mcus().iter().map(|mcu| mcu.system().cpu.state);
        let failure = states().find_map(|state| match state {
            State::LockedUp => Some(End::LockedUp),
            State::Exited(code) if code != 0 => Some(End::Exited(code)),
            _ => None,
        });
        let device = self.machine.mcus().iter().find_map(|mcu| mcu.system().circuit.failure());
        let failure = device.map(|notice| End::DeviceFailed(notice.source.clone())).or(failure);
        failure.or(states().all(|state| state == State::Exited(0)).then_some(End::Exited(0)))
    }

    fn end_slice(&mut self) -> Option<End> {
        let is_last = self.machine.now() >= self.until;
        self.slice_end = None;
        match self.watch.look(&self.machine, is_last, &self.inputs) {
            Some(Sight::Hang(text)) => return Some(End::Hang(text)),
            Some(Sight::Idle(text)) if self.host.limit.is_none() && !self.is_live => return Some(End::Idle(text)),
            Some(Sight::Suspicion(text)) if !is_last && !self.host.has_noted.replace(true) => {
                let place = describe(&self.machine, self.host.symbols);
                warn(format!("note: {text}. The run goes on; Ctrl-C stops it{place}"));
            }
            _ => {}
        }
        is_last.then_some(End::TimeUp)
    }
}

impl Subject for Session<'_> {
    type Input = Input;

    fn machine(&self) -> &Machine {
        &self.machine
    }

    fn machine_mut(&mut self) -> &mut Machine {
        &mut self.machine
    }

    fn advance(&mut self) {
        let now = self.machine.now();
        if self.slice_end.is_none() && self.host.limit.is_none() && !self.inputs.is_empty() {
            self.until = LONGEST_RUN.min(now + USUAL_LIMIT);
        }
        let next_end = self.end_of_slice_from(now);
        let slice_end = *self.slice_end.get_or_insert(next_end);
        self.machine.run_until(slice_end);
        if !self.machine.is_suspended() {
            self.host.console.borrow_mut().drain(&mut self.machine, &mut self.printed);
            self.end = self.end_of_cores().or_else(|| (self.machine.now() >= slice_end).then(|| self.end_slice())?);
        }
    }

    fn is_over(&self) -> bool {
        self.end.is_some()
    }

    fn ending(&self) -> (u8, Option<String>) {
        let (code, seen) = self.judge();
        let mcus = self.machine.mcus().iter().zip(self.host.symbols);
        let places: String = mcus.map(|(mcu, symbols)| format!("\n  {}", whereabouts(mcu, symbols))).collect();
        let seen = seen.filter(|_| !matches!(self.end, Some(End::Exited(_))));
        (code, seen.map(|seen| format!("failed at {} with {seen}{places}", self.machine.now())))
    }

    fn abandon(&mut self, why: &str) {
        self.end.get_or_insert(End::Abandoned(why.into()));
    }

    fn listen(&self) -> Option<(Input, usize)> {
        if self.slice_end.is_some() || self.is_over() {
            return None;
        }
        self.host.wait_for(self.end_of_slice_from(self.machine.now()));
        let input = self.host.console.borrow_mut().listen(&self.machine);
        let size = input.size();
        (size > 0 || input.open != self.inputs).then_some((input, size))
    }

    fn receive(&mut self, input: &Input) {
        input.feed(&mut self.machine);
        self.inputs.clone_from(&input.open);
        if input.size() > 0 {
            self.watch.restart(&self.machine);
        }
    }

    fn show_output(&self) {
        self.drain_copy();
    }

    fn follow_change(&mut self) {
        self.watch.restart(&self.machine);
    }

    fn forget_future(&self) {
        let printed = self.drain_copy();
        self.host.console.borrow_mut().rewind(&printed);
    }
}
