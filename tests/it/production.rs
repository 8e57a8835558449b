//! The models in `examples/production/` compute what the projects' own tests expect.

use std::fs::read_to_string;

use serde_json::{Value as Json, json};
use valc::value::{Committee, Question};

use crate::codegen::questions::{Asked, assert_answers};
use crate::codegen::rustc;
use crate::codegen::specs::unproved;
use crate::eval::eval;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MODE: &str = "input Option<Decimal<1>>
    def values = [x for Some(x) in vector]
    decide if exists x in values: count(y in values: y == x) > t then Some(mode(values)) else None";
const QUOTE: &str = "type Price = Decimal<2> record Quote { bid: Price, mid: Price, ask: Price }
    input Option<Quote>
    def quotes = [q for Some(q) in vector if q.bid <= q.mid <= q.ask]
    def upper(prices: Bag<Price>) = kth(prices, size(prices) / 2 + 1)
    decide if size(quotes) <= t then None else Some(Quote {
      bid: upper([q.bid for q in quotes]),
      mid: upper([q.mid for q in quotes]),
      ask: upper([q.ask for q in quotes]),
    })";
const ORDERED: &str = "input Option<u64> def values = [x for Some(x) in vector]
    decide if size(values) > 2 * t then Some(kth(values, t + 1)) else None";

fn greatest_with_more_votes_than(votes: &str) -> String {
    format!(
        "input Option<u64> def backed = [x for Some(x) in vector if count(y in vector: y == Some(x)) > {votes}]
         decide if size(backed) > 0 then Some(max(backed)) else None"
    )
}

/// The example without its quorum, and without its rules, which may refute it.
fn formula_of(example: &str) -> String {
    let text = read_to_string(format!("{ROOT}/examples/production/{example}.val")).unwrap();
    let parts = text.split("\n\n").filter(|it| !it.starts_with("rule") && !it.starts_with("//"));
    let lines = parts
        .flat_map(str::lines)
        .filter(|line| !line.starts_with("quorum") && !line.starts_with("model"));
    lines.collect::<Vec<_>>().join("\n")
}

fn model(aggregator: &str) -> String {
    let items = match aggregator {
        "llo_mode" | "mercury_mode" => MODE.into(),
        "llo_quote" => QUOTE.into(),
        "ccip_ordered" => ORDERED.into(),
        "ccip_identical" => greatest_with_more_votes_than("2 * t"),
        "mercury_max_finalized" => greatest_with_more_votes_than("t"),
        "llo_median" => formula_of("chainlink_streams"),
        "mercury_median" => formula_of("chainlink_ocr"),
        "ccip_median" => formula_of("chainlink_ccip"),
        "comet_time" => formula_of("cometbft_time"),
        "connect_median" => formula_of("skip_connect"),
        "terra_median" => formula_of("terra_oracle"),
        "solana_time" => formula_of("solana_clock"),
        "sui_gas" => formula_of("sui_gas_price"),
        "tor_median" => formula_of("tor_directory"),
        same => formula_of(same),
    };
    format!("quorum {}\n{items}", if items.contains("by stake") { "n - t" } else { "1" })
}

fn value(model: &str, cell: &str) -> Json {
    let number = |text: &str| serde_json::from_str::<Json>(text).unwrap();
    let plain = match cell
        .split('/')
        .map(|it| (it != "none").then(|| number(it)))
        .collect::<Vec<_>>()[..]
    {
        [ref price, ref confidence] => json!({ "price": price, "confidence": confidence }),
        [ref bid, ref mid, ref ask] => json!({ "bid": bid, "mid": mid, "ask": ask }),
        ref single => json!(single[0]),
    };
    match model.contains("keyed by") {
        true if plain.is_null() => json!({}),
        true => json!({ "key": plain }),
        false => plain,
    }
}

/// A member without stake is none. Absent members, or doubled stakes, make `n > 3t`.
fn members(model: &str, t: usize, inputs: &str, weights: &str) -> (Vec<Json>, Vec<u64>) {
    let values = inputs.split(' ').map(|cell| value(model, cell));
    if weights == "-" {
        let mut slots: Vec<_> = values.collect();
        slots.resize(slots.len().max(3 * t + 1), Json::Null);
        let stakes = vec![1; slots.len()];
        return (slots, stakes);
    }
    let stakes: Vec<u64> = weights.split(' ').map(|it| it.parse().unwrap()).collect();
    let factor = if stakes.iter().sum::<u64>() < 4 { 2 } else { 1 };
    values.zip(stakes).filter(|it| it.1 > 0).map(|(value, stake)| (value, factor * stake)).unzip()
}

#[test]
fn eval_and_the_compiled_lambda_reproduce_the_upstream_facts() {
    let facts = read_to_string(format!("{ROOT}/tests/conformance/aggregator-facts.tsv")).unwrap();
    let (mut programs, mut asked) = (Vec::new(), Vec::new());
    for (case, row) in facts.lines().skip(1).enumerate() {
        let [aggregator, t, inputs, weights, expected, _source] =
            row.split('\t').collect::<Vec<_>>()[..].try_into().unwrap();
        let (model, t) = (model(aggregator), t.parse().unwrap_or(1));
        let program = unproved(&format!("validity Case\n{model}"));
        let expected = program.output.parse(&value(&model, expected).to_string()).unwrap();
        let (vector, stakes) = members(&model, t, inputs, weights);

        let line = match weights {
            "-" => json!(vector).to_string(),
            _ => json!({ "vector": vector, "stakes": stakes }).to_string(),
        };
        let printed = eval(&model, &format!("-t {t}"), &line).exits(0).stdout;
        assert_eq!(program.output.parse(printed.trim()).unwrap(), expected, "{row}");

        let vector = program.input.parse_proposals(&json!(vector).to_string()).unwrap();
        let committee = Committee::by_stake(&stakes, t).unwrap();
        let question = Question { committee, vector, previous: None, now: 0 };
        asked.push(Asked { case, question, expected: Some(expected) });
        programs.push(program);
    }
    assert_eq!(asked.len(), 30);
    assert_answers(&programs, &asked, &rustc::answers("production", &programs, &asked));
}

#[test]
fn in_terras_model_a_rate_of_zero_or_less_abstains() {
    let model = formula_of("terra_oracle");
    let decided = |rates: [i64; 4]| {
        let vector = rates.map(|rate| json!({ "krw": rate }));
        let line = json!({ "vector": vector, "stakes": [30, 30, 20, 20] });
        eval(&model, "", &line.to_string()).exits(0).json()
    };
    assert_eq!(decided([0, 7, 8, -1]), json!({ "krw": 7 }));
    assert_eq!(decided([0, -5, 8, 9]), json!({}));
}
