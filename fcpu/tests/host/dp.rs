//! The DP master against scripted answers: the ways of slaves other than the example's.

use fsvp_fcpu::dp::{Frame, Master, Mode, Packet, Service, Settings, StatusCodes};
use fsvp_fcpu::{Config, Diagnosis, ParameterResult, RecordAnswer, RecordRequest, Transport};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::bench::{CONFIG, PARAMETERS, ms};

const UNPARAMETERISED: [u8; 6] = [0x02, 0x05, 0, 0xFF, 0, 0];
const READY: [u8; 6] = [0x00, 0x0C, 0, 2, 0, 0];

fn reply(service: Service, control: u8, data: &[u8]) -> Frame {
    let [dsap, ssap] = match service {
        Service::SlaveDiag => [Some(62), Some(60)],
        Service::Record => [Some(51), Some(51)],
        _ => [None; 2],
    };
    Frame::Packet(Packet { destination: 2, source: 126, control, dsap, ssap, data: data.into() })
}

/// One bus cycle, in which the slave has this diagnosis and this answer to a record. Returns the requests.
fn cycle(master: &mut Master, config: &Config, diag: &[u8], record: &[u8]) -> Vec<(Service, Packet)> {
    master.start_cycle(ms(0), config);
    let mut requests = Vec::new();
    while let Some((service, Frame::Packet(request))) = master.request() {
        requests.push((service, request));
        let answer = match service {
            Service::GlobalControl => continue,
            Service::SlaveDiag => reply(service, 0x08, diag),
            Service::DataExchange => reply(service, 0x08, &[1; 6]),
            Service::Record if !record.is_empty() => reply(service, 0x08, record),
            _ => Frame::ShortAcknowledge,
        };
        assert!(master.answer(service, &answer), "{service:?}");
    }
    requests
}

fn found() -> Master {
    let mut master = Master::new(Settings::default());
    cycle(&mut master, &CONFIG, &UNPARAMETERISED, &[]);
    assert!(master.is_online());
    master.send_parameters(&PARAMETERS.record());
    master
}

fn exchanging() -> Master {
    let mut master = found();
    cycle(&mut master, &CONFIG, &READY, &[]);
    assert_eq!(master.poll_parameters(), Some(ParameterResult::Accepted));
    master
}

fn data_of(requests: &[(Service, Packet)], wanted: Service) -> Option<&[u8]> {
    requests.iter().find(|(service, _)| *service == wanted).map(|(_, request)| &request.data[..])
}

#[test]
fn the_diagnosis_decides_what_became_of_the_parameters() {
    let (accepted, rejected) = (Some(ParameterResult::Accepted), Some(ParameterResult::Rejected));
    for (diag, result, is_online) in [
        (&READY[..], accepted, true),
        (&[0x08, 0x0C, 0, 2, 0, 0, 5, 0x81, 1, 0, 0x40], accepted, true),
        (&[0x02, 0x0C, 0, 2, 0, 0], None, true),
        (&[0x00, 0x0E, 0, 2, 0, 0], None, true),
        (&[0x08, 0x0E, 0, 2, 0, 0, 5, 0x81, 1, 0, 0x40], rejected, true),
        (&[0x42, 0x05, 0, 0xFF, 0, 0], rejected, true),
        (&[0x06, 0x05, 0, 0xFF, 0, 0], rejected, true),
        (&[0x12, 0x05, 0, 0xFF, 0, 0], rejected, true),
        (&UNPARAMETERISED, None, false),
    ] {
        let mut master = found();
        cycle(&mut master, &CONFIG, diag, &[]);
        assert_eq!((master.poll_parameters(), master.is_online()), (result, is_online), "{diag:02X?}");
    }
}

#[test]
fn no_announced_diagnosis_reads_as_none() {
    for (first, third, blocks, wanted) in [
        (0x00, 0, &[][..], &[][..]),
        (0x00, 0, &[5, 0x81, 1, 2, 0x40, 0x42, 0x00], &[]),
        (0x08, 0, &[5, 0x81, 1, 1, 0x40, 6, 0x81, 1, 0, 3, 0x0E], &[(0x40, None), (0x30E, None)]),
        (0x08, 0, &[0x42, 0x02, 0x81, 0x43, 0x26, 7, 0x81, 1, 0, 3, 0, 2], &[(6, Some(3)), (0x300, Some(2))]),
        (0x08, 0, &[], &[(0xFFFF, None)]),
        (0x08, 0, &[2, 0x01], &[(0xFFFF, None)]),
        (0x00, 0, &[8, 0x81, 1, 0, 0, 0, 0, 1], &[(0xFFFF, None)]),
        (0x00, 0, &[9, 0x81], &[(0xFFFF, None)]),
        (0x00, 0, &[0], &[(0xFFFF, None)]),
        (0x08, 0x80, &[5, 0x81, 1, 0, 0x40], &[(0x40, None), (0xFFFF, None)]),
    ] {
        let mut master = Master::new(Settings::default());
        cycle(&mut master, &CONFIG, &[&[first, 0x05, third, 0xFF, 0, 0], blocks].concat(), &[]);
        let wanted = Vec::from_iter(wanted.iter().map(|&(code, channel)| Diagnosis { code, channel }));
        assert_eq!(master.diagnoses(), wanted, "{blocks:02X?}");
    }
}

#[test]
fn chk_cfg_describes_the_pdus() {
    for (inputs, outputs, wanted) in [
        // As in a maker's GSD file.
        (8, 0, &[0xCA, 0x83, 0x8B, 0x0A, 5, 5, 5, 5, 5, 5, 5, 5, 0x0A][..]),
        (12, 12, &[0xC0, 0x8F, 0x8F]),
        (123, 59, &[0xC0, 0xBF, 0xFF]),
        (122, 0, &[]),
    ] {
        let mut master = found();
        let requests = cycle(&mut master, &Config::new(PARAMETERS, inputs, outputs, ms(2)), &READY, &[]);
        assert_eq!(data_of(&requests, Service::ChkCfg), Some(wanted));
        assert_eq!(master.take_remarks().is_empty(), !wanted.is_empty());
    }
}

#[test]
fn the_watchdog_factors_never_give_less_than_was_asked() {
    for (milliseconds, factors) in [(10, [1, 1]), (101, [11, 1]), (2560, [128, 2]), (650_250, [255, 255])] {
        let mut master = found();
        master.settings.watchdog = Some(ms(milliseconds));
        assert_eq!(data_of(&cycle(&mut master, &CONFIG, &READY, &[]), Service::SetPrm).unwrap()[1..3], factors);
    }
}

#[test]
fn only_operate_sends_outputs() {
    for (mode, fail_safe, outputs, control) in [
        (Mode::Operate, true, Some(&[7; 6][..]), None),
        (Mode::Clear, false, Some(&[0; 6]), Some(&[2, 0][..])),
        (Mode::Clear, true, Some(&[]), Some(&[2, 0])),
        (Mode::Stop, false, None, None),
    ] {
        let mut master = exchanging();
        master.send_output(&[7; 6]);
        (master.settings.mode, master.settings.fail_safe) = (mode, fail_safe);
        let requests = cycle(&mut master, &CONFIG, &READY, &[]);
        assert_eq!(
            [Service::DataExchange, Service::GlobalControl].map(|one| data_of(&requests, one)),
            [outputs, control]
        );
        assert_eq!(master.is_online(), mode != Mode::Stop);
    }
}

#[test]
fn only_the_answer_that_goes_with_a_record_counts_as_success() {
    let read = RecordRequest::Read { index: 0x0180, max_len: 4096 };
    let write = RecordRequest::Write { index: 0x0180, data: vec![9] };
    for (request, codes, answer, status, data) in [
        (&read, StatusCodes::Both, &[0x5E, 1, 0x80, 2, 7, 8][..], 0, &[7, 8][..]),
        (&write, StatusCodes::Both, &[0x5F, 1, 0x80, 1], 0, &[]),
        (&read, StatusCodes::Both, &[0xDE, 0x80, 0xB0, 3], 0xB003, &[]),
        (&read, StatusCodes::Second, &[0xDE, 0x80, 0xB0, 3], 3, &[]),
        (&write, StatusCodes::Second, &[0xDF, 0x80, 0xB1, 0], 0xB100, &[]),
        (&write, StatusCodes::Both, &[0xDF, 0x80, 0, 0], 0xFFFF, &[]),
        (&write, StatusCodes::Both, &[0x5F, 1, 0x81, 1], 0xFFFF, &[]),
        (&write, StatusCodes::Both, &[0x5E, 1, 0x80, 0], 0xFFFF, &[]),
        (&read, StatusCodes::Both, &[0x5E, 1, 0x80, 3, 7, 8], 0xFFFF, &[]),
        (&RecordRequest::Write { index: 0, data: vec![0; 241] }, StatusCodes::Both, &[], 0xFFFF, &[]),
    ] {
        let mut master = exchanging();
        master.settings.status_codes = codes;
        master.start_record(request);
        cycle(&mut master, &CONFIG, &READY, answer);
        assert_eq!(master.poll_record(), Some(RecordAnswer { status, data: data.into() }), "{answer:02X?}");
    }
}

#[test]
fn set_prm_waits_for_the_record_that_is_open() {
    let mut master = exchanging();
    master.start_record(&RecordRequest::Read { index: 0x0180, max_len: 4096 });
    assert_eq!(data_of(&cycle(&mut master, &CONFIG, &READY, &[]), Service::Record), Some(&[0x5E, 1, 0x80, 240][..]));
    master.send_parameters(&PARAMETERS.record());
    let requests = cycle(&mut master, &CONFIG, &READY, &[0x5E, 1, 0x80, 0]);
    assert_eq!([Service::Record, Service::SetPrm].map(|one| data_of(&requests, one)), [Some(&[][..]), None]);
    assert!(data_of(&cycle(&mut master, &CONFIG, &READY, &[]), Service::SetPrm).is_some());
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_frame_comes_back_and_no_changed_byte_passes(
        data in vec(any::<u8>(), 0..=244).prop_union(vec(any::<u8>(), 0..=9)),
        control: u8,
        saps: Option<(u8, u8)>,
        place: prop::sample::Index,
        error in 1..=255u8,
    ) {
        let (dsap, ssap) = saps.unzip();
        let frame = Frame::Packet(Packet { destination: 5, source: 2, control, dsap, ssap, data });
        let mut bytes = frame.encode();
        prop_assert_eq!(Frame::decode(&bytes), Some(frame));
        *place.get_mut(&mut bytes) ^= error;
        prop_assert_eq!(Frame::decode(&bytes), None);
    }

    #[test]
    fn no_answers_cause_a_panic(answers in vec((prop::sample::select(vec![3, 8, 10]), vec(any::<u8>(), 0..12)), 40)) {
        let mut master = exchanging();
        master.start_record(&RecordRequest::Read { index: 1, max_len: 4 });
        for (control, data) in answers {
            master.start_cycle(ms(0), &CONFIG);
            let (service, _) = master.request().unwrap();
            master.answer(service, &reply(service, control, &data));
        }
    }
}
