//! Builds that Make drives.

use libtest_mimic::Trial;

use crate::needs::{named, with_tools};
use crate::sandbox::Sandbox;

pub fn trials() -> Vec<Trial> {
    with_tools(named![make_rebuilds_when_a_source_changes_or_goes], &["make"])
}

fn make_rebuilds_when_a_source_changes_or_goes() {
    let sandbox = Sandbox::new(&[
        ("Makefile", "app:\n\t@$(ORIC) build src -o $@ --depfile $@.d; echo built\n-include app.d\n"),
        ("src/main.ori", "import \"../lib\"\n\nprint(lib.Count)\n"),
        ("lib/count.ori", "const Count = 2\n"),
        ("lib/odd #$ name.ori", "const spare = 1\n"),
        ("lib/count_test.ori", "const unread = 1\n"),
    ]);
    let make = |change: &str| sandbox.shell(&format!("{change}; MAKEFLAGS= make -s")).succeeds();
    assert_eq!(make("touch -d 2001-01-01 src/* lib/*"), "built\n");
    assert_eq!(make("touch -d 2002-01-01 app; touch lib/count_test.ori"), "");
    assert_eq!(make("touch lib/odd*"), "built\n");
    assert_eq!(make("rm lib/odd*"), "built\n");
}
