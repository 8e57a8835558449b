use valc::runtime::protocol::dbft::{BinaryMessage, Bits, BroadcastStep, DbftMessage, Round};

use super::*;

fn about_p4(message: BinaryMessage) -> DbftMessage {
    DbftMessage::Binary(id(3), message)
}

/// `P1` alone, with `P2` and `P3` played by the test, so that every round is a tie.
fn tied_until(last: Round) -> Net {
    let mut net = Net::new(Protocol::Dbft, 4);
    for from in [1, 2] {
        net.tell(from, 0, DbftMessage::Broadcast(id(3), BroadcastStep::Ready, proposal(5)));
    }
    for round in 1..last {
        for from in [1, 2] {
            net.tell(from, 0, about_p4(BinaryMessage::Estimate(round, false)));
            net.tell(from, 0, about_p4(BinaryMessage::Estimate(round, true)));
            net.tell(from, 0, about_p4(BinaryMessage::Aux(round, Bits::Both)));
        }
        if round > 2 {
            assert_eq!(net.timers[0][0].0, (round - 2) * Settings::default().delta);
        }
        net.time_out([0, 0]);
    }
    net
}

fn rounds_of(messages: &[Message]) -> Vec<Round> {
    let round = |message: &Message| match message {
        Message::Dbft(DbftMessage::Binary(_, inner)) => inner.round(),
        _ => None,
    };
    let mut rounds: Vec<_> = messages.iter().filter_map(round).collect();
    rounds.dedup();
    rounds
}

#[test]
fn unanimous_instances_wait_for_no_timer_and_sign_nothing() {
    let mut net = Net::new(Protocol::Dbft, 4).proposing(1..4);
    net.deliver(without(0));
    net.agreed(1..4);
    assert!(net.timers.iter().all(Vec::is_empty));
    assert_eq!(net.members[1].cluster().signature_counts(), Default::default());
}

#[test]
fn a_node_that_falls_behind_is_sent_each_round_as_it_can_keep_it() {
    let mut net = tied_until(9);
    let mut reach =
        |round| rounds_of(&net.tell(3, 0, about_p4(BinaryMessage::Estimate(round, true))));
    assert_eq!(reach(1), [5]);
    assert_eq!(reach(1), [0; 0]);
    assert_eq!(reach(4), [6, 7, 8]);
    assert_eq!(reach(9), [9]);
}

#[test]
fn the_timers_of_a_round_that_others_have_left_are_skipped() {
    let mut net = tied_until(4);
    for from in [1, 2] {
        net.tell(from, 0, about_p4(BinaryMessage::Estimate(4, true)));
        net.tell(from, 0, about_p4(BinaryMessage::Estimate(4, false)));
        net.tell(from, 0, about_p4(BinaryMessage::Aux(4, Bits::Both)));
    }
    assert_eq!(net.tell(1, 0, about_p4(BinaryMessage::Estimate(5, true))), []);
    let replies = net.tell(2, 0, about_p4(BinaryMessage::Estimate(5, true)));
    assert!(rounds_of(&replies).contains(&5), "{replies:?}");
}

#[test]
fn a_round_is_left_before_its_timer_only_to_decide() {
    for bit in [false, true] {
        let mut net = tied_until(3);
        let mut replies = Vec::new();
        // `P3` coordinates this round.
        replies.extend(net.tell(2, 0, about_p4(BinaryMessage::Coordinator(3, bit))));
        for from in [1, 2] {
            replies.extend(net.tell(from, 0, about_p4(BinaryMessage::Estimate(3, bit))));
            replies.extend(net.tell(from, 0, about_p4(BinaryMessage::Aux(3, Bits::Only(bit)))));
        }
        assert_eq!(replies.contains(&about_p4(BinaryMessage::Done(bit)).into()), bit);
        assert_eq!(rounds_of(&replies), [3]);
        net.time_out([0]);
        let next: Message = about_p4(BinaryMessage::Estimate(4, bit)).into();
        assert_eq!(net.sent.iter().any(|letter| letter.message == next), !bit);
    }
}

#[test]
fn messages_of_future_rounds_take_bounded_memory() {
    let mut net = Net::new(Protocol::Dbft, 4).proposing(0..3);
    let ((), peak) = peak_memory(|| {
        for round in (0..10_000).chain([Round::MAX]) {
            for message in
                [BinaryMessage::Estimate(round, true), BinaryMessage::Aux(round, Bits::Both)]
            {
                let _ = net.instances[0].handle(Event::Message(id(3), about_p4(message).into()));
            }
        }
    });
    assert!(peak < 8192, "{peak} bytes");
    net.deliver(without(3));
    net.agreed(0..3);
}

#[test]
fn a_node_that_has_decided_stays_until_the_others_can_do_without_it() {
    let mut net = Net::new(Protocol::Dbft, 4).proposing(0..4);
    // `P4` leaves `P3` out and announces nothing. `P3` hears nothing at all for now.
    net.deliver(|letter| letter.to != 2 && !(letter.from == 3 && letter.message.is_decision()));
    let decision = net.agreed(0..2);
    assert!(!net.instances[0].is_finished() && !net.instances[1].is_finished());

    net.decisions[0] = None;
    net.restart(0);
    assert_eq!(net.decisions[0], Some(decision));
    net.reconnect();
    net.deliver(without(3));
    net.agreed(0..3);
    assert!(net.instances[..3].iter().all(Instance::is_finished));
}
