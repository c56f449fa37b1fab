//! Runs only those parts of an experiment that can differ from the fault-free run.
//!
//! It starts from a snapshot. At each later one it asks whether the two runs differ in nothing but some bits of memory
//! and of data registers. If so, it passes over the stretches in which the fault-free run only moves or overwrites those.
//! Whatever is not known to be equal is run.

use fsvp_core::defect::{Cells, Defect, Injection};
use fsvp_core::{Activity, Mcu, Residue, Time};
use fsvp_scenario::{HardwareFault, Runner};

use super::Faults;
use super::class::{Class, Finding};
use super::golden::Golden;

pub fn experiment(plan: &Faults, fault: &HardwareFault, at: Time) -> Finding {
    let (golden, last) = (&plan.golden, plan.golden.snapshots.len() - 1);
    // The bench acts before the steps of the same instant, and the cores after them.
    let is_before = |time: Time| time < at || time == at && fault.injections().is_some();
    let mut place = golden.snapshots.partition_point(|snapshot| is_before(snapshot.machine().now())) - 1;
    let is_witnessed = golden.end().is_undisturbed() && golden.end().machine().mcus().iter().all(Mcu::has_witness);
    let can_compare = fault.injections().is_some() && is_witnessed;

    // `runner` is at the snapshot `place`, or else not needed yet.
    let (mut runner, mut struck) = (None, None);
    let mut residues = fault.injections().filter(|_| can_compare).and_then(|all| dormant(golden, place, all));
    if residues.is_some() {
        (place, struck) = (place + 1, Some(at));
    } else {
        runner.insert(golden.snapshots[place].clone()).arm(fault);
    }
    loop {
        if let Some(mut residues) = residues {
            let from = place;
            while let Some(later) = pass_over(golden, place, &residues).filter(|_| !is_gone(&residues)) {
                (place, residues) = (place + 1, later);
            }
            if is_gone(&residues) || place == last {
                return Finding {
                    class: if is_gone(&residues) { Class::NoEffect } else { Class::Latent },
                    struck,
                    ..Finding::default()
                };
            }
            if place > from || runner.is_none() {
                runner = Some(resume(&golden.snapshots[place], &residues, runner.as_ref()));
            }
        }
        let runner = runner.as_mut().expect("it was made above");
        place += 1;
        plan.setup.run_to(runner, if can_compare && place < last { golden.time(place) } else { Time::NEVER });
        struck = struck.or(runner.first_strike());
        if runner.is_over() {
            return plan.judge.judge(runner, struck, golden.end(), plan.test);
        }
        residues = compare(runner, &golden.snapshots[place]);
    }
}

/// For flips in memory that nothing touches before the next snapshot.
fn dormant(golden: &Golden, place: usize, injections: &[(usize, Injection)]) -> Option<Vec<Residue>> {
    let mcus = golden.snapshots[place].machine().mcus();
    let mut residues = vec![Residue::default(); mcus.len()];
    for &(mcu, injection) in injections {
        let Injection { defect: Defect::Flip(Cells::Bus(address), mask), reaching: None, .. } = injection else {
            return None;
        };
        let memory = mcus[mcu].system().memory();
        for (address, bits) in (address..=u32::MAX).zip(mask.to_le_bytes()).filter(|&(_, bits)| bits != 0) {
            memory.sram_span().offset(address, 1).or(memory.flash().span().offset(address, 1))?;
            if !golden.activities[place][mcu].flow.leaves_alone(address) {
                return None;
            }
            residues[mcu].words.push((Cells::Bus(address & !3), u32::from(bits) << (address % 4 * 8)));
        }
    }
    Some(residues)
}

fn compare(runner: &Runner, twin: &Runner) -> Option<Vec<Residue>> {
    let (machine, twins) = (runner.machine(), twin.machine().mcus());
    let is_level = machine.now() == twin.machine().now() && runner.is_undisturbed();
    machine.mcus().iter().zip(twins).map(|(mcu, twin)| is_level.then(|| mcu.residue(twin))?).collect()
}

fn is_gone(residues: &[Residue]) -> bool {
    residues.iter().all(|residue| *residue == Residue::default())
}

/// What they are at the next snapshot, unless they may have an effect on the way.
fn pass_over(golden: &Golden, place: usize, residues: &[Residue]) -> Option<Vec<Residue>> {
    let pass = |(residue, Activity { flow, .. }): (&Residue, &Activity)| {
        let words = flow.carry(&residue.words).filter(|_| residue.stuck.iter().all(|&byte| flow.leaves_alone(byte)))?;
        Some(Residue { words, stuck: residue.stuck.clone() })
    };
    residues.iter().zip(golden.activities.get(place)?).map(pass).collect()
}

fn resume(snapshot: &Runner<'static>, residues: &[Residue], struck: Option<&Runner>) -> Runner<'static> {
    let mut runner = snapshot.clone();
    for (index, (mcu, residue)) in runner.machine_mut().mcus_mut().iter_mut().zip(residues).enumerate() {
        mcu.take_over(residue, struck.map(|struck| &struck.machine().mcus()[index]));
    }
    runner
}
