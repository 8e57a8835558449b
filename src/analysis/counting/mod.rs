//! Decides formulas about crowds without listing their members.
//!
//! Each set that a formula asks about gets one unknown count for each part of the crowd. The
//! lemmas that tie those counts together are all true of real bags, so "no model" is a proof. A
//! model is only a guess until `realize` has built bags with those counts.

mod cell;
mod known;
mod lower;
mod nested;
mod realize;
mod set;
mod sum;
#[cfg(test)]
mod tests;
mod threshold;

pub use known::{about, admitted, world_of};
pub use lower::{Lowering, Run};
pub use realize::Realization;
