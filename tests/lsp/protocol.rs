//! The life of a session, and messages that make no sense.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use crate::client::Client;
use crate::sandbox::{HELLO, Sandbox};

#[track_caller]
fn assert_refused(client: &mut Client, method: &str, parameters: Value, code: ErrorCode) {
    assert_eq!(client.try_asking(method, parameters).unwrap_err().code, code as i32);
}

#[test]
fn a_session_goes_through_its_stages() {
    let mut client = Client::start(&[]);
    assert_refused(&mut client, "shutdown", Value::Null, ErrorCode::ServerNotInitialized);
    let greeting = client.ask("initialize", json!({ "capabilities": {} }));
    assert_eq!(greeting["serverInfo"]["name"], "oric");
    assert_refused(&mut client, "initialize", json!({ "capabilities": {} }), ErrorCode::InvalidRequest);
    assert_eq!(client.ask("shutdown", Value::Null), Value::Null);
    assert_refused(&mut client, "textDocument/hover", json!({}), ErrorCode::InvalidRequest);
    client.tell("exit", Value::Null);
    assert_eq!(client.finish(), Some(0));
}

#[test]
fn an_end_without_a_shutdown_is_a_failure() {
    Sandbox::new(&[]).shell("printf '' | oric lsp --stdio").fails(1, "without asking for a shutdown");
    Sandbox::new(&[]).shell("echo hello | oric lsp").fails(1, "malformed header");
}

#[test]
fn help_shows_an_example() {
    assert!(Sandbox::new(&[]).shell("oric lsp --help").succeeds().contains("Examples:"));
}

#[test]
fn the_server_outlives_bad_messages() {
    let mut client = Client::new(&[("main.ori", HELLO)]);
    let place = |uri: String, line: u32| json!({ "textDocument": { "uri": uri }, "position": { "line": line, "character": u32::MAX } });
    let (open, closed) = (client.uri("main.ori"), client.uri("other.ori"));
    assert_refused(&mut client, "textDocument/unheardOf", json!({}), ErrorCode::MethodNotFound);
    assert_refused(&mut client, "textDocument/hover", json!({ "position": 7 }), ErrorCode::InvalidParams);
    assert_refused(&mut client, "textDocument/hover", place(closed, 0), ErrorCode::InvalidParams);
    client.tell("textDocument/didChange", json!([]));
    client.tell("$/unheardOf", json!({}));
    for line in [0, u32::MAX] {
        assert_eq!(client.ask("textDocument/hover", place(open.clone(), line)), Value::Null);
    }
    assert!(client.ask_at("textDocument/hover", "main.ori", "pr‸int").is_object());
    assert!(matches!(&client.log[..], [only] if only.contains("bad parameters")), "{:?}", client.log);
}

#[test]
fn a_client_that_can_watch_files_is_asked_to() {
    let mut client = Client::start(&[]);
    let abilities = json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    client.ask("initialize", json!({ "capabilities": abilities }));
    client.tell("initialized", json!({}));
    let Message::Request(request) = client.receive() else { panic!("expected a request") };
    assert_eq!(request.params["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
}

#[test]
fn a_plain_client_gets_plain_answers() {
    let mut client = Client::start(&[]);
    client.ask("initialize", json!({ "capabilities": {} }));
    client.open("main.ori", "type Point struct { x int }\n");
    let hover = client.ask_at("textDocument/hover", "main.ori", "‸x int");
    assert_eq!(hover["contents"], json!({ "kind": "plaintext", "value": "field x int" }));
    let symbols = client.ask_at("textDocument/documentSymbol", "main.ori", "‸type");
    assert_eq!([&symbols[1]["name"], &symbols[1]["containerName"]], ["x", "Point"]);
}

#[test]
fn nothing_that_the_server_does_not_use_stops_it_starting() {
    let mut client = Client::start(&[]);
    let abilities =
        json!({ "textDocument": { "hover": { "contentFormat": ["html", "markdown"] } }, "window": 7 });
    client.ask(
        "initialize",
        json!({ "trace": "compact", "processId": -1, "rootUri": "", "capabilities": abilities }),
    );
    client.tell("$/setTrace", json!({ "value": "compact" }));
    client.open("main.ori", HELLO);
    assert_eq!(client.ask_at("textDocument/hover", "main.ori", "pr‸int")["contents"]["kind"], "markdown");
    assert_eq!(client.log, [""; 0]);
}

#[test]
fn a_uri_may_lack_its_escapes_and_keeps_its_spelling() {
    for (folder, spelling) in [("a b", "a b"), ("[id] x", "[id]%20x"), ("é^|{100%}", "é^|{100%}")] {
        let mut client = Client::start(&[(&format!("{folder}/helper.ori"), "func helper() {}\n")]);
        let root = format!("{}{spelling}", client.uri(""));
        let folders = json!([{ "uri": root, "name": "root" }]);
        client.ask("initialize", json!({ "rootUri": root, "workspaceFolders": folders, "capabilities": {} }));
        let uri = format!("{root}/main.ori");
        client.open(&uri, "func main() {\n    helper()\n    helpr()\n}\n");
        assert_eq!(client.problems(&uri), ["helpr: `helpr` is not defined"]);
        assert!(client.actions(&uri)[0]["edit"]["changes"][&uri].is_array());
        assert_eq!(client.ask_at("textDocument/references", &uri, "ma‸in")[0]["uri"], uri);
    }
}

#[test]
fn half_of_a_surrogate_pair_counts_as_one_character() {
    for half in [&br"\ud83d"[..], br"\ude00", b"\xED\xA0\xBD"] {
        let mut client = Client::new(&[("main.ori", "print(\"?\", absent)\n")]);
        let change = json!({
            "textDocument": { "uri": client.uri("main.ori"), "version": 2 },
            "contentChanges": [{ "text": "print(\"HALF\", absens)\n" }],
        });
        let message =
            json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": change }).to_string();
        let (before, after) = message.split_once("HALF").unwrap();
        client.send_bytes(&[before.as_bytes(), half, after.as_bytes()].concat());
        assert_eq!(client.problems("main.ori"), ["absent: `absens` is not defined"]);
    }
}
