//! Binding powers, operators that a program defines, and scope.

use crate::builds::{Build, Tests};
use crate::command::{RUN, evaluate, gives, prints, with_program};
use crate::needs::named;

pub const TESTS: Tests = named![
    built_in_operators_bind_by_their_powers,
    braces_make_operators,
    operators_recurse,
    powers_set_precedence_and_associativity,
    built_in_operators_can_be_refined,
    operators_compose_and_take_a_left_operand,
    scope_is_lexical,
    args_is_the_operand_until_it_is_bound,
];

fn built_in_operators_bind_by_their_powers(build: &Build) {
    evaluate(
        build,
        "add : { left + right }; twice : { right * 2 }; t : [3]",
        &[
            ("- 2 ** 2", "4"),
            ("2 ** t.0", "8"),
            ("2 * 3 ** 2", "18"),
            ("20 - 2 * 3 - 4", "10"),
            ("24 / 4 / 2", "3"),
            ("1 | 0 & 0", "true"),
            ("2 + 1 & 1", "3"),
            ("1 + 1 << 2", "8"),
            (r#""$0" $ 10 + 1"#, "3"),
            ("1 + 1 = 2", "true"),
            ("0 = 0 && 0", "false"),
            ("1 || 0 && 0", "true"),
            ("5 add 0 || 7", "6"),
            ("1 add 2 * 3 add 4", "11"),
            ("twice 3 + 1", "7"),
            ("1 + missing ?? 2", "3"),
            ("1 add 2, k: 3 add 4", "[3 k: 7]"),
            ("1, 2 -> twice", "[2 4]"),
        ],
    );
}

fn braces_make_operators(build: &Build) {
    evaluate(
        build,
        "
        twice : { right * 2 }; old : { args + 1 }; minus : { left - right }; alias : minus;
        steps : { a : right + 1; a * a; }; constant : { 9 }; lib : [minus: minus  twice: twice];
        apply : { left right }; pair : { [left right] }",
        &[
            ("[twice 4  twice(4)  twice twice 4  old 4  steps 2  constant()]", "[8 8 16 5 9 9]"),
            ("[9 minus 2  9 alias 2  9 minus 2 minus 3]", "[7 7 4]"),
            ("{ right.0 - right.1 }(9, 2)", "7"),
            ("{ right.b }(a: 1, b: 2)", "2"),
            ("9 { left - right } 2", "7"),
            ("9 lib.minus 2", "7"),
            ("lib.twice 4", "8"),
            ("twice apply 4", "8"),
            ("pair(1)", "[Error 1]"),
            ("[left right this]", "[Error Error Error]"),
            ("{} 1", "[]"),
            ("lib 1", "Error"),
        ],
    );
}

fn operators_recurse(build: &Build) {
    evaluate(
        build,
        "
        even : { (right = 0) ? [true: true  false: odd (right - 1)] };
        odd : { (right = 0) ? [true: false  false: even (right - 1)] };
        sum : { (right = 0) ? [true: 0  false: right + this (right - 1)] };
        gcd : { (right = 0) ? [true: left  false: right this left % right] }",
        &[("[even 10  odd 10]", "[true false]"), ("sum 20000", "200010000"), ("84 gcd 36", "12")],
    );
}

fn powers_set_precedence_and_associativity(build: &Build) {
    evaluate(build, "
        tight : 600{ left - right }601; rightwards : 250 { left - right } 240; leftwards : 50 { left - right } 60;
        loose : 100 { right * 10 }; single : 400 { left + right }; second : 50 { args } 60", &[("2 * 5 tight 3", "4"), ("9 rightwards 4 rightwards 1", "6"), ("9 leftwards 4 leftwards 1", "4"), ("9 leftwards 1 + 1", "7"), ("loose 1 + 2", "30"), ("2 * 3 single 4", "14"), ("1 second 2", "2")]);
}

fn built_in_operators_can_be_refined(build: &Build) {
    prints(build, "print (! 0); ! : 100 { right * 2 }; print (! 1 + 2)", "true6");
    prints(build, "f : { + : { left * right }; 2 + 3 * 4 - right }; print (f 1); print (2 + 3)", "235");
    prints(build, r#"- : { "negated" }; print (- 1); print (3 - 1)"#, "negated2");
}

fn operators_compose_and_take_a_left_operand(build: &Build) {
    evaluate(
        build,
        "twice : { right * 2 }; next : { right + 1 }; minus : { left - right }; both : twice o next; from9 : 9 |> minus",
        &[
            ("[both 3  (next o twice)(3)  from9 2]", "[8 7 7]"),
            ("(9 |> minus o twice) 2", "5"),
            ("[1 2] -> 10 |> *", "[10 20]"),
            ("[twice o 1  1 |> 2]", "[Error Error]"),
        ],
    );
}

fn scope_is_lexical(build: &Build) {
    prints(build, "x : 1; f : { x }; g : { x : 2; f 0 }; print (g 0); x : 3; print (f 0)", "13");
    prints(build, "x : 1; f : { x : x + right; x }; print (f 5); print x", "61");
    prints(build, "adder : { n : right; { n + right } }; a : adder 1; b : adder 10; print (a 1, b 1)", "211");
    prints(build, "a : b : 2; c : a, b -> { right + 1 }; print c", "33");
}

fn args_is_the_operand_until_it_is_bound(build: &Build) {
    evaluate(
        build,
        "args : 7; next : { args : args + 1; args }; nested : { args : 0; { args * 2 } right };
        apply : { args : { right + 10 }; args right }",
        &[
            ("args", "7"),
            ("next 1", "2"),
            ("nested 4", "8"),
            ("apply 1", "11"),
            ("{ [args: args + 1  twice: args * 2].twice } 2", "6"),
            ("(1, args: 2).args", "2"),
        ],
    );
    gives(build, &with_program("args : 1; @args -> @stdout"), &format!("{RUN} a b"), (0, "ab", ""));
}
