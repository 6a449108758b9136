//! The typed program: what the checker hands to lowering.
//!
//! Nothing here is implicit. Names are resolved, generic code is instantiated, constants are
//! folded and typed, and every conversion to an interface, automatic `&` or `*`, path through an
//! embedded field and variadic slice is spelled out. Operands appear in the order in which they
//! are evaluated. A value may have another type than its use expects only if both have the same
//! underlying type.

use std::sync::Arc;

use index_vec::IndexVec;

use super::types::Type;
use crate::source::{Name, Span};
use crate::syntax::operators::{BinaryOperator, UnaryOperator};

index_vec::define_index_type! { pub struct FunctionId = u32; }
index_vec::define_index_type! { pub struct GlobalId = u32; }
index_vec::define_index_type! { pub struct LocalId = u32; }
index_vec::define_index_type! {
    /// Names a loop or a switch, for `break` and `continue`.
    pub struct JumpTarget = u32;
}

/// The name of every piece of top-level code.
pub const TOP_LEVEL_NAME: &str = "<top level>";

/// A function, a method (whose receiver is its first parameter), a function literal, or a piece
/// of top-level code.
#[derive(Debug)]
pub struct Function {
    /// As a trace shows it: `main`, `Stack[int].Push`, `strings.Index`, `main.func1`.
    pub name: String,
    pub span: Span,
    pub locals: IndexVec<LocalId, Local>,
    pub parameters: Vec<LocalId>,
    /// Unnamed results have a local too.
    pub results: Vec<LocalId>,
    /// In a function literal, the locals that stand for variables of the functions around it.
    pub captures: Vec<LocalId>,
    pub body: Body,
}

#[derive(Debug)]
pub enum Body {
    Statements(Vec<Statement>),
    /// Declared without a body in the intrinsic package.
    Intrinsic {
        name: Name,
        type_arguments: Vec<Type>,
    },
    /// A C function.
    Extern {
        symbol: Name,
    },
}

/// The flags of a captured variable are read only in the function that declares it, where they
/// cover what the literals inside that function do as well.
#[derive(Debug)]
pub struct Local {
    pub name: Name,
    pub ty: Type,
    pub span: Span,
    /// It, or a field or array element of it, is the operand of `AddressOf`.
    pub is_address_taken: bool,
    pub is_captured: bool,
    /// It, or a part of it, is assigned anywhere but in its declaration. True of every result.
    pub is_reassigned: bool,
}

#[derive(Debug)]
pub struct Global {
    pub name: String,
    pub ty: Type,
    pub span: Span,
    pub initialiser: Initialiser,
}

#[derive(Clone, Debug)]
pub enum Initialiser {
    Zero,
    /// An expression for which [`Expression::is_static`] holds.
    Static(Arc<Expression>),
    /// A function that assigns this variable, and any declared from the same call. Those of the
    /// user's packages are among the program's start-up functions; one of the library runs before
    /// them, if its variable is reached.
    Computed(FunctionId),
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    /// Discards the results, if there are any.
    Evaluate(Expression),
    /// There is one value per target, or a single one of a tuple type. `var x T` assigns `Zero`.
    Assign {
        targets: Vec<Target>,
        values: Vec<Expression>,
    },
    /// `op=`, `++` and `--`.
    Update {
        target: Expression,
        operator: BinaryOperator,
        value: Expression,
    },
    /// A scope. The set-up statement of an `if`, `for` or `switch` shares one with it.
    Block(Vec<Statement>),
    If {
        arms: Vec<IfArm>,
        otherwise: Vec<Statement>,
    },
    Switch(Box<Switch>),
    For(Box<For>),
    Range(Box<Range>),
    Break(JumpTarget),
    Continue(JumpTarget),
    /// One value per result, or a single one of a tuple type; none returns the results as they are.
    Return(Vec<Expression>),
    /// A function value with no parameters or results. The operands of the deferred call are
    /// saved in locals beforehand, which a literal captures.
    Defer(Expression),
}

#[derive(Debug)]
pub enum Target {
    Discard,
    /// Each execution makes a new variable.
    Declare(LocalId),
    /// A `Local`, `Global`, `Dereference` or `MapIndex`, an `Index` of a slice, or a `Field` or
    /// array `Index` of any of these. Like the target of an `Update`, it has no effects: its calls
    /// are saved in locals beforehand.
    Place(Expression),
}

#[derive(Debug)]
pub struct IfArm {
    /// Its variables stay in scope for the later arms.
    pub setup: Vec<Statement>,
    pub condition: Expression,
    pub body: Vec<Statement>,
}

/// Every kind of switch. The subject is saved beforehand in a local that nothing reassigns, and
/// the tests and bindings read that: `subject == 1`, `IsVariant`, `HasType`.
#[derive(Debug)]
pub struct Switch {
    pub target: JumpTarget,
    /// In source order. A switch that names every variant has its last case as the default.
    pub cases: Vec<Case>,
}

#[derive(Debug)]
pub struct Case {
    /// Conditions, tried in turn. The default has none.
    pub tests: Vec<Expression>,
    /// Starts by declaring the case's bindings.
    pub body: Vec<Statement>,
    pub falls_through: bool,
}

#[derive(Debug)]
pub struct For {
    pub target: JumpTarget,
    /// Declared by the set-up statement; each turn has its own copy.
    pub variables: Vec<LocalId>,
    pub condition: Option<Expression>,
    pub step: Vec<Statement>,
    pub body: Vec<Statement>,
}

/// A loop over an integer, string, slice, array, pointer to an array, or map.
#[derive(Debug)]
pub struct Range {
    pub target: JumpTarget,
    pub subject: Expression,
    /// Declared anew in each turn. For `=`, they are temporaries that the body starts by assigning.
    pub key: Option<LocalId>,
    pub value: Option<LocalId>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Bool(bool),
    /// Within the range of its type.
    Integer(i128),
    /// Already rounded to its type.
    Float(f64),
    String(Arc<[u8]>),
}

#[derive(Debug)]
pub enum ExpressionKind {
    /// Stands where an error was reported, so lowering never sees one.
    Invalid,
    Constant(Constant),
    /// The zero value of any type; `nil` is one.
    Zero,
    Local(LocalId),
    Global(GlobalId),
    /// A declared function as a value. A method's takes the receiver first.
    Function(FunctionId),
    /// A function literal, with the locals of this function that its `captures` stand for.
    /// A method value is a literal that captures the saved receiver.
    Closure {
        function: FunctionId,
        captures: Vec<LocalId>,
    },
    Unary {
        operator: UnaryOperator,
        operand: Box<Expression>,
    },
    /// Both operands have the same underlying type, except that a shift count has any integer type.
    Binary {
        operator: BinaryOperator,
        left: Box<Expression>,
        right: Box<Expression>,
    },
    /// Of a place; of anything else, it makes a new variable (`&T{…}`, `new(T)`).
    AddressOf(Box<Expression>),
    Dereference(Box<Expression>),
    /// Of a struct, never of a pointer to one.
    Field {
        operand: Box<Expression>,
        index: usize,
    },
    /// Of an array, a slice or a string, with an index of any integer type.
    Index {
        operand: Box<Expression>,
        index: Box<Expression>,
    },
    MapIndex {
        map: Box<Expression>,
        key: Box<Expression>,
    },
    /// `v, ok := m[k]`: a tuple of the value and a bool.
    MapLookup {
        map: Box<Expression>,
        key: Box<Expression>,
    },
    /// Of a slice, a string or a pointer to an array, with bounds of any integer types.
    Slice(Box<Slice>),
    /// There is one argument per parameter.
    Call {
        callee: Callee,
        arguments: Vec<Expression>,
    },
    Builtin {
        builtin: Builtin,
        arguments: Vec<Expression>,
    },
    /// Any conversion to this expression's type. From an interface, that type is an interface that
    /// the operand's is known to satisfy.
    Convert(Box<Expression>),
    /// A struct, array or slice literal: the fields or elements given, with their positions.
    /// `length` counts all of them, and the others are zero.
    Composite {
        length: u64,
        elements: Vec<(u64, Expression)>,
    },
    MapLiteral(Vec<(Expression, Expression)>),
    Variant {
        variant: usize,
        fields: Vec<Expression>,
    },
    IsVariant {
        operand: Box<Expression>,
        variant: usize,
    },
    /// Of a sum that is known to hold the variant.
    VariantField {
        operand: Box<Expression>,
        variant: usize,
        field: usize,
    },
    /// Whether an interface holds the type, or one that satisfies it.
    HasType {
        operand: Box<Expression>,
        ty: Type,
    },
    /// `x.(T)`, which panics if it fails.
    Assert(Box<Expression>),
    /// `v, ok := x.(T)`: a tuple of the value and a bool.
    TryAssert(Box<Expression>),
    /// Runs the statements, in the enclosing scope, and then yields the values: as a tuple unless
    /// there is exactly one. It spells out `f(g())`, conversions of several results, method values,
    /// the calls in an assignment's targets, and `try`, whose statements may return.
    Sequence {
        statements: Vec<Statement>,
        values: Vec<Expression>,
    },
}

#[derive(Debug)]
pub struct Slice {
    pub operand: Expression,
    pub low: Option<Expression>,
    pub high: Option<Expression>,
    pub limit: Option<Expression>,
}

#[derive(Debug)]
pub enum Callee {
    Function(FunctionId),
    Value(Box<Expression>),
    /// `method` is a position among the methods of the receiver's interface type.
    Interface {
        receiver: Box<Expression>,
        method: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// Of an array or a pointer to one only when the operand has effects.
    Length,
    Capacity,
    /// A slice, then any number of elements.
    Append,
    /// A slice, then a slice or a string.
    AppendAll,
    /// A slice, then a slice or a string.
    Copy,
    /// A length and perhaps a capacity, of any integer types.
    MakeSlice,
    /// Perhaps a size hint, of any integer type.
    MakeMap,
    Delete,
    Clear,
    Min,
    Max,
    /// One argument of type `any` or `string`.
    Panic,
    /// A bool, and perhaps a string.
    Assert,
    /// Arguments of any types, not converted to `any`; a bare `nil` is a zero `any`.
    Print,
    /// `print(values...)`: one `[]any`.
    PrintAll,
    /// `error(text)`
    Error,
    /// Gives its argument, an interface, and panics if that is nil. A method that is called later
    /// is looked up now.
    RequireValue,
}

impl Expression {
    /// Whether the value is known before the program runs and owns no heap memory.
    pub fn is_static(&self, types: &super::types::Types) -> bool {
        match &self.kind {
            ExpressionKind::Constant(_) | ExpressionKind::Zero => true,
            ExpressionKind::Composite { elements, .. } => {
                !matches!(types.structure(self.ty), super::types::TypeKind::Slice(_))
                    && elements.iter().all(|(_, element)| element.is_static(types))
            }
            _ => false,
        }
    }
}
