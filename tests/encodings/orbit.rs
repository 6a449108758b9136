//! The `orbit` command.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use serde_json::{Value, json};

use crate::builds::{Build, Tests};
use crate::commands::{check_encodings, fails, prints};
use crate::needs::named;
use crate::sandbox::Sandbox;

pub const TESTS: Tests = named![
    eval_prints_json_unless_asked_otherwise,
    parse_and_ast_print_the_tree_without_evaluating_it,
    errors_name_their_place_and_stage,
    bad_usage_has_status_2,
    other_encodings_are_named,
    nesting_is_limited,
    format_alone_leaves_the_file,
    write_swaps_in_a_whole_file_behind_its_link,
    a_failed_write_changes_nothing,
];

const UNTIDY: &str = "b{c:1.0} # why\na:\"no\"";
const TIDY: &str = "a: \"no\"\nb {\n    c: 1.0\n} # why\n";

fn eval_prints_json_unless_asked_otherwise(build: &Build) {
    let sandbox = Sandbox::new(&[("a.orb", UNTIDY), ("-a", UNTIDY)]);
    for line in ["orbit eval a.orb", "orbit eval a.orb --json", "orbit eval - <a.orb", "orbit eval -- -a"] {
        prints(build, &sandbox, line, "{\n  \"b\": {\n    \"c\": 1.0\n  },\n  \"a\": \"no\"\n}\n");
    }
    prints(build, &sandbox, "orbit eval --yaml a.orb", "b:\n  c: 1.0\na: \"no\"\n");
}

fn parse_and_ast_print_the_tree_without_evaluating_it(build: &Build) {
    let sandbox = Sandbox::new(&[("a.orb", "a {} a {}")]);
    let block = |start: u32| {
        let span = json!({"start": start, "end": start + 4});
        json!({"kind": "Block", "name": "a", "body": [], "span": span})
    };
    let tree = build.run(&sandbox, "orbit ast a.orb").succeeds();
    assert!(tree.starts_with("{\n  \"kind\": \"Document\",\n") && tree.ends_with("}\n"), "{tree}");
    assert_eq!(
        serde_json::from_str::<Value>(&tree).unwrap(),
        json!({"kind": "Document", "body": [block(0), block(5)], "span": {"start": 0, "end": 9}})
    );
    prints(build, &sandbox, "orbit parse a.orb", &tree);
}

fn errors_name_their_place_and_stage(build: &Build) {
    let sandbox =
        Sandbox::new(&[("lex", "a: 1\nb: \"é\" ?"), ("parse", "a 1\nb: 2\nc: ]"), ("twice", "a: 1\n a {}")]);
    for command in ["parse", "ast", "eval", "format"] {
        fails(build, &sandbox, &format!("orbit {command} lex"), 1, "lex:2:8: lex error: ");
        fails(build, &sandbox, &format!("orbit {command} parse"), 1, "parse:1:3: parse error: ");
        fails(build, &sandbox, &format!("orbit {command} absent"), 1, "absent: no such file");
    }
    fails(build, &sandbox, "orbit parse parse", 1, "(bytes 2..3)\nparse:3:4: parse error: ");
    fails(build, &sandbox, "orbit eval - <twice", 1, "<stdin>:2:2: runtime error: duplicate key `a`");
    fails(build, &sandbox, "orbit eval .", 1, "is a directory");
}

fn bad_usage_has_status_2(build: &Build) {
    let sandbox = Sandbox::new(&[]);
    for (arguments, message) in [
        ("", "expected a command"),
        ("run a", "there is no command `run`"),
        ("eval", "takes one file"),
        ("eval a b", "takes one file"),
        ("eval --write a", "has no option --write"),
        ("eval --json --yaml a", "cannot be used together"),
        ("format --write -", "needs a file"),
    ] {
        fails(build, &sandbox, &format!("orbit {arguments}"), 2, message);
    }
    prints(build, &sandbox, "orbit --version", "orbit 0.1.0\n");
    prints(
        build,
        &sandbox,
        "orbit eval --help >help && head -n 1 help",
        "Usage: orbit COMMAND [OPTION] FILE\n",
    );
}

fn other_encodings_are_named(build: &Build) {
    for command in ["orbit eval", "orbit format"] {
        check_encodings(build, command, "# note\na: \"café\"\n");
    }
}

fn nesting_is_limited(build: &Build) {
    for (opening, closing) in [("[", "]"), ("{a:", "}")] {
        let nested = |depth| format!("a: {}1{}", opening.repeat(depth), closing.repeat(depth));
        let sandbox = Sandbox::new(&[("deepest", &nested(1000)), ("deeper", &nested(20_000))]);
        for command in ["parse", "eval", "eval --yaml", "eval --msgpack", "format"] {
            prints(build, &sandbox, &format!("orbit {command} deepest >output && test -s output"), "");
            fails(build, &sandbox, &format!("orbit {command} deeper"), 1, "the limit of 1000 levels");
        }
    }
}

fn format_alone_leaves_the_file(build: &Build) {
    let sandbox = Sandbox::new(&[("a.orb", UNTIDY)]);
    prints(build, &sandbox, "orbit format a.orb", TIDY);
    assert_eq!(sandbox.read("a.orb"), UNTIDY.as_bytes());
}

fn write_swaps_in_a_whole_file_behind_its_link(build: &Build) {
    let sandbox = Sandbox::new(&[("a.orb", UNTIDY)]);
    fs::set_permissions(sandbox.path("a.orb"), Permissions::from_mode(0o640)).unwrap();
    symlink("a.orb", sandbox.path("link")).unwrap();
    // A reader that opened the file beforehand still finds all of the old text.
    let output = build.run(&sandbox, "{ orbit format --write link && cat <&3; } 3<a.orb").succeeds();
    assert_eq!(output, format!("formatted link\n{UNTIDY}"));
    assert_eq!(sandbox.read("a.orb"), TIDY.as_bytes());
    assert_eq!(sandbox.path("a.orb").metadata().unwrap().mode() & 0o777, 0o640);
    assert!(sandbox.path("link").is_symlink());
    assert_eq!(sandbox.names(), ["a.orb", "link"]);
}

fn a_failed_write_changes_nothing(build: &Build) {
    let long = UNTIDY.repeat(1000);
    let sandbox = Sandbox::new(&[("bad", "a: ["), ("long", &long)]);
    fails(build, &sandbox, "orbit format --write bad", 1, "bad:1:4: ");
    fails(build, &sandbox, "trap '' XFSZ; ulimit -f 1; orbit format --write long", 1, "cannot rewrite long");
    assert_eq!(sandbox.read("bad"), b"a: [");
    assert_eq!(sandbox.read("long"), long.as_bytes());
    assert_eq!(sandbox.names(), ["bad", "long"]);
}
