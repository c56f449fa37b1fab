//! Looks at a running machine now and then: for a hang, and to keep the copies from which its past can be replayed.

use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, Instant};

use fsvp_core::cortex_m::State;
use fsvp_core::model::DeviceId;
use fsvp_core::{Machine, Mcu, Time};

use crate::diagnosis::{
    Outlook, REPLAYED, Spin, Symbols, exception_name, is_in_fault_handler, last_branches, list, outlook,
};

/// Looks come at doubling intervals, between these two.
const FIRST_LOOK: Time = Time::from_ms(10);
const LONGEST_INTERVAL: Time = Time::from_secs(4);
/// What cannot be proven a hang is mentioned after this long.
const SUSPICIOUS: Time = Time::from_secs(1);
/// In host time, since that is what a copy and its replay cost.
const COPY_INTERVAL: Duration = Duration::from_millis(100);
/// A guard against a model that is slow to catch up. It can only leave a hang unproven.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone)]
pub struct Watch {
    /// The older is at least a replay's length back, unless it holds the latest input.
    copies: [Rc<Machine>; 2],
    copied: Instant,
    /// The slice since which a core has been in a fault handler at each look, and a copy from before.
    fault: Option<(Range<Time>, Rc<Machine>)>,
    slice_start: Time,
    next_look: Time,
    /// For each MCU, the loop of the last look and when it was first seen.
    loops: Vec<Option<(u32, Time)>>,
    has_mentioned: bool,
}

/// Each with its description.
pub enum Sight {
    Hang(String),
    /// A healthy wait, for an input that this run does not have.
    Idle(String),
    Suspicion(String),
}

impl Watch {
    pub fn new(machine: &Machine) -> Watch {
        let (copy, loops) = (Rc::new(machine.clone()), vec![None; machine.mcus().len()]);
        let (copies, copied, slice_start) = ([copy.clone(), copy], Instant::now(), machine.now());
        Watch { copies, copied, fault: None, slice_start, next_look: FIRST_LOOK, loops, has_mentioned: false }
    }

    /// After input from the host, which a replay would lack.
    pub fn restart(&mut self, machine: &Machine) {
        let copy = Rc::new(machine.clone());
        self.copies = [copy.clone(), copy];
    }

    /// After each slice. The host can still send through `inputs`.
    pub fn look(&mut self, machine: &Machine, is_last: bool, inputs: &[DeviceId]) -> Option<Sight> {
        let now = machine.now();
        let slice = std::mem::replace(&mut self.slice_start, now)..now;
        if !machine.mcus().iter().any(|mcu| is_in_fault_handler(mcu.system())) {
            self.fault = None;
        } else if self.fault.is_none() {
            self.fault = Some((slice, self.copies[0].clone()));
            self.next_look = now;
        }
        if now >= self.copies[1].now() + REPLAYED && self.copied.elapsed() > COPY_INTERVAL {
            self.copies = [self.copies[1].clone(), Rc::new(machine.clone())];
            self.copied = Instant::now();
        }
        if now < self.next_look && !is_last {
            return None;
        }
        self.next_look = now + now.min(LONGEST_INTERVAL);
        // Another MCU may do anything at any time, so nothing is proven about one of several.
        let is_alone = machine.mcus().len() == 1;
        let mut mcus = machine.mcus().iter().enumerate();
        let sight = mcus.find_map(|(index, mcu)| self.examine(index, mcu, now, is_alone, inputs)).or_else(|| {
            let since = self.fault.as_ref().map(|(slice, _)| slice.end).filter(|&since| now >= since + SUSPICIOUS)?;
            Some(Sight::Suspicion(format!("a fault handler has been running since about {since}")))
        })?;
        (!matches!(sight, Sight::Suspicion(_)) || !std::mem::replace(&mut self.has_mentioned, true)).then_some(sight)
    }

    /// The heading, and the lines for each MCU.
    pub fn branches(&self, machine: &Machine, symbols: &[Symbols]) -> (&'static str, Vec<Vec<String>>) {
        let is_locked_up = machine.mcus().iter().any(|mcu| mcu.system().cpu.state == State::LockedUp);
        match self.fault.as_ref().filter(|_| !is_locked_up) {
            Some((slice, copy)) => {
                ("last branches before the fault", last_branches((**copy).clone(), slice.clone(), true, symbols))
            }
            None => {
                let (copy, now) = ((*self.copies[0]).clone(), machine.now());
                ("last branches", last_branches(copy, now..now, false, symbols))
            }
        }
    }

    fn examine(&mut self, index: usize, mcu: &Mcu, now: Time, is_alone: bool, inputs: &[DeviceId]) -> Option<Sight> {
        let (cpu, before) = (&mcu.system().cpu, self.loops[index].take());
        if cpu.ipsr == 0 && cpu.state != State::Running {
            return None;
        }
        let spin = Spin::find(mcu.system())?;
        let waits = spin.waits();
        let since = before.filter(|&(identity, _)| identity == spin.identity()).map_or(now, |(_, since)| since);
        self.loops[index] = Some((spin.identity(), since));
        // A loop that looks at nothing is how firmware idles. One that also writes may bring about what it waits for.
        if cpu.ipsr == 0 && waits.is_empty() || spin.has_writes && !spin.reads.is_empty() {
            return None;
        }
        let (name, is_for_input) = (mcu.name(), waits.iter().any(|wait| wait.is_for_input));
        let doing = match &waits[..] {
            [] => format!("loops in the handler of {}", exception_name(cpu.ipsr)),
            waits => format!("polls {}", list(waits)),
        };
        match outlook(&spin, if is_alone { inputs } else { &[] }, PATIENCE) {
            Outlook::Open | Outlook::Unknown => None,
            Outlook::Never if is_alone && is_for_input && inputs.is_empty() => {
                Some(Sight::Idle(format!("{name} {doing}, and waits for an input that this run does not have")))
            }
            _ if is_for_input => None,
            Outlook::Never if is_alone => Some(Sight::Hang(format!("{name} {doing}, and nothing can end that"))),
            _ => (now >= since + SUSPICIOUS).then(|| {
                Sight::Suspicion(format!("since {since} {name} {doing}; only other code or a reset can end that"))
            }),
        }
    }
}
