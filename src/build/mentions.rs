//! Which crates a Rust source names.

/// The variables, functions and types that code refers to: its identifiers, less
/// those in comments and string literals, members (`.x`, `::x`), field labels (`x:`) and the
/// names of the functions that it defines.
fn mentions(code: &str) -> impl Iterator<Item = &str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '#';
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (before, rest) = code.split_at(at);
            let first = rest.chars().next()?;
            if is_word(first) {
                let (word, after) = rest.split_at(rest.find(|c| !is_word(c)).unwrap_or(rest.len()));
                at += word.len();
                let member =
                    before.ends_with("::") || before.ends_with('.') && !before.ends_with("..");
                if !member && !before.ends_with(" fn ") && !after.starts_with(": ") {
                    return Some(word);
                }
            } else if first == '"' {
                at += literal_length(rest);
            } else if rest.starts_with("//") {
                at += rest.find('\n').unwrap_or(rest.len());
            } else {
                at += first.len_utf8();
            }
        }
    })
}

pub fn uses(code: &str, name: &str) -> bool {
    mentions(code).any(|mentioned| mentioned == name)
}

fn literal_length(from_quote: &str) -> usize {
    let mut escaped = true;
    let closes = |c: char| {
        let closes = c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        closes
    };
    from_quote.find(closes).map_or(from_quote.len(), |end| end + 1)
}
