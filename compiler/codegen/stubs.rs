//! The operations that Cranelift has no instruction for, as small C functions in machine code.

use crate::mir::{Signature, Type};
use crate::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stub {
    /// `(a, b, c, d, e, f, number) -> result`. With the number last, nearly every argument is
    /// already where the kernel wants it.
    SystemCall,
    /// `(stack, code)`. Its frame record links the new stack to the old one, for traces.
    CallOnStack,
}

const X86_64_SYSTEM_CALL: &[&[u8]] = &[
    &[0x49, 0x89, 0xCA],             // mov r10, rcx
    &[0x48, 0x8B, 0x44, 0x24, 0x08], // mov rax, [rsp + 8]
    &[0x0F, 0x05],                   // syscall
    &[0xC3],                         // ret
];

const X86_64_CALL_ON_STACK: &[&[u8]] = &[
    &[0x55],                   // push rbp
    &[0x48, 0x89, 0xE5],       // mov rbp, rsp
    &[0x48, 0x83, 0xE7, 0xF0], // and rdi, -16
    &[0x48, 0x89, 0xFC],       // mov rsp, rdi
    &[0xFF, 0xD6],             // call rsi
    &[0xC9],                   // leave
    &[0xC3],                   // ret
];

const AARCH64_SYSTEM_CALL: &[u32] = &[
    0xAA06_03E8, // mov x8, x6
    0xD400_0001, // svc 0
    0xD65F_03C0, // ret
];

const AARCH64_CALL_ON_STACK: &[u32] = &[
    0xA9BF_7BFD, // stp x29, x30, [sp, -16]!
    0x9100_03FD, // mov x29, sp
    0x927C_EC1F, // and sp, x0, -16
    0xD63F_0020, // blr x1
    0x9100_03BF, // mov sp, x29
    0xA8C1_7BFD, // ldp x29, x30, [sp], 16
    0xD65F_03C0, // ret
];

impl Stub {
    pub fn name(self) -> &'static str {
        match self {
            Stub::SystemCall => "ori.systemCall",
            Stub::CallOnStack => "ori.callOnStack",
        }
    }

    pub fn signature(self) -> Signature {
        match self {
            Stub::SystemCall => Signature { parameters: vec![Type::I64; 7], results: vec![Type::I64] },
            Stub::CallOnStack => Signature { parameters: vec![Type::I64; 2], results: Vec::new() },
        }
    }

    pub fn code(self, target: Target) -> Vec<u8> {
        let bytes = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect();
        match (target, self) {
            (Target::X86_64, Stub::SystemCall) => X86_64_SYSTEM_CALL.concat(),
            (Target::X86_64, Stub::CallOnStack) => X86_64_CALL_ON_STACK.concat(),
            (Target::AArch64, Stub::SystemCall) => bytes(AARCH64_SYSTEM_CALL),
            (Target::AArch64, Stub::CallOnStack) => bytes(AARCH64_CALL_ON_STACK),
        }
    }
}
