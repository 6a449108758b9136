//! Hover, definitions and references.

use std::fs;

use serde_json::{Value, json};

use crate::client::{Client, list, path_of, string};

const SHAPES: &str = "// Package shapes measures things.\npackage shapes\n\n\
                      // Area is that of a square.\nfunc Area(side int) int { return side * side }\n";

pub fn tour() -> Client {
    Client::new(&[
        ("main.ori", include_str!("tour.ori")),
        ("shapes/area.ori", SHAPES),
        ("shapes/area_test.ori", "package shapes\n\nvar unit = Area(1)\n"),
        ("tool/tool.ori", "import \"../shapes\"\n\nfunc Area() {}\n\nprint(shapes.Area(3))\n"),
    ])
}

fn hover(client: &mut Client, name: &str, context: &str) -> String {
    let answer = client.ask_at("textDocument/hover", name, context);
    assert!(answer.is_object(), "nothing at {context}");
    string(&answer["contents"]["value"]).strip_prefix("```ori\n").unwrap().replacen("\n```", "", 1)
}

fn references(client: &mut Client, name: &str, context: &str) -> Vec<String> {
    list(&client.ask_at("textDocument/references", name, context))
        .iter()
        .map(|each| client.show(each))
        .collect()
}

#[test]
fn hover_shows_inferred_types_and_comments() {
    let mut client = tour();
    assert_eq!(client.problems("main.ori"), [""; 0]);
    for (context, expected) in [
        ("‸words :=", "var words []string"),
        ("words‸[0]", "var words []string"),
        ("return ‸weight", "var weight int"),
        ("return ‸Limit", "const Limit = 16\n\nLimit is how many there may be."),
        ("p.‸x", "field x int\n\nx grows to the right."),
        ("named.‸y", "field y int\n\ny grows downwards."),
        ("named.‸Move", "func (p *Point) Move(by int)\n\nMove shifts the point."),
        ("runner.‸Move", "func (Runner) Move(int)"),
        ("Token.‸Number", "Token.Number(value int)\n\nNumber is a run of digits."),
        ("‸half(3)", "func half(whole int) float"),
        ("‸double(2)", "func double(n)\n// used as double(int) int\n// used as double(string) string"),
        ("return ‸n +", "var n string\nvar n int"),
        ("*Stack[‸T]", "type T"),
        ("return ‸last", "var last T"),
        ("runner ‸Runner", "type Runner interface {\n    Walker\n    Run()\n}"),
        ("‸shapes.Area", "import \"./shapes\"\n\nPackage shapes measures things."),
        ("shapes.‸Area", "func Area(side int) int\n\nArea is that of a square."),
        ("‸len(", "func len(value) int"),
    ] {
        assert_eq!(hover(&mut client, "main.ori", context), expected, "at {context}");
    }
    assert_eq!(client.ask_at("textDocument/hover", "main.ori", "ret‸urn last"), Value::Null);
}

#[test]
fn hover_works_beside_syntax_errors() {
    let mut client = Client::new(&[(
        "main.ori",
        "func f() {\n    ratio := 1.5\n    if ratio > {\n        print(ratio\n}\n",
    )]);
    assert_eq!(hover(&mut client, "main.ori", "‸ratio :="), "var ratio float");
}

#[test]
fn names_lead_to_their_declarations() {
    let mut client = tour();
    for (context, expected) in [
        ("if ‸count", "main.ori: for «count» := range 3 {"),
        ("{ ‸count++", "main.ori: «count» := double(2)"),
        ("Point{‸x", "main.ori: «x» int"),
        ("Size{‸x", "main.ori: «x» int // This is the width."),
        ("extent.‸x", "main.ori: «x» int // This is the width."),
        ("named.‸y", "main.ori: «y» int // y grows downwards."),
        ("Named{‸Point", "main.ori: «Point»"),
        ("    ‸Point\n", "main.ori: type «Point» struct {"),
        ("runner.‸Move", "main.ori: «Move»(steps int)"),
        ("case ‸End", "main.ori: «End»"),
        ("s.‸items[", "main.ori: «items» []T"),
        ("Top() ‸T", "main.ori: func (s *Stack[«T»]) Top() T {"),
        ("break ‸rows", "main.ori: «rows»:"),
        ("\"./sh‸apes", "area.ori: package «shapes»"),
        ("shapes.‸Area", "area.ori: func «Area»(side int) int { return side * side }"),
    ] {
        let location = client.ask_at("textDocument/definition", "main.ori", context);
        assert!(location.is_object(), "nothing at {context}");
        assert_eq!(client.show(&location), expected, "at {context}");
    }
    assert_eq!(client.ask_at("textDocument/definition", "main.ori", "‸print"), Value::Null);
}

#[test]
fn the_library_can_be_entered_and_explored() {
    let mut client =
        Client::new(&[("main.ori", "import \"strings\"\nvar b strings.Builder\nprint(b.String())\n")]);
    let location = client.ask_at("textDocument/definition", "main.ori", "b.‸String");
    assert_eq!(client.show(&location), "builder.ori: func (b *Builder) «String»() string {");
    let uri = string(&location["uri"]);
    assert!(uri.starts_with(&client.uri(".cache/oric/")));
    assert!(fs::metadata(path_of(&uri)).unwrap().permissions().readonly());

    let original = client.text(&uri);
    fs::remove_file(path_of(&uri)).unwrap();
    fs::write(path_of(&uri), "spoilt").unwrap();
    client.ask_at("textDocument/definition", "main.ori", "b.‸String");
    assert_eq!(client.text(&uri), original);

    client.open(&uri, &original);
    assert_eq!(client.problems(&uri), [""; 0]);
    assert_eq!(hover(&mut client, &uri, "b.‸buffer"), "field buffer []uint8");
}

#[test]
fn a_cache_that_cannot_be_written_is_explained() {
    let mut client = Client::new(&[("main.ori", "import \"os\"\nos.Exit(0)\n"), (".cache", "not a folder")]);
    let place = json!({ "textDocument": { "uri": client.uri("main.ori") }, "position": { "line": 1, "character": 4 } });
    assert!(
        client.try_asking("textDocument/definition", place).unwrap_err().message.starts_with("can't write")
    );
    assert!(hover(&mut client, "main.ori", "‸Exit").starts_with("func Exit("));
}

#[test]
fn references_tell_namesakes_apart() {
    let mut client = tour();
    assert_eq!(
        references(&mut client, "main.ori", "p.‸x"),
        [
            "main.ori: «x» int",
            "main.ori: p.«x» += by",
            "main.ori: named := Named{Point: Point{«x»: 1}, name: words[0]}"
        ]
    );
    assert_eq!(
        references(&mut client, "main.ori", "for ‸count"),
        ["main.ori: for «count» := range 3 {", "main.ori: if «count» > 1 {"]
    );
    assert_eq!(references(&mut client, "main.ori", "‸Number(value").len(), 3);
    assert_eq!(list(&client.ask_at("textDocument/documentHighlight", "main.ori", "‸count :=")).len(), 3);
}

#[test]
fn references_are_found_in_tests_and_in_importers_that_are_not_open() {
    let mut client = tour();
    client.close("main.ori");
    client.open("shapes/area.ori", SHAPES);
    let found = references(&mut client, "shapes/area.ori", "func ‸Area");
    let files: Vec<_> = found.iter().map(|each| each.split_once(':').unwrap().0).collect();
    assert_eq!(files, ["main.ori", "area.ori", "area_test.ori", "tool.ori"]);

    let document = json!({ "uri": client.uri("shapes/area.ori") });
    let (position, context) = (json!({ "line": 4, "character": 5 }), json!({ "includeDeclaration": false }));
    let uses = client.ask(
        "textDocument/references",
        json!({ "textDocument": document, "position": position, "context": context }),
    );
    assert_eq!(list(&uses).len(), 3);
}
