//! Which turns must wait for the disk.
//!
//! A record must, as the node could contradict what it says next. A decision cannot be contradicted:
//! one that is lost is reached or fetched again. So it is delivered at once, and is stored with the
//! next records, or at the next tick. Peers hear only of what is stored.

use super::Stream;
use crate::runtime::protocol::planted::Bug;
use crate::runtime::store::Entry;

impl Stream {
    /// A decision that the store does not have yet.
    pub fn unstored_decision(&self, wanted: u64) -> Option<&[u8]> {
        self.unstored.iter().find_map(|entry| match entry {
            Entry::Decision { instance, bytes } if *instance == wanted => Some(&bytes[..]),
            _ => None,
        })
    }

    /// Has the next turn store everything.
    pub fn defer_nothing(&mut self) {
        self.next_tick = self.now;
    }

    /// All that is unstored, or nothing if it can wait.
    pub(super) fn take_due_entries(&mut self, has_ticked: bool) -> Vec<Entry> {
        let (status, stored) = (self.status(), self.stored);
        let has_record = self.unstored.iter().any(|entry| matches!(entry, Entry::Record { .. }));
        // Peers must be let into the instance after next.
        let is_far_ahead = status.next > stored.next + 1 || status.live > stored.live + 1;
        if !(has_ticked || is_far_ahead || (has_record && !Bug::DeferredRecord.is_planted())) {
            return Vec::new();
        }
        if (status.oldest, status.live) != (stored.oldest, stored.live) {
            self.unstored.push(Entry::Bounds(self.bounds));
        }
        self.stored = status;
        std::mem::take(&mut self.unstored)
    }
}
