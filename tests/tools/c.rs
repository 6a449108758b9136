//! Programs that call C.

use libtest_mimic::Trial;

use crate::machines;
use crate::needs::{Machine, named, on_each_machine, with_tools};
use crate::sandbox::Sandbox;

const FILES: &[(&str, &str)] = &[
    ("lib/library.c", include_str!("subjects/library.c")),
    ("passing.ori", include_str!("subjects/passing.ori")),
    ("endings.ori", include_str!("subjects/endings.ori")),
    ("root.ori", "extern func cbrt(x float) float\n\nprint(cbrt(8))\n"),
    ("absent.ori", "extern func cbrt(x float) float\nextern func absent()\n\nabsent()\nprint(cbrt(8))\n"),
];

const PASSED: &str = "-128 65408 1\n-128 65534 false true\n125806.75\n8 50000\n142 bxyw 2\ntrue\n2 1\n";

pub fn trials() -> Vec<Trial> {
    let mut trials = on_each_machine(
        named![
            numbers_and_pointers_pass_both_ways,
            output_is_whole_and_in_order_however_the_program_ends,
            a_pointer_into_the_unused_range_of_the_heap_is_refused,
            a_missing_library_or_function_is_named,
            a_c_compiler_links_the_object_into_the_same_program,
        ],
        Machine::needs_with_c,
    );
    trials.extend(with_tools(
        named![the_linker_can_be_chosen, shared_libraries_and_objects_are_found_in_a_folder],
        &["cc"],
    ));
    trials.extend(with_tools(named![a_linker_that_does_not_work_is_named], &[]));
    trials
}

/// A sandbox with the C library built, and the options that link it.
fn with_library(machine: Machine) -> (Sandbox, String) {
    let (sandbox, compiler) = (Sandbox::new(FILES), machine.c_compiler());
    sandbox.shell(&format!("cd lib && {compiler} -O1 -c library.c && ar rc libown.a library.o")).succeeds();
    (sandbox, format!("{} -L lib -l own", machine.option().unwrap_or_default()))
}

fn numbers_and_pointers_pass_both_ways(machine: Machine) {
    let (sandbox, options) = with_library(machine);
    for way in ["", "--check-memory", "--check-memory -O0"] {
        assert_eq!(
            sandbox.shell(&format!("oric run {options} {way} passing.ori")).succeeds(),
            PASSED,
            "{way}"
        );
    }
}

fn output_is_whole_and_in_order_however_the_program_ends(machine: Machine) {
    let (sandbox, options) = with_library(machine);
    sandbox.shell(&format!("oric build {options} endings.ori")).succeeds();
    let runner = machine.emulator().unwrap_or_default();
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
}

fn a_pointer_into_the_unused_range_of_the_heap_is_refused(machine: Machine) {
    // `labs` gives back its argument. Each address is in the heap's range on one target only.
    let source = "extern func labs(address int) *byte\n\nprint(labs(3 << 35) == labs(3 << 41))\n";
    let options = machine.option().unwrap_or_default();
    Sandbox::with_main(source)
        .shell(&format!("oric run {options} main.ori"))
        .fails(2, "C has mapped memory among the addresses that are kept for the heap");
}

fn a_missing_library_or_function_is_named(machine: Machine) {
    let (sandbox, options) = with_library(machine);
    sandbox
        .shell(&format!("oric build {options} -lnowhere root.ori"))
        .fails(1, "can't find the C library `nowhere`");
    let outcome = sandbox.shell(&format!("oric build {options} --message-format short absent.ori"));
    assert_eq!(outcome.errors.lines().count(), 1, "{outcome:#?}");
    outcome.fails(1, "absent.ori:2:1: error: no library defines the C function `absent`");
    assert_eq!(sandbox.names(), ["absent.ori", "endings.ori", "lib", "passing.ori", "root.ori"]);
}

fn a_linker_that_does_not_work_is_named() {
    let sandbox = Sandbox::new(FILES);
    sandbox.shell("PATH=.; oric build root.ori").fails(1, "`cc` can't be run");
    sandbox.shell("oric build --linker ./nowhere root.ori").fails(1, "`./nowhere` can't be run");
    sandbox.shell("oric build --linker true root.ori").fails(1, "it wrote no executable");
}

fn the_linker_can_be_chosen() {
    let sandbox = Sandbox::new(FILES);
    let wrapper = "printf '#!/bin/sh\\n: >used\\nexec cc \"$@\"\\n' >wrapper && chmod +x wrapper";
    let line = format!("{wrapper} && oric run --linker ./wrapper --strip root.ori && ls used");
    assert_eq!(sandbox.shell(&line).succeeds(), "2\nused\n");
}

fn shared_libraries_and_objects_are_found_in_a_folder() {
    let sandbox = Sandbox::new(FILES);
    sandbox.shell("cd lib && cc -fPIC -c library.c && cc -shared library.o -o libown.so").succeeds();
    let elsewhere = "oric build -Llib -lown passing.ori && cd lib && ../passing";
    assert_eq!(sandbox.shell(elsewhere).succeeds(), PASSED);
    assert_eq!(sandbox.shell("oric run -L lib -l :library.o passing.ori").succeeds(), PASSED);
}

fn a_c_compiler_links_the_object_into_the_same_program(machine: Machine) {
    let sandbox = Sandbox::with_main(include_str!("subjects/varied.ori"));
    let expected = sandbox.shell("oric run main.ori");
    let (target, compiler) = (machine.option().unwrap_or_default(), machine.c_compiler());
    let runner =
        machine.emulator().map(|emulator| format!("{emulator} -L /usr/{}-gnu", machines::foreign_target()));
    let runner = runner.unwrap_or_default();
    for mode in ["-pie", "-static"] {
        let line = format!(
            "oric build --emit obj {target} main.ori && {compiler} {mode} main.o && {runner} ./a.out"
        );
        let outcome = sandbox.shell(&line);
        assert_eq!((&outcome.output, &outcome.errors), (&expected.output, &expected.errors), "{line}");
        outcome.fails(2, "main (main.ori:14)");
    }
}
