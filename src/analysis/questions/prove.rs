//! The one question that every use of a spec begins with.

use std::time::Duration;

use super::all_sizes::{SizesAnswer, Unsettled, check_all};
use super::one_size::verdict;
use crate::analysis::judge::{Obligation, Options, Verdict};
use crate::ir::Spec;
use crate::value::Size;

/// What the checker found.
#[derive(Clone, Debug)]
pub enum Finding {
    AtSize {
        size: Size,
        verdict: Box<Verdict>,
        obligations: Vec<Obligation>,
    },
    AllSizes(Box<SizesAnswer>),
    /// It was asked about all sizes, and gave up.
    Unsettled(Unsettled),
}

/// Whether a spec may be used, and if not why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Trivial or solvable, and by its own `decide` if it has one.
    Works,
    Unsolvable,
    Refuted,
    IllFormed,
    Unknown,
}

/// Judges a spec at one size, at which it must have no error, or with `None` at all sizes.
pub fn prove(spec: &Spec, size: Option<Size>, limit: Duration, certify: bool) -> Finding {
    match size {
        Some(size) => {
            let (verdict, obligations) =
                verdict(spec, size, limit, Options { certify, ..Options::default() });
            Finding::AtSize { size, verdict: verdict.into(), obligations }
        }
        None => match check_all(spec, limit, certify) {
            Ok(found) => Finding::AllSizes(found.into()),
            Err(unsettled) => Finding::Unsettled(unsettled),
        },
    }
}

impl Finding {
    pub fn standing(&self) -> Standing {
        match self {
            Self::AtSize { verdict, .. } => Standing::of(verdict),
            Self::AllSizes(found) => found.standing,
            Self::Unsettled(_) => Standing::Unknown,
        }
    }

    /// The queries that it rests on, if they were asked for.
    pub fn obligations(&self) -> &[Obligation] {
        match self {
            Self::AtSize { obligations, .. } => obligations,
            Self::AllSizes(found) => &found.sizes.obligations,
            Self::Unsettled(_) => &[],
        }
    }
}

impl Standing {
    pub fn of(verdict: &Verdict) -> Self {
        match verdict {
            Verdict::Trivial { .. } | Verdict::Solvable { .. } => Self::Works,
            Verdict::Unsolvable(_) => Self::Unsolvable,
            Verdict::Refuted(..) => Self::Refuted,
            Verdict::IllFormed(_) => Self::IllFormed,
            Verdict::Unknown(_) => Self::Unknown,
        }
    }
}
