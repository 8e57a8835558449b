//! The first view of `quad`, in which votes go to everyone and two rounds of them decide.
//!
//! A quorum of prepare votes is both a prepare certificate and a lock. `docs/protocols.md` has the
//! argument. Nodes of the first release know only the three phases, so a leader falls back on
//! those if the view drags on, and any node answers a leader that uses them.

use std::collections::BTreeMap;

use super::message::{Prepared, QuadMessage, QuorumCertificate, Subject};
use crate::runtime::crypto::{Digest, Vote};
use crate::runtime::protocol::certificate::Certificate;
use crate::runtime::protocol::context::Context;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::statement::{Phase, Statement};
use crate::runtime::protocol::tally::Tally;
use crate::runtime::protocol::{Batch, ProcessId, Timer};

/// Once a correct leader is locked, all commit votes reach it within 2δ.
const DELTAS_BEFORE_FALLBACK: u32 = 3;

pub(super) struct FirstView {
    leader: ProcessId,
    accepted: Option<(Subject, Digest)>,
    lock: Option<Prepared>,
    /// Of the prepare votes, and after the lock of the commit votes.
    tally: Option<Tally>,
    /// Votes that came before their tally: by phase, and one from each voter.
    early: [BTreeMap<ProcessId, Vote>; 3],
    /// As a leader that has fallen back.
    precommits: Option<Tally>,
    /// The locks that others have announced, unchecked.
    pub announced: BTreeMap<ProcessId, Prepared>,
}

/// What a vote has completed.
pub(super) enum Quorum {
    Prepare(Certificate),
    Commit(Subject, QuorumCertificate),
}

impl FirstView {
    pub fn new(leader: ProcessId) -> Self {
        let (accepted, lock, tally, early, precommits, announced) = Default::default();
        Self { leader, accepted, lock, tally, early, precommits, announced }
    }

    fn phase(&self) -> Phase {
        if self.lock.is_some() { Phase::Commit } else { Phase::Prepare }
    }

    fn statement(&self, phase: Phase) -> Option<Statement> {
        Some(Statement::Vote(phase, 0, self.accepted.as_ref()?.1))
    }

    pub fn accept(&mut self, cx: &Context, subject: Subject, digest: Digest) {
        self.accepted = Some((subject, digest));
        let tally = Tally::new(Statement::Vote(Phase::Prepare, 0, digest));
        let leads = self.leader == cx.me();
        self.tally = Some(if leads { tally } else { tally.on_the_word_of(self.leader) });
    }

    pub fn lock(&mut self, certificate: Certificate) {
        let quorum = QuorumCertificate { view: 0, certificate };
        self.lock = self.accepted.clone().map(|(subject, _)| Prepared { subject, quorum });
        self.tally = self.statement(Phase::Commit).map(Tally::new);
    }

    pub fn gather(
        &self,
        cx: &Context,
        from: ProcessId,
        phase: Phase,
        vote: &Vote,
        batch: &mut Batch,
    ) {
        let (Some(tally), Some(statement), Vote::Signature(signature)) =
            (&self.tally, self.statement(phase), vote)
        else {
            return;
        };
        if cx.cluster().disputes.contains(self.leader, from) {
            return;
        }
        if phase == self.phase() && !tally.has_heard(from) {
            batch.add_towards_quorum(cx, tally.weight(), from, &statement, signature);
        } else if (phase, self.phase()) == (Phase::Commit, Phase::Prepare) {
            let own = cx.electorate().weight(cx.me());
            batch.add_towards_quorum(cx, own, from, &statement, signature);
        }
    }

    /// This node's own vote comes here too, and has those counted that waited for it.
    pub fn count(
        &mut self,
        cx: &mut Context,
        from: ProcessId,
        phase: Phase,
        vote: Vote,
    ) -> Option<Quorum> {
        if phase == Phase::Precommit {
            let certificate = self.precommits.as_mut()?.add(cx, from, vote)?;
            cx.broadcast(QuadMessage::Certified(phase, QuorumCertificate { view: 0, certificate }));
            return None;
        }
        if (from, from, phase) == (cx.me(), self.leader, Phase::Commit) {
            cx.set_timer(cx.delta().saturating_mul(DELTAS_BEFORE_FALLBACK), Timer::Fallback);
        }
        let current = self.phase();
        self.early[phase as usize].entry(from).or_insert(vote);
        // Its own signature needs no check, so it should be among the quorum.
        let tally = self.tally.as_mut().filter(|it| it.has_heard(cx.me()) || from == cx.me())?;
        let mut votes = std::mem::take(&mut self.early[current as usize]);
        let own = votes.remove_entry(&cx.me());
        let certificate =
            own.into_iter().chain(votes).find_map(|(voter, vote)| tally.add(cx, voter, vote))?;
        Some(match current {
            Phase::Commit => {
                Quorum::Commit(self.accepted.clone()?.0, QuorumCertificate { view: 0, certificate })
            }
            _ => Quorum::Prepare(certificate),
        })
    }

    /// This node's vote in a phase, if it has reached that.
    pub fn vote(&self, cx: &mut Context, phase: Phase) -> Option<QuadMessage> {
        let statement =
            self.statement(phase).filter(|_| phase == Phase::Prepare || self.lock.is_some())?;
        Some(QuadMessage::Vote(phase, 0, cx.vote(statement)))
    }

    pub fn broadcast_vote(&self, cx: &mut Context) {
        if let Some(vote) = self.vote(cx, self.phase()) {
            cx.broadcast(vote);
        }
    }

    pub fn resend_votes(&self, cx: &mut Context, to: ProcessId) {
        for phase in [Phase::Prepare, Phase::Commit] {
            if let Some(vote) = self.vote(cx, phase) {
                cx.send(to, vote);
            }
        }
    }

    /// As the leader, goes on with the three phases.
    pub fn fall_back(&mut self, cx: &mut Context) {
        if let (Some(lock), None) = (&self.lock, &self.precommits) {
            self.precommits = self.statement(Phase::Precommit).map(Tally::new);
            cx.broadcast(QuadMessage::Certified(Phase::Prepare, lock.quorum.clone()));
        }
    }

    /// Nobody else may know of this lock, and its holder refuses any leader that does not.
    pub fn announcement(&self) -> Option<QuadMessage> {
        let lock = self.lock.clone().filter(|_| !Bug::SilentFirstLock.is_planted())?;
        Some(QuadMessage::NewView(0, Some(lock)))
    }
}
