//! The syntax tree.
//!
//! Types are expressions here, because only the checker can tell `Stack[int]` from `rows[i]`, or
//! `*T` from `*p`. Where the parser recovered from an error it leaves an `Invalid` node, about
//! which no later phase says anything.

use super::operators::{BinaryOperator, UnaryOperator};
use crate::source::{FileId, Name, Span};

#[derive(Clone, Debug)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

#[derive(Debug)]
pub struct File {
    pub id: FileId,
    pub package: Option<Identifier>,
    pub imports: Vec<Import>,
    pub items: Vec<Item>,
    /// Recovery from a syntax error may have lost declarations or misplaced them, so checking
    /// the program would report errors that aren't there.
    pub is_damaged: bool,
}

#[derive(Debug)]
pub struct Import {
    pub alias: Option<Identifier>,
    pub path: String,
    /// Of the quoted path.
    pub span: Span,
}

#[derive(Debug)]
pub enum Item {
    Function(Box<FunctionDeclaration>),
    Statement(Statement),
}

#[derive(Debug)]
pub struct FunctionDeclaration {
    pub is_extern: bool,
    pub receiver: Option<Parameter>,
    pub name: Identifier,
    pub type_parameters: Vec<TypeParameter>,
    pub signature: Signature,
    /// The checker decides which functions may go without one.
    pub body: Option<Block>,
    pub span: Span,
}

/// One or more names with the constraint that they share: `K, V any`.
#[derive(Debug)]
pub struct TypeParameter {
    pub names: Vec<Identifier>,
    pub constraint: Option<Expression>,
}

#[derive(Debug)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    pub results: Vec<Parameter>,
    pub span: Span,
}

/// What stands between two commas of a parameter or result list; at least one part is there.
///
/// A lone identifier is always a `name`. The checker decides whether it shares the next type
/// (`a, b int`), names a type (`f(int)`) or is an untyped parameter (`fib(n)`).
#[derive(Debug)]
pub struct Parameter {
    pub name: Option<Identifier>,
    pub ty: Option<Expression>,
    pub is_variadic: bool,
    pub span: Span,
}

#[derive(Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    /// Braces included.
    pub span: Span,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Invalid,
    Empty,
    Variables(Vec<ValueDeclaration>),
    /// A declaration's position in the group is its `iota`.
    Constants(Vec<ValueDeclaration>),
    Types(Vec<TypeDeclaration>),
    Expression(Expression),
    /// `a, b := x, y`
    Define {
        names: Vec<Identifier>,
        values: Vec<Expression>,
    },
    /// `a, b = x, y`
    Assign {
        targets: Vec<Expression>,
        values: Vec<Expression>,
    },
    /// `a += x`
    Update {
        target: Expression,
        operator: BinaryOperator,
        value: Box<Expression>,
    },
    /// `a++` (`Add`) and `a--` (`Subtract`)
    Step {
        target: Expression,
        operator: BinaryOperator,
    },
    Block(Block),
    If(If),
    Switch(Box<Switch>),
    For(Box<For>),
    Range(Box<Range>),
    Labelled {
        label: Identifier,
        statement: Box<Statement>,
    },
    Break(Option<Identifier>),
    Continue(Option<Identifier>),
    Fallthrough,
    Return(Vec<Expression>),
    Defer(Expression),
}

#[derive(Debug)]
pub struct ValueDeclaration {
    pub names: Vec<Identifier>,
    pub ty: Option<Expression>,
    pub values: Vec<Expression>,
    pub span: Span,
}

#[derive(Debug)]
pub struct TypeDeclaration {
    pub name: Identifier,
    /// Empty for `type A[T] struct {…}`, which parses as an array of length `T`: the checker
    /// takes it as generic unless `T` names a constant.
    pub type_parameters: Vec<TypeParameter>,
    pub definition: TypeDefinition,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeDefinition {
    Alias(Expression),
    Distinct(Expression),
    Enum(Vec<Variant>),
    Sum(Vec<Variant>),
}

#[derive(Debug)]
pub struct Variant {
    pub name: Identifier,
    pub fields: Vec<Parameter>,
}

/// A whole `if … else if … else` chain, flat so that its length costs no stack.
#[derive(Debug)]
pub struct If {
    pub arms: Vec<IfArm>,
    pub otherwise: Option<Block>,
}

#[derive(Debug)]
pub struct IfArm {
    pub setup: Option<Box<Statement>>,
    pub condition: Expression,
    pub body: Block,
}

/// Every kind of switch. `switch x := f() {…}` and `switch v := x.(type) {…}` have a `binding`.
#[derive(Debug)]
pub struct Switch {
    pub setup: Option<Statement>,
    pub binding: Option<Identifier>,
    pub subject: Option<Expression>,
    pub cases: Vec<Case>,
}

#[derive(Debug)]
pub struct Case {
    /// Empty for `default`.
    pub patterns: Vec<Expression>,
    pub body: Vec<Statement>,
    /// From the keyword to the colon.
    pub span: Span,
}

#[derive(Debug)]
pub struct For {
    pub setup: Option<Statement>,
    pub condition: Option<Expression>,
    pub step: Option<Statement>,
    pub body: Block,
}

#[derive(Debug)]
pub struct Range {
    pub targets: RangeTargets,
    pub subject: Expression,
    pub body: Block,
}

#[derive(Debug)]
pub enum RangeTargets {
    None,
    Define(Vec<Identifier>),
    Assign(Vec<Expression>),
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    Invalid,
    Name(Name),
    /// ASCII digits of the radix, with no prefix and no separators.
    Integer {
        digits: Name,
        radix: u32,
    },
    /// `digits` in `radix` (10 or 16), times 10 (or 2, if hexadecimal) to the power `exponent`.
    /// The point is folded into the exponent, which saturates.
    Float {
        digits: Name,
        radix: u32,
        exponent: i32,
    },
    Rune(u32),
    String(Vec<u8>),
    Parenthesised(Box<Expression>),
    Unary {
        operator: UnaryOperator,
        operand: Box<Expression>,
    },
    /// A union in a constraint is `BitOr`.
    Binary {
        operator: BinaryOperator,
        left: Box<Expression>,
        right: Box<Expression>,
    },
    AddressOf(Box<Expression>),
    /// A dereference or a pointer type.
    Star(Box<Expression>),
    Try(Box<Expression>),
    Select {
        operand: Box<Expression>,
        member: Identifier,
    },
    /// An element, or type arguments.
    Index {
        operand: Box<Expression>,
        indices: Vec<Expression>,
    },
    Slice(Box<Slice>),
    /// `x.(T)`, or `x.(type)` when there is no type.
    Assert {
        operand: Box<Expression>,
        ty: Option<Box<Expression>>,
    },
    /// `spread` is the span of a final `...`.
    Call {
        callee: Box<Expression>,
        arguments: Vec<Expression>,
        spread: Option<Span>,
    },
    /// `T{…}`, or a bare `{…}`, whose type comes from its context.
    Composite {
        ty: Option<Box<Expression>>,
        elements: Vec<Element>,
    },
    /// `[a, b]`
    List(Vec<Expression>),
    /// `struct{x: 1, y: 2}`
    AnonymousStruct(Vec<(Identifier, Expression)>),
    Function {
        signature: Box<Signature>,
        body: Box<Block>,
    },
    /// `[...]T` has no length.
    ArrayType {
        length: Option<Box<Expression>>,
        element: Box<Expression>,
    },
    SliceType(Box<Expression>),
    MapType {
        key: Box<Expression>,
        value: Box<Expression>,
    },
    StructType(Vec<FieldDeclaration>),
    FunctionType(Box<Signature>),
    InterfaceType(Vec<InterfaceElement>),
    /// `~T`, in a constraint.
    Approximate(Box<Expression>),
}

#[derive(Debug)]
pub struct Slice {
    pub operand: Expression,
    pub low: Option<Expression>,
    pub high: Option<Expression>,
    pub limit: Option<Expression>,
}

#[derive(Debug)]
pub struct Element {
    pub key: Option<Expression>,
    pub value: Expression,
}

/// With no names, the type is embedded.
#[derive(Debug)]
pub struct FieldDeclaration {
    pub names: Vec<Identifier>,
    pub ty: Expression,
    /// A string literal.
    pub tag: Option<Box<Expression>>,
}

#[derive(Debug)]
pub enum InterfaceElement {
    Method {
        name: Identifier,
        signature: Signature,
    },
    /// Another interface, or a union of types.
    Embedded(Expression),
}
