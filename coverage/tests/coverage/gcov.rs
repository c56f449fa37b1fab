//! Which lines and functions ran, against gcov on the host at -O0.

use std::collections::BTreeMap;

use crate::bench::{Bench, LEVELS};
use crate::generate;

#[derive(Default)]
struct Truth {
    lines: BTreeMap<u32, u64>,
    calls: BTreeMap<String, u64>,
}

/// Of the items that both tools list.
#[derive(Debug, Default)]
struct Tally {
    ran: u64,
    covered: u64,
    never_ran: u64,
}

/// For each level, of lines and of functions.
type Tallies = [[Tally; 2]; 4];

#[test]
fn nothing_is_covered_that_gcov_denies() {
    let mut tallies = Tallies::default();
    // The line table alone overstates each of these at -O2 or -Os.
    [12, 36, 126, 222, 255].into_iter().for_each(|seed| compare(seed, &mut tallies));
    for (both, least_percent) in tallies.iter().zip([100, 95, 66, 66]) {
        assert!(both.iter().all(|it| it.never_ran > 0 && it.covered * 100 >= it.ran * least_percent), "{tallies:#?}");
    }
}

/// `RANGE` has the seeds, as `0..100`.
#[test]
#[ignore = "takes minutes; prints the figures in docs/coverage.md"]
fn survey() {
    let mut tallies = Tallies::default();
    let range = std::env::var("RANGE").expect("RANGE");
    let (first, end) = range.split_once("..").unwrap();
    (first.parse().unwrap()..end.parse().unwrap()).for_each(|seed| compare(seed, &mut tallies));
    for (level, [lines, functions]) in LEVELS.into_iter().zip(tallies) {
        println!("{level} lines: {lines:?}\n{level} functions: {functions:?}");
    }
}

impl Tally {
    /// Says whether it is overstated.
    fn add(&mut self, truth: u64, ours: u64) -> bool {
        *(if truth > 0 { &mut self.ran } else { &mut self.never_ran }) += 1;
        self.covered += u64::from(ours > 0);
        ours > 0 && truth == 0
    }
}

fn compare(seed: u64, tallies: &mut Tallies) {
    let source = generate::program(seed);
    let bench = Bench::cached("p.c", &source);
    let truth = gcov(&bench);
    for (level, [lines, functions]) in LEVELS.into_iter().zip(tallies) {
        let coverage = bench.compile(&format!("gcc {level}"), "p.c").unwrap().coverage();
        let items = &coverage.files[&format!("{}/p.c", bench.folder())];
        for function in &items.functions {
            let (name, calls) = (&function.name, truth.calls[&function.name]);
            assert!(function.hits == calls || level != "-O0", "seed {seed}: calls of {name}");
            assert!(!functions.add(calls, function.hits), "seed {seed}, {level}: {name} is overstated");
        }
        for line in &items.lines {
            let Some(&hits) = truth.lines.get(&line.number) else { continue };
            assert!((hits > 0) == (line.hits > 0) || level != "-O0", "seed {seed}: line {}", line.number);
            assert!(!lines.add(hits, line.hits), "seed {seed}, {level}: line {} is overstated", line.number);
        }
        if level == "-O0" {
            // gcov also counts what has no code: labels, the heads of functions, and the likes of `a = a | a`.
            let is_idle = |text: &str| text.split_once(" = ").is_some_and(|(target, value)| value.starts_with(target));
            let statements =
                source.lines().zip(1..).filter(|(text, _)| text.ends_with(';') && *text != "break;" && !is_idle(text));
            for (text, number) in statements.filter(|(_, number)| truth.lines.contains_key(number)) {
                assert!(items.lines.iter().any(|line| line.number == number), "seed {seed}: {text} is in no total");
            }
        }
    }
}

fn gcov(bench: &Bench) -> Truth {
    bench.tool("gcc -O0 --coverage -c p.c");
    bench.tool("gcc --coverage p.o -o host");
    bench.tool(&format!("{}/host", bench.folder()));
    let mut truth = Truth::default();
    for line in bench.tool("gcov --stdout --branch-probabilities p.c").lines() {
        match line.split([' ', ':']).filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
            ["function", name, "called", calls, ..] => drop(truth.calls.insert(name.into(), calls.parse().unwrap())),
            ["#####", number, ..] => drop(truth.lines.insert(number.parse().unwrap(), 0)),
            [hits, number, ..] => truth
                .lines
                .extend::<Option<(u32, u64)>>(number.parse().ok().zip(hits.trim_end_matches('*').parse().ok())),
            _ => {}
        }
    }
    truth
}
