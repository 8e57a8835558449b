//! When a node goes on without decisions that it cannot get, and from where.
//!
//! A node that skips an instance can neither vote in it nor serve it. So it skips only to two
//! windows behind the front, where over `t` correct nodes have decided already, and fetches the
//! rest. `docs/protocols.md` has the argument.

use std::time::Duration;

use super::{Status, Stream};
use crate::runtime::protocol::planted::Bug;

const WINDOWS_BEHIND_FRONT: u64 = 2;

/// How long peers may take to make good an offer, besides two round trips.
const PATIENCE: Duration = Duration::from_secs(1);
const PATIENCE_DELTAS: u32 = 4;

/// Where this node and the cluster stood when fetching last got anywhere.
#[derive(Default)]
pub(super) struct Headway {
    next: u64,
    front: u64,
    at: Duration,
}

impl Stream {
    /// If correct peers have forgotten a decision that this node lacks, and no others give it, the
    /// instance that they have reached.
    pub fn left_behind(&self) -> Option<u64> {
        let may_get_it = self.is_offered(self.next)
            && !self.is_out_of_patience()
            && !Bug::SkipToFront.is_planted();
        (self.forgotten() > self.next && !may_get_it).then(|| self.front())
    }

    /// Like [`Self::left_behind`], where too few peers give the decision for `dbft` to believe
    /// them. That may be a lie, or pass when another peer comes back.
    pub fn stranded(&self) -> Option<u64> {
        let is_stuck = !self.has_certificates()
            && self.is_out_of_patience()
            && self.others().any(|(_, peer)| peer.status.oldest > self.next);
        (is_stuck && self.well_behind_front() > self.next).then(|| self.front())
    }

    /// Gives up on decisions that it cannot get, if the application does not want them. A live node
    /// always does, once the application has handled those that it has.
    pub(super) fn skip_forgotten(&mut self) {
        self.note_headway();
        if self.left_behind().is_none() && self.stranded().is_none() {
            return;
        }
        let is_all_handled = self.undelivered.max(self.bounds.oldest) >= self.next;
        let wanted = match self.is_live() && is_all_handled {
            true => self.undelivered.max(self.first_to_be_had()),
            false => self.undelivered,
        };
        let target = self.rejoining_point().min(wanted).min(self.end);
        if target > self.next {
            self.skip_to(target);
        }
    }

    /// The furthest that this node may skip.
    fn rejoining_point(&self) -> u64 {
        if Bug::SkipToFront.is_planted() {
            return self.front();
        }
        // Peers with a smaller window may retain less.
        self.well_behind_front().max(self.forgotten())
    }

    fn well_behind_front(&self) -> u64 {
        self.front().saturating_sub(WINDOWS_BEHIND_FRONT * self.limits.window)
    }

    /// Where the history that peers offer begins. Offers that were not made good count for nothing.
    fn first_to_be_had(&self) -> u64 {
        if self.is_out_of_patience() || Bug::SkipToFront.is_planted() {
            return u64::MAX;
        }
        let (starts, forgotten) = (self.reports(|status| status.oldest), self.forgotten());
        let starts = starts.map(|(oldest, _)| oldest).filter(|oldest| *oldest >= forgotten);
        starts.filter(|oldest| self.is_offered(*oldest)).min().unwrap_or(u64::MAX)
    }

    /// Whether enough connected peers say that they have a decision for this node to believe it.
    fn is_offered(&self, instance: u64) -> bool {
        let mut holders = self.holders(instance).peekable();
        match self.has_certificates() {
            true => holders.peek().is_some(),
            false => !self.could_be_faulty(holders),
        }
    }

    /// A cluster that stands still may be waiting for this node. Then only a whole window counts,
    /// or a faulty peer could hold it up by giving one decision at a time.
    fn note_headway(&mut self) {
        let (next, front, last) = (self.next, self.front(), &self.headway);
        if self.is_level_with_peers()
            || next >= last.next + self.limits.window
            || (next > last.next && front > last.front)
        {
            self.headway = Headway { next, front, at: self.now };
        }
    }

    fn is_out_of_patience(&self) -> bool {
        let round_trips = self.member.cluster().settings().delta.saturating_mul(PATIENCE_DELTAS);
        self.now - self.headway.at >= PATIENCE.saturating_add(round_trips)
            && !Bug::EndlessPatience.is_planted()
    }

    /// Some correct peer has decided all below this.
    fn front(&self) -> u64 {
        self.believed(|status| status.next)
    }

    /// Some correct peer has no decision below this.
    fn forgotten(&self) -> u64 {
        self.believed(|status| status.oldest)
    }

    fn believed(&self, figure: fn(&Status) -> u64) -> u64 {
        match Bug::GullibleCatchUp.is_planted() {
            true => self.highest(self.reports(figure).collect(), |_, _| true),
            false => self.reached_by_correct(figure),
        }
    }
}
