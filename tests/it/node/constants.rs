//! A Λ that is a constant has one digest and one behaviour, whether it is found or written.

use std::path::PathBuf;

use serde_json::{Value as Json, json};
use valc::runtime::Protocol;

use super::formats::released;
use super::handover::{assert_succeeds, verify};
use super::processes::*;

fn found_and_pinned() -> [PathBuf; 2] {
    ["trivial", "trivial_pinned"].map(|spec| build(spec, Protocol::Quad))
}

#[track_caller]
fn assert_decides_alone(cluster: &Cluster) {
    // Were the node to listen, it would find its port taken.
    let _taken = std::net::TcpListener::bind(format!("{}:7001", cluster.host)).unwrap();
    let history = finish(vec![cluster.start(1, &[]).fed("1\n")]).remove(0);
    assert_eq!(
        history,
        [json!({ "instance": 1, "decision": 255, "vector": [null, null, null, null] })]
    );
}

#[test]
fn a_new_cluster_runs_alike_under_both_binaries() {
    let [found, pinned] = found_and_pinned();
    let info = |binary| text(&run(binary, &["info", "--json"]).stdout);
    assert_eq!(info(&found), info(&pinned));
    for (maker, runner) in [(&found, &pinned), (&pinned, &found), (&pinned, &pinned)] {
        let mut cluster = Cluster::empty(maker);
        cluster.init(&[]);
        cluster.binary = runner.clone();
        assert_decides_alone(&cluster);

        let mut cluster = Cluster::empty(maker);
        cluster.init(&["--networked"]);
        cluster.binary = runner.clone();
        let nodes = [1, 2, 3, 4].map(|node| cluster.start(node, &["--certificates"]).fed("1\n"));
        assert_succeeds(&verify(&cluster, &finish(nodes.into())[0], &[]));
    }
}

/// In the networked one, P1 to P3 have decided one instance, and P4 has never run.
#[test]
fn a_released_cluster_of_either_kind_goes_on() {
    let [found, pinned] = found_and_pinned();
    for binary in [&found, &pinned] {
        assert_decides_alone(&released("v1/trivial/alone", binary));
    }
    for (binary, nodes) in [(&pinned, [1, 2, 4]), (&found, [1, 2, 3])] {
        let cluster = released("v1/trivial/networked", binary);
        let nodes = nodes.map(|node| cluster.start(node, &[]).fed("7\n8\n"));
        nodes[2].await_decisions(2);
        let entries = |line: &Json| {
            line["vector"].as_array().unwrap().iter().filter_map(Json::as_u64).collect::<Vec<_>>()
        };
        assert_eq!(nodes[2].decisions().iter().map(entries).collect::<Vec<_>>(), [[1; 3], [8; 3]]);
    }
}

#[test]
fn no_file_can_take_the_network_from_a_lambda_that_needs_it() {
    let cluster = Cluster::new(Protocol::Quad);
    cluster.edit("cluster.toml", "version = 1", "version = 1\nnetwork = false");
    assert_fails(&cluster.run(&["node", "--config", "node1.toml"]), 2, "Λ needs a vector");
}
