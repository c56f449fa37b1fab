//! Has Unicorn run a trace, and finds the first instruction after which the two differ.

use fsvp_core::cortex_m::Access;
use fsvp_core::isa::Insn;
use unicorn_engine::uc_error;

use crate::difference::Difference;
use crate::gaps::{self, Gap, Tally};
use crate::peer::{Peer, Point};
use crate::trace::{Event, IT_STATE, PC, Registers, Step, Trace, XPSR, without_it_state};

/// The most that is left of an IT block, in bytes.
const LONGEST_BLOCK: u32 = 16;

/// What one CPU made of an instruction. ITSTATE is left out, since Unicorn has it only in its translator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Outcome<'a> {
    pub event: Event,
    pub registers: Registers,
    pub accesses: &'a [Access],
}

pub enum Failure {
    Differs(Box<Difference>),
    /// Unicorn itself has failed, from this address.
    Broken(u32, uc_error),
}

pub fn check(trace: &Trace, peer: &mut Peer, tally: &mut Tally) -> Result<(), Failure> {
    let mut rest = &trace.steps[..];
    while let Some(first) = rest.first() {
        let length = rest.iter().take_while(|step| step.gap.is_none() && !step.runs_alone).count().max(1);
        let done = match first.gap {
            Some(gap) => {
                tally.leave_out(gap, 1);
                1
            }
            None => check_stretch(trace, &rest[..length], peer, tally)?,
        };
        rest = &rest[done..];
    }
    Ok(())
}

/// Unicorn goes through `steps` on its own registers. Returns how many are dealt with, at least one.
fn check_stretch(trace: &Trace, steps: &[Step], peer: &mut Peer, tally: &mut Tally) -> Result<usize, Failure> {
    let (first, accesses) = (&steps[0], trace.accesses_of(steps));
    let broken = |error| Failure::Broken(first.before[PC], error);
    let is_exclusive = matches!(first.insn, Insn::StoreExclusive { .. }) && !first.is_skipped;
    if is_exclusive {
        peer.set_monitor(accesses.first()).map_err(broken)?;
        tally.leave_out(Gap::Monitor, 1);
    }
    if first.before[XPSR] & IT_STATE != 0 {
        tally.leave_out(Gap::ItState, 1);
    }
    steps.iter().try_for_each(|step| peer.plant(step.before[PC], step.opcode)).map_err(broken)?;
    let executed = steps.iter().filter(|step| !step.is_skipped).count();
    let log = peer.run(&first.before, accesses, executed + 1).map_err(broken)?;

    let (mut done, mut accessed) = (0, 0);
    for (number, point) in log.points.iter().enumerate() {
        // Unicorn shows no state around an instruction that it skips, so those go with the one before.
        let own = usize::from(number > 0);
        let has_gone_on = point.stop.is_none() || own == 0;
        let skipped = steps[done + own..].iter().take_while(|step| has_gone_on && step.is_skipped).count();
        let group = &steps[done..done + own + skipped];
        done += group.len();

        let mut seen = &log.accesses[accessed..point.accesses];
        accessed = point.accesses;
        if let [Access { is_write: false, .. }, store @ ..] = seen
            && is_exclusive
        {
            // Unicorn makes STREX a compare-and-swap.
            seen = store;
        }
        let (ours, theirs) = outcomes(trace, first, group, point, seen, done == steps.len());
        if ours == theirs {
            tally.agreed += group.len() as u64;
            continue;
        }
        let entered = group.iter().skip(own).find(|step| step.before[PC] == theirs.registers[PC]);
        let step = entered.or(group.first()).unwrap_or(first);
        let Some(gap) = gaps::explain(step, &ours, &theirs).filter(|_| own == 1 && entered.is_none()) else {
            return Err(Failure::Differs(Difference::new(step, &ours, &theirs).into()));
        };
        // Its state is wrong from here on. What it skipped is looked at again.
        tally.leave_out(gap, 1);
        return Ok(done - skipped);
    }
    if done == 0 { Err(broken(uc_error::EXCEPTION)) } else { Ok(done) }
}

fn outcomes<'a>(
    trace: &'a Trace,
    first: &Step,
    group: &[Step],
    point: &Point,
    seen: &'a [Access],
    is_last: bool,
) -> (Outcome<'a>, Outcome<'a>) {
    let mut ours = Outcome {
        event: group.first().map_or(Event::Next, |step| step.event),
        registers: group.last().map_or(first.before, |step| step.after),
        accesses: trace.accesses_of(group),
    };
    let mut theirs = Outcome { event: point.stop.unwrap_or(Event::Next), registers: point.registers, accesses: seen };
    // The trace ends inside an IT block, and Unicorn may have skipped more of it.
    let is_open = is_last && ours.registers[XPSR] & IT_STATE != 0 && ours.event == Event::Next;
    if is_open && theirs.registers[PC].wrapping_sub(ours.registers[PC]) <= LONGEST_BLOCK {
        theirs.registers[PC] = ours.registers[PC];
    }
    (ours.registers, theirs.registers) = (without_it_state(ours.registers), without_it_state(theirs.registers));
    (ours, theirs)
}
