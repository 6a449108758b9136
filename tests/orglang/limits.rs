//! Programs that run away, and programs that run for long.

use crate::builds::{Build, Tests};
use crate::command::{RUN, fail, prints, with_program};
use crate::needs::named;

pub const TESTS: Tests = named![
    runaway_recursion_is_an_error,
    a_value_cannot_need_itself,
    absurd_sizes_are_errors,
    long_source_is_not_an_error,
    a_stream_releases_its_cycles,
    breaking_cycles_spares_what_is_still_in_use,
];

pub const SLOW_TESTS: Tests = named![
    runaway_tables_and_resources_are_errors,
    growing_operands_are_errors,
    deep_source_is_an_error,
    a_long_stream_runs_in_flat_memory,
];

const TOO_DEEP: &str = "the recursion is too deep: more than 400000 evaluations are in progress";

fn runaway_recursion_is_an_error(build: &Build) {
    fail(build, &[("f : { 1 + f right };\nf 0 ?? 1", &format!("1:7: {TOO_DEEP}"))]);
}

fn runaway_tables_and_resources_are_errors(build: &Build) {
    for program in [
        "f : { [(f right).0] }; (f 0).0",
        "r : resource [setup: { @r }]; @r",
        "r : resource [teardown: { @r; @r }]; @r",
        "r : resource [next: { @r -> @stdout }]; @r -> @stdout",
    ] {
        build.run(&with_program(program), RUN).fails(1, TOO_DEEP);
    }
}

fn a_value_cannot_need_itself(build: &Build) {
    fail(
        build,
        &[
            ("[a: b  b: a].a", "1:11: this value depends on itself"),
            ("t : [t.0]; t.0", "1:7: this value depends on itself"),
            ("t : [t]; print t", "1:10: can't print tables that are nested more than 10000 deep"),
        ],
    );
}

fn absurd_sizes_are_errors(build: &Build) {
    fail(
        build,
        &[
            ("9 ** 9 ** 9 ** 9", "1:8: the number is too large to compute"),
            ("1.0 ** 99999999", "1:5: the number is too large to compute"),
            ("1/2 ** 9999999", "1:5: the number is too large to compute"),
            ("3 / (1 << 300000)", "1:3: the number is too large to compute"),
            ("1 << 10 ** 20", "1:3: the number is too large to compute"),
        ],
    );
}

fn growing_operands_are_errors(build: &Build) {
    let growing = with_program("f : { f (right + 1) }; f (1 << 16000000)");
    build.run(&growing, RUN).fails(1, "main.org:1:7: the calls in progress have computed more than 1 GiB");
    let doubling = with_program(r#"f : { f ("$0$0" $ right) }; f "x""#);
    build.run(&doubling, RUN).fails(1, "main.org:1:17: the text is longer than 64 MiB");
}

fn deep_source_is_an_error(build: &Build) {
    for opening in ["(", "[", "{", "- ", "2 ** ", "a : "] {
        let sandbox = with_program(&format!("{}1", opening.repeat(50_000)));
        build.run(&sandbox, RUN).fails(1, "expressions are nested more than 2000 deep");
    }
}

fn long_source_is_not_an_error(build: &Build) {
    prints(build, &format!("print {}1{}", "(".repeat(500), ")".repeat(500)), "1");
    prints(build, &format!("print (0{})", " + 1".repeat(20_000)), "20000");
}

/// Each datum makes cycles through local operators, a table that names itself, and a returned closure.
const STREAM: &str = r#"
    adder : { n : right; add : { n + right }; add };
    work : {
        twice : { right * 2 };
        t : [a: twice right  b: a + 1  self: t  plus: adder a];
        u : (t, 1), t;
        [(t.self.plus (u.b))]
    };
    count : resource [next: { (right < left) ? [true: right] }];
    last : resource [step: { (right.0 > 4 * (left - 1)) ? [true: print (right.0)  false: 0] }];
"#;

fn stream(length: u32) -> String {
    format!("{STREAM} {length} @ count -> work -> {length} @ last")
}

fn a_stream_releases_its_cycles(build: &Build) {
    prints(build, &stream(2000), "7997");
}

fn a_long_stream_runs_in_flat_memory(build: &Build) {
    let limited = format!("ulimit -v 40000; {RUN}");
    assert_eq!(build.run(&with_program(&stream(300_000)), &limited).succeeds(), "1199997");

    let lines = with_program("@stdin -> { size : { right + 0 }; size right } -> @stdout");
    let line = format!("yes {} | head -n 500000 | ({limited}) | wc -c", "x".repeat(200));
    assert_eq!(build.run(&lines, &line).succeeds().trim(), "1500000");
}

fn breaking_cycles_spares_what_is_still_in_use(build: &Build) {
    prints(
        build,
        r#"
        adder : { n : right; add : { n + right }; add };
        churn : { (right = 0) ? [true: 0  false: (adder 1)(this (right - 1))] };
        build : { (right = 0) ? [true: []  false: (this (right - 1), adder right)] };
        chain : { (right = 0) ? [true: adder 0  false: (1 |> { left + right }) o adder 1 o this (right - 1)] };
        old : [(adder 5)];
        open : { word : [text: "end"]; @resource [teardown: { print (word.text) }]; 0 };
        { old.0; open 0; churn 3000 } 0;
        print (old.0 1, " ", (build 3000).1234 1, " ", (chain 3000) 0, " ")"#,
        "6 1236 6000 end",
    );
}
