//! Errors and warnings about a spec. They stay structured until they are rendered.

pub mod codes;
mod excerpt;
mod render;

use std::fmt::Display;

pub use codes::{Code, Severity};
pub use excerpt::printable;
pub use render::Style;

use crate::ir::Span;

/// One error or warning. Its spans point into the [`Source`](crate::source::Source) it is about.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    pub code: &'static Code,
    /// One lower-case line that quotes the user's text in backticks.
    pub message: String,
    /// The place at fault, then any others that bear on it. Never empty.
    labels: Vec<Label>,
    /// Paragraphs and tables, shown as they are between the source and the help.
    pub notes: Vec<String>,
    /// What to do next, one suggestion an entry. Never empty.
    pub help: Vec<String>,
    /// An edit that does what the first help says.
    pub fix: Option<Box<Fix>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub span: Span,
    pub replacement: String,
}

/// A help for some text, with what to write in its place if that is certain.
pub struct Advice {
    pub help: String,
    pub replacement: Option<String>,
}

impl Advice {
    pub fn replacing(help: impl Into<String>, replacement: impl Into<String>) -> Self {
        Self { help: help.into(), replacement: Some(replacement.into()) }
    }

    pub fn did_you_mean(name: &str) -> Self {
        Self::replacing(format!("did you mean `{name}`?"), name)
    }
}

impl<T: Into<String>> From<T> for Advice {
    fn from(help: T) -> Self {
        Self { help: help.into(), replacement: None }
    }
}

/// An underlined piece of source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: Option<String>,
}

impl Diagnostic {
    pub fn new(
        code: &'static Code,
        span: Span,
        message: impl Into<String>,
        advice: impl Into<Advice>,
    ) -> Self {
        let Advice { help, replacement } = advice.into();
        Self {
            code,
            message: message.into(),
            labels: vec![Label { span, text: None }],
            notes: Vec::new(),
            help: vec![help],
            fix: replacement.map(|replacement| Box::new(Fix { span, replacement })),
        }
    }

    /// Writes `text` under the place at fault.
    #[must_use]
    pub fn labelled(mut self, text: impl Into<String>) -> Self {
        self.labels[0].text = Some(text.into());
        self
    }

    /// Underlines one more place.
    #[must_use]
    pub fn with_label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: Some(text.into()) });
        self
    }

    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    /// The place at fault.
    pub fn span(&self) -> Span {
        self.labels[0].span
    }

    /// The place at fault, then the others.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    pub fn is_error(&self) -> bool {
        self.code.severity == Severity::Error
    }
}

impl miette::Diagnostic for Diagnostic {
    fn code<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(format!("{}[{}]", self.code.severity, self.code.name)))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.code.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
        })
    }

    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        (!self.help.is_empty()).then(|| Box::new(self.help.join("\n")) as Box<dyn Display>)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = miette::LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().enumerate().map(|(index, Label { span, text })| {
            let range = span.start..span.end;
            if index == 0 {
                miette::LabeledSpan::new_primary_with_span(text.clone(), range)
            } else {
                miette::LabeledSpan::new_with_span(text.clone(), range)
            }
        })))
    }
}
