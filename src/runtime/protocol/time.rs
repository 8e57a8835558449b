//! The time of a decision in a live cluster.
//!
//! There a proposal ends with the time at which its node took it, so the time is signed and agreed
//! on with the value. No node judges another's clock.

use super::planted::Bug;
use super::{Cluster, Decision, ProcessId};

impl Cluster {
    /// The median of the entries' times, by stake. A vector holds over `2t`, so a correct node's is
    /// at or below it, and one is at or above it.
    pub fn time(&self, decision: &Decision) -> Option<u64> {
        let mut times = self.times(decision);
        times.sort_unstable();
        if Bug::LatestTime.is_planted() {
            return times.pop().map(|(time, _)| time);
        }
        let electorate = self.electorate();
        let total = electorate.weigh(times.iter().map(|(_, proposer)| *proposer)).stake;
        let mut reached = 0;
        let is_past_half = |(_, proposer): &(u64, ProcessId)| {
            reached += electorate.weight(*proposer).stake;
            reached >= total.div_ceil(2)
        };
        times.into_iter().find(is_past_half).map(|(time, _)| time)
    }

    pub(super) fn times(&self, decision: &Decision) -> Vec<(u64, ProcessId)> {
        let entries = decision.vector.entries().filter(|_| self.is_live());
        entries.filter_map(|(proposer, entry)| Some((entry.time()?, proposer))).collect()
    }
}
