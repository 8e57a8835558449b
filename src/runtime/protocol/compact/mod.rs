//! `compact`, the paper's Algorithm 6: have a quorum store one vector, run Quad on its hash, and
//! spread the vector behind the decided hash with ADD.

mod add;
pub mod code;
mod dissemination;
mod field;

use serde::{Deserialize, Serialize};

use super::algorithm::Algorithm;
use super::certificate::Certificate;
use super::context::Context;
use super::proposals::Proposals;
use super::quad::{Phase, Quad, QuorumCertificate};
use super::{Decision, Message, ProcessId, Proposal, Record, SignedVector, Timer, Vector};
use crate::runtime::crypto::{Blob, Digest, Vote};
use add::Add;
use dissemination::Dissemination;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CompactMessage {
    /// Slow broadcast of the sender's vector.
    Store(SignedVector),
    /// The sender has stored the recipient's vector.
    Stored(Vote),
    /// A quorum has stored the vector with this hash.
    Confirm(Digest, Certificate),
    /// Quad has decided this hash.
    Committed(Digest, QuorumCertificate),
    /// ADD: the recipient's symbol of the decided vector.
    YourSymbol(Blob),
    /// ADD: the sender's symbol.
    MySymbol(Blob),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CompactRecord {
    /// Began to slow-broadcast this.
    Disseminating(SignedVector),
    /// Promised this process to keep its vector.
    Stored(ProcessId, Vector),
}

pub(super) struct Compact {
    proposals: Proposals,
    dissemination: Dissemination,
    quad: Quad,
    /// Quad's decision. From then on only ADD runs.
    committed: Option<(Digest, QuorumCertificate)>,
    add: Add,
    is_decided: bool,
}

impl Compact {
    pub fn new(cx: &Context) -> Self {
        Self {
            proposals: Proposals::new(cx.members()),
            dissemination: Dissemination::new(cx.members()),
            quad: Quad::new(cx),
            committed: None,
            add: Add::default(),
            is_decided: false,
        }
    }

    /// Handles a message of the stages before Quad's decision.
    fn agree(&mut self, cx: &mut Context, from: ProcessId, message: Message) {
        match message {
            Message::Proposal(proposal, signature) => {
                self.proposals.receive(cx, from, proposal, signature);
            }
            Message::Compact(CompactMessage::Store(signed)) => {
                self.dissemination.store(cx, from, signed, &mut self.proposals);
            }
            Message::Compact(CompactMessage::Stored(vote)) => {
                self.dissemination.count_stored(cx, from, vote);
            }
            Message::Compact(CompactMessage::Confirm(digest, certificate)) => {
                self.dissemination.acquire(cx, from, digest, certificate);
            }
            Message::Compact(CompactMessage::Committed(digest, commit))
                if cx.verify(
                    from,
                    commit.statement(Phase::Commit, digest),
                    &commit.certificate,
                ) =>
            {
                return self.commit(cx, digest, commit);
            }
            Message::Quad(message) => {
                if let Some((subject, commit)) = self.quad.receive(cx, from, message) {
                    return self.commit(cx, subject.digest(), commit);
                }
            }
            _ => {}
        }
        self.dissemination.start(cx, &mut self.proposals);
        self.quad.advance(cx, &mut self.dissemination);
    }

    fn commit(&mut self, cx: &mut Context, digest: Digest, commit: QuorumCertificate) {
        // This node now leaves Quad without a decision to offer, so the others must all get this.
        cx.broadcast(CompactMessage::Committed(digest, commit.clone()));
        self.committed = Some((digest, commit));
        if let Some(vector) = self.dissemination.stored(digest).cloned() {
            self.decide_as_holder(cx, vector);
        }
    }

    fn decide_as_holder(&mut self, cx: &mut Context, vector: Vector) {
        self.add.disperse(cx, &vector);
        self.decide(cx, vector);
    }

    fn decide(&mut self, cx: &mut Context, vector: Vector) {
        let commit = self.committed.as_ref().map(|(_, commit)| commit.clone());
        cx.step.decision = Some(Decision { vector, commit });
        self.is_decided = true;
    }

    /// Takes a whole decision from a peer that has finished.
    fn adopt(&mut self, cx: &mut Context, from: ProcessId, Decision { vector, commit }: Decision) {
        let digest = vector.digest();
        let Some(commit) = commit.filter(|commit| {
            cx.verify(from, commit.statement(Phase::Commit, digest), &commit.certificate)
        }) else {
            return;
        };
        if self.committed.is_none() {
            self.commit(cx, digest, commit);
        }
        if !self.is_decided && self.proposals.accepts(cx, &vector) {
            self.decide_as_holder(cx, vector);
        }
    }
}

impl Algorithm for Compact {
    fn propose(&mut self, cx: &mut Context, proposal: Proposal) {
        self.proposals.propose(cx, proposal);
    }

    fn receive(&mut self, cx: &mut Context, from: ProcessId, message: Message) {
        match message {
            Message::Compact(CompactMessage::YourSymbol(symbol)) => {
                self.add.count_own(cx, from, symbol);
            }
            Message::Compact(CompactMessage::MySymbol(symbol)) => {
                self.add.collect(cx, from, symbol)
            }
            Message::Decided(decision) => self.adopt(cx, from, decision),
            message if self.committed.is_none() => self.agree(cx, from, message),
            _ => {}
        }
        if let (Some((digest, _)), false) = (&self.committed, self.is_decided)
            && let Some(vector) = self.add.reconstruct(cx, *digest)
            && self.proposals.accepts(cx, &vector)
        {
            self.decide(cx, vector);
        }
    }

    fn timer(&mut self, cx: &mut Context, timer: Timer) {
        match timer {
            _ if self.committed.is_some() => {}
            Timer::SlowBroadcast(to) => self.dissemination.send_next(cx, to),
            _ => {
                self.quad.timer(cx, timer);
                self.quad.advance(cx, &mut self.dissemination);
            }
        }
    }

    fn suspect(&mut self, cx: &mut Context) {
        if self.committed.is_none() {
            self.dissemination.set_timer(cx);
            self.quad.skip_suspected(cx);
            self.quad.advance(cx, &mut self.dissemination);
        }
    }

    fn restore(&mut self, cx: &mut Context, record: Record) {
        match record {
            Record::Proposed(proposal) => self.proposals.restore(cx, proposal),
            Record::Quad(record) => self.quad.restore(cx, record),
            Record::Compact(record) => self.dissemination.restore(cx, record),
            Record::Dbft(_) | Record::Announced(_) => {}
        }
    }

    fn resend(&mut self, cx: &mut Context, to: ProcessId) {
        self.add.resend(cx, to);
        if let Some((digest, commit)) = &self.committed {
            cx.send(to, CompactMessage::Committed(*digest, commit.clone()));
        } else {
            self.proposals.resend(cx, to);
            self.dissemination.resend(cx, to);
            self.quad.resend(cx, to);
        }
    }

    fn is_finished(&self) -> bool {
        self.is_decided
    }
}
