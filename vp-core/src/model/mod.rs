//! The generic hardware models: registers, pins and nets, devices, and the circuit that joins them.

mod access;
mod address_map;
mod bench;
mod circuit;
mod context;
mod device;
mod fault;
mod flow;
mod inside;
mod memory;
mod message;
mod net;
mod propagate;
mod register;
#[cfg(test)]
mod tests;
mod trace;
mod upset;
mod wiring;

pub use address_map::{Overlap, Size, Window};
pub use bench::{Probe, Value};
pub(crate) use circuit::Crossing;
pub use circuit::{Change, Circuit, DeviceId, NetId, Placement};
pub use context::Context;
pub use device::{Device, Port, Reset};
pub use fault::{Faults, StuckBits};
pub use flow::Flow;
pub(crate) use flow::{FOLLOWED, Follower};
pub use inside::{Call, Resume};
pub use memory::Memory;
pub use message::{Character, Framing, I2c, Message, Parity, Spi, SpiClock, SpiInput, SpiMode, SpiWord};
pub use net::{Drive, Level, VDD};
pub use register::{Access, Field, FieldInfo, Layout, Register, RegisterInfo, Registers, Write};
pub use trace::Traced;
