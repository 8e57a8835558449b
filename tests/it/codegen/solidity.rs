//! Generated Solidity: what it computes, what it refuses, and how it reads.

use std::fs;
use std::process::Command;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use valc::codegen::{self, CodegenError, Program};
use valc::stack;
use valc::value::{Committee, Question, Size, Value};

use super::questions::{Asked, ask, assert_answers};
use super::random_lambda::Reach;
use super::solidity_driver::SolidityDriver;
use super::specs::{self, unproved};
use crate::support::{Scratch, finish, valc};

/// At least `least_share` of the programs must not be refused.
fn agree(programs: Vec<Program>, least_share: f64) {
    let printed = |program: &Program| match codegen::solidity_file(program) {
        Err(CodegenError::NotInSolidity(_)) => None,
        file => Some((program.clone(), file.unwrap())),
    };
    let (kept, files): (Vec<_>, Vec<_>) = programs.iter().filter_map(printed).unzip();
    assert!(
        kept.len() as f64 >= least_share * programs.len() as f64,
        "{} of {}",
        kept.len(),
        programs.len()
    );
    let has_no_key = |it: &Question| it.values().all(|value| *value == Value::Map(Vec::new()));
    let mut asked = ask(&kept);
    asked.retain(|it| kept[it.case].spec.key.is_none() || !has_no_key(&it.question));
    assert_on_chain(&kept, &files, &asked);
}

fn assert_on_chain(programs: &[Program], files: &[String], asked: &[Asked]) {
    let driver = SolidityDriver::start(files);
    let answers: Vec<_> =
        asked.iter().map(|it| driver.decide(it.case, &programs[it.case], &it.question)).collect();
    assert_answers(programs, asked, &answers);
}

#[test]
fn chosen_lambdas_agree_with_the_interpreter() {
    agree(specs::chosen(), 0.6);
}

/// `scripts/lambda-campaign` makes this a long run.
#[test]
fn random_lambdas_agree_with_the_interpreter() {
    stack::with_room(|| agree(specs::random(60, Reach::Chain), 0.7));
}

/// An order in which the word at `place` is the least of those left, for each partition in turn.
fn poor_pivots(count: usize, place: usize) -> Vec<i64> {
    let (mut origins, mut values): (Vec<_>, _) = ((0..count).collect(), vec![count as i64; count]);
    for round in 0..place {
        values[origins[place]] = round as i64;
        origins.swap(round, place);
    }
    values
}

#[test]
fn a_rank_is_found_in_any_order_and_at_any_length() {
    let texts = ["i256", "u64"]
        .map(|ty| format!("validity Rank quorum 2 input {ty} decide kth(vector, previous ?? 1)"));
    let (programs, mut asked) = (texts.map(|text| unproved(&text)), Vec::new());
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for count in (4..40).chain([100, 300]) {
        let (ascending, rank) = (Vec::from_iter(0..count as i64), rng.random_range(1..=count));
        let mut orders = vec![ascending.clone(), poor_pivots(count, rank - 1), vec![7; count]];
        orders.push(ascending.iter().map(|it| count as i64 - it).collect());
        orders.push(ascending.iter().map(|it| (*it).min(count as i64 - it)).collect());
        for ties in [1, 1, 3, 10] {
            orders.push(ascending.iter().map(|it| it / ties).collect());
            orders.last_mut().unwrap().shuffle(&mut rng);
        }
        for (order, (case, shift)) in orders.iter().flat_map(|it| [(it, (0, -5)), (it, (1, 0))]) {
            let vector: Vec<_> = order.iter().map(|it| Some(Value::int(it + shift))).collect();
            let mut sorted = vector.clone();
            sorted.sort();
            let committee = Committee::equal(Size::new(count, 1).unwrap()).unwrap();
            let question = Question { committee, vector, previous: Some(Value::int(rank)), now: 0 };
            asked.push(Asked { case, question, expected: sorted.swap_remove(rank - 1) });
        }
    }
    assert_on_chain(
        &programs,
        &programs.each_ref().map(|it| codegen::solidity_file(it).unwrap()),
        &asked,
    );
}

#[test]
fn what_cannot_be_exact_is_refused_by_name_with_a_type_that_works() {
    let scratch = Scratch::new();
    let build = |items: &str| {
        let spec = scratch.file("spec.val", &format!("validity Case system n = 4 {items}"));
        valc(&["build", &spec, "--emit", "solidity", "-o", "-"])
    };
    for (items, cause, wide, narrow) in [
        ("input Int decide median(vector)", "`Int` has values past 256 bits", "Int", "i256"),
        ("input u256 decide sum(vector) / 3", "may be past 256 bits", "u256", "u192"),
        (
            "input u256 output Bool decide max(vector) * max(vector) > 9",
            "past 256 bits",
            "u256",
            "u128",
        ),
    ] {
        build(items).exits(2).says(cause).says(&format!("`{narrow}` in place of `{wide}`"));
        build(&items.replace(wide, narrow)).exits(0);
    }
    build("input Text decide mode(vector)").exits(2).says("`Text`").says("as a `u256`");
    build("input u8 decide vector[P1] ?? 0").exits(2).says("`Process`");
}

#[test]
fn generated_code_reads_well() {
    let code = codegen::solidity_file(&unproved(specs::QUOTE)).unwrap();
    let (own, _helpers) = code.split_once("\n    /// @dev The element with this rank").unwrap();
    insta::assert_snapshot!(format!("{}\n---\n\n{own}", specs::QUOTE));
}

#[test]
fn the_example_contract_is_up_to_date_and_takes_only_a_quorum_of_signed_reports() {
    let built = valc(&["build", "examples/solidity/price.val", "--emit", "solidity", "-o", "-"]);
    assert_eq!(built.exits(0).stdout, fs::read_to_string("examples/solidity/Lambda.sol").unwrap());
    finish(Command::new("node").arg("signed_median.test.mjs").current_dir("tests/evm"), "")
        .exits(0);
}
