//! The limits on depth, and inputs that are long without being deep.

use super::parse;
use crate::syntax::{DEPTH_LIMIT, NESTING_LIMIT};

/// What the pipeline's worker threads have at the least.
const STACK_SIZE: usize = 32 << 20;

/// The messages for `start`, `count` times `opening`, `middle`, and `count` times `closing`.
fn messages([start, opening, middle, closing]: [&str; 4], count: u32) -> Vec<String> {
    let source = [start, &opening.repeat(count as usize), middle, &closing.repeat(count as usize)].concat();
    let parse_and_drop = move || parse(&source).1.into_iter().map(|error| error.message).collect();
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(parse_and_drop);
    thread.expect("a thread starts").join().expect("the parser doesn't panic")
}

#[test]
fn depth_is_limited() {
    let brackets = (NESTING_LIMIT, "brackets and blocks are nested more than 1000 deep");
    let types = (NESTING_LIMIT, "types or labels are nested more than 1000 deep");
    let operations = (DEPTH_LIMIT, "this expression is more than 10000 operations deep");
    let cases = [
        (["x = ", "(", "1", ")"], brackets),
        (["", "if x {\n", "", "}\n"], brackets),
        (["x = ", "[", "", "]"], brackets),
        (["var x ", "[]", "int", ""], types),
        (["var x ", "*", "int", ""], types),
        (["var x ", "func() ", "int", ""], types),
        (["", "outer:\n", "for {}", ""], types),
        (["x = ", "", "1", " +\n1"], operations),
        (["x = ", "!", "y", ""], operations),
        (["x = ", "", "y", ".next"], operations),
        (["x = ", "", "f", "()"], operations),
    ];
    for (parts, (limit, message)) in cases {
        assert_eq!(messages(parts, limit), [""; 0], "{parts:?}");
        assert_eq!(messages(parts, limit + 1), [message], "{parts:?}");
        assert_eq!(messages(parts, limit * 5), [message], "{parts:?}");
    }
}

#[test]
fn depth_adds_up_through_function_literals() {
    let chain = " + 1".repeat(DEPTH_LIMIT as usize / 2);
    let closing = format!(" }}(){chain}");
    assert_eq!(messages(["x = ", "func() { return ", "1", &closing], 1), [""; 0]);
    assert_eq!(messages(["x = ", "func() { return ", "1", &closing], 3).len(), 1);
}

#[test]
fn length_is_not_limited() {
    let cases = [
        ["if x {}", " else if y {}", "", ""],
        ["x = [", "1 + 2, ", "]", ""],
        ["switch {", "case x: f()\n", "}", ""],
    ];
    for parts in cases {
        assert_eq!(messages(parts, DEPTH_LIMIT * 2), [""; 0], "{parts:?}");
    }
}

#[test]
fn errors_are_limited() {
    for line in ["x y\n", ")\n", "x = 017\n", "@\n", "\"\n"] {
        assert_eq!(messages(["", line, "", ""], 2_000).len(), 100, "{line:?}");
    }
}
