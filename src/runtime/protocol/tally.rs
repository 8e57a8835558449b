//! How a quorum of votes becomes a certificate.

use super::certificate::{Certificate, Statement};
use super::context::Context;
use super::{Offence, ProcessId, ProcessSet, Protocol, Weight};
use crate::runtime::crypto::{Signature, Vote};

/// Collects votes for one statement. Those that no batch has checked wait until a quorum is in.
#[derive(Debug)]
pub(super) struct Tally {
    statement: Statement,
    heard: ProcessSet,
    ballots: Vec<Ballot>,
    /// Of the ballots.
    weight: Weight,
    /// The leader who may be why a vote does not verify. Without one, its voter is faulty.
    leader: Option<ProcessId>,
}

#[derive(Debug)]
struct Ballot {
    voter: ProcessId,
    vote: Vote,
    is_verified: bool,
}

impl Tally {
    pub fn new(statement: Statement) -> Self {
        Self {
            statement,
            heard: ProcessSet::default(),
            ballots: Vec::new(),
            weight: Weight::default(),
            leader: None,
        }
    }

    /// For a statement that `leader` may have put differently to other nodes.
    pub fn on_the_word_of(self, leader: ProcessId) -> Self {
        Self { leader: Some(leader), ..self }
    }

    pub fn has_heard(&self, voter: ProcessId) -> bool {
        self.heard.contains(voter)
    }

    pub fn weight(&self) -> Weight {
        self.weight
    }

    fn weigh_again(&mut self, cx: &Context) {
        self.weight = cx.electorate().weigh(self.ballots.iter().map(|ballot| ballot.voter));
    }

    /// Forgets a vote. Returns whether any other is left.
    pub fn withdraw(&mut self, cx: &Context, voter: ProcessId) -> bool {
        self.ballots.retain(|ballot| ballot.voter != voter);
        self.weigh_again(cx);
        !self.ballots.is_empty()
    }

    /// Counts a voter's first vote. Returns the certificate if this vote completes it.
    pub fn add(&mut self, cx: &mut Context, voter: ProcessId, vote: Vote) -> Option<Certificate> {
        let cluster = cx.cluster();
        let fits = matches!(vote, Vote::Share(_)) == (cluster.protocol() == Protocol::Compact);
        let is_complete = cluster.electorate().carries_vote(self.weight);
        if !fits || is_complete || !self.heard.insert(voter) {
            return None;
        }
        let is_verified = match &vote {
            Vote::Signature(signature) => cx.is_checked(voter, &self.statement, signature),
            Vote::Share(_) => voter == cx.me(),
        };
        self.ballots.push(Ballot { voter, vote, is_verified });
        self.weight = self.weight + cluster.electorate().weight(voter);
        self.certify(cx)
    }

    fn certify(&mut self, cx: &mut Context) -> Option<Certificate> {
        let cluster = cx.cluster();
        if !cluster.electorate().carries_vote(self.weight) {
            return None;
        }
        let message = cx.signed_bytes(&self.statement);
        let votes = self.ballots.iter().map(|ballot| (ballot.voter, &ballot.vote));
        let is_known = |signer, _: &Signature| {
            self.ballots.iter().any(|ballot| ballot.voter == signer && ballot.is_verified)
        };
        if let Some(certificate) = Certificate::join(cluster, votes)
            && certificate.verify(cluster, &message, is_known)
        {
            cx.remember(self.statement, certificate.clone());
            return Some(certificate);
        }
        // Someone lied. They stay in `heard`, so each can cost this search only once.
        let before = self.ballots.len();
        self.ballots.retain_mut(|ballot| {
            ballot.is_verified = ballot.is_verified
                || cx.cluster().verify_vote(ballot.voter, &message, &ballot.vote);
            match self.leader {
                _ if ballot.is_verified => {}
                Some(leader) => cx.cluster().disputes.add(leader, ballot.voter),
                None => cx.blame(ballot.voter, Offence::Forgery),
            }
            ballot.is_verified
        });
        self.weigh_again(cx);
        // The last voter may have brought enough stake to do without the liars.
        if self.ballots.len() < before { self.certify(cx) } else { None }
    }
}
