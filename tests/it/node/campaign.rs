//! Whole streams in virtual time, with power cuts and a member that attacks the window and
//! catching up. The cluster itself checks for forks and contradictions.

use std::time::Duration;

use rand::Rng;
use rand::seq::SliceRandom;
use valc::runtime::Protocol;
use valc::runtime::protocol::ProcessId;
use valc::runtime::stream::{Cadence, Limits, Packet, Status};

use super::virtual_cluster::VirtualCluster;

const LIMITS: Limits = Limits { window: 4, retain: 1_000 };
const CADENCE: Cadence =
    Cadence { period: Duration::from_millis(50), max_age: Duration::from_secs(1) };

struct Run {
    cluster: VirtualCluster,
    /// It is the last node, and runs no stream.
    hostile: usize,
    is_live: bool,
}

impl Run {
    fn step(&mut self) {
        let cluster = &mut self.cluster;
        if self.is_live {
            let now = cluster.now;
            cluster
                .nodes
                .iter_mut()
                .for_each(|node| node.latest = Some((now.as_millis() as u64, now)));
        }
        let victim = cluster.rng.gen_range(0..self.hostile);
        if cluster.nodes[victim].stream.is_some() {
            let packet = lie(cluster, victim);
            cluster.stream(victim).receive(ProcessId::new(self.hostile), packet);
        }
        cluster.step();
    }

    fn restart(&mut self, node: usize) {
        self.cluster.start(node, 1);
        self.cluster.stream(node).connected(ProcessId::new(self.hostile));
    }

    fn decided_by_all(&self) -> u64 {
        self.cluster.nodes[..self.hostile].iter().map(|node| node.next_delivery - 1).min().unwrap()
    }
}

/// A false position, any request, or another node's message, perhaps moved to another instance.
fn lie(cluster: &mut VirtualCluster, victim: usize) -> Packet {
    let next = cluster.stream(victim).status().next;
    let rng = &mut cluster.rng;
    let numbers = [0, 1, next - 1, next, next + 1, next + 7, next + 100, u64::MAX];
    let [a, b, c, d] = [(); 4].map(|()| *numbers.choose(rng).unwrap());
    let overheard =
        cluster.captured.as_ref().unwrap().choose(rng).and_then(|body| Packet::decode(body));
    match (rng.gen_range(0..40), overheard) {
        (0, _) => Packet::Fetch { from: a, until: b },
        (1..4, Some(Packet::Protocol { message, .. })) => Packet::Protocol { instance: a, message },
        _ => Packet::Status(Status { oldest: a, live: b, limit: c, next: d }),
    }
}

/// Returns how many power cuts lost a write.
fn survives(protocol: Protocol, n: usize, is_live: bool, seed: u64) -> usize {
    println!("{protocol}, n = {n}, live: {is_live}, seed {seed}");
    let mut cluster =
        VirtualCluster::with_cadence(protocol, n, LIMITS, seed, is_live.then_some(CADENCE));
    cluster.use_disks();
    cluster.captured = Some(Vec::new());
    cluster.last = if is_live { 0 } else { u64::MAX };
    cluster.crash(n - 1);
    let mut run = Run { cluster, hostile: n - 1, is_live };
    for node in 0..run.hostile {
        run.cluster.stream(node).connected(ProcessId::new(run.hostile));
    }
    let mut lost_writes = 0;
    for _ in 0..12 {
        (0..run.cluster.rng.gen_range(1..12)).for_each(|_| run.step());
        let count = run.cluster.rng.gen_range(1..=run.hostile);
        let victims = rand::seq::index::sample(&mut run.cluster.rng, run.hostile, count);
        lost_writes += victims.iter().filter(|&node| run.cluster.cut_power(node)).count();
        for node in victims {
            run.step();
            run.restart(node);
        }
    }
    // Time for a first epoch that the restarts have spoiled, and then half a second an instance.
    let (goal, deadline) =
        (run.cluster.history.len() as u64 + 8, run.cluster.now + Duration::from_secs(10));
    while run.decided_by_all() < goal {
        assert!(run.cluster.now < deadline, "{} of {goal} are decided", run.decided_by_all());
        run.step();
    }
    lost_writes
}

#[test]
fn power_cuts_and_a_lying_member_leave_one_history_that_goes_on() {
    let mut lost_writes = survives(Protocol::Compact, 4, true, 0);
    for seed in 0..4 {
        for protocol in [Protocol::Quad, Protocol::Dbft] {
            lost_writes += survives(protocol, 4, seed % 2 == 0, seed);
        }
    }
    assert!(lost_writes > 20, "only {lost_writes} power cuts lost anything");
}

#[test]
#[ignore = "takes minutes"]
fn power_cuts_and_a_lying_member_over_many_seeds() {
    for seed in 0..60 {
        let (n, is_live) = ([4, 4, 5, 4, 7][seed as usize % 5], seed % 2 == 0);
        survives(Protocol::Quad, n, is_live, seed);
        survives(Protocol::Dbft, n, is_live, seed);
        if seed % 5 == 0 {
            survives(Protocol::Compact, n, is_live, seed);
        }
    }
}
