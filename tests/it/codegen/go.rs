//! Generated Go: what it computes, and how it reads.

use std::fs;
use std::process::Command;

use valc::codegen::{self, Package, Program};
use valc::stack;

use super::go_driver::GoDriver;
use super::questions::{ask, assert_answers};
use super::random_lambda::Reach;
use super::specs::{self, unproved};
use crate::support::{Scratch, finish, valc};

fn file(program: &Program) -> String {
    codegen::go_file(program, &Package::default()).unwrap()
}

fn agree(name: &str, programs: &[Program]) {
    let (asked, files) = (ask(programs), programs.iter().map(file).collect::<Vec<_>>());
    let mut driver = GoDriver::start(name, &files);
    let answers: Vec<_> =
        asked.iter().map(|it| driver.decide(it.case, &programs[it.case], &it.question)).collect();
    assert_answers(programs, &asked, &answers);
}

#[test]
fn chosen_lambdas_agree_with_the_interpreter() {
    agree("chosen", &specs::chosen());
}

/// `scripts/lambda-campaign` makes this a long run.
#[test]
fn random_lambdas_agree_with_the_interpreter() {
    stack::with_room(|| agree("random", &specs::random(70, Reach::Everything)));
}

#[test]
fn generated_code_reads_well() {
    let code = file(&unproved(specs::QUOTE));
    insta::assert_snapshot!(format!("{}\n---\n\n{code}", specs::QUOTE));
}

#[test]
fn the_package_has_the_name_that_is_asked_for() {
    let build =
        |flags: &[&str]| valc(&[&["build", "examples/price_feed.val", "-o", "-"], flags].concat());
    assert!(build(&["--emit", "go"]).exits(0).stdout.contains("\npackage lambda\n"));
    assert!(
        build(&["--emit", "go", "--package", "feed"]).exits(0).stdout.contains("\npackage feed\n")
    );
    build(&["--emit", "go", "--package", "price-feed"]).exits(2).says("cannot name a Go package");
    build(&["--emit", "lambda", "--package", "feed"]).exits(2).says("goes only with `--emit go`");
}

#[test]
fn the_example_module_is_up_to_date_and_passes_its_test() {
    let scratch = Scratch::new();
    for file in fs::read_dir("examples/go").unwrap().map(Result::unwrap) {
        fs::copy(file.path(), scratch.path(file.file_name().to_str().unwrap())).unwrap();
    }
    fs::remove_file(scratch.path("lambda.go")).unwrap();
    let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_valc")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    for step in ["generate", "vet", "test"] {
        finish(Command::new("go").arg(step).env("PATH", &path).current_dir(scratch.path("")), "")
            .exits(0);
    }
    let read = |path| fs::read_to_string(path).unwrap();
    assert_eq!(read(scratch.path("lambda.go")), read("examples/go/lambda.go".into()));
}
