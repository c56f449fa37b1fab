//! A network under way. This file has the observers' side: they take each edge as soon as they can.

mod drivers;
mod moves;
mod search;
mod strategy;

use crate::guard::{State, Window};
use crate::network::Pace;
use crate::{Cast, Error, Nanos, Role};
pub use drivers::{Effect, Offer};
pub use moves::{Move, Write};
pub use strategy::{Chooser, Strategy};

/// Observers that take more at one instant are taken to be in a loop.
const MOST_REACTIONS: usize = 1000;
/// The same for the instants at which time alone makes them move between two looks.
const MOST_INSTANTS: usize = 10_000;

/// It is a value: a clone goes on by itself.
#[derive(Clone)]
pub struct Session<'a> {
    cast: &'a Cast,
    has_drivers: bool,
    state: State,
    now: Nanos,
    /// The next instant at which time alone makes an observer move, or break its invariant.
    due: Nanos,
    /// By process, the last instant that an observer's invariant allows.
    stays_until: Vec<Nanos>,
    visits: Visits,
    /// By process, how often it has moved.
    moves: Vec<u64>,
    epoch: u64,
}

/// Counts, by position in the network.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Visits {
    pub locations: Vec<u64>,
    pub edges: Vec<u64>,
    variants: Vec<u64>,
}

/// Why a session cannot go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// An error location was reached, or an observer's invariant broke.
    Broken { at: Nanos, location: usize, expected: String, seen: String },
    /// The model itself is at fault, which says nothing of the board.
    Invalid(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Invalid(error)
    }
}

impl<'a> Session<'a> {
    /// Nothing moves before the first [`see`](Self::see).
    pub fn new(cast: &'a Cast, has_drivers: bool, now: Nanos) -> Session<'a> {
        let network = &cast.network;
        let state = State {
            locations: network.processes.iter().map(|process| process.initial).collect(),
            values: network.variables.iter().map(|variable| variable.initial).collect(),
            origins: vec![now; network.clocks.len()],
        };
        let [locations, edges, variants, moves] =
            [network.locations.len(), network.edges.len(), network.variants.len(), network.processes.len()]
                .map(|length| vec![0; length]);
        let visits = Visits { locations, edges, variants };
        let stays_until = vec![Nanos::MAX; moves.len()];
        let mut session = Session { cast, has_drivers, state, now, due: now, stays_until, visits, moves, epoch: 0 };
        for process in Vec::from_iter(session.players()) {
            session.visits.locations[session.state.locations[process]] = 1;
        }
        session
    }

    /// Lets time pass up to `now`. Then the variables take these values at once, and the channels fire in turn.
    pub fn see(&mut self, now: Nanos, values: &[(usize, i32)], channels: &[usize]) -> Result<(), Halt> {
        self.pass_time(now)?;
        if self.due > now && channels.is_empty() && values.iter().all(|&(at, value)| self.state.values[at] == value) {
            return Ok(());
        }
        self.check_invariants_until(now)?;
        let overdue = if self.due == now && !channels.is_empty() { self.fatal_moves()? } else { Vec::new() };
        values.iter().for_each(|&(variable, value)| self.state.values[variable] = value);
        // A channel does not get ahead of an error that is due at the same instant, unless the new values prevent that.
        if !overdue.is_empty() && self.fatal_moves()?.iter().any(|fatal| overdue.contains(fatal)) {
            return self.react();
        }
        for &channel in channels {
            let receivers = self.listeners(&self.state, channel, None, now)?;
            self.fire(&receivers)?;
            self.react()?;
        }
        self.react()
    }

    /// Does in a driver's place what observers can notice of its move.
    pub fn tell(&mut self, writes: &[Write], channel: Option<usize>) -> Result<(), Halt> {
        let mut receivers = channel.map_or(Ok(Vec::new()), |it| self.listeners(&self.state, it, None, self.now))?;
        if channel.is_some_and(|channel| !self.cast.network.channels[channel].is_broadcast) {
            receivers.truncate(1);
        }
        writes.iter().for_each(|write| write.apply(&mut self.state, self.now, self.cast.unit));
        self.fire(&receivers)?;
        self.react()
    }

    pub fn value(&self, variable: usize) -> i32 {
        self.state.values[variable]
    }

    pub fn visits(&self) -> &Visits {
        &self.visits
    }

    /// It changes whenever anything but the time has.
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    /// When an observer next moves or breaks if nothing else happens; `Nanos::MAX` for never.
    pub fn due(&self) -> Nanos {
        self.due
    }

    /// By process, how often it has moved.
    pub fn moves(&self) -> &[u64] {
        &self.moves
    }

    /// The locations of the observers for which time alone will bring a move or a failure.
    pub fn waiting(&self) -> Vec<usize> {
        let is_timed = |&process: &usize| {
            let exits = self.cast.network.locations[self.state.locations[process]].exits.iter();
            let mut own = exits.filter(|&&variant| self.cast.network.variants[variant].receives.is_none());
            self.patience(process, self.now) != Ok(Some(Nanos::MAX))
                || own.any(|&variant| !matches!(self.window(&self.state, variant, Window::from(self.now)), Ok(None)))
        };
        self.with_role(Role::Observer).filter(is_timed).map(|process| self.state.locations[process]).collect()
    }

    /// The observers do what is due before `now`.
    fn pass_time(&mut self, now: Nanos) -> Result<(), Halt> {
        for count in 0.. {
            if self.due >= now {
                break;
            }
            self.now = self.due;
            if count >= MOST_INSTANTS
                && let Some(&(chosen, _)) = self.candidates(Role::Observer, Window::at(self.now))?.first()
            {
                return Err(self.restless(chosen));
            }
            self.react()?;
        }
        self.now = now;
        Ok(())
    }

    /// Those of the observers that lead into an error location, and are enabled now.
    fn fatal_moves(&self) -> Result<Vec<Move>, Error> {
        let enabled = self.candidates(Role::Observer, Window::at(self.now))?.into_iter().map(|(it, _)| it);
        Ok(enabled.filter(|it| it.variants().any(|one| self.is_fatal(one))).collect())
    }

    /// The observers take their edges until none is enabled.
    fn react(&mut self) -> Result<(), Halt> {
        self.check_invariants_until(self.now)?;
        if let Some(&location) = self.cast.errors.iter().find(|&&location| self.visits.locations[location] > 0) {
            return Err(self.error(location, "the model starts there".into()));
        }
        for count in 0.. {
            let candidates = self.candidates(Role::Observer, Window::from(self.now))?;
            let due = candidates.iter().map(|(_, window)| window.from).min().unwrap_or(Nanos::MAX);
            let enabled = candidates.iter().filter(|(_, window)| window.from == self.now);
            // Of several, one that fails the test goes first.
            let Some(&(chosen, _)) = enabled.min_by_key(|(it, _)| !it.variants().any(|one| self.is_fatal(one))) else {
                return self.settle(due);
            };
            if count == MOST_REACTIONS {
                return Err(self.restless(chosen));
            }
            let variants = self.participants(&self.state, chosen, self.now)?.0;
            self.fire(&variants)?;
        }
        Ok(())
    }

    /// Notes until when each observer may stay where it is.
    fn settle(&mut self, next_move: Nanos) -> Result<(), Halt> {
        (self.due, self.epoch) = (next_move, self.epoch + 1);
        for process in Vec::from_iter(self.with_role(Role::Observer)) {
            let last = self.patience(process, self.now)?.ok_or_else(|| self.broken_invariant(process, self.now))?;
            self.due = self.due.min(last.saturating_add(1));
            self.stays_until[process] = last;
        }
        Ok(())
    }

    /// An edge or a change that comes after an invariant has run out is too late.
    fn check_invariants_until(&self, now: Nanos) -> Result<(), Halt> {
        let late = self.with_role(Role::Observer).find(|&process| self.stays_until[process] < now);
        late.map_or(Ok(()), |process| Err(self.broken_invariant(process, self.stays_until[process])))
    }

    /// The last instant at which it may stay, or `None` if it may not even now.
    fn patience(&self, process: usize, now: Nanos) -> Result<Option<Nanos>, Error> {
        let location = &self.cast.network.locations[self.state.locations[process]];
        let within = if location.pace == Pace::Normal { Window::from(now) } else { Window::at(now) };
        Ok(location.invariant.narrow(within, &self.state, self.cast.unit)?.map(|window| window.to))
    }

    /// Takes these edges together.
    fn fire(&mut self, variants: &[usize]) -> Result<(), Halt> {
        let network = &self.cast.network;
        for &variant in variants {
            moves::follow(self.cast, &mut self.state, variant, self.now)?;
            let edge = network.variants[variant].edge;
            self.visits.variants[variant] += 1;
            self.visits.edges[edge] += 1;
            self.visits.locations[network.edges[edge].target] += 1;
            self.moves[network.edges[edge].process] += 1;
        }
        if let Some(&variant) = variants.iter().find(|&&variant| self.is_fatal(variant)) {
            return Err(self.error(network.edge_of(variant).target, network.edge_title(network.variants[variant].edge)));
        }
        variants.iter().try_for_each(|&variant| self.check_entry(variant))
    }

    /// An observer's invariant must hold where it arrives, even if it goes on at once.
    fn check_entry(&self, variant: usize) -> Result<(), Halt> {
        let (network, edge) = (&self.cast.network, self.cast.network.variants[variant].edge);
        let (process, location) = (network.edges[edge].process, network.edges[edge].target);
        if self.cast.roles[process] != Role::Observer || self.patience(process, self.now)?.is_some() {
            return Ok(());
        }
        let expected = format!("{} in {}", network.locations[location].invariant_text, network.location_name(location));
        let seen = format!("it did not hold after {}", network.edge_title(edge));
        Err(Halt::Broken { at: self.now, location, expected, seen })
    }

    fn restless(&self, chosen: Move) -> Halt {
        let remedy = "an observer takes an edge as soon as it can, so give this one a channel, or a guard that waits";
        self.cast.network.edge_of(chosen.variant).span.error("the observers never come to rest", remedy).into()
    }

    fn error(&self, location: usize, seen: String) -> Halt {
        let expected = format!("never {}", self.cast.network.location_name(location));
        Halt::Broken { at: self.now, location, expected, seen }
    }

    fn broken_invariant(&self, process: usize, at: Nanos) -> Halt {
        let location = self.state.locations[process];
        let (name, it) = (self.cast.network.location_name(location), &self.cast.network.locations[location]);
        let expected = match it.pace {
            Pace::Normal => format!("{} in {name}", it.invariant_text),
            _ => format!("no time to pass in {name}"),
        };
        Halt::Broken { at, location, expected, seen: "no edge led out of it in time".into() }
    }

    fn is_fatal(&self, variant: usize) -> bool {
        self.cast.errors.contains(&self.cast.network.edge_of(variant).target)
    }

    fn players(&self) -> impl Iterator<Item = usize> {
        (0..self.cast.roles.len()).filter(|&process| match self.cast.roles[process] {
            Role::Driver => self.has_drivers,
            role => role == Role::Observer,
        })
    }

    fn with_role(&self, role: Role) -> impl Iterator<Item = usize> {
        self.players().filter(move |&process| self.cast.roles[process] == role)
    }
}
