//! `valc eval`, and `valc build` without a size.

use crate::support::{Ran, Scratch, command, finish, valc};

const RANGE: &str = "rule honest: min(proposals) <= decision <= max(proposals)";

pub fn eval(spec: &str, flags: &str, lines: &str) -> Ran {
    let scratch = Scratch::new();
    let spec = scratch.file("spec.val", &format!("validity Case\n{spec}"));
    finish(command().args(["eval", &spec]).args(flags.split_whitespace()), lines)
}

#[track_caller]
fn decisions(spec: &str, flags: &str, lines: &str) -> String {
    eval(spec, flags, lines).exits(0).stdout.lines().collect::<Vec<_>>().join(" ")
}

#[test]
fn without_a_size_each_line_has_its_own() {
    let median = format!("input u64 {RANGE}");
    assert_eq!(decisions(&median, "", "1,_,9,5\n[7,6,5,4,3,null,null]"), "5 5");
    assert_eq!(decisions(&median, "-t 1", "7,6,5,4,3,2,_"), "4");
    eval(&median, "", "1,2,3").exits(2).says("Λ is proved where n > 3 * t");
    eval(&median, "-t 2", "1,2,_,_").exits(2).says("and not for n = 4, t = 2");

    let faults = "input Bool output Int rule r: true decide t";
    let line = |n: usize, t: usize| [vec!["true"; n - t], vec!["_"; t]].concat().join(",");
    assert_eq!(decisions(faults, "", &format!("{}\n{}", line(4, 1), line(10, 3))), "1 3");
    let vote = "enum V { A, B, C } input V rule proposed: decision in proposals";
    assert_eq!(decisions(vote, "", "A,B,C,C,C,A,B,_"), "\"C\"");
    eval(vote, "", "A,B,C,_").exits(2).says("n > 4 * t");
}

#[test]
fn the_default_t_meets_the_condition_at_any_stake() {
    let spec = "faults by stake enum V { A, B, C } input V rule proposed: decision in proposals";
    let line = |absent: u64| {
        format!(r#"{{"vector": ["A", null], "stakes": [{}, "{absent}"]}}"#, u64::MAX - absent)
    };
    assert_eq!(decisions(spec, "", &line(u64::MAX / 4)), "\"A\"");
    eval(spec, "", &line(u64::MAX / 4 + 1)).exits(2).says("a vector has a stake of at least");
}

#[test]
fn lines_with_stakes_are_weighed_or_refused_with_the_cause() {
    let spec = format!("faults by stake input u64 {RANGE}");
    let whales = r#"{"vector": [10, 11, 900, 900, 900, null], "stakes": [40, 40, 5, 5, 5, 5]}"#;
    assert_eq!(decisions(&spec, "", &format!("{whales}\n[10, 11, 900, 900]")), "11 11");
    assert_eq!(decisions(&spec, "-n 100", whales), "11");
    for (flags, line, cause) in [
        ("-n 101", whales, "the stakes add up to 100, but n = 101"),
        ("", r#"{"vector": [1, 2], "stakes": [5, 0]}"#, "P2 has a stake of 0"),
        ("", r#"{"vector": [1, 2], "stakes": [5, -1]}"#, "the stake of P2 is not a whole number"),
        ("", r#"{"vector": [1, 2], "stakes": [5]}"#, "there are 2 slots, but 1 stakes"),
        ("", r#"{"vector": [1, 2], "stakes": [18446744073709551615, 1]}"#, "add up to more than"),
        ("", r#"{"vector": [1, 2], "weights": [5, 5]}"#, "`weights`"),
        ("", r#"{"stakes": [5, 5]}"#, "`vector`"),
        ("-n 1000000", "[1, 2, 3]", "needs `\"stakes\"`"),
    ] {
        eval(&spec, flags, line).exits(2).says(cause);
    }
    eval(&format!("input u64 {RANGE}"), "", whales).exits(2).says("no `faults by stake`");
}

#[test]
fn a_quorum_takes_vectors_of_each_length() {
    let spec =
        format!("quorum 2 * t + 1 input u64 {RANGE} decide kth(vector, size(vector) / 2 + 1)");
    assert_eq!(decisions(&spec, "-n 5", "1,2,3,_,_\n1,2,3,4,_\n1,2,3,4,5"), "2 3 3");
    eval(&spec, "-n 5", "1,2,_,_,_").exits(2).says("at least 3 entries, but this has 2");
}

#[test]
fn what_cannot_be_built_without_a_size_or_at_all_says_why() {
    let scratch = Scratch::new();
    let build = |spec: &str, flags: &str| {
        let (spec, out) =
            (scratch.file("spec.val", &format!("validity Case {spec}")), scratch.path("out"));
        valc(
            &[&["build", &spec, "-o", &out], &flags.split_whitespace().collect::<Vec<_>>()[..]]
                .concat(),
        )
    };
    let everyone = format!("quorum n input u64 {RANGE}");
    for flags in ["", "-n 4", "--emit crate"] {
        build(&everyone, flags).exits(2).says("the quorum is above n - t");
    }
    build(&everyone, "--emit lambda").exits(0).says("for every size with n > 3 * t");
    build(&format!("input 0..=n {RANGE}"), "--emit lambda").exits(2).says("depends on the size");
    let bounded = "input Bool output Vector rule r: forall p in correct: decision[p] != Some(not proposal(p))";
    build(bounded, "--emit lambda").exits(2).says("give the size");
}
