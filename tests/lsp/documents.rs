//! Positions, the names of files, and the features that need only one buffer.

use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use crate::client::{Client, list, string};

fn format(client: &mut Client) -> Value {
    let options = json!({ "tabSize": 8, "insertSpaces": false });
    client.ask(
        "textDocument/formatting",
        json!({ "textDocument": { "uri": client.uri("main.ori") }, "options": options }),
    )
}

#[test]
fn positions_count_utf16_units_whatever_the_line_ends_and_mark() {
    for (mark, end) in [("", "\n"), ("", "\r\n"), ("\u{FEFF}", "\r\n")] {
        let text = format!("{mark}print(\"😀é\", first); 世界 := 1{end}print(\"𝄞\", 世界, second){end}");
        let mut client = Client::new(&[("main.ori", &text)]);
        assert_eq!(
            client.problems("main.ori"),
            ["first: `first` is not defined", "second: `second` is not defined"]
        );
        client.replace("main.ori", "first", "\"🎈\"");
        client.replace("main.ori", "second", "third");
        assert_eq!(client.problems("main.ori"), ["third: `third` is not defined"]);
        let definition = client.ask_at("textDocument/definition", "main.ori", ", ‸世界");
        assert!(client.show(&definition).ends_with("; «世界» := 1"));
    }
}

#[test]
fn a_lone_carriage_return_ends_a_line() {
    let mut client = Client::new(&[("main.ori", "print(1)\rprint(2)\r")]);
    let range = json!({ "start": { "line": 1, "character": 6 }, "end": { "line": 1, "character": 7 } });
    let document = json!({ "uri": client.uri("main.ori"), "version": 2 });
    client.tell(
        "textDocument/didChange",
        json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": "x" }] }),
    );
    assert_eq!(client.diagnostics("main.ori")[0]["range"], range);
}

#[test]
fn buffers_may_have_odd_names_or_none() {
    let mut client =
        Client::new(&[("a b#é/main.ori", "print(helper)\n"), ("a b#é/other.ori", "const helper = 1\n")]);
    let definition = client.ask_at("textDocument/definition", "a b#é/main.ori", "‸helper");
    assert_eq!(definition["uri"], client.uri("a b#é/other.ori"));

    symlink("a b#é", client.sandbox.path("link")).unwrap();
    client.open("link/other.ori", "const renamed = 1\n");
    assert_eq!(client.problems("a b#é/main.ori"), ["helper: `helper` is not defined"]);

    for name in ["untitled:Untitled-1", "no/such/folder.ori", "script"] {
        client.open(name, "print(missing)\n");
        assert_eq!(client.problems(name), ["missing: `missing` is not defined"]);
    }
}

#[test]
fn a_buffer_that_is_not_text_gets_an_error_and_no_answers() {
    let mut client = Client::new(&[("main.ori", "print(1) \0\n")]);
    assert!(string(&client.diagnostics("main.ori")[0]["message"]).contains("NUL"));
    for method in ["hover", "definition", "references", "completion", "documentSymbol"] {
        assert_eq!(client.ask_at(&format!("textDocument/{method}"), "main.ori", "pr‸int"), Value::Null);
    }
}

#[test]
fn symbols_are_listed_in_spite_of_errors() {
    let text = "const limit = 3\ntype Stack[T] struct { items []T }\ntype Light enum { Red; Green }\n\
                func (s *Stack[T]) Push(item T) {\n    s.\n}\ntotal := 0\nfunc main() {}\n";
    let mut client = Client::new(&[("main.ori", text)]);
    let show = |symbol: &Value| {
        let children = symbol["children"].as_array().into_iter().flatten();
        Vec::from_iter([symbol].into_iter().chain(children).map(|each| string(&each["name"]))).join(" ")
    };
    let symbols = list(&client.ask_at("textDocument/documentSymbol", "main.ori", "‸const"));
    assert_eq!(
        Vec::from_iter(symbols.iter().map(show)),
        ["limit", "Stack items", "Light Red Green", "(*Stack[T]).Push", "total", "main"]
    );
    assert_eq!([&symbols[3]["range"]["start"]["line"], &symbols[3]["range"]["end"]["line"]], [3, 5]);
}

#[test]
fn formatting_keeps_line_ends_and_leaves_broken_code_alone() {
    let mut client =
        Client::new(&[("main.ori", "\u{FEFF}func main( ) {\r\n\tx:=\"😀\"\r\nprint( x )\r\n}\r\n")]);
    for edit in list(&format(&mut client)) {
        client.apply("main.ori", &edit);
    }
    assert_eq!(client.text("main.ori"), "\u{FEFF}func main() {\r\n    x := \"😀\"\r\n    print(x)\r\n}\r\n");
    assert_eq!(format(&mut client), json!([]));
    client.replace("main.ori", "(x)", "(  x +)");
    assert_eq!(format(&mut client), Value::Null);
}
