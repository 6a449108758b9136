//! The operations that Cranelift has no instruction for, as small C functions in machine code.

use crate::mir::{KernelEntry, Signature, Type};
use crate::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stub {
    /// Takes the operation's first operand last, as in `(a, b, c, d, e, f, number) -> result`. That
    /// way nearly every argument is already where the kernel wants it.
    SystemCall(KernelEntry),
    /// `(stack, code)`. Its frame record links the new stack to the old one, for traces.
    CallOnStack,
}

const X86_64_SYSTEM_CALL: &[&[u8]] = &[
    &[0x49, 0x89, 0xCA],             // mov r10, rcx
    &[0x48, 0x8B, 0x44, 0x24, 0x08], // mov rax, [rsp + 8]
    &[0x0F, 0x05],                   // syscall
    &[0xC3],                         // ret
];

const X86_64_DIRECT_CALL: &[&[u8]] = &[
    &[0xFF, 0xE2], // jmp rdx
];

/// The child has the parent's stack pointer, and never returns, so it writes only below the
/// parent's frames.
const X86_64_CLONING_CALL: &[&[u8]] = &[
    &[0x49, 0x89, 0xF1], // mov r9, rsi
    &[0x31, 0xF6],       // xor esi, esi
    &[0x89, 0xC8],       // mov eax, ecx
    &[0x0F, 0x05],       // syscall
    &[0x48, 0x85, 0xC0], // test rax, rax
    &[0x74, 0x01],       // jz child
    &[0xC3],             // ret
    &[0x48, 0x89, 0xD7], // child: mov rdi, rdx
    &[0x41, 0xFF, 0xE1], // jmp r9
];

const X86_64_SYSTEM_CALL_ON_STACK: &[&[u8]] = &[
    &[0x48, 0x89, 0xFC], // mov rsp, rdi
    &[0x89, 0xF0],       // mov eax, esi
    &[0x0F, 0x05],       // syscall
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

const AARCH64_DIRECT_CALL: &[u32] = &[
    0xAA02_03F0, // mov x16, x2
    0xD61F_0200, // br x16
];

const AARCH64_CLONING_CALL: &[u32] = &[
    0xAA01_03F0, // mov x16, x1
    0xD280_0001, // mov x1, 0
    0xAA03_03E8, // mov x8, x3
    0xD400_0001, // svc 0
    0xB400_0040, // cbz x0, child
    0xD65F_03C0, // ret
    0xAA02_03E0, // child: mov x0, x2
    0xD61F_0200, // br x16
];

const AARCH64_SYSTEM_CALL_ON_STACK: &[u32] = &[
    0x9100_001F, // mov sp, x0
    0xAA01_03E8, // mov x8, x1
    0xD400_0001, // svc 0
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
            Stub::SystemCall(KernelEntry::Plain) => "ori.systemCall",
            Stub::SystemCall(KernelEntry::Direct) => "ori.callKernelCode",
            Stub::SystemCall(KernelEntry::Cloning) => "ori.cloneAndCall",
            Stub::SystemCall(KernelEntry::OnStack) => "ori.systemCallOnStack",
            Stub::CallOnStack => "ori.callOnStack",
        }
    }

    pub fn signature(self) -> Signature {
        match self {
            Stub::SystemCall(entry) => {
                Signature::new(vec![Type::I64; entry.operand_count()], vec![Type::I64])
            }
            Stub::CallOnStack => Signature::new(vec![Type::I64; 2], Vec::new()),
        }
    }

    pub fn code(self, target: Target) -> Vec<u8> {
        let (x86_64, aarch64) = match self {
            Stub::SystemCall(KernelEntry::Plain) => (X86_64_SYSTEM_CALL, AARCH64_SYSTEM_CALL),
            Stub::SystemCall(KernelEntry::Direct) => (X86_64_DIRECT_CALL, AARCH64_DIRECT_CALL),
            Stub::SystemCall(KernelEntry::Cloning) => (X86_64_CLONING_CALL, AARCH64_CLONING_CALL),
            Stub::SystemCall(KernelEntry::OnStack) => {
                (X86_64_SYSTEM_CALL_ON_STACK, AARCH64_SYSTEM_CALL_ON_STACK)
            }
            Stub::CallOnStack => (X86_64_CALL_ON_STACK, AARCH64_CALL_ON_STACK),
        };
        match target {
            Target::X86_64 => x86_64.concat(),
            Target::AArch64 => aarch64.iter().flat_map(|word| word.to_le_bytes()).collect(),
        }
    }
}
