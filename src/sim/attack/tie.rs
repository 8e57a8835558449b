//! Keeps `dbft`'s vote on a faulty proposal tied, with the help of the network but within δ.
//!
//! One correct node, the runner, delivers the proposal early and gets each round's `AUX` at once.
//! Every other node gets one `AUX` late. If the runner goes on without waiting, the faulty nodes
//! follow it, and the rest see `t + 1` ahead, drop their timers and take the other bit.

use super::{InstanceAttack, Means};
use crate::runtime::protocol::dbft::{BinaryMessage, Bits, DbftMessage, Round, deciding_bit};
use crate::runtime::protocol::{Message, ProcessId};

pub struct Tie {
    /// By subject, the highest round in which the runner has been seen.
    followed: Vec<Round>,
}

impl Tie {
    pub fn new(means: &Means<'_>) -> Self {
        Self { followed: vec![1; means.members()] }
    }
}

impl InstanceAttack for Tie {
    fn hear(&mut self, means: &mut Means<'_>, from: ProcessId, message: &Message) -> bool {
        let correct = means.correct();
        if let Message::Dbft(DbftMessage::Binary(subject, BinaryMessage::Estimate(next, _))) =
            *message
            && correct.first() == Some(&from)
            && !correct.contains(&subject)
            && next > self.followed[subject.index()]
        {
            self.followed[subject.index()] = next;
            let (round, bit) = (next - 1, deciding_bit(next - 1));
            for to in correct {
                for lure in [
                    BinaryMessage::Estimate(round, bit),
                    BinaryMessage::Aux(round, Bits::Both),
                    BinaryMessage::Estimate(next, bit),
                ] {
                    means.send(to, DbftMessage::Binary(subject, lure));
                }
            }
        }
        true
    }

    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, message: Message) {
        if matches!(message, Message::Dbft(DbftMessage::Broadcast(..))) {
            means.send(to, message);
        }
    }
}
