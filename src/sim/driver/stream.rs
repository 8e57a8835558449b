//! The stream and the store of a real node, which take turns as they do there: take in, commit,
//! send, deliver.

use rand::RngExt as _;

use super::Driver;
use super::pace::Pace;
use super::running::{Halt, Running, unreadable};
use super::storage::Storage;
use crate::runtime::protocol::ProcessId;
use crate::runtime::stream::{Limits, Offer, Stream};
use crate::sim::scenario::Role;
use crate::sim::workload::{CADENCE, Workload};
use crate::sim::world::{Happening, NodeId, World};
use crate::sim::{Adversary, Time, Violation};

pub struct StreamDriver<'a> {
    workload: &'a Workload,
    pub(super) hosts: Vec<Host>,
    pub(super) pace: Pace,
    /// Some correct node no longer has the decisions below this.
    forgotten_below: u64,
}

pub(super) struct Host {
    storage: Storage,
    pub limits: Limits,
    pub running: Option<Running>,
    /// The first decision that its application has yet to get.
    pub next_delivery: u64,
}

impl Driver for StreamDriver<'_> {
    fn happen(&mut self, world: &mut World<'_>, id: NodeId, happening: Happening) {
        let Host { storage, running, next_delivery, .. } = &mut self.hosts[id];
        match (happening, running) {
            (Happening::Start, _) if world.role(id) == Role::Faulty(Adversary::Silent) => {}
            (Happening::Start, _) => self.start(world, id, 1),
            (Happening::Restart, _) => {
                let first = if world.rng.random() { *next_delivery } else { 1 };
                self.crash(world, id);
                world.begin_new_life(id);
                self.start(world, id, first);
            }
            (Happening::Fail, _) if world.role(id).is_faulty() => self.crash(world, id),
            (Happening::Fail, Some(_)) => storage.fail_soon(&mut world.rng),
            (Happening::Reconnect(peer), _) => self.connect(world, id, peer.index()),
            (Happening::Delivery(delivery), Some(running)) => {
                if let Some((from, packet)) = world.open(id, delivery) {
                    running.stream.receive(from, packet);
                    self.wake(world, id, world.now);
                }
            }
            (Happening::Turn, Some(running)) if running.next_turn == Some(world.now) => {
                running.next_turn = None;
                match self.take_turn(world, id) {
                    Ok(()) => self.keep_pace(world),
                    Err(halt) => self.halt(world, id, halt),
                }
            }
            _ => {}
        }
    }

    fn is_over(&self, world: &World<'_>) -> bool {
        world.audit.violation().is_some() || self.pace.is_over(world.now)
    }

    fn shortfall(&self, world: &World<'_>) -> Option<Violation> {
        let (slowest, next) = self.slowest(world)?;
        self.pace.shortfall(slowest, next, &world.audit)
    }
}

impl<'a> StreamDriver<'a> {
    pub fn new(world: &World<'_>, workload: &'a Workload) -> Self {
        let host = |_| Host {
            storage: Storage::new(workload.checkpoint_bytes),
            limits: workload.limits,
            running: None,
            next_delivery: 1,
        };
        let (hosts, pace) = (world.node_ids().map(host).collect(), Pace::new(world, workload));
        Self { workload, hosts, pace, forgotten_below: 1 }
    }

    /// The application wants the decisions from `first` on.
    pub(super) fn start(&mut self, world: &mut World<'_>, id: NodeId, first: u64) {
        match self.restore(world, id, first) {
            Ok(running) => {
                let (host, oldest) = (&mut self.hosts[id], running.stream.status().oldest);
                (host.running, host.next_delivery) = (Some(running), first.max(oldest));
                world.node_ids().for_each(|peer| self.connect(world, id, peer));
                self.wake(world, id, world.now);
            }
            Err(halt) => self.halt(world, id, halt),
        }
    }

    fn restore(&mut self, world: &mut World<'_>, id: NodeId, first: u64) -> Result<Running, Halt> {
        let store = self.hosts[id].storage.recover(&mut world.rng).map_err(unreadable)?;
        let stream =
            Stream::restore(world.member(id), self.hosts[id].limits, store.recent(), first);
        let mut stream = stream.map_err(unreadable)?;
        if self.workload.is_live {
            stream.go_live(CADENCE);
        }
        let is_second_twin = id != world.process(id).index();
        let variety = u64::from(world.life(id)) + u64::from(is_second_twin);
        Ok(Running {
            stream,
            store,
            started: world.now,
            next_line: first,
            variety,
            next_turn: None,
        })
    }

    pub(super) fn crash(&mut self, world: &mut World<'_>, id: NodeId) {
        if self.hosts[id].running.take().is_none() {
            return;
        }
        world.note_milestone(id, "crash");
        self.hosts[id].storage.crash(&mut world.rng);
        let process = world.process(id);
        for peer in world.node_ids() {
            world.break_link(process, world.process(peer));
            if let Some(running) = &mut self.hosts[peer].running {
                running.stream.disconnected(process);
            }
        }
    }

    fn halt(&mut self, world: &mut World<'_>, id: NodeId, halt: Halt) {
        if let Halt::Unreadable(reason) = halt {
            world.audit.violate(Violation::Durability(world.process(id), reason));
        }
        self.crash(world, id);
    }

    /// A new link between two nodes, if both run. What was on its way over the old one is lost.
    fn connect(&mut self, world: &mut World<'_>, one: NodeId, other: NodeId) {
        let runs = |id: NodeId| self.hosts[id].running.is_some();
        if !(runs(one) && runs(other) && world.are_neighbours(one, other)) {
            return;
        }
        world.break_link(world.process(one), world.process(other));
        for (id, peer) in [(one, other), (other, one)] {
            if let Some(running) = &mut self.hosts[id].running {
                running.stream.connected(world.process(peer));
            }
            self.wake(world, id, world.now);
        }
    }

    /// Has the node take a turn by `time`. All that arrives at one moment shares a turn.
    pub(super) fn wake(&mut self, world: &mut World<'_>, id: NodeId, time: Time) {
        if let Some(running) = &mut self.hosts[id].running
            && running.next_turn.is_none_or(|planned| time < planned)
        {
            running.next_turn = Some(time);
            world.schedule_in_this_life(time, id, Happening::Turn);
        }
    }

    fn take_turn(&mut self, world: &mut World<'_>, id: NodeId) -> Result<(), Halt> {
        let (workload, last_line) = (self.workload, self.pace.last_line(world.now));
        let Host { storage, running: Some(running), next_delivery, .. } = &mut self.hosts[id]
        else {
            return Ok(());
        };
        let uptime = world.elapsed(id, running.started..world.now);
        let offer = running.take_input(world, id, workload, last_line);
        let entries = running.stream.settle(uptime);
        if !world.role(id).is_faulty() {
            let is_fresh = |offer: &Offer| uptime - offer.since <= CADENCE.max_age;
            running.show_to_audit(world, id, &entries, offer.filter(is_fresh), workload);
        }
        if !entries.is_empty() && !storage.commit(&mut running.store, entries) {
            return Err(Halt::Crashed);
        }
        running.send(world, id)?;
        running.deliver(world, id, next_delivery, &mut self.forgotten_below)?;
        let resumed_from = running.stream.left_behind().filter(|_| workload.is_attended);
        running.stream.delivered_below(resumed_from.unwrap_or(*next_delivery));

        let has_recalled = running.recall_previous(world, id)?;
        let wait = match has_recalled || running.has_line(world, id, workload, last_line) {
            true => Default::default(),
            false => running.stream.deadline().saturating_sub(uptime),
        };
        if let Some(time) = world.expiry(id, wait) {
            self.wake(world, id, time.max(world.now + 1));
        }
        Ok(())
    }

    /// The correct process that has delivered the least, and the instance that it waits for.
    fn slowest(&self, world: &World<'_>) -> Option<(ProcessId, u64)> {
        let next = |process: ProcessId| (process, self.hosts[process.index()].next_delivery);
        world.scenario.correct().map(next).min_by_key(|(_, next)| *next)
    }

    fn keep_pace(&mut self, world: &mut World<'_>) {
        if let Some((_, next)) = self.slowest(world) {
            self.pace.observe(world, next);
        }
    }
}
