//! What Clang's instrumentation on the host says of a program's conditions, outcomes and MC/DC.

use std::collections::{BTreeMap, BTreeSet};

use fsvp_coverage::{Decision, DecisionKind, Goal};

use crate::bench::Bench;

type Position = (u32, u32);

pub struct Truth {
    lines: Vec<String>,
    pub lines_that_ran: BTreeSet<u32>,
    /// By start: the end, and how often it was false and true.
    branches: BTreeMap<Position, Vec<(Position, [u64; 2])>>,
    compounds: Vec<Compound>,
}

#[derive(Default)]
struct Compound {
    conditions: Vec<Position>,
    outcomes: [bool; 2],
    independent: Vec<bool>,
}

/// `None` for each that Clang does not list.
pub struct Expected {
    pub outcomes: Vec<Option<bool>>,
    pub conditions: Vec<Option<bool>>,
    /// How often each condition was false and true.
    pub counts: Vec<Option<[u64; 2]>>,
}

impl Truth {
    pub fn of(bench: &Bench, file: &str, source: &str, options: &str) -> Result<Truth, String> {
        let instrument = "-fprofile-instr-generate=p.raw -fcoverage-mapping -fcoverage-mcdc";
        bench.attempt(&format!("clang-19 -O0 -w -funsigned-char {instrument} {options} {file} -o host -lm"))?;
        bench.attempt("timeout 2 ./host")?;
        bench.attempt("llvm-profdata-19 merge p.raw -o p.data")?;
        let lines = source.lines().map(String::from).collect();
        let mut truth =
            Truth { lines, lines_that_ran: BTreeSet::new(), branches: BTreeMap::new(), compounds: Vec::new() };
        let json = bench.attempt(&format!(
            "llvm-cov-19 export host -instr-profile=p.data --skip-functions --skip-expansions {file}"
        ))?;
        let json: serde_json::Value = serde_json::from_str(&json).unwrap();
        for branch in json["data"][0]["files"][0]["branches"].as_array().into_iter().flatten() {
            let number = |index: usize| branch[index].as_u64().unwrap();
            let [start, end] = [0, 2].map(|index| (number(index) as u32, number(index + 1) as u32));
            truth.branches.entry(start).or_default().push((end, [number(5), number(4)]));
        }
        for line in bench
            .attempt(&format!("llvm-cov-19 show host -instr-profile=p.data --show-mcdc --show-branches=count {file}"))?
            .lines()
        {
            if let [number, count, _] = Vec::from_iter(line.splitn(3, '|').map(str::trim))[..] {
                truth.lines_that_ran.extend(number.parse::<u32>().ok().filter(|_| !["", "0"].contains(&count)));
            }
            let Some(line) = line.strip_prefix("  |").map(str::trim) else { continue };
            // Clang does not count a constant.
            if let Some(at) = line.strip_prefix("Branch (").and_then(|it| it.strip_suffix("): [Folded - Ignored]")) {
                let (line, column) = at.split_once(':').unwrap();
                truth.branches.remove(&(line.parse().unwrap(), column.parse().unwrap()));
            }
            truth.compounds.extend(line.starts_with("---> MC/DC").then(Compound::default));
            let Some(last) = truth.compounds.last_mut() else { continue };
            if let Some((line, column)) = line.split_once(" --> (").and_then(|(_, at)| at.split_once(':')) {
                last.conditions.push((line.parse().unwrap(), column.trim_end_matches(')').parse().unwrap()));
            } else if let Some((_, outcome)) = line.split_once("= ").filter(|_| line.ends_with('}')) {
                last.outcomes[usize::from(outcome.starts_with('T'))] = true;
            } else if let Some((_, verdict)) = line.split_once("-Pair: ") {
                last.independent.push(verdict.starts_with("covered"));
            }
        }
        Ok(truth)
    }

    pub fn expected(&self, decision: &Decision) -> Expected {
        let branches: Vec<_> = decision.conditions.iter().map(|condition| self.branch(condition)).collect();
        let counts: Vec<_> = branches.iter().map(|branch| branch.map(|(_, counts)| counts)).collect();
        let (mut outcomes, mut conditions) = (vec![None; decision.outcomes.len()], vec![None; counts.len()]);
        if decision.kind == DecisionKind::Switch {
            let case = |goal: &Goal| Some(self.branches.get(&(goal.line, goal.column))?.iter().any(|it| it.1[1] > 0));
            outcomes = decision.outcomes.iter().map(case).collect();
        } else if let [Some(counts)] = counts[..] {
            (outcomes, conditions) = (counts.map(|count| Some(count > 0)).into(), vec![Some(!counts.contains(&0))]);
        } else {
            let starts: Option<Vec<Position>> = branches.iter().map(|branch| branch.map(|(start, _)| start)).collect();
            // Clang's decision leaves out a `!` in front of it all.
            let is_negated = decision.text.replace(' ', "").starts_with("!(") && decision.conditions.len() > 1;
            if let Some(compound) = self.compounds.iter().find(|compound| Some(&compound.conditions) == starts.as_ref())
            {
                outcomes = compound.outcomes.map(|seen| Some(seen).filter(|_| !is_negated)).into();
                conditions = compound.independent.iter().copied().map(Some).collect();
            }
        }
        Expected { outcomes, conditions, counts }
    }

    /// Clang's conditions may include their brackets.
    fn branch(&self, condition: &Goal) -> Option<(Position, [u64; 2])> {
        let bare = |text: &str| text.replace(['(', ')', ' ', '\t'], "");
        let before = self.branches.range((condition.line, 0)..=(condition.line, condition.column));
        let all =
            before.rev().take(1).flat_map(|(&start, ends)| ends.iter().map(move |&(end, counts)| (start, end, counts)));
        let mut same = all.filter(|&(start, end, _)| {
            let text = self.lines.get(start.0 as usize - 1).filter(|_| start.0 == end.0);
            let text = text.and_then(|text| text.get(start.1 as usize - 1..end.1 as usize - 1));
            text.is_some_and(|text| bare(text) == bare(&condition.name))
        });
        // Each instance of a template has its own.
        let first = same.next()?;
        same.all(|other| other.1 != first.1).then_some((first.0, first.2))
    }
}
