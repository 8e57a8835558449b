//! The multi-instance state machine, without sockets or files.

use std::time::Duration;

use rand::Rng;
use valc::runtime::Protocol;
use valc::runtime::protocol::{Decision, Message, ProcessId};
use valc::runtime::stream::{Limits, Packet, Status};

use super::virtual_cluster::VirtualCluster;

const LIMITS: Limits = Limits { window: 4, retain: 1_000 };

/// Any node may crash, all at once too, and restarts with other proposals. Any link may break.
fn survives_chaos(protocol: Protocol, n: usize, instances: u64, seed: u64) {
    println!("{protocol}, n = {n}, seed {seed}");
    let mut cluster = VirtualCluster::new(protocol, n, LIMITS, seed);
    cluster.last = instances;
    cluster.sluggishness = 0.3;
    for _ in 0..40 {
        for _ in 0..cluster.rng.gen_range(1..12) {
            cluster.step();
        }
        let [a, b] = [(); 2].map(|()| cluster.rng.gen_range(0..n));
        match (cluster.rng.gen_range(0..4), cluster.nodes[a].stream.is_some()) {
            (_, false) => cluster.start(a, 1),
            (0, true) => cluster.crash(a),
            (1, true) => cluster.cut(a, b),
            _ => {
                cluster.crash(a);
                cluster.start(a, 1);
            }
        }
    }
    for node in 0..n {
        if cluster.nodes[node].stream.is_none() {
            cluster.start(node, 1);
        }
        (0..node).for_each(|peer| cluster.connect(node, peer));
    }
    // With t nodes gone for good, the rest must not depend on anything that only those had.
    (0..(n - 1) / 3).for_each(|gone| cluster.crash((gone + seed as usize) % n));
    cluster.decide_up_to(instances);
}

#[test]
fn crashes_and_broken_links_leave_one_history() {
    for seed in 0..10 {
        survives_chaos(Protocol::Quad, 4 + seed as usize % 2, 16, seed);
        survives_chaos(Protocol::Dbft, 4 + seed as usize % 2, 16, seed);
    }
    survives_chaos(Protocol::Compact, 4, 6, 0);
}

#[test]
#[ignore = "takes minutes"]
fn crashes_and_broken_links_leave_one_history_over_many_seeds() {
    for seed in 0..300 {
        let n = [4, 4, 5, 7][seed as usize % 4];
        survives_chaos(Protocol::Quad, n, 16, seed);
        survives_chaos(Protocol::Dbft, n, 16, seed);
        if seed % 10 == 0 {
            survives_chaos(Protocol::Compact, n, 8, seed);
        }
    }
}

#[test]
fn t_plus_one_nodes_that_hand_over_keep_the_rest_from_going_on() {
    for protocol in [Protocol::Quad, Protocol::Dbft, Protocol::Compact] {
        let mut cluster = VirtualCluster::new(protocol, 4, LIMITS, 0);
        (0..2).for_each(|node| cluster.stream(node).confine(1..3));
        cluster.decide_up_to(2);
        cluster.last = 6;
        (0..500).for_each(|_| cluster.step());
        assert_eq!(cluster.history.len(), 2, "{protocol}");
        assert!(cluster.nodes[0].store.recent().records.keys().all(|&instance| instance < 3));
    }
}

#[test]
fn a_dead_leader_costs_no_timeouts() {
    let mut cluster = VirtualCluster::new(Protocol::Quad, 4, LIMITS, 0);
    cluster.crash(0);
    (1..=20).for_each(|instance| cluster.decide_up_to(instance));
    assert!((1..4).all(|node| cluster.stream(node).timeouts() == 0));
}

#[test]
fn a_connected_leader_that_says_nothing_costs_one_timeout() {
    let limits = Limits { window: 64, ..LIMITS };
    let mut cluster = VirtualCluster::new(Protocol::Quad, 4, limits, 0);
    cluster.crash(0);
    (1..4).for_each(|node| cluster.stream(node).connected(ProcessId::new(0)));
    (1..=20).for_each(|instance| cluster.decide_up_to(instance));
    assert!((1..4).all(|node| cluster.stream(node).timeouts() == 1));
}

/// Nodes that skip a leader make the others time out on it, and then those skip it.
#[test]
fn nodes_that_differ_on_a_leader_do_not_keep_its_blame_alive() {
    let mut cluster = VirtualCluster::new(Protocol::Quad, 7, Limits { window: 32, ..LIMITS }, 0);
    cluster.crash(0);
    (1..7).for_each(|node| cluster.stream(node).connected(ProcessId::new(0)));
    cluster.decide_up_to(1);
    cluster.start(0, 1);
    cluster.decide_up_to(260);
    for forgetful in 1..=3 {
        cluster.crash(forgetful);
        cluster.start(forgetful, 261);
    }
    let mut timeouts_by = |instance| {
        cluster.decide_up_to(instance);
        (0..7).map(|node| cluster.stream(node).timeouts()).collect::<Vec<_>>()
    };
    let while_they_differ = timeouts_by(400);
    assert!(while_they_differ[1] > 0);
    assert_eq!(timeouts_by(540), while_they_differ);
}

#[test]
fn a_node_that_catches_up_does_not_slow_the_rest() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut cluster = VirtualCluster::new(protocol, 4, LIMITS, 0);
        cluster.crash(1);
        cluster.decide_up_to(100);
        let took = cluster.now;
        cluster.start(1, 1);
        cluster.decide_up_to(200);
        assert!(cluster.now - took <= took + Duration::from_secs(1), "{protocol}");
    }
}

#[test]
fn only_the_window_and_the_retained_decisions_are_kept() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut cluster = VirtualCluster::new(protocol, 4, Limits { retain: 10, ..LIMITS }, 0);
        cluster.last = 50;
        while cluster.nodes[0].next_delivery <= 50 {
            cluster.step();
            let recent = cluster.nodes[0].store.recent();
            assert!(recent.records.len() <= 8 && recent.decisions.len() <= 10 + 8, "{protocol}");
        }
    }
}

#[test]
fn a_node_behind_all_retention_skips_only_what_it_is_told_to() {
    let mut cluster = VirtualCluster::new(Protocol::Quad, 4, Limits { retain: 10, ..LIMITS }, 0);
    cluster.crash(3);
    cluster.decide_up_to(30);
    cluster.start(3, 1);
    (0..100).for_each(|_| cluster.step());
    assert_eq!(cluster.nodes[3].next_delivery, 1);
    assert_eq!(cluster.stream(3).left_behind(), Some(31));

    cluster.crash(3);
    cluster.start(3, 31);
    cluster.crash(0);
    cluster.decide_up_to(40);
}

#[test]
fn one_lying_peer_can_neither_decide_for_a_node_nor_move_its_window() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut cluster = VirtualCluster::new(protocol, 4, LIMITS, 0);
        cluster.decide_up_to(1);
        cluster.crash(3);
        let old = Decision::decode(cluster.nodes[0].store.decision(1).unwrap()).unwrap();
        let (liar, far) = (ProcessId::new(3), u64::MAX);
        let victim = cluster.stream(0);
        victim.connected(liar);
        victim.receive(
            liar,
            Packet::Status(Status { oldest: far, live: far, limit: far, next: far }),
        );
        victim.receive(liar, Packet::Fetch { from: 0, until: far });
        for instance in (0..20).chain([far]) {
            victim.receive(
                liar,
                Packet::Protocol { instance, message: Message::decided(old.clone()) },
            );
        }
        (0..20).for_each(|_| cluster.step());
        assert_eq!(cluster.stream(0).status().next, 2);
        assert_eq!(cluster.stream(0).left_behind(), None);
        cluster.decide_up_to(10);
    }
}

#[test]
fn no_frame_makes_a_node_panic_or_ask_for_much_memory() {
    for protocol in [Protocol::Quad, Protocol::Dbft, Protocol::Compact] {
        let mut cluster = VirtualCluster::new(protocol, 4, LIMITS, 0);
        cluster.captured = Some(Vec::new());
        cluster.decide_up_to(1);
        let frames = cluster.captured.take().unwrap();
        cluster.crash(3);
        cluster.stream(0).connected(ProcessId::new(3));
        let mut decoded = 0;
        for _ in 0..5_000 {
            let rng = &mut cluster.rng;
            let mut body = frames[rng.gen_range(0..frames.len())].clone();
            // The last byte of a message's instance: make it one that is still open.
            body[8] = 2;
            let at = rng.gen_range(0..body.len());
            match rng.gen_range(0..4) {
                0 => body.truncate(at),
                1 => drop(body.splice(at..at, [0xff, 0xff, 0xff, 0xff, 0x0f])),
                _ => body[at] = rng.r#gen(),
            }
            let mut packet = None;
            let peak = allocation_counter::measure(|| packet = Packet::decode(&body)).bytes_max;
            assert!(peak <= (1 << 20) + 64 * body.len() as u64, "{peak} bytes for {body:?}");
            if let Some(packet) = packet {
                decoded += 1;
                // Afresh each time, or the sender would be muted and the rest never handled.
                let mut stream = cluster.copy_of_stream(0);
                stream.receive(ProcessId::new(3), packet.clone());
                drop(stream.settle(Duration::ZERO));
                cluster.stream(0).receive(ProcessId::new(3), packet);
            }
        }
        assert!(decoded > 500, "only {decoded} frames reached the protocol");
        cluster.decide_up_to(2);
    }
}
