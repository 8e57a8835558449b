//! Lets one correct node alone lock in the first view of `quad`, and then leaves the others to
//! decide with it.

use super::{InstanceAttack, Means};
use crate::runtime::protocol::quad::{Phase, QuadMessage};
use crate::runtime::protocol::{Electorate, Message, ProcessId};

pub struct HiddenLock {
    /// The faulty processes, the victim, and just enough others to make a quorum.
    audience: Vec<ProcessId>,
    /// The last correct process, whose own turn to lead is far off.
    victim: Option<ProcessId>,
}

impl HiddenLock {
    pub fn new(means: &Means<'_>) -> Self {
        let correct = means.correct();
        let mut audience: Vec<_> = means.faulty().chain(correct.iter().rev().copied()).collect();
        let quorum = means.electorate().fewest(audience.iter().copied(), Electorate::is_quorum);
        audience.truncate(quorum.unwrap_or(0));
        Self { audience, victim: correct.last().copied() }
    }
}

impl InstanceAttack for HiddenLock {
    fn hear(&mut self, _: &mut Means<'_>, _: ProcessId, message: &Message) -> bool {
        !message.is_decision()
    }

    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, message: Message) {
        let passes = match &message {
            Message::Quad(QuadMessage::Propose(0, _)) => self.audience.contains(&to),
            Message::Quad(QuadMessage::Vote(Phase::Prepare, 0, _)) => Some(to) == self.victim,
            Message::Quad(QuadMessage::NewView(view @ 1.., _)) => {
                return means.send(to, QuadMessage::NewView(*view, None));
            }
            Message::Quad(QuadMessage::EpochCompleted(..) | QuadMessage::EnterEpoch(..)) => true,
            // Without the faulty proposals, later leaders have another vector.
            _ => false,
        };
        if passes {
            means.send(to, message);
        }
    }
}
