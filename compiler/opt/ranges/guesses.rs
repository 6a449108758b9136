//! Guesses at what stays true of a loop's parameters, from how the next turn's values are made. The
//! walk proves or discards each one, so a bad guess costs only time.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::interval::Interval;
use crate::mir::analysis::{ControlFlow, Dominators};
use crate::mir::{Binary, Block, Function, Value};
use crate::opt::expression::{Definitions, Expression};

/// How many values are looked at to find a parameter's direction.
const LONGEST_TRAIL: usize = 24;

#[derive(Clone, Copy)]
pub enum Claim {
    /// It is never less than the value that it enters the loop with.
    AtLeast(Value),
    AtMost(Value),
    Within(Interval),
}

#[derive(Clone, Copy)]
pub struct Guess {
    /// The index of the header's parameter.
    pub index: usize,
    pub claim: Claim,
    pub is_refuted: bool,
}

pub type Guesses = IndexVec<Block, Vec<Guess>>;

pub fn make(
    function: &Function,
    flow: &ControlFlow,
    dominators: &Dominators,
    definitions: &Definitions,
) -> Guesses {
    let mut homes = index_vec![None; function.values.len()];
    for &block in flow.reverse_postorder() {
        for (index, &parameter) in function.blocks[block].parameters.iter().enumerate() {
            homes[parameter] = Some((block, index));
        }
    }
    let trail = Trail { function, flow, dominators, definitions, homes };

    let mut guesses: Guesses = index_vec![Vec::new(); function.blocks.len()];
    for &header in flow.reverse_postorder().iter().filter(|&&block| flow.is_loop_header(block)) {
        for (index, &parameter) in function.blocks[header].parameters.iter().enumerate() {
            if function.type_of(parameter).is_integer() {
                let claims = trail.claims(header, index).into_iter().flatten();
                guesses[header].extend(claims.map(|claim| Guess { index, claim, is_refuted: false }));
            }
        }
    }
    guesses
}

struct Trail<'a> {
    function: &'a Function,
    flow: &'a ControlFlow,
    dominators: &'a Dominators,
    definitions: &'a Definitions,
    /// The block and index of each parameter.
    homes: IndexVec<Value, Option<(Block, usize)>>,
}

impl Trail<'_> {
    fn claims(&self, header: Block, index: usize) -> [Option<Claim>; 2] {
        let function = self.function;
        let arguments = |is_backward| {
            let edges = self
                .flow
                .incoming(header)
                .filter(move |edge| self.flow.is_backward(edge.0, header) == is_backward);
            edges.map(|edge| function.edge(edge).arguments[index])
        };
        let start = arguments(false).next().filter(|&first| arguments(false).all(|other| other == first));
        let non_negative = Some(Claim::Within(Interval::NON_NEGATIVE));

        let parameter = function.blocks[header].parameters[index];
        let (mut rises, mut falls, mut limit) = (false, false, None);
        let mut trail: SmallVec<[Value; LONGEST_TRAIL]> = arguments(true).take(LONGEST_TRAIL).collect();
        let mut next = 0;
        while let Some(&value) = trail.get(next) {
            if next == LONGEST_TRAIL {
                return [non_negative, None];
            }
            next += 1;
            if value == parameter || trail[..next - 1].contains(&value) {
                continue;
            }
            if let Some((base, step)) = self.definitions.with_constant(function, value, Binary::Add) {
                (rises, falls) = (rises || step > 0, falls || step < 0);
                trail.push(base);
            } else if let Some((block, index)) =
                self.homes[value].filter(|home| self.is_inside(header, home.0))
            {
                trail.extend(
                    self.flow
                        .incoming(block)
                        .take(LONGEST_TRAIL)
                        .map(|edge| function.edge(edge).arguments[index]),
                );
            } else if let Some(high) = self.limit(value) {
                limit = limit.max(Some(high));
            } else {
                return [non_negative, None];
            }
        }
        match (rises, falls, limit) {
            (false, false, Some(high)) => [non_negative, Some(Claim::Within(Interval { low: 0, high }))],
            (true, false, None) => [non_negative, start.map(Claim::AtLeast)],
            (false, true, None) => [start.map(Claim::AtMost), None],
            _ => [non_negative, None],
        }
    }

    fn is_inside(&self, header: Block, block: Block) -> bool {
        block != header && self.dominators.dominates(header, block)
    }

    /// The most that a remainder by a constant, or a masked value, can be.
    fn limit(&self, value: Value) -> Option<i64> {
        let Expression::Binary(operator, ..) = self.definitions.get(value)? else { return None };
        let (_, constant) =
            self.definitions.with_constant(self.function, value, operator).filter(|pair| pair.1 > 0)?;
        match operator {
            Binary::And => Some(constant),
            Binary::SignedRemainder | Binary::UnsignedRemainder => Some(constant - 1),
            _ => None,
        }
    }
}
