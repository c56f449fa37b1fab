//! `bus.pcapng`: the F-parameters and the safety PDUs, framed as PROFINET.

use std::io::{self, Write};

use fsvp_core::Time;
use pcap_file::DataLink;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketBlock;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionBlock;

use crate::profinet::Station;
use crate::{Event, Telegram, Trace};

pub fn write(out: &mut impl Write, trace: &Trace, events: &[(Time, &Event)]) -> io::Result<()> {
    let mut out = begin(out)?;
    let mut stations =
        Vec::from_iter(trace.modules.iter().zip(0..).map(|(module, number)| Station::new(number, module)));
    for &(at, event) in events {
        let frames = match event {
            Event::Bus(module, Telegram::Parameters(record)) => stations[*module].parameterise(record),
            Event::Bus(module, Telegram::Output(pdu)) => vec![stations[*module].cyclic(at, false, pdu)],
            Event::Bus(module, Telegram::Input(pdu)) => vec![stations[*module].cyclic(at, true, pdu)],
            _ => continue,
        };
        for frame in frames {
            let (timestamp, original_len) = (at.into(), frame.len() as u32);
            let packet = EnhancedPacketBlock {
                interface_id: 0,
                timestamp,
                original_len,
                data: frame.into(),
                options: Vec::new(),
            };
            out.write_pcapng_block(packet).map_err(io::Error::other)?;
        }
    }
    Ok(())
}

/// Writes a header without options, where Wireshark would name itself.
pub fn begin<W: Write>(out: W) -> io::Result<PcapNgWriter<W>> {
    let mut out = PcapNgWriter::new(out).map_err(io::Error::other)?;
    let interface = InterfaceDescriptionBlock { linktype: DataLink::ETHERNET, snaplen: 0, options: Vec::new() };
    out.write_pcapng_block(interface).map_err(io::Error::other)?;
    Ok(out)
}
