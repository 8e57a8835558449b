//! How soon a decision is attested, and by whom when members lie or come back.

use super::*;
use crate::runtime::protocol::planted::Bug;
use crate::sim::attestation::SigningFault;
use crate::sim::workload::Feeder;
use crate::sim::{Simulator, Stakes};

const LAST: usize = 3;

fn plan(protocol: Protocol, network: NetworkKind) -> Plan {
    let options = Options { protocol, attests: true, network: Some(network), ..Options::default() };
    let mut plan = Plan::of_spec(SPEC, options, 4, LIMITS, true);
    plan.workload().feeders = vec![Feeder { every: MILLISECOND, stall: 0..0, unix_ms: 5_000 }; 4];
    plan
}

fn attested(script: &Script) -> u64 {
    script.world.audit.attestations.count() as u64
}

/// In `compact` one node decides a message ahead of the others, and so waits for two.
#[test]
fn where_each_message_takes_delta_a_line_comes_within_one_and_a_half_of_its_decision() {
    for protocol in PROTOCOLS {
        let mut script = plan(protocol, NetworkKind::Late).start();
        script.decide_up_to(3);
        let (mut waiting_since, mut waits) = ([None; 4], Vec::new());
        while waits.len() < 24 {
            script.step();
            for (node, since) in waiting_since.iter_mut().enumerate() {
                if script.stream(node).status().next > script.next_delivery(node) {
                    since.get_or_insert(script.world.now);
                } else {
                    waits.extend(since.take().map(|since| script.world.now - since));
                }
            }
        }
        let late = waits.iter().filter(|wait| **wait > DELTA * 3 / 2).count();
        let allowed = if protocol == Protocol::Compact { waits.len() / 4 } else { 0 };
        assert!(attested(&script) >= 6 && late <= allowed, "{protocol}: {waits:?}");
    }
}

#[test]
fn a_member_that_signs_a_wrong_root_is_muted_and_one_that_floods_or_withholds_costs_nothing() {
    for fault in [SigningFault::WrongRoot, SigningFault::Withhold, SigningFault::Flood] {
        let mut plan = plan(Protocol::Quad, NetworkKind::Fast);
        plan.scenario.roles[LAST] = Role::Faulty(Adversary::Extreme);
        plan.workload().signing_faults[LAST] = fault;
        let mut script = plan.start();
        script.decide_up_to(20);
        assert!(attested(&script) >= 20, "{fault:?}");
        assert!(script.decided_at_ms(20) < 20 * 200 + 1_500, "{fault:?}");
        let offences = script.stream(0).conduct(ProcessId::new(LAST)).offences;
        assert_eq!(offences > 0, fault == SigningFault::WrongRoot, "{fault:?}");
    }
}

/// Nobody remembers a signature then, and the others have no reason to sign the past again.
#[test]
fn a_node_that_replays_after_every_node_has_restarted_gets_its_attestations_again() {
    for protocol in PROTOCOLS {
        let mut script = plan(protocol, NetworkKind::Fast).start();
        script.decide_up_to(100);
        (0..4).for_each(|node| script.crash(node));
        (1..4).for_each(|node| script.join(node));
        script.start(0, 1);
        script.decide_up_to(105);
        assert_eq!(script.driver.sites[0].running.as_ref().unwrap().replica.unattested(), 0);
    }
}

#[test]
fn a_decision_with_an_old_entry_goes_out_unsigned_and_holds_up_no_other() {
    let run = || {
        let mut plan = plan(Protocol::Quad, NetworkKind::Fast).without(LAST);
        plan.workload().feeders[0].unix_ms = 0;
        let mut script = plan.start();
        script.feed_up_to(8);
        while script.decided() < 8 && script.world.audit.violation().is_none() {
            script.world.step(&mut script.driver);
        }
        script
    };
    let script = run();
    assert!(script.driver.sites[1].running.as_ref().unwrap().replica.unattested() >= 7);

    let planted = std::mem::ManuallyDrop::new(Bug::SignsStale.plant(run));
    assert_eq!(planted.world.audit.violation().unwrap().invariant(), "attestation");
}

fn under_attack(protocol: Protocol, stakes: Stakes) -> Simulator {
    let (faults, n, t) =
        if stakes == Stakes::Unit { ("", 4, 1) } else { ("faults by stake", 100, 33) };
    let stream = Some(StreamOptions { instances: 5, is_live: true, window: Some(2) });
    let options = Options { protocol, stakes, stream, attests: true, ..Options::default() };
    simulator_of(&format!("{SPEC} {faults}"), n, t, options)
}

#[test]
fn under_any_attack_one_root_is_attested_and_after_gst_every_fresh_decision() {
    let staked = (Protocol::Quad, Stakes::Drawn);
    for (protocol, stakes) in PROTOCOLS.map(|it| (it, Stakes::Unit)).into_iter().chain([staked]) {
        let simulator = under_attack(protocol, stakes);
        for seed in 0..12 {
            let run = simulator.run(seed, Detail::Nothing).unwrap();
            assert_eq!(run.violation, None, "{protocol}, seed {seed}");
        }
    }
}

#[test]
fn a_signature_that_is_not_checked_is_found() {
    let simulator = under_attack(Protocol::Quad, Stakes::Unit);
    let breaks = |seed| {
        let violation = simulator.run(seed, Detail::Nothing).unwrap().violation;
        violation.is_some_and(|found| found.invariant() == "attestation")
    };
    assert!(Bug::UncheckedSignature.plant(|| (0..100).any(breaks)));
}
