//! `dbft`, the paper's Algorithm 3: each process broadcasts its proposal reliably, and one binary
//! consensus a process settles whether that proposal is in. Nothing is signed.

mod binary;
mod broadcast;
mod message;
mod patience;

pub use message::{BinaryMessage, Bits, BroadcastStep, DbftMessage, Round, Wait, deciding_bit};

use super::algorithm::Algorithm;
use super::context::Context;
use super::electorate::Support;
use super::{Backers, Decision, Message, ProcessId, ProcessSet, Proposal, Record, Timer, Vector};
use crate::runtime::crypto::Digest;
use binary::Binary;
use broadcast::Broadcast;
use patience::Patience;

/// Broadcasts a message that this node must never contradict.
fn say(cx: &mut Context, message: DbftMessage) {
    cx.persist(Record::Dbft(message.clone()));
    cx.broadcast(message);
}

pub(super) struct Dbft {
    broadcasts: Vec<Broadcast>,
    binaries: Vec<Binary>,
    /// The processes whose binary consensus has decided, and those for which it decided 1.
    settled: ProcessSet,
    included: Backers,
    patience: Patience,
    decision: Option<Vector>,
    /// The hashes of the decisions that processes have announced.
    announced: Support<Digest>,
    is_finished: bool,
}

impl Dbft {
    pub fn new(cx: &Context) -> Self {
        let n = cx.members();
        Self {
            broadcasts: ProcessId::all(n).map(Broadcast::new).collect(),
            binaries: ProcessId::all(n).map(|subject| Binary::new(subject, n)).collect(),
            settled: ProcessSet::default(),
            included: Backers::default(),
            patience: Patience::default(),
            decision: None,
            announced: Support::default(),
            is_finished: false,
        }
    }

    /// Follows up on progress in the broadcast or the binary consensus of `subject`.
    fn advance(&mut self, cx: &mut Context, subject: ProcessId) {
        let had_quorum = self.has_included_quorum(cx);
        let binary = &mut self.binaries[subject.index()];
        if self.broadcasts[subject.index()].delivered().is_some()
            && self.patience.backs(cx, subject)
        {
            binary.propose(cx, true);
        }
        if let Some(is_in) = binary.decision()
            && self.settled.insert(subject)
            && is_in
            && self.included.insert(cx.electorate(), subject)
            && !had_quorum
            && self.has_included_quorum(cx)
        {
            // Every binary consensus that has an input already ignores this one.
            for binary in &mut self.binaries {
                binary.propose(cx, false);
            }
        }
        if self.decision.is_none()
            && self.settled.count() == cx.members()
            && let Some(vector) = self.vector(cx)
        {
            self.decide(cx, vector);
        }
    }

    fn has_included_quorum(&self, cx: &Context) -> bool {
        cx.electorate().is_quorum(self.included.weight())
    }

    /// The proposals of the `n - t` included processes of lowest index, or by stake of all the
    /// included, once those are delivered.
    fn vector(&self, cx: &Context) -> Option<Vector> {
        let mut slots = vec![None; cx.members()];
        let included = cx.electorate().all().filter(|&process| self.included.contains(process));
        for process in included.take(cx.cluster().entries_taken(self.included.weight().members)) {
            slots[process.index()] = Some(self.broadcasts[process.index()].delivered()?.clone());
        }
        Some(Vector(slots.into())).filter(|vector| vector.has_shape(cx.cluster()))
    }

    fn decide(&mut self, cx: &mut Context, vector: Vector) {
        cx.persist(Record::Announced(vector.clone()));
        cx.broadcast(Message::Decided(uncertified(&vector)));
        self.output(cx, vector);
    }

    fn output(&mut self, cx: &mut Context, vector: Vector) {
        cx.step.decision = Some(uncertified(&vector));
        self.decision = Some(vector);
    }

    /// Among announcers of over `t` one is correct, so their vector is the decision. Among `n - t`,
    /// over `t` are correct and can convince everyone else, so this node may leave.
    fn count_announcement(&mut self, cx: &mut Context, from: ProcessId, vector: Vector) {
        let Some(weight) = self.announced.add(cx.electorate(), from, &vector.digest()) else {
            return;
        };
        if cx.electorate().has_correct(weight)
            && self.decision.is_none()
            && cx.cluster().accepts_vector(&vector)
        {
            self.decide(cx, vector);
        }
        self.is_finished = cx.electorate().is_quorum(weight) && self.decision.is_some();
    }
}

fn uncertified(vector: &Vector) -> Decision {
    Decision { vector: vector.clone(), commit: None }
}

impl Algorithm for Dbft {
    fn propose(&mut self, cx: &mut Context, proposal: Proposal) {
        self.broadcasts[cx.me().index()].say_once(cx, BroadcastStep::Send, proposal);
    }

    fn receive(&mut self, cx: &mut Context, from: ProcessId, message: Message) {
        match message {
            Message::Dbft(message) if message.subject().index() < cx.members() => {
                let subject = message.subject();
                match message {
                    DbftMessage::Broadcast(_, step, proposal) => {
                        self.broadcasts[subject.index()].receive(cx, from, step, proposal);
                    }
                    DbftMessage::Binary(_, message) => {
                        self.binaries[subject.index()].receive(cx, from, message);
                    }
                }
                self.advance(cx, subject);
            }
            Message::Decided(decision) => self.count_announcement(cx, from, decision.vector),
            _ => {}
        }
    }

    fn timer(&mut self, cx: &mut Context, timer: Timer) {
        match timer {
            Timer::Round { subject, round, wait } if subject.index() < self.binaries.len() => {
                self.binaries[subject.index()].timer(cx, round, wait);
                self.advance(cx, subject);
            }
            Timer::Patience if !self.has_included_quorum(cx) => {
                self.patience.end();
                cx.step.needs_suspects = true;
                ProcessId::all(self.binaries.len()).for_each(|subject| self.advance(cx, subject));
            }
            _ => {}
        }
    }

    fn restore(&mut self, cx: &mut Context, record: Record) {
        match record {
            Record::Dbft(message) if message.subject().index() < cx.members() => match message {
                DbftMessage::Broadcast(origin, step, proposal) => {
                    self.broadcasts[origin.index()].restore(step, proposal);
                }
                DbftMessage::Binary(subject, message) => {
                    self.binaries[subject.index()].restore(message);
                }
            },
            Record::Announced(vector) => self.output(cx, vector),
            _ => {}
        }
    }

    fn resend(&mut self, cx: &mut Context, to: ProcessId) {
        for (broadcast, binary) in self.broadcasts.iter().zip(&self.binaries) {
            broadcast.resend(cx, to);
            binary.resend(cx, to);
        }
        if let Some(vector) = &self.decision {
            cx.send(to, Message::Decided(uncertified(vector)));
        }
    }

    fn is_finished(&self) -> bool {
        self.is_finished
    }
}
