//! `fsvp test`: reads every test, runs them in parallel, and reports.

mod heap;
mod lines;
mod observed;
mod progress;
mod results;
mod select;
mod shrunk;
mod summary;
mod watch;

use std::convert::Infallible;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use fsvp_boards::yaml::duration;
use fsvp_boards::{Loader, Problem, Result};
use fsvp_core::{Machine, Time};
use fsvp_report::Spool;
use fsvp_scenario::{Outline, Replacement, Runner, Test, discover, in_parallel_until, outline_all};
use fsvp_trace::Folders;

use crate::FAILED;
use crate::arguments::Simulation;
use crate::debug::{Server, Subject};
use crate::evidence::{untraceable, unwritable};
use crate::interruption::Interruption;
use crate::suite::Suite;
use crate::terminal::{deliver, one_line, quoted, warn};
use heap::Heap;
use progress::Progress;
use results::{Results, contained, reported};
use select::Filter;

#[derive(clap::Args)]
pub struct Command {
    #[command(flatten)]
    suite: Suite,
    #[command(flatten)]
    filter: Filter,
    /// Print the name, file and tags of each chosen test, with tabs between them, and run none
    #[arg(long, conflicts_with_all = ["watch", "gdb", "live"])]
    list: bool,
    /// Start no more tests once one has failed
    #[arg(long)]
    fail_fast: bool,
    /// Run again whenever an image, a test or another input changes, until Ctrl-C
    #[arg(long, conflicts_with_all = ["gdb", "live"])]
    watch: bool,
    /// How many tests run at once [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "fsvp-out")]
    out: PathBuf,
    /// Fail a test that takes more host time than this, unless it runs under GDB or in the live view
    #[arg(long, value_name = "TIME", value_parser = duration, default_value = "10min")]
    timeout: Time,
    #[command(flatten)]
    simulation: Simulation,
}

impl Command {
    pub fn run(&self, models: &'static [crate::Model]) -> Result<u8> {
        let loader = || self.suite.loader(self.simulation.loader(models));
        if self.watch {
            watch::for_ever(&self.suite.paths, loader, |loader| self.run_once(loader, models))
        } else if self.list {
            self.list(&mut loader())
        } else {
            self.run_once(&mut loader(), models)
        }
    }

    /// The chosen tests, and how many others there are.
    fn read(&self, loader: &mut Loader) -> Result<(Vec<Outline>, usize)> {
        let all = outline_all(&discover(&self.suite.paths)?, &self.replacement(), loader);
        loader.take_notes().into_iter().for_each(warn);
        self.filter.apply(all.map_err(|problem| self.with_hint_of_name(problem))?)
    }

    /// Other test runners take a part of a name where this one takes a path.
    fn with_hint_of_name(&self, mut problem: Problem) -> Problem {
        if let [path] = &self.suite.paths[..]
            && !path.exists()
            && let Some(word) = path.to_str().filter(|word| *word != "test-cases" && !word.contains(['.', '/', '\\']))
        {
            problem.remedy = format!("name a file or a folder, or choose tests by name with `--name {}`", quoted(word));
        }
        problem
    }

    fn jobs(&self) -> NonZero<usize> {
        self.jobs.unwrap_or_else(crate::cores)
    }

    fn replacement(&self) -> Replacement {
        self.suite.replacement(self.simulation.vector_table)
    }

    fn list(&self, loader: &mut Loader) -> Result<u8> {
        let line =
            |test: &Outline| [&test.name, &test.file, &test.tags.join(",")].map(|text| one_line(text)).join("\t");
        deliver(self.read(loader)?.0.iter().map(|test| line(test) + "\n").collect::<String>())
    }

    fn run_once(&self, loader: &mut Loader, models: &'static [crate::Model]) -> Result<u8> {
        // First of all, so that an earlier pass cannot be taken for the result of this run.
        let (cleared, folders) = (fsvp_report::clear(&self.out), Folders::clear(&self.out));
        cleared.map_err(unwritable)?;
        let (folders, started) = (folders.map_err(untraceable)?, Instant::now());
        self.simulation.check_engine()?;
        let (tests, skipped) = self.read(loader)?;
        fsvp_report::prepare(&self.out).map_err(unwritable)?;
        let mut results = Results::new(&tests, folders, Spool::in_folder(&self.out));
        let (server, live) = (self.simulation.server()?, self.simulation.live(models)?);
        let is_debugged = server.is_some() || live.is_some();
        let firmware = self.replacement();
        match server {
            Some(server) => debug(server, only("--gdb", &tests)?.test(&firmware, loader)?, &mut results),
            None if let Some(server) = live => {
                let (test, started) = (only("--live", &tests)?.test(&firmware, loader)?, Instant::now());
                let symbols = results.evidence.symbols(&test.assembly);
                let (outcome, changes) = server.serve_test(&test, &firmware, &symbols)?;
                results.add(0, Ok((test, outcome)), started.elapsed(), changes);
            }
            None => self.run_all(&tests, loader, &mut results),
        }

        let patience = self.timeout.into();
        results
            .save_shrunk(|run, folder| shrunk::save(run, folder, &firmware, self.simulation.loader(models), patience));
        let (run, folders, traced) = results.finish(&self.simulation, loader, self.jobs());
        let written = fsvp_report::write(&self.out, &run).map_err(unwritable);
        summary::gaps(&run.tests);
        summary::coverage(&run);
        summary::failures(&run.tests, |index| {
            let has_siblings = tests.iter().filter(|other| other.file == tests[index].file).count() > 1;
            let traces = folders[index].is_dir().then(|| format!("  its traces are in {}", folders[index].display()));
            let shrunk = run.tests[index].observed.get().shrunk.map(|it| format!("  {}", it.line(&self.out)));
            let advice = traces.into_iter().chain(shrunk).chain([self.how_to_debug(&tests[index], has_siblings)]);
            advice.filter(|_| !is_debugged).collect()
        });
        let report = written.is_ok().then(|| self.out.join("index.html"));
        let has_passed = summary::totals(&run.tests, tests.len(), skipped, started.elapsed(), report);
        written.and(traced).map(|()| if has_passed { 0 } else { FAILED })
    }

    /// Each test is read again when its turn comes, so only those that run are in memory.
    fn run_all(&self, tests: &[Outline], loader: &mut Loader, results: &mut Results) {
        let (stop, loader, firmware) = (AtomicBool::new(false), Mutex::new(loader), self.replacement());
        let run = |outline: &Outline| {
            let test = outline.test(&firmware, &mut loader.lock().unwrap_or_else(PoisonError::into_inner));
            let test = test.map_err(|problem| problem.message)?;
            let outcome = test.run(self.timeout.into(), self.simulation.trace);
            Ok((test, outcome))
        };
        Progress::show(tests.len(), |progress| {
            let work = |test: &Outline| {
                progress.begin(&test.name);
                let (started, _job) = (Instant::now(), fsvp_jit::Job::begin());
                let outcome = contained(|| run(test)).flatten();
                let has_passed = outcome.as_ref().is_ok_and(|(_, outcome)| outcome.failure.is_none());
                stop.fetch_or(self.fail_fast && !has_passed, Ordering::Relaxed);
                progress.end(&test.name, has_passed);
                (outcome, started.elapsed())
            };
            let mut heap = Heap::new();
            in_parallel_until(&stop, tests, self.jobs(), work, |index, (outcome, time)| {
                results.add(index, outcome, time, Vec::new());
                heap.trim_if_due();
            });
        });
    }

    fn how_to_debug(&self, test: &Outline, has_siblings: bool) -> String {
        let name = (has_siblings || self.filter.name.is_some()).then(|| format!("--name={}", quoted(&test.name)));
        let words =
            [quoted(&test.file)].into_iter().chain(name).chain(self.suite.words()).chain(self.simulation.words());
        // The last image is likely to be the application.
        let image = test.programs.iter().next().and_then(|(_, images)| images.last());
        let image = image.map(|image| {
            // As for the report, sources with relative names are looked for beside it.
            let folder = image.path.parent().filter(|folder| !folder.as_os_str().is_empty());
            let sources = folder.map(|folder| format!("-d {} ", quoted(&folder.display().to_string())));
            format!("{} {}", quoted(&image.path.display().to_string()), sources.unwrap_or_default())
        });
        let image = image.unwrap_or_default();
        format!(
            "  to stop there in GDB, and run back to the cause:\n    fsvp test {} --gdb 3333\n    \
             gdb-multiarch {image}-ex 'target remote :3333' -ex continue",
            Vec::from_iter(words).join(" ")
        )
    }
}

fn only<'a>(option: &str, tests: &'a [Outline]) -> Result<&'a Outline> {
    let [test] = tests else {
        let remedy = tests.first().map(|test| format!(", such as `{}`", test.file)).unwrap_or_default();
        let message = format!("`{option}` takes one test, and there are {}", tests.len());
        return Err(Problem::new(message, format!("name its file{remedy}, and a case with `--name`")));
    };
    Ok(test)
}

fn debug(server: Server, test: Test, results: &mut Results) {
    let (symbols, started) = (results.evidence.symbols(&test.assembly), Instant::now());
    let (runner, changes) = server.serve(Runner::new(&test), &test.assembly.board, &symbols, &Interruption::catch());
    let outcome = runner.into_outcome();
    results.add(0, Ok((test, outcome)), started.elapsed(), changes);
}

impl Subject for Runner<'_> {
    type Input = Infallible;

    fn machine(&self) -> &Machine {
        self.machine()
    }

    fn machine_mut(&mut self) -> &mut Machine {
        self.machine_mut()
    }

    fn advance(&mut self) {
        self.advance();
    }

    fn is_over(&self) -> bool {
        self.is_over()
    }

    fn ending(&self) -> (u8, Option<String>) {
        let failure = self.failure().map(|failure| reported(failure, Vec::new(), Vec::new()).to_string());
        (if failure.is_some() { FAILED } else { 0 }, failure)
    }

    fn abandon(&mut self, why: &str) {
        self.abandon(why.into());
    }

    fn test(&self) -> Option<&Runner<'_>> {
        Some(self)
    }
}
