//! Vector dissemination over slow broadcast (the paper's Algorithms 4 and 5).
//!
//! It ends with a hash and the certificate that a quorum has stored the vector behind it.

use super::{CompactMessage, CompactRecord};
use crate::runtime::crypto::{Digest, Vote};
use crate::runtime::protocol::certificate::{Certificate, Statement};
use crate::runtime::protocol::context::Context;
use crate::runtime::protocol::proposals::Proposals;
use crate::runtime::protocol::quad::{Candidate, Source, Subject};
use crate::runtime::protocol::tally::Tally;
use crate::runtime::protocol::{ProcessId, SignedVector, Timer, Vector, scaled};

pub(super) struct Dissemination {
    own: Option<SlowBroadcast>,
    /// At most one vector from each process.
    stored: Vec<Option<(Digest, Vector)>>,
    /// Once this is set, the node takes no further part.
    acquired: Option<(Digest, Certificate)>,
}

struct SlowBroadcast {
    signed: SignedVector,
    digest: Digest,
    /// The first process that has not been sent the vector.
    next: ProcessId,
    tally: Tally,
}

impl Dissemination {
    pub fn new(n: usize) -> Self {
        Self { own: None, stored: vec![None; n], acquired: None }
    }

    pub fn stored(&self, digest: Digest) -> Option<&Vector> {
        self.stored.iter().flatten().find(|(known, _)| *known == digest).map(|(_, vector)| vector)
    }

    /// Begins the slow broadcast as soon as there is a vector.
    pub fn start(&mut self, cx: &mut Context, proposals: &mut Proposals) {
        if self.own.is_none()
            && self.acquired.is_none()
            && let Some(signed) = proposals.vector(cx)
        {
            cx.persist(CompactRecord::Disseminating(signed.clone()));
            self.own = Some(SlowBroadcast::new(signed));
            self.send_next(cx, ProcessId::new(0));
        }
    }

    pub fn send_next(&mut self, cx: &mut Context, to: ProcessId) {
        if let (Some(own), None) = (&mut self.own, &self.acquired)
            && own.next == to
        {
            cx.send(to, CompactMessage::Store(own.signed.clone()));
            own.next = ProcessId::new(to.index() + 1);
            self.set_timer(cx);
        }
    }

    /// Waits `δ * n^k`, where `k` processes that are not suspected come before this one.
    pub fn set_timer(&self, cx: &mut Context) {
        let n = cx.members();
        if let Some(own) = self.own.as_ref().filter(|own| own.next.index() < n) {
            let earlier = ProcessId::all(cx.me().index());
            let rank = earlier.filter(|&process| !cx.suspected.contains(process)).count();
            cx.set_timer(scaled(cx.delta(), n as u64, rank as u64), Timer::SlowBroadcast(own.next));
        }
    }

    pub fn store(
        &mut self,
        cx: &mut Context,
        from: ProcessId,
        signed: SignedVector,
        proposals: &mut Proposals,
    ) {
        let slot = &mut self.stored[from.index()];
        if self.acquired.is_none() && slot.is_none() && proposals.verify(cx, from, &signed) {
            cx.persist(CompactRecord::Stored(from, signed.vector.clone()));
            *slot = Some((signed.vector.digest(), signed.vector));
            self.acknowledge(cx, from);
        }
    }

    fn acknowledge(&self, cx: &mut Context, to: ProcessId) {
        if let Some((digest, _)) = &self.stored[to.index()] {
            let vote = cx.vote(Statement::Stored(*digest));
            cx.send(to, CompactMessage::Stored(vote));
        }
    }

    pub fn count_stored(&mut self, cx: &mut Context, from: ProcessId, vote: Vote) {
        if let (Some(own), None) = (&mut self.own, &self.acquired)
            && let Some(certificate) = own.tally.add(cx, from, vote)
        {
            let digest = own.digest;
            self.acquire(cx, cx.me(), digest, certificate);
        }
    }

    pub fn acquire(
        &mut self,
        cx: &mut Context,
        from: ProcessId,
        digest: Digest,
        certificate: Certificate,
    ) {
        if self.acquired.is_none() && cx.verify(from, Statement::Stored(digest), &certificate) {
            cx.broadcast(CompactMessage::Confirm(digest, certificate.clone()));
            self.acquired = Some((digest, certificate));
        }
    }

    pub fn restore(&mut self, cx: &mut Context, record: CompactRecord) {
        match record {
            CompactRecord::Disseminating(signed) => {
                // How far it had got is not recorded. Were it to begin again at its own slow pace,
                // each restart would lose all progress, so `resend` gives the vector to everyone.
                let next = ProcessId::new(cx.members());
                self.own = Some(SlowBroadcast { next, ..SlowBroadcast::new(signed) });
            }
            CompactRecord::Stored(from, vector) => {
                if let Some(slot) = self.stored.get_mut(from.index()) {
                    *slot = Some((vector.digest(), vector));
                }
            }
        }
    }

    pub fn resend(&self, cx: &mut Context, to: ProcessId) {
        if let Some((digest, certificate)) = &self.acquired {
            return cx.send(to, CompactMessage::Confirm(*digest, certificate.clone()));
        }
        if let Some(own) = self.own.as_ref().filter(|own| to < own.next && !own.tally.has_heard(to))
        {
            cx.send(to, CompactMessage::Store(own.signed.clone()));
        }
        self.acknowledge(cx, to);
    }
}

impl SlowBroadcast {
    fn new(signed: SignedVector) -> Self {
        let digest = signed.vector.digest();
        Self {
            signed,
            digest,
            next: ProcessId::new(0),
            tally: Tally::new(Statement::Stored(digest)),
        }
    }
}

impl Source for Dissemination {
    fn is_ready(&self, _: &Context) -> bool {
        self.acquired.is_some()
    }

    fn candidate(&mut self, _: &mut Context) -> Option<Candidate> {
        self.acquired.clone().map(|(digest, certificate)| Candidate::Stored(digest, certificate))
    }

    fn admits(&self, _: &Context, subject: &Subject) -> bool {
        matches!(subject, Subject::Hash(_))
    }

    fn verify_fresh(&mut self, cx: &mut Context, leader: ProcessId, candidate: &Candidate) -> bool {
        let Candidate::Stored(digest, certificate) = candidate else { return false };
        // A faulty leader may have kept this to itself, and the next leader needs a candidate.
        self.acquire(cx, leader, *digest, certificate.clone());
        cx.verify(leader, Statement::Stored(*digest), certificate)
    }
}
