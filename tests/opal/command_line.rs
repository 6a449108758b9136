//! Options, targets and their arguments.

use crate::builds::{Build, Tests};
use crate::harness::{outcome, session};
use crate::needs::named;

pub const TESTS: Tests = named![
    a_name_runs_its_function_and_none_runs_the_top_level,
    the_source_can_be_any_file_or_standard_input,
    a_file_with_a_shebang_is_only_a_script,
    bad_usage_has_status_1,
    reports_go_to_standard_error,
    a_dry_run_draws_the_plan_and_runs_nothing,
];

const TASKS: &str = r#"var greeting = "hello"
echo top level
fun greet(name, times: Int = 1, wait = 1s, tags = []) {
    echo @var.greeting @var.name @var.times @var.wait @var.tags
}"#;

fn a_name_runs_its_function_and_none_runs_the_top_level(build: &Build) {
    let line = "opal; opal greet ada; opal greet --times=2 bo --wait=60s '--tags=[1]'; opal greet -- -x";
    session(build, TASKS, line, "top level\nhello ada 1 1s []\nhello bo 2 1m [1]\nhello -x 1 1s []\n");
}

fn the_source_can_be_any_file_or_standard_input(build: &Build) {
    let line = "mv commands.opl other; opal -f other; opal --file other; opal --file=- < other";
    session(build, "echo ran", line, "ran\nran\nran\n");
}

fn a_file_with_a_shebang_is_only_a_script(build: &Build) {
    session(build, "#!/usr/bin/env opal\necho ran", "chmod +x commands.opl; ./commands.opl", "ran\n");
    let expected = "commands.opl:2:1: a file that starts with `#!` is a script, and has no functions\n1\n";
    session(build, "#!/usr/bin/env opal\nfun f = true", "opal f 2>&1; echo $?", expected);
}

fn bad_usage_has_status_1(build: &Build) {
    for (arguments, message) in [
        ("wave", "there is no function `wave`; the file has greet"),
        ("greet", "commands.opl:3:5: `greet` needs a value for `name`"),
        ("greet a b", "too many arguments for `greet`"),
        ("greet a --times=x", "commands.opl:3:17: `times` must be Int"),
        ("greet a --volume=3", "`--volume` is neither an option nor a parameter of `greet`"),
        ("--loud", "there is no option `--loud`"),
        ("-f", "`-f` needs a file"),
        ("-f absent", "open absent: no such file or directory"),
        ("--resolve", "`--resolve` needs `--dry-run`"),
        ("--plan p greet", "a plan records its function"),
    ] {
        let outcome = outcome(build, &[("commands.opl", TASKS)], &format!("opal {arguments}"));
        outcome.fails(1, message);
    }
}

fn reports_go_to_standard_error(build: &Build) {
    let line = "opal --no-color --debug --timing 2>&1 > output | sed 's/: [0-9.]* ms$//'; cat output";
    session(build, "echo hi", line, "lex (2 tokens)\nparse\nplan\n+ echo hi\nrun\nhi\n");
    session(build, "", "opal --version; opal --help | head -c 11", "opal 0.1.0\nUsage: opal");
}

fn a_dry_run_draws_the_plan_and_runs_nothing(build: &Build) {
    let source = r#"fun all {
        for n in ["abc"] { touch @var.n }
        try { @retry(2) { touch a && touch b } } catch { touch c } finally { touch d }
        @parallel { { touch e
            touch f } }
    }"#;
    let expected = "all:
├─ touch <3:sha256:ba7816>
├─ try
│  ├─ @retry(attempts=2, delay=1s, backoff=exponential)
│  │  └─ touch a && touch b
│  ├─ catch
│  │  └─ touch c
│  └─ finally
│     └─ touch d
└─ @parallel(maxConcurrency=0, onFailure=fail_fast)
   └─ group
      ├─ touch e
      └─ touch f
commands.opl
";
    session(build, source, "opal --dry-run all; ls", expected);
}
