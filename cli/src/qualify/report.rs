//! The record of one qualification, as Markdown and as JSON.

use std::{env, fmt, fs};

use chrono::{DateTime, SecondsFormat, Utc};
use fsvp_core::sha256;
use serde_json::{Value, json};

use super::bench::{ENGINES, list};
use super::{File, Group, Item};
use crate::terminal::one_line;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Report {
    date: String,
    host: String,
    /// The hashes of the running program, if it can be read, and of the suite.
    program: Option<String>,
    suite: String,
    made_with: Vec<String>,
    groups: Vec<Group>,
}

impl Report {
    pub fn new(date: DateTime<Utc>, suite: &[File], expected: &Value, groups: Vec<Group>) -> Report {
        let listing = String::from_iter(suite.iter().map(|(path, bytes)| format!("{}  {path}\n", sha256(bytes))));
        Report {
            date: date.to_rfc3339_opts(SecondsFormat::Secs, true),
            host: format!("{} on {}", env::consts::OS, env::consts::ARCH),
            program: env::current_exe().and_then(fs::read).ok().map(|bytes| sha256(&bytes)),
            suite: sha256(listing.as_bytes()),
            made_with: list(&expected["made_with"]).iter().filter_map(Value::as_str).map(String::from).collect(),
            groups,
        }
    }

    /// How many items passed, and how many failed.
    pub fn totals(&self) -> (usize, usize) {
        let failed = self.groups.iter().flat_map(Group::failures).count();
        (self.groups.iter().map(|group| group.items.len()).sum::<usize>() - failed, failed)
    }

    pub fn json(&self) -> String {
        let item = |Item { name, engine, result }: &Item| json!({ "name": name, "engine": engine, "verdict": verdict(result.is_ok()), "failure": result.as_ref().err() });
        let group = |Group { name, oracle, items }: &Group| json!({ "name": name, "oracle": oracle, "items": Value::from_iter(items.iter().map(item)) });
        let (passed, failed) = self.totals();
        let report = json!({
            "format": 1,
            "tool": { "name": "fsvp", "version": VERSION, "sha256": self.program },
            "date": self.date,
            "host": self.host,
            "suite": { "sha256": self.suite, "made_with": self.made_with },
            "verdict": verdict(failed == 0),
            "passed": passed,
            "failed": failed,
            "groups": Value::from_iter(self.groups.iter().map(group)),
        });
        format!("{report:#}\n")
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (passed, failed) = self.totals();
        writeln!(f, "# Validation of fsvp {VERSION}\n")?;
        writeln!(
            f,
            "**Verdict: {}.** {passed} items passed, and {failed} failed.\n",
            verdict(failed == 0).to_uppercase()
        )?;
        writeln!(
            f,
            "This records one run of the built-in suite. It is no certificate, and covers only the items below. The \
             manual of this version has the tool's constraints and known deviations, in `docs/qualification.md`. The \
             inputs are in `suite/`, the outputs in `runs/`, and the commands in `log.txt`.\n"
        )?;
        writeln!(f, "| Date | {} |\n|---|---|\n| Host | {} |", self.date, self.host)?;
        writeln!(f, "| SHA-256 of the program | {} |", self.program.as_deref().unwrap_or("it cannot be read"))?;
        writeln!(f, "| SHA-256 of the suite | {} |", self.suite)?;
        writeln!(f, "| The suite was made with | {} |\n", plain(&self.made_with.join("; ")))?;
        writeln!(f, "| Group | Expected values come from | Items | Failed |\n|---|---|---|---|")?;
        for group in &self.groups {
            writeln!(
                f,
                "| {} | {} | {} | {} |",
                group.name,
                group.oracle,
                group.items.len(),
                group.failures().count()
            )?;
        }
        self.groups.iter().try_for_each(|group| table(f, group))
    }
}

/// One row for the items of one name.
fn table(f: &mut fmt::Formatter<'_>, group: &Group) -> fmt::Result {
    writeln!(f, "\n## {}\n\n| Item | Result |\n|---|---|", group.name)?;
    for row in group.items.chunk_by(|one, next| one.name == next.name).flat_map(|all| all.chunks(ENGINES.len())) {
        let result = |item: &Item| {
            let engine = item.engine.map(|engine| format!("{engine}: ")).unwrap_or_default();
            engine + &item.result.as_ref().map_or_else(|why| format!("**FAIL**, {}", plain(why)), |()| "pass".into())
        };
        writeln!(f, "| {} | {} |", plain(&row[0].name), Vec::from_iter(row.iter().map(result)).join("; "))?;
    }
    Ok(())
}

fn verdict(has_passed: bool) -> &'static str {
    if has_passed { "pass" } else { "fail" }
}

/// A message can hold the user's paths, and must stay text in its cell.
fn plain(text: &str) -> String {
    let escaped = |c: char| "\\`*[]<>|&~".contains(c).then_some('\\').into_iter().chain([c]);
    one_line(text).chars().flat_map(escaped).collect()
}
