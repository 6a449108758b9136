//! Tables, selection, strings as tables, and interpolation.

use crate::builds::{Build, Tests};
use crate::command::{evaluate, prints};
use crate::needs::named;

pub const TESTS: Tests = named![
    brackets_and_commas_make_tables,
    bindings_take_no_position,
    entries_see_their_siblings,
    entries_are_computed_once_and_only_when_needed,
    strings_are_tables_of_characters,
    templates_take_positions_and_names,
];

fn brackets_and_commas_make_tables(build: &Build) {
    evaluate(
        build,
        "a : 1, 2; b : a, 3; c : b, 4; d : b, 5",
        &[
            (
                r#"[1 "a" k: 2 [true] "two words": [] 3: 1/2]"#,
                r#"[1 "a" [true] k: 2 "two words": [] 3: 1/2]"#,
            ),
            ("[a b c d]", "[[1 2] [1 2 3] [1 2 3 4] [1 2 3 5]]"),
            ("[4, 5, 6]", "[[4 5 6]]"),
            (r#"[4, "k" : 5, 6]"#, "[[4 6 k: 5]]"),
            ("[4, 5  6]", "[[4 5] 6]"),
            ("0, a", "[0 [1 2]]"),
            (r#""x", "y""#, r#"["x" "y"]"#),
            ("p: 1, q: 2", "[p: 1 q: 2]"),
            ("[k: 1], 2, k: 3", "[2 k: 3]"),
            ("[p: 1; q: 2;]", "[p: 1 q: 2]"),
            ("[{ 1 } stdout @stdout (@stdin -> { 1 })]", "[<operator> <resource> <instance> <stream>]"),
        ],
    );
}

fn bindings_take_no_position(build: &Build) {
    evaluate(
        build,
        r#"t : [7 "mode": "fast" 8 size: 2]; key : "size""#,
        &[
            ("[t.0 t.1 t.2 t.-1]", "[7 8 Error Error]"),
            (r#"[t.mode t."size" t.(key) t.key]"#, r#"["fast" 2 2 Error]"#),
            (r#"[key ? t  1 ? t  "absent" ? t]"#, "[2 8 Error]"),
            ("[(key): 1  (1 + 1): 2]", "[size: 1 2: 2]"),
            (r#"[0.5 ? [1/2: "half"]  1.0 ? t]"#, r#"["half" 8]"#),
            (r#"(1 < 2) ? [true: "yes" false: "no"]"#, "yes"),
            (r#"1 < 2 ? [true: "yes"]"#, "Error"),
            ("false ? [true: 1]", "Error"),
            ("[k: 1 k: 2]", "[k: 2]"),
        ],
    );
}

fn entries_see_their_siblings(build: &Build) {
    evaluate(
        build,
        "size : 10",
        &[
            ("[area: side * side  side: 3].area", "9"),
            ("[size: size + 1  twice: size * 2]", "[size: 11 twice: 22]"),
            ("[twice: { right * 2 }  twice 4].0", "8"),
            ("true ? [true: half  half: size / 2]", "5"),
        ],
    );
}

fn entries_are_computed_once_and_only_when_needed(build: &Build) {
    prints(
        build,
        r#"t : [(print "a") (print "b") k: print "c"]; print (t + 0); t.1; t.1; "k" ? t; t.k"#,
        "3bc",
    );
    prints(
        build,
        r#"false ? [true: print "a" false: print "b"]; t : [true: print "c" false: print "d"]; true ? t"#,
        "bc",
    );
    prints(build, "from : { [right (from (right + 1))] }; print ((from 5).1.1.0)", "7");
}

fn strings_are_tables_of_characters(build: &Build) {
    evaluate(
        build,
        r#"s : "né🌲""#,
        &[
            ("[s.0 s.1 s.2 s.3 s.k]", r#"["n" "é" "🌲" Error Error]"#),
            ("1 ? s", "é"),
            (r#"s -> { "<$0>" $ right }"#, r#"["<n>" "<é>" "<🌲>"]"#),
        ],
    );
}

fn templates_take_positions_and_names(build: &Build) {
    evaluate(
        build,
        "",
        &[
            (r#""$1-$0, $who!" $ ["a" 2.50 who: [1 "b"]]"#, r#"2.50-a, [1 "b"]!"#),
            (r#""$0th costs $$5 or $" $ 4"#, "4th costs $5 or $"),
            (r#""$0" $ ["$1" (print "x")]"#, "$1"),
            (r#""$absent" $ [1]"#, "Error"),
            ("1 $ [1]", "Error"),
        ],
    );
}
