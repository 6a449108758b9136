//! Programs that call C.

use crate::machines;
use crate::sandbox::Sandbox;

const FILES: &[(&str, &str)] = &[
    ("lib/library.c", include_str!("subjects/library.c")),
    ("passing.ori", include_str!("subjects/passing.ori")),
    ("endings.ori", include_str!("subjects/endings.ori")),
    ("root.ori", "extern func cbrt(x float) float\n\nprint(cbrt(8))\n"),
    ("absent.ori", "extern func cbrt(x float) float\nextern func absent()\n\nabsent()\nprint(cbrt(8))\n"),
];

const PASSED: &str = "-128 65408 1\n-128 65534 false true\n125806.75\n8 50000\n142 bxyw 2\ntrue\n2 1\n";

/// A sandbox with the C library built, and the options that link it, for each target that can be run.
fn each_target(test: impl Fn(&Sandbox, &str)) {
    let foreign = machines::foreign_target();
    for (prefix, target, runner) in [
        (String::new(), String::new(), None),
        (format!("{foreign}-gnu-"), format!("--target {foreign}"), Some(machines::emulator())),
    ] {
        if machines::can_use(&format!("{prefix}gcc"))
            && runner.is_none_or(|runner| machines::can_use(&runner))
        {
            let sandbox = Sandbox::new(FILES);
            sandbox
                .shell(&format!("cd lib && {prefix}gcc -O1 -c library.c && ar rc libown.a library.o"))
                .succeeds();
            test(&sandbox, &format!("{target} -L lib -l own"));
        }
    }
}

#[test]
fn numbers_and_pointers_pass_both_ways() {
    each_target(|sandbox, options| {
        for way in ["", "--check-memory", "--check-memory -O0"] {
            assert_eq!(
                sandbox.shell(&format!("oric run {options} {way} passing.ori")).succeeds(),
                PASSED,
                "{way}"
            );
        }
    });
}

#[test]
fn output_is_whole_and_in_order_however_the_program_ends() {
    each_target(|sandbox, options| {
        sandbox.shell(&format!("oric build {options} endings.ori")).succeeds();
        let runner = if options.contains("--target") { machines::emulator() } else { String::new() };
        for (ending, status, rest) in [
            ("return", 0, "goodbye\n"),
            ("Exit", 4, "goodbye\n"),
            ("exit", 5, "f\ngoodbye\n"),
            ("_exit", 6, "f\n"),
            ("panic", 2, "panic: stop\n    main (endings.ori:20)\n"),
            ("fault", 2, "panic: invalid memory access at address 0x0\n"),
        ] {
            let outcome = sandbox.shell(&format!("{runner} ./endings {ending} 2>&1"));
            assert_eq!((outcome.status.code(), outcome.output), (Some(status), format!("a\nbc\nde{rest}")));
        }
    });
}

#[test]
fn a_missing_library_or_function_is_named() {
    each_target(|sandbox, options| {
        sandbox
            .shell(&format!("oric build {options} -lnowhere root.ori"))
            .fails(1, "can't find the C library `nowhere`");
        let outcome = sandbox.shell(&format!("oric build {options} --message-format short absent.ori"));
        assert_eq!(outcome.errors.lines().count(), 1, "{outcome:#?}");
        outcome.fails(1, "absent.ori:2:1: error: no library defines the C function `absent`");
        assert_eq!(sandbox.names(), ["absent.ori", "endings.ori", "lib", "passing.ori", "root.ori"]);
    });
}

#[test]
fn the_linker_can_be_chosen() {
    let sandbox = Sandbox::new(FILES);
    sandbox.shell("PATH=.; oric build root.ori").fails(1, "`cc` can't be run");
    sandbox.shell("oric build --linker ./nowhere root.ori").fails(1, "`./nowhere` can't be run");
    sandbox.shell("oric build --linker true root.ori").fails(1, "it wrote no executable");
    if machines::can_use("cc") {
        let wrapper = "printf '#!/bin/sh\\n: >used\\nexec cc \"$@\"\\n' >wrapper && chmod +x wrapper";
        let line = format!("{wrapper} && oric run --linker ./wrapper --strip root.ori && ls used");
        assert_eq!(sandbox.shell(&line).succeeds(), "2\nused\n");
    }
}

#[test]
fn shared_libraries_and_objects_are_found_in_a_folder() {
    if machines::can_use("cc") {
        let sandbox = Sandbox::new(FILES);
        sandbox.shell("cd lib && cc -fPIC -c library.c && cc -shared library.o -o libown.so").succeeds();
        let elsewhere = "oric build -Llib -lown passing.ori && cd lib && ../passing";
        assert_eq!(sandbox.shell(elsewhere).succeeds(), PASSED);
        assert_eq!(sandbox.shell("oric run -L lib -l :library.o passing.ori").succeeds(), PASSED);
    }
}
