//! `where`, `assume`, `key` and `now`, in the lines of `eval` and in what `valc test` draws.

use super::{failure, test};
use crate::eval::eval;
use crate::support::{Scratch, valc};

const HEARTBEAT: &str = "examples/practice/heartbeat_feed.val";
const RANGE: &str = "rule r: min(proposals) <= decision <= max(proposals)";

#[test]
fn a_line_has_its_time_and_meets_the_conditions() {
    let clock = "input u8 where x: x % 2 == 0 output u64 where x: x != 7
                 decide if now == 7 then previous ?? 0 else now";
    let line = |rest: &str| format!(r#"{{"vector": [2, 4, 6, null]{rest}}}"#);
    let run = |line: &str| eval(clock, "-n 4", line);
    assert_eq!(run(&line(r#", "now": "18446744073709551615""#)).stdout, format!("{}\n", u64::MAX));
    run(&line("")).exits(2).says("reads `now`");
    run(&line(r#", "now": -1"#)).exits(2).says("`now` is not a whole number");
    run(&line(r#", "now": 7, "previous": 7"#)).exits(2).says("the `where` of the output");
    run(r#"{"vector": [2, 4, 5, null], "now": 1}"#).exits(2).says("5 does not meet the `where`");
}

#[test]
fn both_sides_of_a_heartbeat_and_of_each_keys_band_are_tried() {
    let feed = |beat: &str, bands: &str| {
        format!(
            "json.dumps({{k: {{'price': p[(len(p) - 1) // 2], 'at': line['now']}} \
             if old is None or not (line['now'] - old['at'] {beat} \
             and abs(p[(len(p) - 1) // 2] - old['price']) <= {bands}[k == 'Eth']) else old \
             for k in set().union(*v) for p in [sorted(s[k] for s in v if k in s)] if len(p) > 2 * t \
             for old in [(line['previous'] or {{}}).get(k)]}})"
        )
    };
    for (beat, bands) in
        [("<= 60000", "[10, 500]"), ("< 60000", "[11, 500]"), ("< 60000", "[10, 501]")]
    {
        assert_eq!(failure(HEARTBEAT, &feed(beat, bands))["kind"], "rejected", "{beat} {bands}");
    }
    test(HEARTBEAT, &["--same-as-decide", "--vectors", "60"], &feed("< 60000", "[10, 500]"))
        .exits(0);
}

#[test]
fn only_values_that_meet_a_narrow_where_are_sent_and_a_decision_must_meet_its_own() {
    let scratch = Scratch::new();
    let split = scratch.file(
        "split.val",
        "validity Split record Fees { a: u64, b: u64 } input Fees where f: f.a + f.b == 987654321
         rule r: min([f.a for f in proposals]) <= decision.a <= max([f.a for f in proposals])",
    );
    let few = ["-n", "7", "--vectors", "80"];
    let middle = "sorted(f['a'] for f in v if f['a'] + f['b'] == 987654321 or sys.exit(1))[m // 2]";
    let fees = |a: &str, b: &str| format!("json.dumps({{'a': {a}, 'b': {b}}})");
    test(&split, &few, &fees(middle, &format!("987654321 - {middle}"))).exits(0);
    test(&split, &few, &fees(middle, "0")).exits(1).says("the `where` of the output");
    let capped = format!("min({middle}, 10**6)");
    test(&split, &few, &fees(&capped, &format!("987654321 - {capped}")))
        .exits(1)
        .says("break the rule");
}

#[test]
fn vectors_meet_the_assumptions_often_enough_to_find_a_fault() {
    let scratch = Scratch::new();
    let text = format!("validity A input u64 assume max(proposals) - min(proposals) <= 20 {RANGE}");
    let close = scratch.file("a.val", &text);
    assert_eq!(failure(&close, "v[m // 2] + (2**40 < v[m // 2] < 2**60)")["kind"], "rejected");
}

#[test]
fn a_wrong_program_fails_on_a_spec_with_products() {
    let by_volume = "sum(x['price'] * x['volume'] for x in v) // sum(x['volume'] for x in v)";
    assert_eq!(
        failure("examples/aggregators/volume_mean_repaired.val", by_volume)["kind"],
        "rejected"
    );
    let ratio = "examples/aggregators/median_ratio_repaired.val";
    let own = ["--answer-timeout", "300", "--", env!("CARGO_BIN_EXE_valc"), "eval", ratio];
    valc(&[&["test", ratio, "--vectors", "60"], &own[..]].concat()).exits(0);
}
