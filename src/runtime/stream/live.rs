//! When the instances of a live cluster begin, and what this node proposes in them.

use std::time::Duration;

use super::Stream;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::protocol::{Event, Proposal};

#[derive(Clone, Copy, Debug)]
pub struct Cadence {
    pub period: Duration,
    /// An older value is not proposed.
    pub max_age: Duration,
}

/// A value, and when the node got it.
#[derive(Clone, Debug)]
pub struct Offer {
    pub proposal: Proposal,
    pub since: Duration,
}

pub(super) struct Live {
    cadence: Cadence,
    latest: Option<Offer>,
    unix_ms: u64,
    /// The instance that `stage` is about.
    instance: u64,
    stage: Stage,
    /// When the next instance to begin may do so.
    due: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    NotBegun,
    WithoutValue,
    Proposed,
}

impl Live {
    pub fn deadline(&self) -> Option<Duration> {
        (self.stage == Stage::NotBegun).then_some(self.due)
    }

    fn begin(&mut self, now: Duration) {
        (self.stage, self.due) = (Stage::WithoutValue, now + self.cadence.period);
    }

    /// The value for `current`, if now is the time to propose it.
    fn take_turn(
        &mut self,
        now: Duration,
        current: u64,
        has_begun_elsewhere: bool,
    ) -> Option<Proposal> {
        if current != self.instance {
            // One that passed this node by counts as just begun, or the faulty could race the
            // cluster by leaving out each node in turn.
            if self.stage == Stage::NotBegun || current > self.instance + 1 {
                self.begin(now);
            }
            (self.instance, self.stage) = (current, Stage::NotBegun);
        }
        if self.stage == Stage::NotBegun && (now >= self.due || has_begun_elsewhere) {
            self.begin(now);
        }
        let is_fresh = |offer: &&Offer| {
            now.saturating_sub(offer.since) <= self.cadence.max_age || Bug::NoMaxAge.is_planted()
        };
        let offer =
            self.latest.as_ref().filter(|_| self.stage == Stage::WithoutValue).filter(is_fresh)?;
        Some(offer.proposal.clone())
    }
}

impl Stream {
    /// From now on the stream makes its own proposals, from what it is offered.
    pub fn go_live(&mut self, cadence: Cadence) {
        let (instance, stage, due) = (self.next, Stage::NotBegun, self.now);
        self.live = Some(Live { cadence, latest: None, unix_ms: 0, instance, stage, due });
    }

    pub fn is_live(&self) -> bool {
        self.live.is_some()
    }

    /// Gives a live stream the node's latest value and the time of day, before each turn.
    pub fn offer(&mut self, latest: Option<Offer>, unix_ms: u64) {
        if let Some(live) = &mut self.live {
            (live.latest, live.unix_ms) = (latest, unix_ms);
        }
    }

    /// The instance of a live stream that has begun, and whether the node had a value for it.
    pub fn under_way(&self) -> Option<(u64, bool)> {
        let live = self.live.as_ref().filter(|live| live.stage != Stage::NotBegun)?;
        Some((live.instance, live.stage == Stage::Proposed))
    }

    /// The instance that the cluster has reached, once enough peers have said where they are.
    pub fn current_instance(&self) -> Option<u64> {
        let has_heard_enough = self.reached_by_quorum(|status| status.next) > 0;
        let reached = self.reached_by_correct(|status| status.next);
        has_heard_enough.then_some(reached.max(self.next))
    }

    pub(super) fn keep_cadence(&mut self) {
        let current = self.next;
        // Among over t one is correct. Following them keeps all nodes in step without clocks.
        let proposers = self.slots.get(&current).map(|slot| slot.proposers.weight());
        let has_begun_elsewhere = proposers.is_some_and(|weight| {
            self.electorate().has_correct(weight)
                || (weight.members > 0 && Bug::GullibleCadence.is_planted())
        });
        let has_room = current < self.proposal_limit();
        let Some(live) = &mut self.live else { return };
        if !has_room {
            live.due = live.due.max(self.next_tick);
        } else if let Some(value) = live.take_turn(self.now, current, has_begun_elsewhere)
            && let Some(proposal) = self.completed(current, &value)
            && let Some(live) = &mut self.live
        {
            live.stage = Stage::Proposed;
            let proposal = proposal.at(live.unix_ms);
            self.open(current);
            self.handle(current, Event::Propose(proposal));
        }
    }
}
