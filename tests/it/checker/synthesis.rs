//! Specs outside the corpus: rewordings, other types, and decisions that must be built.

use std::time::Duration;

use valc::analysis::{Coverage, GaveUp, Verdict, check, check_all};
use valc::ir::Spec;

use super::cases::case;
use super::{PATIENCE, audit, load, name_of, project_file, size};

/// Each entry of the file is `== n t verdict [Λ]` and then a spec without its first line.
#[test]
fn unseen_specs() {
    for entry in project_file("tests/conformance/variations.txt").split("\n== ").skip(1) {
        let (header, body) = entry.split_once('\n').unwrap();
        let fields: Vec<_> = header.splitn(4, ' ').collect();
        let text = format!("validity Variation\n{body}");
        let (spec, size) =
            (load(&text), size(fields[0].parse().unwrap(), fields[1].parse().unwrap()));
        let verdict = check(&spec, size, PATIENCE);
        assert_eq!(name_of(&verdict), fields[2], "{entry}\n{verdict:?}");
        audit::evidence(&spec, size, &verdict);
        if let Verdict::Trivial { lambda, .. } | Verdict::Solvable { lambda } = &verdict {
            let printed = lambda.text();
            assert!(
                fields.get(3).is_none_or(|expected| *expected == printed),
                "{entry}\n{printed}"
            );
            let pasted = check(&audit::with_decide(&text, lambda), size, PATIENCE);
            assert_eq!(name_of(&pasted), fields[2], "{entry}\n{printed}");
        }
    }
}

#[test]
fn no_time_gives_unknown() {
    let spec =
        load("validity Range input u64 rule r: min(proposals) <= decision <= max(proposals)");
    let verdict = check(&spec, size(4, 1), Duration::ZERO);
    assert!(matches!(verdict, Verdict::Unknown(it) if it.reason == GaveUp::Timeout));
}

#[test]
fn specs_from_practice_get_a_verdict_and_a_short_lambda() {
    let (practice, size) = (project_file("tests/conformance/practice.txt"), size(100, 33));
    for entry in practice.split("\n== ").skip(1) {
        let (header, body) = entry.split_once('\n').unwrap();
        let spec = load(&format!("validity Practice\n{body}"));
        let verdict = check(&spec, size, PATIENCE);
        assert_eq!(name_of(&verdict), header.split(' ').nth(1).unwrap(), "{entry}\n{verdict:?}");
        audit::evidence(&spec, size, &verdict);
        let lambda = verdict.lambda().map(|lambda| lambda.text()).unwrap_or_default();
        assert!(lambda.len() <= 400, "{entry}\n{lambda}");
    }
}

/// The name, the verdict, the condition and the spec of each entry.
fn ordinary_specs() -> Vec<(String, String, String, Spec)> {
    let entry = |entry: &str| {
        let (header, body) = entry.split_once('\n').unwrap();
        let [name, verdict, condition] = header.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{header}")
        };
        (name.into(), verdict.into(), condition.into(), load(&format!("validity Ordinary\n{body}")))
    };
    project_file("tests/conformance/ordinary.txt").split("\n== ").skip(1).map(entry).collect()
}

fn condition_of(spec: &Spec) -> String {
    let found = check_all(spec, PATIENCE, false).unwrap().sizes;
    assert_eq!(found.proof, Coverage::AllSizes, "{}", spec.text);
    valc::print::expression(spec, found.condition())
}

#[test]
fn ordinary_specs_get_a_verdict_and_a_readable_lambda() {
    for (name, expected, _, spec) in ordinary_specs() {
        let verdict = check(&spec, size(100, 33), PATIENCE);
        assert_eq!(name_of(&verdict), expected, "{name}: {verdict:?}");
        audit::evidence(&spec, size(100, 33), &verdict);
        let lambda = verdict.lambda().map(|lambda| lambda.text()).unwrap_or_default();
        assert!(lambda.len() <= 250 && !lambda.contains("000 * "), "{name}: {lambda}");
    }
}

#[test]
fn ordinary_specs_are_settled_for_all_sizes() {
    for (name, _, condition, spec) in ordinary_specs().into_iter().filter(|it| it.2 != "-") {
        assert_eq!(condition_of(&spec), condition, "{name}");
    }
}

#[test]
fn each_shape_of_lambda_is_found_and_reads_well() {
    for (name, parts) in [
        ("grid", &["d - d % 0.25"][..]),
        ("running_sum", &["total: before + price"]),
        (
            "risk_parameters",
            &["if r.ltv < r.liquidation]", "median([x.liquidation for x in kept])"],
        ),
        ("mint_rate_limit", &["clamp(", "minted, minted + LIMIT)"]),
        ("prices_no_decide", &["abs(d - old) >= step(old)", "else last"]),
        ("evict_sequencer", &["mode(vector)"]),
        ("centered_clipping", &["center + sum("]),
    ] {
        let verdict = check(&load(&case(name)), size(100, 33), PATIENCE);
        let lambda = verdict.lambda().unwrap_or_else(|| panic!("{name}: {verdict:?}")).text();
        assert!(lambda.len() <= 250 && parts.iter().all(|it| lambda.contains(it)), "{lambda}");
    }
    for (name, condition) in [
        ("mint_rate_limit", "n > 3 * t"),
        ("prices_no_decide", "n > 3 * t"),
        ("fee_split", "n > 4 * t"),
    ] {
        assert_eq!(condition_of(&load(&case(name))), condition, "{name}");
    }
}

#[test]
fn the_easier_forms_of_a_rule_prove_no_wrong_decide() {
    let risk = "let k = [r for Some(r) in vector if r.ltv < r.liquidation] in if size(k) > 2 * t
        then Some(Risk { ltv: median([x.ltv for x in k]), liquidation: max([x.liquidation for x in k]) })
        else None";
    let evict = "let d = mode(vector) in if count(x in vector: x == d) >= t then d else None";
    let mean = case("centered_clipping").replace("max(-1, min(1,", "max(-2, min(1,");
    for (text, size) in [
        (format!("{}decide {risk}", case("risk_parameters")), size(100, 33)),
        (format!("{}decide {evict}", case("evict_sequencer")), size(10, 3)),
        (mean, size(10, 3)),
    ] {
        let (spec, verdict) = (load(&text), check(&load(&text), size, PATIENCE));
        assert_eq!(name_of(&verdict), "refuted", "{text}\n{verdict:?}");
        audit::evidence(&spec, size, &verdict);
    }
}
