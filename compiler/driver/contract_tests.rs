//! Loads the embedded runtime, and holds it to what the compiler expects of it.

use super::load;
use crate::check;
use crate::lower::contract;
use crate::source::Sources;
use crate::syntax::package::Packages;

fn runtime() -> (Sources, Packages) {
    let file = tempfile::Builder::new().suffix(".ori").tempfile().unwrap();
    let mut sources = Sources::default();
    let loaded = load::load(file.path(), load::Loading::default(), &mut sources)
        .unwrap_or_else(|error| panic!("{error}"));
    (sources, loaded.packages)
}

#[test]
fn each_function_that_lowering_calls_has_its_signature() {
    let (sources, packages) = runtime();
    contract::assert_functions_are_declared(&mut check::check(&sources, &packages), &packages, &sources);
}

#[test]
fn each_intrinsic_is_provided() {
    let (sources, packages) = runtime();
    contract::assert_intrinsics_are_provided(&packages, &sources);
}

#[test]
fn shared_layouts_agree() {
    let (sources, packages) = runtime();
    contract::assert_layouts_agree(&mut check::check(&sources, &packages));
}
