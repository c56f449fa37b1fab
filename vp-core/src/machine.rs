//! Several MCUs on one timeline.
//!
//! Whatever crosses from one MCU to another takes a stated latency. So an MCU may run ahead of the earliest moment at
//! which another can act by the least such latency, the look-ahead, and never has to go back. One that sleeps
//! or busy-waits cannot act before its next event.

mod debug;

use std::sync::Arc;

use crate::mcu::Arrival;
use crate::model::{Change, NetId};
use crate::{Mcu, Time};
use debug::Hold;

/// A board with its firmware. It is a value: a clone goes on by itself.
#[derive(Clone)]
pub struct Machine {
    mcus: Vec<Mcu>,
    /// By the sender's end, in ascending order.
    routes: Arc<[Route]>,
    look_ahead: Time,
    now: Time,
    changes: Vec<(usize, Change)>,
    /// A debugger's.
    hold: Option<Hold>,
}

/// A net that reaches several MCUs.
#[derive(Clone, Debug)]
pub struct Link {
    /// The position of each MCU, with its part of the net.
    pub ends: Vec<(usize, NetId)>,
    pub latency: Time,
}

/// One way through a link.
struct Route {
    from: (usize, NetId),
    to: (usize, NetId),
    latency: Time,
}

impl Machine {
    /// It starts without power.
    pub fn new(mut mcus: Vec<Mcu>, links: Vec<Link>) -> Machine {
        for &(mcu, net) in links.iter().flat_map(|link| &link.ends) {
            mcus[mcu].circuit_mut().share(net);
        }
        let unlinked = if mcus.len() > 1 { Time::from_us(100) } else { Time::from_ps(1) };
        let look_ahead = links.iter().map(|link| link.latency).min().unwrap_or(unlinked);
        assert!(look_ahead > Time::ZERO, "a link needs a latency");
        mcus.iter_mut().for_each(|mcu| mcu.system.echo = look_ahead * 2);
        let mut routes = Vec::new();
        for &Link { ref ends, latency } in &links {
            let pairs = ends.iter().flat_map(|&from| ends.iter().map(move |&to| Route { from, to, latency }));
            routes.extend(pairs.filter(|route| route.from.0 != route.to.0));
        }
        routes.sort_by_key(|route| route.from);
        Machine { mcus, routes: routes.into(), look_ahead, now: Time::ZERO, changes: Vec::new(), hold: None }
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub fn mcus(&self) -> &[Mcu] {
        &self.mcus
    }

    pub fn mcus_mut(&mut self) -> &mut [Mcu] {
        &mut self.mcus
    }

    pub fn is_powered(&self) -> bool {
        self.mcus.iter().any(|mcu| mcu.system.circuit.is_powered())
    }

    pub fn set_power(&mut self, on: bool) {
        for system in self.mcus.iter_mut().map(|mcu| &mut mcu.system) {
            match (system.circuit.is_powered(), on) {
                (false, true) => system.power_on(),
                (true, false) => system.power_off(),
                _ => {}
            }
        }
    }

    /// Does everything that starts before `until`. How a span is cut into calls changes nothing.
    ///
    /// It returns early, one look-ahead after an observed net changes, the guest prints, or a core exits or locks up.
    pub fn run_until(&mut self, until: Time) {
        if let Some(hold) = self.hold {
            return self.run_held(hold, until);
        }
        let mut until = self.begin(until);
        while let Some((index, end)) = self.next_turn(until) {
            self.mcus[index].run(end);
            until = until.min(self.collect(index));
        }
        self.finish(until);
    }

    /// The changes of observed nets since the last call, in order of time, each with the position of its MCU.
    pub fn take_changes(&mut self) -> Vec<(usize, Change)> {
        for (index, mcu) in self.mcus.iter_mut().enumerate() {
            mcu.look();
            self.changes.extend(mcu.circuit_mut().take_changes().into_iter().map(|change| (index, change)));
        }
        self.changes.sort_by_key(|&(index, change)| (change.at, index));
        std::mem::take(&mut self.changes)
    }

    /// Takes in what the owner has done. Returns when the run must end.
    fn begin(&mut self, mut until: Time) -> Time {
        for index in 0..self.mcus.len() {
            self.mcus[index].system.quiet_until = Time::ZERO;
            self.mcus[index].poll();
            until = until.min(self.collect(index));
        }
        until
    }

    /// The MCU that can act first, and how far it may run.
    #[inline]
    fn next_turn(&self, until: Time) -> Option<(usize, Time)> {
        let (mut first, mut earliest, mut second) = (0, Time::NEVER, Time::NEVER);
        for (index, time) in self.mcus.iter().map(Mcu::earliest).enumerate() {
            if time < earliest {
                (first, earliest, second) = (index, time, earliest);
            } else {
                second = second.min(time);
            }
        }
        (earliest < until).then(|| (first, until.min(second + self.look_ahead)))
    }

    fn finish(&mut self, until: Time) {
        self.now = self.now.max(until);
        for mcu in &mut self.mcus {
            // A core that only waits has had no turn for it.
            if mcu.system.quiet_until >= until {
                mcu.run(until);
            }
            mcu.circuit_mut().set_now(self.now);
            mcu.system.follow_clock();
        }
    }

    /// Passes on what an MCU has for the others and for the owner. Returns when the owner is due to hear of it.
    #[inline]
    fn collect(&mut self, from: usize) -> Time {
        if !self.mcus[from].system.circuit.outbox.is_empty() {
            self.deliver(from);
        }
        let system = &self.mcus[from].system;
        if system.wants_owner || !system.circuit.changes().is_empty() { self.keep_for_owner(from) } else { Time::NEVER }
    }

    fn deliver(&mut self, from: usize) {
        for position in 0..self.mcus[from].system.circuit.outbox.len() {
            let (sent, own_net, crossing) = self.mcus[from].system.circuit.outbox[position];
            let routes = &self.routes[self.routes.partition_point(|route| route.from < (from, own_net))..];
            for &Route { to: (to, net), latency, .. } in routes.iter().take_while(|route| route.from == (from, own_net))
            {
                self.mcus[to].post(Arrival { at: sent + latency, from, net, crossing });
            }
        }
        self.mcus[from].system.circuit.outbox.clear();
    }

    fn keep_for_owner(&mut self, from: usize) -> Time {
        let system = &mut self.mcus[from].system;
        let changes = system.circuit.take_changes();
        let mut seen = changes.first().map_or(Time::NEVER, |change| change.at);
        if std::mem::take(&mut system.wants_owner) {
            seen = seen.min(system.time());
        }
        self.changes.extend(changes.into_iter().map(|change| (from, change)));
        seen + self.look_ahead
    }
}
