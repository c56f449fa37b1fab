//! What defects do to the core.

use super::{State, System};
use crate::defect::Cells;
use crate::isa::{Decoded, Insn, ItState, timing};
use crate::model::{FOLLOWED, Size};

impl System {
    /// The bits of `mask` become `bits`. This follows every instruction, so the usual cases are quick.
    #[inline(always)]
    pub(crate) fn hold_cells(&mut self, cells: Cells, mask: u32, bits: u32, in_devices: bool) {
        match cells {
            Cells::Register(number @ ..13) => self.cpu.r[number] = self.cpu.r[number] & !mask | bits,
            Cells::Bus(address) if self.memory().read(address, 4).is_some_and(|word| word & mask == bits) => {}
            Cells::Bus(address) if !in_devices && self.memory().read(address, 1).is_none() => {}
            _ => self.change_cells(cells, mask, |_| bits, in_devices),
        }
    }

    /// The bits of `mask` take what `change` makes of the word. Devices are left alone unless `in_devices`.
    #[inline(never)]
    pub(crate) fn change_cells(&mut self, cells: Cells, mask: u32, change: impl Fn(u32) -> u32, in_devices: bool) {
        let changed = |word: u32| word & !mask | change(word) & mask;
        match cells {
            Cells::Register(15) => self.cpu.r[15] = changed(self.cpu.pc()) & !1,
            Cells::Register(number) => {
                let (before, masks) = (self.register(number), self.masks());
                self.set_register(number, changed(before));
                // An exception may have waited for this.
                if self.masks() != masks {
                    self.yield_now();
                }
            }
            Cells::Bus(address) if self.memory().read(address, 1).is_some() => {
                for byte in (0..4).filter(|byte| mask >> (8 * byte) & 0xFF != 0) {
                    self.change_byte(address.wrapping_add(byte), |old| changed(old << (8 * byte)) >> (8 * byte));
                }
            }
            Cells::Bus(address) if in_devices => {
                if self.circuit.upset_register(address, changed).is_none() {
                    let old = self.peek(address, Size::Word);
                    old.filter(|&old| changed(old) != old).and_then(|old| self.poke(address, Size::Word, changed(old)));
                }
                self.heed_circuit();
            }
            Cells::Bus(_) => {}
        }
    }

    pub(crate) fn raise_spurious(&mut self, exception: u16) {
        if self.cpu.state != State::Off {
            self.nvic.set_pending(exception, true);
        }
    }

    /// The next instruction does nothing, and is not counted.
    pub(crate) fn skip(&mut self) {
        let Some(Decoded { length, .. }) = self.next_instruction() else { return self.step_plainly() };
        self.cpu.r[15] = self.cpu.pc().wrapping_add(length.into());
        self.cpu.it = self.cpu.it.advanced();
        self.cpu.cycles += u64::from(timing::SKIPPED);
    }

    /// The next instruction decides the other way, if it decides anything.
    pub(crate) fn step_inverted(&mut self) {
        let (offset, is_taken, cycles) = match self.next_instruction().map(|decoded| (decoded.insn, decoded.cycles)) {
            Some((Insn::B { cond: Some(cond), offset }, cycles)) => (offset, self.cpu.flags.satisfy(cond), cycles),
            Some((Insn::Cbz { n, nonzero, offset }, cycles)) => (offset, (self.cpu.get(n) != 0) == nonzero, cycles),
            Some((Insn::It(state), _)) if state.cond().is_some() => {
                self.skip();
                // Bit 4 and those down to the mask's last 1 are the low bits of the conditions.
                self.cpu.it = ItState(state.0 ^ 0x1F & 0xFE << state.0.trailing_zeros());
                return;
            }
            _ => return self.step_plainly(),
        };
        if is_taken {
            return self.skip();
        }
        self.cpu.r[15] = self.cpu.pc().wrapping_add(4).wrapping_add_signed(offset);
        self.cpu.cycles += u64::from(cycles);
    }

    /// Whether software could not tell the two cores apart, but for the time.
    pub(crate) fn has_registers_of(&self, other: &System) -> bool {
        (self.registers(), self.cpu.state) == (other.registers(), other.cpu.state) && self.has_settings_of(other)
    }

    /// The bits in which their data registers differ. `None` if the cores differ in more.
    pub(crate) fn differences(&self, other: &System) -> Option<Vec<(Cells, u32)>> {
        let (mut cpu, mut differences) = (self.cpu.clone(), Vec::new());
        for number in (0..16).filter(|&number| FOLLOWED >> number & 1 != 0 && self.cpu.r[number] != other.cpu.r[number])
        {
            differences.push((Cells::Register(number), cpu.r[number] ^ other.cpu.r[number]));
            cpu.r[number] = other.cpu.r[number];
        }
        let rest = |one: &System| {
            (one.is_at_handler_start(), one.phase(), one.circuit.irq_edges, one.circuit.core_event, one.seen_pending)
        };
        let is_same = (&cpu, &self.systick, rest(self)) == (&other.cpu, &other.systick, rest(other));
        (is_same && self.has_settings_of(other)).then_some(differences)
    }

    fn has_settings_of(&self, other: &System) -> bool {
        (&self.nvic, &self.scb) == (&other.nvic, &other.scb)
            && (self.systick.settings(), self.mpu.settings()) == (other.systick.settings(), other.mpu.settings())
    }

    fn register(&self, number: usize) -> u32 {
        self.cpu.r.get(number).copied().unwrap_or_else(|| self.registers()[number])
    }

    fn masks(&self) -> (bool, u8, bool) {
        (self.cpu.primask, self.cpu.basepri, self.cpu.faultmask)
    }

    fn change_byte(&mut self, address: u32, change: impl Fn(u32) -> u32) {
        let memory = &mut self.circuit.memory;
        let Some(old) = memory.read(address, 1) else { return };
        let new = change(old) & 0xFF;
        if new != old
            && memory.write_sram(address, Size::Byte, new).is_none()
            && let Some(offset) = memory.flash().offset(address, 1)
        {
            memory.write_flash(offset, &[new as u8]);
        }
    }

    fn step_plainly(&mut self) {
        self.step();
    }

    pub(super) fn next_instruction(&self) -> Option<Decoded> {
        let halfword = |further| self.memory().read(self.cpu.pc().wrapping_add(further), 2).map(|value| value as u16);
        let flash = self.memory().flash();
        let decoded = match flash.offset(self.cpu.pc(), 2).and_then(|offset| flash.instruction(offset)) {
            Some(decoded) => decoded.under(self.flash_waits()),
            None => crate::isa::decode(halfword(0)?, halfword(2).unwrap_or(0)),
        };
        self.cpu.thumb.then_some(decoded)
    }
}
