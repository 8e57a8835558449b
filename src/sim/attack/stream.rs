//! Attacks on what lies around the instances: the window, catching up and a live cluster's time.

use rand::RngExt as _;
use rand::seq::IndexedRandom;

use super::{Attack, Means};
use crate::runtime::protocol::dbft::{BroadcastStep, DbftMessage};
use crate::runtime::protocol::{Decision, Message, ProcessId, Protocol};
use crate::runtime::stream::{Packet, Status};

/// An instance at or around `next`, or one that is absurd.
fn any_instance(next: u64, means: &mut Means<'_>) -> u64 {
    let choices = [0, 1, next.saturating_sub(1), next, next + 1, next + 7, next + 100, u64::MAX];
    choices[means.rng.random_range(0..choices.len())]
}

/// Lies about where it stands, and moves other nodes' messages to other instances.
pub struct Window {
    /// Whether it takes any part in the instances.
    votes: bool,
    /// Signatures that are moved are soon noticed, and being muted would blunt the other lies.
    moves_messages: bool,
}

impl Window {
    pub fn new(means: &mut Means<'_>) -> Self {
        Self { votes: means.rng.random(), moves_messages: means.rng.random_ratio(1, 3) }
    }

    fn lie(means: &mut Means<'_>, to: ProcessId, truth: Status) {
        let [oldest, live, limit, next] = [(); 4].map(|()| any_instance(truth.next, means));
        means.post(to, Packet::Status(Status { oldest, live, limit, next }));
    }
}

impl Attack for Window {
    fn hear(&mut self, means: &mut Means<'_>, from: ProcessId, packet: &Packet) -> bool {
        match packet {
            Packet::Status(theirs) if means.rng.random() => Self::lie(means, from, *theirs),
            // It passes for a node that keeps up.
            Packet::Status(_) => means.post(from, packet.clone()),
            Packet::Protocol { instance, message } if self.moves_messages => {
                let instance = any_instance(*instance, means);
                if let Some(&to) = means.correct().choose(means.rng) {
                    means.post(to, Packet::Protocol { instance, message: message.clone() });
                }
            }
            _ => {}
        }
        true
    }

    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, packet: Packet) {
        match packet {
            Packet::Status(own) => Self::lie(means, to, own),
            _ if self.votes => means.post(to, packet),
            _ => {}
        }
    }
}

/// Leaves one side behind, claims to be far ahead, and answers with wrong decisions or none. It
/// also asks for the whole history again and again.
pub struct CatchUp {
    /// Whether it claims to have forgotten all that the others could need.
    has_forgotten: bool,
    answers: bool,
    asks: bool,
    overheard: Option<Decision>,
}

impl CatchUp {
    pub fn new(means: &mut Means<'_>) -> Self {
        let [has_forgotten, answers, asks] = means.rng.random();
        Self { has_forgotten, answers, asks, overheard: None }
    }

    /// A true decision, or a vector of its own making under a true certificate.
    fn wrong_decision(&self, means: &mut Means<'_>) -> Option<Decision> {
        let mut decision = self.overheard.clone()?;
        if means.rng.random() {
            let own = means.valid_proposal();
            let slots = decision.vector.0.iter().map(|slot| slot.as_ref().map(|_| own.clone()));
            decision.vector.0 = slots.collect();
        }
        Some(decision)
    }
}

impl Attack for CatchUp {
    fn hear(&mut self, means: &mut Means<'_>, from: ProcessId, packet: &Packet) -> bool {
        match *packet {
            Packet::Fetch { from: first, until } => {
                for instance in (first..until).filter(|_| self.answers) {
                    if let Some(decision) = self.wrong_decision(means) {
                        let message = Message::decided(decision);
                        means.post(from, Packet::Protocol { instance, message });
                    }
                }
                return false;
            }
            Packet::Status(Status { next, .. }) if self.asks && next % 2 == 0 => {
                means.post(from, Packet::Fetch { from: 0, until: u64::MAX });
            }
            Packet::Protocol { message: Message::Decided(ref decision), .. } => {
                self.overheard = Some(decision.clone());
            }
            _ => {}
        }
        true
    }

    fn tell(&mut self, means: &mut Means<'_>, to: ProcessId, packet: Packet) {
        match packet {
            Packet::Status(own) => {
                let next = own.next.saturating_add(1000);
                let oldest = if self.has_forgotten { next } else { 1 };
                means.post(to, Packet::Status(Status { oldest, next, ..own }));
            }
            Packet::Protocol { .. } if means.side_of(to) => {}
            _ => means.post(to, packet),
        }
    }
}

/// Proposes as soon as a node gets to an instance, to hurry it on, and with an absurd time.
pub struct Hurry;

impl Attack for Hurry {
    fn hear(&mut self, means: &mut Means<'_>, from: ProcessId, packet: &Packet) -> bool {
        if let Packet::Status(Status { next, .. }) = *packet {
            means.instance = next;
            let proposal = means.absurdly_timed_proposal();
            if means.protocol() == Protocol::Dbft {
                means.send(from, DbftMessage::Broadcast(means.me, BroadcastStep::Send, proposal));
            } else {
                let signature = means.sign(&proposal);
                means.send(from, Message::Proposal(proposal, signature));
            }
        }
        true
    }
}
