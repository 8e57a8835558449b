//! What a line is, before any value on it is read.

use super::Refusal;
use crate::value::list::{split_fields, split_proposals, split_slots, trim};
use crate::value::parts::unquoted;

const NAMES: [&str; 6] = ["vector", "stakes", "previous", "now", "n", "t"];

/// The texts of a line's parts. A part that is `null` is missing.
#[derive(Default)]
pub struct Parts<'a> {
    pub vector: &'a str,
    pub stakes: Option<&'a str>,
    pub previous: Option<&'a str>,
    pub now: Option<&'a str>,
    pub n: Option<&'a str>,
    pub t: Option<&'a str>,
}

impl<'a> Parts<'a> {
    pub fn of(line: &'a str) -> Result<Self, Refusal> {
        let Some(fields) = split_fields(line) else {
            return Ok(Self { vector: line, ..Self::default() });
        };
        let mut texts = [None; NAMES.len()];
        for (name, text) in fields {
            let Some(index) = NAMES.iter().position(|known| *known == name) else {
                let known = NAMES.map(|name| format!("`{name}`")).join(", ");
                return Err(format!("an object here may have {known}, but no `{name:.40}`").into());
            };
            if texts[index].replace(text).is_some() {
                return Err(format!("`{name}` is given twice").into());
            }
        }
        let [vector, stakes, previous, now, n, t] =
            texts.map(|text| text.filter(|it| *it != "null"));
        Ok(Self {
            vector: vector.ok_or("the object has no `vector`")?,
            stakes,
            previous,
            now,
            n,
            t,
        })
    }

    /// How many slots the vector has, if a separator at its end only closes it.
    pub fn slots(&self) -> usize {
        let list = trim(self.vector).strip_prefix("Vector").filter(|it| it.starts_with('['));
        split_proposals(list.unwrap_or(self.vector)).len()
    }

    /// Whether an empty slot may stand at the end, as in a row of a table.
    pub fn has_open_end(&self) -> bool {
        !trim(self.vector).ends_with(']') && split_slots(self.vector).len() > self.slots()
    }
}

/// A row whose first cell is a spreadsheet's error, such as `#N/A`, is no comment.
pub fn is_comment(line: &str) -> bool {
    match trim(line).strip_prefix('#') {
        Some(rest) => rest.starts_with(' ') || split_slots(line).len() == 1,
        None => trim(line).starts_with("//"),
    }
}

/// Why a line that cannot be read is no vector at all, if it is JSON in another layout.
pub fn wrong_layout(line: &str) -> Option<&'static str> {
    let line = Some(trim(line)).filter(|line| line.starts_with(['[', '{']))?;
    let count = |marks: [char; 2]| unquoted(line).filter(|(_, c)| marks.contains(c)).count();
    if count(['[', '{']) > count([']', '}']) {
        return Some(
            "a bracket is not closed on this line; each vector must stand on one line, \
             as `jq -c` prints it, or `jq -c '.[]'` for an array of vectors",
        );
    }
    let first = line.strip_prefix('[')?.trim_start();
    let is_object = first.strip_prefix('{').is_some_and(|fields| {
        ["\"vector\"", "\"stakes\"", "\"previous\""].iter().any(|it| trim(fields).starts_with(it))
    });
    (first.starts_with('[') || is_object).then_some(
        "this is an array of vectors; give one vector a line, as `jq -c '.[]'` prints them",
    )
}
