//! One self-contained web page about a spec. It has no script, and loads nothing.

mod figure;
mod map;

use std::fmt::{self, Display};

pub use map::VerdictMap;

use super::{Account, name};
use crate::diagnostic::{Diagnostic, printable};
use crate::ir::Spec;
use crate::source::Source;
use crate::value::Size;

const STYLE: &str = include_str!("page.css");

/// Text that stays text, in an element or in an attribute.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(self.0).chars().try_for_each(|c| match c {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            _ => write!(f, "{c}"),
        })
    }
}

/// A sentence whose backticks mark code.
fn prose(text: &str) -> String {
    let piece = |(index, piece)| match index % 2 {
        0 => Escaped(piece).to_string(),
        _ => format!("<code>{}</code>", Escaped(piece)),
    };
    text.split('`').enumerate().map(piece).collect()
}

#[derive(Debug)]
pub struct Page<'a> {
    pub source: &'a Source,
    pub spec: &'a Spec,
    pub account: &'a Account<'a>,
    /// The size that was asked about, and what was found for all sizes besides.
    pub size: Option<(Size, &'a Account<'a>)>,
    pub map: &'a VerdictMap,
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Account { text, shown, diagnostics, .. } = self.account;
        let (headline, details) = text.split_once('\n').unwrap_or((text, ""));
        let class = shown.as_ref().map_or("", |report| name(&report.verdict));
        write!(
            f,
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{headline}</title>\n<style>\n{STYLE}</style>\n<main>\n\
             <h1 class=\"{class}\">{headline}</h1>\n<p class=\"doc\">{}</p>\n",
            prose(&self.spec.doc),
            headline = Escaped(headline),
        )?;
        if !details.is_empty() {
            writeln!(f, "<pre id=\"result\">{}</pre>", Escaped(details))?;
        }
        if let Some(report) = shown {
            figure::counterexample(f, report)?;
        }
        for diagnostic in diagnostics {
            let (severity, message) = (diagnostic.code.severity, prose(&diagnostic.message));
            writeln!(f, "<section class=\"{severity}\"><p><b>{severity}:</b> {message}</p><ul>")?;
            diagnostic.help.iter().try_for_each(|help| writeln!(f, "<li>{}</li>", prose(help)))?;
            writeln!(f, "</ul></section>")?;
        }
        writeln!(f, "<h2>Spec</h2>\n<pre id=\"spec\">\n{}</pre>", self.listing())?;
        writeln!(f, "<h2>Other sizes</h2>")?;
        if let Some(condition) = self.size.and_then(|(_, all)| all.text.lines().next()) {
            writeln!(f, "<p id=\"condition\">For all sizes, {}</p>", prose(condition))?;
        }
        self.map.write(f, self.size.map(|(size, _)| size))?;
        writeln!(f, "</main>\n</html>")
    }
}

impl Page<'_> {
    /// The source, with what the diagnostics underline marked.
    fn listing(&self) -> String {
        let text = self.source.text();
        let labels = self.account.diagnostics.iter().flat_map(Diagnostic::labels);
        let mut spans: Vec<_> = labels.map(|label| (label.span.start, label.span.end)).collect();
        spans.sort_unstable();
        let (mut html, mut done) = (String::new(), 0);
        for (start, end) in spans {
            if let (Some(before), Some(marked)) = (text.get(done..start), text.get(start..end)) {
                html += &format!("{}<mark>{}</mark>", Escaped(before), Escaped(marked));
                done = end;
            }
        }
        html + &Escaped(&text[done..]).to_string()
    }
}
