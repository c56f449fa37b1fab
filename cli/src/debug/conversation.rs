//! One client, from its first packet to its last. A packet that makes no sense gets an error, and changes nothing.

use std::cell::RefCell;
use std::convert::Infallible;

use gdbstub::common::Signal;
use gdbstub::conn::Connection;
use gdbstub::stub::state_machine::GdbStubStateMachine;
use gdbstub::stub::{DisconnectReason, GdbStub, MultiThreadStopReason};

use super::Subject;
use super::framing::{LONGEST_PACKET, frame};
use super::link::Link;
use super::target::Debugger;

const REFUSED: &[u8] = b"E16";

pub enum Parting {
    /// The run may go on.
    Left,
    /// The run is over, or is to be.
    Ended,
}

/// What `gdbstub` wants sent.
struct Outbox<'a>(&'a RefCell<Vec<u8>>);

type Stub<'a, 'd, S> = GdbStubStateMachine<'static, Debugger<'d, S>, Outbox<'a>>;

/// What becomes of a packet.
enum Route {
    Stub(Vec<u8>),
    Answer(&'static [u8]),
}

pub fn converse<S: Subject>(debugger: &mut Debugger<S>, link: &mut Link) -> Parting {
    let (outbox, mut greeting, mut stub) = (RefCell::default(), Vec::new(), None);
    while let Some(packet) = link.receive() {
        let packet = match route(packet, debugger) {
            Route::Stub(packet) => packet,
            Route::Answer(answer) => {
                link.send(&[b"+", &frame(answer)[..]].concat());
                continue;
            }
        };
        let current = stub.take().or_else(|| fresh_stub(&outbox, &greeting, debugger));
        stub = current.and_then(|stub| feed(stub, &packet, debugger));
        if stub.is_none() {
            outbox.replace([b"+", &frame(REFUSED)[..]].concat());
        } else if packet.starts_with(b"qSupported") {
            greeting = packet.clone();
        }
        link.send(&outbox.take());
        if let Some(GdbStubStateMachine::Running(running)) = stub {
            let (reason, message) = debugger.go(&mut || link.must_stop());
            if matches!(reason, MultiThreadStopReason::SignalWithThread { signal: Signal::SIGINT, .. }) {
                link.forget_stop();
            }
            for line in message.lines() {
                let hex: String = line.bytes().chain([b'\n']).map(|byte| format!("{byte:02x}")).collect();
                link.send(&frame(format!("O{hex}").as_bytes()));
            }
            stub = running.report_stop(debugger, reason).ok();
            link.send(&outbox.take());
        }
        if let Some(GdbStubStateMachine::Disconnected(stub)) = &stub {
            if packet.starts_with(b"vKill") {
                link.send(&frame(b"OK"));
            }
            return if stub.get_reason() == DisconnectReason::Disconnect { Parting::Left } else { Parting::Ended };
        }
    }
    Parting::Left
}

/// Takes care of what `gdbstub` would get wrong for us. It takes `Hc` with any thread for the first alone, and reads
/// as much as it is asked to.
fn route<S: Subject>(packet: Vec<u8>, debugger: &mut Debugger<S>) -> Route {
    let number = |hex: &[u8]| usize::from_str_radix(str::from_utf8(hex).ok()?, 16).ok();
    let last_after = |mark: u8| packet[packet.len().min(2)..].rsplit(move |&byte| byte == mark).next().unwrap_or(&[]);
    match &packet[..] {
        [b'H', b'c', ..] => {
            debugger.resumed = match (last_after(b'.'), number(last_after(b'.'))) {
                (b"-1", _) | (_, Some(0)) => None,
                (_, Some(thread)) if thread <= debugger.mcus() => Some(thread - 1),
                _ => return Route::Answer(REFUSED),
            };
            Route::Answer(b"OK")
        }
        b"c" => Route::Stub(b"vCont;c".into()),
        b"s" => Route::Stub(format!("vCont;s:{:x};c", debugger.resumed.unwrap_or(debugger.focus) + 1).into()),
        [b'c' | b's', ..] => Route::Answer(REFUSED),
        [b'm', ..] if number(last_after(b',')).is_none_or(|length| length > LONGEST_PACKET / 2) => {
            Route::Answer(REFUSED)
        }
        _ => Route::Stub(packet),
    }
}

/// An error uses a stub up. Its successor is told again what the client supports, and which thread it looks at.
fn fresh_stub<'a, 'd, S: Subject>(
    outbox: &'a RefCell<Vec<u8>>,
    greeting: &[u8],
    debugger: &mut Debugger<'d, S>,
) -> Option<Stub<'a, 'd, S>> {
    let stub = GdbStub::builder(Outbox(outbox)).packet_buffer_size(LONGEST_PACKET).build().ok()?;
    let stub = feed(stub.run_state_machine(debugger).ok()?, greeting, debugger)?;
    let stub = feed(stub, format!("Hg{:x}", debugger.focus + 1).as_bytes(), debugger);
    outbox.take();
    stub
}

fn feed<'a, 'd, S: Subject>(
    stub: Stub<'a, 'd, S>,
    packet: &[u8],
    debugger: &mut Debugger<'d, S>,
) -> Option<Stub<'a, 'd, S>> {
    frame(packet).into_iter().try_fold(stub, |stub, byte| match stub {
        GdbStubStateMachine::Idle(idle) => idle.incoming_data(debugger, byte).ok(),
        _ => None,
    })
}

impl Connection for Outbox<'_> {
    type Error = Infallible;

    fn write(&mut self, byte: u8) -> Result<(), Infallible> {
        self.0.borrow_mut().push(byte);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
