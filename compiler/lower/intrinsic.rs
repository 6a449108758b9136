//! The functions of the intrinsic package, which `runtime/intrinsic/intrinsic.ori` documents.

use smallvec::smallvec;

use super::Lowerer;
use super::helper::Helper;
use super::interface::Column;
use super::memory::{Memory, Operand};
use super::regions::Holder;
use super::runtime::Intrinsic;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::mir::Type::{I64, Reference, Vector};
use crate::mir::{
    Address, Binary, Constant, Inlining, KernelEntry, Linkage, Operation, Region, Symbol, Terminator, Unary,
    Value,
};
use crate::target::Target;

impl Lowerer<'_, '_> {
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        types: &[Type],
        arguments: &[Expression],
        ty: Type,
    ) -> Option<Operand> {
        use Intrinsic::*;
        // The operand of `CodeAddress` is not made into a closure.
        let operands = if intrinsic == CodeAddress { Vec::new() } else { self.evaluate_list(arguments) };
        // A base stands for its first scalar.
        let values: Vec<Value> =
            operands.iter().filter_map(|operand| operand.values().first().copied()).collect();
        let scalar = match intrinsic {
            IsAArch64 => self.builder.boolean(self.options.target == Target::AArch64),
            ChecksMemory => self.builder.boolean(self.options.check_memory),
            IsStandalone => self.builder.boolean(self.options.is_standalone),
            SizeOf | HasReferences | MayHoldFloats => self.fact_of_layout(intrinsic, types[0]),
            TypeOf => {
                self.dynamic_types.are_inspected = true;
                self.descriptor_reference(types[0])
            }

            AlwaysInline | NeverInline | Cold | KeepsNoArgument | SeesLifetimes | CalledFromC => {
                self.mark(intrinsic);
                return None;
            }
            Unreachable => {
                self.builder.terminate(Terminator::Unreachable);
                return None;
            }

            Load => return Some(self.raw_load(values[0], values[1], ty)),
            Store | Move | Clear | CallOnStack | RunDestructor | RunProgram | ReleaseGlobals => {
                let operation = self.intrinsic_statement(intrinsic, &values);
                self.builder.perform(operation);
                return None;
            }

            Offset => self.builder.offset(values[0], values[1]),
            Cast => {
                if let TypeKind::Pointer(pointee) = *self.structure(ty) {
                    self.note_interior_pointer(pointee);
                }
                let layout = self.layout(ty);
                let values = operands[0].values().iter().zip(layout.leaves());
                return Some(Operand::Scalars(
                    values.map(|(&value, leaf)| self.reshape(value, leaf.ty)).collect(),
                ));
            }
            MakeString | MakeSlice => {
                return Some(Operand::of(&[&[self.as_reference(values[0])], &values[1..]].concat()));
            }
            Element => {
                let memory = self.element_memory(Memory::at(values[0], Holder::Unknown), types[0], values[1]);
                self.pointer_to(memory, types[0])
            }
            Address if self.builder.type_of(values[0]) == I64 => values[0],
            Address => self.builder.emit(Operation::Expose(values[0]), I64),
            KeepAlive => {
                self.keep_alive(&operands[0]);
                return None;
            }
            Detach => self.builder.emit(Operation::Detach(values[0]), I64),
            Attach => self.as_reference(values[0]),
            Allocate => self.allocate_elements(types[0], values[0]),
            AllocateBytes => self.builder.emit(
                Operation::Allocate { size: values[0], destructor: None, is_zeroed: false, is_single: false },
                Reference,
            ),
            Destructor => match self.elements_destructor(types[0]) {
                Some(destructor) => self.builder.function.constant(I64, Constant::Destructor(destructor)),
                None => self.builder.integer(0),
            },

            DynamicType => {
                self.dynamic_types.are_inspected = true;
                self.dynamic_type(values[0])
            }
            InterfaceData => operands[0].values()[1],
            MakeInterface => return Some(self.interface_of_parts(values[0], values[1])),
            Guarded => {
                let table = self.look_up(Column::GuardedTable(ty), values[0]);
                return Some(Operand::of(&[table, self.builder.nil()]));
            }
            Hash => self.hash(&operands[0], types[0], operands[1].scalar()),

            SquareRoot => self.builder.unary(Unary::SquareRoot, values[0]),
            Absolute => self.builder.unary(Unary::Absolute, values[0]),
            Floor => self.builder.unary(Unary::Floor, values[0]),
            Ceiling => self.builder.unary(Unary::Ceiling, values[0]),
            RoundToZero => self.builder.unary(Unary::RoundToZero, values[0]),
            RoundToEven => self.builder.unary(Unary::RoundToEven, values[0]),
            LeadingZeros => self.count_bits(Unary::LeadingZeros, values[0]),
            TrailingZeros => self.count_bits(Unary::TrailingZeros, values[0]),
            CountOnes => self.count_bits(Unary::CountOnes, values[0]),
            SwapBytes => self.builder.unary(Unary::SwapBytes, values[0]),
            RotateLeft => self.builder.binary(Binary::RotateLeft, values[0], values[1]),
            MultiplyHigh => self.builder.binary(Binary::UnsignedMultiplyHigh, values[0], values[1]),

            SplatByte => self.builder.convert(Unary::Splat, values[0], Vector),
            EqualBytes => self.builder.binary(Binary::EqualBytes, values[0], values[1]),
            VectorAnd => self.builder.binary(Binary::And, values[0], values[1]),
            VectorOr => self.builder.binary(Binary::Or, values[0], values[1]),
            ByteMask => self.builder.convert(Unary::ByteMask, values[0], I64),

            SystemCall => self.enter_kernel(KernelEntry::Plain, &values),
            CallKernelCode => self.enter_kernel(KernelEntry::Direct, &values),
            CloneAndCall => self.enter_kernel(KernelEntry::Cloning, &values),
            SystemCallOnStack => self.enter_kernel(KernelEntry::OnStack, &values),
            FramePointer => self.builder.emit(Operation::FramePointer, I64),
            CodeAddress => self.code_address(&arguments[0]),
            TraceTable => self.builder.address_of(I64, Symbol::TraceTable),
        };
        Some(Operand::one(scalar))
    }

    fn fact_of_layout(&mut self, fact: Intrinsic, ty: Type) -> Value {
        let layout = self.layout(ty);
        match fact {
            Intrinsic::SizeOf => self.builder.integer(layout.size),
            Intrinsic::HasReferences => self.builder.boolean(layout.has_references),
            Intrinsic::MayHoldFloats => self.builder.boolean(layout.may_hold_floats),
            _ => unreachable!("{fact:?} is no fact of a layout"),
        }
    }

    fn mark(&mut self, mark: Intrinsic) {
        let function = &mut self.builder.function;
        match mark {
            Intrinsic::AlwaysInline => function.inlining = Inlining::Always,
            Intrinsic::NeverInline => function.inlining = Inlining::Never,
            Intrinsic::Cold => function.inlining = Inlining::Cold,
            Intrinsic::KeepsNoArgument => {
                (function.keeps_no_argument, function.inlining) = (true, Inlining::Never)
            }
            Intrinsic::SeesLifetimes => function.sees_lifetimes = true,
            Intrinsic::CalledFromC => function.linkage = Linkage::CalledFromC,
            _ => unreachable!("{mark:?} is no mark"),
        }
    }

    fn intrinsic_statement(&mut self, statement: Intrinsic, values: &[Value]) -> Operation {
        match statement {
            Intrinsic::Store => Operation::Store {
                address: self.raw_address(values[0], values[1]),
                value: values[2],
                overwrites: false,
            },
            Intrinsic::Move => Operation::Move {
                destination: self.raw_address(values[0], values[1]),
                source: self.raw_address(values[2], values[3]),
                size: values[4],
            },
            Intrinsic::Clear => {
                Operation::Clear { destination: self.raw_address(values[0], values[1]), size: values[2] }
            }
            Intrinsic::CallOnStack => Operation::CallOnStack { stack: values[0], code: values[1] },
            Intrinsic::RunDestructor => {
                let table = self.builder.address_of(I64, Symbol::DestructorTable);
                let bytes = self.builder.binary_with(Binary::Multiply, values[0], 8);
                let entry = Address { region: Region::IMMUTABLE, ..self.raw_address(table, bytes) };
                let code = self.builder.emit(Operation::Load(entry), I64);
                // The object is dead, so it travels as a bare address, which nothing counts.
                Operation::CallIndirect {
                    code,
                    family: Default::default(),
                    arguments: smallvec![values[1], values[2]],
                }
            }
            Intrinsic::RunProgram => {
                Operation::Call { function: self.helper(Helper::RunProgram), arguments: smallvec![] }
            }
            Intrinsic::ReleaseGlobals => {
                Operation::Call { function: self.helper(Helper::ReleaseGlobals), arguments: smallvec![] }
            }
            _ => unreachable!("{statement:?} is no statement"),
        }
    }

    fn raw_load(&mut self, base: Value, offset: Value, ty: Type) -> Operand {
        let base = self.builder.offset(base, offset);
        let layout = self.layout(ty);
        let values = layout.leaves().iter().map(|leaf| {
            let region = if leaf.ty == Reference { Region::ALL } else { Region::PLAIN };
            self.builder.emit(Operation::Load(Address { base, offset: leaf.offset as i32, region }), leaf.ty)
        });
        Operand::Scalars(values.collect())
    }

    fn raw_address(&mut self, base: Value, offset: Value) -> Address {
        Address { base: self.builder.offset(base, offset), offset: 0, region: Region::PLAIN }
    }

    /// A bare address is outside the heap, so there is no count to take over.
    fn as_reference(&mut self, base: Value) -> Value {
        match self.builder.type_of(base) {
            Reference => base,
            _ => self.builder.emit(Operation::Attach(base), Reference),
        }
    }

    /// A type's first word is its own address. Exposing the type instead would make the data escape
    /// too, wherever one call has returned them both.
    fn interface_of_parts(&mut self, dynamic_type: Value, data: Value) -> Operand {
        self.dynamic_types.are_inspected = true;
        let own_address = Address { base: dynamic_type, offset: 0, region: Region::IMMUTABLE };
        Operand::of(&[self.builder.emit(Operation::Load(own_address), I64), data])
    }

    fn count_bits(&mut self, operator: Unary, value: Value) -> Value {
        let count = self.builder.unary(operator, value);
        self.builder.resize(count, I64, false)
    }

    fn enter_kernel(&mut self, entry: KernelEntry, values: &[Value]) -> Value {
        self.builder.emit(Operation::SystemCall(entry, values.into()), I64)
    }

    fn code_address(&mut self, named: &Expression) -> Value {
        let ExpressionKind::Function(function) = named.kind else {
            unreachable!("the runtime names the function directly")
        };
        let function = self.declare(function);
        self.builder.address_of(I64, Symbol::Function(function))
    }
}
