//! Loads and stores. SRAM and flash take a range check, and devices a call. Every check comes before any effect.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use fsvp_core::Span;
use fsvp_core::isa::{Address, Indexing, Insn, Offset, Reg};
use fsvp_core::model::Size;

use super::Emitter;
use crate::code::Guard;
use crate::effects::Op;
use crate::frame::{self, Reason};
use crate::profile::Reach;
use crate::settings::Optimisation;

pub const GUEST: MemFlagsData = MemFlagsData::new().with_notrap();

/// The new value of a base that is written back, and by how much it has moved if that is fixed.
type NewBase = (Reg, Value, Option<i32>);
/// An address on the host, as a value and a constant.
type Pointer = (Value, i32);

impl Emitter<'_, '_> {
    /// Returns what it loads into the PC.
    pub fn transfer(&mut self, op: &Op) -> Option<Value> {
        let (loaded, new_base) = match op.decoded.insn {
            Insn::Load { t, size, signed, address, .. } => {
                let (at, new_base) = self.resolve(op, address);
                let value = match self.literal(op).filter(|_| t != Reg::PC) {
                    Some(value) => {
                        self.charge_reads(op, 1, None);
                        if !signed {
                            self.set_constant(t, value);
                            return None;
                        }
                        self.constant(value)
                    }
                    None if op.calls_out() => self.call_bus(op, at, size, None),
                    None => self.load_memory(op, at, size, t == Reg::PC),
                };
                (vec![(t, if signed { self.extract(value, 0, 8 * size.bytes(), true) } else { value })], new_base)
            }
            Insn::Store { t, size, address, .. } => {
                let ((at, new_base), value) = (self.resolve(op, address), self.get(op, t));
                if op.calls_out() {
                    self.call_bus(op, at, size, Some(value));
                } else {
                    let (pointer, offset) = self.pointer(op, at, size.bytes(), false);
                    match size {
                        Size::Byte => self.b.ins().istore8(GUEST, value, pointer, offset),
                        Size::Half => self.b.ins().istore16(GUEST, value, pointer, offset),
                        Size::Word => self.b.ins().store(GUEST, value, pointer, offset),
                    };
                }
                (Vec::new(), new_base)
            }
            Insn::LoadDual { t, t2, address } | Insn::StoreDual { t, t2, address } => {
                let (at, new_base) = self.resolve(op, address);
                (self.words(op, at, vec![t, t2]), new_base)
            }
            Insn::LoadMultiple { n, list, decrement, writeback }
            | Insn::StoreMultiple { n, list, decrement, writeback } => {
                let (base, step) = (self.get(op, n), list.count_ones() as i32 * if decrement { -4 } else { 4 });
                let moved = self.plus(base, step);
                (
                    self.words(op, if decrement { moved } else { base }, Reg::list(list).collect()),
                    writeback.then_some((n, moved, Some(step))),
                )
            }
            Insn::TableBranch { n, m, size } => {
                let (table, index) = (self.get(op, n), self.get(op, m));
                let offset = self.shifted_left(index, size.bytes().ilog2());
                let at = self.b.ins().iadd(table, offset);
                let entry = self.load_memory(op, at, size, false);
                let distance = self.b.ins().iadd(entry, entry);
                return Some(self.b.ins().iadd_imm_u(distance, i64::from(op.pc_value() | 1)));
            }
            other => unreachable!("{other:?} is no load or store"),
        };
        let (mut target, known) = (None, new_base.and_then(|(base, _, step)| self.known(base)?.moved(step?)));
        for (register, value) in loaded {
            if register == Reg::PC {
                target = Some(value);
            } else {
                self.set(register, value);
            }
        }
        new_base.into_iter().for_each(|(base, value, _)| self.set_pointer(base, value, known));
        target
    }

    /// A constant in flash is one on the host too. If the firmware changes its page, the region is dropped.
    fn literal(&self, op: &Op) -> Option<u32> {
        let (address, size) = op.literal().filter(|_| op.settings.uses(Optimisation::Literals))?;
        self.target.flash.read(address, size as usize)
    }

    /// Gives the address to access.
    fn resolve(&mut self, op: &Op, address: Address) -> (Value, Option<NewBase>) {
        let base = if address.base == Reg::PC { self.constant(op.pc_value() & !3) } else { self.get(op, address.base) };
        let moved = match address.offset {
            Offset::Imm(offset) => self.plus(base, offset.into()),
            Offset::Reg { m, shift } => {
                let index = self.get(op, m);
                let offset = self.shifted_left(index, shift.into());
                self.b.ins().iadd(base, offset)
            }
        };
        let step = if let Offset::Imm(offset) = address.offset { Some(offset.into()) } else { None };
        let new_base = (address.indexing != Indexing::Offset).then_some((address.base, moved, step));
        (if address.indexing == Indexing::Post { base } else { moved }, new_base)
    }

    fn load_memory(&mut self, op: &Op, at: Value, size: Size, aligned: bool) -> Value {
        let (pointer, offset) = self.pointer(op, at, size.bytes(), aligned);
        match size {
            Size::Byte => self.b.ins().uload8(I32, GUEST, pointer, offset),
            Size::Half => self.b.ins().uload16(I32, GUEST, pointer, offset),
            Size::Word => self.b.ins().load(I32, GUEST, pointer, offset),
        }
    }

    /// Stores the registers from `at` up, or returns what is to be loaded into them.
    fn words(&mut self, op: &Op, at: Value, registers: Vec<Reg>) -> Vec<(Reg, Value)> {
        let (pointer, first) = self.pointer(op, at, 4 * registers.len() as u32, true);
        let places = registers.into_iter().zip((first..).step_by(4));
        if matches!(op.decoded.insn, Insn::LoadDual { .. } | Insn::LoadMultiple { .. }) {
            return places
                .map(|(register, offset)| (register, self.b.ins().load(I32, GUEST, pointer, offset)))
                .collect();
        }
        for (register, offset) in places {
            let value = self.get(op, register);
            self.b.ins().store(GUEST, value, pointer, offset);
        }
        Vec::new()
    }

    /// The host address of `length` bytes in SRAM, or in flash too for a load that was seen to go there.
    fn pointer(&mut self, op: &Op, at: Value, length: u32, aligned: bool) -> Pointer {
        let (mut outside, mut offset) = self.locate(at, length, aligned, self.target.sram);
        let extent = op.extent();
        let (base, first) = extent.map_or((at, 0), |extent| (self.get(op, extent.base), extent.first));
        let wide = self.b.ins().uextend(I64, base);
        let in_sram = (self.b.ins().iadd(self.sram, wide), first);
        if op.reach != Reach::Flash {
            match extent {
                Some(extent) => self.check_extent(op, extent, base),
                None => self.exit_if(outside, Reason::Miss, op),
            }
            let stop = match self.target.guard {
                Guard::Rights => self.forbids(op, offset, length),
                Guard::Writes if op.stores() => self.is_watched(offset, length),
                _ => return in_sram,
            };
            self.exit_if(stop, Reason::Interpret, op);
            return in_sram;
        }
        let (mut outside_flash, flash_offset) = self.locate(at, length, aligned, self.target.flash.span());
        if self.target.guard == Guard::Rights {
            let start = self.b.ins().iconst(I64, 0);
            offset = self.b.ins().select(outside, start, offset);
            let (forbidden, unknown) = (self.forbids(op, offset, length), self.leaves_code(at, length - 1));
            (outside, outside_flash) = (self.b.ins().bor(outside, forbidden), self.b.ins().bor(outside_flash, unknown));
        }
        let flash = self.load(I64, frame::FLASH);
        let (in_flash, in_neither) =
            (self.b.ins().iadd(flash, flash_offset), self.b.ins().band(outside, outside_flash));
        self.exit_if(in_neither, Reason::Miss, op);
        self.charge_reads(op, length.div_ceil(4), Some(outside));
        (self.b.ins().select(outside, in_flash, in_sram.0), 0)
    }

    /// Whether the bytes are not all in `span`, and their offset in it.
    pub fn locate(&mut self, at: Value, length: u32, aligned: bool, span: Span) -> (Value, Value) {
        let offset = self.plus(at, span.base.wrapping_neg() as i32);
        // Rotated, an offset that is not aligned is too large, so one comparison checks both.
        let turn = if aligned { 2 } else { 0 };
        let rotated = self.rotated(offset, turn);
        let outside =
            self.b.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, rotated, i64::from(span.size - length) >> turn);
        (outside, self.b.ins().uextend(I64, offset))
    }
}
