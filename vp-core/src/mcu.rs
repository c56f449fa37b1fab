//! One MCU on its own timeline: the loop that puts instructions, device deadlines and exceptions in order.

mod injector;
mod lookout;
mod probe;
mod residue;

use std::collections::VecDeque;

use crate::cortex_m::System;
use crate::model::{Circuit, Crossing, NetId};
use crate::{Counts, Engine, Time};
use injector::Injector;
use lookout::Lookout;
pub use lookout::{Landmarks, Sight};
use probe::Probe;
pub use residue::{Activity, Residue};

/// A chip, the devices wired to it, and the engine that runs it.
#[derive(Clone)]
pub struct Mcu {
    name: String,
    pub(crate) system: System,
    engine: Box<dyn Engine>,
    /// In order of arrival.
    inbox: VecDeque<Arrival>,
    pub(crate) probe: Option<Box<Probe>>,
    lookout: Option<Box<Lookout>>,
    injector: Option<Box<Injector>>,
    injector_due: Time,
}

/// Why an MCU has stopped running.
pub(crate) enum Stop {
    TimeUp,
    /// The machine has something to collect.
    News,
    /// For a debugger, before an instruction.
    Trap,
}

/// Something that another MCU did to a shared net.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub at: Time,
    pub from: usize,
    pub net: NetId,
    pub crossing: Crossing,
}

impl Mcu {
    pub fn new(name: &str, system: System, engine: Box<dyn Engine>) -> Mcu {
        let (probe, lookout, injector, injector_due) = (None, None, None, Time::NEVER);
        Mcu { name: name.into(), system, engine, inbox: VecDeque::new(), probe, lookout, injector, injector_due }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn system_mut(&mut self) -> &mut System {
        &mut self.system
    }

    /// What the old one has counted is lost.
    pub fn set_engine(&mut self, engine: Box<dyn Engine>) {
        self.engine = engine;
    }

    /// For the bench to force nets and work on devices.
    pub fn circuit_mut(&mut self) -> &mut Circuit {
        &mut self.system.circuit
    }

    /// All that has run since the machine was made.
    pub fn counts(&self) -> Counts {
        let mut counts = self.system.counts();
        self.engine.add_counts(&mut counts);
        counts
    }

    /// `None` unless its engine checks the interpreter.
    pub fn comparison(&self) -> Option<crate::Comparison> {
        self.engine.comparison(&|| self.counts().instructions())
    }

    /// The semihosting text since the last call.
    pub fn take_console(&mut self) -> Vec<u8> {
        self.system.take_console()
    }

    /// Ties are broken by sender, so the order does not depend on which MCU happened to run first.
    #[inline]
    pub(crate) fn post(&mut self, arrival: Arrival) {
        if self.inbox.back().is_none_or(|last| last.at < arrival.at) {
            return self.inbox.push_back(arrival);
        }
        let place = self.inbox.partition_point(|other| (other.at, other.from) <= (arrival.at, arrival.from));
        self.inbox.insert(place, arrival);
    }

    /// The first moment at which it can do anything. It must have been polled since it was last touched.
    #[inline]
    pub(crate) fn earliest(&self) -> Time {
        self.next_event().min(if self.system.is_running() { self.wake_time() } else { self.system.tick_time() })
    }

    /// Of a running core. Under a debugger the turns must not depend on what an engine finds out.
    #[inline]
    fn wake_time(&self) -> Time {
        self.system.time().max(if self.probe.is_none() { self.system.quiet_until } else { Time::ZERO })
    }

    /// Does everything that starts before `until`, unless it has a reason to stop earlier. It must have been polled too.
    ///
    /// An event takes effect between two instructions: before the first that starts at or after its time.
    pub(crate) fn run(&mut self, mut until: Time) -> Stop {
        loop {
            let circuit = &self.system.circuit;
            if self.system.wants_owner || !circuit.changes().is_empty() {
                return Stop::News;
            }
            until = until.min(self.system.first_answer());
            let event = self.next_event();
            if !self.system.is_running() {
                let next = event.min(self.system.tick_time());
                if next >= until {
                    return Stop::TimeUp;
                }
                self.system.circuit.set_now(next);
                if event == next {
                    self.serve_event();
                }
                self.poll();
                continue;
            }
            let stop = self.system.first_cycle_from(event.min(until));
            if stop <= self.system.cpu.cycles {
                if event >= until {
                    return Stop::TimeUp;
                }
                self.serve_event();
            } else if self.is_unwatched() {
                self.run_unwatched(stop);
            } else if self.system.start_before(stop.min(self.system.tick_cycle())) && !self.system.take_exception() {
                if self.probe.is_none() {
                    self.run_engine();
                } else if !self.run_probed() {
                    return Stop::Trap;
                }
            }
            self.poll();
        }
    }

    #[inline]
    fn is_unwatched(&self) -> bool {
        self.probe.is_none() && self.lookout.is_none() && self.injector.is_none() && self.system.profiler.is_none()
    }

    /// Goes from handler to handler up to the cycle `stop`, for as long as the circuit is not involved.
    #[inline]
    fn run_unwatched(&mut self, stop: u64) {
        let system = &mut self.system;
        let deadline = system.circuit.next_deadline();
        while system.start_before(stop.min(system.tick_cycle())) {
            // After an exception's entry, only a fault or a busy flash keeps its handler from starting.
            if system.take_exception()
                && (system.budget() <= 0 || system.circuit.flash_busy_until > system.circuit.now())
            {
                return;
            }
            self.engine.run(system);
            let circuit = &system.circuit;
            if circuit.attention
                || system.cpu.cycles >= stop
                || !system.is_running()
                || circuit.next_deadline() != deadline
                || !circuit.outbox.is_empty()
                || circuit.reset_request.is_some()
                || system.wants_owner
            {
                return;
            }
            system.poll_exceptions();
            if system.circuit.attention {
                return;
            }
        }
    }

    /// Lets the core notice what its circuit did.
    pub(crate) fn poll(&mut self) {
        // Going into deep sleep, or out of it, makes the circuit do more.
        loop {
            if let Some(cause) = self.system.circuit.take_reset_request() {
                self.system.reset(cause);
            }
            (self.system.circuit.attention, self.system.circuit.is_due_sooner) = (false, false);
            self.system.follow_clock();
            self.system.poll_exceptions();
            if !self.system.circuit.attention {
                return self.look();
            }
        }
    }

    #[inline]
    fn next_event(&self) -> Time {
        let arrival = self.inbox.front().map_or(Time::NEVER, |arrival| arrival.at);
        self.system.circuit.next_deadline().min(arrival).min(self.injector_due)
    }

    fn serve_event(&mut self) {
        self.system.quiet_until = Time::ZERO;
        if self.injector.is_some() && self.injector_due == self.next_event() {
            return self.serve_injector();
        }
        let circuit = &mut self.system.circuit;
        match self.inbox.pop_front_if(|arrival| arrival.at < circuit.next_deadline()) {
            Some(Arrival { at, from, net, crossing }) => {
                circuit.set_now(at);
                circuit.receive(from, net, crossing);
            }
            None => circuit.serve_deadline(),
        }
        self.hold_stuck_bits();
    }
}
