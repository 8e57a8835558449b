//! Members of unequal stakes.

use valc::runtime::crypto::{Fixed, Vote};
use valc::runtime::protocol::certificate::Certificate;
use valc::runtime::protocol::quad::{Phase, QuadMessage};
use valc::runtime::protocol::{DecisionError, SetupError, Vector};

use super::*;

/// A quorum is 67, so P1 and P2 are one, and no set without both is.
const TWO_WHALES: [u64; 6] = [40, 40, 5, 5, 5, 5];

fn committee(stakes: &[u64]) -> Committee {
    Committee::by_stake(stakes, Size::most_faults(Committee::total(stakes).unwrap())).unwrap()
}

fn cluster(protocol: Protocol, stakes: &[u64]) -> Result<Cluster, SetupError> {
    let committee = committee(stakes);
    let property = Least(Identity { is_by_stake: true, ..least(committee.size(), 0).0.clone() });
    let public = keys_of(&committee).0;
    Cluster::new(Arc::new(property), committee, protocol, [0; 32], public, Settings::default())
}

fn net(protocol: Protocol, stakes: &[u64]) -> Net {
    let member = |secret| Member::new(Arc::new(cluster(protocol, stakes).unwrap()), secret);
    let secrets = keys_of(&committee(stakes)).1;
    Net::of(secrets.into_iter().map(|secret| Arc::new(member(secret).unwrap())).collect(), 1)
}

#[test]
fn two_members_with_a_quorum_of_the_stake_decide_and_five_without_do_not() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        let mut whales = net(protocol, &TWO_WHALES).proposing(0..2);
        whales.deliver(|letter| letter.from < 2 && letter.to < 2);
        assert_eq!(whales.agreed(0..2).vector.entries().count(), 2);

        let mut rest = net(protocol, &TWO_WHALES).proposing([0, 2, 3, 4, 5]);
        rest.deliver(without(1));
        assert!(rest.decisions.iter().all(Option::is_none), "{protocol}");
    }
}

#[test]
fn stakes_that_fill_64_bits_overflow_nothing() {
    for protocol in [Protocol::Quad, Protocol::Dbft] {
        for stakes in [&[u64::MAX - 2, 1, 1][..], &[u64::MAX / 3; 3], &[u64::MAX]] {
            let mut net = net(protocol, stakes).proposing(0..stakes.len());
            net.deliver(all);
            let outcome = net.members[0].cluster().outcome(&net.agreed(0..stakes.len()));
            assert_eq!(outcome.unwrap().value, Value::int(100));
        }
    }
}

#[test]
fn a_certificate_needs_a_quorum_of_the_stake_that_it_was_signed_under() {
    let mut net = net(Protocol::Quad, &TWO_WHALES).proposing(0..6);
    net.deliver(all);
    let (decision, own) = (net.agreed(0..6), cluster(Protocol::Quad, &TWO_WHALES).unwrap());
    let rejected = Err(DecisionError::Signatures { instance: 1 });
    let commit = decision.commit.clone().unwrap();
    let statement = commit.statement(Phase::Commit, decision.vector.digest());
    let signed_by = |signers: &[usize]| {
        let sign = |&signer: &usize| (id(signer), net.members[signer].sign(1, &statement));
        let mut decision = decision.clone();
        decision.commit.as_mut().unwrap().certificate =
            Certificate::Signatures(signers.iter().map(sign).collect());
        decision
    };
    assert!(own.verify(1, &signed_by(&[2, 1, 0])).is_ok());
    for signers in [&[0, 2, 3, 4, 5][..], &[0, 0], &[0, 1, 2]] {
        assert_eq!(own.verify(1, &signed_by(signers)), rejected, "{signers:?}");
    }
    let redivided = cluster(Protocol::Quad, &[41, 39, 5, 5, 5, 5]).unwrap();
    assert_eq!(redivided.verify(1, &decision), rejected);

    let mut light = decision.clone();
    light.vector.0 = (0..6).map(|index| (index != 1).then(|| proposal(7))).collect();
    assert_eq!(own.outcome(&light), Err(DecisionError::VectorByStake { members: 6, quorum: 67 }));
}

#[test]
fn a_forged_vote_does_not_hold_up_the_quorum_that_came_after_it() {
    let mut net = net(Protocol::Quad, &TWO_WHALES).proposing(0..2);
    let is_vote = |letter: &Letter| matches!(letter.message, Message::Quad(QuadMessage::Vote(..)));
    let held = net.deliver(|letter| letter.from < 2 && letter.to < 2 && !is_vote(letter));
    let vote = held.iter().find(|it| is_vote(it) && it.from == 1).unwrap().message.clone();
    let Message::Quad(QuadMessage::Vote(phase, view, _)) = vote else { unreachable!() };
    net.tell(2, 0, QuadMessage::Vote(phase, view, Vote::Signature(Fixed([1; 64]))));
    net.tell(1, 0, vote);
    net.queue.extend(held.into_iter().filter(|letter| letter.from == 0));
    net.deliver(|letter| letter.from < 2 && letter.to < 2);
    net.agreed(0..2);
}

#[test]
fn the_time_of_a_decision_is_the_median_by_stake() {
    let live = cluster(Protocol::Quad, &TWO_WHALES).unwrap().live();
    let slots = [50, 60, 1, 2, 3, 4].map(|time| Some(proposal(7).at(time)));
    let vector = Vector(slots.into());
    assert_eq!(live.time(&Decision { vector, commit: None }), Some(50));
}

#[test]
fn an_epoch_is_one_view_longer_than_any_row_of_members_that_could_be_faulty() {
    for (stakes, turns) in [
        (&[1; 4][..], 2),
        (&[1; 100], 34),
        (&TWO_WHALES, 5),
        (&[5, 5, 40, 40, 5, 5], 5),
        (&[5, 40, 5, 5, 40, 5], 3),
        (&[40, 30, 30], 2),
        (&[50, 50], 1),
    ] {
        assert_eq!(Electorate::new(committee(stakes)).turns_to_correct(), turns, "{stakes:?}");
    }
}

#[test]
fn compact_takes_only_equal_stakes() {
    assert_eq!(cluster(Protocol::Compact, &TWO_WHALES).err(), Some(SetupError::UnequalStakes));
    let mut net = net(Protocol::Compact, &[25; 4]).proposing(0..3);
    net.run(without(3));
    assert_eq!(net.agreed(0..3).vector.entries().count(), 3);
}
