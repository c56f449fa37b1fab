//! A test's `timing`, and the further tests that its `repeat` makes.

use fsvp_boards::yaml::{DRIFT, Fields, Node, PERCENT, SIZE};
use fsvp_boards::{Adjustment, Model, Place, Result};

use super::Reader;
use super::cases::Case;
use crate::model::{Interval, Limit, Timing};
use crate::test::Setting;

pub const KEYS: &[&str] = &["from", "cycles", "responses", "profile", "cpu_time", "clocks_apart", "repeat"];
pub const CYCLE_KEYS: &[&str] = &["every", "at_least", "at_most"];
pub const RESPONSE_KEYS: &[&str] = &["when", "then", "after", "within"];
pub const PROFILE_KEYS: &[&str] = &["load", "latency", "masked", "watchdog_margin", "stack"];
pub const REPEAT_KEYS: &[&str] = &["cpu_time", "clocks_apart"];

/// The case as it is, and then with each share of `repeat` added and taken away.
pub fn repetitions(case: Result<Case>) -> Vec<Result<Case>> {
    case.and_then(repeated).map_or_else(|problem| vec![Err(problem)], |all| all.into_iter().map(Ok).collect())
}

fn repeated(case: Case) -> Result<Vec<Case>> {
    let Some((timing, repeat)) = case.root.get("timing").and_then(|timing| Some((timing, timing.get("repeat")?)))
    else {
        return Ok(vec![case]);
    };
    repeat.fields(REPEAT_KEYS)?;
    let with = |timing: Node, note: &str| Case {
        root: case.root.with("timing", timing.without("repeat")),
        suffix: format!("{}{note}", case.suffix),
        row: case.row.clone(),
    };
    let mut all = vec![with(timing.clone(), "")];
    for (key, share) in repeat.entries()? {
        if timing.get(key.text()?).is_some() {
            return Err(key.problem(format!("`{key}` is fixed for this test"), "remove it here or there"));
        }
        share.quantity(&DRIFT, "1 ppm"..="50 %")?;
        for sign in ["+", "-"] {
            let share = share.with_text(&format!("{sign}{}", share.text()?.trim_start_matches('+')));
            all.push(with(
                timing.with(key.text()?, share.clone()),
                &format!(" ({} {share})", key.text()?.replace('_', " ")),
            ));
        }
    }
    Ok(all)
}

impl Reader<'_> {
    pub(super) fn timing(&mut self, node: &Node, given: &mut Vec<Setting>) -> Result<Timing> {
        let node = self.fill_in(node, &[])?;
        let (fields, mut intervals) = (node.fields(KEYS)?, Vec::new());
        for (name, cycle) in fields.entries("cycles")? {
            intervals.push(self.interval(name, cycle, CYCLE_KEYS, None, ["at_least", "at_most"])?);
        }
        for (name, response) in fields.entries("responses")? {
            intervals.push(self.interval(name, response, RESPONSE_KEYS, Some("then"), ["after", "within"])?);
        }
        given.extend(fields.read("clocks_apart", |share| self.drifts(share))?.unwrap_or_default());
        let profile = fields.get("profile");
        Ok(Timing {
            place: node.place.clone(),
            start: fields.read("from", |from| self.checks(from, None, None))?.unwrap_or_default(),
            intervals,
            has_profile: profile.map_or(Ok(false), |it| if it.is_map() { Ok(true) } else { it.boolean() })?,
            limits: profile.filter(|it| it.is_map()).map_or(Ok(Vec::new()), |it| limits(it.fields(PROFILE_KEYS)?))?,
            slowdown: fields.read("cpu_time", |share| share.quantity(&PERCENT, "-50 %"..="1000 %"))?.unwrap_or(0),
        })
    }

    /// The first of the `keys` is that of the conditions which begin it.
    fn interval(
        &mut self,
        name: &Node,
        node: &Node,
        keys: &[&str],
        end: Option<&str>,
        limits: [&str; 2],
    ) -> Result<Interval> {
        let fields = node.fields(keys)?;
        Ok(Interval {
            name: name.text()?.into(),
            place: name.place.clone(),
            text: format!("{name}: {node:#}"),
            begins: self.checks(fields.need(keys[0])?, None, None)?,
            ends: end.map(|key| self.checks(fields.need(key)?, None, None)).transpose()?,
            at_least: fields.read(limits[0], Node::duration)?,
            at_most: fields.read(limits[1], Node::duration)?,
        })
    }

    /// The first MCU's crystals run faster by half the share, and the others' slower.
    fn drifts(&self, share: &Node) -> Result<Vec<Setting>> {
        let ppm = share.quantity(&DRIFT, "-50 %"..="50 %")?;
        let crystals = self.board.parts.values().filter(|part| part.model == Model::Crystal);
        let has_crystal = |(mcu, _): (usize, &str)| crystals.clone().any(|part| part.mcu == mcu);
        if self.board.mcu_names().count() < 2 || !self.board.mcu_names().enumerate().all(has_crystal) {
            return Err(share.problem("this needs several MCUs, each with a crystal", "remove it, or add them"));
        }
        let drift = |mcu| Adjustment::Drift(if mcu == 0 { ppm - ppm / 2 } else { -ppm / 2 });
        Ok(crystals.map(|&part| Setting::Part(part, drift(part.mcu))).collect())
    }
}

fn limits(fields: Fields) -> Result<Vec<(Limit, Place)>> {
    let limit = |key: &str, value: &Node| {
        Ok(match key {
            "load" => Limit::Load(value.quantity(&PERCENT, "0 %"..="100 %")? as u64),
            "latency" => Limit::Latency(value.duration()?),
            "masked" => Limit::Masked(value.duration()?),
            "watchdog_margin" => Limit::WatchdogMargin(value.duration()?),
            _ => Limit::Stack(value.quantity(&SIZE, "0"..="16 MiB")? as u32),
        })
    };
    let given = PROFILE_KEYS.iter().filter_map(|key| Some((key, fields.get(key)?)));
    given.map(|(key, value)| Ok((limit(key, value)?, value.place.clone()))).collect()
}
