//! Finds claims for the judge. Nothing here is trusted: a fault can cost an answer, but cannot
//! make a wrong one. `plan.rs` has the order of the strategies.

pub mod budgets;
mod common;
mod drawn;
mod edits;
mod fields;
mod members;
mod plan;
mod polish;
mod probe;
mod progress;
mod shrink;
mod similarity;
mod sizes;
mod synthesis;
mod witnesses;

pub use common::rejecting_scenario;
pub use edits::{Edit, Number, numbers, optional_outputs, without_rules};
pub use members::rejecting_members;
pub use plan::{settle, solve};
pub use probe::plainly_exclusive_rules;
pub use progress::Progress;
pub use sizes::{by_regions, wording};
