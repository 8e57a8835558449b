//! A language server for `.val` files, on standard input and output.

mod completion;
mod document;
mod hover;
mod transport;
mod verdict;

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    CodeActionRequest, CompletionOptions, CompletionRequest, Definition, DefinitionRequest,
    DidChangeTextDocumentNotification, DidCloseTextDocumentNotification,
    DidOpenTextDocumentNotification, DidSaveTextDocumentNotification, DocumentFormattingRequest,
    ExitNotification, HoverRequest, InitializeRequest, InitializeResult, Location,
    LspRequestMethod, Notification as _, PublishDiagnosticsNotification, PublishDiagnosticsParams,
    Request as _, ServerCapabilities, ServerInfo, ShutdownRequest, TextDocumentContentChangeEvent,
    TextDocumentPositionParams, TextDocumentSyncKind, TextDocumentSyncOptions, Uri,
};

use self::document::Document;
use self::verdict::Check;

/// How often a running check is looked at.
const POLL: Duration = Duration::from_millis(50);

#[derive(Debug, thiserror::Error)]
#[error("cannot talk to the editor: {0}")]
pub struct Error(#[from] io::Error);

/// How the verdict is obtained on save.
pub struct Checker {
    /// The `valc` command.
    pub program: PathBuf,
    pub timeout: Duration,
}

/// Serves one editor until it leaves. Returns whether it asked to shut down first.
pub fn serve(checker: Checker) -> Result<bool, Error> {
    let (documents, checks) = Default::default();
    let server = Server { phase: Phase::Starting, checker, documents, checks };
    crate::stack::with_room(|| server.run())
}

fn offer() -> InitializeResult {
    let about = ServerInfo::new("valc".into(), Some(env!("CARGO_PKG_VERSION").into()));
    InitializeResult { capabilities: capabilities(), server_info: Some(about) }
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::Full),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        code_action_provider: Some(true.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        document_formatting_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".to_owned()]),
            ..Default::default()
        }),
        ..Default::default()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    checker: Checker,
    documents: HashMap<Uri, Document>,
    /// The checks that are running. Dropping one stops it.
    checks: HashMap<Uri, Check>,
}

impl Server {
    fn run(mut self) -> Result<bool, Error> {
        let incoming = transport::listen();
        loop {
            let wait = if self.checks.is_empty() { Duration::MAX } else { POLL };
            let message = match incoming.recv_timeout(wait) {
                Ok(message) => Some(message?),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => break,
            };
            match message {
                Some(Ok(Message::Request(request))) => send(self.answer_in_phase(request).into()),
                Some(Ok(Message::Notification(it))) if is::<ExitNotification>(&it) => break,
                Some(Ok(Message::Notification(it))) if self.phase == Phase::Serving => {
                    self.notice(it)
                }
                Some(Err(error)) => eprintln!("skipped a message that cannot be read: {error}"),
                _ => {}
            }
            self.collect_verdicts();
        }
        Ok(self.phase == Phase::ShutDown)
    }

    fn answer_in_phase(&mut self, request: Request) -> Response {
        match (self.phase, LspRequestMethod::from(&*request.method)) {
            (Phase::Starting, InitializeRequest::METHOD) => {
                self.phase = Phase::Serving;
                Response::new_ok(request.id, offer())
            }
            (Phase::Starting, _) => {
                refuse(request, ErrorCode::ServerNotInitialized, "comes before `initialize`")
            }
            (Phase::Serving, InitializeRequest::METHOD) => {
                refuse(request, ErrorCode::InvalidRequest, "was sent twice")
            }
            (Phase::Serving, ShutdownRequest::METHOD) => {
                self.phase = Phase::ShutDown;
                self.checks.clear();
                Response::new_ok(request.id, ())
            }
            (Phase::Serving, _) => self.answer(request),
            (Phase::ShutDown, _) => {
                refuse(request, ErrorCode::InvalidRequest, "comes after `shutdown`")
            }
        }
    }

    fn answer(&self, request: Request) -> Response {
        match LspRequestMethod::from(&*request.method) {
            HoverRequest::METHOD => respond::<HoverRequest>(request, |params| {
                let (document, offset) = self.locate(&params.text_document_position_params)?;
                hover::hover(document, offset)
            }),
            DefinitionRequest::METHOD => respond::<DefinitionRequest>(request, |params| {
                let (document, offset) = self.locate(&params.text_document_position_params)?;
                let range = document.range(hover::declaration(document, offset)?);
                Some(Definition::Location(Location::new(document.uri.clone(), range)).into())
            }),
            CompletionRequest::METHOD => respond::<CompletionRequest>(request, |params| {
                let (document, offset) = self.locate(&params.text_document_position_params)?;
                Some(completion::complete(document, offset).into())
            }),
            CodeActionRequest::METHOD => respond::<CodeActionRequest>(request, |params| {
                Some(self.documents.get(&params.text_document.uri)?.quick_fixes(params.range))
            }),
            DocumentFormattingRequest::METHOD => {
                respond::<DocumentFormattingRequest>(request, |params| {
                    self.documents.get(&params.text_document.uri)?.formatting()
                })
            }
            _ => refuse(request, ErrorCode::MethodNotFound, "is not supported"),
        }
    }

    fn locate(&self, at: &TextDocumentPositionParams) -> Option<(&Document, usize)> {
        let document = self.documents.get(&at.text_document.uri)?;
        Some((document, document.offset(at.position)))
    }

    /// A notification has no answer, so one that is unknown or malformed is dropped.
    fn notice(&mut self, message: Notification) {
        if let Some(opened) = read::<DidOpenTextDocumentNotification>(&message) {
            let opened = opened.text_document;
            self.update(Document::new(opened.uri, opened.version, &opened.text));
        } else if let Some(mut changed) = read::<DidChangeTextDocumentNotification>(&message)
            && let Some(change) = changed.content_changes.pop()
        {
            let (version, file) =
                (changed.text_document.version, changed.text_document.text_document_identifier);
            self.update(Document::new(file.uri, version, &new_text(change)));
        } else if let Some(saved) = read::<DidSaveTextDocumentNotification>(&message) {
            self.start_check(&saved.text_document.uri);
        } else if let Some(closed) = read::<DidCloseTextDocumentNotification>(&message) {
            let uri = closed.text_document.uri;
            self.checks.remove(&uri);
            self.documents.remove(&uri);
            publish(uri, None, Vec::new());
        }
    }

    fn update(&mut self, document: Document) {
        // A verdict on the earlier text would mislead.
        self.checks.remove(&document.uri);
        publish(document.uri.clone(), Some(document.version), document.diagnostics());
        self.documents.insert(document.uri.clone(), document);
    }

    fn start_check(&mut self, uri: &Uri) {
        let Some(document) = self.documents.get(uri).filter(|it| it.analysis.outcome.is_ok())
        else {
            return;
        };
        match Check::start(&self.checker, &document.source) {
            Ok(check) => drop(self.checks.insert(uri.clone(), check)),
            Err(error) => publish_verdict(document, Err(error)),
        }
    }

    fn collect_verdicts(&mut self) {
        for (uri, mut check) in std::mem::take(&mut self.checks) {
            match (check.poll().transpose(), self.documents.get(&uri)) {
                (Some(report), Some(document)) => publish_verdict(document, report),
                _ => drop(self.checks.insert(uri, check)),
            }
        }
    }
}

/// The server asks for whole texts.
fn new_text(change: TextDocumentContentChangeEvent) -> String {
    match change {
        TextDocumentContentChangeEvent::TextDocumentContentChangePartial(it) => it.text,
        TextDocumentContentChangeEvent::TextDocumentContentChangeWholeDocument(it) => it.text,
    }
}

fn publish_verdict(document: &Document, report: io::Result<verdict::Report>) {
    publish(document.uri.clone(), Some(document.version), verdict::diagnostics(document, report));
}

fn publish(uri: Uri, version: Option<i32>, diagnostics: Vec<lsp_types::Diagnostic>) {
    let params = PublishDiagnosticsParams { uri, diagnostics, version };
    send(Notification::new(PublishDiagnosticsNotification::METHOD.into(), params).into());
}

/// If the editor has gone, the next attempt to receive ends the session.
fn send(message: Message) {
    message.write(&mut io::stdout().lock()).ok();
}

fn is<N: lsp_types::Notification>(message: &Notification) -> bool {
    message.method == N::METHOD.as_str()
}

fn read<N: lsp_types::Notification>(message: &Notification) -> Option<N::Params> {
    is::<N>(message).then(|| serde_json::from_value(message.params.clone()).ok())?
}

fn refuse(request: Request, code: ErrorCode, reason: &str) -> Response {
    Response::new_err(request.id, code as i32, format!("`{}` {reason}", request.method))
}

fn respond<R: lsp_types::Request>(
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
