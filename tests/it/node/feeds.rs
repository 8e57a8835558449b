//! Real nodes on specs with keys, decimals and `previous`.

use std::fs;
use std::ops::RangeInclusive;

use serde_json::{Value as Json, json};
use valc::runtime::Protocol;

use super::handover::{CERTIFIED, assert_succeeds, hand_over, successor, verify};
use super::processes::*;

/// Its decision counts the instances, so a wrong `previous` shows in all later ones.
fn counting(protocol: Protocol) -> Cluster {
    let cluster = Cluster::empty(&build("running_total", protocol));
    cluster.init(&["--window", "2"]);
    cluster
}

fn ones(instances: RangeInclusive<u64>) -> String {
    "1\n".repeat(instances.count())
}

#[track_caller]
fn assert_counts(history: &[Json], instances: RangeInclusive<u64>) {
    let expected = instances.map(|k| json!([k, k, (k > 1).then(|| k - 1)]));
    let found = history.iter().map(|it| json!([it["instance"], it["decision"], it["previous"]]));
    assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

#[test]
fn a_node_that_joins_after_its_peers_have_forgotten_gets_the_previous_decision() {
    for protocol in PROTOCOLS {
        let cluster = counting(protocol);
        let start = |node| {
            cluster.edit(&format!("node{node}.toml"), "retain = 100000", "retain = 8");
            cluster.start(node, &[]).fed(ones(1..=20))
        };
        let mut nodes = Vec::from([1, 2, 3].map(start));
        nodes.iter().for_each(|node| node.await_decisions(20));
        assert_counts(&nodes.remove(0).kill(), 1..=20);

        // Instance 21 now needs the newcomer's proposal.
        let late = cluster.start(4, &["--from", "21"]).fed(ones(21..=23));
        nodes.iter_mut().for_each(|node| node.feed(ones(21..=23)));
        late.await_decisions(3);
        assert_counts(&late.decisions(), 21..=23);
    }
}

#[test]
fn a_successor_inherits_the_previous_decision_though_a_member_lies_about_it() {
    for protocol in PROTOCOLS {
        let old = counting(protocol);
        let new = successor(&old, &old.binary, 4, 4, &[]);
        let options = if protocol == Protocol::Dbft { &CERTIFIED[1..] } else { CERTIFIED };
        (1..=4).for_each(|node| assert_succeeds(&hand_over(&old, node, &new)));
        let start = |node| old.start(node, options).fed(ones(1..=3));
        let mut history = finish((1..=4).map(start).collect()).remove(0);

        let file = |name: &str, line: Json| {
            fs::write(new.path(name), line.to_string()).unwrap();
            new.path(name).to_str().unwrap().to_owned()
        };
        let truth = file("truth", history[2].clone());
        let lie = file("lie", json!({ "instance": 3, "decision": 999 }));
        let start =
            |node, given: &[&str]| new.start(node, &[options, given].concat()).fed(ones(4..=6));
        let nodes = vec![
            start(1, &["--previous", &lie]),
            start(2, &[]),
            start(3, &["--previous", &truth]),
            start(4, &["--previous", &truth]),
        ];
        history.extend(finish(nodes).remove(1));
        assert_counts(&history, 1..=6);

        let early = file("early", history[1].clone());
        let refusal = new.run(&["node", "--config", "node1.toml", "--previous", &early]);
        assert_fails(&refusal, 2, "no line for instance 3");
        if protocol != Protocol::Dbft {
            assert_succeeds(&verify(&new, &history, &[]));
            assert_succeeds(&verify(&new, &history[3..4], &[]));
            (history[3]["previous"], history[3]["decision"]) = (999.into(), 1000.into());
            assert_fails(&verify(&new, &history, &[]), 1, "line 4: the certificate is not");
        }
    }
}

#[test]
fn made_up_keys_never_reach_the_example_feed_and_quoted_numbers_verify() {
    let cluster = Cluster::empty(&crate::support::binary("examples/live_feed/prices.val", &[]));
    cluster.init(&[]);
    let made_up: String = (0..3000).map(|key| format!(r#""X{key}": 1, "#)).collect();
    let lines = |first: &str| {
        ["100", "100.49", "100.5"]
            .map(|price| format!(r#"{{{first}"BTC": {price}}}"#) + "\n")
            .concat()
    };
    // With P4 away, every vector has the faulty member's entry.
    let options = ["--certificates", "--quote-numbers", "--grace", "0"];
    let nodes = [
        cluster.start(1, &options).fed(lines("")),
        cluster.start(2, &["--no-vector"]).fed(lines("")),
        cluster.start(3, &[]).fed(lines(&made_up)),
    ];
    nodes.iter().for_each(|node| node.await_decisions(3));
    let history = nodes[0].decisions();
    let decisions: Vec<_> = history.iter().map(|line| line["decision"].clone()).collect();
    assert_eq!(decisions, ["100", "100", "100.5"].map(|price| json!({ "BTC": price })));
    assert_eq!(history[2]["vector"][2].as_object().unwrap().len(), 3001);
    assert_succeeds(&verify(&cluster, &history, &[]));
    assert_eq!(nodes[1].decisions()[0], json!({ "instance": 1, "decision": { "BTC": 100 } }));
}

#[test]
fn a_successor_that_makes_up_its_previous_decision_is_no_gapless_history() {
    let old = counting(Protocol::Quad);
    let before =
        finish((1..=4).map(|node| old.start(node, CERTIFIED).fed("1\n")).collect()).remove(0);
    for made_up in [json!(999), Json::Null] {
        let new = successor(&old, &old.binary, 4, 2, &[]);
        let lie = new.path("lie");
        fs::write(&lie, json!({ "instance": 1, "decision": made_up }).to_string()).unwrap();
        let options = [CERTIFIED, &["--previous", lie.to_str().unwrap()]].concat();
        let mut after =
            finish((1..=4).map(|node| new.start(node, &options).fed("1\n")).collect()).remove(0);
        assert_succeeds(&verify(&new, &after, &[]));
        after[0].as_object_mut().unwrap().retain(|_, field| !field.is_null());
        let verdict = verify(&new, &[before.clone(), after].concat(), &[]);
        assert_fails(&verdict, 1, "`previous` of instance 2 is not the decision before");
    }
}
