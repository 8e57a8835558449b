//! Every integration test, in one binary so that it links once.

// A failed `unwrap` in a test's helper is a failed test.
#![allow(clippy::unwrap_used)]

mod binaries;
mod checker;
mod cli;
mod codegen;
mod eval;
mod evm;
mod guest;
mod language;
mod manual;
mod node;
mod production;
mod protocol;
mod random;
mod reports;
mod sim;
mod support;
mod trial;
mod values;
