//! Lets time pass, and shows every instant at which something changes to the step and to the monitors.

use fsvp_core::Time;
use fsvp_core::cortex_m::State;

use super::saboteur::Saboteur;
use super::watch::MonitorWatch;
use super::watches::Watches;
use super::world::World;
use super::{Stop, Trial};
use crate::test::Test;

/// Memories announce no change, so they are looked at this often.
const LONGEST_SLICE: Time = Time::from_ms(2);

#[derive(Clone)]
pub struct Bench<'a> {
    pub world: World<'a>,
    pub saboteur: Saboteur,
    pub trial: Trial,
    pub watches: Watches<'a>,
    monitors: Vec<MonitorWatch<'a>>,
}

impl<'a> Bench<'a> {
    pub fn new(test: &'a Test) -> Bench<'a> {
        let (saboteur, trial) = Default::default();
        let mut world = World::new(test);
        Bench {
            watches: Watches::new(&mut world),
            world,
            saboteur,
            trial,
            monitors: test.monitors.iter().map(MonitorWatch::new).collect(),
        }
    }

    /// Runs the machine up to the next instant that must be looked at, and no further than `until`.
    pub fn run_towards(&mut self, until: Time) {
        let next = until.min(self.world.now + LONGEST_SLICE).min(self.world.next_bus_cycle());
        self.world.machine.run_until(next.min(self.saboteur.next_due(self.world.now)));
    }

    /// Shows each instant up to the machine's time, to `look` until it says that it is content. Returns whether it did.
    pub fn show(&mut self, mut look: impl FnMut(&mut World) -> Result<bool, String>) -> Result<bool, Stop> {
        let mut content = false;
        let mut show = |bench: &mut Bench| {
            bench.world.tell_lines();
            bench.watch()?;
            let result = if content { Ok(()) } else { look(&mut bench.world).map(|is_content| content = is_content) };
            bench.excuse(result.map_err(|seen| bench.saw(seen)))
        };
        self.world.machine.mcus_mut().iter_mut().for_each(|mcu| mcu.circuit_mut().sample_instruments());
        for changes in self.world.machine.take_changes().chunk_by(|a, b| a.1.at == b.1.at) {
            self.world.note(changes);
            self.trial.note(changes);
            show(self)?;
        }
        self.world.catch_up();
        self.saboteur.act(&mut self.world);
        self.excuse(self.check_cores())?;
        self.check_devices()?;
        show(self)?;
        Ok(content)
    }

    pub fn undecided(&self) -> Vec<(String, String)> {
        self.monitors.iter().filter_map(MonitorWatch::undecided).chain(self.watches.undecided(&self.world)).collect()
    }

    /// The monitors, observers and responses that time alone may yet break.
    pub fn awaited(&self) -> Vec<String> {
        self.monitors.iter().filter_map(MonitorWatch::awaited).chain(self.watches.awaited()).collect()
    }

    pub fn saw(&self, seen: String) -> Stop {
        Stop::Saw(self.world.now, seen)
    }

    pub fn excuse(&mut self, result: Result<(), Stop>) -> Result<(), Stop> {
        self.trial.excuse(&self.world, result)
    }

    /// Shows the instant to all but the step.
    fn watch(&mut self) -> Result<(), Stop> {
        self.saboteur.look(&self.world);
        if self.trial.is_experiment {
            let has_struck = self.saboteur.first_strike(&self.world).is_some_and(|strike| strike <= self.world.now);
            self.trial.look(&self.world, has_struck);
        }
        for monitor in &mut self.monitors {
            self.trial.excuse(&self.world, monitor.look(&self.world))?;
        }
        self.watches.look(&mut self.world, &mut self.trial)
    }

    fn check_devices(&self) -> Result<(), Stop> {
        let failure = self.world.machine.mcus().iter().find_map(|mcu| mcu.system().circuit.failure());
        failure.map_or(Ok(()), |notice| {
            Err(Stop::Saw(notice.first_at, format!("`{}` failed: {}", notice.source, notice.text)))
        })
    }

    fn check_cores(&self) -> Result<(), Stop> {
        self.world.machine.mcus().iter().try_for_each(|mcu| match mcu.system().cpu.state {
            State::LockedUp => Err(self.saw(format!("`{}` locked up", mcu.name()))),
            State::Exited(code) if code != 0 => Err(self.saw(format!("`{}` exited with code {code}", mcu.name()))),
            _ => Ok(()),
        })
    }
}
