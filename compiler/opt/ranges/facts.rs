//! What is known about the integers at one point of a walk down the dominator tree: an interval for
//! each, and bounds of the form `a <= b + slack` between them.
//!
//! All of it is about signed mathematical numbers, whatever their types. An addition takes part only
//! while the intervals show that it doesn't wrap.

use index_vec::IndexVec;

use super::interval::Interval;
use crate::mir::{Binary, Comparison, Constant, Function, Type, Unary, Value};
use crate::opt::expression::{Definitions, Expression, opposite};

/// How many bounds one question may look at, and how many it may chain.
const FUEL: u32 = 32;
const LONGEST_CHAIN: u32 = 4;

/// `lower <= upper + slack`
#[derive(Clone, Copy)]
struct Bound {
    lower: Value,
    upper: Value,
    slack: i128,
    /// The bound on `lower` that was learned before this one.
    earlier: Option<u32>,
}

/// A point to go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    narrowings: usize,
    bounds: usize,
}

pub struct Facts<'a> {
    function: &'a Function,
    definitions: &'a Definitions,
    intervals: IndexVec<Value, Interval>,
    /// The intervals that were replaced.
    narrowings: Vec<(Value, Interval)>,
    latest_bounds: IndexVec<Value, Option<u32>>,
    bounds: Vec<Bound>,
}

impl<'a> Facts<'a> {
    pub fn new(function: &'a Function, definitions: &'a Definitions) -> Facts<'a> {
        let intervals = function.values.iter().map(|value| match value.constant {
            Some(Constant::Bits(bits)) => Interval::exactly(value.ty.signed(bits)),
            Some(Constant::Address(_) | Constant::Destructor(_)) => Interval::POSITIVE,
            None => Interval::of_type(value.ty),
        });
        Facts {
            function,
            definitions,
            intervals: intervals.collect(),
            narrowings: Vec::new(),
            latest_bounds: index_vec::index_vec![None; function.values.len()],
            bounds: Vec::new(),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { narrowings: self.narrowings.len(), bounds: self.bounds.len() }
    }

    pub fn forget_since(&mut self, mark: Mark) {
        for (value, interval) in self.narrowings.drain(mark.narrowings..).rev() {
            self.intervals[value] = interval;
        }
        for bound in self.bounds.drain(mark.bounds..).rev() {
            self.latest_bounds[bound.lower] = bound.earlier;
        }
    }

    pub fn interval(&self, value: Value) -> Interval {
        let own = self.intervals[value];
        self.step(value).map_or(own, |(_, _, derived)| own.intersection(derived))
    }

    /// Another value and a constant whose exact sum is `value`; at worst, itself and zero.
    pub fn as_exact_sum(&self, value: Value) -> (Value, i64) {
        self.step(value).map_or((value, 0), |(base, constant, _)| (base, constant))
    }

    pub fn narrow(&mut self, value: Value, interval: Interval) {
        self.narrow_alone(value, interval);
        if let Some((base, constant, _)) = self.step(value) {
            let (low, high) = (interval.low.saturating_sub(constant), interval.high.saturating_sub(constant));
            self.narrow_alone(base, Interval { low, high });
        }
    }

    /// Learns that `lower <= upper + slack`.
    pub fn assume_at_most(&mut self, lower: Value, upper: Value, slack: i64) {
        let (low, high) =
            (self.interval(lower).low.saturating_sub(slack), self.interval(upper).high.saturating_add(slack));
        self.narrow(lower, Interval { low: i64::MIN, high });
        self.narrow(upper, Interval { low, high: i64::MAX });
        if self.function.is_constant(lower) || self.function.is_constant(upper) {
            return;
        }
        self.add_bound(lower, upper, slack.into());
        if let Some((base, constant, _)) = self.step(lower) {
            self.add_bound(base, upper, i128::from(slack) - i128::from(constant));
        }
    }

    /// Whether `lower <= upper + slack` can be shown.
    pub fn is_at_most(&self, lower: Value, upper: Value, slack: i64) -> bool {
        let mut fuel = FUEL;
        let mut targets = std::iter::successors(Some((upper, i128::from(slack))), |&(upper, slack)| {
            self.step(upper).map(|(base, constant, _)| (base, slack + i128::from(constant)))
        });
        targets
            .by_ref()
            .take(3)
            .any(|(upper, slack)| self.search(lower, upper, slack, LONGEST_CHAIN, &mut fuel))
    }

    /// Learns the value of a bool.
    pub fn assume(&mut self, condition: Value, holds: bool) {
        self.narrow(condition, Interval::exactly(holds.into()));
        let Some((comparison, left, right)) = self.comparison(condition, holds) else { return };
        match comparison {
            Comparison::Equal => {
                self.assume_at_most(left, right, 0);
                self.assume_at_most(right, left, 0);
            }
            Comparison::NotEqual if self.is_at_most(left, right, 0) => self.assume_at_most(left, right, -1),
            Comparison::NotEqual if self.is_at_most(right, left, 0) => self.assume_at_most(right, left, -1),
            Comparison::NotEqual => {}
            Comparison::Less | Comparison::LessOrEqual => {
                self.assume_at_most(left, right, slack_of(comparison))
            }
            Comparison::UnsignedLess | Comparison::UnsignedLessOrEqual => {
                if self.interval(right).low >= 0 {
                    self.narrow(left, Interval::NON_NEGATIVE);
                    self.assume_at_most(left, right, slack_of(comparison));
                }
            }
        }
    }

    /// The value of a bool, if it can be shown.
    pub fn decide(&self, condition: Value) -> Option<bool> {
        let Interval { low, high } = self.intervals[condition];
        if low == high {
            return Some(low != 0);
        }
        [true, false].into_iter().find(|&holds| {
            self.comparison(condition, holds)
                .is_some_and(|(comparison, left, right)| self.shows(comparison, left, right))
        })
    }

    fn shows(&self, comparison: Comparison, left: Value, right: Value) -> bool {
        match comparison {
            Comparison::Equal => self.is_at_most(left, right, 0) && self.is_at_most(right, left, 0),
            Comparison::NotEqual => self.is_at_most(left, right, -1) || self.is_at_most(right, left, -1),
            Comparison::Less | Comparison::LessOrEqual => self.is_at_most(left, right, slack_of(comparison)),
            Comparison::UnsignedLess | Comparison::UnsignedLessOrEqual => {
                self.interval(left).low >= 0 && self.is_at_most(left, right, slack_of(comparison))
            }
        }
    }

    /// What is true when `condition` has the value `holds`, if that is about integers or about nil.
    fn comparison(&self, condition: Value, holds: bool) -> Option<(Comparison, Value, Value)> {
        let Expression::Compare(comparison, left, right) = self.definitions.get(condition)? else {
            return None;
        };
        let ty = self.function.type_of(left);
        let is_nil_test = matches!(comparison, Comparison::Equal | Comparison::NotEqual)
            && self.function.known_bits(right) == Some(0);
        match ty.is_integer() || ty == Type::Reference && is_nil_test {
            true if holds => Some((comparison, left, right)),
            true => opposite(self.function, comparison, left, right),
            false => None,
        }
    }

    /// If `value` is exactly another plus a constant: those two, and the interval that follows.
    fn step(&self, value: Value) -> Option<(Value, i64, Interval)> {
        let ty = self.function.type_of(value);
        let (base, constant) = match self.definitions.get(value)? {
            Expression::Binary(Binary::Add, ..) => {
                self.definitions.with_constant(self.function, value, Binary::Add)?
            }
            Expression::Unary(Unary::SignExtend | Unary::Truncate, base) => (base, 0),
            Expression::Unary(Unary::ZeroExtend, base) if self.intervals[base].low >= 0 => (base, 0),
            _ => return None,
        };
        Some((base, constant, self.intervals[base].plus(constant, ty)?))
    }

    fn search(&self, lower: Value, upper: Value, slack: i128, chain: u32, fuel: &mut u32) -> bool {
        if lower == upper {
            return slack >= 0;
        }
        if i128::from(self.interval(lower).high) <= i128::from(self.interval(upper).low) + slack {
            return true;
        }
        if chain == 0 {
            return false;
        }
        let latest = self.latest_bounds[lower].map(|index| self.bounds[index as usize]);
        let bounds =
            std::iter::successors(latest, |bound| bound.earlier.map(|index| self.bounds[index as usize]));
        let step = self.step(lower).map(|(base, constant, _)| (base, i128::from(constant)));
        for (middle, used) in step.into_iter().chain(bounds.map(|bound| (bound.upper, bound.slack))) {
            let Some(rest) = fuel.checked_sub(1) else { break };
            *fuel = rest;
            if self.search(middle, upper, slack - used, chain - 1, fuel) {
                return true;
            }
        }
        false
    }

    fn narrow_alone(&mut self, value: Value, interval: Interval) {
        let old = self.intervals[value];
        if !old.is_within(interval) {
            self.narrowings.push((value, old));
            self.intervals[value] = old.intersection(interval);
        }
    }

    fn add_bound(&mut self, lower: Value, upper: Value, slack: i128) {
        let earlier = self.latest_bounds[lower].replace(self.bounds.len() as u32);
        self.bounds.push(Bound { lower, upper, slack, earlier });
    }
}

fn slack_of(comparison: Comparison) -> i64 {
    -i64::from(matches!(comparison, Comparison::Less | Comparison::UnsignedLess))
}
