//! The F-CPU's way to a device that carries its telegrams: a bus controller, or a script.

use fsvp_boards::{Model, Part};
use fsvp_core::model::{Circuit, Context};
use fsvp_devices::{BusController, FarSide};
use fsvp_fcpu::{Diagnosis, ParameterResult, RecordAnswer, RecordRequest, Transport};
use fsvp_script::Scripted;

pub struct Bus<'a> {
    pub circuit: &'a mut Circuit,
    pub part: Part,
}

impl Bus<'_> {
    fn with<R>(&mut self, work: impl FnOnce(&mut dyn FarSide, &mut Context) -> R) -> R {
        let result = match self.part.model {
            Model::OwnBus { .. } => self.circuit.with(self.part.device, |script: &mut Scripted, cx| work(script, cx)),
            _ => self.circuit.with(self.part.device, |controller: &mut BusController, cx| work(controller, cx)),
        };
        result.expect("the device is of its model")
    }
}

impl Transport for Bus<'_> {
    fn is_online(&mut self) -> bool {
        self.with(|controller, cx| {
            controller.begin_cycle(cx);
            controller.is_online()
        })
    }

    fn send_parameters(&mut self, record: &[u8]) {
        self.with(|controller, cx| controller.send_parameters(cx, record));
    }

    fn poll_parameters(&mut self) -> Option<ParameterResult> {
        self.with(|controller, _| controller.poll_parameters())
    }

    fn send_output(&mut self, pdu: &[u8]) {
        self.with(|controller, cx| controller.send_output(cx, pdu));
    }

    fn input(&mut self) -> Option<Vec<u8>> {
        self.with(|controller, _| controller.input())
    }

    fn start_record(&mut self, request: &RecordRequest) {
        self.with(|controller, cx| controller.start_record(cx, request));
    }

    fn poll_record(&mut self) -> Option<RecordAnswer> {
        self.with(|controller, _| controller.poll_record())
    }

    fn diagnoses(&mut self) -> Vec<Diagnosis> {
        self.with(|controller, _| controller.diagnoses())
    }
}
