//! What the shorter forms mean, and how they are printed.

use valc::eval::Interpreter;
use valc::print;
use valc::value::{Size, Value};

use super::{codes, diagnose, load, shape};

fn spec(output: &str, decide: &str) -> String {
    format!(
        "validity V enum Colour {{ Red, Green }} def _colour = Red def _nested(x: Int) = \
         if x == 4 then None else if x == 5 then Some(None) else Some(Some(x)) \
         input u8 output {output} decide {decide}"
    )
}

/// On the vector 4, 5, 5, 9 of five processes. `None` where it is undefined.
fn value_of(output: &str, decide: &str) -> Option<Value> {
    let spec = load(&spec(output, decide));
    let slots = [Some(9), Some(5), None, Some(4), Some(5)].map(|slot| slot.map(Value::int));
    let interpreter = Interpreter::new(&spec, Size::new(5, 1).unwrap());
    interpreter.decide(spec.decide.as_ref().unwrap(), &slots[..].into()).ok()
}

#[test]
fn each_form_has_its_value() {
    for (decide, expected) in [
        ("vector[P1] ?? 1 / 0", Some(9)),
        ("vector[P3] ?? 1 / 0", None),
        ("vector[P3] ?? vector[P3] ?? 2 + 1", Some(3)),
        ("if vector[P2] ?? 0 == 5 then 1 else 0", Some(1)),
        ("None ?? 7", Some(7)),
        ("floor(10 * (vector[P1] ?? 0.5), 0)", Some(90)),
        ("clamp(1, 3, 8) + clamp(5, 3, 8) + clamp(9, 3, 8)", Some(16)),
        ("clamp(5, 8, 3)", Some(3)),
        ("min(vector) * max(vector) / median(vector) + max(vector) % min(vector)", Some(8)),
        ("max(vector) / (min(vector) - 4)", None),
        ("sqrt(sum(vector)) + sqrt(0)", Some(4)),
        ("floor(sqrt(2.000) * 1000, 0)", Some(1414)),
        ("sqrt(3 - min(vector))", None),
        ("sum(ranks(vector, 2, 3))", Some(10)),
        ("sum(ranks(vector, 3, 100))", Some(14)),
        ("sum(ranks(vector, -5, 2))", Some(9)),
        ("size(ranks(vector, 3, 2)) + size(ranks(vector, -2, 0))", Some(0)),
        ("min(ranks(vector, 5, 9))", None),
        ("sum([x for Some(Some(x)) in [_nested(y) for y in vector]])", Some(9)),
        (
            "sum([match _nested(x) { Some(Some(y)) => y, Some(None) => 100, None => 1000 } \
             for x in vector])",
            Some(1209),
        ),
        (
            "sum([match _nested(x) { Some(Some(9)) => 1, Some(y) => y ?? 10, _ => 100 } \
             for x in vector])",
            Some(121),
        ),
        ("match Some(Green) { Some(Red) => 1, Some(Green) => 2, None => 3 }", Some(2)),
    ] {
        assert_eq!(value_of("Int", decide), expected.map(Value::int), "{decide}");
    }
}

#[test]
fn a_short_form_is_the_tree_of_the_long_one_and_is_printed_for_it() {
    for (long, short) in [
        ("match vector[P1] { Some(x) => x, None => 0.5 }", "vector[P1] ?? 0.5"),
        ("1 + match previous { Some(x) => x, None => 0 }", "1 + (previous ?? 0)"),
        ("sqrt(((2.5 + median(vector))))", "sqrt(2.5 + median(vector))"),
        ("min(max(median(vector), 1), 2.5)", "clamp(median(vector), 1, 2.5)"),
    ] {
        let [long, read] = [long, short].map(|decide| load(&spec("Decimal<2>", decide)));
        let tree = long.decide.as_ref().unwrap();
        assert_eq!(shape(tree), shape(read.decide.as_ref().unwrap()));
        assert_eq!(print::expression(&long, tree), short);
    }
    let own = load("validity V input u8 def clamp(x: Int) = min(max(x, 1), 2) decide clamp(7)");
    assert!(!print::expression(&own, own.decide.as_ref().unwrap()).contains("clamp"));
}

#[test]
fn nested_patterns_must_cover_every_value() {
    let matching = |arms: &str| spec("Int", &format!("match Some(Some(Red)) {{ {arms} }}"));
    let incomplete = diagnose(&matching("Some(Some(Red)) => 1, None => 2"));
    assert_eq!(
        incomplete[0].message,
        "this `match` has no arm for `Some(None)` or `Some(Some(Green))`"
    );
    let twice = "Some(None) => 0, Some(Some(_)) => 1, Some(x) => 2, None => 3";
    assert_eq!(codes(&matching(twice)), ["unreachable-arm"]);
    assert_eq!(codes(&matching("Some(Red) => 1, _ => 2")), ["type-mismatch"]);
    assert_eq!(codes(&spec("Int", "median(vector) ?? 0")), ["type-mismatch"]);
}
