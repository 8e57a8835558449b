//! The time of a decision in a live cluster.
//!
//! There a proposal ends with the time at which its node took it, so the time is signed and agreed
//! on with the value. No node judges another's clock.

use super::planted::Bug;
use super::{Cluster, Decision, Electorate, ProcessId};

/// By stake. Of a quorum's times, a correct node's is at or below it, and one is at or above it.
pub(super) fn median_time(
    electorate: &Electorate,
    mut times: Vec<(u64, ProcessId)>,
) -> Option<u64> {
    times.sort_unstable();
    let total = electorate.weigh(times.iter().map(|(_, proposer)| *proposer)).stake;
    let mut reached = 0;
    let is_past_half = |(_, proposer): &(u64, ProcessId)| {
        reached += electorate.weight(*proposer).stake;
        reached >= total.div_ceil(2)
    };
    times.into_iter().find(is_past_half).map(|(time, _)| time)
}

impl Cluster {
    /// The median of the entries' times.
    pub fn time(&self, decision: &Decision) -> Option<u64> {
        if Bug::LatestTime.is_planted() {
            return self.times(decision).into_iter().map(|(time, _)| time).max();
        }
        median_time(self.electorate(), self.times(decision))
    }

    /// The earliest of the entries' times. No correct node's entry was proposed before it.
    pub fn oldest(&self, decision: &Decision) -> Option<u64> {
        self.times(decision).into_iter().map(|(time, _)| time).min()
    }

    pub(super) fn times(&self, decision: &Decision) -> Vec<(u64, ProcessId)> {
        let entries = decision.vector.entries().filter(|_| self.is_live());
        entries.filter_map(|(proposer, entry)| Some((entry.time()?, proposer))).collect()
    }
}
