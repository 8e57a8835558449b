//! A diagnostic as a full report, as one line, and as JSON.

use miette::{GraphicalReportHandler, GraphicalTheme};

use super::excerpt::{Excerpt, printable};
use super::{Diagnostic, Label};
use crate::json::{Json, object};
use crate::source::Source;

/// How a diagnostic is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// The source with underlines, then notes and help.
    Full { colour: bool },
    /// `file:line:column: message`.
    Short,
}

impl Diagnostic {
    /// The text to show, ending in a line break. No control character of the spec is in it.
    pub fn render(&self, source: &Source, style: Style) -> String {
        match style {
            Style::Full { colour } => self.report(source, colour),
            Style::Short => self.one_line(source),
        }
    }

    /// An entry of `diagnostics` in the output of `check --json`.
    pub fn to_json(&self, source: &Source) -> Json {
        let (position, end) =
            (source.position(self.span().start), source.position(self.span().end));
        object! {
            "severity": self.code.severity.to_string(),
            "code": self.code.name,
            "message": printable(&self.message),
            "line": position.line,
            "column": position.column,
            "end_line": end.line,
            "end_column": end.column,
            "notes": self.notes.iter().map(|note| printable(note)).collect::<Vec<_>>(),
            "help": printable(&self.help.join("\n")),
        }
    }

    fn one_line(&self, source: &Source) -> String {
        let at = source.position(self.span().start);
        let (name, severity, code) = (source.name(), self.code.severity, self.code.name);
        let line = format!("{name}:{}:{}: {severity}[{code}]: {self}", at.line, at.column);
        printable(&line).replace('\n', " ") + "\n"
    }

    fn report(&self, source: &Source, colour: bool) -> String {
        let excerpt = Excerpt::new(source, self.labels.iter().map(|label| label.span));
        let labels = self.labels.iter().zip(&excerpt.spans);
        // Notes hold tables, which miette would wrap, so they and the help are added below.
        let head = Self {
            code: self.code,
            message: printable(&self.message),
            labels: labels
                .map(|(label, &span)| Label { span, text: label.text.as_deref().map(printable) })
                .collect(),
            notes: Vec::new(),
            help: Vec::new(),
            fix: None,
        };
        let head = miette::Report::new(head).with_source_code(excerpt);
        let theme =
            if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
        let mut out = String::new();
        if handler.render_report(&mut out, head.as_ref()).is_err() {
            out = self.one_line(source);
        }
        // miette leaves an empty line under the code.
        let mut out = out.replacen("\n\n", "\n", 1);
        for note in &self.notes {
            out += &indented("  ", note);
            out.push('\n');
        }
        for help in &self.help {
            out += &indented("  help: ", help);
        }
        out
    }
}

/// `text` after `lead`, with its later lines aligned under the first.
fn indented(lead: &str, text: &str) -> String {
    let mut out = String::new();
    for (index, line) in printable(text).lines().enumerate() {
        let lead = if index == 0 { lead.to_owned() } else { " ".repeat(lead.len()) };
        out += (lead + line).trim_end();
        out.push('\n');
    }
    out
}
