//! Functions, blocks and values.

use std::cmp::Ordering;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{FunctionId, Operation, Signature, Symbol};
use crate::source::{Origin, Span};

index_vec::define_index_type! { pub struct Value = u32; }
index_vec::define_index_type! { pub struct Block = u32; }
index_vec::define_index_type! { pub struct Location = u32; }

pub type Values = SmallVec<[Value; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Also a bool, which is 0 or 1.
    I8,
    I16,
    I32,
    /// Also an address that keeps nothing alive.
    I64,
    F32,
    F64,
    Vector,
    /// An address that keeps alive the heap object that it points into, or to the end of. It may
    /// instead be nil, or point to data or the stack, and counting it then does nothing.
    Reference,
}

impl Type {
    pub fn size(self) -> u64 {
        match self {
            Type::I8 => 1,
            Type::I16 => 2,
            Type::I32 | Type::F32 => 4,
            Type::I64 | Type::F64 | Type::Reference => 8,
            Type::Vector => 16,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64)
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Type::I8 | Type::I16 | Type::I32 | Type::I64)
    }

    /// The number of bits in a scalar.
    pub fn width(self) -> u32 {
        8 * self.size().min(8) as u32
    }

    /// Every bit of a scalar set.
    pub fn mask(self) -> u64 {
        u64::MAX >> (64 - self.width())
    }

    /// The signed number that `bits` stand for in this type.
    pub fn signed(self, bits: u64) -> i64 {
        let unused = 64 - self.width();
        (bits << unused) as i64 >> unused
    }
}

/// A value that no instruction defines, and that is available everywhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// An integer or a float's bits, zero above the width of its type. Nil and the zero vector are 0.
    Bits(u64),
    Address(Symbol),
    /// The number, above 0, that code generation gives to a destructor.
    Destructor(FunctionId),
}

#[derive(Clone, Copy, Debug)]
pub struct ValueData {
    pub ty: Type,
    pub constant: Option<Constant>,
}

/// A place in the source, through any calls that were inlined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LocationData {
    /// The function in whose text `span` lies.
    pub function: FunctionId,
    pub span: Span,
    pub inlined_at: Option<Location>,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub results: SmallVec<[Value; 2]>,
    pub operation: Operation,
    pub location: Location,
}

/// An edge of the control-flow graph, with the values of the block's parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub block: Block,
    pub arguments: Values,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Terminator {
    Jump(Edge),
    Branch {
        condition: Value,
        then: Edge,
        otherwise: Edge,
    },
    /// The cases are distinct bits of the value's integer type.
    Switch {
        value: Value,
        cases: Vec<(u64, Edge)>,
        otherwise: Edge,
    },
    Return(Values),
    /// Follows a call that never returns. Nothing is released on the way to one.
    #[default]
    Unreachable,
}

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inlining {
    #[default]
    ByCost,
    Always,
    Never,
    /// Never inlined, and a block that calls it seldom runs.
    Cold,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Linkage {
    #[default]
    Internal,
    /// Called by C or the kernel, with the platform's convention.
    CalledFromC,
    /// Defined in C, with no body here. Its one location is its declaration.
    Extern { symbol: String },
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    /// `Runtime` also for the helpers that the compiler writes, so that traces leave them out.
    pub origin: Origin,
    pub signature: Signature,
    pub linkage: Linkage,
    pub inlining: Inlining,
    /// The runtime's word that nothing reached from an argument outlives a call, whatever the body
    /// exposes or detaches.
    pub keeps_no_argument: bool,
    /// Its own result depends on which objects are alive, as that of following a weak pointer does.
    pub sees_lifetimes: bool,
    /// The positions of the parameters that are never negative, such as lengths and capacities.
    pub length_parameters: Vec<usize>,
    /// Likewise of the results.
    pub length_results: Vec<usize>,
    /// The positions of the parameters that no caller passes nil for.
    pub non_nil_parameters: Vec<usize>,
    /// The inliner's guess that it is recursive or is called from a loop, at any remove.
    pub runs_often: bool,
    /// How many of its own loops must be around a piece of its code for that to be worth enlarging.
    pub hot_depth: u32,
    /// From the counted stage on, which parameters the function consumes; it borrows the others.
    /// Results are always owned, and a function whose address is taken borrows everything.
    pub owned_parameters: Vec<bool>,
    /// In the counted stage, the block parameters that borrow their arguments; the others consume them.
    pub borrowed_block_parameters: Vec<Value>,
    /// The locations, shared with nothing else, of the checks that a loop's fast version does without.
    pub fall_back_checks: Vec<Location>,
    /// Empty if there is no body. No edge leads to the entry, whose parameters are the function's.
    pub blocks: IndexVec<Block, BlockData>,
    pub values: IndexVec<Value, ValueData>,
    pub locations: IndexVec<Location, LocationData>,
    constants: FxHashMap<(Type, Constant), Value>,
}

impl Function {
    pub const ENTRY: Block = Block::from_raw_unchecked(0);

    /// A function with no body yet.
    pub fn new(name: String, origin: Origin, signature: Signature) -> Function {
        Function {
            name,
            origin,
            owned_parameters: vec![false; signature.parameters.len()],
            signature,
            linkage: Linkage::default(),
            inlining: Inlining::default(),
            keeps_no_argument: false,
            sees_lifetimes: false,
            length_parameters: Vec::new(),
            length_results: Vec::new(),
            non_nil_parameters: Vec::new(),
            runs_often: false,
            hot_depth: 1,
            borrowed_block_parameters: Vec::new(),
            fall_back_checks: Vec::new(),
            blocks: IndexVec::new(),
            values: IndexVec::new(),
            locations: IndexVec::new(),
            constants: FxHashMap::default(),
        }
    }

    pub fn has_body(&self) -> bool {
        !self.blocks.is_empty()
    }

    pub fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    pub fn new_value(&mut self, ty: Type) -> Value {
        self.values.push(ValueData { ty, constant: None })
    }

    /// Equal constants are one value.
    pub fn constant(&mut self, ty: Type, constant: Constant) -> Value {
        *self
            .constants
            .entry((ty, constant))
            .or_insert_with(|| self.values.push(ValueData { ty, constant: Some(constant) }))
    }

    /// The constant with as many of the low `bits` as the type holds.
    pub fn bits(&mut self, ty: Type, bits: u64) -> Value {
        self.constant(ty, Constant::Bits(bits & ty.mask()))
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.values[value].ty
    }

    pub fn types_of(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.type_of(value)).collect()
    }

    pub fn is_constant(&self, value: Value) -> bool {
        self.values[value].constant.is_some()
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    pub fn instruction_count(&self) -> usize {
        self.blocks.iter().map(|block| block.instructions.len()).sum()
    }

    /// The edge that [`ControlFlow::incoming`](super::analysis::ControlFlow::incoming) names.
    pub fn edge(&self, (from, index): (Block, usize)) -> &Edge {
        self.blocks[from].terminator.edge(index).expect("the block has that edge")
    }

    pub fn edge_mut(&mut self, (from, index): (Block, usize)) -> &mut Edge {
        self.blocks[from].terminator.edge_mut(index).expect("the block has that edge")
    }

    /// Visits every use of a value.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        for block in &self.blocks {
            for instruction in &block.instructions {
                instruction.operation.for_each_operand(&mut visit);
            }
            block.terminator.for_each_operand(&mut visit);
        }
    }

    /// Frees the body of a function that nothing calls.
    pub fn drop_body(&mut self) {
        self.blocks = IndexVec::new();
        self.values = IndexVec::new();
        self.locations = IndexVec::new();
        self.constants = FxHashMap::default();
    }

    pub fn known_bits(&self, value: Value) -> Option<u64> {
        match self.values[value].constant {
            Some(Constant::Bits(bits)) => Some(bits),
            _ => None,
        }
    }
}

impl Instruction {
    pub fn with_result(result: Value, operation: Operation, location: Location) -> Instruction {
        Instruction { results: smallvec![result], operation, location }
    }

    pub fn without_results(operation: Operation, location: Location) -> Instruction {
        Instruction { results: SmallVec::new(), operation, location }
    }
}

impl Edge {
    /// An edge to a block with no parameters.
    pub fn to(block: Block) -> Edge {
        Edge { block, arguments: Values::new() }
    }
}

impl Terminator {
    pub fn successors(&self) -> impl Iterator<Item = Block> {
        self.edges().map(|edge| edge.block)
    }

    /// The value that picks an edge, if there is a choice.
    pub fn selector(&self) -> Option<Value> {
        match *self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => Some(value),
            _ => None,
        }
    }

    /// The index of the edge that is taken when the selector has these bits.
    pub fn selected(&self, bits: u64) -> usize {
        match self {
            Terminator::Branch { .. } => usize::from(bits == 0),
            Terminator::Switch { cases, .. } => {
                cases.iter().position(|case| case.0 == bits).unwrap_or(cases.len())
            }
            _ => 0,
        }
    }

    /// The edge at `index` in the order of [`Terminator::edges`], in constant time.
    #[inline]
    pub fn edge(&self, index: usize) -> Option<&Edge> {
        match (self, index) {
            (Terminator::Jump(edge) | Terminator::Branch { then: edge, .. }, 0)
            | (Terminator::Branch { otherwise: edge, .. }, 1) => Some(edge),
            (Terminator::Switch { cases, .. }, _) if index < cases.len() => Some(&cases[index].1),
            (Terminator::Switch { cases, otherwise, .. }, _) if index == cases.len() => Some(otherwise),
            _ => None,
        }
    }

    pub fn edge_mut(&mut self, index: usize) -> Option<&mut Edge> {
        match self {
            Terminator::Switch { cases, otherwise, .. } => match index.cmp(&cases.len()) {
                Ordering::Less => Some(&mut cases[index].1),
                Ordering::Equal => Some(otherwise),
                Ordering::Greater => None,
            },
            _ => self.edges_mut().nth(index),
        }
    }

    pub fn edges(&self) -> impl ExactSizeIterator<Item = &Edge> + DoubleEndedIterator {
        let count = match self {
            Terminator::Jump(_) => 1,
            Terminator::Branch { .. } => 2,
            Terminator::Switch { cases, .. } => cases.len() + 1,
            Terminator::Return(_) | Terminator::Unreachable => 0,
        };
        (0..count).map(|index| self.edge(index).expect("the edges were counted"))
    }

    pub fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        let (cases, last): (&mut [(u64, Edge)], _) = match self {
            Terminator::Jump(edge) => (&mut [], [Some(edge), None]),
            Terminator::Branch { then, otherwise, .. } => (&mut [], [Some(then), Some(otherwise)]),
            Terminator::Switch { cases, otherwise, .. } => (cases, [Some(otherwise), None]),
            Terminator::Return(_) | Terminator::Unreachable => (&mut [], [None, None]),
        };
        cases.iter_mut().map(|(_, edge)| edge).chain(last.into_iter().flatten())
    }

    /// Visits the values that the terminator reads, the arguments of its edges included.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        match self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => visit(*value),
            Terminator::Return(values) => values.iter().copied().for_each(&mut visit),
            Terminator::Jump(_) | Terminator::Unreachable => {}
        }
        for edge in self.edges() {
            edge.arguments.iter().copied().for_each(&mut visit);
        }
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => visit(value),
            Terminator::Return(values) => values.iter_mut().for_each(&mut visit),
            Terminator::Jump(_) | Terminator::Unreachable => {}
        }
        self.edges_mut().flat_map(|edge| &mut edge.arguments).for_each(visit);
    }
}
