//! Lets in each peer's packets as its budget allows, and mutes a peer that is proved faulty.

use std::time::Duration;

use super::{Packet, Stream};
use crate::runtime::protocol::{Event, Offence, ProcessId};

/// A peer has been muted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Muting {
    pub peer: ProcessId,
    pub offence: Offence,
    pub length: Duration,
}

/// How a peer has behaved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conduct {
    pub offences: u32,
    pub is_muted: bool,
    /// Whether its packets wait, because it is muted or over its budget. They pile up in the
    /// stream, so a driver must soon stop reading more.
    pub is_paused: bool,
}

impl Stream {
    pub fn receive(&mut self, sender: ProcessId, packet: Packet) {
        self.peers[sender.index()].waiting.push_back(packet);
        self.admit(sender);
    }

    /// Mutes a peer, unless it is muted already.
    pub fn blame(&mut self, peer: ProcessId, offence: Offence) {
        let budget = &mut self.peers[peer.index()].budget;
        if !budget.is_muted() {
            self.mutings.push(Muting { peer, offence, length: budget.mute(self.now) });
        }
    }

    /// Those since the last call.
    pub fn take_mutings(&mut self) -> Vec<Muting> {
        std::mem::take(&mut self.mutings)
    }

    pub fn conduct(&self, peer: ProcessId) -> Conduct {
        let peer = &self.peers[peer.index()];
        Conduct {
            offences: peer.budget.offences(),
            is_muted: peer.budget.is_muted(),
            is_paused: peer.is_paused(),
        }
    }

    pub(super) fn admit_waiting(&mut self) {
        for peer in self.electorate().all() {
            self.peers[peer.index()].budget.earn_until(self.now);
            self.admit(peer);
        }
    }

    fn admit(&mut self, sender: ProcessId) {
        while let peer = &mut self.peers[sender.index()]
            && !peer.budget.is_paused()
            && let Some(packet) = peer.waiting.pop_front()
        {
            peer.budget.charge_packet(&packet);
            match packet {
                Packet::Status(status) => peer.status = status,
                Packet::Fetch { from, until } => peer.wants = from..until,
                Packet::Signature { instance, signature } => {
                    self.take_signature(sender, instance, signature);
                }
                Packet::AskSignatures { from, until } => self.take_request(sender, from, until),
                Packet::Protocol { instance, message } => {
                    self.arrivals.push((instance, Event::Message(sender, message)));
                }
            }
        }
    }

    /// Hands an event to its instance, unless its sender has been muted since it was let in.
    pub(super) fn handle_unless_muted(&mut self, instance: u64, event: Event) {
        match event {
            Event::Message(sender, message) if self.conduct(sender).is_muted => {
                self.peers[sender.index()]
                    .waiting
                    .push_back(Packet::Protocol { instance, message });
            }
            event => self.handle(instance, event),
        }
    }
}
