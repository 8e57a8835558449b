//! Packets on their way.
//!
//! A protocol's messages may overtake each other, which asks more of it than a real link does.
//! What the stream says about itself stays in order.

use std::rc::Rc;

use super::{Happening, NodeId, World};
use crate::runtime::protocol::ProcessId;
use crate::runtime::stream::Packet;
use crate::sim::{Detail, Time, trace};

pub struct Delivery {
    from: ProcessId,
    packet: Rc<Packet>,
    connection: u32,
}

/// One direction between two processes.
#[derive(Clone, Copy, Default)]
pub struct Link {
    /// Counts how often it has broken.
    connection: u32,
    /// When the last packet arrives of those that stay in order.
    busy_until: Time,
}

impl World<'_> {
    pub fn send_as_correct(&mut self, id: NodeId, recipients: &[ProcessId], packet: Packet) {
        let bytes = match &packet {
            Packet::Protocol { instance, message } => {
                if let Some(&first) = recipients.first() {
                    self.audit.says(self.now, self.process(id), first, *instance, message);
                }
                message.encoded_bytes()
            }
            other => other.frame().len(),
        };
        if self.now >= self.scenario.network.gst {
            self.cost.messages += recipients.len() as u64;
            self.cost.bytes += (recipients.len() * bytes) as u64;
        }
        let packet = Rc::new(packet);
        recipients.iter().for_each(|&to| self.post(id, to, packet.clone()));
    }

    pub(super) fn post(&mut self, sender: NodeId, to: ProcessId, packet: Rc<Packet>) {
        let (from, network) = (self.process(sender), &self.scenario.network);
        let Some(id) = self.route(sender, to) else { return };
        let mut time = if self.role(sender).is_faulty() || self.role(id).is_faulty() {
            network.faulty_arrival(self.now, from, &mut self.rng)
        } else {
            network.arrival(self.now, (from, to), packet.message(), &mut self.rng)
        };
        if packet.message().is_none() {
            let link = self.links.entry((from, to)).or_default();
            time = time.max(link.busy_until);
            link.busy_until = time;
        }
        let embargo = packet.message().map_or(0, |message| network.embargo(message));
        let delivery = Delivery { from, packet, connection: self.connection(from, to) };
        let time = time.max(network.starts[to.index()]).max(embargo);
        self.schedule_in_this_life(time, id, Happening::Delivery(delivery));
    }

    fn connection(&self, from: ProcessId, to: ProcessId) -> u32 {
        self.links.get(&(from, to)).map_or(0, |link| link.connection)
    }

    /// Loses all that is on its way between two processes.
    pub fn break_link(&mut self, one: ProcessId, other: ProcessId) {
        for ends in [(one, other), (other, one)] {
            let link = self.links.entry(ends).or_default();
            *link = Link { connection: link.connection + 1, busy_until: 0 };
        }
    }

    /// The packet and its sender, unless its link has broken or the node's attack keeps it.
    pub fn open(&mut self, id: NodeId, delivery: Delivery) -> Option<(ProcessId, Packet)> {
        let (Delivery { from, packet, connection }, to) = (delivery, self.process(id));
        if connection != self.connection(from, to) {
            return None;
        }
        let (model, scenario) = (&*self.cast.model, self.scenario);
        self.trace.note(Detail::Messages, self.now, to, || {
            Some(format!("from {from}: {}", trace::describe(model, scenario, &packet)))
        });
        self.lets_through(id, from, &packet).then(|| (from, Rc::unwrap_or_clone(packet)))
    }
}
