//! Reading that goes on after a mistake, to find as many as it can in one go.

use std::path::PathBuf;

use fsvp_boards::yaml::Node;
use fsvp_boards::{Loader, Problem, Result};

use super::definitions::{Definitions, KEYS};
use super::{Replacement, assemble, cases, outline_all, read};

/// A faulty test is read again for each of these.
const MOST_STEPS_TRIED: usize = 200;

/// How many tests the sound files have, and what is wrong with the others.
pub fn check_tests(files: &[PathBuf], firmware: &Replacement, loader: &mut Loader) -> (usize, Vec<Problem>) {
    if let Ok(tests) = outline_all(files, firmware, loader) {
        return (tests.len(), Vec::new());
    }
    let (mut sound, mut tests, mut problems) = (Vec::new(), 0, Vec::new());
    for file in files {
        match outline_all(std::slice::from_ref(file), firmware, loader) {
            Ok(found) => {
                sound.push(file.clone());
                tests += found.len();
            }
            Err(first) => {
                let further = loader.yaml(file).and_then(|root| unknown_names(&root, firmware, loader));
                let is_new = |problem: &Problem| problem.place != first.place;
                let further = Vec::from_iter(further.into_iter().flatten().filter(is_new));
                problems.extend([first].into_iter().chain(further));
            }
        }
    }
    // Only together do they show a name that is taken twice.
    problems.extend(outline_all(&sound, firmware, loader).err());
    (tests, problems)
}

/// What its sequences, monitors and `given` say in detail is checked with the tests that use them.
pub fn check_setup(root: &Node, firmware: &Replacement, loader: &mut Loader) -> Result<()> {
    root.fields(KEYS)?;
    let definitions = Definitions::gather(root, loader)?;
    match &definitions.board {
        Some(_) if definitions.firmware.is_some() => assemble(root, &definitions, firmware, loader).map(drop),
        Some(name) => {
            loader.board(name.text()?, &Loader::path_in(name)?).map(drop).map_err(|problem| problem.at(&name.place))
        }
        None => Ok(()),
    }
}

/// Tries each step of the first case after the sound ones before it. Other mistakes than a name may only follow from a
/// step that was left out.
fn unknown_names(root: &Node, firmware: &Replacement, loader: &mut Loader) -> Result<Vec<Problem>> {
    let Some(root) = cases::cases(root)?.next().transpose()?.map(|case| case.root) else { return Ok(Vec::new()) };
    let Some(steps) = root.get("steps") else { return Ok(Vec::new()) };
    let (mut sound, mut problems) = (Vec::new(), Vec::new());
    for step in steps.items()?.iter().take(MOST_STEPS_TRIED) {
        sound.push(step.clone());
        // What is said of the list as a whole is no fault of this step.
        let is_own = |problem: &Problem| problem.place.as_ref() != Some(&steps.place);
        if let Some(problem) = read(&root.with_list("steps", &sound), firmware, loader).err().filter(is_own) {
            sound.pop();
            problems.extend(problem.message.starts_with("unknown ").then_some(problem));
        }
    }
    Ok(problems)
}
