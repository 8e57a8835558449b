//! The checker. It alone knows Z3. Each part uses only those before it, and a verdict rests on
//! the first five alone:
//!
//! `logic`, `setting`, `encode`, `counting`, `judge`; then `search` and `questions`.

mod counting;
mod encode;
mod judge;
mod logic;
mod questions;
mod search;
mod setting;

pub use encode::{Method, interpreter};
pub use judge::{
    AllSizes, Answer, CompareError, Comparison, ConditionFault, Conflict, Constant, Coverage,
    DecideUse, Difference, Failure, Flaw, Impasse, Obligation, Proved, Refutation, Solvability,
    Step, Verdict,
};
pub use logic::GaveUp;
pub use questions::{
    Change, Finding, Keeping, Lints, PlantedKey, Repair, Repairs, Reply, SizesAnswer, Standing,
    Unsettled, allowed_values, certify, check, check_all, check_by, check_each, compare,
    direct_query, examine, flaw, idle_rules, lints, prove, repairs, tight_vectors,
};
pub use setting::{Lineup, Scenario, Seat};
