//! The tables with which a debugger finds each frame's caller.

use std::ops::Range;

use gimli::write::{CallFrameInstruction, FrameDescriptionEntry, FrameTable};
use gimli::{AArch64, Register, X86_64};

use super::{Placed, in_text};
use crate::codegen::Program;
use crate::codegen::stubs::Stub;
use crate::target::Target;

pub struct Registers {
    pub frame: Register,
    stack: Register,
    return_address: Register,
}

impl Registers {
    pub fn of(target: Target) -> Registers {
        match target {
            Target::X86_64 => {
                Registers { frame: X86_64::RBP, stack: X86_64::RSP, return_address: X86_64::RA }
            }
            Target::AArch64 => {
                Registers { frame: AArch64::X29, stack: AArch64::SP, return_address: AArch64::X30 }
            }
        }
    }
}

pub fn table(program: &Program, functions: &[Placed], stubs: &[(Stub, Range<u64>)]) -> FrameTable {
    let mut table = FrameTable::default();
    let common =
        table.add_cie(program.isa.create_systemv_cie().expect("both targets unwind as System V does"));
    for function in functions {
        if let Some(unwind) = &function.map.unwind {
            let mut entry = unwind.to_fde(in_text(function.extent.start));
            describe_returns(&mut entry, &function.code.bytes, program.target);
            table.add_fde(common, entry);
        }
    }
    for (stub, extent) in stubs {
        let mut entry = FrameDescriptionEntry::new(in_text(extent.start), (extent.end - extent.start) as u32);
        if *stub == Stub::CallOnStack {
            // This makes it the outermost frame: beyond it is only the runtime's start, on another stack.
            entry.add_instruction(
                0,
                CallFrameInstruction::Undefined(Registers::of(program.target).return_address),
            );
        }
        table.add_fde(common, entry);
    }
    table
}

/// Cranelift describes only prologues, but at a return the frame pointer is already the caller's.
fn describe_returns(entry: &mut FrameDescriptionEntry, code: &[u8], target: Target) {
    let (leaving, alignment, return_size, pushed): (&[u8], _, _, _) = match target {
        // mov rsp, rbp; pop rbp; ret
        Target::X86_64 => (&[0x48, 0x89, 0xEC, 0x5D, 0xC3], 1, 1, 8),
        // ldp x29, x30, [sp], 16; ret
        Target::AArch64 => (&[0xFD, 0x7B, 0xC1, 0xA8, 0xC0, 0x03, 0x5F, 0xD6], 4, 4, 0),
    };
    let registers = Registers::of(target);
    let windows = code.windows(leaving.len()).enumerate().step_by(alignment);
    for (start, _) in windows.filter(|&(_, bytes)| bytes == leaving) {
        let end = (start + leaving.len()) as u32;
        for instruction in [
            CallFrameInstruction::RememberState,
            CallFrameInstruction::Cfa(registers.stack, pushed),
            CallFrameInstruction::Restore(registers.frame),
            CallFrameInstruction::Restore(registers.return_address),
        ] {
            entry.add_instruction(end - return_size, instruction);
        }
        entry.add_instruction(end, CallFrameInstruction::RestoreState);
    }
}
