//! One instance of vector consensus, under any of the protocols.

use std::sync::Arc;

use super::algorithm::Algorithm;
use super::authenticated::Authenticated;
use super::compact::Compact;
use super::context::Context;
use super::dbft::Dbft;
use super::planted::Bug;
use super::{Batch, Event, Member, Message, ProcessId, Protocol, Record, Step};

pub struct Instance {
    cx: Context,
    algorithm: Box<dyn Algorithm>,
}

impl Instance {
    /// An instance that has never run on this node. Instances are numbered from 1.
    pub fn new(member: Arc<Member>, number: u64) -> Self {
        let cx = Context::new(member, number);
        let algorithm: Box<dyn Algorithm> = match cx.cluster().protocol() {
            Protocol::Quad => Box::new(Authenticated::new(&cx)),
            Protocol::Dbft => Box::new(Dbft::new(&cx)),
            Protocol::Compact => Box::new(Compact::new(&cx)),
        };
        Self { cx, algorithm }
    }

    /// Resumes from the records of earlier steps, in their order, and sends again what may be lost.
    pub fn restore(member: Arc<Member>, number: u64, records: Vec<Record>) -> (Self, Step) {
        let mut instance = Self::new(member, number);
        let Self { cx, algorithm } = &mut instance;
        for record in records.into_iter().filter(|_| !Bug::NoReplay.is_planted()) {
            algorithm.restore(cx, record);
        }
        // This node is among the recipients: it has forgotten its own votes too.
        for process in cx.electorate().all() {
            algorithm.resend(cx, process);
        }
        let step = instance.finish_step();
        (instance, step)
    }

    pub fn handle(&mut self, event: Event) -> Step {
        let Self { cx, algorithm } = self;
        let (me, n) = (cx.me(), cx.members());
        let is_peer = |process: ProcessId| process != me && process.index() < n;
        match event {
            _ if algorithm.is_finished() => {}
            Event::Propose(proposal) => algorithm.propose(cx, proposal),
            Event::Message(from, message) if is_peer(from) => algorithm.receive(cx, from, message),
            Event::Timer(timer) => algorithm.timer(cx, timer),
            Event::Resend(peer) if is_peer(peer) => algorithm.resend(cx, peer),
            Event::Suspect(peer) if is_peer(peer) && cx.suspected.insert(peer) => {
                algorithm.suspect(cx);
            }
            Event::Object => algorithm.object(cx),
            Event::LinkDown(peer) if is_peer(peer) && cx.unreachable.insert(peer) => {
                algorithm.lose_link(cx);
            }
            Event::LinkUp(peer) => drop(cx.unreachable.remove(&peer)),
            Event::Message(..) | Event::Resend(_) | Event::Suspect(_) | Event::LinkDown(_) => {}
        }
        self.finish_step()
    }

    /// Adds to `batch` the signatures that handling this message is likely to check.
    pub fn gather(&self, from: ProcessId, message: &Message, batch: &mut Batch) {
        if !self.is_finished() && self.cx.electorate().has_member(from) {
            self.algorithm.gather(&self.cx, from, message, batch);
        }
    }

    /// Whether the instance has decided, and its peers need nothing from it but the decision.
    pub fn is_finished(&self) -> bool {
        self.algorithm.is_finished()
    }

    fn finish_step(&mut self) -> Step {
        let Self { cx, algorithm } = self;
        let me = cx.me();
        while let Some(message) = cx.loopback.pop_front() {
            if !algorithm.is_finished() {
                algorithm.receive(cx, me, message);
            }
        }
        std::mem::take(&mut cx.step)
    }
}
