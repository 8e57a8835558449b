//! Spots a plainly too deep expression without parsing, which takes seconds on a megabyte of one.
//! The exact limit is applied as the tree is built.

use super::limits::MAX_DEPTH;
use super::words;
use crate::ir::Span;

/// Each of these, repeated, makes a tree deeper.
const CHAINING: [&str; 12] =
    ["?", "+", "-", "*", "/", "%", ".", "and", "or", "iff", "implies", "not"];

/// Where brackets, or the repeats of one operator, are past the limit for certain.
pub fn too_deep(text: &str) -> Option<Span> {
    // The last operator and how often it has come in a row, here and outside each open bracket.
    let mut run = ("", 0);
    let mut outer = Vec::new();
    let mut start = 0;
    while let Some(piece) = first_piece(&text[start..]) {
        match piece {
            "(" | "[" | "{" => outer.push(std::mem::take(&mut run)),
            ")" | "]" | "}" => run = outer.pop().unwrap_or_default(),
            _ if CHAINING.contains(&piece) => {
                run = (piece, if run.0 == piece { run.1 + 1 } else { 1 });
            }
            _ if words::is_keyword(piece) => run = ("", 0),
            _ if piece.starts_with(|it: char| is_in_word(it) || it.is_whitespace()) => {}
            _ if piece.starts_with("//") => {}
            _ => run = ("", 0),
        }
        // In `a - -b - -c`, only every other sign adds a level.
        if outer.len() > MAX_DEPTH || run.1 > 2 * MAX_DEPTH {
            return Some(Span { start, end: start + piece.len() });
        }
        start += piece.len();
    }
    None
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// A comment, a text literal, a word or one character.
fn first_piece(rest: &str) -> Option<&str> {
    let first = rest.chars().next()?;
    let length = if rest.starts_with("//") {
        rest.find('\n')
    } else if first == '"' {
        let mut is_escaped = false;
        let closes = |character: char| {
            let closes = character == '\n' || character == '"' && !is_escaped;
            is_escaped = character == '\\' && !is_escaped;
            closes
        };
        rest[1..].find(closes).map(|inside| inside + 2)
    } else if is_in_word(first) {
        rest.find(|character| !is_in_word(character))
    } else {
        Some(first.len_utf8())
    };
    Some(&rest[..length.unwrap_or(rest.len())])
}

#[cfg(test)]
mod tests {
    use super::too_deep;

    #[test]
    fn only_what_is_deep_for_certain_is_spotted() {
        let many = |piece: &str| piece.repeat(3_000);
        for deep in ["(", "[", "1 + ", "(a) and // Why.\n", "not ", "\"\\\\\"("] {
            assert!(too_deep(&many(deep)).is_some(), "{deep}");
        }
        for flat in ["()", "-1, ", "a + 1 < ", "rule r: a or b ", "// (\n", "\"\\\"(\" "] {
            assert_eq!(too_deep(&many(flat)), None, "{flat}");
        }
    }
}
