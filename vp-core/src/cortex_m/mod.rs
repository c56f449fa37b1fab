//! The Cortex-M3 with its memories and bus, and the reference interpreter.

mod alu;
mod budget;
mod bus;
mod cpu;
mod debug;
mod defect;
mod exception;
mod execute;
mod fault;
mod files;
mod follow;
mod itm;
mod load_store;
mod mpu;
mod nvic;
mod observe;
mod profile;
mod scs;
mod semihosting;
mod special;
mod system;
mod systick;
mod tally;
mod wait;

pub use cpu::{Cpu, Flags, State};
pub use debug::{REGISTERS, SPECIAL_REGISTERS};
pub use fault::{Fault, FaultRecord};
pub use files::Files;
pub use mpu::Protection;
pub use observe::{Access, Ending, Observation};
pub use profile::{CallNode, Handler, Profile};
pub use system::{CoreConfig, System};
pub use wait::Wait;
