//! One member that tries to use up the others' time. Rates are measured in virtual time.

use std::sync::Arc;
use std::time::Duration;

use valc::runtime::crypto::Fixed;
use valc::runtime::protocol::certificate::Certificate;
use valc::runtime::protocol::quad::{Phase, QuadMessage, QuorumCertificate};
use valc::runtime::protocol::{Offence, ProcessId};
use valc::runtime::stream::{Conduct, Limits, Packet, Status};
use valc::runtime::{Identity, Node, Property, Protocol};
use valc::value::{Domain, Value};

use super::median;
use super::processes::*;
use super::virtual_cluster::VirtualCluster;

const LIMITS: Limits = Limits { window: 4, retain: 1_000 };
const HOSTILE: usize = 3;

fn forged(signers: usize) -> Certificate {
    Certificate::Signatures(ProcessId::all(signers).map(|id| (id, Fixed([1; 64]))).collect())
}

/// The last member is connected to all, and says only what the test has it say.
fn with_hostile_member() -> VirtualCluster {
    let mut cluster = VirtualCluster::new(Protocol::Quad, 4, LIMITS, 0);
    cluster.crash(HOSTILE);
    (0..HOSTILE).for_each(|node| cluster.stream(node).connected(ProcessId::new(HOSTILE)));
    cluster
}

/// Like a link, it stops reading from a peer that is paused. Returns how many packets went in.
fn flood(cluster: &mut VirtualCluster, node: usize, packet: impl Fn(u64) -> Packet) -> usize {
    let (stream, hostile) = (cluster.stream(node), ProcessId::new(HOSTILE));
    let count = if stream.conduct(hostile).is_paused { 0 } else { 1_024 };
    (0..count).for_each(|_| stream.receive(hostile, packet(stream.status().next)));
    count
}

fn forged_epoch(instance: u64) -> Packet {
    Packet::Protocol { instance, message: QuadMessage::EnterEpoch(1, forged(3)).into() }
}

#[test]
fn what_no_correct_node_sends_gets_its_sender_muted_for_longer_each_time() {
    let certified = |view, signers| {
        QuadMessage::Certified(
            Phase::Prepare,
            QuorumCertificate { view, certificate: forged(signers) },
        )
    };
    for (message, offence) in [
        (QuadMessage::EnterEpoch(1, forged(3)), Offence::Forgery),
        (certified(0, 3), Offence::WrongRole),
        (QuadMessage::NewView(1, None), Offence::WrongRole),
        (certified(3, 4), Offence::Malformed),
    ] {
        let mut cluster = with_hostile_member();
        flood(&mut cluster, 0, |instance| Packet::Protocol {
            instance,
            message: message.clone().into(),
        });
        while cluster.now < Duration::from_secs(10) {
            cluster.step();
        }
        let mutings = cluster.stream(0).take_mutings();
        let seconds: Vec<_> = mutings.iter().map(|muting| muting.length.as_secs()).collect();
        assert_eq!(seconds, [1, 2, 4, 8], "{message:?}");
        assert!(mutings.iter().all(|it| (it.peer.index(), it.offence) == (HOSTILE, offence)));
        assert!(cluster.signatures_checked() <= 4 * 3);
    }
}

#[test]
fn a_flood_costs_little_work_and_little_time() {
    const INSTANCES: u64 = 100;
    let mut absent = VirtualCluster::new(Protocol::Quad, 4, LIMITS, 0);
    absent.crash(HOSTILE);
    absent.decide_up_to(INSTANCES);

    let attacks: [fn(u64) -> Packet; 3] = [
        forged_epoch,
        |next| Packet::Status(Status { oldest: 1, live: next, limit: next + 8, next }),
        |next| Packet::Fetch { from: next % 2, until: u64::MAX },
    ];
    for attack in attacks {
        let mut cluster = with_hostile_member();
        cluster.last = INSTANCES;
        let mut taken = 0;
        while cluster.nodes[0].next_delivery <= INSTANCES {
            taken += (0..HOSTILE).map(|node| flood(&mut cluster, node, attack)).max().unwrap();
            cluster.step();
        }
        let (packet, took) = (attack(1), cluster.now);
        assert!(3 * took <= 4 * absent.now, "{packet:?}: {took:?} against {:?}", absent.now);
        assert!(
            cluster.signatures_checked() <= absent.signatures_checked() * 11 / 10,
            "{packet:?}"
        );
        let earned = 2 * took.as_millis() as usize + 16 * INSTANCES as usize;
        assert!(taken <= 4_000 + earned, "{packet:?}: {taken} packets");
    }
}

#[test]
fn a_correct_peer_that_is_muted_by_mistake_loses_nothing() {
    let mut cluster = VirtualCluster::new(Protocol::Quad, 4, LIMITS, 0);
    cluster.crash(3);
    cluster.stream(0).blame(ProcessId::new(1), Offence::Forgery);
    cluster.decide_up_to(8);
    assert!(cluster.now >= Duration::from_secs(1));
}

#[test]
fn correct_peers_stay_within_their_budgets() {
    for (protocol, instances) in
        [(Protocol::Quad, 300), (Protocol::Dbft, 300), (Protocol::Compact, 4)]
    {
        let mut cluster = VirtualCluster::new(protocol, 4, Limits { window: 64, ..LIMITS }, 0);
        cluster.last = instances;
        while cluster.nodes[0].next_delivery <= instances {
            cluster.step();
            for peer in ProcessId::all(4) {
                assert_eq!(cluster.stream(0).conduct(peer), Conduct::default(), "{protocol}");
            }
        }
    }
}

#[test]
fn a_leader_that_is_late_within_delta_costs_little_more_than_a_dead_one() {
    let took = |is_dead: bool| {
        let mut cluster =
            VirtualCluster::new(Protocol::Quad, 4, Limits { window: 16, ..LIMITS }, 0);
        cluster.nodes[HOSTILE].lateness = Duration::from_millis(90);
        if is_dead {
            cluster.crash(HOSTILE);
        }
        cluster.decide_up_to(1_100);
        assert!((0..HOSTILE).all(|node| cluster.stream(node).timeouts() == 0));
        cluster.now
    };
    let (dead, late) = (took(true), took(false));
    assert!(3 * late <= 4 * dead, "{late:?} against {dead:?}");
}

#[test]
fn a_leader_that_times_out_again_is_passed_over_for_longer() {
    let mut cluster = with_hostile_member();
    cluster.last = 1_100;
    while cluster.nodes[0].next_delivery <= cluster.last {
        for node in 0..HOSTILE {
            let stream = cluster.stream(node);
            stream.receive(ProcessId::new(HOSTILE), Packet::Status(stream.status()));
        }
        cluster.step();
    }
    // In instances 4 and 512, but not in 1,024.
    assert!((0..HOSTILE).all(|node| cluster.stream(node).timeouts() == 2));
}

/// Claims the cluster's digest, but proposes text where the others take numbers.
struct Impostor(Identity);

impl Property for Impostor {
    fn identity(&self) -> &Identity {
        &self.0
    }

    fn constant(&self, _: valc::value::Size) -> Option<Value> {
        None
    }

    fn decide(
        &self,
        _: &valc::value::Committee,
        _: &[Option<Value>],
        _: Option<&Value>,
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
