//! Inputs that can't be read, and outputs of every kind.

use crate::sandbox::{HELLO, Sandbox};

#[test]
fn the_output_is_named_after_the_input() {
    let sandbox = Sandbox::new(&[("src/greet.ori", HELLO), ("tools/wave/main.ori", HELLO)]);
    sandbox
        .shell("oric build src/greet.ori && oric build tools/wave/ && oric build --emit obj src/greet.ori")
        .succeeds();
    assert_eq!(sandbox.names(), ["greet", "greet.o", "src", "tools", "wave"]);
    assert_eq!(sandbox.shell("./greet && ./wave").succeeds(), "hello\nhello\n");
}

#[test]
fn a_missing_file_or_an_empty_folder_is_named() {
    let sandbox = Sandbox::new(&[("empty/only_test.ori", HELLO)]);
    sandbox.shell("oric build absent.ori").fails(1, "can't read `absent.ori`: no such file or directory");
    sandbox.shell("oric check empty").fails(1, "the folder `empty` has no `.ori` files");
    sandbox.shell("ln -s nowhere empty/broken.ori; oric run empty").fails(1, "can't read `empty/broken.ori`");
}

#[test]
fn a_source_file_is_never_overwritten() {
    let sandbox = Sandbox::new(&[("main.ori", HELLO), ("other.ori", HELLO), ("script", HELLO)]);
    for line in [
        "oric build main.ori -o ./main.ori",
        "oric build main.ori -o other.ori",
        "ln -s main.ori link && oric build main.ori -o link",
        "oric build script",
    ] {
        sandbox.shell(line).fails(1, "would overwrite the source file");
    }
    for name in ["main.ori", "other.ori", "script"] {
        assert_eq!(sandbox.read(name), HELLO.as_bytes());
    }
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let sandbox = Sandbox::new(&[("app/main.ori", HELLO)]);
    sandbox
        .shell("oric build app -o absent/app")
        .fails(1, "can't write `absent/app`: no such file or directory\n");
    sandbox.shell("oric build app").fails(1, "the output `app` is a folder");
}

#[test]
fn a_failed_build_leaves_the_earlier_output_whole() {
    let sandbox = Sandbox::new(&[("main.ori", HELLO), ("bad.ori", "print(missing)\n"), ("app", "earlier")]);
    sandbox.shell("oric build bad.ori -o app").fails(1, "missing");
    sandbox.shell("ulimit -f 1; oric build main.ori -o app").fails(1, "file too large");
    assert_eq!(sandbox.read("app"), b"earlier");
    assert_eq!(sandbox.names(), ["app", "bad.ori", "main.ori"]);
}

#[test]
fn devices_pipes_and_links_are_written_through() {
    let sandbox = Sandbox::with_main(HELLO);
    let script = "
        oric build main.ori &&
        oric build main.ori -o - | cmp - main &&
        oric build main.ori -o /proc/self/fd/1 > redirected && cmp redirected main &&
        mkfifo pipe && { oric build main.ori -o pipe & cmp pipe main; } && test -p pipe &&
        touch real && ln -s real link && oric build main.ori -o link && test -L link && cmp real main";
    sandbox.shell(script).succeeds();
}

#[test]
fn each_text_form_goes_to_standard_output_or_a_file() {
    let sandbox = Sandbox::with_main("func main() {\n    print(\"hello\")\n}\n");
    for (kind, expected) in [("ast", "hello"), ("mir", "function @"), ("clif", "block0"), ("asm", "ret")] {
        let text = sandbox.shell(&format!("oric build --emit {kind} main.ori")).succeeds();
        assert!(text.contains(expected), "{text}");
        assert_eq!(
            sandbox.shell(&format!("oric build --emit {kind} main.ori -o text && cat text")).succeeds(),
            text
        );
    }
    assert_eq!(sandbox.names(), ["main.ori", "text"]);
}

#[test]
fn a_closed_pipe_is_quiet() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let sandbox = Sandbox::with_main(HELLO);
    let mut command = sandbox.command(crate::sandbox::ORIC);
    let output = command.args(["build", "--emit", "asm", "main.ori"]).stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
