//! What comes over a wire: GDB's packets, and a DP slave's answers.

use std::time::Duration;

use fsvp_fcpu::dp::{Frame, Master, Packet, Service, Settings};
use fsvp_fcpu::{Config, FParameters, Fcpu, RecordRequest};

use super::framing::{Framer, LONGEST_PACKET, frame};

/// Only the framing is ours; `gdbstub` reads what is inside.
pub fn gdb(data: &[u8]) -> bool {
    let mut framer = Framer::default();
    data.iter().for_each(|&byte| _ = framer.take(byte));
    for body in &framer.packets {
        let framed = frame(body);
        assert!(framed.len() <= LONGEST_PACKET);
        assert!(data.windows(framed.len()).any(|sent| sent.eq_ignore_ascii_case(&framed)), "a packet was made up");
    }
    let has_packets = !std::mem::take(&mut framer.packets).is_empty();
    // No noise keeps the next packet out.
    frame(b"g").into_iter().for_each(|byte| _ = framer.take(byte));
    assert_eq!(framer.packets, [b"g"]);
    has_packets
}

/// The input as one frame, and then as the answers to an F-CPU's master. Each has a length, FC and data.
pub fn dp(mut data: &[u8]) -> bool {
    if let Some(frame) = Frame::decode(data) {
        assert_eq!((Frame::length(data), Frame::decode(&frame.encode())), (Some(data.len()), Some(frame)));
    }
    let config = Config::new(FParameters::new(1, 2, 50), 2, 2, Duration::from_millis(2));
    let (mut fcpu, mut master) = (Fcpu::new(config).unwrap(), Master::new(Settings::default()));
    let mut has_exchanged = false;
    for cycle in 0..40 {
        if cycle % 8 == 4 {
            fcpu.request_record(RecordRequest::Read { index: 1, max_len: 8 });
        }
        let now = fcpu.next_deadline();
        fcpu.advance(now, &mut master);
        master.start_cycle(now, fcpu.config());
        while let Some((service, Frame::Packet(request))) = master.request() {
            if service == Service::GlobalControl {
                continue;
            }
            let Some((&[length, control], rest)) = data.split_first_chunk() else { return has_exchanged };
            let (body, rest) = rest.split_at(usize::from(length).min(Packet::MOST_DATA).min(rest.len()));
            let Packet { source: destination, destination: source, ssap: dsap, dsap: ssap, .. } = request;
            let packet = Frame::Packet(Packet { destination, source, control, dsap, ssap, data: body.into() });
            assert_eq!(Frame::decode(&packet.encode()).as_ref(), Some(&packet));
            if !master.answer(service, if control == 0xE5 { &Frame::ShortAcknowledge } else { &packet }) {
                master.give_up();
            }
            (data, has_exchanged) = (rest, has_exchanged || service == Service::DataExchange);
        }
    }
    has_exchanged
}

pub fn packets() -> Vec<Vec<u8>> {
    vec![[b"+".into(), frame(b"qSupported:swbreak+"), vec![3], frame(b"m8000000,4")].concat(), frame(&[b'X'; 4090])]
}

pub fn answers() -> Vec<Vec<u8>> {
    let start: [&[u8]; 4] = [&[6, 8, 2, 5, 0, 0xFF, 0, 0], &[0, 0xE5], &[0, 0xE5], &[6, 8, 0, 0x0C, 0, 2, 0, 0]];
    let later: [&[u8]; 4] = [
        &[6, 0x0A, 1, 1, 1, 1, 1, 1],
        &[15, 8, 8, 0x0C, 0, 2, 0, 0, 0x80, 0x41, 0x06, 0x06, 0x81, 1, 1, 0, 0x40],
        &[6, 8, 1, 1, 1, 1, 1, 1],
        &[6, 8, 0x5E, 1, 1, 2, 7, 7],
    ];
    let frame = Packet { destination: 2, source: 126, control: 8, dsap: Some(62), ssap: Some(60), data: vec![1; 9] };
    vec![[start.concat(), later.concat().repeat(4)].concat(), Frame::Packet(frame).encode()]
}
