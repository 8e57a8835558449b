//! What the checker answers.

use super::Proved;
use crate::analysis::logic::GaveUp;
use crate::analysis::setting::Scenario;
use crate::eval::Slots;
use crate::ir::Span;
use crate::value::Value;

/// The answer at one size. Every Λ in it is proved, and every counterexample replayed.
#[derive(Clone, Debug)]
pub enum Verdict {
    IllFormed(Flaw),
    /// `constant` is always admissible. `lambda` is the file's `decide` where that is used.
    Trivial {
        constant: Value,
        lambda: Proved,
    },
    Solvable {
        lambda: Proved,
    },
    Unsolvable(Conflict),
    /// The file's `decide` is wrong.
    Refuted(Refutation, Solvability),
    Unknown(GaveUp),
}

impl Verdict {
    /// Only a trivial or solvable property has one.
    pub fn lambda(&self) -> Option<&Proved> {
        match self {
            Self::Trivial { lambda, .. } | Self::Solvable { lambda } => Some(lambda),
            _ => None,
        }
    }
}

/// What is known of a property whose `decide` is wrong.
#[derive(Clone, Debug)]
pub enum Solvability {
    Trivial,
    Solvable(Proved),
    /// No Λ was found, and none ruled out.
    Open,
}

#[derive(Clone, Debug)]
pub enum Flaw {
    /// The rule with this index is undefined, first at the span `at`.
    Undefined {
        rule: usize,
        at: Span,
        scenario: Scenario,
        decision: Value,
    },
    NoDecision {
        scenario: Scenario,
    },
}

/// Scenarios that admit no decision in common, none of them redundant.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// The vector that they are all similar to; `None` when `n <= 3t`.
    pub vector: Option<Slots>,
    pub similar: Vec<Scenario>,
    /// No short list rules out every decision, and `similar` only shows the pattern.
    pub partial: bool,
}

#[derive(Clone, Debug)]
pub struct Refutation {
    pub vector: Slots,
    pub failure: Failure,
}

#[derive(Clone, Debug)]
pub enum Failure {
    Undefined {
        at: Span,
    },
    OutsideOutput {
        decision: Value,
    },
    /// The rule with this index rejects the decision in a scenario similar to the vector.
    Rejected {
        decision: Value,
        scenario: Scenario,
        rule: usize,
    },
}
