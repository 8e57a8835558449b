//! Faults that show only at some size, some threshold, some stake or some key.

use std::collections::BTreeSet;

use valc::source::Source;
use valc::trial::awkward_questions;
use valc::value::Value;

use super::{OCR, RANGE, failure, test};
use crate::support::Scratch;

const COMET: &str = "examples/production/cometbft_time.val";
const CCIP: &str = "examples/production/chainlink_ccip.val";

/// The first value at which `reached` holds of `run`, the stake so far, and `all`.
fn weighted(members: &str, reached: &str) -> String {
    format!(
        "(lambda p: next((x for i, (x, _) in enumerate(p) for run in [sum(w for _, w in p[:i + 1])] \
         for all in [sum(w for _, w in p)] if {reached}), p[-1][0]))(sorted((x, w) for x, w in \
         list(zip(slots, line['stakes'])){members} if x is not None))"
    )
}

#[test]
fn a_wrong_decide_does_not_lower_t() {
    let found = failure(COMET, &weighted("", "run >= all // 2"));
    assert_eq!(
        (&found["kind"], &found["n"], &found["t"]),
        (&"rejected".into(), &4.into(), &1.into())
    );
    let terra = "json.dumps({k: str(min(x for x, _ in p if sum(w for y, w in p if y <= x) >= all // 2)) \
        for k in set().union(*v) \
        for p in [[(s[k], w) for s, w in zip(slots, line['stakes']) if s and s.get(k, 0) > 0]] \
        for all in [sum(w for _, w in p)] if 2 * all >= sum(line['stakes'])})";
    assert_eq!(failure("examples/production/terra_oracle.val", terra)["kind"], "rejected");
}

#[test]
fn the_sizes_are_the_tightest_that_the_rules_allow() {
    let scratch = Scratch::new();
    let sizes = |items: &str, answer| {
        let spec = scratch.file("a.val", &format!("validity A input u8 {items}"));
        let report = test(&spec, &["--json", "--vectors", "40"], answer).exits(0).json();
        let pair = |it: &serde_json::Value| (it["n"].as_u64().unwrap(), it["t"].as_u64().unwrap());
        Vec::from_iter(report["sizes"].as_array().unwrap().iter().map(pair))
    };
    let range = "rule r: min(proposals) <= decision <= max(proposals)";
    let synchronous = sizes(&format!("model synchronous {range} decide 0"), "v[m // 2]");
    assert!(
        [(3, 1), (5, 2), (99, 49)].iter().all(|it| synchronous.contains(it)),
        "{synchronous:?}"
    );
    let trimmed =
        "rule r: kth(proposals, t + 1) <= decision <= kth(proposals, size(proposals) - t)";
    let narrow = sizes(trimmed, "v[m // 2]");
    assert!([(6, 1), (11, 2), (96, 19)].iter().all(|it| narrow.contains(it)), "{narrow:?}");

    // Right where n > 3t, and wrong in synchrony at n = 3.
    let spec = scratch.file("b.val", &format!("validity B model synchronous input u8 {range}"));
    test(&spec, &[], "v[t]").exits(1).says("with n = 3, t = 1").says("--send-size");
}

#[test]
fn a_dead_band_that_is_slightly_off_is_caught() {
    let banded = |test: &str| {
        format!(
            "(lambda new, old: old if old is not None and abs(new - old) * 10**6 {test} * abs(old) \
             else new)(v[m // 2], line['previous'])"
        )
    };
    for wrong in ["< 6000", "< 5001", "<= 5000"] {
        assert_eq!(failure(OCR, &banded(wrong))["kind"], "rejected", "{wrong}");
    }
    test(OCR, &["--same-as-decide"], &banded("< 4999")).exits(1).says("but Λ gives");
    test(OCR, &["--same-as-decide", "--vectors", "100"], &banded("< 5000")).exits(0);
}

#[test]
fn great_stakes_and_many_members_are_tried() {
    for (fault, answer) in [
        ("a percentage that wraps", weighted("", "run * 100 % 2**64 // all >= 50")),
        ("stakes as floats", weighted("", "run / all >= 0.5")),
        ("a double that wraps", weighted("", "2 * run % 2**64 >= all")),
        (
            "only 150 members",
            weighted("[:150]", "2 * run >= all")
                + " if any(s is not None for s in slots[:150]) else v[0]",
        ),
    ] {
        assert_eq!(failure(COMET, &answer)["kind"], "rejected", "{fault}");
    }
}

#[test]
fn many_processes_and_middling_values_are_tried() {
    let first_64 = "(lambda p: p[len(p) // 2])(sorted([x for x in slots if x is not None][:64]))";
    assert_eq!(failure(RANGE, first_64)["n"], 100);
    let middling = "0 if 10**11 < v[m // 2] < 10**14 else v[m // 2]";
    assert_eq!(failure(RANGE, middling)["kind"], "rejected");
}

#[test]
fn many_keys_long_keys_and_like_keys_are_tried() {
    let medians = |keys: &str, name: &str| {
        format!(
            "json.dumps({{k: p[len(p) // 2] for k in sorted(set().union(*v)){keys} \
             for p in [sorted(x for s in v for j, x in s.items() if j{name} == k{name})] if len(p) > 2 * t}})"
        )
    };
    let capped = failure(CCIP, &medians("[:16]", ""));
    let line: Vec<Option<serde_json::Map<_, _>>> =
        serde_json::from_str(capped["line"].as_str().unwrap()).unwrap();
    assert_eq!(BTreeSet::from_iter(line.iter().flatten().flat_map(|it| it.keys())).len(), 17);
    for (keys, name) in [("[:256]", ""), ("", "[:32]"), ("", "[:255]"), ("", ".lower()")] {
        assert_eq!(failure(CCIP, &medians(keys, name))["kind"], "rejected", "{keys} {name}");
    }
    let report = test(CCIP, &["--json", "--vectors", "60"], &medians("", "")).exits(0).json();
    let answers = &report["coverage"]["answers"];
    assert!(answers["entry"].as_u64() > Some(0) && answers["none"].as_u64() > Some(0), "{report}");
}

#[test]
fn drawn_questions_fit_repeat_with_the_seed_and_meet_the_types_ends() {
    let text = "validity A faults by stake input i16 decide previous ?? median(vector)";
    let spec = valc::types::check(&Source::new("a.val", text)).unwrap().spec;
    for (n, t) in [(4, 1), (usize::MAX, usize::MAX / 3 - 1)] {
        let size = spec.size(n, t).unwrap();
        let draw = |seed| awkward_questions(&spec, size, 200, seed).unwrap();
        let (questions, signature) = (draw(1), valc::eval::signature(&spec, size).unwrap());
        assert!(questions.len() == 200 && questions == draw(1) && questions != draw(2));
        assert!(questions.iter().all(|question| question.fits(&signature)));
        let values = BTreeSet::from_iter(questions.iter().flat_map(|question| question.values()));
        assert!([i16::MIN, 0, i16::MAX].iter().all(|end| values.contains(&Value::int(*end))));
    }
}
