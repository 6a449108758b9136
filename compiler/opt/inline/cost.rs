//! Decides which calls are worth inlining. Sizes are counts of instructions and branches, which is
//! what the time to generate code depends on; so code grows only where it probably runs often.

use index_vec::{IndexVec, index_vec};

use super::plan::Usage;
use crate::mir::analysis::ControlFlow;
use crate::mir::{Function, FunctionId, Inlining, Location, Operation, Type, Value, arithmetic};

/// What a call costs beyond its arguments, so that a body this small is no larger than the call.
const CALL: usize = 4;
/// The largest callee for a site in a loop, and for any other in a function that runs often.
const IN_LOOP: usize = 70;
const IN_HOT_FUNCTION: usize = 24;
/// The largest callee that has no other caller, for a site in a loop and for any other.
const SOLE_CALL_IN_LOOP: usize = 600;
const SOLE_CALL: usize = 60;
/// Added to the limit for each constant argument.
const CONSTANT_BONUS: usize = 4;
/// Added when the callee calls indirectly, and is given a closure or table that the caller made.
const CLOSURE_BONUS: usize = 90;
/// Added when the callee allocates what it may return, which could then stay out of the heap.
const ALLOCATION_BONUS: usize = 16;
/// The largest function that is inlined into itself.
pub const SELF_RECURSION: usize = 30;
/// A caller stops taking in larger bodies when it has grown by this much more than its own size.
const GROWTH: usize = 1200;
/// Of calls inlined within each other. It keeps the chains of locations short.
const DEEPEST: u32 = 24;
/// The most bytes of stack slots in a callee, since each copy has its own.
const LARGEST_FRAME: u64 = 256;

pub fn size_of(function: &Function) -> usize {
    let branches = function.blocks.iter().map(|block| block.terminator.edges().skip(1).count());
    let instructions = function.instructions().map(|instruction| match instruction.operation {
        Operation::Call { ref arguments, .. } | Operation::CallIndirect { ref arguments, .. } => {
            2 + arguments.len() / 2
        }
        Operation::Allocate { .. } => CALL,
        Operation::KeepAlive(_) | Operation::Expose(_) | Operation::Offset { .. } => 0,
        _ => 1,
    });
    branches.chain(instructions).sum()
}

/// A function as its callers see it, once nothing more will be inlined into it.
pub struct Summary {
    pub size: usize,
    inlining: Inlining,
    can_inline: bool,
    has_loop: bool,
    calls_itself: bool,
    calls_indirectly: bool,
    returns_allocation: bool,
}

impl Summary {
    pub fn new(function: &Function, id: FunctionId) -> Summary {
        let calls_itself =
            function.instructions().any(|instruction| instruction.operation.named_function() == Some(id));
        let (mut calls_indirectly, mut allocates, mut needs_frame, mut frame) = (false, false, false, 0);
        for instruction in function.instructions() {
            match instruction.operation {
                Operation::CallIndirect { .. } => calls_indirectly = true,
                Operation::Allocate { .. } => allocates = true,
                Operation::FramePointer | Operation::CallOnStack { .. } => needs_frame = true,
                Operation::StackSlot { size } => frame += u64::from(size),
                arithmetic!()
                | Operation::Offset { .. }
                | Operation::Load(_)
                | Operation::Store { .. }
                | Operation::Take(_)
                | Operation::Move { .. }
                | Operation::Clear { .. }
                | Operation::Destroy { .. }
                | Operation::Expose(_)
                | Operation::Detach(_)
                | Operation::Attach(_)
                | Operation::KeepAlive(_)
                | Operation::Mirror { .. }
                | Operation::Retain(_)
                | Operation::Release(_)
                | Operation::Call { .. }
                | Operation::Check { .. }
                | Operation::SystemCall(..) => {}
            }
        }
        let is_allowed = matches!(function.inlining, Inlining::ByCost | Inlining::Always) && !needs_frame;
        Summary {
            size: size_of(function),
            inlining: function.inlining,
            can_inline: is_allowed && frame <= LARGEST_FRAME && inlining_depth(function) < DEEPEST,
            has_loop: function.blocks.len() > 1 && ControlFlow::new(function).has_loop(),
            calls_itself,
            calls_indirectly,
            returns_allocation: allocates && function.signature.results.contains(&Type::Reference),
        }
    }

    pub fn can_inline(&self) -> bool {
        self.can_inline
    }

    pub fn has_loop(&self) -> bool {
        self.has_loop
    }
}

fn inlining_depth(function: &Function) -> u32 {
    let mut depths: IndexVec<Location, u32> = index_vec![0; function.locations.len()];
    for (location, data) in function.locations.iter_enumerated() {
        depths[location] = data.inlined_at.map_or(0, |outer| depths[outer] + 1);
    }
    depths.into_iter().max().unwrap_or(0)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Frequency {
    Cold,
    Once,
    /// In too few loops to be hot, which happens only in a large program.
    Repeated,
    InHotFunction,
    InLoop,
}

impl Frequency {
    /// Of a block that is within `depth` of the function's loops.
    pub fn of(function: &Function, depth: u32, is_cold: bool) -> Frequency {
        match depth {
            _ if is_cold => Frequency::Cold,
            0 if !function.runs_often => Frequency::Once,
            _ if depth < function.hot_depth => Frequency::Repeated,
            0 => Frequency::InHotFunction,
            _ => Frequency::InLoop,
        }
    }
}

pub struct Site<'a> {
    pub caller: &'a Function,
    pub arguments: &'a [Value],
    pub frequency: Frequency,
    /// Whether an argument is an object that the caller made, or the address of data.
    pub passes_known_object: bool,
}

/// How much more a caller may grow.
pub struct Budget(usize);

impl Budget {
    pub fn new(caller: &Function) -> Budget {
        Budget(GROWTH + size_of(caller))
    }

    pub fn spend(&mut self, size: usize) -> bool {
        self.0.checked_sub(size).map(|rest| self.0 = rest).is_some()
    }
}

pub fn is_worthwhile(site: &Site, callee: &Summary, usage: Usage, budget: &mut Budget) -> bool {
    if !callee.can_inline || callee.calls_itself {
        return false;
    }
    if callee.inlining == Inlining::Always || callee.size <= CALL + site.arguments.len() {
        return true;
    }
    let constants = site.arguments.iter().filter(|&&argument| site.caller.is_constant(argument)).count();
    let bonus = constants * CONSTANT_BONUS + usize::from(callee.returns_allocation) * ALLOCATION_BONUS;
    let closure_bonus = usize::from(callee.calls_indirectly && site.passes_known_object) * CLOSURE_BONUS;
    let limit = match (site.frequency, usage.mentions) {
        (Frequency::Cold, _) => 0,
        (Frequency::InLoop, 1) => SOLE_CALL_IN_LOOP,
        (Frequency::InLoop, _) => IN_LOOP + bonus + closure_bonus,
        (_, 1) => SOLE_CALL + bonus + closure_bonus,
        (Frequency::Repeated | Frequency::InHotFunction, _) => IN_HOT_FUNCTION + bonus + closure_bonus,
        (Frequency::Once, _) if callee.has_loop => closure_bonus,
        (Frequency::Once, _) => 0,
    };
    callee.size <= limit && budget.spend(callee.size)
}
