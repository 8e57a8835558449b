//! What the checker answers.

use super::Proved;
use crate::analysis::logic::GaveUp;
use crate::analysis::setting::Scenario;
use crate::eval::Slots;
use crate::ir::{Side, Span};
use crate::value::Value;

/// The answer at one size. Every Λ in it is proved, and every counterexample replayed.
#[derive(Clone, Debug)]
pub enum Verdict {
    IllFormed(Flaw),
    /// `constant` is always admissible. `lambda` is the file's `decide` where that is used.
    Trivial {
        constant: Constant,
        lambda: Proved,
    },
    Solvable {
        lambda: Proved,
    },
    Unsolvable(Conflict),
    /// The file's `decide` is wrong.
    Refuted(Refutation, Solvability),
    Unknown(Impasse),
}

/// Where the checker gave up, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Impasse {
    pub step: Step,
    pub reason: GaveUp,
}

/// The questions that lead to an answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Step {
    /// Whether the rules are always defined.
    #[default]
    Definedness,
    /// Whether the file's `decide` is right.
    OwnDecide,
    Triviality,
    /// The search for a Λ, or for a vector that has none.
    Lambda,
    /// Whether every configuration admits a decision, once no Λ can exist.
    WellFormedness,
    /// Carrying verdicts from some sizes to all.
    AllSizes,
    Comparison,
}

impl Verdict {
    /// Only a trivial or solvable property has one.
    pub fn lambda(&self) -> Option<&Proved> {
        match self {
            Self::Trivial { lambda, .. } | Self::Solvable { lambda } => Some(lambda),
            _ => None,
        }
    }

    /// Whether the file's own `decide` is proved, and is what runs.
    pub fn uses_decide(&self) -> bool {
        self.lambda().is_some_and(Proved::is_own)
    }
}

/// A decision that needs no vector. It may depend on what every node knows.
#[derive(Clone, Debug)]
pub struct Constant {
    pub expr: Proved,
    /// Its value in the first instance.
    pub first: Value,
}

impl Constant {
    /// `None` if it depends on `previous`, `key` or `now`.
    pub fn fixed(&self) -> Option<&Value> {
        (!self.expr.expr().reads_given()).then_some(&self.first)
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
    /// In a keyed spec, the vector and the previous decision lack the key. Yet a rule rejects
    /// `None`, or the file's `decide` gives something else.
    KeyFromNothing(Refutation),
    /// The `where` of the input or of the output does not make a type.
    Condition(Side, ConditionFault),
    /// No configuration meets the assumptions.
    NeverAssumed,
}

#[derive(Clone, Debug)]
pub enum ConditionFault {
    /// It is undefined for this value, first at the span `at`.
    Undefined {
        value: Value,
        at: Span,
    },
    NoValue,
    /// In a keyed spec, `None` does not meet it.
    RejectsNone,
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

impl Conflict {
    /// The vector; without one, no slots and the previous decision of the scenarios.
    pub fn known(&self) -> Slots {
        let blank = || self.similar.first().map(|it| it.proposals.blank()).unwrap_or_default();
        self.vector.clone().unwrap_or_else(blank)
    }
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
    /// In a keyed spec, it is not `None` where nothing has the key.
    InventsKey {
        decision: Value,
    },
    /// The rule with this index rejects the decision in a scenario similar to the vector.
    Rejected {
        decision: Value,
        scenario: Scenario,
        rule: usize,
    },
}
