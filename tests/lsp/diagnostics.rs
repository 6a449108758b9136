//! Diagnostics as the buffers change, which files are checked together, and fixes.

use std::fs;

use lsp_server::Message;
use serde_json::json;

use crate::client::{Client, list};

const NONE: [&str; 0] = [];
const CALLER: &str = "func main() {\n    print(helper())\n}\n";
const HELPER: &str = "func helper() int {\n    return 1\n}\n";

#[test]
fn diagnostics_come_unasked_with_their_version() {
    let mut client = Client::new(&[("main.ori", "func main() {\n    unused := 1\n}\n")]);
    let Message::Notification(sent) = client.receive() else { panic!("expected a notification") };
    assert_eq!(sent.method, "textDocument/publishDiagnostics");
    assert_eq!([&sent.params["version"], &sent.params["diagnostics"][0]["severity"]], [1, 2]);
}

#[test]
fn diagnostics_follow_the_buffer_and_not_the_disk() {
    let mut client = Client::new(&[("main.ori", "print(1)\n")]);
    assert_eq!(client.problems("main.ori"), NONE);
    client.replace("main.ori", "1", "missing");
    assert_eq!(client.problems("main.ori"), ["missing: `missing` is not defined"]);
    client.replace("main.ori", "missing", "2 +");
    assert_eq!(client.problems("main.ori").len(), 1);
    client.replace("main.ori", "+", "+ 2");
    assert_eq!(client.problems("main.ori"), NONE);
    client.replace("main.ori", "print", "missing");
    assert_eq!(client.problems("main.ori").len(), 1);
    client.close("main.ori");
    assert_eq!(client.problems("main.ori"), NONE);
}

#[test]
fn a_folder_is_one_package() {
    let mut client = Client::new(&[("helper.ori", HELPER), ("main.ori", CALLER)]);
    assert_eq!(client.problems("main.ori"), NONE);
    client.replace("helper.ori", "helper", "assistant");
    assert_eq!(client.problems("main.ori"), ["helper: `helper` is not defined"]);
    client.open("unsaved.ori", HELPER);
    assert_eq!(client.problems("main.ori"), NONE);
}

#[test]
fn scripts_are_checked_one_by_one() {
    let mut client =
        Client::new(&[("a.ori", CALLER), ("b.ori", &format!("{HELPER}{CALLER}")), ("c.ori", "")]);
    assert_eq!(client.problems("a.ori"), ["helper: `helper` is not defined"]);
    client.open("b.ori", &client.text("b.ori"));
    assert_eq!(client.problems("b.ori"), NONE);

    let mut client = Client::new(&[("b.ori", "print(x)\n"), ("a.ori", "x := 1\nprint(x)\n")]);
    assert_eq!(client.problems("b.ori"), ["x: `x` is not defined"]);
}

#[test]
fn a_half_typed_declaration_does_not_split_a_package() {
    let mut client = Client::new(&[("helper.ori", &format!("{HELPER}fun\n")), ("main.ori", CALLER)]);
    client.open("main.ori", CALLER);
    assert_eq!(client.problems("main.ori"), NONE);
}

#[test]
fn tests_see_their_package_but_it_does_not_see_them() {
    let mut client = Client::new(&[
        ("a_test.ori", "package a\n\nfunc onlyInTests() int { return Shared() }\n"),
        ("b_test.ori", "package a_test\n\nimport \".\"\n\nvar Seen = a.Shared()\n"),
        ("a.ori", "package a\n\nfunc Shared() int { return 1 }\n"),
    ]);
    client.open("b_test.ori", &client.text("b_test.ori"));
    assert_eq!([client.problems("a_test.ori"), client.problems("b_test.ori")], [NONE; 2]);
    client.open("a.ori", "package a\n\nfunc Shared() int { return onlyInTests() }\n");
    assert_eq!(client.problems("a.ori"), ["onlyInTests: `onlyInTests` is not defined"]);
}

#[test]
fn an_importer_follows_the_packages_that_it_imports() {
    let library = "package shapes\n\nfunc Area() int { return 1 }\n";
    let mut client = Client::new(&[
        ("main.ori", "import \"./shapes\"\nprint(shapes.Area())\n"),
        ("shapes/area.ori", library),
    ]);
    client.open("shapes/area.ori", library);
    client.replace("shapes/area.ori", "1", "missing");
    assert_eq!(client.problems("shapes/area.ori"), ["missing: `missing` is not defined"]);
    client.replace("shapes/area.ori", "Area", "Size");
    assert_eq!(client.problems("main.ori"), ["Area: the package `shapes` has no `Area`"]);
    client.close("shapes/area.ori");
    assert_eq!(client.problems("main.ori"), NONE);

    fs::write(client.sandbox.path("shapes/area.ori"), "package shapes\n").unwrap();
    client.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.problems("main.ori").len(), 1);
}

#[test]
fn an_error_in_the_librarys_generic_code_is_shown_at_the_call() {
    let mut client = Client::new(&[("main.ori", "import \"slices\"\nslices.Sort([]bool{true})\n")]);
    assert_eq!(client.diagnostics("main.ori")[0]["range"]["start"]["line"], 1);
}

#[test]
fn related_places_are_given() {
    let mut client = Client::new(&[("main.ori", "func f() {} // first\nfunc f() {}\n")]);
    let related = &client.diagnostics("main.ori")[0]["relatedInformation"][0];
    assert_eq!(related["message"], "first declared here");
    assert_eq!(client.show(&related["location"]), "main.ori: func «f»() {} // first");
}

#[test]
fn fixes_are_code_actions() {
    let mut client = Client::new(&[("main.ori", "count := 1\r\nprint(strings.Repeat(\"😀\", cuont))\r\n")]);
    for title in ["add `import \"strings\"`", "did you mean `count`?"] {
        let action = client.actions("main.ori").remove(0);
        assert_eq!([&action["title"], &action["kind"]], [title, "quickfix"]);
        for edit in list(&action["edit"]["changes"][client.uri("main.ori")]) {
            client.apply("main.ori", &edit);
        }
    }
    assert_eq!(
        client.text("main.ori"),
        "import \"strings\"\r\ncount := 1\r\nprint(strings.Repeat(\"😀\", count))\r\n"
    );
    assert_eq!(client.problems("main.ori"), NONE);
}
