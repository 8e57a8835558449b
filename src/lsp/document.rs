//! An open spec, and positions in it as the protocol counts them.

use lsp_types::{
    Code, CodeAction, CodeActionKind, CodeActionResponse, DiagnosticRelatedInformation,
    DiagnosticSeverity, DiagnosticTag, Location, Position, Range, TextEdit, Uri, WorkspaceEdit,
};

use crate::diagnostic::{Diagnostic, Fix, codes};
use crate::ir::Span;
use crate::source::Source;
use crate::types::{self, Analysis};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub source: Source,
    pub analysis: Analysis,
    /// The byte-order marks that start the editor's first line, and that the source has dropped.
    marks: u32,
}

impl Document {
    pub fn new(uri: Uri, version: i32, text: &str) -> Self {
        let source = Source::new(&uri.0, text);
        let marks = text.chars().take_while(|&it| it == '\u{feff}').count() as u32;
        Self { uri, version, analysis: types::analyze(&source), source, marks }
    }

    fn line(&self, index: u32) -> Span {
        self.source.line(index as usize + 1)
    }

    /// The protocol counts from 0, and columns in UTF-16 units.
    fn position(&self, offset: usize) -> Position {
        let line = self.source.position(offset).line as u32 - 1;
        let before = self.source.text().get(self.line(line).start..offset).unwrap_or_default();
        let marks = if line == 0 { self.marks } else { 0 };
        Position::new(line, before.encode_utf16().count() as u32 + marks)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// A position past the end of its line counts as that end.
    pub fn offset(&self, position: Position) -> usize {
        let line = self.line(position.line);
        let mut units = if position.line == 0 { self.marks } else { 0 };
        let past =
            self.source.text()[line.start..line.end].char_indices().find(|(_, character)| {
                units += character.len_utf16() as u32;
                units > position.character
            });
        past.map_or(line.end, |(index, _)| line.start + index)
    }

    /// What is wrong with the text, as far as can be told without the solver.
    pub fn diagnostics(&self) -> Vec<lsp_types::Diagnostic> {
        self.faults().iter().map(|diagnostic| self.convert(diagnostic)).collect()
    }

    /// The exact fixes of the faults that touch the range.
    pub fn quick_fixes(&self, range: Range) -> Vec<CodeActionResponse> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        let touches = |it: &&Diagnostic| it.span().start <= end && start <= it.span().end;
        let action = |diagnostic: &Diagnostic| {
            let Fix { span, replacement } = diagnostic.fix.as_deref()?;
            let edit = TextEdit::new(self.range(*span), replacement.clone());
            let changes = Some([(self.uri.clone(), vec![edit])].into());
            Some(CodeActionResponse::CodeAction(CodeAction {
                title: match replacement.is_empty() {
                    true => "Remove it".into(),
                    false => format!("Write `{replacement}`"),
                },
                kind: Some(CodeActionKind::QuickFix),
                diagnostics: Some(vec![self.convert(diagnostic)]),
                edit: Some(WorkspaceEdit { changes, ..WorkspaceEdit::default() }),
                ..CodeAction::default()
            }))
        };
        self.faults().iter().filter(touches).filter_map(action).collect()
    }

    fn faults(&self) -> Vec<Diagnostic> {
        match &self.analysis.outcome {
            Ok(types::Checked { spec, warnings }) => {
                let sized = spec.system.into_iter().flat_map(|size| types::check_size(spec, size));
                sized.chain(warnings.iter().cloned()).collect()
            }
            Err(errors) => errors.clone(),
        }
    }

    fn convert(&self, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
        let related = diagnostic.labels()[1..].iter().map(|label| DiagnosticRelatedInformation {
            location: Location::new(self.uri.clone(), self.range(label.span)),
            message: label.text.clone().unwrap_or_default(),
        });
        let severity = severity(diagnostic.is_error());
        let message =
            explained(&diagnostic.message, &diagnostic.notes, &diagnostic.help.join("\n"));
        lsp_types::Diagnostic {
            related_information: Some(related.collect()),
            tags: (diagnostic.code == &codes::UNUSED).then(|| vec![DiagnosticTag::Unnecessary]),
            ..self.diagnostic(diagnostic.span(), severity, diagnostic.code.name, message)
        }
    }

    pub fn diagnostic(
        &self,
        span: Span,
        severity: DiagnosticSeverity,
        code: &str,
        message: String,
    ) -> lsp_types::Diagnostic {
        lsp_types::Diagnostic {
            range: self.range(span),
            severity: Some(severity),
            code: Some(Code::String(code.to_owned())),
            source: Some("valc".to_owned()),
            message: message.into(),
            ..Default::default()
        }
    }

    /// `None` if the text does not parse.
    pub fn formatting(&self) -> Option<Vec<TextEdit>> {
        let formatted = crate::format::format(&self.source).ok()?;
        let whole = self.range(Span { start: 0, end: self.source.text().len() });
        let edit = (formatted != self.source.text()).then(|| TextEdit::new(whole, formatted));
        Some(edit.into_iter().collect())
    }
}

pub fn severity(is_error: bool) -> DiagnosticSeverity {
    if is_error { DiagnosticSeverity::Error } else { DiagnosticSeverity::Warning }
}

/// A diagnostic has one text in the protocol, so its notes and help go there too.
pub fn explained(message: &str, notes: &[String], help: &str) -> String {
    let notes: String = notes.iter().map(|note| format!("\n{note}\n")).collect();
    format!("{message}\n{notes}help: {help}")
}
