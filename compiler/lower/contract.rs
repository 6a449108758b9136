//! Checks that the runtime declares what lowering and code generation take for granted.

use super::closure::HEADER_SIZE;
use super::descriptor::Kind;
use super::interface::INDEX_OFFSET;
use super::layout::Layouts;
use super::runtime::{Intrinsic, Runtime, declared_name};
use crate::check::Program;
use crate::check::types::{Type, TypeKind};
use crate::mir::DESTRUCTOR_BITS;
use crate::source::Sources;
use crate::syntax::ast::Item;
use crate::syntax::package::{Package, Packages};

/// Each function of the package, from its name to the end of its signature.
fn declarations<'a>(package: &Package, sources: &'a Sources) -> Vec<&'a str> {
    let functions = package.files.iter().flat_map(|file| &file.syntax.items).filter_map(|item| match item {
        Item::Function(function) => Some(function),
        Item::Statement(_) => None,
    });
    functions.map(|function| sources.text(function.name.span.to(function.signature.span))).collect()
}

pub fn assert_functions_are_declared(program: &mut Program, packages: &Packages, sources: &Sources) {
    let declared = declarations(&packages.all[packages.runtime], sources);
    for &(function, wanted) in Runtime::ALL {
        assert_eq!(declared.iter().find(|&&found| declared_name(found) == function.name()), Some(&wanted));
        let type_parameters =
            wanted[function.name().len()..].strip_prefix('[').and_then(|rest| rest.split(']').next());
        let arguments = vec![Type::STRING; type_parameters.map_or(0, |list| list.split(',').count())];
        let instance = program.runtime_function(function.name(), &arguments);
        assert!(program.function(instance).is_some(), "{wanted}: {:#?}", program.take_diagnostics());
    }
}

pub fn assert_intrinsics_are_provided(packages: &Packages, sources: &Sources) {
    let provided: Vec<&str> = Intrinsic::ALL.iter().map(|&(_, declaration)| declaration).collect();
    assert_eq!(declarations(&packages.all[packages.intrinsic], sources), provided);
    for &(intrinsic, declaration) in Intrinsic::ALL {
        assert_eq!(Intrinsic::named(declared_name(declaration)), Some(intrinsic));
    }
}

pub fn assert_layouts_agree(program: &mut Program) {
    use Kind::*;
    for kind in
        [Bool, Signed, Unsigned, Float, String, Pointer, Array, Slice, Map, Struct, Function, Interface, Sum]
    {
        assert_eq!(program.runtime_constant(&format!("Kind{kind:?}")), Some(kind as i128), "{kind:?}");
    }
    assert_eq!(program.runtime_constant("destructorBits"), Some(DESTRUCTOR_BITS.into()));
    assert_eq!(program.runtime_constant("closureLinks"), Some(HEADER_SIZE.into()));

    let descriptor = program.runtime_type("Type", &[]);
    let layout = Layouts::default().of(program.types_mut(), descriptor);
    let TypeKind::Struct(fields) = program.types().structure(descriptor) else {
        panic!("`Type` is a struct")
    };
    let offsets =
        fields.iter().zip(&layout.fields).map(|(field, placed)| (field.name.name.as_str(), placed.offset));
    assert_eq!(offsets.take(2).collect::<Vec<_>>(), [("self", 0), ("index", INDEX_OFFSET as u64)]);
}
