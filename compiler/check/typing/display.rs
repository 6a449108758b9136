//! Writing types: in Ori's words for diagnostics, and in Go's for `%T`.

use crate::check::checker::Checker;
use crate::check::types::{IntegerType, NamedId, Signature, Type, TypeKind};

/// Generic code can build types whose names are exponentially long, so all are cut somewhere.
const DIAGNOSTIC_LIMIT: usize = 160;
const RUN_TIME_LIMIT: usize = 4096;

struct Writer<'c> {
    checker: &'c Checker<'c>,
    is_for_run_time: bool,
    text: String,
}

impl Checker<'_> {
    pub fn show(&self, ty: Type) -> String {
        self.write(false, |writer| writer.ty(ty))
    }

    pub fn show_at_run_time(&self, ty: Type) -> String {
        self.write(true, |writer| writer.ty(ty))
    }

    pub fn show_method(&self, name: &str, ty: Type) -> String {
        self.write(false, |writer| writer.method(name, ty))
    }

    fn write(&self, is_for_run_time: bool, work: impl FnOnce(&mut Writer)) -> String {
        let mut writer = Writer { checker: self, is_for_run_time, text: String::new() };
        work(&mut writer);
        if writer.is_full() { writer.text + "…" } else { writer.text }
    }
}

impl Writer<'_> {
    fn is_full(&self) -> bool {
        self.text.len() > if self.is_for_run_time { RUN_TIME_LIMIT } else { DIAGNOSTIC_LIMIT }
    }

    fn put(&mut self, text: &str) {
        if !self.is_full() {
            self.text.push_str(text);
        }
    }

    fn either(&mut self, in_diagnostics: &str, at_run_time: &str) {
        self.put(if self.is_for_run_time { at_run_time } else { in_diagnostics });
    }

    fn list<T>(&mut self, items: &[T], separator: &str, mut write: impl FnMut(&mut Self, &T)) {
        for (position, item) in items.iter().enumerate() {
            self.put(if position == 0 { "" } else { separator });
            write(self, item);
        }
    }

    fn braced<T>(&mut self, keyword: &str, items: &[T], write: impl FnMut(&mut Self, &T)) {
        self.put(keyword);
        self.either("{", if items.is_empty() { " {" } else { " { " });
        self.list(items, "; ", write);
        self.either("}", if items.is_empty() { "}" } else { " }" });
    }

    fn ty(&mut self, ty: Type) {
        if self.is_full() {
            return;
        }
        match self.checker.types.kind(ty) {
            TypeKind::Invalid => self.put("_"),
            TypeKind::Bool => self.put("bool"),
            &TypeKind::Integer(IntegerType { bits, is_signed }) => {
                self.put(if is_signed { "int" } else { "uint" });
                if bits != 64 {
                    self.put(&bits.to_string());
                }
            }
            TypeKind::Float32 => self.put("float32"),
            TypeKind::Float64 => self.either("float", "float64"),
            TypeKind::String => self.put("string"),
            TypeKind::Vector => self.put("vector"),
            &TypeKind::Pointer(target) => self.prefixed("*", target),
            &TypeKind::Array { element, length } => self.prefixed(&format!("[{length}]"), element),
            &TypeKind::Slice(element) => self.prefixed("[]", element),
            &TypeKind::Map { key, value } => {
                self.prefixed("map[", key);
                self.prefixed("]", value);
            }
            TypeKind::Struct(fields) => self.braced("struct", fields, |writer, field| {
                if !field.is_embedded {
                    writer.put(&field.name.name);
                    writer.put(" ");
                }
                writer.ty(field.ty);
                if let Some(tag) = &field.tag {
                    writer.put(&format!(" {:?}", String::from_utf8_lossy(tag)));
                }
            }),
            TypeKind::Function(_) => self.method("func", ty),
            TypeKind::Interface(_) if ty == Type::ANY => self.either("any", "interface {}"),
            TypeKind::Interface(methods) => self
                .braced("interface", methods, |writer, method| writer.method(&method.name.name, method.ty)),
            TypeKind::Sum(variants) => {
                self.braced("sum", variants, |writer, variant| writer.put(&variant.name))
            }
            &TypeKind::Named(id) => self.named(id),
            TypeKind::Tuple(parts) => self.tuple(parts),
        }
    }

    fn prefixed(&mut self, prefix: &str, ty: Type) {
        self.put(prefix);
        self.ty(ty);
    }

    fn tuple(&mut self, parts: &[Type]) {
        self.put("(");
        self.list(parts, ", ", |writer, &part| writer.ty(part));
        self.put(")");
    }

    fn named(&mut self, id: NamedId) {
        let (named, packages) = (self.checker.types.named(id), self.checker.packages);
        match named.package {
            Some(package) if package == packages.main => self.either("", "main."),
            Some(package) => self.put(&format!("{}.", packages.all[package].name)),
            None => {}
        }
        self.put(&named.name);
        // A diagnostic about a local type already says which instance of the function it is in.
        let outer = if self.is_for_run_time { &named.outer_arguments[..] } else { &[] };
        let lists: Vec<&[Type]> =
            [outer, &named.arguments].into_iter().filter(|list| !list.is_empty()).collect();
        if !lists.is_empty() {
            let comma = if self.is_for_run_time { "," } else { ", " };
            self.put("[");
            self.list(&lists, ";", |writer, list| {
                writer.list(list, comma, |writer, &argument| writer.ty(argument))
            });
            self.put("]");
        }
    }

    fn method(&mut self, name: &str, ty: Type) {
        self.put(name);
        let types = &self.checker.types;
        let TypeKind::Function(signature) = types.kind(ty) else { return };
        let Signature { parameters, results, is_variadic } = &**signature;
        let (fixed, rest) = parameters.split_at(parameters.len() - usize::from(*is_variadic));
        self.put("(");
        self.list(fixed, ", ", |writer, &parameter| writer.ty(parameter));
        if let &[rest] = rest {
            self.prefixed(
                if fixed.is_empty() { "..." } else { ", ..." },
                types.slice_element_of(rest).unwrap_or(rest),
            );
        }
        self.put(")");
        match results[..] {
            [] => {}
            [only] => self.prefixed(" ", only),
            _ => {
                self.put(" ");
                self.tuple(results);
            }
        }
    }
}
