//! Makes one store of a run that puts the bytes of a value side by side.

use super::{Position, Writer, bytes_shifted, word_type};
use crate::mir::{Address, Binary, Block, Function, Instruction, Operation, Type, Unary, Value};
use crate::opt::expression::{Definitions, Expression};

#[derive(Clone, Copy)]
enum Content {
    Constant(u8),
    /// The byte of a value that has this many below it.
    ByteOf(Value, usize),
}

#[derive(Clone, Copy)]
struct ByteStore {
    /// Among the block's instructions.
    index: usize,
    address: Address,
    position: Position,
    content: Content,
}

/// The wide store takes the place of the last of a run, in which there is nothing else but arithmetic.
pub fn join(function: &mut Function, block: Block, definitions: &Definitions) -> bool {
    let input = std::mem::take(&mut function.blocks[block].instructions);
    let mut runs: Vec<Vec<ByteStore>> = vec![Vec::new()];
    for (index, instruction) in input.iter().enumerate() {
        match instruction.operation {
            Operation::Store { address, value, .. } if function.type_of(value) == Type::I8 => {
                let (position, content) =
                    (Position::of(function, definitions, address), content(function, definitions, value));
                runs.last_mut().expect("a run is open").push(ByteStore { index, address, position, content });
            }
            ref operation if Expression::of(operation).is_none() => runs.push(Vec::new()),
            _ => {}
        }
    }
    let words: Vec<Word> = runs.iter().flat_map(|run| words_in(run)).collect();

    let mut writer = Writer { output: Vec::with_capacity(input.len()), function };
    let mut remaining = &words[..];
    for (index, instruction) in input.into_iter().enumerate() {
        match remaining {
            [word, rest @ ..] if word.last == index => {
                word.store(&mut writer, &instruction);
                remaining = rest;
            }
            [word, ..] if word.first <= index && matches!(instruction.operation, Operation::Store { .. }) => {
            }
            _ => writer.output.push(instruction),
        }
    }
    function.blocks[block].instructions = writer.output;
    !words.is_empty()
}

fn content(function: &Function, definitions: &Definitions, byte: Value) -> Content {
    if let Some(bits) = function.known_bits(byte) {
        return Content::Constant(bits as u8);
    }
    let Some(Expression::Unary(Unary::Truncate, wide)) = definitions.get(byte) else {
        return Content::ByteOf(byte, 0);
    };
    let wide = match definitions.with_constant(function, wide, Binary::And) {
        Some((masked, mask)) if mask & 0xFF == 0xFF => masked,
        _ => wide,
    };
    match definitions.get(wide) {
        Some(Expression::Binary(Binary::UnsignedShiftRight | Binary::SignedShiftRight, value, count))
            if let Some(bytes) = bytes_shifted(function, count, function.type_of(value)) =>
        {
            Content::ByteOf(value, bytes)
        }
        _ => Content::ByteOf(wide, 0),
    }
}

/// Stores that follow one another, and that one can replace.
struct Word {
    first: usize,
    last: usize,
    address: Address,
    ty: Type,
    source: Source,
}

enum Source {
    Constant(u64),
    Value { value: Value, lowest_byte: usize, is_big_endian: bool },
}

fn words_in(mut run: &[ByteStore]) -> Vec<Word> {
    let mut words = Vec::new();
    while run.len() >= 2 {
        let word = [8, 4, 2].into_iter().find_map(|size| Word::of(run.get(..size)?));
        run = &run[word.as_ref().map_or(1, |word| word.ty.size() as usize)..];
        words.extend(word);
    }
    words
}

impl Word {
    fn of(stores: &[ByteStore]) -> Option<Word> {
        let mut bytes = stores.to_vec();
        bytes.sort_by_key(|byte| byte.position.offset);
        if !bytes
            .iter()
            .enumerate()
            .all(|(distance, byte)| byte.position == bytes[0].position.advanced(distance))
        {
            return None;
        }
        let constant = bytes.iter().rev().try_fold(0, |bits, byte| match byte.content {
            Content::Constant(value) => Some(bits << 8 | u64::from(value)),
            Content::ByteOf(..) => None,
        });
        let address = bytes[0].address;
        let source = constant.map(Source::Constant).or_else(|| Source::of(&bytes, false)).or_else(|| {
            bytes.reverse();
            Source::of(&bytes, true)
        })?;
        Some(Word {
            first: stores[0].index,
            last: stores.last()?.index,
            address,
            ty: word_type(stores.len())?,
            source,
        })
    }

    fn store(&self, writer: &mut Writer, last: &Instruction) {
        let value = match self.source {
            Source::Constant(bits) => writer.function.bits(self.ty, bits),
            Source::Value { mut value, lowest_byte, is_big_endian } => {
                let wide = writer.function.type_of(value);
                if lowest_byte > 0 {
                    let count = writer.function.bits(wide, 8 * lowest_byte as u64);
                    value = writer.compute(
                        Operation::Binary(Binary::UnsignedShiftRight, value, count),
                        wide,
                        last,
                    );
                }
                if wide != self.ty {
                    value = writer.compute(Operation::Unary(Unary::Truncate, value), self.ty, last);
                }
                writer.in_order(value, is_big_endian, last)
            }
        };
        let store = Operation::Store { address: self.address, value, overwrites: false };
        writer.output.push(Instruction::without_results(store, last.location));
    }
}

impl Source {
    /// The bytes are in order from the least significant.
    fn of(bytes: &[ByteStore], is_big_endian: bool) -> Option<Source> {
        let Content::ByteOf(value, lowest_byte) = bytes[0].content else { return None };
        let follows = |(byte, wanted): (&ByteStore, usize)| matches!(byte.content, Content::ByteOf(own, number) if (own, number) == (value, wanted));
        bytes.iter().zip(lowest_byte..).all(follows).then_some(Source::Value {
            value,
            lowest_byte,
            is_big_endian,
        })
    }
}
