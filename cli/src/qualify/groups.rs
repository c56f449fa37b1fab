//! What is validated, and how each item is judged. Whatever is missing or cannot be read fails its item.

use std::path::Path;

use fsvp_fcpu::FParameters;
use fsvp_fcpu::pdu::{Codec, Crc2};
use serde_json::{Value, json};

use super::bench::{Bench, ENGINES, Run, list, same};
use super::{Item, coverage};
use crate::FAILED;

type Judged = Result<(), String>;
/// The name, where the expected values come from, and what makes the items.
type Plan = (&'static str, &'static str, fn(&mut Bench) -> Vec<Item>);

pub const ALL: [Plan; 10] = [
    ("Instructions", "QEMU", instructions),
    ("Exceptions, faults and the MPU", "programs that check themselves, and pass on QEMU", programs),
    ("Peripherals", "ST's reference manual, as we read it", |bench| passing(bench, "peripherals")),
    ("CRCs of the chip and of records", "the CRC RevEng catalogue", |bench| passing(bench, "crcs")),
    ("CRCs of PROFIsafe", "crcmod, over bytes in the order that we take the protocol to have", profisafe),
    ("Coverage", "gcov and Clang, on the same source", coverage::items),
    ("The example module", "its own tests; the firmware is ours too", example),
    ("Tests that must fail", "the line and the cause that each file names", failing),
    ("Tests that must be refused", "the line and the cause that each file names", refused),
    ("The engines agree", "the other engine", agreement),
];

/// Ends the line of a test at which it must fail, and is followed by words that what was seen must have.
const MARK: &str = "# fails: ";
const EXAMPLE: &str = "example/test-cases/profisafe/data-exchange.yaml";

/// An item for each engine, from the run of `path` on it.
pub fn on_engines(bench: &mut Bench, path: &str, name: &str, judge: impl Fn(&Run) -> Judged) -> [Item; 2] {
    ENGINES.map(|engine| Item { name: name.into(), engine: Some(engine), result: judge(&bench.test(path, engine)) })
}

pub fn has_passed(test: &Value) -> Judged {
    same(&json!("pass"), &test["verdict"]).map_err(|why| format!("{why}: {}", cause(test)))
}

fn cause(test: &Value) -> String {
    let part = |key: &str| test["failure"][key].as_str().unwrap_or("nothing");
    format!("line {} expected {}, and saw {}", test["failure"]["line"], part("expected"), part("seen"))
}

fn name_of(bench: &Bench, path: &str) -> String {
    bench.text(path).lines().find_map(|line| line.strip_prefix("name: ")).unwrap_or(path).into()
}

/// One item for each row of the decoder. The program prints a line for each of its opcodes.
fn instructions(bench: &mut Bench) -> Vec<Item> {
    let printed = ENGINES.map(|engine| {
        let test = bench.test("core", engine).result("core/differential.yaml")?;
        has_passed(&test).map(|()| Vec::from_iter(test["console"].as_str().unwrap_or("").lines().map(Value::from)))
    });
    let (cases, mut items) = (Vec::from_iter(list(&bench.expected["instructions"]).iter().enumerate()), Vec::new());
    for row in cases.chunk_by(|(_, one), (_, next)| one["row"] == next["row"]) {
        let opcodes = Vec::from_iter(row.iter().filter_map(|(_, case)| case["opcode"].as_str())).join(", ");
        let name = format!("{} ({opcodes})", row[0].1["row"].as_str().unwrap_or_default());
        for (engine, lines) in ENGINES.into_iter().zip(&printed) {
            let result = lines.as_ref().map_err(String::clone).and_then(|lines| {
                row.iter().try_for_each(|&(at, case)| same(&case["line"], lines.get(at).ok_or("it was not printed")?))
            });
            items.push(Item { name: name.clone(), engine: Some(engine), result });
        }
    }
    items
}

/// Each prints how many checks it has made.
fn programs(bench: &mut Bench) -> Vec<Item> {
    let programs = bench.expected["programs"].as_object().cloned().unwrap_or_default();
    let items = |(file, printed): (String, Value)| {
        let path = format!("core/{file}");
        on_engines(bench, "core", &name_of(bench, &path), |run| {
            let test = run.result(&path)?;
            same(&printed, &test["console"]).and(has_passed(&test))
        })
    };
    programs.into_iter().flat_map(items).collect()
}

fn passing(bench: &mut Bench, folder: &str) -> Vec<Item> {
    let tests = bench.tests_in(folder).into_iter();
    let items = |path| on_engines(bench, folder, &name_of(bench, path), |run| has_passed(&run.result(path)?));
    tests.flat_map(items).collect()
}

fn profisafe(bench: &mut Bench) -> Vec<Item> {
    let item = |vector: &Value| {
        let number = |key: &str| vector[key].as_u64().unwrap_or_default();
        let digits = vector["data"].as_str().unwrap_or_default();
        let bytes = (0..digits.len()).step_by(2).filter_map(|at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok());
        let (data, flags, consecutive) = (Vec::from_iter(bytes), number("flags") as u8, number("number") as u32);
        let [source, destination, watchdog] = ["source", "destination", "watchdog"].map(|key| number(key) as u16);
        let crc1 = FParameters::new(source, destination, watchdog).crc1();
        let check = |(crc2, key)| {
            let codec = Codec { crc2, crc1 };
            let pdu = codec.encode(&data, flags, consecutive);
            same(number(key), pdu[data.len() + 1..].iter().fold(0, |crc, &byte| crc << 8 | u64::from(byte)))?;
            codec.decode(&pdu, consecutive).ok_or("the right PDU is rejected")?;
            let is_accepted = |bit: &usize| {
                let mut wrong = pdu.clone();
                wrong[bit / 8] ^= 1 << (bit % 8);
                codec.decode(&wrong, consecutive).is_some()
            };
            (0..8 * pdu.len()).find(is_accepted).map_or(Ok(()), |bit| Err(format!("a wrong bit {bit} is accepted")))
        };
        let widths = [(Crc2::Bits24, "crc2_24"), (Crc2::Bits32, "crc2_32")];
        let result = same(number("crc1"), crc1.into()).and_then(|()| widths.into_iter().try_for_each(check));
        Item {
            name: format!("CRC1, both CRC2s and each wrong bit, with data of length {}", data.len()),
            engine: None,
            result,
        }
    };
    list(&bench.expected["profisafe"]).iter().map(item).collect()
}

fn example(bench: &mut Bench) -> Vec<Item> {
    let judge = |run: &Run| has_passed(&run.result(EXAMPLE)?).and(exits(run, 0));
    on_engines(bench, EXAMPLE, "Two MCUs exchange data with the F-CPU, and the exit code is 0", judge).into()
}

fn failing(bench: &mut Bench) -> Vec<Item> {
    let (folder, mut items) = ("must-fail", Vec::new());
    let tests = bench.tests_in(folder);
    for path in &tests {
        let mark = mark(bench, path);
        items.extend(on_engines(bench, folder, &name_of(bench, path), |run| {
            let ((line, word), test) = (mark.clone()?, run.result(path)?);
            same(&json!("fail"), &test["verdict"])?;
            let seen = test["failure"]["seen"].as_str().unwrap_or_default();
            let is_right = test["failure"]["line"] == line && seen.contains(&word);
            is_right.then_some(()).ok_or(format!("expected `{word}` at line {line}, but {}", cause(&test)))
        }));
    }
    items.extend(on_engines(bench, folder, "The exit code is 1, and the totals and JUnit have each failure", |run| {
        exits(run, FAILED)?;
        same(&json!(tests.len()), &run.json("results.json")?["failed"])?;
        same(tests.len(), run.text("junit.xml")?.matches("<failure").count())
    }));
    items
}

fn refused(bench: &mut Bench) -> Vec<Item> {
    let tests = bench.tests_in("refused");
    let item = |path| {
        let result = mark(bench, path).and_then(|(line, word)| match bench.test(path, ENGINES[0]).ending {
            Ok(code) => Err(format!("it ran, with the exit code {code}")),
            Err(problem) => {
                let is_right = problem.place.as_ref().is_some_and(|place| place.line as usize == line);
                let is_right = is_right && problem.message.contains(&word);
                is_right.then_some(()).ok_or(format!("expected `{word}` at line {line}, and saw {problem}"))
            }
        });
        Item { name: name_of(bench, path), engine: None, result }
    };
    tests.into_iter().map(item).collect()
}

/// Of all that ran on both: the verdicts, times, instructions and notices, and the counts that coverage is made from.
fn agreement(bench: &mut Bench) -> Vec<Item> {
    let item = |((path, _), second): (&(String, &str), &Run)| {
        let first = bench.runs.get(&(path.clone(), ENGINES[0]))?;
        let compare = || {
            let differs = |what: &str| Err(format!("{what} differ"));
            if first.json("results.json")?["tests"] != second.json("results.json")?["tests"] {
                return differs("the tests in results.json");
            }
            let files = ["coverage/counts.json", "coverage/coverage.json"];
            files.into_iter().try_for_each(|it| if first.text(it)? == second.text(it)? { Ok(()) } else { differs(it) })
        };
        let folder = Path::new(path).iter().next()?.display();
        Some(Item { name: format!("Times, results and counts in {folder}"), engine: None, result: compare() })
    };
    bench.runs.iter().filter(|((_, engine), _)| *engine == ENGINES[1]).filter_map(item).collect()
}

fn exits(run: &Run, code: u8) -> Judged {
    same(code, *run.ending.as_ref().map_err(ToString::to_string)?).map_err(|why| format!("as the exit code, {why}"))
}

/// The line, and the word.
fn mark(bench: &Bench, path: &str) -> Result<(usize, String), String> {
    let marked = |(line, number): (&str, usize)| Some((number, line.split_once(MARK)?.1.into()));
    bench.text(path).lines().zip(1..).find_map(marked).ok_or(format!("the file has no `{MARK}`"))
}
