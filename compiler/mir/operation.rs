//! What instructions do. An instruction's result types say what is not said here, such as the
//! width of a load or the target of a conversion.

use super::{Family, FunctionId, Region, Type, Value, Values};

/// The bytes at `offset` from `base`, which is a reference or a raw `I64`. An access never faults
/// where it stands, but may if it is moved above a check or a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub base: Value,
    pub offset: i32,
    pub region: Region,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Unary(Unary, Value),
    Binary(Binary, Value, Value),
    /// Of integers, references or floats; gives a bool.
    Compare(Comparison, Value, Value),
    /// Never of references.
    Select {
        condition: Value,
        then: Value,
        otherwise: Value,
    },
    /// A reference into the same object as `base`, `bytes` (an `I64`) further on.
    Offset {
        base: Value,
        bytes: Value,
    },

    Load(Address),
    /// Storing a reference gives the memory a count of it. With `overwrites`, the reference that
    /// was there loses its count; without, the memory held none (it is fresh, or was taken).
    Store {
        address: Address,
        value: Value,
        overwrites: bool,
    },
    /// Loads a reference together with the memory's count of it. The memory must be stored to again
    /// or freed before it is read, so this is a write, and is kept even if its result is unused.
    Take(Address),
    /// Copies bytes, which may overlap and hold no reference.
    Move {
        destination: Address,
        source: Address,
        size: Value,
    },
    /// Zeroes bytes that hold no counted reference.
    Clear {
        destination: Address,
        size: Value,
    },

    /// A new object of `size` bytes. Its destructor is called with its address (a reference) and
    /// its size, and takes every reference in it; that size may be rounded up to the whole block's.
    Allocate {
        size: Value,
        destructor: Option<FunctionId>,
        is_zeroed: bool,
        /// It holds one value of a type, and not the elements of a slice or a string.
        is_single: bool,
    },
    /// A reference to memory in the frame, with undefined contents. It is the same memory each time
    /// that this instruction runs in one call.
    StackSlot {
        size: u32,
    },
    /// Ends the life of an object in a stack slot by running its destructor, which overwrites
    /// nothing outside the object.
    Destroy {
        object: Value,
        size: u32,
        destructor: FunctionId,
    },
    /// The address in a reference, as an `I64` that keeps nothing alive. The object escapes.
    Expose(Value),
    /// The address in a reference, together with one count of its object.
    Detach(Value),
    /// Makes a reference from the address of the start of an object, and takes over one count of it.
    Attach(Value),
    /// A use of a reference, and nothing more.
    KeepAlive(Value),
    /// Copies a value, with no count, to where only a debugger reads it. See [`debug`](super::debug).
    Mirror {
        offset: u32,
        value: Value,
    },
    /// In the counted stage: an owned reference equal to the operand.
    Retain(Value),
    /// In the counted stage: consumes an owned reference.
    Release(Value),

    Call {
        function: FunctionId,
        arguments: Values,
    },
    /// `code` is the `I64` address of a function, whose signature is the types of the arguments and
    /// results, and the family.
    CallIndirect {
        code: Value,
        family: Family,
        arguments: Values,
    },
    /// Unless `condition` holds, calls `failure`, which never returns and keeps no argument.
    Check {
        condition: Value,
        failure: FunctionId,
        arguments: Values,
    },

    /// Takes `I64`s or references, and gives an `I64`. May read and write any plain memory.
    SystemCall(KernelEntry, Values),
    /// The `I64` address of this frame's record: the caller's frame pointer, then the return address.
    FramePointer,
    /// Calls `code`, a C function with no parameters, on the stack whose top is `stack`.
    CallOnStack {
        stack: Value,
        code: Value,
    },
}

/// How a system call reaches the kernel. Each is an intrinsic, which says more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KernelEntry {
    /// A number and six arguments.
    Plain,
    /// The address of a function of the vDSO, and two arguments.
    Direct,
    /// The number of `clone`, its flags, a C function for the child to call, and that one's argument.
    Cloning,
    /// A number, and the stack pointer with which to make a call that never returns.
    OnStack,
}

impl KernelEntry {
    pub fn operand_count(self) -> usize {
        match self {
            KernelEntry::Plain => 7,
            KernelEntry::Direct => 3,
            KernelEntry::Cloning => 4,
            KernelEntry::OnStack => 2,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// Of an integer, wrapping, or of a float.
    Negate,
    Complement,
    /// To a wider integer.
    SignExtend,
    ZeroExtend,
    /// To a narrower integer.
    Truncate,
    /// From an `I64`.
    SignedToFloat,
    UnsignedToFloat,
    /// To an `I32` or `I64`, saturating; NaN gives 0.
    FloatToSigned,
    FloatToUnsigned,
    /// Between `F32` and `F64`.
    ResizeFloat,
    /// Between an integer and a float of the same size.
    Reinterpret,
    SquareRoot,
    Absolute,
    Floor,
    Ceiling,
    RoundToZero,
    RoundToEven,
    /// The width of the type, for zero.
    LeadingZeros,
    TrailingZeros,
    CountOnes,
    SwapBytes,
    /// A vector with an integer or float in each lane of its type.
    Splat,
    /// An `I64` whose low sixteen bits are the top bits of a vector's bytes.
    ByteMask,
}

/// Both operands have the type of the result, unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// Of integers, wrapping, or of floats.
    Add,
    Subtract,
    Multiply,
    FloatDivide,
    /// NaN if either is; -0 is less than 0.
    FloatMinimum,
    FloatMaximum,
    /// The divisor is neither 0 nor, if signed, -1. So like a load, a division may fault if it is
    /// moved above a check or a branch.
    SignedDivide,
    SignedRemainder,
    UnsignedDivide,
    UnsignedRemainder,
    /// The upper half of the double-width product of `I64`s.
    SignedMultiplyHigh,
    UnsignedMultiplyHigh,
    /// Of integers or vectors.
    And,
    Or,
    Xor,
    /// The count has any integer type, and is taken modulo the width.
    ShiftLeft,
    SignedShiftRight,
    UnsignedShiftRight,
    RotateLeft,
    /// A vector with 0xFF in each byte where the operands agree, and 0 elsewhere.
    EqualBytes,
    /// Of vectors, in each of their lanes of the given type. Only floats are divided.
    AddLanes(Type),
    SubtractLanes(Type),
    MultiplyLanes(Type),
    DivideLanes(Type),
}

/// On floats, the signed comparisons are IEEE's: false if either is NaN, except for `NotEqual`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    UnsignedLess,
    UnsignedLessOrEqual,
}

/// The pattern of the operations that only compute a number from numbers.
///
/// A match that classifies operations names them all, so that a new one can't be taken for harmless.
/// A wildcard is for a match that picks out some, and treats any other in the most cautious way.
macro_rules! arithmetic {
    () => {
        $crate::mir::Operation::Unary(..)
            | $crate::mir::Operation::Binary(..)
            | $crate::mir::Operation::Compare(..)
            | $crate::mir::Operation::Select { .. }
    };
}
pub(crate) use arithmetic;

/// One list of operands serves both the shared and the mutable visitor.
macro_rules! visit_operands {
    ($operation:expr, $visit:ident) => {
        match $operation {
            Operation::Unary(_, value)
            | Operation::Load(Address { base: value, .. })
            | Operation::Take(Address { base: value, .. })
            | Operation::Allocate { size: value, .. }
            | Operation::Destroy { object: value, .. }
            | Operation::Expose(value)
            | Operation::Detach(value)
            | Operation::Attach(value)
            | Operation::KeepAlive(value)
            | Operation::Mirror { value, .. }
            | Operation::Retain(value)
            | Operation::Release(value) => $visit(value),
            Operation::Binary(_, first, second)
            | Operation::Compare(_, first, second)
            | Operation::Offset { base: first, bytes: second }
            | Operation::Store { address: Address { base: first, .. }, value: second, .. }
            | Operation::Clear { destination: Address { base: first, .. }, size: second }
            | Operation::CallOnStack { stack: first, code: second } => {
                $visit(first);
                $visit(second);
            }
            Operation::Select { condition: first, then: second, otherwise: third }
            | Operation::Move {
                destination: Address { base: first, .. },
                source: Address { base: second, .. },
                size: third,
            } => {
                $visit(first);
                $visit(second);
                $visit(third);
            }
            Operation::Call { arguments, .. } | Operation::SystemCall(_, arguments) => {
                arguments.into_iter().for_each($visit);
            }
            Operation::CallIndirect { code: first, arguments, .. }
            | Operation::Check { condition: first, arguments, .. } => {
                $visit(first);
                arguments.into_iter().for_each($visit);
            }
            Operation::StackSlot { .. } | Operation::FramePointer => {}
        }
    };
}

impl Operation {
    /// The callee, failure or destructor.
    pub fn named_function(&self) -> Option<FunctionId> {
        match *self {
            Operation::Call { function, .. }
            | Operation::Check { failure: function, .. }
            | Operation::Destroy { destructor: function, .. } => Some(function),
            Operation::Allocate { destructor, .. } => destructor,
            arithmetic!()
            | Operation::Offset { .. }
            | Operation::Load(_)
            | Operation::Store { .. }
            | Operation::Take(_)
            | Operation::Move { .. }
            | Operation::Clear { .. }
            | Operation::StackSlot { .. }
            | Operation::Expose(_)
            | Operation::Detach(_)
            | Operation::Attach(_)
            | Operation::KeepAlive(_)
            | Operation::Mirror { .. }
            | Operation::Retain(_)
            | Operation::Release(_)
            | Operation::CallIndirect { .. }
            | Operation::SystemCall(..)
            | Operation::FramePointer
            | Operation::CallOnStack { .. } => None,
        }
    }

    /// Whether it runs code of the program's choosing, and then goes on.
    pub fn is_call(&self) -> bool {
        match self {
            Operation::Call { .. } | Operation::CallIndirect { .. } | Operation::CallOnStack { .. } => true,
            arithmetic!()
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
            | Operation::Check { .. }
            | Operation::SystemCall(..)
            | Operation::FramePointer => false,
        }
    }

    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(Value)) {
        let mut visit = |value: &Value| visit(*value);
        visit_operands!(self, visit);
    }

    #[inline]
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Value)) {
        visit_operands!(self, visit);
    }
}

impl Binary {
    pub fn is_commutative(self) -> bool {
        use Binary::{Add, And, EqualBytes, Multiply, Or, SignedMultiplyHigh, UnsignedMultiplyHigh, Xor};
        matches!(
            self,
            Add | Multiply | SignedMultiplyHigh | UnsignedMultiplyHigh | And | Or | Xor | EqualBytes
        )
    }

    pub fn is_shift(self) -> bool {
        use Binary::{RotateLeft, ShiftLeft, SignedShiftRight, UnsignedShiftRight};
        matches!(self, ShiftLeft | SignedShiftRight | UnsignedShiftRight | RotateLeft)
    }

    pub fn is_integer_division(self) -> bool {
        use Binary::{SignedDivide, SignedRemainder, UnsignedDivide, UnsignedRemainder};
        matches!(self, SignedDivide | SignedRemainder | UnsignedDivide | UnsignedRemainder)
    }
}
