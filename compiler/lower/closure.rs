//! Function values. Each is a reference to a closure: the address of its code, and what it captures.
//!
//! Closures that call each other through variables form cycles. So that the runtime can find those,
//! a closure lists first the functions that it captures, and the box of a function-typed variable
//! is shaped like a closure that captures one function.

use std::rc::Rc;

use super::Lowerer;
use super::helper::Helper;
use super::layout::record_type;
use super::memory::{Before, Memory, Operand};
use super::place::Place;
use super::regions::{Holder, Part};
use super::runtime::Runtime;
use crate::check::typed::{self, LocalId};
use crate::check::types::{Type, TypeKind};
use crate::mir::{self, Address, Comparison, FunctionId, Operation, Symbol, Value};

/// The address of the code, and the number of functions captured.
pub const HEADER_SIZE: u64 = 16;
const HEADER_HOLDER: Holder = Holder::Frozen(Type::NOTHING);

/// How a function literal finds what it captures.
pub struct Environment {
    /// A struct of the header, and then a field for each capture.
    record: Type,
    captures: Vec<Capture>,
}

struct Capture {
    /// Its position among the literal's captures.
    index: usize,
    field: usize,
    kind: CaptureKind,
}

#[derive(Clone, Copy)]
enum CaptureKind {
    /// The variable never changes, so the closure has a copy.
    Copy,
    /// The variable never changes, but is large.
    Large,
    /// The closure refers to the object in which the variable lies.
    Variable { offset: u64, holder: Holder },
}

impl Lowerer<'_, '_> {
    pub(super) fn function_value(&mut self, function: typed::FunctionId, ty: Type) -> Value {
        let code = self.value_adapter(function);
        self.static_closure(code, ty)
    }

    /// The code of a declared function's value.
    pub(super) fn value_adapter(&mut self, function: typed::FunctionId) -> FunctionId {
        self.helper(Helper::FunctionValue(function))
    }

    fn static_closure(&mut self, code: FunctionId, ty: Type) -> Value {
        let data = self.closure_data(code, ty);
        self.builder.address_of(mir::Type::Reference, Symbol::Data(data))
    }

    /// A closure that captures nothing.
    pub(super) fn closure_data(&mut self, code: FunctionId, ty: Type) -> mir::DataId {
        let family = self.closure_family(ty);
        self.join_family(code, family);
        self.statics.closure(code)
    }

    /// The code of a function literal that captures nothing.
    pub(super) fn code_without_captures(&mut self, function: typed::FunctionId) -> FunctionId {
        let record = record_type(self.program.types_mut(), &[]);
        self.declare_with(function, Some(Rc::new(Environment { record, captures: Vec::new() })))
    }

    pub(super) fn closure(&mut self, function: typed::FunctionId, locals: &[LocalId], ty: Type) -> Value {
        if locals.is_empty() {
            let code = self.code_without_captures(function);
            return self.static_closure(code, ty);
        }
        let is_function =
            |local: LocalId| matches!(self.structure(self.frame.local(local).ty), TypeKind::Function(_));
        let (functions, others): (Vec<usize>, Vec<usize>) =
            (0..locals.len()).partition(|&index| is_function(locals[index]));
        let mut field_types = vec![Type::INT, Type::INT];
        let (mut captures, mut contents) = (Vec::new(), Vec::new());
        for &index in functions.iter().chain(&others) {
            let (kind, ty, content) = self.capture(locals[index]);
            captures.push(Capture { index, field: field_types.len(), kind });
            contents.push((field_types.len(), content));
            field_types.push(ty);
        }
        let record = record_type(self.program.types_mut(), &field_types);
        let code = self.declare_with(function, Some(Rc::new(Environment { record, captures })));
        let family = self.closure_family(ty);
        self.join_family(code, family);

        let closure = self.allocate(record, HEADER_HOLDER, false);
        let code = self.builder.address_of(mir::Type::I64, Symbol::Function(code));
        self.write_header(closure, code, functions.len());
        for (field, content) in contents {
            let memory = self.field_memory(Memory::aggregate(closure), record, field);
            self.store(memory, field_types[field], &content, Before::Undefined);
        }
        closure
    }

    /// How a local is captured, and the type and value of what the closure holds for it.
    fn capture(&mut self, local: LocalId) -> (CaptureKind, Type, Operand) {
        let (kind, object) = match self.local_place(local) {
            Place::Value(copy @ Operand::Scalars(_)) => {
                return (CaptureKind::Copy, self.frame.local(local).ty, copy);
            }
            Place::Value(large) => (CaptureKind::Large, large.scalar()),
            Place::Memory(Memory { base, offset, holder }) => {
                (CaptureKind::Variable { offset, holder }, base)
            }
            Place::Variables(_) => unreachable!("the checker marks every variable that is captured"),
        };
        (kind, self.program.types_mut().intern(TypeKind::Pointer(Type::UINT8)), Operand::one(object))
    }

    pub(super) fn bind_captures(&mut self, locals: &[LocalId], environment: &Environment, closure: Value) {
        let layout = self.layout(environment.record);
        for &Capture { index, field, kind } in &environment.captures {
            let memory = self.field_memory(Memory::aggregate(closure), environment.record, field);
            let stored = self.load(memory, layout.fields[field].ty);
            let place = match kind {
                CaptureKind::Copy => Place::Value(stored),
                CaptureKind::Large => Place::Value(Operand::Shared(stored.scalar())),
                CaptureKind::Variable { offset, holder } => {
                    Place::Memory(Memory { base: stored.scalar(), offset, holder })
                }
            };
            self.frame.bind(locals[index], place);
        }
    }

    /// Whether closures can reach themselves through this local.
    pub(super) fn is_closure_variable(&self, local: LocalId) -> bool {
        let local = self.frame.local(local);
        local.is_captured
            && (local.is_reassigned || local.is_address_taken)
            && matches!(self.structure(local.ty), TypeKind::Function(_))
    }

    pub(super) fn prepare_closure_variables(&mut self, function: &typed::Function) {
        if function.locals.indices().any(|local| self.is_closure_variable(local)) {
            self.frame.waiting_boxes = Some([(); 2].map(|()| self.builder.variable(mir::Type::I64)));
        }
    }

    /// Hands the box of a closure variable to the runtime, which breaks the cycle through it.
    pub(super) fn end_closure_scope(&mut self, object: Value) {
        let waiting = self.frame.waiting_boxes.expect("the function has a closure variable");
        let [first, surplus] = waiting.map(|variable| self.builder.read(variable));
        let longer = self.call_runtime(Runtime::EndClosureScope, &[], &[object, first, surplus]);
        waiting.into_iter().zip(longer).for_each(|(variable, value)| self.builder.assign(variable, value));
    }

    pub(super) fn release_waiting_boxes(&mut self) {
        if let Some([first, _]) = self.frame.waiting_boxes {
            let first = self.builder.read(first);
            let has_any = self.builder.compare_with(Comparison::NotEqual, first, 0);
            self.when(has_any, |this| _ = this.call_runtime(Runtime::ReleaseWaitingBoxes, &[], &[first]));
        }
    }

    /// The memory of a new function-typed variable that closures share.
    pub(super) fn box_closure_variable(&mut self, function: &Operand, ty: Type) -> Memory {
        let holder = Holder::pointee(self.program.types(), ty);
        let destructor = Some(self.helper(Helper::Destroy { ty, holder, offset: HEADER_SIZE }));
        let size = self.builder.integer(HEADER_SIZE + 8);
        let object = self.builder.emit(
            Operation::Allocate { size, destructor, is_zeroed: false, is_single: true },
            mir::Type::Reference,
        );
        let no_code = self.builder.integer(0);
        self.write_header(object, no_code, 1);
        let memory = Memory { base: object, offset: HEADER_SIZE, holder };
        self.store(memory, ty, function, Before::Undefined);
        memory
    }

    fn write_header(&mut self, closure: Value, code: Value, functions: usize) {
        for (offset, value) in [(0, code), (8, self.builder.integer(functions as u64))] {
            let address = self.header_address(closure, offset);
            self.builder.perform(Operation::Store { address, value, overwrites: false });
        }
    }

    pub(super) fn closure_code(&mut self, closure: Value) -> Value {
        let address = self.header_address(closure, 0);
        self.builder.emit(Operation::Load(address), mir::Type::I64)
    }

    fn header_address(&mut self, closure: Value, offset: i32) -> Address {
        Address { base: closure, offset, region: self.regions.of_class(HEADER_HOLDER, Part::Plain) }
    }
}
