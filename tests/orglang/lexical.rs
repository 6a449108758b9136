//! Comments, names and literals.

use crate::builds::{Build, Tests};
use crate::command::{RUN, evaluate, fail, gives, prints, with_program};
use crate::needs::named;

pub const TESTS: Tests = named![
    comments_and_space_are_skipped,
    names_may_hold_symbols,
    keywords_are_reserved,
    numbers_take_a_sign_that_touches_them,
    strings_have_escapes,
    doc_strings_lose_their_margins,
    bad_source_is_reported_before_anything_runs,
];

fn comments_and_space_are_skipped(build: &Build) {
    prints(
        build,
        "# é\nprint 1; # print 2;\n###\nprint 3;\n ### still inside\n###\n \t\x0c\n  ### one line\nprint\n4",
        "14",
    );
    prints(build, "\u{feff}print 1;\r\n###\r\nx\r\n###\r\nprint \"#\"", "1#");
    prints(build, "", "");
    prints(build, "a:[k:7];print(a.k),@stdout", "7");
}

fn names_may_hold_symbols(build: &Build) {
    evaluate(
        build,
        "empty? : 1; ++n : 2; two-words : 3; $cost : 4; _x9 : 5; X : 6; x : 7; !$%&*-+=^~?/<>| : 8; >> : 9; o : 10",
        &[
            ("[empty? ++n two-words $cost _x9 X x !$%&*-+=^~?/<>|]", "[1 2 3 4 5 6 7 8]"),
            (">> + o", "19"),
            ("[ok?: 1].ok?", "1"),
            ("x+x", "Error"),
        ],
    );
}

fn keywords_are_reserved(build: &Build) {
    for word in ["true", "false", "resource", "this", "left", "right"] {
        fail(build, &[(&format!("{word} : 1"), &format!("1:1: `{word}` is reserved, and can't be bound"))]);
    }
}

fn numbers_take_a_sign_that_touches_them(build: &Build) {
    evaluate(
        build,
        "",
        &[
            ("[5 -2 +3]", "[5 -2 3]"),
            ("[5 - 2]", "[3]"),
            ("- 2", "-2"),
            ("007", "7"),
            ("[+2.50 -0.001]", "[2.50 -0.001]"),
            ("[6/8 -6/8 6/-8 -6/-8 +8/4]", "[3/4 -3/4 -3/4 3/4 2]"),
            ("2/3 ** 2", "4/9"),
            ("2 / 3 ** 2", "2/9"),
            ("5/0", "Error"),
            ("[[1 [2 3]]].0.1.0", "2"),
            ("1.k", "Error"),
            ("-123456789012345678901234567890.5", "-123456789012345678901234567890.5"),
        ],
    );
}

fn strings_have_escapes(build: &Build) {
    evaluate(
        build,
        "",
        &[
            (r#"["\n\t\r\\\"\0\u0001"]"#, r#"["\n\t\r\\\"\0\u0001"]"#),
            (r#""\u00e9\u{1F332}\u{41}""#, "é🌲A"),
            (r#""é🌲\n" + 0"#, "3"),
            (r#""""#, ""),
        ],
    );
}

fn doc_strings_lose_their_margins(build: &Build) {
    prints(
        build,
        "print \"\"\"\n\n    one\n      \"two\"\\t\n\n    three\n  \n\"\"\"",
        "one\n  \"two\"\t\n\nthree",
    );
    prints(
        build,
        "print \"\"\"\n    deep\n  shallow\n      \"\"\"; print \"\"\"\"\"\"; print \"\"\" x\"\"\"",
        "  deep\nshallowx",
    );
}

fn bad_source_is_reported_before_anything_runs(build: &Build) {
    fail(
        build,
        &[
            ("print 1;\n\"é\" 9lives", "2:5: a name can't start with a digit, and a number has no letters"),
            ("1e10", "1:1: a name can't start with a digit, and a number has no letters"),
            ("é : 1", "1:1: unexpected character 'é'"),
            ("\"a\nb\"", "1:1: this string doesn't end on its line"),
            (r#""""a"#, "1:1: this string is never closed"),
            (r#""a\q""#, r"1:3: unknown escape `\q`"),
            (r#""\ud800""#, r"1:2: `\u` needs a Unicode character's number, as in `\u00e9` or `\u{1F332}`"),
            (r#""\u{41""#, r"1:2: `\u` needs a Unicode character's number, as in `\u00e9` or `\u{1F332}`"),
            ("1;\n###\n ###", "2:1: this comment is never closed by `###` at the start of a line"),
            ("[1 (2", "1:4: this `(` is never closed"),
            ("[1)", "1:3: this `)` doesn't match the `[` at main.org:1:1"),
            ("1 }", "1:3: this `}` closes nothing"),
            ("1 + ;", "1:5: expected an expression, found `;`"),
            ("1.", "1:3: expected an expression, found the end of the file"),
            ("1 + * 2", "1:5: expected an expression, found `*`"),
            ("a : 1\nb : 2", "2:1: expected an operator or `;`, found `b`"),
            ("(1 2)", "1:4: expected an operator or `)`, found `2`"),
            ("resource 1", "1:10: expected `[` after `resource`, found `1`"),
            ("(1 + 1) : 2", "1:4: a computed key is allowed only in a table"),
        ],
    );
    let message = "main.org:1:3: the file is not valid UTF-8\n";
    gives(build, &with_program(""), &format!(r"printf '# \351' >main.org; {RUN}"), (1, "", message));
}
