//! A node that tries to split `dbft`'s broadcasts and binary votes.

use rand::RngExt as _;

use super::{InstanceAttack, Lie, Means};
use crate::runtime::protocol::dbft::{BinaryMessage, Bits, BroadcastStep, DbftMessage, Round};
use crate::runtime::protocol::{Decision, Electorate, Message, ProcessId, Proposal, Vector};

pub struct Liar {
    lie: Lie,
    /// What it passes off as a proposal: its own, or as a forger anyone's.
    substitute: Proposal,
    /// The highest round of each binary consensus in which it has pulled the sides apart.
    stirred: Vec<Round>,
}

impl Liar {
    pub fn new(lie: Lie, means: &mut Means<'_>) -> Self {
        let is_invalid = lie == Lie::Forge && means.rng.random();
        let substitute = if is_invalid { means.invalid_proposal() } else { means.valid_proposal() };
        Self { lie, substitute, stirred: vec![0; means.members()] }
    }

    fn send(&self, means: &mut Means<'_>, to: ProcessId, message: impl Into<Message>) {
        let copies = if self.lie == Lie::Duplicate {
            means.electorate().size().quorum().min(means.members())
        } else {
            1
        };
        let message = message.into();
        (0..copies).for_each(|_| means.send(to, message.clone()));
    }

    /// Backs a different bit before each side, in every way that a round allows.
    fn stir(&self, means: &mut Means<'_>, subject: ProcessId, round: Round) {
        let flip = means.rng.random::<bool>();
        for to in means.correct() {
            let bit = means.side_of(to) != flip;
            let mut messages = vec![
                BinaryMessage::Estimate(round, bit),
                BinaryMessage::Coordinator(round, bit),
                BinaryMessage::Aux(round, Bits::Only(bit)),
            ];
            messages
                .extend(means.rng.random::<bool>().then_some(BinaryMessage::Estimate(round, !bit)));
            messages.extend((round == 1).then_some(BinaryMessage::Done(bit)));
            for message in messages {
                self.send(means, to, DbftMessage::Binary(subject, message));
            }
        }
    }
}

impl InstanceAttack for Liar {
    fn hear(&mut self, means: &mut Means<'_>, _: ProcessId, message: &Message) -> bool {
        if let Message::Dbft(DbftMessage::Binary(subject, inner)) = message
            && let Some(round) = inner.round()
            && round > self.stirred[subject.index()]
        {
            self.stirred[subject.index()] = round;
            self.stir(means, *subject, round);
        }
        !message.is_decision()
    }

    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, message: Message) {
        let Message::Dbft(DbftMessage::Broadcast(origin, step, proposal)) = message else { return };
        let substitutes = self.lie == Lie::Forge || (origin == means.me && means.side_of(to));
        let proposal = if substitutes { self.substitute.clone() } else { proposal };
        if step != BroadcastStep::Send {
            // Who delivers when decides the inputs of the binary consensus, so it helps only some.
            if origin != means.me && means.rng.random() {
                self.send(means, to, DbftMessage::Broadcast(origin, step, proposal));
            }
            return;
        }
        for step in [BroadcastStep::Send, BroadcastStep::Echo, BroadcastStep::Ready] {
            self.send(means, to, DbftMessage::Broadcast(origin, step, proposal.clone()));
        }
        let (electorate, n) = (means.electorate(), means.members());
        let entries = electorate.fewest(electorate.all(), Electorate::is_quorum).unwrap_or(n);
        let slots = (0..n).map(|at| (at < entries).then(|| proposal.clone()));
        let made_up = Decision { vector: Vector(slots.collect()), commit: None };
        self.send(means, to, Message::Decided(made_up));
        if self.lie == Lie::Forge {
            let victim = ProcessId::new(means.rng.random_range(0..n));
            means.send(to, DbftMessage::Broadcast(victim, BroadcastStep::Send, proposal));
        }
    }
}
