//! Why some text or bytes are not a value.

use super::term::{QUOTED_CHARACTERS, SyntaxError};
use super::write::printable;
use super::{Domain, Lengths};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ValueError {
    #[error("`{value}` is not a value of type `{ty}`: {reason}")]
    Mismatch { value: String, ty: String, reason: Reason },
    #[error("`{value}` is not a list of values of type `{ty}`: {reason}")]
    List { value: String, ty: String, reason: Reason },
    /// `process` counts from zero.
    #[error("P{}: {cause}", process + 1)]
    Entry { process: usize, cause: Box<ValueError> },
    #[error("the bytes are not the encoding of a value of type `{ty}`")]
    Encoding { ty: String },
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    #[error("expected {0}")]
    Expected(String),
    #[error("it is above the limit of {limit} {unit}")]
    TooLong { limit: usize, unit: &'static str },
    #[error("it has far more parts than a value of its type")]
    TooManyParts,
    #[error("{}", digits(*found, *most))]
    Digits { found: i64, most: u32 },
    #[error("{}; `--round` would round it", digits(*found, *most))]
    Unrounded { found: i64, most: u32 },
    #[error("it is not 0, but would round to 0 at {most} digits after the point")]
    RoundsToZero { most: u32 },
    #[error("the key `{0}` is given twice")]
    RepeatedKey(String),
    #[error("at the key `{0}`: {1}")]
    AtKey(String, Box<ValueError>),
    #[error("the field `{0}` is missing")]
    MissingField(String),
    #[error("there is no field `{0}`")]
    UnknownField(String),
    #[error("the field `{0}` is given twice")]
    RepeatedField(String),
    #[error("n = {n} needs {n} slots, but there are {found}")]
    Slots { n: usize, found: usize },
    #[error("a vector has {lengths} entries, but this has {found}")]
    Entries { lengths: Lengths, found: usize },
    #[error("{0}")]
    Inside(Box<ValueError>),
}

fn digits(found: i64, most: u32) -> String {
    let found =
        format!("this has {found} digit{} after the point", if found == 1 { "" } else { "s" });
    match most {
        0 => format!("expected a whole number, but {found}"),
        _ => format!("{found}, and the type only {most}"),
    }
}

impl From<ValueError> for Reason {
    fn from(inner: ValueError) -> Self {
        Self::Inside(Box::new(inner))
    }
}

impl ValueError {
    pub(super) fn mismatch(value: &str, domain: &Domain, reason: Reason) -> Self {
        Self::Mismatch { value: abridge(value), ty: domain.to_string(), reason }
    }

    pub(super) fn list(value: &str, entry: &Domain, reason: Reason) -> Self {
        Self::List { value: abridge(value), ty: entry.to_string(), reason }
    }

    pub(super) fn of_process(self, process: usize) -> Self {
        Self::Entry { process, cause: Box::new(self) }
    }
}

/// The start of some untrusted text, fit for a terminal.
pub(super) fn abridge(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{}…", printable(&text[..end])),
        None => printable(text),
    }
}
