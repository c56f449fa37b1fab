//! The socket. Nothing here waits for long without looking for a signal.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};

use super::framing::{Framer, LONGEST_PACKET};
use crate::interruption::Interruption;

const MOST_CALLERS: usize = 8;
/// How often a running machine looks at the socket.
const POLL_INTERVAL: Duration = Duration::from_millis(5);
const READ_PATIENCE: Duration = Duration::from_millis(50);
/// A client that takes nothing for this long counts as gone.
const WRITE_PATIENCE: Duration = Duration::from_secs(10);

pub struct Link<'a> {
    listener: TcpListener,
    interruption: &'a Interruption,
    /// The first of them to send a sound packet becomes the client. So a port scan does not start the run.
    callers: VecDeque<Peer>,
    client: Option<Peer>,
    polled: Instant,
}

struct Peer {
    stream: TcpStream,
    framer: Framer,
    is_gone: bool,
}

impl<'a> Link<'a> {
    /// `listener` must not block.
    pub fn new(listener: TcpListener, interruption: &'a Interruption) -> Link<'a> {
        Link { listener, interruption, callers: VecDeque::new(), client: None, polled: Instant::now() }
    }

    pub fn address(&self) -> String {
        self.listener.local_addr().map_or("its port".into(), |address| address.to_string())
    }

    pub fn has_client(&self) -> bool {
        self.client.is_some()
    }

    /// Or for a signal.
    pub fn wait_for_client(&mut self) {
        while !self.has_news() {
            std::thread::sleep(POLL_INTERVAL);
        }
    }

    /// Whether a client or a signal has come.
    pub fn has_news(&mut self) -> bool {
        if self.is_time_to_poll() {
            self.accept();
            self.callers.iter_mut().for_each(|caller| caller.read(false));
            let first = self.callers.iter().position(|caller| !caller.framer.packets.is_empty());
            self.client = self.client.take().or_else(|| self.callers.remove(first?));
            self.callers.retain(|caller| !caller.is_gone);
        }
        self.has_client() || self.interruption.has_come()
    }

    /// Whether the client wants the machine to stop, or has gone, or a signal has come.
    pub fn must_stop(&mut self) -> bool {
        if self.is_time_to_poll() {
            self.listen(false);
        }
        self.interruption.has_come()
            || self.client.as_ref().is_none_or(|client| client.framer.wants_stop || client.is_gone)
    }

    /// When it has been granted. Until then a wish to stop stands, also across other stops.
    pub fn forget_stop(&mut self) {
        self.client.iter_mut().for_each(|client| client.framer.wants_stop = false);
    }

    /// The body of the next packet. `None` when the client has gone, or a signal has come.
    pub fn receive(&mut self) -> Option<Vec<u8>> {
        while !self.interruption.has_come() {
            let client = self.client.as_mut()?;
            if let Some(packet) = client.framer.packets.pop_front() {
                return Some(packet);
            }
            if client.is_gone {
                break;
            }
            self.listen(true);
        }
        None
    }

    pub fn send(&mut self, bytes: &[u8]) {
        self.client.iter_mut().for_each(|client| client.write(bytes));
    }

    /// Closing a socket with unread bytes could lose our last packet, so the client's acknowledgement is awaited.
    pub fn hang_up(&mut self) {
        if let Some(mut client) = self.client.take() {
            client.read(true);
        }
    }

    fn is_time_to_poll(&mut self) -> bool {
        let is_time = self.polled.elapsed() >= POLL_INTERVAL;
        if is_time {
            self.polled = Instant::now();
        }
        is_time
    }

    /// Others are turned away, but only once it is sure that they came while the client was still there.
    fn listen(&mut self, waits: bool) {
        self.accept();
        let Some(client) = &mut self.client else { return };
        client.read(waits);
        if !self.callers.is_empty() {
            client.read(false);
            self.callers.retain(|_| client.is_gone);
        }
    }

    fn accept(&mut self) {
        let Ok((stream, _)) = self.listener.accept() else { return };
        let timeouts = stream.set_read_timeout(Some(READ_PATIENCE)).and(stream.set_write_timeout(Some(WRITE_PATIENCE)));
        let is_gone = timeouts.and(stream.set_nodelay(true)).is_err();
        if self.callers.len() == MOST_CALLERS {
            self.callers.pop_front();
        }
        self.callers.push_back(Peer { stream, framer: Framer::default(), is_gone });
    }
}

impl Peer {
    fn read(&mut self, waits: bool) {
        let mut buffer = [0; LONGEST_PACKET];
        match self.stream.set_nonblocking(!waits).and_then(|()| self.stream.read(&mut buffer)) {
            Ok(length @ 1..) => buffer[..length].iter().for_each(|&byte| self.take(byte)),
            Err(error)
                if [ErrorKind::WouldBlock, ErrorKind::TimedOut, ErrorKind::Interrupted].contains(&error.kind()) => {}
            _ => self.is_gone = true,
        }
    }

    fn write(&mut self, bytes: &[u8]) {
        self.is_gone =
            self.is_gone || self.stream.set_nonblocking(false).and_then(|()| self.stream.write_all(bytes)).is_err();
    }

    /// A damaged packet gets a `-`.
    fn take(&mut self, byte: u8) {
        // Never waiting, as this may be any caller.
        if !self.framer.take(byte) && self.stream.set_nonblocking(true).is_ok() {
            _ = self.stream.write(b"-");
        }
    }
}
