//! What a node skips once its peers have forgotten decisions, and what it fetches instead.

use super::*;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::stream::Status;
use crate::sim::workload::Feeder;

const SMALL: Limits = Limits { window: 2, retain: 8 };
const AWAY: usize = 2;

fn live(protocol: Protocol, members: usize) -> Plan {
    let mut plan = Plan::new(protocol, members, SMALL, true);
    plan.workload().feeders = vec![Feeder { every: MILLISECOND, stall: 0..0, unix_ms: 0 }; members];
    plan
}

/// The others decide 30 instances without it.
fn leave_behind(script: &mut Script) {
    script.crash(AWAY);
    script.decide_up_to(30);
}

#[test]
fn a_node_that_starts_at_the_current_instance_still_fetches_two_windows() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut script = live(protocol, 4).start();
        leave_behind(&mut script);
        script.run_for(60);
        script.join(AWAY);
        script.run_for(100);
        let Status { oldest, next, .. } = script.stream(AWAY).status();
        assert_eq!((oldest, next), (27, 31), "{protocol}");
    }
}

#[test]
fn a_node_that_wants_the_history_gets_all_that_its_peers_retain() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut script = live(protocol, 4).start();
        leave_behind(&mut script);
        script.run_for(60);
        let retained = script.stream(0).status().oldest;
        script.start(AWAY, 1);
        script.run_for(20);
        assert!(retained < 27 && script.world.audit.has_decided(AWAY, retained), "{protocol}");
    }
}

#[test]
fn nothing_is_skipped_that_a_connected_peer_offers() {
    let mut script = live(Protocol::Quad, 4).start();
    script.crash(0);
    script.driver.sites[0].limits.retain = 1_000;
    script.start(0, 1);
    leave_behind(&mut script);
    script.start(AWAY, 1);
    // It hears the two that have forgotten last.
    let status = script.stream(0).status();
    script.tell(0, AWAY, Packet::Status(status));
    script.decide_up_to(35);
    assert!((1..=35).all(|instance| script.world.audit.has_decided(AWAY, instance)));
}

#[test]
fn an_offer_that_is_never_made_good_holds_a_node_back_only_for_a_while() {
    let has_rejoined = |protocol| {
        let mut script = live(protocol, 7).without(5).without(6).start();
        script.decide_up_to(1);
        script.crash(AWAY);
        // Without it the others have no quorum, so a faulty member helps for a time.
        script.start(5, 1);
        script.decide_up_to(30);
        script.crash(5);
        script.start(AWAY, 2);
        for liar in [5, 6] {
            script.feign_presence_among(liar, AWAY..AWAY + 1);
            let status = Status { oldest: 1, live: 31, limit: 35, next: 31 };
            script.tell(liar, AWAY, Packet::Status(status));
        }
        script.run_for(3_000);
        script.next_delivery(AWAY) > 31
    };
    assert!(has_rejoined(Protocol::Quad) && has_rejoined(Protocol::Dbft));
    assert!(!Bug::EndlessPatience.plant(|| has_rejoined(Protocol::Quad)));
}
