//! Cranelift's settings for each target, and how MIR's types and calls map onto its own.

use cranelift_codegen::ir::{self, AbiParam, types};
use cranelift_codegen::isa::{self, CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use super::Options;
use crate::mir::{Function, Linkage, Signature, Type};
use crate::target::{Cpu, Target};

pub const ADDRESS: ir::Type = types::I64;
pub const VECTOR: ir::Type = types::I8X16;

/// Between Ori functions. It returns up to eight values in registers, where C's returns two.
pub const ORI_CONVENTION: CallConv = CallConv::Tail;
pub const C_CONVENTION: CallConv = CallConv::SystemV;

pub fn isa(options: Options, is_debugged: bool) -> OwnedTargetIsa {
    let mut shared = settings::builder();
    for (name, value) in [
        ("opt_level", if options.optimise { "speed" } else { "none" }),
        ("enable_verifier", if options.verify { "true" } else { "false" }),
        // Traces follow frame pointers, and only debuggers unwind.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", if is_debugged { "true" } else { "false" }),
        // A large frame must not step over the guard page.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("enable_multi_ret_implicit_sret", "true"),
        // This would fetch every address from a table. All our symbols are near, so without it they
        // are relative to the program counter, and the code is position-independent all the same.
        ("is_pic", "false"),
    ] {
        shared.set(name, value).expect("Cranelift has the setting");
    }
    let triple = format!("{}-unknown-linux-gnu", options.target.processor());
    let mut machine = isa::lookup_by_name(&triple).expect("Cranelift is built with both targets");
    if options.target == Target::X86_64 {
        // With this, rounding is an instruction, and Cranelift calls no library function.
        machine.enable("x86-64-v2").expect("Cranelift has the preset");
    }
    if options.cpu == Cpu::Native {
        // Cranelift fuses floats only when given its `fma` instruction, so no extension changes a result.
        cranelift_native::infer_native_flags(&mut machine).expect("this machine is one of the targets");
    }
    machine.finish(settings::Flags::new(shared)).expect("the settings agree")
}

pub fn value_type(ty: Type) -> ir::Type {
    match ty {
        Type::I8 => types::I8,
        Type::I16 => types::I16,
        Type::I32 => types::I32,
        Type::I64 => types::I64,
        Type::F32 => types::F32,
        Type::F64 => types::F64,
        Type::Vector => VECTOR,
        Type::Reference => ADDRESS,
    }
}

pub fn function_signature(function: &Function) -> ir::Signature {
    let convention = if function.linkage == Linkage::Internal { ORI_CONVENTION } else { C_CONVENTION };
    signature(&function.signature, convention)
}

pub fn signature(signature: &Signature, call_conv: CallConv) -> ir::Signature {
    let passed = |types: &[Type]| types.iter().map(|&ty| AbiParam::new(value_type(ty))).collect();
    ir::Signature { params: passed(&signature.parameters), returns: passed(&signature.results), call_conv }
}
