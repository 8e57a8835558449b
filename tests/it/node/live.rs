//! Live clusters of real processes. What they promise about time is checked in the simulator.

use std::fs;

use serde_json::{Value as Json, json};
use valc::runtime::Protocol;

use super::processes::*;

#[test]
fn real_nodes_decide_on_their_latest_lines_and_prove_the_time() {
    for protocol in PROTOCOLS {
        let cluster = Cluster::empty(binary(protocol));
        cluster.init(&["--period-ms", "20"]);
        let options: &[_] = if protocol == Protocol::Dbft { &[] } else { &["--certificates"] };
        let start = |node| {
            let config = format!("node{node}.toml");
            cluster.edit(&config, "retain", "max_age_ms = 3600000\nretain");
            cluster.start(node, options).fed("1\n7\nN/A\n\n")
        };
        let unix_ms = || std::time::UNIX_EPOCH.elapsed().unwrap().as_millis() as u64;
        let began = unix_ms();
        let mut nodes = Vec::from([1, 2, 3].map(start));
        nodes[0].await_decisions(4);
        nodes[0].await_log("line 3: `N/A`");
        nodes[0].await_log("line 4 is blank");
        let has_decided = |node: &Running, value: u64| {
            node.decisions().iter().any(|line| line["decision"] == value)
        };
        assert!(eventually(|| has_decided(&nodes[0], 7)));

        nodes.push(start(4));
        nodes.iter_mut().for_each(|node| node.feed("9\n"));
        assert!(eventually(|| has_decided(&nodes[3], 9)));
        assert!(nodes[3].decisions()[0]["instance"].as_u64() > Some(1));
        drop(nodes[0].child.stdin.take());
        nodes[0].await_exit(4);

        let history = nodes[0].decisions();
        let during = began..=unix_ms();
        assert!(history.iter().all(|line| during.contains(&line["time"].as_u64().unwrap())));
        if protocol == Protocol::Dbft {
            continue;
        }
        let verify = |line: &Json| {
            fs::write(cluster.path("line"), line.to_string()).unwrap();
            cluster.run(&["verify", "--cluster", "cluster.toml", "line"])
        };
        let time = history[0]["time"].as_u64().unwrap();
        let said = text(&verify(&history[0]).stdout);
        assert!(said.contains(&format!("{:02}.{:03}Z", time / 1000 % 60, time % 1000)), "{said}");
        fs::write(cluster.path("lines"), format!("{}\n\n{{}}\n", history[0])).unwrap();
        let output = cluster.run(&["verify", "--json", "--cluster", "cluster.toml", "lines"]);
        assert_fails(&output, 1, "1 of 2 decisions");
        let found: Vec<Json> = text(&output.stdout).lines().map(|it| it.parse().unwrap()).collect();
        for field in ["instance", "decision", "time", "oldest"] {
            assert_eq!(found[0][field], history[0][field]);
        }
        assert_eq!(
            json!([found[0]["valid"], found[1]["valid"], found[1]["line"]]),
            json!([true, false, 3])
        );
        assert!(found[1]["error"].as_str().unwrap().contains("missing field"));
        let mut fresher = history[0].clone();
        let oldest = fresher["oldest"].as_u64().unwrap();
        assert!((began..=time).contains(&oldest));
        fresher["oldest"] = (oldest + 1).into();
        assert_fails(&verify(&fresher), 1, "`oldest` must be");
        let certificate = history[0]["certificate"].as_str().unwrap();
        let backdated = format!("{}{:048}", &certificate[..certificate.len() - 48], 0);
        for (time, certificate, phrase) in [
            (json!(0), certificate, "`time` must be"),
            (Json::Null, certificate, "`time` must be"),
            (json!(0), &backdated, "not this cluster's"),
        ] {
            let mut line = history[0].clone();
            (line["time"], line["certificate"]) = (time, certificate.into());
            assert_fails(&verify(&line), 1, phrase);
        }
    }
}

#[test]
fn line_mode_warns_of_unused_lines_and_names_who_holds_it_up() {
    let cluster = Cluster::new(Protocol::Quad);
    let mut nodes = cluster.start_fed(&[1, 2, 3], 1, &[]);
    let mut late = cluster.start(4, &[]);
    late.await_decisions(1);
    late.feed("\n5\n6\n");
    nodes[0].feed("6\n");
    late.await_log("line 1 is blank");
    late.await_log("the proposal for instance 1 is unused");
    late.await_log("no proposal from P2, P3");
}
