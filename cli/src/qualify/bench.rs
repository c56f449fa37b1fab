//! The unpacked suite, and the commands that are run on it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use clap::Parser;
use fsvp_boards::{Problem, Result};
use serde_json::Value;

use super::File;
use crate::arguments::{Arguments, Command};
use crate::evidence::unwritable;
use crate::terminal::{captured, complain};

pub const ENGINES: [&str; 2] = ["interpreter", "jit"];

pub struct Bench<'a> {
    suite: &'a [File<'a>],
    folder: PathBuf,
    /// What the oracles gave.
    pub expected: Value,
    /// Each command, and what it said.
    pub log: String,
    /// By the tests' folder and the engine.
    pub runs: BTreeMap<(String, &'static str), Run>,
}

/// One `fsvp test`.
#[derive(Clone)]
pub struct Run {
    /// The exit code, or why the input was refused.
    pub ending: std::result::Result<u8, Problem>,
    pub out: PathBuf,
}

impl<'a> Bench<'a> {
    /// The example of `fsvp init` joins the suite, as `example/`.
    pub fn unpack(suite: &'a [File<'a>], folder: &Path) -> Result<Bench<'a>> {
        let (expected, log, runs) = Default::default();
        let mut bench = Bench { suite, folder: folder.into(), expected, log, runs };
        for (path, bytes) in suite {
            fsvp_report::replace(&bench.path(path), bytes).map_err(unwritable)?;
        }
        bench.expected = serde_json::from_str(&bench.text("expected.json")).unwrap_or_default();
        bench.execute(&["init"], &bench.path("example"), None)?;
        Ok(bench)
    }

    pub fn text(&self, path: &str) -> String {
        let file = self.suite.iter().find(|file| file.0 == path);
        file.map(|file| String::from_utf8_lossy(file.1).into()).unwrap_or_default()
    }

    /// The paths of the tests in a folder of the suite.
    pub fn tests_in(&self, folder: &str) -> Vec<&'a str> {
        let is_test = |path: &&str| path.ends_with(".yaml") && path.matches('.').count() == 1;
        let paths = self.suite.iter().map(|file| file.0);
        paths.filter(|path| Path::new(path).parent() == Some(Path::new(folder))).filter(is_test).collect()
    }

    /// Runs a test or a folder of them, unless that has been done.
    pub fn test(&mut self, path: &str, engine: &'static str) -> Run {
        if let Some(run) = self.runs.get(&(path.into(), engine)) {
            return run.clone();
        }
        let out = self.folder.join("runs").join(engine).join(path.trim_end_matches(".yaml"));
        // The programs are short, and would end before a second thread had compiled them.
        let words = ["test", "--engine", engine, "--jit-without", "background"];
        let run = Run { ending: self.execute(&words, &self.path(path), Some(&out)), out };
        self.runs.insert((path.into(), engine), run.clone());
        run
    }

    /// `fsvp WORDS… --out OUT -- INPUT`, in this process.
    pub fn execute(&mut self, words: &[&str], input: &Path, out: Option<&Path>) -> Result<u8> {
        let mut line = Vec::from_iter(["fsvp"].iter().chain(words).map(OsString::from));
        line.extend(out.map(|out| ["--out=".as_ref(), out.as_os_str()].into_iter().collect()));
        line.extend(["--".into(), input.into()]);
        let (ending, said) = captured(|| {
            let ending = match Arguments::try_parse_from(&line).map(|arguments| arguments.command) {
                Ok(Command::Init(command)) => command.run(),
                Ok(Command::Test(command)) => command.run(&[]),
                Ok(Command::Coverage(command)) => command.run(),
                _ => unreachable!("{line:?} is no command of the suite"),
            };
            ending.inspect_err(complain)
        });
        self.log += &format!("$ {}\n{said}\n", line.join(" ".as_ref()).display());
        ending
    }

    fn path(&self, path: &str) -> PathBuf {
        self.folder.join("suite").join(path)
    }
}

impl Run {
    /// An output file. The error says why there is none.
    pub fn text(&self, name: &str) -> std::result::Result<String, String> {
        self.ending.as_ref().map_err(Problem::to_string)?;
        fs::read_to_string(self.out.join(name)).map_err(|error| format!("cannot read {name}: {error}"))
    }

    pub fn json(&self, name: &str) -> std::result::Result<Value, String> {
        serde_json::from_str(&self.text(name)?).map_err(|error| format!("{name}: {error}"))
    }

    /// The entry in `results.json` of the test at this path of the suite.
    pub fn result(&self, path: &str) -> std::result::Result<Value, String> {
        let is_it = |test: &&Value| test["file"].as_str().is_some_and(|file| Path::new(file).ends_with(path));
        list(&self.json("results.json")?["tests"]).iter().find(is_it).cloned().ok_or("it has no result".into())
    }
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub fn same<T: PartialEq + std::fmt::Display>(expected: T, seen: T) -> std::result::Result<(), String> {
    if expected == seen { Ok(()) } else { Err(format!("expected {expected}, and saw {seen}")) }
}
