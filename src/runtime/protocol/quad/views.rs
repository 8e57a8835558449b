//! Inside a view: one shot of basic HotStuff.
//!
//! All that safety rests on changes only in [`Views::apply`], from a record. A node that replays its
//! records is therefore bound by exactly what it was bound by before it crashed.

use super::inbox::Inbox;
use super::message::{Candidate, Prepared, QuadMessage, QuadRecord, QuorumCertificate, Subject};
use super::source::Source;
use crate::runtime::crypto::{Digest, Vote};
use crate::runtime::protocol::context::Context;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::statement::{Phase, Statement, View};
use crate::runtime::protocol::tally::Tally;
use crate::runtime::protocol::{Batch, ProcessId};

/// The leader of a view. Successive instances begin with successive leaders.
pub fn leader(instance: u64, view: View, n: usize) -> ProcessId {
    let first = instance.saturating_sub(1) % n as u64;
    ProcessId::in_turn(first + view % n as u64, n)
}

pub(super) struct Views {
    view: View,
    leader: ProcessId,
    /// What this node proposed in this view.
    led: Option<Candidate>,
    /// This node's latest vote in this view.
    voted: Option<Voted>,
    /// As the leader: the votes of the phase in which it has itself voted last.
    tally: Option<Tally>,
    prepared: Option<Prepared>,
    lock: Option<Lock>,
    pub inbox: Inbox,
}

struct Voted {
    phase: Phase,
    subject: Subject,
    digest: Digest,
}

struct Lock {
    digest: Digest,
    quorum: QuorumCertificate,
}

impl Views {
    pub fn new(cx: &Context) -> Self {
        Self {
            view: 0,
            leader: leader(cx.instance(), 0, cx.members()),
            led: None,
            voted: None,
            tally: None,
            prepared: None,
            lock: None,
            inbox: Inbox::new(cx.members()),
        }
    }

    pub fn current(&self) -> View {
        self.view
    }

    pub fn has_voted(&self) -> bool {
        self.voted.is_some() || self.prepared.is_some()
    }

    pub fn is_about_to_lead(&self, cx: &Context) -> bool {
        self.leader == cx.me() && self.led.is_none()
    }

    /// Adds the signatures of the phase that this node is in.
    pub fn gather(&self, cx: &Context, from: ProcessId, message: &QuadMessage, batch: &mut Batch) {
        let Some(voted) = &self.voted else { return };
        let statement = Statement::Vote(voted.phase, self.view, voted.digest);
        let is_current = |phase: &Phase, view: &View| (*phase, *view) == (voted.phase, self.view);
        match message {
            QuadMessage::Vote(phase, view, Vote::Signature(signature))
                if is_current(phase, view) =>
            {
                if let Some(tally) = self.tally.as_ref().filter(|tally| !tally.has_heard(from)) {
                    batch.add_towards_quorum(cx, tally.weight(), from, &statement, signature);
                }
            }
            QuadMessage::Certified(phase, quorum)
                if is_current(phase, &quorum.view) && from == self.leader =>
            {
                batch.add_all(cx, statement, &quorum.certificate);
            }
            _ => {}
        }
    }

    pub fn apply(&mut self, cx: &Context, record: QuadRecord) {
        let view = self.view;
        match (record, &mut self.voted) {
            (QuadRecord::EnteredView(view), _) => {
                self.view = view;
                self.leader = leader(cx.instance(), view, cx.members());
                (self.led, self.voted) = (None, None);
            }
            (QuadRecord::Led(candidate), _) => self.led = Some(candidate),
            (QuadRecord::Accepted(subject), _) => {
                let digest = subject.digest();
                self.voted = Some(Voted { phase: Phase::Prepare, subject, digest });
            }
            (QuadRecord::Prepared(certificate), Some(voted)) => {
                voted.phase = Phase::Precommit;
                let quorum = QuorumCertificate { view, certificate };
                self.prepared = Some(Prepared { subject: voted.subject.clone(), quorum });
            }
            (QuadRecord::Locked(certificate), Some(voted)) => {
                voted.phase = Phase::Commit;
                let quorum = QuorumCertificate { view, certificate };
                self.lock = Some(Lock { digest: voted.digest, quorum });
            }
            (QuadRecord::Prepared(_) | QuadRecord::Locked(_) | QuadRecord::EnteredEpoch(..), _) => {
            }
        }
        self.tally = (self.voted.as_ref())
            .filter(|_| self.leader == cx.me())
            .map(|voted| Tally::new(Statement::Vote(voted.phase, self.view, voted.digest)));
    }

    fn record(&mut self, cx: &mut Context, record: QuadRecord) {
        cx.persist(record.clone());
        self.apply(cx, record);
    }

    pub fn enter(&mut self, cx: &mut Context, view: View) {
        self.record(cx, QuadRecord::EnteredView(view));
        self.report(cx);
    }

    /// Tells the leader where this node stands: its latest vote, or else that it is in the view.
    fn report(&self, cx: &mut Context) {
        if let Some(Voted { phase, digest, .. }) = self.voted {
            let vote = cx.vote(Statement::Vote(phase, self.view, digest));
            cx.send(self.leader, QuadMessage::Vote(phase, self.view, vote));
        } else if self.view > 0 {
            cx.send(self.leader, QuadMessage::NewView(self.view, self.prepared.clone()));
        }
    }

    pub fn advance(&mut self, cx: &mut Context, source: &mut impl Source) {
        if self.is_about_to_lead(cx)
            && let Some(candidate) = self.choose(cx, source)
        {
            self.record(cx, QuadRecord::Led(candidate.clone()));
            cx.broadcast(QuadMessage::Propose(self.view, candidate));
        }
        while let Some(record) = self.next_vote(cx, source) {
            self.record(cx, record);
            self.report(cx);
        }
    }

    /// The leader's choice: the highest prepared subject that a quorum knows of, or else its own.
    fn choose(&mut self, cx: &mut Context, source: &mut impl Source) -> Option<Candidate> {
        // Nothing can have been prepared before the first view, so its leader asks nobody.
        if self.view == 0 {
            return source.candidate(cx);
        }
        loop {
            let senders = self.inbox.new_views(self.view).map(|(sender, _)| sender);
            if !cx.electorate().is_quorum(cx.electorate().weigh(senders)) {
                return None;
            }
            let reported = self.inbox.new_views(self.view);
            let highest = reported
                .filter_map(|(sender, prepared)| Some((sender, prepared?)))
                .chain(self.prepared.iter().map(|own| (cx.me(), own)))
                .max_by_key(|(_, prepared)| prepared.quorum.view);
            let Some((sender, prepared)) = highest else { return source.candidate(cx) };
            if sender == cx.me() || self.is_valid(cx, source, sender, prepared) {
                return Some(Candidate::Prepared(prepared.clone()));
            }
            self.inbox.mail(sender, self.view)?.new_view = None;
        }
    }

    fn is_valid(
        &self,
        cx: &mut Context,
        source: &impl Source,
        sender: ProcessId,
        prepared: &Prepared,
    ) -> bool {
        prepared.quorum.view < self.view
            && cx.verify(
                sender,
                prepared.quorum.statement(Phase::Prepare, prepared.subject.digest()),
                &prepared.quorum.certificate,
            )
            && source.admits(cx, &prepared.subject)
    }

    /// The record of the next vote, if the leader has sent good grounds for one.
    fn next_vote(&mut self, cx: &mut Context, source: &mut impl Source) -> Option<QuadRecord> {
        let mail = self.inbox.mail(self.leader, self.view)?;
        let Some(Voted { phase, digest, .. }) = self.voted else {
            let candidate = mail.candidate.take()?;
            let subject = candidate.subject();
            let is_good = self.lock_allows(&candidate)
                && match &candidate {
                    _ if self.leader == cx.me() => true,
                    Candidate::Prepared(prepared) => {
                        self.is_valid(cx, source, self.leader, prepared)
                    }
                    fresh => source.verify_fresh(cx, self.leader, fresh),
                };
            return is_good.then_some(QuadRecord::Accepted(subject));
        };
        let (certificate, record): (_, fn(_) -> _) = match phase {
            Phase::Prepare => (mail.prepare.take()?, QuadRecord::Prepared),
            Phase::Precommit => (mail.precommit.take()?, QuadRecord::Locked),
            Phase::Commit => return None,
        };
        let statement = Statement::Vote(phase, self.view, digest);
        cx.verify(self.leader, statement, &certificate).then(|| record(certificate))
    }

    fn lock_allows(&self, candidate: &Candidate) -> bool {
        let Some(lock) = &self.lock else { return true };
        matches!(candidate, Candidate::Prepared(newer) if newer.quorum.view > lock.quorum.view)
            || candidate.subject().digest() == lock.digest
            || Bug::NoLockRule.is_planted()
    }

    /// Returns the decision if this vote completes the commit certificate.
    pub fn count_vote(
        &mut self,
        cx: &mut Context,
        from: ProcessId,
        phase: Phase,
        view: View,
        vote: Vote,
    ) -> Option<(Subject, QuorumCertificate)> {
        let voted = self.voted.as_ref().filter(|own| own.phase == phase && view == self.view)?;
        let certificate = self.tally.as_mut()?.add(cx, from, vote)?;
        let quorum = QuorumCertificate { view, certificate };
        if phase == Phase::Commit {
            return Some((voted.subject.clone(), quorum));
        }
        cx.broadcast(QuadMessage::Certified(phase, quorum));
        None
    }

    pub fn resend(&self, cx: &mut Context, to: ProcessId) {
        if let Some(candidate) = &self.led {
            cx.send(to, QuadMessage::Propose(self.view, candidate.clone()));
            let prepare = self.prepared.iter().map(|prepared| (Phase::Prepare, &prepared.quorum));
            let precommit = self.lock.iter().map(|lock| (Phase::Precommit, &lock.quorum));
            for (phase, quorum) in prepare.chain(precommit) {
                if quorum.view == self.view {
                    cx.send(to, QuadMessage::Certified(phase, quorum.clone()));
                }
            }
        }
        if to == self.leader {
            self.report(cx);
        }
    }
}
