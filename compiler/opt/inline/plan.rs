//! What the inliner needs to know about the whole program before it starts: an order of work, how often
//! each function is named, and which functions probably run many times.

use index_vec::{IndexVec, index_vec};
use rayon::prelude::*;

use crate::mir::analysis::{CallGraph, ControlFlow, Dominators, Loops};
use crate::mir::{Constant, Function, FunctionId, Inlining, Module, Operation, Symbol};
use crate::opt::cold::cold_blocks;
use crate::opt::context::ModuleFacts;
use crate::source::Origin;

/// The most loops around a call that are counted.
pub const DEEPEST: u32 = 2;
/// The instructions in a large program, not counting the library's.
const LARGE_PROGRAM: usize = 10_000;

/// A small program builds quickly even if all but its cold code is taken to be hot. In a large one, hot
/// code is within [`DEEPEST`] loops, counting those of its callers.
pub fn is_large(module: &Module) -> bool {
    let own = module.functions.iter().filter(|function| function.origin == Origin::User);
    own.map(Function::instruction_count).sum::<usize>() > LARGE_PROGRAM
}

#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// By calls, checks and allocations; more than one if its address is taken.
    pub mentions: u32,
    pub is_recursive: bool,
    /// How many loops may be around a call to it, at any remove. It is [`DEEPEST`] if the function is
    /// recursive or its callers are unknown.
    pub depth: u32,
}

pub struct Plan {
    pub usages: IndexVec<FunctionId, Usage>,
    /// A function is at a later level than those that it names, unless they name it in their turn.
    pub levels: Vec<Vec<FunctionId>>,
}

/// A mention of one function by another, outside cold blocks.
struct Mention {
    callee: FunctionId,
    depth: u32,
}

impl Plan {
    pub fn new(module: &Module, facts: &ModuleFacts) -> Plan {
        let graph = CallGraph::of_direct_calls(module);
        let mut usages: IndexVec<FunctionId, Usage> = index_vec![Usage::default(); module.functions.len()];
        let mut hot = Vec::new();
        let start = start_of_program(module);
        for (id, function) in module.functions.iter_enumerated() {
            for callee in
                function.instructions().filter_map(|instruction| instruction.operation.named_function())
            {
                usages[callee].mentions += 1;
            }
            usages[id].is_recursive = graph.is_recursive(id);
            if graph.is_address_taken(id) || module.runtime.all().contains(&id) {
                usages[id].mentions += 2;
                hot.extend((Some(id) != start || !module.is_large).then_some(id));
            } else if graph.is_recursive(id) {
                hot.push(id);
            }
        }

        // The runtime makes some objects itself, and names their destructors by number.
        for value in module.functions.iter().flat_map(|function| &function.values) {
            if let Some(Constant::Destructor(id)) = value.constant {
                hot.push(id);
            }
        }
        let mentions: Vec<_> =
            module.functions.raw.par_iter().map(|function| warm_mentions(function, facts)).collect();
        let mut pending: Vec<_> =
            mentions.iter().flatten().map(|mention| (mention.callee, mention.depth)).collect();
        pending.extend(hot.into_iter().map(|id| (id, DEEPEST)));
        while let Some((id, depth)) = pending.pop() {
            let depth = depth.min(DEEPEST);
            if module.functions[id].inlining != Inlining::Cold && depth > usages[id].depth {
                usages[id].depth = depth;
                pending.extend(
                    mentions[id.index()].iter().map(|mention| (mention.callee, depth + mention.depth)),
                );
            }
        }
        Plan { usages, levels: levels(module, &graph) }
    }
}

/// The function that the entry runs on the program's stack. Its address is taken, but it runs once.
fn start_of_program(module: &Module) -> Option<FunctionId> {
    let entry = &module.functions[module.entry];
    entry.instructions().find_map(|instruction| {
        let Operation::CallOnStack { code, .. } = instruction.operation else { return None };
        let Constant::Address(Symbol::Function(id)) = entry.values[code].constant? else { return None };
        Some(id)
    })
}

fn warm_mentions(function: &Function, facts: &ModuleFacts) -> Vec<Mention> {
    if !function.has_body() {
        return Vec::new();
    }
    let flow = ControlFlow::new(function);
    let loops = flow.has_loop().then(|| Loops::new(&flow, &Dominators::new(&flow)));
    let is_cold = cold_blocks(function, &flow, facts);
    let mut mentions = Vec::new();
    for &block in flow.reverse_postorder().iter().filter(|&&block| !is_cold[block]) {
        let depth = loops.as_ref().map_or(0, |loops| loops.depth(block));
        for instruction in &function.blocks[block].instructions {
            if let Operation::Call { function: callee, .. }
            | Operation::Allocate { destructor: Some(callee), .. } = instruction.operation
            {
                mentions.push(Mention { callee, depth });
            }
        }
    }
    mentions
}

/// Addresses count as well as calls, and through data too, since a call through one may become direct.
fn levels(module: &Module, graph: &CallGraph) -> Vec<Vec<FunctionId>> {
    enum Step {
        Enter(Symbol),
        Leave(Symbol),
    }
    let count = module.functions.len();
    let node = |symbol| match symbol {
        Symbol::Function(id) => Some(id.index()),
        Symbol::Data(id) => Some(count + id.index()),
        Symbol::TraceTable | Symbol::DestructorTable => None,
    };
    let mut levels: Vec<Vec<FunctionId>> = Vec::new();
    let mut is_entered = vec![false; count + module.data.len()];
    // How many levels must be done before a function that names the node.
    let mut heights = vec![0; is_entered.len()];
    let mut named: Vec<Vec<Symbol>> = Vec::new();
    let mut steps: Vec<Step> =
        module.functions.indices().rev().map(Symbol::Function).map(Step::Enter).collect();
    while let Some(step) = steps.pop() {
        match step {
            Step::Enter(symbol)
                if node(symbol).is_some_and(|node| !std::mem::replace(&mut is_entered[node], true)) =>
            {
                let mut symbols = Vec::new();
                if let Symbol::Function(id) = symbol {
                    symbols.extend_from_slice(graph.symbols(id));
                    symbols.extend(graph.callees(id).iter().copied().map(Symbol::Function));
                } else if let Symbol::Data(id) = symbol {
                    symbols.extend(module.data[id].addresses.iter().map(|&(_, symbol)| symbol));
                }
                steps.push(Step::Leave(symbol));
                steps.extend(symbols.iter().copied().map(Step::Enter));
                named.push(symbols);
            }
            Step::Enter(_) => {}
            Step::Leave(symbol) => {
                let below = named.pop().into_iter().flatten().filter_map(node);
                let mut height = below.map(|node| heights[node]).max().unwrap_or(0);
                if let Symbol::Function(id) = symbol
                    && module.functions[id].has_body()
                {
                    levels.resize_with(levels.len().max(height + 1), Vec::new);
                    levels[height].push(id);
                    height += 1;
                }
                node(symbol).into_iter().for_each(|node| heights[node] = height);
            }
        }
    }
    levels
}
