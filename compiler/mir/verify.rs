//! Checks that MIR is well formed: definitions, edges, types, and what the stage allows.

use std::fmt;

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::analysis::{ControlFlow, Dominators};
use super::{
    Address, Binary, Block, Comparison, Function, FunctionId, Instruction, Linkage, Module, Operation, Stage,
    Terminator, Type, Unary, Value, arithmetic, print_function,
};

/// A fault in the compiler.
#[derive(Debug)]
pub struct Malformed {
    pub problem: Problem,
    pub block: Block,
    /// The index of the instruction, or the number of instructions for the terminator.
    pub position: usize,
    /// The function, printed.
    pub listing: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    DefinedTwice(Value),
    NotDominated(Value),
    WrongTypes,
    BadEdge,
    RepeatedCase,
    WrongStage,
    MissingBody,
    MissingLocation,
}

impl fmt::Display for Malformed {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "at instruction {} of b{}, ", self.position, self.block.index())?;
        match self.problem {
            Problem::DefinedTwice(value) => write!(out, "v{} is defined twice", value.index()),
            Problem::NotDominated(value) => {
                write!(out, "no definition of v{} dominates its use", value.index())
            }
            Problem::WrongTypes => write!(out, "the operands or results are of the wrong number or types"),
            Problem::BadEdge => write!(out, "an edge leads to the entry or to no block"),
            Problem::RepeatedCase => write!(out, "a case is repeated or too wide"),
            Problem::WrongStage => write!(out, "the operation is not allowed at this stage"),
            Problem::MissingBody => write!(out, "the callee has no body"),
            Problem::MissingLocation => write!(out, "the location doesn't exist"),
        }?;
        write!(out, ", in\n{}", self.listing)
    }
}

/// Gives the first fault. Blocks that can't be reached are not examined.
pub fn verify(module: &Module) -> Result<(), Malformed> {
    let bodies = module.functions.raw.par_iter().filter(|function| function.has_body());
    let fault = bodies.find_map_first(|function| {
        let mut verifier = Verifier { module, function, block: Function::ENTRY, position: 0 };
        let problem = verifier.function().err()?;
        let listing = print_function(module, function, None);
        Some(Malformed { problem, block: verifier.block, position: verifier.position, listing })
    });
    fault.map_or(Ok(()), Err)
}

fn require(holds: bool, problem: Problem) -> Result<(), Problem> {
    if holds { Ok(()) } else { Err(problem) }
}

struct Verifier<'a> {
    module: &'a Module,
    function: &'a Function,
    block: Block,
    position: usize,
}

impl Verifier<'_> {
    fn function(&mut self) -> Result<(), Problem> {
        let function = self.function;
        let parameters = &function.blocks[Function::ENTRY].parameters;
        require(self.have_types(parameters, &function.signature.parameters), Problem::WrongTypes)?;
        for (block, data) in function.blocks.iter_enumerated() {
            (self.block, self.position) = (block, data.instructions.len());
            let is_valid =
                |target: Block| target != Function::ENTRY && target.index() < function.blocks.len();
            require(data.terminator.successors().all(is_valid), Problem::BadEdge)?;
        }

        let dominators = Dominators::new(&ControlFlow::new(function));
        let mut homes: IndexVec<Value, Option<Block>> = index_vec![None; function.values.len()];
        let define = |homes: &mut IndexVec<Value, Option<Block>>, values: &[Value], block| {
            values.iter().try_for_each(|&value| {
                require(
                    homes[value].replace(block).is_none() && !function.is_constant(value),
                    Problem::DefinedTwice(value),
                )
            })
        };
        for &block in dominators.preorder() {
            let data = &function.blocks[block];
            let check_use =
                |homes: &IndexVec<Value, Option<Block>>, outcome: &mut Result<(), Problem>, value| {
                    if !function.is_constant(value)
                        && !homes[value].is_some_and(|home| dominators.dominates(home, block))
                    {
                        *outcome = Err(Problem::NotDominated(value));
                    }
                };
            let mut outcome = Ok(());
            (self.block, self.position) = (block, 0);
            define(&mut homes, &data.parameters, block)?;
            for instruction in &data.instructions {
                instruction.operation.for_each_operand(|value| check_use(&homes, &mut outcome, value));
                outcome?;
                self.instruction(instruction)?;
                define(&mut homes, &instruction.results, block)?;
                self.position += 1;
            }
            data.terminator.for_each_operand(|value| check_use(&homes, &mut outcome, value));
            outcome?;
            self.terminator(&data.terminator)?;
        }
        Ok(())
    }

    fn terminator(&self, terminator: &Terminator) -> Result<(), Problem> {
        for edge in terminator.edges() {
            let expected = self.function.types_of(&self.function.blocks[edge.block].parameters);
            require(self.have_types(&edge.arguments, &expected), Problem::WrongTypes)?;
        }
        let is_well_typed = match terminator {
            Terminator::Branch { condition, .. } => self.is(*condition, Type::I8),
            Terminator::Switch { value, cases, .. } => {
                let ty = self.type_of(*value);
                let mut seen = FxHashSet::default();
                require(
                    cases.iter().all(|&(bits, _)| bits <= ty.mask() && seen.insert(bits)),
                    Problem::RepeatedCase,
                )?;
                ty.is_integer()
            }
            Terminator::Return(values) => self.have_types(values, &self.function.signature.results),
            Terminator::Jump(_) | Terminator::Unreachable => true,
        };
        require(is_well_typed, Problem::WrongTypes)
    }

    fn instruction(&self, instruction: &Instruction) -> Result<(), Problem> {
        let stage = self.module.stage;
        let is_allowed = match instruction.operation {
            Operation::Retain(_) | Operation::Release(_) => stage == Stage::Counted,
            Operation::Allocate { .. }
            | Operation::Move { .. }
            | Operation::Clear { .. }
            | Operation::Store { overwrites: true, .. } => stage != Stage::Expanded,
            arithmetic!()
            | Operation::Offset { .. }
            | Operation::Load(_)
            | Operation::Store { .. }
            | Operation::Take(_)
            | Operation::StackSlot { .. }
            | Operation::Destroy { .. }
            | Operation::Expose(_)
            | Operation::Detach(_)
            | Operation::Attach(_)
            | Operation::KeepAlive(_)
            | Operation::Mirror { .. }
            | Operation::Call { .. }
            | Operation::CallIndirect { .. }
            | Operation::Check { .. }
            | Operation::SystemCall(..)
            | Operation::FramePointer
            | Operation::CallOnStack { .. } => true,
        };
        require(is_allowed, Problem::WrongStage)?;
        require(instruction.location.index() < self.function.locations.len(), Problem::MissingLocation)?;
        if let Some(callee) = instruction.operation.named_function() {
            let callee = &self.module.functions[callee];
            require(
                callee.has_body() || matches!(callee.linkage, Linkage::Extern { .. }),
                Problem::MissingBody,
            )?;
        }
        require(self.is_well_typed(&instruction.operation, &instruction.results), Problem::WrongTypes)
    }

    fn is_well_typed(&self, operation: &Operation, results: &[Value]) -> bool {
        let gives = |ty: Type| self.have_types(results, &[ty]);
        let is_word = |value: Value| matches!(self.type_of(value), Type::I64 | Type::Reference);
        let is_address =
            |address: &Address| is_word(address.base) && address.region.index() < self.module.regions.len();
        let is_integer = |value| self.is(value, Type::I64);
        let is_reference = |value| self.is(value, Type::Reference);
        let accepts = |callee: FunctionId, arguments| {
            self.have_types(arguments, &self.module.functions[callee].signature.parameters)
        };
        match *operation {
            Operation::Unary(operator, value) => {
                results.len() == 1 && unary_accepts(operator, self.type_of(value), self.type_of(results[0]))
            }
            Operation::Binary(operator, left, right) => {
                gives(self.type_of(left)) && binary_accepts(operator, self.type_of(left), self.type_of(right))
            }
            Operation::Compare(comparison, left, right) => {
                let ty = self.type_of(left);
                let is_unsigned =
                    matches!(comparison, Comparison::UnsignedLess | Comparison::UnsignedLessOrEqual);
                gives(Type::I8) && self.is(right, ty) && ty != Type::Vector && !(is_unsigned && ty.is_float())
            }
            Operation::Select { condition, then, otherwise } => {
                let ty = self.type_of(then);
                self.is(condition, Type::I8) && self.is(otherwise, ty) && gives(ty) && ty != Type::Reference
            }
            Operation::Offset { base, bytes } => {
                is_reference(base) && is_integer(bytes) && gives(Type::Reference)
            }
            Operation::Load(ref address) => is_address(address) && results.len() == 1,
            Operation::Store { ref address, value, overwrites } => {
                is_address(address) && results.is_empty() && (!overwrites || is_reference(value))
            }
            Operation::Take(ref address) => is_address(address) && gives(Type::Reference),
            Operation::Move { ref destination, ref source, size } => {
                is_address(destination) && is_address(source) && is_integer(size) && results.is_empty()
            }
            Operation::Clear { ref destination, size } => {
                is_address(destination) && is_integer(size) && results.is_empty()
            }
            Operation::Allocate { size, .. } => is_integer(size) && gives(Type::Reference),
            Operation::StackSlot { .. } => gives(Type::Reference),
            Operation::Mirror { .. } => results.is_empty(),
            Operation::Expose(value) | Operation::Detach(value) => is_reference(value) && gives(Type::I64),
            Operation::Attach(value) => is_integer(value) && gives(Type::Reference),
            Operation::Retain(value) => is_reference(value) && gives(Type::Reference),
            Operation::Destroy { object: value, .. }
            | Operation::KeepAlive(value)
            | Operation::Release(value) => is_reference(value) && results.is_empty(),
            Operation::Call { function, ref arguments } => {
                accepts(function, arguments)
                    && self.have_types(results, &self.module.functions[function].signature.results)
            }
            Operation::CallIndirect { code, .. } => is_integer(code),
            Operation::Check { condition, failure, ref arguments } => {
                self.is(condition, Type::I8) && accepts(failure, arguments) && results.is_empty()
            }
            Operation::SystemCall(entry, ref values) => {
                values.len() == entry.operand_count()
                    && values.iter().copied().all(is_word)
                    && gives(Type::I64)
            }
            Operation::FramePointer => gives(Type::I64),
            Operation::CallOnStack { stack, code } => {
                is_integer(stack) && is_integer(code) && results.is_empty()
            }
        }
    }

    /// Once counting is expanded, references and integers mix freely.
    fn at_stage(&self, ty: Type) -> Type {
        if ty == Type::Reference && self.module.stage == Stage::Expanded { Type::I64 } else { ty }
    }

    fn type_of(&self, value: Value) -> Type {
        self.at_stage(self.function.type_of(value))
    }

    fn is(&self, value: Value, ty: Type) -> bool {
        self.type_of(value) == self.at_stage(ty)
    }

    fn have_types(&self, values: &[Value], types: &[Type]) -> bool {
        values.len() == types.len() && values.iter().zip(types).all(|(&value, &ty)| self.is(value, ty))
    }
}

fn unary_accepts(operator: Unary, from: Type, to: Type) -> bool {
    let integers = from.is_integer() && to.is_integer();
    match operator {
        Unary::Negate | Unary::Absolute => from == to && (from.is_integer() || from.is_float()),
        Unary::Complement
        | Unary::LeadingZeros
        | Unary::TrailingZeros
        | Unary::CountOnes
        | Unary::SwapBytes => integers && from == to,
        Unary::SignExtend | Unary::ZeroExtend => integers && from.size() < to.size(),
        Unary::Truncate => integers && from.size() > to.size(),
        Unary::SignedToFloat | Unary::UnsignedToFloat => from == Type::I64 && to.is_float(),
        Unary::FloatToSigned | Unary::FloatToUnsigned => {
            from.is_float() && matches!(to, Type::I32 | Type::I64)
        }
        Unary::ResizeFloat => from.is_float() && to.is_float() && from != to,
        Unary::Reinterpret => {
            from.size() == to.size()
                && (from.is_integer() && to.is_float() || from.is_float() && to.is_integer())
        }
        Unary::SquareRoot | Unary::Floor | Unary::Ceiling | Unary::RoundToZero | Unary::RoundToEven => {
            from.is_float() && from == to
        }
        Unary::Splat => (from.is_integer() || from.is_float()) && to == Type::Vector,
        Unary::ByteMask => from == Type::Vector && to == Type::I64,
    }
}

fn binary_accepts(operator: Binary, left: Type, right: Type) -> bool {
    match operator {
        Binary::ShiftLeft | Binary::SignedShiftRight | Binary::UnsignedShiftRight | Binary::RotateLeft => {
            left.is_integer() && right.is_integer()
        }
        _ if left != right => false,
        Binary::Add | Binary::Subtract | Binary::Multiply => left.is_integer() || left.is_float(),
        Binary::FloatDivide | Binary::FloatMinimum | Binary::FloatMaximum => left.is_float(),
        Binary::SignedDivide
        | Binary::SignedRemainder
        | Binary::UnsignedDivide
        | Binary::UnsignedRemainder => left.is_integer(),
        Binary::SignedMultiplyHigh | Binary::UnsignedMultiplyHigh => left == Type::I64,
        Binary::And | Binary::Or | Binary::Xor => left.is_integer() || left == Type::Vector,
        Binary::EqualBytes
        | Binary::AddLanes(_)
        | Binary::SubtractLanes(_)
        | Binary::MultiplyLanes(_)
        | Binary::DivideLanes(_) => left == Type::Vector,
    }
}
