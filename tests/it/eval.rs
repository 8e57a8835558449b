//! `eval`, of valc and of a consensus binary, and `valc build` without a size.

use std::fs::read_to_string;
use std::process::Command;

use valc::source::Source;
use valc::trial::awkward_questions;
use valc::value::{LineStyle, Numbers};

use crate::support::{Ran, Scratch, binary, command, finish, valc};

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
    let as_exported = r#"{"vector": [1, 10, 11, 900, 2], "stakes": [0, 40.0, 4e1, "20", 0]}"#;
    assert_eq!(decisions(&spec, "-n 100", as_exported), "11");
    for (flags, line, cause) in [
        ("-n 101", whales, "the stakes add up to 100, but n = 101"),
        ("", r#"{"vector": [1, 2], "stakes": [5, 0.5]}"#, "the stake of P2 is not a whole number"),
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

#[test]
fn a_header_fixes_n_and_a_row_that_may_lack_its_last_slot_is_warned_of() {
    let low = format!("quorum n - t input u64 {RANGE} decide kth(vector, t + 1)");
    let (header, row) = ("a,b,c,d,e,f,g\n", "1,2,100,101,102,103,\n");
    assert_eq!(decisions(&low, "", &format!("{header}{row}")), "100");
    eval(&low, "", &format!("{header}1,2,3,4")).exits(2).says("n = 7 needs 7 slots");
    assert_eq!(eval(&low, "", row).exits(0).says("so n = 6").stdout, "2\n");
}

#[test]
fn a_line_may_give_its_size() {
    let faults = "input Bool output Int quorum n - t decide t";
    let line = |size: &str| format!(r#"{{"vector": [{}], {size}}}"#, ["true"; 7].join(","));
    assert_eq!(decisions(faults, "", &[line(r#""n": 7, "t": 1"#), line("n: 7")].join("\n")), "1 2");
    eval(faults, "-n 7", &line("t: 1")).exits(2).says("the line has `t` = 1, but t = 2");
    eval(faults, "", &line("n: 8")).exits(2).says("n = 8 needs 8 slots");
}

#[test]
fn lines_that_are_no_vectors_are_skipped_or_refused_for_what_they_are() {
    let median = format!("input u64 {RANGE}");
    assert_eq!(decisions(&median, "-n 4", "# prices\na,b,c,d\n // again\n1,2,3,_"), "2");
    for (lines, cause) in [
        ("1,2,3,4", "add `quorum n - t`"),
        ("#N/A,2,3,_", "`#N/A` is not a value"),
        ("```csv", "```csv"),
        ("[[1,2,3,null],[4,5,6,null]]", "an array of vectors"),
        (r#"[{"vector": [1,2,3,null]}]"#, "an array of vectors"),
        ("[\n  [1,2,3,null]\n]", "line 1: a bracket is not closed"),
        ("{\n  \"vector\": [1,2,3,null]\n}", "line 1: a bracket is not closed"),
    ] {
        for flags in ["", "-n 4"] {
            eval(&median, flags, lines).exits(2).says(cause);
        }
    }
    let text = "input Text decide mode(vector)";
    assert_eq!(decisions(text, "-n 4", "#a,#a,b,_"), "\"#a\"");
    eval(text, "-n 4", "# names").exits(2).says("no comments");
}

#[test]
fn previous_is_null_or_the_decision_as_it_is_printed() {
    let after = |spec: &str, vector: &str, previous: &[&str]| {
        let line = |previous| format!(r#"{{"vector": {vector}, "previous": {previous}}}"#);
        decisions(spec, "-n 4", &previous.iter().map(line).collect::<Vec<_>>().join("\n"))
    };
    let optional = "input u8 output Option<u8>
        decide match previous { None => Some(0), Some(last) => last }";
    let vector = "[1, 2, 3, null]";
    assert_eq!(after(optional, vector, &["null", "None"]), r#"{"Some":0} {"Some":0}"#);
    let after_none = [r#""None""#, "Some(None)", r#"{"Some": "None"}"#];
    assert_eq!(after(optional, vector, &after_none), r#""None" "None" "None""#);
    let after_five = [r#"{"Some": 5}"#, "5", "Some(Some(5))", r#"{"Some": {"Some": 5}}"#];
    assert_eq!(after(optional, vector, &after_five), [r#"{"Some":5}"#; 4].join(" "));

    let keyed =
        "keyed by Text input Option<u8> decide match previous { None => None, Some(p) => p }";
    let maps = [r#"{"Some": 5}"#, r#"{"Some": {"a": 5}}"#, r#""None""#];
    assert_eq!(after(keyed, "[{}, {}, {}, null]", &maps), r#"{"Some":5} {"a":5} {}"#);
    let text = r#"input Text decide match previous { None => "first", Some(p) => p }"#;
    assert_eq!(after(text, "[a, a, a, null]", &[r#""None""#, "null"]), r#""None" "first""#);
}

#[test]
fn a_consensus_binary_answers_and_refuses_as_valc_does() {
    for (spec, built, sizes) in [
        ("examples/price_feed.val", &["-n", "4"][..], &[(4, 1)][..]),
        ("tests/conformance/upper_bound.val", &["-n", "3", "-t", "2"], &[(3, 2)]),
        ("examples/live_feed/prices.val", &[], &[(4, 1), (7, 1)]),
        ("tests/conformance/stake_range.val", &[], &[(100, 33), (1 << 62, 7)]),
        ("tests/conformance/quorum_upper_median.val", &[], &[(5, 1), (10, 3)]),
    ] {
        let source = Source::new(spec, &read_to_string(spec).unwrap());
        let (checked, binary) = (valc::types::check(&source).unwrap().spec, binary(spec, built));
        let mut lines = String::new();
        for &(n, t) in sizes {
            let size = checked.size(n, t).unwrap();
            let signature = valc::eval::signature(&checked, size).unwrap();
            let style = LineStyle { numbers: Numbers::Quoted, has_size: true };
            for question in awkward_questions(&checked, size, 8, 1).unwrap() {
                lines += &(question.line(&signature, style) + "\n");
            }
        }
        for (lines, answers) in [(lines + "1,2", 8 * sizes.len()), ("a,b,c\n_,_,_,_".into(), 0)] {
            let interpreted = finish(command().args(["eval", spec]).args(built), &lines).exits(2);
            let compiled = finish(Command::new(&binary).arg("eval"), &lines).exits(2);
            assert_eq!(compiled.stdout.lines().count(), answers, "{spec}: {compiled:?}");
            assert_eq!(compiled.stdout, interpreted.stdout, "{spec}");
            assert!(interpreted.stderr.ends_with(&compiled.stderr), "{interpreted:?} {compiled:?}");
        }
    }
    let mut fixed = Command::new(binary("examples/price_feed.val", &["-n", "4"]));
    finish(fixed.args(["eval", "-n", "7"]), "").exits(2).says("built for n = 4, t = 1");
}
