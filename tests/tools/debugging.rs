//! Builds with `-g`, as gdb and other readers of DWARF see them.

use libtest_mimic::Trial;
use object::{Object, ObjectSection, ObjectSymbol};

use crate::machines;
use crate::needs::{Machine, named, on_each_machine, tool, with_tools};
use crate::sandbox::Sandbox;

const VARIABLES: &str = include_str!("subjects/variables.ori");
const UNOPTIMISED: &str = "oric build -g -O0 main.ori";

pub fn trials() -> Vec<Trial> {
    let (target, emulator) = (machines::foreign_target(), machines::emulator());
    let cross_tools = [&*format!("{target}-gnu-gcc"), &format!("{target}-gnu-addr2line"), &emulator];
    let groups = [
        with_tools(
            named![
                stepping_follows_the_source,
                values_are_shown_after_their_last_use,
                variables_are_seen_only_in_scope_wherever_they_are_kept,
                stepping_goes_from_one_top_level_statement_to_the_next,
                a_panic_leaves_variables_to_be_seen,
                a_function_may_have_thousands_of_variables,
                optimised_code_has_lines_and_inlined_frames,
            ],
            &["gdb"],
        ),
        with_tools(named![stepping_follows_the_source_when_c_links], &["gdb", "cc"]),
        with_tools(named![the_other_target_is_described_too], &cross_tools),
        with_tools(named![the_other_target_is_debugged_under_its_emulator], &["gdb-multiarch", &emulator]),
        with_tools(named![debugging_information_is_reproducible_and_leaves_optimised_code_alone], &[]),
        on_each_machine(named![llvm_verifies_the_description], |_| vec![tool("llvm-dwarfdump")]),
    ];
    groups.into_iter().flatten().collect()
}

/// The place of the line of `VARIABLES` that ends with this comment.
fn place(comment: &str) -> String {
    let index = VARIABLES.lines().position(|line| line.ends_with(&format!("// {comment}")));
    format!("main.ori:{}", index.expect("a line has the comment") + 1)
}

/// Builds `main`, gives gdb each command, and expects its text in what gdb answers.
#[track_caller]
fn debug(source: &str, build: &str, session: &[(&str, &str)]) {
    converse("gdb", source, build, session);
}

#[track_caller]
fn converse(debugger: &str, source: &str, build: &str, session: &[(&str, &str)]) {
    const SEPARATOR: &str = "<command>";
    const SETTINGS: &str =
        "-iex 'set debuginfod enabled off' -ex 'set print address off' -ex 'set print frame-arguments all'";
    let sandbox = Sandbox::with_main(source);
    sandbox.shell(build).succeeds();
    let commands = session.iter().map(|(command, _)| format!("-ex 'echo {SEPARATOR}' -ex '{command}' "));
    let line = format!("{debugger} -nx -batch {SETTINGS} {} ./main 2>&1", commands.collect::<String>());
    let transcript = sandbox.shell(&line).output;
    let answers: Vec<_> = transcript.split(SEPARATOR).skip(1).collect();
    assert_eq!(answers.len(), session.len(), "{transcript}");
    for (answer, (command, expected)) in answers.iter().zip(session) {
        assert!(answer.contains(expected), "`{command}` should give {expected:?}:\n{transcript}");
    }
    assert!(!transcript.contains("??") && !transcript.contains("Backtrace stopped"), "{transcript}");
}

fn stepping_follows_the_source() {
    step_through(UNOPTIMISED);
}

fn stepping_follows_the_source_when_c_links() {
    step_through("oric build -g -O0 --emit obj main.ori && cc main.o -o main");
}

fn step_through(build: &str) {
    let start = format!("break {}", place("start"));
    let session = [
        (start.as_str(), "Breakpoint 1"),
        ("run", "p := Point{3, 4}"),
        ("next", "q := scale(p, 2)"),
        ("step", "scale (p={x = 3, y = 4}, by=2)"),
        ("backtrace", "#1  main () at main.ori:60"),
        ("next 2", "return scaled"),
        ("print scaled", "= {x = 6, y = 8}"),
        ("finish", "q := scale(p, 2)"),
        ("next", "for i := range 2"),
        ("next", "if i == 0"),
        ("next", "continue"),
        ("next", "for i := range 2"),
        ("next", "if i == 0"),
        ("next", "p.x += q.y"),
        ("next 3", "print(measured.Area())"),
        ("print p", "= {x = 11, y = 4}"),
        ("print total", "= 8"),
        ("step 2", "Point.Area (p={x = 11, y = 4})"),
        ("set backtrace past-main on", ""),
        ("backtrace -1", "ori.callOnStack ()"),
    ];
    debug(VARIABLES, build, &session);
}

fn values_are_shown_after_their_last_use() {
    let session = [
        (&*format!("break {}", place("values")), "Breakpoint 1"),
        ("run", "values (suffix=\"!\")"),
        ("print text", "= \"heap!\""),
        ("print small", "= -3"),
        ("print ratio", "= 1.5"),
        ("print ready", "= true"),
        ("print *numbers.data@numbers.length", "= {1, 2, 3, 4}"),
        ("print grid", "= {0, 0, 0, 0, 0, 9}"),
        ("print colour", "= Green"),
        ("print circle", "= {tag = Circle, radius = 2.5}"),
        ("print label", "text = \"heap!\", at = {x = 5, y = 6}}"),
        ("print list.next.name", "= \"second!\""),
        ("print ages.entries.data[0]", "= {key = \"ann\", value = 31}"),
        ("whatis list.next.name", "string"),
    ];
    debug(VARIABLES, UNOPTIMISED, &session);
}

fn variables_are_seen_only_in_scope_wherever_they_are_kept() {
    let breaks = ["shadowed", "turn", "closure", "outer"].map(|comment| format!("break {}", place(comment)));
    let mut session: Vec<_> = breaks.iter().map(|command| (command.as_str(), "Breakpoint")).collect();
    session.extend([
        ("run", "// shadowed"),
        ("print depth", "= \"inner\""),
        ("continue", "// turn"),
        ("continue", "(more=1)"),
        ("continue", "// turn"),
        ("print turn", "= 1"),
        ("continue", "(more=2)"),
        ("info locals", "count = 10\nstep = 10"),
        ("continue", "// outer"),
        ("print depth", "= 1"),
        ("print count", "= 30"),
        ("print turn", "No symbol"),
        ("print later", "No symbol"),
    ]);
    debug(VARIABLES, UNOPTIMISED, &session);
}

fn stepping_goes_from_one_top_level_statement_to_the_next() {
    let source = "var sum int\nfor i := range 1 {\n    sum += i + 5\n}\nprint(sum)\nprint(-sum)\n";
    let session = [
        ("break main.ori:3", "Breakpoint 1"),
        ("run", "sum += i + 5"),
        ("print i", "= 0"),
        ("next 2", "print(sum)"),
        ("next", "print(-sum)"),
        ("print sum", "= 5"),
    ];
    debug(source, UNOPTIMISED, &session);
}

fn a_panic_leaves_variables_to_be_seen() {
    let source = "func fail(tail string) {\n    text := \"head\" + tail\n    other := \"fail\" + tail\n    \
                  panic(other + other)\n    print(text)\n}\n\nfunc main() { fail(\"s\") }\n";
    let session = [
        ("break runtime.beginPanic", "Breakpoint 1"),
        ("run", "runtime.beginPanic"),
        ("frame function fail", "main.ori:4"),
        ("print text", "= \"heads\""),
    ];
    debug(source, &format!("{UNOPTIMISED} 2>&1"), &session);
}

fn a_function_may_have_thousands_of_variables() {
    let declarations: String =
        (1..3000).map(|index| format!("    v{index} := v{} + 1\n", index - 1)).collect();
    let source = format!("func main() {{\n    v0 := 0\n{declarations}    print(v2999)\n}}\n");
    let session = [
        ("break main.ori:2002", "Breakpoint 1"),
        ("run", "v2000 := "),
        ("print v1999 + v7", "= 2006"),
        ("print v2500", "<optimized out>"),
    ];
    debug(&source, UNOPTIMISED, &session);
}

fn optimised_code_has_lines_and_inlined_frames() {
    let source = "func inner(n int) {\n    print(n)\n}\n\nfunc outer(n int) {\n    inner(n + 1)\n}\n\n\
                  func main() {\n    outer(1)\n    print(0)\n}\n";
    let session = [
        ("break runtime.printInt", "Breakpoint 1"),
        ("run", "runtime.printInt"),
        ("backtrace", "#1  inner () at main.ori:2\n#2  outer () at main.ori:6\n#3  main () at main.ori:10\n"),
        ("frame 2", "inner(n + 1)"),
        ("info frame", "inlined into"),
    ];
    debug(source, "oric build -g main.ori", &session);
}

fn the_other_target_is_described_too() {
    let (target, emulator) = (machines::foreign_target(), machines::emulator());
    let sandbox = Sandbox::with_main(VARIABLES);
    let expected = sandbox.shell("oric run main.ori").succeeds();
    let build = format!("{UNOPTIMISED} --target {target}");
    for line in [build.clone(), format!("{build} --emit obj && {target}-gnu-gcc -static main.o -o main")] {
        assert_eq!(sandbox.shell(&format!("{line} && {emulator} main")).succeeds(), expected);
        let bytes = sandbox.read("main");
        let address = object::File::parse(&*bytes).unwrap().symbol_by_name("scale").unwrap().address();
        let found = sandbox.shell(&format!("{target}-gnu-addr2line -fsp -e main {address:#x}")).succeeds();
        assert_eq!(found, "scale at main.ori:16\n");
    }
}

fn the_other_target_is_debugged_under_its_emulator() {
    let emulator = machines::emulator();
    let debugger = format!(
        "timeout 120 {emulator} -g ./socket main >/dev/null 2>&1 &\n\
         while [ ! -S socket ] && kill -0 $!; do sleep 0.1; done\n\
         gdb-multiarch"
    );
    let session = [
        ("target remote ./socket", "_start"),
        (&format!("break {}", place("start")), "Breakpoint 1"),
        ("continue", "p := Point{3, 4}"),
        ("step 2", "scale (p={x = 3, y = 4}, by=2)"),
        ("backtrace", "#1  main () at main.ori:60"),
        ("next 3", "for i := range 2"),
        ("print q", "= {x = 6, y = 8}"),
        ("continue", "exited normally"),
    ];
    converse(
        &debugger,
        VARIABLES,
        &format!("{UNOPTIMISED} --target {}", machines::foreign_target()),
        &session,
    );
}

fn debugging_information_is_reproducible_and_leaves_optimised_code_alone() {
    let build = |options: &str| {
        let sandbox = Sandbox::with_main(VARIABLES);
        sandbox.shell(&format!("oric build {options} main.ori")).succeeds();
        sandbox.read("main")
    };
    assert!(build("-g -O0") == build("-g -O0"));
    let code_size =
        |bytes: Vec<u8>| object::File::parse(&*bytes).unwrap().section_by_name(".text").unwrap().size();
    assert_eq!(code_size(build("-g")), code_size(build("")));
}

fn llvm_verifies_the_description(machine: Machine) {
    let (sandbox, target) = (Sandbox::with_main(VARIABLES), machine.option().unwrap_or_default());
    let large = concat!("'", env!("CARGO_MANIFEST_DIR"), "/examples/opal'");
    for build in ["main.ori", "-O0 main.ori", "--emit obj main.ori", large] {
        let outcome = sandbox
            .shell(&format!("oric build -g {target} {build} -o built && llvm-dwarfdump --verify built"));
        assert!(
            outcome.status.success() && !outcome.output.contains("warning"),
            "{build}: {}{:.3000}",
            outcome.errors,
            outcome.output
        );
    }
}
