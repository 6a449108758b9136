//! Descriptions of types, in the layout of the runtime's `Type`, from which values are printed.
//!
//! A descriptor always has its type's number and name. The rest, and with it the descriptors of the
//! type's parts, is written only for a program whose library looks inside one.

use super::Lowerer;
use super::data::Image;
use super::helper::Helper;
use super::layout::FieldLayout;
use super::runtime::Runtime;
use crate::check::types::{Field, Type, TypeKind};
use crate::mir::{self, DataId, Symbol, Value};

/// The runtime's `Kind`, in its order.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Bool,
    Signed,
    Unsigned,
    Float,
    String,
    Pointer,
    Array,
    Slice,
    Map,
    Struct,
    Function,
    Interface,
    Sum,
}

/// One entry of a descriptor's `Fields`: a struct's field, or a sum's variant.
struct Member<'a> {
    name: &'a str,
    ty: Type,
    offset: u64,
    is_exported: bool,
}

impl Lowerer<'_, '_> {
    pub(super) fn descriptor(&mut self, ty: Type) -> DataId {
        let name = || format!("type {}", self.program.runtime_type_name(ty));
        *self.dynamic_types.descriptors.entry(ty).or_insert_with(|| self.statics.reserve(name()))
    }

    pub(super) fn descriptor_reference(&mut self, ty: Type) -> Value {
        let descriptor = self.descriptor(ty);
        self.builder.address_of(mir::Type::Reference, Symbol::Data(descriptor))
    }

    /// Reaches whatever the descriptors will refer to, and says whether there were any new ones.
    pub(super) fn describe_new_types(&mut self) -> bool {
        let already = self.dynamic_types.described;
        while self.dynamic_types.are_inspected
            && let Some((&ty, _)) = self.dynamic_types.descriptors.get_index(self.dynamic_types.described)
        {
            self.describe_parts(&mut Image::default(), ty);
            self.dynamic_types.described += 1;
        }
        self.dynamic_types.described > already
    }

    pub(super) fn write_descriptors(&mut self) {
        self.write_columns();
        for (index, (ty, data)) in self.dynamic_types.descriptors.clone().into_iter().enumerate() {
            let mut image = Image::default();
            let descriptor_type = self.program.runtime_type("Type", &[]);
            image.extend_to(self.layout(descriptor_type).size);
            image.write_address(self.offset_in("Type", "self"), Symbol::Data(data));
            image.write(self.offset_in("Type", "index"), index as u64, 8);
            let (name, name_offset) = (self.program.runtime_type_name(ty), self.offset_in("Type", "Name"));
            self.statics.write_string(&mut image, name_offset, name.as_bytes());
            if self.dynamic_types.are_inspected {
                self.describe_parts(&mut image, ty);
            }
            self.statics.fill(data, image);
        }
    }

    fn offset_in(&mut self, record: &str, field: &str) -> u64 {
        self.runtime_field(record, field).offset
    }

    /// A field of a struct of the runtime.
    fn runtime_field(&mut self, record: &str, field: &str) -> FieldLayout {
        let ty = self.program.runtime_type(record, &[]);
        let TypeKind::Struct(fields) = self.structure(ty) else { unreachable!("`{record}` is a struct") };
        let index = fields.iter().position(|candidate| candidate.name.name == field);
        self.layout(ty).fields[index.expect("the runtime declares the field")].clone()
    }

    fn describe_parts(&mut self, image: &mut Image, ty: Type) {
        let layout = self.layout(ty);
        let kind = match self.structure(ty).clone() {
            TypeKind::Bool => Kind::Bool,
            TypeKind::Integer(integer) if integer.is_signed => Kind::Signed,
            TypeKind::Integer(_) => Kind::Unsigned,
            TypeKind::Float32 | TypeKind::Float64 => Kind::Float,
            TypeKind::String => Kind::String,
            TypeKind::Function(_) => Kind::Function,
            TypeKind::Interface(_) => Kind::Interface,
            TypeKind::Pointer(element) => {
                self.link(image, "Element", element);
                Kind::Pointer
            }
            TypeKind::Slice(element) => {
                self.link(image, "Element", element);
                Kind::Slice
            }
            TypeKind::Array { element, length } => {
                self.link(image, "Element", element);
                image.write(self.offset_in("Type", "Length"), length, 8);
                Kind::Array
            }
            TypeKind::Map { key, value } => {
                self.link(image, "Key", key);
                self.link(image, "Element", value);
                let next_entry = self.program.runtime_function(Runtime::NextEntry.name(), &[key, value]);
                let code = self.value_adapter(next_entry);
                self.link_function(image, "NextEntry", code);
                Kind::Map
            }
            TypeKind::Struct(fields) => {
                let members = fields.iter().zip(&layout.fields).map(|(field, placed)| Member {
                    name: &field.name.name,
                    ty: field.ty,
                    offset: placed.offset,
                    is_exported: field.name.private_to.is_none(),
                });
                self.list_members(image, &members.collect::<Vec<_>>());
                Kind::Struct
            }
            TypeKind::Sum(variants) => {
                let members = variants.iter().map(|variant| Member {
                    name: &variant.name,
                    ty: self.unpacked_type(&variant.fields),
                    offset: 0,
                    is_exported: true,
                });
                let members: Vec<Member> = members.collect();
                self.list_members(image, &members);
                let code = self.helper(Helper::Unpack(self.program.types().underlying(ty)));
                self.link_function(image, "Unpack", code);
                Kind::Sum
            }
            other => unreachable!("no interface holds {other:?}"),
        };
        image.write(self.offset_in("Type", "Kind"), kind as u64, 8);
        image.write(self.offset_in("Type", "Size"), layout.size, 8);
        image.write(self.offset_in("Type", "IsComparable"), u64::from(self.program.is_comparable(ty)), 1);
    }

    fn link(&mut self, image: &mut Image, field: &str, ty: Type) {
        let descriptor = self.descriptor(ty);
        image.write_address(self.offset_in("Type", field), Symbol::Data(descriptor));
    }

    fn link_function(&mut self, image: &mut Image, field: &str, code: mir::FunctionId) {
        let ty = self.runtime_field("Type", field).ty;
        let closure = self.closure_data(code, ty);
        image.write_address(self.offset_in("Type", field), Symbol::Data(closure));
    }

    fn list_members(&mut self, descriptor: &mut Image, members: &[Member]) {
        let field_type = self.program.runtime_type("Field", &[]);
        let (stride, count) = (self.layout(field_type).size, members.len() as u64);
        let [name, ty, offset, is_exported] =
            ["Name", "Type", "Offset", "IsExported"].map(|field| self.offset_in("Field", field));
        let mut image = Image::default();
        image.extend_to(stride * count);
        for (member, start) in members.iter().zip((0..).map(|position| position * stride)) {
            self.statics.write_string(&mut image, start + name, member.name.as_bytes());
            image.write_address(start + ty, Symbol::Data(self.descriptor(member.ty)));
            image.write(start + offset, member.offset, 8);
            image.write(start + is_exported, u64::from(member.is_exported), 1);
        }
        let slice = self.offset_in("Type", "Fields");
        descriptor.write_address(slice, Symbol::Data(self.statics.constant("fields", image)));
        descriptor.write(slice + 8, count, 8);
        descriptor.write(slice + 16, count, 8);
    }

    /// The struct as which a variant's fields are described. Anyone may see them.
    pub(super) fn unpacked_type(&mut self, fields: &[Field]) -> Type {
        let mut fields = fields.to_vec();
        fields.iter_mut().for_each(|field| field.name.private_to = None);
        self.program.types_mut().intern(TypeKind::Struct(fields.into()))
    }
}
