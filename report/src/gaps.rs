//! What is not covered, by names that survive edits elsewhere, and which of it is justified.

use std::collections::BTreeMap;
use std::fmt::Write;

use fsvp_coverage::{Coverage, Definition, Items, Source, Status};
use serde::Serialize;

use crate::review::{Justification, Metric, path_has};
use crate::text::{is_special, one_line};
use crate::{Run, images};

#[derive(Serialize)]
pub(crate) struct Gap {
    pub file: String,
    pub line: u32,
    /// An index into the images. Lines and functions are of all images together.
    pub image: Option<usize>,
    /// With `fingerprint`, `None` where the source is not known. Such a gap cannot be justified.
    pub function: Option<String>,
    pub fingerprint: Option<String>,
    pub metric: Metric,
    pub item: String,
    pub status: String,
    pub observable: bool,
    /// An index into the justifications.
    pub justification: Option<usize>,
    #[serde(skip)]
    is_covered: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Standing {
    Applies,
    OutOfScope,
    Changed,
    Covered,
    Unknown,
}

/// Also gives the standing of each justification.
pub(crate) fn find(run: &Run, coverage: &Coverage) -> (Vec<Gap>, Vec<Standing>) {
    let review = &run.review;
    let mut by_function: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, justification) in review.justifications.iter().enumerate() {
        by_function.entry(&justification.function).or_default().push(index);
    }
    let first = |justification: &Justification| match coverage.files.keys().any(|f| path_has(f, &justification.file)) {
        false if review.scope.caveat().is_some() => Standing::OutOfScope,
        _ => Standing::Unknown,
    };
    let (mut gaps, mut standings) = (Vec::new(), Vec::from_iter(review.justifications.iter().map(first)));
    for (path, items) in &coverage.files {
        for mut gap in all_items(run, path, items) {
            for &index in gap.function.as_deref().and_then(|name| by_function.get(name)).into_iter().flatten() {
                let (justification, standing) = (&review.justifications[index], &mut standings[index]);
                let is_same = gap.fingerprint.as_ref() == Some(&justification.fingerprint);
                *standing = match *standing {
                    _ if !path_has(path, &justification.file) => continue,
                    Standing::Unknown if !is_same => Standing::Changed,
                    _ if !is_same || gap.item != justification.item => continue,
                    Standing::Applies if gap.is_covered => continue,
                    _ if gap.is_covered => Standing::Covered,
                    _ => {
                        gap.justification.get_or_insert(index);
                        Standing::Applies
                    }
                };
            }
            gaps.extend((!gap.is_covered).then_some(gap));
        }
    }
    (gaps, standings)
}

/// The gaps that lack a justification. What several images lack alike comes once, with a [label](images::label).
pub(crate) fn open<'a>(run: &Run, gaps: &'a [Gap]) -> Vec<(&'a Gap, Option<String>)> {
    let (mut open, mut positions) = (Vec::new(), BTreeMap::new());
    for gap in gaps.iter().filter(|gap| gap.justification.is_none()) {
        let position = *positions.entry((&gap.file, gap.line, &gap.item, &gap.status)).or_insert(open.len());
        if position == open.len() {
            open.push((gap, Vec::new()));
        }
        open[position].1.extend(gap.image);
    }
    open.into_iter().map(|(gap, images)| (gap, images::label(run, &gap.file, &images))).collect()
}

/// The [open] gaps, as entries to copy and complete.
pub(crate) fn template(run: &Run, gaps: &[Gap]) -> String {
    let mut text = "# Copy the entries that no test can cover, and give each a reason and an author.\n\
                    format: 1\njustifications:\n"
        .to_string();
    for (gap, images) in open(run, gaps) {
        let (Some(function), Some(fingerprint)) = (&gap.function, &gap.fingerprint) else { continue };
        let [file, function, item] = [&gap.file, function, &gap.item].map(|text| quoted(text));
        let images = images.map(|label| format!(", {}", one_line(&label))).unwrap_or_default();
        _ = writeln!(text, "  # line {}{images}: {}\n  - file: {file}\n    function: {function}", gap.line, gap.status);
        _ = writeln!(text, "    fingerprint: \"{fingerprint}\"\n    item: {item}\n    reason:\n    author:");
    }
    text
}

impl Standing {
    pub(crate) fn is_stale(self) -> bool {
        !matches!(self, Standing::Applies | Standing::OutOfScope)
    }

    pub(crate) fn text(self) -> &'static str {
        match self {
            Standing::Applies => "applies",
            Standing::OutOfScope => "its file is not in these figures",
            Standing::Changed => "stale: the function has changed",
            Standing::Covered => "stale: the item is covered",
            Standing::Unknown => "stale: there is no such item",
        }
    }
}

fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if is_special(c) || c == '\u{FEFF}' => format!("\\u{:04x}", u32::from(c)),
        _ => c.into(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// Covered ones too, so that equal items keep their numbers as coverage grows. Object branches are not among them:
/// they change with the compiler while the source stays. Each image numbers its own, as it would in a run alone.
fn all_items(run: &Run, path: &str, items: &Items) -> Vec<Gap> {
    let source = items.definitions.as_ref().and_then(|_| Source::read(path));
    let lines: Vec<String> = source.iter().flat_map(|source| source.lines(None)).collect();
    let mut owners: Vec<Option<(&Definition, &str)>> = vec![None; lines.len() + 1];
    // A lambda belongs to the function around it, which comes first. Functions on one line share the first's name.
    for definition in items.definitions.iter().flatten() {
        let named = items.functions.partition_point(|function| function.line < Some(definition.first));
        let Some(function) = items.functions.get(named).filter(|f| f.line <= Some(definition.last)) else { continue };
        for owner in owners.iter_mut().take(definition.last as usize + 1).skip(definition.first as usize) {
            owner.get_or_insert((definition, &function.name));
        }
    }

    let (mut all, mut repeats) = (Vec::new(), BTreeMap::new());
    let mut add = |line: u32, image: Option<usize>, metric, item: String, status: &Status| {
        let owner = owners.get(line as usize).copied().flatten();
        let repeat = repeats.entry((image, owner.map_or(line, |owner| owner.0.first), item.clone())).or_insert(0);
        *repeat += 1;
        all.push(Gap {
            file: path.into(),
            line,
            image,
            function: owner.map(|(_, name)| name.into()),
            fingerprint: owner.map(|(definition, _)| definition.fingerprint.clone()),
            metric,
            item: if *repeat > 1 { format!("{item} #{repeat}") } else { item },
            status: status.to_string(),
            observable: status.is_observable(),
            justification: None,
            is_covered: *status == Status::Covered,
        });
    };
    let status = |hits: u64| if hits > 0 { Status::Covered } else { Status::Missed };
    for function in &items.functions {
        add(
            function.line.unwrap_or(0),
            None,
            Metric::Functions,
            format!("function {}", function.name),
            &status(function.hits),
        );
    }
    for line in &items.lines {
        let text = lines
            .get((line.number as usize).wrapping_sub(1))
            .map_or(line.number.to_string(), |text| shortened(&Vec::from_iter(text.split_whitespace()).join(" ")));
        let unproven = Status::NotObservable(fsvp_coverage::Obstacle::SharedLine);
        add(
            line.number,
            None,
            Metric::Lines,
            format!("line {text}"),
            &if line.unproven { unproven } else { status(line.hits) },
        );
    }
    let decisions = images::decisions(run, path).flat_map(|(image, own)| own.iter().map(move |it| (Some(image), it)));
    for (image, decision) in decisions {
        let text = shortened(&decision.text);
        for goal in &decision.outcomes {
            add(
                decision.line,
                image,
                Metric::Decisions,
                format!("outcome {} of {text}", shortened(&goal.name)),
                &goal.status,
            );
        }
        for goal in &decision.conditions {
            let rest = if goal.name == decision.text { String::new() } else { format!(" of {text}") };
            add(decision.line, image, Metric::Mcdc, format!("condition {}{rest}", shortened(&goal.name)), &goal.status);
        }
    }
    all.sort_by_key(|gap| gap.line);
    all
}

fn shortened(text: &str) -> String {
    text.char_indices().nth(120).map_or(text.into(), |(end, _)| format!("{}...", &text[..end]))
}
