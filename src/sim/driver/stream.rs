//! Whole nodes, which take the turns of a real one, and which crash, restart and lose links.

use rand::RngExt as _;

use super::Driver;
use super::pace::Pace;
use super::running::{Running, SimulatedHost, Source};
use super::storage::Storage;
use crate::runtime::protocol::ProcessId;
use crate::runtime::stream::{Limits, Stream};
use crate::runtime::turn::Replica;
use crate::sim::scenario::{Moment, Role};
use crate::sim::workload::{CADENCE, Workload};
use crate::sim::world::{Happening, NodeId, World};
use crate::sim::{Adversary, Time, Violation};

pub struct StreamDriver<'a> {
    workload: &'a Workload,
    pub(super) sites: Vec<Site>,
    pub(super) pace: Pace,
}

/// What outlasts a node's lives.
pub(super) struct Site {
    storage: Storage,
    pub limits: Limits,
    pub running: Option<Running>,
    /// The first decision that its application has yet to get.
    pub next_delivery: u64,
}

impl Driver for StreamDriver<'_> {
    fn happen(&mut self, world: &mut World<'_>, id: NodeId, happening: Happening) {
        let Site { storage, running, next_delivery, .. } = &mut self.sites[id];
        match (happening, running) {
            (Happening::Start, _) if world.role(id) == Role::Faulty(Adversary::Silent) => {}
            (Happening::Start, _) => self.start(world, id, Some(1)),
            (Happening::Restart, _) => {
                let current = if self.workload.is_live { None } else { Some(1) };
                let first = [Some(*next_delivery), Some(1), current][world.rng.random_range(0..3)];
                self.crash(world, id);
                world.begin_new_life(id);
                self.start(world, id, first);
            }
            (Happening::Fail, _) if world.role(id).is_faulty() => self.crash(world, id),
            (Happening::Fail, Some(_)) => storage.fail_soon(&mut world.rng),
            (Happening::FailAt(moment), Some(running)) => running.fails_at = Some(moment),
            (Happening::LoseState, _) => {
                *storage = Storage::new(self.workload.checkpoint_bytes);
                self.happen(world, id, Happening::Restart);
            }
            (Happening::Reconnect(peer), _) => self.connect(world, id, peer.index()),
            (Happening::Delivery(delivery), Some(running)) => {
                if let Some((from, packet)) = world.open(id, delivery) {
                    running.replica.stream.receive(from, packet);
                    self.wake(world, id, world.now);
                }
            }
            (Happening::Turn, Some(running)) if running.next_turn == Some(world.now) => {
                running.next_turn = None;
                self.take_turn(world, id);
                self.keep_pace(world);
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
        let site = |_| Site {
            storage: Storage::new(workload.checkpoint_bytes),
            limits: workload.limits,
            running: None,
            next_delivery: 1,
        };
        let (sites, pace) = (world.node_ids().map(site).collect(), Pace::new(world, workload));
        Self { workload, sites, pace }
    }

    /// The application wants the decisions from `first` on, or else from the current instance.
    pub(super) fn start(&mut self, world: &mut World<'_>, id: NodeId, first: Option<u64>) {
        match self.restore(world, id, first) {
            Ok(running) => {
                if !world.role(id).is_faulty() {
                    world.audit.retains_from(running.replica.stream.status().oldest);
                }
                let site = &mut self.sites[id];
                site.next_delivery = first.unwrap_or(site.next_delivery);
                site.running = Some(running);
                world.node_ids().for_each(|peer| self.connect(world, id, peer));
                self.wake(world, id, world.now);
            }
            Err(reason) => world.audit.violate(Violation::Durability(world.process(id), reason)),
        }
    }

    fn restore(
        &mut self,
        world: &mut World<'_>,
        id: NodeId,
        first: Option<u64>,
    ) -> Result<Running, String> {
        let Site { storage, limits, .. } = &mut self.sites[id];
        let store = storage.recover(&mut world.rng).map_err(|loss| loss.to_string())?;
        let next_line = first.unwrap_or(1);
        let stream = Stream::restore(world.member(id), *limits, store.recent(), next_line);
        let mut stream = stream.map_err(|error| error.to_string())?;
        if self.workload.is_live {
            stream.go_live(CADENCE);
        }
        if let Some(notary) = world.cast.notaries.first() {
            stream.attest(notary.signers.clone(), Some(CADENCE.period));
        }
        let is_second_twin = id != world.process(id).index();
        let variety = u64::from(world.life(id)) + u64::from(is_second_twin);
        Ok(Running {
            replica: Replica::new(stream, store, first),
            source: Source { started: world.now, variety },
            next_line,
            next_turn: None,
            resumed_from: 0,
            fails_at: None,
            desk: Default::default(),
        })
    }

    pub(super) fn crash(&mut self, world: &mut World<'_>, id: NodeId) {
        if self.sites[id].running.take().is_none() {
            return;
        }
        world.note_milestone(id, "crash");
        self.sites[id].storage.crash(&mut world.rng);
        let process = world.process(id);
        for peer in world.node_ids() {
            world.break_link(process, world.process(peer));
            if let Some(running) = &mut self.sites[peer].running {
                running.replica.stream.disconnected(process);
            }
        }
    }

    /// A new link between two nodes, if both run. What was on its way over the old one is lost.
    fn connect(&mut self, world: &mut World<'_>, one: NodeId, other: NodeId) {
        let runs = |id: NodeId| self.sites[id].running.is_some();
        if !(runs(one) && runs(other) && world.are_neighbours(one, other)) {
            return;
        }
        world.break_link(world.process(one), world.process(other));
        for (id, peer) in [(one, other), (other, one)] {
            if let Some(running) = &mut self.sites[id].running {
                running.replica.stream.connected(world.process(peer));
            }
            self.wake(world, id, world.now);
        }
    }

    /// Has the node take a turn by `time`. All that arrives at one moment shares a turn.
    pub(super) fn wake(&mut self, world: &mut World<'_>, id: NodeId, time: Time) {
        if let Some(running) = &mut self.sites[id].running
            && running.next_turn.is_none_or(|planned| time < planned)
        {
            running.next_turn = Some(time);
            world.schedule_in_this_life(time, id, Happening::Turn);
        }
    }

    fn take_turn(&mut self, world: &mut World<'_>, id: NodeId) {
        let (workload, last_line) = (self.workload, self.pace.last_line(world.now));
        let Site { storage, running: Some(running), next_delivery, .. } = &mut self.sites[id]
        else {
            return;
        };
        running.read_lines(world, id, workload, last_line);
        let (replica, source) = (&mut running.replica, running.source);
        let first_unhandled = replica.undelivered().unwrap_or(1).max(running.resumed_from);
        let mut host = SimulatedHost {
            world,
            id,
            workload,
            storage,
            desk: &mut running.desk,
            source,
            first_unhandled,
            fails_at: running.fails_at,
            has_delivered: false,
        };
        let outcome = replica.take_turn(&mut host);
        let is_killed = running.fails_at == Some(Moment::AfterDelivery) && host.has_delivered;
        *next_delivery = replica.undelivered().unwrap_or(*next_delivery);
        let idle = match outcome {
            Ok(idle) if !is_killed => idle,
            Err(error) if !storage.has_failed() => {
                world.audit.violate(Violation::Durability(world.process(id), error.to_string()));
                return self.crash(world, id);
            }
            Ok(_) | Err(_) => return self.crash(world, id),
        };
        if !world.role(id).is_faulty() {
            world.audit.retains_from(replica.stream.status().oldest);
        }
        if workload.is_attended {
            let advised = replica.stream.left_behind().or_else(|| replica.stream.stranded());
            running.resumed_from = running.resumed_from.max(advised.unwrap_or(0));
        }
        let has_work =
            running.has_line(world, id, workload, last_line) || running.desk.outcome.is_some();
        if let Some(time) = world.expiry(id, if has_work { Default::default() } else { idle }) {
            self.wake(world, id, time.max(world.now + 1));
        }
    }

    /// The correct process that has delivered the least, and the instance that it waits for.
    fn slowest(&self, world: &World<'_>) -> Option<(ProcessId, u64)> {
        let next = |process: ProcessId| (process, self.sites[process.index()].next_delivery);
        world.scenario.correct().map(next).min_by_key(|(_, next)| *next)
    }

    fn keep_pace(&mut self, world: &mut World<'_>) {
        if let Some((_, next)) = self.slowest(world) {
            self.pace.observe(world, next);
        }
    }
}
