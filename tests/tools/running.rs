//! `oric run` and `oric test`, which start the emulator for the other target.

use libtest_mimic::Trial;

use crate::needs::{Machine, named, on_each_machine};
use crate::sandbox::Sandbox;

pub fn trials() -> Vec<Trial> {
    on_each_machine(
        named![
            arguments_streams_and_status_pass_through_and_nothing_is_left,
            each_test_function_fails_alone_and_says_where
        ],
        Machine::needs,
    )
}

const ECHO: &str = r#"
import "bufio"
import "os"

func main() {
    lines := bufio.NewScanner(os.Stdin)
    lines.Scan()
    print(os.Args[1:], os.Getenv("GREETING"), lines.Text())
    os.Exit(7)
}
"#;

fn arguments_streams_and_status_pass_through_and_nothing_is_left(machine: Machine) {
    let (sandbox, target) = (Sandbox::with_main(ECHO), machine.option().unwrap_or_default());
    let outcome = sandbox
        .shell(&format!("export GREETING=hi; echo in | oric run {target} main.ori -- --help --color -O0"));
    assert_eq!(
        (outcome.status.code(), outcome.output.as_str()),
        (Some(7), "[-- --help --color -O0] hi in\n")
    );
    assert_eq!(sandbox.names(), ["main.ori"]);
}

const FAILING: &str = include_str!("subjects/failing.ori");

fn each_test_function_fails_alone_and_says_where(machine: Machine) {
    let program = "func secret() int { return 4 }\n\nfunc main() { panic(\"main ran\") }\n";
    let sandbox = Sandbox::new(&[("app/main.ori", program), ("app/main_test.ori", FAILING)]);
    let options = machine.option().map(|target| format!("-O0 {target}")).unwrap_or_default();
    let outcome = sandbox.shell(&format!("oric test --junit report.xml {options}"));
    assert_eq!(outcome.status.code(), Some(1), "{outcome:#?}");
    for part in [
        "app/main_test.ori:9: 4 <> 5\n    app/main_test.ori:11: stop\n    cleaned\n",
        "18: bad first\n    --- FAIL: TestTable/first\n",
        "18: bad third\n",
        "the test panicked\n    panic: boom\n",
        "exited before the test ended",
        "1 passed, 4 failed, 1 skipped",
    ] {
        assert!(outcome.output.contains(part), "no {part:?} in:\n{}", outcome.output);
    }
    assert!(!["unreached", "quiet", "second"].iter().any(|word| outcome.output.contains(word)));
    assert_eq!(sandbox.names(), ["app", "report.xml"]);
    let report = String::from_utf8(sandbox.read("report.xml")).unwrap();
    assert!(
        report.contains(r#"<testsuite name="app" tests="6" failures="4" errors="0" skipped="1""#),
        "{report}"
    );
    assert!(report.contains(r#"<failure message="the test failed">app/main_test.ori:9: 4 &lt;&gt; 5"#));
}
