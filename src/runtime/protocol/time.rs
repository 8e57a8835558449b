//! The time of a decision in a live cluster.
//!
//! There a proposal ends with the time at which its node took it, so the time is signed and agreed
//! on with the value. No node judges another's clock.

use super::cluster::TIME_BYTES;
use super::planted::Bug;
use super::{Cluster, Decision, Proposal};

impl Proposal {
    /// With the time, in Unix milliseconds, that a live cluster's proposals need.
    pub fn at(&self, time: u64) -> Self {
        Self([&self.0[..], &time.to_be_bytes()].concat().into())
    }

    pub fn time(&self) -> Option<u64> {
        self.0.last_chunk::<TIME_BYTES>().copied().map(u64::from_be_bytes)
    }
}

impl Cluster {
    /// The median of the entries' times. A vector has over `2t` entries, so a correct node's is at
    /// or below it, and one is at or above it.
    pub fn time(&self, decision: &Decision) -> Option<u64> {
        let mut times = self.times(decision);
        times.sort_unstable();
        if Bug::LatestTime.is_planted() {
            return times.pop();
        }
        times.get(times.len().checked_sub(1)? / 2).copied()
    }

    /// [`Decision::certificate`], followed in a live cluster by the time of each entry.
    pub fn certificate(&self, decision: &Decision) -> Option<Vec<u8>> {
        let mut certificate = decision.certificate()?;
        certificate.extend(self.times(decision).into_iter().flat_map(u64::to_be_bytes));
        Some(certificate)
    }

    fn times(&self, decision: &Decision) -> Vec<u64> {
        let entries = decision.vector.entries().filter(|_| self.is_live());
        entries.filter_map(|(_, entry)| entry.time()).collect()
    }
}
