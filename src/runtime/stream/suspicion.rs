//! Which leaders are not worth waiting for. A wrong guess costs time, and nothing else.

use std::time::Duration;

use super::Stream;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::{Event, ProcessId, Protocol, quad};

/// How long an instance waits for a leader that has just come back, in units of δ.
const PROBATION_DELTAS: u32 = 3;

impl Stream {
    pub(super) fn watch_peers(&mut self) {
        // Without a quorum in reach, it is this node that is starting up or cut off.
        let has_quorum = self.electorate().is_quorum(self.present());
        let far_behind = self.next.saturating_sub(self.limits.window);
        let own = self.member.id().index();
        let mut has_new_suspect = false;
        for (_, peer) in self.peers.iter_mut().enumerate().filter(|(index, _)| *index != own) {
            let is_absent = !peer.is_connected || peer.is_paused() || peer.status.next < far_behind;
            has_new_suspect |= peer.observe(has_quorum && is_absent);
        }
        if has_new_suspect {
            self.report_suspects_everywhere();
        }
        self.give_up_on_probationers();
    }

    /// Nodes notice a peer's return at different times. If some skip its view and others do not,
    /// neither view has a quorum, so the others soon follow rather than wait for the timeout.
    fn give_up_on_probationers(&mut self) {
        let on_probation = self.others().filter(|(_, peer)| peer.is_on_probation());
        let on_probation: Vec<_> = on_probation.map(|(id, _)| id).collect();
        if on_probation.is_empty() || !self.could_be_faulty(on_probation.iter().copied()) {
            return;
        }
        let patience = self.member.cluster().settings().delta.saturating_mul(PROBATION_DELTAS);
        for instance in self.open_instances() {
            if self.slots[&instance].ready_at.is_some_and(|ready| self.now - ready >= patience) {
                on_probation.iter().for_each(|&peer| self.suspect(instance, peer));
            }
        }
    }

    /// Takes each decided instance in order. All nodes see much the same times, so they start to
    /// pass over a slow leader together.
    pub(super) fn judge_leader(&mut self, instance: u64, took: Duration) {
        let (cluster, n) = (self.member.cluster(), self.peers.len());
        let leader = quad::leader(instance, 0, n);
        if cluster.protocol() != Protocol::Dbft
            && self.timings.add(leader, took, n, cluster.settings().delta)
            && leader != self.member.id()
            && !self.peers[leader.index()].is_absent()
            && self.ban(leader, instance)
        {
            self.report_suspects_everywhere();
        }
    }

    /// Passes over a peer from `instance` on. Returns whether the ban is new.
    pub fn ban(&mut self, leader: ProcessId, instance: u64) -> bool {
        let ban = &mut self.peers[leader.index()].ban;
        if ban.covers(instance) {
            return false;
        }
        ban.impose(instance);
        // Then the leaders are not the cause, and none should pay for it for long.
        let banned = self.others().filter(|(_, peer)| peer.ban.covers(instance));
        if !self.could_be_faulty(banned.map(|(id, _)| id)) {
            self.peers.iter_mut().for_each(|peer| peer.ban.shorten(instance));
        }
        true
    }

    fn suspect(&mut self, instance: u64, peer: ProcessId) {
        if !Bug::NoSuspicion.is_planted() {
            self.handle(instance, Event::Suspect(peer));
        }
    }

    pub(super) fn could_be_faulty(&self, peers: impl Iterator<Item = ProcessId>) -> bool {
        !self.electorate().has_correct(self.electorate().weigh(peers))
    }

    fn report_suspects_everywhere(&mut self) {
        self.open_instances().into_iter().for_each(|instance| self.report_suspects(instance));
    }

    pub(super) fn report_suspects(&mut self, instance: u64) {
        let absent = self.others().filter(|(_, peer)| peer.is_absent());
        let slow = self.others().filter(|(_, peer)| peer.ban.covers(instance) && !peer.is_absent());
        let mut suspects: Vec<ProcessId> = absent.map(|(id, _)| id).collect();
        let slow: Vec<ProcessId> = slow.map(|(id, _)| id).collect();
        // Slow leaders of more than t mean a slow network or a slow node, which skipping won't cure.
        if self.could_be_faulty(suspects.iter().chain(&slow).copied()) {
            suspects.extend(slow);
        }
        suspects.into_iter().for_each(|peer| self.suspect(instance, peer));
    }
}
