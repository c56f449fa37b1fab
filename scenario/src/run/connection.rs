//! Runs the F-CPU's connection to a module, and decides the conditions on it.

use fsvp_boards::Model;
use fsvp_core::{Machine, Time};
use fsvp_fcpu::{Diagnosis, State, Transport};

use super::bus::Bus;
use super::judge::named;
use super::tap::{Side, Tap};
use crate::data::{Field, Readings};
use crate::fcpu::{Connection, Counter, DiagnosisName, ModuleCondition, ModuleSetting};
use crate::test::Names;

const CHECKED: &str = "reading the test saw to that";

impl Connection {
    pub fn advance(&mut self, now: Time, machine: &mut Machine) {
        if self.bus.model == Model::Profibus {
            return self.advance_over_dp(now, machine);
        }
        self.serve(now, &mut Bus { circuit: machine.mcus_mut()[self.bus.mcu].circuit_mut(), part: self.bus });
    }

    pub(super) fn serve(&mut self, now: Time, bus: &mut impl Transport) {
        let (config, mut random) = (*self.fcpu.config(), || self.random.next_u64());
        let Some(traffic) = &mut self.traffic else {
            return self.fcpu.advance(now.into(), &mut self.channel.over(bus, config, now.into(), &mut random));
        };
        let mut at_module = Tap::new(bus, Side::Module);
        let mut channel = self.channel.over(&mut at_module, config, now.into(), &mut random);
        let mut at_fcpu = Tap::new(&mut channel, Side::Fcpu);
        self.fcpu.advance(now.into(), &mut at_fcpu);
        traffic.extend(at_fcpu.heard.into_iter().map(|telegram| (now, telegram)));
        drop(channel);
        traffic.extend(at_module.heard.into_iter().map(|telegram| (now, telegram)));
    }

    pub fn apply(&mut self, setting: &ModuleSetting, readings: &Readings) {
        match setting {
            ModuleSetting::Parameters(parameters) => self.fcpu.set_parameters(*parameters).expect(CHECKED),
            ModuleSetting::Outputs(content) => self.fcpu.set_outputs(&content.bytes(readings)).expect(CHECKED),
            ModuleSetting::ActivateFv(on) => self.fcpu.set_activate_fv(*on),
            ModuleSetting::IparEn(on) => self.fcpu.set_ipar_en(*on),
            ModuleSetting::SendsParameters(on) => self.fcpu.set_sends_parameters(*on),
            ModuleSetting::BlackChannel(disturbances) => self.channel.disturb(disturbances),
        }
    }

    pub fn holds(&self, condition: &ModuleCondition, readings: &Readings) -> Option<bool> {
        Some(match condition {
            ModuleCondition::State(state) => self.fcpu.state() == *state,
            ModuleCondition::OutputsReleased(wanted) => self.fcpu.outputs_released() == *wanted,
            ModuleCondition::IparOk(wanted) => self.fcpu.ipar_ok() == *wanted,
            ModuleCondition::Fault(name) => self.fault() == *name,
            ModuleCondition::Count(counter, wanted) => {
                wanted.allows(&Field::counter(""), &self.count(*counter)?.to_be_bytes(), readings)
            }
            ModuleCondition::Inputs(pattern) => pattern.matches(self.fcpu.inputs(), readings),
            ModuleCondition::Outputs(pattern) => pattern.matches(self.fcpu.outputs(), readings),
            ModuleCondition::Diagnosis(name) => self.diagnoses()?.iter().any(|pending| name.covers(pending)),
            ModuleCondition::Diagnoses(names) => {
                let pending = self.diagnoses()?;
                names.iter().all(|name| pending.iter().any(|one| name.covers(one)))
                    && pending.iter().all(|one| names.iter().any(|name| name.covers(one)))
            }
        })
    }

    /// `names` are those of the diagnoses.
    pub fn describe(&self, condition: &ModuleCondition, readings: &Readings, names: &Names) -> String {
        let seen = match condition {
            ModuleCondition::State(_) => return self.state(names),
            ModuleCondition::Diagnosis(_) | ModuleCondition::Diagnoses(_) => return self.list_diagnoses(names),
            ModuleCondition::OutputsReleased(_) => self.fcpu.outputs_released().to_string(),
            ModuleCondition::IparOk(_) => self.fcpu.ipar_ok().to_string(),
            ModuleCondition::Fault(_) => self.fault().unwrap_or("none").into(),
            ModuleCondition::Count(counter, _) => self.count(*counter).map_or("none".into(), |count| count.to_string()),
            ModuleCondition::Inputs(pattern) => pattern.describe(self.fcpu.inputs(), readings),
            ModuleCondition::Outputs(pattern) => pattern.describe(self.fcpu.outputs(), readings),
        };
        format!("{seen}; fcpu.state: {}", self.state(names))
    }

    pub fn list_diagnoses(&self, names: &Names) -> String {
        let one = |pending: &Diagnosis| {
            let channel = pending.channel.map(|channel| format!(" on channel {channel}")).unwrap_or_default();
            named(pending.code, names) + &channel
        };
        match self.diagnoses() {
            None => "not known, as the module is offline".into(),
            Some([]) => "none".into(),
            Some(pending) => pending.iter().map(one).collect::<Vec<_>>().join(", "),
        }
    }

    fn fault(&self) -> Option<&'static str> {
        self.fcpu.last_fault().map(|fault| fault.cause.name())
    }

    pub fn count(&self, counter: Counter) -> Option<u64> {
        match counter {
            Counter::GoodCycles => Some(self.fcpu.good_cycles()),
            Counter::Number => self.fcpu.number().map(u64::from),
            Counter::DisturbedFrames => Some(self.channel.hits()),
        }
    }

    fn diagnoses(&self) -> Option<&[Diagnosis]> {
        (self.fcpu.state() != State::Offline).then(|| self.fcpu.diagnoses())
    }

    fn state(&self, names: &Names) -> String {
        let mut text = self.fcpu.state().to_string();
        if let Some(fault) = self.fcpu.last_fault().filter(|_| self.fcpu.fail_safe()) {
            text += &format!(", since at {} {}", Time::from(fault.at), fault.cause);
        }
        if self.diagnoses().is_some_and(|pending| !pending.is_empty()) {
            text += &format!("; diagnoses: {}", self.list_diagnoses(names));
        }
        text
    }
}

impl DiagnosisName {
    fn covers(self, pending: &Diagnosis) -> bool {
        self.code == pending.code && self.channel.is_none_or(|channel| pending.channel == Some(channel))
    }
}
