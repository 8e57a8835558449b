//! What is said of quorums and stakes, beyond the verdict.

use serde_json::{Value as Json, json};

use super::corpus;
use crate::support::{Ran, Scratch, valc};

const TRILLION: &str = "1000000000000";

fn check(text: &str, flags: &str) -> Ran {
    let scratch = Scratch::new();
    let spec = scratch.file("spec.val", text);
    let flags: Vec<_> = flags.split_whitespace().collect();
    valc(&[&["check", &spec, "--timeout", "300"], &flags[..]].concat())
}

fn repair(report: &Json, kind: &str) -> Option<String> {
    let repairs = report["repairs"].as_array().unwrap();
    repairs.iter().find(|it| it["kind"] == kind).map(|it| it["help"].as_str().unwrap().into())
}

#[test]
fn a_counterexample_shows_a_few_members_with_their_stakes() {
    check(&corpus("stake_half_rounded_down.val"), "-n 103").exits(1).says("(stake 34) is faulty");
    let spec = corpus("stake_median_by_count.val");
    let shown = &check(&spec, &format!("-n {TRILLION} --json")).exits(1).json()["counterexample"];
    let stakes: Vec<u64> = serde_json::from_value(shown["stakes"].clone()).unwrap();
    assert!(stakes.len() <= 4 && stakes.iter().sum::<u64>().to_string() == TRILLION, "{shown}");
    assert_eq!(shown["vector"].as_array().unwrap().len(), stakes.len());
}

#[test]
fn a_fault_that_needs_a_crowd_of_members_is_found() {
    let spec = corpus("stake_range.val")
        + "decide if size(unweighted(vector)) > t then max(vector) else median(vector)";
    let shown = &check(&spec, &format!("-n {TRILLION} --json")).exits(1).json()["counterexample"];
    let members: Vec<u64> = serde_json::from_value(shown["members"].clone()).unwrap();
    assert!(members.len() <= 6 && members.iter().sum::<u64>() > 333_333_333_333, "{shown}");
}

#[test]
fn the_least_quorum_that_works_is_offered() {
    let by_stake = |name| corpus(name) + "\nfaults by stake";
    for (spec, flags, advice) in [
        (corpus("quorum_too_few.val"), "-n 10", "`quorum 2 * t + 1`: 7 is the least that does"),
        (by_stake("quorum_too_few.val"), "-n 1000000000000", "`quorum 2 * t + 1`: 666666666667 is"),
        (
            corpus("quorum_proposed.val"),
            "-n 7",
            "`quorum 3 * t + 1`: 7 is the least that does, but",
        ),
        (
            corpus("quorum_fixed_rank.val").replace("n - 2 * t", "9"),
            "-n 20 -t 2",
            "`quorum 5 * t + 1`",
        ),
        (corpus("quorum_fixed_rank.val").replace("n - 2 * t", "12"), "-n 20 -t 2", "`quorum 14`"),
    ] {
        let offered = repair(&check(&spec, &format!("{flags} --json")).exits(1).json(), "quorum");
        assert!(offered.as_ref().is_some_and(|it| it.contains(advice)), "{offered:?}\n{spec}");
    }
    check(&corpus("quorum_too_few.val"), "-n 10").says("from as little as 6 entries");
    check(&(corpus("plurality.val") + "quorum n - t"), "-n 4")
        .exits(1)
        .says("no other quorum alone mends this");
}

#[test]
fn a_quorum_above_what_can_be_waited_for_is_an_assumption() {
    let spec = |quorum: &str| corpus("honest_range.val") + "\nquorum " + quorum;
    for flags in ["-n 4 --json", "--all --json"] {
        let assumed = &check(&spec("n"), flags).exits(0).json()["assumptions"];
        assert!(assumed.as_str().unwrap().contains("above n - t"));
        assert_eq!(check(&spec("n - t"), flags).exits(0).json()["assumptions"], json!(null));
    }
    check(&spec("n + 1"), "-n 4").exits(2).says("the quorum is 5 when n = 4");
    check(&spec("n + 1"), "-n 3 -t 1").exits(1).says("n <= 3t");
    assert_eq!(check(&spec("5"), "--all --json").json()["condition"], "t <= 2 and n > 2 * t + 2");
}

#[test]
fn by_stake_no_process_has_an_identity() {
    for (rest, cause) in [
        ("input u8 rule r: P1 in correct", "no process has a name"),
        ("input Process", "there is no type `Process`"),
        ("input u8 output Vector", "the output cannot be a `Vector`"),
        ("input u8 rule r: exists p in correct: forall q in correct: p <= q", "cannot be compared"),
        ("input u8 rule r: decision in unweighted(vector)", "a rule cannot see `unweighted`"),
    ] {
        check(&format!("validity Case faults by stake {rest}"), "-n 4").exits(2).says(cause);
    }
    let loops = "validity Case faults by stake input u8
        rule r: (exists p in correct: proposal(p) <= decision) and size(correct) >= n - t
        rule s: count(p in processes: p in correct and proposal(p) >= decision) > 0";
    check(loops, &format!("-n {TRILLION}")).exits(0);
}

#[test]
fn the_new_words_are_still_free_to_use() {
    let spec = "validity Own input u8
        const quorum = n - t
        def faults = t
        def union(stake: Int, by: Int) = stake + by
        def unweighted(x: Int) = x
        quorum quorum
        rule quorum: unweighted(min(proposals)) <= decision <= union(max(proposals), faults - t)";
    check(spec, "-n 4 --deny-warnings").exits(0);
}

#[test]
fn specs_are_compared_by_their_rules_at_any_stake() {
    let scratch = Scratch::new();
    let range = scratch.file("range.val", &corpus("stake_range.val"));
    let floor = scratch.file(
        "floor.val",
        "validity Floor faults by stake input u64 rule r: decision >= min(proposals)",
    );
    let found = valc(&["compare", &range, &floor, "-n", TRILLION, "--json"]).exits(0).json();
    assert_eq!(found["relation"], "stronger");
    assert!(found["only_second"]["stakes"].as_array().unwrap().len() <= 4);
}

#[test]
fn synchrony_is_a_flag_a_repair_and_no_job_for_the_runtime() {
    let broadcast = corpus("broadcast.val");
    let report = check(&broadcast, "-n 4 --json").exits(1).json();
    assert!(repair(&report, "synchrony").unwrap().contains("slow processes"));
    let report = check(&broadcast, "-n 4 -t 3 --model synchronous --json").exits(0).json();
    assert!(report["assumptions"].as_str().unwrap().contains("signatures"));

    let own = broadcast + "\nmodel synchronous";
    check(&own, "-n 4 --model partial").exits(1);
    check(&format!("{own} quorum n"), "-n 4").exits(2).says("does not go with");
    let scratch = Scratch::new();
    let (spec, out) = (scratch.file("spec.val", &own), scratch.path("out"));
    for command in
        [&["build", "-o", &out][..], &["sim"], &["run", "--propose", "true,true,true,true"]]
    {
        valc(&[command, &[&spec, "-n", "4"]].concat()).exits(2).says("for partial synchrony");
    }
    valc(&["build", &spec, "--emit", "lambda", "-o", &out]).exits(0);
}
