//! The function being built: its locals, and what it captures from the functions around it.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::checker::Checker;
use super::declarations::results::Evidence;
use super::names::Entity;
use super::statements::jumps::Jumps;
use super::typed::{
    Body, Expression, ExpressionKind, Function, Local, LocalId, Statement, StatementKind, Target,
};
use super::types::Type;
use crate::diagnostics::Diagnostic;
use crate::source::{Name, Span};
use crate::syntax::ast;

#[derive(Default)]
pub struct Frame<'a> {
    pub name: String,
    pub locals: IndexVec<LocalId, Local>,
    /// Which locals the program declared and has not yet read.
    pub is_unused: IndexVec<LocalId, bool>,
    pub parameters: Vec<LocalId>,
    pub results: Vec<LocalId>,
    pub returns: Returns,
    pub jumps: Jumps<'a>,
    literal_count: usize,
    /// Locals of the enclosing frame, in the order of their first use.
    captured: Vec<LocalId>,
    stand_ins: FxHashMap<LocalId, LocalId>,
}

/// What a `return` statement means here.
#[derive(Default)]
pub enum Returns {
    /// There is no function to return from.
    #[default]
    Forbidden,
    Declared,
    Named,
    Inferred,
    /// The result types are what a trial is to find out.
    Gathering(Vec<Evidence>),
    /// The trial failed.
    Unknown,
}

impl Frame<'_> {
    pub fn add_local(&mut self, name: Name, ty: Type, span: Span) -> LocalId {
        self.is_unused.push(false);
        self.locals.push(Local {
            name,
            ty,
            span,
            is_address_taken: false,
            is_captured: false,
            is_reassigned: false,
        })
    }

    pub fn read(&self, local: LocalId, span: Span) -> Expression {
        Expression { kind: ExpressionKind::Local(local), ty: self.locals[local].ty, span }
    }

    pub fn result_types(&self) -> Vec<Type> {
        self.results.iter().map(|&result| self.locals[result].ty).collect()
    }

    /// The local that stands for one of `outer`, the frame directly around this one.
    fn capture(&mut self, outer: &Frame, local: LocalId) -> LocalId {
        if let Some(&stand_in) = self.stand_ins.get(&local) {
            return stand_in;
        }
        let Local { name, ty, span, .. } = &outer.locals[local];
        let stand_in = self.add_local(name.clone(), *ty, *span);
        self.captured.push(local);
        self.stand_ins.insert(local, stand_in);
        stand_in
    }

    pub fn into_function(self, body: Body, span: Span) -> Function {
        let captures = self.captured.iter().map(|local| self.stand_ins[local]).collect();
        let Frame { name, locals, parameters, results, .. } = self;
        Function { name, span, locals, parameters, results, captures, body }
    }
}

impl<'a> Checker<'a> {
    pub fn temporary(&mut self, ty: Type, span: Span) -> LocalId {
        self.context.is_flawed |= self.types.is_broken(ty);
        self.context.frame.add_local(Name::new(), ty, span)
    }

    /// Evaluates something now, into a local that nothing else assigns.
    pub fn save(&mut self, value: Expression, output: &mut Vec<Statement>) -> LocalId {
        let local = self.temporary(value.ty, value.span);
        output.push(Statement::declare(local, value));
        local
    }

    /// Evaluates a call into one local for each of its results, and gives reads of those.
    pub fn save_parts(&mut self, call: Expression, parts: &[Type]) -> (Statement, Vec<Expression>) {
        let span = call.span;
        let locals: Vec<LocalId> = parts.iter().map(|&part| self.temporary(part, span)).collect();
        let reads = locals.iter().map(|&local| self.context.frame.read(local, span)).collect();
        let targets = locals.into_iter().map(Target::Declare).collect();
        (Statement { kind: StatementKind::Assign { targets, values: vec![call] }, span }, reads)
    }

    /// Declares a parameter or a result, which need not be used.
    pub fn declare_parameter(&mut self, name: Option<&'a ast::Identifier>, ty: Type, span: Span) -> LocalId {
        match name {
            Some(name) => self.declare_local(&name.name, name.span, ty),
            None => self.temporary(ty, span),
        }
    }

    pub fn declare_local(&mut self, name: &'a Name, span: Span, ty: Type) -> LocalId {
        let local = self.temporary(ty, span);
        self.context.frame.locals[local].name = name.clone();
        self.bind_name(name, span, Entity::Local { depth: self.context.outer_frames.len(), local });
        local
    }

    pub fn declare_variable(&mut self, name: &'a ast::Identifier, ty: Type) -> LocalId {
        let local = self.declare_parameter(Some(name), ty, name.span);
        self.context.frame.is_unused[local] = name.name != "_";
        local
    }

    pub fn mark_used(&mut self, depth: usize, local: LocalId) {
        let context = &mut self.context;
        context.outer_frames.get_mut(depth).unwrap_or(&mut context.frame).is_unused[local] = false;
    }

    /// A local of the frame at `depth`, captured through every function literal from there to here.
    pub fn reach_local(&mut self, depth: usize, mut local: LocalId, span: Span) -> Expression {
        let context = &mut self.context;
        for inner in depth + 1..=context.outer_frames.len() {
            let (around, rest) = context.outer_frames.split_at_mut(inner);
            local = rest.first_mut().unwrap_or(&mut context.frame).capture(&around[inner - 1], local);
        }
        context.frame.read(local, span)
    }

    /// Starts a function inside the one in hand.
    pub fn open_frame(&mut self, name: String) {
        let outer = std::mem::replace(&mut self.context.frame, Frame { name, ..Frame::default() });
        self.context.outer_frames.push(outer);
    }

    pub fn open_literal(&mut self) {
        self.context.frame.literal_count += 1;
        self.open_frame(format!("{}.func{}", self.context.frame.name, self.context.frame.literal_count));
    }

    pub fn close_frame(&mut self) -> Frame<'a> {
        let outer = self.context.outer_frames.pop().expect("frames are opened and closed in pairs");
        std::mem::replace(&mut self.context.frame, outer)
    }

    /// Ends the function that [`Self::open_literal`] started, and gives it as a value.
    pub fn close_literal(&mut self, body: Vec<Statement>, ty: Type, span: Span) -> Expression {
        let literal = self.close_frame();
        for &local in &literal.captured {
            let stand_in = &literal.locals[literal.stand_ins[&local]];
            let variable = &mut self.context.frame.locals[local];
            variable.is_captured = true;
            variable.is_address_taken |= stand_in.is_address_taken;
            variable.is_reassigned |= stand_in.is_reassigned;
        }
        let captures = literal.captured.clone();
        let function =
            self.add_finished_function(literal.into_function(Body::Statements(body), span), Vec::new());
        Expression { kind: ExpressionKind::Closure { function, captures }, ty, span }
    }

    pub fn warn_of_unused_locals(&mut self) {
        if self.context.is_flawed {
            return;
        }
        for local in self.context.frame.locals.indices() {
            if self.context.frame.is_unused[local] {
                let Local { name, span, .. } = &self.context.frame.locals[local];
                self.report(unused_variable(name, *span));
            }
        }
    }
}

pub fn unused_variable(name: &str, span: Span) -> Diagnostic {
    Diagnostic::warning(span, format!("the variable `{name}` is never used"))
        .with_note("remove it, or name it `_`")
}

impl Statement {
    pub(super) fn declare(local: LocalId, value: Expression) -> Statement {
        let span = value.span;
        Statement {
            kind: StatementKind::Assign { targets: vec![Target::Declare(local)], values: vec![value] },
            span,
        }
    }
}
