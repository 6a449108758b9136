//! What `oric fmt` does to files and streams. The style itself is tested in `compiler/format`.

use crate::sandbox::Sandbox;

const UNTIDY: &str = "if true{print( 1+2 )} // three\r\n";
const TIDY: &str = "if true {\n    print(1 + 2)\n} // three\n";

#[test]
fn folders_are_searched_except_hidden_ones_and_test_data() {
    let changed = ["a.ori", "inner/deep/b_test.ori"];
    let spared = [".hidden/c.ori", "testdata/d.ori", "notes.txt"];
    let sandbox =
        Sandbox::new(&changed.iter().chain(&spared).map(|name| (*name, UNTIDY)).collect::<Vec<_>>());
    assert_eq!(sandbox.shell("ln -s . loop; oric fmt").succeeds(), "");
    changed.iter().for_each(|name| assert_eq!(sandbox.read(name), TIDY.as_bytes()));
    spared.iter().for_each(|name| assert_eq!(sandbox.read(name), UNTIDY.as_bytes()));
    sandbox.shell("oric fmt --check ./...").succeeds();
}

#[test]
fn checking_names_the_files_and_changes_none() {
    let sandbox = Sandbox::new(&[("good.ori", TIDY), ("bad.ori", "x:=1\n")]);
    let listed = sandbox.shell("oric fmt --check");
    assert_eq!((listed.status.code(), listed.output.as_str()), (Some(1), "bad.ori\n"));
    let shown = sandbox.shell("oric fmt --diff");
    assert_eq!(shown.output, "--- bad.ori\n+++ bad.ori\n@@ -1 +1 @@\n-x:=1\n+x := 1\n");
    assert_eq!((shown.status.code(), sandbox.read("bad.ori")), (Some(1), b"x:=1\n".to_vec()));
}

#[test]
fn standard_input_goes_to_standard_output() {
    let sandbox = Sandbox::with_main(UNTIDY);
    assert_eq!(sandbox.shell("oric fmt - < main.ori").succeeds(), TIDY);
    assert_eq!(sandbox.shell("oric fmt --check - < main.ori").output, "<stdin>\n");
    let broken = sandbox.shell("echo 'x := (' | oric fmt -");
    assert_eq!(broken.output, "");
    broken.fails(1, "<stdin>:1:");
}

#[test]
fn a_bad_file_is_left_alone_and_the_others_are_formatted() {
    let sandbox = Sandbox::new(&[("a.ori", "x:=017\n"), ("b.ori", "x:=\"\0\"\n"), ("c.ori", UNTIDY)]);
    let outcome = sandbox.shell("oric fmt --message-format short missing.ori .");
    assert!(outcome.errors.contains("a.ori:1:4: error") && outcome.errors.contains("b.ori:1:5: error"));
    outcome.fails(1, "can't read `missing.ori`");
    assert_eq!([sandbox.read("a.ori"), sandbox.read("c.ori")], [b"x:=017\n", TIDY.as_bytes()]);
}

#[test]
fn permissions_and_links_survive_and_a_tidy_file_is_not_replaced() {
    let sandbox = Sandbox::with_main(UNTIDY);
    let line = "chmod 764 main.ori; ln -s main.ori link.ori; umask 077; oric fmt link.ori; stat -c '%a %F' *";
    assert_eq!(sandbox.shell(line).succeeds(), "777 symbolic link\n764 regular file\n");
    assert_eq!(sandbox.read("main.ori"), TIDY.as_bytes());
    sandbox.shell("ln main.ori same; oric fmt main.ori; test main.ori -ef same").succeeds();
}

#[test]
fn a_failed_write_leaves_the_file_whole() {
    let text = UNTIDY.repeat(100);
    let sandbox = Sandbox::with_main(&text);
    sandbox.shell("ulimit -f 1; oric fmt").fails(1, "can't write `main.ori`");
    assert_eq!((sandbox.read("main.ori"), sandbox.names()), (text.into_bytes(), vec!["main.ori".to_owned()]));
}

#[test]
fn long_and_deep_code_is_formatted() {
    let chain = format!("x := 1{}\n", " + 1".repeat(9000));
    let list = format!("y := [{}0]\n", "1 /* one */, ".repeat(50_000));
    let nest = format!("z := {}1{}\n", "(".repeat(900), ")".repeat(900));
    Sandbox::with_main(&(chain + &list + &nest)).shell("oric fmt --check").succeeds();
}
