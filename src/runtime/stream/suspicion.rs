//! Which leaders are not worth waiting for. A wrong guess costs time, and nothing else.

use super::Stream;
use super::slowness::Timing;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::{Event, ProcessId, Protocol, Settings, quad};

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
        let Settings { delta, gather, .. } = self.member.cluster().settings();
        let patience = delta.saturating_mul(PROBATION_DELTAS) + gather.unwrap_or_default();
        for instance in self.open_instances() {
            if self.slots[&instance]
                .timing
                .ready_at
                .is_some_and(|ready| self.now - ready >= patience)
            {
                on_probation.iter().for_each(|&peer| self.suspect(instance, peer));
            }
        }
    }

    /// Takes each decided instance in order. All nodes see much the same times, so they start to
    /// object to a slow leader together.
    pub(super) fn judge_leader(&mut self, instance: u64, timing: Timing) {
        let Some(leader) = self.leader_open_to_objection(instance) else { return };
        let (members, delta) = (self.peers.len(), self.member.cluster().settings().delta);
        // Nodes have waited in different views, for a leader never skips its own.
        if timing.relies_on_bans && timing.took() >= delta.saturating_mul(quad::DELTAS_PER_VIEW) {
            self.peers.iter_mut().for_each(|peer| peer.ban.relax(instance));
        }
        let slowness = &mut self.peers[leader.index()].slowness;
        if timing.has_objected && timing.has_changed_view {
            slowness.note_passed_over(instance, timing);
        }
        if let Some(cost) = self.timings.add(leader, timing, members, delta)
            && leader != self.member.id()
        {
            slowness.note_slow(instance, cost);
        }
    }

    /// For an instance that has just been opened. One that is under way is cheaper to finish.
    pub(super) fn object_if_slow(&mut self, instance: u64) {
        if let Some(leader) = self.leader_open_to_objection(instance)
            && self.peers[leader.index()].slowness.covers(instance)
            && let Some(slot) = self.slots.get_mut(&instance)
        {
            slot.timing.has_objected = true;
            self.pass_over(instance, Event::Object);
        }
    }

    /// For an instance that has just been opened.
    pub(super) fn note_reliance_on_bans(&mut self, instance: u64) {
        let views = 0..self.electorate().faulty_seats() as u64;
        let leaders =
            views.map(|view| &self.peers[quad::leader(instance, view, self.peers.len()).index()]);
        let skipped = leaders.take_while(|peer| peer.is_absent() || peer.ban.covers(instance));
        let relies_on_bans = skipped.skip(1).any(|peer| !peer.is_absent());
        if let Some(slot) = self.slots.get_mut(&instance) {
            slot.timing.relies_on_bans = relies_on_bans;
        }
    }

    fn leader_open_to_objection(&self, instance: u64) -> Option<ProcessId> {
        let is_quad = self.member.cluster().protocol() == Protocol::Quad;
        is_quad.then(|| quad::leader(instance, 0, self.peers.len()))
    }

    /// Passes over a peer that has timed out, from `instance` on. Returns whether the ban is new.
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
        self.pass_over(instance, Event::Suspect(peer));
    }

    fn pass_over(&mut self, instance: u64, event: Event) {
        if !Bug::NoSuspicion.is_planted() {
            self.handle(instance, event);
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
        let banned =
            self.others().filter(|(_, peer)| peer.ban.covers(instance) && !peer.is_absent());
        let absent: Vec<ProcessId> = absent.map(|(id, _)| id).collect();
        let mut banned: Vec<ProcessId> = banned.map(|(id, _)| id).collect();
        // Timeouts of more than t mean a slow network or a slow node, which skipping won't cure.
        if !self.could_be_faulty(absent.iter().chain(&banned).copied()) {
            banned.clear();
        }
        absent.into_iter().for_each(|peer| self.suspect(instance, peer));
        for peer in banned {
            if self.leader_open_to_objection(instance) == Some(peer) {
                self.pass_over(instance, Event::Object);
            } else if self.peers[peer.index()].ban.covers_later_views(instance) {
                self.suspect(instance, peer);
            }
        }
    }
}
