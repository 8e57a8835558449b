//! Real processes that are killed, frozen, or left with bad state.

use std::fs;
use std::process::Command;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use valc::runtime::Protocol;

use super::processes::*;

/// Input comes in bursts, so that each kill finds instances under way.
fn survives_kills(protocol: Protocol, rounds: u64, burst: u64, seed: u64) {
    println!("{protocol}, seed {seed}");
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let cluster = Cluster::new(protocol);
    let mut nodes = cluster.start_fed(&[1, 2, 3, 4], 1, &[]);
    let (mut fed, mut printed_before_kills) = (1, Vec::new());
    for life in 1..=rounds {
        nodes[0].await_decisions(fed);
        for (node, running) in (1..).zip(&mut nodes) {
            running.feed(proposals(node, fed + 1..=fed + burst, 0));
        }
        fed += burst;
        std::thread::sleep(Duration::from_micros(rng.random_range(0..60_000)));
        let victims = rand::seq::index::sample(&mut rng, 4, [1, 1, 2, 4][life as usize % 4]);
        printed_before_kills.extend(victims.iter().map(|victim| nodes[victim].kill()));
        for victim in victims {
            nodes[victim] =
                cluster.start(victim + 1, &[]).fed(proposals(victim + 1, 1..=fed, life));
        }
    }
    // A node that has exited cannot tell a restarted one that it is done.
    nodes.iter().for_each(|node| node.await_decisions(fed));
    let histories: Vec<_> = nodes.iter_mut().map(Running::kill).collect();
    assert_one_history(&histories, fed);
    assert!(printed_before_kills.iter().all(|printed| histories[0].starts_with(printed)));
}

#[test]
fn kills_at_random_points_leave_one_history() {
    survives_kills(Protocol::Quad, 8, 20, 0);
    survives_kills(Protocol::Dbft, 8, 20, 0);
    survives_kills(Protocol::Compact, 4, 3, 0);
}

#[test]
#[ignore = "takes minutes"]
fn kills_at_random_points_leave_one_history_over_many_rounds() {
    survives_kills(Protocol::Quad, 100, 40, 1);
    survives_kills(Protocol::Dbft, 100, 40, 1);
    survives_kills(Protocol::Compact, 60, 4, 1);
}

fn catches_up(protocol: Protocol) {
    let cluster = Cluster::new(protocol);
    let mut nodes = cluster.start_fed(&[1, 2, 3, 4], 5, &[]);
    nodes[3].await_decisions(5);
    nodes.pop();
    for (node, running) in (1..).zip(&mut nodes) {
        running.feed(proposals(node, 6..=1_005, 0));
    }
    nodes[0].await_decisions(1_005);
    // With P1 frozen, nothing more can be decided until P4 has caught up.
    nodes[0].signal("STOP");
    nodes.push(cluster.start(4, &[]).fed(proposals(4, 1..=1_005, 1)));
    for (node, running) in (1..).zip(&mut nodes) {
        running.feed(proposals(node, 1_006..=1_010, 0));
    }
    nodes[3].await_decisions(1_010);
    nodes[0].signal("CONT");
    assert_one_history(&finish(nodes), 1_010);
}

#[test]
fn a_node_that_was_away_for_1000_instances_catches_up() {
    catches_up(Protocol::Quad);
    catches_up(Protocol::Dbft);
}

#[test]
#[ignore = "takes a minute"]
fn a_compact_node_that_was_away_for_1000_instances_catches_up() {
    catches_up(Protocol::Compact);
}

#[test]
fn a_restarted_node_keeps_its_proposal_though_nobody_else_remembers_it() {
    for protocol in PROTOCOLS {
        let cluster = Cluster::new(protocol);
        let alone = cluster.start(1, &[]);
        alone.await_log("started");
        let journal = || fs::read(cluster.path("node1.state/journal")).unwrap();
        let before = journal();
        let alone = alone.fed(proposals(1, 1..=1, 0));
        assert!(eventually(|| journal() != before));
        alone.signal("TERM");
        finish(vec![alone]);

        let mut nodes = cluster.start_fed(&[2, 3], 1, &[]);
        nodes.push(cluster.start(1, &[]).fed(proposals(1, 1..=1, 7)));
        nodes[2].await_decisions(1);
        assert_eq!(nodes[2].decisions()[0]["vector"][0], proposal(1, 1, 0));
    }
}

#[test]
fn a_torn_tail_is_repaired_and_other_trouble_is_refused() {
    let cluster = Cluster::new(Protocol::Quad);
    let history = finish(cluster.start_fed(&[1, 2, 3, 4], 5, &[])).remove(0);
    let path = cluster.path("node1.state/journal");
    let sound = fs::read(&path).unwrap();
    let restart = || cluster.run(&["node", "--config", "node1.toml"]);

    let mut corrupt = sound.clone();
    corrupt[sound.len() / 2] ^= 1;
    fs::write(&path, &corrupt).unwrap();
    assert_fails(&restart(), 2, "is corrupt");
    assert_eq!(fs::read(&path).unwrap(), corrupt);

    fs::write(&path, &sound[..sound.len() - 3]).unwrap();
    let nodes = cluster.start_fed(&[1, 2, 3], 5, &[]);
    nodes[0].await_decisions(5);
    nodes[0].await_log("torn tail");
    assert_eq!(nodes[0].decisions(), history);
    assert_fails(&restart(), 2, "in use by another process");
}

#[test]
fn a_full_disk_stops_the_node_and_spoils_nothing() {
    if !Command::new("unshare")
        .args(["--mount", "mount", "-t", "tmpfs", "none", "/mnt"])
        .output()
        .is_ok_and(|output| output.status.success())
    {
        return announce_skip("it needs to mount a small disk, which takes root and `unshare`");
    }
    let cluster = Cluster::new(Protocol::Quad);
    let mut nodes = cluster.start_fed(&[2, 3, 4], 200, &[]);
    // The disk exists only for this command, which copies the state off it afterwards.
    let script = "mv node1.state new && mkdir node1.state
                  mount -t tmpfs -o size=16k none node1.state && cp new/* node1.state && \"$@\"
                  code=$?; cp -r node1.state saved; exit $code";
    let mut on_small_disk = Command::new("unshare");
    on_small_disk.args(["--mount", "sh", "-c", script, "sh"]).arg(&cluster.binary);
    on_small_disk.current_dir(cluster.path(""));
    let mut node = cluster.start_with(on_small_disk, 1, &[]).fed(proposals(1, 1..=200, 0));
    node.await_exit(2);
    node.await_log("the disk is full");

    fs::rename(cluster.path("saved"), cluster.path("node1.state")).unwrap();
    nodes.push(cluster.start(1, &[]).fed(proposals(1, 1..=200, 1)));
    let histories = finish(nodes);
    assert_one_history(&histories, 200);
    assert!(histories[0].starts_with(&node.decisions()));
}
