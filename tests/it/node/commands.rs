//! `init`, `keygen`, `local`, `info` and `verify`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::{Value as Json, json};
use valc::runtime::Protocol;

use super::processes::*;

#[test]
fn local_decides_with_the_first_leader_dead_and_leaves_nothing() {
    for protocol in PROTOCOLS {
        let scratch = tempfile::tempdir().unwrap();
        // `output` returns only when every process that shares standard error has ended.
        let output = Command::new(binary(protocol))
            .args(["local", "--propose", "_,103,101,999_999", "--json"])
            .current_dir(&scratch)
            .env("TMPDIR", scratch.path())
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", text(&output.stderr));
        assert_eq!(
            serde_json::from_slice::<Json>(&output.stdout).unwrap(),
            json!({ "decisions": [null, 103, 103, 103], "vector": [null, 103, 101, 999_999] }),
        );
        assert_eq!(fs::read_dir(&scratch).unwrap().count(), 0);
    }
}

#[test]
fn local_explains_itself_and_what_it_refuses() {
    let local = |list| run(binary(Protocol::Quad), &["local", "--propose", list]);
    assert_eq!(
        text(&local("5, 9, _, 7").stdout),
        "P1 proposed 5, decided 7\nP2 proposed 9, decided 7\nP3 never started\n\
         P4 proposed 7, decided 7\nvector: [5, 9, _, 7]\ndecision: 7\n"
    );
    assert_fails(&local("-5,1,2,3"), 2, "-5");
    assert_fails(&local("-5,1,2,3"), 2, "u64");
    assert_fails(&local("1,2,3"), 2, "n = 4");
    assert_fails(&local("1,2,_,_"), 2, "t = 1");
}

#[test]
fn a_trivial_property_decides_alone() {
    let cluster = Cluster::empty(&build("trivial", Protocol::Quad));
    let output = cluster.run(&["local", "--propose", "_,_,_,3", "--json"]);
    let printed: Json = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(printed["decisions"], json!([null, null, null, 255]));

    cluster.init(&[]);
    // Were the node to listen, it would find its port taken.
    let _taken = std::net::TcpListener::bind(format!("{}:7001", cluster.host)).unwrap();
    let history = finish(vec![cluster.start(1, &[]).fed("1\n".repeat(200))]).remove(0);
    assert_eq!(history.len(), 200);
    assert!(history.iter().all(|line| line["decision"] == 255));
}

#[test]
fn info_names_the_build() {
    let info = text(&run(binary(Protocol::Dbft), &["info"]).stdout);
    for fact in ["Median", "n = 4, t = 1", "dbft", "median(vector)", "digest"] {
        assert!(info.contains(fact), "no {fact:?} in {info}");
    }
}

#[test]
fn init_keeps_keys_private_and_never_overwrites_one() {
    let cluster = Cluster::new(Protocol::Quad);
    let file = cluster.path("node4.toml");
    let key = fs::read(&file).unwrap();
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);
    fs::remove_file(cluster.path("cluster.toml")).unwrap();
    assert_fails(&cluster.run(&["init", "."]), 2, "already exists");
    assert_fails(&cluster.run(&["keygen", "node4.toml"]), 2, "already exists");
    assert_eq!(fs::read(&file).unwrap(), key);

    for (option, value, phrase) in [
        ("--hosts", "a:1,b:1", "lists 2 nodes"),
        ("--hosts", "a:1,b:1,c:1,a:1", "P1 and P4 have the same address"),
        ("--hosts", "a:1,b:1,c:1,d:99999", "is not an address"),
        ("--base-port", "65534", "no port for P3"),
        ("--gather-ms", "40", "quorum"),
        ("--window", "0", "between 1 and 1024"),
    ] {
        assert_fails(&cluster.run(&["init", "new", option, value]), 2, phrase);
    }
    assert!(!cluster.path("new").exists() && !cluster.path("cluster.toml").exists());
}

#[test]
fn operators_can_make_their_own_keys_unless_shares_must_be_dealt() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let cluster = Cluster::empty(binary(protocol));
        let keygen = |node| text(&cluster.run(&["keygen", &format!("node{node}.toml")]).stdout);
        cluster.init(&["--keys", &[1, 2, 3, 4].map(keygen).join(",")]);
        assert_one_history(&finish(cluster.start_fed(&[1, 2, 3, 4], 3, &[])), 3);
    }
    let cluster = Cluster::empty(binary(Protocol::Compact));
    assert_fails(&cluster.run(&["keygen", "node1.toml"]), 2, "threshold key");
    assert!(text(&cluster.init(&[]).stderr).contains("trusted dealer"));
}

#[test]
fn init_refuses_a_key_for_which_anyone_can_sign() {
    let cluster = Cluster::empty(binary(Protocol::Quad));
    let keygen = |node| text(&cluster.run(&["keygen", &format!("node{node}.toml")]).stdout);
    let sound = [1, 2, 3].map(keygen).join(",");
    let (zeros, ones) = ("00".repeat(30), "ff".repeat(30));
    // The points with y = 1, 0 and -1, then 0 and 1 written as p and p + 1; each with either sign.
    for (first, middle, last) in [
        (1, &zeros, 0),
        (0, &zeros, 0),
        (0xec, &ones, 0x7f),
        (0xed, &ones, 0x7f),
        (0xee, &ones, 0x7f),
    ] {
        for sign in [0, 0x80] {
            let keys = format!("{sound},{first:02x}{middle}{:02x}", last | sign);
            assert_fails(&cluster.run(&["init", ".", "--keys", &keys]), 2, "P4 has small order");
        }
    }
    assert!(!cluster.path("cluster.toml").exists());
}

#[test]
fn verify_accepts_a_decision_only_as_it_was_made() {
    for protocol in [Protocol::Quad, Protocol::Compact] {
        let cluster = Cluster::new(protocol);
        let history = finish(cluster.start_fed(&[1, 2, 3, 4], 2, &["--certificates"])).remove(0);
        let verify = |cluster: &Cluster, lines: String| {
            fs::write(cluster.path("lines"), lines).unwrap();
            cluster.run(&["verify", "--cluster", "cluster.toml", "lines"])
        };
        let line = &history[0];
        let valid = verify(&cluster, format!("{line}\n{}\n", history[1]));
        assert!(valid.status.success(), "{}", text(&valid.stderr));
        assert!(text(&valid.stdout).contains("instance 2: valid"));

        for (field, forged, phrase) in [
            ("decision", json!(1), "Λ of the vector"),
            ("instance", json!(2), "not this cluster's"),
            (
                "vector",
                json!([line["decision"], line["decision"], line["decision"], null]),
                "not this",
            ),
            ("vector", json!([1, 2]), "4 slots"),
            ("certificate", history[1]["certificate"].clone(), "not this cluster's"),
            ("certificate", Json::Null, "no certificate"),
        ] {
            let mut line = line.clone();
            line[field] = forged;
            assert_fails(&verify(&cluster, format!("{}\n{line}\n", history[1])), 1, phrase);
        }
        assert_fails(&verify(&Cluster::new(protocol), line.to_string()), 1, "not this cluster's");
        assert_fails(&verify(&cluster, String::new()), 2, "no decisions");
    }
    let dbft = Cluster::new(Protocol::Dbft);
    assert_fails(&dbft.run(&["verify", "--cluster", "cluster.toml"]), 2, "signs nothing");
}
