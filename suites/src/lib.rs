//! Runs other people's programs on QEMU and on both engines. `docs/validation.md` has the method.

mod csmith;
pub mod engines;
pub mod freertos;
mod journal;
mod program;
mod summary;
pub mod tools;
mod torture;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fs, thread};

use fsvp_core::sha256;

use journal::Journal;
use program::{Program, Toolchain, Verdict};
use summary::Summary;

/// A fault of the set-up, as opposed to a program's verdict.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Programs to try in turn, until one passes on QEMU.
type Case = Vec<Program>;

/// Runs gcc.c-torture/execute and 500 csmith programs on QEMU and on both engines. Run it again to resume
#[derive(clap::Parser)]
#[command(bin_name = "scripts/suites")]
pub struct Run {
    /// Keep the programs and the results here
    #[arg(long, value_name = "DIR", default_value = "target/suites")]
    work: PathBuf,
    /// Only the programs with this in their name, such as `csmith-clang` or `pr60003`
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// Only the first N cases of each group, in an order that is shuffled but always the same
    #[arg(long, value_name = "N")]
    sample: Option<usize>,
    /// How many programs to work on at once
    #[arg(long, value_name = "N", default_value = "1")]
    jobs: std::num::NonZeroUsize,
    /// Run nothing, and sum up the results so far
    #[arg(long)]
    status: bool,
}

impl Run {
    /// Writes each verdict and the summary to `out`, and returns whether the run is complete and has passed.
    pub fn run(&self, mut out: impl Write + Send) -> Result<bool> {
        fs::create_dir_all(&self.work)?;
        let work = self.work.canonicalize()?;
        let toolchain = Toolchain::new(&work)?;
        let cases = self.select(&toolchain.folder)?;
        // Verdicts hold for one build of the simulator, which is linked into this executable.
        let build = sha256(&fs::read(std::env::current_exe()?)?);
        let journal = Journal::open(&toolchain.folder.join(format!("results-{build:.12}.jsonl")))?;
        if !self.status {
            let (queue, out) = (Mutex::new(cases.iter()), Mutex::new(&mut out));
            let next = || queue.lock().unwrap().next();
            let work = || std::iter::from_fn(next).try_for_each(|case| settle(case, &toolchain, &journal, &out));
            thread::scope(|scope| {
                let workers: Vec<_> = (0..self.jobs.get()).map(|_| scope.spawn(work)).collect();
                workers.into_iter().try_for_each(|worker| worker.join().unwrap())
            })?;
        }
        let summary = Summary::new(&cases, &journal);
        writeln!(out, "{summary}\nThe programs and their verdicts are in {}", toolchain.folder.display())?;
        let objections = summary.objections();
        objections.iter().try_for_each(|objection| writeln!(out, "FAILED: {objection}"))?;
        Ok(objections.is_empty())
    }

    /// The cases are shuffled, so that a run which is cut short is a fair sample too.
    fn select(&self, folder: &Path) -> Result<Vec<Case>> {
        let mut cases = csmith::cases();
        if !self.only.starts_with("csmith") {
            cases.extend(torture::cases(folder)?);
        }
        cases.retain(|case| case.iter().any(|program| program.name.contains(&self.only)));
        cases.sort_by_cached_key(|case| sha256(case[0].name.as_bytes()));
        let mut taken = std::collections::BTreeMap::new();
        cases.retain(|case| {
            let count = taken.entry(case[0].group.clone()).or_insert(0);
            *count += 1;
            self.sample.is_none_or(|most| *count <= most)
        });
        Ok(cases)
    }
}

fn settle(case: &Case, toolchain: &Toolchain, journal: &Journal, out: &Mutex<impl Write>) -> Result<()> {
    for program in case {
        let verdict = match journal.get(&program.name) {
            Some(verdict) => verdict,
            None => {
                let verdict = program.judge(toolchain)?;
                journal.add(&program.name, &verdict)?;
                writeln!(out.lock().unwrap(), "{}: {verdict}", program.name)?;
                verdict
            }
        };
        if matches!(verdict, Verdict::Passed(_) | Verdict::Failed(_)) {
            break;
        }
    }
    Ok(())
}
