//! Where the core's reads and writes go: SRAM, flash, the bit-band aliases, its own registers, or a device.

use std::ops::Range;

use super::itm::ITM;
use super::mpu::{READ, WRITE};
use super::scs::{STIR, USERSETMPEND};
use super::{Fault, System};
use crate::isa::{self, Decoded};
use crate::model::Size;

/// Up to their bit-band alias.
const PERIPHERALS: Range<u32> = 0x4000_0000..0x4200_0000;
const PRIVATE: Range<u32> = 0xE000_0000..0xE010_0000;

impl System {
    /// A read by the running code, at any alignment.
    #[inline]
    pub fn load(&mut self, address: u32, size: Size) -> Result<u32, Fault> {
        self.check_access(address, size.bytes(), READ, self.cpu.is_privileged())?;
        self.read_bus(address, size).inspect(|&value| self.observe_access(address, size, value, false))
    }

    /// A write by the running code, at any alignment.
    #[inline]
    pub fn store(&mut self, address: u32, size: Size, value: u32) -> Result<(), Fault> {
        self.check_access(address, size.bytes(), WRITE, self.cpu.is_privileged())?;
        self.write_bus(address, size, value).inspect(|()| self.observe_access(address, size, value, true))
    }

    /// As [`load`](Self::load), or with a value as [`store`](Self::store), where the address is aligned and likely to be
    /// a peripheral's.
    #[inline(always)]
    pub fn access_peripheral(&mut self, address: u32, size: Size, write: Option<u32>) -> Result<u32, Fault> {
        let is_direct = PERIPHERALS.contains(&address) && !self.circuit.is_followed();
        match write {
            _ if is_direct => {
                let right = if write.is_some() { WRITE } else { READ };
                self.check_access(address, size.bytes(), right, self.cpu.is_privileged())?;
                let result = self.reach_device(address, size, write.map(|value| value & size.mask()));
                result.ok_or(Fault::DataError(address))
            }
            Some(value) => self.store(address, size, value).map(|()| 0),
            None => self.load(address, size),
        }
    }

    /// A read that the MPU does not see.
    #[inline]
    pub(super) fn read_bus(&mut self, address: u32, size: Size) -> Result<u32, Fault> {
        self.circuit.follow_access(address, size.bytes(), false);
        match self.memory().read_sram(address, size.bytes() as usize) {
            Some(value) => Ok(value),
            None => self.access_outside_sram(address, size, None),
        }
    }

    #[inline]
    pub(super) fn write_bus(&mut self, address: u32, size: Size, value: u32) -> Result<(), Fault> {
        self.circuit.follow_access(address, size.bytes(), true);
        match self.circuit.memory.write_sram(address, size, value) {
            Some(()) => Ok(()),
            None => self.access_outside_sram(address, size, Some(value & size.mask())).map(drop),
        }
    }

    /// Reads as a debugger does: privileged, and with no effect on the machine.
    pub fn peek(&self, address: u32, size: Size) -> Option<u32> {
        self.memory().read(address, size.bytes() as usize).or_else(|| {
            // On a copy, no model needs a second way to be read.
            let mut copy = self.clone();
            copy.cpu.unprivileged = false;
            copy.read_bus(address, size).ok()
        })
    }

    /// Code outside flash is decoded anew each time, so it may be rewritten at will.
    #[cold]
    pub(super) fn fetch_outside_flash(&mut self, pc: u32) -> Result<Decoded, Fault> {
        if matches!(pc >> 29, 2 | 5..) {
            return Err(Fault::ExecuteNever);
        }
        if self.circuit.is_mapped(pc) {
            self.not_modelled("core", "running code outside flash and SRAM");
        }
        let halfword = |address| self.memory().read_sram(address, 2).map(|value| value as u16).ok_or(Fault::FetchError);
        let first = halfword(pc)?;
        Ok(isa::decode(first, if isa::is_wide(first) { halfword(pc + 2)? } else { 0 }))
    }

    /// Whether unprivileged code, LDRT or STRT may reach this address, if it is one of the core's own.
    pub(super) fn check_unprivileged(&self, address: u32) -> Result<(), Fault> {
        let allowed = !PRIVATE.contains(&address)
            || ITM.contains(&address)
            || address == STIR && self.scb.ccr & USERSETMPEND != 0;
        allowed.then_some(()).ok_or(Fault::DataError(address))
    }

    fn access_outside_sram(&mut self, address: u32, size: Size, write: Option<u32>) -> Result<u32, Fault> {
        self.last_access_outside_sram = Some(address);
        if let Some(value) = self.memory().flash().read(address, size.bytes() as usize).filter(|_| write.is_none()) {
            self.cpu.cycles += u64::from(self.flash_waits().of_read());
            return Ok(value);
        }
        if address & (size.bytes() - 1) != 0 {
            return self.access_by_bytes(address, size, write);
        }
        if matches!(address >> 24, 0x22 | 0x23 | 0x42 | 0x43) {
            let result = self.access_bit_band(address, size, write);
            self.last_access_outside_sram = Some(address);
            return result.map_err(|_| Fault::DataError(address));
        }
        if PRIVATE.contains(&address) {
            if !self.cpu.is_privileged() {
                self.check_unprivileged(address)?;
            }
            // A chip may add blocks of its own after the core's.
            if address < 0xE004_0000 || !self.circuit.is_mapped(address) {
                return Ok(self.access_private(address, size, write));
            }
        }
        self.access_device(address, size, write).ok_or(Fault::DataError(address))
    }

    fn access_by_bytes(&mut self, address: u32, size: Size, write: Option<u32>) -> Result<u32, Fault> {
        (0..size.bytes()).try_fold(0, |value, i| {
            let address = address.wrapping_add(i);
            match write {
                Some(word) => self.write_bus(address, Size::Byte, word >> (8 * i)).map(|()| 0),
                None => self.read_bus(address, Size::Byte).map(|byte| value | byte << (8 * i)),
            }
        })
    }

    /// The bus reads, changes and writes the real location, at the width of the access.
    fn access_bit_band(&mut self, alias: u32, size: Size, write: Option<u32>) -> Result<u32, Fault> {
        let bit_number = (alias & 0x01FF_FFFF) / 4;
        let address = alias & 0xF000_0000 | (bit_number / 8) & !(size.bytes() - 1);
        let bit = bit_number % (8 * size.bytes());
        let word = self.read_bus(address, size)?;
        if let Some(value) = write {
            self.write_bus(address, size, word & !(1 << bit) | (value & 1) << bit)?;
        }
        Ok(word >> bit & 1)
    }

    fn access_private(&mut self, address: u32, size: Size, write: Option<u32>) -> u32 {
        let shift = address % 4 * 8;
        match write {
            Some(value) => {
                self.write_private(address & !3, value << shift, size.mask() << shift);
                0
            }
            None => self.read_private(address & !3) >> shift & size.mask(),
        }
    }

    #[inline(never)]
    fn access_device(&mut self, address: u32, size: Size, write: Option<u32>) -> Option<u32> {
        self.reach_device(address, size, write)
    }

    /// Compiled code has a copy for each size and direction.
    #[inline(always)]
    fn reach_device(&mut self, address: u32, size: Size, write: Option<u32>) -> Option<u32> {
        self.circuit.set_now(self.time());
        self.circuit.pc = Some(self.cpu.pc());
        let result = self.circuit.access(address, size, write);
        self.circuit.settle();
        self.circuit.pc = None;
        self.heed_circuit();
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cortex_m::CoreConfig;
    use crate::model::Circuit;
    use crate::{Flash, Span};

    #[test]
    fn an_instruction_cannot_reach_from_flash_into_sram() {
        let (flash, sram) = (Span { base: 0x1FFF_FF00, size: 256 }, Span { base: 0x2000_0000, size: 256 });
        let mut circuit = Circuit::default();
        let clock = circuit.add_net("clock");
        let config = CoreConfig { sram, interrupts: 1, clock, systick_divider: 8, systick_calibration: 0, seed: 0 };
        let mut system = System::new(config, Flash::new(flash, &[]).into(), circuit);
        // The last halfword of erased flash starts a wide instruction.
        system.jump_to_vector(sram.base - 1);
        system.step();
        assert_eq!(system.last_fault().map(|record| record.fault), Some(Fault::FetchError));
    }
}
