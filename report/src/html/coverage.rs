//! The coverage figures: in total, and for each image, component, MCU, test and file.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use fsvp_coverage::{Coverage, Ratio, Totals};

use super::{Text, listing, review, treemap};
use crate::assessment::{WITHOUT_SOURCE, components};
use crate::combined::Combined;
use crate::summary::named;
use crate::text::{count, percent};
use crate::{Run, short_paths};

const COLUMNS: &str = "<th colspan=2 class=n>Functions<th colspan=2 class=n>Lines<th colspan=2 class=n>Object branches\
    <th colspan=2 class=n>Decisions<th colspan=2 class=n>MC/DC";

struct Bar(Ratio);

pub(super) fn write(f: &mut Formatter<'_>, run: &Run, combined: &Combined) -> fmt::Result {
    let coverage = &combined.coverage;
    writeln!(f, "<h2 id=coverage>Coverage</h2>\n<div class=tiles>")?;
    for (name, ratio) in named(coverage.totals()) {
        let Ratio { covered, total } = ratio;
        writeln!(f, "<div><big>{}</big>{}{covered} of {total} {name}</div>", percent(ratio), Bar(ratio))?;
    }
    writeln!(f, "</div>")?;
    if !run.review.justifications.is_empty() || !run.review.gates.is_empty() {
        review::figures(f, run, combined)?;
    }
    for caveat in combined.caveats() {
        writeln!(f, "<p class=note>{}</p>", Text(&caveat))?;
    }
    if run.images.len() > 1 {
        writeln!(f, "<p>A line or function that several images share is covered only if it is in each of them.</p>")?;
        table(f, "Image", run.images.iter().map(|image| (Text(&image.path), image.coverage.totals())))?;
    }

    // The user's own files come first: they are the ones that this host has.
    let mut files: Vec<_> = coverage.files.iter().map(|(path, items)| (Some(path.as_str()), items)).collect();
    files.sort_by_key(|(path, _)| path.is_some_and(|path| !combined.is_found(path)));
    if coverage.without_source.totals() != Totals::default() {
        files.push((None, &coverage.without_source));
    }
    let ids: BTreeMap<&str, usize> = files.iter().map(|file| file.0.unwrap_or(WITHOUT_SOURCE)).zip(0..).collect();
    let components = components(run, coverage);
    treemap::write(f, &components, |path| ids[path])?;
    let folders = short_paths(components.iter().map(|component| component.name));
    table(f, "Component", components.iter().map(|component| (shown(&folders, component.name), component.totals())))?;
    let short = short_paths(ids.keys().copied());
    if run.breakdown.mcus.len() > 1 {
        table(f, "MCU", run.breakdown.mcus.iter().map(|(name, totals)| (Text(name), *totals)))?;
    }
    let (shared, rest) = without_shared_folder(&short);
    let title = if shared.is_empty() { "File".into() } else { format!("File in {}", Text(shared)) };
    let rows = files.iter().enumerate().map(|(id, (path, items))| {
        (format!("<a href=#f{id}>{}</a>", shown(&rest, path.unwrap_or(WITHOUT_SOURCE))), items.totals())
    });
    table(f, &title, rows)?;
    by_test(f, run)?;
    not_linked(f, coverage)?;
    review::justifications(f, run, &combined.assessment)?;

    writeln!(f, "<h2 id=source>Source</h2>\n{}", listing::LEGEND)?;
    for (id, (path, items)) in files.into_iter().enumerate() {
        write!(f, "<details><summary>{}<span class=\"aside dim\">", shown(&short, path.unwrap_or(WITHOUT_SOURCE)))?;
        let Ratio { covered, total } = items.totals().lines;
        // Following a link to something inside opens the element.
        writeln!(f, "{covered} of {total} lines</span></summary><div id=f{id}>")?;
        if let Some(path) = path.filter(|&path| short[path] != path) {
            writeln!(f, "<p class=dim>{}</p>", Text(path))?;
        }
        listing::write(f, run, path, items)?;
        writeln!(f, "</div></details>")?;
    }
    Ok(())
}

/// The short form of a path, with all of it for who points at it.
fn shown(short: &BTreeMap<&str, String>, path: &str) -> String {
    match &short[path] {
        same if same == path => Text(path).to_string(),
        shorter => format!("<span title=\"{}\">{}</span>", Text(path), Text(shorter)),
    }
}

/// The folder that all files are in, and the rest of each path.
fn without_shared_folder<'s, 'p>(short: &'s BTreeMap<&'p str, String>) -> (&'s str, BTreeMap<&'p str, String>) {
    let files = || short.values().filter(|path| *path != WITHOUT_SOURCE);
    let first = files().next().filter(|path| !path.starts_with("...")).map_or("", String::as_str);
    let mut folders = first.rmatch_indices('/').map(|(at, _)| &first[..=at]);
    let shared = folders.find(|folder| files().all(|path| path.starts_with(folder))).unwrap_or_default();
    (shared, short.iter().map(|(&whole, path)| (whole, path.strip_prefix(shared).unwrap_or(path).into())).collect())
}

pub(super) fn table(
    f: &mut Formatter<'_>,
    title: &str,
    mut rows: impl Iterator<Item = (impl Display, Totals)>,
) -> fmt::Result {
    writeln!(f, "<table class=figures><thead><tr><th class=wide>{title}{COLUMNS}</thead>")?;
    rows.try_for_each(|(title, totals)| row(f, title, totals))?;
    writeln!(f, "</table>")
}

fn by_test(f: &mut Formatter<'_>, run: &Run) -> fmt::Result {
    if run.breakdown.tests.len() < 2 {
        return Ok(());
    }
    let spare = run.breakdown.tests.iter().filter(|share| share.adds_nothing).count();
    writeln!(f, "<details><summary>By test: {spare} of {} add nothing to these figures</summary>", run.tests.len())?;
    let rows = run.tests.iter().zip(&run.breakdown.tests).map(|(test, share)| {
        let remark = match share.unique {
            _ if share.adds_nothing => "<b class=\"tag part\">adds nothing</b>".into(),
            0 => String::new(),
            unique => format!("<span class=dim>{} of its own</span>", count(unique, "item")),
        };
        (format!("{} {remark}", Text(&test.name)), share.totals)
    });
    table(f, "Test", rows)?;
    writeln!(f, "</details>")
}

fn row(f: &mut Formatter<'_>, title: impl Display, totals: Totals) -> fmt::Result {
    write!(f, "<tr><td>{title}")?;
    for (_, ratio) in named(totals) {
        let Ratio { covered, total } = ratio;
        write!(f, "<td class=\"n dim\">{covered} / {total}<td class=\"n share\">{}{}", percent(ratio), Bar(ratio))?;
    }
    writeln!(f)
}

fn not_linked(f: &mut Formatter<'_>, coverage: &Coverage) -> fmt::Result {
    if coverage.not_linked.is_empty() {
        return Ok(());
    }
    let functions = count(coverage.not_linked.len(), "function");
    writeln!(f, "<details><summary>Not linked, and in no total: {functions}</summary><table>")?;
    let short = short_paths(coverage.not_linked.iter().filter_map(|function| function.file.as_deref()));
    for function in &coverage.not_linked {
        let place = function.file.as_deref().zip(function.line);
        let place = place.map(|(file, line)| format!("{}:{line}", shown(&short, file)));
        writeln!(f, "<tr><td><code>{}</code><td>{}", Text(&function.name), place.unwrap_or_default())?;
    }
    writeln!(f, "</table></details>")
}

impl Display for Bar {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(permille) = self.0.permille() else { return Ok(()) };
        write!(f, "<span class=bar><i style=\"width:{}%\"></i></span>", permille / 10)
    }
}
