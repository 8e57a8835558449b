//! The programs in `examples/testing` pass, and fail once their midpoint is a plain mean.

use std::fs::read_to_string;
use std::path::Path;
use std::process::Command;

use super::{PATIENCE, RANGE};
use crate::node::processes::announce_skip;
use crate::support::{Ran, Scratch, command, finish};

const NODE_MODULES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/evm/node_modules");

fn test(flags: &[&str], program: &[&str]) -> Ran {
    let mut valc = command();
    valc.args(["test", RANGE, "--vectors", "150"]).args(PATIENCE).args(flags);
    finish(valc.arg("--").args(program).env("NODE_PATH", NODE_MODULES), "")
}

/// The path of a copy of the example in which `right` is `wrong`.
fn spoiled(scratch: &Scratch, example: &str, right: &str, wrong: &str) -> String {
    let text = read_to_string(format!("examples/testing/{example}")).unwrap();
    assert!(text.contains(right));
    scratch.file(example, &text.replace(right, wrong))
}

#[test]
fn go() {
    if Command::new("go").arg("version").output().is_err() {
        return announce_skip("Go is not installed");
    }
    test(&[], &["go", "run", "examples/testing/median.go"]).exits(0);
    let scratch = Scratch::new();
    let wrapping = spoiled(&scratch, "median.go", "low + (high-low)/2", "(low + high) / 2");
    test(&[], &["go", "run", &wrapping]).exits(1).says("can break the rule");
}

#[test]
fn c_with_sanitizers() {
    let scratch = Scratch::new();
    let run = |source: &str| {
        let (mut cc, binary) = (Command::new("cc"), scratch.path("median"));
        cc.args(["-Wall", "-Werror", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]);
        finish(cc.args(["-o", &binary, source]), "").exits(0);
        test(&[], &[&binary])
    };
    run("examples/testing/median.c").exits(0);
    let wrapping = spoiled(&scratch, "median.c", "low + (high - low) / 2", "(low + high) / 2");
    run(&wrapping).exits(1).says("can break the rule");
    let overrun = spoiled(&scratch, "median.c", "malloc(strlen(line) *", "malloc(8 *");
    run(&overrun).exits(1).says("ended without an answer");
}

#[test]
fn solidity() {
    if !Path::new(NODE_MODULES).exists() {
        return announce_skip("`npm ci` has not been run in tests/evm");
    }
    let run =
        |source| test(&["--quote-numbers"], &["node", "examples/testing/solidity.cjs", source]);
    run("examples/testing/Median.sol").exits(0);
    let scratch = Scratch::new();
    let reverting = spoiled(&scratch, "Median.sol", "low + (high - low) / 2", "(low + high) / 2");
    run(&reverting).exits(1).says("revert 0x4e487b71");
}
