//! The language's own words, and the nearest of some words to a mistyped one.

use crate::ir::BinaryOp;

pub const ITEM_KEYWORDS: [&str; 12] = [
    "validity", "system", "input", "output", "rule", "decide", "const", "def", "type", "enum",
    "record", "extern",
];

/// Items whose first word is no keyword, since a spec may use it as a name.
pub const SETTINGS: [&str; 5] =
    ["assume", "quorum", "faults by stake", "keyed by", "model synchronous"];

pub const EXPRESSION_KEYWORDS: [&str; 16] = [
    "forall", "exists", "let", "if", "then", "else", "match", "for", "in", "iff", "implies", "or",
    "and", "not", "true", "false",
];

pub fn is_keyword(word: &str) -> bool {
    ITEM_KEYWORDS.contains(&word) || EXPRESSION_KEYWORDS.contains(&word)
}

/// The first word of each item.
pub fn item_openers<'a>() -> impl Iterator<Item = &'a str> {
    ITEM_KEYWORDS.into_iter().chain(SETTINGS.into_iter().filter_map(|it| it.split(' ').next()))
}

pub fn operator(operator: BinaryOp) -> &'static str {
    match operator {
        BinaryOp::And => "and",
        BinaryOp::Or => "or",
        BinaryOp::Implies => "implies",
        BinaryOp::Iff => "iff",
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Remainder => "%",
        BinaryOp::Min => "min",
        BinaryOp::Max => "max",
    }
}

/// The candidate that `word` most likely stands for: the same but for letter case, or a few
/// keystrokes away.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = word.to_lowercase();
    let length = lower.chars().count();
    let allowed = (length / 3).min(3);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word)
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// `a`, `a or b`, `a, b or c`. A long list is cut short.
pub fn list(entries: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    const SHOWN: usize = 8;
    let mut entries: Vec<String> = entries.into_iter().collect();
    if entries.len() > SHOWN {
        let rest = entries.drain(SHOWN - 1..).count();
        entries.push(format!("{rest} more"));
    }
    match entries.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
        None => String::new(),
    }
}

/// Like [`list`], with each entry in backticks.
pub fn quoted_list(
    entries: impl IntoIterator<Item = impl AsRef<str>>,
    conjunction: &str,
) -> String {
    list(entries.into_iter().map(|entry| format!("`{}`", entry.as_ref())), conjunction)
}
