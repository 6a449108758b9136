//! `for`, with and without `range`.

use crate::check::checker::Checker;
use crate::check::expressions::operand::Operand;
use crate::check::names::Entity;
use crate::check::typed::{
    Callee, Expression, ExpressionKind, For, LocalId, Range, Statement, StatementKind, Target,
};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::{Origin, Span};
use crate::syntax::ast::{self, RangeTargets};

impl<'a> Checker<'a> {
    pub fn for_loop(&mut self, syntax: &'a ast::For, label: Option<&'a str>, span: Span) -> StatementKind {
        let mut statements = self.optional_statement(syntax.setup.as_ref());
        let declared = self.context.scopes.innermost();
        let variables = declared
            .filter_map(|entity| if let Entity::Local { local, .. } = entity { Some(local) } else { None })
            .collect();
        let condition = syntax.condition.as_ref().map(|condition| self.condition(condition));
        let mut step = Vec::new();
        if let Some(syntax) = &syntax.step {
            let is_new = |name: &&ast::Identifier| {
                name.name != "_" && self.context.scopes.find_in_innermost(&name.name).is_none()
            };
            match &syntax.kind {
                ast::StatementKind::Define { names, .. } if let Some(name) = names.iter().find(is_new) => {
                    self.error(name.span, "the last part of a `for` can't declare a variable");
                }
                ast::StatementKind::Variables(_) => {
                    self.error(syntax.span, "the last part of a `for` can't declare a variable")
                }
                _ => self.statement(syntax, None, &mut step),
            }
        }
        let (target, body) = self.enclosed(label, true, |checker| checker.block(&syntax.body));
        statements.push(Statement {
            kind: StatementKind::For(Box::new(For { target, variables, condition, step, body })),
            span,
        });
        StatementKind::Block(statements)
    }

    pub fn range_loop(&mut self, syntax: &'a ast::Range, label: Option<&'a str>) -> StatementKind {
        let (targets, spans): (Vec<Target>, Vec<Span>) = match &syntax.targets {
            RangeTargets::None => (Vec::new(), Vec::new()),
            RangeTargets::Define(names) => (Vec::new(), names.iter().map(|name| name.span).collect()),
            RangeTargets::Assign(targets) => {
                targets.iter().map(|target| (self.target(target), target.span)).unzip()
            }
        };
        let counter = targets.first().and_then(Target::expected_type).filter(|&ty| self.types.is_integer(ty));
        let subject = match self.operand(&syntax.subject, None) {
            Operand::Untyped(count) if count.kind.is_numeric() => {
                let ty = counter.unwrap_or(count.kind.default_type());
                self.coerce(count.into(), if self.types.is_integer(ty) { ty } else { Type::INT }, "the count")
            }
            operand => self.with_default_type(operand),
        };
        let types = self.range_types(&subject, &spans);
        if let [only] = spans[..] {
            self.warn_if_meant_as_iterator(&subject, only);
        }

        let mut variables: [Option<LocalId>; 2] = [None, None];
        let mut prologue = Vec::new();
        if let RangeTargets::Define(names) = &syntax.targets {
            for (position, name) in names.iter().enumerate().filter(|(_, name)| name.name != "_") {
                let local =
                    self.declare_variable(name, types.get(position).copied().unwrap_or(Type::INVALID));
                variables[position.min(1)] = Some(local);
            }
        } else {
            prologue.extend(self.assign_range_variables(targets, &types, &mut variables));
        }
        let (target, mut body) = self.enclosed(label, true, |checker| checker.block(&syntax.body));
        body.splice(0..0, prologue);
        StatementKind::Range(Box::new(Range {
            target,
            subject,
            key: variables[0],
            value: variables[1],
            body,
        }))
    }

    /// In Go these functions give iterators, whose one variable is an element and not a position.
    fn warn_if_meant_as_iterator(&mut self, subject: &Expression, variable: Span) {
        let ExpressionKind::Call { callee: Callee::Function(function), .. } = subject.kind else { return };
        let Some(id) = self.instances.all[function].declaration() else { return };
        let (package, name) =
            (&self.packages.all[self.functions[id].home.package], &self.functions[id].syntax.name.name);
        let written = self.sources.text(variable);
        if package.origin == Origin::Standard
            && package.path == "maps"
            && matches!(name.as_str(), "Keys" | "Values")
            && written != "_"
        {
            let message = format!("`{written}` counts positions here, since `maps.{name}` returns a slice");
            let fix = format!("_, {written}");
            self.report(Diagnostic::warning(variable, message).with_fix("take the elements", variable, fix));
        }
    }

    /// The types of what each turn yields, for variables at `spans`.
    fn range_types(&mut self, subject: &Expression, spans: &[Span]) -> Vec<Type> {
        let types = match *self.types.structure(subject.ty) {
            TypeKind::Integer(_) => vec![subject.ty],
            TypeKind::String => vec![Type::INT, Type::INT32],
            TypeKind::Slice(element) => vec![Type::INT, element],
            TypeKind::Map { key, value } => vec![key, value],
            _ if let Some((element, _)) = self.types.array_behind(subject.ty) => vec![Type::INT, element],
            _ => {
                let message = format!(
                    "`range` needs an integer, a string, an array, a slice or a map, not `{}`",
                    self.show(subject.ty)
                );
                let mut diagnostic = Diagnostic::error(subject.span, message);
                if self.types.signature_of(subject.ty).is_some() {
                    diagnostic =
                        diagnostic.with_note("Ori has no iterator functions; call it with a callback");
                }
                self.fail_about(&[subject.ty], diagnostic);
                return Vec::new();
            }
        };
        if let Some(&extra) = spans.get(types.len()) {
            let most = if types.len() == 1 { "one variable" } else { "two variables" };
            self.error(extra, format!("a `range` over `{}` has at most {most}", self.show(subject.ty)));
        }
        types
    }

    /// For `for k, v = range …`, gives each turn temporaries, and assigns those to the targets.
    fn assign_range_variables(
        &mut self,
        targets: Vec<Target>,
        types: &[Type],
        variables: &mut [Option<LocalId>; 2],
    ) -> Option<Statement> {
        let (mut places, mut values) = (Vec::new(), Vec::new());
        for ((target, &ty), variable) in targets.into_iter().zip(types).zip(variables) {
            let Target::Place(place) = target else { continue };
            let local = *variable.insert(self.temporary(ty, place.span));
            values.push(self.coerce(
                self.context.frame.read(local, place.span).into(),
                place.ty,
                "the value from `range`",
            ));
            places.push(Target::Place(place));
        }
        let span = values.first()?.span;
        Some(Statement { kind: self.assignment(places, values, span), span })
    }
}
