//! Where each reference in a function comes from.

use index_vec::{IndexVec, index_vec};

use crate::mir::{Address, Function, Operation, Value, arithmetic};
use crate::ownership::ranges::Site;
use crate::ownership::{is_reference, offset_roots};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A constant, a stack slot, or no reference at all.
    Static,
    /// It comes with a count.
    Owned,
    /// A borrowed parameter, which is valid for the whole call.
    Caller,
    Offset(Value),
    Load(Address),
    /// The parameter at this position of a block other than the entry.
    Join(usize),
}

pub struct Sources {
    sources: IndexVec<Value, Source>,
    sites: IndexVec<Value, Site>,
    roots: IndexVec<Value, Value>,
    /// The references that aren't static, each after those whose definitions dominate its own.
    pub references: Vec<Value>,
}

impl Sources {
    pub fn new(function: &Function) -> Sources {
        let mut sources = index_vec![Source::Static; function.values.len()];
        let mut sites = index_vec![Site::start(Function::ENTRY); function.values.len()];
        let mut references = Vec::new();
        let mut define = |value: Value, source, site| {
            if is_reference(function, value) && source != Source::Static {
                (sources[value], sites[value]) = (source, site);
                references.push(value);
            }
        };
        for (block, data) in function.blocks.iter_enumerated() {
            for (position, &parameter) in data.parameters.iter().enumerate() {
                let source = match block == Function::ENTRY {
                    true if function.owned_parameters[position] => Source::Owned,
                    true => Source::Caller,
                    false => Source::Join(position),
                };
                define(parameter, source, Site::start(block));
            }
            for (index, instruction) in data.instructions.iter().enumerate() {
                let source = match instruction.operation {
                    Operation::StackSlot { .. } => Source::Static,
                    Operation::Offset { base, .. } => Source::Offset(base),
                    Operation::Load(address) => Source::Load(address),
                    arithmetic!()
                    | Operation::Store { .. }
                    | Operation::Take(_)
                    | Operation::Move { .. }
                    | Operation::Clear { .. }
                    | Operation::Allocate { .. }
                    | Operation::Destroy { .. }
                    | Operation::Expose(_)
                    | Operation::Detach(_)
                    | Operation::Attach(_)
                    | Operation::KeepAlive(_)
                    | Operation::Mirror { .. }
                    | Operation::Retain(_)
                    | Operation::Release(_)
                    | Operation::Call { .. }
                    | Operation::CallIndirect { .. }
                    | Operation::Check { .. }
                    | Operation::SystemCall(..)
                    | Operation::FramePointer
                    | Operation::CallOnStack { .. } => Source::Owned,
                };
                for &result in &instruction.results {
                    define(result, source, Site { block, index }.next());
                }
            }
        }
        Sources { sources, sites, roots: offset_roots(function), references }
    }

    pub fn of(&self, value: Value) -> Source {
        self.sources[value]
    }

    /// The first site at which the reference is available.
    pub fn site(&self, value: Value) -> Site {
        self.sites[value]
    }

    /// What the reference is an offset of, or else itself.
    pub fn root(&self, value: Value) -> Value {
        self.roots[value]
    }

    pub fn is_static(&self, value: Value) -> bool {
        self.of(self.root(value)) == Source::Static
    }
}
