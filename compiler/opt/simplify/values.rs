//! One walk down the dominator tree that folds, rewrites and numbers values, and settles the checks
//! and branches whose conditions are known.
//!
//! The table of expressions is never unwound. An entry names the block that made it, and counts only
//! where that block dominates; in preorder, an entry that doesn't count now never will again. Passing
//! a check or taking a branch enters its condition, and the opposite, as constants:
//!
//! ```text
//! v2 = equal v1, nil; branch v2, b1, b2
//! b2:  v3 = not_equal v1, nil; check v3      ; b2 has entered `not_equal v1, nil` as 1, so both go
//! ```

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::algebra::{self, Rewrite};
use super::read_only;
use crate::mir::analysis::{ControlFlow, Dominators, uses_destructor_table};
use crate::mir::edit::Substitution;
use crate::mir::{
    Address, Binary, Block, Comparison, Constant, Family, Function, FunctionId, Instruction, Location,
    Operation, Signature, Stage, Symbol, Terminator, Type, Value, Values, fold,
};
use crate::opt::context::Context;
use crate::opt::expression::{Definitions, Expression, opposite};

/// What the edges walked so far bring to a block.
#[derive(Clone, Copy)]
enum Arrivals {
    None,
    /// With the condition of the branch and its value, if the edge is from one.
    One(Option<(Value, bool)>),
    Many,
}

pub struct Walk<'a> {
    pub function: &'a mut Function,
    pub definitions: Definitions,
    pub context: Context<'a>,
    dominators: &'a Dominators,
    substitution: Substitution,
    table: FxHashMap<(Expression, Type), (Value, Block)>,
    arrivals: IndexVec<Block, Arrivals>,
    /// For each parameter, the value that every edge so far has passed, or else itself.
    arguments: IndexVec<Value, Option<Value>>,
    /// The results of allocations, which are never nil.
    is_object: IndexVec<Value, bool>,
    may_call_destructors: Option<bool>,
    block: Block,
    location: Location,
    output: Vec<Instruction>,
    changed_edges: bool,
}

/// Gives whether any edge was removed or moved, which spoils `flow`. Blocks that became unreachable are left as they were.
pub fn run(
    function: &mut Function,
    flow: &ControlFlow,
    substitution: Substitution,
    context: Context,
) -> bool {
    let dominators = Dominators::new(flow);
    let instruction_count = function.instruction_count();
    let mut walk = Walk {
        definitions: Definitions::empty(function),
        context,
        dominators: &dominators,
        substitution,
        table: FxHashMap::with_capacity_and_hasher(instruction_count, rustc_hash::FxBuildHasher),
        arrivals: index_vec![Arrivals::None; function.blocks.len()],
        arguments: index_vec![None; function.values.len()],
        is_object: index_vec![false; function.values.len()],
        may_call_destructors: None,
        block: Function::ENTRY,
        location: Location::new(0),
        output: Vec::new(),
        changed_edges: false,
        function,
    };
    walk.arrivals[Function::ENTRY] = Arrivals::Many;
    for &block in dominators.preorder() {
        if !matches!(walk.arrivals[block], Arrivals::None) {
            walk.visit(block, flow.is_loop_header(block));
        }
    }
    walk.changed_edges
}

impl Walk<'_> {
    /// The value of an expression, which is computed here unless it is already at hand.
    pub fn emit(&mut self, expression: Expression, ty: Type) -> Value {
        self.number(expression, ty, None)
    }

    pub fn is_object(&self, value: Value) -> bool {
        self.is_object.get(value) == Some(&true)
    }

    fn visit(&mut self, block: Block, is_loop_header: bool) {
        self.block = block;
        if let Arrivals::One(Some((condition, holds))) = self.arrivals[block] {
            self.learn(condition, holds);
        }
        if !is_loop_header {
            for &parameter in &self.function.blocks[block].parameters {
                if let Some(value) = self.arguments[parameter].filter(|&value| value != parameter) {
                    self.substitution.replace(parameter, value);
                }
            }
        }

        let data = &mut self.function.blocks[block];
        let mut terminator = std::mem::replace(&mut data.terminator, Terminator::Unreachable);
        let mut input = std::mem::take(&mut data.instructions);
        self.output.reserve(input.len());
        if !input.drain(..).all(|instruction| self.instruction(instruction)) {
            self.changed_edges |= terminator.edge(0).is_some();
            terminator = Terminator::Unreachable;
        }
        self.terminator(&mut terminator);
        let data = &mut self.function.blocks[block];
        (data.instructions, data.terminator) = (std::mem::replace(&mut self.output, input), terminator);
    }

    /// Gives whether control can pass the instruction.
    fn instruction(&mut self, mut instruction: Instruction) -> bool {
        instruction.operation.for_each_operand_mut(|value| *value = self.substitution.resolve(*value));
        self.location = instruction.location;
        if let Some(expression) = Expression::of(&instruction.operation) {
            let result = instruction.results[0];
            let value = self.number(expression, self.function.type_of(result), Some(result));
            if value != result {
                self.substitution.replace(result, value);
            }
            return true;
        }
        match &mut instruction.operation {
            Operation::Load(address) => {
                self.fold_offset(address);
                let result = instruction.results[0];
                if let Some(value) =
                    read_only::load(self.function, *address, self.function.type_of(result), self.context)
                {
                    self.substitution.replace(result, value);
                    return true;
                }
            }
            Operation::Store { address, .. } | Operation::Take(address) => self.fold_offset(address),
            Operation::Move { size, .. } | Operation::Clear { size, .. }
                if self.function.known_bits(*size) == Some(0) =>
            {
                return true;
            }
            Operation::Move { destination, source, .. } => {
                self.fold_offset(destination);
                self.fold_offset(source);
            }
            Operation::Clear { destination, .. } => self.fold_offset(destination),
            Operation::Allocate { .. } | Operation::StackSlot { .. } => {
                self.is_object[instruction.results[0]] = true
            }
            Operation::KeepAlive(value) if self.function.is_constant(*value) => return true,
            Operation::Check { condition, failure, arguments } => match self.known(*condition) {
                Some(true) => return true,
                Some(false) => {
                    self.fail(*failure, std::mem::take(arguments));
                    return false;
                }
                None if arguments.is_empty() && self.is_nil_check_of_offset(*condition) => return true,
                None => self.learn(*condition, true),
            },
            Operation::CallIndirect { code, family, arguments } => {
                if let Some(function) = self.target(*code, *family, arguments, &instruction.results) {
                    instruction.operation =
                        Operation::Call { function, arguments: std::mem::take(arguments) };
                }
            }
            _ => {}
        }
        let stops = matches!(instruction.operation, Operation::Call { function, .. }
            if self.context.facts.effects.of_function(function).never_returns);
        self.output.push(instruction);
        !stops
    }

    fn terminator(&mut self, terminator: &mut Terminator) {
        terminator.for_each_operand_mut(|value| *value = self.substitution.resolve(*value));
        if let Terminator::Branch { condition, then, otherwise } = terminator
            && let Some((negated, 1)) = self.definitions.with_constant(self.function, *condition, Binary::Xor)
        {
            *condition = negated;
            std::mem::swap(then, otherwise);
            self.changed_edges = true;
        }
        let (bits, condition) = match *terminator {
            Terminator::Branch { condition, .. } => (self.known(condition).map(u64::from), Some(condition)),
            Terminator::Switch { value, .. } => (self.function.known_bits(value), None),
            _ => (None, None),
        };
        if let Some(edge) = bits.and_then(|bits| terminator.edge(terminator.selected(bits))) {
            *terminator = Terminator::Jump(edge.clone());
            self.changed_edges = true;
        }

        for (index, edge) in terminator.edges().enumerate() {
            self.arrivals[edge.block] = match self.arrivals[edge.block] {
                Arrivals::None => {
                    Arrivals::One(condition.filter(|_| bits.is_none()).map(|value| (value, index == 0)))
                }
                Arrivals::One(_) | Arrivals::Many => Arrivals::Many,
            };
            for (&parameter, &argument) in
                self.function.blocks[edge.block].parameters.iter().zip(&edge.arguments)
            {
                let is_unanimous = self.arguments[parameter].is_none_or(|earlier| earlier == argument);
                self.arguments[parameter] = Some(if is_unanimous { argument } else { parameter });
            }
        }
    }

    /// A new instruction defines `result`, if that is given.
    fn number(&mut self, mut expression: Expression, ty: Type, result: Option<Value>) -> Value {
        loop {
            if let Some(value) = fold(self.function, &expression.operation(), ty) {
                return value;
            }
            match algebra::rewrite(self, expression, ty) {
                Some(Rewrite::Value(value)) => return value,
                Some(Rewrite::Expression(simpler)) => expression = simpler,
                None => break,
            }
        }
        if let Some(value) = self.look_up(expression, ty) {
            return value;
        }
        let value = result.unwrap_or_else(|| self.function.new_value(ty));
        self.table.insert((expression, ty), (value, self.block));
        self.definitions.set(value, expression);
        self.output.push(Instruction::with_result(value, expression.operation(), self.location));
        value
    }

    fn look_up(&self, expression: Expression, ty: Type) -> Option<Value> {
        let &(value, block) = self.table.get(&(expression, ty))?;
        self.dominators.dominates(block, self.block).then_some(value)
    }

    /// A bool as a comparison.
    fn as_comparison(&mut self, condition: Value) -> (Comparison, Value, Value) {
        match self.definitions.get(condition) {
            Some(Expression::Compare(comparison, left, right)) => (comparison, left, right),
            _ => (Comparison::NotEqual, condition, self.function.bits(Type::I8, 0)),
        }
    }

    fn learn(&mut self, condition: Value, holds: bool) {
        let (comparison, left, right) = self.as_comparison(condition);
        let opposite = opposite(self.function, comparison, left, right).map(|opposite| (opposite, !holds));
        for ((comparison, left, right), holds) in
            opposite.into_iter().chain([((comparison, left, right), holds)])
        {
            let value = self.function.bits(Type::I8, holds.into());
            self.table.insert((Expression::Compare(comparison, left, right), Type::I8), (value, self.block));
        }
    }

    /// Whether a bool holds here, if that is known.
    pub fn known(&mut self, condition: Value) -> Option<bool> {
        let bits = self.function.known_bits(condition).or_else(|| {
            let (comparison, left, right) = self.as_comparison(condition);
            self.function.known_bits(self.look_up(Expression::Compare(comparison, left, right), Type::I8)?)
        });
        bits.map(|bits| bits != 0)
    }

    /// A pointer made by an offset is never nil. A slice may be, but only an assertion checks
    /// that, and its failure has arguments.
    fn is_nil_check_of_offset(&self, condition: Value) -> bool {
        matches!(self.definitions.get(condition), Some(Expression::Compare(Comparison::NotEqual, pointer, nil))
            if self.function.known_bits(nil) == Some(0)
                && matches!(self.definitions.get(pointer), Some(Expression::Offset(..))))
    }

    fn fail(&mut self, failure: FunctionId, arguments: Values) {
        let types = &self.context.facts.callees[failure].signature.results;
        let results = types.iter().map(|&ty| self.function.new_value(ty)).collect();
        let operation = Operation::Call { function: failure, arguments };
        self.output.push(Instruction { results, operation, location: self.location });
    }

    /// Moves a constant from the computation of an address's base into the address.
    fn fold_offset(&mut self, address: &mut Address) {
        let sum = match self.definitions.get(address.base) {
            Some(Expression::Offset(base, bytes) | Expression::Binary(Binary::Add, base, bytes)) => {
                self.function.known_bits(bytes).map(|bits| (base, bits.cast_signed()))
            }
            _ => None,
        };
        if let Some((base, bytes)) = sum
            && let Some(offset) =
                i32::try_from(bytes).ok().and_then(|bytes| bytes.checked_add(address.offset))
        {
            (address.base, address.offset) = (base, offset);
        }
    }

    /// The one function that an indirect call can reach.
    fn target(
        &mut self,
        code: Value,
        family: Family,
        arguments: &[Value],
        results: &[Value],
    ) -> Option<FunctionId> {
        let facts = self.context.facts;
        if facts.stage != Stage::Implicit {
            return None;
        }
        let signature = Signature::of_call(self.function, family, arguments, results);
        if let Some(Constant::Address(Symbol::Function(target))) = self.function.values[code].constant {
            // They can differ in code that a failed type test makes dead.
            return (facts.callees[target].signature == signature).then_some(target);
        }
        let [target] = facts.indirect_targets.get(&signature)?[..] else { return None };
        (!*self.may_call_destructors.get_or_insert_with(|| uses_destructor_table(self.function)))
            .then_some(target)
    }
}
