//! Declares the named types of a program, with their methods.

use std::collections::HashSet;

use super::Generator;
use crate::code::{Code, code};
use crate::types::{Holding, Receiver, Sum, Type, comma_separated, without_arguments};

impl Generator {
    pub(super) fn declare_types(&mut self) {
        let mut generics = HashSet::new();
        for ty in self.palette.clone() {
            let declaration = match &ty {
                Type::Struct(record) if let Some((_, holdings)) = &record.generic => {
                    let name = without_arguments(&record.name);
                    if !generics.insert(name.to_owned()) {
                        continue;
                    }
                    generic_declaration(name, holdings)
                }
                Type::Struct(record) if record.name.ends_with('$') => {
                    let fields = record.fields.iter().enumerate().map(|(index, field)| {
                        match record.embedded == Some(index) {
                            true => format!("{field}\n"),
                            false => format!("{} {field}\n", record.field_name(index)),
                        }
                    });
                    let fields: String = fields.collect();
                    code!("type {ty} struct {{\n{fields}}}\n@", self.method_of(&ty, record.receiver))
                }
                Type::Distinct(distinct) => {
                    let underlying = &distinct.underlying;
                    code!("type {ty} {underlying}\n@", self.method_of(&ty, distinct.receiver))
                }
                Type::Interface(_) if ty.has_method() => {
                    let signature = &self.method;
                    code!("type {ty} interface {{\nstep{signature}\n}}")
                }
                Type::Sum(sum) => sum_declaration(sum),
                _ => continue,
            };
            self.declarations.push(declaration);
        }
    }

    fn method_of(&mut self, ty: &Type, receiver: Option<Receiver>) -> Code {
        match receiver {
            Some(Receiver::Value) => self.method_declaration(ty),
            Some(Receiver::Pointer) => self.method_declaration(&ty.pointer()),
            None => code!(""),
        }
    }
}

/// Its method `get` reads the first field, and `put` exchanges what the last one holds.
fn generic_declaration(name: &str, holdings: &[Holding]) -> Code {
    let spellings = holdings.iter().enumerate().map(|(index, holding)| match holding {
        Holding::Itself => (format!("m{index} T\n"), format!("x.m{index}")),
        Holding::Pointer => (format!("m{index} *T\n"), format!("*x.m{index}")),
        Holding::Slice => (format!("m{index} []T\n"), format!("x.m{index}[0]")),
        Holding::Array => (format!("m{index} [2]T\n"), format!("x.m{index}[1]")),
    });
    let (fields, places): (String, Vec<String>) = spellings.unzip();
    let (first, last) = (&places[0], &places[places.len() - 1]);
    code!(
        "type {name}[T any] struct {{
            {fields}}}
        func (x {name}[T]) get() T {{
            return {first}
        }}
        func (x *{name}[T]) put(value T) T {{
            old := {last}
            {last} = value
            return old
        }}"
    )
}

fn sum_declaration(sum: &Sum) -> Code {
    let field = |(index, ty): (usize, &Type)| match sum.argument.as_ref() == Some(ty) {
        true => format!("m{index} T"),
        false => format!("m{index} {ty}"),
    };
    let variants = sum.variants.iter().enumerate().map(|(index, fields)| match &fields[..] {
        [] => format!("V{index}\n"),
        _ => format!("V{index}({})\n", comma_separated(fields.iter().enumerate().map(field))),
    });
    let variants: String = variants.collect();
    let (name, parameters) =
        (without_arguments(&sum.name), if sum.argument.is_some() { "[T any]" } else { "" });
    code!("type {name}{parameters} sum {{\n{variants}}}")
}
