//! Generated Rust: what it computes, and how it reads.

use valc::codegen::{self, Program};
use valc::stack;
use valc::value::{Committee, Question, Value};

use super::questions::{Asked, ask, assert_answers};
use super::random_lambda::Reach;
use super::rustc;
use super::specs::{self, at_seven, unproved};

fn lambda(text: &str) -> String {
    codegen::lambda_file(&unproved(text)).unwrap()
}

fn agree(name: &str, programs: &[Program], asked: &[Asked]) {
    assert_answers(programs, asked, &rustc::answers(name, programs, asked));
}

#[test]
fn chosen_lambdas_agree_with_the_interpreter() {
    let programs = specs::chosen();
    let mut asked = ask(&programs);
    for (case, program) in programs.iter().enumerate() {
        let is_decided = |it: &Asked| it.case == case && it.expected.is_some();
        assert!(asked.iter().any(is_decided), "{}", program.spec.text);
    }
    let case = programs.iter().position(|it| it.input.to_string() == "0..=3").unwrap();
    let vector =
        [1, 2, 3, 4, 0].map(|x| Some(Value::int(x))).into_iter().chain([None, None]).collect();
    let committee = Committee::equal(programs[case].size).unwrap();
    asked.push(Asked {
        case,
        question: Question { committee, vector, previous: None, now: 0 },
        expected: None,
    });
    agree("chosen", &programs, &asked);
}

/// `scripts/lambda-campaign` makes this a long run.
#[test]
fn random_lambdas_agree_with_the_interpreter() {
    stack::with_room(|| {
        let programs = specs::random(200, Reach::Everything);
        agree("random", &programs, &ask(&programs));
    });
}

#[test]
fn generated_code_reads_well() {
    let text = specs::QUOTE;
    insta::assert_snapshot!(format!("{text}\n---\n\n{}", codegen::formatted(&lambda(text))));
}

#[test]
fn big_integers_appear_only_where_native_ones_could_overflow() {
    for (input, decide, is_big) in [
        ("u64", "sum(vector) * 1000 / n", false),
        ("u128", "min(vector) / 2 + max(vector) / 2", false),
        ("u128", "min(vector) + 1", true),
        ("i128", "-min(vector)", true),
        ("i192", "median(vector)", true),
    ] {
        assert_eq!(
            lambda(&at_seven(input, input, decide)).contains("num_bigint"),
            is_big,
            "{decide}"
        );
    }
}

#[test]
fn no_pass_over_the_vector_is_left_inside_another() {
    for test in [
        "count(y in vector: y <= x) > t",
        "count(y in vector: x == y) > t",
        "count(y in vector: y > 0 and x - 5 <= y < x + 5) > t",
        "size([y for y in vector if y % 2 != x % 2]) > t",
        "exists y in vector: y > x",
        "forall y in vector: y < x or y > x * 1.05",
        "count(y in vector: x <= y and y <= x * 1.05) > t",
        "kth(vector, x) > 0",
        "x + 1 in vector",
        "x <= median([y + 1 for y in vector if y > 0]) + sum(vector)",
    ] {
        let code = lambda(&at_seven("i64", "Int", &format!("count(x in vector: {test})")));
        let (_, outer) = code.split_once("    for x in ").unwrap();
        let inside = outer.split_once("\n").unwrap().1.split_once("\n    }\n").unwrap().0;
        let passes = [".iter()", "select(", "sort"];
        assert!(!passes.iter().any(|pass| inside.contains(pass)), "{test}:\n{code}");
    }
}

#[test]
fn the_digest_covers_meaning_and_nothing_else() {
    let text = "validity A system n = 4, t = 1 input u8
        rule r: exists x in proposals: x <= decision decide max(vector)";
    let digest = |text: &str| hex::encode(unproved(text).digest().unwrap());
    // Clusters store the digest, so this value must hold in every release.
    assert_eq!(digest(text), "b73658726916183ab6610a88d8159f3bcb19a6a7f2cd024f3d26c5435a3186cd");
    let reworded = "/// Doc.\nvalidity B // comment\n def top = max(vector) decide (top)
        input 0..=255 rule other: exists y in proposals: y <= decision system n = 4, t = 1";
    assert_eq!(digest(reworded), digest(text));
    for (old, new) in
        [("n = 4", "n = 5"), ("u8", "u16"), ("<=", "<"), ("max", "min"), ("exists", "forall")]
    {
        assert_ne!(digest(&text.replace(old, new)), digest(text), "{new}");
    }
}

#[test]
fn a_weighted_median_for_any_size_reads_well_and_has_no_pass_inside_another() {
    let text = "validity Time
faults by stake
input i64
decide max([x for x in vector if 2 * count(y in vector: y >= x) >= size(vector)])
";
    let code = codegen::formatted(&lambda(text));
    let (own, _helpers) = code.split_once("\nmod valc_helpers").unwrap();
    assert!(own.contains("stake_below"));
    insta::assert_snapshot!(format!("{text}\n---\n\n{own}"));
}

#[test]
fn a_rank_that_is_written_as_a_count_needs_no_sort() {
    for test in ["count(y in vector: y <= x) > t", "2 * count(y in vector: y <= x) >= size(vector)"]
    {
        let code = lambda(&at_seven("i64", "i64", &format!("min([x for x in vector if {test}])")));
        assert!(code.contains("select(") && !code.contains("sort_unstable"), "{code}");
    }
}
