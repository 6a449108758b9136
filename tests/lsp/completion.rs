//! Completion in code that is half typed.

use crate::client::{CURSOR, Client, list, string};
use crate::navigation::tour;

/// The labels offered, best first, for a line that is typed in `main`.
fn offers(client: &mut Client, line: &str) -> Vec<String> {
    let typed = format!("{}\n    count := double", line.replace(CURSOR, ""));
    client.replace("main.ori", "count := double", &typed);
    let mut items =
        list(&client.ask_at("textDocument/completion", "main.ori", &format!("{line}\n    count := double")));
    client.replace("main.ori", &typed, "count := double");
    items.sort_by_key(|item| item["sortText"].to_string());
    items.iter().map(|item| string(&item["label"])).collect()
}

#[test]
fn members_are_offered_wherever_the_line_stops() {
    let mut client = tour();
    for line in [
        "named.‸",
        "named.na‸",
        "named.n‸ame = \"\"",
        "z := named.‸",
        "print(1, named.‸",
        "print(half(named.‸))",
        "print(\"(\", len(words[half(named.‸",
        "if named.‸",
        "if z := half(named.‸",
        "words, named.‸",
        "if named.‸ {",
        "if half(named.‸",
        "for _, c := range named.‸",
        "for i := 0; i < named.‸",
        "switch named.‸",
        "z := []int{named.‸",
        "words[named.‸",
        "(&named).‸ // a comment",
        "defer named.‸",
        "return named.‸",
        "f := func() { named.‸ }",
    ] {
        assert_eq!(offers(&mut client, line), ["Move", "Point", "name", "x", "y"], "in {line}");
    }
}

#[test]
fn packages_offer_only_what_they_export() {
    let mut client = tour();
    assert_eq!(offers(&mut client, "shapes.‸"), ["Area"]);
    for line in ["var b strings.‸", "var b strings.Builder; b.‸"] {
        let labels = offers(&mut client, line);
        assert!(
            labels.len() > 3 && labels.iter().all(|label| label.starts_with(char::is_uppercase)),
            "{labels:?}"
        );
    }
    let item = &client.ask_at("textDocument/completion", "main.ori", "shapes.‸Area")[0];
    assert_eq!(
        [&item["detail"], &item["documentation"]],
        ["func Area(side int) int", "Area is that of a square."]
    );
}

#[test]
fn variants_come_first_where_one_is_expected() {
    let mut client = tour();
    assert_eq!(offers(&mut client, "Token.‸"), ["Number", "End"]);
    for line in
        ["var t Token = ‸", "weigh(‸", "switch Token.End {\n    case ‸\n    }", "print(Token.End == N‸"]
    {
        assert_eq!(offers(&mut client, line)[..2], ["Number", "End"], "in {line}");
    }
}

#[test]
fn a_literal_offers_the_fields_that_it_lacks() {
    let mut client = tour();
    assert_eq!(offers(&mut client, "p := Point{x: 1, ‸}"), ["y"]);
    assert_eq!(offers(&mut client, "p := Point{‸")[..3], ["x", "y", "named"]);
}

#[test]
fn names_in_scope_come_innermost_first() {
    let mut client = tour();
    let labels = offers(&mut client, "for‸");
    assert_eq!(labels[..2], ["named", "words"]);
    let has = |label: &str| labels.iter().any(|each| each == label);
    assert!(["half", "Limit", "strings", "append", "for"].into_iter().all(has));
    assert!(!["count", "bump", "weight"].into_iter().any(has));
}

#[test]
fn generic_code_that_nothing_calls_has_members_too() {
    let mut client = tour();
    let items = list(&client.ask_at("textDocument/completion", "main.ori", "s.‸items["));
    assert_eq!(Vec::from_iter(items.iter().map(|item| string(&item["label"]))), ["Top", "items"]);
}

#[test]
fn a_function_with_no_end_is_completed() {
    let mut client =
        Client::new(&[("main.ori", "type P struct { x int }\nfunc f(p P) {\n    if true {\n        p.")]);
    assert_eq!(client.ask_at("textDocument/completion", "main.ori", "p.‸")[0]["label"], "x");
}

#[test]
fn types_are_offered_in_the_heading_of_a_function() {
    for heading in ["func (p *‸", "func f(a int, b ‸", "func f() ‸", "func f[T ‸"] {
        let text = format!("type Point struct {{}}\n{}\n", heading.replace(CURSOR, ""));
        let items =
            Client::new(&[("main.ori", &text)]).ask_at("textDocument/completion", "main.ori", heading);
        assert!(list(&items).iter().any(|item| item["label"] == "Point"), "in {heading}");
    }
}

#[test]
fn import_paths_are_offered() {
    let items = list(&tour().ask_at("textDocument/completion", "main.ori", "\"str‸ings\""));
    let has = |label: &str| items.iter().any(|item| item["label"] == label);
    assert!(has("math/bits") && !has("internal/text") && !has("runtime"));
}

#[test]
fn comments_strings_and_numbers_get_nothing() {
    let mut client = tour();
    for line in ["// named.‸", "print(\"named.‸\")", "z := 1.‸", "z := 12‸"] {
        assert_eq!(offers(&mut client, line), [""; 0], "in {line}");
    }
}
