//! Builds the table from return addresses to functions and lines, which `runtime/trace.ori` reads.
//!
//! It is little-endian, and its offsets are from its own start:
//!
//! ```text
//! header  u64 address of the text, u32 number of sites, u32 end of the library's file names
//! site    u32 return address less that of the text, u32 offset of its innermost frame
//! frame   u32 offset of function name, u32 offset of file name, u32 line,
//!         u32 offset of the frame that it was inlined into, or 0
//! name    u32 length, bytes, padding to a multiple of four
//! ```
//!
//! Sites follow the header, in order of address. The runtime's frames are left out, and so are the
//! sites that have no other. The names of the library's files come next, before any other name, which is
//! what tells them from a user's: those may be spelled the same.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Program;
use super::compile::MachineCode;
use crate::mir::{Function, FunctionId, Location};
use crate::source::{FileId, Origin};

const HEADER_SIZE: usize = 16;
const SITE_SIZE: usize = 8;

index_vec::define_index_type! { pub struct FrameId = u32; }

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame {
    pub function: FunctionId,
    pub file: FileId,
    pub line: u32,
    pub inlined_into: Option<FrameId>,
}

/// The frames of one compiled function. Each comes after the one that it was inlined into.
#[derive(Default)]
pub struct Frames(IndexSet<Frame, FxBuildHasher>);

impl Frames {
    pub fn get(&self, id: FrameId) -> Frame {
        self.0[id.index()]
    }

    pub fn iter(&self) -> impl Iterator<Item = &Frame> {
        self.0.iter()
    }
}

/// Finds the frames of a function's locations as they are asked for.
pub struct FrameFinder {
    pub frames: Frames,
    found: IndexVec<Location, Found>,
}

#[derive(Clone, Copy)]
enum Found {
    NotYet,
    Frame(Option<FrameId>),
}

impl FrameFinder {
    pub fn new(function: &Function) -> FrameFinder {
        FrameFinder {
            frames: Frames::default(),
            found: index_vec::index_vec![Found::NotYet; function.locations.len()],
        }
    }

    /// Locations on one line, inlined through the same lines, have the same frame.
    pub fn frame(&mut self, program: &Program, function: &Function, location: Location) -> Option<FrameId> {
        let mut frame = None;
        let mut unseen = Vec::new();
        for location in std::iter::successors(Some(location), |&inner| function.locations[inner].inlined_at) {
            match self.found[location] {
                Found::NotYet => unseen.push(location),
                Found::Frame(known) => {
                    frame = known;
                    break;
                }
            }
        }
        for location in unseen.into_iter().rev() {
            let data = function.locations[location];
            if program.module.functions[data.function].origin != Origin::Runtime {
                let file = data.span.file;
                let line = program.sources.file(file).line_number(data.span.start);
                let inner = Frame { function: data.function, file, line, inlined_into: frame };
                frame = Some(FrameId::new(self.frames.0.insert_full(inner).0));
            }
            self.found[location] = Found::Frame(frame);
        }
        frame
    }
}

/// The table, less the address of the text, for functions that start at `offsets` in it.
pub fn table(program: &Program, functions: &[MachineCode], offsets: &[u64]) -> Vec<u8> {
    let site_count: usize = functions.iter().map(|code| code.sites.len()).sum();
    let mut table = Table { bytes: vec![0; HEADER_SIZE + SITE_SIZE * site_count], ..Table::default() };
    table.bytes[8..12].copy_from_slice(&(site_count as u32).to_le_bytes());

    let files =
        functions.iter().flat_map(|code| code.frames.iter()).map(|frame| program.sources.file(frame.file));
    for file in files.filter(|file| file.origin != Origin::User) {
        table.name(&file.name, file.origin);
    }
    let library_end = table.bytes.len() as u32;
    table.bytes[12..16].copy_from_slice(&library_end.to_le_bytes());

    let mut next_site = HEADER_SIZE;
    for (code, &start) in functions.iter().zip(offsets) {
        let mut frame_offsets = IndexVec::<FrameId, u32>::new();
        for frame in &code.frames.0 {
            let (function, file) =
                (&program.module.functions[frame.function], program.sources.file(frame.file));
            let (function, file) =
                (table.name(&function.name, function.origin), table.name(&file.name, file.origin));
            let outer = frame.inlined_into.map_or(0, |outer| frame_offsets[outer]);
            frame_offsets.push(table.frame([function, file, frame.line, outer]));
        }
        for &(return_offset, frame) in &code.sites {
            let site = [start as u32 + return_offset, frame_offsets[frame]].map(u32::to_le_bytes);
            table.bytes[next_site..][..SITE_SIZE].copy_from_slice(site.as_flattened());
            next_site += SITE_SIZE;
        }
    }
    table.bytes
}

#[derive(Default)]
struct Table<'a> {
    bytes: Vec<u8>,
    names: FxHashMap<(&'a str, Origin), u32>,
    frames: FxHashMap<[u32; 4], u32>,
}

impl<'a> Table<'a> {
    fn name(&mut self, name: &'a str, origin: Origin) -> u32 {
        *self.names.entry((name, origin)).or_insert_with(|| {
            let offset = self.bytes.len() as u32;
            self.bytes.extend((name.len() as u32).to_le_bytes());
            self.bytes.extend(name.as_bytes());
            self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
            offset
        })
    }

    fn frame(&mut self, fields: [u32; 4]) -> u32 {
        *self.frames.entry(fields).or_insert_with(|| {
            let offset = self.bytes.len() as u32;
            self.bytes.extend(fields.map(u32::to_le_bytes).as_flattened());
            offset
        })
    }
}
