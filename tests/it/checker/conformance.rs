//! The corpus of specs with known verdicts.

use valc::analysis::{Coverage, Verdict, check, check_all, interpreter};
use valc::value::{Size, Value};

use super::{PATIENCE, audit, corpus, load, name_of, size};

/// Each with the text of its spec, in the model that the table is for.
fn rows(table: &str) -> Vec<(Vec<String>, String)> {
    let model =
        if table.starts_with("synchronous") { "model synchronous\ninput " } else { "input " };
    let row = |line: &str| {
        let row: Vec<_> = line.split('\t').map(String::from).collect();
        let text = corpus(&row[0]).replacen("\ninput ", &format!("\n{model}"), 1);
        (row, text)
    };
    corpus(table).lines().skip(1).map(row).collect()
}

fn check_rows(table: &str, wanted: impl Fn(usize) -> bool) {
    for (row, text) in rows(table) {
        let size = Size::of_stake(row[1].parse().unwrap(), row[2].parse().unwrap()).unwrap();
        if !wanted(size.n()) {
            continue;
        }
        let spec = load(&text);
        let verdict = check(&spec, size, PATIENCE);
        assert_eq!(name_of(&verdict), row[3], "{row:?}: {verdict:?}");
        audit::evidence(&spec, size, &verdict);
        if let Verdict::Trivial { lambda, .. } | Verdict::Solvable { lambda } = &verdict {
            let pasted = check(&audit::with_decide(&text, lambda), size, PATIENCE);
            assert_eq!(name_of(&pasted), row[3], "{row:?} with its own Λ");
        }
    }
}

#[test]
fn verdicts_at_small_sizes() {
    check_rows("expected.tsv", |n| n <= 7);
}

#[test]
fn verdicts_at_large_sizes() {
    check_rows("expected.tsv", |n| n > 7);
}

#[test]
fn verdicts_and_conditions_in_synchrony() {
    check_rows("synchronous-expected.tsv", |_| true);
    check_conditions("synchronous-conditions.tsv");
}

#[test]
fn verdicts_with_products_conditions_assumptions_keys_and_times() {
    check_rows("aggregation-expected.tsv", |_| true);
}

#[test]
fn conditions_with_products_conditions_assumptions_keys_and_times() {
    check_conditions("aggregation-conditions.tsv");
}

#[test]
fn conditions_for_all_sizes() {
    check_conditions("conditions.tsv");
}

fn check_conditions(table: &str) {
    let may_be_bounded = ["vector.val", "decide_mean.val", "decide_partial.val"];
    for (row, text) in rows(table) {
        let spec = load(&text);
        let found = check_all(&spec, PATIENCE, false).unwrap().sizes;
        assert_eq!(valc::print::expression(&spec, found.condition()), row[1], "{}", row[0]);
        assert!(
            found.proof == Coverage::AllSizes || may_be_bounded.contains(&&*row[0]),
            "{}",
            row[0]
        );
        assert_eq!(found.lambda.is_some(), row[1] != "false", "{}", row[0]);
        if let Some(lambda) = &found.lambda {
            let holds = |at: &Size| {
                interpreter(&spec, *at).constant(found.condition()) == Ok(Value::Bool(true))
            };
            let at =
                [size(11, 2), size(7, 2), size(5, 2), size(5, 1)].into_iter().find(holds).unwrap();
            let pasted = check(&audit::with_decide(&text, lambda), at, PATIENCE);
            assert!(matches!(name_of(&pasted), "trivial" | "solvable"), "{}: {pasted:?}", row[0]);
        }
    }
}
