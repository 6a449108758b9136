//! Resources, `->`, and the built-in devices.

use crate::builds::{Build, Tests};
use crate::command::{RUN, evaluate, gives, prints, with_program};
use crate::needs::named;

pub const TESTS: Tests = named![
    values_flow_to_standard_output_with_no_separator,
    tables_map_lazily,
    a_resource_yields_until_an_error,
    a_step_takes_each_datum_and_may_stop_the_flow,
    teardowns_run_last_in_reverse_order,
    standard_input_yields_lines,
    arguments_stream,
    sys_reads_and_writes_descriptors,
];

const COUNT: &str = "count : resource [next: { (right < left) ? [true: right] }];";

fn values_flow_to_standard_output_with_no_separator(build: &Build) {
    prints(
        build,
        r#""a" -> @stdout; 1/2 -> @stdout; [1 "b" [2 "c"] k: true] -> @stdout; 1 / 0 -> @stdout"#,
        r#"a1/21b[2 "c"]trueError"#,
    );
    prints(build, r#"print("a"); print(1, 2); [3 4] -> print"#, "a1234");
    gives(build, &with_program("1 -> @stderr"), RUN, (0, "", "1"));
}

fn tables_map_lazily(build: &Build) {
    evaluate(
        build,
        "loud : { print right; right * 2 }",
        &[
            ("4 -> { right + 1 } -> { right * 2 }", "10"),
            ("[1 2 k: 3] -> { right * 2 }", "[2 4 k: 6]"),
            ("([1 2 3] -> loud).1", "24"),
            ("([1 2 3] -> loud) + 0", "3"),
            ("[1 -> 2  1 -> @stdin  (@ 1)]", "[Error Error Error]"),
        ],
    );
    prints(build, r#"[1 2] -> { print "<"; right } -> { print ">"; right } -> @stdout"#, "<>1<>2");
}

fn a_resource_yields_until_an_error(build: &Build) {
    prints(build, &format!("{COUNT} 3 @ count -> {{ right * right }} -> @stdout"), "014");
    prints(build, &format!("{COUNT} 3 @ count -> {{ print right }}"), "");
    prints(build, &format!("{COUNT} 3 @ count -> {{ 1 / (right - 1) }} -> @stdout"), "-1Error1");
}

fn a_step_takes_each_datum_and_may_stop_the_flow(build: &Build) {
    prints(
        build,
        r#"
        tag : resource [setup: { "*" }  step: { print ("$0$1" $ [left right]) }];
        "hé" -> @tag; [1 [2]] -> @tag; 3 -> @tag"#,
        "*h*é*1*[2]*3",
    );
    prints(
        build,
        r#"
        endless : resource [next: { right }];
        print ((@endless -> @resource [step: { (right < 3) ? [true: print right] }]) ?? "stop")"#,
        "012stop",
    );
}

fn teardowns_run_last_in_reverse_order(build: &Build) {
    let noisy =
        r#"noisy : resource [setup: { print "+"; right }  teardown: { print left }]; 1 @ noisy; 2 @ noisy;"#;
    prints(build, &format!("{noisy} print 0"), "++021");
    gives(
        build,
        &with_program(&format!("{noisy}\n1/0")),
        RUN,
        (1, "++21", "main.org:2:1: division by zero\n"),
    );
    prints(build, r#"print ((@resource [setup: { 1 / 0 }  teardown: { print "x" }]) ?? "failed")"#, "failed");
}

fn standard_input_yields_lines(build: &Build) {
    let sandbox = with_program(r#"@stdin -> { "$0:$1" $ [(args * 1) args] } -> @stdout"#);
    gives(
        build,
        &sandbox,
        &format!(r"printf 'ab\n\n%070d' 0 | {RUN}"),
        (0, &format!("3:ab\n1:\n70:{:070}", 0), ""),
    );
}

fn arguments_stream(build: &Build) {
    let sandbox = with_program(r#"main : { @args -> { "<$0>" $ right } -> @stdout; print (right.1) }"#);
    gives(build, &sandbox, &format!("{RUN} a 'b c'"), (0, "<a><b c>b c", ""));
}

fn sys_reads_and_writes_descriptors(build: &Build) {
    let sandbox = with_program(
        r#"
        buffer : 8 @ mem;
        print (["read" 0 buffer 3] @ sys); ["write" 1 buffer -1] @ sys; ["write" 2 "stop" 2] @ sys;
        ["write" 3 "!" -1] @ sys; @stdin -> @stdout; print (["read" 0 buffer 3] @ sys)"#,
    );
    gives(build, &sandbox, &format!("printf abcde | {RUN} 3>other && cat other"), (0, "3abcde0!", "st"));
    evaluate(
        build,
        "",
        &[
            (r#"[["open" 1 "" 0] @ sys  ["write" 1] @ sys  ["write" -1 "" 0] @ sys]"#, "[Error Error Error]"),
            (
                r#"[["read" 0 "text" 1] @ sys  ["write" 1 "a" -2] @ sys  ["write" 99 "a" 1] @ sys]"#,
                "[Error Error Error]",
            ),
            ("[-1 @ mem  (10 ** 15) @ mem  4 @ mem + 0]", "[Error Error 4]"),
        ],
    );
}
