//! An engine against the reference interpreter.

use std::sync::Arc;

use fsvp_core::{Engine, Flash, Interpreter, Machine, Mcu, Random, Time};

use crate::beacon::Beacon;
use crate::{Program, bench, chip};

/// What a comparison got to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    pub instructions: u64,
    /// Those that the engine did not leave to the interpreter.
    pub compiled: u64,
    pub recorded_paths: u64,
    /// The reads of a status register, and those of them that the engine skipped.
    pub polls: u64,
    pub skipped_polls: u64,
}

/// Starts the program `rounds` times from random states, on the interpreter and on the engine that `make` gives for
/// its flash. Panics at the first difference, and else adds to `reach`.
pub fn compare(
    program: &Program,
    random: &mut Random,
    rounds: usize,
    make: impl FnOnce(Arc<Flash>) -> Box<dyn Engine>,
    reach: &mut Reach,
) {
    let flash = bench::flash(&program.halfwords, random);
    let records = random.next_u64().is_multiple_of(2);
    flash.record(|| program.paths().into_iter().filter(|_| records).collect());
    // Half of the latencies make events fall on the start of a cycle.
    let latency = program.is_for_two.then(|| Time::from_ns(500 * (1 + random.next_u64() % 40)));
    let [mut reference, mut other] = [Box::new(Interpreter), make(flash.clone())].map(|engine| match latency {
        Some(latency) => bench::pair(flash.clone(), engine, latency),
        None => bench::machine(flash.clone(), engine),
    });
    for _ in 0..rounds {
        let starts = Vec::from_iter(reference.mcus().iter().map(|_| program.start(random)));
        let end = reference.now() + Time::from_us(20 + random.next_u64() % program.longest_run);
        // A copy must go on as the original would.
        other = other.clone();
        for machine in [&mut reference, &mut other] {
            bench::restart(machine, &starts);
        }
        // The engine's run is also cut at other points, which must change nothing.
        while other.now() < end {
            other.run_until(end.min(other.now() + Time::from_ns(1 + random.next_u64() % (750 * program.longest_run))));
        }
        chip::run_until(&mut reference, end);
        assert_eq!(reference.take_changes(), other.take_changes(), "{program}");
        assert_same(&reference, &other, program);
    }
    for (reference, other) in reference.mcus().iter().zip(other.mcus()) {
        let counts = reference.counts();
        assert!(counts == other.counts(), "the counts differ\n{program}");
        let polls = |mcu: &Mcu| bench::device::<Beacon>(mcu.system()).reads;
        reach.instructions += counts.instructions();
        reach.compiled += counts.instructions() - bench::stepped(other);
        reach.recorded_paths += counts.paths().map(|(_, count)| count).sum::<u64>();
        reach.polls += polls(reference);
        reach.skipped_polls += polls(reference) - polls(other);
    }
}

pub fn assert_same(reference: &Machine, other: &Machine, program: &Program) {
    for (reference, other) in reference.mcus().iter().zip(other.mcus()) {
        let (reference, other) = (reference.system(), other.system());
        assert_eq!(reference.cpu, other.cpu, "{program}");
        assert!(reference.memory().sram() == other.memory().sram(), "SRAM differs\n{program}");
        assert_eq!(bench::history(reference), bench::history(other), "device accesses differ\n{program}");
        assert_eq!(reference.circuit.notices(), other.circuit.notices(), "{program}");
        assert_eq!(reference.last_fault(), other.last_fault(), "{program}");
    }
}
