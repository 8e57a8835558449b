//! Plays a scenario out in virtual time.

mod agenda;
mod correct;
mod faulty;

use std::rc::Rc;

use super::attack::Attack;
use super::invariants::{self, Testimony};
use super::scenario::Scenario;
use super::trace::{self, Trace};
use super::{Cost, DELTA, Detail, INSTANCE, Rng, Run, SimError, Simulator, Time, Violation};
use crate::runtime::Property;
use crate::runtime::protocol::dbft::Round;
use crate::runtime::protocol::quad::Epoch;
use crate::runtime::protocol::{
    Decision, Event, Instance, Message, Outcome, ProcessId, Recipient, Record, Step, Timer,
};
use agenda::Agenda;

pub struct World<'a> {
    simulator: &'a Simulator,
    scenario: &'a Scenario,
    rng: Rng,
    now: Time,
    agenda: Agenda<(NodeId, Happening)>,
    /// One node a process, in order, and then the second copy of each twin.
    nodes: Vec<Node>,
    /// Where each process's second copy is.
    twins: Vec<Option<NodeId>>,
    /// What correct processes decided, in order of time.
    decisions: Vec<(ProcessId, Decision)>,
    /// How many correct processes have yet to finish.
    unfinished: usize,
    /// The highest epoch that a correct process had entered by GST.
    epoch_at_gst: Epoch,
    /// Likewise the highest round, for the binary consensus on each process.
    rounds_at_gst: Vec<Round>,
    violation: Option<Violation>,
    cost: Cost,
    trace: Trace,
}

type NodeId = usize;

struct Node {
    process: ProcessId,
    /// `None` before the start, while down, and once finished.
    instance: Option<Instance>,
    attack: Option<Box<dyn Attack>>,
    health: Health,
    /// Counts restarts. A message or timer of an earlier life is lost.
    life: u32,
    disk: Disk,
    testimony: Testimony,
}

#[derive(Clone, Copy, PartialEq)]
enum Health {
    Up,
    /// It will crash during its next step.
    Failing,
    Down,
}

/// What survives a crash.
#[derive(Default)]
struct Disk {
    records: Vec<Record>,
    decision: Option<Decision>,
    is_finished: bool,
}

enum Happening {
    Start,
    Fail,
    Restart,
    Suspect(ProcessId),
    Timer { timer: Timer, life: u32 },
    Delivery { from: ProcessId, message: Rc<Message>, life: u32 },
}

impl<'a> World<'a> {
    pub fn new(simulator: &'a Simulator, scenario: &'a Scenario, rng: Rng, detail: Detail) -> Self {
        let n = scenario.roles.len();
        let mut world = Self {
            simulator,
            scenario,
            rng,
            now: 0,
            agenda: Agenda::new(),
            nodes: Vec::new(),
            twins: vec![None; n],
            decisions: Vec::new(),
            unfinished: scenario.correct().count(),
            epoch_at_gst: 0,
            rounds_at_gst: vec![0; n],
            violation: None,
            cost: Cost::default(),
            trace: Trace::new(detail),
        };
        if simulator.members.is_empty() {
            return world;
        }
        for process in ProcessId::all(n) {
            world.add_node(process);
        }
        world.corrupt();
        for outage in &scenario.outages {
            world.agenda.push(outage.from, (outage.process.index(), Happening::Fail));
            world.agenda.push(outage.until, (outage.process.index(), Happening::Restart));
        }
        for suspicion in &scenario.suspicions {
            world
                .agenda
                .push(suspicion.at, (suspicion.by.index(), Happening::Suspect(suspicion.of)));
        }
        world
    }

    fn add_node(&mut self, process: ProcessId) -> NodeId {
        let id = self.nodes.len();
        self.nodes.push(Node {
            process,
            instance: None,
            attack: None,
            health: Health::Up,
            life: 0,
            disk: Disk::default(),
            testimony: Testimony::default(),
        });
        self.agenda.push(self.scenario.network.starts[process.index()], (id, Happening::Start));
        id
    }

    pub fn play(&mut self) {
        // Far more than any run that terminates needs, and an end to one that does not.
        let budget = 1_000_000 + 200 * (self.scenario.roles.len() as u64).pow(3);
        for _ in 0..budget {
            let Some((time, (id, happening))) = self.agenda.pop() else { return };
            self.now = time;
            self.happen(id, happening);
            if self.unfinished == 0 || matches!(self.violation, Some(Violation::Rounds(..))) {
                return;
            }
        }
    }

    fn happen(&mut self, id: NodeId, happening: Happening) {
        let node = &mut self.nodes[id];
        match happening {
            Happening::Start => {
                let member = self.simulator.members[node.process.index()].clone();
                node.instance = Some(Instance::new(member, INSTANCE));
                self.propose(id);
            }
            Happening::Fail if node.health == Health::Up => node.health = Health::Failing,
            Happening::Restart => self.restart(id),
            Happening::Suspect(peer) => self.feed(id, Event::Suspect(peer)),
            Happening::Timer { timer, life } if life == node.life => {
                self.feed(id, Event::Timer(timer));
            }
            Happening::Delivery { from, message, life }
                if life == node.life && node.instance.is_some() =>
            {
                let model = self.simulator.model();
                self.trace.note(Detail::Messages, self.now, node.process, || {
                    Some(format!("from {from}: {}", trace::describe(model, &message)))
                });
                if self.lets_through(id, from, &message) {
                    self.feed(id, Event::Message(from, Rc::unwrap_or_clone(message)));
                }
            }
            Happening::Fail | Happening::Timer { .. } | Happening::Delivery { .. } => {}
        }
    }

    fn is_faulty(&self, process: ProcessId) -> bool {
        self.scenario.roles[process.index()].is_faulty()
    }

    fn propose(&mut self, id: NodeId) {
        if self.is_faulty(self.nodes[id].process) {
            self.propose_as_faulty(id);
        } else {
            self.propose_as_correct(id);
        }
    }

    fn feed(&mut self, id: NodeId, event: Event) {
        if let Some(instance) = &mut self.nodes[id].instance {
            let step = instance.handle(event);
            self.carry_out(id, step);
        }
    }

    fn carry_out(&mut self, id: NodeId, step: Step) {
        let Node { process, life, .. } = self.nodes[id];
        for &(length, timer) in &step.timers {
            if let Some(time) = self.scenario.network.expiry(self.now, process, length.as_nanos()) {
                self.agenda.push(time, (id, Happening::Timer { timer, life }));
            }
        }
        if self.is_faulty(process) {
            self.carry_out_as_faulty(id, step);
        } else {
            self.carry_out_as_correct(id, step);
        }
    }

    fn recipients(
        &self,
        from: ProcessId,
        to: Recipient,
    ) -> impl Iterator<Item = ProcessId> + use<> {
        let range = match to {
            Recipient::One(process) => process.index()..process.index() + 1,
            Recipient::Others | Recipient::Relay => 0..self.scenario.roles.len(),
        };
        range.map(ProcessId::new).filter(move |&process| process != from)
    }

    /// Puts a message on the network.
    fn post(&mut self, sender: NodeId, to: ProcessId, message: Rc<Message>) {
        let from = self.nodes[sender].process;
        let Some(id) = self.route(sender, to) else { return };
        let network = &self.scenario.network;
        let time = if self.is_faulty(from) || self.is_faulty(to) {
            network.faulty_arrival(self.now, from, &mut self.rng)
        } else {
            network.arrival(self.now, (from, to), &message, &mut self.rng)
        };
        let delivery = Happening::Delivery { from, message, life: self.nodes[id].life };
        self.agenda.push(time.max(network.starts[to.index()]), (id, delivery));
    }

    fn violate(&mut self, violation: Violation) {
        self.violation.get_or_insert(violation);
    }

    pub fn conclude(mut self, seed: u64) -> Result<Run, SimError> {
        let (model, scenario) = (self.simulator.model(), self.scenario);
        let judged = match self.simulator.members.first() {
            Some(any) => {
                invariants::check_decisions(model, any.cluster(), scenario, &self.decisions)
            }
            None => {
                Ok(model.constant(model.size()).map(|value| Outcome { vector: Vec::new(), value }))
            }
        };
        let (outcome, broken) = match judged {
            Ok(Some(outcome)) => {
                let broken = invariants::check_rules(model, scenario, &outcome)?;
                (Some(outcome), broken)
            }
            Ok(None) => (None, None),
            Err(violation) => (None, Some(violation)),
        };
        let stuck = |is_stuck: fn(&Disk) -> bool| {
            let disk = |process: &ProcessId| self.nodes.get(process.index()).map(|node| &node.disk);
            scenario.correct().find(|process| disk(process).is_some_and(is_stuck))
        };
        let stuck = (stuck(|disk| disk.decision.is_none()).map(Violation::Termination))
            .or(stuck(|disk| !disk.is_finished).map(Violation::Unfinished));
        let violation = broken.or(self.violation.take()).or(stuck);
        let trace = self.trace.into_lines(model, scenario);
        Ok(Run { seed, outcome, violation, cost: self.cost, trace })
    }

    fn since_gst(&self) -> f64 {
        self.now.saturating_sub(self.scenario.network.gst) as f64 / DELTA as f64
    }
}
