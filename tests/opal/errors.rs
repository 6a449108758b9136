//! Bad source gets a place and a cause, and nothing runs.

use crate::builds::{Build, Tests};
use crate::harness::{fails, refuses, session};
use crate::needs::named;

pub const TESTS: Tests = named![
    the_parser_recovers_and_reports_every_error,
    an_open_string_spoils_only_its_own_line,
    a_function_is_used_for_what_it_gives,
    values_are_checked_while_planning,
    calls_and_decorators_are_checked_while_planning,
    extreme_files_meet_limits,
];

fn the_parser_recovers_and_reports_every_error(build: &Build) {
    let cases = [
        ("var = 1; var b = )", "5: expected a variable's name, found `=`\n2:18: expected a value, found `)`"),
        (
            "fun f(a: Text) { echo }",
            "10: expected String, Int, Float, Bool, Duration, Array or Map, found `Text`",
        ),
        ("fun f(a, a) = true", "5: there is already a function `f`\n4:10: there is already a parameter `a`"),
        ("{ var c = * }", "11: expected a value, found `*`"),
        ("{ fun g = true }", "3: a function can only be declared at the top level"),
        (
            "var d = 1s1m",
            "9: `1s1m` is not valid: a duration has whole counts of y, w, d, h, m, s, ms, us and ns, \
             in that order",
        ),
        ("var e = 300y", "9: `300y` is not valid: a duration can't be longer than 292 years"),
        ("var n = 99999999999999999999", "9: this number is too large"),
        ("var g = 1 2", "11: expected the end of the line, found `2`"),
        ("for x of [] { }", "7: expected `in`, found `of`"),
        ("when 1 { r\"(\" -> true }", "10: error parsing regexp: missing closing ): `(`"),
        ("when 1 { }", "10: expected a pattern, found `}`"),
        ("catch { }", "1: this `catch` belongs to nothing"),
        ("@nothing { }", "1: there is no decorator `@nothing`"),
        ("if false { @cmd.absent }", "12: there is no function `absent`"),
        ("@var.x", "1: `@var` is a value, and can't start a statement"),
        ("var r = @retry", "9: `@retry` does work, and has no value"),
        (
            "@retry(1, 2) { }",
            "11: expected `name=value`, as only the first argument may be positional, found `2`",
        ),
        ("@timeout(1s)", "13: expected `{`, found the end of the line"),
        ("@cmd.f | cat", "8: a pipe can only join shell commands, not decorators"),
        ("@shell(\"echo '@var.s'\")", "15: a value can't go in single quotes or after `\\`"),
        ("{ true && }", "8: expected a command after `&&`"),
        ("}", "1: expected a statement, found `}`"),
        ("try {", "5: this `{` is never closed"),
        ("/* open", "1: this comment is never closed"),
    ];
    let source: String = cases.iter().map(|(line, _)| format!("\n{line}")).collect();
    let errors: Vec<_> = (2..).zip(cases).map(|(line, (_, message))| format!("{line}:{message}")).collect();
    fails(build, &format!("echo ran{source}"), "", &errors.join("\n"));
}

fn an_open_string_spoils_only_its_own_line(build: &Build) {
    let next = "\n3:9: expected a value, found `)`";
    refuses(
        build,
        &[
            ("var s = \"open\nvar t = )", &format!("2:9: this string is never closed{next}")),
            (
                "echo é \"open\nvar t = )",
                &format!("2:8: the command ends before the `\"` that would close this{next}"),
            ),
            (
                "var s = 1 + * 'a\nb'\nvar t = )",
                "2:13: expected a value, found `*`\n4:9: expected a value, found `)`",
            ),
        ],
    );
}

fn a_function_is_used_for_what_it_gives(build: &Build) {
    refuses(
        build,
        &[
            ("fun f = 1 + 2\n@cmd.f", "3:1: `f` gives a value, and has nothing to run"),
            ("fun f = ls\nvar a = @cmd.f()", "3:9: `f` does work, and has no value"),
            ("fun f = @cmd.f() + 1\nvar a = @cmd.f()", "2:9: functions can't recurse: f -> f"),
            ("var a = @cmd.absent()", "2:9: there is no function `absent`"),
            ("fun f = 1 + )", "2:13: expected a value, found `)`"),
        ],
    );
}

fn values_are_checked_while_planning(build: &Build) {
    refuses(
        build,
        &[
            ("echo @var.absent", "2:6: there is no variable `absent`"),
            ("{ var a }\na += 1", "3:1: there is no variable `a`"),
            ("var a; var a", "2:12: `a` is already declared in this block"),
            ("echo @env.OPAL_UNSET", "2:6: the environment variable `OPAL_UNSET` is not set"),
            ("var a = 1 / 0", "2:11: division by zero"),
            ("var a = 1.5 % 0", "2:13: division by zero"),
            ("var a = 9223372036854775807 + 1", "2:29: the result is too large"),
            ("var a = 1s + 1", "2:12: `+` doesn't apply to Duration and Int"),
            ("var a = '1' == 1", "2:13: `==` doesn't apply to String and Int"),
            ("if 1 { }", "2:4: a condition must be Bool, not Int"),
            ("for a in 3 { }", "2:10: `for` needs an Array or a Map, not Int"),
            ("var a = [1]\necho @var.a[1]", "3:12: this Array has no `[1]`"),
        ],
    );
}

fn calls_and_decorators_are_checked_while_planning(build: &Build) {
    refuses(
        build,
        &[
            ("fun f(n: Int) { }\n@cmd.f(n='1')", "3:10: `n` must be Int, not String"),
            ("fun f(s = 'hi') { }\n@cmd.f(s=1)", "3:10: `s` must be String, not Int"),
            ("fun f(n) { }\n@cmd.f", "3:1: `f` needs a value for `n`"),
            ("fun f(n) { }\n@cmd.f(m=1)", "3:8: `@cmd.f` has no parameter `m`; it takes n"),
            ("fun f(n) { }\n@cmd.f(1, n=1)", "3:11: `n` is given twice"),
            ("fun f = @cmd.g\nfun g = @cmd.f\n@cmd.f", "3:9: functions can't recurse: f -> g -> f"),
            ("fun f = echo @var.a\n{ var a\n@cmd.f }", "2:14: there is no variable `a`"),
            ("@retry(101) { }", "2:8: `attempts` must be from 1 to 100"),
            ("@retry(backoff='odd') { }", "2:16: `backoff` must be one of exponential, linear, constant"),
            ("@timeout { }", "2:1: `@timeout` needs a value for `duration`"),
            ("@timeout(5) { }", "2:10: `duration` must be Duration, not Int"),
            ("@workdir { }", "2:1: `@workdir` needs a value for `path`"),
        ],
    );
}

fn extreme_files_meet_limits(build: &Build) {
    let nested = format!("var a = {}", "(".repeat(100_000));
    let doubling = format!("var s = 'x'\nfor n in [{}] {{\ns += s }}", "0,".repeat(64));
    refuses(
        build,
        &[
            (&nested, "2:209: nesting is deeper than the limit of 200 levels"),
            (&doubling, "4:1: the result is too large"),
        ],
    );
    let expected = "<stdin>:1:6: the file must be UTF-8 text, but has the byte 0xff\n1\n";
    session(build, "", r"printf 'echo \377' | opal -f - 2>&1; echo $?", expected);
}
