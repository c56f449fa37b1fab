//! The frames of GDB's packets.

use std::collections::VecDeque;

/// With its frame.
pub const LONGEST_PACKET: usize = 4096;
const MOST_QUEUED: usize = 64;

/// Finds the packets in what a client sends.
#[derive(Default)]
pub struct Framer {
    /// The start of a packet, from its `$`.
    partial: Vec<u8>,
    /// Without their frames.
    pub packets: VecDeque<Vec<u8>>,
    pub wants_stop: bool,
}

pub fn frame(body: &[u8]) -> Vec<u8> {
    [b"$", body, format!("#{:02x}", checksum(body)).as_bytes()].concat()
}

impl Framer {
    /// Acknowledgements and noise between packets are skipped. Returns `false` at the end of a damaged packet.
    pub fn take(&mut self, byte: u8) -> bool {
        match byte {
            b'$' => self.partial = vec![byte],
            0x03 if self.partial.is_empty() => self.wants_stop = true,
            _ if self.partial.is_empty() => {}
            _ => self.partial.push(byte),
        }
        let is_sound = match &self.partial[..] {
            [_, body @ .., b'#', high, low] => {
                let is_sound = [*high, *low].eq_ignore_ascii_case(format!("{:02x}", checksum(body)).as_bytes())
                    && self.packets.len() < MOST_QUEUED;
                self.packets.extend(is_sound.then(|| body.to_vec()));
                is_sound
            }
            long if long.len() >= LONGEST_PACKET => false,
            _ => return true,
        };
        self.partial.clear();
        is_sound
    }
}

fn checksum(body: &[u8]) -> u8 {
    body.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}
