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

#[test]
fn decimals_are_exact_and_division_keeps_the_digits_of_the_dividend() {
    for (output, decide, expected) in [
        ("Decimal<2>", "max(vector) + min(vector)", "0.3"),
        ("Decimal<2>", "max(vector) / 3", "0.06"),
        ("Decimal<2>", "-max(vector) / 3", "-0.07"),
        ("Decimal<2>", "max(vector) / 0.003", "66.66"),
        ("Decimal<5>", "min(vector) * 1.005", "0.1005"),
        ("Decimal<1>", "floor(min(vector) - 0.15, 1)", "-0.1"),
        ("Int", "count(x in vector: x == 0.100) + 7 / 2.0", "5"),
    ] {
        let spec = format!("input Decimal<2, u8> output {output} decide {decide}");
        assert_eq!(decisions(&spec, "-n 4", "0.1, 1e-1, 0.20, _"), expected, "{decide}");
    }
    eval("input Decimal<2> decide max(vector) * 0.5", "-n 4", "").exits(2).says("floor");
    eval("input Decimal<2> decide max(vector)", "-n 4", "1,2,3.001,_").exits(2).says("`3.001`");
}

#[test]
fn a_line_may_give_the_previous_decision() {
    let spec = "input u8 def last = match previous { Some(x) => x, None => 0 }
        rule r: max(last, min(proposals)) <= decision <= max(last, max(proposals))";
    let after = |last| format!(r#"{{"vector": [1, 2, 3, null], "previous": {last}}}"#);
    let lines = ["1,2,3,_".into(), after("null"), after("1"), after("9")].join("\n");
    assert_eq!(decisions(spec, "", &lines), "2 2 2 9");
    eval(spec, "", &after("256")).exits(2).says("`previous`");
}

#[test]
fn a_keyed_spec_decides_each_key() {
    let spec = include_str!("../../examples/production/chainlink_ccip.val")
        .split_once("Ccip\n")
        .unwrap()
        .1;
    let line = r#"[{"a": 1, "b": 5}, {"a": 2, "b": 6, "c": 9}, {"b": 7, "a": 3}, {"b": null}]"#;
    assert_eq!(decisions(spec, "", line), r#"{"a":2,"b":6}"#);
    eval(spec, "", r#"[{"a": 1, "a": 1}, {}, {}, {}]"#).exits(2).says("twice");
    let invents = "keyed by Text input Option<u8> decide Some(1)";
    eval(invents, "-n 4", "").says("key-from-nothing");
}

#[test]
fn a_header_is_skipped_and_stray_quotes_are_named() {
    let median = format!("input u64 {RANGE}");
    assert_eq!(eval(&median, "-n 4", "a,b,c,d\n1,2,3,\n").exits(0).says("header").stdout, "2\n");
    eval(&median, "", "1,2,3,_\na,b,c,d\n").exits(2).says("line 2");
    let text = "input Text decide mode(vector)";
    assert_eq!(eval(text, "-n 4", "'a','a',b,_").exits(0).says("quotes").stdout, "\"'a'\"\n");
}

#[test]
fn numbers_are_quoted_on_request() {
    let line = "1700000000123456789, 1700000000123456789, 1, _";
    assert_eq!(
        decisions(&format!("input u64 {RANGE}"), "--quote-numbers", line),
        "\"1700000000123456789\""
    );
}
