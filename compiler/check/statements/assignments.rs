//! Declarations of local variables, and assignments.

use crate::check::checker::Checker;
use crate::check::constant::Exact;
use crate::check::expressions::operand::{Operand, Untyped, UntypedKind};
use crate::check::expressions::without_parentheses;
use crate::check::names::Entity;
use crate::check::report::counted;
use crate::check::typed::{Expression, ExpressionKind, Statement, StatementKind, Target};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, ExpressionKind as Syntax};
use crate::syntax::operators::BinaryOperator;

/// Where a list of values goes.
#[derive(Clone, Copy)]
pub enum Destination<'d> {
    Variables,
    /// The variables of a `var` with no type.
    UntypedVariables(&'d [ast::Identifier]),
    Results,
    InferredResults,
}

impl Destination<'_> {
    fn role(self) -> &'static str {
        match self {
            Destination::Variables | Destination::UntypedVariables(_) => "the assigned value",
            Destination::Results => "the result",
            Destination::InferredResults => "to agree with another `return`, this result",
        }
    }

    fn is_return(self) -> bool {
        matches!(self, Destination::Results | Destination::InferredResults)
    }
}

impl<'a> Checker<'a> {
    pub fn declare_variables(&mut self, declaration: &'a ast::ValueDeclaration) -> Statement {
        let ast::ValueDeclaration { names, ty, values, span } = declaration;
        let expected = vec![ty.as_ref().map(|ty| self.resolve_type(ty)); names.len()];
        let (values, types) = self.initial_values(&expected, values, Some(declaration), names, *span);
        let targets = names.iter().zip(types).map(|(name, ty)| self.new_variable(name, ty)).collect();
        Statement { kind: StatementKind::Assign { targets, values }, span: *span }
    }

    fn new_variable(&mut self, name: &'a ast::Identifier, ty: Type) -> Target {
        if name.name == "_" { Target::Discard } else { Target::Declare(self.declare_variable(name, ty)) }
    }

    /// The values of a `var` declaration or, if there is none, of a `:=`, and the type of each name.
    pub fn initial_values(
        &mut self,
        expected: &[Option<Type>],
        values: &'a [ast::Expression],
        declaration: Option<&ast::ValueDeclaration>,
        names: &[ast::Identifier],
        span: Span,
    ) -> (Vec<Expression>, Vec<Type>) {
        if values.is_empty() {
            if expected.contains(&None) {
                self.error(span, "a variable needs a type or a value");
            }
            let types: Vec<Type> = expected.iter().map(|ty| ty.unwrap_or(Type::INVALID)).collect();
            return (
                types.iter().map(|&ty| Expression::new(ExpressionKind::Zero, ty, span)).collect(),
                types,
            );
        }
        for ((name, value), expected) in names.iter().zip(values).zip(expected) {
            if expected.is_none() && matches!(value.kind, Syntax::List(_)) {
                self.reports.bare_lists.insert(name.span, value.span);
            }
        }
        let destination = match declaration {
            Some(declaration) if declaration.ty.is_none() => {
                Destination::UntypedVariables(&declaration.names)
            }
            _ => Destination::Variables,
        };
        self.assigned_values(expected, values, destination, span)
    }

    pub fn check_distinct_targets(&mut self, names: &[ast::Identifier]) {
        if names.len() > 1 {
            let mut seen = rustc_hash::FxHashMap::default();
            for name in names {
                self.is_first("the name", name, &mut seen);
            }
        }
    }

    pub fn define(
        &mut self,
        names: &'a [ast::Identifier],
        values: &'a [ast::Expression],
        span: Span,
    ) -> StatementKind {
        self.check_distinct_targets(names);
        let existing: Vec<Option<Target>> = names
            .iter()
            .map(|name| match self.context.scopes.find_in_innermost(&name.name)?.entity {
                Entity::Local { .. } => Some(self.named_target(&name.name, name.span)),
                _ => None,
            })
            .collect();
        let expected: Vec<Option<Type>> =
            existing.iter().map(|target| target.as_ref()?.expected_type()).collect();
        let (values, types) = self.initial_values(&expected, values, None, names, span);
        let targets = existing.into_iter().zip(names).zip(types);
        let targets = targets
            .map(|((existing, name), ty)| existing.unwrap_or_else(|| self.new_variable(name, ty)))
            .collect();
        StatementKind::Assign { targets, values }
    }

    pub fn assign(
        &mut self,
        targets: &'a [ast::Expression],
        values: &'a [ast::Expression],
        span: Span,
    ) -> StatementKind {
        let targets: Vec<Target> = targets.iter().map(|target| self.target(target)).collect();
        let expected: Vec<Option<Type>> = targets.iter().map(Target::expected_type).collect();
        let (values, _) = self.assigned_values(&expected, values, Destination::Variables, span);
        self.assignment(targets, values, span)
    }

    /// Checks values against the types of their destinations, which are `None` where the value
    /// decides. Gives one value for each or a single tuple, and the type of each destination.
    pub fn assigned_values(
        &mut self,
        expected: &[Option<Type>],
        values: &'a [ast::Expression],
        destination: Destination,
        span: Span,
    ) -> (Vec<Expression>, Vec<Type>) {
        let mut count = values.len();
        if let [only] = values {
            let operand = self.operands(only, if let [hint] = expected { *hint } else { None });
            let operand =
                if destination.is_return() { operand } else { self.with_ok(operand, only, expected.len()) };
            match operand {
                Operand::Typed(call)
                    if let TypeKind::Tuple(parts) = self.types.kind(call.ty).clone()
                        && !parts.is_empty() =>
                {
                    if parts.len() == expected.len() {
                        return self.assigned_parts(call, &parts, expected, destination);
                    }
                    count = parts.len();
                }
                operand => match (self.single(operand), expected) {
                    (operand, &[expected]) => {
                        let value = self.assigned_value(operand, expected, destination);
                        let ty = expected.unwrap_or(value.ty);
                        return (vec![value], vec![ty]);
                    }
                    (operand, _) if operand.is_invalid() => count = expected.len(),
                    _ => {}
                },
            }
        } else if count == expected.len() {
            let pairs = values.iter().zip(expected).map(|(syntax, &expected)| {
                let operand = self.operand(syntax, expected);
                let value = self.assigned_value(operand, expected, destination);
                let ty = expected.unwrap_or(value.ty);
                (value, ty)
            });
            return pairs.unzip();
        } else {
            values.iter().for_each(|value| self.discard(value));
        }
        if count != expected.len() {
            self.report(self.miscount(expected.len(), count, values, destination, span));
        }
        (vec![self.invalid(span)], expected.iter().map(|ty| ty.unwrap_or(Type::INVALID)).collect())
    }

    fn miscount(
        &self,
        wanted: usize,
        count: usize,
        values: &[ast::Expression],
        destination: Destination,
        span: Span,
    ) -> Diagnostic {
        let given = match values {
            [call] if matches!(call.kind, Syntax::Call { .. } | Syntax::Try(_)) => {
                format!("`{}` gives {}", self.quote(call.span), counted(count, "value"))
            }
            _ => format!("there {} {}", if count == 1 { "is" } else { "are" }, counted(count, "value")),
        };
        match destination {
            Destination::Results | Destination::InferredResults => {
                let types: Vec<String> =
                    self.context.frame.result_types().into_iter().map(|ty| self.show(ty)).collect();
                Diagnostic::error(
                    span,
                    format!("this function has {}, but {given}", counted(wanted, "result")),
                )
                .with_label(format!("expected `{}`", types.join(", ")))
            }
            _ => Diagnostic::error(
                span,
                format!("this assigns to {}, but {given}", counted(wanted, "variable")),
            ),
        }
    }

    fn assigned_value(
        &mut self,
        operand: Operand,
        expected: Option<Type>,
        destination: Destination,
    ) -> Expression {
        if let Some(ty) = expected {
            return self.coerce(operand, ty, destination.role());
        }
        if let (Destination::UntypedVariables(names), Operand::Untyped(untyped)) = (destination, &operand)
            && untyped.kind.is_numeric()
            && untyped.value().is_some()
        {
            self.report(untyped_number(names, untyped));
        }
        self.with_default_type(operand)
    }

    /// Turns `m[k]` and `x.(T)` into their forms with a second, boolean result, if two are wanted.
    fn with_ok(&mut self, operand: Operand, syntax: &ast::Expression, wanted: usize) -> Operand {
        let may_have_ok = wanted == 2
            && matches!(without_parentheses(syntax).kind, Syntax::Index { .. } | Syntax::Assert { .. });
        let Operand::Typed(Expression { kind, ty, span }) = operand else { return operand };
        let kind = match kind {
            ExpressionKind::MapIndex { map, key } if may_have_ok => ExpressionKind::MapLookup { map, key },
            ExpressionKind::Assert(operand) if may_have_ok => ExpressionKind::TryAssert(operand),
            _ => return Expression::new(kind, ty, span).into(),
        };
        Expression::new(kind, self.types.results(&[ty, Type::BOOL]), span).into()
    }

    fn assigned_parts(
        &mut self,
        call: Expression,
        parts: &[Type],
        expected: &[Option<Type>],
        destination: Destination,
    ) -> (Vec<Expression>, Vec<Type>) {
        let types: Vec<Type> =
            expected.iter().zip(parts).map(|(expected, &part)| expected.unwrap_or(part)).collect();
        if types == parts {
            return (vec![call], types);
        }
        let span = call.span;
        let has_ok = matches!(call.kind, ExpressionKind::MapLookup { .. } | ExpressionKind::TryAssert(_));
        let (statement, mut values) = self.save_parts(call, parts);
        if has_ok && self.types.is_bool(types[1]) {
            values[1].ty = types[1];
        }
        let values = values
            .into_iter()
            .zip(&types)
            .map(|(value, &ty)| self.coerce(value.into(), ty, destination.role()))
            .collect();
        let kind = ExpressionKind::Sequence { statements: vec![statement], values };
        (vec![Expression::new(kind, self.types.results(&types), span)], types)
    }

    /// `target op= value` or, with no value, `++` and `--`.
    pub fn update(
        &mut self,
        target: &'a ast::Expression,
        operator: BinaryOperator,
        value: Option<&'a ast::Expression>,
        span: Span,
    ) -> StatementKind {
        let target = self.value(target);
        let mut target = self.assigned(target);
        let value = match value {
            Some(value) => self.operand(value, None),
            None => {
                if !self.types.is_numeric(target.ty) {
                    let message = format!(
                        "`{0}{0}` needs a number, not `{1}`",
                        operator.spelling(),
                        self.show(target.ty)
                    );
                    target = self.fail_about(&[target.ty], Diagnostic::error(span, message));
                }
                Untyped::constant(Exact::Small(1), UntypedKind::Integer, span).into()
            }
        };
        // The operation is checked on a stand-in, since the target is evaluated only once.
        let stand_in = Expression::new(ExpressionKind::Zero, target.ty, target.span);
        let value = match value {
            Operand::Typed(_) if !operator.is_shift() && self.types.is_ordered(target.ty) => {
                self.coerce(value, target.ty, "the operand").into()
            }
            _ => value,
        };
        match self.binary(operator, stand_in.into(), value, span) {
            Operand::Typed(Expression { kind: ExpressionKind::Binary { right, .. }, .. }) => {
                self.compound_assignment(target, operator, *right, span)
            }
            _ => StatementKind::Evaluate(self.invalid(span)),
        }
    }
}

/// The warning for `var x = 5`.
fn untyped_number(names: &[ast::Identifier], value: &Untyped) -> Diagnostic {
    let ty = match value.kind {
        UntypedKind::Float => "float",
        UntypedKind::Rune => "rune",
        _ => "int",
    };
    match names {
        [name] => Diagnostic::warning(
            name.span,
            format!("the numeric variable `{}` has no declared type", name.name),
        )
        .with_label(format!("taken to be `{ty}`"))
        .with_fix(
            format!("write `{} {ty}`", name.name),
            Span { start: name.span.end, ..name.span },
            format!(" {ty}"),
        ),
        _ => {
            Diagnostic::warning(value.span, "the numeric variable that this initialises has no declared type")
                .with_label(format!("taken to be `{ty}`"))
                .with_note("write the type after the names")
        }
    }
}
