//! A real node beside a member that breaks the rules of the links.

use std::sync::Arc;

use valc::runtime::{Identity, Node, Property, Protocol};
use valc::value::{Committee, Domain, Encoded, Size, Value};

use super::median;
use super::processes::*;

/// Claims the cluster's digest, but proposes text where the others take numbers.
struct Impostor(Identity);

impl Property for Impostor {
    fn identity(&self) -> &Identity {
        &self.0
    }

    fn constant(&self, _: Size) -> Option<Value> {
        None
    }

    fn decide(
        &self,
        _: &Committee,
        _: &[Option<Encoded>],
        _: Option<Encoded>,
        _: Option<u64>,
    ) -> Option<Value> {
        None
    }
}

#[test]
fn a_real_node_names_a_member_that_sends_oversized_frames_and_decides_without_it() {
    let cluster = Cluster::new(Protocol::Quad);
    let info: serde_json::Value =
        serde_json::from_slice(&cluster.run(&["info", "--json"]).stdout).unwrap();
    let digest = hex::FromHex::from_hex(info["digest"].as_str().unwrap()).unwrap();
    let identity =
        Identity { input: Domain::Text, digest, ..median::property(4).identity().clone() };
    let address = format!("{}:9100", cluster.host);
    let mut nodes = vec![cluster.start(1, &["--metrics", &address])];

    let runtime = tokio::runtime::Runtime::new().unwrap();
    let _impostor = runtime.block_on(async {
        let config = cluster.path("node4.toml");
        let node = Node::join(Arc::new(Impostor(identity)), Protocol::Quad, &config).await.unwrap();
        node.propose(Value::Text("x".repeat(1_000))).await.unwrap();
        node
    });
    nodes[0].await_log("above the limit of 689");
    nodes[0].await_log("P4 is faulty, and muted for 2 s");
    assert!(eventually(|| metrics(&address).contains("\nvalc_peer_muted{peer=\"P4\"} 1\n")));

    nodes[0].feed(proposals(1, 1..=8, 0));
    nodes.extend(cluster.start_fed(&[2, 3], 8, &[]));
    nodes[0].await_decisions(8);
    assert_one_history(&[nodes[0].decisions()], 8);
}
