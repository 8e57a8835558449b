//! Which proposals a leader of `quad` waits for, and which it leaves out.

use super::*;
use crate::runtime::protocol::quad::leader;
use crate::sim::workload::Feeder;

const INSTANCES: u64 = 12;
const NOW_MS: u64 = 1_000_000;
const LAST: usize = 3;

/// Four live nodes whose clocks agree, and whose Λ takes longer vectors.
fn plan(gather_ms: Option<u64>) -> Plan {
    let options = Options { gather: gather_ms.map(Duration::from_millis), ..Options::default() };
    let mut plan = Plan::of_spec(&format!("{SPEC} quorum n - t"), options, 4, LIMITS, true);
    plan.workload().feeders = vec![Feeder { every: MILLISECOND, stall: 0..0, unix_ms: NOW_MS }; 4];
    plan
}

fn run(plan: Plan) -> Script {
    let mut script = plan.start();
    script.decide_up_to(INSTANCES);
    script
}

fn entries(script: &Script) -> Vec<usize> {
    let count = |instance| script.world.audit.decision(instance).vector.entries().count();
    (1..=INSTANCES).map(count).collect()
}

/// From the decision's `time` until it is decided, in milliseconds.
fn latencies(script: &Script) -> impl Iterator<Item = u64> {
    (1..=INSTANCES).map(|instance| {
        let time = script.world.cast.cluster().time(script.world.audit.decision(instance));
        NOW_MS + script.decided_at_ms(instance) - time.unwrap()
    })
}

fn oldest(script: &Script, instance: u64) -> u64 {
    script.world.cast.cluster().oldest(script.world.audit.decision(instance)).unwrap()
}

#[test]
fn a_leader_gathers_all_proposals_and_waits_no_longer_than_they_take() {
    assert_eq!(entries(&run(plan(None))), [3; 12]);
    let script = run(plan(Some(100)));
    assert_eq!(entries(&script), [4; 12]);
    assert!(latencies(&script).all(|ms| ms <= 30));
}

#[test]
fn a_member_that_is_down_is_not_waited_for() {
    let script = run(plan(Some(100)).without(LAST));
    // Its own first instance waits until it is suspected.
    assert!(latencies(&script).filter(|ms| *ms > 60).count() <= 1);
}

#[test]
fn a_connected_member_that_proposes_nothing_costs_the_wait_and_no_timeout() {
    for gather_ms in [40, 1_500] {
        let mut plan = plan(Some(gather_ms));
        plan.scenario.roles[LAST] = Role::Abstaining;
        let script = run(plan);
        assert!(latencies(&script).all(|ms| (gather_ms..=gather_ms + 30).contains(&ms)));
        assert_eq!((entries(&script), script.timeouts()), (vec![3; 12], vec![0; 4]));
    }
}

#[test]
fn one_liar_spoils_the_oldest_time_only_where_it_leads() {
    for gather_ms in [None, Some(40)] {
        let mut plan = plan(gather_ms);
        plan.scenario.roles[LAST] = Role::Faulty(Adversary::Extreme);
        plan.workload().feeders[LAST].unix_ms = 0;
        let script = run(plan);
        let is_spoiled = |instance: &u64| oldest(&script, *instance) < NOW_MS;
        let spoiled: Vec<_> = (1..=INSTANCES).filter(is_spoiled).collect();
        assert!(spoiled.iter().all(|&instance| leader(instance, 0, 4).index() == LAST));
        assert!(!spoiled.is_empty());
    }
}

#[test]
fn a_leader_that_cannot_do_without_an_old_entry_takes_it_after_two_deltas() {
    let mut plan = plan(None);
    plan.scenario.roles[LAST] = Role::Abstaining;
    plan.workload().feeders[0].unix_ms = 0;
    let script = run(plan);
    assert!((1..=INSTANCES).all(|instance| oldest(&script, instance) < NOW_MS));
    assert!((200..=230).contains(&latencies(&script).max().unwrap()));
    assert_eq!(script.timeouts(), [0; 4]);
}

/// P2's source is the only one that works at first, and its proposal cannot be taken back.
#[test]
fn a_proposal_that_has_waited_shows_in_the_oldest_time() {
    let mut plan = plan(None);
    for (node, until_ms) in [(0, 12_000), (2, 60_000), (3, 12_000)] {
        plan.workload().feeders[node].stall = 0..until_ms * MILLISECOND;
    }
    let mut script = plan.start();
    script.decide_up_to(1);
    let time = script.world.cast.cluster().time(script.world.audit.decision(1)).unwrap();
    assert!(time >= NOW_MS + 12_000 && oldest(&script, 1) <= NOW_MS + 50);
}
