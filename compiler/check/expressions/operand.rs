//! Values that may not have a type yet, and giving them one.

use crate::check::checker::Checker;
use crate::check::constant::Exact;
use crate::check::typed::{Constant, Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind, Types};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::operators::{BinaryOperator, UnaryOperator};

pub enum Operand {
    /// A typed constant is one of these too, of the kind `Constant`.
    Typed(Expression),
    Untyped(Untyped),
    Nil(Span),
}

/// Numbers come in order of width: an operation on two takes the later kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum UntypedKind {
    Integer,
    Rune,
    Float,
    Bool,
    String,
}

pub struct Untyped {
    pub kind: UntypedKind,
    pub node: Node,
    pub span: Span,
}

/// In `1<<n + 1` the ones take their type from the context of the whole, so the tree is kept
/// until that is known.
pub enum Node {
    Constant(Exact),
    /// A comparison, or logic on comparisons, which can be of any boolean type.
    Condition(Box<Expression>),
    Shift(BinaryOperator, Box<Untyped>, Box<Expression>),
    Unary(UnaryOperator, Box<Untyped>),
    Binary(BinaryOperator, Box<Untyped>, Box<Untyped>),
}

impl UntypedKind {
    pub fn default_type(self) -> Type {
        match self {
            UntypedKind::Integer => Type::INT,
            UntypedKind::Rune => Type::INT32,
            UntypedKind::Float => Type::FLOAT,
            UntypedKind::Bool => Type::BOOL,
            UntypedKind::String => Type::STRING,
        }
    }

    pub fn is_numeric(self) -> bool {
        self <= UntypedKind::Float
    }

    pub fn join(self, other: UntypedKind) -> Option<UntypedKind> {
        (self == other || (self.is_numeric() && other.is_numeric())).then_some(self.max(other))
    }

    pub fn suits(self, types: &Types, ty: Type) -> bool {
        match self {
            UntypedKind::Integer | UntypedKind::Rune => types.is_numeric(ty),
            UntypedKind::Float => types.is_float(ty),
            UntypedKind::Bool => types.is_bool(ty),
            UntypedKind::String => types.is_string(ty),
        }
    }
}

impl Untyped {
    pub fn constant(value: Exact, kind: UntypedKind, span: Span) -> Untyped {
        Untyped { kind, node: Node::Constant(value), span }
    }

    pub fn condition(kind: ExpressionKind, span: Span) -> Untyped {
        Untyped {
            kind: UntypedKind::Bool,
            node: Node::Condition(Box::new(Expression::new(kind, Type::BOOL, span))),
            span,
        }
    }

    pub fn value(&self) -> Option<&Exact> {
        if let Node::Constant(value) = &self.node { Some(value) } else { None }
    }
}

impl From<Expression> for Operand {
    fn from(value: Expression) -> Operand {
        Operand::Typed(value)
    }
}

impl From<Untyped> for Operand {
    fn from(untyped: Untyped) -> Operand {
        Operand::Untyped(untyped)
    }
}

impl Operand {
    pub fn span(&self) -> Span {
        match self {
            Operand::Typed(Expression { span, .. })
            | Operand::Untyped(Untyped { span, .. })
            | Operand::Nil(span) => *span,
        }
    }

    pub fn set_span(&mut self, new: Span) {
        let (Operand::Typed(Expression { span, .. })
        | Operand::Untyped(Untyped { span, .. })
        | Operand::Nil(span)) = self;
        *span = new;
    }

    pub fn is_invalid(&self) -> bool {
        self.ty() == Some(Type::INVALID)
    }

    pub fn ty(&self) -> Option<Type> {
        if let Operand::Typed(value) = self { Some(value.ty) } else { None }
    }

    /// The type that it has with no context. For `nil`, which has none, that is `any`.
    pub fn default_type(&self) -> Type {
        match self {
            Operand::Typed(value) => value.ty,
            Operand::Untyped(untyped) => untyped.kind.default_type(),
            Operand::Nil(_) => Type::ANY,
        }
    }

    pub fn value(&self) -> Option<Exact> {
        match self {
            Operand::Typed(value) => value.constant(),
            Operand::Untyped(untyped) => untyped.value().cloned(),
            Operand::Nil(_) => None,
        }
    }
}

impl Expression {
    pub(in crate::check) fn constant(&self) -> Option<Exact> {
        if let ExpressionKind::Constant(constant) = &self.kind { Some(constant.into()) } else { None }
    }
}

impl Checker<'_> {
    /// What an operand is, to follow "not" or "and" in a message.
    pub fn describe(&self, operand: &Operand) -> String {
        match operand {
            Operand::Typed(value) => format!("`{}`", self.show(value.ty)),
            Operand::Nil(_) => "`nil`".to_owned(),
            Operand::Untyped(untyped) => match untyped.kind {
                UntypedKind::Integer => "an integer",
                UntypedKind::Rune => "a rune",
                UntypedKind::Float => "a float",
                UntypedKind::Bool => "a boolean",
                UntypedKind::String => "a string",
            }
            .to_owned(),
        }
    }

    pub fn with_default_type(&mut self, operand: Operand) -> Expression {
        match operand {
            Operand::Typed(value) => value,
            Operand::Untyped(untyped) => {
                let ty = untyped.kind.default_type();
                self.give_type(untyped, ty)
            }
            Operand::Nil(span) => self.fail(
                Diagnostic::error(span, "`nil` has no type of its own, and nothing here gives it one")
                    .with_note(
                        "`nil` needs a pointer, slice, map, function or interface type from its context",
                    ),
            ),
        }
    }

    /// `ty` is a number if the value is one, and otherwise suits its kind.
    pub fn give_type(&mut self, untyped: Untyped, ty: Type) -> Expression {
        let span = untyped.span;
        let kind = match untyped.node {
            Node::Constant(value) => return self.typed_constant(value, ty, span),
            Node::Condition(condition) => condition.kind,
            Node::Shift(..) if !self.types.is_integer(ty) => {
                let diagnostic = Diagnostic::error(span, format!("this shift would be done on `{}`, which is not an integer type", self.show(ty)))
                    .with_note("a constant that is shifted by a variable takes its type from the context; give it one, as in `int(1) << n`");
                return Expression { ty, ..self.fail(diagnostic) };
            }
            Node::Shift(operator, left, right) => {
                ExpressionKind::Binary { operator, left: Box::new(self.give_type(*left, ty)), right }
            }
            Node::Unary(operator, operand) => {
                ExpressionKind::Unary { operator, operand: Box::new(self.give_type(*operand, ty)) }
            }
            Node::Binary(operator, left, right) => ExpressionKind::Binary {
                operator,
                left: Box::new(self.give_type(*left, ty)),
                right: Box::new(self.give_type(*right, ty)),
            },
        };
        Expression::new(kind, ty, span)
    }

    /// Rounds a value to a type of its own sort, or reports that it doesn't fit.
    pub fn typed_constant(&mut self, value: Exact, ty: Type, span: Span) -> Expression {
        let structure = self.types.structure(ty);
        let constant = match (&value, structure) {
            (Exact::Bool(value), _) => Some(Constant::Bool(*value)),
            (Exact::String(bytes), _) => Some(Constant::String(bytes.clone())),
            (Exact::Small(value), TypeKind::Integer(integer)) => {
                integer.range().contains(value).then_some(Constant::Integer(*value))
            }
            (_, TypeKind::Float32) => {
                Some(f64::from(value.to_f32())).filter(|float| float.is_finite()).map(Constant::Float)
            }
            (_, TypeKind::Float64) => {
                Some(value.to_f64()).filter(|float| float.is_finite()).map(Constant::Float)
            }
            _ => None,
        };
        if let Some(constant) = constant {
            return Expression::new(ExpressionKind::Constant(constant), ty, span);
        }
        let shown = self.show(ty);
        let diagnostic = Diagnostic::error(span, format!("the constant {value} doesn't fit in `{shown}`"));
        let diagnostic = match structure {
            TypeKind::Integer(integer) if value.is_whole() => diagnostic.with_note(format!(
                "`{shown}` goes from {} to {}",
                integer.range().start(),
                integer.range().end()
            )),
            TypeKind::Integer(_) => diagnostic.with_note(
                "a constant is never truncated; only the conversion of a variable drops a fraction",
            ),
            _ => diagnostic,
        };
        Expression { ty, ..self.fail(diagnostic) }
    }
}
