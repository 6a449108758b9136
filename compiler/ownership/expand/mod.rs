//! From the counted stage to the expanded one, in which a reference is just an address.

mod bulk;
mod cancel;
mod recursive;
mod shapes;

use index_vec::IndexVec;
use smallvec::{SmallVec, smallvec};

use self::shapes::{Shape, Shapes};
use super::{edit_bodies, offset_roots};
use crate::mir::edit::Substitution;
use crate::mir::{
    Address, Binary, Constant, Function, FunctionId, Instruction, Location, Module, Operation,
    RuntimeFunctions, Stage, Type, Value, arithmetic,
};

/// Without `optimise`, every count goes through the general `_interior` functions.
pub fn expand(module: &mut Module, optimise: bool) {
    let program = Program {
        runtime: module.runtime,
        shapes: optimise.then(|| Shapes::new(module)),
        reads_size: module.functions.iter().map(reads_size).collect(),
    };
    let recursive = program.shapes.as_ref().map_or(Vec::new(), |shapes| recursive::find(module, shapes));
    let regions = module.regions.clone();
    edit_bodies(module, |id, function| {
        let mut copies = Substitution::default();
        for instruction in function.instructions() {
            if let Operation::Retain(value) = instruction.operation {
                copies.replace(instruction.results[0], value);
            }
        }
        copies.apply(function);
        let roots = offset_roots(function);
        if optimise {
            cancel::cancel_pairs(function, &roots, &regions);
            cancel::skip_nil_releases(function);
        }
        let mut expander = Expander {
            program: &program,
            id,
            function,
            roots,
            expanded: Vec::new(),
            location: Location::new(0),
        };
        expander.expand_function();
    });
    recursive.iter().for_each(|destructor| recursive::specialise(module, destructor));
    module.stage = Stage::Expanded;
}

struct Program {
    runtime: RuntimeFunctions,
    /// Present when optimising.
    shapes: Option<Shapes>,
    /// Of each function that could be a destructor, whether it may run over the whole block.
    reads_size: IndexVec<FunctionId, bool>,
}

fn reads_size(function: &Function) -> bool {
    let mut is_read = false;
    if function.has_body()
        && function.signature.results.is_empty()
        && let [_, size] = function.blocks[Function::ENTRY].parameters[..]
    {
        function.for_each_operand(|value| is_read |= value == size);
    }
    is_read
}

struct Expander<'a> {
    program: &'a Program,
    id: FunctionId,
    function: &'a mut Function,
    roots: IndexVec<Value, Value>,
    /// The new instructions of the block in hand.
    expanded: Vec<Instruction>,
    location: Location,
}

impl Expander<'_> {
    fn expand_function(&mut self) {
        for block in self.function.blocks.indices() {
            let mut rest = std::mem::take(&mut self.function.blocks[block].instructions).into_iter();
            self.expanded.reserve(rest.len());
            while let Some(instruction) = rest.next() {
                self.location = instruction.location;
                if self.expand_replacement(&instruction, rest.as_slice()).is_some() {
                    rest.nth(2);
                } else {
                    self.expand_instruction(instruction, rest.as_slice());
                }
            }
            self.function.blocks[block].instructions = std::mem::take(&mut self.expanded);
        }
        self.function.borrowed_block_parameters.clear();
    }

    /// Makes one call of `retain new; old = take; store; release old`, if both may be interior. That is less
    /// code, and a field is often given the string or slice that it has already.
    fn expand_replacement(&mut self, first: &Instruction, following: &[Instruction]) -> Option<()> {
        let [take, store, release, ..] = following else { return None };
        let (
            &Operation::Retain(stored),
            Operation::Take(_),
            Operation::Store { .. },
            &Operation::Release(overwritten),
        ) = (&first.operation, &take.operation, &store.operation, &release.operation)
        else {
            return None;
        };
        let shapes = self.program.shapes.as_ref()?;
        let is_interior = |value: Value| shapes.of(self.id, self.roots[value]) == Shape::Interior;
        if !is_interior(stored) || !is_interior(overwritten) {
            return None;
        }
        self.expand_instruction(take.clone(), &[]);
        self.expanded.push(store.clone());
        let addresses = [stored, overwritten].map(|value| self.compute(Type::I64, Operation::Expose(value)));
        self.call(self.program.runtime.replace_interior, &addresses);
        Some(())
    }

    fn expand_instruction(&mut self, mut instruction: Instruction, following: &[Instruction]) {
        let runtime = self.program.runtime;
        instruction.operation = match instruction.operation {
            Operation::KeepAlive(_) => return,
            Operation::Retain(value) => return self.count(value, runtime.retain, runtime.retain_interior),
            Operation::Release(value) => return self.count(value, runtime.release, runtime.release_interior),
            Operation::Allocate { size, destructor, is_zeroed, .. } => {
                return self.allocate(instruction.results[0], size, destructor, is_zeroed, following);
            }
            Operation::Move { destination, source, size } => {
                return self.move_bytes(destination, source, size);
            }
            Operation::Clear { destination, size } => return self.clear_bytes(destination, size, following),
            Operation::Take(address) => Operation::Load(address),
            Operation::Detach(value) => Operation::Expose(value),
            Operation::Destroy { object, size, destructor } => {
                let size = self.function.bits(Type::I64, size.into());
                Operation::Call { function: destructor, arguments: smallvec![object, size] }
            }
            operation @ (arithmetic!()
            | Operation::Offset { .. }
            | Operation::Load(_)
            | Operation::Store { .. }
            | Operation::StackSlot { .. }
            | Operation::Expose(_)
            | Operation::Attach(_)
            | Operation::Mirror { .. }
            | Operation::Call { .. }
            | Operation::CallIndirect { .. }
            | Operation::Check { .. }
            | Operation::SystemCall(..)
            | Operation::FramePointer
            | Operation::CallOnStack { .. }) => operation,
        };
        self.expanded.push(instruction);
    }

    /// An offset has the same count as its root, which is more often known to be a start.
    fn count(&mut self, value: Value, of_start: FunctionId, of_interior: FunctionId) {
        let root = self.roots[value];
        let (function, value) = match self.program.shapes.as_ref().map(|shapes| shapes.of(self.id, root)) {
            Some(Shape::OutsideHeap) => return,
            Some(Shape::Start) => (of_start, root),
            Some(Shape::Interior) | None => (of_interior, value),
        };
        let address = self.compute(Type::I64, Operation::Expose(value));
        self.call(function, &[address]);
    }

    fn allocate(
        &mut self,
        object: Value,
        size: Value,
        destructor: Option<FunctionId>,
        is_zeroed: bool,
        following: &[Instruction],
    ) {
        let is_read_to_the_end = destructor.is_some_and(|destructor| self.program.reads_size[destructor]);
        let inline_zeroes = self.inline_size(size).filter(|_| is_zeroed && !is_read_to_the_end);
        let runtime = self.program.runtime;
        let function =
            if is_zeroed && inline_zeroes.is_none() { runtime.allocate_zeroed } else { runtime.allocate };
        let number =
            self.function.constant(Type::I64, destructor.map_or(Constant::Bits(0), Constant::Destructor));
        let address =
            self.compute(Type::I64, Operation::Call { function, arguments: smallvec![size, number] });
        self.emit(smallvec![object], Operation::Attach(address));
        if let Some(size) = inline_zeroes {
            self.zero_new_object(object, size, following);
        }
    }

    /// The address as an `I64`.
    fn locate(&mut self, Address { mut base, offset, .. }: Address) -> Value {
        if self.function.type_of(base) == Type::Reference {
            base = self.compute(Type::I64, Operation::Expose(base));
        }
        if offset != 0 {
            let offset = self.function.bits(Type::I64, offset as u64);
            base = self.compute(Type::I64, Operation::Binary(Binary::Add, base, offset));
        }
        base
    }

    fn call(&mut self, function: FunctionId, arguments: &[Value]) {
        self.emit(SmallVec::new(), Operation::Call { function, arguments: arguments.into() });
    }

    fn compute(&mut self, ty: Type, operation: Operation) -> Value {
        let result = self.function.new_value(ty);
        self.emit(smallvec![result], operation);
        result
    }

    fn emit(&mut self, results: SmallVec<[Value; 2]>, operation: Operation) {
        self.expanded.push(Instruction { results, operation, location: self.location });
    }
}
