//! `fsvp check`: reads the user's files as a run would, and lists their mistakes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use fsvp_boards::{Loader, Problem, Result};
use fsvp_core::Interpreter;
use fsvp_scenario::{FileKind, check_setup, check_tests, files_below};

use crate::schema::{Kind, MARKS};
use crate::suite::Suite;
use crate::terminal::{Tone, complain, count, say_in, warn};
use crate::{BAD_INPUT, arguments, campaign, coverage};

#[derive(clap::Args)]
#[command(mut_args(with_own_help))]
pub struct Command {
    #[command(flatten)]
    suite: Suite,
    /// Boot from the vector table at this address, as a missing bootloader would
    #[arg(long, value_name = "ADDRESS", value_parser = arguments::address)]
    vector_table: Option<u32>,
}

impl Command {
    pub fn run(&self, models: &'static [crate::Model]) -> Result<u8> {
        let mut loader = self.suite.loader(Loader::new(0, |_, _| Ok(Box::new(Interpreter))).with_models(models));
        let firmware = self.suite.replacement(self.vector_table);
        let files = self.files(&mut loader)?;
        let (mut problems, mut tests) = (Vec::new(), Vec::new());
        for (path, kind) in &files {
            let checked = match kind {
                Kind::Campaign => campaign::check(path, &firmware, models),
                Kind::Test if loader.yaml(path).is_ok_and(|root| root.get("campaign").is_some()) => {
                    campaign::check(path, &firmware, models)
                }
                Kind::Test => {
                    tests.push(path.clone());
                    continue;
                }
                Kind::Setup => loader.yaml(path).and_then(|root| check_setup(&root, &firmware, &mut loader)),
                Kind::Board => loader.board_file(path).map(drop),
                Kind::Device => loader.device(path).map(drop),
                Kind::Justifications | Kind::Requirements => coverage::check(path, &mut loader),
            };
            problems.extend(checked.err());
        }
        let (tests, of_tests) = check_tests(&tests, &firmware, &mut loader);
        problems.extend(of_tests);

        // Each test that uses a faulty file meets its mistake again.
        let mut seen = BTreeSet::new();
        problems.retain(|problem| seen.insert(identity(problem)));
        loader.take_notes().into_iter().for_each(warn);
        problems.iter().for_each(complain);
        let files = count(files.len(), "file");
        if problems.is_empty() {
            say_in(Tone::Good, "No mistake", format!(" in {files} with {}", count(tests, "test")));
            return Ok(0);
        }
        say_in(Tone::Bad, &count(problems.len(), "mistake"), format!(" in {files}"));
        Ok(BAD_INPUT)
    }

    fn files(&self, loader: &mut Loader) -> Result<Vec<(PathBuf, Kind)>> {
        let mut files = Vec::new();
        for path in &self.suite.paths {
            if !path.is_dir() {
                files.push((path.clone(), kind_of_named(path, loader)));
                continue;
            }
            let with_kind = |file: PathBuf| FileKind::of(&file).map(|kind| (file, kind.into()));
            let found = Vec::from_iter(files_below(path)?.into_iter().filter_map(with_kind));
            if found.is_empty() {
                let message = format!("`{}` holds no file to check", path.display());
                return Err(Problem::new(message, "name a folder with `.yaml` files"));
            }
            files.extend(found);
        }
        let mut seen = BTreeSet::new();
        files.retain(|(path, _)| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
        Ok(files)
    }
}

fn with_own_help(argument: clap::Arg) -> clap::Arg {
    match argument.is_positional() {
        true => argument.help("Folders of tests, and files of any kind that fsvp reads as YAML"),
        false => argument,
    }
}

/// Outside a folder of tests, a file need not say by its name what it is.
fn kind_of_named(path: &Path, loader: &mut Loader) -> Kind {
    let by_name = FileKind::of(path).unwrap_or(FileKind::Test);
    let root = loader.yaml(path).ok().filter(|_| by_name == FileKind::Test);
    let Some(root) = root.filter(|root| ["name", "steps"].iter().all(|key| root.get(key).is_none())) else {
        return by_name.into();
    };
    MARKS.iter().find(|(key, _)| root.get(key).is_some()).map_or(Kind::Setup, |&(_, kind)| kind)
}

fn identity(problem: &Problem) -> (Option<String>, String) {
    let cause = problem.message.split(", in the case of line ").next().unwrap_or_default();
    (problem.place.as_ref().map(ToString::to_string), cause.into())
}
