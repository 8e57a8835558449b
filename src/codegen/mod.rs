//! From a proved Λ to source code: lower it, check that against the interpreter, and print it.

mod any_size;
mod check;
mod digest;
mod lower;
mod program;
mod target;

pub use any_size::{AnySize, NoAnySize};
pub use check::{Mismatch, Sample, samples};
pub use program::Program;
pub use target::go::{Package, go_file};
pub use target::rust::{formatted, glue_file, lambda_file, membership_functions};
pub use target::snake_case;
pub use target::solidity::{NotInSolidity, solidity_file};

use crate::eval::Stuck;

#[derive(Clone, Debug, thiserror::Error)]
pub enum CodegenError {
    #[error("a type has no bounds at this size: {0}")]
    Domain(#[from] Stuck),
    #[error("the expression cannot stand in `decide`")]
    NotALambda,
    #[error("the quorum is above n - t, which is all that the runtime can wait for")]
    LongQuorum,
    #[error("the spec assumes a synchronous network, and the runtime is for partial synchrony")]
    Synchronous,
    #[error("the input or the output type depends on the size")]
    SizedType,
    #[error("no vector was found on which to check the code")]
    NoSample,
    #[error(transparent)]
    NotInSolidity(NotInSolidity),
    #[error(transparent)]
    Miscompiled(#[from] Box<Mismatch>),
}
