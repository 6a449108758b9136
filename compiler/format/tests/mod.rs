//! Tests of the style, by example, and of the formatter's promises, on the project's own sources.

mod disturbed;

use super::{format, says_the_same};
use crate::source::FileId;
use crate::syntax;

#[track_caller]
fn formatted(text: &str) -> String {
    let once = format(FileId::new(0), text).unwrap_or_else(|errors| panic!("{}:\n{text}", errors[0].message));
    let twice = format(FileId::new(0), &once).expect("the result parses");
    let changes = similar::TextDiff::from_lines(&once, &twice).unified_diff().to_string();
    assert!(once == twice, "formatting again changes it:\n{changes}");
    once
}

#[test]
fn the_style_is_as_recorded() {
    assert_eq!(formatted(include_str!("style.ori")), include_str!("style.formatted"));
}

#[test]
fn a_file_may_have_no_code() {
    assert_eq!(formatted(""), "");
    assert_eq!(formatted("\n \n;\n"), "");
    assert_eq!(formatted("\n\n  // a  \n\n\n/* b */"), "// a\n\n/* b */\n");
    assert_eq!(formatted("#!/usr/bin/env oric\nprint( 1 )"), "#!/usr/bin/env oric\nprint(1)\n");
}

#[test]
fn syntax_errors_are_reported() {
    for text in ["x := (1", "x := 017", "/* x", "f(a\nb)"] {
        assert!(format(FileId::new(0), text).is_err(), "{text}");
    }
}

#[test]
fn a_changed_tree_or_comment_is_noticed() {
    let text = "x := a - -b // why\n";
    let original = syntax::parse_concrete(FileId::new(0), text).unwrap();
    assert!(says_the_same(&original, text, "x:=a- -b   // why"));
    for changed in ["x := a--b // why\n", "x := a - b // why\n", "x := a - -b\n", "x := a - -b // how\n"] {
        assert!(!says_the_same(&original, text, changed), "{changed}");
    }
}
