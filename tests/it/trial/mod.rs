//! `valc test`, on small programs with planted faults.

mod adapters;
mod flags;
mod language;
mod reach;
mod repeatable;

use std::fs;

use serde_json::Value as Json;

use crate::support::{Ran, Scratch, valc};

const RANGE: &str = "examples/testing/range.val";
const BY_STAKE: &str = "tests/conformance/stake_range.val";
const OCR: &str = "examples/production/chainlink_ocr.val";
const FEED: &str = "examples/live_feed/prices.val";
/// A loaded machine must not look like a hang.
const PATIENCE: [&str; 4] = ["--answer-timeout", "300", "--timeout", "300"];

/// `answer` is Python over `v`, the sorted entries, and `m`, their number; or over `line`, and
/// `seen`, the lines before it.
fn test(spec: &str, flags: &[&str], answer: &str) -> Ran {
    test_until(spec, flags, answer, "")
}

/// `ending` is a statement that runs when the input ends.
fn test_until(spec: &str, flags: &[&str], answer: &str, ending: &str) -> Ran {
    let program = format!(
        "import json, sys, time, decimal, random
seen = []
for text in sys.stdin:
    line = json.loads(text, parse_float=decimal.Decimal)
    slots = line['vector'] if isinstance(line, dict) else line
    v = [x for x in slots if x is not None]
    v, m, n = v if isinstance(v[0], dict) else sorted(v), len(v), len(slots)
    t = (n - 1) // 3
    print({answer}, flush=True)
    seen.append(line)
{ending}"
    );
    let patience = if flags.contains(&PATIENCE[0]) { &[][..] } else { &PATIENCE };
    valc(&[&["test", spec], flags, patience, &["--", "python3", "-c", &program]].concat())
}

#[track_caller]
fn failure(spec: &str, answer: &str) -> Json {
    test(spec, &["--json"], answer).exits(1).json()["failure"].take()
}

#[test]
fn ten_planted_faults_are_caught() {
    let weighted = |test: &str| {
        let pairs = "[(x, w) for x, w in zip(slots, line['stakes']) if x is not None]";
        format!("(lambda p: min(x for x in v if {test}))({pairs})")
    };
    let running = "sum(w for y, w in p if y <= x)";
    let prices = |least: &str, price: &str| {
        format!(
            "json.dumps({{k: str({price}) for k in set().union(*v) \
             for p in [sorted(x[k] for x in v if k in x)] if len(p) > {least}}})"
        )
    };
    for (fault, spec, answer) in [
        ("a rank rounded down", RANGE, "v[m // 2 - 1]".into()),
        ("a median through a float", RANGE, "min(int(float(v[m // 2])), 2**64 - 1)".into()),
        ("a midpoint that wraps", RANGE, "(v[(m - 1) // 2] + v[m // 2]) % 2**64 // 2".into()),
        ("only on a full vector", RANGE, "v[-1] if m == n else v[m // 2]".into()),
        ("a sort as text", RANGE, "sorted(v, key=str)[m // 2]".into()),
        ("ties counted once", RANGE, "sorted(set(v))[len(set(v)) // 2]".into()),
        ("a signed comparison", RANGE, "sorted(v, key=lambda x: x ^ 2**63)[m // 2]".into()),
        ("a median by count", BY_STAKE, "v[m // 2]".into()),
        (
            "half rounded down",
            BY_STAKE,
            weighted(&format!("{running} >= sum(w for _, w in p) // 2")),
        ),
        ("too few reports of a key", FEED, prices("t", "p[len(p) // 2]")),
    ] {
        assert_eq!(failure(spec, &answer)["kind"], "rejected", "{fault}");
    }
    let right = weighted(&format!("2 * {running} >= sum(w for _, w in p)"));
    test(BY_STAKE, &["--vectors", "70"], &right).exits(0);
}

#[test]
fn a_failure_is_shrunk_and_explained_and_the_seed_fixes_it() {
    let found = failure(RANGE, "v[-1] if m == n else v[m // 2]");
    let mut vector: Vec<u64> = serde_json::from_str(found["line"].as_str().unwrap()).unwrap();
    vector.sort_unstable();
    assert_eq!(vector, [0, 0, 0, 1]);
    assert_eq!(found["counterexample"]["rule"], "honest_range");
    let run =
        || test(RANGE, &["--seed", "7"], "v[0]").exits(1).says("the program can break the rule");
    assert_eq!(run().says("is faulty").stdout, run().stdout);
}

/// A whale cannot lie in part, so its value is safe although most of the stake may differ.
#[test]
fn a_member_is_faulty_only_as_a_whole() {
    let answer = "(lambda p, t: next((x for x, w in p if w > t), \
        min(x for x in v if 2 * sum(w for y, w in p if y <= x) >= sum(w for _, w in p))))(\
        [(x, w) for x, w in zip(slots, line['stakes']) if x is not None], \
        (sum(line['stakes']) - 1) // 3)";
    test(BY_STAKE, &["--vectors", "70"], answer).exits(0);
}

#[test]
fn a_program_that_crashes_hangs_or_babbles_fails_and_a_missing_one_is_bad_usage() {
    test(RANGE, &[], "1 // (v[0] - v[0])")
        .exits(1)
        .says("ended without an answer")
        .says("ZeroDivisionError");
    test(RANGE, &[], "-1").exits(1).says("is not a value of type `u64`");
    test(RANGE, &["--answer-timeout", "0.2"], "time.sleep(600)").exits(1).says("no answer within");
    valc(&["test", RANGE, "--", "./no-such-program"]).exits(2).says("cannot start");
    valc(&["test", RANGE, "-n", "3", "-t", "1", "--", "true"]).exits(2).says("n <= 3t");
    let scratch = Scratch::new();
    let undefined = scratch.file("a.val", "validity A input u8 rule r: decision == proposal(P1)");
    valc(&["test", &undefined, "--", "true"]).exits(2).says("may be faulty");
}

#[test]
fn eval_passes_for_every_example_that_has_a_lambda() {
    let mut specs = vec!["examples/price_feed.val".to_owned()];
    for folder in fs::read_dir("examples").unwrap().flat_map(|it| fs::read_dir(it.unwrap().path()))
    {
        let paths = folder.map(|file| file.unwrap().path().to_str().unwrap().to_owned());
        specs.extend(paths.filter(|path| path.ends_with(".val")));
    }
    let vectors = std::env::var("VALC_VECTORS").unwrap_or("12".into());
    let mut passed = 0;
    for spec in &specs {
        let has_size = fs::read_to_string(spec).unwrap().contains("\nsystem ");
        let size: &[_] = if has_size { &[] } else { &["-n", "7", "-t", "1"] };
        let flags = [&[spec.as_str(), "--timeout", "300"], size].concat();
        if valc(&[&["eval"], &flags[..]].concat()).code == 0 {
            let own = [
                "--vectors",
                &vectors,
                "--answer-timeout",
                "300",
                "--",
                env!("CARGO_BIN_EXE_valc"),
                "eval",
            ];
            let ran = valc(&[&["test"], &flags[..], &own, &flags].concat()).exits(0);
            assert!(ran.stdout.contains("a test, not a proof"), "{spec}");
            passed += 1;
        }
    }
    assert!(passed > 40, "{passed} of {}", specs.len());
}
