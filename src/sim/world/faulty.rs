//! What stands between a faulty node and the network: an attack, or a twin.

use std::rc::Rc;

use super::{NodeId, World};
use crate::runtime::protocol::ProcessId;
use crate::runtime::stream::Packet;
use crate::sim::Adversary;
use crate::sim::attack::{self, Attack, Means};
use crate::sim::scenario::Role;

impl World<'_> {
    /// Gives each faulty process its attack, or its twin.
    pub(super) fn corrupt(&mut self) {
        for (id, role) in self.scenario.roles.iter().enumerate() {
            match *role {
                Role::Faulty(Adversary::Twins) => {
                    self.twins[id] = Some(self.add_node(ProcessId::new(id)));
                }
                Role::Faulty(behaviour) => {
                    self.nodes[id].attack = attack::choose(behaviour, &mut self.means(id));
                }
                Role::Correct | Role::Abstaining => {}
            }
        }
    }

    /// The node that a message for `to` reaches. A twin hears, and is heard by, only its side.
    pub(super) fn route(&self, sender: NodeId, to: ProcessId) -> Option<NodeId> {
        let from = self.nodes[sender].process;
        let sender_is_twin = self.twins[from.index()].is_some();
        let is_second = sender != from.index();
        let side = if sender_is_twin { is_second } else { self.scenario.side.contains(from) };
        match self.twins[to.index()] {
            Some(second) => Some(if side { second } else { to.index() }),
            None if sender_is_twin && self.scenario.side.contains(to) != side => None,
            None => Some(to.index()),
        }
    }

    /// Whether each of two nodes would hear the other.
    pub fn are_neighbours(&self, one: NodeId, other: NodeId) -> bool {
        let (first, second) = (self.process(one), self.process(other));
        first != second && self.route(one, second) == Some(other)
    }

    fn means(&mut self, id: NodeId) -> Means<'_> {
        Means::new(self.cast, self.scenario, self.nodes[id].process, &mut self.rng)
    }

    /// Lets the node's attack act, and posts what it sends.
    fn act<T>(
        &mut self,
        id: NodeId,
        action: impl FnOnce(&mut dyn Attack, &mut Means<'_>) -> T,
    ) -> Option<T> {
        let mut attack = self.nodes[id].attack.take()?;
        let mut means = self.means(id);
        let result = action(&mut *attack, &mut means);
        for (to, packet) in means.into_sent() {
            self.post(id, to, Rc::new(packet));
        }
        self.nodes[id].attack = Some(attack);
        Some(result)
    }

    /// Shows a packet to the node's attack. Returns whether the node gets it too.
    pub(super) fn lets_through(&mut self, id: NodeId, from: ProcessId, packet: &Packet) -> bool {
        // Attacks that answered each other would never stop.
        self.role(from.index()).is_faulty()
            || self.act(id, |attack, means| attack.hear(means, from, packet)).unwrap_or(true)
    }

    pub fn send_as_faulty(
        &mut self,
        id: NodeId,
        recipients: impl Iterator<Item = ProcessId>,
        packet: Packet,
    ) {
        if self.nodes[id].attack.is_some() {
            self.act(id, |attack, means| {
                recipients.for_each(|to| attack.tell(means, to, packet.clone()));
            });
        } else {
            let packet = Rc::new(packet);
            recipients.for_each(|to| self.post(id, to, packet.clone()));
        }
    }
}
