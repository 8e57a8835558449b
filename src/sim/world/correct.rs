//! A correct node's driver: it does for an instance what the network node does, crashes included.

use std::rc::Rc;

use rand::Rng as _;

use super::{Health, NodeId, World};
use crate::runtime::protocol::dbft::{BinaryMessage, BroadcastStep, DbftMessage};
use crate::runtime::protocol::quad::QuadRecord;
use crate::runtime::protocol::{
    Decision, Event, Instance, Message, ProcessId, Protocol, Recipient, Record, Step,
};
use crate::sim::inputs::{self, Style};
use crate::sim::invariants::{holds_only_valid_values, last_round, spell_vector};
use crate::sim::scenario::Role;
use crate::sim::{Detail, INSTANCE, Violation, trace};

impl World<'_> {
    /// A node that has proposed before a crash is now given something else, to tempt it.
    pub(super) fn propose_as_correct(&mut self, id: NodeId) {
        if self.scenario.roles[id] == Role::Abstaining {
            return;
        }
        let input = self.simulator.model().input();
        let is_proposal = |record: &Record| {
            matches!(
                record,
                Record::Proposed(_)
                    | Record::Dbft(DbftMessage::Broadcast(_, BroadcastStep::Send, _))
            )
        };
        let proposal = if self.nodes[id].disk.records.iter().any(is_proposal) {
            inputs::encoded(input, &inputs::value(input, Style::Extreme, &mut self.rng))
        } else {
            inputs::encoded(input, &self.scenario.proposals[id])
        };
        self.feed(id, Event::Propose(proposal));
    }

    /// Writes, and then sends. A failing node gets only part of the way.
    pub(super) fn carry_out_as_correct(&mut self, id: NodeId, step: Step) {
        if let Some(&(peer, offence)) =
            step.offences.iter().find(|(peer, _)| !self.is_faulty(*peer))
        {
            self.violate(Violation::Blame { by: ProcessId::new(id), peer, offence });
        }
        let has_effect = !(step.records.is_empty() && step.messages.is_empty());
        let crashes = self.nodes[id].health == Health::Failing && has_effect;
        let writes = step.records.len() + usize::from(step.decision.is_some());
        let written =
            if crashes && self.rng.r#gen() { self.rng.gen_range(0..=writes) } else { writes };

        for record in step.records.into_iter().take(written) {
            self.write(id, record);
        }
        if written == writes {
            if let Some(decision) = step.decision {
                self.write_decision(id, decision);
            }
            for (to, message) in step.messages {
                self.send(id, to, message, crashes);
            }
            let node = &mut self.nodes[id];
            if node.instance.take_if(|instance| instance.is_finished()).is_some() {
                node.disk.is_finished = true;
                self.unfinished -= 1;
            }
        }
        if crashes {
            self.crash(id);
        }
    }

    fn write(&mut self, id: NodeId, record: Record) {
        let (model, process) = (self.simulator.model(), ProcessId::new(id));
        self.trace.note(Detail::Milestones, self.now, process, || trace::milestone(model, &record));
        if !holds_only_valid_values(model, &record) {
            self.violate(Violation::InvalidValue(process));
        }
        if let Record::Quad(QuadRecord::EnteredEpoch(epoch, _)) = record {
            // The first epoch to begin after GST has a correct leader with time enough. In
            // `compact` that leader may still be waiting for a slow broadcast.
            if self.now <= self.scenario.network.gst {
                self.epoch_at_gst = self.epoch_at_gst.max(epoch);
            } else if epoch > self.epoch_at_gst + 1
                && self.simulator.options.protocol == Protocol::Quad
            {
                self.violate(Violation::Delay(process));
            }
        }
        if let Record::Dbft(DbftMessage::Binary(subject, BinaryMessage::Estimate(round, _))) =
            record
        {
            let at_gst = &mut self.rounds_at_gst[subject.index()];
            if self.now <= self.scenario.network.gst {
                *at_gst = round.max(*at_gst);
            } else if round > last_round(*at_gst, model.size().t()) {
                self.violate(Violation::Rounds(process, round));
            }
        }
        self.nodes[id].disk.records.push(record);
    }

    fn write_decision(&mut self, id: NodeId, decision: Decision) {
        let (model, process) = (self.simulator.model(), ProcessId::new(id));
        if self.nodes[id].disk.decision.as_ref() != Some(&decision) {
            self.trace.note(Detail::Milestones, self.now, process, || {
                Some(format!("decide {}", spell_vector(model, &decision.vector)))
            });
            self.cost.latency = self.since_gst();
            self.decisions.push((process, decision.clone()));
            self.nodes[id].disk.decision = Some(decision);
        }
    }

    fn send(&mut self, id: NodeId, to: Recipient, message: Message, is_crashing: bool) {
        let process = ProcessId::new(id);
        let recipients = self.recipients(process, to);
        let addressee = if let Recipient::One(addressee) = to { addressee } else { process };
        if !self.nodes[id].testimony.hear(addressee, &message) {
            self.violate(Violation::Contradiction(process));
        }
        let counts = self.now >= self.scenario.network.gst;
        let bytes = message.encoded_bytes() as u64;
        let message = Rc::new(message);
        for recipient in recipients {
            if is_crashing && self.rng.r#gen() {
                continue;
            }
            if counts {
                self.cost.messages += 1;
                self.cost.bytes += bytes;
            }
            self.post(id, recipient, message.clone());
        }
    }

    fn crash(&mut self, id: NodeId) {
        let node = &mut self.nodes[id];
        if node.health != Health::Down {
            self.trace.note(Detail::Milestones, self.now, node.process, || Some("crash".into()));
            (node.health, node.instance) = (Health::Down, None);
        }
    }

    pub(super) fn restart(&mut self, id: NodeId) {
        self.crash(id);
        let node = &mut self.nodes[id];
        let process = node.process;
        self.trace.note(Detail::Milestones, self.now, process, || Some("restart".into()));
        node.health = Health::Up;
        node.life += 1;
        if !node.disk.is_finished {
            // Through the encoding, as from a real disk.
            let records = node.disk.records.iter().flat_map(|kept| Record::decode(&kept.encode()));
            let member = self.simulator.members[id].clone();
            let (instance, step) = Instance::restore(member, INSTANCE, records.collect());
            node.instance = Some(instance);
            self.carry_out(id, step);
            self.propose(id);
        }
        for peer in (0..self.nodes.len()).filter(|&peer| peer != id) {
            self.reconnect(peer, process);
            if self.nodes[id].disk.is_finished && peer < self.twins.len() {
                self.reconnect(id, ProcessId::new(peer));
            }
        }
    }

    fn reconnect(&mut self, id: NodeId, peer: ProcessId) {
        let node = &self.nodes[id];
        match &node.disk.decision {
            _ if node.health == Health::Down => {}
            Some(decision) if node.disk.is_finished => {
                self.send(id, Recipient::One(peer), Message::decided(decision.clone()), false);
            }
            _ => self.feed(id, Event::Resend(peer)),
        }
    }
}
