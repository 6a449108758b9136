//! From the typed program to MIR. The order of evaluation is fixed here, once.
//!
//! Lowering starts at the runtime's entry and asks the checker for each function that it reaches.
//! It emits no counts: whatever needs memory is an `Allocate`, and later passes decide where it
//! lives and when it dies. So leaving a scope, by any route, needs almost no clean-up code.

mod append;
mod arithmetic;
mod assign;
mod builder;
mod builtin;
mod c_call;
mod call;
mod closure;
#[cfg(test)]
pub mod contract;
mod convert;
mod data;
mod debug;
mod defer;
mod descriptor;
mod equality;
mod expression;
mod families;
mod frame;
mod hash;
mod helper;
mod interface;
mod interior;
mod intrinsic;
mod layout;
mod literal;
mod loops;
mod maps;
mod memory;
mod nil_receiver;
mod place;
mod prototype;
mod regions;
mod runtime;
mod slices;
mod ssa;
mod start_up;
mod statement;
mod strings;
mod sums;

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Program;
use crate::check::typed::{self, Body};
use crate::check::types::{Type, TypeKind};
use crate::fault;
use crate::mir::{self, FunctionId};
use crate::source::{Origin, Sources};
use crate::target::Target;
use builder::Builder;
use closure::Environment;
use data::Statics;
pub use debug::Debugging;
use debug::DescribedTypes;
use families::Families;
use frame::Frame;
use helper::Helper;
use interface::DynamicTypes;
use layout::{Layout, Layouts};
use regions::Regions;
use runtime::Runtime;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub target: Target,
    pub check_memory: bool,
    pub check_overflow: bool,
    /// Whether variables keep their objects alive to the end of their scope, and not only to their
    /// last use. Only weak pointers can tell.
    pub scoped_lifetimes: bool,
    /// Whether oric links the program itself, with no C.
    pub is_standalone: bool,
    pub debugging: Debugging,
}

/// Lowers what the program reaches. `None` if library code failed to check for the types that the
/// program gave it; the reasons are among the program's diagnostics.
pub fn lower(program: &mut Program, sources: &Sources, options: Options) -> Option<mir::Module> {
    let start = program.runtime_function(Runtime::Start.name(), &[]);
    let span = program.function(start)?.span;
    let mut lowerer = Lowerer {
        program,
        sources,
        options,
        functions: IndexVec::new(),
        declared: FxHashMap::default(),
        runtime_functions: FxHashMap::default(),
        helpers: FxHashMap::default(),
        queue: VecDeque::new(),
        families: Families::default(),
        layouts: Layouts::default(),
        regions: Regions::default(),
        interior_pointees: FxHashSet::default(),
        statics: Statics::default(),
        dynamic_types: DynamicTypes::default(),
        described_types: DescribedTypes::default(),
        mirrors: FxHashMap::default(),
        has_failed: false,
        builder: Builder::idle(span),
        frame: Frame::default(),
    };
    let entry = lowerer.declare(start);
    let runtime = mir::RuntimeFunctions {
        allocate: lowerer.runtime_function(Runtime::Allocate, &[]),
        allocate_zeroed: lowerer.runtime_function(Runtime::AllocateZeroed, &[]),
        retain: lowerer.runtime_function(Runtime::Retain, &[]),
        release: lowerer.runtime_function(Runtime::Release, &[]),
        retain_interior: lowerer.runtime_function(Runtime::RetainInterior, &[]),
        release_interior: lowerer.runtime_function(Runtime::ReleaseInterior, &[]),
        replace_interior: lowerer.runtime_function(Runtime::ReplaceInterior, &[]),
        release_or_claim: lowerer.runtime_function(Runtime::ReleaseOrClaim, &[]),
        free: lowerer.runtime_function(Runtime::FreeClaimed, &[]),
        move_bytes: lowerer.runtime_function(Runtime::MoveBytes, &[]),
        clear_bytes: lowerer.runtime_function(Runtime::ClearBytes, &[]),
    };
    lowerer.lower_all();
    if lowerer.has_failed {
        return None;
    }
    for (&function, &family) in &lowerer.families.members {
        lowerer.functions[function].signature.family = family;
    }
    Some(mir::Module {
        reference_classes: lowerer.reference_classes(),
        stage: mir::Stage::Implicit,
        debug: lowerer.debug_info(),
        regions: lowerer.regions.resolve(lowerer.program.types(), &lowerer.functions.raw),
        functions: lowerer.functions,
        data: lowerer.statics.data,
        has_weak_pointers: options.scoped_lifetimes,
        is_large: false,
        length_regions: lowerer.regions.lengths(),
        runtime,
        entry,
    })
}

/// A function that has its number, and waits for its body.
enum Job {
    Function(Arc<typed::Function>, Option<Rc<Environment>>),
    Helper(Helper),
}

struct Lowerer<'a, 'source> {
    program: &'a mut Program<'source>,
    sources: &'a Sources,
    options: Options,

    functions: IndexVec<FunctionId, mir::Function>,
    declared: FxHashMap<typed::FunctionId, FunctionId>,
    runtime_functions: FxHashMap<(Runtime, [Option<Type>; 2]), FunctionId>,
    helpers: FxHashMap<Helper, FunctionId>,
    queue: VecDeque<(FunctionId, Job)>,
    families: Families,
    layouts: Layouts,
    regions: Regions,
    interior_pointees: FxHashSet<Type>,
    statics: Statics,
    dynamic_types: DynamicTypes,
    described_types: DescribedTypes,
    mirrors: FxHashMap<FunctionId, mir::debug::Mirror>,
    has_failed: bool,

    /// The state of the function being lowered.
    builder: Builder,
    frame: Frame,
}

impl Lowerer<'_, '_> {
    fn lower_all(&mut self) {
        for function in self.program.start_up().to_vec() {
            self.declare(function);
        }
        // Methods reach more types, whose tables reach more methods.
        self.drain_queue();
        while !self.has_failed && self.extend_dynamic_types() {
            self.drain_queue();
        }
        if !self.has_failed {
            self.write_descriptors();
            self.lower_start_up();
            self.drain_queue();
        }
    }

    fn drain_queue(&mut self) {
        while !self.has_failed
            && let Some((id, job)) = self.queue.pop_front()
        {
            fault::within("function", self.functions[id].name.clone(), || match job {
                Job::Function(function, environment) => self.lower_function(id, function, environment),
                Job::Helper(helper) => self.lower_helper(id, helper),
            });
        }
    }

    /// Gives the body that `emit` builds to a declared function.
    fn define(&mut self, id: FunctionId, emit: impl FnOnce(&mut Self, &[mir::Value])) {
        self.builder = Builder::new(id, self.functions[id].clone(), self.builder.span);
        self.frame = Frame::default();
        let parameters = self.builder.parameters();
        emit(self, &parameters);
        self.functions[id] = self.builder.finish();
    }

    /// The MIR function for a declared function, which is lowered in due course.
    fn declare(&mut self, id: typed::FunctionId) -> FunctionId {
        if let Some(&declared) = self.declared.get(&id) {
            return declared;
        }
        let declared = self.declare_with(id, None);
        self.declared.insert(id, declared);
        declared
    }

    fn declare_with(&mut self, id: typed::FunctionId, environment: Option<Rc<Environment>>) -> FunctionId {
        let Some(function) = self.checked_function(id) else {
            return self.functions.push(mir::Function::new(
                String::new(),
                Origin::Runtime,
                Default::default(),
            ));
        };
        let (parameters, results) = parameter_and_result_types(&function);
        let origin = self.sources.file(function.span.file).origin;
        if let Body::Extern { symbol } = &function.body {
            let mut declaration =
                mir::Function::new(function.name.clone(), origin, self.c_signature(&parameters, &results));
            declaration.linkage = mir::Linkage::Extern { symbol: symbol.to_string() };
            let (id, span) = (self.functions.next_idx(), function.span);
            declaration.locations.push(mir::LocationData { function: id, span, inlined_at: None });
            return self.functions.push(declaration);
        }
        let signature = self.signature(environment.is_some(), &parameters, &results);
        let mut declaration = mir::Function::new(function.name.clone(), origin, signature);
        declaration.length_parameters =
            self.length_positions(&parameters, usize::from(environment.is_some()), 1);
        declaration.length_results = self.length_positions(&results, 0, 0);
        let declared = self.functions.push(declaration);
        self.queue.push_back((declared, Job::Function(function, environment)));
        declared
    }

    fn checked_function(&mut self, id: typed::FunctionId) -> Option<Arc<typed::Function>> {
        let function = self.program.function(id);
        self.has_failed |= function.is_none();
        function
    }

    fn runtime_function(&mut self, name: Runtime, type_arguments: &[Type]) -> FunctionId {
        let key = (name, [type_arguments.first().copied(), type_arguments.get(1).copied()]);
        if let Some(&function) = self.runtime_functions.get(&key) {
            return function;
        }
        let id = self.program.runtime_function(name.name(), type_arguments);
        if self.program.function(id).is_none() {
            panic!("the runtime's {name:?} has errors: {:#?}", self.program.take_diagnostics());
        }
        let function = self.declare(id);
        self.runtime_functions.insert(key, function);
        function
    }

    fn structure(&self, ty: Type) -> &TypeKind {
        self.program.types().structure(ty)
    }

    fn layout(&mut self, ty: Type) -> Rc<Layout> {
        self.layouts.of(self.program.types_mut(), ty)
    }

    /// The type that a pointer points to, or that an array, a slice or a string holds.
    fn element_type(&self, ty: Type) -> Type {
        match *self.structure(ty) {
            TypeKind::Pointer(element) | TypeKind::Slice(element) | TypeKind::Array { element, .. } => {
                element
            }
            TypeKind::String => Type::UINT8,
            ref other => unreachable!("{other:?} has no elements"),
        }
    }

    /// The types of the values that an expression of this type yields.
    fn value_types(&self, ty: Type) -> Arc<[Type]> {
        match self.structure(ty) {
            TypeKind::Tuple(types) => types.clone(),
            _ => Arc::new([ty]),
        }
    }
}

fn parameter_and_result_types(function: &typed::Function) -> (Vec<Type>, Vec<Type>) {
    let types_of =
        |locals: &[typed::LocalId]| locals.iter().map(|&local| function.locals[local].ty).collect();
    (types_of(&function.parameters), types_of(&function.results))
}
