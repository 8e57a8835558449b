//! `node` in everyday use: its input, its files, its logs and its metrics.

use std::fs;

use serde_json::Value as Json;
use valc::runtime::Protocol;

use super::processes::*;

#[test]
fn every_protocol_streams_and_exits_at_the_end_of_its_input() {
    for protocol in PROTOCOLS {
        let cluster = Cluster::new(protocol);
        assert_one_history(&finish(cluster.start_fed(&[1, 2, 3, 4], 40, &[])), 40);
    }
}

#[test]
fn a_bad_line_is_reported_and_its_instance_is_still_learned() {
    for protocol in PROTOCOLS {
        let cluster = Cluster::new(protocol);
        let mut nodes = cluster.start_fed(&[1, 3, 4], 3, &[]);
        let input = format!("{}\n\nbanana\n{}", proposal(2, 1, 0), proposal(2, 3, 0));
        nodes.push(cluster.start(2, &["--log-format", "json"]).fed(input));
        nodes[3].await_log("for it\"");
        let log = nodes[3].log();
        let error = log.lines().find(|line| line.contains("banana")).unwrap();
        assert!(error.contains("line 3") && error.contains("u64"), "{error}");
        let histories = finish(nodes);
        assert_one_history(&histories, 3);
        assert_eq!(histories[0][1]["vector"][1], Json::Null);
    }
}

#[test]
fn a_node_prints_no_more_than_its_input_asks_for_unless_that_is_still_open() {
    let cluster = Cluster::new(Protocol::Quad);
    let others = cluster.start_fed(&[1, 2, 3], 9, &[]);
    cluster.start(4, &[]).await_decisions(9);
    fs::write(cluster.path("input"), proposals(4, 4..=5, 0)).unwrap();
    let output = std::process::Command::new(&cluster.binary)
        .args(["node", "--config", "node4.toml", "--from", "4"])
        .current_dir(cluster.path(""))
        .stdin(fs::File::open(cluster.path("input")).unwrap())
        .output()
        .unwrap();
    others[0].await_decisions(9);
    let printed = text(&output.stdout);
    let printed: Vec<Json> = printed.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(printed, others[0].decisions()[3..5]);
}

#[test]
fn nodes_wait_for_a_late_peer_but_not_past_the_grace_period() {
    let cluster = Cluster::new(Protocol::Quad);
    let mut nodes = cluster.start_fed(&[2, 3, 4], 3, &[]);
    nodes.iter_mut().for_each(|node| drop(node.child.stdin.take()));
    nodes.iter().for_each(|node| node.await_decisions(3));
    nodes.extend(cluster.start_fed(&[1], 3, &[]));
    assert_one_history(&finish(nodes), 3);

    assert_one_history(&finish(cluster.start_fed(&[2], 3, &["--grace", "0"])), 3);
}

#[test]
fn files_and_proposals_may_be_saved_in_any_common_way() {
    let savers: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n\r\n")).into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.replace(' ', "\u{a0}").replace('\n', " \t\n ").into(),
    ];
    let cluster = Cluster::new(Protocol::Quad);
    let read = |name: &str| fs::read_to_string(cluster.path(name)).unwrap();
    let nodes = (1..).zip(savers).map(|(node, save)| {
        let (own, public) = (format!("node{node}.toml"), format!("cluster{node}.toml"));
        fs::write(cluster.path(&public), save(&read("cluster.toml"))).unwrap();
        fs::write(cluster.path(&own), save(&read(&own).replace("cluster.toml", &public))).unwrap();
        cluster.start(node, &[]).fed(save(&proposals(node, 1..=5, 0)))
    });
    let nodes: Vec<_> = nodes.collect();
    nodes.iter().for_each(|node| node.await_decisions(5));
    assert!(nodes.iter().all(|node| !node.log().contains("ERROR")));
    assert_one_history(&finish(nodes), 5);
}

#[test]
fn a_wrong_file_is_refused_with_the_reason() {
    let digest = text(&run(binary(Protocol::Quad), &["info", "--json"]).stdout);
    let digest: Json = serde_json::from_str(&digest).unwrap();
    let (ours, other) = (digest["digest"].as_str().unwrap(), "0".repeat(64));
    for (file, from, to, phrase) in [
        ("cluster.toml", ours, other.as_str(), "another spec"),
        ("cluster.toml", "\nn = 4", "\nn = 5", "another size"),
        ("cluster.toml", "\"quad\"", "\"dbft\"", "another protocol"),
        ("cluster.toml", "version = 1", "version = 2", "format version 2"),
        ("node1.toml", "100000", "5", "at least 128"),
        ("node1.toml", "retain", "retian", "line 6: unknown field `retian`"),
        ("node1.toml", "secret_key = \"", "secret_key = \"x", "line 3"),
        ("node1.toml", "cluster.toml", "gone.toml", "cannot read"),
    ] {
        let cluster = Cluster::new(Protocol::Quad);
        cluster.edit(file, from, to);
        assert_fails(&cluster.run(&["node", "--config", "node1.toml"]), 2, phrase);
    }
    let [one, two] = [Protocol::Quad; 2].map(Cluster::new);
    fs::copy(two.path("node1.toml"), one.path("node1.toml")).unwrap();
    assert_fails(&one.run(&["node", "--config", "node1.toml"]), 2, "different clusters");
}

#[test]
fn a_node_serves_metrics_logs_json_and_stops_cleanly_on_sigterm() {
    let cluster = Cluster::new(Protocol::Quad);
    let address = format!("{}:9100", cluster.host);
    let _others = cluster.start_fed(&[2, 3], 5, &[]);
    let mut node =
        cluster.start_fed(&[1], 5, &["--metrics", &address, "--log-format", "json"]).remove(0);
    node.await_decisions(5);
    assert!(eventually(|| {
        let page = metrics(&address);
        page.contains("\nvalc_decided_instance 5\n")
            && page.contains("\nvalc_connected_peers 2\n")
            && page.contains("\nvalc_peer_offences_total{peer=\"P2\"} 0\n")
    }));
    let (page, manual) = (metrics(&address), include_str!("../../../docs/deployment.md"));
    let named = manual.split(['`', '{']).filter(|word| word.starts_with("valc_"));
    let mut documented: Vec<_> = named.filter(|word| !word.contains([' ', '('])).collect();
    let mut served: Vec<_> =
        page.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next()).collect();
    for names in [&mut documented, &mut served] {
        names.sort_unstable();
        names.dedup();
    }
    assert_eq!(served, documented);
    let head = http(&address, "HEAD /metrics");
    assert!(head.starts_with("HTTP/1.1 200") && head.ends_with("\r\n\r\n"), "{head}");
    assert!(http(&address, "POST /metrics").starts_with("HTTP/1.1 405"));

    node.signal("TERM");
    node.await_exit(0);
    let log: Vec<Json> =
        node.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(log.iter().any(|line| line["message"] == "connected" && line["peer"] == "P2"));
    assert_eq!(log.last().unwrap()["message"], "stopped");
}

#[test]
fn nodes_that_start_from_an_instance_that_their_cluster_has_not_reached_say_what_to_do() {
    let cluster = Cluster::new(Protocol::Quad);
    let nodes = cluster.start_fed(&[1, 2, 3], 1, &["--from", "1000"]);
    nodes[0].await_log("starts from instance 1000, but the cluster is at 1");
    nodes[0].await_log("--first-instance 1000");
    drop(nodes);

    let nodes = cluster.start_fed(&[1, 2, 3], 1, &[]);
    nodes[0].await_decisions(1);
    assert!(!nodes[0].log().contains("--from"));
}

/// A node prints a decision before it stores it, so after a crash its cluster may seem to be behind.
#[test]
fn the_right_from_after_a_crash_gets_no_advice() {
    let cluster = Cluster::new(Protocol::Quad);
    let history = finish(cluster.start_fed(&[1, 2, 3, 4], 2, &[]));
    assert_one_history(&history, 2);
    let start = |node, from: u64| {
        cluster.start(node, &["--from", &from.to_string()]).fed(proposals(node, from..=4, 1))
    };
    let ahead = start(1, 4);
    let _others = [2, 3, 4].map(|node| start(node, 3));
    ahead.await_decisions(1);
    assert!(!ahead.log().contains("--from"), "{}", ahead.log());
}
