//! Specs with `now` and `where`.

use valc::sim::StreamOptions;

use super::*;
use crate::support::{Scratch, valc};

/// A time of 0 would break the second rule, so one that is not passed on shows.
const STAMPED: &str = "validity Stamped input u8 output u64
    rule dated: decision == now rule late: decision > 1000 decide now";

#[test]
fn lambda_and_the_rules_get_the_time_of_the_decision() {
    for protocol in PROTOCOLS {
        let single = against(protocol, Adversary::All);
        survives(&STAMPED.replace("> 1000", ">= 0"), (4, 1), single.clone(), 10);
        let stream = Some(StreamOptions { instances: 3, is_live: false, window: None });
        survives(STAMPED, (4, 1), Options { stream, ..single }, 2);
    }
    let frozen =
        simulator(&STAMPED.replace("decide now", "decide 2000"), (4, 1), Options::default());
    assert!(first_violation(&frozen, |it| matches!(it, Violation::Rule { .. })).is_some());
}

#[test]
fn a_proposal_that_fails_its_where_counts_as_never_sent() {
    let grid = "validity Grid input u32 where x: x % 1000 == 7 output u32
        rule on_grid: decision % 1000 == 7 decide max(vector)";
    let keyed = "validity Keyed keyed by Text input Option<u32> where x: (x ?? 7) % 1000 == 7
        rule on_grid: (decision ?? 7) % 1000 == 7 decide max(vector)";
    for (protocol, spec) in PROTOCOLS.into_iter().zip([grid, grid, keyed]) {
        survives(spec, (4, 1), against(protocol, Adversary::All), 40);
    }
}

#[test]
fn a_counterexample_is_acted_out_at_its_time_and_its_key() {
    let scratch = Scratch::new();
    for items in [
        "input u8 decide if now == 123456 then 0 else median(vector)
         rule r: min(proposals) <= decision <= max(proposals)",
        r#"keyed by Text input Option<u8> decide if key == "x" then max(vector) else median(vector)
         rule r: min(proposals) <= decision <= max(proposals)"#,
    ] {
        let spec = scratch.file("a.val", &format!("validity A {items}"));
        let report = valc(&["sim", &spec, "-n", "4", "--allow-unsafe", "--json"]).exits(1).json();
        assert!(report["first_violation"]["message"].as_str().unwrap().contains("`r`"), "{report}");
    }
}
