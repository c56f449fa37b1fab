//! Cranelift: its settings, and the executable memory.

use std::sync::{Mutex, PoisonError};

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use crate::frame::FUEL;

/// Cranelift's buffers stay as large as the largest function made them, some MiB. So all backends share one set.
static SPARE: Mutex<Option<Box<(Context, FunctionBuilderContext)>>> = Mutex::new(None);

pub struct Backend {
    /// By [`Order`]. It is empty only while it is dropped.
    modules: Vec<JITModule>,
    /// The convention of the host's C functions.
    pub host: CallConv,
}

/// Cranelift's optimiser moves each computation to its first use.
#[derive(Clone, Copy)]
pub enum Order {
    Optimised,
    /// This compiles faster, and keeps the order that the guest's compiler chose for as few registers.
    AsEmitted,
}

/// (frame, fuel) to (exit, fuel). Regions go on to each other by tail calls.
pub fn region_signature() -> Signature {
    let pair = vec![AbiParam::new(I64); 2];
    Signature { params: pair.clone(), returns: pair, call_conv: CallConv::Tail }
}

impl Backend {
    pub fn new() -> Result<Backend, String> {
        if cfg!(any(target_endian = "big", not(target_pointer_width = "64"))) {
            return Err("it needs a little-endian 64-bit host".into());
        }
        let modules = vec![module("speed")?, module("none")?];
        let host = modules[0].isa().default_call_conv();
        Ok(Backend { modules, host })
    }

    /// Compiles a function, and returns its address. It stays valid until the backend is dropped.
    pub fn compile(
        &mut self,
        signature: Signature,
        order: Order,
        body: impl FnOnce(&mut FunctionBuilder),
    ) -> Result<usize, String> {
        let module = &mut self.modules[order as usize];
        let id = module.declare_anonymous_function(&signature).map_err(|error| error.to_string())?;
        let spare = || SPARE.lock().unwrap_or_else(PoisonError::into_inner);
        let mut buffers = spare().take().unwrap_or_else(|| Box::new((Context::new(), FunctionBuilderContext::new())));
        let (context, builder_context) = &mut *buffers;
        context.clear();
        context.func.signature = signature;
        let mut builder = FunctionBuilder::new(&mut context.func, builder_context);
        body(&mut builder);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());
        module.define_function(id, context).map_err(|error| format!("{error:?}"))?;
        *spare() = Some(buffers);
        module.finalize_definitions().map_err(|error| error.to_string())?;
        Ok(module.get_finalized_function(id).expose_provenance())
    }

    /// The C function (frame, region) to exit, through which Rust enters a region.
    pub fn trampoline(&mut self) -> Result<usize, String> {
        let word = AbiParam::new(I64);
        let signature = Signature { params: vec![word; 2], returns: vec![word], call_conv: self.host };
        self.compile(signature, Order::AsEmitted, |b| {
            let block = b.create_block();
            b.append_block_params_for_function_params(block);
            b.switch_to_block(block);
            let (frame, region) = (b.block_params(block)[0], b.block_params(block)[1]);
            let fuel = b.ins().load(I64, MemFlagsData::trusted(), frame, FUEL);
            let signature = b.import_signature(region_signature());
            let call = b.ins().call_indirect(signature, region, &[frame, fuel]);
            let (exit, fuel) = (b.inst_results(call)[0], b.inst_results(call)[1]);
            b.ins().store(MemFlagsData::trusted(), fuel, frame, FUEL);
            b.ins().return_(&[exit]);
        })
    }
}

impl Drop for Backend {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        for module in self.modules.drain(..) {
            // SAFETY: every engine that can call this code holds the `Code` that owns the backend.
            unsafe { module.free_memory() }
        }
    }
}

fn module(opt_level: &str) -> Result<JITModule, String> {
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", opt_level),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        ("enable_verifier", verify),
    ] {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    let isa = cranelift_native::builder()?.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())?;
    Ok(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())))
}
