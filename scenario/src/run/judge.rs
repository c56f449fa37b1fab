//! Decides conditions. What cannot be seen satisfies neither a condition nor its opposite.

use fsvp_boards::{Net, Part};
use fsvp_core::model::{Level, Probe};
use fsvp_devices::SerialConsole;

use super::world::World;
use crate::data::{Pattern, hex};
use crate::test::{Check, Condition, Names};

impl World<'_> {
    /// What is seen of the first check that does not hold.
    pub fn objection(&self, checks: &[Check]) -> Option<String> {
        self.first_unmet(checks).map(|check| format!("{}: {}", check.subject, self.describe(&check.condition)))
    }

    /// What is seen of each check that does not hold.
    pub fn objections(&self, checks: &[Check]) -> String {
        Vec::from_iter(checks.chunks(1).filter_map(|check| self.objection(check))).join(", ")
    }

    /// What is seen of the checks, unless one of them is seen not to hold.
    pub fn suspicion(&self, checks: &[Check]) -> Option<String> {
        let seen = checks.iter().map(|check| format!("{}: {}", check.subject, self.describe(&check.condition)));
        checks.iter().all(|check| self.holds(&check.condition) != Some(false)).then(|| Vec::from_iter(seen).join(", "))
    }

    pub fn first_unmet<'c>(&self, checks: &'c [Check]) -> Option<&'c Check> {
        checks.iter().find(|check| self.holds(&check.condition) != Some(true))
    }

    pub fn all_on(&self, nets: &[Net]) -> Option<bool> {
        nets.iter().try_fold(true, |all, net| match self.level(net) {
            Level::Contention => None,
            level => Some(all && level != Level::Floating && level.is_high() != net.active_low),
        })
    }

    fn holds(&self, condition: &Condition) -> Option<bool> {
        Some(match condition {
            Condition::Not(inner) => !self.holds(inner)?,
            Condition::AnyOf(all) => all.iter().try_fold(false, |any, one| Some(any | self.holds(one)?))?,
            Condition::AllOf(all) => all.iter().try_fold(true, |so_far, one| Some(so_far & self.holds(one)?))?,
            Condition::On(nets, on) => self.all_on(nets)? == *on,
            Condition::High(net, high) => match self.level(net) {
                Level::Contention => return None,
                level => level != Level::Floating && level.is_high() == *high,
            },
            Condition::Voltage(net, range) => range.contains(&self.microvolts(net)?.into()),
            Condition::Value(mcu, probe, range) => range.contains(&probe.read(self.levels[&(*mcu, probe.net())])?),
            Condition::Module(index, condition) => self.connections[*index].holds(condition, &self.readings)?,
            Condition::Contents(part, bytes) => self.first_difference(*part, bytes).is_none(),
            Condition::Memory(part, pattern) => pattern.matches(self.record(*part, pattern), &self.readings),
            Condition::Received(part, count, wanted) => {
                let (bytes, is_all) = self.received(*part, count);
                Some(bytes.windows(wanted.len()).any(|window| window == wanted)).filter(|&found| found || is_all)?
            }
            Condition::Printed(text) => self.printed(text)?,
            Condition::Between(subject, least, most) => {
                let number = self.number(subject)?;
                least.is_none_or(|least| least <= number) && most.is_none_or(|most| number <= most)
            }
            Condition::Stored(watched, bytes) => self.stored(watched)? == *bytes,
            Condition::Holds(expression) => expression.evaluate(&|(_, subject)| self.number(subject))? == true.into(),
        })
    }

    fn describe(&self, condition: &Condition) -> String {
        match condition {
            Condition::Not(inner) => self.describe(inner),
            Condition::AnyOf(all) => {
                self.describe(all.iter().find(|one| self.holds(one) == Some(true)).unwrap_or(&all[0]))
            }
            Condition::AllOf(all) => all.iter().map(|one| self.describe(one)).collect::<Vec<_>>().join(", "),
            Condition::On(nets, _) => {
                self.all_on(nets).map_or("in contention", |on| if on { "on" } else { "off" }).into()
            }
            Condition::High(net, _) => self.level(net).to_string(),
            Condition::Voltage(net, _) => {
                self.microvolts(net).map_or(self.level(net).to_string(), |at_pins| format!("{} V", net.volts(at_pins)))
            }
            Condition::Value(mcu, probe, _) => match probe.read(self.levels[&(*mcu, probe.net())]) {
                Some(value @ 10..) => format!("{} is {value} ({value:#X})", probe.value.name()),
                Some(value) => format!("{} is {value}", probe.value.name()),
                None => format!("{} cannot be seen without power", probe.value.name()),
            },
            Condition::Module(index, condition) => {
                self.connections[*index].describe(condition, &self.readings, &self.test.diagnoses)
            }
            Condition::Contents(part, bytes) => match (self.first_difference(*part, bytes), self.memory(*part)) {
                (None, _) => if bytes.is_empty() { "blank" } else { "just those bytes" }.into(),
                (Some(at), contents) => format!("{} from byte {at}", hex(&contents[at..contents.len().min(at + 16)])),
            },
            Condition::Memory(part, pattern) => pattern.describe(self.record(*part, pattern), &self.readings),
            Condition::Received(part, count, _) if self.received(*part, count).0.is_empty() => {
                r#""" (nothing has come; check its nets and its baud, and send only once the firmware listens)"#.into()
            }
            Condition::Received(part, count, _) => {
                let bytes = self.received(*part, count).0;
                format!("\"{}\"", bytes[bytes.len().saturating_sub(200)..].escape_ascii())
            }
            Condition::Between(subject, ..) => self.show(subject),
            Condition::Stored(watched, _) => self.show_stored(watched),
            Condition::Holds(expression) => {
                let mut leaves = expression.leaves();
                leaves.sort_by_key(|(name, _)| name);
                leaves.dedup_by(|one, other| one.0 == other.0);
                Vec::from_iter(leaves.iter().map(|(name, subject)| format!("{name} = {}", self.show(subject))))
                    .join(", ")
            }
            Condition::Printed(_) if self.console.is_empty() => {
                r#""" (nothing by semihosting; to see a UART, put a `terminal` on the board)"#.into()
            }
            Condition::Printed(_) => format!(
                "{:?}",
                &self.console
                    [self.console.ceil_char_boundary(self.console.len().saturating_sub(200).max(self.console_start))..]
            ),
        }
    }

    fn level(&self, net: &Net) -> Level {
        self.levels[&net.ends[0]]
    }

    pub fn microvolts(&self, net: &Net) -> Option<i32> {
        Some(self.level(net))
            .filter(|level| !matches!(level, Level::Floating | Level::Contention))
            .map(Level::microvolts)
    }

    fn received(&self, part: Part, count: &Probe) -> (&[u8], bool) {
        let terminal = self.machine.mcus()[part.mcu].system().circuit.device::<SerialConsole>(part.device);
        terminal.map_or((&[], false), |terminal| terminal.received(count.read(self.levels[&(part.mcu, count.net())])))
    }

    fn first_difference(&self, part: Part, start: &[u8]) -> Option<usize> {
        self.memory(part)
            .iter()
            .zip(start.iter().chain(std::iter::repeat(&0xFF)))
            .position(|(seen, wanted)| seen != wanted)
    }

    fn record(&self, part: Part, pattern: &Pattern) -> &[u8] {
        &self.memory(part)[pattern.layout.offset..][..pattern.layout.length]
    }

    /// Once text is dropped, nobody can say that it was not printed.
    fn printed(&self, text: &str) -> Option<bool> {
        Some(self.console[self.console_start..].contains(text))
            .filter(|&found| found || self.console.len() < World::LONGEST_CONSOLE)
    }
}

pub fn named(code: u16, names: &Names) -> String {
    match names.iter().find(|&(_, &other)| other == u64::from(code)) {
        Some((name, _)) => format!("{name} ({code:#X})"),
        None => format!("{code:#X}"),
    }
}
