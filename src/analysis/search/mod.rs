//! Finds claims for the judge. Nothing here is trusted: a fault can cost an answer, but cannot
//! make a wrong one. `plan.rs` has the order of the strategies.

pub mod budgets;
mod common;
mod edits;
mod fields;
mod plan;
mod polish;
mod probe;
mod similarity;
mod sizes;
mod synthesis;
mod witnesses;

pub use edits::{Edit, Number, numbers, optional_outputs, without_rules};
pub use plan::{settle, solve};
pub use probe::plainly_exclusive_rules;
pub use sizes::{by_regions, wording};
