//! Lists, by line of the user's source, the allocations, counts and bounds checks that the passes leave.
//!
//! Each kind is read off at the last point where it can be recognised: allocations and counts just after
//! expansion, before their fast paths are inlined, and checks at the very end. Inlining, peeling and
//! versioning make copies of an operation, and the copy in the most deeply nested loop speaks for them all.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::mir::analysis::{ControlFlow, Dominators, Loops};
use crate::mir::{Function, FunctionId, Location, Module, Operation, Terminator};
use crate::source::{Origin, Sources, Span};

/// Every way of allocating can reach this function.
const GENERAL_ALLOCATOR: &str = "runtime.allocateAny";

const BOUNDS_FAILURES: [&str; 5] = [
    "runtime.panicIndex",
    "runtime.panicUnsignedIndex",
    "runtime.panicSliceBounds",
    "runtime.panicFullSliceBounds",
    "runtime.panicArrayConversion",
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kind {
    Allocation,
    /// A call into the library or the runtime that allocates on some path.
    PossibleAllocation,
    Retain,
    Release,
    /// A retain and a release, which are skipped if they are of the same address.
    Replacement,
    BoundsCheck,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    OutsideLoops,
    /// In a loop that runs only the turns which its fast version leaves.
    FallBackLoop,
    Loop,
}

/// One operation of the source, however many copies it has.
#[derive(PartialEq, Eq, Hash)]
struct Site {
    span: Span,
    kind: Kind,
    /// The function outside the user's code that does it.
    agent: Option<FunctionId>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Remark<'a> {
    kind: Kind,
    agent: Option<&'a str>,
    place: Place,
}

#[derive(Default)]
pub struct Explanation {
    /// With the depth in loops and the place of the deepest copy.
    sites: FxHashMap<Site, (u32, Place)>,
}

impl Explanation {
    /// To be called after each pass.
    pub fn observe(&mut self, pass: &str, module: &Module) {
        match pass {
            // The end of an object on the stack releases what it holds, and expands to a plain call.
            "count" => self.record(module, |operation| {
                matches!(operation, Operation::Destroy { .. }).then_some(Kind::Release)
            }),
            "expand" => self.record_runtime_calls(module),
            _ => {}
        }
    }

    /// Takes the module as the last pass left it, and gives a line of text for each line with remarks.
    pub fn finish(mut self, module: &Module, sources: &Sources) -> String {
        self.record(module, |operation| {
            let failure = &module.functions[operation.named_function()?];
            let is_bounds = failure.origin == Origin::Runtime && BOUNDS_FAILURES.contains(&&*failure.name);
            is_bounds.then_some(Kind::BoundsCheck)
        });
        let mut lines: BTreeMap<(&str, u32), BTreeSet<Remark>> = BTreeMap::new();
        for (Site { span, kind, agent }, (_, place)) in self.sites {
            let file = sources.file(span.file);
            let remark = Remark { kind, agent: agent.map(|id| &*module.functions[id].name), place };
            lines.entry((&file.name, file.line_number(span.start))).or_default().insert(remark);
        }
        let texts = lines.iter().map(|((file, line), remarks)| {
            let remarks: Vec<String> = remarks.iter().map(Remark::to_string).collect();
            format!("{file}:{line}: {}\n", remarks.join("; "))
        });
        texts.collect()
    }

    fn record_runtime_calls(&mut self, module: &Module) {
        let (runtime, may_allocate) = (module.runtime, allocating_functions(module));
        self.record(module, |operation| {
            let Operation::Call { function: callee, .. } = *operation else { return None };
            if [runtime.allocate, runtime.allocate_zeroed].contains(&callee) {
                Some(Kind::Allocation)
            } else if [runtime.retain, runtime.retain_interior].contains(&callee) {
                Some(Kind::Retain)
            } else if [runtime.release, runtime.release_interior].contains(&callee) {
                Some(Kind::Release)
            } else if callee == runtime.replace_interior {
                Some(Kind::Replacement)
            } else {
                may_allocate[callee].then_some(Kind::PossibleAllocation)
            }
        });
    }

    fn record(&mut self, module: &Module, kind_of: impl Fn(&Operation) -> Option<Kind>) {
        for function in module.functions.iter().filter(|function| function.has_body()) {
            let flow = ControlFlow::new(function);
            let loops = Loops::new(&flow, &Dominators::new(&flow));
            let fall_backs: FxHashSet<Location> = function.fall_back_checks.iter().copied().collect();
            for &block in flow.reverse_postorder() {
                for instruction in &function.blocks[block].instructions {
                    let Some(kind) = kind_of(&instruction.operation) else { continue };
                    let Some((span, inlined)) = user_frame(module, function, instruction.location) else {
                        continue;
                    };
                    let agent = match kind {
                        Kind::PossibleAllocation => inlined.or(instruction.operation.named_function()),
                        _ => inlined.filter(|&id| module.functions[id].origin == Origin::Standard),
                    };
                    let copy = match loops.depth(block) {
                        0 => (0, Place::OutsideLoops),
                        depth if fall_backs.contains(&instruction.location) => (depth, Place::FallBackLoop),
                        depth => (depth, Place::Loop),
                    };
                    let deepest = self.sites.entry(Site { span, kind, agent }).or_insert(copy);
                    *deepest = copy.max(*deepest);
                }
            }
        }
    }
}

/// The innermost part of a location that is the user's, and the function that was inlined there.
fn user_frame(
    module: &Module,
    function: &Function,
    location: Location,
) -> Option<(Span, Option<FunctionId>)> {
    let (mut frame, mut inlined) = (function.locations[location], None);
    while module.functions[frame.function].origin != Origin::User {
        inlined = Some(frame.function);
        frame = function.locations[frame.inlined_at?];
    }
    Some((frame.span, inlined))
}

/// The functions of the library and the runtime that may allocate through direct calls, and then return.
fn allocating_functions(module: &Module) -> IndexVec<FunctionId, bool> {
    let mut callers = index_vec![Vec::new(); module.functions.len()];
    let mut pending = vec![module.runtime.allocate, module.runtime.allocate_zeroed];
    for (id, function) in module.functions.iter_enumerated() {
        let returns = function.blocks.iter().any(|block| matches!(block.terminator, Terminator::Return(_)));
        if function.origin == Origin::User || !returns || module.runtime.all().contains(&id) {
            continue;
        }
        if function.name == GENERAL_ALLOCATOR {
            pending.push(id);
        }
        for instruction in function.instructions() {
            if let Operation::Call { function: callee, .. } = instruction.operation {
                callers[callee].push(id);
            }
        }
    }
    let mut may_allocate = index_vec![false; module.functions.len()];
    while let Some(id) = pending.pop() {
        may_allocate[id] = true;
        pending.append(&mut callers[id]);
    }
    may_allocate
}

impl fmt::Display for Remark<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self.kind {
            Kind::Allocation => "heap allocation",
            Kind::PossibleAllocation => "possible allocation",
            Kind::Retain => "retain",
            Kind::Release => "release",
            Kind::Replacement => "retain and release",
            Kind::BoundsCheck => "bounds check",
        })?;
        if let Some(agent) = self.agent {
            write!(formatter, " by {agent}")?;
        }
        formatter.write_str(match self.place {
            Place::OutsideLoops => "",
            Place::FallBackLoop => " only in the fall-back loop",
            Place::Loop => " in a loop",
        })
    }
}
