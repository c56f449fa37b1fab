//! `--gdb`: a GDB server for a run or a test, forwards and backwards.
//!
//! From the bottom up: `history` keeps the past, `motion` finds the places to stop in it, `target` shows them to the
//! `gdbstub` crate, and `conversation` feeds that from the `link`.

mod conversation;
mod description;
mod edit;
mod framing;
mod history;
mod link;
mod memory;
mod monitor;
mod motion;
mod recent;
mod target;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};

use fsvp_boards::{Board, Problem, Result};
use fsvp_core::Machine;
use fsvp_scenario::Runner;

use crate::diagnosis::Symbols;
use crate::interruption::{INTERRUPTED, Interruption};
use crate::terminal::warn;
use conversation::{Parting, converse};
use link::Link;
use target::Debugger;

/// A run as a value. Given the same input at the same moments, a clone does the same again.
pub trait Subject: Clone {
    /// What comes from the host.
    type Input;

    fn machine(&self) -> &Machine;

    fn machine_mut(&mut self) -> &mut Machine;

    /// Goes on for a short while, or until the machine is suspended.
    fn advance(&mut self);

    fn is_over(&self) -> bool;

    /// Our exit code if it ended now, and the failure to stop at, if there is one.
    fn ending(&self) -> (u8, Option<String>);

    /// Makes it fail, unless it is over.
    fn abandon(&mut self, why: &str);

    /// New input and its size. It is asked only where the run has never been.
    fn listen(&self) -> Option<(Self::Input, usize)> {
        None
    }

    fn receive(&mut self, _input: &Self::Input) {}

    /// Hands the host what the guest has printed, unless a clone has done so.
    fn show_output(&self) {}

    /// The debugger has changed the machine.
    fn follow_change(&mut self) {}

    /// What clones have done after this moment no longer holds.
    fn forget_future(&self) {}

    fn test(&self) -> Option<&Runner<'_>> {
        None
    }
}

pub struct Server(TcpListener);

/// `PORT` on loopback, or `ADDRESS:PORT`.
pub fn address(text: &str) -> std::result::Result<SocketAddr, &'static str> {
    let port = text.strip_prefix("localhost:").or(text.strip_prefix(':')).unwrap_or(text);
    let on_loopback = port.parse().map(|port: u16| (Ipv4Addr::LOCALHOST, port).into());
    on_loopback.or_else(|_| text.parse()).map_err(|_| "write a port like 3333, or an IP address with a port")
}

impl Server {
    pub fn bind(address: SocketAddr) -> Result<Server> {
        let bound = TcpListener::bind(address).and_then(|listener| listener.set_nonblocking(true).map(|()| listener));
        bound.map(Server).map_err(|error| {
            let remedy = "choose another port, or `--gdb 0` for a free one";
            Problem::new(format!("cannot listen for GDB on {address}: {error}"), remedy)
        })
    }

    /// Returns `subject` at its end, and the changes that the debugger has made on the way there.
    pub fn serve<S: Subject>(
        self,
        subject: S,
        board: &Board,
        symbols: &[Symbols],
        interruption: &Interruption,
    ) -> (S, Vec<String>) {
        let mut debugger = Debugger::new(subject, board, symbols);
        let (mut link, mut waits) = (Link::new(self.0, interruption), true);
        let why = loop {
            if waits {
                warn(format!("waiting for GDB on {}", link.address()));
                link.wait_for_client();
            } else {
                debugger.player.run_freely(&mut || link.has_news());
            }
            if interruption.has_come() || !link.has_client() {
                break INTERRUPTED;
            }
            let parting = converse(&mut debugger, &mut link);
            link.hang_up();
            waits = debugger.forget_client();
            match parting {
                Parting::Ended => break "an end by GDB's `kill`",
                Parting::Left if waits || interruption.has_come() => {}
                Parting::Left => warn("GDB has left, and the run goes on"),
            }
        };
        debugger.player.history.finish(why)
    }
}
