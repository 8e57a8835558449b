use valc::runtime::protocol::SignedVector;
use valc::runtime::protocol::quad::{Candidate, Phase, QuadMessage};

use super::*;

/// A valid candidate that leaves out `P1`, which `P1` as the first leader never does.
fn rival(net: &Net) -> Candidate {
    let signed = |node: usize| {
        let proposal = proposal(100 + node);
        let signature = net.members[node].sign(1, &proposal.statement());
        (proposal, signature)
    };
    let slots = [None, Some(signed(1)), Some(signed(2)), Some(signed(3))];
    let slots = slots.iter().map(|slot| slot.as_ref().map(|(value, signature)| (value, signature)));
    Candidate::Signed(SignedVector::from_slots(slots))
}

fn votes_in(phase: Phase) -> impl Fn(&Letter) -> bool {
    move |letter| matches!(letter.message, Message::Quad(QuadMessage::Vote(cast, ..)) if cast == phase)
}

#[test]
fn a_restarted_node_keeps_its_first_proposal() {
    for protocol in PROTOCOLS {
        let mut net = Net::new(protocol, 4).proposing(0..3);
        net.queue.clear();
        for node in 0..3 {
            net.restart(node);
            assert!(net.feed(node, Event::Propose(proposal(7))).messages.is_empty());
        }
        net.run(all);
        let outcome = net.members[0].cluster().outcome(&net.agreed(0..4)).unwrap();
        assert_eq!(outcome.value, Value::int(100), "{protocol}");
    }
}

#[test]
fn a_restarted_node_repeats_its_vote_and_casts_no_other() {
    let mut net = Net::new(Protocol::Quad, 4).proposing(0..4);
    let lost = net.deliver(|letter| !votes_in(Phase::Prepare)(letter));
    let vote = &lost.iter().find(|letter| letter.from == 2).unwrap().message;
    let second = QuadMessage::Propose(0, rival(&net));
    net.restart(2);
    assert!(net.queue.iter().any(|letter| letter.message == *vote));
    assert_eq!(net.tell(0, 2, second.clone()), []);
    assert_eq!(Net::new(Protocol::Quad, 4).tell(0, 2, second).len(), 1, "a new node votes for it");
}

#[test]
fn a_lock_outlives_a_restart() {
    for (stop_at, votes) in [(Phase::Prepare, 1), (Phase::Commit, 0)] {
        let mut net = Net::new(Protocol::Quad, 4).proposing(0..4);
        net.deliver(|letter| !votes_in(stop_at)(letter));
        net.time_out([2]);
        net.restart(2);
        let fresh = QuadMessage::Propose(1, rival(&net));
        assert_eq!(net.tell(1, 2, fresh).len(), votes, "{stop_at:?}");
    }
}

#[test]
fn a_restarted_leader_counts_its_own_vote_again() {
    for protocol in [Protocol::Quad, Protocol::Compact] {
        for phase in [Phase::Prepare, Phase::Precommit, Phase::Commit] {
            // With `P4` dead, there is no quorum without the leader's vote.
            let mut net = Net::new(protocol, 4).proposing(0..3);
            net.run(|letter| without(3)(letter) && !votes_in(phase)(letter));
            net.restart(0);
            net.reconnect();
            net.deliver(without(3));
            assert_eq!(net.agreed(0..3).commit.unwrap().view, 0);
        }
    }
}

#[test]
fn whatever_is_lost_is_sent_again_without_a_timeout() {
    for (protocol, stride) in [(Protocol::Quad, 1), (Protocol::Dbft, 5), (Protocol::Compact, 6)] {
        let members = members(protocol, 4);
        for delivered in (0..).step_by(stride) {
            let mut net = Net::of(members.clone(), 1).proposing(0..3);
            let count = std::cell::Cell::new(0);
            net.run(|letter| without(3)(letter) && count.replace(count.get() + 1) < delivered);
            // From the first decision on, it is the driver that answers for a finished instance.
            if net.decisions.iter().any(Option::is_some) {
                break;
            }
            net.reconnect();
            net.run(without(3));
            net.agreed(0..3);
        }
    }
}

#[test]
fn an_absent_node_catches_up_from_decisions_alone() {
    for (protocol, needed) in [(Protocol::Quad, 1), (Protocol::Dbft, 2), (Protocol::Compact, 1)] {
        let mut net = Net::new(protocol, 4).proposing(0..3);
        net.run(without(3));
        assert!(net.instances[..3].iter().all(Instance::is_finished));
        let decision = net.agreed(0..3);
        for from in 0..needed {
            assert_eq!(net.decisions[3], None);
            net.tell(from, 3, Message::decided(decision.clone()));
            net.tell(from, 3, Message::decided(decision.clone()));
        }
        net.agreed(0..4);
    }
}
