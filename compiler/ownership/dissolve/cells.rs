//! Finds the objects that can dissolve, and cuts them into cells.
//!
//! An object is cut wherever an access starts or ends, so a write always covers whole cells. The
//! variants of a sum may overlap in any way, and then one access spans several cells. Bytes that are
//! never accessed, or only cleared or copied to, need none.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use crate::mir::{Address, Block, Comparison, Function, Instruction, Operation, Type, Value};
use crate::ownership::is_reference;

index_vec::define_index_type! { pub struct Cell = u32; }

/// An object with more would only be spilled.
const CELL_LIMIT: usize = 48;

/// The most bytes that may be copied out of an object cell by cell.
const COPY_LIMIT: u64 = 192;

pub struct CellData {
    pub offset: i64,
    pub ty: Type,
    /// The block that allocates the object.
    pub home: Block,
    pub written_in: Vec<Block>,
}

impl CellData {
    pub fn bytes(&self) -> Range<i64> {
        self.offset..self.offset + self.ty.size() as i64
    }
}

/// A constant offset into an object.
#[derive(Clone, Copy)]
pub struct Place {
    object: usize,
    pub offset: i64,
}

pub struct Objects {
    places: IndexVec<Value, Option<Place>>,
    /// The cells of each object that dissolves, in order of offset.
    ranges: Vec<Option<Range<Cell>>>,
    pub cells: IndexVec<Cell, CellData>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Scalar(Type),
    CopiedFrom,
    CopiedTo,
    Cleared,
}

struct Access {
    bytes: Range<i64>,
    kind: Kind,
    written_in: Option<Block>,
}

struct Candidate {
    home: Block,
    has_destructor: bool,
    /// `None` once the object is known to be used in some other way.
    accesses: Option<Vec<Access>>,
}

impl Objects {
    /// The blocks must be in reverse postorder.
    pub fn find(function: &Function) -> Objects {
        let mut finder =
            Finder { function, places: index_vec![None; function.values.len()], candidates: Vec::new() };
        for (block, data) in function.blocks.iter_enumerated() {
            data.instructions.iter().for_each(|instruction| finder.visit(block, instruction));
            data.terminator.for_each_operand(|value| finder.reject(value));
        }
        let mut cells = IndexVec::new();
        let mut ranges = Vec::new();
        for Candidate { home, accesses, .. } in finder.candidates {
            ranges.push(accesses.and_then(|accesses| cut(home, &accesses)).map(|own| {
                let first = cells.next_idx();
                cells.extend(own);
                first..cells.next_idx()
            }));
        }
        Objects { places: finder.places, ranges, cells }
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.iter().all(Option::is_none)
    }

    /// Where the reference points, if that is into an object that dissolves.
    pub fn place(&self, value: Value) -> Option<Place> {
        self.places.get(value).copied().flatten().filter(|place| self.ranges[place.object].is_some())
    }

    pub fn locate(&self, address: Address) -> Option<Place> {
        self.place(address.base).map(|place| place.advanced(address.offset.into()))
    }

    /// All the cells of the place's object.
    pub fn cells_of(&self, place: Place) -> impl Iterator<Item = (Cell, &CellData)> {
        let range = self.ranges[place.object].iter().flat_map(|range| range.start.index()..range.end.index());
        range.map(|index| (Cell::new(index), &self.cells[index]))
    }

    /// The cells that overlap `size` bytes at the place.
    pub fn cells_at(&self, place: Place, size: u64) -> impl Iterator<Item = (Cell, &CellData)> {
        let bytes = place.offset..place.offset + size as i64;
        self.cells_of(place).filter(move |(_, cell)| overlap(&cell.bytes(), &bytes))
    }
}

impl Place {
    pub fn advanced(self, bytes: i64) -> Place {
        Place { offset: self.offset + bytes, ..self }
    }
}

struct Finder<'a> {
    function: &'a Function,
    places: IndexVec<Value, Option<Place>>,
    candidates: Vec<Candidate>,
}

impl Finder<'_> {
    fn visit(&mut self, block: Block, Instruction { results, operation, .. }: &Instruction) {
        let function = self.function;
        // Small enough that no sum of them overflows.
        let small =
            |value: Value| function.known_bits(value).and_then(|bits| i32::try_from(bits as i64).ok());
        let size_of = |value: Value| small(value).and_then(|size| u64::try_from(size).ok());
        match *operation {
            Operation::Allocate { destructor, .. } => {
                self.places[results[0]] = Some(Place { object: self.candidates.len(), offset: 0 });
                let has_destructor = destructor.is_some();
                self.candidates.push(Candidate { home: block, has_destructor, accesses: Some(Vec::new()) });
            }
            Operation::Offset { base, bytes } if let Some(bytes) = small(bytes) => {
                self.places[results[0]] = self.places[base].map(|place| place.advanced(bytes.into()));
            }
            Operation::Load(address) | Operation::Take(address) => {
                let ty = function.type_of(results[0]);
                self.access(address, ty.size(), Kind::Scalar(ty), None);
            }
            Operation::Store { address, value, .. } => {
                let ty = function.type_of(value);
                self.access(address, ty.size(), Kind::Scalar(ty), Some(block));
                self.reject(value);
            }
            Operation::Clear { destination, size } if let Some(size) = size_of(size) => {
                self.access(destination, size, Kind::Cleared, Some(block));
            }
            Operation::Move { destination, source, size } if let Some(size) = size_of(size) => {
                self.access(destination, size, Kind::CopiedTo, Some(block));
                self.access(source, size, Kind::CopiedFrom, None);
                if size > COPY_LIMIT {
                    self.reject(source.base);
                }
                // From a bare address, the runtime may be handing over references.
                let holds_references = |place: Place| self.candidates[place.object].has_destructor;
                if !is_reference(function, source.base)
                    && self.places[destination.base].is_some_and(holds_references)
                {
                    self.reject(destination.base);
                }
            }
            Operation::Compare(Comparison::Equal | Comparison::NotEqual, first, second)
                if function.known_bits(first) == Some(0) || function.known_bits(second) == Some(0) => {}
            Operation::KeepAlive(_) => {}
            _ => operation.for_each_operand(|value| self.reject(value)),
        }
    }

    fn access(&mut self, address: Address, size: u64, kind: Kind, written_in: Option<Block>) {
        if let Some(place) = self.places[address.base]
            && let Some(accesses) = &mut self.candidates[place.object].accesses
        {
            let start = place.offset + i64::from(address.offset);
            accesses.push(Access { bytes: start..start + size as i64, kind, written_in });
        }
    }

    fn reject(&mut self, value: Value) {
        if let Some(place) = self.places[value] {
            self.candidates[place.object].accesses = None;
        }
    }
}

/// `None` if there would be too many cells, or an access treats a reference as something else.
fn cut(home: Block, accesses: &[Access]) -> Option<Vec<CellData>> {
    let mut cuts: Vec<i64> =
        accesses.iter().flat_map(|access| [access.bytes.start, access.bytes.end]).collect();
    cuts.sort_unstable();
    cuts.dedup();
    if cuts.len() > 2 * CELL_LIMIT {
        return None;
    }
    let mut cells = Vec::new();
    for piece in cuts.windows(2).map(|pair| pair[0]..pair[1]) {
        let covering = || accesses.iter().filter(|access| overlap(&access.bytes, &piece));
        if covering().all(|access| matches!(access.kind, Kind::Cleared | Kind::CopiedTo)) {
            continue;
        }
        let exact = covering().find_map(|access| match access.kind {
            Kind::Scalar(ty) if access.bytes == piece => Some(ty),
            _ => None,
        });
        let is_reference = exact == Some(Type::Reference);
        let fits = |access: &Access| match access.kind {
            Kind::Scalar(Type::Vector) => false,
            Kind::Scalar(Type::Reference) => is_reference,
            Kind::Scalar(_) | Kind::CopiedFrom | Kind::CopiedTo => !is_reference,
            Kind::Cleared => true,
        };
        if !covering().all(fits) {
            return None;
        }

        let mut written_in: Vec<Block> = covering().filter_map(|access| access.written_in).collect();
        written_in.dedup();
        let mut offset = piece.start;
        while offset < piece.end {
            let alignment = 1 << offset.trailing_zeros().min(3);
            let ty = exact.unwrap_or_else(|| integer(1 << (piece.end - offset).min(alignment).ilog2()));
            cells.push(CellData { offset, ty, home, written_in: written_in.clone() });
            offset += ty.size() as i64;
        }
    }
    (cells.len() <= CELL_LIMIT).then_some(cells)
}

/// The integer type of 1, 2, 4 or 8 bytes.
pub fn integer(size: u64) -> Type {
    [Type::I8, Type::I16, Type::I32, Type::I64][size.ilog2() as usize]
}

fn overlap(first: &Range<i64>, second: &Range<i64>) -> bool {
    first.start.max(second.start) < first.end.min(second.end)
}
