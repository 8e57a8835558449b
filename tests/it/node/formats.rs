//! Files that earlier releases wrote. They must keep working: never regenerate one, add another.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};
use valc::runtime::Protocol;
use valc::runtime::config::{ClusterFile, NodeFile};
use valc::runtime::protocol::Record;
use valc::runtime::protocol::dbft::{BroadcastStep, DbftMessage};
use valc::runtime::store::{Bounds, Owner, Store};

use super::handover::{assert_succeeds, verify};
use super::processes::*;
use crate::support;

fn copy_fixture(name: &str, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(Path::new(FIXTURES).join(name)).unwrap() {
        let entry = entry.unwrap();
        let file = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            copy_fixture(&format!("{name}/{file}"), &to.join(file));
        } else {
            fs::copy(entry.path(), to.join(file)).unwrap();
        }
    }
}

/// A copy of a cluster that a release left behind, on an address of its own.
pub fn released(name: &str, binary: &Path) -> Cluster {
    let cluster = Cluster::empty(binary);
    copy_fixture(name, &cluster.path(""));
    cluster.edit("cluster.toml", "127.0.0.1", &cluster.host);
    cluster
}

fn state_of(config: &Path) -> (PathBuf, Owner) {
    let node = NodeFile::load(config).unwrap();
    let cluster: ClusterFile = toml::from_str(&fs::read_to_string(node.cluster).unwrap()).unwrap();
    let key = node.secret_key.public().to_bytes();
    (node.state, Owner { cluster: cluster.identity().0, key })
}

#[test]
fn version_1_of_the_store_opens() {
    let directory = tempfile::tempdir().unwrap();
    copy_fixture("v1/store", directory.path());
    let owner = Owner { cluster: [1; 32], key: [2; 32] };
    let mut store = Store::open(directory.path(), owner).unwrap();
    assert_eq!(store.recent().bounds, Bounds { oldest: 2, live: 4 });
    assert_eq!(store.recent().records, BTreeMap::from([(4, vec![b"vote".to_vec()])]));
    assert_eq!(store.decision(2).unwrap(), b"decision 2");
    assert_eq!(store.decision(3).unwrap(), b"decision 3");
}

/// In each fixture, P1 and P2 have decided two instances, P1 has proposed in the third, and P4 has
/// never run.
#[test]
fn a_version_1_cluster_carries_on() {
    for protocol in PROTOCOLS {
        let cluster = released(&format!("v1/{protocol}"), binary(protocol));
        let start = |node| cluster.start(node, &[]).fed(proposals(node, 1..=3, 1));
        let nodes = [1, 2, 4].map(start);
        nodes.iter().for_each(|node| node.await_decisions(3));
        let histories = nodes.each_ref().map(Running::decisions);
        assert_one_history(&histories, 3);
        assert_eq!(histories[0][2]["vector"][0], proposal(1, 3, 0));

        let printed = fs::read_to_string(cluster.path("decisions.jsonl")).unwrap();
        let vectors = printed.lines().map(|line| serde_json::from_str::<Json>(line).unwrap());
        assert!(
            vectors
                .map(|line| line["vector"].clone())
                .eq(histories[0][..2].iter().map(|line| line["vector"].clone()))
        );
        if protocol != Protocol::Dbft {
            let verdict = cluster.run(&["verify", "--cluster", "cluster.toml", "decisions.jsonl"]);
            assert!(verdict.status.success(), "{}", text(&verdict.stderr));
        }
    }
}

/// A journal that is cut short shows the records of instances that were later retired.
#[test]
fn version_1_records_decode() {
    for protocol in PROTOCOLS {
        let directory = tempfile::tempdir().unwrap();
        copy_fixture(&format!("v1/{protocol}"), directory.path());
        let (state, owner) = state_of(&directory.path().join("node1.toml"));
        let journal = state.join("journal");
        let bytes = fs::read(&journal).unwrap();
        let mut seen = std::collections::BTreeSet::new();
        for length in (128..bytes.len()).step_by(64) {
            fs::write(&journal, &bytes[..length]).unwrap();
            let store = Store::open(&state, owner).unwrap();
            seen.extend(store.recent().records.values().flatten().cloned());
        }
        assert!(seen.len() > 4, "{protocol} has only {} records", seen.len());
        assert!(seen.iter().all(|bytes| Record::decode(bytes).unwrap().encode() == *bytes));
    }
}

/// All four nodes got `kill -9` while they were voting in instances 3 to 6.
#[test]
fn a_version_1_cluster_that_was_killed_in_mid_instance_carries_on() {
    let is_proposal = |record: &Record| {
        matches!(
            record,
            Record::Proposed(_) | Record::Dbft(DbftMessage::Broadcast(_, BroadcastStep::Send, _))
        )
    };
    for protocol in PROTOCOLS {
        let [cluster, inspected] =
            [(); 2].map(|()| released(&format!("v1/killed/{protocol}"), binary(protocol)));
        let (mut proposed, mut has_voted) = (Vec::new(), false);
        for node in 1..=4 {
            let (state, owner) = state_of(&inspected.path(&format!("node{node}.toml")));
            let recent = Store::open(&state, owner).unwrap().recent().clone();
            for (instance, records) in recent.records {
                let records: Vec<_> =
                    records.iter().map(|it| Record::decode(it).unwrap()).collect();
                proposed.extend(records.iter().any(is_proposal).then_some((node, instance)));
                has_voted |=
                    !records.iter().all(is_proposal) && !recent.decisions.contains_key(&instance);
            }
        }
        assert!(has_voted && proposed.len() >= 3, "{protocol} was not in mid-instance");

        let options: &[_] = if protocol == Protocol::Dbft { &[] } else { &["--certificates"] };
        let start = |node| cluster.start(node, options).fed(proposals(node, 1..=8, 1));
        let mut histories = finish([1, 2, 3, 4].map(start).into());
        let printed = fs::read_to_string(cluster.path("decisions.jsonl")).unwrap();
        let printed: Vec<Json> = printed.lines().map(|line| line.parse().unwrap()).collect();
        assert!(histories[0].starts_with(&printed), "{protocol}");
        if protocol != Protocol::Dbft {
            let lines: String = histories[0].iter().map(|line| format!("{line}\n")).collect();
            fs::write(cluster.path("lines"), lines).unwrap();
            let verdict =
                cluster.run(&["verify", "--gapless", "--cluster", "cluster.toml", "lines"]);
            assert!(verdict.status.success(), "{}", text(&verdict.stderr));
        }
        // Two views may each have certified the same vector.
        histories.iter_mut().flatten().for_each(|line| line["certificate"] = Json::Null);
        assert_one_history(&histories, 8);
        for (node, instance) in proposed {
            let entry = &histories[0][instance as usize - 1]["vector"][node - 1];
            assert!(entry.is_null() || *entry == proposal(node, instance, 0), "{protocol}");
        }
    }
}

/// In each, all four nodes got `kill -9` as soon as P1 had printed its third decision.
#[test]
fn live_keyed_and_staked_clusters_of_version_1_carry_on() {
    let staked =
        |protocol| support::binary("tests/conformance/stake_range.val", &["--protocol", protocol]);
    let prices = support::binary(&format!("{FIXTURES}/prices.val"), &[]);
    for (name, binary, value) in [
        ("keyed", prices, json!({ "BTC": 50, "SOL": 7.5 })),
        ("staked", staked("quad"), json!(7)),
        ("staked-dbft", staked("dbft"), json!(7)),
        ("compact", binary(Protocol::Compact).into(), json!(7)),
    ] {
        let cluster = released(&format!("v1/live/{name}"), &binary);
        let certificates: &[_] = if name.ends_with("dbft") { &[] } else { &["--certificates"] };
        let options = [&["--from", "1"], certificates].concat();
        let nodes =
            [1, 2, 3, 4].map(|node| cluster.start(node, &options).fed(format!("{value}\n")));
        let has_moved_on = || nodes[0].decisions().last().is_some_and(|it| it["decision"] == value);
        assert!(eventually(has_moved_on), "{name}: {}", nodes[0].log());

        let printed = fs::read_to_string(cluster.path("decisions.jsonl")).unwrap();
        let printed: Vec<Json> = printed.lines().map(|line| line.parse().unwrap()).collect();
        let history = nodes[0].decisions();
        assert!(history.len() > printed.len());
        for (then, now) in printed.iter().zip(&history) {
            for field in ["instance", "decision", "vector", "previous", "time"] {
                assert_eq!(then[field], now[field], "{name}");
            }
        }
        if !certificates.is_empty() {
            let spliced = [&printed[..], &history[printed.len()..]].concat();
            assert_succeeds(&verify(&cluster, &spliced, &[]));
        }
    }
}
