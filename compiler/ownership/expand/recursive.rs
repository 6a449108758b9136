//! Makes the destructor of a list or a tree call itself directly for its children.
//!
//! A release that frees goes through the runtime, which looks the destructor up and guards the depth of
//! the stack. For a child that is probably of the destructor's own type we test for that instead:
//!
//! ```text
//! destroy(node):        if release_or_claim(node.left, destroy) { nested(node.left, DEPTH) }
//!                       and the same for node.right
//! nested(node, depth):  if release_or_claim(node.left, depth > 0 ? destroy : none) {
//!                           nested(node.left, depth - 1)
//!                       }
//!                       right = node.right;  free(node)
//!                       if release_or_claim(right, destroy) { start again with right }
//! ```
//!
//! So a list is freed by a loop. When the depth runs out the runtime takes over again, and the stack
//! stays bounded.

use smallvec::smallvec;

use super::reads_size;
use super::shapes::{Shape, Shapes};
use crate::mir::{
    Binary, Block, Comparison, Constant, Edge, Function, FunctionId, Inlining, Instruction, Location, Module,
    Operation, RuntimeFunctions, Terminator, Type, Value, Values,
};

/// How many levels are destroyed before the runtime is asked again.
const DEPTH: u64 = 32;

/// No header holds this in place of the number of a destructor.
const NO_DESTRUCTOR: u64 = i64::MIN as u64;

pub struct RecursiveDestructor {
    id: FunctionId,
    /// What it takes that may be of its own type.
    children: Vec<Value>,
}

/// Looks at the counted stage, and only at destructors with no loop.
pub fn find(module: &Module, shapes: &Shapes) -> Vec<RecursiveDestructor> {
    let instructions = module.functions.iter().flat_map(Function::instructions);
    let mut destructors: Vec<FunctionId> = instructions
        .filter_map(|instruction| match instruction.operation {
            Operation::Allocate { destructor, .. } => destructor,
            _ => None,
        })
        .collect();
    destructors.sort_unstable();
    destructors.dedup();
    destructors.retain(|&id| module.functions[id].blocks.len() == 1 && !reads_size(&module.functions[id]));

    let with_children = |id: FunctionId| {
        let takes =
            module.functions[id].instructions().filter(|each| matches!(each.operation, Operation::Take(_)));
        let is_child =
            |&value: &Value| shapes.of(id, value) == Shape::Start && shapes.suggests(id, value, id);
        RecursiveDestructor { id, children: takes.map(|take| take.results[0]).filter(is_child).collect() }
    };
    destructors.into_iter().map(with_children).filter(|destructor| !destructor.children.is_empty()).collect()
}

/// Rewrites the destructor once it has been expanded, and adds its nested form to the module.
pub fn specialise(module: &mut Module, destructor: &RecursiveDestructor) {
    let (runtime, nested_id) = (module.runtime, module.functions.next_idx());
    let outer = &mut module.functions[destructor.id];
    let mut nested = outer.clone();
    nested.name += " nested";
    nested.inlining = Inlining::Never;

    let number = outer.constant(Type::I64, Constant::Destructor(destructor.id));
    let depth = outer.bits(Type::I64, DEPTH);
    let body = std::mem::take(&mut outer.blocks[Function::ENTRY].instructions);
    let mut writer = Writer { function: outer, runtime };
    writer.copy(body, &destructor.children, |writer, child| {
        writer.if_claimed(child, number, |writer| writer.call(nested_id, smallvec![child, depth]));
    });

    write_nested(Writer { function: &mut nested, runtime }, destructor, nested_id);
    module.functions.push(nested);
}

/// The size is unused, so its parameter is free to be the depth.
fn write_nested(mut writer: Writer, destructor: &RecursiveDestructor, nested: FunctionId) {
    let function = &mut *writer.function;
    let number = function.constant(Type::I64, Constant::Destructor(destructor.id));
    let [zero, one, none] = [0, 1, NO_DESTRUCTOR].map(|bits| function.bits(Type::I64, bits));
    let (first, top) = (function.new_value(Type::Reference), function.new_block());
    let entry = &mut function.blocks[Function::ENTRY];
    let body = std::mem::take(&mut entry.instructions);
    let (object, depth) = (std::mem::replace(&mut entry.parameters[0], first), entry.parameters[1]);
    entry.terminator = Terminator::Jump(Edge { block: top, arguments: smallvec![first] });
    function.blocks[top].parameters.push(object);
    function.blocks[top].terminator = Terminator::Return(Values::new());

    let condition = writer.compute(Type::I8, Operation::Compare(Comparison::NotEqual, depth, zero));
    let if_room = writer.compute(Type::I64, Operation::Select { condition, then: number, otherwise: none });
    let depth = writer.compute(Type::I64, Operation::Binary(Binary::Subtract, depth, one));
    let last = destructor.children[destructor.children.len() - 1];
    writer.copy(body, &destructor.children, |writer, child| {
        if child != last {
            writer.if_claimed(child, if_room, |writer| writer.call(nested, smallvec![child, depth]));
        }
    });
    let address = writer.compute(Type::I64, Operation::Expose(object));
    writer.call(writer.runtime.free, smallvec![address]);
    let claimed = writer.if_claimed(last, number, |_| {});
    writer.function.blocks[claimed].terminator =
        Terminator::Jump(Edge { block: top, arguments: smallvec![last] });
}

/// Adds to the end of a function's last block.
struct Writer<'a> {
    function: &'a mut Function,
    runtime: RuntimeFunctions,
}

impl Writer<'_> {
    /// Adds the instructions, but leaves the release of each child to `release`.
    fn copy(
        &mut self,
        body: Vec<Instruction>,
        children: &[Value],
        mut release: impl FnMut(&mut Self, Value),
    ) {
        let mut body = body.into_iter();
        while let Some(instruction) = body.next() {
            match instruction.operation {
                Operation::Expose(child) if children.contains(&child) => {
                    // The call to the runtime, which expansion put right after.
                    body.next();
                    release(self, child);
                }
                _ => self.push(instruction),
            }
        }
    }

    /// Gives the block that `write` fills.
    fn if_claimed(&mut self, child: Value, number: Value, write: impl FnOnce(&mut Self)) -> Block {
        let address = self.compute(Type::I64, Operation::Expose(child));
        let claim = Operation::Call {
            function: self.runtime.release_or_claim,
            arguments: smallvec![address, number],
        };
        let condition = self.compute(Type::I8, claim);
        let before = self.function.blocks.last_idx();
        let then = self.function.new_block();
        write(self);
        let after = self.function.new_block();
        let branch = Terminator::Branch { condition, then: Edge::to(then), otherwise: Edge::to(after) };
        let blocks = &mut self.function.blocks;
        blocks[after].terminator = std::mem::replace(&mut blocks[before].terminator, branch);
        blocks[then].terminator = Terminator::Jump(Edge::to(after));
        then
    }

    fn call(&mut self, function: FunctionId, arguments: Values) {
        let operation = Operation::Call { function, arguments };
        self.push(Instruction::without_results(operation, Location::new(0)));
    }

    fn compute(&mut self, ty: Type, operation: Operation) -> Value {
        let result = self.function.new_value(ty);
        self.push(Instruction { results: smallvec![result], operation, location: Location::new(0) });
        result
    }

    fn push(&mut self, instruction: Instruction) {
        let last = self.function.blocks.last_idx();
        self.function.blocks[last].instructions.push(instruction);
    }
}
