//! The engine: it interprets a batch of instructions, and has them checked before it goes on or returns.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use fsvp_core::cortex_m::System;
use fsvp_core::model::Memory;
use fsvp_core::{Comparison, Engine, Flash, Span};

use crate::compare::{self, Failure};
use crate::gaps::{Gap, Tally};
use crate::peer::{self, Peer};
use crate::trace::{Event, PC, Registers, Trace};

/// How far the interpreter may be past a difference when the run ends.
const BATCH: usize = 256;
/// These two bound the memory of a thread's Unicorns.
const MOST_PEERS: usize = 8;
const MOST_PLANTED: usize = 100_000;

/// Runs as [`fsvp_core::Interpreter`] does, and fails the run at the first instruction on which Unicorn differs.
#[derive(Clone)]
pub struct LockStep {
    /// Tests put a broken one here.
    pub(crate) interpreter: fn(&mut System),
    pub(crate) tally: Tally,
    /// Of the instructions in the run's results, those that went through here.
    counted: u64,
    /// As the last instruction left them.
    registers: Option<Registers>,
}

/// Unicorn can be neither copied nor sent. It holds nothing of a machine, so each thread has its own.
#[derive(Default)]
struct Workplace {
    trace: Trace,
    /// One for each image, so that its translations last. The latest is last.
    peers: Vec<(Weak<Flash>, Peer)>,
}

thread_local! {
    static WORKPLACE: RefCell<Workplace> = RefCell::default();
}

impl Default for LockStep {
    fn default() -> LockStep {
        LockStep { interpreter: |system| _ = system.step(), tally: Tally::default(), counted: 0, registers: None }
    }
}

impl Engine for LockStep {
    fn run(&mut self, system: &mut System) {
        let may_go_on = |system: &System| system.budget() > 0 && !system.meets_trap();
        while may_go_on(system) {
            if let Err((pc, text)) = self.batch(system, |system, done| done < BATCH && may_go_on(system)) {
                return system.fail("lock step", text, pc);
            }
        }
    }

    fn comparison(&self, instructions: &dyn Fn() -> u64) -> Option<Comparison> {
        let mut tally = self.tally.clone();
        tally.leave_out(Gap::Outside, instructions().saturating_sub(self.counted));
        Some(Comparison { agreed: tally.agreed, left_out: tally.left_out() })
    }
}

impl LockStep {
    /// Interprets for as long as `may_go_on` says, given the instructions so far. The error has an address and a text.
    pub(crate) fn batch(
        &mut self,
        system: &mut System,
        may_go_on: impl Fn(&System, usize) -> bool,
    ) -> Result<(), (u32, String)> {
        if self.registers != Some(system.registers()) {
            self.tally.leave_out(Gap::Entry, 1);
        }
        let result = WORKPLACE.with_borrow_mut(|Workplace { trace, peers }| {
            trace.clear();
            while may_go_on(system, trace.steps.len()) {
                trace.record(system, self.interpreter);
            }
            for step in &trace.steps {
                self.counted += u64::from(step.is_counted);
                self.tally.leave_out(Gap::Unstacking, u64::from(step.event == Event::ExceptionReturn));
            }
            let peer = peer_for(system.memory(), peers).map_err(|why| Failure::Broken(system.registers()[PC], why))?;
            compare::check(trace, peer, &mut self.tally)
        });
        self.registers = Some(system.registers());
        result.map_err(|failure| match failure {
            Failure::Differs(difference) => (difference.pc, difference.to_string()),
            Failure::Broken(pc, why) => (pc, format!("Unicorn could not run the code from {pc:#010x}: {why}")),
        })
    }
}

fn peer_for<'a>(memory: &Memory, peers: &'a mut Vec<(Weak<Flash>, Peer)>) -> peer::Result<&'a mut Peer> {
    peers.retain(|(image, peer)| image.strong_count() > 0 && peer.planted < MOST_PLANTED);
    let image = memory.image();
    let place = match peers.iter().position(|(other, _)| other.as_ptr() == Arc::as_ptr(image)) {
        Some(place) => place,
        None => {
            peers.drain(..peers.len().saturating_sub(MOST_PEERS - 1));
            let memories = [Span { base: 0, ..image.span() }, image.span(), memory.sram_span()];
            peers.push((Arc::downgrade(image), Peer::new(&memories)?));
            peers.len() - 1
        }
    };
    Ok(&mut peers[place].1)
}
