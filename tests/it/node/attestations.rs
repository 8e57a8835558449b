//! Real nodes that attest their decisions, and what others make of their lines.

use std::collections::BTreeMap;
use std::fs;
use std::ops::RangeInclusive;

use serde_json::{Value as Json, json};
use valc::runtime::Protocol;

use super::contract::script;
use super::handover::{assert_succeeds, hand_over, successor, verify};
use super::processes::*;
use crate::support;

const ATTESTING: &[&str] = &["--attest", "--period-ms", "300"];

fn start(cluster: &Cluster, node: usize, options: &[&str], line: &str) -> Running {
    let config = format!("node{node}.toml");
    if !fs::read_to_string(cluster.path(&config)).unwrap().contains("max_age_ms") {
        cluster.edit(&config, "retain", "max_age_ms = 3600000\nretain");
    }
    cluster.start(node, &[&["--attestations"], options].concat()).fed(format!("{line}\n"))
}

fn is_attested(line: &Json) -> bool {
    line["attestation"].is_object()
}

fn first_attested(node: &Running) -> Json {
    let found = || node.decisions().into_iter().find(is_attested);
    assert!(eventually(|| found().is_some()), "{}", node.log());
    found().unwrap()
}

/// What a command prints, given these lines as its file.
fn printed(cluster: &Cluster, command: &[&str], lines: &[Json]) -> Vec<String> {
    let lines: String = lines.iter().map(|line| format!("{line}\n")).collect();
    fs::write(cluster.path("lines"), lines).unwrap();
    let output = cluster.run(&[command, &["--cluster", "cluster.toml", "lines"]].concat());
    assert_succeeds(&output);
    text(&output.stdout).lines().map(String::from).collect()
}

fn source(cluster: &Cluster) -> String {
    let output = cluster.run(&["contract", "--cluster", "cluster.toml"]);
    assert_succeeds(&output);
    text(&output.stdout)
}

#[test]
fn every_protocol_attests_and_verify_takes_a_line_only_as_it_was_signed() {
    for protocol in PROTOCOLS {
        let cluster = Cluster::empty(binary(protocol));
        cluster.init(ATTESTING);
        let nodes = [1, 2, 3].map(|node| start(&cluster, node, &["--no-vector"], "7"));
        let line = first_attested(&nodes[0]);
        assert_succeeds(&verify(&cluster, std::slice::from_ref(&line), &[]));

        let own = &line["attestation"]["signatures"];
        let zero = json!(format!("0x{:064}", 0));
        for (pointer, forged, phrase) in [
            ("/decision", json!(8), "not that of the decision"),
            ("/time", json!(1), "is no member's"),
            ("/instance", json!(999), "is no member's"),
            ("/attestation/cluster", zero, "attested by the cluster 0x0000"),
            ("/attestation/signatures", json!([own[0]]), "hold 1 of the stake, and 2 is needed"),
            ("/attestation/signatures", json!([own[0], own[0]]), "has signed twice"),
            ("/attestation", Json::Null, "no certificate and no attestation"),
        ] {
            let mut line = line.clone();
            *line.pointer_mut(pointer).unwrap() = forged;
            assert_fails(&verify(&cluster, &[line], &[]), 1, phrase);
        }
    }
}

#[test]
fn ethereums_own_tools_check_a_keyed_line_and_the_contract_serves_its_keys() {
    let cluster = Cluster::empty(&support::binary("examples/live_feed/prices.val", &[]));
    let keygen =
        |node| text(&cluster.run(&["keygen", "--attest", &format!("node{node}.toml")]).stdout);
    let keys = [1, 2, 3, 4].map(keygen);
    cluster.init(&[ATTESTING, &["--keys", &keys.join(",")]].concat());
    let prices = r#"{"BTC": 97000.5, "ETH": 3400, "SHIB": 2.2e-5, "€": 1.04, "": 1}"#;
    let nodes = [1, 2, 3, 4]
        .map(|node| start(&cluster, node, &["--quote-numbers", "--certificates"], prices));
    let line = [first_attested(&nodes[0])];
    drop(nodes);
    assert_succeeds(&verify(&cluster, &line, &[]));

    let info: Json = serde_json::from_slice(&cluster.run(&["info", "--json"]).stdout).unwrap();
    let data = printed(&cluster, &["calldata"], &line).remove(0);
    let signers =
        script("line", &json!({ "line": line[0], "data": data, "leafTypes": info["leaf_types"] }));
    let is_member =
        |signer: &Json| keys.iter().any(|it| it.trim().ends_with(signer.as_str().unwrap()));
    assert!(signers[0] != signers[1] && signers.as_array().unwrap().iter().skip(1).all(is_member));
    assert!(is_member(&signers[0]) && signers[1].is_string());

    let some = printed(&cluster, &["calldata", "--key", "BTC", "--key", "GONE"], &line).remove(0);
    let latest = |key| json!({ "read": "latest", "args": [key] });
    let steps = json!([
        { "send": some }, latest("ETH"), { "send": data }, { "send": data }, latest("€"),
        { "adapter": "BTC" }, { "read": "latestRoundData" }, { "read": "description" },
    ]);
    let found = script(
        "run",
        &json!([{ "source": source(&cluster), "steps": steps, "everyCompiler": true }]),
    );
    let (instance, time) = (line[0]["instance"].to_string(), line[0]["time"].as_u64().unwrap());
    let (found, seconds) = (&found[0], (time / 1000).to_string());
    assert_eq!(
        json!([found[0]["events"], found[1]["revert"], found[2]["events"], found[3]["revert"]]),
        json!([1, "NoData", 4, "NotLater"])
    );
    assert_eq!(found[4], json!(["104000000", time.to_string(), instance]));
    assert_eq!(
        json!([found[5], found[6]]),
        json!([[instance, "9700050000000", seconds, seconds, instance], "BTC"])
    );
}

/// On a busy machine, one node may miss its period where another does not.
fn attested_by_any(nodes: &[Running], instances: RangeInclusive<u64>) -> Vec<Json> {
    let lines = nodes.iter().flat_map(Running::decisions).filter(is_attested);
    let lines: BTreeMap<_, _> =
        lines.map(|line| (line["instance"].as_u64().unwrap(), line)).collect();
    instances.map(|instance| lines.get(&instance).expect("no node attested it").clone()).collect()
}

#[test]
fn the_contract_follows_four_members_to_seven_with_no_gap() {
    const FIRST: u64 = 21;
    let old = Cluster::empty(&support::binary(
        "tests/conformance/stake_range.val",
        &["--protocol", "quad"],
    ));
    old.init(&["--attest", "--period-ms", "500", "--stakes", "25,25,25,25"]);
    let new = successor(&old, &old.binary, 7, FIRST, &["--stakes", "9,8,7,6,5,4,3"]);
    let mut nodes = [1, 2, 3, 4].map(|node| start(&old, node, &["--from", "1"], "7"));
    let mut signatures = Vec::new();
    for node in 1..=4 {
        nodes[node - 1].await_decisions(node as u64);
        nodes[node - 1].kill();
        signatures.push(text(&hand_over(&old, node, &new).stdout));
        nodes[node - 1] = start(&old, node, &["--from", "1"], "7");
    }
    nodes.iter_mut().for_each(|node| node.await_exit(0));
    let mut history = attested_by_any(&nodes, 1..=FIRST - 1);
    let nodes: Vec<_> =
        (1..=7).map(|node| start(&new, node, &["--from", &FIRST.to_string()], "9")).collect();
    nodes.iter().for_each(|node| node.await_decisions(3));
    history.extend(attested_by_any(&nodes, FIRST..=FIRST + 2));
    drop(nodes);
    assert_succeeds(&verify(&new, &history, &[]));

    let moving = |signatures: &[String]| {
        fs::write(new.path("signatures"), signatures.concat()).unwrap();
        new.run(&["calldata", "--handover", "--cluster", "cluster.toml", "signatures"])
    };
    assert_fails(&moving(&signatures[..2]), 1, "hold 50 of the stake, and 67 is needed");
    let mut data = printed(&new, &["calldata"], &history);
    data.insert(10, text(&moving(&signatures).stdout).trim().into());
    let sends = data.iter().map(|data| json!({ "send": data }));
    let reads = (1..=FIRST + 2).map(|round| json!({ "read": "getRoundData", "args": [round] }));
    let found = script(
        "run",
        &json!([{ "source": source(&old), "steps": Vec::from_iter(sends.chain(reads)) }]),
    );
    let (sent, read) = found[0].as_array().unwrap().split_at(data.len());
    assert!(sent.iter().all(|outcome| outcome["events"] == 1), "{sent:?}");
    let answers = read.iter().map(|round| round[1].as_str().unwrap());
    assert!(answers.eq((1..=FIRST + 2).map(|round| if round < FIRST { "7" } else { "9" })));
}

#[test]
fn what_cannot_attest_says_why() {
    let cluster = Cluster::empty(binary(Protocol::Quad));
    assert_fails(&cluster.run(&["init", ".", "--attest"]), 2, "`--period-ms`");
    let keygen = |node| text(&cluster.run(&["keygen", &format!("own{node}.toml")]).stdout);
    let keys = [1, 2, 3, 4].map(keygen).join(",");
    assert_fails(
        &cluster.run(&[&["init", ".", "--keys", &keys], ATTESTING].concat()),
        2,
        "keygen --attest",
    );

    let plain = Cluster::new(Protocol::Quad);
    assert_fails(
        &plain.run(&["node", "--config", "node1.toml", "--attestations"]),
        2,
        "attests nothing",
    );
    assert_fails(&plain.run(&["contract", "--cluster", "cluster.toml"]), 2, "attests nothing");

    cluster.init(ATTESTING);
    let sound = fs::read_to_string(cluster.path("cluster.toml")).unwrap();
    let signers: Vec<_> = sound.lines().filter(|line| line.starts_with("signer")).collect();
    for (to, phrase) in [
        ("", "P1 has no `signer`"),
        (signers[1], "P1 and P2 have the same signer"),
        (&format!("signer = \"0x{:040}\"", 0), "address zero"),
        ("signer = \"0x7E5F4552091A69125d5DfCb7b8C2659029395BdF\"", "checksum"),
        ("signer = \"0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf\"", "needs the `signer_key`"),
    ] {
        fs::write(cluster.path("cluster.toml"), sound.replace(signers[0], to)).unwrap();
        assert_fails(&cluster.run(&["node", "--config", "node1.toml"]), 2, phrase);
    }
}
