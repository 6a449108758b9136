//! Recognises loops whose number of turns is known on entry, and the values in them that change by a
//! constant on every turn.

use rustc_hash::FxHashMap;

use super::Nest;
use super::hoist::Homes;
use crate::mir::analysis::Loop;
use crate::mir::{
    Binary, Block, Comparison, Edge, Function, Instruction, Location, Operation, Terminator, Type, Value,
};
use crate::opt::expression::{Definitions, Expression, opposite};

/// With fewer than 2^32 turns, no value then moves by anything near 2^64.
const LARGEST_STRIDE: u64 = 1 << 20;

pub struct Counted<'a> {
    nest: &'a Nest,
    homes: &'a Homes,
    definitions: &'a Definitions,
    pub id: Loop,
    pub latch: Block,
    /// From the latch to the header.
    pub back_edge: Edge,
    /// From the preheader to the header.
    pub entry_edge: Edge,
    /// The loop goes on while this holds. One side is fixed, and the other nears it by one each turn.
    pub test: (Comparison, Value, Value),
    /// The index of a parameter of the header that has a stride.
    pub counter: usize,
    /// Of words defined in the loop. Arithmetic wraps.
    strides: FxHashMap<Value, i64>,
    starts: FxHashMap<Value, Value>,
}

impl<'a> Counted<'a> {
    pub fn new(
        function: &Function,
        nest: &'a Nest,
        homes: &'a Homes,
        definitions: &'a Definitions,
        id: Loop,
    ) -> Option<Counted<'a>> {
        let data = &nest.loops[id];
        let [latch] = data.latches[..] else { return None };
        let Terminator::Branch { condition, then, otherwise } = &function.blocks[latch].terminator else {
            return None;
        };
        let Expression::Compare(comparison, left, right) = definitions.get(*condition)? else { return None };
        let (back_edge, test) = match then.block == data.header {
            true => (then.clone(), (comparison, left, right)),
            false => (otherwise.clone(), opposite(function, comparison, left, right)?),
        };
        let entry_edge = function.edge((nest.preheader(data.header), 0)).clone();
        let (strides, starts) = Default::default();
        let mut counted = Counted {
            nest,
            homes,
            definitions,
            id,
            latch,
            back_edge,
            entry_edge,
            test,
            counter: 0,
            strides,
            starts,
        };

        for (index, &parameter) in function.blocks[data.header].parameters.iter().enumerate() {
            let (base, step) = definitions.as_sum(function, counted.back_edge.arguments[index]);
            if base == parameter
                && step != 0
                && step.unsigned_abs() <= LARGEST_STRIDE
                && is_word(function, parameter)
            {
                counted.strides.insert(parameter, step);
                counted.starts.insert(parameter, counted.entry_edge.arguments[index]);
                counted.counter = index;
            }
        }
        for instruction in data.blocks.iter().flat_map(|&block| &function.blocks[block].instructions) {
            if let Some(stride) = counted.stride_of(function, instruction) {
                counted.strides.insert(instruction.results[0], stride);
            }
        }
        let (comparison, left, right) = test;
        let nears = matches!((counted.stride(left)?, counted.stride(right)?), (1, 0) | (0, -1));
        (nears && !matches!(comparison, Comparison::Equal | Comparison::NotEqual)).then_some(counted)
    }

    pub fn is_invariant(&self, value: Value) -> bool {
        !self.nest.loops.contains(self.id, self.homes.of(value))
    }

    /// How much a value grows on each turn, if that is a constant.
    pub fn stride(&self, value: Value) -> Option<i64> {
        if self.is_invariant(value) { Some(0) } else { self.strides.get(&value).copied() }
    }

    /// What a counter is on entry.
    pub fn start(&self, counter: Value) -> Option<Value> {
        self.starts.get(&counter).copied()
    }

    /// Computes, at the builder's place, what a value with a stride will be on the first turn. It
    /// recurses no deeper than the loop is long.
    pub fn first(&mut self, builder: &mut Builder, value: Value) -> Value {
        if self.is_invariant(value) {
            return value;
        } else if let Some(&start) = self.starts.get(&value) {
            return start;
        }
        let mut operation = self.definitions.get(value).expect("only expressions have strides").operation();
        operation.for_each_operand_mut(|operand| *operand = self.first(builder, *operand));
        *self.starts.entry(value).or_insert(builder.emit(operation, builder.function.type_of(value)))
    }

    fn stride_of(&self, function: &Function, instruction: &Instruction) -> Option<i64> {
        let constant = |value| function.known_bits(value).map(u64::cast_signed);
        let stride = match Expression::of(&instruction.operation)? {
            _ if !is_word(function, instruction.results[0]) => return None,
            Expression::Offset(left, right) | Expression::Binary(Binary::Add, left, right) => {
                self.stride(left)? + self.stride(right)?
            }
            Expression::Binary(Binary::Subtract, left, right) => self.stride(left)? - self.stride(right)?,
            Expression::Binary(Binary::Multiply | Binary::ShiftLeft, left, right)
                if (self.stride(left)?, self.stride(right)?) == (0, 0) =>
            {
                0
            }
            Expression::Binary(Binary::Multiply, left, right) => {
                self.stride(left)?.checked_mul(constant(right)?)?
            }
            Expression::Binary(Binary::ShiftLeft, left, right) => self
                .stride(left)?
                .checked_mul(1 << constant(right).filter(|count| (0..32).contains(count))?)?,
            _ => return None,
        };
        (stride.unsigned_abs() <= LARGEST_STRIDE).then_some(stride)
    }
}

fn is_word(function: &Function, value: Value) -> bool {
    matches!(function.type_of(value), Type::I64 | Type::Reference)
}

/// Appends instructions to a block.
pub struct Builder<'a> {
    pub function: &'a mut Function,
    pub block: Block,
    pub location: Location,
}

impl Builder<'_> {
    pub fn emit(&mut self, operation: Operation, ty: Type) -> Value {
        let result = self.function.new_value(ty);
        self.function.blocks[self.block].instructions.push(Instruction::with_result(
            result,
            operation,
            self.location,
        ));
        result
    }

    pub fn binary(&mut self, operator: Binary, left: Value, right: Value) -> Value {
        self.emit(Operation::Binary(operator, left, right), Type::I64)
    }

    pub fn with_constant(&mut self, operator: Binary, left: Value, constant: i64) -> Value {
        let constant = self.integer(constant);
        self.binary(operator, left, constant)
    }

    pub fn integer(&mut self, number: i64) -> Value {
        self.function.bits(Type::I64, number.cast_unsigned())
    }

    /// Goes on in a new block if the comparison holds, and otherwise leaves by `otherwise`.
    pub fn require(&mut self, (comparison, left, right): (Comparison, Value, Value), otherwise: Block) {
        let condition = self.emit(Operation::Compare(comparison, left, right), Type::I8);
        let next = self.function.new_block();
        let branch = Terminator::Branch { condition, then: Edge::to(next), otherwise: Edge::to(otherwise) };
        self.function.blocks[std::mem::replace(&mut self.block, next)].terminator = branch;
    }
}
