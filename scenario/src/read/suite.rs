//! All the tests of some files. A test that is written out is large, so a suite can keep only their outlines.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use fsvp_boards::{Loader, Programs, Result};

use super::cases::{self, Case};
use super::{MOST_PARTS, Replacement, read, timing};
use crate::Test;

/// A test that was read and found sound.
pub struct Outline {
    pub name: String,
    pub file: String,
    pub verifies: Vec<String>,
    pub tags: Vec<String>,
    pub programs: Programs,
    path: PathBuf,
    /// Among the file's cases, and among the repetitions of that.
    position: (usize, usize),
}

pub fn read_all(files: &[PathBuf], firmware: &Replacement, loader: &mut Loader) -> Result<Vec<Test>> {
    read_each(files, firmware, loader, |test, _, _| test)
}

pub fn outline_all(files: &[PathBuf], firmware: &Replacement, loader: &mut Loader) -> Result<Vec<Outline>> {
    read_each(files, firmware, loader, |Test { name, file, verifies, tags, assembly, .. }, path, position| Outline {
        name,
        file,
        verifies,
        tags,
        programs: assembly.programs(),
        path: path.into(),
        position,
    })
}

impl Outline {
    /// With the arguments that made the outline. That loader has every file as it was then.
    pub fn test(&self, firmware: &Replacement, loader: &mut Loader) -> Result<Test> {
        let (root, (case, repetition)) = (loader.passing_yaml(&self.path)?, self.position);
        read_case(&timing::repetitions(cases::nth(&root, case)).swap_remove(repetition)?, firmware, loader)
    }
}

fn read_each<T>(
    files: &[PathBuf],
    firmware: &Replacement,
    loader: &mut Loader,
    keep: impl Fn(Test, &Path, (usize, usize)) -> T,
) -> Result<Vec<T>> {
    let (mut tests, mut names, mut campaign) = (Vec::new(), BTreeMap::new(), None);
    for file in files {
        let (root, mut steps) = (loader.passing_yaml(file)?, 0);
        if root.get("campaign").is_some() {
            campaign.get_or_insert(root);
            continue;
        }
        let repeated = |(index, case)| (0..).map(move |again| (index, again)).zip(timing::repetitions(case));
        for (position, case) in cases::cases(&root)?.enumerate().flat_map(repeated) {
            let case = case?;
            let test = read_case(&case, firmware, loader)?;
            let place = case.row.as_ref().or(case.root.get("name")).unwrap_or(&case.root);
            if let Some(other) = names.insert(test.name.clone(), file) {
                let message = format!("a test in `{}` has the same name, `{}`", other.display(), test.name);
                return Err(place.problem(message, "rename one of the two"));
            }
            steps += test.steps.len();
            if steps > MOST_PARTS {
                return Err(place.problem(format!("the cases have more than {MOST_PARTS} steps"), "split the table"));
            }
            tests.push(keep(test, file, position));
        }
    }
    match campaign.filter(|_| tests.is_empty()) {
        Some(root) => Err(root.problem("this file is a campaign, not a test", "run it with `fsvp campaign`")),
        None => Ok(tests),
    }
}

fn read_case(Case { root, suffix, row }: &Case, firmware: &Replacement, loader: &mut Loader) -> Result<Test> {
    let mut test = read(root, firmware, loader).map_err(|mut problem| {
        problem.message.extend(row.iter().map(|row| format!(", in the case of line {}", row.place.line)));
        problem
    })?;
    test.name += suffix;
    Ok(test)
}
