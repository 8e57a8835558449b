//! Whole nodes, with their streams and their disks.

use std::time::Duration;

use valc::sim::{NetworkKind, StreamOptions};

use super::*;

fn in_stream(protocol: Protocol, adversary: Adversary, is_live: bool) -> Options {
    let stream = Some(StreamOptions { instances: 6, is_live, window: None });
    Options { stream, ..against(protocol, adversary) }
}

#[test]
fn every_protocol_keeps_one_history_going_against_each_adversary() {
    for protocol in PROTOCOLS {
        for &adversary in Adversary::value_variants() {
            for is_live in [false, true] {
                let runs =
                    if matches!(adversary, Adversary::All | Adversary::Restart) { 8 } else { 1 };
                survives(RANGE, (4, 1), in_stream(protocol, adversary, is_live), runs);
            }
        }
        survives(RANGE, (7, 2), in_stream(protocol, Adversary::All, false), 2);
    }
}

#[test]
fn leaders_that_gather_keep_one_history_going_against_each_adversary() {
    let spec = format!("{RANGE} quorum n - t");
    for &adversary in Adversary::value_variants() {
        for (is_live, milliseconds) in [(true, 40), (false, 1_500)] {
            let gather = Some(Duration::from_millis(milliseconds));
            let options = Options { gather, ..in_stream(Protocol::Quad, adversary, is_live) };
            survives(&spec, (4, 1), options, 2);
        }
    }
}

#[test]
fn instances_that_read_previous_are_each_allowed_their_time() {
    let spec = "validity Step input 0..=5
        decide match previous { Some(last) => max(last, median(vector)), None => median(vector) }";
    let stream = Some(StreamOptions { instances: 16, is_live: false, window: Some(16) });
    let network = Some(NetworkKind::Late);
    let options = Options { stream, network, ..against(Protocol::Compact, Adversary::None) };
    survives(spec, (4, 1), options, 1);
}

#[test]
fn the_same_seed_gives_the_same_stream() {
    let options = in_stream(Protocol::Quad, Adversary::All, true);
    let [one, other] = [(); 2].map(|()| simulator(RANGE, (4, 1), options.clone()));
    for seed in 0..5 {
        let run = one.run(seed, Detail::Messages).unwrap();
        assert_eq!(run, other.run(seed, Detail::Messages).unwrap());
        assert!(run.decisions >= 6);
    }
}

#[test]
fn a_member_that_is_late_or_keeps_dbft_tied_costs_little_more_than_an_absent_one() {
    for (protocol, attack, network, instances) in [
        (Protocol::Quad, Adversary::Late, NetworkKind::Fast, 1000),
        (Protocol::Dbft, Adversary::Tie, NetworkKind::Tied, 500),
    ] {
        let per_decision = |adversary| {
            let stream = Some(StreamOptions { instances, is_live: false, window: Some(8) });
            let options =
                Options { stream, network: Some(network), ..against(protocol, adversary) };
            survives(RANGE, (4, 1), options, 1).per_decision
        };
        let (absent, attacked) = (per_decision(Adversary::Silent), per_decision(attack));
        assert!(0.75 * attacked <= absent, "{attack}: {attacked}δ against {absent}δ");
    }
}
