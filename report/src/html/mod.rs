//! `index.html`: one file, with no script and nothing to fetch.

mod campaign;
mod coverage;
mod evidence;
mod line;
mod listing;
mod models;
mod review;
mod timing;
mod treemap;
mod verdicts;

use std::fmt::{self, Display, Formatter, Write};

use crate::combined::Combined;
use crate::models::Graph;
use crate::text::{count, is_special};
use crate::{Origin, Run, VERSION, Verdict, summary};
pub(crate) use campaign::CampaignPage;
pub(crate) use evidence::Evidence;

pub(crate) struct Page<'a> {
    pub run: &'a Run,
    pub combined: &'a Combined,
}

/// Users' text, safe in an element and in a quoted attribute.
pub(crate) struct Text<'a>(pub &'a str);

const HEAD: &str = concat!(
    "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n",
    "<meta name=viewport content=\"width=device-width, initial-scale=1\">\n",
    "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
    "<style>\n",
    include_str!("style.css"),
    "</style>",
);

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (Page { run, combined }, (class, headline)) = (self, self.headline());
        write!(f, "{HEAD}\n<title>fsvp: {headline}</title>\n<nav><b>fsvp</b>")?;
        let graphs = Graph::all(run);
        self.links(&graphs).try_for_each(|(id, title)| write!(f, "<a href=#{id}>{title}</a>"))?;
        writeln!(f, "<a href=evidence.html>Document to print</a></nav>")?;
        writeln!(f, "<header><h1 class=\"{class}\">{headline}</h1>")?;
        self.origin(f)?;
        writeln!(f, "</header>")?;
        if !run.tests.is_empty() {
            verdicts::write(f, run)?;
        }
        review::requirements(f, run, &combined.assessment)?;
        if !run.images.is_empty() {
            coverage::write(f, run, combined)?;
        }
        models::write(f, &graphs)?;
        timing::write(f, run)?;
        self.inputs(f)
    }
}

impl Page<'_> {
    /// The id and the title of each section that the page has.
    fn links(&self, graphs: &[Graph]) -> impl Iterator<Item = (&str, &str)> {
        let run = self.run;
        let sections = [
            ("tests", "Tests", !run.tests.is_empty()),
            ("requirements", "Requirements", run.review.requirements.is_some()),
            ("coverage", "Coverage", !run.images.is_empty()),
            ("source", "Source", !run.images.is_empty()),
            ("models", "Models and state machines", !graphs.is_empty()),
            ("timing", "Timing", run.tests.iter().any(|test| test.observed.get().timing.is_some())),
            ("inputs", "Inputs", true),
        ];
        sections.into_iter().filter_map(|(id, title, is_there)| is_there.then_some((id, title)))
    }

    /// With its class.
    fn headline(&self) -> (&'static str, String) {
        let (run, tests) = (self.run, count(self.run.tests.len(), "test"));
        let open = run.count(Verdict::Inconclusive);
        match run.count(Verdict::Fail) {
            _ if run.tests.is_empty() => ("", "No tests ran".into()),
            _ if let Some(culprit) = run.culprit() => {
                ("fail", format!("Not valid evidence: {culprit} changed the run"))
            }
            0 if open > 0 => ("fail", format!("{open} of {tests} inconclusive")),
            failed if open > 0 => ("fail", format!("{failed} of {tests} failed, {open} inconclusive")),
            0 if summary::of_combined(run, self.combined).is_empty() => ("pass", format!("{tests} passed")),
            0 => ("fail", format!("{tests} passed, but a threshold is missed")),
            failed => ("fail", format!("{failed} of {tests} failed")),
        }
    }

    fn origin(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "<p class=dim>fsvp {VERSION}")?;
        if self.run.merged.is_empty() {
            write!(f, " · engine {} · seed {}", Text(&self.run.engine), self.run.seed)?;
        }
        for Origin { folder, version, engine, seed, tests } in &self.run.merged {
            let (folder, tests) = (Text(folder), count(*tests, "test"));
            write!(f, "<br>{tests} from {folder} · fsvp {} · engine {} · seed {seed}", Text(version), Text(engine))?;
        }
        writeln!(f, "</p>")
    }

    fn inputs(&self, f: &mut Formatter<'_>) -> fmt::Result {
        inputs(f, &self.run.inputs)
    }
}

/// It ends the page.
fn inputs(f: &mut Formatter<'_>, inputs: &[crate::Input]) -> fmt::Result {
    writeln!(f, "<h2 id=inputs>Inputs</h2>\n<table><thead><tr><th>File<th>SHA-256</thead>")?;
    for input in inputs {
        writeln!(f, "<tr><td>{}<td class=word><code>{}</code>", Text(&input.path), Text(&input.sha256))?;
    }
    writeln!(f, "</table>\n</html>")
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            _ if character != '\t' && is_special(character) => write!(f, "{}", character.escape_default()),
            _ => f.write_char(character),
        })
    }
}

fn preformatted(f: &mut Formatter<'_>, class: &str, text: &str) -> fmt::Result {
    writeln!(f, "<pre class=\"{class}\">")?;
    text.lines().try_for_each(|line| writeln!(f, "{}", Text(line)))?;
    writeln!(f, "</pre>")
}
