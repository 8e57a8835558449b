//! Which leaders are slow, and for how long that is held against them.

use std::collections::VecDeque;
use std::time::Duration;

use crate::runtime::protocol::ProcessId;

/// A leader is judged by this many of its instances in a row, and the others' between them.
const TURNS: usize = 3;

/// How many times the usual time a slow leader takes.
const SLOW_FACTOR: u32 = 4;

/// A slow leader is forgiven at the next multiple of one of these, by all nodes together: of the
/// first, or of a later one if it is soon slow again. Views go quickly only while nodes agree on
/// whom to skip. Those that skip make the others time out, so blame that did not end at a common
/// instance would pass back and forth for ever.
const TERMS: [u64; 3] = [512, 4096, 65_536];

/// How long the latest instances took, each with its first leader.
#[derive(Default)]
pub(super) struct Timings(VecDeque<(ProcessId, Duration)>);

impl Timings {
    /// Adds the next instance, and says whether it shows its leader to be slow. A pause of this
    /// node or of the network slows all leaders alike, and so shows none.
    pub fn add(&mut self, leader: ProcessId, took: Duration, n: usize, delta: Duration) -> bool {
        self.0.push_back((leader, took));
        if self.0.len() <= TURNS * n {
            return false;
        }
        self.0.pop_front();
        let own = self.0.iter().filter(|(other, _)| *other == leader).map(|(_, took)| *took);
        let Some(fastest) = own.min().filter(|fastest| *fastest > delta) else { return false };
        let much_faster = self.0.iter().filter(|(_, took)| *took * SLOW_FACTOR < fastest);
        2 * much_faster.count() > self.0.len()
    }
}

/// The instances in which a slow leader is passed over.
#[derive(Clone, Copy, Default)]
pub(super) struct Ban {
    below: u64,
    term: usize,
}

fn end_of_term(term: usize, instance: u64) -> u64 {
    (instance / TERMS[term] + 1) * TERMS[term]
}

impl Ban {
    pub fn covers(self, instance: u64) -> bool {
        instance < self.below
    }

    pub fn impose(&mut self, instance: u64) {
        let longer = (self.term + 1).min(TERMS.len() - 1);
        let is_relapse = self.below > 0 && instance < self.below + TERMS[longer];
        self.term = if is_relapse { longer } else { 0 };
        self.below = end_of_term(self.term, instance);
    }

    pub fn lift(&mut self, instance: u64) {
        (self.term, self.below) = (0, self.below.min(instance));
    }

    pub fn shorten(&mut self, instance: u64) {
        (self.term, self.below) = (0, self.below.min(end_of_term(0, instance)));
    }
}
