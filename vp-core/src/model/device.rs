//! What every on-chip and off-chip model implements.

use std::any::Any;

use dyn_clone::DynClone;

use super::{
    Access, Call, Context, Faults, Level, Message, Register, RegisterInfo, Registers, Resume, Size, Value, Write,
};
use crate::Time;

/// One of a device's connections, by its position in [`Device::ports`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Port(pub u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reset {
    /// The supply came up. Only this one reaches off-chip devices.
    Power,
    /// The core's SYSRESETREQ.
    Software,
    Watchdog,
    WindowWatchdog,
    /// The reset pin.
    Pin,
    /// A low-power mode was entered that the option bytes forbid.
    LowPower,
    /// The core's supply is back after [`Context::cut_core_supply`]. SRAM has lost its contents.
    Standby,
    /// This device alone, through [`Context::reset_others`].
    Device,
}

/// A hardware model: a plain value, with no locks, host time or I/O.
///
/// Nothing is ticked. The circuit calls [`advance`](Self::advance) at the device's deadline and before every other
/// hook, and afterwards asks for [`deadline`](Self::deadline) and [`interrupts`](Self::interrupts). A model must give
/// the same results however often `advance` is called.
#[allow(unused_variables)]
pub trait Device: Any + DynClone + Send + Sync {
    /// The names by which descriptions connect the ports.
    fn ports(&self) -> Vec<String> {
        Vec::new()
    }

    /// Puts the device in its reset state. After [`Reset::Power`] its pins float and its clocks stand until driven.
    /// `advance` is not called first in that case.
    fn reset(&mut self, cx: &mut Context, cause: Reset);

    /// The supply is about to go. No hook follows until the next [`Reset::Power`].
    fn power_off(&mut self, cx: &mut Context) {}

    /// Catches up to `cx.now()`. The clocks have not changed since the last call.
    fn advance(&mut self, cx: &mut Context) {}

    /// The next moment at which something changes that others can see without asking: a pin, a message, an interrupt.
    fn deadline(&self, cx: &Context) -> Option<Time> {
        None
    }

    /// The levels of the interrupt lines; line 0 is bit 0.
    fn interrupts(&self) -> u32 {
        0
    }

    /// The edge hook: the level of the net at `port` has changed.
    fn on_level(&mut self, cx: &mut Context, port: Port, level: Level) {}

    /// The access hook: another device is about to sample a net on which this one called [`Context::watch_samples`].
    /// What it drives here is what the other reads.
    #[doc(hidden)]
    fn on_sample(&mut self, cx: &mut Context, port: Port) {}

    /// [`Context::edges_are_wanted`] may give another answer for `port`.
    #[doc(hidden)]
    fn on_interest(&mut self, cx: &mut Context, port: Port) {}

    /// The clock at `port` has changed.
    #[doc(hidden)]
    fn on_clock(&mut self, cx: &mut Context, port: Port) {}

    fn on_message(&mut self, cx: &mut Context, port: Port, message: Message) {}

    /// What a test can set, and see once the device has given it to [`Context::show`].
    fn values(&self) -> Vec<Value> {
        Vec::new()
    }

    /// A test sets the value at this position, within its range. The board may be without power.
    fn set_value(&mut self, cx: &mut Context, index: usize, value: i64) {}

    /// They replace the earlier ones, and outlast the power.
    #[doc(hidden)]
    fn set_faults(&mut self, cx: &mut Context, faults: &Faults) {}

    /// The port whose clock the bus needs, for good. Without it, reads give 0, writes are lost, and both are reported.
    #[doc(hidden)]
    fn bus_clock(&self) -> Option<Port> {
        None
    }

    /// Whether it is the one device that gets [`on_flash_write`](Self::on_flash_write).
    #[doc(hidden)]
    fn is_flash_interface(&self) -> bool {
        false
    }

    /// A bus master writes at this offset in flash.
    #[doc(hidden)]
    fn on_flash_write(&mut self, cx: &mut Context, offset: usize, size: Size, value: u32) {}

    /// The firmware calls a function for which this device stands in.
    #[doc(hidden)]
    fn on_call(&mut self, cx: &mut Context, call: Call) -> Resume {
        Resume::Proceed
    }

    #[doc(hidden)]
    fn registers(&mut self) -> Option<&mut Registers> {
        None
    }

    /// Brings `register` up to date for a read.
    #[doc(hidden)]
    fn before_read(&mut self, cx: &mut Context, register: Register) {}

    /// The side effects of a read.
    #[doc(hidden)]
    fn after_read(&mut self, cx: &mut Context, register: Register) {}

    /// `register` has just been read. Up to when, or to the deadline, does it stay as it is while reading it again has
    /// no further effect? A loop that polls it is skipped that far. `None` if that is not known.
    #[doc(hidden)]
    fn steady_until(&self, cx: &Context, register: Register) -> Option<Time> {
        None
    }

    /// The side effects of a write. To refuse it, put `write.before` back.
    #[doc(hidden)]
    fn after_write(&mut self, cx: &mut Context, write: &Write) {}

    /// An aligned bus read. Only devices that are not made of registers replace it.
    #[inline(always)]
    fn read(&mut self, cx: &mut Context, offset: u32, size: Size) -> u32 {
        let Some(info) = locate(self.registers(), cx, offset) else { return 0 };
        if info.is_unmodelled() {
            cx.not_modelled(info.name);
        }
        let shift = offset % 4 * 8;
        self.before_read(cx, info.register);
        let word = self.registers().map_or(0, |regs| regs.bus_read(info, size.mask() << shift));
        self.after_read(cx, info.register);
        word >> shift & size.mask()
    }

    /// An aligned bus write. Only devices that are not made of registers replace it.
    #[inline(always)]
    fn write(&mut self, cx: &mut Context, offset: u32, size: Size, value: u32) {
        let Some(info) = locate(self.registers(), cx, offset) else { return };
        let Some(regs) = self.registers() else { return };
        let shift = offset % 4 * 8;
        let write = regs.bus_write(info, value << shift, size.mask() << shift);
        if (write.before ^ write.after) & info.mask(Access::unmodelled) != 0 {
            report_unmodelled(cx, info, &write);
        }
        self.after_write(cx, &write);
    }

    /// With the hooks around it, in one virtual call. Not for models to replace.
    #[doc(hidden)]
    fn whole_read(&mut self, cx: &mut Context, offset: u32, size: Size) -> u32 {
        self.advance(cx);
        let value = self.read(cx, offset, size);
        cx.announce(self.deadline(cx), self.interrupts());
        value
    }

    /// As [`whole_read`](Self::whole_read).
    #[doc(hidden)]
    fn whole_write(&mut self, cx: &mut Context, offset: u32, size: Size, value: u32) {
        self.advance(cx);
        self.write(cx, offset, size, value);
        cx.announce(self.deadline(cx), self.interrupts());
    }
}

dyn_clone::clone_trait_object!(Device);

#[inline]
fn locate(registers: Option<&mut Registers>, cx: &mut Context, offset: u32) -> Option<&'static RegisterInfo> {
    let info = registers.and_then(|registers| registers.layout().at(offset));
    if info.is_none() {
        report_reserved(cx, offset);
    }
    info
}

#[cold]
fn report_reserved(cx: &mut Context, offset: u32) {
    cx.not_modelled(format_args!("offset {offset:#05x}"));
}

#[cold]
fn report_unmodelled(cx: &mut Context, info: &RegisterInfo, write: &Write) {
    for field in info.fields.iter().filter(|field| field.access == Access::unmodelled) {
        if write.changed(field.field) && field.field.of(write.after) != field.field.of(info.reset) {
            cx.not_modelled(format_args!("{}.{}", info.name, field.name));
        }
    }
}
