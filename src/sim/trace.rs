//! A run told in words.

use super::invariants::{spell_proposal, spell_vector};
use super::scenario::{Role, Scenario};
use super::workload::Workload;
use super::{Cast, DELTA, Model, Time};
use crate::runtime::crypto::Digest;
use crate::runtime::protocol::compact::{CompactMessage, CompactRecord};
use crate::runtime::protocol::dbft::{BinaryMessage, BroadcastStep, DbftMessage};
use crate::runtime::protocol::quad::{Candidate, QuadMessage, QuadRecord, Subject};
use crate::runtime::protocol::{Message, ProcessId, Record};
use crate::runtime::stream::{Packet, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Nothing,
    /// The scenario, then views, locks, crashes and decisions, in about a screen.
    Milestones,
    /// Every message as well.
    Messages,
}

/// A longer list of milestones loses its middle.
const MOST_MILESTONES: usize = 40;

/// A milestone reached by more processes than this counts them, and does not name them.
const MOST_NAMES: usize = 8;

pub struct Trace {
    detail: Detail,
    entries: Vec<Entry>,
}

struct Entry {
    time: Time,
    who: Vec<ProcessId>,
    what: String,
}

fn in_deltas(time: Time) -> String {
    format!("{}.{:02}δ", time / DELTA, time % DELTA * 100 / DELTA)
}

fn names(processes: &[ProcessId]) -> String {
    if processes.len() > MOST_NAMES {
        return format!("{} processes", processes.len());
    }
    processes.iter().map(ProcessId::to_string).collect::<Vec<_>>().join(" ")
}

impl Trace {
    pub fn new(detail: Detail) -> Self {
        Self { detail, entries: Vec::new() }
    }

    /// Notes an event, if the trace goes into this much detail and `what` has words for it.
    pub fn note(
        &mut self,
        detail: Detail,
        time: Time,
        process: ProcessId,
        what: impl FnOnce() -> Option<String>,
    ) {
        let Some(what) = (detail <= self.detail).then(what).flatten() else { return };
        // In the short form, processes that do the same thing at about the same time share a line.
        let recent = if self.detail == Detail::Milestones { 4 } else { 0 };
        let mut recent = self.entries.iter_mut().rev().take(recent);
        match recent.find(|entry| entry.what == what && time - entry.time <= 2 * DELTA) {
            Some(entry) => {
                if let Err(place) = entry.who.binary_search(&process) {
                    entry.who.insert(place, process);
                }
            }
            None => self.entries.push(Entry { time, who: vec![process], what }),
        }
    }

    pub fn into_lines(self, cast: &Cast, scenario: &Scenario) -> Vec<String> {
        if self.detail == Detail::Nothing {
            return Vec::new();
        }
        let line = |entry: &Entry| {
            format!("{:>10}  {}: {}", in_deltas(entry.time), names(&entry.who), entry.what)
        };
        let mut events: Vec<_> = self.entries.iter().map(line).collect();
        if self.detail == Detail::Milestones && events.len() > MOST_MILESTONES {
            let middle = MOST_MILESTONES / 4..events.len() - MOST_MILESTONES * 3 / 4;
            let gap = format!("{:>10}  {} more events", "…", middle.len());
            events.splice(middle, [gap]);
        }
        [introduction(cast, scenario), events].concat()
    }
}

fn introduction(Cast { model, electorate, .. }: &Cast, scenario: &Scenario) -> Vec<String> {
    let everyone = || ProcessId::all(scenario.roles.len());
    let proposed = model.input().spell_configuration(&scenario.configuration());
    let mut lines = vec![match &scenario.workload {
        None => format!("correct processes propose {proposed}"),
        Some(workload) => describe_workload(workload),
    }];
    if model.is_by_stake() {
        let stakes: Vec<_> = electorate.committee().stakes().iter().map(u64::to_string).collect();
        lines.insert(0, format!("the stakes are {}", stakes.join(", ")));
    }
    let mut roles = vec![Role::Correct];
    for &role in &scenario.roles {
        let label = match role {
            _ if roles.contains(&role) => continue,
            Role::Faulty(behaviour) => format!("faulty ({behaviour})"),
            _ => "correct, with no proposal".into(),
        };
        roles.push(role);
        let who: Vec<_> = everyone().filter(|p| scenario.roles[p.index()] == role).collect();
        lines.push(format!("{label}: {}", names(&who)));
    }
    let network = &scenario.network;
    for partition in &network.partitions {
        let (one, other): (Vec<_>, Vec<_>) =
            scenario.correct().partition(|&process| partition.side.contains(process));
        if !one.is_empty() && !other.is_empty() {
            let (from, until) = (in_deltas(partition.from), in_deltas(partition.until));
            lines.push(format!("cut from {from} to {until}: {} | {}", names(&one), names(&other)));
        }
    }
    let slow: Vec<_> = scenario.correct().filter(|&p| network.slow.contains(p)).collect();
    if !slow.is_empty() {
        lines.push(format!("not heard until GST: {}", names(&slow)));
    }
    lines.push(format!("GST is at {}", in_deltas(network.gst)));
    lines
}

fn describe_workload(Workload { is_live, limits, .. }: &Workload) -> String {
    let mode = if *is_live { "a live cluster" } else { "line mode" };
    let retained = if limits.retain == u64::MAX { "all".into() } else { limits.retain.to_string() };
    format!("{mode}, with a window of {} and {retained} decisions retained", limits.window)
}

fn short(digest: &Digest) -> String {
    format!("#{}", hex::encode(&digest.0[..3]))
}

fn subject(model: &Model, subject: &Subject) -> String {
    match subject {
        Subject::Vector(vector) => spell_vector(model, vector),
        Subject::Hash(digest) => short(digest),
    }
}

fn candidate(model: &Model, candidate: &Candidate) -> String {
    let value = subject(model, &candidate.subject());
    match candidate {
        Candidate::Prepared(prepared) => {
            format!("{value}, prepared in view {}", prepared.quorum.view)
        }
        Candidate::Signed(_) | Candidate::Stored(..) => value,
    }
}

/// The milestone that a record marks, if any.
pub fn milestone(model: &Model, record: &Record) -> Option<String> {
    Some(match record {
        Record::Quad(QuadRecord::EnteredView(view)) => format!("enter view {view}"),
        Record::Quad(QuadRecord::Led(led)) => format!("lead with {}", candidate(model, led)),
        Record::Quad(QuadRecord::Accepted(value)) => format!("vote for {}", subject(model, value)),
        Record::Quad(QuadRecord::Locked(_)) => "lock".into(),
        Record::Compact(CompactRecord::Stored(from, vector)) => {
            format!(
                "store {} from {from} as {}",
                spell_vector(model, vector),
                short(&vector.digest())
            )
        }
        Record::Dbft(DbftMessage::Broadcast(origin, BroadcastStep::Ready, proposal)) => {
            format!("ready to deliver {} from {origin}", spell_proposal(model, proposal))
        }
        Record::Dbft(DbftMessage::Binary(subject, BinaryMessage::Done(is_in))) => {
            format!("{} {subject}", if *is_in { "include" } else { "leave out" })
        }
        _ => return None,
    })
}

/// Names the instance, if there is more than one.
pub fn in_instance(scenario: &Scenario, instance: u64, what: String) -> String {
    if scenario.workload.is_some() { format!("{what} in instance {instance}") } else { what }
}

pub fn describe(model: &Model, scenario: &Scenario, packet: &Packet) -> String {
    match packet {
        Packet::Status(Status { oldest, live, limit, next }) => {
            format!("Status: has {oldest}..{next}, takes part in {live}..{limit}")
        }
        Packet::Signature { instance, .. } => format!("Signature of instance {instance}"),
        Packet::AskSignatures { from, until } => format!("AskSignatures {from}..{until}"),
        Packet::Fetch { from, until } => format!("Fetch {from}..{until}"),
        Packet::Protocol { instance, message } => {
            in_instance(scenario, *instance, describe_message(model, message))
        }
    }
}

fn describe_message(model: &Model, message: &Message) -> String {
    match message {
        Message::Proposal(proposal, _) => format!("Proposal {}", spell_proposal(model, proposal)),
        Message::Decided(decision) => format!("Decided {}", spell_vector(model, &decision.vector)),
        Message::Quad(message) => match message {
            QuadMessage::NewView(0, None) => "Objection".into(),
            QuadMessage::NewView(view, None) => format!("NewView {view}"),
            QuadMessage::NewView(view, Some(prepared)) => {
                format!(
                    "NewView {view} {}",
                    candidate(model, &Candidate::Prepared(prepared.clone()))
                )
            }
            QuadMessage::Propose(view, value) => {
                format!("Propose {view} {}", candidate(model, value))
            }
            QuadMessage::Vote(phase, view, _) => format!("Vote {phase:?} {view}"),
            QuadMessage::Certified(phase, quorum) => format!("Certified {phase:?} {}", quorum.view),
            QuadMessage::EpochCompleted(epoch, _) => format!("EpochCompleted {epoch}"),
            QuadMessage::EnterEpoch(epoch, _) => format!("EnterEpoch {epoch}"),
        },
        Message::Dbft(DbftMessage::Broadcast(origin, step, proposal)) => {
            format!("{step:?} {} of {origin}", spell_proposal(model, proposal))
        }
        Message::Dbft(DbftMessage::Binary(subject, message)) => format!("{message:?} on {subject}"),
        Message::Compact(message) => match message {
            CompactMessage::Store(signed) => {
                format!("Store {}", spell_vector(model, &signed.vector))
            }
            CompactMessage::Stored(_) => "Stored".into(),
            CompactMessage::Confirm(digest, _) => format!("Confirm {}", short(digest)),
            CompactMessage::Committed(digest, _) => format!("Committed {}", short(digest)),
            CompactMessage::YourSymbol(symbol) => format!("YourSymbol {symbol:?}"),
            CompactMessage::MySymbol(symbol) => format!("MySymbol {symbol:?}"),
        },
    }
}
