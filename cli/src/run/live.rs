//! `fsvp run --live`. The live view moves the machine, and the session judges it as it would its own.

use fsvp_boards::Result;
use fsvp_core::{Machine, Time};
use fsvp_scenario::{Live, Replacement, Test};
use fsvp_trace::{Failed, Trace};

use super::session::{End, Session};
use crate::debug::Subject;
use crate::diagnosis::Symbols;
use crate::interruption::Interruption;
use crate::live::{Referee, Server};

#[derive(Clone)]
struct Watched<'a> {
    session: Session<'a>,
    /// How much of the semihosting text has been printed.
    printed: usize,
}

/// `test` is that of [`Test::of_board`], and `unpowered` the machine that `session` began with.
pub fn serve<'a>(
    server: Server,
    (test, firmware): (&Test, &Replacement),
    unpowered: Machine,
    session: Session<'a>,
    symbols: &[Symbols],
    interruption: &Interruption,
) -> Result<(Session<'a>, Vec<String>, Option<Trace>)> {
    let live = Live::new(test, firmware, |machine| *machine = unpowered)?;
    let watched = Watched { session: session.without_usual_limit(), printed: 0 };
    let (outcome, Watched { mut session, .. }, changes) = server.serve_run(test, live, watched, symbols, interruption);
    session.machine = outcome.machine;
    match outcome.failure {
        Some(failure) => session.abandon(&format!("a step that failed: {}", failure.seen)),
        None if session.has_limit() => session.abandon("an early end in the live view"),
        None => _ = session.end.get_or_insert(End::Finished),
    }
    let (at, mut trace) = (session.machine.now(), outcome.trace);
    if let (Some(trace), (_, Some(seen))) = (&mut trace, session.judge()) {
        trace.timeline.failure.get_or_insert(Failed { at, place: String::new(), expected: String::new(), seen });
    }
    Ok((session, changes, trace))
}

impl Referee for Watched<'_> {
    fn limit(&self) -> Time {
        self.session.slice_end()
    }

    fn look(&mut self, live: &mut Live) {
        self.session.follow(live.machine_mut());
        let text = live.console().as_bytes();
        self.session.print(&text[std::mem::replace(&mut self.printed, text.len())..]);
    }

    fn ending(&self) -> Option<Option<String>> {
        self.session.is_over().then(|| self.session.judge().1)
    }

    fn follow_change(&mut self, live: &Live) {
        self.session.watch.restart(live.machine());
    }

    fn printed(&self, most: usize) -> Option<Vec<u8>> {
        Some(self.session.last_printed(most))
    }

    fn forget_future(&self) {
        self.session.forget_printed();
    }
}
