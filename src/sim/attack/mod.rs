//! What faulty nodes do.
//!
//! Each runs an honest node, whose traffic passes through an [`Attack`]. The attack can drop, alter
//! and invent packets, and sign as any faulty process.

mod frame;
mod hidden_lock;
mod leader;
mod liar;
mod means;
mod noise;
mod stream;
mod tie;

pub use means::Means;
pub use noise::overhear;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::Adversary;
use crate::runtime::protocol::{Message, ProcessId, Protocol};
use crate::runtime::stream::Packet;

pub trait Attack {
    /// Sees a packet from a correct process. Returns whether the honest node gets it too.
    fn hear(&mut self, means: &mut Means<'_>, from: ProcessId, packet: &Packet) -> bool;

    /// Does what it likes with a packet that the honest node wants sent.
    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, packet: Packet) {
        means.post(to, packet);
    }
}

/// Like an [`Attack`], within one instance.
trait InstanceAttack {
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

/// Mounts one kind of attack anew in each instance.
struct EachInstance {
    behaviour: Adversary,
    attacks: BTreeMap<u64, Box<dyn InstanceAttack>>,
}

impl EachInstance {
    fn enter(&mut self, means: &mut Means<'_>, instance: u64) -> Option<&mut dyn InstanceAttack> {
        means.instance = instance;
        Some(match self.attacks.entry(instance) {
            Entry::Occupied(known) => &mut **known.into_mut(),
            Entry::Vacant(new) => &mut **new.insert(within_instance(self.behaviour, means)?),
        })
    }
}

impl Attack for EachInstance {
    fn hear(&mut self, means: &mut Means<'_>, from: ProcessId, packet: &Packet) -> bool {
        let Packet::Protocol { instance, message } = packet else { return true };
        let passes = self.enter(means, *instance).is_none_or(|it| it.hear(means, from, message));
        // A node that never learned a decision would soon drop out of the window.
        passes || means.is_in_stream()
    }

    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, packet: Packet) {
        match packet {
            Packet::Protocol { instance, message } => {
                if let Some(attack) = self.enter(means, instance) {
                    attack.tell(means, to, message);
                }
            }
            other => means.post(to, other),
        }
    }
}

/// `None` where the behaviour lies in what the node proposes, or in how it is connected.
pub fn choose(behaviour: Adversary, means: &mut Means<'_>) -> Option<Box<dyn Attack>> {
    match (behaviour, means.is_in_stream()) {
        (Adversary::Window, true) => Some(Box::new(stream::Window::new(means))),
        (Adversary::CatchUp, true) => Some(Box::new(stream::CatchUp::new(means))),
        (Adversary::Time, true) => Some(Box::new(stream::Hurry)),
        (Adversary::Frame, true) => Some(Box::new(frame::Frame::new(means))),
        // It stops once and for all, at a time that the workload gives.
        (Adversary::Crash, true) => None,
        _ => {
            let mut attack = EachInstance { behaviour, attacks: BTreeMap::new() };
            attack.enter(means, means.instance)?;
            Some(Box::new(attack))
        }
    }
}

fn within_instance(behaviour: Adversary, means: &mut Means<'_>) -> Option<Box<dyn InstanceAttack>> {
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
        Adversary::HiddenLock if means.protocol() == Protocol::Quad => {
            return Some(Box::new(hidden_lock::HiddenLock::new(means)));
        }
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
