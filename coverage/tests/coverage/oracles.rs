//! All source metrics at each level of each compiler, against Clang's instrumentation and gcov.

use std::collections::BTreeMap;
use std::fs;

use fsvp_coverage::{Decision, DecisionKind, Items, Status};
use serde_json::Value;

use crate::bench::Bench;
use crate::clang::Truth;
use crate::logic;

const BUILDS: [&str; 8] =
    ["gcc -O0", "gcc -Og", "gcc -Os", "gcc -O2", "clang -O0", "clang -Og", "clang -Os", "clang -O2"];
/// Those whose decisions are matched to their branches.
const MATCHED: [&str; 3] = ["gcc -O0", "gcc -Og", "clang -O0"];
const CPP: &str = "-std=gnu++17 -fno-exceptions -fno-rtti -fno-threadsafe-statics -fno-use-cxa-atexit -Wno-narrowing";
const OLD_C: &str =
    "-std=gnu99 -Wno-error=implicit-function-declaration -Wno-error=implicit-int -Wno-error=int-conversion";

#[derive(Debug, Default)]
struct Tally {
    programs: u64,
    decisions: u64,
    /// Decisions whose outcomes can all be observed.
    observable: u64,
    outcomes: Comparison,
    conditions: Comparison,
    lines: Comparison,
    functions: Comparison,
    /// Functions that gcov lists as well, and those with the same number of calls.
    calls: [u64; 2],
    /// Lines whose branches gcov lists and we observe, and those with the same counts.
    gcov: [u64; 2],
    faults: Vec<String>,
}

/// Of the items that both tools list.
#[derive(Debug, Default)]
struct Comparison {
    held: u64,
    covered: u64,
    denied: u64,
    overstated: u64,
}

type Tallies = BTreeMap<&'static str, Tally>;

#[test]
fn nothing_is_claimed_that_clang_denies() {
    let mut tallies = Tallies::new();
    for (corpus, index) in [("random", 0), ("random++", 1), ("csmith", 3)] {
        let (name, file, source) = program(corpus, index);
        compare(&name, file, &source, "", &BUILDS, &mut tallies).unwrap();
    }
    for (build, tally) in &tallies {
        let all = [&tally.outcomes, &tally.conditions, &tally.lines, &tally.functions];
        assert!(tally.faults.is_empty() && all.iter().all(|it| it.denied > 0), "{build} {tally:#?}");
        assert!(tally.outcomes.covered > 0 && tally.lines.covered * 3 > tally.lines.held, "{build} {tally:#?}");
    }
    for tally in MATCHED.map(|build| &tallies[build]) {
        assert!(tally.outcomes.covered * 2 > tally.outcomes.held, "{tally:#?}");
        assert!(tally.conditions.covered * 2 > tally.conditions.held, "{tally:#?}");
    }
    let [listed, equal] = tallies["gcc -O0"].gcov;
    assert!(equal * 10 > listed * 9, "{equal} of {listed}");
}

/// Each has shown a way to be wrong: an arm that the parser misreads, Clang's test of a `do`, a copy at a join, and a
/// branch that GCC drops.
#[test]
fn nothing_is_claimed_of_code_without_braces_that_clang_denies() {
    let mut tallies = Tallies::new();
    for (index, build) in [(1, "gcc -O0"), (23, "clang -O0"), (53, "gcc -Og"), (158, "gcc -O0")] {
        let (name, file, source) = program("bare", index);
        compare(&name, file, &source, "", &[build], &mut tallies).unwrap();
        let tally = &tallies[build];
        assert!(tally.faults.is_empty() && tally.outcomes.covered * 2 > tally.outcomes.held, "{build} {tally:#?}");
    }
}

/// `CORPUS` is `random`, `random++`, `csmith`, `csmith++` or a folder of programs, and `RANGE` says which of them, as
/// `0..100`. `BUILDS` can name some, as `gcc -O0,gcc -Og`. `CACHE` can name a folder that keeps what the tools made.
#[test]
#[ignore = "takes minutes; prints the figures in docs/decisions.md"]
fn corpus() {
    let [corpus, range] = ["CORPUS", "RANGE"].map(|name| std::env::var(name).expect(name));
    let wanted = std::env::var("BUILDS").unwrap_or(BUILDS.join(","));
    let builds: Vec<&str> = BUILDS.into_iter().filter(|build| wanted.contains(build)).collect();
    let ((first, end), mut tallies) = (range.split_once("..").unwrap(), Tallies::new());
    for index in first.parse().unwrap()..end.parse::<u64>().unwrap() {
        let (name, file, source) = program(&corpus, index);
        // Others' programs depend on the size of `long`. Those that do not build or end on both sides are left out.
        // So are those with `setjmp`, whose second return upsets Clang's counters.
        let host = if corpus.starts_with("random") || corpus.starts_with("bare") { "" } else { "-m32" };
        let result = match source.contains("setjmp") {
            true => Err("it has setjmp".into()),
            false => compare(&name, file, &source, host, &builds, &mut tallies),
        };
        result.unwrap_or_else(|why| println!("{name} is left out: {}", why.lines().next().unwrap_or("it failed")));
    }
    tallies.iter().for_each(|(build, tally)| println!("{}", tally.row(build)));
    let faults =
        tallies.iter().flat_map(|(build, tally)| tally.faults.iter().map(move |it| format!("{build}: {it}\n")));
    let faults = String::from_iter(faults);
    assert!(faults.is_empty(), "\n{faults}");
}

/// Its name, the name of its file, and its text.
fn program(corpus: &str, index: u64) -> (String, &'static str, String) {
    let (name, is_cpp) = (format!("{corpus} {index}"), corpus.ends_with("++"));
    let file = |is_cpp| if is_cpp { "p.cpp" } else { "p.c" };
    match corpus.trim_end_matches('+') {
        "random" => (name, file(is_cpp), logic::program(index, is_cpp)),
        "bare" => (name, file(is_cpp), crate::bare::program(index)),
        "csmith" => {
            let bench = Bench::with(&[("platform.info", "integer size = 4\npointer size = 4\n")]);
            let language = if is_cpp { "--lang-cpp --cpp11" } else { "" };
            (name, file(is_cpp), bench.tool(&format!("csmith --seed {index} --max-funcs 3 --no-argc {language}")))
        }
        _ => {
            let mut files = Vec::from_iter(fs::read_dir(corpus).unwrap().map(|entry| entry.unwrap().path()));
            files.retain(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("c")));
            files.sort();
            // A stride that is prime to their number spreads a sample over all of them.
            let path = &files[index as usize * 7919 % files.len()];
            let name = path.file_name().unwrap().display().to_string();
            let file = file(name.ends_with('C'));
            (name, file, String::from_utf8_lossy(&fs::read(path).unwrap()).into())
        }
    }
}

fn compare(
    name: &str,
    file: &str,
    source: &str,
    host: &str,
    builds: &[&'static str],
    tallies: &mut Tallies,
) -> Result<(), String> {
    let bench = Bench::cached(file, source);
    let before: usize = tallies.values().map(|tally| tally.faults.len()).sum();
    let [for_gcc, for_clang] = if file == "p.c" { ["", OLD_C] } else { [CPP, CPP] };
    let truth = Truth::of(&bench, file, source, &format!("{host} {for_clang} -I/usr/include/csmith"))?;
    let gcov = gcov(&bench, file, &format!("{host} {for_gcc}"))?;
    for &build in builds {
        let options = if build.starts_with("clang") { for_clang } else { for_gcc };
        let built = bench.compile(&format!("{build} {options} -I/usr/include/csmith -Dprintf=quiet"), file)?;
        let (0, counts) = built.attempt()? else { return Err("it failed".into()) };
        let coverage = built.program.coverage(&counts);
        let items = coverage.files.get(&format!("{}/{file}", bench.folder())).ok_or("it has no code")?;
        let (tally, mut faults) = (tallies.entry(build).or_default(), Vec::new());
        tally.programs += 1;
        faults.extend(items.definitions.is_none().then(|| " the source was refused".into()));
        for decision in items.decisions.iter().filter(|decision| decision.kind != DecisionKind::Hidden) {
            let found = tally.add(decision, &truth, build.ends_with("-O0"));
            faults.extend(found.iter().map(|fault| format!("{}:{} {fault}", decision.line, decision.column)));
        }
        faults.extend(tally.add_lines(items, &gcov, &truth));
        tally.faults.extend(faults.iter().map(|fault| format!("{name}:{fault}")));
        if build == "gcc -O0" {
            tally.add_branches(name, items, &gcov);
        }
    }
    if tallies.values().map(|tally| tally.faults.len()).sum::<usize>() > before {
        let kept = std::env::temp_dir().join(format!("{}-{file}", name.replace(' ', "-")));
        fs::write(&kept, source).unwrap();
        println!("{name} is kept as {}", kept.display());
    }
    Ok(())
}

/// What gcov says of the file, built for the host at -O0. GCC would skip a function that has the name of a built-in one.
fn gcov(bench: &Bench, file: &str, options: &str) -> Result<Value, String> {
    let options = format!("-O0 -w -fno-builtin -funsigned-char {options} -I/usr/include/csmith");
    bench.attempt(&format!("gcc {options} --coverage {file} -o g -lm"))?;
    bench.attempt("timeout 2 ./g")?;
    let json: Value = serde_json::from_str(&bench.attempt("gcov -b --json-format --stdout g-p.gcda")?).unwrap();
    Ok(json["files"].as_array().unwrap().iter().find(|it| it["file"] == file).ok_or("it has no code")?.clone())
}

/// The sum of `count` for each value of `line`.
fn by_line(list: &Value, line: &str, count: &str) -> BTreeMap<u32, u64> {
    let mut sums = BTreeMap::new();
    for item in list.as_array().unwrap() {
        *sums.entry(item[line].as_u64().unwrap() as u32).or_default() += item[count].as_u64().unwrap();
    }
    sums
}

impl Comparison {
    /// Says whether it is overstated.
    fn add(&mut self, held: bool, is_covered: bool) -> bool {
        *(if held { &mut self.held } else { &mut self.denied }) += 1;
        *(if held { &mut self.covered } else { &mut self.overstated }) += u64::from(is_covered);
        is_covered && !held
    }
}

impl Tally {
    fn add(&mut self, decision: &Decision, truth: &Truth, counts_agree: bool) -> Vec<String> {
        let (expected, mut faults) = (truth.expected(decision), Vec::new());
        self.decisions += 1;
        self.observable += u64::from(decision.outcomes.iter().all(|goal| goal.status.is_observable()));
        for (comparison, goals, truths) in [
            (&mut self.outcomes, &decision.outcomes, &expected.outcomes),
            (&mut self.conditions, &decision.conditions, &expected.conditions),
        ] {
            for (goal, held) in goals.iter().zip(truths).filter_map(|(goal, held)| Some((goal, (*held)?))) {
                let is_overstated = comparison.add(held, goal.status == Status::Covered);
                faults.extend(is_overstated.then(|| format!("`{}` is overstated", goal.name)));
            }
        }
        for ((_, ours), theirs) in decision.arcs.iter().zip(&expected.counts) {
            let Some([no, yes]) = *theirs else { continue };
            let is_over = |(ours, theirs): (&u64, u64)| *ours > theirs && (counts_agree || theirs == 0);
            faults.extend(ours.iter().zip([yes, no]).any(is_over).then(|| format!("{ours:?} for {:?}", [yes, no])));
        }
        faults
    }

    /// Compilers give the parts of a long statement to different lines, so a line ran if either tool says so.
    fn add_lines(&mut self, items: &Items, gcov: &Value, truth: &Truth) -> Vec<String> {
        let (hits, mut faults) = (by_line(&gcov["lines"], "line_number", "count"), Vec::new());
        for (line, &hits) in items.lines.iter().filter_map(|line| Some((line, hits.get(&line.number)?))) {
            let is_in_doubt = hits == 0 && truth.lines_that_ran.contains(&line.number);
            if !is_in_doubt && self.lines.add(hits > 0, line.hits > 0) {
                faults.push(format!("{} the line is overstated", line.number));
            }
        }
        let mut ours = BTreeMap::<u32, u64>::new();
        items.functions.iter().for_each(|it| *ours.entry(it.line.unwrap_or(0)).or_default() += it.hits);
        for (line, calls) in by_line(&gcov["functions"], "start_line", "execution_count") {
            let Some(&hits) = ours.get(&line) else { continue };
            self.calls = [self.calls[0] + 1, self.calls[1] + u64::from(hits == calls)];
            faults
                .extend(self.functions.add(calls > 0, hits > 0).then(|| format!("{line} the function is overstated")));
        }
        faults
    }

    /// gcov orders a line's branches as the code is laid out, and puts a condition on its operator's line. So this
    /// compares the lines whose decisions are on them alone, whatever the order.
    fn add_branches(&mut self, name: &str, items: &Items, gcov: &Value) {
        for line in gcov["lines"].as_array().unwrap() {
            let number = line["line_number"].as_u64().unwrap() as u32;
            let here: Vec<_> = items.decisions.iter().filter(|d| d.arcs.iter().any(|arc| arc.0 == number)).collect();
            let is_clear = |decision: &&Decision| {
                let is_seen = |status: &Status| !matches!(status, Status::NotObservable(_));
                decision.arcs.iter().all(|arc| arc.0 == number)
                    && decision.outcomes.iter().chain(&decision.conditions).all(|goal| is_seen(&goal.status))
            };
            if !here.is_empty() && here.iter().all(is_clear) {
                let mut ours: Vec<u64> = here.iter().flat_map(|d| &d.arcs).flat_map(|arc| arc.1.clone()).collect();
                let mut theirs: Vec<u64> =
                    line["branches"].as_array().unwrap().iter().map(|b| b["count"].as_u64().unwrap()).collect();
                ours.sort_unstable();
                theirs.sort_unstable();
                self.gcov = [self.gcov[0] + 1, self.gcov[1] + u64::from(ours == theirs)];
                if ours != theirs {
                    println!("{name}: gcov has {theirs:?} for {ours:?} in line {number}: {}", here[0].text);
                }
            }
        }
    }

    fn row(&self, build: &str) -> String {
        let Tally { programs, decisions, observable, calls, gcov, .. } = self;
        let cells = [&self.outcomes, &self.conditions, &self.lines, &self.functions];
        let cells = cells.map(|it| format!("{} of {} | {} of {}", it.covered, it.held, it.overstated, it.denied));
        format!(
            "| {programs} | `{build}` | {observable} of {decisions} | {} | {calls:?} | {gcov:?} |",
            cells.join(" | ")
        )
    }
}
