//! Inside a view: one shot of basic HotStuff.
//!
//! All that safety rests on changes only in [`Views::apply`], from a record. A node that replays its
//! records is therefore bound by exactly what it was bound by before it crashed.

use super::first_view::{FirstView, Quorum};
use super::inbox::Inbox;
use super::message::{Candidate, Prepared, QuadMessage, QuadRecord, QuorumCertificate, Subject};
use super::source::Source;
use crate::runtime::crypto::{Digest, Vote};
use crate::runtime::protocol::context::Context;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::statement::{Phase, Statement, View};
use crate::runtime::protocol::tally::Tally;
use crate::runtime::protocol::{Batch, ProcessId, Protocol};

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
    /// `None` in `compact`, whose votes are too costly for everyone to check.
    first: Option<FirstView>,
    inbox: Inbox,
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
        let leader = leader(cx.instance(), 0, cx.members());
        Self {
            view: 0,
            leader,
            first: (cx.cluster().protocol() == Protocol::Quad).then(|| FirstView::new(leader)),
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

    /// While this node is in it.
    fn first_view(&self) -> Option<&FirstView> {
        self.first.as_ref().filter(|_| self.view == 0)
    }

    /// Whether votes of this view go to everyone.
    pub fn is_all_to_all(&self, view: View) -> bool {
        view == 0 && self.first.is_some()
    }

    /// Keeps a message from or to a leader until it is needed.
    pub fn keep(&mut self, from: ProcessId, message: QuadMessage) {
        match (message, &mut self.first) {
            (QuadMessage::NewView(0, Some(lock)), Some(first)) => {
                first.announced.entry(from).or_insert(lock);
            }
            (message, _) => self.inbox.put(from, message),
        }
    }

    pub fn fall_back(&mut self, cx: &mut Context) {
        self.first.iter_mut().filter(|_| self.view == 0).for_each(|first| first.fall_back(cx));
    }

    pub fn has_voted(&self) -> bool {
        self.voted.is_some() || self.prepared.is_some()
    }

    pub fn is_about_to_lead(&self, cx: &Context) -> bool {
        self.leader == cx.me() && self.led.is_none()
    }

    /// Adds the signatures of the phase that this node is in.
    pub fn gather(&self, cx: &Context, from: ProcessId, message: &QuadMessage, batch: &mut Batch) {
        if let (QuadMessage::Vote(phase, 0, vote), Some(first)) = (message, self.first_view()) {
            return first.gather(cx, from, *phase, vote, batch);
        }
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
        let first = self.first.as_mut().filter(|_| view == 0);
        let is_first = first.is_some();
        match (record, &mut self.voted) {
            (QuadRecord::EnteredView(view), _) => {
                self.view = view;
                self.leader = leader(cx.instance(), view, cx.members());
                (self.led, self.voted) = (None, None);
            }
            (QuadRecord::Led(candidate), _) => self.led = Some(candidate),
            (QuadRecord::Accepted(subject), _) => {
                let digest = subject.digest();
                first.into_iter().for_each(|first| first.accept(cx, subject.clone(), digest));
                self.voted = Some(Voted { phase: Phase::Prepare, subject, digest });
            }
            (QuadRecord::Prepared(certificate), Some(voted)) => {
                voted.phase = Phase::Precommit;
                let quorum = QuorumCertificate { view, certificate };
                let prepared = Prepared { subject: voted.subject.clone(), quorum: quorum.clone() };
                if let Some(first) = first {
                    voted.phase = Phase::Commit;
                    first.lock(quorum.certificate.clone());
                    self.lock = Some(Lock { digest: voted.digest, quorum })
                        .filter(|_| !Bug::NoFirstLock.is_planted());
                }
                self.prepared = Some(prepared);
            }
            (QuadRecord::Locked(_), _) if is_first => {}
            (QuadRecord::Locked(certificate), Some(voted)) => {
                voted.phase = Phase::Commit;
                let quorum = QuorumCertificate { view, certificate };
                self.lock = Some(Lock { digest: voted.digest, quorum });
            }
            (QuadRecord::Prepared(_) | QuadRecord::Locked(_) | QuadRecord::EnteredEpoch(..), _) => {
            }
        }
        self.tally = (self.voted.as_ref())
            .filter(|_| self.leader == cx.me() && !is_first)
            .map(|voted| Tally::new(Statement::Vote(voted.phase, self.view, voted.digest)));
    }

    fn record(&mut self, cx: &mut Context, record: QuadRecord) {
        cx.persist(record.clone());
        self.apply(cx, record);
    }

    pub fn enter(&mut self, cx: &mut Context, view: View) {
        if let Some(announcement) = self.first_view().and_then(FirstView::announcement) {
            cx.broadcast(announcement);
        }
        self.record(cx, QuadRecord::EnteredView(view));
        self.report(cx);
    }

    /// Tells the leader where this node stands: its latest vote, or else that it is in the view.
    fn report(&self, cx: &mut Context) {
        if let Some(first) = self.first_view() {
            first.broadcast_vote(cx);
        } else if let Some(Voted { phase, digest, .. }) = self.voted {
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
            self.cast(cx, record);
        }
        self.answer_three_phases(cx);
    }

    fn cast(&mut self, cx: &mut Context, record: QuadRecord) {
        if let (QuadRecord::Prepared(certificate), Some(_)) = (&record, self.first_view()) {
            // The second record tells an older binary that the node is locked.
            let lock = QuadRecord::Locked(certificate.clone());
            self.record(cx, record);
            self.record(cx, lock);
        } else {
            self.record(cx, record);
        }
        self.report(cx);
    }

    /// In the first view, gives a leader that shows a certificate the vote that follows it.
    fn answer_three_phases(&mut self, cx: &mut Context) {
        let (Some(first), Some(mail)) = (&self.first, self.inbox.mail(self.leader, 0)) else {
            return;
        };
        let asked = [(&mut mail.prepare, Phase::Precommit), (&mut mail.precommit, Phase::Commit)];
        for (shown, phase) in
            asked.into_iter().filter(|(shown, _)| shown.is_some() && self.view == 0)
        {
            if let Some(vote) = first.vote(cx, phase) {
                *shown = None;
                cx.send(self.leader, vote);
            }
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
            let Some((sender, prepared)) = highest else {
                return self.announced_lock(cx, source).or_else(|| source.candidate(cx));
            };
            if sender == cx.me() || self.is_valid(cx, source, sender, prepared) {
                return Some(Candidate::Prepared(prepared.clone()));
            }
            self.inbox.mail(sender, self.view)?.new_view = None;
        }
    }

    fn announced_lock(&mut self, cx: &mut Context, source: &impl Source) -> Option<Candidate> {
        loop {
            let (sender, lock) = self.first.as_ref()?.announced.first_key_value()?;
            if self.is_valid(cx, source, *sender, lock) {
                return Some(Candidate::Prepared(lock.clone()));
            }
            self.first.as_mut()?.announced.pop_first();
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
        let is_first = self.first_view().is_some();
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
        cx.verify(self.leader, statement, &certificate).then_some(())?;
        // It is yet to be answered.
        mail.prepare = mail.prepare.take().or(is_first.then(|| certificate.clone()));
        Some(record(certificate))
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
        if self.is_all_to_all(view) {
            let first = self
                .first
                .as_mut()
                .filter(|_| self.view == 0 || Bug::LateFirstLock.is_planted())?;
            match first.count(cx, from, phase, vote)? {
                Quorum::Prepare(certificate) if self.view == 0 => {
                    self.cast(cx, QuadRecord::Prepared(certificate))
                }
                // Only with the planted bug.
                Quorum::Prepare(certificate) => {
                    first.lock(certificate);
                    first.broadcast_vote(cx);
                }
                Quorum::Commit(subject, quorum) => return Some((subject, quorum)),
            }
            return None;
        }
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
        if let Some(first) = self.first_view() {
            self.led.iter().for_each(|it| cx.send(to, QuadMessage::Propose(0, it.clone())));
            return first.resend_votes(cx, to);
        }
        if let Some(announcement) = self.first.as_ref().and_then(FirstView::announcement) {
            cx.send(to, announcement);
        }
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
