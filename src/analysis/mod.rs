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
    AllSizes, Answer, CompareError, Comparison, Conflict, Constant, Coverage, DecideUse,
    Difference, Failure, Flaw, Obligation, Proved, Refutation, Solvability, Verdict,
};
pub use logic::GaveUp;
pub use questions::{
    Change, Keeping, Repair, Repairs, Reply, SizesAnswer, certify, check, check_all, check_by,
    compare, direct_query, examine, flaw, idle_rules, repairs, rules_kept, tight_vectors,
};
pub use setting::{Lineup, Scenario, Seat};
