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
            if !tests.iter().any(|test| test.name.contains(name)) {
                return Err(Problem::new(format!("no test has `{name}` in its name"), nearest_part(name, &tests)));
            }
            let is_exact = tests.iter().any(|test| test.name == *name);
            tests.retain(|test| if is_exact { test.name == *name } else { test.name.contains(name) });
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

/// People type a few words of a name, so it is held against each run of as many words.
fn nearest_part(text: &str, tests: &[Outline]) -> String {
    let (length, mut parts) = (text.split(' ').count(), BTreeSet::new());
    for test in tests {
        parts.extend(Vec::from_iter(test.name.split(' ')).windows(length).map(|words| words.join(" ")));
        parts.insert(test.name.clone());
    }
    let remedy = Some(suggestion(text, parts)).filter(|remedy| remedy.starts_with("did you mean"));
    remedy.unwrap_or("`--list` shows the names".into())
}
