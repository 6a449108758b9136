//! Shell commands: where they end, how they combine, and how values reach them.

use crate::builds::{Build, Tests};
use crate::harness::{fails, prints, refuses, session};
use crate::needs::named;

pub const TESTS: Tests = named![
    a_failing_line_stops_the_run_but_a_semicolon_goes_on,
    exit_ends_only_its_operand,
    exit_as_a_guard_or_in_a_compound_command_ends_the_line,
    operators_and_redirections_are_those_of_the_shell,
    decorators_chain_as_commands_do,
    the_first_token_tells_a_command_from_an_assignment,
    braces_and_comment_marks_are_protected,
    only_registered_decorators_outside_single_quotes_interpolate,
    a_value_is_text_in_every_context,
    where_the_shell_evaluates_text_a_value_must_be_an_integer,
    commands_read_standard_input,
    catch_runs_on_failure_and_finally_always,
];

fn a_failing_line_stops_the_run_but_a_semicolon_goes_on(build: &Build) {
    fails(build, "false; echo on\nexit 7\necho never", "on\n", "2:1: `exit 7` failed: exit status 7");
    fails(build, "kill -KILL $$", "", "1:1: `kill -KILL $$` failed: signal: killed");
}

fn exit_ends_only_its_operand(build: &Build) {
    prints(
        build,
        "exit 1 || echo a\nexit 2; echo b\ntrue && exit 3 || echo $?\nexit 0 && echo c",
        "a\nb\n3\nc\n",
    );
    prints(build, "cd /; X=1; exit 1; echo $PWD $X 'exit 1; a'\nfalse; exit || echo d", "/ 1 exit 1; a\nd\n");
    fails(build, "exit 4 && echo no", "", "1:1: `exit 4 && echo no` failed: exit status 4");
}

fn exit_as_a_guard_or_in_a_compound_command_ends_the_line(build: &Build) {
    for line in [
        "false || exit 5; echo no",
        "true; { echo -n; exit 5; }; echo no",
        "true; for a in 1 2; do if true; then true; fi; exit 5; done; echo no",
        "case a in a) true; exit 5;; esac; echo no",
    ] {
        fails(build, line, "", &format!("1:1: `{line}` failed: exit status 5"));
    }
}

fn operators_and_redirections_are_those_of_the_shell(build: &Build) {
    let source = "true || echo no && echo yes | tr y Y\nfalse | true
        echo one > file\necho two >> file\ncat file |\n  wc -l &&\n  echo con\\\ntinued";
    prints(build, source, "Yes\n2\ncontinued\n");
}

fn decorators_chain_as_commands_do(build: &Build) {
    let source = "fun good = echo good\nfun bad = false
        @cmd.bad && echo no || echo recovered
        @cmd.good || echo no && echo grouped
        @cmd.bad && echo no; echo anyway
        false || @cmd.good
        @retry(1) { false }; @log(\"after\")";
    prints(build, source, "recovered\ngood\ngrouped\nanyway\ngood\nafter\n");
}

fn the_first_token_tells_a_command_from_an_assignment(build: &Build) {
    let source = r#"var echo = 1
        CC=gcc printenv CC
        echo --flag
        /bin/echo absolute
        printf '#!/bin/sh\necho script\n' > try.sh; chmod +x try.sh
        ./try.sh
        true"#;
    prints(build, source, "gcc\n--flag\nabsolute\nscript\n");
}

fn braces_and_comment_marks_are_protected(build: &Build) {
    let source = r#"{ echo "}" '}' ${HOME:+set} $(echo }) {a,b} }
        echo a//b /*.none x/* // it's a comment
        echo kept /* dropped */ too # and this"#;
    prints(build, source, "} } set } a b\na//b /*.none x/*\nkept too\n");
}

fn only_registered_decorators_outside_single_quotes_interpolate(build: &Build) {
    let source = r#"var x = "v"
        echo 2>&1 a@var.x/b "@var.x()_c" '@var.x' \@var.x me@example.org @var $X
        @shell("echo @var.x | tr v V")"#;
    session(build, source, "X=shell opal", "av/b v_c @var.x @var.x me@example.org @var shell\nV\n");
}

fn a_value_is_text_in_every_context(build: &Build) {
    let value = "a  'b' \"c\"; touch made $(touch made) `touch made` * \\ $HOME\nnext";
    let source = r#"var v = @env.V
        printf '%s\n' @var.v "@var.v" "$(printf %s @var.v)" "`printf %s @var.v`" "${UNSET:-@var.v}"
        printf '%s\n' $@var.v "$@var.v"
        @shell("printf '%s\\n' @var.v \"@var.v\"")
        var n = 20
        echo $((@var.n + 1)); [[ @var.n -eq 20 ]] && ls"#;
    let line = format!("V='{}' opal", value.replace('\'', r"'\''"));
    let (plain, priced) = (format!("{value}\n"), format!("${value}\n"));
    session(
        build,
        source,
        &line,
        &format!("{}{}{}21\ncommands.opl\n", plain.repeat(5), priced.repeat(2), plain.repeat(2)),
    );
}

fn where_the_shell_evaluates_text_a_value_must_be_an_integer(build: &Build) {
    for (before, after) in [
        ("echo $((", "))"),
        ("echo ${X:", "}"),
        ("[[ 1 -lt ", " ]]"),
        ("a[", "]=1"),
        ("[[ -v ", " ]]"),
        ("echo >& \"a ", "\""),
    ] {
        let message =
            format!("3:{}: the shell would evaluate this value, so it must be an integer", before.len() + 1);
        refuses(build, &[(&format!("var v = 'x+1'\n{before}@var.v{after}"), &message)]);
    }
    let message = "4:7: the shell would evaluate this value, so it must be an integer";
    refuses(build, &[("var v = 'x+1'\n[[ 'a\nb' && @var.v -eq 1 ]]", message)]);
}

fn commands_read_standard_input(build: &Build) {
    session(build, "tr a-z A-Z", "echo quiet | opal", "QUIET\n");
}

fn catch_runs_on_failure_and_finally_always(build: &Build) {
    let source = "try { echo a } catch { echo no } finally { echo b }
        try { false\n echo no }\ncatch { echo c }\nfinally { echo d }\ntry { echo e }";
    prints(build, source, "a\nb\nc\nd\ne\n");
    fails(build, "try { exit 2 } finally { echo f }\necho no", "f\n", "1:7: `exit 2` failed: exit status 2");
    fails(
        build,
        "try { false } catch { exit 3 } finally { echo f }",
        "f\n",
        "1:23: `exit 3` failed: exit status 3",
    );
    fails(build, "try { true } finally { exit 4 }", "", "1:24: `exit 4` failed: exit status 4");
}
