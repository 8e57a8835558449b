//! What must hold in every run, whatever the scenario.

use std::collections::BTreeMap;

use super::audit::Ledger;
use super::scenario::Scenario;
use super::{Cast, Model, SimError, Time};
use crate::runtime::protocol::compact::{CompactMessage, CompactRecord};
use crate::runtime::protocol::dbft::{BinaryMessage, DbftMessage, Round};
use crate::runtime::protocol::quad::{QuadMessage, QuadRecord, Subject, View};
use crate::runtime::protocol::{
    Cluster, Decision, DecisionError, Message, Offence, Outcome, ProcessId, Proposal, Protocol,
    Record, Vector,
};
use crate::value::Configuration;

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
    #[error("after a crash, {0} cannot use its state: {1}")]
    Durability(ProcessId, String),
    #[error("{0} skipped instance {1}, which no correct node had forgotten")]
    Skipped(ProcessId, u64),
    #[error("{process} decided only {decided} of {due} instances in {deltas}δ, all after GST")]
    Slow { process: ProcessId, decided: u64, due: u64, deltas: u64 },
    #[error("{decided} instances were decided within {periods} periods")]
    Haste { decided: u64, periods: u64 },
    #[error("{0} proposed something other than its latest fresh value and the time of day")]
    Stale(ProcessId),
    #[error("the decision's time {0} is not between those of two correct nodes")]
    Time(u64),
    #[error("the decision is not based on the one before")]
    Previous,
    #[error("{0} made another report than a correct node before it")]
    TwoReports(ProcessId),
    #[error("{0} signed the report of a decision with an entry that is too old")]
    SignedStale(ProcessId),
    #[error("{0} delivered an attestation that does not prove its decision")]
    FalseAttestation(ProcessId),
    #[error("the decision is fresh, but no correct node had its attestation within a period")]
    Unattested,
    #[error("in instance {0}, {1}")]
    Within(u64, Box<Self>),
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
            Self::Durability(..) => "durability",
            Self::Skipped(..) => "history",
            Self::Slow { .. } | Self::Haste { .. } => "rate",
            Self::Stale(_) => "freshness",
            Self::Time(_) => "time",
            Self::Previous => "previous",
            Self::TwoReports(_)
            | Self::SignedStale(_)
            | Self::FalseAttestation(_)
            | Self::Unattested => "attestation",
            Self::Within(_, violation) => violation.invariant(),
        }
    }

    pub(super) fn within(self, instance: u64) -> Self {
        Self::Within(instance, Box::new(self))
    }
}

pub fn spell_proposal(model: &Model, proposal: &Proposal) -> String {
    model.open(proposal).map_or_else(|| "invalid".into(), |value| model.input().spell(&value))
}

pub fn spell_vector(model: &Model, vector: &Vector) -> String {
    let spell = |slot: &Option<Proposal>| slot.as_ref().map(|entry| spell_proposal(model, entry));
    let slots: Vec<_> = vector.0.iter().map(|slot| spell(slot).unwrap_or("_".into())).collect();
    format!("[{}]", slots.join(", "))
}

/// Whatever a correct node backs is in a record first, so the records show all that it accepted.
pub fn holds_only_valid_values(model: &Model, record: &Record) -> bool {
    let is_valid = |vector: &Vector| vector.entries().all(|(_, entry)| model.open(entry).is_some());
    match record {
        Record::Dbft(DbftMessage::Broadcast(_, _, proposal)) => model.open(proposal).is_some(),
        Record::Quad(QuadRecord::Accepted(Subject::Vector(vector)))
        | Record::Compact(CompactRecord::Stored(_, vector))
        | Record::Announced(vector) => is_valid(vector),
        _ => true,
    }
}

/// The last round of a binary consensus in which no correct node was past `at_gst` at GST.
///
/// Among `turns` rounds that begin after GST and have long enough waits, one has a correct
/// coordinator. It leaves one estimate, which one of the next two rounds decides.
pub fn last_round(at_gst: Round, turns: usize) -> Round {
    const FIRST_LONG_ROUND: Round = 8;
    FIRST_LONG_ROUND.max(at_gst + 1) + turns as Round + 1
}

pub fn check_agreement(
    model: &Model,
    decisions: &[(ProcessId, Decision)],
) -> Result<(), Violation> {
    let [(first, agreed), rest @ ..] = decisions else { return Ok(()) };
    let Some((second, other)) = rest.iter().find(|(_, other)| other.vector != agreed.vector) else {
        return Ok(());
    };
    let (one, other) = (spell_vector(model, &agreed.vector), spell_vector(model, &other.vector));
    Err(Violation::Agreement { first: *first, one, second: *second, other })
}

/// Agreement, verifiable decisions, Vector Validity and the time, over what correct processes
/// decided in one instance.
pub fn check_decisions(
    model: &Model,
    cluster: &Cluster,
    scenario: &Scenario,
    instance: u64,
    Ledger { proposals, decisions, .. }: &Ledger,
) -> Result<Option<Outcome>, Violation> {
    let Some((_, agreed)) = decisions.first() else { return Ok(None) };
    check_agreement(model, decisions)?;
    let mut outcome = None;
    for (at, (process, decision)) in decisions.iter().enumerate() {
        if decisions[..at].iter().any(|(_, checked)| checked == decision) {
            continue;
        }
        let checked = match cluster.protocol() {
            Protocol::Dbft => cluster.outcome(decision),
            Protocol::Quad | Protocol::Compact => cluster.verify(instance, decision),
        };
        outcome = Some(checked.map_err(|why| match why {
            DecisionError::Undefined => Violation::Lambda(spell_vector(model, &decision.vector)),
            why => Violation::Certificate(*process, why),
        })?);
    }
    for (process, entry) in agreed.vector.entries() {
        if !scenario.roles[process.index()].is_faulty() && proposals.get(&process) != Some(entry) {
            return Err(Violation::VectorValidity { process, entry: spell_proposal(model, entry) });
        }
    }
    if let Some(time) = cluster.time(agreed) {
        let times = || proposals.values().filter_map(Proposal::time);
        if !(times().any(|earlier| earlier <= time) && times().any(|later| time <= later)) {
            return Err(Violation::Time(time));
        }
    }
    Ok(outcome)
}

/// What the correct processes proposed in an instance. Of one that was too late to propose, the
/// others knew nothing, so the decision must be valid whatever it had in hand.
pub fn configuration(model: &Model, scenario: &Scenario, ledger: &Ledger) -> Configuration {
    let mut configuration = scenario.configuration();
    for (process, proposal) in &ledger.proposals {
        configuration[process.index()] = model.open(proposal);
    }
    configuration
}

/// The spec's own rules, on the true configuration.
pub fn check_rules(
    Cast { model, electorate, .. }: &Cast,
    configuration: &Configuration,
    outcome: &Outcome,
) -> Result<Option<Violation>, SimError> {
    // The least that the faulty processes must know: what they put in the vector.
    let entries = outcome.vector.iter().zip(configuration);
    let pool: Vec<_> =
        entries.filter(|(_, own)| own.is_none()).flat_map(|(e, _)| e.clone()).collect();
    let broken = model.broken_rule(electorate.committee(), configuration, &pool, outcome)?;
    Ok(broken.map(|rule| Violation::Rule {
        rule: rule.into(),
        decision: model.output().spell(&outcome.value),
        proposals: model.input().spell_configuration(configuration),
    }))
}

/// Everything that one correct process has said, across its restarts.
#[derive(Default)]
pub struct Testimony {
    said: BTreeMap<Topic, Message>,
    /// By recipient: the highest view of a vote, and when that view began.
    highest_votes: BTreeMap<ProcessId, (View, Time)>,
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
    pub fn hear(&mut self, now: Time, to: ProcessId, message: &Message) -> bool {
        let topic = match message {
            Message::Proposal(..) => Topic::Proposal,
            Message::Quad(QuadMessage::Propose(view, _)) => Topic::Lead(*view),
            Message::Quad(QuadMessage::Vote(phase, view, _)) => {
                if !self.may_vote_in(*view, now, to) {
                    return false;
                }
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

    /// What leaves in one turn is in order only on each link, as one peer's frames all go before
    /// the next one's.
    fn may_vote_in(&mut self, view: View, now: Time, to: ProcessId) -> bool {
        let has_left = |(&peer, &(highest, since)): (&ProcessId, &(View, Time))| {
            highest > view && (peer == to || since < now)
        };
        let is_allowed = !self.highest_votes.iter().any(has_left);
        let highest = self.highest_votes.entry(to).or_insert((view, now));
        if view > highest.0 {
            *highest = (view, now);
        }
        is_allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::crypto::{Fixed, Vote};
    use crate::runtime::protocol::quad::Phase;

    #[test]
    fn a_vote_of_an_older_view_may_follow_only_in_the_same_turn_and_on_another_link() {
        let vote = |view| QuadMessage::Vote(Phase::Commit, view, Vote::Signature(Fixed([0; 64])));
        for (now, to, is_allowed) in [(5, 2, true), (5, 1, false), (6, 2, false)] {
            let mut testimony = Testimony::default();
            assert!(testimony.hear(5, ProcessId::new(1), &vote(1).into()));
            assert_eq!(testimony.hear(now, ProcessId::new(to), &vote(0).into()), is_allowed);
        }
    }
}
