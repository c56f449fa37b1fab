//! Where a board and its firmware do not fit. Sound boards have such places too, so they are told only beside a failure.

use fsvp_core::Mcu;
use fsvp_core::model::{Circuit, Level};
use fsvp_stm32f2::{Role, pin_uses, unanswered_addresses};

const MOST_ITEMS: usize = 8;

/// Pins that the test looks at or holds are left out.
pub fn pin_clues(mcu: &Mcu) -> Vec<String> {
    let circuit = &mcu.system().circuit;
    let (mut unwired, mut floating, mut misrouted) = (Vec::new(), Vec::new(), Vec::new());
    for pin in pin_uses(circuit) {
        let name = &pin.name;
        // A pin that the board does not list is alone on a net of its own name.
        let listed = pin.net.filter(|&net| circuit.net_name(net) != format!("{}.{name}", mcu.name()));
        match (listed, pin.role) {
            (Some(_), Role::OtherFunction { selected, modelled }) if !modelled.is_empty() => {
                let modelled = modelled.iter().map(|(function, signal)| format!("{signal} as AF{function}"));
                misrouted.push(format!("{name} is set to AF{selected}, but has {}", few(modelled.collect())));
            }
            _ if pin.net.is_some_and(|net| circuit.is_on_bench(net)) => {}
            (Some(net), Role::Input { .. }) if circuit.level(net) == Level::Floating => {
                floating.push(format!("{name} ({})", circuit.net_name(net)));
            }
            (Some(_), _) | (None, Role::Input { has_pull: false } | Role::OtherFunction { .. }) => {}
            // A board does not wire the memory bus pin by pin.
            (None, Role::Function(signal)) if signal.starts_with("FSMC") => {}
            (None, Role::Input { .. }) => unwired.push(format!("{name} (input)")),
            (None, Role::Output) => unwired.push(format!("{name} (output)")),
            (None, Role::Function(signal)) => unwired.push(format!("{name} ({signal})")),
        }
    }
    let lists = [("pins in use that are on no net", unwired), ("inputs that float, and read low", floating)];
    let lists =
        lists.into_iter().filter(|(_, pins)| !pins.is_empty()).map(|(what, pins)| format!("{what}: {}", few(pins)));
    lists.chain(misrouted.into_iter().take(MOST_ITEMS)).collect()
}

pub fn i2c_clues(circuit: &Circuit) -> impl Iterator<Item = String> {
    unanswered_addresses(circuit).map(|(interface, addresses)| {
        let line = |line: &str| {
            let signal = format!("{interface}.{line}");
            let pin = pin_uses(circuit).find(|pin| matches!(pin.role, Role::Function(other) if other == signal));
            pin.map_or(line.into(), |pin| format!("{line} at {}", pin.name))
        };
        let addresses = few(addresses.iter().map(|address| format!("{address:#04x}")).collect());
        let remedy = format!("check the device's 7-bit `address`, its {} and its {}", line("SCL"), line("SDA"));
        format!("{interface} has never had an acknowledge from {addresses}; {remedy}")
    })
}

fn few(items: Vec<String>) -> String {
    match items.split_at_checked(MOST_ITEMS) {
        Some((shown, rest @ [_, ..])) => format!("{} and {} more", shown.join(", "), rest.len()),
        _ => items.join(", "),
    }
}
