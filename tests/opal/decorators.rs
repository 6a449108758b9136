//! The built-in decorators, and signals.
//!
//! A command that should be stopped leaves a `sleep` that holds the test's own pipe from standard
//! output. So the test ends only if the whole process group did.

use crate::builds::{Build, Tests};
use crate::harness::{fails, prints, session};
use crate::needs::named;

pub const TESTS: Tests = named![
    retry_stops_at_success_or_at_the_limit,
    delays_follow_the_backoff,
    a_timeout_ends_the_whole_group,
    a_timeout_is_caught_only_from_outside,
    an_interrupt_ends_the_group_and_runs_finally,
    a_second_interrupt_ends_finally,
    a_command_that_ignores_the_request_is_killed,
    a_hangup_that_was_ignored_stays_so,
    branches_overlap_and_print_in_source_order,
    concurrency_can_be_limited,
    a_failing_branch_stops_the_others_unless_told_to_wait,
    workdirs_nest_and_end_with_their_blocks,
    log_levels_choose_the_stream,
];

fn retry_stops_at_success_or_at_the_limit(build: &Build) {
    prints(
        build,
        "@retry(attempts=9, delay=1ms) { echo try | tee -a log\n test $(wc -l < log) = 2 }",
        "try\ntry\n",
    );
    fails(
        build,
        "@retry(delay=-1h) { echo try\nfalse }",
        "try\ntry\ntry\n",
        "2:1: `false` failed: exit status 1",
    );
    fails(build, "@retry(times=1) { echo try\nfalse }", "try\n", "2:1: `false` failed: exit status 1");
}

fn delays_follow_the_backoff(build: &Build) {
    let source = r#"try { @retry(4, delay=1ms) { false } } catch { }
        for backoff in ["linear", "constant", 3] {
            try { @retry(4, delay=1ms, backoff=backoff) { false } } catch { }
        }"#;
    let expected = "1ms 2ms 4ms 1ms 2ms 3ms 1ms 1ms 1ms 1ms 3ms 9ms\n";
    session(build, source, "opal --debug 2>&1 | sed -n 's/.*waiting //p' | xargs", expected);
}

fn a_timeout_ends_the_whole_group(build: &Build) {
    prints(build, "@timeout(200y) { echo quick }", "quick\n");
    fails(build, "@timeout(50ms) { sleep 600 & sleep 600 }\necho no", "", "1:1: timed out after 50ms");
    fails(build, "@timeout(duration=1s - 2s) { echo no }", "", "1:1: timed out after -1s");
    fails(build, "@timeout(50ms) { @retry(delay=1h) { false } }", "", "1:1: timed out after 50ms");
}

fn a_timeout_is_caught_only_from_outside(build: &Build) {
    let source = "try {\n @timeout(50ms) { sleep 600 }\n} catch { echo caught }
        try { @timeout(50ms) { try { sleep 600 } catch { echo no } } } catch { echo again }";
    prints(build, source, "caught\nagain\n");
}

fn an_interrupt_ends_the_group_and_runs_finally(build: &Build) {
    let source =
        "try {\nsleep 600 & kill -INT $PPID; wait\n} catch { echo no } finally { echo tidied }\necho no";
    fails(build, source, "tidied\n", "opal: stopped by a signal: interrupt");
}

fn a_second_interrupt_ends_finally(build: &Build) {
    let source =
        "try { kill -TERM $PPID; exec sleep 600 } finally { kill -TERM $PPID; exec sleep 600\necho no }";
    fails(build, source, "", "opal: stopped by a signal: terminated");
}

fn a_command_that_ignores_the_request_is_killed(build: &Build) {
    fails(build, "trap '' TERM; kill -TERM $PPID; sleep 600", "", "opal: stopped by a signal: terminated");
}

fn a_hangup_that_was_ignored_stays_so(build: &Build) {
    session(build, "kill -HUP $PPID\necho on", "trap '' HUP; opal", "on\n");
}

fn branches_overlap_and_print_in_source_order(build: &Build) {
    let source =
        "mkfifo meeting\n@parallel {\n cat meeting\n { echo second\n echo first > meeting }\n @log(3) }";
    prints(build, source, "first\nsecond\n3\n");
    session(build, "@parallel {\n seq 50000\n seq 50000 }", "opal | wc -l", "100000\n");
}

fn concurrency_can_be_limited(build: &Build) {
    let source =
        "@parallel(maxConcurrency=1) { for n in [1, 2, 3] { mkdir lock\n echo @var.n\n rmdir lock } }";
    prints(build, source, "1\n2\n3\n");
}

fn a_failing_branch_stops_the_others_unless_told_to_wait(build: &Build) {
    fails(build, "@parallel {\nsleep 600\nexit 3\n}", "", "3:1: `exit 3` failed: exit status 3");
    fails(build, "@parallel(1) {\nexit 3\necho no\n}", "", "2:1: `exit 3` failed: exit status 3");
    let source =
        "mkfifo m\n@parallel(onFailure=\"wait_all\") {\ncat m; exit 4\necho late > m; exit 5\necho all\n}";
    fails(build, source, "late\nall\n", "3:1: `cat m; exit 4` failed: exit status 4");
}

fn workdirs_nest_and_end_with_their_blocks(build: &Build) {
    let source = "mkdir -p a/b\n@workdir(\"a\") { @workdir(path=\"b\") { touch f }\n ls }\nls a/b";
    prints(build, source, "b\nf\n");
    fails(build, "@workdir(\"gone\") { true }", "", "1:1: can't work in `gone`: no such file or directory");
}

fn log_levels_choose_the_stream(build: &Build) {
    let source = r#"for level in ["debug", "info", "warn", "error"] { @log("m", level=level) }"#;
    let expected = "m\nwarn: m\nerror: m\ndebug: m\n";
    session(build, source, "opal 2> errors; cat errors; opal --debug 2>&1 | head -n 1", expected);
}
