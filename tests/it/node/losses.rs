//! Mishaps of operation, none of which may lose a decision or a vote.

use std::fs;
use std::io::Read;
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};

use valc::runtime::Protocol;

use super::processes::*;

/// P1, with an input that stays silent and an output that nobody reads yet.
fn start_piped(cluster: &Cluster) -> Child {
    let mut command = Command::new(&cluster.binary);
    command
        .args(["node", "--config", "node1.toml", "--certificates"])
        .current_dir(cluster.path(""));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn a_decision_is_retained_until_it_has_been_written() {
    const COUNT: u64 = 600;
    let cluster = Cluster::new(Protocol::Quad);
    cluster.edit("node1.toml", "100000", "128");
    let mut blocked = start_piped(&cluster);
    // The others leave only once P1 has decided everything too.
    let mut others = cluster.start_fed(&[2, 3, 4], 1, &[]);
    let mut output = blocked.stdout.take().unwrap();
    let mut printed = vec![0];
    output.read_exact(&mut printed).unwrap();
    for (node, running) in (2..).zip(&mut others) {
        running.feed(proposals(node, 2..=COUNT, 0));
    }
    let history = finish(others).remove(0);
    signal(&blocked, "TERM");
    let _open_input = blocked.stdin.take();
    assert_eq!(blocked.wait().unwrap().code(), Some(0));
    output.read_to_end(&mut printed).unwrap();
    let written = text(&printed).lines().count();
    assert!(written as u64 + 128 + 65 < COUNT, "the pipe took {written} lines");

    let resumed = cluster.start(1, &["--from", &(written + 1).to_string()]);
    resumed.await_decisions(1);
    assert_eq!(resumed.decisions()[0], history[written]);
}

#[test]
fn a_node_whose_state_is_gone_refuses_to_run() {
    let made_by_init = Cluster::new(Protocol::Quad);
    let made_by_keygen = Cluster::empty(binary(Protocol::Quad));
    let keygen = |node| text(&made_by_keygen.run(&["keygen", &format!("node{node}.toml")]).stdout);
    made_by_keygen.init(&["--keys", &[1, 2, 3, 4].map(keygen).join(",")]);
    for cluster in [made_by_init, made_by_keygen] {
        let start = || cluster.run(&["node", "--config", "node1.toml", "--grace", "0"]);
        let renew = || cluster.run(&["new-state", "--config", "node1.toml"]);
        assert!(start().status.success());
        assert_fails(&renew(), 2, "already holds");

        fs::remove_file(cluster.path("node1.state/journal")).unwrap();
        assert_fails(&start(), 2, "holds no state");
        fs::remove_dir(cluster.path("node1.state")).unwrap();
        assert_fails(&start(), 2, "holds no state");
        assert!(!cluster.path("node1.state").exists());

        fs::rename(cluster.path("node2.state"), cluster.path("node1.state")).unwrap();
        assert_fails(&start(), 2, "another node");
        fs::remove_dir_all(cluster.path("node1.state")).unwrap();
        assert!(renew().status.success() && start().status.success());
    }
}

#[test]
fn a_fault_that_may_pass_has_an_exit_code_of_its_own() {
    let cluster = Cluster::new(Protocol::Quad);
    let taken = TcpListener::bind(format!("{}:7001", cluster.host)).unwrap();
    assert_fails(&cluster.run(&["node", "--config", "node1.toml"]), 4, "cannot listen");
    drop(taken);

    let mut node = start_piped(&cluster);
    drop(node.stdout.take());
    let _open_input = node.stdin.take();
    let _others = cluster.start_fed(&[2, 3, 4], 1, &[]);
    assert_fails(&node.wait_with_output().unwrap(), 4, "cannot write to standard output");
}

#[test]
fn verify_says_when_instances_repeat_go_backwards_or_are_missing() {
    let cluster = Cluster::new(Protocol::Quad);
    let history = finish(cluster.start_fed(&[1, 2, 3, 4], 6, &["--certificates"])).remove(0);
    let cases: [(&[usize], &[&str]); 6] = [
        (&[3, 4, 5], &[]),
        (&[1, 2, 2, 3], &["line 3: instance 2 is repeated"]),
        (&[1, 2, 3, 1, 2, 3, 4], &["line 4: instance 1 is repeated"]),
        (&[1, 3, 2, 4], &["line 3: instance 2 goes backwards, after 3"]),
        (&[1, 3, 6], &["instance 2 is missing", "instances 4 to 5 are missing"]),
        (
            &[2, 1, 2],
            &["line 2: instance 1 goes backwards, after 2", "line 3: instance 2 is repeated"],
        ),
    ];
    for (instances, warnings) in cases {
        let lines: String = instances.iter().map(|at| format!("{}\n", history[at - 1])).collect();
        fs::write(cluster.path("lines"), lines).unwrap();
        let lenient = cluster.run(&["verify", "--cluster", "cluster.toml", "lines"]);
        let expected: String = warnings.iter().map(|it| format!("warning: {it}\n")).collect();
        assert_eq!((lenient.status.code(), text(&lenient.stderr)), (Some(0), expected));
        let strict = cluster.run(&["verify", "--gapless", "--cluster", "cluster.toml", "lines"]);
        assert_eq!(strict.status.code(), Some(i32::from(!warnings.is_empty())), "{instances:?}");
    }
    fs::write(
        cluster.path("lines"),
        format!("{{\"instance\":1,\"vector\":[{}1]}}", "1,".repeat(100_000)),
    )
    .unwrap();
    assert_fails(&cluster.run(&["verify", "--cluster", "cluster.toml", "lines"]), 1, "more parts");
}
