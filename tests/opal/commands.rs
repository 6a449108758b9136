//! Shell commands: where they end, how they combine, and how values reach them.

use crate::harness::{fails, prints, refuses, session};

#[test]
fn a_failing_line_stops_the_run_but_a_semicolon_goes_on() {
    fails("false; echo on\nexit 7\necho never", "on\n", "2:1: `exit 7` failed: exit status 7");
    fails("kill -KILL $$", "", "1:1: `kill -KILL $$` failed: signal: killed");
}

#[test]
fn operators_and_redirections_are_those_of_the_shell() {
    let source = "true || echo no && echo yes | tr y Y\nfalse | true
        echo one > file\necho two >> file\ncat file |\n  wc -l &&\n  echo con\\\ntinued";
    prints(source, "Yes\n2\ncontinued\n");
}

#[test]
fn decorators_chain_as_commands_do() {
    let source = "fun good = echo good\nfun bad = false
        @cmd.bad && echo no || echo recovered
        @cmd.good || echo no && echo grouped
        @cmd.bad && echo no; echo anyway
        false || @cmd.good
        @retry(1) { false }; @log(\"after\")";
    prints(source, "recovered\ngood\ngrouped\nanyway\ngood\nafter\n");
}

#[test]
fn the_first_token_tells_a_command_from_an_assignment() {
    let source = r#"var echo = 1
        CC=gcc printenv CC
        echo --flag
        /bin/echo absolute
        printf '#!/bin/sh\necho script\n' > try.sh; chmod +x try.sh
        ./try.sh
        true"#;
    prints(source, "gcc\n--flag\nabsolute\nscript\n");
}

#[test]
fn braces_and_comment_marks_are_protected() {
    let source = r#"{ echo "}" '}' ${HOME:+set} $(echo }) {a,b} }
        echo a//b /*.none x/* // it's a comment
        echo kept /* dropped */ too # and this"#;
    prints(source, "} } set } a b\na//b /*.none x/*\nkept too\n");
}

#[test]
fn only_registered_decorators_outside_single_quotes_interpolate() {
    let source = r#"var x = "v"
        echo 2>&1 a@var.x/b "@var.x()_c" '@var.x' \@var.x me@example.org @var $X
        @shell("echo @var.x | tr v V")"#;
    session(source, "X=shell opal", "av/b v_c @var.x @var.x me@example.org @var shell\nV\n");
}

#[test]
fn a_value_is_text_in_every_context() {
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
        source,
        &line,
        &format!("{}{}{}21\ncommands.opl\n", plain.repeat(5), priced.repeat(2), plain.repeat(2)),
    );
}

#[test]
fn where_the_shell_evaluates_text_a_value_must_be_an_integer() {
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
        refuses(&[(&format!("var v = 'x+1'\n{before}@var.v{after}"), &message)]);
    }
}

#[test]
fn commands_read_standard_input() {
    session("tr a-z A-Z", "echo quiet | opal", "QUIET\n");
}

#[test]
fn catch_runs_on_failure_and_finally_always() {
    let source = "try { echo a } catch { echo no } finally { echo b }
        try { false\n echo no }\ncatch { echo c }\nfinally { echo d }\ntry { echo e }";
    prints(source, "a\nb\nc\nd\ne\n");
    fails("try { exit 2 } finally { echo f }\necho no", "f\n", "1:7: `exit 2` failed: exit status 2");
    fails("try { false } catch { exit 3 } finally { echo f }", "f\n", "1:23: `exit 3` failed: exit status 3");
    fails("try { true } finally { exit 4 }", "", "1:24: `exit 4` failed: exit status 4");
}
