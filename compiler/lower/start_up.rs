//! The code that runs the program, and the code that releases its globals for `--check-memory`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::data::LARGEST_IMAGE;
use super::debug::Debugging;
use super::helper::Helper;
use super::memory::Memory;
use super::regions::Holder;
use crate::check::typed::{Global, GlobalId, Initialiser};
use crate::mir::{self, Constant, DataId, FunctionId, Operation, Symbol};
use crate::source::Origin;

impl Lowerer<'_, '_> {
    pub(super) fn lower_start_up(&mut self) {
        let globals: Vec<GlobalId> = self.statics.globals.keys().copied().collect();
        let user_code: Vec<FunctionId> = match self.options.debugging {
            Debugging::Everything => self.joined_start_up(),
            Debugging::Off | Debugging::Globals => {
                self.program.start_up().iter().map(|id| self.declared[id]).collect()
            }
        };
        let run_program = self.helper(Helper::RunProgram);
        self.define(run_program, |this, _| {
            for &id in &globals {
                let global = this.program.global(id);
                if let Initialiser::Static(value) = &global.initialiser
                    && this.layout(global.ty).size > LARGEST_IMAGE
                {
                    let memory = this.global_memory(id);
                    this.initialise(memory, value);
                }
            }
            for function in this.library_initialisers().into_iter().chain(user_code) {
                this.call_function(function, &[]);
            }
            this.builder.return_nothing();
        });

        let Some(&release_globals) = self.helpers.get(&Helper::ReleaseGlobals) else { return };
        self.define(release_globals, |this, _| {
            for &id in &globals {
                let global = this.program.global(id);
                if this.origin_of(&global) != Origin::Runtime && this.layout(global.ty).has_references {
                    let memory = this.global_memory(id);
                    this.store_zero(memory, global.ty);
                }
            }
            this.builder.return_nothing();
        });
    }

    pub(super) fn global_memory(&mut self, global: GlobalId) -> Memory {
        let data = self.global_data(global);
        Memory::at(self.builder.address_of(mir::Type::Reference, Symbol::Data(data)), Holder::Global(global))
    }

    fn origin_of(&self, global: &Global) -> Origin {
        self.sources.file(global.span.file).origin
    }

    /// The initialisers of the library's globals that the program reaches, each after those of the
    /// globals that it reaches in turn.
    fn library_initialisers(&mut self) -> Vec<FunctionId> {
        let mut initialisers: FxHashMap<DataId, FunctionId> = FxHashMap::default();
        let mut pending = Vec::new();
        for (id, data) in self.statics.globals.clone() {
            let global = self.program.global(id);
            if let Initialiser::Computed(function) = global.initialiser
                && self.origin_of(&global) != Origin::User
            {
                initialisers.insert(data, self.declared[&function]);
                pending.push((Symbol::Function(self.declared[&function]), false));
            }
        }
        let wanted: FxHashSet<FunctionId> = initialisers.values().copied().collect();

        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some((symbol, is_finished)) = pending.pop() {
            match symbol {
                Symbol::Function(function) if is_finished => order.extend(wanted.get(&function)),
                _ if !seen.insert(symbol) => {}
                Symbol::Function(function) => {
                    pending.push((symbol, true));
                    pending
                        .extend(mentioned_symbols(&self.functions[function]).map(|symbol| (symbol, false)));
                }
                Symbol::Data(data) => {
                    pending
                        .extend(initialisers.get(&data).map(|&function| (Symbol::Function(function), false)));
                    pending
                        .extend(self.statics.data[data].addresses.iter().map(|&(_, symbol)| (symbol, false)));
                }
                Symbol::TraceTable | Symbol::DestructorTable => {}
            }
        }
        order
    }
}

fn mentioned_symbols(function: &mir::Function) -> impl Iterator<Item = Symbol> {
    let addresses = function.values.iter().filter_map(|value| match value.constant {
        Some(Constant::Address(symbol)) => Some(symbol),
        _ => None,
    });
    let instructions = function.blocks.iter().flat_map(|block| &block.instructions);
    addresses.chain(instructions.filter_map(|instruction| match instruction.operation {
        Operation::Call { function, .. } => Some(Symbol::Function(function)),
        _ => None,
    }))
}
