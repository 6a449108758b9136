//! The functions of the intrinsic package, which `runtime/intrinsic/intrinsic.ori` documents.

use smallvec::smallvec;

use super::Lowerer;
use super::helper::Helper;
use super::memory::{Memory, Operand};
use super::regions::Holder;
use crate::check::typed::{Expression, ExpressionKind};
use crate::check::types::Type;
use crate::mir::Type::{I64, Reference, Vector};
use crate::mir::{
    Address, Binary, Constant, Inlining, KernelEntry, Linkage, Operation, Region, Symbol, Terminator, Unary,
    Value,
};
use crate::target::Target;

impl Lowerer<'_, '_> {
    pub(super) fn intrinsic(
        &mut self,
        name: &str,
        types: &[Type],
        arguments: &[Expression],
        ty: Type,
    ) -> Option<Operand> {
        if let ("CodeAddress", [Expression { kind: ExpressionKind::Function(function), .. }]) =
            (name, arguments)
        {
            let function = self.declare(*function);
            return Some(Operand::one(self.builder.address_of(I64, Symbol::Function(function))));
        }
        let operands = self.evaluate_list(arguments);
        // A base stands for its first scalar.
        let firsts: Vec<Value> =
            operands.iter().filter_map(|operand| operand.values().first().copied()).collect();
        if ty == Type::NOTHING {
            self.intrinsic_statement(name, &operands, &firsts);
            return None;
        }
        Some(match name {
            "Load" => {
                let base = self.builder.offset(firsts[0], firsts[1]);
                let layout = self.layout(ty);
                let values = layout.leaves().iter().map(|leaf| {
                    let region = if leaf.ty == Reference { Region::ALL } else { Region::PLAIN };
                    self.builder
                        .emit(Operation::Load(Address { base, offset: leaf.offset as i32, region }), leaf.ty)
                });
                Operand::Scalars(values.collect())
            }
            "Cast" => {
                let layout = self.layout(ty);
                let values = operands[0].values().iter().zip(layout.leaves());
                Operand::Scalars(values.map(|(&value, leaf)| self.reshape(value, leaf.ty)).collect())
            }
            "MakeString" | "MakeSlice" => {
                let mut parts = firsts;
                parts[0] = self.as_reference(parts[0]);
                Operand::of(&parts)
            }
            "MakeInterface" => {
                self.dynamic_types.are_inspected = true;
                // A type's first word is its own address. Exposing the type instead would make the data escape
                // too, wherever one call has returned them both.
                let own_address = Address { base: firsts[0], offset: 0, region: Region::IMMUTABLE };
                Operand::of(&[self.builder.emit(Operation::Load(own_address), I64), firsts[1]])
            }
            "InterfaceData" => Operand::one(operands[0].values()[1]),
            "Hash" => Operand::one(self.hash(&operands[0], types[0], operands[1].scalar())),
            _ => Operand::one(match self.intrinsic_arithmetic(name, &firsts) {
                Some(value) => value,
                None => self.intrinsic_scalar(name, types, &firsts),
            }),
        })
    }

    /// A bare address is outside the heap, so there is no count to take over.
    fn as_reference(&mut self, base: Value) -> Value {
        match self.builder.type_of(base) {
            Reference => base,
            _ => self.builder.emit(Operation::Attach(base), Reference),
        }
    }

    fn raw_address(&mut self, base: Value, offset: Value) -> Address {
        Address { base: self.builder.offset(base, offset), offset: 0, region: Region::PLAIN }
    }

    fn intrinsic_statement(&mut self, name: &str, operands: &[Operand], values: &[Value]) {
        let operation = match name {
            "AlwaysInline" => return self.builder.function.inlining = Inlining::Always,
            "NeverInline" => return self.builder.function.inlining = Inlining::Never,
            "Cold" => return self.builder.function.inlining = Inlining::Cold,
            "KeepsNoArgument" => {
                self.builder.function.inlining = Inlining::Never;
                return self.builder.function.keeps_no_argument = true;
            }
            "CalledFromC" => return self.builder.function.linkage = Linkage::CalledFromC,
            "Unreachable" => return self.builder.terminate(Terminator::Unreachable),
            "KeepAlive" => return self.keep_alive(&operands[0]),
            "RunProgram" => {
                Operation::Call { function: self.helper(Helper::RunProgram), arguments: smallvec![] }
            }
            "ReleaseGlobals" => {
                Operation::Call { function: self.helper(Helper::ReleaseGlobals), arguments: smallvec![] }
            }
            "Store" => Operation::Store {
                address: self.raw_address(values[0], values[1]),
                value: values[2],
                overwrites: false,
            },
            "Move" => Operation::Move {
                destination: self.raw_address(values[0], values[1]),
                source: self.raw_address(values[2], values[3]),
                size: values[4],
            },
            "Clear" => {
                Operation::Clear { destination: self.raw_address(values[0], values[1]), size: values[2] }
            }
            "CallOnStack" => Operation::CallOnStack { stack: values[0], code: values[1] },
            "RunDestructor" => {
                let table = self.builder.address_of(I64, Symbol::DestructorTable);
                let bytes = self.builder.binary_with(Binary::Multiply, values[0], 8);
                let entry = Address { region: Region::IMMUTABLE, ..self.raw_address(table, bytes) };
                let code = self.builder.emit(Operation::Load(entry), I64);
                // The object is dead, so it travels as a bare address, which nothing counts.
                Operation::CallIndirect { code, arguments: smallvec![values[1], values[2]] }
            }
            _ => unreachable!("there is no intrinsic `{name}`"),
        };
        self.builder.perform(operation);
    }

    fn intrinsic_scalar(&mut self, name: &str, types: &[Type], values: &[Value]) -> Value {
        match name {
            "IsAArch64" => self.builder.boolean(self.options.target == Target::AArch64),
            "ChecksMemory" => self.builder.boolean(self.options.check_memory),
            "SizeOf" => {
                let size = self.layout(types[0]).size;
                self.builder.integer(size)
            }
            "HasReferences" => {
                let has_references = self.layout(types[0]).has_references;
                self.builder.boolean(has_references)
            }
            "TypeOf" => {
                self.dynamic_types.are_inspected = true;
                self.descriptor_reference(types[0])
            }
            "DynamicType" => {
                self.dynamic_types.are_inspected = true;
                self.dynamic_type(values[0])
            }
            "Offset" => self.builder.offset(values[0], values[1]),
            "Element" => {
                let memory = self.element_memory(Memory::at(values[0], Holder::Unknown), types[0], values[1]);
                self.pointer_to(memory, types[0])
            }
            "Address" if self.builder.type_of(values[0]) == I64 => values[0],
            "Address" => self.builder.emit(Operation::Expose(values[0]), I64),
            "Detach" => self.builder.emit(Operation::Detach(values[0]), I64),
            "Attach" => self.as_reference(values[0]),
            "Allocate" => self.allocate_elements(types[0], values[0]),
            "AllocateBytes" => self.builder.emit(
                Operation::Allocate { size: values[0], destructor: None, is_zeroed: false, is_single: false },
                Reference,
            ),
            "Destructor" => match self.elements_destructor(types[0]) {
                Some(destructor) => self.builder.function.constant(I64, Constant::Destructor(destructor)),
                None => self.builder.integer(0),
            },
            "SystemCall" => self.builder.emit(Operation::SystemCall(KernelEntry::Plain, values.into()), I64),
            "CallKernelCode" => {
                self.builder.emit(Operation::SystemCall(KernelEntry::Direct, values.into()), I64)
            }
            "CloneAndCall" => {
                self.builder.emit(Operation::SystemCall(KernelEntry::Cloning, values.into()), I64)
            }
            "SystemCallOnStack" => {
                self.builder.emit(Operation::SystemCall(KernelEntry::OnStack, values.into()), I64)
            }
            "FramePointer" => self.builder.emit(Operation::FramePointer, I64),
            "TraceTable" => self.builder.address_of(I64, Symbol::TraceTable),
            _ => unreachable!("there is no intrinsic `{name}`"),
        }
    }

    /// The intrinsics that are a single operator of MIR.
    fn intrinsic_arithmetic(&mut self, name: &str, values: &[Value]) -> Option<Value> {
        let builder = &mut self.builder;
        let mut unary = |operator: Unary| builder.unary(operator, values[0]);
        let result = match name {
            "SquareRoot" => unary(Unary::SquareRoot),
            "Absolute" => unary(Unary::Absolute),
            "Floor" => unary(Unary::Floor),
            "Ceiling" => unary(Unary::Ceiling),
            "RoundToZero" => unary(Unary::RoundToZero),
            "RoundToEven" => unary(Unary::RoundToEven),
            "SwapBytes" => unary(Unary::SwapBytes),
            "LeadingZeros" | "TrailingZeros" | "CountOnes" => {
                let count = unary(match name {
                    "LeadingZeros" => Unary::LeadingZeros,
                    "TrailingZeros" => Unary::TrailingZeros,
                    _ => Unary::CountOnes,
                });
                builder.resize(count, I64, false)
            }
            "SplatByte" => builder.convert(Unary::Splat, values[0], Vector),
            "ByteMask" => builder.convert(Unary::ByteMask, values[0], I64),
            "RotateLeft" => builder.binary(Binary::RotateLeft, values[0], values[1]),
            "MultiplyHigh" => builder.binary(Binary::UnsignedMultiplyHigh, values[0], values[1]),
            "EqualBytes" => builder.binary(Binary::EqualBytes, values[0], values[1]),
            "VectorAnd" => builder.binary(Binary::And, values[0], values[1]),
            "VectorOr" => builder.binary(Binary::Or, values[0], values[1]),
            _ => return None,
        };
        Some(result)
    }
}
