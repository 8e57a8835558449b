//! What must hold in every run, whatever the scenario.

use std::collections::BTreeMap;

use super::scenario::{Role, Scenario};
use super::{INSTANCE, Model, SimError};
use crate::runtime::Property;
use crate::runtime::protocol::compact::{CompactMessage, CompactRecord};
use crate::runtime::protocol::dbft::{BinaryMessage, DbftMessage, Round};
use crate::runtime::protocol::quad::{QuadMessage, QuadRecord, Subject, View};
use crate::runtime::protocol::{
    Cluster, Decision, DecisionError, Message, Offence, Outcome, ProcessId, Proposal, Protocol,
    Record, Vector,
};
use crate::value::Value;

/// A broken promise. Values are spelled as in the language.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Violation {
    #[error("{first} decided the vector {one}, but {second} decided {other}")]
    Agreement { first: ProcessId, one: String, second: ProcessId, other: String },
    #[error("{0} never decided")]
    Termination(ProcessId),
    #[error("{0} decided, but could never leave the instance")]
    Unfinished(ProcessId),
    #[error("{0} left an epoch that began after GST without deciding")]
    Delay(ProcessId),
    #[error("{0} entered round {1} of a binary consensus, which should have ended after GST")]
    Rounds(ProcessId, Round),
    #[error("the decided vector has {entry} for {process}, which did not propose that")]
    VectorValidity { process: ProcessId, entry: String },
    #[error(
        "the decision {decision} breaks rule `{rule}`: the correct processes proposed {proposals}"
    )]
    Rule { rule: String, decision: String, proposals: String },
    #[error("Λ of the vector {0} is undefined, or outside the output type")]
    Lambda(String),
    #[error("the decision of {0} does not verify: {1}")]
    Certificate(ProcessId, DecisionError),
    #[error("{0} backed or stored a value that is not a valid proposal")]
    InvalidValue(ProcessId),
    #[error("{0} contradicted what it had sent before")]
    Contradiction(ProcessId),
    #[error("{by} blamed {peer}, which is correct: {offence}")]
    Blame { by: ProcessId, peer: ProcessId, offence: Offence },
}

impl Violation {
    /// The name of the invariant.
    pub fn invariant(&self) -> &'static str {
        match self {
            Self::Agreement { .. } => "agreement",
            Self::Termination(_) | Self::Unfinished(_) | Self::Delay(_) | Self::Rounds(..) => {
                "termination"
            }
            Self::VectorValidity { .. } => "vector-validity",
            Self::Rule { .. } | Self::Lambda(_) => "validity",
            Self::Certificate(..) => "certificate",
            Self::InvalidValue(_) => "external-validity",
            Self::Contradiction(_) => "consistency",
            Self::Blame { .. } => "blame",
        }
    }
}

fn open(model: &Model, proposal: &Proposal) -> Option<Value> {
    model.input().decode(&proposal.0).ok().filter(|value| model.accepts(value))
}

pub fn spell_proposal(model: &Model, proposal: &Proposal) -> String {
    open(model, proposal).map_or_else(|| "invalid".into(), |value| model.input().spell(&value))
}

pub fn spell_vector(model: &Model, vector: &Vector) -> String {
    let spell = |slot: &Option<Proposal>| slot.as_ref().map(|entry| spell_proposal(model, entry));
    let slots: Vec<_> = vector.0.iter().map(|slot| spell(slot).unwrap_or("_".into())).collect();
    format!("[{}]", slots.join(", "))
}

/// Whatever a correct node backs is in a record first, so the records show all that it accepted.
pub fn holds_only_valid_values(model: &Model, record: &Record) -> bool {
    let is_valid =
        |vector: &Vector| vector.entries().all(|(_, entry)| open(model, entry).is_some());
    match record {
        Record::Dbft(DbftMessage::Broadcast(_, _, proposal)) => open(model, proposal).is_some(),
        Record::Quad(QuadRecord::Accepted(Subject::Vector(vector)))
        | Record::Compact(CompactRecord::Stored(_, vector))
        | Record::Announced(vector) => is_valid(vector),
        _ => true,
    }
}

/// The last round of a binary consensus in which no correct node was past `at_gst` at GST.
///
/// Among `t + 1` rounds that begin after GST and have long enough waits, one has a correct
/// coordinator. It leaves one estimate, which one of the next two rounds decides.
pub fn last_round(at_gst: Round, t: usize) -> Round {
    const FIRST_LONG_ROUND: Round = 8;
    FIRST_LONG_ROUND.max(at_gst + 1) + t as Round + 2
}

/// Agreement, verifiable decisions and Vector Validity, over what correct processes decided.
pub fn check_decisions(
    model: &Model,
    cluster: &Cluster,
    scenario: &Scenario,
    decisions: &[(ProcessId, Decision)],
) -> Result<Option<Outcome>, Violation> {
    let Some((first, agreed)) = decisions.first() else { return Ok(None) };
    if let Some((second, other)) = decisions.iter().find(|(_, other)| other.vector != agreed.vector)
    {
        let (one, other) =
            (spell_vector(model, &agreed.vector), spell_vector(model, &other.vector));
        return Err(Violation::Agreement { first: *first, one, second: *second, other });
    }
    let mut outcome = None;
    for (at, (process, decision)) in decisions.iter().enumerate() {
        if decisions[..at].iter().any(|(_, checked)| checked == decision) {
            continue;
        }
        let checked = match cluster.protocol() {
            Protocol::Dbft => cluster.outcome(decision),
            Protocol::Quad | Protocol::Compact => cluster.verify(INSTANCE, decision),
        };
        outcome = Some(checked.map_err(|why| match why {
            DecisionError::Undefined => Violation::Lambda(spell_vector(model, &decision.vector)),
            why => Violation::Certificate(*process, why),
        })?);
    }
    for (process, entry) in agreed.vector.entries() {
        let is_true = match scenario.roles[process.index()] {
            Role::Correct => {
                open(model, entry).as_ref() == Some(&scenario.proposals[process.index()])
            }
            Role::Abstaining => false,
            Role::Faulty(_) => true,
        };
        if !is_true {
            return Err(Violation::VectorValidity { process, entry: spell_proposal(model, entry) });
        }
    }
    Ok(outcome)
}

/// The spec's own rules, on the true configuration.
pub fn check_rules(
    model: &Model,
    scenario: &Scenario,
    outcome: &Outcome,
) -> Result<Option<Violation>, SimError> {
    let configuration = scenario.configuration();
    // The least that the faulty processes must know: what they put in the vector.
    let entries = outcome.vector.iter().zip(&configuration);
    let pool: Vec<_> =
        entries.filter(|(_, own)| own.is_none()).flat_map(|(e, _)| e.clone()).collect();
    let broken = model.broken_rule(&configuration, &pool, &outcome.value)?;
    Ok(broken.map(|rule| Violation::Rule {
        rule: rule.into(),
        decision: model.output().spell(&outcome.value),
        proposals: model.input().spell_configuration(&configuration),
    }))
}

/// Everything that one correct process has said, across its restarts.
#[derive(Default)]
pub struct Testimony {
    said: BTreeMap<Topic, Message>,
    highest_vote: View,
}

/// Something on which a correct process says only one thing.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    Proposal,
    Lead(View),
    Vote(View, u8),
    Store,
    Stored(ProcessId),
    Symbol,
    Broadcast(ProcessId, u8),
    Coordinator(ProcessId, Round),
    Aux(ProcessId, Round),
    Done(ProcessId),
}

impl Testimony {
    /// Returns whether the message fits all that came before. `to` is its first recipient.
    pub fn hear(&mut self, to: ProcessId, message: &Message) -> bool {
        let topic = match message {
            Message::Proposal(..) => Topic::Proposal,
            Message::Quad(QuadMessage::Propose(view, _)) => Topic::Lead(*view),
            Message::Quad(QuadMessage::Vote(_, view, _)) if *view < self.highest_vote => {
                return false;
            }
            Message::Quad(QuadMessage::Vote(phase, view, _)) => {
                self.highest_vote = *view;
                Topic::Vote(*view, *phase as u8)
            }
            Message::Compact(CompactMessage::Store(_)) => Topic::Store,
            Message::Compact(CompactMessage::Stored(_)) => Topic::Stored(to),
            Message::Compact(CompactMessage::MySymbol(_)) => Topic::Symbol,
            Message::Dbft(DbftMessage::Broadcast(origin, step, _)) => {
                Topic::Broadcast(*origin, *step as u8)
            }
            Message::Dbft(DbftMessage::Binary(subject, inner)) => match *inner {
                BinaryMessage::Estimate(..) => return true,
                BinaryMessage::Coordinator(round, _) => Topic::Coordinator(*subject, round),
                BinaryMessage::Aux(round, _) => Topic::Aux(*subject, round),
                BinaryMessage::Done(_) => Topic::Done(*subject),
            },
            _ => return true,
        };
        self.said.entry(topic).or_insert_with(|| message.clone()) == message
    }
}
