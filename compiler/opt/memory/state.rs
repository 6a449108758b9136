//! What memory is known to hold at one point in a function.

use super::alias::{Access, Aliases};
use crate::mir::{Address, RegionSet, Type, Value};

/// Bounds the work at each instruction. The oldest fact is the first to be forgotten.
const MOST_CELLS: usize = 40;
const MOST_BLANKS: usize = 4;
/// How many of the first bytes of a new object are tracked.
const BLANK_BYTES: i64 = u128::BITS as i64;

index_vec::define_index_type! { pub struct Merge = u32; }

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Value(Value),
    /// Depends on the edge by which some block was entered. It becomes a parameter if it is wanted.
    Merged(Merge),
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub address: Address,
    pub ty: Type,
    pub content: Content,
}

impl Cell {
    pub fn access(&self) -> Access {
        Access::of(self.address, self.ty)
    }
}

/// The parts of a new object that are still zero.
#[derive(Clone, Copy)]
struct Blank {
    object: Value,
    /// A bit for each byte that has not been written through `object` itself.
    bytes: u128,
    /// The regions that may have been written in other ways.
    disturbed: RegionSet,
}

/// The bits of a blank for the bytes of an access.
fn byte_mask(access: Access) -> u128 {
    let below = |end: i64| !u128::MAX.unbounded_shl(end.clamp(0, BLANK_BYTES) as u32);
    below(access.span().end) & !below(access.span().start)
}

#[derive(Clone, Default)]
pub struct State {
    pub cells: Vec<Cell>,
    blanks: Vec<Blank>,
}

impl State {
    pub fn content(&self, address: Address, ty: Type) -> Option<Content> {
        let is_match = |cell: &&Cell| {
            (cell.address.base, cell.address.offset, cell.ty) == (address.base, address.offset, ty)
        };
        self.cells.iter().find(is_match).map(|cell| cell.content)
    }

    pub fn is_zero(&self, access: Access, aliases: &Aliases) -> bool {
        self.blanks.iter().any(|blank| {
            blank.object == access.address.base
                && Some((blank.bytes & byte_mask(access)).count_ones()) == access.size
                && !blank.disturbed.intersects(aliases.regions(access))
        })
    }

    pub fn remember(&mut self, address: Address, ty: Type, value: Value) {
        if self.cells.len() == MOST_CELLS {
            self.cells.remove(0);
        }
        self.cells.push(Cell { address, ty, content: Content::Value(value) });
    }

    /// Notes that the bytes of an access are zero.
    pub fn remember_blank(&mut self, access: Access) {
        if self.blanks.len() == MOST_BLANKS {
            self.blanks.remove(0);
        }
        self.blanks.push(Blank {
            object: access.address.base,
            bytes: byte_mask(access),
            disturbed: RegionSet::NONE,
        });
    }

    pub fn forget(&mut self, written: Access, aliases: &Aliases) {
        self.cells.retain(|cell| !aliases.may_overlap(cell.access(), written));
        self.disturb_blanks(written, aliases);
    }

    pub fn forget_regions(&mut self, written: RegionSet, aliases: &Aliases) {
        if written != RegionSet::NONE {
            self.cells.retain(|cell| !aliases.regions(cell.access()).intersects(written));
            self.blanks.iter_mut().for_each(|blank| blank.disturbed = blank.disturbed.union(written));
        }
    }

    pub fn forget_blanks(&mut self) {
        self.blanks.clear();
    }

    /// Keeps the zeros that are also in `other`.
    pub fn intersect_blanks(&mut self, other: &State) {
        self.blanks.retain_mut(|blank| {
            let Some(theirs) = other.blanks.iter().find(|theirs| theirs.object == blank.object) else {
                return false;
            };
            blank.bytes &= theirs.bytes;
            blank.disturbed = blank.disturbed.union(theirs.disturbed);
            true
        });
    }

    fn disturb_blanks(&mut self, written: Access, aliases: &Aliases) {
        for blank in &mut self.blanks {
            if blank.object == written.address.base {
                blank.bytes &= !byte_mask(written);
            } else if aliases.may_share_object(blank.object, written.address.base) {
                blank.disturbed = blank.disturbed.union(aliases.regions(written));
            }
        }
    }
}
