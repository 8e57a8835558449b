//! What every part of an instance shares: who it is, the step being built, and signatures seen.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use super::certificate::{Certificate, SignedBytes, Statement};
use super::{
    Cluster, Electorate, Member, Message, Offence, ProcessId, ProcessSet, Recipient, Record, Step,
    Timer,
};
use crate::runtime::crypto::{Claim, Signature, Vote};

pub(super) struct Context {
    member: Arc<Member>,
    instance: u64,
    pub step: Step,
    /// Messages to this node itself, which are handled before the step is returned.
    pub loopback: VecDeque<Message>,
    /// Peers that the driver thinks are dead.
    pub suspected: ProcessSet,
    /// Peers to which the driver has no link.
    pub unreachable: BTreeSet<ProcessId>,
    own_votes: Vec<(Statement, Vote)>,
    valid_certificates: Vec<(Statement, Certificate)>,
}

impl Context {
    pub fn new(member: Arc<Member>, instance: u64) -> Self {
        Self {
            member,
            instance,
            step: Step::default(),
            loopback: VecDeque::new(),
            suspected: ProcessSet::default(),
            unreachable: BTreeSet::new(),
            own_votes: Vec::new(),
            valid_certificates: Vec::new(),
        }
    }

    pub fn me(&self) -> ProcessId {
        self.member.id()
    }

    pub fn instance(&self) -> u64 {
        self.instance
    }

    pub fn cluster(&self) -> &Cluster {
        self.member.cluster()
    }

    pub fn electorate(&self) -> &Electorate {
        self.cluster().electorate()
    }

    pub fn members(&self) -> usize {
        self.electorate().members()
    }

    pub fn delta(&self) -> Duration {
        self.cluster().settings().delta
    }

    pub fn is_reachable(&self, member: ProcessId) -> bool {
        !self.unreachable.contains(&member)
    }

    pub fn send(&mut self, to: ProcessId, message: impl Into<Message>) {
        if to == self.me() {
            self.loopback.push_back(message.into());
        } else {
            self.step.messages.push((Recipient::One(to), message.into()));
        }
    }

    /// Sends to everyone, this node included.
    pub fn broadcast(&mut self, message: impl Into<Message>) {
        let message = message.into();
        self.loopback.push_back(message.clone());
        self.step.messages.push((Recipient::Others, message));
    }

    pub fn persist(&mut self, record: impl Into<Record>) {
        self.step.records.push(record.into());
    }

    pub fn set_timer(&mut self, after: Duration, timer: Timer) {
        self.step.timers.push((after, timer));
    }

    pub fn blame(&mut self, peer: ProcessId, offence: Offence) {
        if peer != self.me() {
            self.step.offences.push((peer, offence));
        }
    }

    pub fn signed_bytes(&self, statement: &Statement) -> SignedBytes {
        self.cluster().signed_bytes(self.instance, statement)
    }

    pub fn sign(&self, statement: &Statement) -> Signature {
        self.member.sign(self.instance, statement)
    }

    /// This node's vote for `statement`, which is signed only once however often it is sent.
    pub fn vote(&mut self, statement: Statement) -> Vote {
        if let Some(vote) = self.own_vote(&statement) {
            return vote.clone();
        }
        let vote = self.member.vote(self.instance, &statement);
        self.own_votes.push((statement, vote.clone()));
        vote
    }

    fn own_vote(&self, statement: &Statement) -> Option<&Vote> {
        self.own_votes.iter().rev().find(|(signed, _)| signed == statement).map(|(_, vote)| vote)
    }

    /// Whether a signature is this node's own or in the latest batch. Whoever keeps it for later
    /// must note that now, since the next batch replaces this one.
    pub fn is_checked(
        &self,
        signer: ProcessId,
        statement: &Statement,
        signature: &Signature,
    ) -> bool {
        let message = &self.signed_bytes(statement);
        signer == self.me()
            || self.cluster().is_trusted(&Claim { signer: signer.index(), message, signature })
    }

    pub fn is_certified(&self, statement: &Statement) -> bool {
        self.valid_certificates.iter().any(|(known, _)| known == statement)
    }

    /// Notes a certificate that is known to be valid.
    pub fn remember(&mut self, statement: Statement, certificate: Certificate) {
        // One to a statement, or a faulty node could fill the memory with other sets of signers.
        if !self.is_certified(&statement) {
            self.valid_certificates.push((statement, certificate));
        }
    }

    /// Checks a certificate, but no signature that this node made or has checked before. A
    /// correct node shows only valid ones, so `sender` is blamed for any other.
    pub fn verify(
        &mut self,
        sender: ProcessId,
        statement: Statement,
        certificate: &Certificate,
    ) -> bool {
        let known = self.valid_certificates.iter().rev().find(|(known, _)| *known == statement);
        let checked: &[_] = match known {
            Some((_, known)) if known == certificate => return true,
            Some((_, Certificate::Signatures(signatures))) => signatures,
            _ => &[],
        };
        let own = self.own_vote(&statement);
        let is_known = |signer, signature: &Signature| {
            (signer == self.me() && own == Some(&Vote::Signature(*signature)))
                || checked.contains(&(signer, *signature))
        };
        let is_valid = certificate.verify(self.cluster(), &self.signed_bytes(&statement), is_known);
        if is_valid {
            self.remember(statement, certificate.clone());
        } else {
            self.blame(sender, Offence::Forgery);
        }
        is_valid
    }
}
