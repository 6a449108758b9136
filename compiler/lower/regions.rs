//! Sorts memory into classes that can't alias, by the types through which a program reaches it.
//!
//! Every scalar in memory has a *holder*: the innermost field, array element or variable that it is
//! part of. Ori can't reinterpret memory, so different holders are different bytes, with one
//! exception: `&p.x` lets a field be reached as `*q` as well. Taking such an address merges the
//! holder with the pointees of that type, for the whole program:
//!
//! ```text
//! p.x = 1      Field(Point, 0)
//! row[i] = 2   Element(int)
//! *q = 3       Pointee(int)      may be p.x only if some `&….x` exists, and row[i] if `&…[i]` does
//! ```
//!
//! Merges are known only when everything is lowered, so a region gets its set last of all.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::check::typed::GlobalId;
use crate::check::types::{Type, TypeKind, Types};
use crate::mir::{Function, Operation, Region, RegionSet};

/// Classes of references have the lowest bits of a set.
const REFERENCE_BITS: u32 = 64;
const MOST_OVERWRITTEN_BITS: usize = 58;
/// The bits that the other kinds of class may use, as the first and the number of them.
const PLAIN_BITS: (u32, u32) = (64, 44);
const LENGTH_BITS: (u32, u32) = (108, 20);

/// Types in a holder are underlying ones, since conversions share memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    Field(Type, usize),
    Element(Type),
    Pointee(Type),
    Global(GlobalId),
    /// A variable that closures share, and whose address is not taken.
    Captured(Type),
    /// The inside of a closure or of an interface's box, written once when it is made.
    Frozen(Type),
    /// For reading only. The runtime makes interfaces whose box is a field of something else.
    Unknown,
}

impl Holder {
    pub fn element(types: &Types, ty: Type) -> Holder {
        Holder::Element(types.underlying(ty))
    }

    pub fn pointee(types: &Types, ty: Type) -> Holder {
        match types.structure(ty) {
            // The runtime breaks cycles of closures without knowing their signatures.
            TypeKind::Function(_) => Holder::Pointee(Type::NOTHING),
            _ => Holder::Pointee(types.underlying(ty)),
        }
    }

    /// Types that differ only in their tags can name the same memory.
    fn untagged(self, types: &Types) -> Holder {
        match self {
            Holder::Field(ty, index) => Holder::Field(types.untagged(ty), index),
            Holder::Element(ty) => Holder::Element(types.untagged(ty)),
            Holder::Pointee(ty) => Holder::Pointee(types.untagged(ty)),
            Holder::Captured(ty) => Holder::Captured(types.untagged(ty)),
            Holder::Frozen(ty) => Holder::Frozen(types.untagged(ty)),
            Holder::Global(_) | Holder::Unknown => self,
        }
    }
}

/// Which scalar of a string, a slice or an interface is meant; other types have one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Reference,
    Plain,
    Length,
    Capacity,
}

impl Part {
    pub fn is_length(self) -> bool {
        matches!(self, Part::Length | Part::Capacity)
    }
}

pub type Class = (Holder, Part);

#[derive(Default)]
pub struct Regions {
    /// The classes of each region, after the predefined ones.
    regions: IndexSet<Vec<Class>, FxBuildHasher>,
    /// Holders whose address is taken, each with the pointees that it joins.
    merged: FxHashMap<Holder, Holder>,
}

const PREDEFINED: [RegionSet; 3] = [RegionSet::NONE, RegionSet::PLAIN, RegionSet::ALL];

impl Regions {
    pub fn of_class(&mut self, holder: Holder, part: Part) -> Region {
        match (holder, part) {
            (Holder::Unknown, Part::Reference) => Region::ALL,
            (Holder::Unknown, _) => Region::PLAIN,
            _ => self.of_classes(&[(holder, part)]),
        }
    }

    pub fn of_classes(&mut self, classes: &[Class]) -> Region {
        let known = self.regions.get_index_of(classes);
        Region::new(PREDEFINED.len() + known.unwrap_or_else(|| self.regions.insert_full(classes.to_vec()).0))
    }

    /// A holder has one type, so it only ever joins one kind of pointee.
    pub fn merge(&mut self, holder: Holder, pointee: Holder) {
        self.merged.insert(holder, pointee);
    }

    /// The regions that hold only lengths and capacities.
    pub fn lengths(&self) -> FxHashSet<Region> {
        let numbered = self.regions.iter().zip(PREDEFINED.len()..);
        numbered
            .filter(|(classes, _)| matches!(classes[..], [(_, part)] if part.is_length()))
            .map(|(_, number)| Region::new(number))
            .collect()
    }

    /// Gives the holder that stands for all that are the same memory as another.
    fn representatives<'a>(&self, types: &'a Types) -> impl Fn(Holder) -> Holder + use<'a> {
        let untagged =
            |(holder, pointee): (&Holder, &Holder)| (holder.untagged(types), pointee.untagged(types));
        let merged: FxHashMap<Holder, Holder> = self.merged.iter().map(untagged).collect();
        move |holder| {
            let holder = holder.untagged(types);
            merged.get(&holder).copied().unwrap_or(holder)
        }
    }

    /// The numbers of each region's classes of references, and the holder of each.
    pub fn number_reference_classes(&self, types: &Types) -> (IndexVec<Region, Vec<u32>>, Vec<Holder>) {
        let representative = self.representatives(types);
        let mut holders: IndexSet<Holder, FxBuildHasher> = IndexSet::from_iter([Holder::Unknown]);
        let mut numbers: IndexVec<Region, Vec<u32>> = PREDEFINED.iter().map(|_| Vec::new()).collect();
        for classes in &self.regions {
            let references = classes.iter().filter(|class| class.1 == Part::Reference);
            numbers.push(
                references.map(|class| holders.insert_full(representative(class.0)).0 as u32).collect(),
            );
        }
        numbers[Region::ALL] = (0..holders.len() as u32).collect();
        (numbers, holders.into_iter().collect())
    }

    /// The classes that some store of a reference overwrites.
    fn overwritten(
        &self,
        functions: &[Function],
        representative: impl Fn(Holder) -> Holder,
    ) -> FxHashSet<Holder> {
        let regions =
            functions.iter().flat_map(Function::instructions).filter_map(|each| match each.operation {
                Operation::Store { address, overwrites: true, .. } => {
                    address.region.index().checked_sub(PREDEFINED.len())
                }
                _ => None,
            });
        regions.flat_map(|index| &self.regions[index]).map(|class| representative(class.0)).collect()
    }

    /// An overwrite ends the borrows from every class that has its bit. So the references that are only ever
    /// initialised, as most in a tree are, never share one with the others.
    pub fn resolve(&self, types: &Types, functions: &[Function]) -> IndexVec<Region, RegionSet> {
        let representative = self.representatives(types);
        let overwritten = self.overwritten(functions, &representative);
        let split = overwritten.len().min(MOST_OVERWRITTEN_BITS) as u32;
        let mut sets: FxHashMap<Class, RegionSet> = FxHashMap::default();
        let mut counts = [0; 4];
        let mut set_of = |&(holder, part): &Class| {
            let holder = representative(holder);
            *sets.entry((holder, part)).or_insert_with(|| {
                let (count, (first, bits)) = match part {
                    Part::Reference if overwritten.contains(&holder) => (&mut counts[0], (0, split)),
                    Part::Reference => (&mut counts[1], (split, REFERENCE_BITS - split)),
                    Part::Plain => (&mut counts[2], PLAIN_BITS),
                    Part::Length | Part::Capacity => (&mut counts[3], LENGTH_BITS),
                };
                *count += 1;
                RegionSet(1 << (first + *count % bits))
            })
        };
        let union =
            |classes: &Vec<Class>| classes.iter().map(&mut set_of).fold(RegionSet::NONE, RegionSet::union);
        PREDEFINED.into_iter().chain(self.regions.iter().map(union)).collect()
    }
}
