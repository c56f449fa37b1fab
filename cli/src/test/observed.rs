//! Turns what a test's models, state machines and profiles have found into what is reported.

use std::collections::BTreeMap;

use fsvp_core::cortex_m::{CallNode, Profile};
use fsvp_core::{Machine, Time};
use fsvp_report::{
    Call, CoreTiming, Function, Interrupt, Interval, ModelCoverage, Observed, StateCoverage, Timing, Visited, Watchdog,
};
use fsvp_scenario::{Findings, Graph, Measured, Tally, Times};

use crate::diagnosis::{Symbols, exception_name};

pub fn observed(findings: Findings, machine: &Machine, symbols: &[Symbols]) -> Observed {
    let model = |(Graph { name, nodes, arrows }, file)| ModelCoverage {
        name,
        file,
        locations: visited(nodes),
        edges: visited(arrows),
    };
    let states = |(Graph { name, nodes, arrows }, mcu, variable)| StateCoverage {
        name,
        mcu,
        variable,
        states: visited(nodes),
        transitions: visited(arrows),
    };
    Observed {
        models: findings.models.into_iter().map(model).collect(),
        states: findings.states.into_iter().map(states).collect(),
        stimuli: visited(findings.stimuli),
        timing: findings.timing.map(|times| timing(times, machine, symbols)),
        shrunk: None,
        lock_step: crate::unicorn::lock_step(machine),
    }
}

fn visited(tallies: Vec<Tally>) -> Vec<Visited> {
    tallies.into_iter().map(|Tally { name, line, count }| Visited { name, line, count }).collect()
}

fn timing(Times { intervals, profiles }: Times, machine: &Machine, symbols: &[Symbols]) -> Timing {
    let interval = |Measured { name, is_cycle, times, limits, is_missed }| {
        let ([at_least_ns, at_most_ns], kind) =
            (limits.map(|it| it.map(Time::as_ns)), if is_cycle { "cycle" } else { "response" });
        Interval { name, kind: kind.into(), ns: times.into(), at_least_ns, at_most_ns, is_missed }
    };
    let cores = profiles.into_iter().zip(machine.mcus()).zip(symbols);
    Timing {
        basis: Timing::BASIS.into(),
        intervals: intervals.into_iter().map(interval).collect(),
        mcus: cores.map(|(((profile, names), mcu), symbols)| core(mcu.name(), profile, &names, symbols)).collect(),
    }
}

fn core(mcu: &str, profile: Profile, names: &[String], symbols: &Symbols) -> CoreTiming {
    let Profile { calls, handlers, busy, idle, masked, main_stack, process_stack, watchdogs } = profile;
    let name = |function: Option<usize>| function.map_or("(no symbol)", |at| &names[at]).to_owned();
    let mut totals = Vec::from_iter(calls.iter().map(|node| node.cycles));
    for (at, node) in calls.iter().enumerate().rev() {
        node.caller.into_iter().for_each(|caller| totals[caller] += totals[at]);
    }
    let interrupt = |(exception, handler): (u16, fsvp_core::cortex_m::Handler)| {
        let first = calls.iter().find(|node| node.exception == exception && node.function.is_some());
        let entry = first.map(|node| format!(" ({})", name(node.function))).unwrap_or_default();
        let (cycles, latency_ns) = (handler.cycles.into(), handler.latency.into());
        Interrupt { name: exception_name(exception) + &entry, exception, cycles, latency_ns }
    };
    CoreTiming {
        mcu: mcu.into(),
        busy_ns: busy.as_ns(),
        idle_ns: idle.as_ns(),
        longest_masked_ns: masked.map_or(0, |(time, _)| time.as_ps().div_ceil(1000)),
        masked_at: masked.map(|(_, pc)| symbols.place(pc)),
        main_stack_bytes: main_stack,
        process_stack_bytes: process_stack,
        watchdogs: watchdogs.into_iter().map(|(name, left)| Watchdog { name, left_ns: left.into() }).collect(),
        interrupts: handlers.into_iter().map(interrupt).collect(),
        functions: functions(&calls, &totals, name),
        call_tree: call_tree(&calls, &totals, name),
    }
}

fn functions(calls: &[CallNode], totals: &[u64], name: impl Fn(Option<usize>) -> String) -> Vec<Function> {
    let mut all = BTreeMap::new();
    for (node, total) in calls.iter().zip(totals).filter(|(_, total)| **total > 0) {
        let new = || Function { name: name(node.function), calls: 0, own_cycles: 0, cycles: 0 };
        let function = all.entry(node.function).or_insert_with(new);
        // The outermost call of a recursion has the cycles of the others already.
        let mut callers = std::iter::successors(node.caller, |&caller| calls[caller].caller);
        function.cycles += if callers.any(|caller| calls[caller].function == node.function) { 0 } else { *total };
        function.own_cycles += node.cycles;
        function.calls += node.calls;
    }
    let mut all = Vec::from_iter(all.into_values());
    all.sort_by_key(|function| std::cmp::Reverse(function.own_cycles));
    all
}

/// Without the calls that ran only before the measurement.
fn call_tree(calls: &[CallNode], totals: &[u64], name: impl Fn(Option<usize>) -> String) -> Vec<Call> {
    let (mut tree, mut positions) = (Vec::new(), Vec::new());
    for (node, &cycles) in calls.iter().zip(totals) {
        positions.push(tree.len());
        if cycles > 0 {
            tree.push(Call { caller: node.caller.map(|caller| positions[caller]), name: name(node.function), cycles });
        }
    }
    tree
}
