//! The coverage of models and of the firmware's state machines.

use std::fmt::{self, Formatter};

use super::Text;
use crate::models::{Graph, Observed, ratio};

pub(super) fn write(f: &mut Formatter<'_>, graphs: &[Graph]) -> fmt::Result {
    if !graphs.is_empty() {
        writeln!(f, "<h2 id=models>Models and state machines</h2>")?;
    }
    graphs.iter().try_for_each(|graph| write_graph(f, graph))
}

/// What belongs with one test's verdict.
pub(super) fn of_test(f: &mut Formatter<'_>, observed: &Observed) -> fmt::Result {
    if let Some(shrunk) = &observed.shrunk {
        writeln!(f, "<p class=note>The run was {}.</p>", Text(&shrunk.describe(&shrunk.file)))?;
    }
    match observed.lines().join("\n") {
        lines if lines.is_empty() => Ok(()),
        lines => super::preformatted(f, "dim", &lines),
    }
}

fn write_graph(f: &mut Formatter<'_>, Graph { title, origin, parts }: &Graph) -> fmt::Result {
    let has_gaps = parts.iter().flat_map(|(_, items)| items).any(|item| item.count == 0);
    write!(f, "<details{}><summary>{} ", if has_gaps { " open" } else { "" }, Text(title))?;
    for (noun, items) in parts {
        let ratio = ratio(items);
        let class = if ratio.covered == ratio.total { "pass" } else { "part" };
        write!(f, "<b class=\"tag {class}\">{} of {} {noun}</b> ", ratio.covered, ratio.total)?;
    }
    writeln!(f, "<span class=\"aside dim\">{}</span></summary>", Text(origin))?;
    for (noun, items) in parts {
        writeln!(f, "<table><tr><th class=n>Visits<th class=n>Line<th class=wide>The {noun}, uncovered ones first")?;
        let (uncovered, covered): (Vec<_>, Vec<_>) = items.iter().partition(|item| item.count == 0);
        for item in uncovered.into_iter().chain(covered) {
            let class = if item.count == 0 { " class=fail" } else { "" };
            writeln!(f, "<tr{class}><td class=n>{}<td class=n>{}<td>{}", item.count, item.line, Text(&item.name))?;
        }
        writeln!(f, "</table>")?;
    }
    writeln!(f, "</details>")
}
