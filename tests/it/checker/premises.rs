//! `where`, `assume`, `key` and `now`, through the command.

use serde_json::json;

use crate::support::{Ran, Scratch, valc};

const RANGE: &str = "rule honest_range: min(proposals) <= decision <= max(proposals)";

fn check(items: &str, flags: &str) -> Ran {
    let scratch = Scratch::new();
    let file = scratch.file("spec.val", &format!("validity V\n{items}\n"));
    valc(&[&["check", &file], &flags.split(' ').collect::<Vec<_>>()[..]].concat())
}

#[test]
fn a_condition_must_make_a_type() {
    for (items, code) in [
        ("input u8 where x: x > 300", "empty-type"),
        ("input u8 output Int where x: x * x < 0", "empty-type"),
        ("input u64 where x: 100 / x > 2", "undefined-condition"),
        ("keyed by Text input Option<u8> where x: x != None", "invalid-keys"),
        ("input u8 assume min(proposals) > 5 assume max(proposals) < 5", "never-assumed"),
        ("input u8 assume proposal(P1) > 5 rule r: decision > 0", "undefined-rule"),
    ] {
        for flags in ["-n 4 --json", "--all --json"] {
            let report = check(items, flags).exits(2).json();
            assert_eq!(report["verdict"], "ill-formed", "{items} {flags}");
            assert_eq!(report["diagnostics"][0]["code"], code, "{items} {flags}");
        }
    }
}

#[test]
fn no_size_works_at_which_a_type_is_empty_or_nothing_is_assumed() {
    for (items, condition) in [
        ("input 0..=9 where x: x > n", "n > 3 * t and n <= 8"),
        ("input u8 assume t >= 2", "t > 1 and n > 3 * t"),
    ] {
        let spec = format!("{items}\n{RANGE}");
        let report = check(&spec, "--all --json").json();
        assert_eq!(report["proof"], "all-sizes", "{report}");
        let found = super::load(&format!(
            "validity V input Bool rule r: {}",
            report["condition"].as_str().unwrap()
        ));
        let meant = super::load(&format!("validity V input Bool rule r: {condition}"));
        for size in (4..14).flat_map(|n| (1..=(n - 1) / 3).map(move |t| super::size(n, t))) {
            let [found, meant] = [&found, &meant]
                .map(|it| valc::analysis::interpreter(it, size).constant(&it.rules[0].body));
            assert_eq!(found, meant, "{items} at {size:?}");
        }
    }
}

#[test]
fn a_condition_binds_liars_and_an_assumption_does_not() {
    let rest = "output 1..=255 rule any: decision > 0 decide min(vector)";
    check(&format!("input u8 where x: x > 0 {rest}"), "-n 4").exits(0);
    check(&format!("input u8 assume min(proposals) > 0 {rest}"), "-n 4")
        .exits(1)
        .says("can give 0");
    check("input u8 output u8 where x: x != 7 decide median(vector)", "-n 4")
        .exits(1)
        .says("does not meet the `where`");
}

#[test]
fn each_verdict_lists_the_assumptions() {
    let assumed = "This assumes `max(proposals) - min(proposals) <= SPREAD`.";
    for (reach, exit) in [(2, 0), (1, 1)] {
        let spec = format!(
            "input u8 const SPREAD = 2 assume max(proposals)-min(proposals) <= SPREAD
             rule near: forall x in proposals: abs(decision - x) <= {reach}"
        );
        for flags in ["-n 4", "--all"] {
            assert!(check(&spec, flags).exits(exit).stdout.contains(assumed));
            assert_eq!(check(&spec, &format!("{flags} --json")).json()["assumptions"], assumed);
        }
    }
}

#[test]
fn a_counterexample_shows_the_key_and_the_time() {
    let spec = "keyed by Text input Option<u8>
        rule quiet: key == \"ETH\" and now == 1234 implies decision == None
        decide median(vector)";
    check(spec, "-n 4").exits(1).says("key = \"ETH\", now = 1234");
    let example = &check(spec, "-n 4 --json").json()["counterexample"];
    assert_eq!((&example["key"], &example["now"]), (&json!("ETH"), &json!(1234)));
}

#[test]
fn specs_are_compared_only_if_the_same_values_meet_their_conditions() {
    let scratch = Scratch::new();
    let [first, same, other] = ["x > 0", "x != 0", "x > 1"].map(|condition| {
        let text = format!("validity V input u8 where x: {condition} {RANGE}");
        scratch.file(&format!("{}.val", hex::encode(condition)), &text)
    });
    valc(&["compare", &first, &same, "-n", "4"]).exits(0);
    valc(&["compare", &first, &other, "-n", "4"]).exits(2).says("`u8 where x: x > 1`");
}
