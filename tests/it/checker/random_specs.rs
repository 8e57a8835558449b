//! Random specs get one verdict from counting, from the direct encoding and from enumeration.
//!
//! `VALC_SEEDS=1000..3000` runs other seeds than the usual ones.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use valc::analysis::{
    Coverage, Method, Solvability, Verdict, check, check_all, check_by, interpreter,
};
use valc::eval::{Situation, domain};
use valc::ir::{Expr, Spec, Type};
use valc::value::{Size, Value};

use super::enumerate::{Members, Table};
use super::generate::{self, Types};
use super::{PATIENCE, audit, load, name_of, size};

/// For what may honestly be out of reach.
const BRIEF: Duration = Duration::from_secs(10);

fn seeds(usual: Range<u64>) -> Range<u64> {
    std::env::var("VALC_SEEDS").map_or(usual, |range| {
        let (from, to) = range.split_once("..").unwrap();
        from.parse().unwrap()..to.parse().unwrap()
    })
}

fn size_for(seed: u64) -> Size {
    [size(4, 1), size(4, 1), size(5, 1), size(4, 1), size(3, 1), size(4, 1), size(4, 2)]
        [seed as usize % 7]
}

/// A wrong `decide` may be reported before it is known that no right one exists.
fn is_open_refutation(verdict: &Verdict, table: &Table, spec: &Spec) -> bool {
    matches!(verdict, Verdict::Refuted(_, Solvability::Open))
        && spec.decide.as_ref().is_some_and(|own| !table.is_right(own))
}

#[test]
fn small_types_agree_with_enumeration() {
    agree_with_enumeration(generate::spec, 120);
}

#[test]
fn quorums_and_stakes_agree_with_an_enumeration_of_members() {
    agree_with_enumeration(generate::spec_with_setting, 120);
}

#[test]
fn decimals_and_previous_decisions_agree_with_enumeration() {
    // Few of these are solvable.
    agree_with_enumeration(generate::spec_of_a_feed, 160);
}

#[test]
fn the_synchronous_model_agrees_with_enumeration() {
    agree_with_enumeration(generate::synchronous_spec, 120);
}

#[test]
fn conditions_assumptions_keys_and_times_agree_with_enumeration() {
    mostly_agree_with_enumeration(generate::spec_with_premises, 120, 3);
}

#[test]
fn products_agree_with_enumeration() {
    mostly_agree_with_enumeration(generate::spec_with_products, 120, 3);
}

fn agree_with_enumeration(generate: fn(&mut ChaCha8Rng, Types) -> String, count: u64) {
    mostly_agree_with_enumeration(generate, count, 0);
}

/// Up to `percent` of the verdicts may be `unknown`.
fn mostly_agree_with_enumeration(
    generate: fn(&mut ChaCha8Rng, Types) -> String,
    count: u64,
    percent: usize,
) {
    let (mut seen, mut asked, mut unknown) = (BTreeMap::<_, usize>::new(), 0, Vec::new());
    for seed in seeds(0..count) {
        let text = generate(&mut ChaCha8Rng::seed_from_u64(seed), Types::Small);
        let (spec, size) = (load(&text), size_for(seed));
        let Some(table) = Table::new(&spec, size) else { continue };
        let expected = table.verdict();
        *seen.entry(expected).or_default() += 1;
        // The direct encoding has units of stake, and no members.
        let methods = if spec.is_by_stake { 2 } else { 3 };
        for method in [Method::Best, Method::Counting, Method::Direct].into_iter().take(methods) {
            let verdict = check_by(&spec, size, if percent > 0 { BRIEF } else { PATIENCE }, method);
            let case = format!("seed {seed}, {size:?}, {method:?}\n{text}\n{verdict:?}");
            asked += 1;
            if percent > 0 && name_of(&verdict) == "unknown" {
                unknown.push(case);
                continue;
            }
            assert!(
                name_of(&verdict) == expected || is_open_refutation(&verdict, &table, &spec),
                "{case}"
            );
            audit::evidence(&spec, size, &verdict);
            if let Verdict::Trivial { constant, .. } = &verdict {
                assert!(table.always_admits(constant.expr.expr()), "{case}");
            }
            if let Verdict::Solvable { lambda } = &verdict {
                assert!(
                    table.is_right(&audit::with_decide(&text, lambda).decide.unwrap()),
                    "{case}"
                );
            }
        }
    }
    println!("{}\n{seen:?}; {} of {asked} unknown", unknown.join("\n\n"), unknown.len());
    assert!(unknown.len() * 100 <= asked * percent);
    assert!(seen.len() == 5 && seen.values().all(|count| *count >= 5), "{seen:?}");
}

/// Λ must at least be right where all proposals come from a few values.
fn holds_on(spec: &Spec, size: Size, lambda: &Expr, values: &[Value]) -> bool {
    let (output, interpreter) =
        (domain(spec, &spec.output, size).unwrap(), interpreter(spec, size));
    let decisions: Vec<_> = values.iter().filter(|it| output.contains(it)).cloned().collect();
    Members::all(spec, size, &decisions).iter().all(|members| {
        let all = members.rows(values);
        all.iter().filter(|row| members.is_vector(row)).all(|vector| {
            let decision = interpreter.decide(lambda, &members.slots(vector)).unwrap();
            let admits = |row| {
                interpreter.rejecting_rule(&Situation::new(&members.slots(row)), &decision)
                    == Ok(None)
            };
            let mut rows = all
                .iter()
                .filter(|row| members.is_configuration(row) && members.is_similar(vector, row));
            output.contains(&decision) && rows.all(admits)
        })
    })
}

#[test]
fn large_types_agree_between_counting_and_the_direct_encoding() {
    let (mut compared, mut unknown) = (0, Vec::new());
    for seed in seeds(0..120) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let generate = generate::KINDS[[0, 0, 0, 1, 2, 3][seed as usize / 20 % 6]];
        let text = generate(&mut rng, Types::Large);
        let (spec, size) = (load(&text), size_for(seed));
        let verdicts =
            [Method::Best, Method::Direct].map(|method| check_by(&spec, size, BRIEF, method));
        let case = format!("seed {seed}, {size:?}\n{text}\n{verdicts:?}");
        for verdict in &verdicts {
            audit::evidence(&spec, size, verdict);
            if let Verdict::Solvable { lambda } = verdict {
                let pasted = audit::with_decide(&text, lambda).decide.unwrap();
                let input = domain(&spec, &spec.input, size).unwrap();
                let values = [(); 3].map(|()| crate::random::value(&input, &mut rng));
                assert!(holds_on(&spec, size, &pasted, &values), "{case}");
            }
        }
        match verdicts.each_ref().map(name_of) {
            _ if verdicts.iter().any(|it| matches!(it, Verdict::Refuted(_, Solvability::Open))) => {
                unknown.push(case)
            }
            ["unknown", _] | [_, "unknown"] => unknown.push(case),
            [counted, direct] => {
                assert_eq!(counted, direct, "{case}");
                compared += 1;
            }
        }
    }
    println!("{}\n{compared} compared, {} unknown", unknown.join("\n\n"), unknown.len());
    assert!(unknown.len() * 9 <= compared);
}

/// The literals of the specs and of their Λs, and strings just before, after and between them.
fn strings_around_literals(spec: &Spec) -> Vec<Value> {
    let text = ["", "\u{1}", "42", "a", "a0", "b", "b ", "ba", "c", "mixe", "mixed", "mixed!", "z"];
    let bytes = ["", "00", "0000", "01", "61", "6100", "62", "6200", "63", "fe", "ff", "ff00"];
    match spec.input {
        Type::Text => text.map(|it| Value::Text(it.into())).into(),
        _ => bytes.map(|it| Value::Bytes(hex::decode(it).unwrap())).into(),
    }
}

#[test]
fn lambdas_over_strings_hold_between_their_literals_and_repairs_work() {
    let (mut seen, mut repaired) = (BTreeMap::<_, usize>::new(), 0);
    for seed in seeds(0..60) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let text = generate::spec(&mut rng, Types::Strings);
        let (spec, size) = (load(&text), size_for(seed));
        let verdict = check(&spec, size, BRIEF);
        let case = format!("seed {seed}, {size:?}\n{text}\n{verdict:?}");
        *seen.entry(name_of(&verdict)).or_default() += 1;
        audit::evidence(&spec, size, &verdict);
        let repairs = std::panic::catch_unwind(|| audit::repairs_work(&spec, size, &verdict));
        repaired += repairs.unwrap_or_else(|_| panic!("{case}"));
        let (Verdict::Trivial { lambda, .. }
        | Verdict::Solvable { lambda }
        | Verdict::Refuted(_, Solvability::Solvable(lambda))) = &verdict
        else {
            continue;
        };
        let pasted = audit::with_decide(&text, lambda);
        assert!(check(&pasted, size, PATIENCE).lambda().is_some(), "{case}");
        let strings = strings_around_literals(&spec);
        for (index, string) in strings.iter().enumerate().filter(|_| size.is_resilient()) {
            let other = strings.choose(&mut rng).filter(|_| index % 4 > 0).unwrap_or(&strings[0]);
            let values = [string.clone(), other.clone()];
            assert!(holds_on(&spec, size, pasted.decide.as_ref().unwrap(), &values), "{case}");
        }
    }
    println!("{seen:?}, {repaired} repairs");
    assert!(repaired >= 5 && ["solvable", "unsolvable"].iter().all(|it| seen[it] >= 5), "{seen:?}");
    assert!(seen.get("unknown").unwrap_or(&0) * 10 <= seen.values().sum(), "{seen:?}");
}

#[test]
fn conditions_agree_with_single_sizes() {
    let (mut proved, mut tried, mut compared, mut unknown) = (0, 0, 0, 0);
    for seed in seeds(0..60) {
        let types = if seed % 3 == 0 { Types::Large } else { Types::Small };
        let generate = generate::KINDS[[0, 0, 1, 2, 3][seed as usize / 12 % 5]];
        let text = generate(&mut ChaCha8Rng::seed_from_u64(seed), types);
        let spec = load(&text);
        tried += 1;
        let found = check_all(&spec, BRIEF, false).ok().map(|found| found.sizes);
        let Some(found) = found.filter(|found| found.proof == Coverage::AllSizes) else { continue };
        proved += 1;
        for size in [size(2, 1), size(4, 1), size(5, 3), size(6, 1), size(9, 2), size(16, 5)] {
            let holds =
                interpreter(&spec, size).constant(found.condition()) == Ok(Value::Bool(true));
            if !valc::types::check_size(&spec, size).is_empty() {
                assert!(!holds, "seed {seed}, {size:?}\n{text}");
                continue;
            }
            let spec = match &found.lambda {
                Some(lambda) if holds => audit::with_decide(&text, lambda),
                _ => spec.clone(),
            };
            let verdict = name_of(&check(&spec, size, BRIEF));
            if verdict == "unknown" {
                unknown += 1;
                continue;
            }
            let works = matches!(verdict, "trivial" | "solvable");
            assert_eq!(works, holds, "seed {seed}, {size:?}: {verdict}\n{text}");
            compared += 1;
        }
    }
    println!("{proved} of {tried} proved for all sizes; {compared} compared, {unknown} unknown");
    assert!(proved * 2 >= tried && compared >= proved && unknown * 20 <= compared);
}
