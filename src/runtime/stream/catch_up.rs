//! Fetching missed decisions from peers, and serving theirs.
//!
//! A fetched decision goes to the instance like any other message, so it is believed only with
//! its certificate or from senders of over `t`.

use super::{Packet, Status, Stream};
use crate::runtime::protocol::{Decision, Electorate, Message, ProcessId};

/// How long a decision that peers have may take to arrive by itself.
const STALL_TICKS: u32 = 2;

/// How long an answer may take before other peers are asked.
const RETRY_TICKS: u32 = 5;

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

    /// The connected peers that say that they have a decision.
    pub(super) fn holders(&self, instance: u64) -> impl Iterator<Item = ProcessId> {
        let holds = move |status: Status| (status.oldest..status.next).contains(&instance);
        self.others()
            .filter(move |(_, peer)| peer.is_connected && holds(peer.status))
            .map(|(id, _)| id)
    }

    pub(super) fn is_level_with_peers(&self) -> bool {
        self.others().all(|(_, peer)| peer.status.next <= self.next)
    }

    pub(super) fn fetch_if_behind(&mut self) {
        if self.catch_up.lacking.0 != self.next || self.is_level_with_peers() {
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
        let with_next = |id: ProcessId| (id, self.peers[id.index()].status.next);
        let mut ahead: Vec<_> = self.holders(self.next).map(with_next).collect();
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
