//! When a leader of `quad` stops waiting for proposals, and which of them go into its vector.
//!
//! Any quorum of signed proposals is a valid vector, so nothing here bears on safety. Both waits
//! begin when the node first holds a quorum, as its view timers do, and neither begins again.

use super::context::Context;
use super::planted::Bug;
use super::proposals::Proposals;
use super::quad::{Candidate, Source, Subject};
use super::time::median_time;
use super::{ProcessId, Timer};

/// Correct nodes begin an instance within δ of each other, and their proposals take one more.
const DELTAS_FOR_FRESH_ENTRIES: u32 = 2;

pub(super) struct Gathering {
    pub proposals: Proposals,
    has_begun: bool,
    waits_for_all: bool,
    waits_for_fresh: bool,
}

impl Gathering {
    pub fn new(cx: &Context) -> Self {
        let gather = cx.cluster().settings().gather;
        Self {
            proposals: Proposals::new(cx.members()),
            has_begun: false,
            waits_for_all: gather.is_some_and(|wait| !wait.is_zero()),
            waits_for_fresh: cx.cluster().max_age().is_some(),
        }
    }

    pub fn begin_at_quorum(&mut self, cx: &mut Context) {
        if self.has_begun || !self.proposals.has_quorum(cx) {
            return;
        }
        self.has_begun = true;
        if let Some(wait) = cx.cluster().settings().gather.filter(|_| self.waits_for_all) {
            cx.set_timer(wait, Timer::Gather);
        }
        if self.waits_for_fresh {
            cx.set_timer(cx.delta().saturating_mul(DELTAS_FOR_FRESH_ENTRIES), Timer::Freshness);
        }
    }

    pub fn timer(&mut self, timer: Timer) {
        if !Bug::EndlessGathering.is_planted() {
            self.waits_for_all &= timer != Timer::Gather;
            self.waits_for_fresh &= timer != Timer::Freshness;
        }
    }

    /// The proposers for the vector, or `None` while it is worth waiting.
    fn choose(&self, cx: &Context) -> Option<Vec<ProcessId>> {
        let electorate = cx.electorate();
        let may_come = |member| !self.proposals.has_one_of(member) && cx.is_reachable(member);
        let expects_more = electorate.all().any(may_come);
        if !self.proposals.has_quorum(cx) || (self.waits_for_all && expects_more) {
            return None;
        }
        let (mut chosen, old) = self.fresh_and_old(cx);
        if !electorate.is_quorum(electorate.weigh(chosen.iter().copied())) {
            if self.waits_for_fresh && expects_more {
                return None;
            }
            chosen.extend(old);
        }
        chosen.truncate(cx.cluster().entries_taken(chosen.len()));
        Some(chosen)
    }

    /// The fresh ones are in order of arrival, and the old ones newest first.
    fn fresh_and_old(&self, cx: &Context) -> (Vec<ProcessId>, Vec<ProcessId>) {
        let earliest = self.earliest_fresh_time(cx);
        let time = |proposer: &ProcessId| self.proposals.time_of(*proposer);
        let (fresh, mut old): (Vec<_>, Vec<_>) =
            self.proposals.usable().iter().partition(|proposer| time(proposer) >= earliest);
        old.sort_by_key(|proposer| std::cmp::Reverse(time(proposer)));
        (fresh, old)
    }

    /// A leader with no proposal of its own goes by the median, which no liar can pull far.
    fn earliest_fresh_time(&self, cx: &Context) -> Option<u64> {
        let max_age = u64::try_from(cx.cluster().max_age()?.as_millis()).unwrap_or(u64::MAX);
        let timed = |&proposer: &ProcessId| Some((self.proposals.time_of(proposer)?, proposer));
        let times = || self.proposals.usable().iter().filter_map(timed).collect();
        let own = self.proposals.time_of(cx.me());
        let now = own.or_else(|| median_time(cx.electorate(), times()))?;
        Some(now.saturating_sub(max_age))
    }
}

impl Source for Gathering {
    fn is_ready(&self, cx: &Context) -> bool {
        self.proposals.has_quorum(cx)
    }

    fn candidate(&mut self, cx: &mut Context) -> Option<Candidate> {
        loop {
            let chosen = self.choose(cx)?;
            if let Some(signed) = self.proposals.vector_of(cx, &chosen) {
                return Some(Candidate::Signed(signed));
            }
        }
    }

    fn admits(&self, cx: &Context, subject: &Subject) -> bool {
        matches!(subject, Subject::Vector(vector) if self.proposals.accepts(cx, vector))
    }

    fn verify_fresh(&mut self, cx: &mut Context, leader: ProcessId, candidate: &Candidate) -> bool {
        let Candidate::Signed(signed) = candidate else { return false };
        // Without `gather_ms` no longer vector is ever certified, so earlier binaries can follow.
        let entries = signed.vector.entries().count();
        cx.cluster().entries_taken(entries) == entries && self.proposals.verify(cx, leader, signed)
    }
}
