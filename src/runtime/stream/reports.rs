//! How far the peers say that they are, believed by the stake behind it.

use super::{Status, Stream};
use crate::runtime::protocol::{Electorate, ProcessId, Weight};

impl Stream {
    /// The highest figure that some correct peer has reached.
    pub(super) fn reached_by_correct(&self, figure: fn(&Status) -> u64) -> u64 {
        self.highest(self.reports(figure).collect(), Electorate::has_correct)
    }

    /// The highest figure that enough peers have reached to make a quorum with this node.
    pub(super) fn reached_by_quorum(&self, figure: fn(&Status) -> u64) -> u64 {
        let reports = self.reports(figure).chain([(u64::MAX, self.member.id())]);
        self.highest(reports.collect(), Electorate::is_quorum)
    }

    pub(super) fn reports(
        &self,
        figure: fn(&Status) -> u64,
    ) -> impl Iterator<Item = (u64, ProcessId)> {
        self.others().map(move |(id, peer)| (figure(&peer.status), id))
    }

    pub(super) fn highest(
        &self,
        mut reports: Vec<(u64, ProcessId)>,
        threshold: fn(&Electorate, Weight) -> bool,
    ) -> u64 {
        reports.sort_unstable_by(|one, other| other.cmp(one));
        let needed = self.electorate().fewest(reports.iter().map(|(_, id)| *id), threshold);
        needed.map_or(0, |count| reports[count - 1].0)
    }
}
