//! Cuts typed-in lists into their parts, before any type is known.

use super::parts::unquoted;
use super::term::Term;

pub(super) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// The offsets of `separator` outside brackets and quotes.
fn outermost(text: &str, separator: char) -> impl Iterator<Item = usize> {
    let mut depth = 0_usize;
    unquoted(text).filter_map(move |(at, c)| {
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        (c == separator && depth == 0).then_some(at)
    })
}

fn split(text: &str, separator: char) -> Vec<&str> {
    let mut start = 0;
    let ends = outermost(text, separator).chain([text.len()]);
    ends.map(|end| trim(&text[std::mem::replace(&mut start, end + 1)..end])).collect()
}

/// The slots of `V1,V2,…` or `[V1, V2, …]`. Where there is no comma, semicolons or tabs divide
/// them. After a separator at the end comes an empty slot.
pub(super) fn split_slots(text: &str) -> Vec<&str> {
    let bracketed = trim(text).strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let text = bracketed.unwrap_or(text);
    let mut separators = [',', ';', '\t'].into_iter();
    split(text, separators.find(|it| outermost(trim(text), *it).next().is_some()).unwrap_or(','))
}

/// Like `split_slots`, but a separator may end the list.
pub fn split_proposals(text: &str) -> Vec<&str> {
    let mut slots = split_slots(text);
    slots.pop_if(|last| last.is_empty());
    slots
}

/// The names and the texts of the fields, if the whole text is one `{…}`.
pub(super) fn split_fields(text: &str) -> Option<Vec<(&str, &str)>> {
    let text = trim(text);
    let inside = text.strip_prefix('{')?.strip_suffix('}')?;
    if split_proposals(text).len() > 1 {
        return None;
    }
    let fields = split(inside, ',').into_iter().filter(|field| !field.is_empty());
    let named = fields.map(|field| {
        let (name, value) = field.split_at(outermost(field, ':').next().unwrap_or(field.len()));
        (trim(name).trim_matches('"'), trim(value.strip_prefix(':').unwrap_or(value)))
    });
    Some(named.collect())
}

/// A warning if some text stands between single quotes, which are then a part of it.
pub fn stray_quotes(text: &str) -> Option<String> {
    fn quoted<'a>(term: &'a Term<'_>) -> Option<&'a str> {
        match term {
            Term::Bare(word) => word.strip_prefix('\'')?.strip_suffix('\''),
            Term::Quoted(_) => None,
            Term::Call(_, inner) => quoted(inner),
            Term::List(_, items) => items.iter().find_map(quoted),
            Term::Fields(_, fields) => fields.iter().find_map(|(_, field)| quoted(field)),
        }
    }
    let slots = text.contains('\'').then(|| split_proposals(text))?;
    let word = slots.into_iter().find_map(|slot| {
        let term = Term::parse(slot).unwrap_or(Term::Bare(slot.into()));
        quoted(&term).map(super::error::abridge)
    })?;
    Some(format!(
        "the single quotes of `'{word}'` are a part of the text; without them it is `\"{word}\"`"
    ))
}
