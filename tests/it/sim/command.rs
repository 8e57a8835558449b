//! `valc sim` as a user runs it.

use serde_json::json;

use crate::support::{Ran, Scratch, valc};

fn sim(spec: &str, flags: &str) -> Ran {
    let path = format!("tests/conformance/{spec}.val");
    valc(&["sim", &path].into_iter().chain(flags.split(' ')).collect::<Vec<_>>())
}

#[test]
fn it_reports_the_decision_and_the_costs() {
    for protocol in ["quad", "dbft", "compact"] {
        let flags = format!(
            "--propose _,103,103,999999 --protocol {protocol} --adversary none --runs 3 --json"
        );
        let json = sim("honest_range", &flags).exits(0).json();
        assert_eq!(
            [&json["runs"], &json["violations"], &json["decision"]],
            [&json!(3), &json!(0), &json!(103)]
        );
        for cost in ["messages", "bytes", "latency_deltas"] {
            assert!(json[cost].as_f64().unwrap() > 0.0, "{json}");
        }
    }
}

#[test]
fn synthesized_lambdas_keep_their_rules_under_attack() {
    for spec in ["box", "differential", "interval", "non_intrusion", "vector", "weak"] {
        let json = sim(spec, "-n 7 -t 1 --runs 10 --json").exits(0).json();
        assert_eq!(json["violations"], 0);
    }
}

#[test]
fn a_refuted_decide_runs_only_on_request_and_then_fails_at_once() {
    sim("decide_mean", "-n 4").exits(1).says("--allow-unsafe");
    for spec in ["decide_mean", "decide_half_rounded_down", "decide_partial"] {
        for protocol in ["quad", "dbft", "compact"] {
            let flags = format!("-n 4 --allow-unsafe --protocol {protocol} --json");
            let json = sim(spec, &flags).exits(1).says("seed 0 violates validity").json();
            assert_eq!(json["violations"], 1);
        }
    }
}

#[test]
fn a_fork_needs_allow_unsafe_and_its_seed_repeats_it() {
    let twins = "-n 4 --adversary twins --faulty 2 --json";
    sim("honest_range", twins).exits(2).says("--allow-unsafe");
    let run = |more: &str| sim("honest_range", &format!("{twins} --allow-unsafe {more}")).exits(1);
    let found = run("--runs 50").json()["first_violation"].clone();
    assert!(found["trace"].as_array().unwrap().len() < 50);
    let again = run(&format!("--seed {} --trace", found["seed"])).says("Vote Commit 0");
    assert_eq!(again.json()["first_violation"], found);
}

#[test]
fn a_trivial_property_sends_nothing_at_any_size() {
    let scratch = Scratch::new();
    let spec = scratch.file("seven.val", "validity Seven input u8 rule seven: decision == 7");
    let json = valc(&["sim", &spec, "-n", "2", "-t", "1", "--json"]).exits(0).json();
    assert_eq!([&json["decision"], &json["messages"]], [&json!(7), &json!(0)]);
}

#[test]
fn it_says_when_the_clock_limits_who_is_silent() {
    let flags = "-n 31 --protocol compact --adversary silent";
    sim("honest_range", flags).exits(0).says("at most the first 9 processes");
}

#[test]
fn what_cannot_be_simulated_is_refused_with_the_reason() {
    sim("correct_proposal", "-n 4 --allow-unsafe").exits(1).says("unsolvable");
    sim("honest_range", "-n 256 --protocol compact").exits(2).says("at most 255 processes");
    sim("honest_range", "-n 200 --protocol dbft").exits(2).says("up to n = 128");
    sim("honest_range", "--propose 1,2,3,-4").exits(2).says("-4");
    sim("honest_range", "--propose _,_,3,4").exits(2).says("t = 1");
    sim("honest_range", "-n 4 --faulty 4 --allow-unsafe").exits(2).says("none that is correct");
    sim("honest_range", "-n 4 --runs 0").exits(2).says("--runs");
}

#[test]
fn a_stream_reports_its_decisions_and_their_rate() {
    let flags = "--propose 5,7,9,7 --adversary none --network fast --instances 10 --live --json";
    let json = sim("honest_range", flags).exits(0).json();
    assert_eq!([&json["decisions"], &json["decision"]], [&json!(10), &json!(7)]);
    // The first of the ten begins at once, and each other one a period of 2δ later.
    assert!((1.8..2.0).contains(&json["deltas_per_decision"].as_f64().unwrap()), "{json}");

    sim("honest_range", "-n 4 --live").exits(2).says("--instances");
    let stalled = "-n 4 --adversary silent --faulty 2 --allow-unsafe --instances 1";
    assert!(sim("honest_range", stalled).exits(1).stdout.contains("in instance"));
}

#[test]
fn stakes_are_given_or_drawn_and_faults_are_weighed() {
    let whales = "--stakes 40,40,5,5,5,5 --json";
    let json =
        sim("stake_range", &format!("{whales} --propose 10,11,_,_,_,_ --runs 5")).exits(0).json();
    assert_eq!(json["decision"], 10);
    sim("stake_range", "-n 1000000000000 --runs 5 --trace").exits(0).says("the stakes are ");

    sim("stake_range", &format!("{whales} --propose _,1,2,3,4,5")).exits(2).says("a stake of 40");
    sim("stake_range", &format!("{whales} --protocol compact")).exits(2).says("equal stakes");
    sim("honest_range", whales).exits(2).says("faults by stake");
}

#[test]
fn a_counterexample_with_stakes_is_acted_out_by_its_own_members() {
    for spec in ["stake_median_by_count", "stake_half_rounded_down"] {
        for flags in ["-n 100 --protocol quad", "-n 100 --protocol dbft", "-n 7 --protocol quad"] {
            let ran = sim(spec, &format!("{flags} --allow-unsafe --runs 3 --json")).exits(1);
            assert_eq!(
                ran.says("violates validity").says("the stakes are").json()["violations"],
                3
            );
        }
    }
}
