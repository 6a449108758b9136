//! What Make, shells and remote builds need of oric.

use crate::sandbox::Sandbox;

const PROGRAM: [(&str, &str); 4] = [
    ("src/main.ori", "import \"../lib\"\nimport \"strings\"\n\nprint(strings.Repeat(\"a\", lib.Count()))\n"),
    ("lib/count.ori", "func Count() int { return 2 }\n"),
    ("lib/odd #$ name.ori", "const spare = 1\n"),
    ("lib/count_test.ori", "const unread = 1\n"),
];

#[test]
fn a_depfile_lists_the_sources_read() {
    let sandbox = Sandbox::new(&PROGRAM);
    let rules = sandbox.shell("oric build src -o 'my app' --depfile app.d; cat app.d").succeeds();
    assert_eq!(rules.lines().next(), Some(r"my\ app: src/main.ori lib/count.ori lib/odd\ \#$$\ name.ori"));
    sandbox.shell("oric build src -o app --depfile lib/count.ori").fails(1, "would overwrite the source");
    sandbox.shell("oric build src -o app --depfile missing/app.d").fails(1, "can't write `missing/app.d`");
}

#[test]
fn a_depfile_leads_to_sources_reached_through_a_link() {
    let sandbox = Sandbox::new(&PROGRAM);
    let line = "mkdir far; ln -s ../src far/link; oric build far/link -o app --depfile app.d; head -1 app.d";
    let rule = sandbox.shell(line).succeeds();
    let count = rule.split(' ').find(|path| path.ends_with("count.ori")).unwrap();
    assert_eq!(sandbox.read(count), PROGRAM[1].1.as_bytes());
}

#[test]
fn the_folder_of_a_build_leaves_no_mark() {
    let build = |line: &str| {
        let sandbox = Sandbox::new(&PROGRAM);
        sandbox.shell(line).succeeds();
        sandbox.read("app")
    };
    assert!(build("oric build src -o app") == build("oric build ./src/ -o app"));
    let trimmed = build("oric build --trim-paths src -o app");
    assert!(trimmed == build("cd src; oric build --trim-paths main.ori -o ../app"));
    assert!(trimmed == build("cd lib; oric build --trim-paths \"$PWD/../src\" -o ../app"));
}

#[test]
fn bash_completes_commands_and_options() {
    let sandbox = Sandbox::new(&[]);
    let line = "oric completions bash > script; bash -c '. ./script; COMP_WORDS=(oric test --ju); COMP_CWORD=2; \
                _oric oric --ju test; echo $COMPREPLY'";
    assert_eq!(sandbox.shell(line).succeeds(), "--junit\n");
    assert!(sandbox.shell("oric completions zsh").succeeds().contains("--depfile"));
    sandbox.shell("oric completions dos").fails(2, "possible values");
}

#[test]
fn the_help_of_each_tool_has_an_example() {
    for tool in ["test", "fmt", "doc", "completions"] {
        let help = Sandbox::new(&[]).shell(&format!("oric {tool} --help")).succeeds();
        assert!(help.split_once("Examples:").unwrap().1.contains(&format!("oric {tool} ")));
    }
}
