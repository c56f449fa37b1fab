//! `fsvp coverage`: merges runs, applies justifications, and enforces thresholds.

mod justifications;
mod options;
mod requirements;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use fsvp_boards::yaml::Node;
use fsvp_boards::{Loader, Problem, Result, suggestion};
use fsvp_core::Interpreter;
use fsvp_coverage::{Encoding, Program};
use fsvp_report::{Gate, Input, Metric, Part, Review, Run, Scope, path_has};

use crate::FAILED;
use crate::evidence::{measure, unwritable};
use crate::terminal::{say, warn};
pub use {justifications::schema as justifications_schema, requirements::schema as requirements_schema};

#[derive(clap::Args)]
pub struct Command {
    /// Folders that `test`, `run` or `coverage` has written
    #[arg(value_name = "DIR", required = true)]
    runs: Vec<PathBuf>,
    /// The folder for the merged results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// An image of the runs that is no longer where they found it
    #[arg(long, value_name = "IMAGE")]
    firmware: Vec<PathBuf>,
    /// Look for the sources whose paths start with FROM under TO
    #[arg(long, value_name = "FROM=TO", value_parser = options::pair)]
    remap: Vec<(String, String)>,
    /// That of sources and CSV files that are not UTF-8, such as windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = options::encoding)]
    encoding: Option<&'static Encoding>,
    /// Count only the sources that have this folder or file in their path
    #[arg(long, value_name = "PATH")]
    include: Vec<String>,
    /// Leave out the sources that have this folder or file in their path
    #[arg(long, value_name = "PATH")]
    exclude: Vec<String>,
    /// Show the sources that have PATH in their path as one component [default: each folder is one]
    #[arg(long, value_name = "NAME=PATH", value_parser = options::pair)]
    component: Vec<(String, String)>,
    /// A YAML file that says why items are not covered. Start from coverage/gaps.yaml
    #[arg(long, value_name = "FILE")]
    justifications: Vec<PathBuf>,
    /// A YAML or CSV list of requirements, to hold against what the tests verify
    #[arg(long, value_name = "FILE")]
    requirements: Option<PathBuf>,
    /// Fail below this share of functions, lines, object_branches, decisions, mcdc or requirements
    #[arg(long, value_name = "METRIC=PERCENT", value_parser = options::gate, value_delimiter = ',')]
    fail_under: Vec<Gate>,
    /// Demand 100 % of functions, from 2 on also of lines, from 3 of decisions, and at 4 of MC/DC
    #[arg(long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(1..=4))]
    sil: Option<u8>,
}

impl Command {
    pub fn run(&self) -> Result<u8> {
        self.check_folders()?;
        fsvp_report::clear(&self.out).map_err(unwritable)?;
        let (mut run, mut loader) = (self.merge()?, Loader::new(0, |_, _| Ok(Box::new(Interpreter))));
        run.review = self.review(&mut loader, &mut run.inputs)?;
        loader.take_notes().into_iter().for_each(warn);
        let programs = self.programs(&mut run, &mut loader)?;
        run.inputs
            .extend(loader.inputs().iter().map(|(path, sha256)| Input { path: path.clone(), sha256: sha256.clone() }));
        run.inputs.sort();
        run.inputs.dedup();
        self.check_paths(&programs)?;
        measure(&mut run, &Vec::from_iter(programs.iter().map(Option::as_ref)), crate::cores());

        say(fsvp_report::coverage_summary(&run).trim_end());
        fsvp_report::write(&self.out, &run).map_err(unwritable)?;
        let shortfalls = fsvp_report::shortfalls(&run);
        shortfalls.iter().for_each(|shortfall| say(format!("FAIL  {shortfall}")));
        let [report, evidence] = ["index.html", "evidence.html"].map(|name| self.out.join(name));
        say(format!("\nThe report is {}, and the document to print {}", report.display(), evidence.display()));
        Ok(if shortfalls.is_empty() { 0 } else { FAILED })
    }

    fn check_folders(&self) -> Result<()> {
        let (mut seen, out) = (BTreeSet::new(), self.out.canonicalize().ok());
        for (folder, real) in
            self.runs.iter().filter_map(|folder| Some((folder.display(), folder.canonicalize().ok()?)))
        {
            if out.as_ref() == Some(&real) {
                return Err(Problem::new(
                    format!("`--out` would replace the run in {folder}"),
                    "choose another folder",
                ));
            } else if !seen.insert(real) {
                return Err(Problem::new(format!("{folder} is named twice"), "name each run once"));
            }
        }
        Ok(())
    }

    fn merge(&self) -> Result<Run> {
        let remedy = "name a folder that `fsvp test` has written, or run the tests again";
        let read = |folder: &PathBuf| fsvp_report::read(folder).map_err(|why| Problem::new(why, remedy));
        let mut all = read(&self.runs[0])?;
        for folder in &self.runs[1..] {
            let run = read(folder)?;
            if !run.images.iter().map(|image| &image.sha256).eq(all.images.iter().map(|image| &image.sha256)) {
                let [ours, theirs] = [&all, &run].map(|run| {
                    Vec::from_iter(run.images.iter().map(|image| format!("{} ({:.12})", image.path, image.sha256)))
                        .join(", ")
                });
                let (first, other) = (self.runs[0].display(), folder.display());
                let message = format!("the runs are of different images: {first} has {ours}, and {other} has {theirs}");
                return Err(Problem::new(message, "run all the tests on one build"));
            }
            all.parts.extend(run.parts.into_iter().map(|part| Part { test: part.test + all.tests.len(), ..part }));
            all.images
                .iter_mut()
                .zip(run.images)
                .for_each(|(ours, new)| ours.coverage.warnings.extend(new.coverage.warnings));
            all.tests.extend(run.tests);
            all.inputs.extend(run.inputs);
            all.merged.extend(run.merged);
        }
        Ok(all)
    }

    fn review(&self, loader: &mut Loader, inputs: &mut Vec<Input>) -> Result<Review> {
        let mut review = Review {
            scope: Scope { include: self.include.clone(), exclude: self.exclude.clone() },
            components: self.component.clone(),
            gates: options::gates(self.sil, self.requirements.is_some(), &self.fail_under),
            encoding: self.encoding,
            ..Review::default()
        };
        for path in &self.justifications {
            review.justifications.extend(justifications::read(&loader.yaml(path)?)?);
        }
        let read = |path: &PathBuf| requirements::read(path, self.encoding, loader, inputs);
        review.requirements = self.requirements.as_ref().map(read).transpose()?;
        if review.requirements.is_none() && review.gates.iter().any(|gate| gate.metric == Metric::Requirements) {
            return Err(Problem::new(
                "there is a threshold for requirements, but no list",
                "add `--requirements FILE`",
            ));
        }
        Ok(review)
    }

    fn programs(&self, run: &mut Run, loader: &mut Loader) -> Result<Vec<Option<Program>>> {
        let mut given = Vec::new();
        for path in &self.firmware {
            let firmware = loader.firmware(path)?;
            if !run.images.iter().any(|image| image.sha256 == firmware.image.sha256()) {
                return Err(Problem::new(
                    format!("{} is no image of these runs", path.display()),
                    "name the very file that ran",
                ));
            }
            given.push(firmware);
        }
        let (mut programs, remedy) = (Vec::new(), "name the file that ran with `--firmware`, or run the tests again");
        for image in &mut run.images {
            let firmware = match given.iter().find(|firmware| firmware.image.sha256() == image.sha256) {
                _ if !image.is_measured => {
                    programs.push(None);
                    continue;
                }
                Some(firmware) => firmware.clone(),
                None => {
                    loader.firmware(Path::new(&image.path)).map_err(|problem| Problem::new(problem.message, remedy))?
                }
            };
            if firmware.image.sha256() != image.sha256 {
                return Err(Problem::new(format!("{} has changed since the tests ran", image.path), remedy));
            }
            image.path = firmware.path.display().to_string();
            let folder = firmware.path.parent().unwrap_or(Path::new(""));
            programs.push(Some(Program::analyse_remapped(&firmware.image, folder, &self.remap)));
        }
        Ok(programs)
    }

    /// A mistyped path would silently give the figures of other code.
    fn check_paths(&self, programs: &[Option<Program>]) -> Result<()> {
        let files = || programs.iter().flatten().flat_map(Program::sources);
        let mut parts = self.include.iter().chain(&self.exclude).chain(self.component.iter().map(|(_, part)| part));
        let Some(part) = parts.find(|part| !files().any(|file| path_has(file, part))) else { return Ok(()) };
        let [names, folders] =
            [0, 1].map(|up| BTreeSet::from_iter(files().filter_map(|file| file.rsplit('/').nth(up))));
        let known = Vec::from_iter(folders.into_iter().chain(names).filter(|name| !name.is_empty()));
        let choice = if known.is_empty() { String::new() } else { format!("; {}", suggestion(part, known)) };
        let remedy = match part.trim_start_matches("../") {
            rest if files().any(|file| path_has(file, rest)) => {
                format!("it is matched as text, and does not count from the current folder; write `{rest}`")
            }
            _ => format!("write whole names of folders or files{choice}"),
        };
        Err(Problem::new(format!("no source has `{part}` in its path"), remedy))
    }
}

/// Reads a YAML file of justifications or of requirements, for its mistakes alone.
pub fn check(path: &Path, loader: &mut Loader) -> Result<()> {
    match loader.yaml(path)? {
        root if root.get("justifications").is_some() => justifications::read(&root).map(drop),
        _ => requirements::read(path, None, loader, &mut Vec::new()).map(drop),
    }
}

/// The value of `key`, which is all that the file has beside its format.
fn contents<'a>(root: &'a Node, key: &str) -> Result<&'a Node> {
    let fields = root.fields(&["format", key])?;
    let format = fields.need("format")?;
    if format.as_text() != Some("1") {
        return Err(format.problem(format!("this version does not read format `{format}`"), "write `format: 1`"));
    }
    fields.need(key)
}
