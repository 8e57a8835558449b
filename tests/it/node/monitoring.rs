//! What tells an operator that a node is unwell.

use std::process::Command;

use valc::runtime::Protocol;

use super::handover::{assert_succeeds, hand_over, successor};
use super::processes::*;

#[test]
fn metrics_tell_a_dead_source_from_a_healthy_one() {
    let cluster = Cluster::empty(binary(Protocol::Quad));
    cluster.init(&["--period-ms", "20"]);
    let next = successor(&cluster, &cluster.binary, 4, 1_000_000, &[]);
    assert_succeeds(&hand_over(&cluster, 1, &next));
    let addresses = [9101, 9102].map(|port| format!("{}:{port}", cluster.host));
    let dead = cluster.start(1, &["--metrics", &addresses[0]]).fed("5\nN/A\n-1\n");
    let mut others = vec![
        cluster.start(2, &["--metrics", &addresses[1]]),
        cluster.start(3, &[]),
        cluster.start(4, &[]),
    ];
    [&dead, &others[0]].iter().for_each(|node| node.await_log("started"));
    let [of_dead, of_well] = addresses.each_ref().map(|it| move |name| metric(it, name));
    assert!(eventually(|| {
        others.iter_mut().for_each(|node| node.feed("5\n"));
        let is_stale = |of: &dyn Fn(&'static str) -> f64| {
            of("value_age_milliseconds") > of("max_age_milliseconds")
        };
        is_stale(&of_dead) && !is_stale(&of_well) && of_dead("decision_age_milliseconds") < 500.0
    }));
    assert_eq!([of_dead("bad_lines_total"), of_well("bad_lines_total")], [2.0, 0.0]);
    assert_eq!([of_dead("handover_instance"), of_well("handover_instance")], [1e6, 0.0]);
    assert_eq!(["members", "quorum_stake", "period_milliseconds"].map(of_well), [4.0, 3.0, 20.0]);

    drop(others);
    assert!(eventually(|| of_dead("decision_age_milliseconds") > 500.0));
}

#[test]
fn the_alert_rules_pass_promtool_and_name_only_documented_metrics() {
    let rules = "examples/live_feed/alerts.yml";
    let tests = format!("{FIXTURES}/alerts_test.yml");
    for arguments in [["check", "rules", rules], ["test", "rules", &tests]] {
        let output = Command::new("promtool").args(arguments).output();
        assert_succeeds(&output.expect("`scripts/setup test` installs promtool"));
    }
    let (rules, manual) =
        (std::fs::read_to_string(rules).unwrap(), include_str!("../../../docs/deployment.md"));
    for name in rules.split([' ', '(', ')', '[', '\n']).filter(|word| word.starts_with("valc_")) {
        assert!(manual.contains(&format!("`{name}`")), "{name}");
    }
}
