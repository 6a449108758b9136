//! Interface values: a table, and a data word.
//!
//! A table holds the descriptor of the value's type, and then its methods. A descriptor starts with
//! its own address, and so is the table for `any`. The data word is the value itself if that is a
//! single reference, and otherwise refers to a box.
//!
//! The whole program is known, so no table is made at run time. Each type that can be in an
//! interface has a number, and each question about one ("which is its table for `Stringer`?", "how
//! is it compared?") has a *column*: an array of the answers, by that number.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::smallvec;

use super::Lowerer;
use super::data::Image;
use super::helper::Helper;
use super::memory::{Memory, Operand};
use super::nil_receiver::Guard;
use super::regions::Holder;
use super::runtime::Runtime;
use crate::check::typed::{self, Expression};
use crate::check::types::{MemberName, Method, Signature, Type, TypeKind};
use crate::mir::{self, Address, Binary, Comparison, Constant, DataId, Operation, Region, Symbol, Value};

/// Where a descriptor keeps its type's number.
pub const INDEX_OFFSET: i32 = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Column {
    /// The table for an interface, or nil if the type doesn't satisfy it.
    Table(Type),
    /// For a pointer, the same with [guarded](super::nil_receiver) methods.
    GuardedTable(Type),
    /// A string: the name of a method of the interface that the type lacks.
    MissingMethod(Type),
    /// A function of two data words.
    Equal,
    /// A function of a data word and a seed.
    Hash,
}

#[derive(Default)]
pub struct DynamicTypes {
    /// Every type that has a descriptor, by number.
    pub descriptors: IndexMap<Type, DataId, FxBuildHasher>,
    /// Whether the library looks inside descriptors.
    pub are_inspected: bool,
    /// How many of the descriptors have had their parts described.
    pub described: usize,
    columns: IndexMap<Column, (DataId, Vec<Option<Symbol>>), FxBuildHasher>,
    /// By type, and the underlying type of the interface without its tags.
    tables: FxHashMap<(Type, Type), Option<DataId>>,
}

/// The outcome of asking whether an interface holds a type.
pub struct TypeTest {
    pub holds: Value,
    /// If that type is an interface, the table for it.
    table: Value,
}

impl Lowerer<'_, '_> {
    pub(super) fn methods(&self, interface: Type) -> Option<Arc<[Method]>> {
        match self.structure(interface) {
            TypeKind::Interface(methods) => Some(methods.clone()),
            _ => None,
        }
    }

    pub(super) fn is_own_data_word(&self, ty: Type) -> bool {
        matches!(self.structure(ty), TypeKind::Pointer(_) | TypeKind::Map { .. } | TypeKind::Function(_))
    }

    /// The `Error` or `String` method by which a type prints.
    pub(super) fn text_method(&mut self, ty: Type) -> Option<typed::FunctionId> {
        let signature = Signature { parameters: Vec::new(), results: vec![Type::STRING], is_variadic: false };
        let method_type = self.program.types_mut().intern(TypeKind::Function(Arc::new(signature)));
        ["Error", "String"].into_iter().find_map(|name| {
            let name = MemberName { name: name.into(), private_to: None };
            self.program.implementation(ty, &Method { name, ty: method_type })
        })
    }

    pub(super) fn table(&mut self, ty: Type, interface: Type) -> Option<DataId> {
        let key = (ty, self.program.types().untagged_underlying(interface));
        if let Some(&table) = self.dynamic_types.tables.get(&key) {
            return table;
        }
        let table =
            self.method_entries(ty, interface).map(|entries| self.write_table(ty, interface, &entries));
        self.dynamic_types.tables.insert(key, table);
        table
    }

    fn guarded_table(&mut self, ty: Type, interface: Type) -> Option<DataId> {
        let TypeKind::Pointer(_) = self.structure(ty) else { return None };
        let entries = self.method_entries(ty, interface)?.into_iter();
        let guarded: Vec<_> =
            entries.map(|method| self.helper(Helper::Guarded(Guard::of_method(method)))).collect();
        Some(self.write_table(ty, interface, &guarded))
    }

    /// The code of each method, unless the type doesn't satisfy the interface.
    fn method_entries(&mut self, ty: Type, interface: Type) -> Option<Vec<mir::FunctionId>> {
        let methods = self.methods(interface).expect("tables are for interfaces");
        let functions: Vec<_> =
            methods.iter().map(|method| self.program.implementation(ty, method)).collect::<Option<_>>()?;
        let entry = |function| match self.is_own_data_word(ty) {
            true => self.declare(function),
            false => self.helper(Helper::BoxedMethod(function)),
        };
        Some(functions.into_iter().map(entry).collect())
    }

    fn write_table(&mut self, ty: Type, interface: Type, entries: &[mir::FunctionId]) -> DataId {
        let descriptor = self.descriptor(ty);
        if entries.is_empty() {
            return descriptor;
        }
        let mut image = Image::default();
        image.write_address(0, Symbol::Data(descriptor));
        let methods = self.methods(interface).expect("tables are for interfaces");
        for ((&code, method), position) in entries.iter().zip(methods.iter()).zip(1..) {
            let family = self.method_family(method);
            self.join_family(code, family);
            image.write_address(8 * position, Symbol::Function(code));
        }
        self.statics.add(
            format!("table of {}", self.program.runtime_type_name(ty)),
            image.size(),
            image,
            false,
        )
    }

    fn missing_method(&mut self, ty: Type, interface: Type) -> Option<DataId> {
        let methods = self.methods(interface)?;
        let missing = methods.iter().find(|method| self.program.implementation(ty, method).is_none())?;
        let mut image = Image::default();
        self.statics.write_string(&mut image, 0, missing.name.name.as_bytes());
        Some(self.statics.constant("name", image))
    }

    fn load_constant(&mut self, base: Value, offset: i32) -> Value {
        self.builder
            .emit(Operation::Load(Address { base, offset, region: Region::IMMUTABLE }), mir::Type::I64)
    }

    pub(super) fn method_code(&mut self, table: Value, method: usize) -> Value {
        self.load_constant(table, 8 * (method as i32 + 1))
    }

    /// A column's entry for the type of a table that is not nil.
    pub(super) fn look_up(&mut self, column: Column, table: Value) -> Value {
        let entry = self.dynamic_types.columns.entry(column);
        let (data, _) = entry.or_insert_with(|| (self.statics.reserve("column".into()), Vec::new()));
        let start = self.builder.address_of(mir::Type::I64, Symbol::Data(*data));
        let descriptor = self.load_constant(table, 0);
        let index = self.load_constant(descriptor, INDEX_OFFSET);
        let bytes = self.builder.binary_with(Binary::Multiply, index, 8);
        let entry = self.builder.offset(start, bytes);
        self.load_constant(entry, 0)
    }

    /// Brings descriptors and columns up to date with what has been lowered, and says whether that
    /// added anything.
    pub(super) fn extend_dynamic_types(&mut self) -> bool {
        let mut has_grown = self.describe_new_types();
        for position in 0..self.dynamic_types.columns.len() {
            let (&column, (_, entries)) =
                self.dynamic_types.columns.get_index(position).expect("it is in range");
            let new_types: Vec<Type> =
                self.dynamic_types.descriptors.keys().skip(entries.len()).copied().collect();
            for ty in new_types {
                let entry = match column {
                    _ if self.methods(ty).is_some() => None,
                    Column::Table(interface) => self.table(ty, interface).map(Symbol::Data),
                    Column::GuardedTable(interface) => self.guarded_table(ty, interface).map(Symbol::Data),
                    Column::MissingMethod(interface) => self.missing_method(ty, interface).map(Symbol::Data),
                    Column::Equal => Some(Symbol::Function(self.helper(Helper::EqualData(ty)))),
                    Column::Hash => Some(Symbol::Function(self.helper(Helper::HashData(ty)))),
                };
                self.dynamic_types.columns[position].1.push(entry);
                has_grown = true;
            }
        }
        has_grown
    }

    pub(super) fn write_columns(&mut self) {
        for (data, entries) in self.dynamic_types.columns.values() {
            let mut image = Image::default();
            image.extend_to(8 * entries.len() as u64);
            for (entry, position) in entries.iter().zip(0..) {
                if let Some(symbol) = *entry {
                    image.write_address(8 * position, symbol);
                }
            }
            self.statics.fill(*data, image);
        }
    }

    pub(super) fn make_interface(&mut self, operand: &Operand, from: Type, to: Type) -> Operand {
        let table = self.table(from, to).expect("the type satisfies the interface");
        let data = self.data_word(operand, from);
        Operand::of(&[self.builder.address_of(mir::Type::I64, Symbol::Data(table)), data])
    }

    pub(super) fn data_word(&mut self, operand: &Operand, ty: Type) -> Value {
        match operand {
            _ if self.is_own_data_word(ty) => operand.scalar(),
            Operand::Shared(object) => *object,
            _ => self.static_box(operand, ty).unwrap_or_else(|| {
                self.boxed(operand, ty, Holder::Frozen(self.program.types().underlying(ty)))
            }),
        }
    }

    /// A box never changes, so that of a constant can be data.
    fn static_box(&mut self, operand: &Operand, ty: Type) -> Option<Value> {
        let layout = self.layout(ty);
        let mut image = Image::default();
        for (leaf, &value) in layout.leaves.as_ref()?.iter().zip(operand.values()) {
            match self.builder.function.values[value].constant? {
                Constant::Bits(bits) => image.write(leaf.offset, bits, leaf.ty.size()),
                Constant::Address(symbol) => image.write_address(leaf.offset, symbol),
                Constant::Destructor(_) => return None,
            }
        }
        image.extend_to(layout.size.max(1));
        let data = self.statics.constant("box", image);
        Some(self.builder.address_of(mir::Type::Reference, Symbol::Data(data)))
    }

    /// The value of a type that is not an interface, from its data word.
    pub(super) fn unbox(&mut self, data: Value, ty: Type) -> Operand {
        match self.is_own_data_word(ty) {
            true => Operand::one(data),
            false => self.load(Memory::at(data, Holder::Unknown), ty),
        }
    }

    /// Converts an interface to one that it satisfies.
    pub(super) fn change_interface(&mut self, operand: &Operand, to: Type) -> Operand {
        let [table, data] = operand.parts();
        Operand::of(&[self.other_table(table, to), data])
    }

    /// The table for another interface of the same type; nil if there is none, or `table` is nil.
    pub(super) fn other_table(&mut self, table: Value, interface: Type) -> Value {
        let interface = self.program.types().underlying(interface);
        let is_set = self.builder.compare_with(Comparison::NotEqual, table, 0);
        let find = |this: &mut Self| match interface {
            Type::ANY => smallvec![this.load_constant(table, 0)],
            _ => smallvec![this.look_up(Column::Table(interface), table)],
        };
        self.choose(is_set, find, |this| smallvec![this.builder.integer(0)])[0]
    }

    pub(super) fn test_type(&mut self, interface: &Operand, from: Type, wanted: Type) -> TypeTest {
        let [table, _] = interface.parts();
        if self.methods(wanted).is_some() {
            let table = self.other_table(table, wanted);
            return TypeTest { holds: self.builder.compare_with(Comparison::NotEqual, table, 0), table };
        }
        let holds = match self.table(wanted, from) {
            Some(wanted) => {
                let wanted = self.builder.address_of(mir::Type::I64, Symbol::Data(wanted));
                self.builder.compare(Comparison::Equal, table, wanted)
            }
            None => self.builder.boolean(false),
        };
        TypeTest { holds, table }
    }

    fn asserted(&mut self, interface: &Operand, test: &TypeTest, wanted: Type) -> Operand {
        let [_, data] = interface.parts();
        match self.methods(wanted) {
            Some(_) => Operand::of(&[test.table, data]),
            None => self.unbox(data, wanted),
        }
    }

    pub(super) fn assert_type(&mut self, operand: &Expression, wanted: Type) -> Operand {
        let interface = self.evaluate(operand);
        let test = self.test_type(&interface, operand.ty, wanted);
        let failure = self.helper(Helper::FailedAssertion { from: operand.ty, wanted });
        let arguments = smallvec![interface.values()[0]];
        self.builder.perform(Operation::Check { condition: test.holds, failure, arguments });
        self.asserted(&interface, &test, wanted)
    }

    pub(super) fn fail_assertion(&mut self, table: Value, from: Type, wanted: Type) {
        let held = self.dynamic_type(table);
        let [from_type, wanted_type] = [from, wanted].map(|ty| self.descriptor_reference(ty));
        if self.methods(wanted).is_some() {
            let is_set = self.builder.compare_with(Comparison::NotEqual, table, 0);
            self.when(is_set, |this| {
                let name = this.look_up(Column::MissingMethod(wanted), table);
                let name = this.load(Memory::at(name, Holder::Unknown), Type::STRING);
                this.fail(Runtime::PanicMissingMethod, &[&[held, wanted_type], name.values()].concat());
            });
        }
        self.fail(Runtime::PanicTypeAssertion, &[held, from_type, wanted_type]);
    }

    pub(super) fn try_assert_type(&mut self, operand: &Expression, wanted: Type) -> [Operand; 2] {
        let interface = self.evaluate(operand);
        let test = self.test_type(&interface, operand.ty, wanted);
        [
            self.value_or_zero(test.holds, wanted, |this| this.asserted(&interface, &test, wanted)),
            Operand::one(test.holds),
        ]
    }

    /// The descriptor of what an interface holds, as a pointer; nil if the interface is.
    pub(super) fn dynamic_type(&mut self, table: Value) -> Value {
        let is_set = self.builder.compare_with(Comparison::NotEqual, table, 0);
        let address = Address { base: table, offset: 0, region: Region::IMMUTABLE };
        let load =
            |this: &mut Self| this.builder.emit_many(Operation::Load(address), &[mir::Type::Reference]);
        self.choose(is_set, load, |this| smallvec![this.builder.nil()])[0]
    }
}
