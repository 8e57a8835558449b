//! Specs outside the corpus: rewordings, other types, and decisions that must be built.

use std::time::Duration;

use valc::analysis::{GaveUp, Verdict, check};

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
