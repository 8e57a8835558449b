//! Universal: vector consensus, then Λ of the vector.
//!
//! This module and `value` are written out beside each generated Λ, so neither may use the
//! compiler.

#[doc(hidden)]
pub mod attest;
mod command;
#[doc(hidden)]
pub mod config;
pub mod crypto;
#[doc(hidden)]
pub mod evaluation;
mod folder;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod metrics;
mod node;
mod property;
pub mod protocol;
#[doc(hidden)]
pub mod store;
#[doc(hidden)]
pub mod stream;
pub mod text;
pub(crate) mod turn;

pub use attest::Attestation;
pub use command::main;
pub use node::{Decision, Node, NodeError};
pub use property::{Identity, Property};
pub use protocol::Protocol;
