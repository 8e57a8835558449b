//! One life of a simulated node: its input, and what leaves it in a turn.

use crate::runtime::protocol::{Decision, ProcessId, Proposal, Record};
use crate::runtime::store::{Entry, Store};
use crate::runtime::stream::{Offer, Packet, Stream};
use crate::sim::scenario::Role;
use crate::sim::workload::Workload;
use crate::sim::world::{NodeId, World};
use crate::sim::{Time, Violation, inputs};

pub(super) struct Running {
    pub stream: Stream,
    pub store: Store,
    pub started: Time,
    pub next_line: u64,
    /// Has it propose other values after each restart.
    pub variety: u64,
    pub next_turn: Option<Time>,
}

/// Why a node's turn ended early.
pub(super) enum Halt {
    Crashed,
    Unreadable(String),
}

pub(super) fn unreadable(reason: impl ToString) -> Halt {
    Halt::Unreadable(reason.to_string())
}

fn stored(store: &mut Store, instance: u64) -> Result<Decision, Halt> {
    Decision::decode(store.decision(instance).map_err(unreadable)?).map_err(unreadable)
}

impl Running {
    fn decision(&mut self, instance: u64) -> Result<Decision, Halt> {
        match self.stream.unstored_decision(instance) {
            Some(bytes) => Decision::decode(bytes).map_err(unreadable),
            None => stored(&mut self.store, instance),
        }
    }

    pub fn has_line(&self, world: &World<'_>, id: NodeId, workload: &Workload, last: u64) -> bool {
        let reads_lines = !workload.is_live && world.role(id) != Role::Abstaining;
        reads_lines && self.next_line <= last && self.next_line < self.stream.proposal_limit()
    }

    /// Returns what a live node is offered.
    pub fn take_input(
        &mut self,
        world: &World<'_>,
        id: NodeId,
        workload: &Workload,
        last_line: u64,
    ) -> Option<Offer> {
        let (process, input) = (world.process(id), world.cast.model.input());
        let variety = self.variety;
        let proposal =
            |number: u64| inputs::encoded(input, workload.value(process, number + variety));
        self.next_line = self.next_line.max(self.stream.status().next);
        while self.has_line(world, id, workload, last_line) {
            self.stream.propose(self.next_line, proposal(self.next_line));
            self.next_line += 1;
        }
        if !workload.is_live || world.role(id) == Role::Abstaining {
            return None;
        }
        let reading = workload.feeders[process.index()].latest(self.started..world.now);
        let offer = reading.map(|(number, time)| Offer {
            proposal: proposal(number),
            since: world.elapsed(id, self.started..time),
        });
        self.stream.offer(offer.clone(), workload.unix_ms(process, world.clock(id)));
        offer
    }

    /// `fresh` is the only value that a live node may have proposed in this turn.
    pub fn show_to_audit(
        &mut self,
        world: &mut World<'_>,
        id: NodeId,
        entries: &[Entry],
        fresh: Option<Offer>,
        workload: &Workload,
    ) {
        let process = world.process(id);
        for muting in self.stream.take_mutings() {
            world.audit.blames(process, muting.peer, muting.offence);
        }
        let unix_ms = workload.unix_ms(process, world.clock(id));
        let layout = world.cast.model.layout();
        let is_due = |proposal: &Proposal| {
            let value = layout.split(proposal).map(|parts| parts.value);
            proposal.time() == Some(unix_ms)
                && fresh.as_ref().is_some_and(|it| value == Some(&it.proposal.0))
        };
        for entry in entries {
            if let Entry::Record { instance, bytes } = entry
                && let Ok(record) = Record::decode(bytes)
            {
                world.note_record(process, *instance, &record);
                if workload.is_live && record.own_proposal().is_some_and(|it| !is_due(it)) {
                    world.audit.violate_in(*instance, Violation::Stale(process));
                }
            }
        }
    }

    pub fn send(&mut self, world: &mut World<'_>, id: NodeId) -> Result<(), Halt> {
        for to in ProcessId::all(world.scenario.roles.len()) {
            if !self.stream.is_connected(to) {
                continue;
            }
            let frames = self.stream.outgoing(to, |instance| stored(&mut self.store, instance))?;
            for packet in Packet::bodies(&frames).filter_map(Packet::decode) {
                if world.role(id).is_faulty() {
                    world.send_as_faulty(id, [to].into_iter(), packet);
                } else {
                    world.send_as_correct(id, &[to], packet);
                }
            }
        }
        Ok(())
    }

    /// Returns whether the stream needed a decision in order to propose. A faulty node lies about it.
    pub fn recall_previous(&mut self, world: &World<'_>, id: NodeId) -> Result<bool, Halt> {
        let Some(instance) = self.stream.needed_decision() else { return Ok(false) };
        let cluster = world.cast.cluster();
        let outcome = cluster.outcome(&self.decision(instance)?).ok();
        let value = outcome.map(|it| it.value).filter(|_| !world.role(id).is_faulty());
        self.stream.follow(instance + 1, cluster.previous(value.as_ref()).ok());
        Ok(true)
    }

    pub fn deliver(
        &mut self,
        world: &mut World<'_>,
        id: NodeId,
        next: &mut u64,
        forgotten_below: &mut u64,
    ) -> Result<(), Halt> {
        let (process, status) = (world.process(id), self.stream.status());
        if !world.role(id).is_faulty() {
            if *next < status.oldest && *next >= *forgotten_below {
                world.audit.violate(Violation::Skipped(process, *next));
            }
            *forgotten_below = status.oldest.max(*forgotten_below);
            for instance in status.oldest.max(*next)..status.next {
                world.note_decision(process, instance, &self.decision(instance)?);
            }
        }
        *next = status.next.max(*next);
        Ok(())
    }
}
