//! The order in which top-level code runs.
//!
//! Steps run in source order, except that each is preceded by the initialisers that it needs and
//! that have not run: those of the variables it mentions, directly or through any chain of
//! functions. These too run in source order, each preceded by what it needs in turn. So in
//!
//! ```text
//! var a = c + b()    func b() int { return d }
//! var x = 1 + f()
//! var d = f()
//! var c = f()
//! ```
//!
//! the order is `d`, `c`, `a`, `x`. A function is *settled* once everything that it needs has run,
//! and is not searched again, which keeps the whole near-linear.
//!
//! As in Go, an initialiser doesn't need what it reaches only through an interface, so a table of
//! commands can hold one that reads the table. A statement, which nothing can need in turn, does:
//! there a call through an interface mentions that method of every type used as the interface.

use rustc_hash::{FxHashMap, FxHashSet};

use super::globals::InitialisationId;
use crate::check::checker::{Checker, Progress, Reference};
use crate::check::names::Entity;
use crate::check::names::collect::Step;
use crate::check::report::CYCLE_LABEL_LIMIT;
use crate::check::typed::FunctionId;
use crate::check::types::Type;
use crate::diagnostics::Diagnostic;
use crate::syntax::package::PackageId;

#[derive(Default)]
struct Schedule {
    order: Vec<FunctionId>,
    settled: FxHashSet<FunctionId>,
    started: FxHashSet<FunctionId>,
    /// What statements have reached, through interfaces too.
    explored: FxHashSet<Reference>,
}

/// A step that waits for the initialisers that it needs.
struct Waiting {
    function: FunctionId,
    initialisation: Option<InitialisationId>,
    /// Last to run first, each with the function that mentions its variable.
    needs: Vec<(InitialisationId, FunctionId)>,
    /// Each function that the step reaches, with the one that mentions it.
    reached: FxHashMap<FunctionId, FunctionId>,
    /// The function through which it needs the step that is now being scheduled.
    through: FunctionId,
}

impl Checker<'_> {
    pub fn order_start_up(&mut self, packages: &[PackageId]) -> Vec<FunctionId> {
        let mut schedule = Schedule::default();
        for &package in packages {
            for (position, step) in self.namespaces.packages[package].steps.clone().into_iter().enumerate() {
                let (function, initialisation) = match step {
                    Step::Initialise(id) => (self.initialising_function(id), Some(id)),
                    Step::Run(..) => (self.globals.statements.get(&(package, position)).copied(), None),
                };
                if let Some(function) = function.filter(|function| !schedule.started.contains(function)) {
                    self.schedule(function, initialisation, package, &mut schedule);
                }
            }
            let mut entry_points = self.namespaces.packages[package].init_functions.clone();
            if package == self.packages.main
                && let Some(Entity::Function(main)) = self.find_in_package(package, "main")
            {
                entry_points.push(main);
            }
            schedule
                .order
                .extend(entry_points.into_iter().filter_map(|id| self.functions[id].only_instance()));
        }
        schedule.order
    }

    fn initialising_function(&self, id: InitialisationId) -> Option<FunctionId> {
        match self.globals.initialisations[id].function {
            Progress::Done(function) => function,
            _ => None,
        }
    }

    fn schedule(
        &mut self,
        function: FunctionId,
        id: Option<InitialisationId>,
        package: PackageId,
        schedule: &mut Schedule,
    ) {
        let mut stack = vec![self.start(function, id, package, schedule)];
        while let Some(top) = stack.last_mut() {
            let Some((needed, through)) = top.needs.pop() else {
                schedule.order.push(top.function);
                schedule.settled.extend(top.reached.keys());
                stack.pop();
                continue;
            };
            top.through = through;
            match self.initialising_function(needed) {
                Some(function) if !schedule.started.contains(&function) => {
                    stack.push(self.start(function, Some(needed), package, schedule));
                }
                Some(function) if !schedule.settled.contains(&function) => self.report_cycle(needed, &stack),
                _ => {}
            }
        }
    }

    fn start(
        &mut self,
        function: FunctionId,
        initialisation: Option<InitialisationId>,
        package: PackageId,
        schedule: &mut Schedule,
    ) -> Waiting {
        schedule.started.insert(function);
        let is_statement = initialisation.is_none_or(|id| self.globals.initialisations[id].is_statement());
        let mut reached = FxHashMap::from_iter([(function, function)]);
        let mut needs = Vec::new();
        let mut unsearched = vec![function];
        while let Some(user) = unsearched.pop() {
            for reference in self.instances.all[user].references.clone() {
                let used = match reference {
                    _ if is_statement && !schedule.explored.insert(reference) => continue,
                    Reference::Global(global) => {
                        needs.push((self.globals.declarations[global].initialisation, user));
                        continue;
                    }
                    Reference::Function(used) if is_statement || !schedule.settled.contains(&used) => {
                        vec![used]
                    }
                    Reference::TextMethod(used) if is_statement => vec![used],
                    Reference::Dispatch(interface, position) if is_statement => {
                        self.dispatch_targets(interface, position)
                    }
                    _ => continue,
                };
                for used in used {
                    reached.entry(used).or_insert_with(|| {
                        unsearched.push(used);
                        user
                    });
                }
            }
        }
        needs.retain(|&(id, _)| self.globals.initialisations[id].home.package == package);
        needs.sort_by_key(|&(id, _)| std::cmp::Reverse(id));
        needs.dedup_by_key(|&mut (id, _)| id);
        Waiting { function, initialisation, needs, reached, through: function }
    }

    fn dispatch_targets(&mut self, interface: Type, position: usize) -> Vec<FunctionId> {
        let methods = self.types.methods_of(interface).unwrap_or_default();
        let implementers =
            self.members.implementers.get(&methods[position].name).cloned().unwrap_or_default();
        implementers.into_iter().filter_map(|ty| self.implementation(ty, &methods[position])).collect()
    }

    fn report_cycle(&mut self, first: InitialisationId, stack: &[Waiting]) {
        let name = &self.globals.initialisations[first].names[0];
        let mut links = Vec::new();
        for step in stack.iter().skip_while(|step| step.initialisation != Some(first)).take(CYCLE_LABEL_LIMIT)
        {
            if let Some(id) = step.initialisation.filter(|&id| id != first) {
                links.push(&self.globals.initialisations[id].names[0]);
            }
            let callers =
                std::iter::successors(Some(step.through), |function| step.reached.get(function).copied());
            let mut chain: Vec<FunctionId> =
                callers.take_while(|&function| function != step.function).collect();
            chain.reverse();
            let declarations =
                chain.into_iter().filter_map(|function| self.instances.all[function].declaration());
            links.extend(declarations.map(|declaration| &self.functions[declaration].syntax.name));
        }
        let mut diagnostic = Diagnostic::error(
            name.span,
            format!("`{}` needs its own value in order to be initialised", name.name),
        );
        for link in links.into_iter().take(CYCLE_LABEL_LIMIT) {
            diagnostic = diagnostic.with_related(link.span, format!("through `{}`", link.name));
        }
        self.report(
            diagnostic
                .with_note("to break the cycle, declare the variable with a type and assign it in `init`"),
        );
    }
}
