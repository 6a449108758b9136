//! The relocations that Cranelift emits, as the two processors' ELF supplements define them.

use object::read::elf::ElfSymbol64;
use object::{LittleEndian, Object, Relocation, RelocationFlags, RelocationTarget, elf};

use super::{Input, LinkError};

pub fn kind_and_symbol<'data, 'file>(
    input: &'file Input<'data>,
    relocation: &Relocation,
) -> (u32, ElfSymbol64<'data, 'file, LittleEndian>) {
    let (RelocationTarget::Symbol(symbol), RelocationFlags::Elf { r_type }) =
        (relocation.target(), relocation.flags())
    else {
        unreachable!("an ELF relocation has a symbol and a type");
    };
    (r_type, input.symbol_by_index(symbol).expect("the object has the symbol"))
}

/// Makes the bytes at the start of `field`, whose address is `place`, refer to `target`.
pub fn apply(kind: u32, field: &mut [u8], place: u64, target: u64) -> Result<(), LinkError> {
    let distance = target.wrapping_sub(place) as i64;
    // The two processors' numbers for relocations don't overlap.
    match kind {
        elf::R_X86_64_64 | elf::R_AARCH64_ABS64 => field[..8].copy_from_slice(&target.to_le_bytes()),
        // Only offsets within debugging information.
        elf::R_X86_64_32 | elf::R_AARCH64_ABS32 => insert(field, target as u32),
        elf::R_X86_64_PC32 | elf::R_X86_64_PLT32 => {
            insert(field, signed(distance, 32).ok_or(LinkError::OutOfReach { is_code: false })?);
        }
        elf::R_AARCH64_CALL26 => {
            insert(field, signed(distance >> 2, 26).ok_or(LinkError::OutOfReach { is_code: true })?);
        }
        elf::R_AARCH64_ADR_PREL_PG_HI21 => {
            let pages = (target >> 12).wrapping_sub(place >> 12) as i64;
            let pages = signed(pages, 21).ok_or(LinkError::OutOfReach { is_code: false })?;
            insert(field, ((pages & 3) << 29) | ((pages >> 2) << 5));
        }
        elf::R_AARCH64_ADD_ABS_LO12_NC => insert(field, (target as u32 & 0xFFF) << 10),
        _ => unreachable!("code generation emits no relocation of type {kind}"),
    }
    Ok(())
}

/// The low `width` bits of a number, if they are enough to hold it.
fn signed(number: i64, width: u32) -> Option<u32> {
    matches!(number >> (width - 1), 0 | -1).then_some(number as u32 & (u32::MAX >> (32 - width)))
}

/// Sets bits of a 32-bit word, in which the object leaves them zero.
fn insert(field: &mut [u8], bits: u32) {
    field.iter_mut().zip(bits.to_le_bytes()).for_each(|(byte, more)| *byte |= more);
}
