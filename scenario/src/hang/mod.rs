//! Whether a core is in a loop that it cannot leave. All of it works on copies, so it costs a run nothing until it is
//! asked.

mod outlook;
mod spin;
mod stuck;

pub use outlook::{Outlook, outlook};
pub use spin::Spin;
pub(crate) use stuck::stuck;

pub fn exception_name(number: u16) -> String {
    match number {
        2..=6 => ["NMI", "HardFault", "MemManage", "BusFault", "UsageFault"][usize::from(number) - 2].into(),
        11 => "SVCall".into(),
        14 => "PendSV".into(),
        15 => "SysTick".into(),
        16.. => format!("IRQ {}", number - 16),
        _ => format!("exception {number}"),
    }
}
