use valc::ir::{Expr, Kind, Type};
use valc::print;
use valc::value::Value;

use super::generate::{PRELUDE, condition};
use super::{corpus, load, shape};

fn reprinted(rule: &str) -> String {
    let spec = load(&format!("{PRELUDE}rule r: {rule}"));
    print::expression(&spec, &spec.rules[0].body)
}

#[test]
fn random_rules_read_back_the_same_at_any_width() {
    for seed in 0..250 {
        let spec = load(&format!("{PRELUDE}rule r: {}", condition(seed)));
        let body = &spec.rules[0].body;
        let one_line = print::expression(&spec, body);
        assert!(!one_line.contains('\n'));
        let text = if seed % 2 == 0 { one_line } else { print::layout(&spec, body, 40) };
        let again = load(&format!("{PRELUDE}rule r: {text}"));
        assert_eq!(shape(&again.rules[0].body), shape(body), "seed {seed}: {text}");
    }
}

#[test]
fn the_conformance_rules_read_back_the_same() {
    for text in corpus() {
        let spec = load(&text);
        for rule in &spec.rules {
            let printed = print::expression(&spec, &rule.body);
            let again = load(&format!("{text}\nrule printed: {printed}"));
            let assumed = &again.rules.last().unwrap().body;
            let body = spec.assumptions.iter().fold(assumed, |body, _| body.children()[1]);
            assert_eq!(shape(body), shape(&rule.body), "{printed}");
        }
    }
}

#[test]
fn only_needed_parentheses_are_written() {
    for (written, printed) in [
        ("((n - t) - 1) == (n - (t - 1))", "n - t - 1 == n - (t - 1)"),
        ("((2 * n) + (-t)) > (2 * (n + t))", "2 * n + -t > 2 * (n + t)"),
        (
            "(true implies false) implies (true implies false)",
            "(true implies false) implies true implies false",
        ),
        (
            "(not (n in proposals)) and (not (true or false))",
            "not n in proposals and not (true or false)",
        ),
        (
            "(if true then 1 else 2) < (if true then 1 else 2)",
            "(if true then 1 else 2) < if true then 1 else 2",
        ),
        (
            "(true and (exists p in correct: true)) or false",
            "true and (exists p in correct: true) or false",
        ),
        (
            "let b = (n in proposals) in (n in proposals)",
            "let b = (n in proposals) in n in proposals",
        ),
        ("(n < t) == (n < t)", "(n < t) == (n < t)"),
    ] {
        assert_eq!(reprinted(written), printed);
    }
}

#[test]
fn names_stay_clear_of_each_other() {
    assert_eq!(
        reprinted("forall z in proposals: forall x in proposals: twice(z, x) > y"),
        "forall z in proposals: forall x in proposals: \
         (let x2 = z in let z2 = x in let w = x2 + z2 in w + w) > 3"
    );
    assert_eq!(reprinted("forall t in proposals: t > n"), "forall t2 in proposals: t2 > n");
    assert_eq!(reprinted("Green == Red"), "Green == Colour::Red");
}

#[test]
fn any_value_can_be_written() {
    let text = "validity V record R { a: Text, b: Option<Bytes>, c: Int, p: Process } input R \
                output Vector";
    let spec = load(text);
    let bytes = Value::some(Value::Bytes(vec![0, 255]));
    let entry = vec![Value::Text("\x1b\"\\é".into()), bytes, Value::int(-1), Value::Process(1)];
    let vector = Value::Vector(vec![Some(Value::Record(entry)), None]);
    let printed = print::expression(&spec, &Expr::new(Kind::Literal(vector), Type::Vector));
    assert_eq!(
        printed,
        r#"Vector[Some(R { a: "\u{1b}\"\\é", b: Some(hex"00ff"), c: -1, p: P2 }), None]"#
    );
    let again = load(&format!("{text} decide {printed}"));
    assert_eq!(print::expression(&again, again.decide.as_ref().unwrap()), printed);
}

#[test]
fn long_cases_take_a_line_each() {
    let spec = load(
        "validity V input Int decide let low = kth(vector, t + 1) in if low < 0 then 0 \
         else if low in vector and count(x in vector: x == low) > t then low else max(vector)",
    );
    assert_eq!(
        print::layout(&spec, spec.decide.as_ref().unwrap(), 70),
        "let low = kth(vector, t + 1) in\n\
         if low < 0 then 0\n\
         else if low in vector and count(x in vector: x == low) > t then low\n\
         else max(vector)"
    );
}

#[test]
fn a_free_variable_is_not_captured() {
    let spec = load(
        "validity V input Int def has(v: Int) = exists x in proposals: x == v \
         rule r: forall x in proposals: has(x)",
    );
    let inside = spec.rules[0].body.children()[1];
    assert_eq!(print::expression(&spec, inside), "let v = x in exists x2 in proposals: x2 == v");
}
