//! A language server for `.val` files, on standard input and output.

mod completion;
mod document;
mod hover;
mod verdict;

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CompletionOptions, CompletionResponse, GotoDefinitionResponse, Location, OneOf,
    PublishDiagnosticsParams, ServerCapabilities, TextDocumentPositionParams, TextDocumentSyncKind,
    TextDocumentSyncOptions, Uri,
};

use self::document::Document;
use self::verdict::Check;

/// How often a running check is looked at.
const POLL: Duration = Duration::from_millis(50);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the editor broke the protocol: {0}")]
    Protocol(#[from] lsp_server::ProtocolError),
    #[error("cannot talk to the editor: {0}")]
    Io(#[from] io::Error),
}

/// How the verdict is obtained on save.
pub struct Checker {
    /// The `valc` command.
    pub program: PathBuf,
    pub timeout: Duration,
}

/// Serves one editor until it leaves. Returns whether it asked to shut down first.
pub fn serve(checker: Checker) -> Result<bool, Error> {
    let (connection, threads) = Connection::stdio();
    let (id, _) = connection.initialize_start()?;
    let about = serde_json::json!({ "name": "valc", "version": env!("CARGO_PKG_VERSION") });
    let offer = serde_json::json!({ "capabilities": capabilities(), "serverInfo": about });
    connection.initialize_finish(id, offer)?;
    let server = Server { connection, checker, documents: HashMap::new(), checks: HashMap::new() };
    let orderly = crate::stack::with_room(|| server.run())?;
    threads.join()?;
    Ok(orderly)
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        code_action_provider: Some(true.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".to_owned()]),
            ..Default::default()
        }),
        ..Default::default()
    }
}

struct Server {
    connection: Connection,
    checker: Checker,
    /// By URI.
    documents: HashMap<String, Document>,
    /// The checks that are running. Dropping one stops it.
    checks: HashMap<String, Check>,
}

impl Server {
    fn run(mut self) -> Result<bool, Error> {
        loop {
            let wait = if self.checks.is_empty() { Duration::MAX } else { POLL };
            match self.connection.receiver.recv_timeout(wait) {
                Ok(Message::Request(request)) if self.connection.handle_shutdown(&request)? => {
                    return Ok(true);
                }
                Ok(Message::Request(request)) => self.send(self.answer(request).into()),
                Ok(Message::Notification(notification)) => self.notice(notification),
                Err(error) if error.is_disconnected() => return Ok(false),
                Ok(Message::Response(_)) | Err(_) => {}
            }
            self.collect_verdicts();
        }
    }

    fn answer(&self, request: Request) -> Response {
        match &*request.method {
            request::HoverRequest::METHOD => respond::<request::HoverRequest>(request, |params| {
                let (document, offset) = self.locate(&params.text_document_position_params)?;
                hover::hover(document, offset)
            }),
            request::GotoDefinition::METHOD => {
                respond::<request::GotoDefinition>(request, |params| {
                    let (document, offset) = self.locate(&params.text_document_position_params)?;
                    let range = document.range(hover::declaration(document, offset)?);
                    Some(GotoDefinitionResponse::Scalar(Location::new(document.uri.clone(), range)))
                })
            }
            request::Completion::METHOD => respond::<request::Completion>(request, |params| {
                let (document, offset) = self.locate(&params.text_document_position)?;
                Some(CompletionResponse::Array(completion::complete(document, offset)))
            }),
            request::CodeActionRequest::METHOD => {
                respond::<request::CodeActionRequest>(request, |params| {
                    Some(
                        self.documents
                            .get(params.text_document.uri.as_str())?
                            .quick_fixes(params.range),
                    )
                })
            }
            request::Formatting::METHOD => respond::<request::Formatting>(request, |params| {
                self.documents.get(params.text_document.uri.as_str())?.formatting()
            }),
            other => {
                let message = format!("`{other}` is not supported");
                Response::new_err(request.id, ErrorCode::MethodNotFound as i32, message)
            }
        }
    }

    fn locate(&self, at: &TextDocumentPositionParams) -> Option<(&Document, usize)> {
        let document = self.documents.get(at.text_document.uri.as_str())?;
        Some((document, document.offset(at.position)))
    }

    /// A notification has no answer, so one that is unknown or malformed is dropped.
    fn notice(&mut self, message: Notification) {
        if let Some(opened) = read::<notification::DidOpenTextDocument>(&message) {
            let opened = opened.text_document;
            self.update(Document::new(opened.uri, opened.version, &opened.text));
        } else if let Some(mut changed) = read::<notification::DidChangeTextDocument>(&message)
            && let Some(whole) = changed.content_changes.pop()
        {
            let changed = changed.text_document;
            self.update(Document::new(changed.uri, changed.version, &whole.text));
        } else if let Some(saved) = read::<notification::DidSaveTextDocument>(&message) {
            self.start_check(saved.text_document.uri.as_str());
        } else if let Some(closed) = read::<notification::DidCloseTextDocument>(&message) {
            let uri = closed.text_document.uri;
            self.checks.remove(uri.as_str());
            self.documents.remove(uri.as_str());
            self.publish(uri, None, Vec::new());
        }
    }

    fn update(&mut self, document: Document) {
        // A verdict on the earlier text would mislead.
        self.checks.remove(document.uri.as_str());
        self.publish(document.uri.clone(), Some(document.version), document.diagnostics());
        self.documents.insert(document.uri.as_str().to_owned(), document);
    }

    fn start_check(&mut self, uri: &str) {
        let Some(document) = self.documents.get(uri).filter(|it| it.analysis.outcome.is_ok())
        else {
            return;
        };
        match Check::start(&self.checker, &document.source) {
            Ok(check) => drop(self.checks.insert(uri.to_owned(), check)),
            Err(error) => self.publish_verdict(document, Err(error)),
        }
    }

    fn collect_verdicts(&mut self) {
        for (uri, mut check) in std::mem::take(&mut self.checks) {
            match (check.poll().transpose(), self.documents.get(&uri)) {
                (Some(report), Some(document)) => self.publish_verdict(document, report),
                _ => drop(self.checks.insert(uri, check)),
            }
        }
    }

    fn publish_verdict(&self, document: &Document, report: io::Result<verdict::Report>) {
        let diagnostics = verdict::diagnostics(document, report);
        self.publish(document.uri.clone(), Some(document.version), diagnostics);
    }

    fn publish(&self, uri: Uri, version: Option<i32>, diagnostics: Vec<lsp_types::Diagnostic>) {
        let params = PublishDiagnosticsParams { uri, diagnostics, version };
        self.send(
            Notification::new(notification::PublishDiagnostics::METHOD.into(), params).into(),
        );
    }

    /// If the editor has gone, the next attempt to receive ends the session.
    fn send(&self, message: Message) {
        self.connection.sender.send(message).ok();
    }
}

fn read<N: notification::Notification>(message: &Notification) -> Option<N::Params> {
    (message.method == N::METHOD).then(|| serde_json::from_value(message.params.clone()).ok())?
}

fn respond<R: request::Request>(
    request: Request,
    handle: impl FnOnce(R::Params) -> R::Result,
) -> Response {
    match serde_json::from_value(request.params) {
        Ok(params) => Response::new_ok(request.id, handle(params)),
        Err(error) => {
            Response::new_err(request.id, ErrorCode::InvalidParams as i32, error.to_string())
        }
    }
}
