//! A whole program in MIR: its functions, its data, and what may alias what.

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::debug::DebugInfo;
use super::{Function, Type, Value};

index_vec::define_index_type! { pub struct FunctionId = u32; }
index_vec::define_index_type! { pub struct DataId = u32; }
index_vec::define_index_type! {
    /// The part of memory that an access may touch, by the Ori type and field through which it goes.
    pub struct Region = u32;
}

/// An object's header has this many bits for the number of its destructor. The highest number is the runtime's.
pub const DESTRUCTOR_BITS: u32 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// An object lives as long as any reference to it, with nothing to say so. Passes may copy,
    /// move and drop references as freely as integers.
    Implicit,
    /// `Retain` and `Release` are explicit, and every owned reference is consumed exactly once on
    /// every path.
    Counted,
    /// Allocation, counting and bulk memory operations are calls to the runtime or plain loads and
    /// stores. A reference is just an address.
    Expanded,
}

pub struct Module {
    pub stage: Stage,
    /// A function keeps its place and name for traces after its body is dropped.
    pub functions: IndexVec<FunctionId, Function>,
    pub data: IndexVec<DataId, Data>,
    /// Two accesses may touch the same bytes only if the sets of their regions intersect.
    pub regions: IndexVec<Region, RegionSet>,
    pub reference_classes: ReferenceClasses,
    /// The regions that hold only lengths and capacities of slices and strings, which are not negative.
    pub length_regions: FxHashSet<Region>,
    /// Whether the program can tell when an object dies, so that no pass may keep one alive for longer.
    pub has_weak_pointers: bool,
    /// There is enough code that the optimiser enlarges only the hottest of it.
    pub is_large: bool,
    pub runtime: RuntimeFunctions,
    /// The C `main`.
    pub entry: FunctionId,
    /// Only with `-g`.
    pub debug: Option<DebugInfo>,
}

/// A set of classes of memory. Classes share bits when there are many, which only loses precision.
/// A class that holds references never shares a bit with one that doesn't.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RegionSet(pub u128);

impl RegionSet {
    pub const NONE: RegionSet = RegionSet(0);
    pub const REFERENCES: RegionSet = RegionSet(u64::MAX as u128);
    pub const PLAIN: RegionSet = RegionSet(!RegionSet::REFERENCES.0);
    pub const ALL: RegionSet = RegionSet(u128::MAX);

    pub fn union(self, other: RegionSet) -> RegionSet {
        RegionSet(self.0 | other.0)
    }

    pub fn intersects(self, other: RegionSet) -> bool {
        self.0 & other.0 != 0
    }
}

/// The classes of memory that hold references, numbered apart however many there are.
#[derive(Default)]
pub struct ReferenceClasses {
    /// Those of each region. [`Region::ALL`] has them all.
    pub of_region: IndexVec<Region, Vec<u32>>,
    /// By class: whether the type of its references lets them point into the middle of an object.
    pub may_be_interior: Vec<bool>,
}

impl Region {
    /// Read-only data, such as the tables of interfaces. Its set is empty.
    pub const IMMUTABLE: Region = Region::from_raw_unchecked(0);
    /// Any memory that holds no reference: what the runtime writes through raw addresses.
    pub const PLAIN: Region = Region::from_raw_unchecked(1);
    /// Only ever read: by the runtime's raw loads, and from the boxes of interfaces.
    pub const ALL: Region = Region::from_raw_unchecked(2);
}

/// The functions into which expansion turns operations. They take addresses as integers and touch
/// no reference, so they are the same at every stage. All stay alive until expansion.
#[derive(Clone, Copy, Debug)]
pub struct RuntimeFunctions {
    /// `(size, destructor) -> address`, with a count of one and undefined contents.
    pub allocate: FunctionId,
    /// `(size, destructor) -> address`, zero up to the end of the block.
    pub allocate_zeroed: FunctionId,
    /// `(address)`: the start of an object, or anything outside the heap.
    pub retain: FunctionId,
    pub release: FunctionId,
    /// `(address)`: anywhere in an object or at its end, or anything outside the heap.
    pub retain_interior: FunctionId,
    pub release_interior: FunctionId,
    /// `(stored, overwritten)`: a retain of the first and then a release of the second.
    pub replace_interior: FunctionId,
    /// `(address, destructor) -> bool`: whether this is the last count of an object with that
    /// destructor, which is then the caller's to destroy and free. If not, it is as `release`.
    pub release_or_claim: FunctionId,
    /// `(address)`: the start of an object whose references have been released.
    pub free: FunctionId,
    /// `(destination, source, size)`, which may overlap.
    pub move_bytes: FunctionId,
    /// `(destination, size)`
    pub clear_bytes: FunctionId,
}

impl RuntimeFunctions {
    pub fn all(&self) -> [FunctionId; 11] {
        [
            self.allocate,
            self.allocate_zeroed,
            self.retain,
            self.release,
            self.retain_interior,
            self.release_interior,
            self.replace_interior,
            self.release_or_claim,
            self.free,
            self.move_bytes,
            self.clear_bytes,
        ]
    }
}

#[derive(Debug)]
pub struct Data {
    pub name: String,
    pub size: u64,
    /// The first bytes; the rest, up to `size`, are zero. All data is aligned to eight bytes.
    pub bytes: Vec<u8>,
    /// Eight-byte addresses to be filled in, by offset.
    pub addresses: Vec<(u64, Symbol)>,
    pub is_writable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Function(FunctionId),
    Data(DataId),
    /// Made by code generation; `runtime/trace.ori` describes it.
    TraceTable,
    /// Made by code generation: the address of each destructor, by its number. Entry 0 is unused.
    DestructorTable,
}

/// The functions that one indirect call may reach: the closures of one type, or the methods of one name
/// and type. The compiler's own indirect calls have the default, and are told apart by their machine types.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Family(pub u32);

/// The machine types of a function's parameters and results, and the family of the indirect calls that
/// may reach it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub results: Vec<Type>,
    pub family: Family,
}

impl Signature {
    pub fn new(parameters: Vec<Type>, results: Vec<Type>) -> Signature {
        Signature { parameters, results, family: Family::default() }
    }

    /// The signature that an indirect call with these arguments and results expects.
    pub fn of_call(caller: &Function, family: Family, arguments: &[Value], results: &[Value]) -> Signature {
        Signature { parameters: caller.types_of(arguments), results: caller.types_of(results), family }
    }
}
