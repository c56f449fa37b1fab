//! What a test sees inside the firmware: its variables and the calls of its functions. Also where a device stands in
//! for a function.
//!
//! The engine returns before an instruction that matters here, and the interpreter runs that one. Nothing in the
//! guest is patched, and looking takes none of its time.

use std::ops::Range;

use super::Mcu;
use super::injector::Way;
use crate::cortex_m::{State, System};
use crate::debug::{Traps, Watchpoint};
use crate::isa::Insn;
use crate::model::{Call, DeviceId, Probe, Resume, Value};
use crate::{Span, Time};

/// Those of `BX LR`.
const RETURN_CYCLES: u64 = 3;
/// More than exceptions can nest. Only a firmware that has lost its way leaves so many unfinished.
const MOST_UNFINISHED: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sight {
    /// Up to 32 bits of SRAM or flash, from bit `shift` of a byte. They cannot be seen until the firmware has started.
    Bits { address: u32, shift: u32, bits: u32 },
    /// Whether the core has come to `main` since its last reset.
    Started,
    /// How often a function with these bodies was entered.
    Calls(Vec<Span>),
    /// 1 for an instant at each such time.
    Entry(Vec<Span>),
}

/// Places in the firmware that decide what its variables mean.
#[derive(Clone, Debug, Default)]
pub struct Landmarks {
    /// Before it, variables hold noise. Without it, they are seen from reset.
    pub main: Option<u32>,
    /// The entries of functions that overwrite memory and put it back. What they write in between is not seen.
    pub memory_tests: Vec<u32>,
}

#[derive(Clone, Default)]
pub(crate) struct Lookout {
    /// Each with what it last showed.
    sights: Vec<(Sight, Probe, Option<u32>)>,
    landmarks: Landmarks,
    /// By the function's entry, each with its number in that device.
    stand_ins: Vec<(u32, DeviceId, usize)>,
    traps: Traps,
    /// The address and the target of each branch by which a function loops to its own entry, which is no call.
    loops: Vec<(u32, u32)>,
    /// The entry and the stack pointer of each such branch that has yet to arrive.
    looping: Vec<(u32, u32)>,
    tests: Vec<MemoryTest>,
    has_started: bool,
    /// Of the last report.
    latest: Time,
}

/// One that is under way.
#[derive(Clone, Copy)]
struct MemoryTest {
    returns_to: u32,
    sp: u32,
    handlers: u32,
}

impl Mcu {
    /// From now on the probe's net carries the sight, and is observed. What came before is not known.
    pub fn look_out(&mut self, value: Value, sight: Sight) -> Probe {
        let (lookout, system) = (self.lookout.get_or_insert_default(), &mut self.system);
        if let Some((_, probe, _)) = lookout.sights.iter().find(|(other, ..)| *other == sight) {
            return probe.clone();
        }
        match &sight {
            &Sight::Bits { address, shift, bits } => {
                let last = address + (shift + bits - 1) / 8;
                lookout.traps.watchpoints.push(Watchpoint { first: address, last, on_read: false, on_write: true });
            }
            Sight::Started => {}
            Sight::Calls(bodies) | Sight::Entry(bodies) => {
                for &body in bodies {
                    let loops = Vec::from_iter(branches_to_entry(system, body));
                    lookout.trap(system, loops.iter().copied().chain([body.base]));
                    lookout.loops.extend(loops.into_iter().map(|branch| (branch, body.base)));
                }
            }
        }
        let probe = system.circuit.add_sight(value);
        lookout.sights.push((sight, probe.clone(), None));
        lookout.trap(system, []);
        self.look();
        probe
    }

    pub fn set_landmarks(&mut self, landmarks: &Landmarks) {
        let lookout = self.lookout.get_or_insert_default();
        lookout.trap(&mut self.system, landmarks.memory_tests.iter().copied().chain(landmarks.main));
        lookout.landmarks = landmarks.clone();
    }

    /// In place of the function at `entry`, the device gets [`on_call`](crate::model::Device::on_call) with `number`.
    pub fn stand_in(&mut self, entry: u32, device: DeviceId, number: usize) {
        let lookout = self.lookout.get_or_insert_default();
        lookout.trap(&mut self.system, [entry]);
        lookout.stand_ins.push((entry, device, number));
    }

    /// Reports what has changed other than by an instruction: by DMA, a reset, or the machine's owner.
    #[inline]
    pub(crate) fn look(&mut self) {
        if let Some(lookout) = &mut self.lookout {
            let now = self.system.circuit.now();
            lookout.sample(&mut self.system, now);
        }
    }

    /// Runs the engine, or else the one instruction before which it would return for the lookout.
    pub(super) fn run_engine(&mut self) {
        if self.system.meets_trap() && !self.system.meets_breakpoint() && self.system.meets_watchpoint().is_none() {
            return self.step();
        }
        if self.system.profiler.is_some() {
            return self.run_profiled();
        }
        self.execute();
    }

    #[inline(never)]
    fn run_profiled(&mut self) {
        while self.system.budget() > 0 && !self.system.meets_trap() {
            self.step_with(|_, system, way| way.step(system));
        }
    }

    pub(super) fn step(&mut self) {
        self.step_with(|lookout, system, way| match lookout {
            Some(lookout) => lookout.step(system, way),
            None => way.step(system),
        });
    }

    /// One instruction, under the profiler and the injector.
    fn step_with(&mut self, step: impl FnOnce(&mut Option<Box<Lookout>>, &mut System, Way)) {
        let step = |system: &mut System| match &mut self.injector {
            Some(injector) => {
                injector.step(system, &mut self.injector_due, |system, way| step(&mut self.lookout, system, way))
            }
            None => step(&mut self.lookout, system, Way::Plain),
        };
        if self.system.profiler.is_some() { self.system.profile_step(step) } else { step(&mut self.system) }
    }
}

impl Lookout {
    fn trap(&mut self, system: &mut System, addresses: impl IntoIterator<Item = u32>) {
        self.traps.breakpoints.extend(addresses);
        self.traps.breakpoints.sort_unstable();
        self.traps.breakpoints.dedup();
        system.set_lookout_traps(self.traps.clone());
    }

    fn step(&mut self, system: &mut System, way: Way) {
        let (pc, sp, at) = (system.cpu.pc(), system.cpu.r[13], system.time());
        let looped = self.looping.iter().position(|&arrival| arrival == (pc, sp));
        match looped {
            Some(position) => _ = self.looping.remove(position),
            None => self.arrive(system, at),
        }
        match self.stand_ins.iter().find(|stand_in| stand_in.0 == pc && looped.is_none() && way == Way::Plain) {
            Some(&(_, device, number)) => stand_in(system, device, number),
            None => way.step(system),
        }
        if self.loops.contains(&(pc, system.cpu.pc())) && self.looping.len() < MOST_UNFINISHED {
            self.looping.push((system.cpu.pc(), system.cpu.r[13]));
        }
        self.sample(system, at);
    }

    fn arrive(&mut self, system: &mut System, at: Time) {
        let (pc, sp) = (system.cpu.pc(), system.cpu.r[13]);
        self.has_started |= self.landmarks.main == Some(pc);
        self.tests.retain(|test| (test.returns_to, test.sp) != (pc, sp));
        if self.landmarks.memory_tests.contains(&pc) && self.tests.len() < MOST_UNFINISHED {
            let returns_to = system.cpu.r[14] & !1;
            self.tests.push(MemoryTest { returns_to, sp, handlers: system.active_handlers() });
            if !self.traps.has_breakpoint(returns_to) {
                self.trap(system, [returns_to]);
            }
        }
        for (sight, probe, shown) in &mut self.sights {
            match sight {
                Sight::Calls(bodies) if bodies.iter().any(|body| body.base == pc) => {
                    *shown = shown.map(|calls| calls.saturating_add(1));
                    system.circuit.report(probe, at, *shown);
                }
                Sight::Entry(bodies) if bodies.iter().any(|body| body.base == pc) => {
                    system.circuit.report(probe, at, Some(1));
                    system.circuit.report(probe, at + Time::from_ps(1), Some(0));
                }
                _ => {}
            }
        }
    }

    fn sample(&mut self, system: &mut System, at: Time) {
        if std::mem::take(&mut system.was_reset) {
            (self.has_started, self.looping, self.tests) = (self.landmarks.main.is_none(), Vec::new(), Vec::new());
        }
        // A handler that is a memory test ends with the exception.
        self.tests.retain(|test| test.handlers <= system.active_handlers());
        let is_up = self.has_started && !matches!(system.cpu.state, State::Off | State::Standby);
        self.latest = self.latest.max(at);
        for (sight, probe, shown) in &mut self.sights {
            let seen = match *sight {
                Sight::Bits { .. } if !is_up => None,
                Sight::Bits { .. } if !self.tests.is_empty() => *shown,
                Sight::Bits { address, shift, bits } => read_bits(system, address, shift..shift + bits),
                Sight::Started => Some(is_up.into()),
                Sight::Calls(_) | Sight::Entry(_) => shown.or(Some(0)),
            };
            if std::mem::replace(shown, seen) != seen {
                system.circuit.report(probe, self.latest, seen);
            }
        }
    }
}

/// A device that is absent stands in for nothing.
fn stand_in(system: &mut System, device: DeviceId, number: usize) {
    let (pc, r) = (system.cpu.pc(), system.cpu.r);
    let call = Call { number, arguments: [r[0], r[1], r[2], r[3]], sp: r[13] };
    system.circuit.set_now(system.time());
    match system.circuit.stand_in(device, pc, call) {
        Resume::Return(result) => {
            system.cpu.r[0] = result.unwrap_or(r[0]);
            system.cpu.cycles += RETURN_CYCLES;
            system.branch_exchange(r[14]);
        }
        Resume::Call { entry, arguments } if entry != pc => {
            system.cpu.r[..4].copy_from_slice(&arguments);
            system.cpu.cycles += RETURN_CYCLES;
            system.branch_exchange(entry | 1);
        }
        Resume::Call { arguments, .. } => {
            system.cpu.r[..4].copy_from_slice(&arguments);
            system.step();
        }
        Resume::Proceed => _ = system.step(),
    }
}

fn read_bits(system: &System, address: u32, bits: Range<u32>) -> Option<u32> {
    let byte = |word: u64, offset| Some(word << 8 | u64::from(system.memory().read(address + offset, 1)?));
    let word = (0..bits.end.div_ceil(8)).rev().try_fold(0, byte)?;
    Some(((word & ((1 << bits.end) - 1)) >> bits.start) as u32)
}

/// Data that looks like such a branch does no harm, as it never runs.
fn branches_to_entry(system: &System, body: Span) -> impl Iterator<Item = u32> {
    let flash = system.memory().flash();
    let addresses = (0..body.size.min(flash.span().size)).step_by(2).map(move |offset| body.base.wrapping_add(offset));
    addresses.filter(move |&address| match flash.offset(address, 2).and_then(|offset| flash.instruction(offset)) {
        Some(decoded) => {
            matches!(decoded.insn, Insn::B { offset, .. } if (address + 4).wrapping_add_signed(offset) == body.base)
        }
        None => false,
    })
}
