//! What it costs to pass over a leader of `quad`.

use super::*;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::quad::leader;
use crate::sim::workload::Feeder;

/// The instances up to `last` that this node was to lead, and that a later view decided.
fn passed_over(script: &Script, node: usize, last: u64) -> Vec<u64> {
    let members = script.world.scenario.roles.len();
    let view = |instance| script.world.audit.decision(instance).commit.as_ref().unwrap().view;
    (1..=last).filter(|&it| leader(it, 0, members).index() == node && view(it) > 0).collect()
}

fn with_role(mut plan: Plan, node: usize, behaviour: Adversary) -> Plan {
    plan.scenario.roles[node] = Role::Faulty(behaviour);
    plan.scenario.arrange_links();
    plan
}

#[test]
fn a_late_member_costs_at_most_seven_deltas_more_than_an_absent_one() {
    const INSTANCES: u64 = 200;
    let plan = || Plan::new(Protocol::Quad, 4, Limits { window: 8, ..LIMITS }, false);
    for node in 0..4 {
        let mut late = with_role(plan(), node, Adversary::Late).start();
        let mut absent = plan().without(node).start();
        // Until then the absent member is not suspected.
        absent.run_for(300);
        late.decide_up_to(INSTANCES);
        absent.decide_up_to(INSTANCES);
        let extra = late.decided_at_ms(INSTANCES) + 300 - absent.decided_at_ms(INSTANCES);
        assert!(extra <= 700, "{extra} ms");
        assert!(passed_over(&late, node, INSTANCES).len() >= 50 - 7);
    }
}

/// P1 is the victim, and the last correct member is distant.
fn framed(members: usize, seed: u64) -> Script {
    let mut plan = Plan::new(Protocol::Quad, members, LIMITS, true);
    plan.workload().feeders = vec![Feeder { every: MILLISECOND, stall: 0..0, unix_ms: 0 }; members];
    let plan = if members == 7 { plan.without(6) } else { plan };
    let mut script = with_role(plan, members.min(6) - 1, Adversary::Frame).start_with_seed(seed);
    script.decide_up_to(70);
    script
}

#[test]
fn a_framed_leader_is_passed_over_once_at_most_and_never_with_a_timeout() {
    let mut most_without_pardon = 0;
    for (members, seed) in [4, 7].into_iter().flat_map(|n| (0..3).map(move |seed| (n, seed))) {
        let script = framed(members, seed);
        assert!(passed_over(&script, 0, 70).len() <= 1, "{members} {seed}");
        assert!(script.timeouts().iter().all(|count| *count == 0), "{members} {seed}");
        let unpardoned = Bug::NoPardon.plant(|| passed_over(&framed(members, seed), 0, 70).len());
        most_without_pardon = most_without_pardon.max(unpardoned);
    }
    assert!(most_without_pardon >= 5, "the attack no longer gets the leader passed over");
}

/// Two members say nothing, so every other one is needed in whichever view decides.
#[test]
fn nodes_that_differ_on_the_first_leader_stay_in_one_view() {
    let run = |objectors: &[usize]| {
        let mut script = Plan::new(Protocol::Quad, 7, LIMITS, false).without(5).without(6).start();
        script.feign_presence_among(5, 0..5);
        script.feign_presence_among(6, 0..5);
        objectors.iter().for_each(|&node| assert!(script.stream(node).ban(ProcessId::new(0), 1)));
        script.decide_up_to(1);
        (passed_over(&script, 0, 1).len(), script.decided_at_ms(1) < 100)
    };
    assert_eq!((run(&[1, 2]), run(&[1, 2, 3])), ((0, true), (1, true)));
    for objectors in [&[1, 2][..], &[1, 2, 3]] {
        assert_eq!(Bug::LoneObjection.plant(|| run(objectors)), (1, false));
    }
}

/// P7 is down, and P1, which leads after it, once timed out at four nodes. P6 keeps forgetting that.
#[test]
fn skipping_a_later_leader_that_is_well_again_costs_its_timeout_only_once() {
    let slow_instances = || {
        let mut script = Plan::new(Protocol::Quad, 7, LIMITS, false).without(6).start();
        script.run_for(300);
        (1..5).for_each(|node| assert!(script.stream(node).ban(ProcessId::new(0), 1)));
        let mut slow = Vec::new();
        for instance in 1..=28 {
            if instance % 7 == 2 {
                script.crash(5);
                script.start(5, instance);
                script.run_for(300);
            }
            let began = script.now();
            script.decide_up_to(instance);
            slow.extend((script.now() - began >= Duration::from_secs(1)).then_some(instance));
        }
        slow
    };
    assert_eq!(slow_instances(), [7]);
    assert_eq!(Bug::NoPardon.plant(slow_instances), [7, 14, 21, 28]);
}
