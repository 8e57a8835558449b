//! The harness can fail: it finds bugs that are planted in the protocols, the stream and the store.

use super::{
    Adversary, Detail, Model, NetworkKind, Options, Simulator, Stakes, StreamOptions, Violation,
};
use crate::runtime::protocol::Protocol;
use crate::runtime::protocol::planted::Bug;
use crate::source::Source;
use crate::types;
use crate::value::Size;

pub(super) const SPEC: &str = "validity Range input u64
    rule honest: min(proposals) <= decision <= max(proposals) decide median(vector)";

const SUM: &str = "validity Sum input u8 output Int
    decide median(vector) + match previous { Some(last) => last, None => 0 }";

fn simulator(n: usize, t: usize, options: Options) -> Simulator {
    let faults = if options.stakes == Stakes::Unit { "" } else { " faults by stake" };
    simulator_of(&format!("{SPEC}{faults}"), n, t, options)
}

pub(super) fn simulator_of(spec: &str, n: usize, t: usize, options: Options) -> Simulator {
    let spec = types::check(&Source::new("spec.val", spec)).unwrap().spec;
    let lambda = spec.decide.clone().unwrap();
    Simulator::new(Model::new(spec, Size::new(n, t).unwrap(), lambda).unwrap(), options).unwrap()
}

/// Asserts that some seed breaks `invariant` with the bug, and nothing without it.
#[track_caller]
fn assert_caught(bug: Bug, protocol: Protocol, adversary: Adversary, invariant: &str) {
    assert_caught_with(bug, Options { protocol, adversary, ..Options::default() }, invariant);
}

#[track_caller]
fn assert_caught_with(bug: Bug, options: Options, invariant: &str) {
    let (n, t) = if options.stakes == Stakes::Unit { (4, 1) } else { (100, 33) };
    assert_caught_by(bug, &simulator(n, t, options), invariant);
}

#[track_caller]
fn assert_caught_by(bug: Bug, simulator: &Simulator, invariant: &str) {
    let violation = |seed| simulator.run(seed, Detail::Nothing).unwrap().violation;
    let breaks = |&seed: &u64| violation(seed).is_some_and(|found| found.invariant() == invariant);
    let seed = bug.plant(|| (0..1000).find(breaks)).expect("no seed finds the bug");
    println!("{bug:?}: seed {seed}");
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
fn a_quorum_that_counts_heads_forks_or_stalls_under_random_stakes() {
    for (protocol, invariant) in [(Protocol::Quad, "agreement"), (Protocol::Dbft, "termination")] {
        let options = Options { protocol, stakes: Stakes::Drawn, ..Options::default() };
        assert_caught_with(Bug::CountsHeads, options, invariant);
    }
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

fn in_stream(adversary: Adversary, is_live: bool) -> Options {
    let stream = Some(StreamOptions { instances: 8, is_live, window: None });
    Options { adversary, stream, ..Options::default() }
}

#[test]
fn a_store_that_leaves_out_a_sync_or_refuses_a_torn_append_loses_its_state() {
    for bug in [Bug::UnsyncedAppend, Bug::UnsyncedCheckpoint, Bug::UnsyncedName, Bug::HoleIsDamage]
    {
        assert_caught_with(bug, in_stream(Adversary::Restart, false), "durability");
    }
}

#[test]
fn a_stream_shows_what_a_single_instance_does() {
    assert_caught_with(Bug::NoReplay, in_stream(Adversary::Restart, false), "consistency");
    let equivocation = in_stream(Adversary::Equivocate, false);
    assert_caught_with(Bug::QuorumOneTooSmall, equivocation, "agreement");
}

#[test]
fn a_node_that_believes_one_peer_skips_decisions() {
    for adversary in [Adversary::CatchUp, Adversary::Window] {
        assert_caught_with(Bug::GullibleCatchUp, in_stream(adversary, true), "history");
    }
}

#[test]
fn waiting_for_an_absent_leader_in_each_window_is_too_slow() {
    let stream = Some(StreamOptions { instances: 100, is_live: false, window: Some(4) });
    let options = Options { stream, ..in_stream(Adversary::Silent, false) };
    assert_caught_with(Bug::NoSuspicion, options, "rate");
}

#[test]
fn a_live_cluster_that_trusts_one_member_is_hurried_or_misdated() {
    assert_caught_with(Bug::GullibleCadence, in_stream(Adversary::Time, true), "rate");
    assert_caught_with(Bug::LatestTime, in_stream(Adversary::Time, true), "time");
}

#[test]
fn a_live_node_that_ignores_the_age_of_its_value_proposes_a_stale_one() {
    assert_caught_with(Bug::NoMaxAge, in_stream(Adversary::Restart, true), "freshness");
}

#[test]
fn a_node_that_takes_one_members_word_for_the_previous_decision_is_misled() {
    for protocol in [Protocol::Quad, Protocol::Dbft, Protocol::Compact] {
        let single = Options { protocol, adversary: Adversary::Extreme, ..Options::default() };
        assert_caught_by(Bug::FirstPrevious, &simulator_of(SUM, 4, 1, single), "previous");
    }
    let stream = simulator_of(SUM, 4, 1, in_stream(Adversary::Time, true));
    assert_caught_by(Bug::GulliblePrevious, &stream, "previous");
}

#[test]
fn the_first_view_needs_its_lock_and_only_while_it_lasts() {
    assert_caught(Bug::NoFirstLock, Protocol::Quad, Adversary::Equivocate, "agreement");
    assert_caught(Bug::LateFirstLock, Protocol::Quad, Adversary::All, "consistency");
}

#[test]
fn a_hidden_lock_that_is_never_announced_holds_up_correct_leaders() {
    let (adversary, network) = (Adversary::HiddenLock, Some(NetworkKind::Fast));
    let simulator = simulator(7, 1, Options { adversary, network, ..Options::default() });
    assert_caught_by(Bug::SilentFirstLock, &simulator, "termination");
}

#[test]
fn a_record_cannot_wait_as_a_decision_does() {
    assert_caught_with(Bug::DeferredRecord, in_stream(Adversary::Restart, false), "consistency");
}

#[test]
fn a_turn_that_sends_before_it_syncs_contradicts_itself_after_a_crash() {
    assert_caught_with(Bug::SendBeforeSync, in_stream(Adversary::Restart, false), "consistency");
}

#[test]
fn a_leader_that_gathers_without_end_is_held_up_by_one_member() {
    let gather = Some(std::time::Duration::from_millis(40));
    let options = Options { gather, ..in_stream(Adversary::Selective, true) };
    let simulator = simulator_of(&format!("{SPEC} quorum n - t"), 4, 1, options);
    assert_caught_by(Bug::EndlessGathering, &simulator, "termination");
}

#[test]
fn a_node_that_skips_to_the_front_leaves_one_fault_enough_to_stall_the_cluster() {
    let options = in_stream(Adversary::Absence, true);
    let with_previous = simulator_of(SUM, 4, 1, options.clone());
    assert_caught_by(Bug::SkipToFront, &with_previous, "termination");
    let dbft = Options { protocol: Protocol::Dbft, ..options };
    assert_caught_with(Bug::SkipToFront, dbft, "termination");
}
