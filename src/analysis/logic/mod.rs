//! Integer logic: terms, models, projection, the solver, and the limits on their work. It knows
//! nothing of specs.
//!
//! Every map in the checker has a fixed hasher. Even the order in which a map drops its entries
//! changes the models that Z3 finds later.

mod arithmetic;
mod binder;
mod boolean;
mod budget;
mod eliminate;
mod gave_up;
mod linear;
mod memory;
mod model;
mod products;
mod project;
pub mod smtlib;
mod solver;
mod term;
mod translate;
mod watch;
mod worker;

pub use binder::{Binder, Crowd, Part};
pub use budget::{Budget, Work};
pub use eliminate::{cases, eliminate};
pub use gave_up::GaveUp;
pub use linear::Linear;
pub use model::Model;
pub use project::project;
pub use solver::Solver;
pub use term::{Node, Term};
pub use watch::Watch;
pub use worker::{Job, Worker};
