//! One life of a simulated node: its input, and the clocks, links and application of its turns.

use std::ops::Range;
use std::time::Duration;

use super::storage::Storage;
use crate::runtime::attest::{Attestation, Report, Signed};
use crate::runtime::protocol::{Decision, DecisionError, Previous, ProcessId, Proposal, Record};
use crate::runtime::store::Entry;
use crate::runtime::stream::{Offer, Packet, Stream};
use crate::runtime::turn::{Host, Replica};
use crate::sim::scenario::{Moment, Role};
use crate::sim::workload::{CADENCE, Workload};
use crate::sim::world::{NodeId, World};
use crate::sim::{Time, Violation, inputs};

pub(super) struct Running {
    pub replica: Replica,
    pub source: Source,
    pub next_line: u64,
    pub next_turn: Option<Time>,
    /// The instance from which its operator has had it go on, once it was left behind.
    pub resumed_from: u64,
    pub fails_at: Option<Moment>,
    pub desk: Desk,
}

/// Stands for the thread that signs, whose work is ready by the next turn.
#[derive(Default)]
pub(super) struct Desk {
    pub outcome: Option<Result<Signed, DecisionError>>,
    last_report: Option<Report>,
}

/// Where a node's values come from in one life.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub started: Time,
    /// Has it propose other values after each restart.
    pub variety: u64,
}

impl Source {
    fn value(self, world: &World<'_>, id: NodeId, workload: &Workload, number: u64) -> Proposal {
        let value = workload.value(world.process(id), number + self.variety);
        inputs::encoded(world.cast.model.input(), value)
    }
}

impl Running {
    pub fn has_line(&self, world: &World<'_>, id: NodeId, workload: &Workload, last: u64) -> bool {
        let reads_lines = !workload.is_live && world.role(id) != Role::Abstaining;
        let limit = self.replica.stream.proposal_limit();
        reads_lines && self.next_line <= last && self.next_line < limit
    }

    pub fn read_lines(&mut self, world: &World<'_>, id: NodeId, workload: &Workload, last: u64) {
        self.next_line = self.next_line.max(self.replica.stream.status().next);
        while self.has_line(world, id, workload, last) {
            let proposal = self.source.value(world, id, workload, self.next_line);
            self.replica.stream.propose(self.next_line, proposal);
            self.next_line += 1;
        }
    }
}

/// What surrounds a node during one turn. All that a correct one does is shown to the audit.
pub(super) struct SimulatedHost<'a, 'w> {
    pub world: &'a mut World<'w>,
    pub id: NodeId,
    pub workload: &'a Workload,
    pub storage: &'a mut Storage,
    pub desk: &'a mut Desk,
    pub source: Source,
    pub first_unhandled: u64,
    pub fails_at: Option<Moment>,
    pub has_delivered: bool,
}

impl SimulatedHost<'_, '_> {
    fn process(&self) -> ProcessId {
        self.world.process(self.id)
    }

    fn is_faulty(&self) -> bool {
        self.world.role(self.id).is_faulty()
    }

    /// Whether it is the node's latest fresh value, with the time of day.
    fn is_due(&mut self, proposal: &Proposal) -> bool {
        let (latest, unix_ms) = self.reading();
        let fresh = latest.filter(|offer| self.uptime() - offer.since <= CADENCE.max_age);
        let value = self.world.cast.model.layout().split(proposal).map(|parts| parts.value);
        proposal.time() == Some(unix_ms) && fresh.is_some_and(|it| value == Some(&it.proposal.0))
    }

    /// What a faulty node makes of a packet before its attack sees it.
    fn corrupted(&mut self, packet: Packet) -> Vec<Packet> {
        let index = self.process().index();
        match self.world.cast.notaries.get(index).zip(self.workload.signing_faults.get(index)) {
            Some((notary, fault)) => {
                fault.packets(packet, notary, self.desk.last_report, &mut self.world.rng)
            }
            None => vec![packet],
        }
    }

    fn show_record(&mut self, instance: u64, record: &Record) {
        let process = self.process();
        self.world.note_record(process, instance, record);
        if self.workload.is_live && record.own_proposal().is_some_and(|it| !self.is_due(it)) {
            self.world.audit.violate_in(instance, Violation::Stale(process));
        }
    }
}

impl Host for SimulatedHost<'_, '_> {
    fn uptime(&self) -> Duration {
        self.world.elapsed(self.id, self.source.started..self.world.now)
    }

    fn reading(&mut self) -> (Option<Offer>, u64) {
        let (world, id, started) = (&*self.world, self.id, self.source.started);
        let latest = self.workload.feeders[self.process().index()].latest(started..world.now);
        let latest = latest.filter(|_| world.role(id) != Role::Abstaining);
        let offer = latest.map(|(number, time)| Offer {
            proposal: self.source.value(world, id, self.workload, number),
            since: world.elapsed(id, started..time),
        });
        (offer, self.workload.unix_ms(self.process(), world.clock(id)))
    }

    fn settled(&mut self, stream: &mut Stream, entries: &[Entry]) {
        self.storage.begin_commit(entries);
        let has_decision = || entries.iter().any(|entry| matches!(entry, Entry::Decision { .. }));
        if self.fails_at == Some(Moment::StoringDecision) && has_decision() {
            self.storage.fail_in_this_commit(&mut self.world.rng);
        }
        if self.is_faulty() {
            return;
        }
        let process = self.process();
        for muting in stream.take_mutings() {
            self.world.audit.blames(process, muting.peer, muting.offence);
        }
        for entry in entries {
            if let Entry::Record { instance, bytes } = entry
                && let Ok(record) = Record::decode(bytes)
            {
                self.show_record(*instance, &record);
            }
        }
    }

    fn stored(&mut self) {
        self.storage.finish_commit();
    }

    fn can_send(&self, _: ProcessId) -> bool {
        true
    }

    fn send(&mut self, peer: ProcessId, frames: Vec<u8>) {
        let members = self.world.scenario.roles.len();
        for packet in Packet::bodies(&frames).filter_map(|body| Packet::decode(body, members)) {
            if self.is_faulty() {
                for packet in self.corrupted(packet) {
                    self.world.send_as_faulty(self.id, [peer].into_iter(), packet);
                }
            } else {
                self.world.send_as_correct(self.id, &[peer], packet);
            }
        }
    }

    /// A faulty node lies about it. The audit reports a Λ that is undefined.
    fn name(&mut self, _: u64, decision: &Decision) -> Result<Option<Previous>, DecisionError> {
        let cluster = self.world.cast.cluster();
        let value = cluster.outcome(decision).ok().map(|it| it.value).filter(|_| !self.is_faulty());
        Ok(cluster.previous(value.as_ref()).ok())
    }

    fn sign(&mut self, instance: u64, decision: Decision) {
        let process = self.process();
        let notary = &self.world.cast.notaries[process.index()];
        let outcome = notary.sign(instance, &decision);
        self.desk.last_report = outcome.as_ref().ok().map(|signed| signed.report);
        if let (Ok(signed), false) = (&outcome, self.is_faulty())
            && let Err(violation) =
                self.world.audit.attestations.signs(process, notary, &decision, *signed)
        {
            self.world.audit.violate_in(instance, violation);
        }
        self.desk.outcome = Some(outcome);
    }

    fn take_signed(&mut self) -> Option<Result<Signed, DecisionError>> {
        self.desk.outcome.take()
    }

    fn can_deliver(&self) -> bool {
        true
    }

    fn deliver(
        &mut self,
        instance: u64,
        decision: &Decision,
        attestation: Option<Attestation>,
    ) -> Result<(), DecisionError> {
        if !self.is_faulty() {
            let process = self.process();
            self.world.note_decision(process, instance, decision);
            let audit = &mut self.world.audit;
            if let Some(notary) = self.world.cast.notaries.get(process.index())
                && let Err(violation) = audit.attestations.delivers(
                    process,
                    notary,
                    (instance, decision),
                    attestation.as_ref(),
                )
            {
                audit.violate_in(instance, violation);
            }
        }
        self.first_unhandled = self.first_unhandled.max(instance + 1);
        self.has_delivered = true;
        Ok(())
    }

    fn leave_out(&mut self, instances: Range<u64>) {
        if !self.is_faulty() {
            let (now, process) = (self.world.now, self.process());
            self.world.audit.leaves_out(now, process, instances.start);
        }
    }

    fn first_unhandled(&self) -> u64 {
        self.first_unhandled
    }
}
