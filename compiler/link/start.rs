//! `_start`: calls `main(argc, argv, envp)` as a C library would, and exits with its result.

use object::elf;

use crate::target::Target;

pub struct Start {
    pub code: Vec<u8>,
    /// The relocation of the call to `main`.
    pub call_offset: u64,
    pub call_kind: u32,
    pub call_addend: i64,
}

const X86_64: &[&[u8]] = &[
    &[0x31, 0xED],                   // xor ebp, ebp
    &[0x48, 0x8B, 0x3C, 0x24],       // mov rdi, [rsp]
    &[0x48, 0x8D, 0x74, 0x24, 0x08], // lea rsi, [rsp + 8]
    &[0x48, 0x8D, 0x54, 0xFE, 0x08], // lea rdx, [rsi + 8 * rdi + 8]
    &[0xE8, 0x00, 0x00, 0x00, 0x00], // call main
    &[0x89, 0xC7],                   // mov edi, eax
    &[0xB8, 0xE7, 0x00, 0x00, 0x00], // mov eax, 231 (exit_group)
    &[0x0F, 0x05],                   // syscall
];

const AARCH64: &[u32] = &[
    0xD280_001D, // mov x29, 0
    0xF940_03E0, // ldr x0, [sp]
    0x9100_23E1, // add x1, sp, 8
    0x8B00_0C22, // add x2, x1, x0, lsl 3
    0x9100_2042, // add x2, x2, 8
    0x9400_0000, // bl main
    0xD280_0BC8, // mov x8, 94 (exit_group)
    0xD400_0001, // svc 0
];

impl Start {
    pub fn new(target: Target) -> Start {
        match target {
            Target::X86_64 => Start {
                code: X86_64.concat(),
                call_offset: 17,
                call_kind: elf::R_X86_64_PLT32,
                call_addend: -4,
            },
            Target::AArch64 => {
                let code = AARCH64.iter().flat_map(|word| word.to_le_bytes()).collect();
                Start { code, call_offset: 20, call_kind: elf::R_AARCH64_CALL26, call_addend: 0 }
            }
        }
    }
}
