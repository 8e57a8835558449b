//! Fetching missed decisions from peers, and serving theirs.
//!
//! A fetched decision goes to the instance like any other message, so it is believed only with
//! its certificate or from senders of over `t`.

use super::{Packet, Status, Stream};
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::{Decision, Electorate, Message, ProcessId};

/// How long a decision that peers have may take to arrive by itself.
const STALL_TICKS: u32 = 2;

/// How long an answer may take before other peers are asked.
const RETRY_TICKS: u32 = 5;

/// How long peers may take to show that they have a decision after all.
const STRANDED_TICKS: u32 = 20;

#[derive(Default)]
pub(super) struct CatchUp {
    /// An instance that some peer has decided, and for how many ticks this node has lacked it.
    lacking: (u64, u32),
    /// The request under way, which is answered once `next` reaches `until`.
    until: u64,
    ticks_left: u32,
    /// Moves on with each request, so that no peer can hold this node back by not answering.
    rotation: usize,
}

impl CatchUp {
    pub fn tick(&mut self) {
        self.lacking.1 = self.lacking.1.saturating_add(1);
        self.ticks_left = self.ticks_left.saturating_sub(1);
    }
}

impl Stream {
    /// Queues as many of the decisions that `peer` has asked for as there is room for.
    pub(super) fn serve<E>(
        &mut self,
        peer: ProcessId,
        mut history: impl FnMut(u64) -> Result<Decision, E>,
    ) -> Result<(), E> {
        let peer = &mut self.peers[peer.index()];
        peer.wants = peer.wants.start.max(self.bounds.oldest)..peer.wants.end.min(self.stored.next);
        while peer.may_ask()
            && let Some(instance) = peer.wants.next()
        {
            let message = Message::decided(history(instance)?);
            peer.answer(&Packet::Protocol { instance, message });
        }
        Ok(())
    }

    /// If correct peers have forgotten a decision that this node lacks, the instance that they
    /// have reached.
    pub fn left_behind(&self) -> Option<u64> {
        let reached = |figure| match Bug::GullibleCatchUp.is_planted() {
            true => self.highest(self.reports(figure).collect(), |_, _| true),
            false => self.reached_by_correct(figure),
        };
        (reached(|status| status.oldest) > self.next).then(|| reached(|status| status.next))
    }

    /// Like [`Self::left_behind`], where too few peers still have the decision for `dbft` to
    /// believe them. That may be a lie, or pass when another peer comes back.
    pub fn stranded(&self) -> Option<u64> {
        let holds = |status: &Status| (status.oldest..status.next).contains(&self.next);
        let holders = self.others().filter(|(_, peer)| peer.is_connected && holds(&peer.status));
        let is_stuck = !self.has_certificates()
            && self.catch_up.lacking.1 >= STRANDED_TICKS
            && self.could_be_faulty(holders.map(|(id, _)| id))
            && self.others().any(|(_, peer)| peer.status.oldest > self.next);
        // No correct node forgets a decision before it is this far past it.
        let far = self.next + 4 * self.limits.window;
        is_stuck.then(|| self.reached_by_correct(|status| status.next)).filter(|next| *next > far)
    }

    /// Gives up on decisions that peers no longer have, if the application does not want them.
    /// A live node that is surely left behind always does, once the application has handled those that it has.
    pub(super) fn skip_forgotten(&mut self) {
        let is_all_handled = self.undelivered.max(self.bounds.oldest) >= self.next;
        let wanted =
            if self.live.is_some() && is_all_handled { u64::MAX } else { self.undelivered };
        let target = (self.left_behind().map(|reached| reached.min(wanted)))
            .or_else(|| Some(self.stranded()?.min(self.undelivered)));
        if let Some(target) = target.map(|target| target.min(self.end))
            && target > self.next
        {
            self.skip_to(target);
        }
    }

    pub(super) fn fetch_if_behind(&mut self) {
        if self.catch_up.lacking.0 != self.next
            || self.others().all(|(_, peer)| peer.status.next <= self.next)
        {
            self.catch_up.lacking = (self.next, 0);
        }
        let CatchUp { lacking, until, ticks_left, rotation } = self.catch_up;
        if self.next < until && ticks_left > 0 {
            return;
        }
        // A peer that is only a little ahead is normal, unless this node has stopped moving.
        let is_stalled = lacking.1 >= STALL_TICKS;
        let reached = self.reached_by_correct(|status| status.next);
        if !is_stalled && reached <= self.next + self.limits.window {
            return;
        }
        let ahead = self.others().filter(|(_, peer)| {
            peer.is_connected && (peer.status.oldest..peer.status.next).contains(&self.next)
        });
        let mut ahead: Vec<_> = ahead.map(|(id, peer)| (id, peer.status.next)).collect();
        if ahead.is_empty() {
            return;
        }
        let turn = rotation % ahead.len();
        ahead.rotate_left(turn);
        let in_order = ahead.iter().map(|(id, _)| *id);
        if self.has_certificates()
            && let Some(enough) = self.electorate().fewest(in_order, Electorate::has_correct)
        {
            ahead.truncate(enough);
        }

        let own = self.status();
        for (peer, _) in &ahead {
            let peer = &mut self.peers[peer.index()];
            if peer.has_room() {
                peer.push(&Packet::Fetch { from: own.next, until: own.limit });
            }
        }
        self.catch_up.until = ahead.iter().map(|(_, next)| *next).fold(own.limit, u64::min);
        self.catch_up.ticks_left = RETRY_TICKS;
        self.catch_up.rotation = turn + 1;
    }
}
