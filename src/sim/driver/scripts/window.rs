//! The window, retention, catching up, and leaders that are passed over.

use super::*;
use crate::runtime::protocol::Message;
use crate::runtime::stream::Status;
use crate::sim::world::Happening;

#[test]
fn t_plus_one_nodes_that_hand_over_keep_the_rest_from_going_on() {
    for protocol in PROTOCOLS {
        let mut script = Plan::of_four(protocol).start();
        (0..2).for_each(|node| script.stream(node).confine(1..3));
        script.decide_up_to(2);
        script.feed_up_to(6);
        script.run_for(5_000);
        assert_eq!(script.decided(), 2, "{protocol}");
        assert!(script.store(0).recent().records.keys().all(|&instance| instance < 3));
    }
}

#[test]
fn a_dead_leader_costs_no_timeouts() {
    let mut script = Plan::of_four(Protocol::Quad).without(0).start();
    (1..=20).for_each(|instance| script.decide_up_to(instance));
    assert_eq!(script.timeouts(), [0; 3]);
}

#[test]
fn a_connected_leader_that_says_nothing_costs_one_timeout() {
    let limits = Limits { window: 64, ..LIMITS };
    let mut script = Plan::new(Protocol::Quad, 4, limits, false).without(0).start();
    script.feign_presence(0);
    (1..=20).for_each(|instance| script.decide_up_to(instance));
    assert_eq!(script.timeouts(), [1; 3]);
}

#[test]
fn nodes_that_differ_on_a_leader_cause_no_more_timeouts() {
    let mut script = Plan::new(Protocol::Quad, 7, Limits { window: 32, ..LIMITS }, false).start();
    script.crash(0);
    script.feign_presence(0);
    script.decide_up_to(1);
    script.start(0, 1);
    script.decide_up_to(260);
    for forgetful in 1..=3 {
        script.crash(forgetful);
        script.start(forgetful, 261);
    }
    script.decide_up_to(540);
    assert_eq!(script.timeouts(), [0, 0, 0, 0, 1, 1, 1]);
}

#[test]
fn a_node_that_catches_up_does_not_slow_the_rest() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut script = Plan::of_four(protocol).start();
        script.crash(1);
        script.decide_up_to(100);
        let took = script.now();
        script.start(1, 1);
        script.decide_up_to(200);
        assert!(script.now() - took <= took + Duration::from_secs(1), "{protocol}");
    }
}

#[test]
fn only_the_window_and_the_retained_decisions_are_kept() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut script = Plan::new(protocol, 4, Limits { retain: 10, ..LIMITS }, false).start();
        script.feed_up_to(50);
        while script.next_delivery(0) <= 50 {
            script.step();
            let recent = script.store(0).recent();
            assert!(recent.records.len() <= 8 && recent.decisions.len() <= 10 + 8, "{protocol}");
        }
    }
}

#[test]
fn a_node_behind_all_retention_skips_only_what_it_is_told_to() {
    let mut plan = Plan::new(Protocol::Quad, 4, Limits { retain: 10, ..LIMITS }, false);
    plan.workload().is_attended = false;
    let mut script = plan.start();
    script.crash(3);
    script.decide_up_to(30);
    script.start(3, 1);
    script.run_for(1_000);
    assert_eq!((script.next_delivery(3), script.stream(3).left_behind()), (1, Some(31)));

    script.crash(3);
    script.start(3, 31);
    script.crash(0);
    script.decide_up_to(40);
}

#[test]
fn one_lying_peer_can_neither_decide_for_a_node_nor_move_its_window() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut script = Plan::of_four(protocol).without(3).start();
        script.decide_up_to(1);
        script.feign_presence(3);
        let (old, far) = (script.world.audit.decision(1).clone(), u64::MAX);
        script.tell(3, 0, Packet::Status(Status { oldest: far, live: far, limit: far, next: far }));
        script.tell(3, 0, Packet::Fetch { from: 0, until: far });
        for instance in (0..20).chain([far]) {
            script.tell(
                3,
                0,
                Packet::Protocol { instance, message: Message::decided(old.clone()) },
            );
        }
        script.run_for(200);
        assert_eq!((script.stream(0).status().next, script.stream(0).left_behind()), (2, None));
        script.decide_up_to(10);
    }
}

/// Its peers get their links to it one by one, so some still skip its view and the rest do not.
#[test]
fn a_leader_that_has_just_come_back_costs_no_timeout() {
    let mut script = Plan::of_four(Protocol::Quad).start();
    script.crash(0);
    script.run_for(500);
    script.start(0, 1);
    (1..3).for_each(|node| script.stream(node).disconnected(ProcessId::new(0)));
    script.run_for(200);
    script.feed_up_to(1);
    script.run_for(50);
    for node in 1..3 {
        script.world.schedule(script.world.now, node, Happening::Reconnect(ProcessId::new(0)));
    }
    script.run_for(450);
    assert_eq!((script.decided(), script.timeouts()), (1, vec![0; 4]));
}

/// One peer has forgotten what it lacks, one is gone, and `dbft` cannot believe the third alone.
#[test]
fn a_node_whose_history_too_few_peers_retain_can_rejoin_without_it() {
    let mut plan = Plan::new(Protocol::Dbft, 4, Limits { retain: 16, ..LIMITS }, false);
    plan.workload().is_attended = false;
    let mut script = plan.start();
    script.crash(3);
    script.decide_up_to(8);
    script.crash(1);
    script.driver.sites[1].limits = LIMITS;
    script.start(1, 9);
    script.decide_up_to(40);
    script.crash(2);
    script.start(3, 1);
    script.run_for(3_000);
    assert_eq!((script.next_delivery(3), script.stream(3).stranded()), (1, Some(41)));

    script.crash(3);
    script.start(3, 41);
    script.decide_up_to(50);
}
