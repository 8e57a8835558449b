//! Changes to the text of a spec that leave the rest of it as it is.

use crate::ir::{Network, Span};
use crate::source::Source;
use crate::syntax::ast::Item;

/// The text with each span replaced. The spans must not overlap.
pub fn replace(text: &str, mut edits: Vec<(Span, String)>) -> String {
    edits.sort_by_key(|(span, _)| span.start);
    let (mut edited, mut done) = (String::new(), 0);
    for (span, new) in edits {
        edited += text.get(done..span.start).unwrap_or_default();
        edited += &new;
        done = span.end;
    }
    edited + text.get(done..).unwrap_or_default()
}

/// The items with this keyword.
pub fn items(text: &str, keyword: &str) -> Vec<Item> {
    let (file, _) = crate::stack::with_room(|| crate::syntax::parse(&Source::new("", text)));
    file.items.into_iter().filter(|item| item.keyword() == keyword).collect()
}

/// The span of an item together with the `///` lines above it, which cannot stay without it.
pub fn with_documentation(text: &str, item: Span) -> Span {
    let mut start = item.start;
    let mut above = text.get(..start).unwrap_or_default().trim_end();
    while let Some((rest, last)) = above.rsplit_once('\n')
        && last.trim_start().starts_with("///")
    {
        (start, above) = (rest.len() + 1, rest.trim_end());
    }
    Span { start, end: item.end }
}

/// The edits that remove the items with this keyword.
pub fn removal(text: &str, keyword: &str) -> Vec<(Span, String)> {
    let removal = |item: &Item| (with_documentation(text, item.span), String::new());
    items(text, keyword).iter().map(removal).collect()
}

/// The edit that gives the spec this model. No line moves.
pub fn choosing(text: &str, network: Network) -> Vec<(Span, String)> {
    let end = Span { start: text.len(), end: text.len() };
    vec![match items(text, "model").first() {
        Some(own) => (own.span, format!("model {network}")),
        None => (end, format!("\nmodel {network}\n")),
    }]
}

/// The text with `item` at its end, after an empty line.
pub fn append(text: &str, item: &str) -> String {
    format!("{}\n\n{}\n", text.trim_end(), item.trim_end())
}
