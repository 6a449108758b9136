//! Methods used as functions, and the small functions that are made up to forward to them.

use super::Meaning;
use crate::check::checker::{Checker, Reference};
use crate::check::typed::{
    Body, Builtin, Callee, Expression, ExpressionKind, FunctionId, Statement, StatementKind,
};
use crate::check::types::{MemberName, Signature, Type};
use crate::check::typing::members::Selection;
use crate::diagnostics::Diagnostic;
use crate::source::Span;

/// A method, with the receiver that it is to be called on.
enum Bound {
    Declared(FunctionId),
    Interface(usize),
}

/// An interface whose method is called later, so that it must not be nil now.
pub fn require_value(receiver: Expression) -> Expression {
    let (ty, span) = (receiver.ty, receiver.span);
    Expression::new(
        ExpressionKind::Builtin { builtin: Builtin::RequireValue, arguments: vec![receiver] },
        ty,
        span,
    )
}

impl Checker<'_> {
    /// Gives the frame the parameters and results of the function type `ty`, and a body that
    /// passes them on.
    fn forward(&mut self, method: Bound, receiver: Expression, ty: Type, span: Span) -> Vec<Statement> {
        let Some(signature) = self.types.signature_of(ty) else { return Vec::new() };
        let (callee, mut arguments) = match method {
            Bound::Declared(function) => (Callee::Function(function), vec![receiver]),
            Bound::Interface(method) => {
                (Callee::Interface { receiver: Box::new(receiver), method }, Vec::new())
            }
        };
        for &parameter in &signature.parameters {
            let local = self.temporary(parameter, span);
            self.context.frame.parameters.push(local);
            arguments.push(self.context.frame.read(local, span));
        }
        signature.results.iter().for_each(|&result| self.declare_result(None, result, span));
        let call = Expression::new(
            ExpressionKind::Call { callee, arguments },
            self.types.results(&signature.results),
            span,
        );
        let kind = if signature.results.is_empty() {
            StatementKind::Evaluate(call)
        } else {
            StatementKind::Return(vec![call])
        };
        vec![Statement { kind, span }]
    }

    /// Saves the receiver now, and gives a function literal that calls the method on it.
    fn bind_receiver(&mut self, method: Bound, receiver: Expression, ty: Type, span: Span) -> Expression {
        let mut statements = Vec::new();
        let saved = self.save(receiver, &mut statements);
        let depth = self.context.outer_frames.len();
        self.open_literal();
        let receiver = self.reach_local(depth, saved, span);
        let body = self.forward(method, receiver, ty, span);
        let values = vec![self.close_literal(body, ty, span)];
        Expression::new(ExpressionKind::Sequence { statements, values }, ty, span)
    }

    pub fn declared_method_value(
        &mut self,
        receiver: Expression,
        method: FunctionId,
        ty: Type,
        span: Span,
    ) -> Expression {
        self.bind_receiver(Bound::Declared(method), receiver, ty, span)
    }

    pub fn interface_method_value(
        &mut self,
        receiver: Expression,
        position: usize,
        ty: Type,
        span: Span,
    ) -> Expression {
        self.bind_receiver(Bound::Interface(position), require_value(receiver), ty, span)
    }

    /// `T.Method`
    pub fn method_expression(
        &mut self,
        receiver: Type,
        name: &MemberName,
        selection: &Selection,
        span: Span,
    ) -> Expression {
        let ty = self.method_type(selection.member, None);
        let function = ty.and_then(|ty| self.method_as_function(receiver, name, selection, ty));
        let (Some(function), Some(signature)) = (function, ty.and_then(|ty| self.types.signature_of(ty)))
        else {
            if self.has_one_type(selection.member, None) {
                return self.invalid(span);
            }
            return self.fail(Diagnostic::error(
                span,
                format!("`{}` has untyped parameters, so it has no one type", name.name),
            ));
        };
        self.context.references.push(Reference::Function(function));
        let parameters = std::iter::once(receiver).chain(signature.parameters.iter().copied()).collect();
        let ty = self.types.function(Signature { parameters, ..(*signature).clone() });
        Expression::new(ExpressionKind::Function(function), ty, span)
    }

    /// A function whose first parameter is exactly `receiver`, for a method of type `ty` in its
    /// method set.
    pub fn method_as_function(
        &mut self,
        receiver: Type,
        name: &MemberName,
        selection: &Selection,
        ty: Type,
    ) -> Option<FunctionId> {
        let declared = self.method_instance(selection.member, Some(ty));
        if declared.is_some_and(|method| self.source_of(method).receiver == Some(receiver)) {
            return declared;
        }
        let key = (receiver, name.clone(), ty);
        if let Some(&forwarder) = self.members.forwarders.get(&key) {
            return Some(forwarder);
        }
        let span = self.forwarder_span(receiver, declared);
        let forwarder = self.within(self.context.home, None, |checker| {
            let owner = checker.types.pointee_of(receiver).unwrap_or(receiver);
            checker.context.frame.name = format!("{}.{}", checker.show(owner), name.name);
            let parameter = checker.temporary(receiver, span);
            checker.context.frame.parameters.push(parameter);
            let body =
                match checker.apply_selection(checker.context.frame.read(parameter, span), selection, span) {
                    Meaning::Function(method) => {
                        checker.forward(Bound::Declared(declared?), *method.receiver?, ty, span)
                    }
                    Meaning::InterfaceMethod { receiver, position, .. } => {
                        checker.forward(Bound::Interface(position), *receiver, ty, span)
                    }
                    _ => return None,
                };
            let function =
                std::mem::take(&mut checker.context.frame).into_function(Body::Statements(body), span);
            Some(
                checker
                    .add_finished_function(function, declared.map(Reference::Function).into_iter().collect()),
            )
        })?;
        self.members.forwarders.insert(key, forwarder);
        Some(forwarder)
    }

    /// A forwarding function has no text of its own, so traces place it at something related.
    fn forwarder_span(&self, receiver: Type, method: Option<FunctionId>) -> Span {
        let owner = self.declaration_of(self.types.pointee_of(receiver).unwrap_or(receiver));
        match (method, owner) {
            (Some(method), _) => self.functions[self.source_of(method).declaration].syntax.name.span,
            (None, Some(owner)) => self.named_types.declarations[owner].syntax.name.span,
            (None, None) => Span::new(self.packages.all[self.packages.intrinsic].files[0].syntax.id, 0, 0),
        }
    }
}
