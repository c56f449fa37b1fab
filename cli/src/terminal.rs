//! What goes to the terminal. A closed pipe is no error, and users' text cannot move the cursor.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::ColorChoice;
use fsvp_boards::{Place, Problem};
use fsvp_core::NoticeKind;
use fsvp_report::Finding;
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, Report, SourceCode,
    SourceSpan, SpanContents, miette,
};

const MOST_NOTICES: usize = 12;
/// A longer line is not quoted.
const LONGEST_LINE: usize = 240;

/// Erases the line that the cursor is on.
const ERASE: &str = "\r\x1b[2K";

static SCREEN: Mutex<Screen> =
    Mutex::new(Screen { colour: ColorChoice::Auto, status: String::new(), is_mid_line: false });

thread_local! {
    static CAPTURED: std::cell::RefCell<Option<String>> = const { std::cell::RefCell::new(None) };
}

#[derive(Clone, Copy)]
pub enum Tone {
    Good,
    Bad,
}

struct Screen {
    colour: ColorChoice,
    /// What stays on the last line of standard error, below all that is said.
    status: String,
    /// The guest's text has not ended its line.
    is_mid_line: bool,
}

/// The one line that a problem is on.
struct Quote {
    place: Place,
    line: String,
}

pub fn say(text: impl Display) {
    let line = printable(&text.to_string()) + "\n";
    screen().put(std::io::stdout(), &line);
}

/// Only `lead` is coloured.
pub fn say_in(tone: Tone, lead: &str, rest: impl Display) {
    let (lead, rest, screen) = (printable(lead), printable(&rest.to_string()), screen());
    let (start, end) = match tone {
        _ if !screen.has_colour(&std::io::stdout()) => ("", ""),
        Tone::Good => ("\x1b[1;32m", "\x1b[0m"),
        Tone::Bad => ("\x1b[1;31m", "\x1b[0m"),
    };
    screen.put(std::io::stdout(), &format!("{start}{lead}{end}{rest}\n"));
}

/// Gives all that `work` says, in place of showing it.
pub fn captured<T>(work: impl FnOnce() -> T) -> (T, String) {
    CAPTURED.set(Some(String::new()));
    (work(), CAPTURED.take().unwrap_or_default())
}

pub fn warn(text: impl Display) {
    let line = printable(&text.to_string()) + "\n";
    let mut screen = screen();
    let start = if std::mem::take(&mut screen.is_mid_line) && has_status_line() { "\n" } else { "" };
    screen.put(std::io::stderr(), &format!("{start}{line}"));
}

/// The guest's own bytes.
pub fn pass_on(text: &[u8]) {
    let mut stdout = std::io::stdout();
    _ = stdout.write_all(text).and_then(|()| stdout.flush());
    screen().is_mid_line = !text.ends_with(b"\n");
}

/// For a command whose result is its standard output, so that a full disk is an error. Gives the exit code.
pub fn deliver(bytes: impl AsRef<[u8]>) -> Result<u8, Problem> {
    let mut stdout = std::io::stdout();
    match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Problem::new(format!("cannot write to standard output: {error}"), "free some space where it leads"))
        }
        _ => Ok(0),
    }
}

pub fn set_colour(choice: ColorChoice) {
    screen().colour = choice;
}

/// Not if either stream is a pipe: its reader may write to the same terminal.
pub fn has_status_line() -> bool {
    is_capable(&std::io::stdout()) && is_capable(&std::io::stderr())
}

/// An empty text removes the line.
pub fn set_status(text: &str) {
    let mut screen = screen();
    screen.status = one_line(text);
    screen.draw_status();
}

/// The start of a status line.
pub fn bar(ended: u64, total: u64, time: std::time::Duration) -> String {
    const BAR: usize = 20;
    let (bar, seconds) = ("=".repeat((BAR as u64 * ended / total.max(1)) as usize), time.as_secs());
    format!("Running [{:02}:{:02}] [{bar:BAR$}] {ended}/{total}", seconds / 60, seconds % 60)
}

/// Few enough lines to leave room on a screen: equal notices from several places are one, and failures come first.
pub fn brief<'a>(notices: impl Iterator<Item = &'a Finding>) -> Vec<String> {
    let mut groups: Vec<(Finding, usize)> = Vec::new();
    for notice in notices {
        let key = |one: &Finding| [&one.kind, &one.mcu, &one.source, &one.text].map(String::clone);
        match groups.iter_mut().find(|(first, _)| key(first) == key(notice)) {
            Some((first, others)) => (first.count, *others) = (first.count + notice.count, *others + 1),
            None => groups.push((notice.clone(), 0)),
        }
    }
    // Each source gets a line before any gets a second, or a row of pins would hide the block behind them.
    let rank = |index: usize| {
        let Finding { kind, source, .. } = &groups[index].0;
        let earlier = groups[..index].iter().filter(|(other, _)| other.source == *source).count();
        (*kind != NoticeKind::Failure.to_string(), earlier)
    };
    let mut order = Vec::from_iter(0..groups.len());
    order.sort_by_cached_key(|&index| rank(index));
    let line = |(notice, others): &(Finding, usize)| match others {
        0 => notice.to_string(),
        _ => format!("{notice}, from {} places", others + 1),
    };
    let rest = groups.len().checked_sub(MOST_NOTICES).filter(|&rest| rest > 0);
    let rest = rest.map(|rest| format!("and {rest} more notices, which the report under `--out` lists"));
    order.iter().take(MOST_NOTICES).map(|&index| line(&groups[index])).chain(rest).collect()
}

pub fn complain(problem: &Problem) {
    let screen = screen();
    let theme = match screen.has_colour(&std::io::stderr()) {
        true if screen.colour == ColorChoice::Always => GraphicalTheme::unicode(),
        true => GraphicalTheme::default(),
        false => GraphicalTheme::none(),
    };
    let mut text = String::new();
    _ = GraphicalReportHandler::new_themed(theme)
        .with_wrap_lines(false)
        .with_context_lines(0)
        .render_report(&mut text, &*report(problem));
    screen.put(std::io::stderr(), &text);
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Fit for one line, or one cell of it.
pub fn one_line(text: &str) -> String {
    printable(text).replace(['\n', '\t'], " ")
}

/// As one word for a POSIX shell.
pub fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "-_./@+:,".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

impl Screen {
    fn has_colour(&self, stream: &impl IsTerminal) -> bool {
        let is_unwanted = || std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        match self.colour {
            ColorChoice::Auto => is_capable(stream) && !is_unwanted(),
            choice => choice == ColorChoice::Always,
        }
    }

    fn put(&self, mut stream: impl Write, text: &str) {
        if CAPTURED.with_borrow_mut(|captured| captured.as_mut().map(|all| all.push_str(text))).is_some() {
            return;
        }
        if !self.status.is_empty() {
            _ = write!(std::io::stderr(), "{ERASE}");
        }
        _ = stream.write_all(text.as_bytes());
        if !self.status.is_empty() {
            self.draw_status();
        }
    }

    /// With wrapping off, a long line is cut at the edge, and so can be erased.
    fn draw_status(&self) {
        _ = std::io::stderr().write_all(format!("{ERASE}\x1b[?7l{}\x1b[?7h", self.status).as_bytes());
    }
}

fn screen() -> MutexGuard<'static, Screen> {
    SCREEN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|kind| kind != "dumb")
}

fn report(problem: &Problem) -> Report {
    let (message, help) = (printable(&problem.message), printable(&problem.remedy));
    match &problem.place {
        None => miette!(help = help, "{message}"),
        Some(place) if place.line_text().len() > LONGEST_LINE || place.line_text().is_empty() => {
            miette!(help = help, "{}: {message}", printable(&place.to_string()))
        }
        Some(place) => {
            let (source, label) = quote(place);
            miette!(help = help, labels = vec![label], "{message}").with_source_code(source)
        }
    }
}

fn quote(place: &Place) -> (Quote, LabeledSpan) {
    let line = printable(place.line_text());
    let byte = |column: u32| line.char_indices().nth(column as usize - 1).map_or(line.len(), |(at, _)| at);
    let label = LabeledSpan::underline(byte(place.column)..byte(place.column.saturating_add(place.length)));
    (Quote { place: place.clone(), line: line + "\n" }, label)
}

impl SourceCode for Quote {
    fn read_span(&self, _: &SourceSpan, _: usize, _: usize) -> Result<Box<dyn SpanContents<'_> + '_>, MietteError> {
        let (name, span) = (printable(self.place.file()), (0, self.line.len()).into());
        let [line, column] = [self.place.line, self.place.column].map(|number| number as usize - 1);
        Ok(Box::new(MietteSpanContents::new_named(name, self.line.as_bytes(), span, line, column, 1)))
    }
}

fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{FFFD}")
}
