//! Lists what the entry reaches, which is all that the object holds, and numbers the destructors.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::stubs::Stub;
use crate::mir::{Constant, Function, FunctionId, Module, Operation, Symbol, arithmetic};

/// Something with an address in the object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Symbol(Symbol),
    Stub(Stub),
}

impl Item {
    pub fn function(id: FunctionId) -> Item {
        Item::Symbol(Symbol::Function(id))
    }

    pub fn name(self, module: &Module) -> &str {
        match self {
            Item::Symbol(Symbol::Function(id)) => &module.functions[id].name,
            Item::Symbol(Symbol::Data(id)) => &module.data[id].name,
            Item::Symbol(Symbol::TraceTable) => "ori.traceTable",
            Item::Symbol(Symbol::DestructorTable) => "ori.destructorTable",
            Item::Stub(stub) => stub.name(),
        }
    }
}

#[derive(Default)]
pub struct Inventory {
    /// In order of first mention, so the entry is first. Relocations name an item by its index.
    pub items: IndexSet<Item, FxBuildHasher>,
    /// The functions that have bodies, in the same order.
    pub functions: Vec<FunctionId>,
    pub destructors: IndexSet<FunctionId, FxBuildHasher>,
}

impl Inventory {
    pub fn new(module: &Module) -> Inventory {
        let mut inventory = Inventory::default();
        inventory.items.insert(Item::function(module.entry));
        let mut next = 0;
        while let Some(&item) = inventory.items.get_index(next) {
            next += 1;
            match item {
                Item::Symbol(Symbol::Function(id)) if module.functions[id].has_body() => {
                    inventory.functions.push(id);
                    inventory.add_mentions(&module.functions[id]);
                }
                Item::Symbol(Symbol::Data(id)) => {
                    inventory.items.extend(module.data[id].addresses.iter().map(|&(_, to)| Item::Symbol(to)));
                }
                _ => {}
            }
        }
        inventory
    }

    fn add_mentions(&mut self, function: &Function) {
        self.items.extend(function.instructions().filter_map(|instruction| match &instruction.operation {
            Operation::SystemCall(entry, _) => Some(Item::Stub(Stub::SystemCall(*entry))),
            Operation::CallOnStack { .. } => Some(Item::Stub(Stub::CallOnStack)),
            other @ (arithmetic!()
            | Operation::Offset { .. }
            | Operation::Load(_)
            | Operation::Store { .. }
            | Operation::Take(_)
            | Operation::Move { .. }
            | Operation::Clear { .. }
            | Operation::Allocate { .. }
            | Operation::StackSlot { .. }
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
            | Operation::FramePointer) => other.named_function().map(Item::function),
        }));
        function.for_each_operand(|value| match function.values[value].constant {
            Some(Constant::Address(symbol)) => _ = self.items.insert(Item::Symbol(symbol)),
            Some(Constant::Destructor(id)) => {
                self.destructors.insert(id);
                self.items.insert(Item::function(id));
            }
            Some(Constant::Bits(_)) | None => {}
        });
    }

    pub fn index(&self, item: Item) -> usize {
        self.items.get_index_of(&item).expect("the inventory has all that a function mentions")
    }

    /// Counts from 1, since 0 stands for no destructor.
    pub fn destructor_number(&self, id: FunctionId) -> u64 {
        self.destructors.get_index_of(&id).expect("the inventory has every destructor") as u64 + 1
    }
}
