//! Joins accesses to neighbouring bytes into accesses to words, in either byte order.
//!
//! Within a block, each byte of an integer is traced to where it comes from: memory, a byte of another value,
//! or zero. [`loads`] replaces a value whose bytes lie side by side in memory, and [`stores`] a run of stores
//! of the bytes of one value. [`checks`] first clears the bounds checks from between them. Both targets are
//! little-endian, and need no alignment.

pub mod checks;
mod loads;
mod stores;

use super::context::Context;
use super::expression::{Definitions, Expression};
use crate::mir::{Address, Binary, Function, Instruction, Operation, Region, Type, Unary, Value};

pub fn run(function: &mut Function, _: Context) -> bool {
    let mut definitions = None;
    let mut has_changed = false;
    for block in function.blocks.indices() {
        let (mut loads, mut stores, mut shifts) = (0, 0, 0);
        for instruction in &function.blocks[block].instructions {
            match instruction.operation {
                Operation::Load(_) => {
                    loads += usize::from(function.type_of(instruction.results[0]) == Type::I8)
                }
                Operation::Store { value, .. } => stores += usize::from(function.type_of(value) == Type::I8),
                Operation::Binary(Binary::ShiftLeft, ..) => shifts += 1,
                _ => {}
            }
        }
        if loads >= 2 && shifts > 0 {
            has_changed |=
                loads::join(function, block, definitions.get_or_insert_with(|| Definitions::new(function)));
        }
        if stores >= 2 {
            has_changed |=
                stores::join(function, block, definitions.get_or_insert_with(|| Definitions::new(function)));
        }
    }
    has_changed
}

/// An address as `base + index + offset`, so that `b[i]` and `b[i+1]` are seen to be neighbours.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Position {
    base: Value,
    index: Option<Value>,
    region: Region,
    offset: i64,
}

impl Position {
    fn of(function: &Function, definitions: &Definitions, address: Address) -> Position {
        let (base, index, offset) = match definitions.get(address.base) {
            Some(Expression::Offset(base, bytes)) => {
                let (index, offset) = definitions.as_sum(function, bytes);
                (base, Some(index), offset)
            }
            _ => (address.base, None, 0),
        };
        Position { base, index, region: address.region, offset: offset.wrapping_add(address.offset.into()) }
    }

    fn advanced(self, bytes: usize) -> Position {
        Position { offset: self.offset.wrapping_add(bytes as i64), ..self }
    }
}

/// Appends instructions, at the place in the source of the one that they replace.
struct Writer<'a> {
    function: &'a mut Function,
    output: Vec<Instruction>,
}

impl Writer<'_> {
    fn compute(&mut self, operation: Operation, ty: Type, replaced: &Instruction) -> Value {
        let result = self.function.new_value(ty);
        self.output.push(Instruction::with_result(result, operation, replaced.location));
        result
    }

    fn in_order(&mut self, word: Value, is_big_endian: bool, replaced: &Instruction) -> Value {
        match is_big_endian {
            true => {
                self.compute(Operation::Unary(Unary::SwapBytes, word), self.function.type_of(word), replaced)
            }
            false => word,
        }
    }
}

fn word_type(size: usize) -> Option<Type> {
    [Type::I16, Type::I32, Type::I64].into_iter().find(|ty| ty.size() == size as u64)
}

/// The number of whole bytes in a shift's count.
fn bytes_shifted(function: &Function, count: Value, ty: Type) -> Option<usize> {
    function
        .known_bits(count)
        .filter(|bits| bits % 8 == 0 && *bits < ty.width().into())
        .map(|bits| bits as usize / 8)
}
