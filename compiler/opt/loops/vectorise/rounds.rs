//! Writes the loop of vectors.

use rustc_hash::FxHashMap;

use super::{VECTOR_SIZE, Vectorisable, identity, on_lanes};
use crate::mir::{
    Address, Binary, Comparison, Edge, Instruction, Operation, Region, Terminator, Type, Unary, Value, Values,
};
use crate::opt::loops::counted::{Builder, Counted};

type Renaming = FxHashMap<Value, Value>;

impl Vectorisable {
    /// From the builder's block, runs rounds until the loop's counter is `end`, and then enters the original.
    pub fn build(&self, builder: &mut Builder, counted: &Counted, end: Value) {
        let header = self.blocks[0];
        let parameters = builder.function.blocks[header].parameters.clone();
        let mut first = counted.entry_edge.arguments.clone();
        for (argument, parameter) in first.iter_mut().zip(&parameters) {
            if let Some(bits) = self.operators.get(parameter).and_then(|&operator| identity(operator)) {
                let neutral = builder.function.bits(builder.function.type_of(*parameter), bits);
                *argument = builder.emit(Operation::Unary(Unary::Splat, neutral), Type::Vector);
            }
        }
        let round = builder.function.new_block();
        builder.function.blocks[builder.block].terminator =
            Terminator::Jump(Edge { block: round, arguments: first });
        builder.block = round;
        let type_of = |parameter| if self.partial.contains_key(parameter) { Type::Vector } else { Type::I64 };
        let mut carried: Values =
            parameters.iter().map(|parameter| builder.function.new_value(type_of(parameter))).collect();
        builder.function.blocks[round].parameters = carried.to_vec();
        for _ in 0..self.vectors_in_round {
            carried = self.build_vector(builder, counted, &parameters, &carried);
        }

        let condition =
            builder.emit(Operation::Compare(Comparison::NotEqual, carried[counted.counter], end), Type::I8);
        let (then, after) = (Edge { block: round, arguments: carried.clone() }, builder.function.new_block());
        builder.function.blocks[builder.block].terminator =
            Terminator::Branch { condition, then, otherwise: Edge::to(after) };
        builder.block = after;
        for ((value, parameter), &start) in
            carried.iter_mut().zip(&parameters).zip(&counted.entry_edge.arguments)
        {
            if let Some(&operator) = self.operators.get(parameter) {
                *value = join_lanes(builder, operator, *value, start);
            }
        }
        builder.function.blocks[after].terminator =
            Terminator::Jump(Edge { block: header, arguments: carried });
    }

    /// Does one vector's worth of turns, and gives what the next carries.
    fn build_vector(
        &self,
        builder: &mut Builder,
        counted: &Counted,
        parameters: &[Value],
        carried: &[Value],
    ) -> Values {
        let mut renamed: Renaming = parameters.iter().copied().zip(carried.iter().copied()).collect();
        for &block in &self.blocks {
            for instruction in builder.function.blocks[block].instructions.clone() {
                self.widen(builder, instruction, &mut renamed);
            }
        }
        let advance = |builder: &mut Builder, turns: Value| -> Values {
            let next = |(parameter, next): (&Value, &Value)| match counted.stride(*parameter) {
                Some(stride) => {
                    let distance = builder.with_constant(Binary::Multiply, turns, stride);
                    builder.binary(Binary::Add, renamed[parameter], distance)
                }
                None => renamed[next],
            };
            parameters.iter().zip(&counted.back_edge.arguments).map(next).collect()
        };
        if let Some(matches) = self.find_matches(builder, &renamed) {
            let (found, zero) = (builder.function.new_block(), builder.integer(0));
            builder.require((Comparison::Equal, matches, zero), found);
            let rest = std::mem::replace(&mut builder.block, found);
            let bytes = builder.emit(Operation::Unary(Unary::TrailingZeros, matches), Type::I64);
            let turns =
                builder.with_constant(Binary::UnsignedShiftRight, bytes, self.element_size.ilog2().into());
            let arguments = advance(builder, turns);
            builder.function.blocks[found].terminator =
                Terminator::Jump(Edge { block: self.blocks[0], arguments });
            builder.block = rest;
        }
        let turns = builder.integer(self.lanes());
        advance(builder, turns)
    }

    /// A bit for the first byte of each lane whose turn would leave the loop.
    fn find_matches(&self, builder: &mut Builder, renamed: &Renaming) -> Option<Value> {
        let mut all = None;
        for &(left, right) in &self.sought {
            let [left, right] = [left, right].map(|value| self.vector(builder, renamed, value));
            let equal = builder.emit(Operation::Binary(Binary::EqualBytes, left, right), Type::Vector);
            let mut bits = builder.emit(Operation::Unary(Unary::ByteMask, equal), Type::I64);
            for step in 0..self.element_size.ilog2() {
                let neighbours = builder.with_constant(Binary::UnsignedShiftRight, bits, 1 << step);
                bits = builder.binary(Binary::And, bits, neighbours);
            }
            all = Some(all.map_or(bits, |earlier| builder.binary(Binary::Or, earlier, bits)));
        }
        let first_bytes =
            (0..self.lanes()).fold(0, |bits, lane| bits | 1 << (lane as u64 * self.element_size));
        all.map(|bits| {
            if self.element_size == 1 { bits } else { builder.with_constant(Binary::And, bits, first_bytes) }
        })
    }

    fn is_vector(&self, value: Value) -> bool {
        self.varying.contains(&value) || self.partial.contains_key(&value)
    }

    fn vector(&self, builder: &mut Builder, renamed: &Renaming, value: Value) -> Value {
        match self.is_vector(value) {
            true => renamed[&value],
            false => builder.emit(Operation::Unary(Unary::Splat, value), Type::Vector),
        }
    }

    fn widen(&self, builder: &mut Builder, mut instruction: Instruction, renamed: &mut Renaming) {
        let scalar = |value| renamed.get(&value).copied().unwrap_or(value);
        let result = instruction.results.first().copied();
        let is_vector = result.is_some_and(|result| self.is_vector(result));
        match &mut instruction.operation {
            Operation::Check { .. } | Operation::Compare(..) => return,
            Operation::Store { address, value, .. } => {
                (address.base, *value) = (scalar(address.base), self.vector(builder, renamed, *value));
            }
            Operation::Binary(operator, left, right) if is_vector => {
                *operator = on_lanes(*operator, builder.function.type_of(*left)).unwrap_or(*operator);
                [*left, *right] = [*left, *right].map(|value| self.vector(builder, renamed, value));
            }
            operation => operation.for_each_operand_mut(|value| *value = scalar(*value)),
        }
        match result {
            Some(result) => {
                let ty = if is_vector { Type::Vector } else { builder.function.type_of(result) };
                renamed.insert(result, builder.emit(instruction.operation, ty));
            }
            None => builder.function.blocks[builder.block].instructions.push(instruction),
        }
    }
}

/// Folds each lane into `total`, by way of the stack.
fn join_lanes(builder: &mut Builder, operator: Binary, vector: Value, mut total: Value) -> Value {
    let ty = builder.function.type_of(total);
    let base = builder.emit(Operation::StackSlot { size: VECTOR_SIZE as u32 }, Type::Reference);
    let address = Address { base, offset: 0, region: Region::PLAIN };
    let store = Instruction::without_results(
        Operation::Store { address, value: vector, overwrites: false },
        builder.location,
    );
    builder.function.blocks[builder.block].instructions.push(store);
    for offset in (0..VECTOR_SIZE as i32).step_by(ty.size() as usize) {
        let lane = builder.emit(Operation::Load(Address { offset, ..address }), ty);
        total = builder.emit(Operation::Binary(operator, total, lane), ty);
    }
    total
}
