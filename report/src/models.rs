//! What tests have visited of models and of the firmware's state machines.

use std::fmt::Write;

use fsvp_coverage::Ratio;
use serde::{Deserialize, Serialize};

use crate::text::one_line;
use crate::{Run, Timing};

/// What a test gives beyond its verdict and code coverage. In `results.json` these are fields of the test.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Observed {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub models: Vec<ModelCoverage>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub states: Vec<StateCoverage>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stimuli: Vec<Visited>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timing: Option<Timing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shrunk: Option<Shrunk>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lock_step: Option<crate::LockStep>,
}

/// Without the error locations, and the edges that lead to them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ModelCoverage {
    pub name: String,
    pub file: String,
    pub locations: Vec<Visited>,
    pub edges: Vec<Visited>,
}

/// Of those that are declared.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StateCoverage {
    pub name: String,
    pub mcu: String,
    pub variable: String,
    pub states: Vec<Visited>,
    pub transitions: Vec<Visited>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Visited {
    pub name: String,
    /// Where it is declared.
    pub line: u32,
    pub count: u64,
}

/// A failing run of a model or of random stimuli, as a test file in the test's folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shrunk {
    /// From the output folder.
    pub file: String,
    pub moves: usize,
    pub moves_before: usize,
    /// Whether the file was run, and failed as the test did.
    pub fails_alike: bool,
}

/// A model, or a state machine on one MCU.
#[derive(Clone)]
pub(crate) struct Graph {
    pub title: String,
    pub origin: String,
    /// The nodes and the arrows, each with what they are called.
    pub parts: [(&'static str, Vec<Visited>); 2],
}

impl Observed {
    /// For the terminal, below the test's verdict.
    pub fn lines(&self) -> Vec<String> {
        let stimuli = self.stimuli.iter().map(|Visited { name, count, .. }| format!("{name} {count}"));
        let stimuli = Some(Vec::from_iter(stimuli).join(", ")).filter(|list| !list.is_empty());
        let lines = self.graphs().map(|graph| graph.line()).chain(stimuli.map(|list| format!("stimuli run: {list}")));
        let lines = lines.chain(self.lock_step.iter().map(ToString::to_string));
        lines.chain(self.timing.iter().flat_map(Timing::lines)).map(|line| one_line(&line).into_owned()).collect()
    }

    fn graphs(&self) -> impl Iterator<Item = Graph> {
        let models = self.models.iter().cloned().map(|ModelCoverage { name, file, locations, edges }| Graph {
            title: format!("model {name}"),
            origin: file,
            parts: [("locations", locations), ("edges", edges)],
        });
        models.chain(self.states.iter().cloned().map(|StateCoverage { name, mcu, variable, states, transitions }| {
            Graph {
                title: format!("state machine {name} on {mcu}"),
                origin: variable,
                parts: [("states", states), ("transitions", transitions)],
            }
        }))
    }
}

impl Graph {
    /// Those of all tests. Graphs of one name add up if they have the same parts.
    pub fn all(run: &Run) -> Vec<Graph> {
        let mut all: Vec<Graph> = Vec::new();
        for graph in run.tests.iter().flat_map(|test| Vec::from_iter(test.observed.get().graphs())) {
            let Some(known) = all.iter_mut().find(|known| known.identity().eq(graph.identity())) else {
                all.push(graph);
                continue;
            };
            let more = graph.parts.iter().flat_map(|(_, items)| items);
            let sums = known.parts.iter_mut().flat_map(|(_, items)| items);
            sums.zip(more).for_each(|(sum, more)| sum.count = sum.count.saturating_add(more.count));
        }
        all
    }

    fn identity(&self) -> impl Iterator<Item = &String> {
        let names = self.parts.iter().flat_map(|(_, items)| items).map(|item| &item.name);
        [&self.title, &self.origin].into_iter().chain(names)
    }

    fn line(&self) -> String {
        let part = |(noun, items): &(&str, Vec<Visited>)| format!("{} of {} {noun}", ratio(items).covered, items.len());
        format!("{}: {}, {}", self.title, part(&self.parts[0]), part(&self.parts[1]))
    }
}

impl Shrunk {
    pub(crate) fn describe(&self, path: &str) -> String {
        let doubt = if self.fails_alike { "" } else { ", but that file does not fail in the same way" };
        format!("shrunk from {} to {} moves, and saved as {path}{doubt}", self.moves_before, self.moves)
    }

    pub fn line(&self, out_dir: &std::path::Path) -> String {
        self.describe(&out_dir.join(&self.file).display().to_string())
    }
}

pub(crate) fn ratio(items: &[Visited]) -> Ratio {
    Ratio { covered: items.iter().filter(|item| item.count > 0).count() as u64, total: items.len() as u64 }
}

/// A line for each model and state machine, over all tests. Empty if there is none.
pub fn model_summary(run: &Run) -> String {
    Graph::all(run).iter().fold(String::new(), |mut text, graph| {
        _ = writeln!(text, "{}", one_line(&graph.line()));
        text
    })
}
