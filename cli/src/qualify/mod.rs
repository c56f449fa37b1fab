//! `fsvp qualify`: runs the suite in `qualification/` through the commands that users run, and judges their output files.

mod bench;
mod coverage;
mod groups;
mod report;

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

use chrono::{DateTime, Utc};
use fsvp_boards::{Problem, Result};

use crate::FAILED;
use crate::evidence::unwritable;
use crate::terminal::{Tone, count, one_line, say, say_in};
use bench::Bench;
use report::Report;

const SUITE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/qualification.rs"));

#[derive(clap::Args)]
pub struct Command {
    /// The folder in which each run makes a folder of its own, named by the time
    #[arg(long, value_name = "DIR", default_value = "fsvp-qualification")]
    out: PathBuf,
}

/// Its path in the suite, and its bytes.
type File<'a> = (&'a str, &'a [u8]);

/// Items that validate one function of the tool against one kind of truth.
struct Group {
    name: &'static str,
    oracle: &'static str,
    items: Vec<Item>,
}

struct Item {
    name: String,
    /// `None` if it is not about one engine.
    engine: Option<&'static str>,
    /// The error says what was expected and seen.
    result: std::result::Result<(), String>,
}

impl Command {
    pub fn run(&self) -> Result<u8> {
        qualify(&built_in(), &self.out)
    }
}

impl Group {
    fn failures(&self) -> impl Iterator<Item = (&Item, &str)> {
        self.items.iter().filter_map(|item| Some((item, item.result.as_ref().err()?.as_str())))
    }
}

fn built_in() -> Vec<File<'static>> {
    SUITE.iter().map(|&(path, bytes)| (path.trim_start_matches("qualification/"), bytes)).collect()
}

fn qualify(suite: &[File], out: &Path) -> Result<u8> {
    let started = DateTime::<Utc>::from(SystemTime::now());
    let folder = new_folder(out, started)?;
    let mut bench = Bench::unpack(suite, &folder)?;
    let mut groups = Vec::new();
    for (name, oracle, items) in groups::ALL {
        let mut group = Group { name, oracle, items: items(&mut bench) };
        if group.items.is_empty() {
            let result = Err("the suite has nothing for this group".into());
            group.items.push(Item { name: "The group has items".into(), engine: None, result });
        }
        show(&group);
        groups.push(group);
    }
    let report = Report::new(started, suite, &bench.expected, groups);
    let page = folder.join("qualification.md");
    for (path, text) in [(&folder.join("log.txt"), &bench.log), (&page, &report.to_string())] {
        fsvp_report::replace(path, text).map_err(unwritable)?;
    }
    fsvp_report::replace(&folder.join("qualification.json"), report.json()).map_err(unwritable)?;
    let (passed, failed) = report.totals();
    say(format!("\n{passed} passed, {failed} failed; the report is {}", page.display()));
    Ok(if failed == 0 { 0 } else { FAILED })
}

/// No run touches the record of another.
fn new_folder(out: &Path, time: DateTime<Utc>) -> Result<PathBuf> {
    let problem = |error: io::Error| {
        let message = format!("cannot make a folder in {}: {error}", out.display());
        Problem::new(message, "choose a folder that you may write to with --out")
    };
    fs::create_dir_all(out).map_err(problem)?;
    let name = time.format("%Y-%m-%dT%H%M%SZ").to_string();
    let (mut folder, mut number) = (out.join(&name), 1);
    loop {
        match fs::create_dir(&folder) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            made => return made.map(|()| folder).map_err(problem),
        }
        folder = out.join(format!("{name}-{number}"));
    }
}

fn show(group: &Group) {
    let (tone, lead) = if group.failures().next().is_none() { (Tone::Good, "PASS") } else { (Tone::Bad, "FAIL") };
    say_in(tone, lead, format!("  {} ({})", group.name, count(group.items.len(), "item")));
    for (item, why) in group.failures() {
        let engine = item.engine.map(|engine| format!(" ({engine})")).unwrap_or_default();
        say(format!("      {}{engine}: {}", item.name, one_line(why)));
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// The slowest programs are left out of it, which must show too.
    #[test]
    fn each_kind_of_fault_fails_its_item_and_no_other() {
        let text = |name: &str| String::from_utf8_lossy(built_in().iter().find(|it| it.0 == name).unwrap().1);
        let mut expected: Value = serde_json::from_str(&text("expected.json")).unwrap();
        expected["instructions"][1]["line"] = "APSR 0".into();
        expected["profisafe"][0]["crc2_32"] = 1.into();
        expected["coverage"]["calls"]["table"] = 1.into();
        expected["coverage"]["lines"]["6"] = true.into();
        expected["coverage"]["branches"]["12"] = json!([1, 4999]);
        expected["coverage"]["independent"]["61"] = json!([true, true, false]);
        let changed = [
            ("expected.json", expected.to_string()),
            ("peripherals/timer.yaml", text("peripherals/timer.yaml").replace("2 kHz", "3 kHz")),
            // One passes, and one fails for another reason.
            ("must-fail/level.yaml", text("must-fail/level.yaml").replace("out: high", "out: low")),
            ("must-fail/late.yaml", text("must-fail/late.yaml").replace("within: 1 ms", "within: 1 us")),
            ("refused/key.yaml", text("refused/key.yaml").replace("- expcet", "- expect")),
        ];
        let mut suite = built_in();
        suite.retain(|(path, _)| !path.starts_with("core/") || path.contains("differential"));
        for (path, text) in &changed {
            suite.iter_mut().find(|file| file.0 == *path).unwrap().1 = text.as_bytes();
        }

        let out = tempfile::tempdir().unwrap();
        assert_eq!(qualify(&suite, out.path()).ok(), Some(FAILED));
        let folder = out.path().read_dir().unwrap().next().unwrap().unwrap().path();
        let report: Value = serde_json::from_slice(&fs::read(folder.join("qualification.json")).unwrap()).unwrap();
        let items = report["groups"].as_array().unwrap().iter().flat_map(|group| group["items"].as_array().unwrap());
        let failed = items.filter(|item| item["verdict"] == "fail").map(|item| item["name"].as_str().unwrap());
        let mut failed = Vec::from_iter(failed);
        assert_eq!((&report["verdict"], &report["failed"]), (&json!("fail"), &json!(failed.len())));
        failed.dedup();
        let starts = [
            expected["instructions"][1]["row"].as_str().unwrap(),
            "core/faults",
            "core/memory",
            "core/modes",
            "core/mpu",
            "core/priorities",
            "A timer",
            "CRC1",
            "The calls",
            "Which lines",
            "The count of each branch",
            "MC/DC",
            "An event that comes",
            "An output with the wrong level",
            "The exit code is 1",
            "A misspelt step",
        ];
        let fits = failed.iter().zip(starts).all(|(name, start)| name.starts_with(start));
        assert!(fits && failed.len() == starts.len(), "{failed:#?}");
        assert!(fs::read_to_string(folder.join("qualification.md")).unwrap().contains("**Verdict: FAIL.**"));
    }
}
