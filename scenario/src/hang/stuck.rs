//! The step `not_stuck`. Firmware idles in loops too, so each rule names a loop that is no way to idle.

use std::sync::Arc;
use std::time::Duration;

use fsvp_boards::Firmware;
use fsvp_core::cortex_m::{State, System};
use fsvp_core::model::Size;
use fsvp_core::{Interpreter, Machine, Mcu, Time};

use super::spin::{SYST_CSR, Wait};
use super::{Outlook, Spin, exception_name, outlook};

/// The step may fall into a handler that interrupts the loop. Uneven times do not stay in phase with its period.
const LOOKS: [Time; 4] = [Time::ZERO, Time::from_ns(137_300), Time::from_ns(619_700), Time::from_ns(2_411_900)];
const PATIENCE: Duration = Duration::from_secs(60);
/// In lower case and without underscores, parts of the names of functions in which nothing idles.
const TRAPS: [&str; 7] = ["error", "fatal", "panic", "assert", "clockconfig", "clockinit", "mspinit"];
const TICKINT: u32 = 1 << 1;
const NVIC_ISER: [u32; 4] = [0xE000_E100, 0xE000_E104, 0xE000_E108, 0xE000_E10C];
const RCC_AHB1ENR: u32 = 0x4002_3830;
const DMA_CLOCKS: u32 = 3 << 21;

/// What the core is stuck in, if that is sure.
pub fn stuck(system: &System, images: &[Arc<Firmware>], is_alone: bool) -> Option<String> {
    match system.cpu.state {
        State::Off => return Some("has no power".into()),
        State::Running => {}
        _ => return None,
    }
    let mut copy = Machine::new(vec![Mcu::new("", system.clone(), Box::new(Interpreter))], Vec::new());
    // Without its partners, the copy of one of several MCUs would not go the way that it does on the board.
    let spin = LOOKS[..if is_alone { LOOKS.len() } else { 1 }].iter().find_map(|&later| {
        copy.run_until(system.time() + later);
        Spin::find(copy.mcus()[0].system())
    })?;
    let (handler, waits) = (spin.start.cpu.ipsr, spin.waits());
    if spin.start.cpu.state != State::Running {
        return None;
    }
    if !spin.has_choice {
        return match handler {
            0 if !spin.reads.is_empty() => None,
            0 if spin.is_held_off => Some("loops for ever with interrupts disabled".into()),
            0 if spin.has_writes => None,
            0 => trap(&spin, images).map(|name| format!("loops for ever in {name}")),
            _ => Some(format!("loops for ever in the handler of {}", exception_name(handler))),
        };
    }
    let may_be_answered = |wait: &Wait| wait.is_for_input || !is_alone && !wait.is_within_chip();
    if spin.has_writes && !spin.reads.is_empty() || waits.iter().any(may_be_answered) {
        return None;
    }
    let is_set = |address, mask| spin.start.peek(address, Size::Word).is_none_or(|value| value & mask != 0);
    let is_deaf = spin.is_masked || !is_set(SYST_CSR, TICKINT) && !NVIC_ISER.iter().any(|&at| is_set(at, !0));
    let (is_handshake, is_cut_off) = (waits.iter().any(Wait::is_handshake), is_deaf || handler != 0);
    let doing = match &waits[..] {
        // DMA may bring a variable from outside.
        [] if !is_cut_off || !spin.reads.is_empty() || is_set(RCC_AHB1ENR, DMA_CLOCKS) => return None,
        [] => "waits for a variable".into(),
        _ if !is_cut_off && !is_handshake => return None,
        _ => format!("polls {}", Vec::from_iter(waits.iter().map(Wait::to_string)).join(" and ")),
    };
    match outlook(&spin, &[], PATIENCE) {
        Outlook::Never if is_cut_off => Some(format!("{doing}, and nothing can end that")),
        Outlook::Never | Outlook::Interrupted if is_handshake => Some(format!("{doing}, which does not change")),
        Outlook::Unknown => Some(format!("{doing}, and {PATIENCE:?} of host time did not show whether that ends")),
        _ => None,
    }
}

/// Start-up code may answer a failure with an empty loop on the spot, and leave the interrupts on.
fn trap<'a>(spin: &Spin, images: &'a [Arc<Firmware>]) -> Option<&'a str> {
    let functions = images.iter().flat_map(|image| image.symbols().functions());
    let mut names = functions.filter(|&(_, at, size)| spin.identity().wrapping_sub(at) < size).map(|(name, ..)| name);
    names.find(|name| TRAPS.iter().any(|part| name.to_lowercase().replace('_', "").contains(part)))
}
