//! Joining and comparing strings.

use smallvec::smallvec;

use super::Lowerer;
use super::layout::integer_of_size;
use super::memory::{Before, Operand};
use super::place::Place;
use super::regions::{Holder, Part};
use super::runtime::Runtime;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::Type;
use crate::mir::{self, Binary, Block, Comparison, Constant, Operation, Symbol, Value, Values};
use crate::syntax::operators::BinaryOperator;

/// A constant no longer than this is compared without a call.
const LONGEST_INLINE_COMPARISON: usize = 16;

/// The operands of `a + b + …`.
pub fn concatenated(mut expression: &Expression) -> Vec<&Expression> {
    let mut pieces = Vec::new();
    while let ExpressionKind::Binary { operator: BinaryOperator::Add, left, right } = &expression.kind {
        pieces.push(&**right);
        expression = left;
    }
    pieces.push(expression);
    pieces.reverse();
    pieces
}

impl Lowerer<'_, '_> {
    pub(super) fn string_constant(&mut self, text: &[u8]) -> Operand {
        let bytes = match self.statics.text(text) {
            Some(data) => self.builder.address_of(mir::Type::Reference, Symbol::Data(data)),
            None => self.builder.nil(),
        };
        Operand::of(&[bytes, self.builder.integer(text.len() as u64)])
    }

    pub(super) fn concatenate(&mut self, sum: &Expression) -> Operand {
        let pieces: Vec<Operand> = concatenated(sum).into_iter().map(|piece| self.evaluate(piece)).collect();
        let (first, rest) = pieces.split_at(pieces.len().min(4));
        let arguments: Values = first.iter().flat_map(Operand::values).copied().collect();
        let name = [Runtime::Concatenate2, Runtime::Concatenate3, Runtime::Concatenate4][first.len() - 2];
        let text = Operand::Scalars(self.call_runtime(name, &[], &arguments));
        self.extend_string(text, rest)
    }

    fn extend_string(&mut self, text: Operand, tails: &[Operand]) -> Operand {
        tails.iter().fold(text, |text, tail| {
            Operand::Scalars(self.call_runtime(
                Runtime::AppendString,
                &[],
                &[text.values(), tail.values()].concat(),
            ))
        })
    }

    /// `target += …`. The target gives up its count, so the runtime can extend a string in place
    /// when nothing else refers to it.
    pub(super) fn append_strings(&mut self, target: &Expression, pieces: &[&Expression]) {
        let tails: Vec<Operand> = pieces.iter().map(|piece| self.evaluate(piece)).collect();
        match self.locate_now(target) {
            Place::Memory(memory) => {
                let layout = self.layout(Type::STRING);
                let [bytes, length] = [0, 1].map(|index| self.leaf_address(memory, &layout.leaves()[index]));
                let bytes = self.builder.emit(Operation::Take(bytes), mir::Type::Reference);
                let length = self.builder.emit(Operation::Load(length), mir::Type::I64);
                let longer = self.extend_string(Operand::of(&[bytes, length]), &tails);
                self.store(memory, Type::STRING, &longer, Before::Undefined);
            }
            place => {
                let text = self.read(&place, Type::STRING);
                let longer = self.extend_string(text, &tails);
                self.write(&place, Type::STRING, &longer);
            }
        }
    }

    /// Continues if the strings are equal, and goes to `different` if not.
    pub(super) fn require_equal_strings(&mut self, left: &Operand, right: &Operand, different: Block) {
        let ([left_bytes, left_length], [right_bytes, right_length]) = (left.parts(), right.parts());
        let same_length = self.builder.compare(Comparison::Equal, left_length, right_length);
        self.builder.continue_if(same_length, different);
        let known = [(left, right_bytes), (right, left_bytes)]
            .into_iter()
            .find_map(|(constant, other)| Some((self.short_constant(constant)?, other)));
        match known {
            Some((text, bytes)) => self.require_bytes(bytes, &text, different),
            None => {
                let arguments = [left_bytes, left_length, right_bytes, left_length];
                let are_equal = self.call_runtime(Runtime::StringsEqual, &[], &arguments)[0];
                self.builder.continue_if(are_equal, different);
            }
        }
    }

    fn short_constant(&self, string: &Operand) -> Option<Vec<u8>> {
        let [bytes, length] = string.parts();
        let length = self.builder.function.known_bits(length)? as usize;
        match self.builder.function.values[bytes].constant {
            _ if length == 0 => Some(Vec::new()),
            Some(Constant::Address(Symbol::Data(data))) if length <= LONGEST_INLINE_COMPARISON => {
                let data = &self.statics.data[data];
                data.bytes.get(..length).filter(|_| !data.is_writable).map(<[u8]>::to_vec)
            }
            _ => None,
        }
    }

    /// Compares memory with a short text, in one load or in two that overlap.
    fn require_bytes(&mut self, bytes: Value, text: &[u8], different: Block) {
        let Some(width) = [8, 4, 2, 1].into_iter().find(|&width| width <= text.len()) else { return };
        let region = self.regions.of_class(Holder::Element(Type::UINT8), Part::Plain);
        let mut offsets = vec![0, text.len() - width];
        offsets.dedup();
        for offset in offsets {
            let wanted =
                text[offset..][..width].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
            let address = self.address(bytes, offset as u64, region);
            let found = self.builder.emit(Operation::Load(address), integer_of_size(width as u64));
            let matches = self.builder.compare_with(Comparison::Equal, found, wanted);
            self.builder.continue_if(matches, different);
        }
    }

    /// An `I64` that compares with zero as `left` does with `right`.
    pub(super) fn order_strings(&mut self, left: &Operand, right: &Operand) -> Value {
        self.call_runtime(Runtime::CompareStrings, &[], &[left.values(), right.values()].concat())[0]
    }

    pub(super) fn slice_string(&mut self, text: &Operand, low: Value, high: Value) -> Operand {
        let bytes = self.builder.offset(text.values()[0], low);
        Operand::Scalars(smallvec![bytes, self.builder.binary(Binary::Subtract, high, low)])
    }
}
