//! The harness can fail: it finds bugs that are planted in the protocols.

use super::{Adversary, Detail, Model, NetworkKind, Options, Simulator, Violation};
use crate::runtime::protocol::Protocol;
use crate::runtime::protocol::planted::Bug;
use crate::source::Source;
use crate::types;
use crate::value::Size;

const SPEC: &str = "validity Range input u64
    rule honest: min(proposals) <= decision <= max(proposals) decide median(vector)";

fn simulator(n: usize, t: usize, options: Options) -> Simulator {
    let spec = types::check(&Source::new("range.val", SPEC)).unwrap().spec;
    let lambda = spec.decide.clone().unwrap();
    Simulator::new(Model::new(spec, Size::new(n, t).unwrap(), lambda).unwrap(), options).unwrap()
}

/// Asserts that some seed breaks `invariant` with the bug, and nothing without it.
#[track_caller]
fn assert_caught(bug: Bug, protocol: Protocol, adversary: Adversary, invariant: &str) {
    let simulator = simulator(4, 1, Options { protocol, adversary, ..Options::default() });
    let violation = |seed| simulator.run(seed, Detail::Nothing).unwrap().violation;
    let breaks = |&seed: &u64| violation(seed).is_some_and(|found| found.invariant() == invariant);
    let seed = bug.plant(|| (0..5000).find(breaks)).expect("no seed finds the bug");
    println!("{bug:?} in {protocol}: seed {seed}");
    assert_eq!(violation(seed), None);
}

#[test]
fn without_the_lock_rule_a_later_leader_forks() {
    for protocol in [Protocol::Quad, Protocol::Compact] {
        assert_caught(Bug::NoLockRule, protocol, Adversary::Equivocate, "agreement");
    }
}

#[test]
fn a_quorum_one_too_small_forks() {
    assert_caught(Bug::QuorumOneTooSmall, Protocol::Quad, Adversary::Equivocate, "agreement");
    assert_caught(Bug::QuorumOneTooSmall, Protocol::Dbft, Adversary::Equivocate, "agreement");
}

#[test]
fn without_the_duplicate_signer_check_a_leader_forks() {
    let adversary = Adversary::DuplicateSigners;
    assert_caught(Bug::NoDuplicateSignerCheck, Protocol::Quad, adversary, "agreement");
}

#[test]
fn an_unchecked_vector_lets_a_made_up_proposal_be_decided() {
    for protocol in [Protocol::Compact, Protocol::Quad] {
        assert_caught(Bug::NoVectorCheck, protocol, Adversary::Forge, "vector-validity");
    }
}

#[test]
fn a_node_that_forgets_its_records_contradicts_itself() {
    for protocol in [Protocol::Quad, Protocol::Dbft, Protocol::Compact] {
        assert_caught(Bug::NoReplay, protocol, Adversary::Restart, "consistency");
    }
}

#[test]
fn leaving_a_round_early_lets_one_faulty_node_keep_dbft_tied() {
    assert_caught(Bug::EarlyRoundExit, Protocol::Dbft, Adversary::Tie, "termination");
    assert_caught(Bug::EarlyRoundExit, Protocol::Dbft, Adversary::All, "termination");
}

#[test]
fn the_tie_needs_no_message_to_be_later_than_delta() {
    for (n, t) in [(4, 1), (7, 2)] {
        let (protocol, adversary) = (Protocol::Dbft, Adversary::Tie);
        let network = Some(NetworkKind::Calm);
        let simulator =
            simulator(n, t, Options { protocol, adversary, network, ..Options::default() });
        for seed in 0..5 {
            let violation = || simulator.run(seed, Detail::Nothing).unwrap().violation;
            let with_bug = Bug::EarlyRoundExit.plant(violation);
            assert!(matches!(with_bug, Some(Violation::Rounds(..))), "{n}, {seed}: {with_bug:?}");
            assert_eq!(violation(), None);
        }
    }
}
