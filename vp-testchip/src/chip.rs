//! The bare chip: a core, its memories and a clock.

use std::sync::Arc;

use fsvp_core::cortex_m::{CoreConfig, System};
use fsvp_core::model::{Circuit, Context, Device, DeviceId, Placement, Port, Reset, Window};
use fsvp_core::{Clock, Engine, Flash, Machine, Mcu, Span, Time};

#[derive(Clone)]
struct Oscillator;

impl Device for Oscillator {
    fn ports(&self) -> Vec<String> {
        vec!["CLK".into()]
    }

    fn reset(&mut self, cx: &mut Context, _: Reset) {
        cx.set_clock(Port(0), Clock::from_hz(1_000_000));
    }
}

/// It has one interrupt, and the devices that are in `circuit`.
pub fn mcu(flash: Arc<Flash>, sram: Span, mut circuit: Circuit, engine: Box<dyn Engine>) -> Mcu {
    let (oscillator, clock) = (add(&mut circuit, "oscillator", Oscillator, &[]), circuit.add_net("clock"));
    circuit.connect(oscillator, Port(0), clock);
    let config = CoreConfig { sram, interrupts: 1, clock, systick_divider: 8, systick_calibration: 0, seed: 0 };
    Mcu::new("mcu", System::new(config, flash, circuit), engine)
}

/// Adds a device that answers at these addresses.
pub fn add(circuit: &mut Circuit, name: &str, device: impl Device, spans: &[Span]) -> DeviceId {
    let id = circuit.add_device(name, Placement::OnChip, Box::new(device));
    for &Span { base, size } in spans {
        circuit.map(id, Window { base, size, widens_writes: false }).expect("the devices do not overlap");
    }
    id
}

/// It does not return early.
pub fn run_until(machine: &mut Machine, end: Time) {
    while machine.now() < end {
        machine.run_until(end);
    }
}
