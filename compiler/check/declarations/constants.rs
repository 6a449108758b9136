//! Named constants.

use crate::check::checker::{Checker, Home, Progress};
use crate::check::constant::Exact;
use crate::check::expressions::operand::{Operand, Untyped, UntypedKind};
use crate::check::names::Entity;
use crate::check::report::counted;
use crate::check::typed::{Constant, Expression, ExpressionKind};
use crate::check::types::Type;
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

index_vec::define_index_type! { pub struct ConstantId = u32; }

/// One name of a `const` group, with the line that gives its value: its own or an earlier one.
#[derive(Clone, Copy)]
pub struct Specification<'a> {
    line: &'a ast::ValueDeclaration,
    source: &'a ast::ValueDeclaration,
    position: usize,
    iota: usize,
}

#[derive(Clone)]
pub enum ConstantValue {
    Typed(Constant, Type),
    Untyped(Exact, UntypedKind),
}

pub struct ConstantDeclaration<'a> {
    home: Home,
    specification: Specification<'a>,
    value: Progress<Option<ConstantValue>>,
}

impl<'a> Specification<'a> {
    pub fn name(self) -> &'a ast::Identifier {
        &self.line.names[self.position]
    }
}

pub fn constant_specifications(group: &[ast::ValueDeclaration]) -> Vec<Specification<'_>> {
    let mut specifications = Vec::new();
    let mut source = None;
    for (iota, line) in group.iter().enumerate() {
        if !line.values.is_empty() || line.ty.is_some() {
            source = Some(line);
        }
        let source = source.unwrap_or(line);
        specifications.extend((0..line.names.len()).map(|position| Specification {
            line,
            source,
            position,
            iota,
        }));
    }
    specifications
}

impl<'a> Checker<'a> {
    pub fn add_constant(&mut self, specification: Specification<'a>) -> ConstantId {
        self.constants.push(ConstantDeclaration {
            home: self.context.home,
            specification,
            value: Progress::Waiting,
        })
    }

    pub fn declare_local_constants(&mut self, group: &'a [ast::ValueDeclaration]) {
        for line in constant_specifications(group).chunk_by(|first, second| first.iota == second.iota) {
            let ids: Vec<ConstantId> =
                line.iter().map(|&specification| self.add_constant(specification)).collect();
            for (&id, &specification) in ids.iter().zip(line) {
                self.constants[id].value = Progress::Done(self.evaluate_constant(specification));
            }
            for (&id, specification) in ids.iter().zip(line) {
                self.bind(specification.name(), Entity::Constant(id));
            }
        }
    }

    pub fn constant_operand(&mut self, id: ConstantId, span: Span) -> Operand {
        match self.constant_value(id) {
            Some(ConstantValue::Typed(constant, ty)) => {
                Expression::new(ExpressionKind::Constant(constant), ty, span).into()
            }
            Some(ConstantValue::Untyped(value, kind)) => Untyped::constant(value, kind, span).into(),
            None => self.invalid(span).into(),
        }
    }

    pub fn constant_value(&mut self, id: ConstantId) -> Option<ConstantValue> {
        let ConstantDeclaration { home, specification, ref value } = self.constants[id];
        if let Progress::Done(value) = value {
            return value.clone();
        }
        let is_cycle = matches!(value, Progress::Underway);
        self.constants[id].value = Progress::Underway;
        let value = self.within(home, None, |checker| {
            if is_cycle {
                let name = specification.name();
                checker
                    .error(name.span, format!("the constant `{}` is defined in terms of itself", name.name));
                return None;
            }
            checker.evaluate_constant(specification)
        });
        self.constants[id].value = Progress::Done(value.clone());
        value
    }

    fn evaluate_constant(&mut self, specification: Specification<'a>) -> Option<ConstantValue> {
        let Specification { line, source, position, iota } = specification;
        if source.values.len() != line.names.len() {
            if source.values.iter().any(|value| matches!(value.kind, ast::ExpressionKind::Invalid)) {
                return None;
            }
            let (names, values) = (counted(line.names.len(), "name"), counted(source.values.len(), "value"));
            self.error(
                line.span,
                format!("each constant needs one value, but this has {names} and {values}"),
            );
            return None;
        }
        let ty = source.ty.as_ref().map(|ty| self.resolve_type(ty));
        let outer_iota = self.context.iota.replace(iota);
        let (operand, is_flawed) = self.noting_flaws(|checker| {
            let mut operand = checker.operand(&source.values[position], ty);
            if !std::ptr::eq(line, source) {
                // A value that is repeated and doesn't fit is the fault of the line that repeats it.
                operand.set_span(specification.name().span);
            }
            match ty {
                Some(ty) => checker.coerce(operand, ty, "the constant").into(),
                None => operand,
            }
        });
        self.context.iota = outer_iota;
        match operand {
            Operand::Typed(Expression { kind: ExpressionKind::Constant(constant), ty, .. }) => {
                Some(ConstantValue::Typed(constant, ty))
            }
            Operand::Untyped(ref untyped) if let Some(value) = untyped.value() => {
                Some(ConstantValue::Untyped(value.clone(), untyped.kind))
            }
            _ if is_flawed => None,
            _ => {
                let span = source.values[position].span;
                let diagnostic = Diagnostic::error(span, format!("`{}` is not a constant", self.quote(span)))
                    .with_note("a constant is a number, string or boolean known when compiling; use `var` for anything else");
                self.report(diagnostic);
                None
            }
        }
    }
}
