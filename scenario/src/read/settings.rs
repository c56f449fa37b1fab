//! What `given` and `set` can change.

use std::sync::Arc;

use fsvp_boards::yaml::Node;
use fsvp_boards::{Loader, Model, Net, Part, Result, Signal, Source};
use fsvp_core::model::Drive;

use super::Reader;
use super::controller::{SETTINGS, sets_parameters, split};
use crate::data::{Content, Layout};
use crate::test::Setting;

impl Reader<'_> {
    pub(super) fn given(&mut self) -> Result<Vec<Setting>> {
        let mut settings = Vec::new();
        for (key, value) in self.definitions.given.iter().filter(|(key, _)| !sets_parameters(self.board, key)) {
            if !self.inner(key)?.is_empty() {
                let remedy = "use a `set` step, after the firmware has `started`";
                return Err(key.problem("the firmware has no variables before it starts", remedy));
            }
            let value = self.fill_in(value, &[])?;
            settings.extend(self.setting(key, &value)?);
        }
        Ok(settings)
    }

    pub(super) fn setting(&mut self, key: &Node, value: &Node) -> Result<Vec<Setting>> {
        if SETTINGS.contains(&split(self.board, key).1) {
            return self.fcpu_settings(key, value);
        }
        let inner = self.inner(key)?;
        if !inner.is_empty() {
            return inner.into_iter().map(|one| self.assignment(one, value)).collect();
        }
        if key.text()? == "console" {
            return value.choice("command", &[("clear", ())]).map(|()| vec![Setting::ClearConsole]);
        }
        let cores = Vec::from_iter(self.board.mcu_names().map(|name| format!("{name}.core")));
        if let Some(mcu) = cores.iter().position(|core| Some(core.as_str()) == key.as_text()) {
            return value.choice("state", &[("stopped", ())]).map(|()| vec![Setting::StopCore(mcu)]);
        }
        if let Some(&part) = self.board.parts.get(key.text()?) {
            return self.part_settings(part, value);
        }
        let others = Vec::from_iter(SETTINGS.iter().copied().chain(cores.iter().map(String::as_str)));
        let set =
            self.signals(key, &others)?.into_iter().map(|(name, signal)| match signal {
                Signal::Net(net) => Ok(Setting::Net(net.clone(), source(net, value, self.loader)?)),
                Signal::Series(_) => Err(key
                    .problem(format!("`{name}` is a series of switches, which cannot be set"), "set one of its nets")),
            });
        set.collect()
    }

    fn part_settings(&mut self, part: Part, value: &Node) -> Result<Vec<Setting>> {
        if part.model == Model::Profibus && value.is_map() {
            return self.line_settings(part, value);
        }
        if part.model == Model::Rng {
            let words = value.one_or_more().iter().map(|word| word.number(0..=u32::MAX));
            return Ok(vec![Setting::Random(part, words.collect::<Result<_>>()?)]);
        }
        if let Some((layout, fields)) = self.stored_record(part, value)? {
            return Ok(vec![Setting::Memory(part, Content::read(&layout, fields, &self.scope)?)]);
        }
        let adjustments = self.board.adjustments(part, value, self.loader)?;
        Ok(adjustments.into_iter().map(|adjustment| Setting::Part(part, adjustment)).collect())
    }

    /// The record and its fields, if `value` names one in the memory of `part`.
    pub(super) fn stored_record<'n>(&self, part: Part, value: &'n Node) -> Result<Option<(Arc<Layout>, &'n Node)>> {
        let is_other = |(key, value): &(Node, Node)| match key.as_text() {
            Some("file" | "fault") => true,
            // A record may have that name.
            Some("hex") if !value.is_map() => true,
            _ => self.board.probe(part, key).is_some(),
        };
        if part.memory_size() == 0 || !value.is_map() || value.entries()?.iter().any(is_other) {
            return Ok(None);
        }
        let (record, fields) = value.single("record")?;
        if !fields.is_map() && !self.board.probes(part).is_empty() {
            return Ok(None);
        }
        let layout = self.definitions.record(record)?;
        check_fit(layout, part.memory_size(), record)?;
        Ok(Some((layout.clone(), fields)))
    }
}

fn check_fit(layout: &Layout, size: usize, at: &Node) -> Result<()> {
    let end = layout.offset + layout.length;
    if end > size {
        return Err(at.problem(
            format!("`{at}` ends at byte {end}, but the memory has {size}"),
            "check the record's `offset` and fields",
        ));
    }
    Ok(())
}

fn source(net: &Net, value: &Node, loader: &mut Loader) -> Result<Option<Source>> {
    if value.is_map() || value.is_numeric() {
        return net.source(value, loader).map(Some);
    }
    let levels = [
        ("on", Some(!net.active_low)),
        ("off", Some(net.active_low)),
        ("high", Some(true)),
        ("low", Some(false)),
        ("pressed", Some(!net.active_low)),
        ("released", None),
    ];
    Ok(value.choice("level", &levels)?.map(|high| Source::Level(Drive::push_pull(high))))
}
