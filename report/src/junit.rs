//! `junit.xml`, written a test at a time.

use std::io::{self, Write};
use std::time::Duration;

use quick_xml::events::{BytesDecl, BytesText, Event};

use crate::text::{many_lines, one_line};
use crate::{Log, Run, TestResult, VERSION, Verdict, invalidity};

type Writer<'a> = quick_xml::Writer<&'a mut dyn Write>;

pub(crate) fn write(out: &mut dyn Write, run: &Run) -> io::Result<()> {
    let count = |element| run.tests.iter().filter(|test| status(test) == Some(element)).count().to_string();
    let (tests, failures, errors) = (run.tests.len().to_string(), count("failure"), count("error"));
    let time = seconds(run.tests.iter().map(|test| test.host_time).sum());
    let head = [("name", "fsvp"), ("tests", &tests), ("skipped", "0")];
    let [failures, errors, time] = [("failures", &*failures), ("errors", &errors), ("time", &time)];
    let suite = |xml: &mut Writer| {
        properties(xml, &[("version", VERSION), ("engine", &run.engine), ("seed", &run.seed.to_string())])?;
        run.tests.iter().try_for_each(|test| case(xml, test))
    };
    let mut xml = Writer::new_with_indent(out, b' ', 4);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    parent(&mut xml, "testsuites", &[head, [failures, errors, time]].concat(), |xml| {
        parent(xml, "testsuite", &[head, [errors, failures, time]].concat(), suite)
    })?;
    xml.write_indent()
}

/// The element that marks a test which has not passed.
fn status(test: &TestResult) -> Option<&'static str> {
    match test.verdict {
        Verdict::Pass if test.debugger_changes.is_empty() => None,
        Verdict::Fail => Some("failure"),
        // A CI server shows no property, and must not count a changed run as passed.
        Verdict::Pass | Verdict::Inconclusive => Some("error"),
    }
}

fn case(xml: &mut Writer, test: &TestResult) -> io::Result<()> {
    let (invalidity, Log { steps, notices, console, .. }) = (invalidity(&test.debugger_changes), test.log.get());
    let validity = invalidity.iter().map(|_| ("valid_evidence", "false"));
    let marks = Vec::from_iter(validity.chain(test.verifies.iter().map(|requirement| ("verifies", &**requirement))));
    let out = steps.iter().map(|step| format!("{step}\n")).collect::<String>() + &many_lines(&console);
    let err = notices.iter().map(|notice| format!("{notice}\n")).collect::<String>();
    let message = match &test.failure {
        Some(failure) => Some(format!("expected: {}; seen: {}", failure.expected, failure.seen)),
        None => invalidity.as_ref().and_then(|text| text.lines().next()).map(String::from),
    };
    let names = [("name", &*test.name), ("classname", &test.file), ("time", &seconds(test.host_time))];
    parent(xml, "testcase", &names, |xml| {
        properties(xml, &marks)?;
        if let Some(element) = status(test) {
            let kind = (test.verdict == Verdict::Inconclusive).then_some(("type", "inconclusive"));
            let attributes = Vec::from_iter(message.iter().map(|text| ("message", &**text)).chain(kind));
            let lines = Vec::from_iter(invalidity.into_iter().chain(test.failure.iter().map(ToString::to_string)));
            leaf(xml, element, &attributes, &lines.join("\n"))?;
        }
        let mut outputs = [("system-out", out), ("system-err", err)].into_iter().filter(|(_, text)| !text.is_empty());
        outputs.try_for_each(|(name, text)| leaf(xml, name, &[], &text))
    })
}

fn properties(xml: &mut Writer, all: &[(&str, &str)]) -> io::Result<()> {
    if all.is_empty() {
        return Ok(());
    }
    parent(xml, "properties", &[], |xml| {
        all.iter().try_for_each(|&(name, value)| leaf(xml, "property", &[("name", name), ("value", value)], ""))
    })
}

fn parent<'a>(
    xml: &mut Writer<'a>,
    name: &str,
    attributes: &[(&str, &str)],
    children: impl FnOnce(&mut Writer<'a>) -> io::Result<()>,
) -> io::Result<()> {
    element(xml, name, attributes).write_inner_content(children).map(drop)
}

/// Each line of `text` has been through [`one_line`].
fn leaf(xml: &mut Writer, name: &str, attributes: &[(&str, &str)], text: &str) -> io::Result<()> {
    let element = element(xml, name, attributes);
    if text.is_empty() { element.write_empty() } else { element.write_text_content(BytesText::new(text)) }.map(drop)
}

fn element<'a, 'out>(
    xml: &'a mut Writer<'out>,
    name: &'a str,
    attributes: &[(&str, &str)],
) -> quick_xml::ElementWriter<'a, &'out mut dyn Write> {
    let add =
        |element: quick_xml::ElementWriter<'a, _>, &(key, value)| element.with_attribute((key, &*one_line(value)));
    attributes.iter().fold(xml.create_element(name), add)
}

fn seconds(time: Duration) -> String {
    format!("{:.3}", time.as_secs_f64())
}
