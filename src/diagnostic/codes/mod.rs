//! The kinds of diagnostic, each with its page for `valc explain`.

mod names;
mod syntax;
mod types;

use std::fmt;

pub use names::*;
pub use syntax::*;
pub use types::*;

/// The codes of the front end.
pub static ALL: &[&Code] = &[
    &SYNTAX,
    &SLIP,
    &COMMENTED_DIVISION,
    &INVALID_LITERAL,
    &LIMIT,
    &MISSING_ITEM,
    &DUPLICATE,
    &RESERVED_NAME,
    &UNKNOWN_NAME,
    &AMBIGUOUS_VARIANT,
    &RECURSIVE,
    &UNUSED,
    &INVALID_SYSTEM,
    &SIZE_MISMATCH,
    &INVALID_QUORUM,
    &NO_IDENTITY,
    &INVALID_KEYS,
    &TYPE_MISMATCH,
    &NOT_A_VALUE,
    &ARGUMENTS,
    &FIELD,
    &EMPTY_TYPE,
    &PATTERN,
    &INCOMPLETE_MATCH,
    &UNREACHABLE_ARM,
    &WRONG_PLACE,
    &LOST_FRACTION,
    &UNORDERED,
    &POOL,
];

/// A kind of diagnostic.
#[derive(Debug, PartialEq, Eq)]
pub struct Code {
    /// Lower-case words joined by hyphens. Stable across releases.
    pub name: &'static str,
    pub severity: Severity,
    /// What it means and how to mend it. The first line is a summary.
    pub explanation: &'static str,
    /// A whole spec on which `valc check` reports this code.
    pub example: &'static str,
    /// The example, mended.
    pub mended: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}
