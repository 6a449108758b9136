//! Decorators that are executables.

use crate::builds::{Build, Tests};
use crate::harness::outcome;
use crate::needs::named;
use crate::sandbox::Outcome;

pub const TESTS: Tests = named![
    a_value_is_asked_for_once_and_hidden_in_plans,
    a_block_can_be_given_variables_repeated_and_skipped,
    a_bad_reply_is_an_error_at_the_use,
];

/// Runs `line` with a decorator `@mine`, which notes each request in `requests` and then runs `script`.
fn with_decorator(build: &Build, script: &str, source: &str, line: &str) -> Outcome {
    let program = format!("#!/bin/sh\nread -r request; printf '%s\\n' \"$request\" >> requests\n{script}");
    let files = [
        ("commands.opl", source),
        (".opal/decorators/mine", &program),
        ("home/.opal/decorators/mine", "#!/bin/sh\nexit 9"),
        ("home/.opal/decorators/shared", "#!/bin/sh\necho '{\"value\": [1, 2]}'"),
    ];
    outcome(build, &files, &format!("chmod +x .opal/decorators/* home/.opal/decorators/*\n{line}"))
}

fn a_value_is_asked_for_once_and_hidden_in_plans(build: &Build) {
    let source = "var key = @mine.secret.key(auth=[1])\necho @var.key @mine.secret.key(auth=[1]) @shared[1]
        if false { echo @mine.unused }";
    let line = "opal; cat requests; opal --dry-run";
    let expected = r#"abc abc 2
{"phase":"resolve","name":"mine","path":["secret","key"],"args":{"auth":[1]}}
(script):
└─ echo <3:sha256:ba7816> <3:sha256:ba7816> <1:sha256:d4735e>
"#;
    let outcome = with_decorator(build, r#"echo '{"value": "abc"}'"#, source, line);
    assert_eq!(outcome.succeeds(), expected);
}

fn a_block_can_be_given_variables_repeated_and_skipped(build: &Build) {
    let script = r#"case $request in
        *before*skip*) echo '{"run": false}';;
        *before*'"attempt":1'*) echo '{"env": {"TURN": "first"}}';;
        *'"ok":false'*) echo '{"again": true}';;
        *) echo '{}';;
    esac"#;
    let source = "@mine(2s) { echo turn $TURN\n test -z \"$TURN\" }\n@mine.skip { echo no }";
    let expected = "turn first\nturn\nplan plan before after before after before\n";
    let outcome = with_decorator(build, script, source, "opal; cut -d '\"' -f 4 requests | xargs");
    assert_eq!(outcome.succeeds(), expected);
}

fn a_bad_reply_is_an_error_at_the_use(build: &Build) {
    for (script, message) in [
        (r#"echo '{"error": "locked"}'"#, "`@mine` failed: locked"),
        ("exit 3", "`@mine` failed: exit status 3"),
        ("echo nonsense", "`@mine` didn't reply in JSON"),
        ("echo '[]'", "`@mine` didn't reply with a JSON object"),
        ("echo '{}'", "`@mine` replied with no \"value\""),
    ] {
        let outcome = with_decorator(build, script, "echo @mine", "opal");
        outcome.fails(1, &format!("commands.opl:1:6: {message}"));
    }
}
