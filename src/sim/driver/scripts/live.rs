//! What a live cluster promises about time.

use super::*;
use crate::sim::workload::Feeder;

/// Each node gets a value every so many milliseconds, and its time of day is the run's own.
fn live(protocol: Protocol, retain: u64, feeders: [u64; 4]) -> Plan {
    let mut plan = Plan::new(protocol, 4, Limits { retain, ..LIMITS }, true);
    let feeder = |every| Feeder { every: every * MILLISECOND, stall: 0..0, unix_ms: 0 };
    plan.workload().feeders = feeders.map(feeder).into();
    plan
}

/// When each entry was proposed, by the clock of its node.
fn entry_times(script: &Script, instance: u64) -> Vec<Option<u64>> {
    let slots = script.world.audit.decision(instance).vector.0.iter();
    slots.map(|slot| slot.as_ref()?.time()).collect()
}

#[test]
fn values_stay_fresh_through_uneven_feeders_bad_lines_a_late_start_and_rolling_restarts() {
    const FEEDERS: [u64; 4] = [10, 170, 230, 700];
    const LIMIT_MS: u64 = 2_000;
    for protocol in PROTOCOLS {
        let mut plan = live(protocol, 1_000, FEEDERS);
        plan.workload().feeders[1].stall = 1_000 * MILLISECOND..1_600 * MILLISECOND;
        let mut script = plan.start();
        for node in [3, 0, 1, 2] {
            script.crash(node);
            script.run_for(2_100);
            script.start(node, 1);
            script.run_for(1_100);
        }
        let (feeders, mut previous) =
            (&script.world.scenario.workload.as_ref().unwrap().feeders, 0);
        for instance in 1..=script.decided() {
            let decided = script.decided_at_ms(instance);
            for (proposed, feeder) in entry_times(&script, instance).into_iter().zip(feeders) {
                let read = proposed.map(|ms| feeder.latest(0..ms * MILLISECOND).unwrap().1);
                let age = read.map_or(0, |read| decided - read / MILLISECOND);
                assert!(age <= LIMIT_MS, "{protocol} {instance}");
            }
            assert!(decided - previous <= LIMIT_MS, "{protocol} {instance}");
            previous = decided;
        }
        assert!(script.now().as_millis() as u64 - previous <= LIMIT_MS, "{protocol}");
    }
}

#[test]
fn instances_come_once_a_period_and_a_wrong_clock_does_not_move_their_time() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        for wrong in [0, 1 << 60] {
            let mut plan = live(protocol, 1_000, [10; 4]);
            let feeders = plan.workload().feeders.iter_mut();
            feeders.zip([wrong, 50_000, 60_000, 70_000]).for_each(|(it, ms)| it.unix_ms = ms);
            let mut script = plan.start();
            script.run_for(3_950);
            assert_eq!(script.decided(), 20, "{protocol}");
            for instance in 1..=20 {
                let decision = script.world.audit.decision(instance);
                let time = script.world.cast.cluster().time(decision).unwrap();
                let now = script.decided_at_ms(instance);
                assert!((now + 49_800..=now + 70_000).contains(&time), "{protocol}");
            }
            assert!((1..=20).any(|instance| entry_times(&script, instance)[0].is_some()));
        }
    }
}

#[test]
fn a_stale_value_is_not_proposed_but_the_next_fresh_one_is() {
    let mut plan = live(Protocol::Quad, 1_000, [10; 4]);
    plan.workload().feeders[2].stall = 1..3_010 * MILLISECOND;
    plan.workload().feeders[3].stall = 1..Time::MAX;
    let mut script = plan.start();
    script.run_for(3_000);
    // The last of them began when the first values were exactly as old as they may be.
    assert_eq!(script.decided(), 6);
    // The leader first waits 2δ for entries that are newer than those of P1 and P2.
    script.run_for(350);
    let resumed = entry_times(&script, 7);
    assert!(matches!(resumed[2..], [Some(3_010..=3_060), None]), "{resumed:?}");
}

#[test]
fn a_node_that_is_behind_all_retention_joins_the_current_instance() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut plan = live(protocol, 16, [10; 4]);
        plan.workload().is_attended = false;
        let mut script = plan.start();
        script.crash(3);
        script.run_for(6_000);
        script.start(3, 1);
        script.run_for(500);
        script.crash(0);
        let before = script.decided();
        script.run_for(2_000);
        assert!(script.decided() >= before + 8, "{protocol}");
    }
}
