//! Specs with `faults by stake`.

use valc::sim::{Stakes, StreamOptions};

use super::*;

const BY_STAKE: &str = "validity Range faults by stake input 0..=100_000
    rule honest: min(proposals) <= decision <= max(proposals) decide median(vector)";

const WEIGHING: [Protocol; 2] = [Protocol::Quad, Protocol::Dbft];

fn with(stakes: Stakes, protocol: Protocol, adversary: Adversary) -> Options {
    Options { stakes, ..against(protocol, adversary) }
}

#[test]
fn quad_and_dbft_survive_random_stakes_of_any_total() {
    for protocol in WEIGHING {
        for size in [(10, 3), (1000, 200), (usize::MAX, usize::MAX / 3 - 1)] {
            survives(BY_STAKE, size, with(Stakes::Drawn, protocol, Adversary::All), 30);
        }
        for is_live in [false, true] {
            let stream = Some(StreamOptions { instances: 4, is_live, window: Some(2) });
            let options = Options { stream, ..with(Stakes::Drawn, protocol, Adversary::All) };
            survives(BY_STAKE, (100, 33), options, 5);
        }
    }
}

#[test]
fn a_correct_leader_is_reached_behind_many_small_faulty_ones() {
    let stakes = Stakes::Given([&[3; 11][..], &[33, 34]].concat());
    let options = with(stakes, Protocol::Quad, Adversary::Silent);
    let cost = survives(BY_STAKE, (100, 33), options, 1);
    assert!((110.0..120.0).contains(&cost.latency), "{cost:?}");
}

#[test]
fn compact_survives_stakes_that_are_equal() {
    for (stakes, size) in [(vec![5; 4], (20, 6)), (vec![9; 2], (18, 5))] {
        survives(
            BY_STAKE,
            size,
            with(Stakes::Given(stakes), Protocol::Compact, Adversary::All),
            20,
        );
    }
}

#[test]
fn one_unit_of_faulty_stake_too_many_forks() {
    for protocol in WEIGHING {
        let stakes = Stakes::Given(vec![34, 33, 33]);
        let options = Options { faulty: Some(34), ..with(stakes, protocol, Adversary::Twins) };
        let simulator = simulator(BY_STAKE, (100, 33), options);
        let is_fork = |found: &Violation| matches!(found, Violation::Agreement { .. });
        assert!(first_violation(&simulator, is_fork).is_some(), "{protocol}");
    }
}

#[test]
fn a_median_by_count_is_caught_under_random_stakes() {
    let text = BY_STAKE.replace("(vector)", "(unweighted(vector))");
    let options = with(Stakes::Drawn, Protocol::Quad, Adversary::Extreme);
    let is_broken_rule = |found: &Violation| matches!(found, Violation::Rule { .. });
    assert!(first_violation(&simulator(&text, (100, 33), options), is_broken_rule).is_some());
}
