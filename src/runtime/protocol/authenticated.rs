//! `quad`, the paper's Algorithm 1: collect a quorum of signed proposals, and run Quad on the vector.

use super::algorithm::Algorithm;
use super::context::Context;
use super::gathering::Gathering;
use super::quad::{Phase, Quad, Subject, leader};
use super::{Batch, Decision, Message, ProcessId, Proposal, Recipient, Record, Timer};

pub(super) struct Authenticated {
    gathering: Gathering,
    quad: Quad,
    is_decided: bool,
}

impl Authenticated {
    pub fn new(cx: &Context) -> Self {
        Self { gathering: Gathering::new(cx), quad: Quad::new(cx), is_decided: false }
    }

    fn advance(&mut self, cx: &mut Context) {
        self.gathering.begin_at_quorum(cx);
        self.quad.advance(cx, &mut self.gathering);
    }

    fn decide(&mut self, cx: &mut Context, decision: Decision, tell: Recipient) {
        self.is_decided = true;
        cx.step.messages.push((tell, Message::Decided(decision.clone())));
        cx.step.decision = Some(decision);
    }
}

impl Algorithm for Authenticated {
    fn propose(&mut self, cx: &mut Context, proposal: Proposal) {
        self.gathering.proposals.propose(cx, proposal);
    }

    fn receive(&mut self, cx: &mut Context, from: ProcessId, message: Message) {
        match message {
            Message::Proposal(proposal, signature) => {
                self.gathering.proposals.receive(cx, from, proposal, signature);
            }
            Message::Quad(message) => {
                if let Some((Subject::Vector(vector), commit)) =
                    self.quad.receive(cx, from, message)
                {
                    let leads = leader(cx.instance(), commit.view, cx.members()) == cx.me();
                    // In the first view everyone counts the votes.
                    let is_news = leads && commit.view > 0;
                    let tell = if is_news { Recipient::Others } else { Recipient::Relay };
                    return self.decide(cx, Decision { vector, commit: Some(commit) }, tell);
                }
            }
            Message::Decided(decision) => {
                if let Some(commit) = &decision.commit
                    && cx.verify(
                        from,
                        commit.statement(Phase::Commit, decision.vector.digest()),
                        &commit.certificate,
                    )
                    && self.gathering.proposals.accepts(cx, &decision.vector)
                {
                    return self.decide(cx, decision, Recipient::Relay);
                }
            }
            Message::Dbft(_) | Message::Compact(_) => {}
        }
        self.advance(cx);
    }

    fn gather(&self, cx: &Context, from: ProcessId, message: &Message, batch: &mut Batch) {
        match message {
            Message::Proposal(proposal, signature) if self.quad.is_about_to_lead(cx) => {
                let holds = self.gathering.proposals.weight();
                batch.add_towards_quorum(cx, holds, from, &proposal.statement(), signature);
            }
            Message::Quad(message) => self.quad.gather(cx, from, message, batch),
            Message::Decided(Decision { vector, commit: Some(commit) }) => {
                let statement = commit.statement(Phase::Commit, vector.digest());
                batch.add_all(cx, statement, &commit.certificate);
            }
            _ => {}
        }
    }

    fn timer(&mut self, cx: &mut Context, timer: Timer) {
        self.gathering.timer(timer);
        self.quad.timer(cx, timer);
        self.advance(cx);
    }

    fn suspect(&mut self, cx: &mut Context) {
        self.quad.skip_suspected(cx);
        self.advance(cx);
    }

    fn object(&mut self, cx: &mut Context) {
        self.quad.object(cx);
    }

    fn lose_link(&mut self, cx: &mut Context) {
        self.advance(cx);
    }

    fn restore(&mut self, cx: &mut Context, record: Record) {
        match record {
            Record::Proposed(proposal) => self.gathering.proposals.restore(cx, proposal),
            Record::Quad(record) => self.quad.restore(cx, record),
            Record::Dbft(_) | Record::Compact(_) | Record::Announced(_) => {}
        }
    }

    fn resend(&mut self, cx: &mut Context, to: ProcessId) {
        self.gathering.proposals.resend(cx, to);
        self.quad.resend(cx, to);
    }

    fn is_finished(&self) -> bool {
        self.is_decided
    }
}
