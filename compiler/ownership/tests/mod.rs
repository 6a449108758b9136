//! Each `.mir` file here holds cases for a pass, and its snapshot what the pass makes of them.

use super::{count, expand, promote, verify};
use crate::mir::parse::{listing, parse};
use crate::mir::{Module, Stage};

fn counted(mut module: Module, optimise: bool) -> Module {
    count(&mut module, optimise);
    verify(&module).unwrap_or_else(|violation| panic!("{violation}\n{}", listing(&module)));
    module
}

/// The cases must also count correctly without optimisation.
fn check(name: &str, text: &str, passes: fn(Module) -> Module) {
    counted(parse(text, Stage::Implicit), false);
    let output = listing(&passes(parse(text, Stage::Implicit)));
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(".");
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, output));
}

#[test]
fn objects() {
    check("objects", include_str!("objects.mir"), |mut module| {
        promote(&mut module);
        counted(module, true)
    });
}

#[test]
fn moves() {
    check("moves", include_str!("moves.mir"), |module| counted(module, true));
}

#[test]
fn borrows() {
    check("borrows", include_str!("borrows.mir"), |module| counted(module, true));
}

#[test]
fn expansion() {
    check("expansion", include_str!("expansion.mir"), |module| {
        let mut module = counted(module, true);
        expand(&mut module, true);
        module
    });
}

#[test]
fn the_verifier_finds_each_kind_of_fault() {
    let cases = [
        ("return", "v1 is never consumed"),
        ("release v1\n release v1\n return", "v1 is used where v1 holds no count"),
        ("release v0\n unreachable", "v0 is consumed but only borrowed"),
        (
            "v3: ref = load [v1+0 r20]\n release v1\n keep_alive v3\n return",
            "v3 is used where v1 holds no count",
        ),
        ("overwrite [v0+0 r20], v1\n return", "a store overwrites a reference that was not taken"),
        (
            "branch v2, b1, b2\n b1:\n release v1\n jump b2\n b2:\n return",
            "v1 holds a count on only some edges into b2",
        ),
    ];
    for (body, expected) in cases {
        let text =
            format!("function @f(ref, i8) {{\n b0(v0: ref, v2: i8):\n v1: ref = allocate 8\n {body}\n }}");
        let message = verify(&parse(&text, Stage::Counted)).unwrap_err().to_string();
        assert!(message.ends_with(expected), "{message}");
    }
}
