//! Arithmetic, comparisons and logic, and what they make of other values.

use crate::builds::{Build, Tests};
use crate::command::evaluate;
use crate::needs::named;

pub const TESTS: Tests = named![
    integers_have_any_size,
    fractions_are_exact,
    decimals_keep_their_scale,
    powers_are_exact_or_errors,
    sizes_and_booleans_count_as_numbers,
    comparisons_fold_leftwards,
    logic_uses_truthiness,
    errors_propagate_until_replaced,
];

fn integers_have_any_size(build: &Build) {
    evaluate(
        build,
        "most : 9223372036854775807; least : -9223372036854775808",
        &[
            ("most + 1", "9223372036854775808"),
            ("least - 1", "-9223372036854775809"),
            ("least + -1", "-9223372036854775809"),
            ("- least", "9223372036854775808"),
            ("least / -1", "9223372036854775808"),
            ("least % -1", "0"),
            ("4294967296 * 4294967296", "18446744073709551616"),
            ("[5].(most + 1 - most - 1)", "5"),
            ("(3 << 300000) / (1 << 300000)", "3"),
            ("3 ** 50", "717897987691852588770249"),
            ("10 ** 5000 / 10 ** 4998", "100"),
            ("[(++ 4) (-- 4) (7 % 3) (-7 % 3) (7 % -3)]", "[5 3 1 -1 1]"),
            (
                "[(1 << 70) (-5 >> 1) (8 << -2) (5 >> 10 ** 30) (1.5 << 1)]",
                "[1180591620717411303424 -3 2 0 Error]",
            ),
        ],
    );
}

fn fractions_are_exact(build: &Build) {
    evaluate(
        build,
        "",
        &[
            ("[(12 / 4) (6 / 4) (6 / -4)]", "[3 3/2 -3/2]"),
            ("1/3 + 1/6", "1/2"),
            ("2/3 * 3/2", "1"),
            ("1/3 - 0.5", "-1/6"),
            ("7/2 % 1/3", "1/6"),
            ("[(1 / 0) (1.5 / 0.0) (1 % 0) (0 ** -1)]", "[Error Error Error Error]"),
        ],
    );
}

fn decimals_keep_their_scale(build: &Build) {
    evaluate(
        build,
        "",
        &[
            ("0.1 + 0.2", "0.3"),
            ("1.250 - 0.25", "1.000"),
            ("1.5 * 0.20", "0.300"),
            ("- 0.50 * 2", "-1.00"),
            ("[(1.0 / 8) (1.0 / 125) (9.00 / 3) (1 / 0.5) (1.0 / 3)]", "[0.125 0.008 3.00 2.0 1/3]"),
            ("5.5 % 2", "1.5"),
            ("1.10 ** 2", "1.2100"),
        ],
    );
}

fn powers_are_exact_or_errors(build: &Build) {
    evaluate(
        build,
        "",
        &[
            ("2 ** 3 ** 2", "512"),
            ("[(2 ** -2) (0.5 ** -2) (0 ** 0) (3 ** 2.0)]", "[1/4 4.00 1 9]"),
            ("[(-1 ** (10 ** 30 + 1)) (1 ** 10 ** 30) (0 ** 10 ** 30)]", "[-1 1 0]"),
            ("[(49 ** 0.5) (-8/27 ** 2/3) (2.25 ** 1/2) (2 ** 1/2) (-4 ** 1/2)]", "[7 4/9 1.5 Error Error]"),
            ("(12345 ** 700) ** 1/700", "12345"),
        ],
    );
}

fn sizes_and_booleans_count_as_numbers(build: &Build) {
    evaluate(
        build,
        "",
        &[
            (r#""four" + "é""#, "5"),
            ("[7 8 k: 9] * 2", "6"),
            ("true + true - false", "2"),
            (r#"- "ab""#, "-2"),
            (r#""ab" ** [0 0 0] / "four""#, "2"),
            (r#"["cat" = "dog"  [1] < "ab"  true = 1  false >= ""]"#, "[true true true true]"),
            ("{ 1 } + 1", "Error"),
        ],
    );
}

fn comparisons_fold_leftwards(build: &Build) {
    evaluate(
        build,
        "",
        &[
            ("[1 = 1.0  1 = 2  1 <> 2  1 ~= 1  1/2 = 0.5]", "[true false true false true]"),
            (
                "[1 < 2  2 < 2  2 <= 2  3 <= 2  3 > 2  2 > 2  2 >= 2  1 >= 2]",
                "[true false true false true false true false]",
            ),
            ("2 ** 64 > 2 ** 63", "true"),
            ("4 < 9 < 2", "true"),
            ("9 > 4 > 2", "false"),
        ],
    );
}

fn logic_uses_truthiness(build: &Build) {
    evaluate(
        build,
        "",
        &[
            (r#"[(~ true) (~ 0) (! "") (~ [0]) (~ 0.0)]"#, "[false true true false true]"),
            (r#"[1 && "a"  1 && []  0 || 2  "" || false]"#, "[true false true false]"),
            ("[6 & 1  6 & 0  4 | 0  0 | 0  6 ^ 3  6 ^ 0]", "[true false true false false true]"),
            (r#"[false && print "x"  true || print "x"]"#, "[false true]"),
            (r#"false & print "x""#, "xfalse"),
            (r#"true | print "x""#, "xtrue"),
        ],
    );
}

fn errors_propagate_until_replaced(build: &Build) {
    evaluate(
        build,
        "bad : 1 / 0; zero : 0",
        &[
            (
                "[bad + 1  1 < bad  (- bad)  (~ bad)  bad && 1  0 || bad  1 | bad]",
                "[Error Error Error Error Error Error Error]",
            ),
            (
                r#"[bad.0  [1].bad  bad ? [true: 1]  "$0" $ bad  bad(1)  (@ bad)]"#,
                "[Error Error Error Error Error Error]",
            ),
            ("[bad ?? 1  zero ?? 1  false ?? 1  missing ?? 1]", "[1 0 false 1]"),
            (r#"[bad ?: 1  zero ?: 1  false ?: 1  "" ?: 1  [] ?: 1  "a" ?: 1]"#, r#"[1 1 1 1 1 "a"]"#),
            (r#"[2 ?? print "x"  2 ?: print "x"]"#, "[2 2]"),
            (r#"{ right ?? "handled" } bad"#, "handled"),
        ],
    );
}
