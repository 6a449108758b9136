//! Static data: strings, global variables, and the bytes of constant values.

use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Lowerer;
use super::expression::bits_of;
use super::layout::Leaf;
use crate::check::typed::{Constant, GlobalId, Initialiser};
use crate::check::types::{Type, TypeKind};
use crate::mir::{Data, DataId, FunctionId, Symbol};

/// A larger value is built by code, since it is probably almost all zeros.
pub const LARGEST_IMAGE: u64 = 1 << 24;

/// The contents of data, which are zero wherever nothing was written.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Image {
    bytes: Vec<u8>,
    addresses: Vec<(u64, Symbol)>,
}

impl Image {
    pub fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    pub fn extend_to(&mut self, size: u64) {
        self.bytes.resize(self.bytes.len().max(size as usize), 0);
    }

    pub fn write(&mut self, offset: u64, bits: u64, size: u64) {
        if bits != 0 {
            self.extend_to(offset + size);
            self.bytes[offset as usize..][..size as usize]
                .copy_from_slice(&bits.to_le_bytes()[..size as usize]);
        }
    }

    pub fn write_address(&mut self, offset: u64, symbol: Symbol) {
        self.extend_to(offset + 8);
        self.addresses.push((offset, symbol));
    }

    /// Writes one scalar of the small value that `source` holds.
    pub fn copy_scalar(&mut self, offset: u64, source: &Image, leaf: &Leaf) {
        if let Some(&(_, symbol)) = source.addresses.iter().find(|&&(place, _)| place == leaf.offset) {
            return self.write_address(offset, symbol);
        }
        let bytes = source.bytes.iter().skip(leaf.offset as usize).take(leaf.ty.size() as usize);
        self.write(offset, bytes.rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)), leaf.ty.size());
    }
}

#[derive(Default)]
pub struct Statics {
    pub data: IndexVec<DataId, Data>,
    /// In the order in which they were reached.
    pub globals: IndexMap<GlobalId, DataId, FxBuildHasher>,
    constants: FxHashMap<Image, DataId>,
}

impl Statics {
    pub fn add(&mut self, name: String, size: u64, image: Image, is_writable: bool) -> DataId {
        self.data.push(Data { name, size, bytes: image.bytes, addresses: image.addresses, is_writable })
    }

    /// Read-only data whose contents come later, from `fill`.
    pub fn reserve(&mut self, name: String) -> DataId {
        self.add(name, 0, Image::default(), false)
    }

    pub fn fill(&mut self, id: DataId, image: Image) {
        let data = &mut self.data[id];
        (data.size, data.bytes, data.addresses) = (image.size(), image.bytes, image.addresses);
    }

    /// Read-only data that is shared by all who want the same contents.
    pub fn constant(&mut self, name: &str, image: Image) -> DataId {
        if let Some(&data) = self.constants.get(&image) {
            return data;
        }
        let data = self.add(name.into(), image.size(), image.clone(), false);
        self.constants.insert(image, data);
        data
    }

    /// The bytes of a string; the empty one has none.
    pub fn text(&mut self, text: &[u8]) -> Option<DataId> {
        (!text.is_empty())
            .then(|| self.constant("text", Image { bytes: text.to_vec(), addresses: Vec::new() }))
    }

    pub fn write_string(&mut self, image: &mut Image, offset: u64, text: &[u8]) {
        if let Some(data) = self.text(text) {
            image.write_address(offset, Symbol::Data(data));
            image.write(offset + 8, text.len() as u64, 8);
        }
    }

    pub fn empty(&mut self) -> DataId {
        self.constant("empty", Image { bytes: vec![0; 8], addresses: Vec::new() })
    }

    /// A closure that captures nothing.
    pub fn closure(&mut self, code: FunctionId) -> DataId {
        let mut image = Image::default();
        image.write_address(0, Symbol::Function(code));
        self.constant("closure", image)
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn global_data(&mut self, id: GlobalId) -> DataId {
        if let Some(&data) = self.statics.globals.get(&id) {
            return data;
        }
        let global = self.program.global(id);
        let size = self.layout(global.ty).size;
        let mut image = Image::default();
        match &global.initialiser {
            Initialiser::Static(value) if size <= LARGEST_IMAGE => self.paint(&mut image, 0, value),
            Initialiser::Computed(function) => drop(self.declare(*function)),
            Initialiser::Static(_) | Initialiser::Zero => {}
        }
        let data = self.statics.add(global.name.clone(), size, image, true);
        self.statics.globals.insert(id, data);
        data
    }

    pub(super) fn paint_constant(&mut self, image: &mut Image, offset: u64, constant: &Constant, ty: Type) {
        if let Constant::String(text) = constant {
            return self.statics.write_string(image, offset, text);
        }
        let scalar = self.scalar_type(ty);
        image.write(offset, bits_of(constant, scalar), scalar.size());
    }

    /// The offset of a struct's field or an array's element.
    pub(super) fn part_offset(&mut self, ty: Type, position: u64) -> u64 {
        match *self.structure(ty) {
            TypeKind::Array { element, .. } => position * self.layout(element).size,
            _ => self.layout(ty).fields[position as usize].offset,
        }
    }
}
