//! Chooses tests by name and by tag.

use std::collections::BTreeSet;

use fsvp_boards::{Problem, Result, suggestion};
use fsvp_scenario::Outline;

#[derive(clap::Args)]
pub struct Filter {
    /// Run only the test with this name, or else those that have it in their names
    #[arg(long, value_name = "TEXT")]
    pub name: Option<String>,
    /// Leave out the tests that have this in their names. It can be repeated
    #[arg(long, value_name = "TEXT")]
    skip: Vec<String>,
    /// Run only the tests that have one of these tags
    #[arg(long, value_name = "TAG", value_delimiter = ',')]
    tag: Vec<String>,
    /// Leave out the tests that have one of these tags
    #[arg(long, value_name = "TAG", value_delimiter = ',')]
    skip_tag: Vec<String>,
}

impl Filter {
    /// The chosen tests, and how many were left out.
    pub fn apply(&self, mut tests: Vec<Outline>) -> Result<(Vec<Outline>, usize)> {
        let all = tests.len();
        // A misspelt tag beside a right one would leave tests out unnoticed.
        let tags = BTreeSet::from_iter(tests.iter().flat_map(|test| &test.tags));
        if let Some(tag) = self.tag.iter().find(|tag| !tags.contains(tag)) {
            return Err(Problem::new(format!("no test has the tag `{tag}`"), suggestion(tag, tags)));
        }
        if let Some(name) = &self.name {
            let (is_exact, remedy) =
                (tests.iter().any(|test| test.name == *name), suggestion(name, tests.iter().map(|test| &test.name)));
            tests.retain(|test| if is_exact { test.name == *name } else { test.name.contains(name) });
            if tests.is_empty() {
                return Err(Problem::new(format!("no test has `{name}` in its name"), remedy));
            }
        }
        tests.retain(|test| self.admits(test));
        match tests.len() {
            0 => Err(Problem::new("the filters leave no test", "`--list` without them shows the names and the tags")),
            chosen => Ok((tests, all - chosen)),
        }
    }

    fn admits(&self, test: &Outline) -> bool {
        let has_one_of = |tags: &[String]| test.tags.iter().any(|tag| tags.contains(tag));
        (self.tag.is_empty() || has_one_of(&self.tag))
            && !has_one_of(&self.skip_tag)
            && !self.skip.iter().any(|text| test.name.contains(text))
    }
}
