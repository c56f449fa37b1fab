//! A device that remembers every access, and fails or interrupts after some. It also programs flash, and changes its
//! wait states.

use fsvp_core::isa::timing::Waits;
use fsvp_core::model::{Context, Device, Reset, Size};
use fsvp_core::{Random, Time};

/// A write here always changes the wait states.
pub const SLOW_DOWN: u32 = 0xFF8;

#[derive(Clone, Default)]
pub struct Recorder {
    /// A digest of the time, place and value of every access.
    pub history: u64,
    interrupt: bool,
}

impl Recorder {
    fn record(&mut self, cx: &Context, offset: u32, size: Size, value: Option<u32>) {
        for part in [cx.now().as_ps(), offset.into(), size.bytes().into(), value.map_or(u64::MAX, u64::from)] {
            self.history = Random::new(self.history ^ part).next_u64();
        }
        self.interrupt = false;
    }
}

impl Device for Recorder {
    fn reset(&mut self, cx: &mut Context, _: Reset) {
        cx.set_flash_waits(Waits::default());
    }

    fn deadline(&self, cx: &Context) -> Option<Time> {
        self.interrupt.then(|| cx.now() + Time::from_us(3))
    }

    fn advance(&mut self, _: &mut Context) {
        self.interrupt = false;
    }

    fn interrupts(&self) -> u32 {
        self.interrupt.into()
    }

    fn is_flash_interface(&self) -> bool {
        true
    }

    /// Every other write undoes all, so that code becomes valid again.
    fn on_flash_write(&mut self, cx: &mut Context, offset: usize, size: Size, value: u32) {
        self.record(cx, !(offset as u32), size, Some(value));
        match self.history % 2 {
            0 => cx.write_flash(offset, &value.to_le_bytes()[..size.bytes() as usize]),
            _ => {
                let image = cx.memory().image().clone();
                cx.write_flash(0, image.bytes());
            }
        }
        cx.hold_flash_until(cx.now() + Time::from_us(5));
    }

    fn read(&mut self, cx: &mut Context, offset: u32, size: Size) -> u32 {
        self.record(cx, offset, size, None);
        if self.history.is_multiple_of(16) {
            cx.bus_error();
        }
        self.history as u32 & size.mask()
    }

    fn write(&mut self, cx: &mut Context, offset: u32, size: Size, value: u32) {
        self.record(cx, offset, size, Some(value));
        self.interrupt = self.history.is_multiple_of(4);
        if offset == SLOW_DOWN || self.history.is_multiple_of(32) {
            let [code, data, prefetch] = [[3, 3, 0], [7, 0, 1], [0, 2, 0]][(self.history % 3) as usize];
            cx.set_flash_waits(Waits { code, data, prefetches: prefetch != 0 });
        }
    }
}
