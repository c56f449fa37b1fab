//! `--live`: a page on loopback that shows a run, and lets the user take it over. `docs/view.md` describes it.
//!
//! One thread owns the run, and answers requests between its slices.

mod http;
mod meter;
mod save;
mod stage;
mod state;

use std::time::Duration;

use crossbeam_channel::Receiver;
use fsvp_boards::{Loader, Problem, Result};
use fsvp_core::Time;
use fsvp_report::Run;
use fsvp_scenario::{Live, Outcome, Replacement, Test};
use fsvp_trace::page;

use crate::diagnosis::Symbols;
use crate::interruption::Interruption;
use crate::terminal::warn;
use http::{Request, Response};
use stage::{Pace, Stage};

/// As many as of a debugger's.
const MOST_LISTED: usize = 20;
/// How soon Ctrl-C is noticed while nothing runs.
const LONGEST_REST: Duration = Duration::from_millis(50);

/// Decides when a run ends that has no steps to end it.
pub trait Referee: Clone {
    /// The time that the run must not pass.
    fn limit(&self) -> Time {
        Time::NEVER
    }

    /// After each slice.
    fn look(&mut self, _live: &mut Live) {}

    /// Once it has ended: what was seen, if that is a failure.
    fn ending(&self) -> Option<Option<String>> {
        None
    }

    /// The user has changed the board.
    fn follow_change(&mut self, _live: &Live) {}

    /// The end of what has gone to standard output, if that is more than the semihosting text.
    fn printed(&self, _most: usize) -> Option<Vec<u8>> {
        None
    }

    /// What later copies have done no longer holds.
    fn forget_future(&self) {}
}

/// For a test.
impl Referee for () {}

pub struct Server {
    port: u16,
    requests: Receiver<Request>,
    /// Not that of the run, whose inputs are part of its result.
    loader: Loader,
    /// The options that a saved test needs to run the same.
    options: Vec<String>,
}

impl Server {
    pub fn bind(port: u16, loader: Loader, options: Vec<String>) -> Result<Server> {
        let (port, requests) = http::listen(port).map_err(|error| {
            let remedy = "choose another port, or write `--live` alone for a free one";
            Problem::new(format!("cannot listen for a browser on port {port}: {error}"), remedy)
        })?;
        Ok(Server { port, requests, loader, options })
    }

    /// Returns the test's outcome, and what the user has changed before that was settled.
    pub fn serve_test(
        self,
        test: &Test,
        firmware: &Replacement,
        symbols: &[Symbols],
    ) -> Result<(Outcome, Vec<String>)> {
        let live = Live::new(test, firmware, |_| ())?;
        let stage = self.serve(test, live, (), true, symbols, &Interruption::catch());
        let changes = changes(&stage.live);
        Ok(match stage.verdict {
            Some(untouched) => (untouched.into_outcome(None), Vec::new()),
            None if changes.is_empty() => {
                (stage.live.into_outcome(Some("it was ended early in the live view")), changes)
            }
            None => (stage.live.into_outcome(Some("it was taken over in the live view")), changes),
        })
    }

    /// `live` only switches the board on.
    pub fn serve_run<R: Referee>(
        self,
        test: &Test,
        live: Live,
        referee: R,
        symbols: &[Symbols],
        interruption: &Interruption,
    ) -> (Outcome, R, Vec<String>) {
        let stage = self.serve(test, live, referee, false, symbols, interruption);
        let changes = changes(&stage.live);
        (stage.live.into_outcome(None), stage.referee, changes)
    }

    fn serve<'a, R: Referee>(
        self,
        test: &'a Test,
        live: Live<'a>,
        referee: R,
        is_test: bool,
        symbols: &'a [Symbols],
        interruption: &Interruption,
    ) -> Stage<'a, R> {
        let mut stage = Stage::new(test, live, referee, is_test, symbols, self.loader, self.options);
        warn(format!(
            "the live view is at http://127.0.0.1:{}/\n  The run starts when that is opened. Finish there, or Ctrl-C here, ends it.",
            self.port
        ));
        while !interruption.has_come() {
            let Ok(request) = self.requests.recv_timeout(stage.run_a_while().min(LONGEST_REST)) else { continue };
            if (&*request.method, &*request.path) == ("POST", "/finish") {
                request.answer_and_wait(Response::ok("text/plain", String::new()));
                break;
            }
            let response = respond(&mut stage, &request);
            request.answer(response);
        }
        stage
    }
}

fn respond(stage: &mut Stage<impl Referee>, request: &Request) -> Response {
    let json = |value: serde_json::Value| Response::ok("application/json", value.to_string());
    let done = match (&*request.method, &*request.path) {
        ("GET", "/") => return Response::ok("text/html", live_page()),
        ("GET", "/timeline") => return Response::ok("text/html", stage.live.timeline_page()),
        ("GET", "/offers") => return json(state::offers(stage)),
        ("GET", "/state") => Ok(()),
        ("POST", "/pace") => Pace::named(&request.body).map(|pace| stage.set_pace(pace)),
        ("POST", "/step") => stage.act(|live, loader| live.act(&request.body, loader)),
        ("POST", "/expect") => stage.act(|live, loader| {
            let nothing = Problem::new("there is no steady LED or output to check", "type an `expect` of your own");
            live.expect_present(loader)?.then_some(()).ok_or(nothing)
        }),
        ("POST", "/undo") => stage.undo(),
        ("POST", "/save") => stage.save(&request.body),
        _ => return Response::refusal("404 Not Found", "there is nothing here"),
    };
    match done {
        Ok(()) => json(state::present(stage)),
        Err(problem) => {
            Response::refusal("422 Unprocessable Content", &format!("{}; {}", problem.message, problem.remedy))
        }
    }
}

fn live_page() -> String {
    let scripts = [
        include_str!("../../web/panels.js"),
        include_str!("../../web/terminals.js"),
        include_str!("../../web/live.js"),
    ];
    page::assemble(include_str!("../../web/live.html"), include_str!("../../web/live.css"), &scripts, "'self'")
}

fn changes(live: &Live) -> Vec<String> {
    live.actions().iter().take(MOST_LISTED).map(|(at, step)| format!("{}{at}: {step}", Run::LIVE_CHANGE)).collect()
}
