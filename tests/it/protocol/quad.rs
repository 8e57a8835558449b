use valc::runtime::crypto::{Digest, Fixed, Vote};
use valc::runtime::protocol::certificate::Statement;
use valc::runtime::protocol::quad::{Candidate, Phase, QuadMessage};
use valc::runtime::protocol::{Batch, SignedVector, Vector};

use super::*;

fn is_vote(letter: &Letter) -> bool {
    matches!(letter.message, Message::Quad(QuadMessage::Vote(..)))
}

fn deciding_view(net: &Net, nodes: impl IntoIterator<Item = usize>) -> u64 {
    net.agreed(nodes).commit.unwrap().view
}

#[test]
fn the_first_view_decides_in_four_message_delays() {
    let mut net = Net::new(Protocol::Quad, 7).proposing(0..7);
    for _delay in 0..4 {
        assert!(net.decisions.iter().all(Option::is_none));
        for Letter { from, to, message } in std::mem::take(&mut net.queue) {
            net.tell(from, to, message);
        }
    }
    assert_eq!(deciding_view(&net, 0..7), 0);
}

/// `P3` and `P4` stand for those: their votes go to the leader alone, each after its certificate.
#[test]
fn a_leader_falls_back_on_three_phases_for_nodes_of_the_first_release() {
    let mut net = Net::new(Protocol::Quad, 4).proposing(0..4);
    let as_released = |phases: &'static [Phase]| {
        move |letter: &Letter| match letter.message {
            Message::Quad(QuadMessage::Vote(phase, ..)) if letter.from >= 2 => {
                letter.to == 0 && phases.contains(&phase)
            }
            Message::Quad(QuadMessage::Vote(..)) => letter.to < 2,
            _ => true,
        }
    };
    net.deliver(as_released(&[Phase::Prepare]));
    let _ = net.feed(0, Event::Timer(Timer::Fallback));
    let is_last = |letter: &Letter| {
        matches!(letter.message, Message::Quad(QuadMessage::Certified(Phase::Precommit, _)))
    };
    let held = net.deliver(|letter| !is_last(letter) && as_released(&[Phase::Precommit])(letter));
    assert!(net.decisions.iter().all(Option::is_none));
    net.queue.extend(held.into_iter().filter(is_last));
    net.deliver(as_released(&[Phase::Commit]));
    assert_eq!(deciding_view(&net, 0..4), 0);
}

#[test]
fn a_dead_leader_costs_one_view() {
    let mut net = Net::new(Protocol::Quad, 4).proposing(1..4);
    net.deliver(without(0));
    assert_eq!(net.timers[1], [(10 * Settings::default().delta, Timer::View(0))]);
    assert_eq!(net.feed(1, Event::Timer(Timer::View(0))).timed_out, Some(id(0)));
    net.time_out(2..4);
    net.deliver(without(0));
    assert_eq!(deciding_view(&net, 1..4), 1);
}

#[test]
fn a_suspected_leader_costs_no_timeout() {
    let mut net = Net::new(Protocol::Quad, 4).proposing(1..4);
    for node in 1..4 {
        let _ = net.feed(node, Event::Suspect(id(0)));
    }
    net.deliver(without(0));
    assert_eq!(deciding_view(&net, 1..4), 1);
}

#[test]
fn a_node_that_alone_skips_a_view_waits_for_the_others() {
    let mut net = Net::new(Protocol::Quad, 4).proposing(1..4);
    let _ = net.feed(3, Event::Suspect(id(0)));
    net.deliver(without(0));
    net.time_out(1..4);
    net.deliver(without(0));
    assert_eq!(deciding_view(&net, 1..4), 1);
}

#[test]
fn slow_broadcast_does_not_wait_for_a_suspected_process() {
    let delta = Settings::default().delta;
    let mut net = Net::new(Protocol::Compact, 4).proposing(1..4);
    net.deliver(without(0));
    assert_eq!((net.timers[1][0].0, net.timers[2][0].0), (4 * delta, 16 * delta));
    assert_eq!(net.feed(1, Event::Suspect(id(0))).timers[0].0, delta);
}

#[test]
fn slow_broadcast_never_wraps_its_wait() {
    let mut net = Net::new(Protocol::Compact, 22).proposing(0..22);
    net.deliver(|letter| letter.to == 21 && matches!(letter.message, Message::Proposal(..)));
    assert_eq!(net.timers[21][0].0, Duration::from_nanos(u64::MAX));
}

#[test]
fn delta_doubles_with_each_epoch() {
    let delta = Settings::default().delta;
    let mut net = Net::new(Protocol::Quad, 4).proposing(0..4);
    let no_commit = |letter: &Letter| {
        !matches!(letter.message, Message::Quad(QuadMessage::Vote(Phase::Commit, ..)))
    };
    for _view in 0..2 {
        net.deliver(no_commit);
        net.time_out(0..4);
    }
    net.deliver(no_commit);
    assert_eq!(net.timers[0], [(2 * delta, Timer::Epoch(1))]);
    net.time_out(0..4);
    assert_eq!(net.timers[0], [(20 * delta, Timer::View(2))]);
    net.deliver(all);
    assert_eq!(deciding_view(&net, 0..4), 2);
}

#[test]
fn duplicate_and_bad_votes_neither_count_nor_block() {
    for protocol in [Protocol::Quad, Protocol::Compact] {
        let mut net = Net::new(protocol, 4).proposing(0..4);
        let votes = net.run(|letter| !is_vote(letter));
        let of = |from| votes.iter().find(|letter| letter.from == from).unwrap().message.clone();
        let bad = net.members[3].vote(1, &Statement::Vote(Phase::Prepare, 0, Digest::default()));
        for _ in 0..3 {
            assert_eq!(net.tell(1, 0, of(1)), []);
            assert_eq!(net.tell(3, 0, QuadMessage::Vote(Phase::Prepare, 0, bad.clone())), []);
        }
        let replies = net.tell(2, 0, of(2));
        let [Message::Quad(reply)] = &replies[..] else { panic!("{replies:?}") };
        assert!(matches!(
            reply,
            QuadMessage::Certified(Phase::Prepare, _) | QuadMessage::Vote(Phase::Commit, ..)
        ));
        net.queue.extend(votes);
        net.deliver(all);
        net.agreed(0..4);
    }
}

#[test]
fn a_decision_that_the_leader_tells_one_node_reaches_all() {
    use valc::runtime::protocol::compact::CompactMessage::Committed;
    for protocol in [Protocol::Quad, Protocol::Compact] {
        let mut net = Net::new(protocol, 4).proposing(0..4);
        net.run(|letter| {
            let decides =
                matches!(letter.message, Message::Decided(_) | Message::Compact(Committed(..)));
            !(decides && letter.from == 0 && letter.to != 1)
        });
        net.agreed(1..4);
    }
}

#[test]
fn messages_of_future_views_and_epochs_take_bounded_memory() {
    let mut net = Net::new(Protocol::Quad, 4).proposing(0..3);
    let vote = Vote::Signature(Fixed([0; 64]));
    let ((), peak) = peak_memory(|| {
        for future in 1..10_000 {
            for message in [
                QuadMessage::NewView(future, None),
                QuadMessage::Vote(Phase::Prepare, future, vote.clone()),
                QuadMessage::EpochCompleted(future, vote.clone()),
            ] {
                let _ = net.instances[0].handle(Event::Message(id(3), message.into()));
            }
        }
    });
    assert!(peak < 8192, "{peak} bytes");
    net.deliver(without(3));
    net.agreed(0..3);
}

#[test]
fn a_vector_of_the_wrong_length_is_not_kept_for_its_view() {
    let mut net = Net::new(Protocol::Quad, 4);
    let usage = allocation_counter::measure(|| {
        let vector = Vector(vec![None; 100_000].into());
        let candidate = Candidate::Signed(SignedVector { vector, signatures: [].into() });
        net.tell(1, 0, QuadMessage::Propose(1, candidate));
    });
    assert_eq!(usage.bytes_current, 0);
}

#[test]
fn no_signature_is_checked_twice_or_where_the_link_vouches() {
    let mut net = Net::new(Protocol::Quad, 4).proposing(0..4);
    while let Some(Letter { from, to, message }) = net.queue.pop_front() {
        net.tell(from, to, message.clone());
        net.tell(from, to, message);
    }
    net.agreed(0..4);
    let counts = |node: usize| net.members[node].cluster().signature_counts();
    assert!((0..4).all(|node| counts(node).signed == 3));
    // Each checks two others' votes in each phase, and the leader two proposals as well.
    assert_eq!([0, 1, 2, 3].map(|node| counts(node).verified), [6, 4, 4, 4]);
}

#[test]
fn a_quorum_that_arrives_over_several_batches_is_checked_once() {
    let mut net = Net::new(Protocol::Quad, 4).proposing(0..4);
    while let Some(Letter { from, to, message }) = net.queue.pop_front() {
        let mut batch = Batch::default();
        net.instances[to].gather(id(from), &message, &mut batch);
        batch.verify(net.members[to].cluster());
        net.tell(from, to, message);
    }
    net.agreed(0..4);
    assert_eq!(net.members[0].cluster().signature_counts().verified, 6);
}

#[test]
fn a_voter_that_has_disagreed_with_a_leader_spoils_no_more_batches() {
    let members = members(Protocol::Quad, 4);
    let wrong =
        QuadMessage::Vote(Phase::Prepare, 0, members[3].vote(1, &Statement::EpochCompleted(0)));
    let checks_in = |number| {
        let mut net = Net::of(members.clone(), number).proposing(0..3);
        let held = net.deliver(|letter| !is_vote(letter));
        let right = held.into_iter().filter(|it| it.to == 1 && it.from != 3);
        let mut votes = vec![(3, Message::from(wrong.clone()))];
        votes.extend(right.map(|letter| (letter.from, letter.message)));
        let (cluster, mut batch) = (members[1].cluster(), Batch::default());
        let before = cluster.signature_counts().verified;
        votes.iter().for_each(|(from, vote)| net.instances[1].gather(id(*from), vote, &mut batch));
        batch.verify(cluster);
        let in_batch = cluster.signature_counts().verified - before;
        let steps =
            votes.into_iter().map(|(from, vote)| net.feed(1, Event::Message(id(from), vote)));
        let steps: Vec<Step> = steps.collect();
        assert!(steps.iter().all(|step| step.offences.is_empty()));
        assert!(steps.iter().any(|step| !step.records.is_empty()), "it has not locked");
        (in_batch, cluster.signature_counts().verified - before - in_batch)
    };
    // The second time only the wrong vote is checked outside the batch.
    assert_eq!([1, 5].map(checks_in), [(2, 5), (2, 2)]);
}

#[test]
fn a_batch_checks_ahead_for_many_instances_and_a_bad_one_trusts_nothing() {
    for is_spoiled in [false, true] {
        let members = members(Protocol::Quad, 4);
        let mut nets = [1, 5, 9].map(|number| Net::of(members.clone(), number).proposing(0..4));
        let mut decisions = nets.each_mut().map(|net| {
            net.deliver(without(3));
            net.agreed(0..3)
        });
        if is_spoiled {
            decisions[1].commit = decisions[0].commit.clone();
        }
        let mut batch = Batch::default();
        for (net, decision) in nets.iter().zip(&decisions) {
            net.instances[3].gather(id(0), &Message::decided(decision.clone()), &mut batch);
        }
        let cluster = members[3].cluster();
        batch.verify(cluster);
        assert_eq!(cluster.signature_counts().verified, 9);
        for (net, decision) in nets.iter_mut().zip(decisions) {
            net.tell(0, 3, Message::decided(decision));
        }
        assert_eq!(cluster.signature_counts().verified, if is_spoiled { 18 } else { 9 });
        assert_eq!(nets.map(|net| net.decisions[3].is_some()), [true, !is_spoiled, true]);
    }
}
