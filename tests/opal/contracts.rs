//! The JSON plan, and running against it.

use serde_json::{Value, json};

use crate::builds::{Build, Tests};
use crate::harness::{outcome, session};
use crate::needs::named;
use crate::sandbox::Sandbox;

pub const TESTS: Tests = named![
    a_contract_has_steps_dependencies_placeholders_and_a_hash,
    the_commit_is_the_one_that_git_names,
    no_value_is_shown,
    an_unchanged_plan_runs,
    a_plan_that_has_drifted_does_not,
    a_released_contract_still_verifies,
];

fn contract(build: &Build, source: &str, line: &str) -> Value {
    serde_json::from_str(&outcome(build, &[("commands.opl", source)], line).succeeds()).unwrap()
}

fn sha256(text: &str) -> String {
    Sandbox::new(&[("text", text)]).shell("sha256sum text").succeeds()[..64].to_owned()
}

fn a_contract_has_steps_dependencies_placeholders_and_a_hash(build: &Build) {
    let source = r#"fun go {
        for word in ["né", "b"] { echo @var.word }
        @parallel { one
            two }
        try { three } catch { four } finally { five }
        if false { six }
    }"#;
    let placeholders = |digits: usize| {
        ["né", "b"].map(|word| format!("<{}:sha256:{}>", word.chars().count(), &sha256(word)[..digits]))
    };
    let shell = |id: u32, command: &str, after: &[u32]| {
        json!({
            "args": {"cmd": command}, "decorator": "shell", "dependencies": after, "id": id,
        })
    };
    let steps = |[first, second]: [String; 2]| {
        json!([
            shell(0, &format!("echo {first}"), &[]),
            shell(1, &format!("echo {second}"), &[0]),
            {
                "args": {"maxConcurrency": "0", "onFailure": "fail_fast"}, "decorator": "parallel",
                "dependencies": [1], "id": 2, "steps": [shell(3, "one", &[]), shell(4, "two", &[])],
            },
            {
                "args": {}, "catch": [shell(7, "four", &[])], "decorator": "try", "dependencies": [2],
                "finally": [shell(8, "five", &[])], "id": 5, "steps": [shell(6, "three", &[])],
            },
        ])
    };
    let hashed = json!({"steps": steps(placeholders(64)), "target": "go"}).to_string();
    let shown = placeholders(6);
    let expected = json!({
        "version": "1.0", "source_commit": "", "spec_version": "0.1.0", "compiler_version": "0.1.0",
        "target": "go", "plan_hash": format!("sha256:{}", sha256(&hashed)),
        "values": {"word": shown[0], "word#2": shown[1]}, "steps": steps(shown.clone()),
    });
    let contract = contract(build, source, "GIT_DIR=none opal go --dry-run --resolve");
    assert_eq!(contract, expected);
}

fn the_commit_is_the_one_that_git_names(build: &Build) {
    let line = r"mkdir bin; printf '#!/bin/sh\necho c0ffee\n' > bin/git; chmod +x bin/git
        PATH=$PWD/bin:$PATH opal --dry-run --resolve";
    let contract = contract(build, "true", line);
    assert_eq!(contract["source_commit"], "c0ffee");
}

fn no_value_is_shown(build: &Build) {
    let source = r#"var key = @env.KEY
        fun use(copy) = test "@var.copy" = other
        @timeout(@env.LIMIT) { try { @workdir("x/@var.key") { @log(key + "!") } } catch { } }
        @cmd.use("<@var.key>")"#;
    let line = "export KEY=hunter2 LIMIT=77h
        { opal --dry-run; opal --dry-run --resolve; opal --debug; } > all 2>&1
        grep -c -e hunter2 -e 77h -e 3d5h all; grep -c 'failed: exit status 1' all";
    session(build, source, line, "0\n1\n");
}

const SHIP: &str = "fun ship(to, count = 1) = echo @var.to @var.count @env.KEY";
const AGREE: &str = "export KEY=abc; opal ship dock --count=2 --dry-run --resolve > contract";

fn an_unchanged_plan_runs(build: &Build) {
    let line = format!(
        "{AGREE}; opal --plan contract --count=2 -- dock
        printf '\\n# remark' >> commands.opl; opal run --plan contract --count=2 -- dock"
    );
    session(build, SHIP, &line, "dock 2 abc\ndock 2 abc\n");
}

fn a_plan_that_has_drifted_does_not(build: &Build) {
    for (change, difference) in [
        ("KEY=abd", "- values.env.KEY: <3:sha256:ba7816>\n"),
        ("sed -i 's/echo/echo more/' commands.opl", "+ steps[0].args.cmd: echo more <4:"),
        ("sed -i 's/echo/harmless/' contract", "- steps[0].args.cmd: harmless <4:"),
        ("sed -i 's/\"sha256:/&0/' contract", "- plan_hash: sha256:0"),
        ("sed -i 's/\"1.0\"/\"2.0\"/' contract", "contract is a plan of version 2.0, not 1.0"),
        ("echo '{}' > contract", "contract is not a plan: it has no \"version\""),
        ("echo '{]' > contract", "contract:1:2: expected"),
    ] {
        let line = format!("{AGREE}; {change}; opal --plan contract --count=2 -- dock");
        let outcome = outcome(build, &[("commands.opl", SHIP)], &line);
        assert_eq!(outcome.output, "");
        outcome.fails(1, difference);
    }
}

/// The contract was written by the first release.
fn a_released_contract_still_verifies(build: &Build) {
    let files = [("commands.opl", include_str!("released.opl")), ("contract", include_str!("released.json"))];
    assert_eq!(
        outcome(build, &files, "opal --plan contract -- dock").succeeds(),
        "to dock\n@cmd.check()\n/\nshipped\n"
    );
}
