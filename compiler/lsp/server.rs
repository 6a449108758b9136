//! Reads the client's messages in order, and hands each to its feature.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use lsp_server::{Message, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, Exit, Initialized, LogMessage, Notification,
    PublishDiagnostics,
};
use lsp_types::request::{
    CodeActionRequest, Completion, DocumentHighlightRequest, DocumentSymbolRequest, Formatting,
    GotoDefinition, HoverRequest, Initialize, References, RegisterCapability, Request, Shutdown,
};
use lsp_types::{LogMessageParams, MarkupKind, MessageType, Uri};
use serde_json::{Value, json};

use super::document::Document;
use super::failure::{self, Failure};
use super::library::LibraryCache;
use super::problems::Problems;
use super::streams::Streams;
use super::workspace::Workspace;
use super::{completion, formatting, navigation, outline, uri};

/// How long the client must be quiet before a check, so that a burst of edits costs only one.
const PAUSE: Duration = Duration::from_millis(40);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

/// What the client has said that it can do.
#[derive(Default)]
struct Abilities {
    shows_markdown: bool,
    nests_symbols: bool,
    watches_files: bool,
}

struct Server {
    /// What is to be sent before the next message is read.
    outbox: Vec<Message>,
    stage: Stage,
    abilities: Abilities,
    workspace: Workspace,
    problems: Problems,
}

/// Serves one client until it says to exit. Fails if it goes without first asking for a shutdown.
pub fn serve() -> io::Result<()> {
    let mut streams = Streams::open()?;
    let mut server = Server {
        outbox: Vec::new(),
        stage: Stage::Starting,
        abilities: Abilities::default(),
        workspace: Workspace::new(LibraryCache::open().map_err(io::Error::other)?),
        problems: Problems::default(),
    };
    loop {
        if server.stage == Stage::Serving && server.problems.is_stale() && streams.is_quiet_for(PAUSE) {
            server.publish_diagnostics();
        } else {
            match streams.receive()? {
                None => break,
                Some(Message::Notification(notification)) if notification.method == Exit::METHOD => break,
                Some(message) => server.handle(message),
            }
        }
        server.outbox.drain(..).try_for_each(|message| streams.send(message))?;
    }
    match server.stage {
        Stage::ShutDown => Ok(()),
        Stage::Starting | Stage::Serving => {
            Err(io::Error::other("the client left without asking for a shutdown"))
        }
    }
}

impl Server {
    fn handle(&mut self, message: Message) {
        match message {
            Message::Request(request) => {
                let response = match failure::contain(|| self.answer(&request.method, request.params)) {
                    Ok(result) => Response::new_ok(request.id, result),
                    Err(failure) => Response::new_err(request.id, failure.code() as i32, failure.to_string()),
                };
                self.send(response);
            }
            Message::Notification(notification) if self.stage == Stage::Serving => {
                self.logging_failure(|server| server.take_note(&notification.method, notification.params));
            }
            Message::Notification(_) | Message::Response(_) => {}
        }
    }

    fn answer(&mut self, method: &str, parameters: Value) -> Result<Value, Failure> {
        match (self.stage, method == Initialize::METHOD) {
            (Stage::Starting, true) => return Ok(self.initialise(&parameters)),
            (Stage::Starting, false) => return Err(Failure::NotInitialised),
            (Stage::Serving, true) | (Stage::ShutDown, _) => return Err(Failure::OutOfTurn),
            (Stage::Serving, false) => {}
        }
        if method == CodeActionRequest::METHOD && self.problems.is_stale() {
            self.publish_diagnostics();
        }
        let Server { workspace, abilities, problems, .. } = &*self;
        match method {
            HoverRequest::METHOD => reply::<HoverRequest>(parameters, |request| {
                let kind =
                    if abilities.shows_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
                navigation::hover(workspace, &request.text_document_position_params, kind)
            }),
            GotoDefinition::METHOD => reply::<GotoDefinition>(parameters, |request| {
                navigation::definition(workspace, &request.text_document_position_params)
            }),
            References::METHOD => {
                reply::<References>(parameters, |request| navigation::references(workspace, &request))
            }
            DocumentHighlightRequest::METHOD => reply::<DocumentHighlightRequest>(parameters, |request| {
                navigation::highlights(workspace, &request.text_document_position_params)
            }),
            Completion::METHOD => reply::<Completion>(parameters, |request| {
                completion::complete(workspace, &request.text_document_position)
            }),
            DocumentSymbolRequest::METHOD => reply::<DocumentSymbolRequest>(parameters, |request| {
                outline::outline(workspace, &request.text_document.uri, abilities.nests_symbols)
            }),
            Formatting::METHOD => reply::<Formatting>(parameters, |request| {
                formatting::format(workspace, &request.text_document.uri)
            }),
            CodeActionRequest::METHOD => reply::<CodeActionRequest>(parameters, |request| {
                problems.actions(workspace, &request).map(Some)
            }),
            Shutdown::METHOD => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ => Err(Failure::UnknownMethod(method.to_owned())),
        }
    }

    /// Reads only what the server uses, so that nothing else that a client says can stop it starting.
    fn initialise(&mut self, client: &Value) -> Value {
        let (documents, workspace) =
            (&client["capabilities"]["textDocument"], &client["capabilities"]["workspace"]);
        let formats = documents["hover"]["contentFormat"].as_array();
        self.abilities = Abilities {
            shows_markdown: formats.is_some_and(|formats| formats.contains(&json!("markdown"))),
            nests_symbols: documents["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
        };
        let folders =
            client["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let roots = folders.chain([&client["rootUri"]]).filter_map(|uri| uri.as_str()?.parse().ok());
        self.workspace.roots = roots.map(|uri| folder_at(&uri)).collect();
        self.stage = Stage::Serving;
        json!({
            "serverInfo": { "name": "oric", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": "utf-16",
                "textDocumentSync": {
                    "openClose": true,
                    "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                    "save": true,
                },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "completionProvider": { "triggerCharacters": ["."] },
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": { "codeActionKinds": ["quickfix"] },
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
        })
    }

    fn take_note(&mut self, method: &str, parameters: Value) -> Result<(), Failure> {
        match method {
            Initialized::METHOD if self.abilities.watches_files => self.ask_to_watch_files(),
            DidOpenTextDocument::METHOD => {
                let opened = read::<DidOpenTextDocument>(parameters)?.text_document;
                let path = uri::to_path(&opened.uri);
                let document = Document { uri: opened.uri, version: opened.version, text: opened.text };
                self.workspace.documents.insert(path.clone(), document);
                self.problems.forget_checks();
                self.problems.note_edit(path);
            }
            DidChangeTextDocument::METHOD => {
                let edit = read::<DidChangeTextDocument>(parameters)?;
                let (path, _) = self.workspace.document(&edit.text_document.uri)?;
                self.workspace.documents.entry(path.clone()).and_modify(|document| {
                    document.version = edit.text_document.version;
                    edit.content_changes.into_iter().for_each(|change| document.apply(change));
                });
                self.problems.note_edit(path);
            }
            DidCloseTextDocument::METHOD => {
                let closed = read::<DidCloseTextDocument>(parameters)?.text_document;
                self.workspace.documents.remove(&uri::to_path(&closed.uri));
                self.problems.forget_checks();
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => self.problems.forget_checks(),
            DidChangeWorkspaceFolders::METHOD => {
                let event = read::<DidChangeWorkspaceFolders>(parameters)?.event;
                event
                    .removed
                    .iter()
                    .for_each(|folder| _ = self.workspace.roots.remove(&folder_at(&folder.uri)));
                self.workspace.roots.extend(event.added.iter().map(|folder| folder_at(&folder.uri)));
            }
            _ => {}
        }
        Ok(())
    }

    fn ask_to_watch_files(&mut self) {
        let registration = json!({
            "id": "sources",
            "method": DidChangeWatchedFiles::METHOD,
            "registerOptions": { "watchers": [{ "globPattern": "**/*.ori" }] },
        });
        let parameters = json!({ "registrations": [registration] });
        self.send(lsp_server::Request::new(0.into(), RegisterCapability::METHOD.to_owned(), parameters));
    }

    fn publish_diagnostics(&mut self) {
        self.logging_failure(|server| {
            for publication in server.problems.refresh(&server.workspace) {
                server.notify::<PublishDiagnostics>(publication);
            }
            Ok(())
        });
    }

    /// For work that has no response to carry an error.
    fn logging_failure(&mut self, work: impl FnOnce(&mut Server) -> Result<(), Failure>) {
        if let Err(failure) = failure::contain(|| work(self)) {
            self.notify::<LogMessage>(LogMessageParams {
                typ: MessageType::ERROR,
                message: failure.to_string(),
            });
        }
    }

    fn notify<N: Notification>(&mut self, parameters: N::Params) {
        self.send(lsp_server::Notification::new(N::METHOD.to_owned(), parameters));
    }

    fn send(&mut self, message: impl Into<Message>) {
        self.outbox.push(message.into());
    }
}

fn reply<R: Request>(
    parameters: Value,
    work: impl FnOnce(R::Params) -> Result<R::Result, Failure>,
) -> Result<Value, Failure> {
    Ok(serde_json::to_value(work(serde_json::from_value(parameters)?)?)?)
}

fn read<N: Notification>(parameters: Value) -> Result<N::Params, Failure> {
    Ok(serde_json::from_value(parameters)?)
}

fn folder_at(uri: &Uri) -> PathBuf {
    let path = uri::to_path(uri);
    path.canonicalize().unwrap_or(path)
}
