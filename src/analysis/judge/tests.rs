//! Faults planted in the search: the judge is brought what a wrong search would bring.

use std::time::Duration;

use super::*;
use crate::analysis::encode::Frame;
use crate::analysis::logic::Work;
use crate::analysis::setting::Scenario;
use crate::eval::Slots;
use crate::ir::{BinaryOp, Comparison as Compare, Expr};
use crate::source::Source;
use crate::value::{Size, Value};

const TEXT_GAP: &str = include_str!("../../../tests/cases/text_gap.val");
const RANGE: &str = "validity Range input u8 rule r: min(proposals) <= decision <= max(proposals)";
const BOX: &str = "validity Box record P { x: u8, y: u8 } input P
    rule x: min([p.x for p in proposals]) <= decision.x <= max([p.x for p in proposals])
    rule y: min([p.y for p in proposals]) <= decision.y <= max([p.y for p in proposals])";

fn load(text: &str) -> Spec {
    crate::types::check(&Source::new("test.val", text)).ok().unwrap().spec
}

fn judge() -> Judge {
    Judge::new(&Watch::new(Duration::from_secs(300)), Options::default()).unwrap()
}

fn ample() -> Budget {
    Budget::of(Work::UNLIMITED)
}

fn four() -> Size {
    Size::new(4, 1).unwrap()
}

fn hearing<'a>(judge: &'a Judge, text: &str) -> Hearing<'a> {
    Hearing::open(judge, &load(text), four(), ample()).unwrap()
}

fn draft(text: &str) -> Draft {
    Draft { text: text.into(), tree: None }
}

fn slots(values: [i32; 4]) -> Slots {
    values.map(|value| (value >= 0).then(|| Value::int(value)))[..].into()
}

fn conflict(vector: Option<[i32; 4]>, rows: &[[i32; 4]], partial: bool) -> Conflict {
    let similar = rows.iter().map(|row| Scenario::without_pool(slots(*row))).collect();
    Conflict { vector: vector.map(slots), similar, partial }
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, GaveUp>, reason: &str) {
    let given = outcome.err().map(|gave_up| gave_up.to_string());
    assert!(given.as_ref().is_some_and(|given| given.contains(reason)), "{given:?}");
}

#[test]
fn an_invented_string_fools_the_search_and_not_the_judge() {
    let lambda = |bound: &str| {
        format!(
            "let d = mode(vector) in if count(x in vector: x == d) > t and d {bound} \
             or count(x in vector: x == \"\") > t then d else \"mixed\""
        )
    };
    let (spec, wrong) = (load(TEXT_GAP), lambda(">= \"a\""));
    // In the search's table "a" is 1, right after "".
    let survey = Survey::new(&spec, &[], Method::Best);
    let context = survey.context(&spec, Sizes::just(four()), ample());
    let tree = load(&format!("{TEXT_GAP} decide {wrong}")).decide.unwrap();
    assert!(fault_of(context, &tree, Frame::AnyVector, &mut Proof::default()).unwrap().is_none());

    let judge = judge();
    let mut hearing = hearing(&judge, TEXT_GAP);
    let planted = Draft { text: wrong, tree: Some(tree) };
    assert_refused(hearing.claim_lambda(planted, ample()), "wrong on some vector");
    assert_eq!(hearing.claim_lambda(draft(&lambda("> \"\"")), ample()), Ok(()));
}

#[test]
fn a_wrong_lambda_is_refused() {
    let fields = |y: &str| format!("P {{ x: median([p.x for p in vector]), y: {y} }}");
    let judge = judge();
    for (spec, lambda, reason) in [
        (RANGE, "kth(vector, t)", "wrong on some vector"),
        (RANGE, "median(vector) + 256", "wrong on some vector"),
        (RANGE, "median([x for x in vector if x != 77])", "wrong on some vector"),
        (RANGE, "if median(vector) == 200 then 0 else median(vector)", "wrong on some vector"),
        (RANGE, "median(proposals)", "not an expression"),
        (RANGE, "median(vector) + 256 output Int", "not an expression"),
        (RANGE, "if vector[P5] == None then 0 else 1", "does not fit the size"),
        (BOX, &fields("median([p.x for p in vector])"), "wrong on some vector"),
        (BOX, &fields("median(vector).y"), "wrong on some vector"),
    ] {
        assert_refused(hearing(&judge, spec).claim_lambda(draft(lambda), ample()), reason);
    }
    let right = draft(&fields("median([p.y for p in vector])"));
    assert_eq!(hearing(&judge, BOX).claim_lambda(right, ample()), Ok(()));
}

#[test]
fn the_text_counts_and_not_the_tree() {
    let judge = judge();
    let mut hearing = hearing(&judge, RANGE);
    hearing.claim_conflict(0, conflict(None, &[[1; 4], [2; 4]], false), ample()).unwrap();
    let planted = Draft { text: "median(vector)".into(), tree: Some(Expr::int(0)) };
    hearing.claim_lambda(planted, ample()).unwrap();
    let (verdict, _) = hearing.verdict().unwrap();
    let lambda = verdict.lambda().unwrap();
    assert!(lambda.digested() == lambda.expr() && lambda.text() == "median(vector)");
}

#[test]
fn a_wrong_constant_is_refused() {
    let judge = judge();
    let mut hearing = hearing(&judge, "validity Late input u8 rule r: decision >= min(proposals)");
    assert_refused(hearing.claim_constant(draft("254"), ample()), "rejects the constant");
    assert_refused(hearing.claim_constant(draft("max(vector)"), ample()), "reads the vector");
    assert_eq!(hearing.claim_constant(draft("255"), ample()), Ok(()));
}

#[test]
fn a_false_obstacle_is_refused() {
    let judge = judge();
    let mut hearing = hearing(&judge, RANGE);
    let vector = Some([1, 2, 3, -1]);
    for (conflict, reason) in [
        (conflict(vector, &[[1; 4], [3; 4]], false), "does not go with its vector"),
        (conflict(Some([1, 2, -1, -1]), &[], false), "does not go with its vector"),
        (conflict(vector, &[[1, 2, -1, 1], [-1, 2, 3, 3]], false), "admits one decision"),
        (conflict(vector, &[[1, 2, -1, 1]], true), "fits no pattern"),
    ] {
        assert_refused(hearing.claim_conflict(0, conflict, ample()), reason);
    }
    let plain = Scenario::without_pool(slots([1; 4]));
    assert_refused(hearing.claim_dead_end(0, plain, ample()), "admits a decision");
    assert_refused(hearing.claim_decidable(0, vec![Expr::int(7)], ample()), "admits no witness");
    assert!(hearing.verdict().is_none());
}

#[test]
fn a_right_lambda_alone_is_no_verdict() {
    let judge = judge();
    let mut without_triviality = hearing(&judge, RANGE);
    without_triviality.claim_lambda(draft("median(vector)"), ample()).unwrap();
    assert!(without_triviality.verdict().is_none());

    let mut with_unread_decide = hearing(&judge, &format!("{RANGE} decide min(vector)"));
    with_unread_decide
        .claim_conflict(0, conflict(None, &[[1; 4], [2; 4]], false), ample())
        .unwrap();
    with_unread_decide.claim_lambda(draft("median(vector)"), ample()).unwrap();
    assert!(with_unread_decide.verdict().is_none());
}

#[test]
fn a_condition_must_be_exact() {
    let (judge, spec) = (judge(), load(RANGE));
    let claim = |factor: i32, lambda: &str| SizesClaim {
        wording: Wording {
            condition: Expr::n()
                .compare(Compare::Greater, Expr::int(factor).binary(BinaryOp::Multiply, Expr::t())),
            decide: None,
        },
        constant: None,
        lambda: Some(lambda.into()),
    };
    let mut hearing = SizesHearing::open(&judge, &spec);
    assert_refused(hearing.claim_condition(claim(3, "median(vector)"), ample()), "cannot agree");
    let obstacle =
        Obstacle::Conflict { size: Size::new(2, 1).unwrap(), vector: None, widest: None };
    hearing.exclude(0, obstacle, Values::Same, ample()).unwrap();
    for factor in [2, 4] {
        let outcome = hearing.claim_condition(claim(factor, "median(vector)"), ample());
        assert_refused(outcome, "holds exactly");
    }
    let right_at_first = claim(3, "kth(vector, min(t, 40) + 1)");
    assert_refused(hearing.claim_condition(right_at_first, ample()), "wrong at some size");
    let found = hearing.claim_condition(claim(3, "median(vector)"), ample()).unwrap();
    assert_eq!(found.smallest, Some(four()));
}
