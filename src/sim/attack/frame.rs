//! Makes a correct leader of `quad` seem slow, and its replacement slower still. The network has a
//! distant member, for whom the others must wait whenever the faulty hold back.

use rand::RngExt as _;

use super::{Attack, Means};
use crate::runtime::protocol::quad::{QuadMessage, leader};
use crate::runtime::protocol::{Message, ProcessId};
use crate::runtime::stream::Packet;

pub struct Frame {
    victim: Option<ProcessId>,
    /// Whether it helps in the victim's own view, so that only the victim's vector is late.
    is_sly: bool,
}

impl Frame {
    pub fn new(means: &mut Means<'_>) -> Self {
        Self { victim: means.correct().first().copied(), is_sly: means.rng.random() }
    }
}

impl Attack for Frame {
    fn hear(&mut self, _: &mut Means<'_>, _: ProcessId, _: &Packet) -> bool {
        true
    }

    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, packet: Packet) {
        let Packet::Protocol { instance, message } = &packet else { return means.post(to, packet) };
        if Some(leader(*instance, 0, means.members())) != self.victim {
            return means.post(to, packet);
        }
        let passes = match message {
            Message::Proposal(..) => {
                means.instance = *instance;
                means.send(to, QuadMessage::NewView(0, None));
                self.is_sly && Some(to) != self.victim
            }
            Message::Quad(QuadMessage::Vote(_, 0, _)) => self.is_sly,
            _ => false,
        };
        if passes {
            means.post(to, packet);
        }
    }
}
