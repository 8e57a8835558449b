//! All that an attack has to work with. The correct processes' keys are not among it.

use rand::RngExt as _;

use crate::ir::Side;
use crate::runtime::crypto::{Signature, Vote};
use crate::runtime::protocol::certificate::Statement;
use crate::runtime::protocol::{
    Cluster, Electorate, Member, Message, ProcessId, Proposal, Protocol,
};
use crate::runtime::stream::Packet;
use crate::sim::inputs::{self, Style};
use crate::sim::scenario::Scenario;
use crate::sim::{Cast, INSTANCE, Rng};

pub struct Means<'a> {
    cast: &'a Cast,
    scenario: &'a Scenario,
    pub me: ProcessId,
    /// The instance in which it signs and sends.
    pub instance: u64,
    pub rng: &'a mut Rng,
    sent: Vec<(ProcessId, Packet)>,
}

impl<'a> Means<'a> {
    pub fn new(cast: &'a Cast, scenario: &'a Scenario, me: ProcessId, rng: &'a mut Rng) -> Self {
        Self { cast, scenario, me, instance: INSTANCE, rng, sent: Vec::new() }
    }

    pub fn send(&mut self, to: ProcessId, message: impl Into<Message>) {
        self.post(to, Packet::Protocol { instance: self.instance, message: message.into() });
    }

    pub fn post(&mut self, to: ProcessId, packet: Packet) {
        self.sent.push((to, packet));
    }

    pub fn into_sent(self) -> Vec<(ProcessId, Packet)> {
        self.sent
    }

    fn own(&self) -> &'a Member {
        &self.cast.members[self.me.index()]
    }

    pub fn cluster(&self) -> &'a Cluster {
        self.own().cluster()
    }

    pub fn protocol(&self) -> Protocol {
        self.cluster().protocol()
    }

    pub fn electorate(&self) -> &'a Electorate {
        &self.cast.electorate
    }

    pub fn members(&self) -> usize {
        self.electorate().members()
    }

    pub fn correct(&self) -> Vec<ProcessId> {
        self.scenario.correct().collect()
    }

    pub fn faulty(&self) -> impl Iterator<Item = ProcessId> + use<'a> {
        self.coalition().map(Member::id)
    }

    /// Which of two parts of the network a process is in. Faulty nodes agree on the split.
    pub fn side_of(&self, process: ProcessId) -> bool {
        self.scenario.side.contains(process)
    }

    pub fn is_in_stream(&self) -> bool {
        self.scenario.workload.is_some()
    }

    pub fn archive(&self) -> &'a [Message] {
        self.cast.archive()
    }

    fn coalition(&self) -> impl Iterator<Item = &'a Member> + use<'a> {
        let members = self.cast.members.iter().zip(&self.scenario.roles);
        members.filter(|(_, role)| role.is_faulty()).map(|(member, _)| &**member)
    }

    pub fn sign(&self, proposal: &Proposal) -> Signature {
        self.own().sign(self.instance, &proposal.statement())
    }

    pub fn vote(&self, statement: Statement) -> Vote {
        self.own().vote(self.instance, &statement)
    }

    /// A proposal, signed by each faulty process.
    pub fn coalition_signs(&self, proposal: &Proposal) -> Vec<(ProcessId, Signature)> {
        let statement = proposal.statement();
        self.coalition()
            .map(|member| (member.id(), member.sign(self.instance, &statement)))
            .collect()
    }

    pub fn coalition_votes(&self, statement: Statement) -> Vec<(ProcessId, Vote)> {
        self.coalition()
            .map(|member| (member.id(), member.vote(self.instance, &statement)))
            .collect()
    }

    /// A value of the input type that the correct processes are unlikely to have proposed.
    pub fn valid_proposal(&mut self) -> Proposal {
        let input = self.cast.model.input();
        let style = if self.rng.random() { Style::Extreme } else { Style::Near(5000) };
        let proposal = inputs::encoded(
            input,
            &inputs::allowed(&self.cast.model, Side::Input, style, self.rng),
        );
        self.cast.model.stamp(proposal, self.absurd_time())
    }

    /// The same for all nodes in one instance, so that it can be agreed on.
    pub fn absurdly_timed_proposal(&self) -> Proposal {
        let model = &*self.cast.model;
        let own = inputs::encoded(model.input(), &self.scenario.proposals[self.me.index()]);
        model.stamp(own, self.absurd_time())
    }

    fn absurd_time(&self) -> u64 {
        if self.instance.is_multiple_of(2) { 0 } else { u64::MAX }
    }

    pub fn invalid_proposal(&mut self) -> Proposal {
        let model = &*self.cast.model;
        model.stamp(inputs::invalid(model, self.rng), 0)
    }
}
