//! The propose-and-decide API, on real sockets and files.

use std::time::Duration;

use valc::runtime::config::{NodeFile, Tuning};
use valc::runtime::{Node, NodeError, Protocol};
use valc::value::Value;

use super::median;
use super::setup::{files, private_host};

/// A folder with the cluster file, and the nodes' files, which are not yet written.
fn write_cluster(tuning: Tuning) -> (tempfile::TempDir, Vec<NodeFile>) {
    let directory = tempfile::tempdir().unwrap();
    let host = private_host();
    let addresses: Vec<_> = (7001..=7004).map(|port| format!("{host}:{port}")).collect();
    let (cluster, secrets) = files(Protocol::Quad, tuning, &addresses, &mut rand::rng());
    cluster.create(&directory.path().join("cluster.toml")).unwrap();
    (directory, secrets)
}

#[tokio::test]
async fn a_live_node_goes_on_proposing_its_latest_value() {
    let tuning = Tuning { period_ms: Some(10), ..Tuning::default() };
    let (directory, secrets) = write_cluster(tuning);
    let scenario = async {
        let mut nodes = Vec::new();
        for (index, mut file) in secrets.into_iter().enumerate().take(3) {
            let config = directory.path().join(format!("node{}.toml", index + 1));
            file.max_age_ms = Some(3_600_000);
            file.create(&config).unwrap();
            nodes.push(Node::join(median::property(4), Protocol::Quad, &config).await.unwrap());
        }
        for value in [5, 8].map(Value::int) {
            for node in &nodes {
                node.propose(value.clone()).await.unwrap();
            }
            while nodes[0].decision().await.unwrap().value != value {}
            let again = nodes[0].decision().await.unwrap();
            assert!(again.value == value && again.time.is_some());
        }
        nodes[0].finish().await.unwrap();
        assert!(matches!(nodes[0].propose(Value::int(1)).await, Err(NodeError::Stopped)));
    };
    tokio::time::timeout(Duration::from_secs(120), scenario).await.unwrap();
}

#[tokio::test]
async fn nodes_in_one_program_decide_stop_and_resume() {
    let (directory, secrets) = write_cluster(Tuning::default());
    let config = |index: usize| directory.path().join(format!("node{}.toml", index + 1));
    let start = async |index, first| {
        Node::start(median::property(4), Protocol::Quad, &config(index), first).await
    };

    let scenario = async {
        let mut nodes = Vec::new();
        for (index, file) in secrets.iter().enumerate() {
            file.create(&config(index)).unwrap();
            nodes.push(start(index, 1).await.unwrap());
        }
        let refused = nodes[0].propose(Value::int(-1)).await.unwrap_err();
        assert!(matches!(&refused, NodeError::Proposal(text) if text.contains("u32")), "{refused}");
        assert_eq!(nodes[0].abstain().await.unwrap(), 1);
        for (node, value) in nodes[1..].iter().zip([30, 10, 20]) {
            assert_eq!(node.propose(Value::int(value)).await.unwrap(), 1);
        }
        for node in &nodes {
            let decision = node.decision().await.unwrap();
            assert_eq!((decision.instance, decision.value), (1, Value::int(20)));
        }

        nodes[0].stop().await.unwrap();
        assert!(matches!(nodes[0].abstain().await, Err(NodeError::Stopped)));
        nodes[0] = start(0, 2).await.unwrap();
        for node in &nodes {
            assert_eq!(node.propose(Value::int(5)).await.unwrap(), 2);
        }
        for node in &nodes {
            node.finish().await.unwrap();
            assert_eq!(node.decision().await.unwrap().value, Value::int(5));
            assert!(matches!(node.decision().await, Err(NodeError::Stopped)));
        }
    };
    tokio::time::timeout(Duration::from_secs(120), scenario).await.unwrap();
}
