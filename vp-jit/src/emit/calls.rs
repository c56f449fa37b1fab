//! Calls from compiled code to the system, for devices and system instructions. Either may cut the budget short.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Type, Value};
use fsvp_core::isa::{Insn, Reg};
use fsvp_core::model::Size;

use super::Emitter;
use crate::effects::Op;
use crate::frame::{self, Reason};
use crate::native;

impl Emitter<'_, '_> {
    /// Calls a function of `native` with the frame and further words.
    pub fn call(&mut self, function: *const (), words: &[Value], result: Option<Type>) -> Option<Value> {
        let params = [I64].into_iter().chain(words.iter().map(|_| I32)).map(AbiParam::new).collect();
        let returns = result.into_iter().map(AbiParam::new).collect();
        let signature = self.b.import_signature(Signature { params, returns, call_conv: self.target.host });
        let function = self.b.ins().iconst(I64, function.expose_provenance() as i64);
        let call = self.b.ins().call_indirect(signature, function, &[&[self.frame], words].concat());
        self.b.inst_results(call).first().copied()
    }

    pub fn call_bus(&mut self, op: &Op, at: Value, size: Size, value: Option<Value>) -> Value {
        let words = [self.constant(op.pc), at, value.unwrap_or(at)];
        let result = self.call_with_fuel(native::access_for(size, value.is_some()), &words, I64);
        let refused = self.b.ins().icmp_imm_s(IntCC::Equal, result, native::REFUSED);
        self.exit_if(refused, Reason::Interpret, op);
        self.b.ins().ireduce(I32, result)
    }

    pub fn call_system(&mut self, op: &Op) {
        let (operand, result) = match op.decoded.insn {
            Insn::Mrs { d, .. } => (Reg::SP, Some(d)),
            // It may write the stack pointer that is in use.
            Insn::Msr { n, .. } => (n, Some(Reg::SP)),
            _ => (Reg::SP, None),
        };
        let words = [self.constant(op.pc), self.get(op, Reg::SP), self.get(op, operand)];
        let value = self.call_with_fuel(native::system_instruction_for(op.decoded.insn), &words, I32);
        result.into_iter().for_each(|register| self.set(register, value));
    }

    fn call_with_fuel(&mut self, function: *const (), words: &[Value], result: Type) -> Value {
        let fuel = self.spend();
        self.store(fuel, frame::FUEL);
        let result = self.call(function, words, Some(result)).expect("it has a result");
        let fuel = self.load(I64, frame::FUEL);
        self.b.def_var(self.fuel, fuel);
        result
    }
}
