//! The corpus of specs with known verdicts.

use valc::analysis::{Coverage, Verdict, check, check_all, interpreter};
use valc::value::{Size, Value};

use super::{PATIENCE, audit, corpus, load, name_of, size};

fn rows(table: &str) -> Vec<Vec<String>> {
    corpus(table).lines().skip(1).map(|line| line.split('\t').map(String::from).collect()).collect()
}

fn check_rows(wanted: impl Fn(usize) -> bool) {
    for row in rows("expected.tsv") {
        let size = Size::of_stake(row[1].parse().unwrap(), row[2].parse().unwrap()).unwrap();
        if !wanted(size.n()) {
            continue;
        }
        let text = corpus(&row[0]);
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
    check_rows(|n| n <= 7);
}

#[test]
fn verdicts_at_large_sizes() {
    check_rows(|n| n > 7);
}

#[test]
fn conditions_for_all_sizes() {
    let may_be_bounded = ["vector.val", "decide_mean.val", "decide_partial.val"];
    for row in rows("conditions.tsv") {
        let text = corpus(&row[0]);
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
            let at = [size(11, 2), size(7, 2), size(5, 2)].into_iter().find(holds).unwrap();
            let pasted = check(&audit::with_decide(&text, lambda), at, PATIENCE);
            assert!(matches!(name_of(&pasted), "trivial" | "solvable"), "{}: {pasted:?}", row[0]);
        }
    }
}
