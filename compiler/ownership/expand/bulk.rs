//! Copies and clears memory: with loads and stores if it is small, and otherwise through the runtime.

use smallvec::SmallVec;

use super::Expander;
use crate::mir::{Address, Instruction, Operation, Region, Type, Value};

/// The most bytes that are handled without a call. A `u128` has a bit for each.
const INLINE_LIMIT: u64 = 128;

/// Up to this size, copies go word by word: a vector load stalls on words that were just stored.
const WORD_COPY_LIMIT: u32 = 32;

/// How many instructions are searched for the stores that make zeroing needless.
const SEARCH_LIMIT: usize = 96;

const WIDEST_FIRST: [Type; 5] = [Type::Vector, Type::I64, Type::I32, Type::I16, Type::I8];

impl Expander<'_> {
    /// The size, if it is known and small.
    pub(super) fn inline_size(&self, size: Value) -> Option<u32> {
        self.function.known_bits(size).filter(|&size| size <= INLINE_LIMIT).map(|size| size as u32)
    }

    pub(super) fn move_bytes(&mut self, destination: Address, source: Address, size: Value) {
        let Some(size) = self.inline_size(size).filter(|_| has_room(destination) && has_room(source)) else {
            let arguments = [self.locate(destination), self.locate(source), size];
            return self.call(self.program.runtime.move_bytes, &arguments);
        };
        let types = &WIDEST_FIRST[usize::from(size <= WORD_COPY_LIMIT)..];
        let mut pieces = Vec::new();
        let mut done = 0;
        while let Some(&ty) = types.iter().find(|ty| ty.size() as u32 <= size - done) {
            pieces.push((done, self.compute(ty, Operation::Load(advance(source, done)))));
            done += ty.size() as u32;
        }
        // The two may overlap, so nothing is stored until all is loaded.
        for (offset, value) in pieces {
            self.store(advance(destination, offset), value);
        }
    }

    pub(super) fn clear_bytes(&mut self, destination: Address, size: Value, following: &[Instruction]) {
        match self.inline_size(size).filter(|_| has_room(destination)) {
            Some(size) => {
                self.zero(destination, size, self.stored_before_read(destination, false, following))
            }
            None => {
                let arguments = [self.locate(destination), size];
                self.call(self.program.runtime.clear_bytes, &arguments);
            }
        }
    }

    /// Blocks are made of whole words, so the last one may be zeroed in full.
    pub(super) fn zero_new_object(&mut self, object: Value, size: u32, following: &[Instruction]) {
        let start = Address { base: object, offset: 0, region: Region::ALL };
        let padding = byte_mask(size.into(), INLINE_LIMIT);
        self.zero(start, size.next_multiple_of(8), padding | self.stored_before_read(start, true, following));
    }

    /// Zeroes at least the bytes whose bits are not in `skipped`.
    fn zero(&mut self, start: Address, size: u32, skipped: u128) {
        let is_needed = |offset: u32, size: u64| !skipped & byte_mask(offset.into(), size) != 0;
        let mut done = 0;
        while let Some(&ty) = WIDEST_FIRST.iter().find(|&&ty| {
            ty.size() as u32 <= size - done
                && (ty != Type::Vector || is_needed(done, 8) && is_needed(done + 8, 8))
        }) {
            if is_needed(done, ty.size()) {
                let zero = self.function.bits(ty, 0);
                self.store(advance(start, done), zero);
            }
            done += ty.size() as u32;
        }
    }

    /// A bit for each byte after `start` that the following instructions store before anything can
    /// read it. Only the uses of a new object can read that one.
    fn stored_before_read(&self, start: Address, is_new: bool, following: &[Instruction]) -> u128 {
        let mut stored = 0;
        for instruction in following.iter().take(SEARCH_LIMIT) {
            let mut may_read = !is_new;
            match instruction.operation {
                Operation::Store { address, value, .. } if value != start.base => {
                    let offset = u64::try_from(i64::from(address.offset) - i64::from(start.offset));
                    if let (true, Ok(offset)) = (address.base == start.base, offset) {
                        stored |= byte_mask(offset, self.function.type_of(value).size());
                    }
                    continue;
                }
                Operation::Unary(..)
                | Operation::Binary(..)
                | Operation::Compare(..)
                | Operation::Retain(_) => continue,
                ref operation => operation.for_each_operand(|value| may_read |= value == start.base),
            }
            if may_read {
                break;
            }
        }
        stored
    }

    fn store(&mut self, address: Address, value: Value) {
        self.emit(SmallVec::new(), Operation::Store { address, value, overwrites: false });
    }
}

/// Whether the offset of every piece fits.
fn has_room(address: Address) -> bool {
    address.offset.checked_add(INLINE_LIMIT as i32).is_some()
}

fn advance(address: Address, bytes: u32) -> Address {
    Address { offset: address.offset + bytes as i32, ..address }
}

/// The bits of `size` bytes from `offset`, as far as the limit.
fn byte_mask(offset: u64, size: u64) -> u128 {
    let from = |offset: u64| u128::MAX.unbounded_shl(offset.min(INLINE_LIMIT) as u32);
    from(offset) & !from(offset + size)
}
