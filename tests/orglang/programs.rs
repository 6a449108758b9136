//! The command line, `main`, final errors and modules.

use crate::builds::{Build, Tests};
use crate::command::{RUN, fail, gives, prints};
use crate::needs::named;
use crate::sandbox::Sandbox;

pub const TESTS: Tests = named![
    misuse_is_explained,
    main_runs_last,
    only_a_final_error_fails,
    a_module_is_a_table_with_its_own_scope,
    paths_resolve_against_the_importer_and_then_the_working_folder,
    a_module_reports_its_own_places,
];

fn misuse_is_explained(build: &Build) {
    let sandbox = Sandbox::new(&[]);
    assert!(build.run(&sandbox, "org --help").succeeds().starts_with("Usage: org run FILE"));
    for (line, message) in [
        ("org", "expected a command"),
        ("org build a.org", "no command `build`"),
        ("org run", "needs a file"),
        ("org run absent.org", "absent.org: no such file"),
    ] {
        build.run(&sandbox, line).fails(1, message);
    }
}

fn main_runs_last(build: &Build) {
    prints(build, "main : { print 2 }; print 1;", "12");
    prints(build, "main : later -> @stdout; later : 2; print 1", "12");
}

fn only_a_final_error_fails(build: &Build) {
    prints(build, "1 / 0; print 1", "1");
    fail(
        build,
        &[
            ("x : 1 / 0;\nx + 1;", "1:7: division by zero"),
            ("main : { [1].k }; 2", "1:13: there is no entry `k`"),
            ("nothing", "1:1: `nothing` is not defined"),
            ("n : 1; n-1", "1:8: `n-1` is not defined; an operator needs spaces around it"),
            ("n : 1; n 2", "1:8: expected an operator to call, found a number"),
            ("{ left } 1", "1:3: the operator was called with no left operand"),
        ],
    );
}

fn a_module_is_a_table_with_its_own_scope(build: &Build) {
    let sandbox = Sandbox::new(&[
        (
            "main.org",
            r#"secret : 1; m : "m.org" @ org; "m.org" @org; print (m.twice 4, m.0, m.seen, m."a b")"#,
        ),
        (
            "m.org",
            r#"twice : { right * 2 }; 7; seen : secret ?? "none"; "a b" : 5; main : print "no"; print "+""#,
        ),
    ]);
    gives(build, &sandbox, RUN, (0, "++87none5", ""));
}

fn paths_resolve_against_the_importer_and_then_the_working_folder(build: &Build) {
    let sandbox = Sandbox::new(&[
        ("app/main.org", r#"print (("both.org" @ org).0, ("outer.org" @ org).0, ("absent.org" @ org) ?? 3)"#),
        ("app/both.org", "1"),
        ("both.org", "0"),
        ("outer.org", "2"),
    ]);
    gives(build, &sandbox, "org run app/main.org", (0, "123", ""));
}

fn a_module_reports_its_own_places(build: &Build) {
    for (module, message) in [
        (r#"x : "./main.org" @ org"#, "m.org:1:18: `./main.org` imports itself, through this import\n"),
        ("x : (", "m.org:1:5: this `(` is never closed\n"),
    ] {
        let sandbox = Sandbox::new(&[("main.org", r#"("m.org" @ org).x"#), ("m.org", module)]);
        gives(build, &sandbox, RUN, (1, "", message));
    }
}
