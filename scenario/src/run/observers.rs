//! Shows a model what it sees of the board.

use fsvp_automata::{Error, Halt, Role, Session};
use fsvp_core::Time;

use super::world::World;
use super::{Failure, Stop};
use crate::model::{Message, Model, SeenVariable};

#[derive(Clone)]
pub struct ModelWatch<'a> {
    pub model: &'a Model,
    pub session: Session<'a>,
    /// It has halted or its `explore` step has ended, and only its visits still matter.
    pub is_over: bool,
    /// By channel, whether its conditions held at the last look.
    held: Vec<bool>,
}

impl<'a> ModelWatch<'a> {
    pub fn new(model: &'a Model, has_drivers: bool, now: Time) -> ModelWatch<'a> {
        let session = Session::new(&model.cast, has_drivers, now.as_ns() as i64);
        ModelWatch { model, session, is_over: false, held: vec![false; model.channels.len()] }
    }

    pub fn look(&mut self, world: &World) -> Result<(), Stop> {
        let holds = |checks| world.first_unmet(checks).is_none();
        let values = self.model.variables.iter().map(|SeenVariable { position, options, otherwise }| {
            (*position, options.iter().find(|(_, checks)| holds(checks)).map_or(*otherwise, |(value, _)| *value))
        });
        let fired = self.model.channels.iter().zip(&mut self.held).filter_map(|((channel, checks), held)| {
            (!std::mem::replace(held, holds(checks)) && *held).then_some(*channel)
        });
        let result = self.session.see(world.now.as_ns() as i64, &Vec::from_iter(values), &Vec::from_iter(fired));
        self.go_on(result, world.now)
    }

    pub fn tell(&mut self, message: &Message, world: &World) -> Result<(), Stop> {
        self.look(world)?;
        let result = self.session.tell(&message.writes, message.channel);
        self.go_on(result, world.now)
    }

    /// The locations in which its observers wait.
    pub fn awaited(&self) -> Vec<String> {
        let name = |location| format!("{}: {}", self.model.name, self.model.cast.network.location_name(location));
        if self.is_over { Vec::new() } else { self.session.waiting().into_iter().map(name).collect() }
    }

    /// At the end of a test: why it has not shown all that it should.
    pub fn undecided(&self) -> Option<(String, String)> {
        let (cast, moves) = (&self.model.cast, self.session.moves());
        let is_idle = |process: &usize| cast.roles[*process] == Role::Observer && moves[*process] == 0;
        let has_edges = |process: &usize| {
            (0..cast.network.edges.len())
                .any(|edge| cast.network.edges[edge].process == *process && cast.counts_edge(edge))
        };
        let why = match (self.session.waiting().first(), (0..moves.len()).filter(is_idle).find(has_edges)) {
            (_, Some(process)) => format!("`{}` never moved", cast.network.processes[process].name),
            (Some(&location), _) if !self.is_over => {
                format!("the test ended while `{}` was waiting", cast.network.location_name(location))
            }
            _ => return None,
        };
        Some((self.model.name.clone(), why))
    }

    pub fn stop(&self, halt: Halt, now: Time) -> Stop {
        let (Model { name, cast, variables, .. }, session) = (self.model, &self.session);
        Stop::Broke(Box::new(match halt {
            Halt::Broken { at, location, expected, seen } => {
                let value = |SeenVariable { position: at, .. }: &SeenVariable| {
                    format!("{} = {}", cast.network.variables[*at].name, session.value(*at))
                };
                let values = Vec::from_iter(variables.iter().take(12).map(value)).join(", ");
                Failure {
                    place: self.model.place(cast.network.locations[location].span),
                    at: Time::from_ns(at as u64),
                    expected: format!("{name}: {expected}"),
                    seen: if values.is_empty() { seen } else { format!("{seen}; {values}") },
                    is_inconclusive: false,
                }
            }
            Halt::Invalid(Error { message, remedy, span }) => Failure {
                place: self.model.place(span),
                at: now,
                expected: format!("{name}: a model that can go on"),
                seen: format!("{message}; {remedy}"),
                is_inconclusive: true,
            },
        }))
    }

    fn go_on(&mut self, result: Result<(), Halt>, now: Time) -> Result<(), Stop> {
        self.is_over |= result.is_err();
        result.map_err(|halt| self.stop(halt, now))
    }
}
