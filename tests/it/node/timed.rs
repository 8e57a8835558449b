//! A spec that reads `now` and `key`, and has conditions on its types, on real processes.

use std::fs;
use std::process::Command;

use serde_json::{Value as Json, json};
use valc::runtime::Protocol;

use super::processes::*;
use crate::support::finish as run_with_input;

fn unix_ms() -> u64 {
    std::time::UNIX_EPOCH.elapsed().unwrap().as_millis() as u64
}

#[test]
fn a_live_cluster_decides_with_the_time_and_the_key_and_verify_checks_both() {
    let cluster = Cluster::empty(&build("timed", Protocol::Quad));
    assert_fails(&cluster.run(&["init", "."]), 2, "reads `now`");
    cluster.init(&["--period-ms", "20"]);
    let start = |node| {
        cluster.edit(&format!("node{node}.toml"), "retain", "max_age_ms = 3600000\nretain");
        cluster.start(node, &["--certificates"]).fed("{\"one\": 6, \"two\": 6, \"odd\": 7}\n")
    };
    let nodes = [1, 2, 3].map(start);
    nodes[0].await_decisions(3);
    nodes[0].await_log("does not meet the `where` of the input");

    let history = nodes[0].decisions();
    let (since, line) = (&history[0]["time"], &history[2]);
    let answer = |price: u64| json!({"price": price, "at": line["time"], "since": since});
    assert_eq!(line["decision"], json!({"one": answer(6), "two": answer(12)}));
    let verify = |line: &Json| {
        fs::write(cluster.path("line"), line.to_string()).unwrap();
        cluster.run(&["verify", "--cluster", "cluster.toml", "line"])
    };
    assert!(verify(line).status.success());
    let (mut later, time) = (line.clone(), json!(line["time"].as_u64().unwrap() + 1));
    for key in ["one", "two"] {
        later["decision"][key]["at"] = time.clone();
    }
    later["time"] = time;
    assert_fails(&verify(&later), 1, "but Λ of the vector is");
}

#[test]
fn a_local_cluster_supplies_the_time_and_eval_takes_it_from_the_line() {
    let (binary, began) = (build("timed", Protocol::Quad), unix_ms());
    let local = |last: &str| {
        let proposals = format!("{}{last}", r#"{"one": 2},"#.repeat(3));
        run(&binary, &["local", "--json", "--propose", &proposals])
    };
    let report: Json = serde_json::from_slice(&local("_").stdout).unwrap();
    assert!((began..=unix_ms()).contains(&report["now"].as_u64().unwrap()), "{report}");
    assert_eq!(report["decisions"][0]["one"]["at"], report["now"]);
    assert_fails(&local(r#"{"one": 3}"#), 2, "the `where` of the input");

    let eval = |rest: &str| {
        let line = format!(r#"{{"vector": [{}null]{rest}}}"#, r#"{"two": 2},"#.repeat(3));
        run_with_input(Command::new(&binary).arg("eval"), &line)
    };
    assert_eq!(eval(r#", "now": 9"#).json(), json!({"two": {"price": 4, "at": 9, "since": 9}}));
    eval("").exits(2).says("reads `now`");
    let odd = r#", "now": 9, "previous": {"two": {"price": 3, "at": 0, "since": 0}}"#;
    eval(odd).exits(2).says("the `where` of the output");
}
