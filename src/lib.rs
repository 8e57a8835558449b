//! A language and compiler for the validity properties of Byzantine consensus.
//!
//! [`Compiler`] turns a `.val` file into a proved decision function, in Rust. This `build.rs` fails
//! the build, with the full report, unless the spec is trivial or solvable:
//!
//! ```no_run
//! fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     println!("cargo::rerun-if-changed=feed.val");
//!     let lambda = valc::Compiler::from_file("feed.val").size(7, 2).compile()?;
//!     std::fs::write(format!("{}/lambda.rs", std::env::var("OUT_DIR")?), lambda.rust())?;
//!     Ok(())
//! }
//! ```
//!
//! The crate then takes it in with `include!(concat!(env!("OUT_DIR"), "/lambda.rs"))`.

mod compiler;
mod examination;
mod lsp;

pub use compiler::{Compiler, Error, ErrorKind, Lambda};

// The rest is public only for the `valc` command, the tests and the benchmarks. It may change in
// any release.

#[doc(hidden)]
pub mod analysis;
#[doc(hidden)]
pub mod build;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod codegen;
#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod eval;
#[doc(hidden)]
pub mod format;
#[doc(hidden)]
pub mod ir;
#[doc(hidden)]
pub mod json;
#[doc(hidden)]
pub mod print;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod runtime;
#[doc(hidden)]
pub mod sim;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod stack;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod trial;
#[doc(hidden)]
pub mod types;
#[doc(hidden)]
pub mod value;
