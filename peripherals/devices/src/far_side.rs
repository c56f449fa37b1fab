//! The F-CPU's side of a device that carries its telegrams. Reach it with `Circuit::with`.

use fsvp_core::model::{Context, Device};
pub use fsvp_fcpu::{Diagnosis, ParameterResult, RecordAnswer, RecordRequest};

/// While the module is offline, what is sent is lost.
pub trait FarSide: Device {
    fn mailbox(&mut self) -> &mut Mailbox;

    /// The F-CPU is about to look at the mailbox.
    fn begin_cycle(&mut self, _: &mut Context) {}

    /// These three pass on to the firmware what the mailbox has let through.
    fn take_parameters(&mut self, cx: &mut Context, record: &[u8]);
    fn take_output(&mut self, cx: &mut Context, pdu: &[u8]);
    fn take_record(&mut self, cx: &mut Context, request: &RecordRequest);

    /// Whether the module answers. After any time offline or without power, it is `false` once even if it is back.
    fn is_online(&mut self) -> bool {
        let mailbox = self.mailbox();
        !std::mem::take(&mut mailbox.was_offline) && mailbox.is_online
    }

    /// Also drops the cyclic telegrams of both directions. It is lost while the last parameters are unanswered.
    fn send_parameters(&mut self, cx: &mut Context, record: &[u8]) {
        let mailbox = self.mailbox();
        if mailbox.is_online && mailbox.parameters != Parameters::Open {
            (mailbox.parameters, mailbox.input) = (Parameters::Open, None);
            self.take_parameters(cx, record);
        }
    }

    /// The answer to the last parameters.
    fn poll_parameters(&mut self) -> Option<ParameterResult> {
        match self.mailbox().parameters {
            Parameters::Answered(result) => Some(result),
            Parameters::None | Parameters::Open => None,
        }
    }

    /// It is lost until the parameters are accepted.
    fn send_output(&mut self, cx: &mut Context, pdu: &[u8]) {
        if self.mailbox().is_cyclic() {
            self.take_output(cx, pdu);
        }
    }

    /// The newest input telegram, once the parameters are accepted.
    fn input(&mut self) -> Option<Vec<u8>> {
        let mailbox = self.mailbox();
        mailbox.input.clone().filter(|_| mailbox.is_cyclic())
    }

    /// It is lost while the last request is unanswered.
    fn start_record(&mut self, cx: &mut Context, request: &RecordRequest) {
        let mailbox = self.mailbox();
        if mailbox.is_online && !matches!(mailbox.record, Record::Reading | Record::Writing) {
            mailbox.record =
                if matches!(request, RecordRequest::Read { .. }) { Record::Reading } else { Record::Writing };
            self.take_record(cx, request);
        }
    }

    /// The answer to the last request.
    fn poll_record(&mut self) -> Option<RecordAnswer> {
        match &self.mailbox().record {
            Record::Answered(answer) => Some(answer.clone()),
            _ => None,
        }
    }

    /// All that are pending.
    fn diagnoses(&mut self) -> Vec<Diagnosis> {
        let mailbox = self.mailbox();
        if mailbox.is_online { mailbox.diagnoses.clone() } else { Vec::new() }
    }
}

/// What the module has for the F-CPU, and the requests that are open. It starts offline.
#[derive(Clone)]
pub struct Mailbox {
    is_online: bool,
    /// The far side has yet to hear of it.
    was_offline: bool,
    input: Option<Vec<u8>>,
    parameters: Parameters,
    record: Record,
    diagnoses: Vec<Diagnosis>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Parameters {
    #[default]
    None,
    Open,
    Answered(ParameterResult),
}

#[derive(Clone, Default)]
enum Record {
    #[default]
    None,
    Reading,
    Writing,
    Answered(RecordAnswer),
}

/// The module's side.
impl Mailbox {
    pub fn is_online(&self) -> bool {
        self.is_online
    }

    /// Going offline drops everything.
    pub fn set_online(&mut self, online: bool) {
        if self.is_online && !online {
            *self = Mailbox::default();
        }
        self.is_online = online;
    }

    pub fn set_input(&mut self, pdu: &[u8]) {
        pdu.clone_into(self.input.get_or_insert_default());
    }

    pub fn set_diagnoses(&mut self, pending: Vec<Diagnosis>) {
        self.diagnoses = pending;
    }

    /// Returns whether any waited.
    pub fn answer_parameters(&mut self, result: ParameterResult) -> bool {
        let was_open = self.parameters == Parameters::Open;
        if was_open {
            self.parameters = Parameters::Answered(result);
        }
        was_open
    }

    pub fn waits_for_data(&self) -> bool {
        matches!(self.record, Record::Reading)
    }

    /// Returns whether a request waited. The answer to a write has no data.
    pub fn answer_record(&mut self, answer: RecordAnswer) -> bool {
        self.record = Record::Answered(match self.record {
            Record::Reading => answer,
            Record::Writing => RecordAnswer { data: Vec::new(), ..answer },
            Record::None | Record::Answered(_) => return false,
        });
        true
    }

    fn is_cyclic(&self) -> bool {
        self.parameters == Parameters::Answered(ParameterResult::Accepted)
    }
}

impl Default for Mailbox {
    fn default() -> Mailbox {
        let (input, parameters, record, diagnoses) = Default::default();
        Mailbox { is_online: false, was_offline: true, input, parameters, record, diagnoses }
    }
}
