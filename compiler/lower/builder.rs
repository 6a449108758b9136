//! Appends instructions and blocks to one MIR function.

use super::ssa::{Variable, Variables};
use crate::mir::{
    self, Binary, Block, Comparison, Constant, Edge, Function, FunctionId, Instruction, Location,
    LocationData, Operation, Symbol, Terminator, Type, Unary, Value, Values,
};
use crate::source::{Origin, Span};

/// Takes the code that follows a terminator. Nothing reaches it, so `finish` removes it.
const LIMBO: Block = Block::from_raw_unchecked(1);

pub struct Builder {
    pub function: Function,
    /// The place in the source of the instructions being emitted.
    pub span: Span,
    id: FunctionId,
    block: Block,
    variables: Variables,
}

impl Builder {
    pub fn new(id: FunctionId, function: Function, span: Span) -> Builder {
        let mut builder =
            Builder { function, span, id, block: Function::ENTRY, variables: Variables::default() };
        let [entry, _limbo] = [builder.new_block(), builder.new_block()];
        for ty in builder.function.signature.parameters.clone() {
            let parameter = builder.function.new_value(ty);
            builder.function.blocks[entry].parameters.push(parameter);
        }
        builder.enter(entry);
        // Code that later passes add to an empty block is attributed to the first location.
        builder.location();
        builder
    }

    /// A builder for the times when no function is being lowered.
    pub fn idle(span: Span) -> Builder {
        Builder::new(
            FunctionId::new(0),
            Function::new(String::new(), Origin::Runtime, Default::default()),
            span,
        )
    }

    pub fn finish(&mut self) -> Function {
        let mut function = std::mem::replace(self, Builder::idle(self.span)).function;
        mir::edit::remove_unreachable_blocks(&mut function);
        function
    }

    pub fn parameters(&self) -> Vec<Value> {
        self.function.blocks[Function::ENTRY].parameters.clone()
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.function.type_of(value)
    }

    pub fn new_block(&mut self) -> Block {
        self.variables.add_block();
        self.function.new_block()
    }

    /// Continues in a block to which every edge has been made.
    pub fn enter(&mut self, block: Block) {
        self.enter_loop(block);
        self.close_loop(block);
    }

    /// Continues in a block that stays open to edges until `close_loop`.
    pub fn enter_loop(&mut self, header: Block) {
        self.block = header;
    }

    pub fn close_loop(&mut self, header: Block) {
        self.variables.seal(&mut self.function, header);
    }

    pub fn is_reachable(&self) -> bool {
        self.variables.is_reachable(self.block)
    }

    /// Ends the current block. What follows is unreachable, until another block is entered.
    pub fn terminate(&mut self, terminator: Terminator) {
        if self.is_reachable() {
            self.function.blocks[self.block].terminator = terminator;
            self.variables.end_block(&self.function, self.block);
            self.block = LIMBO;
        }
    }

    pub fn jump(&mut self, block: Block) {
        self.terminate(Terminator::Jump(Edge::to(block)));
    }

    /// Ends the current block with a jump to `block`, and continues there.
    pub fn fall_into(&mut self, block: Block) {
        self.jump(block);
        self.enter(block);
    }

    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        match self.function.known_bits(condition) {
            Some(bits) => self.jump(if bits == 0 { otherwise } else { then }),
            None => self.terminate(Terminator::Branch {
                condition,
                then: Edge::to(then),
                otherwise: Edge::to(otherwise),
            }),
        }
    }

    /// Continues if the condition holds, and goes to `otherwise` if not.
    pub fn continue_if(&mut self, condition: Value, otherwise: Block) {
        let next = self.new_block();
        self.branch(condition, next, otherwise);
        self.enter(next);
    }

    pub fn variable(&mut self, ty: Type) -> Variable {
        self.variables.declare(ty)
    }

    pub fn variable_holding(&mut self, value: Value) -> Variable {
        let variable = self.variable(self.type_of(value));
        self.assign(variable, value);
        variable
    }

    pub fn assign(&mut self, variable: Variable, value: Value) {
        self.variables.assign(self.block, variable, value);
    }

    pub fn read(&mut self, variable: Variable) -> Value {
        self.variables.read(&mut self.function, self.block, variable)
    }

    pub fn constant(&mut self, ty: Type, bits: u64) -> Value {
        self.function.bits(ty, bits)
    }

    pub fn integer(&mut self, value: u64) -> Value {
        self.constant(Type::I64, value)
    }

    pub fn boolean(&mut self, value: bool) -> Value {
        self.constant(Type::I8, u64::from(value))
    }

    pub fn nil(&mut self) -> Value {
        self.constant(Type::Reference, 0)
    }

    pub fn address_of(&mut self, ty: Type, symbol: Symbol) -> Value {
        self.function.constant(ty, Constant::Address(symbol))
    }

    pub fn emit_many(&mut self, operation: Operation, types: &[Type]) -> Values {
        let results: Values = types.iter().map(|&ty| self.function.new_value(ty)).collect();
        let instruction = Instruction { results: results[..].into(), operation, location: self.location() };
        self.function.blocks[self.block].instructions.push(instruction);
        results
    }

    pub fn emit(&mut self, operation: Operation, ty: Type) -> Value {
        mir::fold(&mut self.function, &operation, ty).unwrap_or_else(|| self.emit_many(operation, &[ty])[0])
    }

    pub fn perform(&mut self, operation: Operation) {
        self.emit_many(operation, &[]);
    }

    fn location(&mut self) -> Location {
        let locations = &mut self.function.locations;
        match locations.last() {
            Some(last) if last.span == self.span => locations.last_idx(),
            _ => locations.push(LocationData { function: self.id, span: self.span, inlined_at: None }),
        }
    }

    /// An operation whose result has the type of its operand.
    pub fn unary(&mut self, operator: Unary, operand: Value) -> Value {
        self.convert(operator, operand, self.type_of(operand))
    }

    pub fn convert(&mut self, operator: Unary, operand: Value, to: Type) -> Value {
        self.emit(Operation::Unary(operator, operand), to)
    }

    /// Truncates or extends an integer.
    pub fn resize(&mut self, value: Value, to: Type, is_signed: bool) -> Value {
        match self.type_of(value).size().cmp(&to.size()) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.convert(Unary::Truncate, value, to),
            std::cmp::Ordering::Less if is_signed => self.convert(Unary::SignExtend, value, to),
            std::cmp::Ordering::Less => self.convert(Unary::ZeroExtend, value, to),
        }
    }

    pub fn binary(&mut self, operator: Binary, left: Value, right: Value) -> Value {
        self.emit(Operation::Binary(operator, left, right), self.type_of(left))
    }

    pub fn binary_with(&mut self, operator: Binary, left: Value, bits: u64) -> Value {
        let right = self.constant(self.type_of(left), bits);
        self.binary(operator, left, right)
    }

    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.emit(Operation::Compare(comparison, left, right), Type::I8)
    }

    pub fn compare_with(&mut self, comparison: Comparison, left: Value, bits: u64) -> Value {
        let right = self.constant(self.type_of(left), bits);
        self.compare(comparison, left, right)
    }

    pub fn is_not_negative(&mut self, value: Value) -> Value {
        let zero = self.constant(self.type_of(value), 0);
        self.compare(Comparison::LessOrEqual, zero, value)
    }

    pub fn not(&mut self, condition: Value) -> Value {
        self.compare_with(Comparison::Equal, condition, 0)
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.emit(Operation::Select { condition, then, otherwise }, self.type_of(then))
    }

    /// Moves a reference or a bare address on.
    pub fn offset(&mut self, base: Value, bytes: Value) -> Value {
        match self.type_of(base) {
            Type::Reference => self.emit(Operation::Offset { base, bytes }, Type::Reference),
            _ => self.binary(Binary::Add, base, bytes),
        }
    }

    pub fn return_nothing(&mut self) {
        self.terminate(Terminator::Return(Values::new()));
    }
}
