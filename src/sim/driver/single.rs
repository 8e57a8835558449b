//! One instance, with no stream around it, so that its cost is the protocol's alone.

use rand::RngExt as _;

use super::Driver;
use crate::ir::Side;
use crate::runtime::protocol::{
    Decision, Event, Instance, Message, ProcessId, Recipient, Record, Step,
};
use crate::runtime::stream::Packet;
use crate::sim::inputs::{self, Style};
use crate::sim::network::LAST_PROPOSAL;
use crate::sim::scenario::Role;
use crate::sim::world::{Happening, NodeId, World};
use crate::sim::{Adversary, INSTANCE, Violation};

pub struct SingleDriver {
    hosts: Vec<Host>,
    /// How many correct processes have yet to finish.
    unfinished: usize,
    happenings_left: u64,
}

#[derive(Default)]
struct Host {
    /// `None` before the start, while down, and once finished.
    instance: Option<Instance>,
    health: Health,
    disk: Disk,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Health {
    #[default]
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

fn packet(message: Message) -> Packet {
    Packet::Protocol { instance: INSTANCE, message }
}

impl Driver for SingleDriver {
    fn happen(&mut self, world: &mut World<'_>, id: NodeId, happening: Happening) {
        self.happenings_left -= 1;
        let host = &mut self.hosts[id];
        match happening {
            Happening::Start => {
                host.instance = Some(Instance::new(world.member(id), INSTANCE));
                match world.scenario.last_proposer == Some(world.process(id)) {
                    true => world.schedule(LAST_PROPOSAL, id, Happening::Propose),
                    false => self.propose(world, id),
                }
            }
            Happening::Propose => self.propose(world, id),
            Happening::Fail if host.health == Health::Up => host.health = Health::Failing,
            Happening::Restart => self.restart(world, id),
            Happening::Suspect(peer) => self.feed(world, id, Event::Suspect(peer)),
            Happening::Timer(timer) => self.feed(world, id, Event::Timer(timer)),
            Happening::Delivery(delivery) if host.instance.is_some() => {
                if let Some((from, Packet::Protocol { message, .. })) = world.open(id, delivery) {
                    self.feed(world, id, Event::Message(from, message));
                }
            }
            _ => {}
        }
    }

    fn is_over(&self, world: &World<'_>) -> bool {
        let is_tied = matches!(world.audit.violation(), Some(Violation::Rounds(..)));
        self.unfinished == 0 || self.happenings_left == 0 || is_tied
    }

    fn shortfall(&self, world: &World<'_>) -> Option<Violation> {
        let stuck = |is_stuck: fn(&Disk) -> bool| {
            world.scenario.correct().find(|process| is_stuck(&self.hosts[process.index()].disk))
        };
        (stuck(|disk| disk.decision.is_none()).map(Violation::Termination))
            .or(stuck(|disk| !disk.is_finished).map(Violation::Unfinished))
    }
}

impl SingleDriver {
    pub fn new(world: &World<'_>) -> Self {
        Self {
            hosts: world.node_ids().map(|_| Host::default()).collect(),
            unfinished: world.scenario.correct().count(),
            // Far more than any run that terminates needs, and an end to one that does not.
            happenings_left: 1_000_000 + 200 * (world.scenario.roles.len() as u64).pow(3),
        }
    }

    fn propose(&mut self, world: &mut World<'_>, id: NodeId) {
        let (host, model) = (&mut self.hosts[id], &*world.cast.model);
        match world.role(id) {
            Role::Abstaining => return,
            Role::Faulty(Adversary::Silent) => host.instance = None,
            Role::Correct | Role::Faulty(_) => {}
        }
        // A node that has proposed before a crash is tempted with something else. So is a second
        // twin, which is beyond the list.
        let has_proposed = host.disk.records.iter().any(|record| record.own_proposal().is_some());
        let given = world.scenario.proposals.get(id).filter(|_| !has_proposed).cloned();
        let value = given
            .unwrap_or_else(|| inputs::allowed(model, Side::Input, Style::Extreme, &mut world.rng));
        let previous = world.scenario.previous.as_ref().filter(|_| !world.role(id).is_faulty());
        let proposal = model.after(inputs::encoded(model.input(), &value), previous);
        let time = world.scenario.time_of(world.process(id), world.cast.options.staging.is_some());
        self.feed(world, id, Event::Propose(model.timed(proposal, time)));
    }

    fn feed(&mut self, world: &mut World<'_>, id: NodeId, event: Event) {
        if let Some(instance) = &mut self.hosts[id].instance {
            let step = instance.handle(event);
            self.carry_out(world, id, step);
        }
    }

    fn carry_out(&mut self, world: &mut World<'_>, id: NodeId, step: Step) {
        for &(length, timer) in &step.timers {
            if let Some(time) = world.expiry(id, length) {
                world.schedule_in_this_life(time, id, Happening::Timer(timer));
            }
        }
        if world.role(id).is_faulty() {
            for (to, message) in step.messages {
                world.send_as_faulty(id, recipients(world, id, to), packet(message));
            }
        } else {
            self.carry_out_as_correct(world, id, step);
        }
    }

    /// Writes, and then sends. A failing node gets only part of the way.
    fn carry_out_as_correct(&mut self, world: &mut World<'_>, id: NodeId, step: Step) {
        let (host, process) = (&mut self.hosts[id], world.process(id));
        for &(peer, offence) in &step.offences {
            world.audit.blames(process, peer, offence);
        }
        let has_effect = !(step.records.is_empty() && step.messages.is_empty());
        let crashes = host.health == Health::Failing && has_effect;
        let writes = step.records.len() + usize::from(step.decision.is_some());
        let written =
            if crashes && world.rng.random() { world.rng.random_range(0..=writes) } else { writes };

        for record in step.records.into_iter().take(written) {
            world.note_record(process, INSTANCE, &record);
            host.disk.records.push(record);
        }
        if written == writes {
            if let Some(decision) = step.decision {
                world.note_decision(process, INSTANCE, &decision);
                host.disk.decision = Some(decision);
            }
            for (to, message) in step.messages {
                send(world, id, to, message, crashes);
            }
            if host.instance.take_if(|instance| instance.is_finished()).is_some() {
                host.disk.is_finished = true;
                self.unfinished -= 1;
            }
        }
        if crashes {
            self.crash(world, id);
        }
    }

    fn crash(&mut self, world: &mut World<'_>, id: NodeId) {
        let host = &mut self.hosts[id];
        if host.health != Health::Down {
            world.note_milestone(id, "crash");
            (host.health, host.instance) = (Health::Down, None);
        }
    }

    fn restart(&mut self, world: &mut World<'_>, id: NodeId) {
        self.crash(world, id);
        world.begin_new_life(id);
        let host = &mut self.hosts[id];
        host.health = Health::Up;
        if !host.disk.is_finished {
            // Through the encoding, as from a real disk.
            let records = host.disk.records.iter().flat_map(|kept| Record::decode(&kept.encode()));
            let (instance, step) = Instance::restore(world.member(id), INSTANCE, records.collect());
            host.instance = Some(instance);
            self.carry_out(world, id, step);
            self.propose(world, id);
        }
        for peer in world.node_ids().filter(|&peer| peer != id) {
            self.reconnect(world, peer, world.process(id));
            if self.hosts[id].disk.is_finished && peer < world.scenario.roles.len() {
                self.reconnect(world, id, world.process(peer));
            }
        }
    }

    fn reconnect(&mut self, world: &mut World<'_>, id: NodeId, peer: ProcessId) {
        let host = &self.hosts[id];
        match &host.disk.decision {
            _ if host.health == Health::Down => {}
            Some(decision) if host.disk.is_finished => {
                send(world, id, Recipient::One(peer), Message::decided(decision.clone()), false);
            }
            _ => self.feed(world, id, Event::Resend(peer)),
        }
    }
}

fn recipients(
    world: &World<'_>,
    id: NodeId,
    to: Recipient,
) -> impl Iterator<Item = ProcessId> + use<> {
    let from = world.process(id);
    let range = match to {
        Recipient::One(process) => process.index()..process.index() + 1,
        Recipient::Others | Recipient::Relay => 0..world.scenario.roles.len(),
    };
    range.map(ProcessId::new).filter(move |&process| process != from)
}

fn send(world: &mut World<'_>, id: NodeId, to: Recipient, message: Message, is_crashing: bool) {
    let mut recipients: Vec<_> = recipients(world, id, to).collect();
    if is_crashing {
        recipients.retain(|_| world.rng.random());
    }
    world.send_as_correct(id, &recipients, packet(message));
}
