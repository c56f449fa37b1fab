//! From test files to tests. This file has a test's frame: its name, board, firmware and starting state.

mod black_channel;
mod cases;
mod check;
mod conditions;
mod controller;
mod defects;
mod definitions;
mod expressions;
mod faults;
mod hints;
mod inside;
mod line;
mod models;
mod module_conditions;
mod monitors;
mod parts;
mod schema;
mod settings;
mod states;
mod steps;
mod stimuli;
mod suite;
mod timing;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use fsvp_boards::yaml::Node;
use fsvp_boards::{Assembly, Board, Contents, Loader, Result, Signal};
use fsvp_core::model::NetId;

use crate::data::Scope;
use crate::legend::Legend;
use crate::subject::Inside;
use crate::test::{Action, Step, Test};
pub use check::{check_setup, check_tests};
use controller::Module;
pub use defects::{CORE_REGISTERS, decides};
use definitions::Definitions;
pub use schema::{setup_schema, test_schema};
pub use suite::{Outline, outline_all, read_all};

/// Beside those of a set-up file.
pub const TEST_KEYS: &[&str] = &["name", "verifies", "tags", "cases", "steps", "keep_going", "observe", "timing"];
/// The values and nets that one test may come to when its sequences and wildcards are written out.
const MOST_PARTS: usize = 200_000;

/// One test while it is read, from the first step to the last.
struct Reader<'a> {
    definitions: &'a Definitions,
    assembly: &'a Assembly,
    board: &'a Board,
    loader: &'a mut Loader,
    modules: Vec<Module>,
    scope: Scope,
    observed: BTreeSet<(usize, NetId)>,
    inside: Inside,
    /// Those that have been needed.
    models: BTreeMap<String, Arc<crate::model::Model>>,
    steps: Vec<Step>,
    parts: usize,
}

/// What every MCU gets in place of what the tests name. Images replace the tests' vector table too.
#[derive(Default)]
pub struct Replacement {
    pub images: Vec<PathBuf>,
    pub vector_table: Option<u32>,
}

/// The first case of a file.
pub fn read_one(root: &Node, firmware: &Replacement, loader: &mut Loader) -> Result<Test> {
    read(&cases::cases(root)?.next().expect("a file has a case")?.root, firmware, loader)
}

pub(crate) fn read(root: &Node, firmware: &Replacement, loader: &mut Loader) -> Result<Test> {
    let test = read_unchecked(root, firmware, loader)?;
    let mut powered =
        test.steps.iter().skip_while(|step| !matches!(step.action, Action::Power(true) | Action::PowerCycle));
    if !powered.any(|step| step.action.checks()) {
        return Err(root.get("steps").unwrap_or(root).problem(
            "the test checks nothing that the firmware does",
            "add `power: on`, and after it `await`, `expect`, `read` or `write`",
        ));
    }
    Ok(test)
}

/// It need not check anything.
pub(crate) fn read_unchecked(root: &Node, firmware: &Replacement, loader: &mut Loader) -> Result<Test> {
    if ["name", "steps"].iter().all(|key| root.get(key).is_none()) {
        let remedy = "add them, or end the file's name with `.setup.yaml`, `.board.yaml` or `.device.yaml`";
        return Err(root.problem("this file is no test: it has no `name` and no `steps`", remedy));
    }
    let file = root.fields(&[TEST_KEYS, definitions::KEYS].concat())?;
    let mut definitions = Definitions::gather(root, loader)?;
    let assembly = assemble(root, &definitions, firmware, loader)?;
    for (_, value) in definitions.given.iter_mut().filter(|(key, _)| controller::sets_parameters(&assembly.board, key))
    {
        *value = expressions::compute(value, &assembly, &Scope::new())?;
    }
    let mut reader = Reader {
        modules: Module::read_all(&definitions, &assembly.board, loader.seed())?,
        definitions: &definitions,
        assembly: &assembly,
        board: &assembly.board,
        loader,
        scope: Scope::new(),
        observed: BTreeSet::new(),
        inside: Inside::default(),
        models: BTreeMap::new(),
        steps: Vec::new(),
        parts: 0,
    };
    let connections = reader.modules.iter().map(|module| module.connection.clone()).collect();
    let (mut given, monitors, steps) = (reader.given()?, reader.monitors()?, file.need("steps")?);
    reader.note_idle_monitors(file.entries("monitors")?);
    let observations = file.get("observe").map(Node::one_or_more).unwrap_or_default().iter();
    let observations = observations.map(|one| reader.checks(one, None, None).map(Arc::from)).collect::<Result<_>>()?;
    let watchers = reader.watchers(file.get("timing"), &mut given)?;
    reader.test_steps(steps)?;
    let verifies = file.get("verifies").map(Node::one_or_more).unwrap_or_default();
    Ok(Test {
        name: file.need("name")?.text()?.into(),
        file: root.place.file().into(),
        verifies: verifies.iter().map(|requirement| requirement.text().map(String::from)).collect::<Result<_>>()?,
        tags: file.get("tags").map(Node::one_or_more).unwrap_or_default().iter().map(tag).collect::<Result<_>>()?,
        legend: reader.legend(root),
        observed: reader.observed,
        inside: reader.inside,
        steps: reader.steps,
        diagnoses: Arc::new(definitions.diagnoses),
        statuses: Arc::new(definitions.statuses),
        assembly,
        connections,
        given,
        monitors,
        watchers,
        keeps_going: file.read("keep_going", Node::boolean)?.unwrap_or(false),
        observations,
        root: root.clone(),
    })
}

fn tag(node: &Node) -> Result<String> {
    // `tags: slow, io` is one text to YAML, and no filter could name it.
    if node.text()?.contains(',') {
        return Err(node.problem("a tag cannot have a comma", "write several like `[slow, io]`"));
    }
    Ok(node.text()?.into())
}

fn assemble(root: &Node, definitions: &Definitions, firmware: &Replacement, loader: &mut Loader) -> Result<Assembly> {
    let missing = |key: &str| {
        root.problem(format!("the test has no `{key}`"), format!("add `{key}:` here, or `use` a file that has it"))
    };
    let name = definitions.board.as_ref().ok_or_else(|| missing("board"))?;
    let board = loader.board(name.text()?, &Loader::path_in(name)?).map_err(|problem| problem.at(&name.place))?;
    if !firmware.images.is_empty() {
        return loader.assemble(board, |loader, _| loader.contents(&firmware.images, firmware.vector_table));
    }
    let named = definitions.firmware.as_ref().ok_or_else(|| missing("firmware"))?;
    let mcus: Vec<_> = board.mcu_names().collect();
    let assembly = loader.assemble(board.clone(), |loader, mcu| {
        let paths = if named.is_map() { named.fields(&mcus)?.need(mcu)? } else { named };
        if paths.one_or_more().is_empty() {
            return Err(paths.problem("the list has no image", "name the files, like `[boot.elf, app.elf]`"));
        }
        let load = |path: &Node| loader.firmware(&Loader::path_in(path)?).map_err(|problem| problem.at(&path.place));
        let images = paths.one_or_more().iter().map(load).collect::<Result<_>>()?;
        let table = match &definitions.vector_table {
            Some(by_mcu) if by_mcu.is_map() => by_mcu.fields(&mcus)?.get(mcu),
            table => table.as_ref(),
        };
        let table = table.map(|address| address.number(0..=u32::MAX)).transpose()?;
        Ok(Contents { images, vector_table: firmware.vector_table.or(table) })
    });
    assembly.map_err(|problem| problem.at(&named.place))
}

/// A `?` in the pattern stands for any one character.
pub fn fits(name: &str, pattern: &str) -> bool {
    name.chars().count() == pattern.chars().count()
        && name.chars().zip(pattern.chars()).all(|(c, p)| p == c || p == '?')
}

impl<'a> Reader<'a> {
    /// The signals whose names [fit](fits) `key`.
    fn signals(&mut self, key: &Node, others: &[&str]) -> Result<Vec<(&'a String, &'a Signal)>> {
        let (board, pattern) = (self.board, key.text()?);
        let found: Vec<_> = match board.signals.get_key_value(pattern) {
            Some(exact) => vec![exact],
            None => board.signals.iter().filter(|(name, _)| fits(name, pattern)).collect(),
        };
        if found.is_empty() {
            return Err(self.unknown_signal(key, others));
        }
        self.spend(key, found.iter().map(|(_, signal)| signal.nets().len()).sum())?;
        Ok(found)
    }

    fn legend(&self, root: &Node) -> Legend {
        let is_plain = |(_, steps): &(&String, &Node)| steps::parameters(steps).is_ok_and(|names| names.is_empty());
        Legend {
            root: root.clone(),
            records: self.definitions.records.values().cloned().collect(),
            images: self.modules.iter().map(|module| [module.inputs.clone(), module.outputs.clone()]).collect(),
            sequences: self.definitions.sequences.iter().filter(is_plain).map(|(name, _)| name.clone()).collect(),
        }
    }

    fn spend(&mut self, at: &Node, parts: usize) -> Result<()> {
        self.parts += parts;
        if self.parts > MOST_PARTS {
            return Err(
                at.problem("the test is too large when its sequences are written out", "split it into several tests")
            );
        }
        Ok(())
    }
}
