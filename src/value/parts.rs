//! Refuses text of too many parts before any is built. A part takes two bytes to write, and some
//! forty times that in memory.

use super::Domain;
use super::error::Reason;

/// Text that is only somewhat too long is read, to say exactly what is wrong with it.
const SPARE_PARTS: usize = 4096;
const MOST_KEYS: usize = 1 << 20;
const MOST_PARTS_OF_A_MAP: usize = 1 << 22;

/// Refuses `text` if it has far more commas and brackets than one value of each of `domains`.
pub fn require_few_parts(text: &str, domains: &[&Domain]) -> Result<(), Reason> {
    let limit = domains.iter().map(|it| most_parts(it)).fold(SPARE_PARTS, usize::saturating_add);
    if text.len() <= limit {
        return Ok(());
    }
    let mut marks = unquoted(text).filter(|(_, c)| matches!(c, ',' | '(' | '[' | '{'));
    marks.nth(limit).map_or(Ok(()), |_| Err(Reason::TooManyParts))
}

fn most_parts(domain: &Domain) -> usize {
    // Each wrapping may be written with a bracket and a closing comma.
    let wrapped = |inner: &Domain| most_parts(inner).saturating_add(2);
    match domain {
        Domain::Record(declared) => {
            declared.fields.iter().map(|(_, of)| wrapped(of)).fold(1, usize::saturating_add)
        }
        Domain::Option(inner) => wrapped(inner),
        Domain::Vector(entry, lengths) => {
            wrapped(entry).saturating_add(2).saturating_mul(lengths.slots)
        }
        Domain::Map(_, of) => (wrapped(of) - 1).saturating_mul(MOST_KEYS).min(MOST_PARTS_OF_A_MAP),
        _ => 0,
    }
}

/// The characters that stand outside quotes, each with its offset.
pub(super) fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    text.char_indices().filter(move |&(_, c)| {
        match c {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = is_quoted,
            '"' => is_quoted = !is_quoted,
            _ => {}
        }
        !is_quoted
    })
}
