//! Bracha's reliable broadcast of one process's proposal.

use super::{BroadcastStep, DbftMessage, say};
use crate::runtime::protocol::context::Context;
use crate::runtime::protocol::electorate::Support;
use crate::runtime::protocol::{ProcessId, Proposal};

pub(super) struct Broadcast {
    origin: ProcessId,
    /// What this node has said, at most once a step.
    said: Vec<(BroadcastStep, Proposal)>,
    echoes: Support<Proposal>,
    readies: Support<Proposal>,
    delivered: Option<Proposal>,
}

impl Broadcast {
    pub fn new(origin: ProcessId) -> Self {
        let (echoes, readies) = Default::default();
        Self { origin, said: Vec::new(), echoes, readies, delivered: None }
    }

    pub fn delivered(&self) -> Option<&Proposal> {
        self.delivered.as_ref()
    }

    pub fn say_once(&mut self, cx: &mut Context, step: BroadcastStep, proposal: Proposal) {
        if self.said.iter().all(|(earlier, _)| *earlier != step) {
            self.said.push((step, proposal.clone()));
            say(cx, DbftMessage::Broadcast(self.origin, step, proposal));
        }
    }

    pub fn receive(
        &mut self,
        cx: &mut Context,
        from: ProcessId,
        step: BroadcastStep,
        proposal: Proposal,
    ) {
        // Whoever delivers has sent READY, which is all that the others still need.
        if self.delivered.is_some() {
            return;
        }
        let was_accepted = self.echoes.is_backed(&proposal) || self.readies.is_backed(&proposal);
        if !was_accepted && !cx.cluster().accepts(&proposal) {
            return;
        }
        match step {
            BroadcastStep::Send if from == self.origin => {
                self.say_once(cx, BroadcastStep::Echo, proposal);
            }
            BroadcastStep::Send => {}
            BroadcastStep::Echo => {
                let weight = self.echoes.add(cx.electorate(), from, &proposal).unwrap_or_default();
                if cx.electorate().carries_vote(weight) {
                    self.say_once(cx, BroadcastStep::Ready, proposal);
                }
            }
            BroadcastStep::Ready => {
                let weight = self.readies.add(cx.electorate(), from, &proposal).unwrap_or_default();
                if cx.electorate().is_mostly_correct(weight) {
                    self.delivered = Some(proposal.clone());
                }
                if cx.electorate().has_correct(weight) {
                    self.say_once(cx, BroadcastStep::Ready, proposal);
                }
            }
        }
    }

    pub fn restore(&mut self, step: BroadcastStep, proposal: Proposal) {
        self.said.push((step, proposal));
    }

    pub fn resend(&self, cx: &mut Context, to: ProcessId) {
        for (step, proposal) in &self.said {
            cx.send(to, DbftMessage::Broadcast(self.origin, *step, proposal.clone()));
        }
    }
}
