//! How a quorum of votes becomes a certificate.

use super::certificate::{Certificate, Statement};
use super::context::Context;
use super::{Offence, ProcessId, ProcessSet, Protocol};
use crate::runtime::crypto::{Signature, Vote};

/// Collects votes for one statement. Those that no batch has checked wait until a quorum is in.
#[derive(Debug)]
pub(super) struct Tally {
    statement: Statement,
    heard: ProcessSet,
    ballots: Vec<Ballot>,
}

#[derive(Debug)]
struct Ballot {
    voter: ProcessId,
    vote: Vote,
    is_verified: bool,
}

impl Tally {
    pub fn new(statement: Statement) -> Self {
        Self { statement, heard: ProcessSet::default(), ballots: Vec::new() }
    }

    pub fn has_heard(&self, voter: ProcessId) -> bool {
        self.heard.contains(voter)
    }

    pub fn missing(&self, cx: &Context) -> usize {
        cx.cluster().votes_needed().saturating_sub(self.ballots.len())
    }

    /// Forgets a vote. Returns whether any other is left.
    pub fn withdraw(&mut self, voter: ProcessId) -> bool {
        self.ballots.retain(|ballot| ballot.voter != voter);
        !self.ballots.is_empty()
    }

    /// Counts a voter's first vote. Returns the certificate if this vote completes it.
    pub fn add(&mut self, cx: &mut Context, voter: ProcessId, vote: Vote) -> Option<Certificate> {
        let cluster = cx.cluster();
        let fits = matches!(vote, Vote::Share(_)) == (cluster.protocol() == Protocol::Compact);
        if !fits || !self.heard.insert(voter) {
            return None;
        }
        let is_verified = match &vote {
            Vote::Signature(signature) => cx.is_checked(voter, &self.statement, signature),
            Vote::Share(_) => voter == cx.me(),
        };
        self.ballots.push(Ballot { voter, vote, is_verified });
        if self.ballots.len() != cluster.votes_needed() {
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
        self.ballots.retain_mut(|ballot| {
            ballot.is_verified = ballot.is_verified
                || cx.cluster().verify_vote(ballot.voter, &message, &ballot.vote);
            if !ballot.is_verified {
                cx.blame(ballot.voter, Offence::Forgery);
            }
            ballot.is_verified
        });
        None
    }
}
