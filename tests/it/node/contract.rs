//! The feed contract on anvil, with reports that the test signs itself.

use std::process::Command;

use serde_json::{Value as Json, json};
use valc::runtime::attest::{LeafTypes, Report, SignerKey, Signers, calldata, contract};
use valc::runtime::protocol::Electorate;
use valc::value::{Committee, Domain, EnumDomain, IntDomain, RecordDomain, Value};

use crate::support::{Scratch, finish};

const TIME: u64 = 1_800_000_000_999;

/// Runs a script of `tests/evm/feed` on this input.
pub fn script(name: &str, input: &Json) -> Json {
    let scratch = Scratch::new();
    let mut node = Command::new("node");
    node.arg(format!("tests/evm/feed/{name}.mjs")).arg(scratch.file("input", &input.to_string()));
    finish(&mut node, "").exits(0).json()
}

/// Members with the keys 1, 2, 3, …
struct Members {
    keys: Vec<SignerKey>,
    signers: Signers,
}

impl Members {
    fn new(stakes: &[u64], t: usize) -> Self {
        let key = |number| std::array::from_fn(|at| if at == 31 { number as u8 } else { 0 });
        let keys = (1..=stakes.len()).map(|number| SignerKey::from_bytes(key(number)).unwrap());
        let keys: Vec<_> = keys.collect();
        let signers = Signers {
            identity: [7; 32].into(),
            first_instance: 1,
            addresses: keys.iter().map(SignerKey::address).collect(),
            electorate: Electorate::new(Committee::by_stake(stakes, t).unwrap()),
        };
        Self { keys, signers }
    }

    fn equal(n: usize) -> Self {
        Self::new(&vec![1; n], (n - 1) / 3)
    }

    fn source(&self, output: &Domain) -> String {
        contract::source("Prix€", &LeafTypes::of(output).unwrap(), &self.signers)
    }

    /// A step that submits the first `keys` of a decision. The last members sign, who cost the most.
    fn submit(&self, output: &Domain, instance: u64, decision: &Value, keys: usize) -> Json {
        let types = LeafTypes::of(output).unwrap();
        let report = Report { instance, time: TIME, root: types.root(decision).unwrap() };
        let last = &self.keys[self.keys.len() - self.signers.electorate.size().t() - 1..];
        let signed: Vec<_> =
            last.iter().map(|key| key.sign(self.signers.report_hash(&report))).collect();
        let entries = if let Value::Map(entries) = decision { &entries[..keys] } else { &[] };
        let is_wanted = |key: &Value| entries.iter().any(|(wanted, _)| wanted == key);
        let data = calldata::submit(&types, decision, is_wanted, &report, &signed).unwrap();
        json!({ "send": format!("0x{}", hex::encode(data)) })
    }
}

fn number(bits: u32, is_signed: bool, digits: u32) -> Domain {
    let count = num_bigint::BigInt::from(1) << (bits - u32::from(is_signed));
    let low = if is_signed { -&count } else { 0.into() };
    Domain::Int(IntDomain { name: "Number".into(), bounds: Some((low, count - 1)), digits })
}

fn map(key: Domain, value: Domain) -> Domain {
    Domain::Map(key.into(), value.into())
}

fn record(fields: &[(&str, Domain)]) -> Domain {
    let fields = fields.iter().map(|(name, of)| (name.to_string(), of.clone())).collect();
    Domain::Record(RecordDomain { name: "Record".into(), fields })
}

#[test]
fn each_known_fault_is_refused_and_would_not_be_without_its_check() {
    let (members, wide) = (Members::new(&[10, 20, 30, 40], 30), || number(256, true, 0));
    let input = json!({
        "single": members.source(&wide()),
        "keyed": members.source(&map(wide(), wide())),
        "cluster": members.signers.identity,
    });
    assert_eq!(script("faults", &input).as_array().unwrap().len(), 14);
}

#[test]
fn every_kind_of_value_compiles_without_a_warning_and_reads_back() {
    let members = Members::equal(4);
    let variants = ["Halted", "Open"].map(String::from).into();
    let state = Domain::Enum(EnumDomain { name: "State".into(), variants });
    let inner = record(&[("ask", number(64, false, 2)), ("venue", Domain::Text)]);
    let quote = record(&[("contract", Domain::Bool), ("best", inner), ("state", state.clone())]);
    let most = ((num_bigint::BigInt::from(1) << 256_u32) - 1_u32).to_string();
    let cases = [
        (Domain::Option(number(64, true, 8).into()), "-1.5", None, json!("-150000000")),
        (number(256, false, 0), &most, None, json!(most)),
        (Domain::Text, "né", None, json!("né")),
        (
            quote,
            "{contract: true, best: {ask: 2.5, venue: X}, state: Open}",
            None,
            json!({ "contract_": true, "best_ask_": "250", "best_venue_": "X", "state_": 1 }),
        ),
        (
            map(Domain::Bytes, record(&[("größe", Domain::Bytes)])),
            "{00ff: {größe: 01}, 02: {größe: 03}, 04: {größe: 05}}",
            Some(json!("0x00ff")),
            json!({ "field1": "0x01" }),
        ),
        (map(state, number(8, false, 0)), "{Open: 7}", Some(json!(1)), json!("7")),
    ];
    let job = |(output, decision, key, _): &(Domain, &str, Option<Json>, Json)| {
        let latest = json!({ "read": "latest", "args": Vec::from_iter(key) });
        let mut steps = vec![
            latest.clone(),
            members.submit(output, 5, &output.parse(decision).unwrap(), 1),
            latest,
        ];
        let source = members.source(output);
        if source.contains("is Members, Aggregator") {
            steps.extend(
                ["latestRoundData", "decimals", "description"].map(|it| json!({ "read": it })),
            );
        }
        json!({ "source": source, "steps": steps, "everyCompiler": true })
    };
    let outcomes = script("run", &cases.iter().map(job).collect());
    for ((.., value), outcome) in cases.iter().zip(outcomes.as_array().unwrap()) {
        assert_eq!(
            (&outcome[0], &outcome[1]["events"]),
            (&json!({ "revert": "NoData" }), &json!(1))
        );
        assert_eq!(outcome[2], json!([value, TIME.to_string(), "5"]));
    }
    let round = json!(["5", "-150000000", "1800000000", "1800000000", "5"]);
    assert_eq!(outcomes[0].as_array().unwrap()[3..], [round, json!(8), json!("Prix€")]);
    assert_eq!(outcomes[1][3], json!({ "revert": "OutOfRange" }));
}

#[test]
fn a_type_without_leaves_is_refused_by_name() {
    let unbounded = Domain::Int(IntDomain { name: "Int".into(), bounds: None, digits: 0 });
    for (output, phrase) in [
        (map(Domain::Text, unbounded), "`Int` cannot be attested: it does not fit 256 bits"),
        (number(257, true, 0), "does not fit 256 bits"),
        (number(257, false, 0), "does not fit 256 bits"),
        (record(&[("bid", Domain::Option(Domain::Bool.into()))]), "`Option<Bool>`"),
    ] {
        let refusal = LeafTypes::of(&output).unwrap_err().to_string();
        assert!(refusal.contains(phrase), "{refusal}");
    }
    let optional = LeafTypes::of(&Domain::Option(Domain::Bool.into())).unwrap();
    assert_eq!(optional.root(&Value::Option(None)), Some(Default::default()));
}

/// Gas does not depend on the machine, so this is a benchmark too: `--nocapture` shows its table.
#[test]
fn gas_stays_within_three_quarters_of_that_of_ocr2() {
    let (price, sizes) = (number(64, false, 8), [(4, 70_000), (16, 97_000), (31, 132_000)]);
    let prices = map(Domain::Text, price.clone());
    let at = |instance: u64, key: u64| Value::int(9_717_389_404_754 + instance * 1_000_003 + key);
    let all_at = |instance| {
        let entry = |key| (Value::Text(format!("ASSET{key:04}")), at(instance, key));
        Value::Map((0..10_000).map(entry).collect())
    };
    let single = |(n, _): &(usize, u64)| {
        let members = Members::equal(*n);
        let steps = [1_000, 1_001].map(|it| members.submit(&price, it, &at(it, 0), 1));
        json!({ "source": members.source(&price), "steps": steps })
    };
    let four = Members::equal(4);
    let steps = [(1_000, 10), (1_001, 1), (1_002, 10)]
        .map(|(it, keys)| four.submit(&prices, it, &all_at(it), keys));
    let keyed = json!({ "source": four.source(&prices), "steps": steps });
    let outcomes = script("run", &sizes.iter().map(single).chain([keyed]).collect());
    let gas = |job: usize, step: usize| outcomes[job][step]["gas"].as_u64().unwrap();
    for (job, (n, limit)) in sizes.iter().enumerate() {
        println!("one value at n = {n}: {}", gas(job, 1));
        assert!(gas(job, 1) <= *limit);
    }
    println!("of 10,000 keys at n = 4, one: {}; ten: {}", gas(3, 1), gas(3, 2));
}
