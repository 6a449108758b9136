//! The bodies of declared functions and of function literals.

use std::sync::Arc;

use super::functions::{FunctionDeclaration, FunctionDeclarationId, Source, Template};
use super::results::{Results, returns_values};
use super::signatures::{Parameter, group_typed};
use crate::check::checker::{Checker, Progress};
use crate::check::frame::Returns;
use crate::check::typed::{Body, Expression, Function, FunctionId, Statement};
use crate::check::types::{Signature, Type};
use crate::diagnostics::Diagnostic;
use crate::fault;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Checker<'a> {
    pub fn check_waiting_bodies(&mut self) {
        // Depth first, so that an endless instantiation reaches its limit before it spreads.
        let mut stack = Vec::new();
        loop {
            stack.extend(self.instances.waiting.drain(..).rev());
            let Some(function) = stack.pop() else { break };
            self.checked_function(function);
        }
    }

    pub fn check_function_declaration(&mut self, id: FunctionDeclarationId) {
        let Some(template) = self.template(id) else { return };
        let syntax = self.functions[id].syntax;
        let takes_or_gives = !template.parameters.is_empty() || !template.signature.results.is_empty();
        if self.is_entry_point(id) && (takes_or_gives || !template.type_parameters.is_empty()) {
            let message = format!("`{}` can't have parameters or results", syntax.name.name);
            self.error(syntax.signature.span, message);
        }
        if let (Some(_), Some(group)) = (&syntax.receiver, syntax.type_parameters.first()) {
            self.error(group.names[0].span, "a method can't have type parameters of its own");
        }
        if template.type_parameters.is_empty()
            && let Some(function) = self.instantiate(id, &[], syntax.name.span)
        {
            self.checked_function(function);
        }
    }

    /// Reads generic code that nothing uses with invalid type arguments, which finds the errors
    /// that it would have with any.
    pub fn check_if_never_instantiated(&mut self, id: FunctionDeclarationId) {
        if let Some(template) = self.template(id).filter(|_| !self.functions[id].has_instances()) {
            let function =
                self.add_instance(id, &template, &vec![Type::INVALID; template.type_parameters.len()], None);
            self.checked_function(function);
        }
    }

    pub fn checked_function(&mut self, id: FunctionId) -> Option<Arc<Function>> {
        if let Progress::Done(function) = &self.instances.all[id].body {
            return function.clone();
        }
        let source = self.source_of(id);
        let template = self.template(source.declaration)?;
        let signature = self.function_signature(id).and_then(|ty| self.types.signature_of(ty));
        let FunctionDeclaration { home, syntax, .. } = self.functions[source.declaration];
        let function = self.within(home, source.trail, |checker| {
            checker.context.frame.name = checker.instance_name(&source);
            checker.enter_instance(id, &source, &template);
            checker.declare_results(&syntax.signature, signature.as_deref());
            let body = fault::within("function", &syntax.name.name, || {
                checker.declared_body(syntax, &source, &template)
            });
            if matches!(checker.instances.all[id].results, Results::Unknown) {
                checker.explain_unknown_results(syntax.name.span);
            }
            checker.instances.all[id].references = std::mem::take(&mut checker.context.references);
            let function = std::mem::take(&mut checker.context.frame).into_function(body, syntax.span);
            (!checker.context.is_flawed).then(|| Arc::new(function))
        });
        self.instances.all[id].body = Progress::Done(function.clone());
        function
    }

    /// Brings the type arguments, the receiver and the parameters into scope.
    pub fn enter_instance(&mut self, id: FunctionId, source: &Source, template: &Template<'a>) {
        self.context.instance = Some(id);
        self.bind_type_arguments(&template.names, &source.arguments);
        let declaration = &self.functions[source.declaration];
        if let (Some(ty), Some(written)) = (source.receiver, &declaration.syntax.receiver) {
            let name = declaration.receiver.as_ref().map_or(written.name.as_ref(), |receiver| receiver.name);
            let local = self.declare_parameter(name, ty, written.span);
            self.context.frame.parameters.push(local);
        }
        self.declare_parameters(&template.parameters, &source.written.parameters);
    }

    pub fn declare_parameters(&mut self, parameters: &[Parameter<'a>], types: &[Type]) {
        for (parameter, &ty) in parameters.iter().zip(types) {
            let local = self.declare_parameter(parameter.name, ty, parameter.span);
            self.context.frame.parameters.push(local);
        }
    }

    /// `signature` is `None` if the results could not be inferred.
    fn declare_results(&mut self, syntax: &'a ast::Signature, signature: Option<&Signature>) {
        let written = group_typed(&syntax.results);
        let types = signature.map_or(&[][..], |signature| &signature.results);
        for (position, &ty) in types.iter().enumerate() {
            let result = written.get(position);
            self.declare_result(
                result.and_then(|result| result.name),
                ty,
                result.map_or(syntax.span, |result| result.span),
            );
        }
        let named_count = written.iter().filter(|result| result.name.is_some()).count();
        if named_count != 0 && named_count != written.len() {
            self.error(
                written[0].span.to(written[written.len() - 1].span),
                "name all of the results, or none of them",
            );
        }
        self.context.frame.returns = match signature {
            None => Returns::Unknown,
            Some(_) if named_count > 0 => Returns::Named,
            Some(_) if written.len() < types.len() => Returns::Inferred,
            Some(_) => Returns::Declared,
        };
    }

    pub fn declare_result(&mut self, name: Option<&'a ast::Identifier>, ty: Type, span: Span) {
        let local = self.declare_parameter(name, ty, span);
        self.context.frame.locals[local].is_reassigned = true;
        self.context.frame.results.push(local);
    }

    fn declared_body(
        &mut self,
        syntax: &'a ast::FunctionDeclaration,
        source: &Source,
        template: &Template<'a>,
    ) -> Body {
        let name = syntax.name.name.clone();
        if syntax.is_extern {
            self.check_extern(syntax, template);
            return Body::Extern { symbol: name };
        }
        match &syntax.body {
            Some(block) => Body::Statements(self.function_block(block)),
            None => {
                if self.context.home.package != self.packages.intrinsic {
                    let diagnostic =
                        Diagnostic::error(syntax.name.span, format!("the function `{name}` has no body"))
                            .with_note("a function that is written in C is declared with `extern func`");
                    self.report(diagnostic);
                }
                Body::Intrinsic { name, type_arguments: source.arguments.clone() }
            }
        }
    }

    fn check_extern(&mut self, syntax: &'a ast::FunctionDeclaration, template: &Template<'a>) {
        let fault = match &template.signature {
            _ if syntax.body.is_some() => "have a body",
            _ if syntax.receiver.is_some() => "be a method",
            _ if !template.type_parameters.is_empty() => "have type parameters or untyped parameters",
            signature if signature.is_variadic => "be variadic",
            signature if signature.results.len() > 1 => "have several results",
            signature => {
                let written =
                    template.parameters.iter().copied().chain(group_typed(&syntax.signature.results));
                for (parameter, &ty) in written.zip(signature.parameters.iter().chain(&signature.results)) {
                    if !(self.types.is_numeric(ty)
                        || self.types.is_bool(ty)
                        || self.types.pointee_of(ty).is_some())
                    {
                        let message = format!("a C function can't take or return `{}`", self.show(ty));
                        let note = "only numbers, `bool` and pointers pass between Ori and C";
                        self.fail_about(&[ty], Diagnostic::error(parameter.span, message).with_note(note));
                    }
                }
                return;
            }
        };
        self.error(syntax.name.span, format!("an `extern` function can't {fault}"));
    }

    /// Checks a body in the scope of the parameters.
    fn function_block(&mut self, block: &'a ast::Block) -> Vec<Statement> {
        let statements = self.statements(&block.statements);
        if !self.context.frame.results.is_empty()
            && !self.context.is_incomplete
            && !self.terminates(&statements)
        {
            let closing_brace = Span { start: block.span.end.saturating_sub(1), ..block.span };
            let results = self.context.frame.result_types();
            let results = self.types.results(&results);
            let mut diagnostic =
                Diagnostic::error(closing_brace, "missing `return` at the end of the function");
            if !self.types.is_broken(results) {
                diagnostic = diagnostic
                    .with_label(format!("can be reached without returning `{}`", self.show(results)));
            }
            self.report(diagnostic);
        }
        self.warn_of_unused_locals();
        statements
    }

    /// What a literal leaves out of its signature comes from the function type that is expected
    /// of it, and failing that, results come from its `return` statements.
    pub fn function_literal(
        &mut self,
        syntax: &'a ast::Signature,
        block: &'a ast::Block,
        hint: Option<Type>,
        span: Span,
    ) -> Expression {
        let parameters = self.group_declared(&syntax.parameters);
        let expected = hint.and_then(|hint| self.types.signature_of(hint));
        let omitted =
            self.omitted_parameter_types(&parameters, expected.as_deref(), hint == Some(Type::INVALID));
        let mut signature =
            self.completing_types(|checker| checker.signature(&parameters, &omitted, &syntax.results));
        let mut has_results = true;
        if signature.results.is_empty() && returns_values(&block.statements) {
            let offered = expected.map(|expected| expected.results.clone());
            let offered = offered
                .filter(|results| !results.is_empty() && !results.iter().any(|&ty| self.types.is_open(ty)));
            let results =
                offered.or_else(|| self.infer_literal_results(&parameters, &signature.parameters, block));
            has_results = results.is_some();
            signature.results = results.unwrap_or_default();
        }
        let ty = if has_results { self.types.function(signature.clone()) } else { Type::INVALID };
        if self.context.is_trial {
            return Expression { ty, ..self.invalid(span) };
        }

        self.open_literal();
        let outer = self.context.scopes.open();
        self.declare_parameters(&parameters, &signature.parameters);
        self.declare_results(syntax, has_results.then_some(&signature));
        let body = self.function_block(block);
        if !has_results {
            self.explain_unknown_results(syntax.span);
        }
        self.context.scopes.close(outer);
        self.close_literal(body, ty, span)
    }

    fn omitted_parameter_types(
        &mut self,
        parameters: &[Parameter<'a>],
        expected: Option<&Signature>,
        is_excused: bool,
    ) -> Vec<Type> {
        let mut omitted = Vec::new();
        for (position, parameter) in
            parameters.iter().enumerate().filter(|(_, parameter)| parameter.is_untyped())
        {
            let offered = expected.and_then(|expected| expected.parameters.get(position).copied());
            omitted.push(offered.filter(|&ty| !self.types.is_open(ty)).unwrap_or_else(|| {
                if !is_excused {
                    let message = format!("the parameter `{}` needs a type", self.quote(parameter.span));
                    let note = "a function literal is one value of one type, so it can't take its types from each call";
                    self.report(Diagnostic::error(parameter.span, message).with_note(note));
                }
                Type::INVALID
            }));
        }
        omitted
    }
}
