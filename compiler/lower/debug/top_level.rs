//! Joins top-level statements, each a function of its own, so that a debugger steps from one to the next.

use std::sync::Arc;

use crate::check::typed::{self, Body, TOP_LEVEL_NAME};
use crate::lower::Lowerer;
use crate::mir::{self, FunctionId};
use crate::source::Origin;

impl Lowerer<'_, '_> {
    /// The user's start-up functions, in order, with each run of top-level code as one.
    pub(in crate::lower) fn joined_start_up(&mut self) -> Vec<FunctionId> {
        let ids = self.program.start_up().to_vec();
        let steps: Vec<_> = ids.into_iter().filter_map(|id| Some((id, self.program.function(id)?))).collect();
        let is_top_level = |step: &(_, Arc<typed::Function>)| step.1.name == TOP_LEVEL_NAME;
        let runs = steps.chunk_by(|first, second| is_top_level(first) && is_top_level(second));
        let join = |run: &[(typed::FunctionId, Arc<typed::Function>)]| match run {
            [(only, _)] => self.declared[only],
            _ => self.join_top_level(run.iter().map(|(_, piece)| piece.clone()).collect()),
        };
        runs.map(join).collect()
    }

    /// No piece can return or defer, so their statements can simply follow each other.
    fn join_top_level(&mut self, pieces: Vec<Arc<typed::Function>>) -> FunctionId {
        let joined = mir::Function::new(TOP_LEVEL_NAME.to_owned(), Origin::User, mir::Signature::default());
        let joined = self.functions.push(joined);
        self.builder.span = pieces[0].span;
        self.define(joined, |this, _| {
            this.start_mirror(joined);
            this.mirror_signature(&pieces[0]);
            for piece in pieces {
                let Body::Statements(body) = &piece.body else { unreachable!("top-level code has a body") };
                this.frame.function = Some(piece.clone());
                this.at(piece.span, |this| this.block(body));
            }
            this.builder.return_nothing();
            this.finish_mirror();
        });
        joined
    }
}
