//! All that watches a test besides its monitors, and what that has found at the end.

use fsvp_core::cortex_m::Profile;
use fsvp_core::{Spread, Time};

use super::observers::ModelWatch;
use super::states::StateWatch;
use super::stopwatch::{Stopwatch, functions};
use super::world::World;
use super::{Stop, Trial};
use crate::model::{Message, Model, Stimulation};

#[derive(Clone)]
pub struct Watches<'a> {
    pub models: Vec<ModelWatch<'a>>,
    /// With how often each stimulus has run.
    pub stimuli: Vec<(&'a Stimulation, Vec<u64>)>,
    machines: Vec<StateWatch<'a>>,
    stopwatch: Option<Stopwatch<'a>>,
}

#[derive(Default)]
pub struct Findings {
    /// Each with its file.
    pub models: Vec<(Graph, String)>,
    /// Each with its MCU and its variable.
    pub states: Vec<(Graph, String, String)>,
    pub stimuli: Vec<Tally>,
    pub timing: Option<Times>,
}

pub struct Graph {
    pub name: String,
    pub nodes: Vec<Tally>,
    pub arrows: Vec<Tally>,
}

pub struct Tally {
    pub name: String,
    pub line: u32,
    pub count: u64,
}

pub struct Times {
    pub intervals: Vec<Measured>,
    /// By MCU, each with the names of its functions. Empty unless the test asks for them.
    pub profiles: Vec<(Profile, Vec<String>)>,
}

pub struct Measured {
    pub name: String,
    pub is_cycle: bool,
    /// In nanoseconds.
    pub times: Spread,
    pub limits: [Option<Time>; 2],
    pub is_missed: bool,
}

impl<'a> Watches<'a> {
    pub fn new(world: &mut World<'a>) -> Watches<'a> {
        let watchers = &world.test.watchers;
        Watches {
            models: watchers.models.iter().map(|model| ModelWatch::new(model, false, world.now)).collect(),
            stimuli: Vec::new(),
            machines: watchers.machines.iter().map(StateWatch::new).collect(),
            stopwatch: watchers.timing.as_ref().map(|timing| Stopwatch::new(timing, world)),
        }
    }

    #[inline]
    pub fn look(&mut self, world: &mut World, trial: &mut Trial) -> Result<(), Stop> {
        if let Some(stopwatch) = &mut self.stopwatch {
            stopwatch.look(world, trial)?;
        }
        self.machines.iter_mut().try_for_each(|watch| trial.excuse(world, watch.look(world)))?;
        let mut models = self.models.iter_mut().filter(|watch| !watch.is_over);
        models.try_for_each(|watch| trial.excuse(world, watch.look(world)))
    }

    pub fn attach(&mut self, model: &'a Model, now: Time) {
        self.models.push(ModelWatch::new(model, false, now));
    }

    /// To the observers that were attached last.
    pub fn tell(&mut self, message: &Message, world: &World) -> Result<(), Stop> {
        let attached = |watch: &&mut ModelWatch| std::ptr::eq(watch.model, &*message.model) && !watch.is_over;
        self.models.iter_mut().rfind(attached).map_or(Ok(()), |watch| watch.tell(message, world))
    }

    /// After the last step.
    pub fn close(&self, world: &World) -> Result<(), Stop> {
        self.stopwatch.iter().try_for_each(|stopwatch| stopwatch.close(world))
    }

    pub fn undecided(&self, world: &World) -> impl Iterator<Item = (String, String)> {
        let machines = self.machines.iter().filter_map(|watch| watch.undecided(world));
        let times = self.stopwatch.iter().flat_map(Stopwatch::undecided);
        self.models.iter().filter_map(ModelWatch::undecided).chain(machines).chain(times)
    }

    pub fn awaited(&self) -> impl Iterator<Item = String> {
        self.models.iter().flat_map(ModelWatch::awaited).chain(self.stopwatch.iter().flat_map(Stopwatch::awaited))
    }

    pub fn findings(&self, world: &World) -> Findings {
        let stimuli = self.stimuli.iter().flat_map(|(stimulation, counts)| stimulation.stimuli.iter().zip(counts));
        let machine = |watch: &StateWatch| {
            let mcu = world.machine.mcus()[watch.machine.mcu].name();
            (watch.graph(), mcu.into(), watch.machine.variable.clone())
        };
        Findings {
            models: self.models.iter().map(|watch| (watch.graph(), watch.model.file.name().into())).collect(),
            states: self.machines.iter().map(machine).collect(),
            stimuli: stimuli.map(|(it, &count)| Tally { name: it.name.clone(), line: it.line, count }).collect(),
            timing: self.stopwatch.as_ref().map(|stopwatch| stopwatch.times(world)),
        }
    }
}

impl ModelWatch<'_> {
    fn graph(&self) -> Graph {
        let (Model { name, cast, .. }, visits) = (self.model, self.session.visits());
        let (network, line) = (&cast.network, |span| self.model.place(span).line);
        let location = |at: usize| Tally {
            name: network.location_name(at),
            line: line(network.locations[at].span),
            count: visits.locations[at],
        };
        let edge = |at: usize| Tally {
            name: network.edge_title(at),
            line: line(network.edges[at].span),
            count: visits.edges[at],
        };
        Graph {
            name: name.clone(),
            nodes: (0..visits.locations.len()).filter(|&at| cast.counts_location(at)).map(location).collect(),
            arrows: (0..visits.edges.len()).filter(|&at| cast.counts_edge(at)).map(edge).collect(),
        }
    }
}

impl StateWatch<'_> {
    fn graph(&self) -> Graph {
        let machine = self.machine;
        let state =
            |(&(state, line), &count): (&(i128, u32), &u64)| Tally { name: machine.name_of(state), line, count };
        let transition = |(&([from, to], line), &count): (&([i128; 2], u32), &u64)| Tally {
            name: format!("{} -> {}", machine.name_of(from), machine.name_of(to)),
            line,
            count,
        };
        Graph {
            name: machine.name.clone(),
            nodes: machine.states.iter().zip(&self.states).map(state).collect(),
            arrows: machine.transitions.iter().zip(&self.transitions).map(transition).collect(),
        }
    }
}

impl Stopwatch<'_> {
    fn times(&self, world: &World) -> Times {
        let intervals = self.timing.intervals.iter().zip(&self.laps).map(|(interval, lap)| Measured {
            name: interval.name.clone(),
            is_cycle: interval.ends.is_none(),
            times: lap.times,
            limits: [interval.at_least, interval.at_most],
            is_missed: lap.is_missed,
        });
        let mcus = world.machine.mcus().iter().enumerate().filter(|_| self.timing.has_profile && self.has_started);
        let profiles = mcus.filter_map(|(index, mcu)| {
            let names = functions(&world.test.assembly, index).into_iter().map(|(_, name)| name);
            Some((mcu.system().profile()?, names.collect()))
        });
        Times { intervals: intervals.collect(), profiles: profiles.collect() }
    }
}
