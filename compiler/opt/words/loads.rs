//! Makes one load of a value that is put together from neighbouring bytes.

use rustc_hash::FxHashMap;

use super::{Position, Writer, bytes_shifted, word_type};
use crate::mir::edit::Substitution;
use crate::mir::{Address, Binary, Block, Function, Instruction, Operation, Type, Unary, Value};
use crate::opt::expression::{Definitions, Expression};

/// For each byte of a value from the lowest, the index of the load that it comes from, or else it is zero.
type Sources = [Option<u32>; 8];

/// The wide load goes where the last byte is joined. By then each byte has been read, so all are there, and
/// any instruction but a check or arithmetic makes us forget them, so they are the same.
pub fn join(function: &mut Function, block: Block, definitions: &Definitions) -> bool {
    let input = std::mem::take(&mut function.blocks[block].instructions);
    let mut writer = Writer { output: Vec::with_capacity(input.len()), function };
    let mut traced: FxHashMap<Value, Sources> = FxHashMap::default();
    let mut loads: Vec<(Address, Position)> = Vec::new();
    let mut substitution = Substitution::default();
    for instruction in input {
        match instruction.operation {
            Operation::Load(address) if writer.function.type_of(instruction.results[0]) == Type::I8 => {
                traced.insert(
                    instruction.results[0],
                    std::array::from_fn(|byte| (byte == 0).then_some(loads.len() as u32)),
                );
                loads.push((address, Position::of(writer.function, definitions, address)));
            }
            Operation::Load(_) | Operation::Check { .. } => {}
            ref operation if Expression::of(operation).is_none() => traced.clear(),
            _ => {
                if let Some(sources) = trace(writer.function, &instruction, &traced) {
                    traced.insert(instruction.results[0], sources);
                    if let Some(word) = load_word(&mut writer, &instruction, sources, &loads) {
                        substitution.replace(instruction.results[0], word);
                    }
                }
            }
        }
        writer.output.push(instruction);
    }
    function.blocks[block].instructions = writer.output;
    substitution.apply(function);
    !substitution.is_empty()
}

fn trace(
    function: &Function,
    instruction: &Instruction,
    traced: &FxHashMap<Value, Sources>,
) -> Option<Sources> {
    let ty = function.type_of(instruction.results[0]);
    match instruction.operation {
        Operation::Unary(Unary::ZeroExtend, narrow) => traced.get(&narrow).copied(),
        Operation::Binary(Binary::ShiftLeft, value, count) => {
            let (sources, bytes) = (traced.get(&value)?, bytes_shifted(function, count, ty)?);
            Some(std::array::from_fn(|byte| {
                sources[byte.checked_sub(bytes).filter(|_| byte < ty.size() as usize)?]
            }))
        }
        // With no byte in common, these three are the same.
        Operation::Binary(Binary::Or | Binary::Xor | Binary::Add, left, right) => {
            let (left, right) = (traced.get(&left)?, traced.get(&right)?);
            (0..8)
                .all(|byte| left[byte].and(right[byte]).is_none())
                .then(|| std::array::from_fn(|byte| left[byte].or(right[byte])))
        }
        _ => None,
    }
}

fn load_word(
    writer: &mut Writer,
    joining: &Instruction,
    sources: Sources,
    loads: &[(Address, Position)],
) -> Option<Value> {
    let mut bytes: Vec<(Address, Position)> =
        sources.iter().map_while(|&load| Some(loads[load? as usize])).collect();
    let narrow = word_type(bytes.len())?;
    if matches!(joining.operation, Operation::Unary(..)) || sources[bytes.len()..].iter().any(Option::is_some)
    {
        return None;
    }
    let is_big_endian = bytes[1].1.advanced(1) == bytes[0].1;
    if is_big_endian {
        bytes.reverse();
    }
    let (address, first) = bytes[0];
    if !bytes.iter().enumerate().all(|(distance, byte)| byte.1 == first.advanced(distance)) {
        return None;
    }
    let word = writer.compute(Operation::Load(address), narrow, joining);
    let (word, ty) =
        (writer.in_order(word, is_big_endian, joining), writer.function.type_of(joining.results[0]));
    Some(if ty == narrow {
        word
    } else {
        writer.compute(Operation::Unary(Unary::ZeroExtend, word), ty, joining)
    })
}
