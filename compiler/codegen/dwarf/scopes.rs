//! Describes a function, with the calls inlined into it or with its variables.
//!
//! Both form a tree, in which a node's code includes that of its descendants. Each local opens a block
//! that lasts to the end of its scope, so it is seen neither before it has a value nor when shadowed:
//!
//! ```text
//! a := 1                    block a
//! if ok { b := 2; f() }       block b
//! c := 3                      block c
//! ```

use std::ops::Range;

use gimli::write::{self, AttributeValue, Expression, LocationList, RangeList, UnitEntryId};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Placed, Position, Unit, text, unwind};
use crate::codegen::trace::FrameId;
use crate::mir::FunctionId;
use crate::mir::debug::{Mirror, Role, Variable};
use crate::source::Origin;

/// Those who write and read DWARF recurse over blocks. Deeper locals share a block, and each has a
/// list of the places where it has a value.
const DEEPEST_BLOCK: usize = 200;

impl Unit<'_> {
    pub(super) fn add_function(&mut self, function: &Placed) {
        let declared = &self.program.module.functions[function.id];
        let entry = self.add_code(&declared.name, &function.extent);
        if declared.origin != Origin::Runtime
            && let Some(header) = declared.locations.first()
        {
            self.set_declaration(entry, header.span);
        }
        match self.info.mirrors.get(&function.id) {
            Some(mirror) => self.add_variables(entry, function, mirror),
            None => self.add_inlined_calls(entry, function),
        }
    }

    fn add_variables(&mut self, entry: UnitEntryId, function: &Placed, mirror: &Mirror) {
        let mut base = Expression::new();
        base.op_breg(unwind::Registers::of(self.program.target).frame, function.map.mirror_offset);
        self.set(entry, gimli::DW_AT_frame_base, AttributeValue::Exprloc(base));

        let parents = mirror.variables.iter().map(|variable| match variable.role {
            Role::Local { declared_after } => declared_after.map(|parent| parent.index()),
            Role::Parameter | Role::Outermost => None,
        });
        let parents: Vec<_> = parents.collect();
        let extents = extents(function, &parents, |position| position.scope.map(|scope| scope.index()));
        let mut blocks: Vec<(UnitEntryId, usize)> = Vec::new();
        for ((variable, parent), ranges) in mirror.variables.iter().zip(parents).zip(extents) {
            let (mut block, mut depth) = parent.map_or((entry, 0), |parent| blocks[parent]);
            let location = match variable.role {
                Role::Parameter | Role::Outermost => Some(AttributeValue::Exprloc(location(variable))),
                Role::Local { .. } if ranges.is_empty() => None,
                Role::Local { .. } if depth < DEEPEST_BLOCK => {
                    let ranges = self.ranges(&ranges);
                    (block, depth) = (self.add(block, gimli::DW_TAG_lexical_block, [ranges]), depth + 1);
                    Some(AttributeValue::Exprloc(location(variable)))
                }
                Role::Local { .. } => Some(self.location_list(variable, &ranges)),
            };
            blocks.push((block, depth));
            if let Some(location) = location {
                let is_parameter = variable.role == Role::Parameter;
                let tag = if is_parameter { gimli::DW_TAG_formal_parameter } else { gimli::DW_TAG_variable };
                let name = (gimli::DW_AT_name, text(&variable.name));
                let entry = self.add(
                    block,
                    tag,
                    [name, self.of_type(variable.ty), (gimli::DW_AT_location, location)],
                );
                self.set_declaration(entry, variable.span);
            }
        }
    }

    fn add_inlined_calls(&mut self, entry: UnitEntryId, function: &Placed) {
        // A call is known by its callee and the frame that makes it, which the runtime's calls lack.
        let mut calls = IndexSet::<(FunctionId, Option<FrameId>), FxBuildHasher>::default();
        let declared = &self.program.module.functions[function.id];
        let is_runtime = declared.origin == Origin::Runtime;
        let call_of_frame = function.code.frames.iter().map(|frame| {
            (is_runtime || frame.inlined_into.is_some())
                .then(|| calls.insert_full((frame.function, frame.inlined_into)).0)
        });
        let call_of_frame: Vec<_> = call_of_frame.collect();
        let call_of = |frame: Option<FrameId>| call_of_frame[frame?.index()];

        let parents: Vec<_> = calls.iter().map(|&(_, caller)| call_of(caller)).collect();
        let extents = extents(function, &parents, |position| call_of(position.frame));
        let mut entries = Vec::new();
        for (((callee, caller), parent), ranges) in calls.into_iter().zip(parents).zip(extents) {
            let parent = parent.map_or(entry, |parent| entries[parent]);
            if ranges.is_empty() {
                entries.push(parent);
                continue;
            }
            let origin =
                (gimli::DW_AT_abstract_origin, AttributeValue::UnitRef(self.inlined_function(callee)));
            let ranges = self.ranges(&ranges);
            let call = self.add(parent, gimli::DW_TAG_inlined_subroutine, [origin, ranges]);
            // gdb ignores a call that doesn't say where it is made, and LLVM requires a real file. One
            // that the runtime makes has no frame, so it gets the function's file and no line.
            let (file, line) = match caller.map(|caller| function.code.frames.get(caller)) {
                Some(caller) => (caller.file, caller.line),
                None => (declared.locations.first().expect("a frame comes from a location").span.file, 0),
            };
            let file = self.file(file);
            self.set(call, gimli::DW_AT_call_file, AttributeValue::FileIndex(Some(file)));
            self.set(call, gimli::DW_AT_call_line, AttributeValue::Udata(line.into()));
            entries.push(call);
        }
    }

    fn inlined_function(&mut self, id: FunctionId) -> UnitEntryId {
        if let Some(&entry) = self.inlined.get(&id) {
            return entry;
        }
        let name = &self.program.module.functions[id].name;
        let attributes = [
            (gimli::DW_AT_name, text(name)),
            // Without this, addr2line gives the name of the symbol around the code.
            (gimli::DW_AT_linkage_name, text(name)),
            (gimli::DW_AT_inline, AttributeValue::Inline(gimli::DW_INL_inlined)),
        ];
        let entry = self.add(self.root(), gimli::DW_TAG_subprogram, attributes);
        self.inlined.insert(id, entry);
        entry
    }

    fn ranges(&mut self, ranges: &[Range<u64>]) -> (gimli::DwAt, AttributeValue) {
        let pairs =
            ranges.iter().map(|range| write::Range::OffsetPair { begin: range.start, end: range.end });
        let list = self.dwarf.unit.ranges.add(RangeList(pairs.collect()));
        (gimli::DW_AT_ranges, AttributeValue::RangeListRef(list))
    }

    fn location_list(&mut self, variable: &Variable, ranges: &[Range<u64>]) -> AttributeValue {
        let pairs = ranges.iter().map(|range| write::Location::OffsetPair {
            begin: range.start,
            end: range.end,
            data: location(variable),
        });
        AttributeValue::LocationListRef(self.dwarf.unit.locations.add(LocationList(pairs.collect())))
    }
}

fn location(variable: &Variable) -> Expression {
    let mut location = Expression::new();
    location.op_fbreg(variable.offset.into());
    if let Some(offset) = variable.offset_in_object {
        location.op_deref();
        location.op_plus_uconst(offset);
    }
    location
}

/// The ranges of the text that each node of a tree covers. A node comes after its parent.
fn extents(
    function: &Placed,
    parents: &[Option<usize>],
    node_of: impl Fn(Position) -> Option<usize>,
) -> Vec<Vec<Range<u64>>> {
    let Range { start, end } = function.extent;
    let changes =
        function.map.rows.iter().map(|&(offset, position)| (start + u64::from(offset), node_of(position)));
    let mut extents = vec![Vec::new(); parents.len()];
    let mut entered_at = vec![0; parents.len()];
    let mut current = None;
    for (address, next) in changes.chain([(end, None)]) {
        // Whichever is later can't be an ancestor of the other, so the two meet at the nearest common one.
        let (mut left, mut entered) = (current, next);
        while let Some(node) = left.max(entered).filter(|_| left != entered) {
            if left > entered {
                extents[node].push(entered_at[node]..address);
                left = parents[node];
            } else {
                entered_at[node] = address;
                entered = parents[node];
            }
        }
        current = next;
    }
    extents
}
