//! `evidence.html`: all that an assessor needs of a run, with nothing folded away, for printing.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};

use super::{HEAD, Page, Text, coverage, review};
use crate::assessment::components;
use crate::bits::Bits;
use crate::models::Graph;
use crate::text::count;
use crate::{Finding, gaps, invalidity};

/// More would be no document to read. `coverage.json` has all.
const MOST_GAPS: usize = 2000;

pub(crate) struct Evidence<'a>(pub Page<'a>);

/// In a narrow column it breaks after a folder.
struct Path<'a>(&'a str);

impl Display for Evidence<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Page { run, combined } = self.0;
        let (class, headline) = self.0.headline();
        writeln!(f, "{HEAD}\n<title>Test and coverage evidence</title>\n<body class=document>")?;
        writeln!(f, "<h1>Test and coverage evidence</h1>\n<p><b class=\"tag {class}\">{headline}</b></p>")?;
        self.0.origin(f)?;
        writeln!(
            f,
            "<p>The firmware ran on simulated hardware, without instrumentation. fsvp is not a qualified tool. \
            MC/DC is unique-cause with short circuits. What is not observable counts as not covered.</p>"
        )?;
        writeln!(f, "<h2>Images</h2>\n<table><tr><th>File<th>SHA-256")?;
        for image in &run.images {
            writeln!(f, "<tr><td>{}<td class=word><code>{}</code>", Text(&image.path), Text(&image.sha256))?;
        }
        writeln!(f, "</table>\n<h2>Coverage</h2>")?;
        review::figures(f, run, combined)?;
        combined.caveats().iter().try_for_each(|caveat| writeln!(f, "<p class=note>{}</p>", Text(caveat)))?;
        if run.images.len() > 1 {
            writeln!(
                f,
                "<p>A line or function that several images share is covered only if it is in each of them. \
                Thresholds apply to the total.</p>"
            )?;
            coverage::table(f, "Image", run.images.iter().map(|image| (Path(&image.path), image.coverage.totals())))?;
        }
        let components = components(run, &combined.coverage);
        coverage::table(f, "Component", components.iter().map(|component| (Path(component.name), component.totals())))?;
        review::justifications(f, run, &combined.assessment)?;
        self.notices(f)?;

        writeln!(f, "<h2>Verdicts</h2>\n<table><thead><tr><th class=wide>Test<th>Verifies<th>Verdict</thead>")?;
        for test in &run.tests {
            write!(f, "<tr><td>{}<br><span class=dim>{}</span>", Text(&test.name), Text(&test.file))?;
            let remarks = [invalidity(&test.debugger_changes), test.failure.as_ref().map(ToString::to_string)];
            remarks.iter().flatten().try_for_each(|remark| super::preformatted(f, "fail", remark))?;
            let (verdict, class) = test.verdict.word();
            writeln!(
                f,
                "<td class=ids>{}<td class=word><b class=\"tag {class}\">{verdict}</b>",
                Text(&test.verifies.join(", "))
            )?;
        }
        writeln!(f, "</table>")?;
        review::requirements(f, run, &combined.assessment)?;
        self.gaps(f)?;
        super::models::write(f, &Graph::all(run))?;
        self.0.inputs(f)
    }
}

impl Display for Path<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.split_inclusive('/').try_for_each(|part| write!(f, "{}<wbr>", Text(part)))
    }
}

impl Evidence<'_> {
    fn notices(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut all: BTreeMap<_, (Bits, BTreeSet<String>)> = BTreeMap::new();
        for (index, test) in self.0.run.tests.iter().enumerate() {
            for Finding { kind, source, text, place, .. } in test.log.get().notices {
                let (tests, places) = all.entry((kind, source, text)).or_default();
                tests.insert(index);
                places.extend(place);
            }
        }
        writeln!(f, "<h2>Features that are not modelled, and other notices</h2>")?;
        if all.is_empty() {
            return writeln!(f, "<p>None.</p>");
        }
        writeln!(f, "<table><thead><tr><th>Kind<th>Device<th>What, and where<th class=n>Tests</thead>")?;
        for ((kind, source, text), (tests, places)) in &all {
            write!(f, "<tr><td class=word>{}<td class=word>{}<td>{}", Text(kind), Text(source), Text(text))?;
            places.iter().try_for_each(|place| write!(f, "<br><span class=dim>{}</span>", Text(place)))?;
            writeln!(f, "<td class=n>{}", tests.count())?;
        }
        writeln!(f, "</table>")
    }

    fn gaps(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let open = gaps::open(self.0.run, &self.0.combined.assessment.gaps);
        writeln!(f, "<h2>Neither covered nor justified</h2>")?;
        writeln!(
            f,
            "<p>{}, without object branches and code that has no line information.</p>",
            count(open.len(), "item")
        )?;
        if self.0.run.images.len() > 1 {
            writeln!(
                f,
                "<p>An outcome or condition is missing in each image that has its file, unless some are named.</p>"
            )?;
        }
        for file in open[..open.len().min(MOST_GAPS)].chunk_by(|a, b| a.0.file == b.0.file) {
            writeln!(f, "<h3>{}</h3>\n<table class=gaps>", Text(&file[0].0.file))?;
            for (gap, images) in file {
                writeln!(f, "<tr><td class=n>{}<td><code>{}</code><td>{}", gap.line, Text(&gap.item), gap.status)?;
                images.iter().try_for_each(|label| writeln!(f, "<br><span class=dim>{}</span>", Text(label)))?;
            }
            writeln!(f, "</table>")?;
        }
        if open.len() > MOST_GAPS {
            writeln!(f, "<p class=note>These are the first {MOST_GAPS}; coverage.json has them all.</p>")?;
        }
        Ok(())
    }
}
