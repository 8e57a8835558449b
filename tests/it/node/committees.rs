//! One binary for any size, and members with stakes.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};
use valc::runtime::Protocol;

use super::handover::{CERTIFIED, assert_succeeds, hand_over, successor, verify};
use super::processes::*;
use crate::support::{self, valc};

const STAKE_RANGE: &str = "tests/conformance/stake_range.val";
const TWO_WHALES: &str = "40,40,5,5,5,5";

fn any_size(spec: &str, protocol: Protocol) -> PathBuf {
    support::binary(spec, &["--protocol", &protocol.to_string()])
}

fn any_median() -> PathBuf {
    any_size(&format!("{FIXTURES}/median.val"), Protocol::Quad)
}

fn entries(line: &Json) -> Vec<u64> {
    line["vector"].as_array().unwrap().iter().filter_map(Json::as_u64).collect()
}

fn local(binary: &Path, options: &[&str]) -> Json {
    let output = run(binary, &[&["local", "--json"], options].concat());
    assert_succeeds(&output);
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn one_binary_runs_clusters_of_four_and_of_seven() {
    let binary = any_median();
    for (n, t) in [(4, 1), (7, 2)] {
        let cluster = Cluster::empty(&binary);
        assert!(text(&cluster.init_of(n, &[]).stderr).contains(&format!("n = {n}, t = {t}")));
        let nodes: Vec<_> = (1..=n).collect();
        let histories = finish(cluster.start_fed(&nodes, 10, CERTIFIED));
        assert!(
            histories
                .iter()
                .all(|history| history.iter().map(entries).eq(histories[0].iter().map(entries)))
        );
        assert_eq!(histories[0].len(), 10);
        for line in &histories[0] {
            let entries = entries(line);
            assert_eq!((entries.len(), &line["decision"]), (n - t, &json!(entries[t])), "{line}");
        }
        assert_succeeds(&verify(&cluster, &histories[0], &[]));
    }
    let decided = local(&binary, &["--propose", "_,1,2,3,4,5,6", "-t", "1"]);
    assert_eq!(decided["decisions"][1], 3);

    let info: Json = serde_json::from_slice(&run(&binary, &["info", "--json"]).stdout).unwrap();
    assert_eq!([&info["n"], &info["condition"]], [&Json::Null, &json!("n > 3 * t")]);
}

#[test]
fn a_size_outside_the_condition_is_refused_and_t_is_by_default_the_largest_inside() {
    let cluster =
        Cluster::empty(&any_size("tests/conformance/correct_proposal.val", Protocol::Quad));
    let init = |options: &[&str]| cluster.run(&[&["init", "."], options].concat());
    assert_fails(&init(&[]), 2, "--nodes");
    assert_fails(&init(&["--nodes", "4"]), 2, "every size with n > 4 * t");
    assert_fails(&init(&["--nodes", "7", "-t", "2"]), 2, "every size with n > 4 * t");
    assert_fails(&init(&["--nodes", "7", "--hosts", "a,b,c,d,e"]), 2, "`--hosts` lists 5");
    assert_fails(&init(&["--stakes", "1,1,1,1,1"]), 2, "faults by stake");
    assert!(text(&init(&["--nodes", "7"]).stderr).contains("n = 7, t = 1"));

    let node = || cluster.run(&["node", "--config", "node1.toml"]);
    cluster.edit("cluster.toml", "\nt = 1", "\nt = 2");
    assert_fails(&node(), 2, "every size with n > 4 * t");
    cluster.edit("cluster.toml", "\nt = 2", "\nt = 1");
    cluster.edit("cluster.toml", "[[node]]", "[[node]]\nstake = 1");
    assert_fails(&node(), 2, "no `faults by stake`");
}

#[test]
fn most_members_cannot_move_a_price_and_are_not_needed_if_their_stake_is_small() {
    for protocol in ["quad", "dbft"] {
        for proposals in ["10,11,900,900,900,900", "10,11,_,_,_,_"] {
            let flags = ["--stakes", TWO_WHALES, "--propose", proposals, "--protocol", protocol];
            let ran = valc(&[&["run", STAKE_RANGE, "--json"], &flags[..]].concat()).exits(0).json();
            assert!(ran["decisions"][0] == 10 || ran["decisions"][0] == 11, "{ran}");
        }
    }
}

#[test]
fn stakes_are_checked_on_the_command_line_and_in_the_file() {
    let cluster = Cluster::empty(&any_size(STAKE_RANGE, Protocol::Quad));
    for (stakes, phrase) in [
        ("5,0,5,5", "P2 has a stake of 0"),
        ("5,-1,5,5", "whole number from 1"),
        ("18446744073709551615,1", "add up to more than"),
        ("32000000000000000000,32000000000000000000000", "divide each by 10^4 or more"),
    ] {
        assert_fails(&cluster.run(&["init", ".", "--stakes", stakes]), 2, phrase);
    }
    let absent = ["local", "--stakes", TWO_WHALES, "--propose", "_,1,2,3,4,5"];
    assert_fails(&cluster.run(&absent), 2, "a stake of 40 never start");
    let compact = Cluster::empty(&any_size(STAKE_RANGE, Protocol::Compact));
    assert_fails(&compact.run(&["init", ".", "--stakes", TWO_WHALES]), 2, "needs equal stakes");

    cluster.init(&["--stakes", "40,30,20,10"]);
    let node = || cluster.run(&["node", "--config", "node1.toml", "--grace", "0"]);
    assert_succeeds(&node());
    let sound = fs::read_to_string(cluster.path("cluster.toml")).unwrap();
    let swapped = sound.replace("stake = 40", "stake = 41").replace("stake = 30", "stake = 29");
    for (file, phrase) in [
        (sound.replace("stake = 30", "stake = 31"), "add up to 101, but n = 100"),
        (sound.replace("stake = 30", ""), "P2 has no `stake`"),
        (sound.replace("stake = 30", "stake = 0"), "P2 has a stake of 0"),
        (sound.replace("stake = 30", "stake = -30"), "whole number from 1"),
        (swapped, "state of another cluster"),
    ] {
        fs::write(cluster.path("cluster.toml"), file).unwrap();
        assert_fails(&node(), 2, phrase);
    }
}

#[test]
fn a_handover_changes_the_size_and_the_stakes_with_no_rebuild() {
    let old = Cluster::empty(&any_size(STAKE_RANGE, Protocol::Quad));
    old.init_of(6, &["--stakes", TWO_WHALES]);
    // They add up to 2⁶⁴ - 1, and the last two are a quorum.
    let stakes = format!("1,1,{},{}", (1_u64 << 63) + 5, (1_u64 << 63) - 8);
    let new = successor(&old, &old.binary, 4, 6, &["--stakes", &stakes]);
    let file = fs::read_to_string(new.path("cluster.toml")).unwrap();
    assert!(file.contains("n = \"18446744073709551615\""), "{file}");

    (1..=6).for_each(|node| assert_succeeds(&hand_over(&old, node, &new)));
    let mut nodes = old.start_fed(&[1, 2, 3, 4, 5, 6], 9, CERTIFIED);
    nodes.iter_mut().for_each(|node| node.await_exit(0));
    let mut history = nodes[5].decisions();

    let start = |node| new.start(node, CERTIFIED).fed(proposals(node, 6..=9, 0));
    let nodes = [3, 4].map(start);
    nodes[0].await_decisions(4);
    history.extend(nodes[0].decisions());
    assert_eq!(history.len(), 9);
    assert_eq!(history[8]["decision"], proposal(3, 9, 0));
    assert_succeeds(&verify(&new, &history, &[]));
    history[2]["vector"][1] = Json::Null;
    assert_fails(&verify(&new, &history, &[]), 1, "at least 67 of the stake");
}

#[test]
fn a_live_cluster_with_stakes_proves_its_time() {
    let cluster = Cluster::empty(&any_size(STAKE_RANGE, Protocol::Quad));
    cluster.init(&["--stakes", "70,10,10,10", "--period-ms", "20"]);
    let start = |node| {
        cluster.edit(&format!("node{node}.toml"), "retain", "max_age_ms = 3600000\nretain");
        cluster.start(node, CERTIFIED).fed(format!("{node}\n"))
    };
    let nodes = [2, 3, 4, 1].map(start);
    nodes[0].await_decisions(8);
    let history = nodes[0].decisions();
    assert!(history.iter().all(|line| line["decision"] == 1 && line["time"].is_u64()));
    assert_succeeds(&verify(&cluster, &history, &[]));
}

#[test]
fn a_successor_inherits_what_is_not_given_and_shows_what_changes() {
    let old = Cluster::empty(&any_size(STAKE_RANGE, Protocol::Quad));
    let made =
        old.init(&["--stakes", "40,30,20,10", "-t", "30", "--period-ms", "200", "--window", "8"]);
    let warnings = text(&made.stderr);
    assert!(warnings.contains("P1 alone holds a stake of 40") && !warnings.contains("P2 alone"));
    let after = |folder: &str, options: &[&str]| {
        let common = ["init", folder, "--after", "cluster.toml", "--first-instance", "9"];
        old.run(&[&common, options].concat())
    };
    let changes = |output: std::process::Output| {
        assert_succeeds(&output);
        let said = text(&output.stderr);
        said.lines()
            .filter_map(|line| Some(line.strip_prefix("  ")?.to_owned()))
            .collect::<Vec<_>>()
    };
    assert_eq!(changes(after("same", &[])), ["keys: 4 of 4 are new"]);
    let settings = |file: &str| {
        let text = fs::read_to_string(old.path(file)).unwrap();
        let lines = text.lines().skip_while(|line| *line != "[tuning]");
        lines.filter(|line| !line.starts_with("key")).collect::<Vec<_>>().join("\n")
    };
    assert_eq!(settings("same/cluster.toml"), settings("cluster.toml"));

    assert_fails(&after("more", &["--nodes", "5"]), 2, "give theirs with `--stakes`");
    let expected =
        ["stakes: 40,30,20,10 -> 25,25,25,25", "period_ms: 200 -> none", "gather_ms: 25 -> none"];
    let other = changes(after("other", &["--stakes", "25,25,25,25", "--no-period"]));
    assert_eq!(other[..3], expected);
    let bound = old.run(&["hand-over", "--config", "node1.toml", "--to", "other/cluster.toml"]);
    assert_eq!(changes(bound), other);
}
