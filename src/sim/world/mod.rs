//! Virtual time, and the network between the nodes. What a node runs is up to a driver.

mod agenda;
mod faulty;
mod post;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::attack::Attack;
use super::audit::{Audit, Findings};
use super::driver::Driver;
use super::invariants::spell_vector;
use super::scenario::{Moment, Role, Scenario};
use super::trace::{self, Trace};
use super::{Cast, Cost, DELTA, Detail, Rng, Run, SimError, Time};
use crate::runtime::protocol::{Decision, Member, ProcessId, Record, Timer};
use agenda::Agenda;
use post::{Delivery, Link};

pub struct World<'a> {
    pub cast: &'a Cast,
    pub scenario: &'a Scenario,
    pub rng: Rng,
    pub now: Time,
    pub audit: Audit<'a>,
    pub cost: Cost,
    agenda: Agenda<Appointment>,
    /// One node a process, in order, and then the second copy of each twin.
    nodes: Vec<Node>,
    /// Where each process's second copy is.
    twins: Vec<Option<NodeId>>,
    /// By sender and recipient. Only a stream has links.
    links: BTreeMap<(ProcessId, ProcessId), Link>,
    trace: Trace,
}

pub type NodeId = usize;

struct Node {
    process: ProcessId,
    attack: Option<Box<dyn Attack>>,
    /// Counts restarts.
    life: u32,
}

struct Appointment {
    node: NodeId,
    /// If given, a restart cancels it.
    life: Option<u32>,
    happening: Happening,
}

pub enum Happening {
    Start,
    /// The node is about to crash.
    Fail,
    Restart,
    Delivery(Delivery),
    /// For a single instance.
    Propose,
    Suspect(ProcessId),
    Timer(Timer),
    /// For a stream.
    Reconnect(ProcessId),
    /// The node will crash at the next such moment.
    FailAt(Moment),
    /// A faulty node starts again with an empty disk.
    LoseState,
    Turn,
}

impl<'a> World<'a> {
    pub fn new(cast: &'a Cast, scenario: &'a Scenario, rng: Rng, detail: Detail) -> Self {
        let n = scenario.roles.len();
        let mut world = Self {
            cast,
            scenario,
            rng,
            now: 0,
            audit: Audit::new(cast, scenario),
            cost: Cost::default(),
            agenda: Agenda::new(),
            nodes: Vec::new(),
            twins: vec![None; n],
            links: BTreeMap::new(),
            trace: Trace::new(detail),
        };
        for process in ProcessId::all(n) {
            world.add_node(process);
        }
        world.corrupt();
        world.schedule_mishaps();
        world
    }

    fn add_node(&mut self, process: ProcessId) -> NodeId {
        let id = self.nodes.len();
        self.nodes.push(Node { process, attack: None, life: 0 });
        self.schedule(self.scenario.network.starts[process.index()], id, Happening::Start);
        id
    }

    fn schedule_mishaps(&mut self) {
        let Scenario { outages, suspicions, workload, .. } = self.scenario;
        for outage in outages {
            let failure = outage.moment.map_or(Happening::Fail, Happening::FailAt);
            self.schedule(outage.from, outage.process.index(), failure);
            self.schedule(outage.until, outage.process.index(), Happening::Restart);
        }
        for suspicion in suspicions {
            self.schedule(suspicion.at, suspicion.by.index(), Happening::Suspect(suspicion.of));
        }
        let Some(workload) = workload else { return };
        for reset in &workload.resets {
            self.schedule(reset.at, reset.ends[0].index(), Happening::Reconnect(reset.ends[1]));
        }
        for (time, process) in &workload.deaths {
            self.schedule(*time, process.index(), Happening::Fail);
        }
        for (time, process) in &workload.lost_states {
            self.schedule(*time, process.index(), Happening::LoseState);
        }
    }

    pub fn schedule(&mut self, time: Time, node: NodeId, happening: Happening) {
        self.agenda.push(time, Appointment { node, life: None, happening });
    }

    pub fn schedule_in_this_life(&mut self, time: Time, node: NodeId, happening: Happening) {
        self.agenda.push(time, Appointment { node, life: Some(self.life(node)), happening });
    }

    /// Lets the next thing happen. Returns whether there was any.
    pub fn step(&mut self, driver: &mut impl Driver) -> bool {
        let Some((time, Appointment { node, life, happening })) = self.agenda.pop() else {
            return false;
        };
        self.now = time;
        if life.is_none_or(|life| life == self.life(node)) {
            driver.happen(self, node, happening);
        }
        true
    }

    pub fn play(mut self, mut driver: impl Driver, seed: u64) -> Result<Run, SimError> {
        while self.step(&mut driver) && !driver.is_over(&self) {}
        let Findings { outcome, decisions, violation } = self.audit.conclude()?;
        let violation = violation.or_else(|| driver.shortfall(&self));
        let trace = self.trace.into_lines(self.cast, self.scenario);
        Ok(Run { seed, outcome, decisions, violation, cost: self.cost, trace })
    }

    pub fn node_ids(&self) -> Range<NodeId> {
        0..self.nodes.len()
    }

    pub fn process(&self, id: NodeId) -> ProcessId {
        self.nodes[id].process
    }

    pub fn role(&self, id: NodeId) -> Role {
        self.scenario.roles[self.process(id).index()]
    }

    pub fn member(&self, id: NodeId) -> Arc<Member> {
        self.cast.members[self.process(id).index()].clone()
    }

    pub fn life(&self, id: NodeId) -> u32 {
        self.nodes[id].life
    }

    /// Timers and messages of the earlier life are lost.
    pub fn begin_new_life(&mut self, id: NodeId) {
        self.note_milestone(id, "restart");
        self.nodes[id].life += 1;
    }

    /// How long this span of true time is on the node's own clock.
    pub fn elapsed(&self, id: NodeId, span: Range<Time>) -> Duration {
        let reading = |time| self.scenario.network.clock(time, self.process(id));
        Duration::from_nanos((reading(span.end) - reading(span.start)) * self.unit_nanos())
    }

    pub fn clock(&self, id: NodeId) -> Duration {
        self.elapsed(id, 0..self.now)
    }

    /// When a timer fires that the node sets now, or `None` if the clock cannot hold it.
    pub fn expiry(&self, id: NodeId, length: Duration) -> Option<Time> {
        let units = length.as_nanos().div_ceil(self.unit_nanos().into());
        self.scenario.network.expiry(self.now, self.process(id), units)
    }

    fn unit_nanos(&self) -> u64 {
        self.cast.options.unit().subsec_nanos().into()
    }

    pub fn note_milestone(&mut self, id: NodeId, what: &str) {
        self.trace.note(Detail::Milestones, self.now, self.process(id), || Some(what.into()));
    }

    /// A correct process writes a record.
    pub fn note_record(&mut self, process: ProcessId, instance: u64, record: &Record) {
        let (model, scenario) = (&*self.cast.model, self.scenario);
        self.trace.note(Detail::Milestones, self.now, process, || {
            Some(trace::in_instance(scenario, instance, trace::milestone(model, record)?))
        });
        self.audit.records(self.now, process, instance, record);
    }

    pub fn note_decision(&mut self, process: ProcessId, instance: u64, decision: &Decision) {
        let (model, scenario) = (&*self.cast.model, self.scenario);
        if self.audit.decides(self.now, process, instance, decision) {
            self.trace.note(Detail::Milestones, self.now, process, || {
                let what = format!("decide {}", spell_vector(model, &decision.vector));
                Some(trace::in_instance(scenario, instance, what))
            });
            self.cost.latency = self.now.saturating_sub(scenario.network.gst) as f64 / DELTA as f64;
        }
    }
}
