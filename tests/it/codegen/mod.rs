//! Generated code. One set of specs and vectors runs on every target, beside the interpreter.

mod cases;
pub mod questions;
mod random_lambda;
mod rust;
pub mod rustc;
pub mod specs;
