//! The `moon` command.

use crate::builds::{Build, Tests};
use crate::commands::{check_encodings, fails, prints};
use crate::needs::named;
use crate::sandbox::Sandbox;

pub const TESTS: Tests = named![
    each_command_reads_a_file_or_standard_input,
    errors_name_their_place,
    bad_usage_has_status_1,
    other_encodings_are_named,
    nesting_and_expansion_are_limited,
];

const DOCUMENT: &str = "@wait: 90s\nb: [{t: @wait} x & y]\na: 2.0\n";

fn each_command_reads_a_file_or_standard_input(build: &Build) {
    let sandbox = Sandbox::new(&[("a.moon", DOCUMENT)]);
    let json = r#"{
    "a": 2,
    "b": [
        {
            "t": 90000000000
        },
        "x \u0026 y"
    ]
}
"#;
    for input in ["a.moon", "<a.moon", "- <a.moon"] {
        prints(build, &sandbox, &format!("moon check {input}"), "");
        prints(build, &sandbox, &format!("moon eval {input}"), "a: 2.0\nb: [{t: 1m30s} \"x & y\"]\n");
        prints(build, &sandbox, &format!("moon get b/0/t {input}"), "1m30s\n");
        prints(build, &sandbox, &format!("moon to json {input}"), json);
    }
}

fn errors_name_their_place(build: &Build) {
    let sandbox = Sandbox::new(&[("good", DOCUMENT), ("bad", "a: 1\né: @b"), ("complex", "a: 1\nz: [2i]")]);
    for command in ["check", "eval", "get a", "to json"] {
        fails(build, &sandbox, &format!("moon {command} bad"), 1, "bad:2:4: undefined variable `@b`");
    }
    fails(build, &sandbox, "moon check <bad", 1, "<stdin>:2:4: ");
    fails(build, &sandbox, "moon check absent", 1, "absent: no such file");
    fails(build, &sandbox, "moon to json complex", 1, "complex:2:1: the complex number at `z/0`");
    for path in ["wait", "b/2", "b/t", "a/0"] {
        fails(build, &sandbox, &format!("moon get {path} good"), 1, &format!("good: no value at `{path}`"));
    }
}

fn bad_usage_has_status_1(build: &Build) {
    let sandbox = Sandbox::new(&[]);
    for arguments in ["", "run", "get", "to", "to yaml", "eval a b"] {
        fails(build, &sandbox, &format!("moon {arguments}"), 1, "\nUsage: moon");
    }
    prints(build, &sandbox, "moon --help >help && head -n 1 help", "Usage: moon COMMAND [FILE]\n");
}

fn other_encodings_are_named(build: &Build) {
    check_encodings(build, "moon eval", "# note\na: \"café\nnoir\"\nb: bare\nc: <<END\nline\nEND\n");
}

fn nesting_and_expansion_are_limited(build: &Build) {
    let nested = |depth| format!("a: {}{}\n", "[".repeat(depth), "]".repeat(depth));
    let tenfold = |n: usize| format!("v{}: [{}]\n", n + 1, format!("@v{n} ").repeat(10));
    let sandbox = Sandbox::new(&[
        ("deepest", &nested(1000)),
        ("deeper", &nested(100_000)),
        ("indirect", &format!("{}b: [@a]", nested(1000))),
        ("exploding", &format!("v0: 0\n{}", (0..100).map(tenfold).collect::<String>())),
    ]);
    prints(build, &sandbox, "moon eval deepest", &nested(1000));
    prints(build, &sandbox, "moon to json deepest >output && wc -l <output", "2001\n");
    fails(build, &sandbox, "moon check deeper", 1, "deeper:1:1004: nesting is deeper than the limit of 1000");
    fails(
        build,
        &sandbox,
        "moon check indirect",
        1,
        "indirect:2:5: nesting is deeper than the limit of 1000",
    );
    fails(build, &sandbox, "moon to json exploding", 1, "variables expand the document past its size limit");
}
