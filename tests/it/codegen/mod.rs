//! Generated code. One set of specs and vectors runs on every target, beside the interpreter.

mod cases;
mod examples;
mod go;
mod go_driver;
pub mod questions;
mod random_lambda;
mod rust;
pub mod rustc;
mod solidity;
mod solidity_driver;
pub mod specs;
