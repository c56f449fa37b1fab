//! The coverage of `known.c`, as the output files give it, against that of gcov and Clang.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::Item;
use super::bench::{Bench, ENGINES, Run, list, same};
use super::groups::{has_passed, on_engines};
use crate::FAILED;

const FOLDER: &str = "coverage";
const SOURCE: &str = "known.c";

/// By the name of a function, or the number of a line.
type Facts = Map<String, Value>;

pub fn items(bench: &mut Bench) -> Vec<Item> {
    let (expected, source) = (bench.expected["coverage"].clone(), bench.text(&format!("{FOLDER}/{SOURCE}")));
    let theirs = |key: &str| expected[key].as_object().cloned().unwrap_or_default();
    // gcov lists labels, which have no code, and leaves out some closing braces, which have.
    let statements = |mut lines: Facts| {
        for (_, number) in source.lines().zip(1..).filter(|(text, _)| text.ends_with(':') || text.trim() == "}") {
            lines.remove(&number.to_string());
        }
        lines
    };
    let mut items = Vec::new();
    let mut compare = |name: &str, theirs: Facts, ours: &dyn Fn(&Run) -> Result<Facts, String>| {
        items.extend(on_engines(bench, FOLDER, name, |run| {
            has_passed(&run.result("coverage/known.yaml")?)?;
            let ours = ours(run)?;
            theirs.keys().next().ok_or("nothing is expected")?;
            theirs.keys().chain(ours.keys()).try_for_each(|at| {
                let [theirs, ours] = [&theirs, &ours].map(|all| all.get(at).unwrap_or(&Value::Null));
                same(theirs, ours).map_err(|why| format!("for {at}, {why}"))
            })
        }));
    };
    compare("The calls of each function", theirs("calls"), &calls);
    compare("Which lines ran", statements(theirs("lines")), &|run| lines(run).map(statements));
    compare("The count of each branch", theirs("branches"), &branches);
    let conditions = their_conditions(&theirs("branches"), theirs("independent"));
    compare("MC/DC: the totals, and how many conditions are open on each line", conditions, &our_conditions);
    items.push(threshold(bench));
    items
}

/// The fields of each record of one kind that LCOV has for the source.
fn records(run: &Run, kind: &str) -> Result<Vec<Vec<String>>, String> {
    let lcov = run.text("coverage/lcov.info")?;
    let is_it = |part: &&str| part.lines().any(|line| line.starts_with("SF:") && line.ends_with(SOURCE));
    let lines = lcov.split("end_of_record").find(is_it).ok_or("LCOV lacks the source")?.lines();
    Ok(lines.filter_map(|line| Some(line.strip_prefix(kind)?.split(',').map(String::from).collect())).collect())
}

/// LCOV's `-` is 0.
fn hits(field: Option<&String>) -> u64 {
    field.and_then(|field| field.parse().ok()).unwrap_or(0)
}

fn calls(run: &Run) -> Result<Facts, String> {
    let records = records(run, "FNDA:")?;
    Ok(records.iter().filter_map(|fields| Some((fields.get(1)?.clone(), hits(fields.first()).into()))).collect())
}

fn lines(run: &Run) -> Result<Facts, String> {
    Ok(records(run, "DA:")?.iter().map(|fields| (fields[0].clone(), (hits(fields.get(1)) > 0).into())).collect())
}

/// By line, in order of size, since gcov's order follows the host's code.
fn branches(run: &Run) -> Result<Facts, String> {
    let mut lines = BTreeMap::<String, Vec<u64>>::new();
    for fields in records(run, "BRDA:")? {
        let counts = lines.entry(fields[0].clone()).or_default();
        counts.push(hits(fields.get(3)));
        counts.sort_unstable();
    }
    Ok(lines.into_iter().map(|(line, counts)| (line, counts.into())).collect())
}

/// Clang has only the decisions with several conditions. One alone is independent if it went both ways.
fn their_conditions(branches: &Facts, mut independent: Facts) -> Facts {
    for (line, counts) in branches.iter().filter(|(_, counts)| list(counts).len() == 2) {
        independent.insert(line.clone(), json!([list(counts).iter().all(|count| count != 0)]));
    }
    let open = |conditions: &Value| list(conditions).iter().filter(|&shown| shown != true).count();
    let total = independent.values().map(|conditions| list(conditions).len()).sum::<usize>();
    let totals = json!({ "covered": total - independent.values().map(open).sum::<usize>(), "total": total });
    let lines = independent.iter().filter(|(_, all)| open(all) > 0).map(|(line, all)| (line.clone(), open(all).into()));
    lines.chain([("totals".into(), totals)]).collect()
}

fn our_conditions(run: &Run) -> Result<Facts, String> {
    let json = run.json("coverage/coverage.json")?;
    let mut files = json["files"].as_object().into_iter().flatten();
    let (path, figures) = files.find(|(path, _)| path.ends_with(SOURCE)).ok_or("coverage.json lacks the source")?;
    let mut facts = Facts::from_iter([("totals".into(), figures["mcdc"].clone())]);
    for gap in list(&json["gaps"]).iter().filter(|gap| gap["file"] == **path && gap["metric"] == "mcdc") {
        let open = facts.entry(gap["line"].to_string()).or_insert(Value::Null);
        *open = (open.as_u64().unwrap_or(0) + 1).into();
    }
    Ok(facts)
}

fn threshold(bench: &mut Bench) -> Item {
    let run = bench.test(FOLDER, ENGINES[0]);
    let mut gate = |share: &str, code: u8| {
        let words = ["coverage", "--include", SOURCE, "--fail-under", share];
        let ending = bench.execute(&words, &run.out, Some(&run.out.join(share)));
        same(code, ending.map_err(|problem| problem.to_string())?).map_err(|why| format!("for {share}, {why}"))
    };
    let result = gate("functions=88", 0).and_then(|()| gate("functions=89", FAILED));
    Item { name: "8 of 9 functions meet a threshold of 88 %, and fail one of 89 %".into(), engine: None, result }
}
