//! Comparisons between properties, and repairs.

use valc::analysis::{
    Change, CompareError, Repair, check, compare, idle_rules, interpreter, repairs,
};
use valc::value::Size;

use super::{PATIENCE, corpus, load, size};

/// Whether each admits something that the other rejects.
fn extras(first: &str, second: &str, size: Option<Size>) -> [bool; 2] {
    let (first, second) = (load(&corpus(first)), load(&corpus(second)));
    let comparison = compare(&first, &second, size, PATIENCE).unwrap();
    [(comparison.only_first, &first, &second), (comparison.only_second, &second, &first)].map(
        |(difference, admits, rejects)| {
            let Some(difference) = difference else { return false };
            let rule = |spec| {
                interpreter(spec, difference.size)
                    .rejecting_rule(&difference.scenario.situation(), &difference.decision)
            };
            assert!(rule(admits) == Ok(None) && rule(rejects).unwrap().is_some());
            true
        },
    )
}

#[test]
fn properties_are_ordered_by_strength() {
    for size in [None, Some(size(7, 2)), Some(size(100, 33))] {
        assert_eq!(extras("strong.val", "weak.val", size), [false, true]);
        assert_eq!(extras("strong.val", "median.val", size), [true, false]);
        assert_eq!(extras("median.val", "correct_proposal_int.val", size), [true, true]);
        assert_eq!(extras("honest_range.val", "decide_mean.val", size), [false, false]);
    }
}

#[test]
fn properties_over_different_types_are_not_compared() {
    let result =
        compare(&load(&corpus("strong.val")), &load(&corpus("honest_range.val")), None, PATIENCE);
    assert!(matches!(result, Err(CompareError::Types)));
}

fn repairs_of(text: &str, size: Size) -> Vec<String> {
    let spec = load(text);
    let describe = |repair: Repair| match repair.change {
        Change::Quorum { written, .. } => format!("quorum {written}"),
        Change::MoreProcesses => format!("n = {}", repair.size.n()),
        Change::Synchrony => "synchrony".into(),
        Change::FewerFaults => format!("t = {}", repair.size.t()),
        Change::Loosen { at, replacement, .. } => {
            format!("{} becomes {replacement}", &text[at.start..at.end])
        }
        Change::OptionalOutput { none_when } => format!("None when {none_when}"),
        Change::Decide(lambda) => format!("decide {}", lambda.text()),
    };
    let repairs = repairs(&spec, size, &check(&spec, size, PATIENCE), PATIENCE);
    let conflict = repairs.conflicting_rules.map(|rules| format!("rules {rules:?}"));
    repairs.found.into_iter().map(describe).chain(conflict).collect()
}

#[test]
fn repairs_name_the_nearest_sizes() {
    assert_eq!(
        repairs_of(&corpus("correct_proposal.val"), size(1000, 333)),
        [
            "n = 1333",
            "t = 249",
            "synchrony",
            "None when exists a in proposals: exists b in proposals: a != b"
        ]
    );
    assert_eq!(
        repairs_of(&corpus("honest_range.val"), size(6, 2)),
        ["n = 7", "t = 1", "synchrony"]
    );
}

#[test]
fn repairs_find_the_rule_and_the_constant_at_fault() {
    let text = "validity Close input 0..=20
        rule in_range: min(proposals) <= decision <= max(proposals)
        rule close: abs(decision - median(proposals)) <= 3";
    let repairs = repairs_of(text, size(4, 1));
    assert!(repairs.contains(&"rules [1]".into()), "{repairs:?}");
    // Only a distance of 20 works, and with that the rule says nothing.
    assert!(!repairs.iter().any(|it| it.contains("becomes")), "{repairs:?}");
}

#[test]
fn a_refuted_decide_gets_a_right_one() {
    assert_eq!(
        repairs_of(&corpus("decide_half_rounded_down.val"), size(7, 2)),
        ["decide median(vector)", "n = 8", "t = 1"]
    );
}

#[test]
fn idle_rules_are_found() {
    let spec = load(
        "validity Idle input u8 rule a: decision >= 0 rule b: decision >= min(proposals) rule c: size(correct) >= n - t",
    );
    assert_eq!(idle_rules(&spec, size(4, 1), PATIENCE).unwrap(), [0, 2]);
}
