//! Finds the test functions of a `*_test.ori` file.

use std::path::Path;

use crate::source::{self, FileId, Span};
use crate::syntax::ast::{Expression, ExpressionKind, FunctionDeclaration, Item};
use crate::syntax::{self};

#[derive(Default)]
pub struct TestFile {
    /// Its package clause ends in `_test`.
    pub is_outside: bool,
    pub tests: Vec<String>,
    /// The names of functions that are called like tests but can't be run as one.
    pub misdeclared: Vec<Span>,
    /// Whether it has errors, which may hide tests.
    pub is_faulty: bool,
}

pub fn is_test_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.ends_with(b"_test.ori") && !name.starts_with(b".")
}

impl TestFile {
    pub fn scan(bytes: &[u8]) -> TestFile {
        let decoded = source::decode(bytes.to_vec());
        if decoded.problem.is_some() {
            return TestFile { is_faulty: true, ..TestFile::default() };
        }
        let (tree, diagnostics) = syntax::parse(FileId::new(0), &decoded.text);
        let is_outside = tree.package.is_some_and(|clause| clause.name.ends_with("_test"));
        let mut file = TestFile { is_outside, ..TestFile::default() };
        for item in &tree.items {
            match item {
                Item::Function(function) if !is_named_as_test(function) => {}
                Item::Function(function) if takes_only_t(function) => {
                    file.tests.push(function.name.name.to_string())
                }
                Item::Function(function) => file.misdeclared.push(function.name.span),
                Item::Statement(_) => {}
            }
        }
        file.is_faulty = !diagnostics.is_empty() || !file.misdeclared.is_empty();
        file
    }
}

fn is_named_as_test(function: &FunctionDeclaration) -> bool {
    let rest = function.name.name.strip_prefix("Test");
    function.receiver.is_none() && rest.is_some_and(|rest| !rest.starts_with(char::is_lowercase))
}

fn takes_only_t(function: &FunctionDeclaration) -> bool {
    let is_t = |ty: &Expression| match &ty.kind {
        ExpressionKind::Star(target) => {
            matches!(&target.kind, ExpressionKind::Select { member, .. } if member.name == "T")
        }
        _ => false,
    };
    let [parameter] = function.signature.parameters.as_slice() else { return false };
    function.type_parameters.is_empty()
        && function.signature.results.is_empty()
        && !parameter.is_variadic
        && parameter.ty.as_ref().is_none_or(is_t)
}
