//! What faulty nodes do.
//!
//! Each runs an honest instance, whose traffic passes through an [`Attack`]. The attack can drop,
//! alter and invent messages, and sign as any faulty process.

mod leader;
mod liar;
mod means;
mod noise;
mod tie;

pub use means::Means;
pub use noise::overhear;

use super::Adversary;
use crate::runtime::protocol::{Message, ProcessId, Protocol};

pub trait Attack {
    /// Sees a message from a correct process. Returns whether the honest instance gets it too.
    fn hear(&mut self, _means: &mut Means<'_>, _from: ProcessId, _message: &Message) -> bool {
        true
    }

    /// Does what it likes with a message that the honest instance wants sent.
    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, message: Message) {
        means.send(to, message);
    }
}

/// The attacks on safety, each of which has a form for Quad and one for `dbft`.
#[derive(Clone, Copy, PartialEq)]
enum Lie {
    Equivocate,
    Duplicate,
    Forge,
}

/// `None` where the behaviour lies in what the node proposes, or in how it is connected.
pub fn choose(behaviour: Adversary, means: &mut Means<'_>) -> Option<Box<dyn Attack>> {
    let lie = match behaviour {
        Adversary::Equivocate => Lie::Equivocate,
        Adversary::DuplicateSigners => Lie::Duplicate,
        Adversary::Forge => Lie::Forge,
        Adversary::Crash => return Some(Box::new(noise::Crash::new(means))),
        Adversary::Selective => return Some(Box::new(noise::Selective::new(means))),
        Adversary::Replay => return Some(Box::new(noise::Replay::default())),
        Adversary::Malformed => return Some(Box::new(noise::Malformed)),
        Adversary::WrongSymbols => return Some(Box::new(noise::WrongSymbols)),
        Adversary::Flood => return Some(Box::new(noise::Flood::default())),
        Adversary::Tie if means.protocol() == Protocol::Dbft => {
            return Some(Box::new(tie::Tie::new(means)));
        }
        _ => return None,
    };
    Some(match means.protocol() {
        Protocol::Dbft => Box::new(liar::Liar::new(lie, means)),
        Protocol::Quad | Protocol::Compact => Box::new(leader::RogueLeader::new(lie, means)),
    })
}
