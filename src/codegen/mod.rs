//! From a proved Λ to Rust.

mod any_size;
mod bounds;
mod digest;
mod entry_points;
mod file;
mod glue;
mod helpers;
mod integer;
mod lambda;
mod names;
mod program;
mod shape;
mod text;
mod types;

pub use any_size::{AnySize, NoAnySize};
pub use file::lambda_file;
pub use glue::{glue_file, membership_functions};
pub use names::snake_case;
pub use program::Program;
pub use text::{formatted, uses};

use crate::eval::Stuck;

#[derive(Clone, Debug, thiserror::Error)]
pub enum CodegenError {
    #[error("a type has no bounds at this size: {0}")]
    Domain(#[from] Stuck),
    #[error("the expression cannot stand in `decide`")]
    NotALambda,
    #[error("`{0}` cannot be compiled")]
    NotCompiled(&'static str),
    #[error("the quorum is above n - t, which is all that the runtime can wait for")]
    LongQuorum,
    #[error("the spec assumes a synchronous network, and the runtime is for partial synchrony")]
    Synchronous,
    #[error("the input or the output type depends on the size")]
    SizedType,
}
