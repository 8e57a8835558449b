//! Live clusters. What they promise about time is checked in virtual time.

use std::fs;
use std::time::Duration;

use serde_json::{Value as Json, json};
use valc::runtime::Protocol;
use valc::runtime::stream::{Cadence, Limits};
use valc::value::Value;

use super::processes::*;
use super::virtual_cluster::VirtualCluster;

const CADENCE: Cadence =
    Cadence { period: Duration::from_millis(200), max_age: Duration::from_secs(1) };

fn live(protocol: Protocol, retain: u64) -> VirtualCluster {
    VirtualCluster::with_cadence(protocol, 4, Limits { window: 4, retain }, 0, Some(CADENCE))
}

/// Each node reads the time, every so many milliseconds; at 0 it reads nothing.
fn run_for(cluster: &mut VirtualCluster, milliseconds: u64, feeders: [u64; 4]) {
    let end = cluster.now + Duration::from_millis(milliseconds);
    while cluster.now < end {
        let now = cluster.now.as_millis() as u64;
        for (node, every) in cluster.nodes.iter_mut().zip(feeders) {
            if every > 0 && now.is_multiple_of(every) {
                node.latest = Some((now, cluster.now));
            }
        }
        cluster.step();
    }
}

#[test]
fn values_stay_fresh_through_uneven_feeders_a_late_start_and_rolling_restarts() {
    const FEEDERS: [u64; 4] = [10, 170, 230, 700];
    const LIMIT: Duration = Duration::from_secs(2);
    for protocol in PROTOCOLS {
        let mut cluster = live(protocol, 1_000);
        for node in [3, 0, 1, 2] {
            cluster.crash(node);
            run_for(&mut cluster, 2_100, FEEDERS);
            cluster.start(node, 1);
            run_for(&mut cluster, 1_100, FEEDERS);
        }
        let mut previous = Duration::ZERO;
        for (instance, decided) in &cluster.history {
            let oldest_allowed = Value::int(decided.at.saturating_sub(LIMIT).as_millis() as u64);
            assert!(
                decided.vector.iter().flatten().all(|value| *value >= oldest_allowed),
                "{protocol} {instance}"
            );
            assert!(decided.at - previous <= LIMIT, "{protocol} {instance}");
            previous = decided.at;
        }
        assert!(cluster.now - previous <= LIMIT, "{protocol}");
    }
}

#[test]
fn instances_come_once_a_period_and_a_wrong_clock_does_not_move_their_time() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        for wrong in [0, 1 << 60] {
            let mut cluster = live(protocol, 1_000);
            for (node, offset) in cluster.nodes.iter_mut().zip([wrong, 50_000, 60_000, 70_000]) {
                node.clock_offset = offset;
            }
            run_for(&mut cluster, 4_000, [10; 4]);
            assert_eq!(cluster.history.len(), 20, "{protocol}");
            for decided in cluster.history.values() {
                let now = decided.at.as_millis() as u64;
                assert!(
                    (now + 49_800..=now + 70_000).contains(&decided.time.unwrap()),
                    "{protocol}"
                );
            }
            assert!(cluster.history.values().any(|decided| decided.vector[0].is_some()));
        }
    }
}

#[test]
fn a_stale_value_is_not_proposed_but_the_next_fresh_one_is() {
    let mut cluster = live(Protocol::Quad, 1_000);
    run_for(&mut cluster, 10, [10; 4]);
    run_for(&mut cluster, 3_000, [10, 10, 0, 0]);
    assert_eq!(cluster.history.len(), 5);
    run_for(&mut cluster, 150, [10, 10, 10, 0]);
    let resumed = &cluster.history[&6].vector;
    assert_eq!((&resumed[2], &resumed[3]), (&Some(Value::int(3_010)), &None));
}

#[test]
fn a_node_that_is_behind_all_retention_joins_the_current_instance() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut cluster = live(protocol, 16);
        cluster.crash(3);
        run_for(&mut cluster, 6_000, [10; 4]);
        cluster.start(3, 1);
        run_for(&mut cluster, 500, [10; 4]);
        cluster.crash(0);
        let before = cluster.history.len();
        run_for(&mut cluster, 2_000, [10; 4]);
        assert!(cluster.history.len() >= before + 8, "{protocol}");
    }
}

#[test]
fn real_nodes_decide_on_their_latest_lines_and_prove_the_time() {
    for protocol in PROTOCOLS {
        let cluster = Cluster::empty(binary(protocol));
        cluster.init(&["--period-ms", "20"]);
        let options: &[_] = if protocol == Protocol::Dbft { &[] } else { &["--certificates"] };
        let start = |node| {
            let config = format!("node{node}.toml");
            cluster.edit(&config, "retain", "max_age_ms = 3600000\nretain");
            cluster.start(node, options).fed("1\n7\nN/A\n\n")
        };
        let unix_ms = || std::time::UNIX_EPOCH.elapsed().unwrap().as_millis() as u64;
        let began = unix_ms();
        let mut nodes = Vec::from([1, 2, 3].map(start));
        nodes[0].await_decisions(4);
        nodes[0].await_log("line 3: `N/A`");
        nodes[0].await_log("line 4 is blank");
        let has_decided = |node: &Running, value: u64| {
            node.decisions().iter().any(|line| line["decision"] == value)
        };
        assert!(eventually(|| has_decided(&nodes[0], 7)));

        nodes.push(start(4));
        nodes.iter_mut().for_each(|node| node.feed("9\n"));
        assert!(eventually(|| has_decided(&nodes[3], 9)));
        assert!(nodes[3].decisions()[0]["instance"].as_u64() > Some(1));
        drop(nodes[0].child.stdin.take());
        nodes[0].await_exit(4);

        let history = nodes[0].decisions();
        let during = began..=unix_ms();
        assert!(history.iter().all(|line| during.contains(&line["time"].as_u64().unwrap())));
        if protocol == Protocol::Dbft {
            continue;
        }
        let verify = |line: &Json| {
            fs::write(cluster.path("line"), line.to_string()).unwrap();
            cluster.run(&["verify", "--cluster", "cluster.toml", "line"])
        };
        assert!(verify(&history[0]).status.success());
        let certificate = history[0]["certificate"].as_str().unwrap();
        let backdated = format!("{}{:048}", &certificate[..certificate.len() - 48], 0);
        for (time, certificate, phrase) in [
            (json!(0), certificate, "`time` must be"),
            (Json::Null, certificate, "`time` must be"),
            (json!(0), &backdated, "not this cluster's"),
        ] {
            let mut line = history[0].clone();
            (line["time"], line["certificate"]) = (time, certificate.into());
            assert_fails(&verify(&line), 1, phrase);
        }
    }
}

#[test]
fn line_mode_warns_of_unused_lines_and_names_who_holds_it_up() {
    let cluster = Cluster::new(Protocol::Quad);
    let mut nodes = cluster.start_fed(&[1, 2, 3], 1, &[]);
    let mut late = cluster.start(4, &[]);
    late.await_decisions(1);
    late.feed("\n5\n6\n");
    nodes[0].feed("6\n");
    late.await_log("line 1 is blank");
    late.await_log("the proposal for instance 1 is unused");
    late.await_log("no proposal from P2, P3");
}
