//! Warns of a `//` that was meant as a division, as in Python, but starts a comment.
//!
//! Prose is told from a divisor by trying it: the spec is checked again with `/` in that place.

use std::collections::HashSet;

use crate::diagnostic::{Diagnostic, codes};
use crate::ir::Span;
use crate::source::Source;
use crate::syntax::builtin;
use crate::syntax::tokens::{Token, TokenKind, tokenize};

/// Each trial checks the whole spec.
const MAX_TRIALS: usize = 32;
/// Alone in a comment, these are likelier to be a label than a divisor.
const LABELS: [&str; 3] = ["decision", "key", "now"];

/// `errors` are those of `source`, and `errors_of` finds those of another text.
pub fn commented_divisions(
    source: &Source,
    errors: &[Diagnostic],
    errors_of: impl Fn(&Source) -> Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    // A spec that is over a limit may not even be fit to cut into tokens.
    if errors.iter().any(|error| error.code == &codes::LIMIT) {
        return Vec::new();
    }
    let is_old = |new: &Diagnostic| {
        errors.iter().any(|old| (old.code, old.span()) == (new.code, new.span()))
    };
    let reads_as_division = |slashes: &Span| {
        let mut text = source.text().to_owned();
        // Of the same length, so that the other errors keep their places.
        text.replace_range(slashes.start..slashes.end, "/ ");
        let left = errors_of(&Source::new("", &text));
        left.is_empty() || (left.len() < errors.len() && left.iter().all(is_old))
    };
    let suspects = suspects(&tokenize(source.text()));
    suspects.into_iter().take(MAX_TRIALS).filter(reads_as_division).map(warning).collect()
}

/// The slashes of each comment that follows an operand and uses only the spec's own words.
fn suspects(tokens: &[Token]) -> Vec<Span> {
    let words: HashSet<&str> =
        tokens.iter().filter(|token| token.kind == TokenKind::Word).map(|word| word.text).collect();
    let is_known = |token: &Token| {
        token.kind != TokenKind::Word
            || words.contains(token.text)
            || builtin::all().any(|known| known.name == token.text)
    };
    let could_divide = |comment: &Token| {
        let body = tokenize(&comment.text[2..]);
        body.first().is_some_and(|first| first.kind != TokenKind::Comment && first.text != "/")
            && body.iter().all(is_known)
            && !matches!(&body[..], [only] if LABELS.contains(&only.text))
    };
    let after_operands =
        tokens.windows(2).filter(|pair| ends_operand(&pair[0])).map(|pair| pair[1]);
    after_operands
        .filter(|token| token.kind == TokenKind::Comment && !token.starts_line)
        .filter(could_divide)
        .map(|comment| Span { start: comment.span.start, end: comment.span.start + 2 })
        .collect()
}

fn ends_operand(token: &Token) -> bool {
    matches!(token.kind, TokenKind::Word | TokenKind::Literal) || matches!(token.text, ")" | "}")
}

fn warning(slashes: Span) -> Diagnostic {
    Diagnostic::new(
        &codes::COMMENTED_DIVISION,
        slashes,
        "`//` starts a comment, so nothing is divided here",
        "write `/`, which rounds down; if this is a comment, put it on a line of its own",
    )
}
