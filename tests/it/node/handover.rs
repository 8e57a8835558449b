//! One cluster passes its stream on to the next.

use std::fs;
use std::process::Output;

use serde_json::Value as Json;
use valc::runtime::Protocol;

use super::processes::*;

pub const CERTIFIED: &[&str] = &["--certificates", "--grace", "300"];

fn file_of(cluster: &Cluster) -> String {
    cluster.path("cluster.toml").to_str().unwrap().into()
}

pub fn successor(
    old: &Cluster,
    binary: &std::path::Path,
    n: usize,
    first: u64,
    options: &[&str],
) -> Cluster {
    let new = Cluster::empty(binary);
    new.init_of(
        n,
        &[&["--after", &file_of(old), "--first-instance", &first.to_string()], options].concat(),
    );
    new
}

pub fn hand_over(old: &Cluster, node: usize, new: &Cluster) -> Output {
    old.run(&["hand-over", "--config", &format!("node{node}.toml"), "--to", &file_of(new)])
}

pub fn verify(cluster: &Cluster, history: &[Json], options: &[&str]) -> Output {
    let lines: String = history.iter().map(|line| format!("{line}\n")).collect();
    fs::write(cluster.path("lines"), lines).unwrap();
    cluster.run(&[&["verify", "--gapless", "--cluster", "cluster.toml", "lines"], options].concat())
}

#[track_caller]
pub fn assert_succeeds(output: &Output) {
    assert!(output.status.success(), "{}", text(&output.stderr));
}

#[test]
fn four_nodes_hand_over_to_seven_under_load_while_one_is_killed() {
    let seven = crate::support::binary(&format!("{FIXTURES}/median.val"), &["-n", "7"]);
    let old = Cluster::new(Protocol::Quad);
    let new = successor(&old, &seven, 7, 201, &[]);
    let mut nodes = old.start_fed(&[1, 2, 3, 4], 10, CERTIFIED);
    for node in 1..=4 {
        let fed = 10 + 30 * node as u64;
        for (other, running) in (1..).zip(&mut nodes) {
            running.feed(proposals(other, fed - 29..=fed, 0));
        }
        nodes[node - 1].await_decisions(fed - 25);
        nodes[node - 1].kill();
        assert_succeeds(&hand_over(&old, node, &new));
        nodes[node - 1] = old.start(node, CERTIFIED).fed(proposals(node, 1..=fed, 1));
    }
    // All have lines for far more than their share.
    for (node, running) in (1..).zip(&mut nodes) {
        running.feed(proposals(node, 131..=300, 0));
    }
    nodes[1].kill();
    nodes[1] = old.start(2, CERTIFIED).fed(proposals(2, 1..=300, 2));
    nodes.iter().for_each(|node| node.await_decisions(200));
    nodes[0].await_exit(0);
    let mut history = nodes[0].decisions();
    assert_one_history(std::slice::from_ref(&history), 200);

    let start = |node| new.start(node, CERTIFIED).fed(proposals(node, 201..=220, 0));
    history.extend(finish((1..=7).map(start).collect()).remove(0));
    let old_binary = ["--binary", old.binary.to_str().unwrap()];
    let verdict = verify(&new, &history, &old_binary);
    assert_succeeds(&verdict);
    assert_eq!(text(&verdict.stdout).lines().count(), 220);
    assert_fails(&verify(&new, &history, &[]), 1, "with `--binary`");
    assert_fails(&verify(&new, &history, &["--binary", "lines"]), 2, "does not run");
    history[7]["decision"] = 1.into();
    assert_fails(&verify(&new, &history, &old_binary), 1, "line 8: the decision is 1");
}

#[test]
fn live_clusters_hand_over_along_a_chain_under_every_protocol() {
    for protocol in PROTOCOLS {
        let period = ["--period-ms", "10"];
        let first = Cluster::empty(binary(protocol));
        first.init(&period);
        let second = successor(&first, binary(protocol), 4, 3, &[]);
        let third = successor(&second, binary(protocol), 4, 5, &["--no-period"]);
        let options = if protocol == Protocol::Dbft { &CERTIFIED[1..] } else { CERTIFIED };
        let mut history = Vec::new();
        for (old, new, from) in [(&first, &second, "1"), (&second, &third, "3")] {
            let start = |node| {
                assert_succeeds(&hand_over(old, node, new));
                old.edit(&format!("node{node}.toml"), "retain", "max_age_ms = 3600000\nretain");
                old.start(node, &[options, &["--from", from]].concat()).fed("7\n")
            };
            let mut nodes = [1, 2, 3, 4].map(start);
            nodes.iter_mut().for_each(|node| node.await_exit(0));
            history.extend(nodes[0].decisions());
        }
        history.extend(finish(third.start_fed(&[1, 2, 3, 4], 2, options)).remove(0));
        assert!(
            history.iter().map(|line| line["instance"].as_u64().unwrap()).eq(1..=6),
            "{history:?}"
        );
        if protocol != Protocol::Dbft {
            assert_succeeds(&verify(&third, &history, &[]));
        }
    }
}

#[test]
fn a_promise_that_cannot_be_kept_is_refused_and_so_is_a_decision_past_the_end() {
    let old = Cluster::new(Protocol::Quad);
    let history = finish(old.start_fed(&[1, 2, 3, 4], 5, CERTIFIED)).remove(0);
    let [early, timely, rival] = [5, 6, 6].map(|first| successor(&old, &old.binary, 4, first, &[]));
    assert_fails(&hand_over(&old, 1, &early), 2, "already taken part in instance 5");
    assert_succeeds(&verify(&early, &history[..4], &[]));
    assert_fails(
        &verify(&early, &history, &[]),
        1,
        "line 5: the certificate is not this cluster's",
    );

    assert_fails(&hand_over(&old, 1, &old), 2, "does not take over");
    assert_succeeds(&hand_over(&old, 1, &timely));
    assert_succeeds(&hand_over(&old, 1, &timely));
    assert_fails(&hand_over(&old, 1, &rival), 2, "already hands over");
    assert_fails(
        &timely.run(&["node", "--config", "node1.toml", "--from", "5"]),
        2,
        "counted from 6",
    );
    assert_fails(
        &timely.run(&["init", "next", "--after", "cluster.toml", "--first-instance", "6"]),
        2,
        "must be above 6",
    );

    old.edit("node1.state/successor", "6 ", "7 ");
    assert_fails(&old.run(&["node", "--config", "node1.toml"]), 2, "is corrupt");
    let mut files = fs::read_dir(timely.path("")).unwrap().map(|entry| entry.unwrap().path());
    let copy = files.find(|path| path.to_str().unwrap().contains("predecessor-")).unwrap();
    fs::copy(file_of(&rival), copy).unwrap();
    assert_fails(&verify(&timely, &history, &[]), 2, "is not the predecessor");
}
