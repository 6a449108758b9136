//! Pieces of code with one subject each, which statements chosen at random would seldom form.
//!
//! An exercise declares what it needs, and gives the statement that runs it.

mod bulk;
mod interpreters;
mod kernels;
mod lending;
mod moves;
mod overlaps;
mod searches;
mod stencils;
mod sweeps;
mod weak;
mod words;

use super::Generator;
use crate::code::Code;
use crate::types::Type;

type Exercise = fn(&mut Generator) -> Code;

const ON_NUMBERS: &[(usize, Exercise)] = &[
    (5, Generator::kernel),
    (5, Generator::sweep),
    (3, Generator::words),
    (2, Generator::search),
    (2, Generator::stencil),
    (1, Generator::interpreter),
];

const ON_REFERENCES: &[(usize, Exercise)] =
    &[(5, Generator::overlap), (3, Generator::lending), (2, Generator::moves), (2, Generator::bulk)];

impl Generator {
    pub(super) fn exercises(&mut self) -> Vec<Code> {
        let mut chosen = vec![self.dice.weighted(ON_NUMBERS), self.dice.weighted(ON_REFERENCES)];
        // Go can't run these, and they check themselves.
        if self.style.uses_weak {
            chosen[0] = Self::weak_pointers;
        } else if self.style.checks_overflow && self.dice.percent(50) {
            chosen[0] = Self::sweep;
        }
        if !self.style.is_go && self.dice.percent(50) {
            chosen[self.dice.below(2)] = Self::order;
        }
        chosen.into_iter().map(|exercise| exercise(self).into_statement()).collect()
    }

    /// So many statements, for a function of their own.
    fn steps(&mut self, count: usize, mut step: impl FnMut(&mut Self) -> Code) -> Code {
        self.detached(|this| Code::sequence((0..count).map(|_| step(this).into_statement()).collect()))
    }

    /// Mostly one that is counted, and simple.
    fn item_type(&mut self) -> Type {
        match self.dice.below(4) {
            0 => Type::String,
            1 => crate::types::INT.pointer(),
            _ => self.any_type(),
        }
    }

    /// 1 now and then in a reckless program, to go one step too far.
    fn miss(&mut self) -> usize {
        usize::from(self.is_reckless && self.dice.percent(20))
    }
}
