//! A client that speaks to a server in a sandbox, and names places by the text that is at them.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request, ResponseError};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use crate::sandbox::{ORIC, Sandbox};

/// Marks a position in a piece of text.
pub const CURSOR: char = '‸';

pub struct Client {
    pub sandbox: Sandbox,
    server: Child,
    replies: BufReader<ChildStdout>,
    count: i32,
    /// By URI.
    buffers: BTreeMap<String, String>,
    diagnostics: BTreeMap<String, Vec<Value>>,
    pub log: Vec<String>,
}

impl Client {
    /// Starts a server and says nothing to it.
    pub fn start(files: &[(&str, &str)]) -> Client {
        let sandbox = Sandbox::new(files);
        let mut command = sandbox.command(ORIC);
        command.arg("lsp").env("XDG_CACHE_HOME", sandbox.path(".cache"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let (buffers, diagnostics) = Default::default();
        Client { sandbox, server, replies, count: 0, buffers, diagnostics, log: Vec::new() }
    }

    /// An initialised session, with the first of the files open.
    pub fn new(files: &[(&str, &str)]) -> Client {
        let mut client = Client::start(files);
        let abilities = json!({
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        });
        client.ask(
            "initialize",
            json!({ "rootUri": client.uri(""), "capabilities": { "textDocument": abilities } }),
        );
        client.tell("initialized", json!({}));
        client.open(files[0].0, files[0].1);
        client
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.to_owned();
        }
        let path = self.sandbox.path("").canonicalize().unwrap().join(name);
        let escaped = const { &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'_').remove(b'-') };
        format!("file://{}", utf8_percent_encode(path.to_str().unwrap(), escaped))
    }

    pub fn tell(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.to_owned(), parameters).into());
    }

    /// Sends what a well-behaved writer of JSON wouldn't.
    pub fn send_bytes(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        self.server.stdin.as_mut().unwrap().write_all(&[header.as_bytes(), body].concat()).unwrap();
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, parameters: Value) -> Value {
        self.try_asking(method, parameters).unwrap()
    }

    pub fn try_asking(&mut self, method: &str, parameters: Value) -> Result<Value, ResponseError> {
        self.count += 1;
        self.send(Request::new(self.count.into(), method.to_owned(), parameters).into());
        loop {
            if let Message::Response(response) = self.receive() {
                assert_eq!(response.id, self.count.into());
                return response.response_result;
            }
        }
    }

    /// Asks about the place that the cursor marks in `context`, which is part of an open file.
    #[track_caller]
    pub fn ask_at(&mut self, method: &str, name: &str, context: &str) -> Value {
        let position = self.position(name, context);
        let context = json!({ "includeDeclaration": true, "triggerKind": 1 });
        self.ask(
            method,
            json!({ "textDocument": { "uri": self.uri(name) }, "position": position, "context": context }),
        )
    }

    pub fn receive(&mut self) -> Message {
        let message = Message::read(&mut self.replies).unwrap().expect("the server is running");
        if let Message::Notification(Notification { method, params }) = &message {
            match params["diagnostics"].as_array() {
                Some(all) => _ = self.diagnostics.insert(string(&params["uri"]), all.clone()),
                None => self.log.push(format!("{method}: {}", string(&params["message"]))),
            }
        }
        message
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "ori", "version": 1, "text": text });
        self.buffers.insert(self.uri(name), text.to_owned());
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn close(&mut self, name: &str) {
        self.buffers.remove(&self.uri(name));
        self.tell("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// Replaces the first `old` in a buffer, and tells the server only the change.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let (start, end) =
            (self.position(name, &format!("{CURSOR}{old}")), self.position(name, &format!("{old}{CURSOR}")));
        self.apply(name, &json!({ "range": { "start": start, "end": end }, "newText": new }));
    }

    pub fn apply(&mut self, name: &str, edit: &Value) {
        let uri = self.uri(name);
        let text = self.buffers.get_mut(&uri).unwrap();
        text.replace_range(offsets(text, &edit["range"]), &string(&edit["newText"]));
        self.count += 1;
        let (document, change) = (
            json!({ "uri": uri, "version": self.count }),
            json!({ "range": edit["range"], "text": edit["newText"] }),
        );
        self.tell("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
    }

    pub fn text(&self, name: &str) -> String {
        let uri = self.uri(name);
        self.buffers.get(&uri).cloned().unwrap_or_else(|| fs::read_to_string(path_of(&uri)).unwrap())
    }

    /// The code actions for a whole file. The server brings its diagnostics up to date first.
    pub fn actions(&mut self, name: &str) -> Vec<Value> {
        let range =
            json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 9999, "character": 0 } });
        let request = json!({ "textDocument": { "uri": self.uri(name) }, "range": range, "context": { "diagnostics": [] } });
        self.try_asking("textDocument/codeAction", request).map_or(Vec::new(), |all| list(&all))
    }

    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.actions(name);
        self.diagnostics.get(&self.uri(name)).cloned().unwrap_or_default()
    }

    /// For each diagnostic, the text that it is on and the first line of its message.
    pub fn problems(&mut self, name: &str) -> Vec<String> {
        let diagnostics = self.diagnostics(name);
        let text = self.text(name);
        let show = |each: &Value| {
            let message = string(&each["message"]);
            format!("{}: {}", &text[offsets(&text, &each["range"])], message.lines().next().unwrap())
        };
        diagnostics.iter().map(show).collect()
    }

    /// The file's name, and its line with the range in brackets: `main.ori: x := «y»`.
    pub fn show(&self, location: &Value) -> String {
        let uri = string(&location["uri"]);
        let text = self.text(&uri);
        let range = offsets(&text, &location["range"]);
        let before = text[..range.start].rsplit('\n').next().unwrap().trim_start();
        let after = text[range.end..].lines().next().unwrap_or_default();
        format!("{}: {before}«{}»{after}", uri.rsplit('/').next().unwrap(), &text[range])
    }

    /// Closes the server's input, and gives its status.
    pub fn finish(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }

    fn position(&self, name: &str, context: &str) -> Value {
        let text = self.text(name);
        let start = text.find(&context.replace(CURSOR, "")).unwrap_or_else(|| panic!("no `{context}`"));
        let before = &text[..start + context.find(CURSOR).unwrap()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({ "line": before.matches('\n').count(), "character": column })
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

#[track_caller]
pub fn string(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is not a string")).to_owned()
}

#[track_caller]
pub fn list(value: &Value) -> Vec<Value> {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list")).clone()
}

pub fn path_of(uri: &str) -> String {
    percent_decode_str(uri.strip_prefix("file://").unwrap()).decode_utf8().unwrap().into_owned()
}

fn offsets(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offset = |position: &Value| {
        let [line, column] = ["line", "character"].map(|part| position[part].as_u64().unwrap() as usize);
        let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        start + String::from_utf16(&Vec::from_iter(text[start..].encode_utf16().take(column))).unwrap().len()
    };
    offset(&range["start"])..offset(&range["end"])
}
