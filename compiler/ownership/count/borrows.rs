//! Decides which loads and block parameters stay borrowed, and retains the others.
//!
//! A loaded reference is kept alive by the memory that it came from. So it needs no count as long as
//!
//! 1. the object that it was loaded from is alive: a use of it counts as a use of its base; and
//! 2. nothing may have overwritten its region since the load.
//!
//! Values are decided last to first, so that each knows all that happens while its borrowed
//! dependants are live. One that would meet a hazard is *split*: a `Retain` goes at the latest site
//! that dominates the hazards, and the uses below it take the result.
//!
//! ```text
//! a = load p.next              a = load p.next
//! b = load a.next              b = load a.next
//! if rare {              =>    if rare {
//!     p.next = nil                 c = retain b;  p.next = nil
//!     return b                     return c
//! }                            }
//! ```
//!
//! Here `b` is split, and what is left of it meets no hazard, so `a` stays borrowed.
//!
//! # The three steps
//!
//! 1. `collect_uses` lists the uses of each reference, with the hazards *during* each one.
//! 2. `find_guards`, first to last, gives each its *bases*, which it borrows from, and its *guard*, the
//!    hazards that end its own borrow. `inherited` adds the guards of its bases, and of theirs.
//! 3. `decide`, last to first, finds the hazards *met* between a definition and its uses. If the guard is
//!    among them, the value is split. Then one use is added to each base, at the definition, which
//!    carries what the remaining borrow meets.
//!
//! The invariant is that when a value is decided, its uses and their hazards cover all the time for which
//! anything borrows from it. So a base needs no live range of its dependants. With `L` for the region of
//! `list` and `N` for that of `name`, and a parameter `p`:
//!
//! ```text
//! 0  a = load p.list       bases p, guard L
//! 1  b = load a.name       bases a, guard N, inherited L and N
//! 2  p.list = nil          a hazard: L
//! 3  print(b)
//! ```
//!
//! `b` is live across 2, so it meets `L`. That isn't its guard, so it stays borrowed, and `a` gets a use
//! at 1 that carries `L`. For `a` that is the guard, so it is retained before 1, and lends to `b` until 3.
//! Had line 3 been `return b`, then `b` would need a count in any case. Step 2 would have put `L` in its
//! guard too, `b` would be retained before 2, and `a` would meet nothing.
//!
//! A block parameter is treated as a load whose bases are its [anchors](super::joins), and whose guard is
//! those of all the loads on the way to it. If no site serves for its split, it becomes owned.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use smallvec::{SmallVec, smallvec};

use super::Context;
use super::conventions::Role;
use super::hazards::{HazardMap, Hazards};
use super::joins;
use super::sources::{Source, Sources};
use crate::mir::analysis::EffectTable;
use crate::mir::{Block, Function, Instruction, Location, Operation, Type, Value};
use crate::ownership::is_reference;
use crate::ownership::ranges::{LiveRange, Site};

/// The most owners that one block parameter may keep alive.
const LENDER_LIMIT: usize = 8;

/// Retains each reference as soon as it is loaded.
pub fn retain_all(function: &mut Function, context: &Context) {
    let sources = Sources::new(function);
    let references = sources.references.iter().copied();
    let unowned = references.filter(|&value| matches!(sources.of(value), Source::Load(_)));
    split(function, context, unowned.map(|value| (sources.site(value), value)).collect());
}

/// Also lists the block parameters that may be borrowed, if their arguments still are.
pub fn retain_endangered(function: &mut Function, context: &Context, effects: &EffectTable) {
    let sources = Sources::new(function);
    if sources.references.is_empty() {
        return;
    }
    let mut planner = Planner {
        function,
        context,
        hazards: HazardMap::new(function, &sources, context, effects),
        sources: &sources,
        references: index_vec![Reference::default(); function.values.len()],
        range: LiveRange::new(&context.flow),
        splits: Vec::new(),
    };
    planner.collect_uses();
    planner.find_guards();
    sources.references.iter().rev().for_each(|&value| planner.decide(value));

    let Planner { references, splits, .. } = planner;
    let is_borrowed =
        |&value: &Value| matches!(sources.of(value), Source::Join(_)) && !references[value].is_owned;
    function.borrowed_block_parameters = sources.references.iter().copied().filter(is_borrowed).collect();
    split(function, context, splits);
}

#[derive(Clone, Copy)]
struct Use {
    /// A retain serves this use if it dominates this site.
    site: Site,
    /// How far the value must live. Later than `site` only for the anchor of a block parameter.
    reach: Site,
    /// What happens afterwards while the value is still needed: in a call, or through a dependant.
    hazards: Hazards,
}

impl Use {
    fn at(site: Site, hazards: Hazards) -> Use {
        Use { site, reach: site, hazards }
    }
}

#[derive(Clone, Default)]
struct Reference {
    uses: Vec<Use>,
    is_owned: bool,
    /// What it borrows from.
    bases: SmallVec<[Value; 2]>,
    /// The hazards across which it won't be borrowed.
    guard: Hazards,
    /// Its guard and those of all that it borrows from.
    inherited: Hazards,
    /// At least the number of owners that it keeps alive.
    lender_count: usize,
}

struct Planner<'a> {
    function: &'a Function,
    context: &'a Context<'a>,
    sources: &'a Sources,
    hazards: HazardMap<'a>,
    references: IndexVec<Value, Reference>,
    range: LiveRange,
    splits: Vec<(Site, Value)>,
}

impl Planner<'_> {
    fn collect_uses(&mut self) {
        let function = self.function;
        for (block, data) in function.blocks.iter_enumerated() {
            for (index, instruction) in data.instructions.iter().enumerate() {
                let mut during = None;
                self.context.conventions.for_each_use(function, &instruction.operation, |value, role| {
                    let hazards = match role {
                        Role::Borrows => *during
                            .get_or_insert_with(|| self.hazards.during(function, instruction, block, index)),
                        Role::Consumes | Role::Detaches => Hazards::NONE,
                    };
                    self.references[value].uses.push(Use::at(Site { block, index }, hazards));
                });
            }
            data.terminator.for_each_operand(|value| {
                if is_reference(function, value) {
                    self.references[value].uses.push(Use::at(Site::end(function, block), Hazards::NONE));
                }
            });
        }
    }

    /// Finds what each reference would borrow from, and rules out the block parameters that are better
    /// owned.
    fn find_guards(&mut self) {
        let demands = self.context.conventions.demands(self.function);
        for &value in &self.sources.references {
            let source = self.sources.of(value);
            let borrow = match source {
                Source::Offset(base) => Some((smallvec![base], Hazards::NONE)),
                Source::Load(address) => {
                    Some((smallvec![address.base], self.hazards.ending_load(address, self.sources)))
                }
                Source::Join(_) => self.borrow_for_join(value, demands[value]),
                Source::Static | Source::Caller => Some((SmallVec::new(), Hazards::NONE)),
                Source::Owned => None,
            };
            let Some((bases, mut guard)) = borrow else {
                self.references[value].is_owned = true;
                self.references[value].lender_count = 1;
                continue;
            };
            let above =
                bases.iter().fold(Hazards::NONE, |above, &base| above | self.references[base].inherited);
            if matches!(source, Source::Load(_) | Source::Join(_)) {
                guard |= Hazards::WATCHED;
            }
            let inherited = guard | above;
            if matches!(source, Source::Load(_) | Source::Join(_)) {
                // One that needs a count in the end may as well take it in time to spare its bases theirs.
                guard |= if demands[value] == Role::Borrows { above.only_detachments() } else { above };
            }
            let lender_count = self.lender_count(&bases).max(1);
            let uses = std::mem::take(&mut self.references[value].uses);
            self.references[value] =
                Reference { uses, is_owned: false, bases, guard, inherited, lender_count };
        }
    }

    fn borrow_for_join(&self, parameter: Value, demand: Role) -> Option<(SmallVec<[Value; 2]>, Hazards)> {
        // An anchor outlives the variable's hold on it, which a weak reference could tell.
        if demand == Role::Detaches || self.hazards.anywhere().intersects(Hazards::WATCHED) {
            return None;
        }
        let is_owned = |value: Value| self.references[self.sources.root(value)].is_owned;
        let joins::Derivation { anchors, loads } =
            joins::derive(self.function, self.context, self.sources, parameter, |value| !is_owned(value))?;
        // Borrowing would turn a chain of moves into a retain and a release.
        let is_moved = demand == Role::Consumes && loads.is_empty() && anchors.iter().copied().any(is_owned);
        if is_moved || self.lender_count(&anchors) > LENDER_LIMIT {
            return None;
        }
        let guards = loads.iter().map(|&address| self.hazards.ending_load(address, self.sources));
        Some((anchors, guards.fold(Hazards::NONE, |all, guard| all | guard)))
    }

    fn lender_count(&self, bases: &[Value]) -> usize {
        bases.iter().map(|&base| self.references[base].lender_count).sum()
    }

    /// Splits the reference if it must be, and passes what remains of its borrow on to its bases.
    fn decide(&mut self, value: Value) {
        let Reference { mut uses, is_owned, guard, inherited, .. } = Reference {
            uses: std::mem::take(&mut self.references[value].uses),
            bases: SmallVec::new(),
            ..self.references[value]
        };
        let definition = self.sources.site(value);
        let is_join = matches!(self.sources.of(value), Source::Join(_));
        if is_owned {
            return;
        }

        // Most references have nothing to fear, and then their ranges aren't worth finding.
        let feared = uses.iter().fold(self.hazards.anywhere(), |all, each| all | each.hazards);
        let mut met =
            if feared.intersects(inherited) { self.hazards_met(definition, &uses) } else { Hazards::NONE };
        if met.intersects(guard) {
            let late = self.split_late(definition, &mut uses, guard);
            if late.is_none() && is_join {
                self.references[value].is_owned = true;
                return;
            }
            let site;
            (site, met) = late.unwrap_or((definition, Hazards::NONE));
            self.splits.push((site, value));
        }

        let through = if is_join {
            let above = self.context.dominators.immediate(definition.block).expect("a join isn't the entry");
            Use { site: Site::end(self.function, above), reach: definition, hazards: met }
        } else {
            Use::at(Site { index: definition.index.saturating_sub(1), ..definition }, met)
        };
        for base in std::mem::take(&mut self.references[value].bases) {
            self.references[base].uses.push(through);
        }
    }

    /// A site for the retain that leaves a safe borrow above it, and what that borrow still meets.
    /// The range must be that of `uses`.
    fn split_late(
        &mut self,
        definition: Site,
        uses: &mut Vec<Use>,
        guard: Hazards,
    ) -> Option<(Site, Hazards)> {
        let (function, dominators) = (self.function, &self.context.dominators);
        let meet = |first: Site, second: Site| first.meet(second, function, dominators);
        let in_range = self.spans(definition, uses).filter_map(|(block, indices)| {
            self.hazards.first(block, indices, guard).map(|index| Site { block, index })
        });
        let through_uses = uses.iter().filter(|each| each.hazards.intersects(guard)).map(|each| each.site);
        let above_hazards = in_range.chain(through_uses).reduce(meet)?;
        let above_later_uses = uses.iter().map(|each| each.site).filter(|&site| site > above_hazards);

        for site in [above_hazards, above_later_uses.fold(above_hazards, meet)] {
            if site == definition {
                break;
            }
            uses.retain(|each| !site.dominates(each.site, dominators));
            uses.push(Use::at(site, Hazards::NONE));
            let met = self.hazards_met(definition, uses);
            if !met.intersects(guard) {
                return Some((site, met));
            }
        }
        None
    }

    fn hazards_met(&mut self, definition: Site, uses: &[Use]) -> Hazards {
        self.range.find(&self.context.flow, definition.block, uses.iter().map(|each| each.reach.block));
        let in_range =
            self.spans(definition, uses).map(|(block, indices)| self.hazards.within(block, indices));
        in_range.chain(uses.iter().map(|each| each.hazards)).fold(Hazards::NONE, |all, hazards| all | hazards)
    }

    /// The instructions across which the value is live. Some may be given twice.
    fn spans(&self, definition: Site, uses: &[Use]) -> impl Iterator<Item = (Block, Range<usize>)> {
        let left = self.range.left.iter().map(|&block| Site::end(self.function, block));
        left.chain(uses.iter().map(|each| each.reach)).map(move |end| {
            (end.block, if end.block == definition.block { definition.index } else { 0 }..end.index)
        })
    }
}

/// Retains each value at its site, and gives the result to the uses that the site dominates.
fn split(function: &mut Function, context: &Context, mut splits: Vec<(Site, Value)>) {
    if splits.is_empty() {
        return;
    }
    splits.sort_unstable();
    let mut retained: IndexVec<Value, Option<(Site, Value)>> = index_vec![None; function.values.len()];
    for &(site, value) in &splits {
        retained[value] = Some((site, function.new_value(Type::Reference)));
    }
    let rename = |value: &mut Value, user: Site| {
        if let Some((site, copy)) = retained[*value]
            && site.dominates(user, &context.dominators)
        {
            *value = copy;
        }
    };
    let mut splits = splits.into_iter().peekable();
    for (block, data) in function.blocks.iter_mut_enumerated() {
        let old = std::mem::take(&mut data.instructions);
        let mut site = Site::start(block);
        let mut location = Location::new(0);
        for instruction in old.into_iter().map(Some).chain([None]) {
            location = instruction.as_ref().map_or(location, |instruction| instruction.location);
            while let Some((_, value)) = splits.next_if(|&(next, _)| next == site) {
                let results = retained[value].iter().map(|&(_, copy)| copy).collect();
                data.instructions.push(Instruction {
                    results,
                    operation: Operation::Retain(value),
                    location,
                });
            }
            match instruction {
                Some(mut instruction) => {
                    instruction.operation.for_each_operand_mut(|value| rename(value, site));
                    data.instructions.push(instruction);
                }
                None => data.terminator.for_each_operand_mut(|value| rename(value, site)),
            }
            site = site.next();
        }
    }
}
