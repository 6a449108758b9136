//! One walk over a function, which learns from each instruction and edge and notes what is decided.

use index_vec::{IndexVec, index_vec};

use super::Finding;
use super::facts::{Facts, Mark};
use super::guesses::{Claim, Guesses};
use super::interval::{self, Interval};
use crate::mir::analysis::{ControlFlow, Dominators};
use crate::mir::{
    Binary, Block, Comparison, Edge, Function, Instruction, Operation, Terminator, Type, Value,
};
use crate::opt::context::ModuleFacts;
use crate::opt::expression::{Definitions, Expression};

/// What is true of all the arguments that a parameter has been given so far.
#[derive(Clone, Copy)]
struct Arrival {
    interval: Interval,
    /// A value from which they all differ by constants, and the range of those.
    near: Option<(Value, Interval)>,
}

struct Walk<'a> {
    function: &'a Function,
    flow: &'a ControlFlow,
    definitions: &'a Definitions,
    module: &'a ModuleFacts,
    guesses: &'a mut Guesses,
    facts: Facts<'a>,
    arrivals: IndexVec<Value, Option<Arrival>>,
    findings: Vec<(Block, usize, Finding)>,
    /// Whether every guess that was relied on has passed its tests so far.
    is_sound: bool,
}

/// `None` if it relied on a guess that it then refuted.
pub(super) fn run(
    function: &Function,
    flow: &ControlFlow,
    dominators: &Dominators,
    definitions: &Definitions,
    guesses: &mut Guesses,
    module: &ModuleFacts,
) -> Option<Vec<(Block, usize, Finding)>> {
    let mut walk = Walk {
        function,
        flow,
        definitions,
        module,
        guesses,
        facts: Facts::new(function, definitions),
        arrivals: index_vec![None; function.values.len()],
        findings: Vec::new(),
        is_sound: true,
    };
    for &index in &function.length_parameters {
        walk.facts.narrow(function.blocks[Function::ENTRY].parameters[index], Interval::NON_NEGATIVE);
    }
    for &index in &function.non_nil_parameters {
        walk.facts.narrow(function.blocks[Function::ENTRY].parameters[index], Interval::POSITIVE);
    }
    let mut marks: Vec<Mark> = Vec::new();
    for &block in dominators.preorder() {
        if let Some(mark) = marks.drain(dominators.depth(block)..).next() {
            walk.facts.forget_since(mark);
        }
        marks.push(walk.facts.mark());
        walk.enter(block);
        for (index, instruction) in function.blocks[block].instructions.iter().enumerate() {
            if let Some(finding) = walk.instruction(instruction) {
                walk.findings.push((block, index, finding));
            }
        }
        walk.leave(block);
    }
    walk.is_sound.then_some(walk.findings)
}

impl Walk<'_> {
    fn enter(&mut self, block: Block) {
        let parameters = &self.function.blocks[block].parameters;
        if self.flow.is_loop_header(block) {
            for guess in self.guesses[block].iter().filter(|guess| !guess.is_refuted) {
                let parameter = parameters[guess.index];
                match guess.claim {
                    Claim::AtLeast(start) => self.facts.assume_at_most(start, parameter, 0),
                    Claim::AtMost(start) => self.facts.assume_at_most(parameter, start, 0),
                    Claim::Within(interval) => self.facts.narrow(parameter, interval),
                }
            }
            return;
        }
        if let (Some((from, index)), 1) =
            (self.flow.incoming(block).next(), self.flow.predecessors(block).len())
        {
            self.follow(from, index);
        }
        for &parameter in parameters {
            let Some(Arrival { interval, near }) = self.arrivals[parameter] else { continue };
            self.facts.narrow(parameter, interval);
            if let Some((base, Interval { low, high })) = near
                && let Some(fall) = low.checked_neg()
                && self.function.type_of(parameter).is_integer()
            {
                self.facts.assume_at_most(parameter, base, high);
                self.facts.assume_at_most(base, parameter, fall);
            }
        }
    }

    /// Learns what taking an edge shows.
    fn follow(&mut self, from: Block, index: usize) {
        match self.function.blocks[from].terminator {
            Terminator::Branch { condition, .. } => self.facts.assume(condition, index == 0),
            Terminator::Switch { value, ref cases, .. } if index < cases.len() => {
                self.facts
                    .narrow(value, Interval::exactly(self.function.type_of(value).signed(cases[index].0)));
            }
            _ => {}
        }
    }

    fn leave(&mut self, block: Block) {
        let data = &self.function.blocks[block];
        let decision = match data.terminator {
            Terminator::Branch { condition, .. } => self.facts.decide(condition),
            _ => None,
        };
        self.findings.extend(decision.map(|holds| (block, data.instructions.len(), Finding::Decided(holds))));
        for (index, edge) in data.terminator.edges().enumerate() {
            if edge.arguments.is_empty() || decision == Some(index != 0) {
                continue;
            }
            let mark = self.facts.mark();
            self.follow(block, index);
            if self.flow.is_loop_header(edge.block) {
                self.test_guesses(block, edge);
            } else {
                self.pass_arguments(edge);
            }
            self.facts.forget_since(mark);
        }
    }

    fn test_guesses(&mut self, from: Block, edge: &Edge) {
        for guess in self.guesses[edge.block].iter_mut().filter(|guess| !guess.is_refuted) {
            let argument = edge.arguments[guess.index];
            guess.is_refuted = !match guess.claim {
                Claim::AtLeast(start) => self.facts.is_at_most(start, argument, 0),
                Claim::AtMost(start) => self.facts.is_at_most(argument, start, 0),
                Claim::Within(interval) => self.facts.interval(argument).is_within(interval),
            };
            // One that fails on the way in has not been relied on yet.
            self.is_sound &= !(guess.is_refuted && self.flow.is_backward(from, edge.block));
        }
    }

    fn pass_arguments(&mut self, edge: &Edge) {
        for (&parameter, &argument) in self.function.blocks[edge.block].parameters.iter().zip(&edge.arguments)
        {
            let (base, distance) = self.facts.as_exact_sum(argument);
            let (interval, distance) = (self.facts.interval(argument), Interval::exactly(distance));
            self.arrivals[parameter] = Some(match self.arrivals[parameter] {
                None => Arrival { interval, near: Some((base, distance)) },
                Some(earlier) => Arrival {
                    interval: earlier.interval.hull(interval),
                    near: earlier
                        .near
                        .filter(|near| near.0 == base)
                        .map(|near| (base, near.1.hull(distance))),
                },
            });
        }
    }

    fn instruction(&mut self, instruction: &Instruction) -> Option<Finding> {
        let results = &instruction.results;
        match instruction.operation {
            Operation::Check { condition, .. } => {
                let decision = self.facts.decide(condition);
                if decision.is_none() {
                    self.facts.assume(condition, true);
                }
                return decision.map(Finding::Decided);
            }
            Operation::Compare(..) => {
                let decision = self.facts.decide(results[0]);
                self.facts.narrow(
                    results[0],
                    decision.map_or(Interval::BOOL, |holds| Interval::exactly(holds.into())),
                );
                return decision.map(Finding::Decided);
            }
            Operation::Select { condition, then, otherwise } => {
                return self.select(results[0], condition, then, otherwise);
            }
            Operation::Binary(operator, left, right) if self.function.type_of(left).is_integer() => {
                return self.binary(results[0], operator, left, right);
            }
            Operation::Unary(operator, operand) if self.function.type_of(results[0]).is_integer() => {
                let (from, to) = (self.function.type_of(operand), self.function.type_of(results[0]));
                self.facts
                    .narrow(results[0], interval::unary(operator, self.facts.interval(operand), from, to)?);
            }
            Operation::Offset { base, .. } if self.facts.interval(base).low > 0 => {
                self.facts.narrow(results[0], Interval::POSITIVE);
            }
            Operation::Allocate { .. } | Operation::StackSlot { .. } => {
                self.facts.narrow(results[0], Interval::POSITIVE)
            }
            Operation::Load(address) if self.module.length_regions.contains(&address.region) => {
                self.facts.narrow(results[0], Interval::NON_NEGATIVE);
            }
            Operation::Call { function: callee, .. } => {
                for &index in &self.module.callees[callee].length_results {
                    self.facts.narrow(results[index], Interval::NON_NEGATIVE);
                }
            }
            _ => {}
        }
        None
    }

    fn select(&mut self, result: Value, condition: Value, then: Value, otherwise: Value) -> Option<Finding> {
        let decision = self.facts.decide(condition);
        if !self.function.type_of(result).is_integer() {
            return decision.map(Finding::Decided);
        }
        let mut interval_if = |holds| {
            let mark = self.facts.mark();
            self.facts.assume(condition, holds);
            let interval = self.facts.interval(if holds { then } else { otherwise });
            self.facts.forget_since(mark);
            interval
        };
        let interval = interval_if(decision.unwrap_or(true)).hull(interval_if(decision.unwrap_or(false)));
        self.facts.narrow(result, interval);

        if let Some(Expression::Compare(Comparison::Less | Comparison::LessOrEqual, left, right)) =
            self.definitions.get(condition)
        {
            for operand in [left, right] {
                if (then, otherwise) == (left, right) {
                    self.facts.assume_at_most(result, operand, 0);
                } else if (then, otherwise) == (right, left) {
                    self.facts.assume_at_most(operand, result, 0);
                }
            }
        }
        decision.map(Finding::Decided)
    }

    fn binary(&mut self, result: Value, operator: Binary, left: Value, right: Value) -> Option<Finding> {
        let ty = self.function.type_of(result);
        let (first, second) = (self.facts.interval(left), self.facts.interval(right));
        let interval = interval::binary(operator, first, second, ty);
        if let Some(interval) = interval {
            self.facts.narrow(result, interval);
        }
        let is_variable = !self.function.is_constant(right);
        match operator {
            // A known interval means that it doesn't wrap.
            Binary::Add if interval.is_some() && is_variable => {
                for (term, other) in [(left, second), (right, first)] {
                    if other.low >= 0 {
                        self.facts.assume_at_most(term, result, -other.low);
                    }
                }
            }
            Binary::Subtract if interval.is_some() && second.low >= 0 => {
                self.facts.assume_at_most(result, left, -second.low);
                if let Some(low) = [1, 0].into_iter().find(|&gap| self.facts.is_at_most(right, left, -gap)) {
                    self.facts.narrow(result, Interval { low, high: i64::MAX });
                }
            }
            Binary::SignedRemainder | Binary::UnsignedRemainder if second.low >= 0 => {
                self.facts.assume_at_most(result, right, -1);
            }
            Binary::And => {
                for (operand, interval) in [(left, first), (right, second)] {
                    if interval.low >= 0 {
                        self.facts.assume_at_most(result, operand, 0);
                    }
                }
            }
            Binary::SignedDivide
            | Binary::UnsignedDivide
            | Binary::SignedShiftRight
            | Binary::UnsignedShiftRight
                if first.low >= 0 && second.low >= 0 =>
            {
                self.facts.assume_at_most(result, left, 0);
            }
            _ => {}
        }

        if !operator.is_integer_division() || first.low < 0 || second.low < 0 {
            return None;
        }
        // Dividing by a constant is a multiplication at any width.
        let is_narrow = ty == Type::I64 && is_variable && first.high.max(second.high) <= u32::MAX.into();
        let is_signed = matches!(operator, Binary::SignedDivide | Binary::SignedRemainder);
        (is_narrow || is_signed).then_some(Finding::Unsigned { is_narrow })
    }
}
